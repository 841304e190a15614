"""Shares the working days among the systems: within --crew-hours and --bays, or else just evenly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.calendar.clock import Clock
from planner.calendar.packing import Demand, Packing, packed
from planner.calendar.plans import Plans
from planner.calendar.walk import Walked
from planner.calendar.workshop import Booking, Capacity, Job
from planner.common.arrays import Ints, reduced
from planner.common.problems import Cure
from planner.periods.optima import Optima
from planner.settings import Settings
from planner.sheets.names import name_key

_ROUNDS = 5


@dataclass(frozen=True)
class Shared:
    plans: Plans
    bookings: dict[int, Booking]
    enough: tuple[Cure, ...]
    """Where the work does not fit, the least that was found to make it."""


def limits_of(settings: Settings) -> tuple[list[str], Capacity]:
    """The name of each resource, '' being all labour, and their limits."""
    hours = {"": math.inf} | dict(settings.crew_hours)
    return list(hours), Capacity(tuple(hours.values()), settings.bays or math.inf)


def resources_of(crews: np.ndarray, names: list[str]) -> Ints:
    numbers = {name_key(name): number for number, name in enumerate(names)}
    known = {crew: numbers.get(name_key(crew), 0) for crew in set(crews.tolist())}
    return np.array([known[crew] for crew in crews.tolist()], dtype=np.int64)


def _demand(optima: Optima, plans: Plans, walks: dict[int, Walked], rank: Ints, clock: Clock) -> Demand:
    tasks, order = plans.tasks, np.argsort(plans.series_of)
    crews = resources_of(tasks.crew, limits_of(optima.settings)[0])
    every = list(map(Job._make, zip(tasks.labour[order].tolist(), crews[order].tolist(), strict=True)))
    jobs = {system: every[start : start + len(plans.series[system])] for system, start in plans.offsets.items()}
    size = max(walks) + 1
    names, latest = (
        reduced(np.minimum, values, tasks.system, size, np.inf) for values in (rank.astype(float), tasks.window.latest)
    )

    def urgency(system: int) -> tuple[float, ...]:
        """Calendars that cannot move, what is past its limit, dates that stay as they were; then the earliest limit."""
        course, walked = plans.courses[system], walks[system]
        stays = len(course.pending) > 1 and all(
            a == b for a, b in zip(course.pending[1:], walked.dates[1:], strict=False)
        )
        heaviest = max((job.hours for job in jobs[system]), default=0)
        return min(latest[system], clock.first), not course.step, not stays, latest[system], -heaviest, names[system]

    systems = sorted(walks, key=urgency)
    overdue = [system for system in systems if latest[system] < clock.first]
    return Demand(plans, walks, jobs, systems, overdue, clock)


def _evenly(demand: Demand, level: bool) -> Packing:
    """No day should hold much more than the busiest weeks need on average, nor more than one visit if that is big."""
    stretches, series = demand.stretches(1), demand.plans.series
    if level:
        series = stretches.smoothed(
            [1.15 * float(stretches.daily[0] @ stretches.days / stretches.days.sum())], demand.order
        )
    return Packing(demand, Capacity((1.15 * float(stretches.daily.max()),), math.inf, strict=False), series)


def _least(demand: Demand, capacity: Callable[[int], Capacity], low: int, step: int) -> int | None:
    """The least number above ``low`` that is found to fit: by doubling steps, halving them, and then with more care."""

    def fits(number: int, rounds: int = 0) -> bool:
        return not packed(demand, capacity(number), rounds).shop.overload

    floor = low
    for _ in range(24):
        if fits(high := low + step):
            break
        low, step = high, 2 * step
    else:
        return None
    while high - low > 1:
        low, high = (low, middle) if fits(middle := (low + high) // 2) else (middle, high)
    for _ in range(3):
        if high - 1 <= floor or not fits(high - 1, rounds=1):
            break
        high -= 1
    return high


def _enough(demand: Demand, names: list[str], capacity: Capacity, found: Packing) -> tuple[Cure, ...]:
    """The bays if they fall short even with hours to spare, and then the hours."""

    def fits(other: Capacity) -> bool:
        return not packed(demand, other, rounds=0).shop.overload

    cures, spare = [], (math.inf,) * len(names)
    if capacity.bays < math.inf and (capacity.hours == spare or not fits(capacity._replace(hours=spare))):
        capacity = capacity._replace(
            bays=_least(demand, lambda bays: Capacity(spare, bays), int(capacity.bays), 1) or math.inf
        )
        cures.append(Cure("bays", str(capacity.bays)))
        if not packed(demand, capacity, rounds=1).shop.overload:
            return tuple(cures)
    limited = [r for r, hours in enumerate(capacity.hours) if hours < math.inf]
    short = [r for r in limited if max(found.shop.used[r]) > capacity.hours[r] + 1e-6]
    if not short or (
        short != limited
        and not fits(
            capacity._replace(hours=tuple(math.inf if r in short else h for r, h in enumerate(capacity.hours)))
        )
    ):
        short = limited
    scale = max(capacity.hours[r] for r in short)

    def raised(hours: int) -> tuple[float, ...]:
        return tuple(math.ceil(h * hours / scale - 1e-9) if r in short else h for r, h in enumerate(capacity.hours))

    if (
        hours := _least(demand, lambda hours: capacity._replace(hours=raised(hours)), int(scale), int(scale / 4) + 1)
    ) is None:
        return ()
    return (*(Cure("crew_hours", f"{names[r]}={raised(hours)[r]:g}".removeprefix("=")) for r in limited), *cures)


def shared(optima: Optima, plans: Plans, walks: dict[int, Walked], rank: Ints, clock: Clock) -> Shared:
    """``plans`` has each task as a series of its own, and ``rank`` settles ties among the tasks."""
    settings, demand = optima.settings, _demand(optima, plans, walks, rank, clock)
    names, capacity = limits_of(settings)
    enough: tuple[Cure, ...] = ()
    continued = bool(settings.previous) and any(course.pending for course in plans.courses.values())
    if settings.crew_hours or settings.bays:
        packing = packed(demand, capacity, _ROUNDS)
        if packing.shop.overload:
            enough = _enough(demand, names, capacity, packing)
        elif not continued:
            packing.polish()
    else:
        packing = _evenly(replace(demand, overdue=[]), settings.level and settings.group == "asset" and not continued)
    first = np.array([series.first for system in plans.series for series in packing.series[system]], dtype=np.int64)
    bookings = {system: packing.bookings[system] for system in walks}
    return Shared(replace(plans, first=first[plans.series_of], series=packing.series), bookings, enough)
