"""The bases and multiples that stay from a previous plan."""

from dataclasses import replace

import numpy as np

from planner.common.arrays import Floats
from planner.common.durations import SLACK
from planner.periods.choice import BaseReason, Chooser, Periods
from planner.periods.multiples import Why
from planner.periods.optima import Optima
from planner.replan.matching import PreviousMatch
from planner.settings import PERIODS, options_of

_SAME_FIGURE = 1e-5  # wider than the optimiser's own error, and narrower than any edit of the data
_OF_PERIODS = (*options_of(PERIODS), "criterion", "mu", "max_loss", "group", "tolerance")


def unchanged_multiples(optima: Optima, matched: PreviousMatch) -> Floats:
    """Return the previous multiple of each row whose own period, interval and system are as they were; else NaN."""
    previous = matched.previous
    now, multiple = (
        np.nan_to_num([optima.own_period, *optima.interval], posinf=-1).T,
        np.full(optima.fleet.size, np.nan),
    )
    for row, place in enumerate(matched.earlier[optima.kept].tolist()):
        if place >= 0 and (asset := previous.assets[place]).multiple and asset.system == optima.assets.who.system[row]:
            before = (-1 if figure is None else figure for figure in asset.figures)
            if all(abs(a - b) <= _SAME_FIGURE * abs(b) for a, b in zip(before, now[row].tolist(), strict=True)):
                multiple[row] = asset.multiple
    return multiple


def keep_periods(optima: Optima, fresh: Periods, matched: PreviousMatch) -> Periods:
    """Keep a system's base unless that fails a new or changed row, and a row's multiple unless the row has changed.

    A season's calendar starts anew at each opening, so it keeps nothing but its frozen dates.
    """
    previous, settings, multiple = matched.previous, optima.settings, unchanged_multiples(optima, matched)
    same_options = all(getattr(settings, name) == getattr(previous.settings, name) for name in _OF_PERIODS)
    base = fresh.base.copy()
    for system in fresh.systems:
        if same_options and system.name in previous.systems:
            base[system.scheduled] = previous.systems[system.name].base.hours
    anew = Chooser(optima).multiples(settings.rule_used, base, np.zeros(len(base), dtype=bool))
    unchanged = same_options & ~np.isnan(multiple) & (multiple * base <= optima.fleet.longest * (1 + SLACK))
    fails = ~unchanged & ((anew.multiple == 0) | (fresh.admissible & ~anew.admissible))
    systems, stays = [], np.zeros(len(base), dtype=bool)
    for system in fresh.systems:
        earlier = previous.systems.get(system.name)
        if (
            earlier
            and system.base
            and optima.assets.seasons.months[system.scheduled[0]] == 12
            and ((same_options and not fails[system.scheduled].any()) or earlier.base == system.base)
        ):
            reason = system.base_reason if earlier.base == system.base else BaseReason.AS_BEFORE
            stays[system.scheduled] = same_options
            system = replace(system, base=earlier.base, continued=True, base_reason=reason)
        systems.append(system)
    base = np.where(stays, base, fresh.base)
    multiple = np.where(stays, np.where(unchanged, multiple, anew.multiple), fresh.multiple)
    as_fresh = (base == fresh.base) & (multiple == fresh.multiple)
    why = np.where(as_fresh | ~stays, fresh.why, np.where(multiple == anew.multiple, anew.why, Why.AS_BEFORE))
    admissible = np.where(
        as_fresh, fresh.admissible, optima.scheduled & ~np.logical_or(*optima.outside(base * multiple))
    )
    sets_base = fresh.sets_base & (base == fresh.base)
    return replace(
        fresh, systems=systems, base=base, sets_base=sets_base, multiple=multiple, admissible=admissible, why=why
    )


def renew_periods(kept: Periods, fresh: Periods, renewed: list[int]) -> Periods:
    """Return the kept periods, but the fresh ones for these systems."""
    systems, anew = list(kept.systems), np.isin(kept.system_of, renewed)
    for number in renewed:
        systems[number] = fresh.systems[number]
    names = ("base", "sets_base", "multiple", "admissible", "why")
    columns = {name: np.where(anew, getattr(fresh, name), getattr(kept, name)) for name in names}
    return replace(kept, systems=systems, **columns)
