"""The null distribution of a test of fit, with each refit replaced by its first Newton step (Durbin 1973).

Fitting moves the curve toward the data only along the ways in which its parameters can move it. So the misfit after
a refit is the simulated data's scatter, less its part along those ways. That needs no search, and is exact in the
limit.
"""

import numpy as np

from srel_xl.core.arrays import Floats, floats
from srel_xl.core.growth.fit_result import Fit

_NUDGE = 1e-5


def refitted_residuals(
    fitted: Fit, edges: Floats, failures: int, replicates: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For a Poisson model: a row for each simulated record, of each cell's failures less those that its refit expects.

    The second result is what the fit itself expects in each cell.
    """

    def shares(values: Floats) -> Floats:
        means = fitted.definition.curve(values.tolist(), fitted.history).increase(edges[:-1], edges[1:])
        return floats(np.maximum(means / means.sum(), 1e-300))

    estimate = floats(list(fitted.params.values()))
    own = shares(estimate)
    ways = np.nan_to_num([(shares(estimate * (1 - _NUDGE * unit)) - own) / _NUDGE for unit in np.eye(len(estimate))])
    # The total's own parameter moves no share, and drops out here.
    basis, sizes, _ = np.linalg.svd((ways / np.sqrt(own)).T, full_matrices=False)
    basis = basis[:, sizes > max(1e-5 * sizes[0], 1e-7)]
    expected = failures * own
    scatter = (rng.multinomial(failures, own / own.sum(), replicates) - expected) / np.sqrt(expected)
    return (scatter - scatter @ basis @ basis.T) * np.sqrt(expected), expected
