"""The plan beside the other ways to serve the same assets."""

from dataclasses import dataclass

import numpy as np

from planner.audit.losses import Losses, Totals
from planner.audit.services import Visits
from planner.common.arrays import Floats, Ints, Moments
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_YEAR, SLACK
from planner.common.progress import announce
from planner.common.working_days import DAY, WorkingDays
from planner.periods.choice import Chooser, Periods, System
from planner.periods.optima import Optima
from planner.settings import RULES

_BATCH = 2_000_000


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


def _a_year(days_worked: Moments, days: WorkingDays) -> float:
    """Twelve calendar months count as one year, leap day or not."""
    leap = (days.hours % HOURS_PER_YEAR) <= HOURS_PER_DAY * (days.hours // (4 * HOURS_PER_YEAR) + 1)
    years = days.hours // HOURS_PER_YEAR if leap and days.hours >= HOURS_PER_YEAR else days.hours / HOURS_PER_YEAR
    return len(np.unique(days_worked)) / years


def _days_with(dates: Moments, first: Floats, multiple: Floats, days: WorkingDays) -> float:
    """The days with work if the plan's visits served other multiples."""
    worked, step = np.zeros(len(dates), dtype=bool), np.minimum(multiple, len(dates) + 1).astype(np.int64)
    for start, every in set(zip(np.minimum(first, len(dates)).astype(np.int64).tolist(), step.tolist(), strict=True)):
        worked[start::every] = True
    return _a_year(dates[worked].astype(DAY), days)


def _own_days(periods: Floats, last_service: Moments, days: WorkingDays) -> float:
    """The days with work when every asset follows its own period, from its last service or from the start."""
    since = np.nan_to_num((days.start - last_service) / np.timedelta64(1, "h"))
    worked = np.zeros(int(np.ceil(days.reach / HOURS_PER_DAY)) + 1, dtype=bool)
    # A period under a day touches every day, exactly as a period of a day does.
    first, periods = np.maximum(periods - since, 0), np.maximum(periods, HOURS_PER_DAY)
    order = np.argsort(periods)
    counts = np.ceil(np.maximum(days.reach - first, 0) / periods).astype(np.int64)[order]
    for part in np.split(np.arange(len(order)), np.flatnonzero(np.diff(np.cumsum(counts) // _BATCH)) + 1):
        assets = np.repeat(order[part], counts[part])
        number = np.arange(len(assets)) - np.repeat(np.cumsum(counts[part]) - counts[part], counts[part])
        worked[((first[assets] + number * periods[assets]) / HOURS_PER_DAY + SLACK).astype(np.int64)] = True
    dates = days.moved(days.start.astype(DAY) + np.flatnonzero(worked).astype("timedelta64[D]"))
    return _a_year(dates[dates < days.end], days)


def compare(
    optima: Optima, periods: Periods, visits: Visits, first: Floats, planned: Losses
) -> list[list[Alternative]]:
    announce("Comparing with other plans")
    settings, assets, chooser = optima.settings, optima.assets, Chooser(optima)
    own = Losses(optima, optima.own_period, optima.optimum.figures)
    current = assets.current_period
    today = Losses(optima, np.where(np.isnan(current), periods.period, current))
    multiples = {
        (f"rule-{rule}", f"Rule “{rule}”"): chooser.multiples(rule, periods.base, periods.sets_base).multiple
        for rule in RULES
        if rule != settings.rule_used
    }
    multiples["every-visit", "Everything at every visit"] = np.where(optima.scheduled, 1.0, np.nan)
    others = {name: Losses(optima, multiple * periods.base) for name, multiple in multiples.items()}

    def entry(key: str, name: str, losses: Losses, rows: Ints, service_days: float | None = None) -> Alternative:
        served = rows[~np.isnan(losses.period[rows])]
        period = losses.period[served]
        if service_days is None:
            service_days = _own_days(period, assets.last_service[served], optima.inventory.days)
        outside = int(np.logical_or(*optima.outside(period, served)).sum())
        return Alternative(
            key, name, service_days, float((HOURS_PER_YEAR / period).sum()), outside, losses.totals(rows)
        )

    def for_system(number: int, system: System) -> list[Alternative]:
        rows, served, days = system.rows, system.served, optima.inventory.days
        own_visits = slice(*np.searchsorted(visits.system, [number, number + 1]))
        dates, worked = visits.date[own_visits], visits.services[own_visits] > 0
        found = [
            entry("own-optimum", "Every asset on its own optimum", own, rows),
            entry("plan", "This plan", planned, rows, _a_year(dates[worked].astype(DAY), days)),
        ]
        if system.base:
            for name, multiple in multiples.items():
                start = first[served] + multiple[served] - periods.multiple[served]
                start = np.where(first[served] > 0, np.maximum(start, 1), 0)
                found.append(entry(*name, others[name], rows, _days_with(dates, start, multiple[served], days)))
        if known := int((~np.isnan(current[rows])).sum()):
            partly = f" ({known:,} of {len(rows):,} assets; the others as planned)" if known < len(rows) else ""
            found.append(entry("current", f"Today's practice{partly}", today, rows))
        return found

    return [for_system(number, system) for number, system in enumerate(periods.systems)]
