"""For a range of μ, the fewest visits that are possible and what they cost."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.audit.losses import Losses, Totals
from planner.phrases import HOURS_PER_YEAR
from planner.progress import announce
from planner.schedule.scheduler import Schedule, Scheduler
from planner.study import Study

_MUS = {
    "availability": (0.9999, 0.9995, 0.999, 0.995, 0.99, 0.98, 0.95),
    "cost": (0.999, 0.995, 0.99, 0.98, 0.95, 0.9, 0.8),
}
_SIEVE = 27_720  # divisible by every number up to 12


@dataclass(frozen=True)
class Point:
    mu: float
    base: float
    visits: float
    """Visits with work in a year, in the long run."""
    totals: Totals


@dataclass(frozen=True)
class TradeOff:
    points: list[Point]
    plan: Point | None


def _visits_a_year(base: float, multiples: Floats) -> float:
    if multiples.min() == 1:
        return HOURS_PER_YEAR / base
    worked = np.zeros(_SIEVE, dtype=bool)
    for multiple in np.unique(np.minimum(multiples, _SIEVE)).astype(np.int64).tolist():
        worked[::multiple] = True
    return HOURS_PER_YEAR / base * float(worked.mean())


def trade_offs(study: Study, scheduler: Scheduler, schedule: Schedule, planned: Losses) -> list[TradeOff]:
    settings = study.settings
    mus = sorted({*_MUS[settings.criterion], settings.mu}, reverse=True)
    solved = study.fleet.optimise(settings.criterion, mus, lambda share: announce("Tracing the trade-off", share))
    points: list[list[Point]] = [[] for _ in schedule.systems]
    for mu in mus:
        base, cap = np.full((2, study.fleet.size), np.nan)
        for _, calendar in schedule.calendars:
            needs = scheduler.needs(calendar.rows, solved.intervals[mu])
            if solved.solved[calendar.rows].all() and (
                found := scheduler.search(needs).fewest_visits(settings.step, scheduler.shortest_base)
            ):
                base[calendar.rows], cap[calendar.rows] = found[0].hours, scheduler.caps(needs, found[0])
        multiple = scheduler.best_multiples(base, cap, solved.intervals[mu])
        losses = Losses(study, multiple * base)
        for system, found_points in zip(schedule.systems, points, strict=True):
            if system.calendar and (multiple[system.calendar.rows] >= 1).all():
                hours = float(base[system.calendar.rows[0]])
                visits = _visits_a_year(hours, multiple[system.calendar.rows])
                found_points.append(Point(mu, hours, visits, losses.totals(system.rows)))
    result = []
    for system, found_points in zip(schedule.systems, points, strict=True):
        plan = None
        if system.calendar:
            hours = system.calendar.timeline.base.hours
            plan = Point(
                settings.mu,
                hours,
                _visits_a_year(hours, schedule.multiple[system.calendar.rows]),
                planned.totals(system.rows),
            )
        result.append(TradeOff(found_points, plan))
    return result
