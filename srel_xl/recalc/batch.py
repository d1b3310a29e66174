"""Workbooks on disk, one or many. A bad one, or a worker that dies on it, does not stop the others."""

import concurrent.futures
import contextlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from srel_xl.core.errors import SrelError
from srel_xl.files import FileError, read_file, write_file
from srel_xl.reading.cells import Grid
from srel_xl.recalc.api import read_values, recalculate_bytes
from srel_xl.recalc.freezing import freeze
from srel_xl.recalc.inputs import Inputs
from srel_xl.recalc.report import Report
from srel_xl.xlsx.errors import WorkbookError
from srel_xl.xlsx.package import MOST_UNPACKED_BYTES

DEFAULT_TIMEOUT = 600.0


class Job(NamedTuple):
    source: Path
    target: Path | None
    """It may be the source. With None, nothing is written."""


@dataclass(frozen=True)
class Options:
    full: bool = False
    inputs: Inputs = field(default_factory=dict)
    get: Sequence[str] = ()
    check: bool = False
    values: bool = False


@dataclass(frozen=True)
class Result:
    job: Job
    report: Report = field(default_factory=Report)
    values: Mapping[str, Grid] = field(default_factory=dict)
    failure: str | None = None

    @property
    def status(self) -> str:
        if self.failure:
            return "failed"
        return "stale" if self.report.stale else "ok"


def recalculate(source: Path, target: Path, *, full: bool = False, values: bool = False) -> Report:
    """Recalculate one workbook. Raises `WorkbookError`, and then nothing was written."""
    result = run(Job(Path(source), Path(target)), Options(full=full, values=values))
    if result.failure:
        raise WorkbookError(f"{source}: {result.failure}")
    return result.report


def recalculate_files(
    jobs: Sequence[Job],
    options: Options | None = None,
    *,
    executor: concurrent.futures.Executor | None = None,
    processes: int = 1,
    timeout: float = DEFAULT_TIMEOUT,
    finished: Callable[[Result], object] = lambda result: None,
) -> list[Result]:
    """A result for each job, in their order. `finished` hears of each as it ends.

    Any `executor` serves whose workers see the same files; limits on time are then its own affair. Without one,
    the jobs run in `processes` workers, and one that passes `timeout` seconds is stopped.
    """
    options = options or Options()
    results: dict[int, Result] = {}
    with _submitter(executor, min(processes, len(jobs)) or 1, timeout) as submit:
        futures = {}
        for index, job in enumerate(jobs):
            try:
                futures[submit(job, options)] = index
            except concurrent.futures.BrokenExecutor as problem:
                results[index] = _lost(job, problem, timeout)
        for future in concurrent.futures.as_completed(futures):
            index = futures[future]
            try:
                results[index] = future.result()
            except Exception as problem:  # whatever befell this worker, the others go on
                results[index] = _lost(jobs[index], problem, timeout)
            finished(results[index])
    return [results[index] for index in range(len(jobs))]


def run(job: Job, options: Options) -> Result:
    """One job, in this process."""
    try:
        original = read_file(job.source, MOST_UNPACKED_BYTES)
        package, report = recalculate_bytes(
            original, full=options.full, inputs=options.inputs, find_stale=options.check
        )
        values = read_values(package, options.get) if options.get else {}
        if job.target:
            _write(job.source, job.target, original, freeze(package) if options.values else package)
    except SrelError as problem:
        return Result(job, failure=str(problem))
    except MemoryError:
        return Result(job, failure="there is too little memory for it: split the workbook")
    return Result(job, report, values)


def _write(source: Path, target: Path, original: bytes, package: bytes) -> None:
    if target.exists() and target.samefile(source):
        if package == original:
            return
        if read_file(source, MOST_UNPACKED_BYTES) != original:
            raise FileError("it was saved by someone else during the recalculation: run again")
    write_file(target, package, like=source)


@contextlib.contextmanager
def _submitter(
    executor: concurrent.futures.Executor | None, processes: int, timeout: float
) -> Iterator[Callable[[Job, Options], concurrent.futures.Future[Result]]]:
    if executor is not None:
        yield lambda job, options: executor.submit(run, job, options)
        return
    # The standard library's pool cannot stop one worker, and fails every job when one crashes.
    import pebble

    pool = pebble.ProcessPool(processes)
    try:
        yield lambda job, options: pool.schedule(run, [job, options], timeout=timeout)
    finally:
        pool.stop()  # type: ignore[no-untyped-call]
        pool.join()


def _lost(job: Job, problem: BaseException, timeout: float) -> Result:
    if isinstance(problem, TimeoutError):
        return Result(job, failure=f"it took over {timeout:g} seconds: allow more with --timeout")
    detail = " ".join(str(problem).split())[:200] or type(problem).__name__
    return Result(job, failure=f"its worker crashed ({detail}): recalculate it in Excel")


def available_processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
