"""A search among whole numbers."""

from collections.abc import Callable


def first_that(holds: Callable[[int], bool], start: int, stop: int) -> int:
    """The least number from `start` for which a condition holds that stays true once it is, or else `stop`.

    The library's `bisect` cannot pass 2**31 in a Python of 32 bits, such as Pyodide's.
    """
    while start < stop:
        middle = (start + stop) // 2
        if holds(middle):
            stop = middle
        else:
            start = middle + 1
    return start
