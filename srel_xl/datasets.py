"""Small data sets for templates and examples."""

import itertools

# Days between failures of the Naval Tactical Data System (Jelinski and Moranda 1972).
NTDS_GAPS = (9, 12, 11, 4, 7, 2, 5, 8, 5, 7, 1, 6, 1, 9, 4, 1, 3, 3, 6, 1, 11, 33, 7, 91, 2, 1)
# What followed: five failures in test, then three after release.
NTDS_LATER_GAPS = (87, 47, 12, 9, 135, 258, 16, 35)

# The names that the functions' examples use, each for one column of cells.
SAMPLE_RANGES: dict[str, tuple[float, ...]] = {
    "NTDS_GAPS": NTDS_GAPS,
    "NTDS_TIMES": tuple(itertools.accumulate(NTDS_GAPS)),
    "WEEKLY": (12, 9, 10, 6, 7, 3, 4, 2, 1, 2),  # made up
}
