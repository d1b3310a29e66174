"""Made-up projects, as a tracker would export them."""

import datetime

import numpy as np

HEADER = ["Issue key", "Issue Type", "Priority", "Status", "Created", "Resolved"]
START = datetime.datetime(2025, 1, 6)


def stamp(days, with_time=True):
    return f"{START + datetime.timedelta(days=float(days)):%Y-%m-%d %H:%M}"[: None if with_time else 10]


def export(rng, rate, weeks, *, tasks=0.0, days_to_fix=10.0, with_time=True, weekends=1.0):
    """`rate` gives the bugs a week at each week of the test, and `tasks` is the steady rate of other rows."""
    hours = (np.arange(weeks * 168) + 0.5) / 24
    pace = np.where(hours % 7 >= 5, weekends, 1)
    pace = pace / pace.mean() / 168
    created = [(day, "Bug") for day in np.repeat(hours, rng.poisson(rate(hours / 7) * pace))]
    created += [(day, "Task") for day in np.repeat(hours, rng.poisson(tasks * pace))]
    rows = [HEADER]
    for number, (day, kind) in enumerate(sorted(created), 1):
        fixed = day + rng.exponential(days_to_fix)
        is_done = fixed < 7 * weeks
        priority = str(rng.choice(["High", "Medium", "Low"]))
        dates = [stamp(day, with_time), stamp(fixed, with_time) if is_done else None]
        rows.append([f"P-{number}", kind, priority, "Done" if is_done else "Open", *dates])
    return rows


def any_style(rng):
    return {
        "tasks": rng.choice([0, 3]),
        "days_to_fix": rng.choice([3, 10, 20]),
        "with_time": rng.random() < 0.7,
        "weekends": rng.choice([1, 0.05]),
    }


def converging(rng):
    """The rate of a Goel-Okumoto or a delayed S-shaped project with 1% to 5% of its faults left, and its weeks."""
    faults, weeks = rng.choice([100, 200, 400]), int(rng.integers(16, 36))
    if rng.random() < 0.5:
        b = rng.uniform(3, 4.6) / weeks
        return (lambda t: faults * b * np.exp(-b * t)), weeks
    b = rng.uniform(4.7, 6.6) / weeks
    return (lambda t: faults * b * b * t * np.exp(-b * t)), weeks
