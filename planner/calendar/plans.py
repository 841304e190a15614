"""Each system's series and grid, in the plain numbers that a walk takes."""

from dataclasses import dataclass

import numpy as np

from planner.calendar.clock import DAY, Clock, Grid, moments_of, months_later, seconds_of
from planner.calendar.tasks import Tasks
from planner.calendar.walk import Course, Series
from planner.common.arrays import Floats, Ints, kinds, reduced, take
from planner.common.seasons import Seasons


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


def _in_season(course: Course, season: Seasons, clock: Clock) -> Course:
    opening = float(seconds_of(season.opening(moments_of(np.array([clock.first]))))[0])
    if opening > clock.first and not course.pending:
        course = course._replace(origin=opening, zero=0, pending=(opening,))
    return course._replace(season=(opening, months_later(opening, int(season.months[0]))))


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
        tasks.routine,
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
        tasks.routine[example],
    )
    series = list(map(Series._make, zip(*(column.tolist() for column in columns), strict=True)))
    systems, starts = np.unique(tasks.system[example], return_index=True)
    own = take(grid, example[starts])
    zero = own.count(np.full(len(starts), clock.first)).astype(np.int64)
    parts = own.origin, own.base, own.months, zero, np.where(own.timed, np.minimum(np.floor(own.base + 1e-3), DAY), 0)
    fresh = (Course(*values) for values in zip(*(part.tolist() for part in parts), strict=True))
    courses = dict(zip(systems.tolist(), fresh, strict=True)) | kept
    for task in example[starts][tasks.seasons.months[example[starts]] < 12].tolist():
        system = int(tasks.system[task])
        courses[system] = _in_season(courses[system], take(tasks.seasons, np.array([task])), clock)
    edges = [*starts.tolist(), len(series)]
    return Plans(
        tasks,
        grid,
        first,
        number,
        {system: series[edges[n] : edges[n + 1]] for n, system in enumerate(systems.tolist())},
        dict(zip(systems.tolist(), edges, strict=False)),
        courses,
    )
