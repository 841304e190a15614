"""Moments as seconds since 1970, in floats: NaN is no moment, and infinity is never."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.common.arrays import Array, Floats, Ints, Mask, Moments
from planner.common.months import add_months, months_until
from planner.common.working_days import WorkingDays

HOUR: float = 3600.0
DAY: float = 86_400.0
LAST_MOMENT = 2.5e11
"""Later dates cannot be written."""
_MARGIN = 400


def seconds_of(moments: Moments | np.datetime64) -> Floats:
    return np.asarray((moments - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def moments_of(seconds: Floats) -> Moments:
    known = np.abs(seconds) < LAST_MOMENT
    return np.where(
        known, np.where(known, seconds, 0).astype(np.int64).astype("datetime64[s]"), np.datetime64("NaT", "s")
    )


def whole_seconds(hours: Floats) -> Floats:
    """Rounded down, so that no date passes its limit; the small term absorbs floating-point error."""
    return np.asarray(np.floor(hours * HOUR + 1e-3))


def midnight(seconds: Floats) -> Floats:
    return np.asarray(np.floor(seconds / DAY) * DAY)


def _days(seconds: Floats) -> Moments:
    return np.floor(seconds / DAY).astype(np.int64).astype("datetime64[D]")


def later(since: Floats, seconds: Floats, months: Array) -> Floats:
    """So many calendar months later, or where there are none, so many seconds."""
    result: Floats = since + seconds
    if len(rows := np.flatnonzero((months != 0) & np.isfinite(since))):
        result[rows] = seconds_of(add_months(_days(since[rows]), months[rows])) + since[rows] % DAY
    return result


@lru_cache(maxsize=2**16)
def months_later(since: float, months: int) -> float:
    return float(later(np.array([since]), np.zeros(1), np.array([months]))[0])


@dataclass(frozen=True)
class Grid:
    """The moments that visits aim at: whole base periods from an origin. Each entry is a grid of its own."""

    origin: Floats
    base: Floats
    months: Ints
    timed: Mask
    """Visits have a time of day."""

    def at(self, count: Floats) -> Floats:
        months = np.clip(count * self.months, -1e6, 1e6)
        moments = later(self.origin, np.floor(count * self.base + 1e-3), months)
        return np.where(self.timed, moments, midnight(moments))

    def count(self, moments: Floats) -> Floats:
        """Of the last point that is not after each moment."""
        ends = np.where(self.timed, np.floor(moments), midnight(moments) + DAY - 1)
        counts: Floats = np.floor((ends + 0.5 - self.origin) / self.base)
        if len(rows := np.flatnonzero((self.months > 0) & (ends < LAST_MOMENT))):
            counts[rows] = months_until(_days(self.origin[rows]), _days(ends[rows])) // self.months[rows]
        return counts


class Clock:
    """The working days, for code that takes one moment at a time."""

    def __init__(self, days: WorkingDays) -> None:
        self.start, self.end = float(seconds_of(days.start)), float(seconds_of(days.end))
        self.horizon = days.horizon.hours * HOUR
        self.zero = int(self.start // DAY)
        every = _days(np.arange(self.start, self.end + (_MARGIN + days.longest_break) * DAY, DAY))
        before, after = (
            seconds_of(np.busday_offset(every, 0, roll, busdaycal=days.calendar)) for roll in ("backward", "forward")
        )
        self._before: list[float] = before.tolist()
        self._after: list[float] = after.tolist()
        self.first: float = self._after[0]
        """The first working day."""
        self.working_days: list[float] = np.unique(after).tolist()
        self._beyond: float = self.start + len(every) * DAY

    def back(self, moment: float, step: float = 0.0) -> float:
        """The working day on or before a moment, but none before the first. With times of day, it goes by steps."""
        if not self.first <= moment < self._beyond:
            return max(moment, self.first)
        day = self._before[int(moment // DAY) - self.zero]
        if not step:
            return day
        return moment if moment < day + DAY else moment - ((moment - day - DAY) // step + 1) * step

    def forward(self, moment: float, step: float = 0.0) -> float:
        if not self.first <= moment < self._beyond - DAY:
            return max(moment, self.first)
        return max(self._after[int(moment // DAY if step else -(-moment // DAY)) - self.zero], moment)

    def nearest(self, moment: float) -> float:
        """The working day nearest to a day; of two, the earlier."""
        if not self.start <= moment < self._beyond - DAY:
            return moment
        before, after = self.back(moment), self.forward(moment)
        return before if moment - before <= after - moment else after

    def tolerated(self, last: float, low: float, high: float, period: float) -> tuple[float, float]:
        """The first and last day for a routine's next service. A move to the nearest working day does not count."""
        first = final = last
        while first > self.start and self.nearest(first - DAY) == last:
            first -= DAY
        while self.nearest(final + DAY) == last:
            final += DAY
        soonest, ripest = self.nearest(-(-(first + low) // DAY) * DAY), self.nearest((final + high) // DAY * DAY)
        half = self.forward(last + period / 2) if last + period / 2 >= self.start else soonest
        return max(min(soonest, ripest), half), max(soonest, ripest, half)

    def deadline(self, last: float, limit: float, step: float) -> float:
        """The last chance to keep a limit; or where the days off leave none, the first chance after it."""
        chance = self.back(limit, step)
        if step and self.first <= chance < limit:
            closing = self.back(limit) + DAY - 60  # worth waiting for, if the limit then spans the break
            chance = max(chance, closing) if closing + limit - last >= self.forward(limit, step) else chance
        return chance if chance > last else self.forward(max(limit, last + 1), step)
