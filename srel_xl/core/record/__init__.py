"""A record of failures: its two forms, its clocks and dates, and what was noted in reading it."""
