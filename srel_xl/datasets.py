"""Small data sets for templates and examples."""

import itertools
from typing import NamedTuple

# Days between failures of the Naval Tactical Data System (Jelinski and Moranda 1972).
NTDS_GAPS = (9, 12, 11, 4, 7, 2, 5, 8, 5, 7, 1, 6, 1, 9, 4, 1, 3, 3, 6, 1, 11, 33, 7, 91, 2, 1)
# What followed: five failures in test, then three after release.
NTDS_LATER_GAPS = (87, 47, 12, 9, 135, 258, 16, 35)


class Project(NamedTuple):
    """Rates are in defects per thousand lines."""

    kloc: float
    phases: tuple[float | None, ...]
    """High-level design, low-level design, code, and unit, integration and system test."""
    field: float
    steer: float


# Eight IBM projects, with the field result over each product's life and the STEER tool's estimate (Kan 2002).
STEER_PROJECTS = {
    "A": Project(680, (4, None, 13, 5, 4, 2), 0.6, 0.6),
    "B": Project(30, (2, 7, 14, 9, 7, None), 6.0, 6.0),
    "C": Project(70, (6, 25, 6, 3, 2, 0.5), 0.4, 0.3),
    "D": Project(1700, (4, 10, 15, 4, 3, 3), 0.8, 0.9),
    "E": Project(290, (4, 8, 13, None, 8, 0.1), 0.6, 0.7),
    "F": Project(70, (1, 2, 4, 6, 5, 0.9), 2.2, 2.1),
    "G": Project(540, (2, 5, 12, 12, 4, 1.8), 1.2, 1.1),
    "H": Project(700, (6, 7, 14, 3, 1, 0.4), 0.4, 0.4),
}

# Collected by John Musa at Bell Laboratories, and published by the Data and Analysis Center for Software (DACS).
# System 1: CPU seconds between failures.
MUSA_1_GAPS = (
    3, 30, 113, 81, 115, 9, 2, 91, 112, 15, 138, 50, 77, 24, 108, 88, 670, 120, 26, 114, 325, 55, 242, 68, 422, 180,
    10, 1146, 600, 15, 36, 4, 0, 8, 227, 65, 176, 58, 457, 300, 97, 263, 452, 255, 197, 193, 6, 79, 816, 1351, 148,
    21, 233, 134, 357, 193, 236, 31, 369, 748, 0, 232, 330, 365, 1222, 543, 10, 16, 529, 379, 44, 129, 810, 290, 300,
    529, 281, 160, 828, 1011, 445, 296, 1755, 1064, 1783, 860, 983, 707, 33, 868, 724, 2323, 2930, 1461, 843, 12, 261,
    1800, 865, 1435, 30, 143, 108, 0, 3110, 1247, 943, 700, 875, 245, 729, 1897, 447, 386, 446, 122, 990, 948, 1082,
    22, 75, 482, 5509, 100, 10, 1071, 371, 790, 6150, 3321, 1045, 648, 5485, 1160, 1864, 4116,
)  # fmt: skip
# System 14C: seconds between failures.
MUSA_14C_GAPS = (
    191520, 2078820, 514560, 1140, 3120, 327480, 15420, 60000, 140160, 937620, 72240, 737700, 250680, 2965, 196,
    65173, 2370, 1581, 228315, 51480, 44820, 850080, 361860, 39300, 545280, 256980, 396780, 91260, 1225620, 120,
    1563300, 513000, 177660, 2469000, 1678260, 170760,
)  # fmt: skip

# Faults, test cases run and coverage gained on each day of a test: dmetrics1, from Hiroyuki Okamura's pysrat (MIT).
DAILY_FAULTS = (3, 16, 9, 3, 2, 0, 2, 1, 1, 2, 9, 3, 2, 1, 2, 7, 3, 0, 0, 0)
DAILY_TESTS = (5, 175, 186, 67, 14, 54, 28, 15, 23, 17, 74, 43, 20, 12, 18, 19, 9, 9, 32, 8)
DAILY_COVERAGE = (
    1.8, 40.9, 6.6, 13.2, 1.3, 5.5, 2.1, 1.8, 2.4, 2.6,
    5.1, 1.1, 0.2, 1.3, 1.8, 1.8, 0.0, 0.3, 1.4, 0.0,
)  # fmt: skip

# The names that the functions' examples use, each for one column of cells.
SAMPLE_RANGES: dict[str, tuple[float, ...]] = {
    "NTDS_GAPS": NTDS_GAPS,
    "NTDS_TIMES": tuple(itertools.accumulate(NTDS_GAPS)),
    "WEEKLY": (12, 9, 10, 6, 7, 3, 4, 2, 1, 2),  # made up
    "DAILY_FAULTS": DAILY_FAULTS,
    "DAILY_TESTS": DAILY_TESTS,
}
