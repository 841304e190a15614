"""Dates the visits of a season. At each opening every task is serviced, and the grid starts again."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from planner.calendar.moments import DAY, months_later
from planner.calendar.record import SystemGrid
from planner.calendar.solver.crew_clock import CrewClock
from planner.calendar.solver.visits import DatedVisits, Series, VisitDater, VisitWindow, grid_point

_TRIED = 60  # visits, beyond the least that must merge at an opening
_MOST_MERGED = 2_000  # visits that an opening may stand for; that is over five years of daily visits


class SeasonalDater(VisitDater):
    """This dates the visits of a system that works only in a season.

    The visits that fall while the season is closed merge at its next opening, so that each task keeps its multiple.
    """

    def __init__(
        self, series: Sequence[Series], grid: SystemGrid, clock: CrewClock, opening: float, months: int
    ) -> None:
        super().__init__(series, grid, clock)
        self.opening, self.close = opening, months_later(opening, months)
        self.limit_is_base = False
        for number, one in enumerate(series):
            self._set_window(number, self._resting(self.windows[number], one.opening.soft_max, one.opening.hard_max))

    def date_visits(self) -> DatedVisits:
        return self._visit_by_visit()

    def _resting(self, window: VisitWindow, soft_max: float, hard_max: float) -> VisitWindow:
        """Return a window less the ends that run out after the close."""
        if soft_max >= self.close:
            window = window._replace(soft_max=inf, widest=inf)
        return window._replace(hard_max=inf) if hard_max >= self.close else window

    def _window_after(self, one: Series, date: float) -> VisitWindow:
        return self._resting(super()._window_after(one, date), date + one.high, one.limit(date))

    def _target(self, visit: int, due: list[int], before: float) -> float:
        if visit and (aim := grid_point(self.grid, visit)) >= self.close:
            return aim
        target = super()._target(visit, due, before)
        if target >= self.close:
            target = self.clock.back(self.close - DAY, self.step)
        return max(target, self.clock.forward(self.opening))

    def _reopen(self, visit: int) -> tuple[float, list[int], int]:
        """Open the next season with a visit that stands for as many as leave the tasks' next ones least early."""
        self.opening, self.close = (months_later(day, 12) for day in (self.opening, self.close))
        turns = {number: turn for turn, due in self.waiting.items() for number in due}

        def earliness(last: int) -> float:
            return sum((last - turn) % self.series[n].multiple / self.series[n].multiple for n, turn in turns.items())

        least = min(max(turns.values()), visit + _MOST_MERGED)
        final = min(range(least, least + _TRIED), key=earliness)
        self.grid = replace(self.grid, origin=self.opening, zero=-final)
        return self.clock.forward(self.opening), sorted(turns), final

    def _next(self, visit: int, before: float) -> tuple[float, list[int], int]:
        date, serviced, final = super()._next(visit, before)
        return self._reopen(visit) if date >= self.close else (date, serviced, final)
