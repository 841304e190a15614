"""Where each system's grid lies, and at which of its visits each asset starts: whatever wastes least.

Visit 0 is on the first working day, and visit 1 at the first point of the grid after it.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.calendar.clock import DAY, Clock, Grid, midnight, moments_of
from planner.calendar.tasks import Tasks
from planner.common.arrays import Floats, Ints, Mask, expand, groups, kinds, reduced, take

_TRIALS, _BATCH = 2_000_000, 100_000  # pairs of an origin and an asset
_LEAST_ORIGINS = 12
_OF_NO_DATE = 0.01
_LONGEST_PULL = 3 * DAY  # by which a month can be shorter than the days that stand for it


@dataclass(frozen=True)
class Start:
    """Each asset's first visit and what that costs, the gravest first."""

    visit: Floats
    broken: Floats
    """Limits."""
    strained: Floats
    """Gaps that are not admissible."""
    waste: Floats
    distance: Floats
    """From its due date, in days."""


def _only_spread(tasks: Tasks) -> Mask:
    """Routines whose due date is made up. They call for no visit of their own."""
    return tasks.routine & np.isnan(tasks.since) & np.isinf(tasks.promised)


def _priced(tasks: Tasks, grid: Grid, clock: Clock, zero: Floats, visit: Floats) -> Start:
    window, period = tasks.window, tasks.period
    date = np.where(visit > 0, grid.at(zero + visit), clock.first)
    pulled = (date > window.latest) & (visit == 1) & (window.latest > clock.first)
    pulled &= ~tasks.dated | (
        (tasks.gaps.longest_months > 0) & (date - window.latest <= _LONGEST_PULL) & (grid.months == 0)
    )
    date = np.where(pulled, window.latest, date)
    early = np.maximum(np.where(tasks.linear, tasks.due, np.minimum(tasks.due, tasks.ideal)) - date, 0) / period
    late = np.maximum(date - np.maximum(tasks.due, tasks.ideal), 0) / period
    # A service at visit 0 is followed by one at visit ``multiple``, which is less than a period later.
    second = np.where(visit > 0, period, grid.at(zero + tasks.multiple) - clock.first)
    cut = np.maximum(1 - second / period, 0)
    broken = ((date > window.latest) & (visit > 0)) | (date < window.earliest)
    broken |= (visit == 0) & (clock.first + second < tasks.gaps.earliest(np.full(len(date), clock.first)))
    strained = (date < window.soonest) | ((date > window.ripest) & (visit > 0)) | (second < tasks.soft_low)
    waste = np.where(tasks.linear, early + cut, early**2 + cut**2) + np.where(tasks.dated, late**2, 10 * late)
    waste = np.where(_only_spread(tasks), _OF_NO_DATE * (early + late) ** 2, waste)
    return Start(
        visit,
        broken.astype(float),
        strained.astype(float),
        np.minimum(waste, 100) * tasks.weight,
        np.abs(date - tasks.due) / DAY,
    )


def first_visits(tasks: Tasks, grid: Grid, clock: Clock) -> Start:
    """The better of the two visits around each asset's due date."""
    zero = grid.count(np.full(len(tasks.row), clock.first))
    most = np.where(tasks.reckoned, np.inf, tasks.multiple)
    before = np.where(tasks.at_once, 0, np.clip(grid.count(tasks.due) - zero, _only_spread(tasks), most))
    one, other = (
        _priced(tasks, grid, clock, zero, visit) for visit in (before, np.where(tasks.at_once, 0, before + 1))
    )
    keep = 1e4 * (other.broken - one.broken) + 1e3 * (other.strained - one.strained) + other.waste - one.waste > -1e-12
    return Start(*(np.where(keep, a, b) for a, b in zip(vars(one).values(), vars(other).values(), strict=True)))


def _phase(grid: Grid, clock: Clock) -> Floats:
    """Equal for origins that give the same grid, and greater where visit 1 is later."""
    days = moments_of(grid.origin).astype("datetime64[D]")
    day = np.where(
        (days + np.timedelta64(1, "D")).astype("datetime64[M]") > days,
        30,
        (days - days.astype("datetime64[M]")).astype(int),
    )
    return np.asarray(grid.at(grid.count(np.full(len(days), clock.first)) + 1) + np.where(grid.months > 0, day / 32, 0))


def _candidates(tasks: Tasks, clock: Clock) -> tuple[Ints, Floats]:
    """Origins to try, each with a task of its system: the assets' own dates, the weightiest first, then all days."""
    heads, everyone = np.flatnonzero(np.diff(tasks.system, prepend=-1)), np.arange(len(tasks.row))
    most = max(_TRIALS // len(everyone), _LEAST_ORIGINS)
    curved = np.bincount(tasks.system, ~tasks.linear & tasks.dated)[tasks.system[heads]] > 0
    owner, day = expand(np.where(curved, np.minimum(tasks.grid.base[heads] // DAY, most), 0).astype(np.int64))
    stride = np.maximum(tasks.grid.base[heads][owner] / DAY / most, 1)
    task = np.concatenate([heads, heads, everyone, everyone, everyone, heads[owner]])
    own = (
        np.where(tasks.grid.months > 0, tasks.since, np.nan),
        tasks.due,
        np.where(tasks.linear, tasks.window.latest, np.nan),
    )
    origin = np.concatenate(
        [
            np.full(len(heads), clock.start),
            np.full(len(heads), clock.first),
            *own,
            clock.first + np.floor(day * stride) * DAY,
        ]
    )
    weight = np.concatenate([np.full(2 * len(heads), 1e9), *[np.rint(tasks.weight * 1e3)] * 3, np.zeros(len(owner))])
    near = np.abs(origin - clock.start) < 1e10
    task, origin, weight = task[near], origin[near], weight[near]
    origin = np.where(tasks.grid.timed[task], origin, midnight(origin))
    phase = _phase(replace(take(tasks.grid, task), origin=origin), clock)
    order = np.argsort(origin, kind="stable")
    example, kind = kinds(tasks.system[task][order], phase[order])
    example, weight = order[example], np.bincount(kind, weight[order])
    example = example[np.lexsort((-phase[example], -weight, tasks.system[task[example]]))]
    kept = example[expand(np.bincount(tasks.system[task[example]]))[1] < most]
    return task[kept], origin[kept]


def origins(tasks: Tasks, clock: Clock, vehicles: bool) -> Grid:
    """For each task, its system's grid. That of a system whose assets are all new stays at the start.

    With ``vehicles``, coming in at visit 0 without need wastes as much as the dearest task that is left for visit 1.
    """
    telling = np.flatnonzero(tasks.dated | (tasks.since != clock.start))
    if not len(telling):
        return tasks.grid
    some = take(tasks, telling)
    task, origin = _candidates(some, clock)
    system = some.system[task]
    head, size = np.searchsorted(some.system, system), np.bincount(some.system)[system]
    totals = np.zeros((4, len(origin)))
    for batch in groups(np.cumsum(size) // _BATCH):
        owner, place = expand(size[batch])
        tried = take(some, head[batch][owner] + place)
        found = first_visits(tried, replace(tried.grid, origin=origin[batch][owner]), clock)
        # Whole numbers add up to the same in any order of the rows.
        costs = found.broken, found.strained, np.rint(found.waste * 1e7), np.rint(np.minimum(found.distance, 1e4) * 24)
        totals[:, batch] = [np.bincount(owner, cost) for cost in costs]
        if vehicles:
            needless, forced = (np.bincount(owner, rows) > 0 for rows in (found.visit == 0, tried.at_once))
            dearest = reduced(np.maximum, tried.weight * (found.visit == 1), owner, len(batch), 0.0)
            totals[2, batch] += np.rint(dearest * 1e7) * (needless & ~forced)
    phase = _phase(replace(take(some.grid, task), origin=origin), clock)
    order = np.lexsort((-phase, *totals[::-1], system))
    best = order[np.flatnonzero(np.diff(system[order], prepend=-1))]
    chosen = np.full(tasks.system[-1] + 1, clock.start)
    chosen[system[best]] = origin[best]
    waiting = (tasks.seasons.months < 12) & tasks.at_once & (tasks.since > clock.first)
    return replace(tasks.grid, origin=np.where(waiting, tasks.since, chosen[tasks.system]))
