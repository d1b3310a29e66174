"""Fits a covariate model: the count in period i is Poisson, with the mean a·dᵢ·Π(1 − dₖ) over the earlier periods."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from srel_xl.core.arrays import Entry, Floats, Table, floats
from srel_xl.core.covariates.hazards import C_SFRAT, HAZARDS
from srel_xl.core.errors import DataError, NoEstimate
from srel_xl.core.growth.estimation import search
from srel_xl.core.growth.mean_value.shapes import log_saturation, softplus
from srel_xl.core.newton import Objective, Peak
from srel_xl.core.newton_batch import climb_all
from srel_xl.core.record.data import FailureData

FORMS = ("standard", "csfrat")
MOST_COVARIATES, MOST_COMPARED = 12, 5
_EFFECT = search.Axis(-200, 200, [0])  # of one standard deviation of a covariate
_LONG = 100  # periods
_ENDLESS = 1e6  # A fit with this many times as many faults as failures stands for the limit of endless faults.
_BEATS = 1e-6  # By this much log-likelihood, a peak must beat that limit.
_RUNAWAY = 22  # Covariates that make the log of the hazard differ by this much between periods have run to infinity.
_NO_GROWTH = (
    "given the covariates, the failures are not thinning out, so the fit keeps improving as the number of faults runs "
    "to infinity: test for longer, or try another hazard or other covariates"
)


@dataclass(frozen=True, eq=False)
class Periods:
    counts: Floats
    covariates: Floats
    """A row for each period, and a column for each name."""
    names: tuple[str, ...]

    def with_only(self, columns: Sequence[int]) -> Self:
        return type(self)(self.counts, self.covariates[:, list(columns)], tuple(self.names[c] for c in columns))

    def first(self, rows: int) -> Self:
        return type(self)(self.counts[:rows], self.covariates[:rows], self.names)


class _Model:
    """A point is the hazard's coordinates, then the effect of each covariate."""

    def __init__(self, periods: Periods, hazard: str, form: str) -> None:
        self.hazard, self._is_probit = HAZARDS[hazard], hazard == "probit"
        self._is_standard = form == "standard" or self.hazard.is_link
        self._centre = periods.covariates.mean(axis=0) if self.hazard.is_link else np.zeros(len(periods.names))
        self._spread, self.own = periods.covariates.std(axis=0), len(self.hazard.axes)

    def slopes(self, points: Floats) -> Floats:
        """β. Far down, the probit's tail steepens, and this keeps the way to its limit straight."""
        steepness = np.hypot(1, softplus(-points[:, :1])) if self._is_probit else 1
        return floats(points[:, self.own :] / self._spread / steepness)

    def log_rates(self, points: Floats, covariates: Floats) -> tuple[Floats, Floats]:
        """ln(−ln(1 − d)) for each point and period, and the part of it that the covariates make."""
        effects = self.slopes(points) @ (covariates - self._centre).T
        if self.hazard.is_link:
            return (rates := self.hazard.log_rate(points[:, :1] + effects)), rates
        coordinates = points[:, : self.own].T[..., np.newaxis]
        return self.hazard.log_rate(np.arange(1.0, len(covariates) + 1), *coordinates) + effects, effects

    def log_chances(self, points: Floats, covariates: Floats) -> Floats:
        """That a fault is first found in each period."""
        log_rates, effects = self.log_rates(points, covariates)
        # C-SFRAT gives every earlier period the present one's hazard.
        steps = np.exp(log_rates if self._is_standard else effects)
        earlier = np.zeros_like(steps)
        np.cumsum(steps[:, :-1], axis=1, out=earlier[:, 1:])
        return log_saturation(log_rates) - (earlier if self._is_standard else earlier * np.exp(log_rates - effects))

    def parameters(self, point: Floats) -> Mapping[str, float]:
        if self.hazard.is_link:
            return {"intercept": float(point[0] - self.slopes(point[np.newaxis])[0] @ self._centre)}
        return {name: float(value) for name, value in self.hazard.parameters(*point[: self.own]).items()}


class CovariateFit:
    """Raises `NoEstimate` where the likelihood has no maximum."""

    def __init__(self, periods: Periods, hazard: str, form: str = "standard") -> None:
        if hazard not in HAZARDS or form not in FORMS:
            raise DataError(f"give a hazard from {', '.join(HAZARDS)}, and a form from {', '.join(FORMS)}")
        self.periods, self.hazard, self.form = periods, hazard, form
        data = FailureData.from_counts(periods.counts)
        self.failures, self._size = data.failures, 1 + len(HAZARDS[hazard].axes) + len(periods.names)
        self._require_enough()
        self._filled = np.flatnonzero(periods.counts)
        self._shares = periods.counts[self._filled] / self.failures
        self._model = _Model(periods, hazard, form)
        with np.errstate(all="ignore"):
            top = self._maximum()
            self._point = top.point[np.newaxis]
            self.a = self._total(top.point)
            self.parameters, self.betas = self._model.parameters(top.point), self._model.slopes(self._point)[0]
        self.loglik = self.failures * (math.log(self.failures) - 1 + top.value) - data.log_factorials
        self.aic, self.bic = (weight * self._size - 2 * self.loglik for weight in (2, math.log(self.failures)))
        self.sse = float(np.square(np.cumsum(self.expected() - periods.counts)).sum())

    @property
    def remaining(self) -> float | None:
        """None in C-SFRAT's form, whose chances do not add up to 1, so that `a` is no number of faults."""
        is_total = self.form == "standard" or self.hazard == "gm" or self._model.hazard.is_link
        return max(self.a - self.failures, 0) if is_total else None

    def expected(self, planned: Floats | None = None) -> Floats:
        """The failures in each period so far, and then in each planned one."""
        covariates = self.periods.covariates if planned is None else np.vstack((self.periods.covariates, planned))
        with np.errstate(all="ignore"):
            return floats(np.exp(math.log(self.a) + self._model.log_chances(self._point, covariates)[0]))

    def items(self) -> dict[str, Entry]:
        betas = {f"beta_{name}": float(beta) for name, beta in zip(self.periods.names, self.betas, strict=True)}
        figures = {
            name: getattr(self, name) for name in ("loglik", "aic", "bic", "sse", "failures", "remaining", "form")
        }
        return {"hazard": self.hazard, "a": self.a, **self.parameters, **betas, **figures}

    def _require_enough(self) -> None:
        covariates, names = self.periods.covariates, self.periods.names
        if len(names) > MOST_COVARIATES:
            raise DataError(f"there are {len(names)} covariates: give at most {MOST_COVARIATES}")
        if min(self.failures, len(covariates)) <= self._size:
            raise NoEstimate(f"too few failures or periods: {self._size} parameters need {self._size + 1} of each")
        scaled = (covariates - covariates.mean(axis=0)) / np.maximum(np.abs(covariates).max(axis=0), 1e-300)
        is_sound = not names or np.linalg.matrix_rank(scaled, 1e-9) == len(names)
        for count, name in enumerate(() if is_sound else names, 1):
            if np.linalg.matrix_rank(scaled[:, :count], 1e-9) < count:
                raise NoEstimate(f"the covariate {name} is constant, or follows from the others: leave it out")

    def _score(self, points: Floats) -> Floats:
        logs = self._model.log_chances(points, self.periods.covariates)
        logs -= logs.max(axis=1, keepdims=True)
        return floats(logs[:, self._filled] @ self._shares - np.log(np.exp(logs).sum(axis=1)))

    def _total(self, point: Floats) -> float:
        return float(self.failures / np.exp(self._model.log_chances(point[np.newaxis], self.periods.covariates)).sum())

    def _maximum(self) -> Peak:
        own, effects = self._model.hazard.axes, [_EFFECT] * len(self.periods.names)
        axes, score = [*own, *effects], search.in_chunks(self._score, len(self.periods.counts))
        limit = self._at_the_lowest_level(axes)
        peaks = [*search.peaks_from(score, axes, self._starts(score, axes, limit.point[len(own) :])), limit]
        if effects and len(own) > 1:  # with the effects known, another shape of the hazard may now be best
            known = [search.Axis(0, 0, [value]) for value in peaks[0].point[len(own) :]]
            peaks += search.peaks_from(score, axes, search.grid_peaks(score, [*own, *known], 2))

        def is_endless(peak: Peak) -> bool:
            reach = 1e150 if self.hazard == "probit" else _ENDLESS
            return not self._total(peak.point) < reach * self.failures

        to_beat = max((peak.value for peak in peaks if is_endless(peak)), default=-math.inf)
        top = max(peaks, key=lambda peak: peak.value)
        if not top.value > to_beat + _BEATS / self.failures:
            raise NoEstimate(_NO_GROWTH)
        log_rates, made = (part[0] for part in self._model.log_rates(top.point[np.newaxis], self.periods.covariates))
        if np.ptp(made) > _RUNAWAY and np.abs(log_rates).max() > _RUNAWAY / 2:
            raise NoEstimate(
                "the fit keeps improving as a covariate's effect runs to infinity, since it singles out periods "
                "without failures: leave that covariate out"
            )
        return top

    def _starts(self, score: Objective, axes: Sequence[search.Axis], regressed: Floats) -> Floats:
        """The covariates can hide a peak, so rough climbs start from every level, without their effects and with."""
        own = len(axes) - len(regressed)
        if self._model.hazard.is_link:
            # A link's only other peak is the limit of endless faults. The highest level starts furthest from that.
            grid = search.grid_points(axes)
            return floats(grid[np.unique([np.nan_to_num(score(grid), nan=-np.inf).argmax(), len(grid) - 1])])
        grid = search.grid_points(axes).reshape(np.size(axes[0].grid), -1, len(axes))
        grid = np.concatenate((grid, grid[::2] + np.append(np.zeros(own), regressed)))
        heights = np.nan_to_num(score(grid.reshape(-1, len(axes))), nan=-np.inf).reshape(grid.shape[:2])
        starts = grid[np.arange(len(grid)), heights.argmax(axis=1)]
        if len(self.periods.counts) > _LONG:  # with much data, false peaks are rare
            return floats(starts[np.argsort(-heights.max(axis=1))[:2]])
        values, points = climb_all(
            lambda _, at: score(at.reshape(-1, len(axes))).reshape(at.shape[:2]), starts, *search.bounds(axes), 1e-6, 15
        )
        return floats(points[np.argsort(-values)[:2]])

    def _at_the_lowest_level(self, axes: Sequence[search.Axis]) -> Peak:
        """The best of the curves with endless faults."""

        def score(points: Floats) -> Floats:
            return self._score(np.column_stack((np.full(len(points), axes[0].lower), points)))

        if len(axes) == 1:
            return Peak(float(score(np.empty((1, 0)))[0]), floats([axes[0].lower]))
        starts = search.grid_peaks(score, axes[1:], 1)
        top = search.peaks_from(score, axes[1:], starts)[0]
        return Peak(top.value, np.append(axes[0].lower, top.point))


def ranked(
    periods: Periods, hazards: Sequence[str] = C_SFRAT, form: str = "standard"
) -> tuple[list[CovariateFit], list[tuple[str, Periods, str]]]:
    """Each hazard with each subset of the covariates: the fits by rising AIC, and the reason for each of the others."""
    if (count := len(periods.names)) > MOST_COMPARED:
        raise DataError(
            f"there are {count} covariates: a ranking of all their subsets takes at most {MOST_COMPARED}, so "
            "choose some"
        )
    subsets = [
        periods.with_only(some) for size in range(count + 1) for some in itertools.combinations(range(count), size)
    ]
    fits, reasons = [], []
    for hazard, subset in itertools.product(dict.fromkeys(hazards), subsets):
        try:
            fits.append(CovariateFit(subset, hazard, form))
        except NoEstimate as refusal:
            reasons.append((hazard, subset, str(refusal)))
    return sorted(fits, key=lambda fit: round(fit.aic, 7)), reasons


def ranking(fits: Sequence[CovariateFit], reasons: Sequence[tuple[str, Periods, str]]) -> Table:
    def label(periods: Periods) -> str:
        return "+".join(periods.names) or "none"

    rows: list[tuple[Entry, ...]] = []
    for rank, fit in enumerate(fits, 1):
        figures = (max(fit.aic - fits[0].aic, 0), fit.loglik, fit.aic, fit.bic, fit.sse, fit.a, fit.remaining)
        rows.append((fit.hazard, label(fit.periods), rank, *figures, None))
    rows += [(hazard, label(periods), *[None] * 8, reason) for hazard, periods, reason in reasons]
    header = ("hazard", "covariates", "rank", "delta_aic", "loglik", "aic", "bic", "sse", "a", "remaining", "reason")
    return Table(header, tuple(rows))


def predictive_sse(periods: Periods, hazard: str, form: str, share: float = 0.9) -> float:
    """The squared error of the running total in the last periods, by a fit to this share of them."""
    known = min(int(share * len(periods.counts)), len(periods.counts) - 1)
    expected = CovariateFit(periods.first(known), hazard, form).expected(periods.covariates[known:])
    return float(np.square(np.cumsum(expected - periods.counts)[known:]).sum())
