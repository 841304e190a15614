"""Counts in calendar months, whose length varies."""

import numpy as np

from planner.common.arrays import Array, Ints, Moments

_DAY = np.timedelta64(1, "D")
_MONTH = np.timedelta64(1, "M")


def add_months(day: Moments | np.datetime64, months: Array | int) -> Moments:
    """Return the same day of a later month, or that month's last. From a month's last day it is always the last."""
    month = day.astype("datetime64[M]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last = (target + _MONTH).astype("datetime64[D]") - _DAY
    same = np.minimum(target.astype("datetime64[D]") + (day - month.astype("datetime64[D]")), last)
    return np.asarray(np.where((day + _DAY).astype("datetime64[M]") > month, last, same))


def months_until(origin: Moments, day: Moments) -> Ints:
    """Return the most months that can be added to the origin without passing the day."""
    months = (day.astype("datetime64[M]") - origin.astype("datetime64[M]")).astype(np.int64)
    return np.asarray(months - (add_months(origin, months) > day))
