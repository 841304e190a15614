"""A calendar of all systems, as flat tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from planner.calendar.problem import CalendarProblem, Tasks
from planner.common.arrays import Floats, Ints, Mask, expand, joined, take


@dataclass(frozen=True)
class SystemGrid:
    """This is one system's grid, on which visit j aims at ``zero`` + j base periods from the origin."""

    origin: float
    zero: int
    base: float
    months: int
    step: float
    """By which a visit with a time of day moves; 0 if visits have none."""


@dataclass(frozen=True)
class NumberedVisits:
    """These are all the visits of one system, with work or without."""

    grid: SystemGrid
    dates: Floats
    exact: bool = True
    """Every service is on the date of its visit, at ``dates[first_visit::multiple]``."""


@dataclass(frozen=True)
class Turns:
    """A turn is one service of a series of tasks that share their dates. This table is by series and date."""

    series: Ints
    visit: Ints
    """The number of its visit in its system, or -1 until it has one."""
    date: Floats
    listed: Mask
    """False where a larger service stands in for it."""


@dataclass(frozen=True)
class Levelled:
    """This gives the labour hours of a system's busiest visit, before levelling and after."""

    peak_before: float
    peak: float
    lower_bound: float
    variables: int
    """The size of the integer program that was solved, or 0."""


@dataclass(frozen=True)
class Shifts:
    """Shifts spread the labour of a task whose services each take several days."""

    service: Floats
    """The date of the service that each shift belongs to."""
    date: Floats
    hours: Floats


@dataclass(frozen=True)
class Obeyed:
    """This records one service that was moved or skipped at the user's word."""

    task: int
    was: float
    now: float | None
    """None for a skip."""

    @property
    def date(self) -> float:
        """Return its place among the task's dates, which a skipped service keeps."""
        return self.was if self.now is None else self.now


@dataclass(frozen=True)
class Calendar:
    """A calendar holds the dates of all systems. Its arrays are in the order of the problem's tasks."""

    problem: CalendarProblem
    series: Ints
    """Tasks with the same number have the same dates."""
    first_visit: Ints
    after_horizon: Floats
    """The first service of a task that has none in the horizon."""
    turns: Turns
    visits: dict[int, NumberedVisits]
    levelled: dict[int, Levelled] = field(default_factory=dict)
    shifts: dict[int, Shifts] = field(default_factory=dict)
    obeyed: list[Obeyed] = field(default_factory=list)

    @property
    def tasks(self) -> Tasks:
        return self.problem.tasks

    @cached_property
    def _edges(self) -> Ints:
        return np.searchsorted(self.turns.series, np.arange(self.series.max(initial=-1) + 2))

    def with_dates(self, dates: Mapping[int, Floats]) -> "Calendar":
        """Return the calendar with other dates for these tasks. Each becomes a series of its own, not yet numbered."""
        if not dates:
            return self
        series, own = self.series.copy(), self.series.max() + 1 + np.arange(len(dates))
        series[list(dates)] = own
        date = np.concatenate(list(dates.values()))
        added = Turns(np.repeat(own, list(map(len, dates.values()))), np.full(len(date), -1), date, date > -np.inf)
        turns = joined([take(self.turns, np.isin(self.turns.series, series)), added])
        used, series = np.unique(series, return_inverse=True)
        return replace(self, series=series, turns=replace(turns, series=np.searchsorted(used, turns.series)))

    def all_dates(self) -> list[Floats]:
        """Return every task's dates, listed or not."""
        by_series = [self.turns.date[head:tail] for head, tail in pairwise(self._edges.tolist())]
        return [by_series[series] for series in self.series.tolist()]

    def turns_of(self, tasks: Ints) -> tuple[Ints, Ints]:
        """Return each service of these tasks as its task and its position among the turns."""
        head, tail = self._edges[self.series[tasks]], self._edges[self.series[tasks] + 1]
        owner, place = expand(tail - head)
        return tasks[owner], head[owner] + place

    @cached_property
    def first_date(self) -> Floats:
        """Return each task's first date, listed or not."""
        head, tail = self._edges[self.series], self._edges[self.series + 1]
        return np.where(tail > head, np.append(self.turns.date, np.nan)[head], self.after_horizon)

    @cached_property
    def next_service(self) -> Floats:
        """Return each task's first listed date, or for one that has none, its first date."""
        series, date = self.turns.series[self.turns.listed], self.turns.date[self.turns.listed]
        head = np.searchsorted(series, self.series)
        return np.where(np.append(series, -1)[head] == self.series, np.append(date, np.nan)[head], self.first_date)
