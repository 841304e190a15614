"""The working days for code that takes one moment at a time, where an array for each would be far too slow."""

from functools import lru_cache

import numpy as np

from planner.calendar.moments import DAY
from planner.calendar.open_days import MARGIN_DAYS
from planner.calendar.problem import CalendarProblem


class CrewClock:
    """This moves single moments to working days, and never to before the first one.

    A ``step`` is the length by which a moment with a time of day moves, or 0 for whole days.
    """

    def __init__(self, problem: CalendarProblem) -> None:
        self.days, self.start, self.end = problem.working_days, problem.start, problem.end
        self.first = self.days.first
        every = self.days.days[MARGIN_DAYS:]
        self._before: list[float] = self.days.on_or_before(every).tolist()
        self._after: list[float] = self.days.on_or_after(every).tolist()
        self._beyond: float = self.start + (len(every) - 1) * DAY
        self._tolerances = lru_cache(maxsize=256)(self._tolerance_by_day)

    def back(self, moment: float, step: float = 0.0) -> float:
        """Return the working moment at or before this one."""
        if not self.first <= moment < self._beyond:
            return max(moment, self.first)
        day = self._before[int((moment - self.start) // DAY)]
        if not step:
            return day
        return moment if moment < day + DAY else moment - ((moment - day - DAY) // step + 1) * step

    def forward(self, moment: float, step: float = 0.0) -> float:
        """Return the working moment at or after this one."""
        if not self.first <= moment < self._beyond:
            return max(moment, self.first)
        days = (moment - self.start) // DAY if step else -((self.start - moment) // DAY)
        return max(self._after[int(days)], moment)

    def nearest(self, day: float) -> float:
        """Return the working day nearest to a day, and of two as near the earlier."""
        if not self.start <= day < self._beyond:
            return day
        before, after = self.back(day), self.forward(day)
        return before if day - before <= after - day else after

    def _tolerance_by_day(self, low: float, high: float, period: float) -> tuple[list[float], list[float]]:
        days = np.arange(self.start, self.end, DAY)
        first, last = self.days.tolerated(days, *np.array([[low], [high], [period]]))
        return first.tolist(), last.tolist()

    def tolerated(self, since: float, low: float, high: float, period: float) -> tuple[float, float]:
        """Return the first and last day for a routine after a service in the horizon, as ``OpenDays.tolerated``."""
        (first, last), day = self._tolerances(low, high, period), int((since - self.start) // DAY)
        return first[day], last[day]

    def deadline(self, since: float, limit: float, step: float) -> float:
        """Return the last chance to keep a limit, or where the days off leave none, the first chance after it."""
        chance = self.back(limit, step)
        if step and self.first <= chance < limit:
            closing = self.back(limit) + DAY - 60  # worth waiting for, if the limit then spans the break
            chance = max(chance, closing) if closing + limit - since >= self.forward(limit, step) else chance
        return chance if chance > since else self.forward(max(limit, since + 1), step)
