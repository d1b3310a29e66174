"""Work that goes on beside the main one, on another processor."""

import contextlib
import multiprocessing
import sys
from collections.abc import Callable


def meanwhile(work: Callable[[], bytes]) -> Callable[[], bytes]:
    """Starts it, and returns a function that waits for its result.

    Only Linux forks safely. Elsewhere, or if the fork fails in any way, that function does the work itself.
    """
    if sys.platform != "linux":
        return work
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def send() -> None:
        with contextlib.suppress(BaseException):
            sender.send_bytes(work())

    with sender, contextlib.suppress(OSError, AssertionError):  # a pool's own worker may start no process
        multiprocessing.get_context("fork").Process(target=send, daemon=True).start()

    def result() -> bytes:
        with receiver, contextlib.suppress(EOFError, OSError):
            return receiver.recv_bytes()
        return work()

    return result
