"""The families, covariates and change points beside the tools that have them: python benchmarks/other_tools.py"""

import contextlib
import functools
import itertools
import sys
import warnings
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
from fitting import our_fit, race
from musa_data import musa_sets, time_sets
from peers import prepare_pysrat, report, seconds, unit_seconds
from pysrat import nhpp
from pysrat.data import DMetricsData
from surpyval import recurrent

from srel_xl import NoEstimate
from srel_xl.core.covariates.fitting import CovariateFit, Periods, ranked

FAMILIES = ("gompertz", "truncated_gumbel", "truncated_normal", "lognormal", "frechet", "pareto")
LINKS = {"logit": nhpp.MFLogitNHPP, "probit": nhpp.MFProbitNHPP, "cloglog": nhpp.MFCloglogNHPP}
SUBSETS = (["tc"], ["cov"], ["tc", "cov"], ["ctc", "ccov"], ["tc", "ctc", "cov", "ccov"])
DS1 = Path(__file__).resolve().parents[2] / "shared" / "reference" / "data" / "ds1.csv"


def periods_of(frame: pd.DataFrame, names: list[str]) -> Periods:
    return Periods(frame.iloc[:, 1].to_numpy(float), frame[names].to_numpy(float), tuple(names))


def links() -> float:
    def ours(periods: Periods, link: str) -> None:
        with contextlib.suppress(NoEstimate):
            CovariateFit(periods, link)

    totals = np.zeros(2)
    for number, names, link in itertools.product((1, 2, 3), SUBSETS, LINKS):
        frame = pd.read_csv(resources.files("pysrat") / f"datasets/dmetrics/dmetrics{number}.csv")
        theirs = functools.partial(LINKS[link]().fit, DMetricsData.from_dataframe(frame, metrics=names, fault="fault"))
        totals += seconds(theirs), seconds(functools.partial(ours, periods_of(frame, names), link))
    return float(totals[0] / totals[1])


def main() -> int:
    warnings.simplefilter("ignore")
    families, by_link, data = race("pysrat", prepare_pysrat, FAMILIES, musa_sets(), 1), links(), time_sets()["sys1"]
    theirs = seconds(lambda: recurrent.ChangePoint(recurrent.GoelOkumoto).fit(data.times))
    change = theirs / seconds(lambda: our_fit("go_change", data), 3)
    results = [
        report("Six families, faster than pysrat", f"{families:.0f}×", "50×", families >= 50),
        report("Covariate links, faster than pysrat", f"{by_link:.0f}×", "20×", by_link >= 20),
        report("An estimated change point, faster than SurPyval", f"{change:.0f}×", "50×", change >= 50),
    ]
    if DS1.exists():  # C-SFRAT's first data set
        units = seconds(lambda: ranked(periods_of(pd.read_csv(DS1), [*"EFC"])), 3) / unit_seconds()
        results.append(report("Ranking 64 hazards and subsets, in units", f"{units:.1f}", "20", units <= 20))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
