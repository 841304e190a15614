"""Moves whole grids by a few days, so that systems do not all come in together."""

from collections.abc import Callable, Mapping

import numpy as np

from planner.calendar import rules
from planner.calendar.moments import DAY, midnight
from planner.calendar.problem import CalendarProblem
from planner.calendar.solver.series import AllSeries
from planner.calendar.solver.tuning import TUNING
from planner.calendar.solver.visits import DatedVisits, Series
from planner.common.arrays import Floats, Ints

_WEEK = 7 * DAY


class Stagger:
    """This books systems one after another, and moves each grid to the nearest place where it overloads no day."""

    def __init__(self, problem: CalendarProblem, series: AllSeries, visits: Mapping[int, DatedVisits]) -> None:
        self.problem, self.series, self.visits, tasks = problem, series, dict(visits), problem.tasks
        crews, count = len(problem.capacity.crews), series.number.max() + 1
        labour = tasks.labour if tasks.labour.any() or problem.capacity.limited else np.ones(len(tasks))
        by_crew = np.bincount(tasks.crew * count + series.number, labour, crews * count).reshape(crews, count)
        self.labour: Floats = np.vstack([by_crew.sum(axis=0), by_crew[1:]])
        self.hours = problem.capacity.hours if problem.capacity.limited else self._even_share()
        self.booked, self.crowd = np.zeros(self.hours.shape), np.zeros(self.hours.shape[1], dtype=np.int64)

    def _needs(self, system: int, dated: DatedVisits) -> tuple[Floats, Floats]:
        """Return the days with work, and the hours that each crew needs on them."""
        number, _, date = np.array(dated.services).reshape(-1, 3).T
        days, place = np.unique(midnight(date), return_inverse=True)
        labour = self.labour[:, number.astype(np.int64) + self.series.offsets[system]]
        return days, np.array([np.bincount(place, hours, len(days)) for hours in labour], dtype=float)

    def _even_share(self) -> Floats:
        """Make up a capacity, a little above what a day of the busiest stretch of one base period needs."""
        problem, days = self.problem, self.problem.working_days
        length = max(float(np.median(problem.tasks.grid.base)), _WEEK)
        edges = problem.start + length * np.arange(1, int((problem.end - problem.start) / length))
        dates, hours = (
            np.concatenate(part, axis=-1)
            for part in zip(*map(self._needs, self.visits, self.visits.values()), strict=True)
        )
        working = days.days[days.flags & (days.days >= problem.start) & (days.days < problem.end)]
        work, room = (
            np.bincount(np.searchsorted(edges, moments), weights, len(edges) + 1)
            for moments, weights in ((dates, hours[0]), (working, None))
        )
        return np.full_like(problem.capacity.hours, TUNING.spread_above_mean * (work / np.maximum(room, 1)).max())

    def _shifts(self, series: list[Series], dated: DatedVisits, base: float) -> Floats:
        """List the shifts that keep every first service in its window: the nearest first, and of two the later."""
        most = min(int(base / DAY) - 1, TUNING.longest_stagger) * DAY
        earliest, latest, first_dates = -most, most, {number: date for number, _, date in reversed(dated.services)}
        for number, date in first_dates.items():
            window = series[number].opening
            if series[number].first_visit:
                earliest = max(
                    earliest, max(window.hard_min, window.soft_min, self.problem.working_days.first + DAY) - date
                )
                latest = min(latest, min(window.hard_max, window.soft_max) - date)
            else:  # visit 0 stays, so the gap after it changes
                earliest, latest = max(earliest, series[number].low - series[number].period), 0.0
        shifts = np.arange(np.ceil(min(earliest, 0) / DAY), np.floor(max(latest, 0) / DAY) + 1) * DAY
        return np.asarray(shifts[np.lexsort((-shifts, np.abs(shifts)))])

    def _overload(self, day: Ints, needs: Floats) -> Floats:
        """Return what these needs add to the overload, for each column of days."""
        booked, hours, needs = self.booked[:, day], self.hours[:, day], needs[:, :, None]
        added = np.minimum(rules.over_hours(booked + needs, hours), needs)
        if not self.problem.capacity.limited:  # an empty day takes any visit
            added = np.minimum(added, booked)
        crowded = np.minimum(rules.over_bays(self.crowd[day] + 1, self.problem.capacity.bays[day]), 1)
        return np.asarray((added.sum(axis=0) + crowded * np.maximum(needs[0], 1)).sum(axis=0).round(6))

    def book(self, system: int, shifted: Callable[[int, float], DatedVisits]) -> None:
        """Book a system, after asking ``shifted`` for its visits on a moved grid if that is freer."""
        problem, tasks, head = self.problem, self.problem.tasks, self.problem.members[system][0]
        dates, needs = self._needs(system, self.visits[system])
        movable = not tasks.grid.timed[head] and tasks.seasons.months[head] == 12
        if movable and self._overload(problem.day_numbers(dates)[:, None], needs)[0]:
            shifts = self._shifts(self.series.by_system[system], self.visits[system], tasks.grid.base[head])
            moved = problem.working_days.on_or_before(
                dates[:, None] + shifts * (dates > problem.working_days.first)[:, None]
            )
            if shift := shifts[self._overload(np.maximum(problem.day_numbers(moved), 0), needs).argmin()]:
                self.visits[system] = shifted(system, float(shift))
                dates, needs = self._needs(system, self.visits[system])
        self.booked[:, problem.day_numbers(dates)] += needs
        self.crowd[problem.day_numbers(dates)] += 1
