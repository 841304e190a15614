"""For a range of μ, the fewest visits that are possible and what they cost."""

from dataclasses import dataclass

import numpy as np

from planner.audit.losses import Losses, Totals
from planner.common.arrays import Floats
from planner.common.durations import HOURS_PER_YEAR
from planner.common.progress import announce
from planner.periods.choice import Chooser, Periods
from planner.periods.optima import Optima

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


def visits_a_year(base: float, multiples: Floats) -> float:
    if multiples.min() == 1:
        return HOURS_PER_YEAR / base
    worked = np.zeros(_SIEVE, dtype=bool)
    for multiple in np.unique(np.minimum(multiples, _SIEVE)).astype(np.int64).tolist():
        worked[::multiple] = True
    return HOURS_PER_YEAR / base * float(worked.mean())


def trade_offs(optima: Optima, periods: Periods, planned: Losses) -> list[TradeOff]:
    settings, chooser = optima.settings, Chooser(optima)
    mus = sorted({*_MUS[settings.criterion], settings.mu}, reverse=True)
    solved = optima.fleet.optimise(
        settings.criterion, mus, settings.max_loss, lambda share: announce("Tracing the trade-off", share)
    )
    points: list[list[Point]] = [[] for _ in periods.systems]
    for mu in mus:
        base = np.full(optima.fleet.size, np.nan)
        for rows in (system.served for system in periods.systems if system.base):
            needs = chooser.needs(rows, solved.intervals[mu])
            if solved.solved[rows].all() and (
                found := chooser.search(needs).fewest_visits(settings.step, chooser.shortest_base)
            ):
                base[rows] = found[0].hours
        multiple = chooser.best_multiples(base, solved.intervals[mu])
        losses = Losses(optima, multiple * base)
        for system, found_points in zip(periods.systems, points, strict=True):
            if system.base and (multiple[system.served] >= 1).all():
                hours = float(base[system.served[0]])
                visits = visits_a_year(hours, multiple[system.served])
                found_points.append(Point(mu, hours, visits, losses.totals(system.rows)))
    result = []
    for system, found_points in zip(periods.systems, points, strict=True):
        plan = None
        if system.base:
            hours = system.base.hours
            plan = Point(
                settings.mu,
                hours,
                visits_a_year(hours, periods.multiple[system.served]),
                planned.totals(system.rows),
            )
        result.append(TradeOff(found_points, plan))
    return result
