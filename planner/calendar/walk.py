"""The dates of one system's visits, one after another. Each aims at the grid, within what the real dates allow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import floor, inf
from typing import NamedTuple

from planner.calendar.clock import DAY, Clock, months_later

_WIDEST = 1.5  # periods; a calendar that was pulled forward returns to its grid no faster


class Series(NamedTuple):
    """Assets that are always served together, with the tightest of their bounds. See ``Gaps`` and ``Window``."""

    first: int
    multiple: int
    period: float
    longest: float
    longest_months: int
    shortest: float
    shortest_months: int
    low: float
    high: float
    earliest: float
    soonest: float
    ripest: float
    latest: float
    due: float
    routine: bool

    def limit(self, since: float) -> float:
        """When its max_period runs out after a service."""
        return min(since + self.longest, months_later(since, self.longest_months) if self.longest_months else inf)


class Course(NamedTuple):
    """One system's grid."""

    origin: float
    base: float
    months: int
    zero: int
    """The point of the grid that visit 0 stands for."""
    step: float
    """By which a visit with a time of day moves; 0 if visits have none."""

    pending: tuple[float, ...] = ()
    """The dates that the first visits had in the previous plan."""
    season: tuple[float, float] | None = None
    """The opening and the close of the first season, if visits keep to one."""

    def aim(self, visit: int) -> float:
        if visit < len(self.pending):
            return self.pending[visit]
        if self.months:
            return months_later(self.origin, (self.zero + visit) * self.months)
        return self.origin + floor((self.zero + visit) * self.base + 1e-3)


class Room(NamedTuple):
    """The date that a visit would take, and how far it could move."""

    date: float
    earliest: float
    soonest: float
    ripest: float
    latest: float
    served: list[int]


@dataclass
class Walked:
    dates: list[float] = field(default_factory=list)
    services: list[tuple[int, int, float]] = field(default_factory=list)
    """Series, visit and date. Merged visits give one service, under the first's number."""
    beyond: float = inf
    """The date of the first visit past the horizon."""
    shift: float = 0.0
    """How far the grid followed its first visit, where a workshop moved that."""


Placer = Callable[[Room, "Walk"], tuple[float, Sequence[float]]]
"""Gives a visit its date, and each series that it serves its own."""


class Walk:
    """The bounds are applied from the weakest to the strongest, so the strongest hold where not all can."""

    def __init__(self, series: Sequence[Series], course: Course, clock: Clock) -> None:
        self.series, self.course, self.clock, self.step = series, course, clock, course.step
        self.walked = Walked()
        self.last = [-inf] * len(series)
        # What is past its limit already is served at visit 0, as soon as that can be.
        self.deadlines = [inf if one.latest < clock.first else clock.back(one.latest, self.step) for one in series]
        self.bounds = [
            (one.earliest, one.soonest, inf if one.ripest < clock.first else clock.back(one.ripest, self.step), inf)
            for one in series
        ]
        for number, one in enumerate(series):
            if one.routine and not self.step and clock.first <= one.ripest < inf:
                soonest = clock.nearest(-(-max(one.soonest, 0) // DAY) * DAY)
                self.bounds[number] = one.earliest, soonest, max(clock.nearest(one.ripest // DAY * DAY), soonest), inf
        self.waiting: dict[int, list[int]] = {}
        for number, one in enumerate(series):
            self.waiting.setdefault(one.first, []).append(number)
        self.urgent = any(one.latest < clock.first for one in series)
        self.tight = any(one.multiple == 1 and one.longest_months == course.months > 0 for one in series)

    def _target(self, visit: int, served: list[int], before: float) -> float:
        if not visit and not self.course.pending:
            return self.clock.first
        aim = self.course.aim(visit) + self.walked.shift
        if self.tight and visit > max(
            1, len(self.course.pending) - 1
        ):  # a limit in months gains days where it passes the end of a short month
            aim = max(aim, months_later(before, self.course.months)) if aim > before else aim
        if not self.step and served and all(self.series[number].routine for number in served):
            aim = self.clock.nearest(aim // DAY * DAY)
        return self.clock.back(aim, self.step)

    def _room(self, visit: int, served: list[int], before: float) -> Room:
        """``before`` is the date of the visit before."""
        clock, step, last = self.clock, self.step, self.last
        target, latest = self._target(visit, served, before), max(min(self.deadlines), before)
        earliest = soonest = needed = -inf  # ``needed`` is what keeps it from merging with the visit before
        ripest = widest = inf
        for number in served:
            hard, soft, ripe, wide = self.bounds[number]
            earliest, soonest, ripest, widest = (
                max(earliest, hard),
                max(soonest, soft),
                min(ripest, ripe),
                min(widest, wide),
            )
            if last[number] < before:
                needed = max(needed, hard, soft)
        earliest, soonest = clock.forward(earliest, step), clock.forward(soonest, step)
        date = min(max(min(target, widest), min(soonest, ripest)), max(soonest, ripest))
        date = max(min(max(date, earliest), latest, target if not visit and self.urgent else inf), before)
        if visit and needed <= before < date and (target <= before or date < max(earliest, soonest)):
            # Joining the visit before serves nobody twice. It is no help if one of those is what pulls.
            joined = [number for number in served if last[number] >= before]
            holding = min((self.deadlines[number] for number in joined), default=inf)
            if date >= earliest:
                holding = min([holding, *(self.bounds[number][2] for number in joined)])
            date = before if target <= before or holding > date else date
        if date == before:
            served = [number for number in served if last[number] < before]
        return Room(date, max(earliest, before), soonest, ripest, latest, served)

    def _serve(self, number: int, date: float) -> None:
        one, deadline, step = self.series[number], self.clock.deadline, self.step
        limit = one.limit(date)
        earliest = max(
            date + one.shortest, months_later(date, one.shortest_months) if one.shortest_months else date + 1
        )
        self.last[number], self.deadlines[number] = date, deadline(date, limit, step) if limit < inf else inf
        if one.routine and not step and one.high < inf:
            self.bounds[number] = earliest, *self.clock.tolerated(date, one.low, one.high, one.period), inf
            return
        ripest = deadline(date, date + one.high, step) if one.high < inf else inf
        self.bounds[number] = earliest, date + one.low, ripest, deadline(date, date + _WIDEST * one.period, step)

    def _next(self, visit: int, before: float) -> tuple[Room, int]:
        """This visit's room, and the number of the last visit that it stands for."""
        return self._room(visit, self.waiting.get(visit, []), before), visit

    def run(self, place: Placer | None = None) -> Walked:
        walked, visit, slot = self.walked, 0, 0
        before = self.clock.first
        while True:
            room, final = self._next(visit, before)
            date, own = place(room, self) if place and room.served else (room.date, [room.date] * len(room.served))
            if date >= self.clock.end:
                walked.beyond = date
                return walked
            if place and room.served and not (walked.services or self.course.pending):
                walked.shift = max(own) - room.date
            slot = slot if date == before else visit
            for number, day in zip(room.served, own, strict=True):
                self._serve(number, day)
                walked.services.append((number, slot, day))
            for passed in range(visit, final + 1):
                for number in self.waiting.pop(passed, []):
                    self.waiting.setdefault(passed + self.series[number].multiple, []).append(number)
                walked.dates.append(date)
            before, visit = date, final + 1
