"""Which model to believe, what comes next, and when to stop."""

from typing import Annotated

from srel_xl.core import backtest
from srel_xl.core.arrays import Table
from srel_xl.formulas.failure_range import Data, Kind, TestEnd, read_failures
from srel_xl.formulas.fit_range import cached_fit
from srel_xl.formulas.function import Topic, one
from srel_xl.formulas.readers import count
from srel_xl.formulas.topics.models import ModelIds

TOPIC = Topic("Deciding")


@TOPIC.function('=INDEX(SRGM_BACKTEST(WEEKLY,"counts",,"go",2),2,3)', 44, spills=True)
def srgm_backtest(
    data: Data,
    kind: Kind = None,
    test_end: TestEnd = None,
    models: ModelIds = None,
    steps: Annotated[int, one(count, "How many even cuts of the test to make, up to 100. The default is 10.")] = 10,
) -> Table:
    """Refits models to the early part of the data, and shows how far each missed the final number of failures.

    The columns are share, time and failures at the cut, then each model's relative error, which is empty where it
    had no estimate. The default models are go, delayed_s and musa_okumoto.
    """
    chosen = models or ["go", "delayed_s", "musa_okumoto"]
    return backtest.backtest(read_failures(data, kind, test_end), chosen, steps, cached_fit)
