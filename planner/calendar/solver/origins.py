"""Where each system's grid lies, and at which of its visits each task starts: whatever wastes least.

Visit 0 is on the first working day, and visit 1 at the first point of the grid after it.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.calendar import rules
from planner.calendar.moments import DAY, midnight, moments_of
from planner.calendar.problem import CalendarProblem, Tasks, VisitGrid
from planner.calendar.solver.tuning import TUNING
from planner.common.arrays import Floats, Ints, Mask, chosen, expand, groups, kinds, reduce_by_key, take

_BATCH = 100_000  # pairs of an origin and a task that are priced at once
_MADE_UP_DATE = 0.01  # the share of the usual waste, for a routine whose due date is made up
_LATE_UNDATED = 10  # times the waste of being as early; a task that nobody has dated may be long overdue
# A routine that is late, or under half its period, counts for so many that are too early: a crew would rather be early
# than late. Both are quarters, which add up without rounding.
_LATE_ROUTINE, _HALVED_ROUTINE = 1.25, 1.5
_MOST_WASTE = 100  # services. With waste capped, a multiple of this puts any broken rule above a task's waste
_LONGEST_PULL = 3 * DAY  # by which a month can be shorter than the days that stand for it
_FAR = 1e10  # seconds; an origin further away could not be written as a date


@dataclass(frozen=True)
class FirstVisits:
    """These are each task's first visit and the costs of starting there, from the gravest to the slightest."""

    visit: Floats
    date: Floats
    broken: Floats
    """Limits."""
    strained: Floats
    """Gaps that are not admissible, each by its weight."""
    waste: Floats
    distance: Floats
    """From its due date, in days."""


def _only_spread(tasks: Tasks) -> Mask:
    """Return the routines whose due date is made up. They call for no visit of their own."""
    return tasks.routine & np.isnan(tasks.start.since) & np.isinf(tasks.start.promised)


def _waste(tasks: Tasks, date: Floats, second_gap: Floats) -> Floats:
    start, period = tasks.start, tasks.gaps.period
    aim, linear = start.window.aim, tasks.held_by_limit
    early = np.maximum(np.where(linear, aim, np.minimum(aim, start.own_due)) - date, 0) / period
    late = np.maximum(date - np.maximum(aim, start.own_due), 0) / period
    cut = np.maximum(1 - second_gap / period, 0)
    waste = np.where(linear, early + cut, early**2 + cut**2) + np.where(start.dated, late**2, _LATE_UNDATED * late)
    waste = np.where(_only_spread(tasks), _MADE_UP_DATE * (early + late) ** 2, waste)
    return np.asarray(np.minimum(waste, _MOST_WASTE) * tasks.price)


def _price_first_visit(tasks: Tasks, grid: VisitGrid, first_day: float, zero: Floats, visit: Floats) -> FirstVisits:
    window, gaps, at_start = tasks.start.window, tasks.gaps, visit == 0
    on_grid = np.where(at_start, first_day, grid.at(zero + visit))
    short_month = (gaps.longest_months > 0) & (on_grid - window.hard_max <= _LONGEST_PULL) & (grid.months == 0)
    pulled = (visit == 1) & (window.hard_max > first_day) & (~tasks.start.dated | short_month)
    date = np.where(pulled, np.minimum(on_grid, window.hard_max), on_grid)
    # A service at visit 0 is followed by one at visit ``multiple``, which is less than a period later.
    second_gap = np.where(at_start, grid.at(zero + tasks.multiple) - first_day, gaps.period)
    broken = ((rules.past_limit(window, date) > 0) & ~at_start) | (rules.under_minimum(window, date) > 0)
    broken |= at_start & (first_day + second_gap < gaps.hard_min(np.full(len(date), first_day)))
    late = (rules.too_late(window, date) > 0) & ~at_start
    outside = (rules.too_early(window, date) > 0) | late
    halved = (second_gap < gaps.period / 2) | (rules.under_half_period(window, date) > 0)
    strained = (tasks.admissible & (outside | (second_gap < gaps.low))) | halved
    weight = np.where(
        tasks.routine & tasks.start.dated, np.select([halved, late], [_HALVED_ROUTINE, _LATE_ROUTINE], 1), 1
    )
    return FirstVisits(
        visit=visit,
        date=on_grid,
        broken=broken.astype(float),
        strained=strained * weight,
        waste=_waste(tasks, date, second_gap),
        distance=np.abs(date - window.aim) / DAY,
    )


def first_visits(tasks: Tasks, grid: VisitGrid, first_day: float) -> FirstVisits:
    """Choose the better of the two visits around each task's due date."""
    zero, start = grid.count(np.full(len(tasks), first_day)), tasks.start
    most = np.where(start.reckoned, np.inf, tasks.multiple)
    before = np.where(start.at_once, 0, np.clip(grid.count(start.window.aim) - zero, _only_spread(tasks), most))
    one, other = (
        _price_first_visit(tasks, grid, first_day, zero, n) for n in (before, np.where(start.at_once, 0, before + 1))
    )
    worse = (100 * (other.broken - one.broken) + 10 * (other.strained - one.strained)) * _MOST_WASTE
    return chosen(worse + other.waste - one.waste > -1e-12, one, other)


def _phase(grid: VisitGrid, first_day: float) -> Floats:
    """Return a number that is equal for origins that give the same grid, and greater where visit 1 is later."""
    days = moments_of(grid.origin).astype("datetime64[D]")
    ends_month = (days + np.timedelta64(1, "D")).astype("datetime64[M]") > days
    day_of_month = np.where(ends_month, 30, (days - days.astype("datetime64[M]")).astype(int))
    visit_one = grid.at(grid.count(np.full(len(days), first_day)) + 1)
    return np.asarray(visit_one + np.where(grid.months > 0, day_of_month / 32, 0))


def _all_candidates(tasks: Tasks, plan_start: float, first_day: float, most: int) -> tuple[Ints, Floats, Floats]:
    """List origins, each with a task of its system and a weight: the start, the tasks' own dates, then all days."""
    heads, everyone, start = np.flatnonzero(np.diff(tasks.system, prepend=-1)), np.arange(len(tasks)), tasks.start
    # Where all waste is linear, the best origin is one of the tasks' own dates.
    curved = np.bincount(tasks.system, ~tasks.held_by_limit & start.dated)[tasks.system[heads]] > 0
    base_days = tasks.grid.base[heads] / DAY
    owner, number = expand(np.where(curved, np.minimum(np.floor(base_days), most), 0).astype(np.int64))
    price, always = np.rint(tasks.price * 1e3), np.full(len(heads), 1e9)
    listed = (
        (heads, np.full(len(heads), plan_start), always),
        (heads, np.full(len(heads), first_day), always),
        (everyone, np.where(tasks.grid.months > 0, start.since, np.nan), price),
        (everyone, start.window.aim, price),
        (everyone, np.where(tasks.held_by_limit, start.window.hard_max, np.nan), price),
        (heads[owner], first_day + np.floor(number * np.maximum(base_days[owner] / most, 1)) * DAY, 0.0 * owner),
    )
    task, origin, weight = (np.concatenate(column) for column in zip(*listed, strict=True))
    near = np.abs(origin - plan_start) < _FAR
    return task[near], np.where(tasks.grid.timed[task], origin, midnight(origin))[near], weight[near]


def _candidates(tasks: Tasks, plan_start: float, first_day: float) -> tuple[Ints, Floats]:
    """Return as many distinct origins for each system as can be tried, the weightiest first."""
    most = max(TUNING.origin_trials // len(tasks), TUNING.least_origins)
    task, origin, weight = _all_candidates(tasks, plan_start, first_day, most)
    phase = _phase(replace(take(tasks.grid, task), origin=origin), first_day)
    order = np.argsort(origin, kind="stable")
    example, kind = kinds(tasks.system[task][order], phase[order])
    example, total = order[example], np.bincount(kind, weight[order])
    example = example[np.lexsort((-phase[example], -total, tasks.system[task[example]]))]
    kept = example[expand(np.bincount(tasks.system[task[example]]))[1] < most]
    return task[kept], origin[kept]


def _totals(tasks: Tasks, system: Ints, origin: Floats, first_day: float, vehicles: bool) -> Floats:
    """Return the broken limits, strained gaps, waste and distance that each origin gives its system.

    They are whole numbers or quarters, which add up to the same in any order of the rows.
    """
    head, size = np.searchsorted(tasks.system, system), np.bincount(tasks.system)[system]
    totals = np.zeros((4, len(origin)))
    for batch in groups(np.cumsum(size) // _BATCH):
        owner, place = expand(size[batch])
        tried = take(tasks, head[batch][owner] + place)
        found = first_visits(tried, replace(tried.grid, origin=origin[batch][owner]), first_day)
        costs = found.broken, found.strained, np.rint(found.waste * 1e7), np.rint(np.minimum(found.distance, 1e4) * 24)
        totals[:, batch] = [np.bincount(owner, cost) for cost in costs]
        if vehicles:  # coming in at visit 0 without need wastes as much as the dearest task that is left for visit 1
            comes_in, must = (np.bincount(owner, rows) > 0 for rows in (found.visit == 0, tried.start.at_once))
            dearest = reduce_by_key(np.maximum, tried.price * (found.visit == 1), owner, len(batch), 0.0)
            totals[2, batch] += np.rint(dearest * 1e7) * (comes_in & ~must)
    return totals


def best_origins(problem: CalendarProblem) -> VisitGrid:
    """Return for each task its system's grid. That of a system whose tasks are all new stays at the start."""
    tasks, start, first_day = problem.tasks, problem.tasks.start, problem.working_days.first
    if not len(telling := np.flatnonzero((start.dated | (start.since != problem.start)) & ~tasks.by_itself)):
        return tasks.grid
    some = take(tasks, telling)
    task, origin = _candidates(some, problem.start, first_day)
    system = some.system[task]
    totals = _totals(some, system, origin, first_day, problem.vehicles)
    phase = _phase(replace(take(some.grid, task), origin=origin), first_day)
    order = np.lexsort((-phase, *totals[::-1], system))
    best = order[np.flatnonzero(np.diff(system[order], prepend=-1))]
    origins = np.full(tasks.system[-1] + 1, problem.start)
    origins[system[best]] = origin[best]
    awaits_season = (tasks.seasons.months < 12) & start.at_once & (start.since > first_day)
    return replace(tasks.grid, origin=np.where(awaits_season, start.since, origins[tasks.system]))
