"""The dates of one system's visits."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.common.arrays import Array, Floats, Ints, Mask, Moments
from planner.common.durations import HOURS_PER_DAY, Span
from planner.common.months import add_months, months_until
from planner.common.working_days import DAY, SECOND, WorkingDays, seconds

_HOUR = np.timedelta64(1, "h")
_FURTHEST_HOURS = 7000 * 8760.0  # later dates cannot be written


@dataclass(frozen=True)
class Timeline:
    """Visit 0 is at the start; visit j is ``skipped`` + j base periods after the origin, so nothing drifts."""

    base: Span
    days: WorkingDays
    origin: np.datetime64
    timed: bool
    """Visits have a time of day."""

    def _grid(self, counts: Array) -> Moments:
        if self.base.months:
            return add_months(self.origin.astype(DAY), counts * self.base.months).astype(SECOND)
        return np.asarray(self.origin + seconds(counts * self.base.hours))

    def _counts_until(self, moments: Moments) -> Ints:
        if self.base.months:
            return months_until(self.origin.astype(DAY), moments.astype(DAY)) // self.base.months
        return np.asarray(np.floor((moments - self.origin) / _HOUR / self.base.hours + 1e-9), dtype=np.int64)

    @cached_property
    def skipped(self) -> int:
        return int(self._counts_until(np.array([self.days.start]))[0])

    def nominal(self, visits: Array) -> Moments:
        return np.where(visits == 0, self.days.start, self._grid(visits + self.skipped))

    def dated(self, visits: Array) -> Moments:
        """When these visits take place, after moves to working days. NaT past the end of the calendar."""
        reachable = visits * self.base.hours < _FURTHEST_HOURS
        nominal = self.nominal(np.where(reachable, visits, 0))
        wanted = nominal.astype(DAY)
        day = self.days.moved(wanted)
        moments = day.astype(SECOND)
        if self.timed:
            # A moved visit joins the last visit of the working day before, or the first of the day after.
            edge = np.where(day < wanted, day + np.timedelta64(1, "D"), day).astype(SECOND)
            before = self._counts_until(np.asarray(edge - np.timedelta64(1, "s")))
            before += self._grid(before + 1) < edge
            joined = np.maximum(self._grid(before + (day > wanted)), self.days.start)
            moments = np.where(day == wanted, nominal, joined)
        return np.where(reachable, moments, np.datetime64("NaT", "s"))

    @property
    def size_bound(self) -> int:
        """At least the number of visits in the horizon. One just beyond it may move into it."""
        return (
            math.ceil(
                (self.days.hours + (self.days.longest_break + 4) * HOURS_PER_DAY * self._may_move) / self.base.hours
            )
            + 2
        )

    @property
    def _may_move(self) -> bool:
        return bool(self.days.longest_break or not self.timed)

    @cached_property
    def dates(self) -> Moments:
        """Of every visit in the horizon."""
        dates = self.dated(np.arange(self.size_bound))
        return np.asarray(dates[dates < self.days.end])

    @cached_property
    def slots(self) -> Ints:
        """For each visit, the first one with the same date: itself, unless visits have merged."""
        return np.searchsorted(self.dates, self.dates)

    def first_visits(self, multiple: Floats, last_service: Moments) -> tuple[Ints, Mask]:
        """The last visit that is not after each asset is due, and whether it is overdue at the start."""
        first = np.minimum(multiple, 2.0**62).astype(np.int64)
        overdue = np.zeros(len(first), dtype=bool)
        if (known := ~np.isnat(last_service) & (multiple * self.base.hours < _FURTHEST_HOURS)).any():
            last, count = last_service[known], first[known]
            if self.base.months:
                due = add_months(last, count * self.base.months).astype(SECOND)
                visit = self._counts_until(due)
            else:
                due = last + seconds(count * self.base.hours)
                visit = self._counts_until(last.astype(SECOND)) + count
            first[known], overdue[known] = np.clip(visit - self.skipped, 0, count), due < self.days.start
        return first, overdue

    def load(self, first: Ints, multiple: Ints, weights: Floats) -> Floats:
        """Each row of weights, summed over the assets served at each visit. Merged visits count once, on the first."""
        size = len(self.dates)
        total = np.zeros((size, len(weights)))
        served = np.flatnonzero(first < size)
        patterns, place = np.unique(first[served] * size + np.minimum(multiple[served], size) - 1, return_inverse=True)
        sums = np.array([np.bincount(place, row[served], len(patterns)) for row in weights]).T
        for pattern, amounts in zip(patterns.tolist(), sums, strict=True):
            total[self.slots[pattern // size :: pattern % size + 1]] += amounts
        return total.T
