"""How a count scatters about the mean of one curve: a negative binomial, with the variance (1 + excess) × mean."""

import numpy as np
import scipy

from srel_xl.core.arrays import Floats, floats

BLUR = 0.06
"""Each curve stands for those up to its neighbours, so its mean is this uncertain. Chances then rise smoothly."""


def _size_and_excess(means: Floats, extra_variance: Floats | float) -> tuple[Floats, Floats]:
    excess = extra_variance + BLUR**2 * means
    return np.maximum(means / excess, 1e-300), excess


def chance_of_at_most(counts: Floats, means: Floats, extra_variance: Floats | float) -> Floats:
    sizes, excess = _size_and_excess(means, extra_variance)
    return floats(scipy.special.betainc(sizes, counts + 1, 1 / (1 + excess)))


def chance_of_exactly(count: Floats | float, means: Floats, extra_variance: Floats | float) -> Floats:
    sizes, excess = _size_and_excess(means, extra_variance)
    ways = scipy.special.gammaln(count + sizes) - scipy.special.gammaln(sizes) - scipy.special.gammaln(count + 1)
    return floats(np.exp(ways - sizes * np.log1p(excess) + count * np.log(excess / (1 + excess))))
