"""Dates as a spreadsheet counts them: days since the end of 1899, with the time of day as a fraction."""

import datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from srel_xl.core.arrays import Floats

SERIAL_ZERO = datetime.datetime(1899, 12, 30)
DAY = datetime.timedelta(days=1)


def date_serial(moment: datetime.date) -> float:
    """A time zone is ignored, as a cell has none."""
    if not isinstance(moment, datetime.datetime):
        moment = datetime.datetime.combine(moment, datetime.time())
    return (moment.replace(tzinfo=None) - SERIAL_ZERO) / DAY


def moment_of(serial: float) -> datetime.datetime:
    """To the nearest second."""
    return SERIAL_ZERO + datetime.timedelta(seconds=round(serial * 86_400))


def in_utc(moment: datetime.date) -> datetime.date:
    return moment.astimezone(datetime.UTC) if isinstance(moment, datetime.datetime) and moment.tzinfo else moment


def end_of(serial: float) -> float:
    """A date without a time of day means all of that day, and so ends at the next midnight."""
    return serial + 1 if float(serial).is_integer() else serial


def last_days(ends: "Floats") -> "Floats":
    """The serial of the last day of each span. One that ends at midnight ends with the day before."""
    import numpy as np  # the command starts without numpy

    return np.asarray(np.ceil(ends - 1e-6) - 1)
