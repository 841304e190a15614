"""Dates one system's visits, one after another. Each aims at the grid, within what the real dates allow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count, repeat
from math import floor, inf
from operator import itemgetter, sub
from typing import NamedTuple

from planner.calendar.moments import DAY, months_later
from planner.calendar.record import SystemGrid
from planner.calendar.solver.crew_clock import CrewClock
from planner.calendar.solver.tuning import TUNING


class VisitWindow(NamedTuple):
    """This window says when a series may next be serviced, on working days."""

    hard_min: float
    soft_min: float
    soft_max: float
    hard_max: float
    widest: float = inf
    """How late it may be while the calendar returns to its grid."""


class Series(NamedTuple):
    """A series is tasks that are always serviced together. It has the tightest of their gaps and first windows."""

    first_visit: int
    multiple: int
    period: float
    longest: float
    longest_months: int
    margin: float
    shortest: float
    shortest_months: int
    low: float
    high: float
    routine: bool
    opening: VisitWindow
    """For its first service, before days off are allowed for."""

    def limit(self, since: float) -> float:
        """Return when its limit runs out after a service, less the margin."""
        by_months = months_later(since, self.longest_months) if self.longest_months else inf
        return min(since + self.longest, by_months) - self.margin


@dataclass
class DatedVisits:
    dates: list[float] = field(default_factory=list)
    services: list[tuple[int, int, float]] = field(default_factory=list)
    """Series, visit and date. Visits that fall on one date give one service, under the first one's number."""
    beyond: float = inf
    """The date of the first visit past the horizon."""


def grid_point(grid: SystemGrid, visit: int) -> float:
    """Return the moment that a visit aims at."""
    if grid.months:
        return months_later(grid.origin, (grid.zero + visit) * grid.months)
    return grid.origin + floor((grid.zero + visit) * grid.base + 1e-3)


def _keeps_every_rule(one: Series, first: VisitWindow, dates: list[float]) -> bool:
    """Tell whether a series can take its turns at these visits as they are. The last is beyond the horizon."""
    if not (own := dates[one.first_visit :: one.multiple]):
        return dates[-1] <= first.hard_max
    if one.longest_months or one.shortest_months:
        return False
    limit = one.longest - one.margin
    shortest, longest = max(one.shortest, one.low), min(one.high, TUNING.widest_gap * one.period, limit)
    return (
        max(first.hard_min, first.soft_min) <= own[0] <= min(first.soft_max, first.hard_max)
        and all(shortest <= gap <= longest for gap in set(map(sub, own[1:], own)))
        and dates[-1] - own[-1] <= limit
    )


class VisitDater:
    """This dates one system's visits. It applies the weakest rule first, so that the strongest has the last word."""

    def __init__(self, series: Sequence[Series], grid: SystemGrid, clock: CrewClock) -> None:
        self.series, self.grid, self.clock, self.step = series, grid, clock, grid.step
        self.last = [-inf] * len(series)
        self.windows = [self._opening_window(one) for one in series]
        self.deadlines = [window.hard_max for window in self.windows]
        self.waiting: dict[int, list[int]] = {}
        for number, one in enumerate(series):
            self.waiting.setdefault(one.first_visit, []).append(number)
        self.past_a_limit = any(one.opening.hard_max < clock.first for one in series)
        self.limit_is_base = any(
            one.multiple == 1 and one.longest_months == grid.months > 0 and not one.margin for one in series
        )

    def _opening_window(self, one: Series) -> VisitWindow:
        """Put a first window on working days. What has run out already is serviced at visit 0, and pulls no other."""
        soft_max, hard_max = (
            inf if end < self.clock.first else self.clock.back(end, self.step)
            for end in (one.opening.soft_max, one.opening.hard_max)
        )
        return VisitWindow(one.opening.hard_min, one.opening.soft_min, soft_max, hard_max)

    def _target(self, visit: int, due: list[int], before: float) -> float:
        """Return the working day that stands for a visit's point of the grid."""
        if not visit:
            return self.clock.first
        aim = grid_point(self.grid, visit)
        if self.limit_is_base and visit > 1 and aim > before:  # such a limit gains days at the end of a short month
            aim = max(aim, months_later(before, self.grid.months))
        if not self.step and due and all(self.series[number].routine for number in due):
            aim = self.clock.nearest(aim // DAY * DAY)
        return self.clock.back(aim, self.step)

    def _shared_window(self, due: list[int], before: float) -> VisitWindow:
        """Return what the windows of a visit's series have in common. Any series' limit holds for every visit."""
        hard_min = soft_min = -inf
        soft_max = widest = inf
        for number in due:
            own = self.windows[number]
            hard_min, soft_min = max(hard_min, own.hard_min), max(soft_min, own.soft_min)
            soft_max, widest = min(soft_max, own.soft_max), min(widest, own.widest)
        hard_min, soft_min = self.clock.forward(hard_min, self.step), self.clock.forward(soft_min, self.step)
        return VisitWindow(hard_min, soft_min, soft_max, max(min(self.deadlines), before), widest)

    def _joins_the_one_before(
        self, due: list[int], window: VisitWindow, target: float, date: float, before: float
    ) -> bool:
        """Tell whether a visit had better fall on the date of the one before, which services nobody twice."""
        if target > before and date >= max(window.hard_min, window.soft_min):
            return False
        newcomers = (self.windows[number] for number in due if self.last[number] < before)
        if any(max(own.hard_min, own.soft_min) > before for own in newcomers):
            return False
        # A routine that was just serviced would lose its turn, which is worse than coming half a period early.
        again = [number for number in due if self.last[number] >= before]
        repeated = [self.series[number] for number in again]
        early_turn = any(one.routine for one in repeated) and all(date - before >= one.period / 2 for one in repeated)
        if early_turn and target > before and date >= window.hard_min:
            return False
        # It is no help if what pulls the visit forward is one of those that were just serviced.
        just_serviced = [self.windows[number] for number in again]
        ends = [own.hard_max for own in just_serviced] + [
            own.soft_max for own in just_serviced if date >= window.hard_min
        ]
        return target <= before or min(ends, default=inf) > date

    def _date(self, visit: int, due: list[int], before: float) -> float:
        target, window = self._target(visit, due, before), self._shared_window(due, before)
        date = min(target, window.widest)
        # Where the soft ends cross, any date between them is as good as another.
        date = max(date, min(window.soft_min, window.soft_max))
        date = min(date, max(window.soft_min, window.soft_max))
        date = max(date, window.hard_min)
        date = min(date, window.hard_max)
        if not visit:
            return target if self.past_a_limit else max(date, before)
        return before if date <= before or self._joins_the_one_before(due, window, target, date, before) else date

    def _window_after(self, one: Series, date: float) -> VisitWindow:
        deadline, step, limit = self.clock.deadline, self.step, one.limit(date)
        by_months = months_later(date, one.shortest_months) if one.shortest_months else date + 1
        hard_min, hard_max = max(date + one.shortest, by_months), deadline(date, limit, step) if limit < inf else inf
        if one.routine and not step and one.high < inf:
            return VisitWindow(hard_min, *self.clock.tolerated(date, one.low, one.high, one.period), hard_max)
        soft_max = deadline(date, date + one.high, step) if one.high < inf else inf
        widest = deadline(date, date + TUNING.widest_gap * one.period, step)
        return VisitWindow(hard_min, date + one.low, soft_max, hard_max, widest)

    def _set_window(self, number: int, window: VisitWindow) -> None:
        self.windows[number], self.deadlines[number] = window, window.hard_max

    def _next(self, visit: int, before: float) -> tuple[float, list[int], int]:
        """Return a visit's date, the series that it services, and the number of the last visit that it stands for."""
        due = self.waiting.get(visit, [])
        date = self._date(visit, due, before)
        return date, [number for number in due if self.last[number] < date], visit

    def _on_the_grid(self) -> DatedVisits | None:
        """Return the visits at the working days of their grid, or None unless it is certain that no rule moves one.

        In most calendars none does, and this dates them several times faster than going visit by visit.
        """
        grid, clock = self.grid, self.clock
        if grid.months or self.step or grid.base % DAY or any(one.routine for one in self.series):
            return None
        dates, aim = [clock.first], grid_point(grid, 1)
        while dates[-1] < clock.end:
            if (date := clock.back(aim)) <= dates[-1]:
                return None
            dates.append(date)
            aim += grid.base
        services: list[tuple[int, int, float]] = []
        for number, (one, window) in enumerate(zip(self.series, self.windows, strict=True)):
            if not _keeps_every_rule(one, window, dates):
                return None
            own = dates[one.first_visit : -1 : one.multiple]
            services += zip(repeat(number), count(one.first_visit, one.multiple), own)
        services.sort(key=itemgetter(1))
        return DatedVisits(dates[:-1], services, dates[-1])

    def date_visits(self) -> DatedVisits:
        return self._on_the_grid() or self._visit_by_visit()

    def _visit_by_visit(self) -> DatedVisits:
        found, visit, slot, before = DatedVisits(), 0, 0, self.clock.first
        while True:
            date, serviced, final = self._next(visit, before)
            if date >= self.clock.end:
                found.beyond = date
                return found
            slot = slot if date == before else visit
            for number in serviced:
                self.last[number] = date
                self._set_window(number, self._window_after(self.series[number], date))
                found.services.append((number, slot, date))
            for passed in range(visit, final + 1):
                for number in self.waiting.pop(passed, []):
                    self.waiting.setdefault(passed + self.series[number].multiple, []).append(number)
                found.dates.append(date)
            before, visit = date, final + 1
