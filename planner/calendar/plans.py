"""Each system's series and grid, in the plain numbers that a walk takes."""

from dataclasses import dataclass

import numpy as np

from planner.calendar.clock import DAY, Clock, Grid
from planner.calendar.tasks import Tasks
from planner.calendar.walk import Course, Series
from planner.common.arrays import Floats, Ints, kinds, reduced, take


@dataclass(frozen=True)
class Plans:
    tasks: Tasks
    grid: Grid
    first: Ints
    series_of: Ints
    """For each task, a position among all systems' series."""
    series: dict[int, list[Series]]
    offsets: dict[int, int]
    """The position of each system's first series."""
    courses: dict[int, Course]


def plans_of(
    tasks: Tasks, grid: Grid, first: Ints, clock: Clock, kept: dict[int, Course], apart: Ints | None = None
) -> Plans:
    """``kept`` are the courses that go on from a previous plan. Tasks that differ in ``apart`` are never one series."""
    gaps, window = tasks.gaps, tasks.window
    first = np.where(window.latest < clock.first, 0, first)
    keys = [
        tasks.system,
        first,
        tasks.multiple,
        gaps.longest_months,
        gaps.shortest_months,
        np.minimum(window.latest, window.ripest) < clock.first,
        window.latest < clock.first,
    ]
    example, number = kinds(*keys) if apart is None else kinds(tasks.system, apart)

    def least(values: Floats) -> Floats:
        return reduced(np.minimum, values, number, len(example), np.inf)

    def most(values: Floats) -> Floats:
        return reduced(np.maximum, values, number, len(example), -np.inf)

    # An undated task whose period is no longer than the horizon is served in it.
    inside = ~tasks.dated & (tasks.period <= max(clock.end - clock.start, clock.horizon))
    latest = np.where(inside, np.minimum(window.latest, clock.end - np.where(grid.timed, 60, 1)), window.latest)
    latest = np.where(tasks.promised >= clock.first, np.minimum(latest, tasks.promised), latest)
    columns = (
        first[example],
        tasks.multiple[example],
        tasks.period[example],
        least(gaps.longest),
        gaps.longest_months[example],
        most(gaps.shortest),
        gaps.shortest_months[example],
        most(tasks.soft_low),
        least(np.where(tasks.admissible, gaps.high, np.inf)),
        most(window.earliest),
        most(window.soonest),
        least(window.ripest),
        least(latest),
        least(np.minimum(tasks.due, latest)),
    )
    series = list(map(Series._make, zip(*(column.tolist() for column in columns), strict=True)))
    systems, starts = np.unique(tasks.system[example], return_index=True)
    own = take(grid, example[starts])
    zero = own.count(np.full(len(starts), clock.first)).astype(np.int64)
    parts = own.origin, own.base, own.months, zero, np.where(own.timed, np.minimum(np.floor(own.base + 1e-3), DAY), 0)
    courses = (Course(*values) for values in zip(*(part.tolist() for part in parts), strict=True))
    edges = [*starts.tolist(), len(series)]
    return Plans(
        tasks,
        grid,
        first,
        number,
        {system: series[edges[n] : edges[n + 1]] for n, system in enumerate(systems.tolist())},
        dict(zip(systems.tolist(), edges, strict=False)),
        dict(zip(systems.tolist(), courses, strict=True)) | kept,
    )
