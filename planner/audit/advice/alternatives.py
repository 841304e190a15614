"""Compares the plan with other ways to service the same assets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.audit.costs.losses import Losses, Totals
from planner.audit.tables.services import Visits
from planner.common.arrays import Floats, Ints, Moments, expand, groups, kinds
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_YEAR, SLACK
from planner.common.progress import announce
from planner.common.working_days import WorkingDays
from planner.periods.choice import Chooser, Periods
from planner.periods.optima import Optima
from planner.settings import RULES

_BATCH = 2_000_000  # services that are dated at once, so that they fit in memory
_MOST_DAYS = 100_000  # more than the longest horizon of 200 years, so that one number holds a system and a day


@dataclass(frozen=True)
class Alternative:
    key: str
    name: str
    service_days: float
    """Days with any work in the horizon, scaled to a year."""
    services: float
    """A year, in the long run."""
    outside: int
    """Assets outside their interval."""
    totals: Totals


def _days_a_year(system: Ints, dates: Moments, size: int, days: WorkingDays) -> Floats:
    """Count each system's distinct days, scaled to a year. Twelve calendar months are one year, leap day or not."""
    leap = (days.hours % HOURS_PER_YEAR) <= HOURS_PER_DAY * (days.hours // (4 * HOURS_PER_YEAR) + 1)
    years = days.hours // HOURS_PER_YEAR if leap and days.hours >= HOURS_PER_YEAR else days.hours / HOURS_PER_YEAR
    distinct = pd.unique(
        system * _MOST_DAYS + (dates.astype("datetime64[D]") - days.start.astype("datetime64[D]")).astype(np.int64)
    )
    return np.bincount(distinct // _MOST_DAYS, minlength=size) / years


def _expand_in_batches(counts: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield what ``expand`` returns for these counts, in batches that fit in memory."""
    for part in groups(np.cumsum(counts) // _BATCH):
        owner, number = expand(counts[part])
        yield part[owner], number


def _days_with_multiples(
    visits: Visits, system: Ints, first: Floats, multiple: Floats, size: int, days: WorkingDays
) -> Floats:
    """Count each system's days with work in a year, if the plan's visits were used with other multiples."""
    edges, worked = np.searchsorted(visits.system, np.arange(size + 1)), np.zeros(len(visits.system), dtype=bool)
    length = np.diff(edges)[system]
    start, step = np.minimum(first, length).astype(np.int64), np.clip(multiple, 1, length + 1).astype(np.int64)
    example = kinds(system, start, step)[0]
    for kind, number in _expand_in_batches(-((start - length) // step)[example]):
        worked[(edges[system] + start)[example][kind] + number * step[example][kind]] = True
    return _days_a_year(visits.system[worked], visits.date[worked], size, days)


def _own_days(system: Ints, periods: Floats, last_service: Moments, size: int, days: WorkingDays) -> Floats:
    """Count each system's days with work in a year, if every asset followed its own period."""
    since = np.nan_to_num((days.start - last_service) / np.timedelta64(1, "h"))
    # A period under a day touches every day, exactly as a period of a day does.
    first, periods, keys = (
        np.maximum(periods - since, 0),
        np.maximum(periods, HOURS_PER_DAY),
        np.empty(0, dtype=np.int64),
    )
    for asset, number in _expand_in_batches(np.ceil(np.maximum(days.reach - first, 0) / periods).astype(np.int64)):
        day = ((first[asset] + number * periods[asset]) / HOURS_PER_DAY + SLACK).astype(np.int64)
        keys = pd.unique(np.append(keys, system[asset] * _MOST_DAYS + day))
    dates = days.moved(days.start.astype("datetime64[D]") + (keys % _MOST_DAYS).astype("timedelta64[D]"))
    return _days_a_year((keys // _MOST_DAYS)[dates < days.end], dates[dates < days.end], size, days)


def compare_alternatives(
    optima: Optima, periods: Periods, visits: Visits, real: Visits, first: Floats, planned: Losses
) -> list[list[Alternative]]:
    """Compare the plan with other ways. ``visits`` are the numbered ones, and ``real`` those that take place."""
    announce("Comparing with other plans")
    assets, days, chooser = optima.assets, optima.inventory.days, Chooser(optima)
    system, size, scheduled = periods.system_of, len(periods.systems), optima.scheduled
    found: list[list[Alternative]] = [[] for _ in range(size)]

    def enter(key: str, names: Sequence[str], losses: Losses, service_days: Floats | None = None) -> None:
        """Add one way of working to each system's list, except where that system's name for it is empty."""
        rows = np.flatnonzero(~np.isnan(losses.period))
        own, period = system[rows], losses.period[rows]
        if service_days is None:
            service_days = _own_days(own, period, assets.last_service[rows], size, days)
        services = np.bincount(own, assets.equipment.in_season[rows] * HOURS_PER_YEAR / period, size)
        outside = np.bincount(own[np.logical_or(*optima.outside(period, rows))], minlength=size)
        figures = zip(
            names, service_days.tolist(), services.tolist(), outside.tolist(), losses.totals(system), strict=True
        )
        for ways, values in zip(found, figures, strict=True):
            ways += [Alternative(key, *values)] if values[0] else []

    enter(
        "own-optimum",
        ["Every asset on its own optimum"] * size,
        Losses(optima, optima.own_period, optima.optimum.figures),
    )
    enter(
        "plan",
        ["This plan"] * size,
        planned,
        _days_a_year(real.system, real.date, size, days),
    )
    multiples = {
        (f"rule-{rule}", f"Rule “{rule}”"): chooser.multiples(rule, periods.base, periods.sets_base).multiple
        for rule in RULES
        if rule != optima.settings.rule_used
    }
    multiples["every-visit", "Everything at every visit"] = np.where(scheduled, 1.0, np.nan)
    for (key, name), multiple in multiples.items():
        start = np.where(first > 0, np.maximum(first + multiple - periods.multiple, 1), 0)
        worked = _days_with_multiples(visits, system[scheduled], start[scheduled], multiple[scheduled], size, days)
        enter(
            key,
            [name if each.base else "" for each in periods.systems],
            Losses(optima, multiple * periods.base),
            worked,
        )
    if (known := ~np.isnan(assets.current_period)).any():
        names = [
            "Today's practice" * bool(some)
            + f" ({some:,} of {every:,} assets; the others as planned)" * (0 < some < every)
            for some, every in zip(
                np.bincount(system[known], minlength=size).tolist(), np.bincount(system).tolist(), strict=True
            )
        ]
        enter("current", names, Losses(optima, np.where(known, assets.current_period, periods.period)))
    return found
