"""Check failure data, and turn one form of it into another."""

from typing import Annotated

from srel_xl.core.errors import SrelError
from srel_xl.formulas.cells import Cell
from srel_xl.formulas.failure_range import KIND_HELP, TEST_END_HELP, Data, read_failures_and_kind, read_kind
from srel_xl.formulas.fit_range import cached_fit
from srel_xl.formulas.function import Topic, one
from srel_xl.formulas.readers import positive, read_named, word

TOPIC = Topic("Data")


@TOPIC.function("=SREL_CHECK(NTDS_TIMES)", "OK: 26 failures, read as times, up to time 250")
def srel_check(
    data: Data,
    # These stay raw cells, so that their problems are put into words too.
    kind: Annotated[Cell, one(lambda cell: cell, KIND_HELP)] = None,
    test_end: Annotated[Cell, one(lambda cell: cell, TEST_END_HELP)] = None,
    model: Annotated[Cell, one(lambda cell: cell, "A model's id, to learn why it has no estimate.")] = None,
) -> str:
    """Says how the data were read, starting with OK, or else what is wrong and how to mend it."""
    try:
        failures, read_as = read_failures_and_kind(
            data,
            None if kind is None else read_named("kind", read_kind, kind),
            None if test_end is None else read_named("test_end", positive, test_end),
        )
        if model is not None:
            cached_fit(read_named("model", word, model), failures)
    except SrelError as problem:
        return str(problem)
    plural = "" if failures.failures == 1 else "s"
    periods = f" in {len(failures.times):,} periods" if failures.grouped else ""
    return f"OK: {failures.failures:,} failure{plural}{periods}, read as {read_as}, up to time {failures.end:.10g}"
