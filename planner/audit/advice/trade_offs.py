"""For a range of μ, the fewest visits that are possible and what they cost."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from planner.audit.costs.losses import Losses, Totals
from planner.common.arrays import Floats, reduce_by_key
from planner.common.durations import HOURS_PER_YEAR
from planner.common.progress import announce
from planner.periods.choice import Chooser, Periods
from planner.periods.longest_base import fewest_visits
from planner.periods.optima import Optima

_MUS = {
    "availability": (0.9999, 0.9995, 0.999, 0.995, 0.99, 0.98, 0.95),
    "cost": (0.999, 0.995, 0.99, 0.98, 0.95, 0.9, 0.8),
}
_SIEVE = 27_720  # divisible by every number up to 12


@dataclass(frozen=True)
class TradeOffPoint:
    mu: float
    base: float
    visits: float
    """Visits with work in a year, in the long run."""
    totals: Totals


@dataclass(frozen=True)
class TradeOff:
    points: list[TradeOffPoint]
    plan: TradeOffPoint | None


@lru_cache(maxsize=4096)
def _share_worked(multiples: frozenset[int]) -> float:
    worked = np.zeros(_SIEVE, dtype=bool)
    for multiple in multiples:
        worked[::multiple] = True
    return np.count_nonzero(worked) / _SIEVE


def visits_a_year(base: float, multiples: Floats) -> float:
    if multiples.min() == 1:
        return HOURS_PER_YEAR / base
    return HOURS_PER_YEAR / base * _share_worked(frozenset(np.minimum(multiples, _SIEVE).astype(np.int64).tolist()))


def trade_offs(optima: Optima, periods: Periods, planned: Losses) -> list[TradeOff]:
    settings, chooser = optima.settings, Chooser(optima)
    mus = sorted({*_MUS[settings.criterion], settings.mu}, reverse=True)
    solved = optima.fleet.optimise(
        settings.criterion, mus, settings.max_loss, lambda share: announce("Tracing the trade-off", share)
    )
    rows, size = np.flatnonzero(optima.scheduled), len(periods.systems)
    system, unsolved = (
        periods.system_of[rows],
        np.bincount(periods.system_of[optima.scheduled & ~solved.solved], minlength=size) > 0,
    )

    def points(mu: float, base: Floats, multiple: Floats, losses: Losses) -> list[TradeOffPoint | None]:
        least = reduce_by_key(np.minimum, np.nan_to_num(multiple[rows]), system, size, np.inf).tolist()
        return [
            TradeOffPoint(
                mu,
                hours,
                HOURS_PER_YEAR / hours if first == 1 else visits_a_year(hours, multiple[each.scheduled]),
                totals,
            )
            if each.base and first >= 1
            else None
            for each, hours, first, totals in zip(
                periods.systems, base.tolist(), least, losses.totals(periods.system_of), strict=True
            )
        ]

    found = []
    for mu in mus:
        needs, horizon = chooser.needs(rows, solved.intervals[mu]), optima.inventory.days.hours
        needs = replace(needs, high=np.where(unsolved[system], 0, needs.high))
        bases = fewest_visits(needs, system, size, chooser.ladder, settings.step, horizon, chooser.shortest_base)[0]
        base = np.where(optima.scheduled, bases[periods.system_of], np.nan)
        multiple = chooser.best_multiples(base, solved.intervals[mu])
        found.append(points(mu, bases, multiple, Losses(optima, multiple * base)))
    own = np.array([each.base.hours if each.base else np.nan for each in periods.systems])
    plans = points(settings.mu, own, periods.multiple, planned)
    return [TradeOff(list(filter(None, some)), plan) for plan, *some in zip(plans, *found, strict=True)]
