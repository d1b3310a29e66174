"""Our Newton search, against scipy's L-BFGS-B."""

import numpy as np
import pytest
from scipy import optimize

from srel_xl import MODELS, FailureData
from srel_xl.core.growth.estimation import search
from srel_xl.core.growth.estimation.criteria import Method, Sample
from srel_xl.core.newton import climb, differentiated


@pytest.mark.parametrize("model", ["go", "delayed_s", "weibull", "gamma", "loglogistic", "musa_okumoto"])
@pytest.mark.parametrize("method", list(Method))
@np.errstate(all="ignore")
def test_both_climb_to_the_same_height(model, method):
    rng, definition = np.random.default_rng(3), MODELS[model]
    for _ in range(7):
        sample = Sample.of(FailureData.from_times(np.sort(rng.gamma(1.3, 1, 80))), method)
        axes, objective = definition.axes(sample), definition.objective(sample)
        start, (lower, upper) = definition.starts(sample, axes)[0], search.bounds(axes)
        ours = climb(differentiated(objective, lower, upper), start, lower, upper)
        theirs = optimize.minimize(
            lambda point, score=objective: -score(point[np.newaxis])[0],
            start,
            method="L-BFGS-B",
            bounds=list(zip(lower, upper, strict=True)),
            options={"ftol": 1e-15, "gtol": 1e-10},
        )
        assert ours.value == pytest.approx(-theirs.fun, abs=1e-8)
