"""The previous plan's calendar, carried on to the new horizon."""

from dataclasses import replace
from math import floor

import numpy as np

from planner.calendar.moments import DAY, HOUR
from planner.calendar.record import NumberedVisits, SystemGrid
from planner.calendar.solver.crew_clock import CrewClock
from planner.calendar.solver.visits import grid_point
from planner.common.arrays import Floats
from planner.replan.previous import EarlierAsset, EarlierSystem


class ContinuedVisits:
    """These are a system's visits as the previous plan numbered them, with more up to the new horizon."""

    def __init__(self, earlier: EarlierSystem, timed: bool, routines: bool, clock: CrewClock) -> None:
        """Extend the visits. If ``routines``, the most frequent task is one, so visits take the nearest working day."""
        base = earlier.base.hours * HOUR
        self.grid = SystemGrid(earlier.origin, earlier.zero, base, earlier.base.months, min(base // 1, DAY) * timed)
        self.clock, self.routines, self.exact, self.known = clock, routines, earlier.exact, len(earlier.dates)
        self.dates = list(earlier.dates) if earlier.exact else []
        # Where the visits have left their grid, as when limits pull them ahead, they stay as far from it.
        last = len(self.dates) - 1
        drift = self.dates[last] - self._working(grid_point(self.grid, last), routines) if last > 0 else 0
        while (date := self._working(grid_point(self.grid, len(self.dates)) + drift, routines)) < clock.end:
            self.dates.append(max([date, *self.dates[-1:]]))

    def _working(self, moment: float, routine: bool) -> float:
        """Move a moment to a working day. One before the plan stays where it is."""
        moment = moment if self.grid.step else moment // DAY * DAY
        if moment < self.clock.first:
            return moment
        return self.clock.back(self.clock.nearest(moment) if routine and not self.grid.step else moment, self.grid.step)

    def numbered(self) -> NumberedVisits:
        """Return the visits from the new plan's first working day, which is visit 0."""
        passed = max(int(np.searchsorted(self.dates, self.clock.first, "right")) - 1, 0)
        coming = [date for date in self.dates[passed + 1 :] if date < self.clock.end]
        return NumberedVisits(replace(self.grid, zero=self.grid.zero + passed), np.array([self.clock.first, *coming]))

    def _on_its_own(self, last: float, multiple: int, routine: bool) -> list[float]:
        """Carry on a task that has left its visits, as far from the grid as its last date is."""
        around = floor((last - self.grid.origin) / self.grid.base) - self.grid.zero
        visit = min(range(around - 1, around + 3), key=lambda number: abs(grid_point(self.grid, number) - last))
        point, found = grid_point(self.grid, visit), []
        offset = 0 if self._working(point, routine) == last else last - point
        while (
            date := self._working(grid_point(self.grid, visit := visit + multiple) + offset, routine)
        ) < self.clock.end:
            found.append(date)
        return found

    def carried_on(self, asset: EarlierAsset, routine: bool) -> Floats:
        """Return a task's dates in the previous plan, and those that follow from them in the new horizon."""
        old = self.dates[asset.first : self.known : asset.multiple]
        if self.exact and (old[-1:] == asset.dates[-1:] or not old):
            return np.unique([*(asset.dates if old else []), *self.dates[asset.first :: asset.multiple][len(old) :]])
        more = self._on_its_own(asset.dates[-1], asset.multiple, routine) if asset.dates else []
        return np.unique([*asset.dates, *more])
