"""Starts tasks at earlier visits where a stretch of weeks holds more work than the workshop can do in it."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np

from planner.calendar.clock import DAY, Clock
from planner.calendar.plans import Plans
from planner.calendar.walk import Series, Walked
from planner.calendar.workshop import Job
from planner.common.arrays import Floats


def soonest_visit(series: Series, dates: Sequence[float]) -> int:
    """The first visit at which a series may start."""
    return min(
        max(bisect_left(dates, max(series.earliest, series.soonest)), series.first - series.multiple + 1, 1),
        series.first,
    )


class Stretches:
    """The horizon cut into base periods, within which visits can move. ``load`` is by resource and stretch."""

    def __init__(
        self, plans: Plans, walks: Mapping[int, Walked], jobs: Mapping[int, list[Job]], size: int, clock: Clock
    ) -> None:
        self.plans, self.walks, self.jobs = plans, walks, jobs
        length = max(median(course.base for course in plans.courses.values()), 7 * DAY)
        edges = clock.start + length * np.arange(1, int((clock.end - clock.start) / length))
        days = [date for date in clock.working_days if date < clock.end]
        self.days: Floats = np.maximum(np.bincount(np.searchsorted(edges, days), minlength=len(edges) + 1), 1).astype(
            float
        )
        self.of_visit: dict[int, list[int]] = {
            system: np.searchsorted(edges, walked.dates).tolist() for system, walked in walks.items()
        }
        self.load = [[0.0] * len(self.days) for _ in range(size)]
        for system, walked in walks.items():
            for series, visit, _ in walked.services:
                self._add(jobs[system][series], [self.of_visit[system][visit]], 1)

    def _add(self, job: Job, stretches: Sequence[int], sign: int) -> None:
        for resource in {0, job.crew}:
            for stretch in stretches:
                self.load[resource][stretch] += sign * job.hours

    @property
    def daily(self) -> Floats:
        return np.array(self.load) / self.days

    def smoothed(self, limits: Sequence[float], order: Sequence[int]) -> dict[int, list[Series]]:
        """Each system's series, with as few moves as keep every stretch within these hours a day."""
        room, found = (
            (np.array(limits)[:, None] * self.days).tolist(),
            {system: list(self.plans.series[system]) for system in order},
        )
        rarest_first = sorted(
            (
                (system, number)
                for system in order
                for number, series in enumerate(found[system])
                if series.multiple > 1
            ),
            key=lambda pair: -found[pair[0]][pair[1]].multiple,
        )
        for system, number in rarest_first:
            series, job, visits = found[system][number], self.jobs[system][number], self.of_visit[system]

            def over(stretches: Sequence[int], job: Job = job) -> bool:
                return any(self.load[r][stretch] > room[r][stretch] for r in {0, job.crew} for stretch in stretches)

            if not job.hours or not over(stretches := visits[series.first :: series.multiple]):
                continue
            self._add(job, stretches, -1)
            for first in range(series.first - 1, soonest_visit(series, self.walks[system].dates) - 1, -1):
                self._add(job, other := visits[first :: series.multiple], 1)
                if not over(other):
                    found[system][number] = series._replace(first=first)
                    break
                self._add(job, other, -1)
            else:
                self._add(job, stretches, 1)
        return found
