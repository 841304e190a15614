"""Gathers each system's tasks into series that share their dates, in the plain numbers that dating visits takes."""

from dataclasses import dataclass

import numpy as np

from planner.calendar.moments import DAY
from planner.calendar.problem import CalendarProblem, VisitGrid
from planner.calendar.record import SystemGrid
from planner.calendar.solver.visits import Series, VisitWindow
from planner.common.arrays import Floats, Ints, kinds, reduce_by_key, take

NO_VISIT = 2**62
"""The first visit of a task that no calendar reaches."""


@dataclass(frozen=True)
class AllSeries:
    first_visit: Ints
    number: Ints
    """For each task, its series among those of all systems."""
    by_system: dict[int, list[Series]]
    offsets: dict[int, int]
    """The number of each system's first series."""


def system_grids(problem: CalendarProblem, grid: VisitGrid) -> dict[int, SystemGrid]:
    """Return each system's grid, with visit 0 at its last point that is not after the first working day."""
    heads = np.array([members[0] for members in problem.members.values()], dtype=np.int64)
    own, first_day = take(grid, heads), problem.working_days.first
    zero = own.count(np.full(len(heads), first_day)).astype(np.int64)
    zero[(problem.tasks.seasons.months[heads] < 12) & (own.origin > first_day) & problem.tasks.start.at_once[heads]] = 0
    step = np.where(own.timed, np.minimum(np.floor(own.base + 1e-3), DAY), 0)
    columns = (column.tolist() for column in (own.origin, zero, own.base, own.months, step))
    return dict(zip(problem.members, map(SystemGrid, *columns), strict=True))


def latest_first_service(problem: CalendarProblem) -> Floats:
    """Return each task's first limit. An undated task keeps its promised date, and gets into the horizon."""
    tasks, start = problem.tasks, problem.tasks.start
    fits = ~start.dated & (tasks.gaps.period <= max(problem.end - problem.start, problem.horizon))
    last_moment = problem.end - np.where(tasks.grid.timed, 60, 1)
    latest = np.where(fits, np.minimum(start.window.hard_max, last_moment), start.window.hard_max)
    return np.where(start.promised >= problem.working_days.first, np.minimum(latest, start.promised), latest)


def series_of(problem: CalendarProblem, first_visit: Ints) -> AllSeries:
    tasks, gaps, window, first_day = (
        problem.tasks,
        problem.tasks.gaps,
        problem.tasks.start.window,
        problem.working_days.first,
    )
    past_limit = (window.hard_max < first_day) & ~tasks.by_itself
    first_visit = np.select([tasks.by_itself, past_limit], [NO_VISIT, 0], first_visit)
    latest = np.where(tasks.by_itself, np.inf, latest_first_service(problem))
    soft_max = np.where(tasks.admissible, window.soft_max, np.inf)
    example, number = kinds(
        tasks.system,
        first_visit,
        tasks.multiple,
        tasks.routine,
        gaps.longest_months,
        gaps.shortest_months,
        np.minimum(window.hard_max, soft_max) < first_day,
        past_limit,
    )

    def least(values: Floats) -> list[float]:
        return list(reduce_by_key(np.minimum, values, number, len(example), np.inf).tolist())

    def most(values: Floats) -> list[float]:
        return list(reduce_by_key(np.maximum, values, number, len(example), -np.inf).tolist())

    soft_min = np.maximum(np.where(tasks.admissible, window.soft_min, -np.inf), window.half_period)
    openings = map(VisitWindow, most(window.hard_min), most(soft_min), least(soft_max), least(latest))
    columns = {
        "first_visit": first_visit[example].tolist(),
        "multiple": tasks.multiple[example].tolist(),
        "period": gaps.period[example].tolist(),
        "longest": least(gaps.longest),
        "longest_months": gaps.longest_months[example].tolist(),
        "margin": most(gaps.margin),
        "shortest": most(gaps.shortest),
        "shortest_months": gaps.shortest_months[example].tolist(),
        "low": most(np.maximum(np.where(tasks.admissible, gaps.low, 0), gaps.period / 2)),
        "high": least(np.where(tasks.admissible, gaps.high, np.inf)),
        "routine": tasks.routine[example].tolist(),
        "opening": list(openings),
    }
    series = list(map(Series, *(columns[name] for name in Series._fields)))
    starts = np.unique(tasks.system[example], return_index=True)[1].tolist()
    parts = zip(problem.members, starts, [*starts[1:], len(series)], strict=False)
    by_system = {system: series[head:tail] for system, head, tail in parts}
    return AllSeries(first_visit, number, by_system, dict(zip(problem.members, starts, strict=True)))
