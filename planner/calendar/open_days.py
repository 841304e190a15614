"""The days on which a task may be serviced. Everything that says "not on that day" ends up here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.calendar.moments import DAY, midnight
from planner.common.arrays import Floats, Ints, Mask

MARGIN_DAYS = 400
"""How far the days are known on either side of the horizon. Beyond that, every day counts as open."""


@dataclass(frozen=True, eq=False)
class OpenDays:
    """This flags each day as open or closed, from ``MARGIN_DAYS`` before the start of the plan."""

    start: float
    flags: Mask

    @cached_property
    def _moments(self) -> Floats:
        return np.asarray(self.start + (np.arange(len(self.flags)) - MARGIN_DAYS) * DAY)

    @cached_property
    def _before(self) -> Floats:
        found = np.maximum.accumulate(np.where(self.flags, self._moments, -np.inf))
        return np.where(np.isfinite(found), found, self._moments[0] - DAY)

    @cached_property
    def _after(self) -> Floats:
        found = np.minimum.accumulate(np.where(self.flags, self._moments, np.inf)[::-1])[::-1]
        return np.where(np.isfinite(found), found, self._moments[-1] + DAY)

    @cached_property
    def _nearest(self) -> Floats:
        return np.where(self._moments - self._before <= self._after - self._moments, self._before, self._after)

    def _places(self, moments: Floats) -> tuple[Ints, Mask]:
        place = np.floor((moments - self.start) / DAY) + MARGIN_DAYS
        known = (place >= 0) & (place < len(self.flags))
        return np.where(known, place, 0).astype(np.int64), known

    def _look_up(self, table: Floats, moments: Floats) -> Floats:
        place, known = self._places(moments)
        return np.where(known, table[place], midnight(moments))

    def holds(self, moments: Floats) -> Mask:
        """Tell which moments are on an open day."""
        place, known = self._places(moments)
        return np.asarray(self.flags[place] | ~known)

    def on_or_before(self, moments: Floats) -> Floats:
        """Return the last open day that is not after each moment's day."""
        return self._look_up(self._before, moments)

    def on_or_after(self, moments: Floats) -> Floats:
        """Return the first open day that is not before each moment's day."""
        return self._look_up(self._after, moments)

    def nearest(self, moments: Floats) -> Floats:
        """Return the open day nearest to each moment's day, and of two as near the earlier."""
        return self._look_up(self._nearest, moments)

    @cached_property
    def first(self) -> float:
        """Return the first open day of the plan."""
        return float(self._after[MARGIN_DAYS])

    def tolerated(self, since: Floats, low: Floats, high: Floats, period: Floats) -> tuple[Floats, Floats]:
        """Return the first and the last day for a routine's next service, with gaps from ``low`` to ``high``.

        A move to the nearest open day does not count: a service on Monday may stand for one of Sunday.
        """
        is_open = self.holds(since)
        # The closed days on either side for which this is the nearest open one
        ahead = np.ceil((since - self.on_or_before(since - DAY)) / DAY / 2) - 1
        behind = np.floor((self.on_or_after(since + DAY) - since) / DAY / 2)
        first = self.nearest(np.ceil((since - is_open * ahead * DAY + low) / DAY) * DAY)
        last = self.nearest(since + is_open * behind * DAY + high)
        half = self.on_or_after(np.ceil((since + period / 2) / DAY) * DAY)
        return np.maximum(np.minimum(first, last), half), np.maximum(np.maximum(first, last), half)

    @property
    def days(self) -> Floats:
        """Return every day that has a flag, open or not."""
        return self._moments
