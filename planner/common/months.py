"""Calendar months, whose length varies."""

from functools import cache

import numpy as np

from planner.common.arrays import Array, Floats, Ints, Moments

MEAN_MONTH_HOURS = 730.485
_CYCLE = 4800  # months, after which the Gregorian calendar repeats
_FIRSTS = (np.datetime64("2000-01") + np.arange(2 * _CYCLE)).astype("datetime64[D]").astype(np.int64)


def add_months(day: Moments | np.datetime64, months: Array | int) -> Moments:
    """The same day of a later month, or that month's last: 31 January plus one is 28 February."""
    month = day.astype("datetime64[M]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last = (target + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    return np.asarray(np.minimum(target.astype("datetime64[D]") + (day - month.astype("datetime64[D]")), last))


def months_until(origin: np.datetime64, day: Moments) -> Ints:
    """The most months that can be added to the origin without passing the day."""
    months = (day.astype("datetime64[M]") - origin.astype("datetime64[M]")).astype(np.int64)
    return np.asarray(months - (add_months(origin, months) > day))


@cache
def _span_days(months: int) -> tuple[int, int]:
    cycles, rest = divmod(months, _CYCLE)
    spans = _FIRSTS[rest : rest + _CYCLE] - _FIRSTS[:_CYCLE] + cycles * (_FIRSTS[_CYCLE] - _FIRSTS[0])
    return int(spans.min()), int(spans.max())


def span_hours(months: Floats) -> tuple[Floats, Floats]:
    """The fewest and the most hours in so many whole months."""
    distinct, place = np.unique(months, return_inverse=True)
    spans = np.array([_span_days(int(count)) for count in distinct], dtype=float).reshape(-1, 2) * 24
    return spans[place, 0], spans[place, 1]
