"""Looks for options that give a clearly better plan."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.audit.advice.trade_offs import visits_a_year
from planner.audit.costs.losses import Losses, known_sum
from planner.common.durations import Span
from planner.common.problems import Cure, InventoryError
from planner.periods.choice import Periods, choose_periods
from planner.periods.optima import Optima
from planner.settings import Settings

_CLEARLY = 0.05  # of all downtime or cost
_MORE_VISITS = 1.25  # times the visits. A crew can hardly take on more for a saving
_SEARCHED_SYSTEMS = 200  # beyond this many, a search for each base would slow every plan down
# Each μ costs a whole plan, so few are tried. Costs differ far more between periods than availabilities do.
_LOWER_MUS = {"availability": (0.995, 0.99, 0.98, 0.95, 0.9), "cost": (0.98, 0.95, 0.9, 0.8, 0.7, 0.5, 0.3, 0.1)}
_AS_GOOD = 0.001  # of the best plan's total; of the μ that come so near to it, the highest is advised


@dataclass(frozen=True)
class BetterOptions:
    """These options would give a clearly better plan. Its figures are for a year, in the long run."""

    options: tuple[Cure, ...]
    saving: float
    """In the criterion's measure."""
    visits: float
    visits_now: float
    outside: bool = False
    """It puts periods outside their admissible intervals, and its saving counts the overhead of visits."""


def _visits(periods: Periods) -> float:
    return sum(visits_a_year(s.base.hours, periods.multiple[s.scheduled]) for s in periods.systems if s.base)


def _candidates(optima: Optima, periods: Periods) -> Iterator[tuple[Settings, tuple[Cure, ...]]]:
    settings = optima.settings
    if settings.rule_used != "best":
        yield replace(settings, rule="best"), (Cure("rule", "best"),)
    if settings.multiples:
        wanted = np.floor(np.nan_to_num(optima.own_period / periods.base) + 1e-9)
        rungs = (*settings.multiples, *sorted(set(wanted[wanted > max(settings.multiples)].astype(int).tolist()))[:3])
        yield replace(settings, multiples=rungs), (Cure("multiples", ",".join(map(str, rungs))),)
    if settings.base != "optimal" and len(periods.systems) <= _SEARCHED_SYSTEMS and settings.step != "none":
        if settings.criterion == "cost":
            cost = float(f"{np.median(np.nan_to_num(optima.fleet.equipment.stop_cost)):.2g}")
            yield (
                replace(settings, base="optimal", visit_cost=cost),
                (Cure("base", "optimal"), Cure("visit_cost", f"{cost:.12g}")),
            )
        else:
            yield (
                replace(settings, base="optimal", visit_time=Span(2.0)),
                (Cure("base", "optimal"), Cure("visit_time", "2h")),
            )


def _total(losses: Losses) -> float:
    (totals,) = losses.totals(np.zeros(losses.optima.fleet.size, dtype=np.int64))
    return totals.cost if losses.optima.settings.criterion == "cost" else totals.downtime


def _with_lower_mu(optima: Optima, periods: Periods, now: float) -> BetterOptions | None:
    """Look for a lower μ that saves clearly. Only --base optimal says what the visits that it spares are worth."""
    settings, overhead = optima.settings, optima.settings.visit_overhead or 0.0
    mus = [mu for mu in _LOWER_MUS[settings.criterion] if mu < settings.mu]
    if settings.base != "optimal" or not mus or len(periods.systems) > _SEARCHED_SYSTEMS or optima.fleet.fixed.all():
        return None
    wider, found = optima.fleet.optimise(settings.criterion, mus, settings.max_loss), []
    for mu in mus:
        with suppress(InventoryError):
            other = choose_periods(
                replace(optima, optimum=wider, inventory=replace(optima.inventory, settings=replace(settings, mu=mu)))
            )
            saving = now - _total(Losses(optima, other.period)) + overhead * (_visits(periods) - _visits(other))
            found.append(BetterOptions((Cure("mu", str(mu)),), saving, _visits(other), _visits(periods), outside=True))
    most, whole = max((one.saving for one in found), default=0.0), now + overhead * _visits(periods)
    if most < max(_CLEARLY * whole, 1.0):
        return None
    return next(one for one in found if one.saving >= most - _AS_GOOD * (whole - most))


def find_better_options(losses: Losses, periods: Periods) -> BetterOptions | None:
    """Return the options that save most, among those that save clearly and add few visits.

    Options that put more assets outside their intervals are left out.
    """
    optima = losses.optima
    now, found = _total(losses), []
    enough = max(_CLEARLY * now, 1.0)
    if past_mu := _with_lower_mu(optima, periods, now):
        return past_mu
    if not known_sum(losses.extra_cost if optima.settings.criterion == "cost" else losses.extra_downtime) >= enough:
        return None
    for settings, options in _candidates(optima, periods):
        with suppress(InventoryError):
            other = choose_periods(replace(optima, inventory=replace(optima.inventory, settings=settings)))
            if other.admissible.sum() >= periods.admissible.sum():
                found.append(
                    BetterOptions(options, now - _total(Losses(optima, other.period)), _visits(other), _visits(periods))
                )
    better = (one for one in found if one.saving >= enough and one.visits <= one.visits_now * _MORE_VISITS)
    return max(better, key=lambda one: one.saving, default=None)
