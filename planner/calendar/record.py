"""The dated calendar of all systems, as flat tables."""

from dataclasses import dataclass, field

import numpy as np

from planner.calendar.clock import Clock, Grid, later, midnight, moments_of, seconds_of
from planner.calendar.levelling import Levelled
from planner.calendar.plans import Plans
from planner.calendar.tasks import Tasks
from planner.calendar.walk import Course, Walked
from planner.common.arrays import Floats, Ints, take
from planner.common.problems import Cure
from planner.common.working_days import WorkingDays


@dataclass(frozen=True)
class VisitDates:
    """Every visit in the horizon, with work or without, system after system."""

    system: Ints
    number: Ints
    date: Floats


@dataclass(frozen=True)
class Turns:
    """Each time that a series is served, by series and date. ``visit`` is a position among all visits."""

    series: Ints
    visit: Ints
    date: Floats


@dataclass(frozen=True)
class Drawn:
    """A service that takes several days, with its hours on each."""

    series: int
    date: float
    hours: list[tuple[float, float]]


@dataclass(frozen=True)
class Calendar:
    """Arrays follow ``tasks``. Moments are seconds, as in ``clock``."""

    clock: Clock
    tasks: Tasks
    grid: Grid
    first: Ints
    series: Ints
    """Tasks with the same number have the same dates."""
    next_service: Floats
    visits: VisitDates
    turns: Turns
    courses: dict[int, Course]
    """Each system's grid, for the next plan to go on with."""
    levelled: dict[int, Levelled] = field(default_factory=dict)
    gone: dict[int, int] = field(default_factory=dict)
    """By how much each continued system's visits were renumbered."""
    drawn: list[Drawn] = field(default_factory=list)
    crowded_out: frozenset[int] = frozenset()
    """The systems that gave way to others."""
    enough: tuple[Cure, ...] = ()
    """Where the work does not fit, the least that was found to make it."""


def _next_services(plans: Plans, walks: dict[int, Walked], days: WorkingDays) -> Floats:
    """For assets that start beyond the horizon: as far from the first visit past it as the grid has them."""
    tasks, grid, first = plans.tasks, plans.grid, plans.first
    size, beyond, zero = np.zeros((3, max(walks) + 1))
    for system, walked in walks.items():
        size[system], beyond[system], zero[system] = len(walked.dates), walked.beyond, plans.courses[system].zero
    size, beyond, zero = size[tasks.system], beyond[tasks.system], zero[tasks.system]
    past = grid.at(zero + size)
    drift = np.where(
        seconds_of(days.moved(moments_of(past).astype("datetime64[D]"))) == midnight(beyond),
        0,
        np.minimum(beyond - past, 0),
    )
    wanted = np.minimum(grid.at(zero + first) + drift, np.minimum(tasks.window.latest, tasks.promised))
    working = seconds_of(days.moved(moments_of(wanted).astype("datetime64[D]"))) + np.where(
        grid.timed, wanted - midnight(wanted), 0
    )
    upcoming = np.where(first == size, beyond, np.maximum(working, beyond))
    if len(rows := np.flatnonzero(tasks.seasons.months < 12)):  # none waits past an opening
        seasons = take(tasks.seasons, rows)
        this, own = (
            seconds_of(seasons.opening(moments_of(when[rows])))
            for when in (np.full(len(first), seconds_of(days.end) - 1), upcoming)
        )
        again = later(this, np.zeros(len(rows)), 12 * (this < seconds_of(days.end)))
        upcoming[rows] = np.where(own >= again, np.maximum(again, beyond[rows]), upcoming[rows])
    return upcoming


def _gathered(plans: Plans, walks: dict[int, Walked]) -> tuple[VisitDates, Turns]:
    sizes, counts = (
        np.array([len(getattr(walked, part)) for walked in walks.values()], dtype=np.int64)
        for part in ("dates", "services")
    )
    starts = np.cumsum(sizes) - sizes
    visits = VisitDates(
        np.repeat(np.array(list(walks), dtype=np.int64), sizes),
        np.arange(sizes.sum()) - np.repeat(starts, sizes),
        np.array([date for walked in walks.values() for date in walked.dates]),
    )
    series, visit, date = np.array([each for walked in walks.values() for each in walked.services]).reshape(-1, 3).T
    series = series.astype(np.int64) + np.repeat(
        np.array([plans.offsets[system] for system in walks], dtype=np.int64), counts
    )
    order = np.argsort(series, kind="stable")
    return visits, Turns(series[order], (visit.astype(np.int64) + np.repeat(starts, counts))[order], date[order])


def calendar_of(plans: Plans, walks: dict[int, Walked], days: WorkingDays, clock: Clock) -> Calendar:
    visits, turns = _gathered(plans, walks)
    upcoming = _next_services(plans, walks, days) if walks else np.empty(0)
    head = np.searchsorted(turns.series, plans.series_of)
    served = np.append(turns.series, -1)[head] == plans.series_of
    upcoming[served] = turns.date[head[served]]
    courses = {n: course._replace(origin=course.origin + walks[n].shift) for n, course in plans.courses.items()}
    return Calendar(clock, plans.tasks, plans.grid, plans.first, plans.series_of, upcoming, visits, turns, courses)
