"""A batch on a Dask cluster. Dask is an optional extra."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from srel_xl.core.errors import SrelError
from srel_xl.recalc.batch import Job, Options, Result, recalculate_files

_SECONDS_TO_WAIT = 10


def recalculate_on_cluster(
    address: str, jobs: Sequence[Job], options: Options, finished: Callable[[Result], object]
) -> list[Result]:
    try:
        from distributed import Client
    except ImportError:
        raise SrelError('--scheduler needs Dask: install srel-xl with its extra, as "srel-xl[dask]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_WAIT, set_as_default=False)
    except (OSError, ValueError):
        raise SrelError(f"no Dask scheduler answers at {address}: give its address, as tcp://HOST:PORT") from None
    with client:
        try:
            client.wait_for_workers(1, _SECONDS_TO_WAIT)
        except TimeoutError:
            raise SrelError(f"the cluster at {address} has no worker: start one") from None
        # A worker has a folder of its own. And a job is not pure: its file may have changed since it last ran.
        placed = [Job(job.source.absolute(), job.target and job.target.absolute()) for job in jobs]
        results = recalculate_files(placed, options, executor=client.get_executor(pure=False), finished=finished)
    return [replace(result, job=job) for result, job in zip(results, jobs, strict=True)]
