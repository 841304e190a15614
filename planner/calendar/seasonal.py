"""A calendar that holds visits only in a season. At each opening every task is served, and the grid starts again."""

from collections.abc import Sequence
from math import inf

from planner.calendar.clock import DAY, Clock, months_later
from planner.calendar.walk import Course, Room, Series, Walk

_TRIED = 60  # visits; beyond the least that must merge at an opening
_MOST_MERGED = 2_000


class SeasonalWalk(Walk):
    """The visits that a closed season swallows merge at its next opening, so each task keeps its multiple."""

    def __init__(self, series: Sequence[Series], course: Course, clock: Clock, season: tuple[float, float]) -> None:
        super().__init__(series, course._replace(pending=tuple(d for d in course.pending if d < season[1])), clock)
        self.opening, self.close = season
        self.tight = False
        for number, one in enumerate(series):
            self._rest(number, one.latest, one.ripest)

    def _rest(self, number: int, limit: float, ripe: float) -> None:
        """What runs out after the close asks for nothing."""
        earliest, soonest, ripest, widest = self.bounds[number]
        self.deadlines[number] = self.deadlines[number] if limit < self.close else inf
        self.bounds[number] = (
            earliest,
            soonest,
            ripest if ripe < self.close else inf,
            widest if ripe < self.close else inf,
        )

    def _serve(self, number: int, date: float) -> None:
        super()._serve(number, date)
        self._rest(number, self.series[number].limit(date), date + self.series[number].high)

    def _target(self, visit: int, served: list[int], before: float) -> float:
        if (aim := self.course.aim(visit) + self.walked.shift) >= self.close:
            return aim
        target = super()._target(visit, served, before)
        return max(target if target < self.close else self.clock.back(aim, self.step), self.clock.forward(self.opening))

    def _reopened(self, visit: int) -> tuple[Room, int]:
        self.opening, self.close = (months_later(day, 12) for day in (self.opening, self.close))
        date, turns = self.clock.forward(self.opening), {n: turn for turn, due in self.waiting.items() for n in due}
        least = min(max(turns.values()), visit + _MOST_MERGED)
        final = min(
            range(least, least + _TRIED),
            key=lambda last: sum(
                (last - turn) % self.series[n].multiple / self.series[n].multiple for n, turn in turns.items()
            ),
        )
        self.course = self.course._replace(origin=self.opening - self.walked.shift, zero=-final, pending=())
        for number, one in enumerate(self.series):
            self.deadlines[number] = self.clock.back(min(one.limit(self.opening), self.close - DAY), self.step)
            self.bounds[number] = date, date, min(self.opening + one.high, self.close), inf
        return Room(
            date, date, date, min(bound[2] for bound in self.bounds), max(min(self.deadlines), date), sorted(turns)
        ), final

    def _next(self, visit: int, before: float) -> tuple[Room, int]:
        room, final = super()._next(visit, before)
        if room.date >= self.close:
            return self._reopened(visit)
        return room._replace(earliest=max(room.earliest, self.opening), latest=min(room.latest, self.close - 1)), final


def walk_of(series: Sequence[Series], course: Course, clock: Clock) -> Walk:
    return SeasonalWalk(series, course, clock, course.season) if course.season else Walk(series, course, clock)
