"""Each model straight from its equation, and a slow global search over its own parameters. It shares no code
with the package."""

import numpy as np
from scipy import optimize, special, stats


def _loglogistic(t, a, p, k):
    w = (p * t) ** k
    return a * w / (1 + w), a * k * w / t / (1 + w) ** 2


def _gamma(t, a, b, k, q=1):
    w = (b * t) ** q
    return a * special.gammainc(k, w), a * q / t * np.exp(k * np.log(w) - w - special.gammaln(k))


def _weibull(t, a, eta, beta):
    w = (t / eta) ** beta
    return -a * np.expm1(-w), a * beta * w / t * np.exp(-w)


def _go(t, a, b):
    return -a * np.expm1(-b * t), a * b * np.exp(-b * t)


def _inflection(t, a, b, psi):
    e = np.exp(-b * t)
    return a * (1 - e) / (1 + psi * e), a * b * (1 + psi) * e / (1 + psi * e) ** 2


def _wagner(t, p1, d):
    faults = np.arange(int(np.log(1e-12 / max(t)) / np.log(d)) + 1)
    rates = -np.log1p(-p1 * d**faults)
    exposure = np.outer(t, rates)
    return -np.expm1(-exposure).sum(axis=1), np.exp(-exposure) @ rates


def _sum_of(term, size):
    return lambda t, *values: sum(np.array(term(t, *values[i : i + size])) for i in range(0, len(values), size))


def _cut_at_zero(law):
    return lambda t, a, *own: (a - a * law.sf(t, *own) / law.sf(0, *own), a * law.pdf(t, *own) / law.sf(0, *own))


def _in_log_time(law):
    return lambda t, a, *own: (a * law.cdf(np.log(t), *own), a * law.pdf(np.log(t), *own) / t)


# Each gives the mean and the intensity.
CURVES = {
    "go": _go,
    "musa_basic": lambda t, lambda0, nu0: _go(t, nu0, lambda0 / nu0),
    "schneidewind": lambda t, alpha, beta: _go(t, alpha / beta, beta),
    "musa_okumoto": lambda t, start, theta: (np.log1p(start * theta * t) / theta, start / (1 + start * theta * t)),
    "delayed_s": lambda t, a, b: _gamma(t, a, b, 2),
    "inflection_s": _inflection,
    "loglogistic": _loglogistic,
    "multi_loglogistic": _sum_of(_loglogistic, 3),
    "weibull": _weibull,
    "rayleigh": lambda t, a, c: _weibull(t, a, c, 2),
    "gamma": _gamma,
    "generalized_gamma": _gamma,
    "hyperexponential": _sum_of(_go, 2),
    "duane": lambda t, scale, beta: (scale * t**beta, scale * beta * t ** (beta - 1)),
    "wagner": _wagner,
    "gompertz": _cut_at_zero(stats.gumbel_r),
    "truncated_gumbel": _cut_at_zero(stats.gumbel_l),
    "truncated_normal": _cut_at_zero(stats.norm),
    "lognormal": _in_log_time(stats.norm),
    "frechet": _in_log_time(stats.gumbel_r),
    "pareto": lambda t, a, k, s: (-a * np.expm1(-k * np.log1p(t / s)), a * k / s * np.exp(-(k + 1) * np.log1p(t / s))),
    "constant": lambda t, rate: (rate * t, rate + 0 * t),
}
GAP_MEANS = {
    "jm": lambda t, total, phi: _go(t, total, phi)[0],
    "moranda": lambda t, first, k: np.log1p(-first * np.log(k) * t) / -np.log(k),
}


def loglik(model, data, values):
    times, end = data.times, data.end
    if model in CURVES:
        mean, intensity = CURVES[model](np.append(times, end), *values)
        if data.counts is None:
            return np.log(intensity[:-1]).sum() - mean[-1]
        expected = np.diff(mean[:-1], prepend=0)
        return (special.xlogy(data.counts, expected) - special.gammaln(data.counts + 1)).sum() - mean[-1]
    waits, i = np.diff(np.append(times, end), prepend=0), np.arange(1, len(times) + 2)
    if model in GAP_MEANS:
        hazards = values[1] * (values[0] - i + 1) if model == "jm" else values[0] * values[1] ** (i - 1)
        return np.log(hazards[:-1]).sum() - hazards @ waits
    alpha, beta0, beta1 = values
    psi = beta0 + beta1 * i ** (2 if model == "lv_quadratic" else 1)
    return np.log(alpha / (psi + waits))[:-1].sum() - alpha * np.log1p(waits / psi).sum()


def squared_error(model, data, values):
    mean = GAP_MEANS[model](data.times, *values) if model in GAP_MEANS else CURVES[model](data.times, *values)[0]
    return ((data.cumulative - mean) ** 2).sum()


def _ranges(model, n, end):
    total, rate, time, shape = (n / 2, 300 * n), (1e-4 / end, 300 / end), (end / 300, 1e4 * end), (0.1, 30)
    start, part = (0.03 * n / end, 1e3 * n / end), (0.01, 300 * n)
    psi = [(0.1, 300), (1e-3 * end / n, 1e3 * end / n), (1e-6 * end / n**2, 1e3 * end / n)]
    return {
        "go": [total, rate],
        "musa_basic": [start, total],
        "schneidewind": [start, rate],
        "musa_okumoto": [start, (1e-5 / n, 30 / n)],
        "delayed_s": [total, rate],
        "inflection_s": [total, rate, (1e-6, 1e6)],
        "loglogistic": [total, rate, shape],
        "multi_loglogistic": [(0.01, 3 * n), (1 / end, 300 / end), (0.2, 20)] * 2,
        "weibull": [total, time, shape],
        "rayleigh": [total, time],
        "gamma": [total, rate, shape],
        "generalized_gamma": [total, (1e-4 / end, 1e14 / end), (0.02, 200), (0.05, 40)],
        "hyperexponential": [part, rate] * 2,
        "duane": [(n / max(end, 1) ** 5, n / min(end, 1) ** 5), (0.05, 5)],
        "wagner": [(1e-3 / end, 0.99), (0.3, 0.995)],
        "jm": [(n, 300 * n), rate],
        "moranda": [start, (0.3, 1.5)],
        "lv": psi,
        "lv_quadratic": psi,
    }[model]


def best(model, data, method="ml"):
    """The highest log-likelihood, or minus the least squared error, and its parameters."""

    def badness(logs):
        values = np.exp(logs)
        result = -loglik(model, data, values) if method == "ml" else squared_error(model, data, values)
        return result if np.isfinite(result) else 1e100

    bounds = np.log(_ranges(model, data.failures, data.end))
    with np.errstate(all="ignore"):
        rough = optimize.differential_evolution(
            badness, bounds, seed=1, tol=1e-4, popsize=12, maxiter=150, polish=False
        )
        limits = {"xatol": 1e-9, "fatol": 1e-11, "maxfev": 4000}
        found = optimize.minimize(badness, rough.x, method="Nelder-Mead", bounds=bounds, options=limits)
    return -found.fun, np.exp(found.x)
