"""What the calendar must know of each asset that is on it. Lengths are seconds, and moments as in ``clock``."""

from dataclasses import dataclass

import numpy as np

from planner.calendar.clock import DAY, HOUR, Clock, Grid, later, seconds_of, whole_seconds
from planner.common.arrays import Floats, Ints, Mask, Texts, kinds
from planner.common.durations import SLACK
from planner.periods.choice import Periods
from planner.periods.optima import Optima


@dataclass(frozen=True)
class Gaps:
    """What a gap between two services must keep to, and what it should."""

    longest: Floats
    longest_months: Ints
    shortest: Floats
    shortest_months: Ints
    low: Floats
    high: Floats
    """The ends of the interval, where those are not the limits."""

    def latest(self, since: Floats) -> Floats:
        by_months = later(since, np.full(len(since), np.inf), self.longest_months)
        return np.asarray(np.minimum(since + self.longest, by_months))

    def earliest(self, since: Floats) -> Floats:
        return later(since, self.shortest, self.shortest_months)


@dataclass(frozen=True)
class Window:
    """When the first service may be, by its limits and by its interval."""

    earliest: Floats
    soonest: Floats
    ripest: Floats
    latest: Floats


@dataclass(frozen=True)
class Tasks:
    """System after system, and within each in the file's order."""

    row: Ints
    system: Ints
    grid: Grid
    """Its system's, with the start as the origin."""
    multiple: Ints
    period: Floats
    own: Floats
    own_months: Ints
    gaps: Gaps
    admissible: Mask
    labour: Floats
    weight: Floats
    """What one service costs, as a share of the dearest."""
    linear: Mask
    """A limit sets its period, so each day early throws away the same; else the waste grows from nothing."""
    dated: Mask
    since: Floats
    """Its last service, or the start if it is taken as new; else NaN."""
    ideal: Floats
    """When its own period runs out."""
    due: Floats
    """What the first service aims at."""
    window: Window
    overdue: Mask
    at_once: Mask
    counted_from: Floats
    """The start of the first plan that an undated task was in."""
    promised: Floats
    """The date that an undated task had in the previous plan."""
    crew: Texts

    @property
    def soft_low(self) -> Floats:
        """A gap should be admissible, where the period is, and never under half the period."""
        return np.maximum(np.where(self.admissible, self.gaps.low, 0), self.period / 2)


def _weights(optima: Optima, rows: Ints) -> Floats:
    equipment, assets = optima.fleet.equipment, optima.assets
    price = equipment.stop_cost if optima.settings.criterion == "cost" else equipment.stop
    weight = np.nan_to_num(price * assets.quantity)[rows]
    if not weight.any():
        weight = assets.labour[rows]
    return np.asarray(np.maximum(weight / max(weight.max(initial=0), 1e-300), 1e-3))


def _gaps(optima: Optima, rows: Ints) -> Gaps:
    assets, fleet, (low, high) = optima.assets, optima.fleet, optima.interval
    return Gaps(
        whole_seconds(np.nan_to_num(assets.longest.hours[rows], nan=np.inf)),
        assets.longest.months[rows],
        -whole_seconds(-np.nan_to_num(assets.shortest.hours[rows])),
        assets.shortest.months[rows],
        np.where(low > fleet.shortest * (1 + SLACK), low * HOUR * (1 - SLACK), 0)[rows],
        np.where(high < fleet.longest * (1 - SLACK), high * HOUR * (1 + SLACK), np.inf)[rows],
    )


def _spread(optima: Optima, rows: Ints, period: Floats) -> Floats:
    """Even shares of a period for the assets that have that period, in an order that the rows' does not change."""
    kind, order = kinds(period)[1], ranked(optima, rows)
    order = order[np.argsort(kind[order], kind="stable")]
    sizes, share = np.bincount(kind), np.empty(len(rows))
    share[order] = (np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[kind[order]] + 0.5) / sizes[kind[order]]
    return share


def ranked(optima: Optima, rows: Ints) -> Ints:
    """The positions of these rows, sorted by what they hold. It settles every tie."""
    assets, who = optima.assets, optima.assets.who
    numbers = (optima.optimum.period, assets.labour, np.nan_to_num(seconds_of(assets.last_service)))
    texts = (np.unique(names[rows].astype(str), return_inverse=True)[1] for names in (who.system, who.id, who.task))
    return np.lexsort([*(column[rows] for column in numbers), *texts][::-1])


def _promises(optima: Optima, rows: Ints, dated: Mask, clock: Clock) -> tuple[Floats, Floats]:
    counted_from, promised = np.full(len(rows), clock.start), np.full(len(rows), np.inf)
    if sequel := optima.inventory.sequel:
        earlier = sequel.earlier[optima.kept[rows]]
        for task in np.flatnonzero(~dated & (earlier >= 0)).tolist():
            if (asset := sequel.previous.assets[earlier[task]]).dates:
                counted_from[task], promised[task] = asset.counted_from, asset.dates[0]
    return counted_from, promised


def tasks_of(optima: Optima, periods: Periods, clock: Clock) -> Tasks:
    rows = np.concatenate([system.served for system in periods.systems])
    system = np.repeat(np.arange(len(periods.systems)), [len(system.served) for system in periods.systems])
    months = np.array([system.base.months if system.base else 0 for system in periods.systems], dtype=np.int64)[system]
    multiple, base = np.minimum(periods.multiple[rows], 2.0**62).astype(np.int64), periods.base[rows] * HOUR
    period, own, own_months = (
        whole_seconds(periods.period[rows]),
        whole_seconds(optima.optimum.period[rows]),
        optima.own_months[rows],
    )
    gaps, admissible = _gaps(optima, rows), periods.admissible[rows]
    # Whole dates would stretch an odd period by up to a day; where that could break a limit, the hour matters.
    needs_hours = (base < DAY * (1 - SLACK)) | ((months == 0) & (np.ceil(period / DAY) * DAY > gaps.longest))
    timed = np.bincount(system, needs_hours)[system] > 0

    last = seconds_of(optima.assets.last_service[rows])
    dated, undated = ~np.isnan(last), optima.settings.undated or "new"
    counted_from, promised = _promises(optima, rows, dated, clock)
    since = np.where(dated, last, counted_from if undated == "new" else np.nan)
    planned = later(since, period, np.minimum(months * periods.multiple[rows], 1e6))
    ideal, latest = later(since, own, own_months), gaps.latest(np.where(np.isnan(since), counted_from, since))
    # Once the planned period has run out, what is left of the asset's own is not thrown away.
    due = np.minimum(np.where(planned >= clock.start, planned, np.minimum(ideal, clock.start + period)), latest)
    if undated != "new" and len(loose := np.flatnonzero(~dated)):
        share = _spread(optima, rows[loose], period[loose]) if undated == "spread" else 0
        due[loose] = ideal[loose] = np.minimum(clock.start + np.ceil(share * period[loose] / DAY) * DAY, latest[loose])
    had = np.isfinite(promised)
    due, ideal = np.where(had, np.minimum(promised, latest), due), np.where(had & np.isnan(since), promised, ideal)
    overdue = (dated | had) & (np.maximum(due, np.minimum(ideal, latest)) < clock.start)
    low = np.maximum(np.where(admissible, gaps.low, 0), period / 2)
    window = Window(
        np.nan_to_num(gaps.earliest(since), nan=-np.inf),
        np.where(dated, last + low, -np.inf),
        np.where(admissible & ~np.isnan(since), since + gaps.high, np.inf),
        latest,
    )
    return Tasks(
        row=rows,
        system=system,
        grid=Grid(np.full(len(rows), clock.start), base, months, timed),
        multiple=multiple,
        period=np.maximum(period, 1),
        own=own,
        own_months=own_months,
        gaps=gaps,
        admissible=admissible,
        labour=optima.assets.labour[rows],
        weight=_weights(optima, rows),
        linear=optima.optimum.period[rows] >= optima.fleet.longest[rows],
        dated=dated,
        since=since,
        ideal=ideal,
        due=due,
        window=window,
        overdue=overdue,
        at_once=overdue | np.where(had, promised < clock.first, ~dated & (undated == "due")),
        counted_from=counted_from,
        promised=promised,
        crew=optima.assets.crew[rows],
    )
