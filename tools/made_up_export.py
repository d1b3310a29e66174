"""Write the sample export: python tools/made_up_export.py. No real project or person is in it."""

import csv
import datetime
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parent.parent / "srel_xl" / "made_up_export.csv"
HEADER = ["Issue key", "Summary", "Issue Type", "Priority", "Component", "Status", "Resolution", "Created", "Resolved"]
START = datetime.datetime(2026, 1, 5)
PRIORITIES, COMPONENTS = ["Blocker", "High", "Medium", "Low"], ["Checkout", "Search", "Accounts", "Reports"]


def converging(day: float) -> float:
    return 0.5 * (day + 3) * np.exp(-(day + 3) / 27) + 0.2


def export(bugs_a_day=converging, days: int = 124, fixes_a_day: float = 2.9, seed: int = 3) -> list[list[str]]:
    """Bugs and other work on weekdays, from Monday 5 January 2026. The team fixes open bugs at random."""
    rng, rows, waiting = np.random.default_rng(seed), [], []

    def in_office_hours(day: int) -> str:
        return f"{START + datetime.timedelta(days=day, hours=rng.uniform(8, 18)):%Y-%m-%d %H:%M}"

    for day in (day for day in range(days) if day % 7 < 5):
        for _ in range(min(rng.poisson(fixes_a_day), len(waiting))):
            waiting.pop(rng.integers(len(waiting)))[5::3] = "Done", in_office_hours(day)
        kinds = ["Bug"] * rng.poisson(1.4 * bugs_a_day(day)) + list(rng.choice(["Story", "Task"], rng.poisson(0.4)))
        for kind in kinds:
            priority, component = rng.choice(PRIORITIES, p=[0.025, 0.2, 0.5, 0.275]), rng.choice(COMPONENTS)
            rows.append(["", "Made up", kind, priority, component, "Open", "", in_office_hours(day), ""])
            if kind == "Bug" and rng.random() < 0.05:
                rows[-1][5:7], rows[-1][8] = ("Done", "Duplicate"), rows[-1][7]
            elif kind == "Bug":
                waiting.append(rows[-1])
    for number, row in enumerate(sorted(rows, key=lambda row: row[7]), 1):
        row[0], row[6] = f"DEMO-{number}", row[6] or ("Fixed" if row[8] else "")
    return [HEADER, *sorted(rows, key=lambda row: row[7])]


def write(path: Path, rows: list[list[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    write(TARGET, export())
