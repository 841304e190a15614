"""The bases and multiples that stay from a previous plan."""

from dataclasses import replace

import numpy as np

from planner.common.arrays import Ints, take
from planner.common.durations import SLACK
from planner.periods.choice import Chooser, Periods
from planner.periods.multiples import Why
from planner.periods.optima import Optima
from planner.settings import PERIODS, options_of

_OF_PERIODS = (*options_of(PERIODS), "criterion", "mu", "max_loss", "group", "tolerance")


def _same_season(optima: Optima, row: Ints, dates: list[float]) -> bool:
    """A seasonal calendar starts afresh at each opening."""
    if (season := take(optima.assets.seasons, row)).months[0] == 12:
        return True
    days = np.array(dates[:1], dtype=np.int64).astype("datetime64[s]")
    return bool(dates) and bool(season.opening(days) == season.opening(np.array([optima.inventory.days.start])))


def kept(optima: Optima, fresh: Periods) -> Periods:
    """A system keeps its base unless that fails a new or changed row, and a row its multiple unless it has changed."""
    if (sequel := optima.inventory.sequel) is None:
        return fresh
    previous, settings = sequel.previous, optima.settings
    same_options = all(getattr(settings, name) == getattr(previous.settings, name) for name in _OF_PERIODS)
    now, multiple = (
        np.nan_to_num([optima.own_period, *optima.interval], posinf=-1).T,
        np.full(optima.fleet.size, np.nan),
    )
    for row, place in enumerate(sequel.earlier[optima.kept].tolist()):
        if place >= 0 and (asset := previous.assets[place]).multiple and asset.system == optima.assets.who.system[row]:
            before = (-1 if figure is None else figure for figure in asset.figures)
            if all(abs(a - b) <= 1e-5 * abs(b) for a, b in zip(before, now[row].tolist(), strict=True)):
                multiple[row] = asset.multiple
    base = fresh.base.copy()
    for system in fresh.systems:
        if same_options and system.name in previous.systems:
            base[system.served] = previous.systems[system.name].base.hours
    anew = Chooser(optima).multiples(settings.rule_used, base, np.zeros(len(base), dtype=bool))
    unchanged = same_options & ~np.isnan(multiple) & (multiple * base <= optima.fleet.longest * (1 + SLACK))
    fails = ~unchanged & ((anew.multiple == 0) | (fresh.admissible & ~anew.admissible))
    systems, stays = [], np.zeros(len(base), dtype=bool)
    for system in fresh.systems:
        earlier = previous.systems.get(system.name)
        if (
            earlier
            and system.base
            and _same_season(optima, system.served[:1], earlier.dates)
            and ((same_options and not fails[system.served].any()) or earlier.base == system.base)
        ):
            stays[system.served], system = same_options, replace(system, base=earlier.base, continued=True)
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
