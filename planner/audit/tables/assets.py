"""The table of assets. Times are hours, and a figure that the data do not give is NaN."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.tables.services import stamps
from planner.calendar.gaps import RealGaps, past_limit_at_end
from planner.calendar.moments import HOUR, moments_of
from planner.calendar.packages import package_names
from planner.calendar.record import Calendar
from planner.common.arrays import Array, Floats, Ints, Mask, Moments, Texts, compact, kinds, take
from planner.common.durations import Span
from planner.common.phrases import period_name
from planner.inventory.identity import Identity
from planner.periods.choice import Periods
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status


@dataclass(frozen=True)
class JudgedAssets:
    """This table holds each asset's figures at some period, beside those at its own best period."""

    who: Identity
    model: Texts
    status: Texts
    fitted: Texts
    failures: Floats
    """The number that its life rests on; NaN where that is stated."""
    quantity: Floats
    scheduled: Mask
    routine: Mask
    own_period: Floats
    low: Floats
    high: Floats
    period: Floats
    availability_best: Floats
    availability: Floats
    availability_loss: Floats
    availability_strict: Floats
    availability_current: Floats
    cost_rate_best: Floats
    cost_rate: Floats
    unavailability: Floats
    needed: Floats
    target: Floats
    target_period: Floats
    threshold: Floats
    downtime_ratio: Floats
    extra_downtime: Floats
    extra_cost: Floats


@dataclass(frozen=True)
class PlannedAssets(JudgedAssets):
    system: Ints
    once: Mask
    on_days: Texts
    own_months: Ints
    """For a routine that is dated by itself, its period in calendar months, or 0; else -1."""
    base: Floats
    base_months: Floats
    multiple: Floats
    package: Texts
    admissible: Mask
    labour: Floats
    stop: Floats
    season: Texts
    crew: Texts
    first_visit: Floats
    last_service: Moments
    estimated_meter: Floats
    """The reading that was estimated for its last service."""
    counted_from: Moments
    """For an undated asset, the start of the first plan that it was in."""
    first_due: Moments
    """When its own period or its limit runs out."""
    next_service: Moments
    first_service: Moments
    """The same, or an earlier one of a task that includes it."""
    timed: Mask
    dates: Texts
    """A list of ISO dates for each asset."""
    shortest_gap: Floats
    longest_gap: Floats
    overdue: Mask
    past_limit: Mask

    @cached_property
    def every(self) -> Texts:
        """Return each asset's planned period in words, such as '3 months'."""
        columns = np.nan_to_num([self.base, self.base_months, self.multiple])
        example, kind = kinds(*columns)
        words = [
            period_name(Span(hours, int(months)), k) if k else "" for hours, months, k in columns.T[example].tolist()
        ]
        found = np.array(words, dtype=object)[kind]
        for row in np.flatnonzero(self.own_months >= 0).tolist():
            own = period_name(Span(self.own_period[row], int(self.own_months[row])))
            found[row] = "once" if self.once[row] else f"{own} ({self.on_days[row]})".removesuffix(" ()")
        return found


def judged_assets(losses: Losses) -> JudgedAssets:
    optima, assets = losses.optima, losses.optima.assets
    return JudgedAssets(
        who=assets.who,
        model=np.array(MODEL_NAMES, dtype=object)[assets.equipment.model],
        status=np.array([status.label for status in Status], dtype=object)[optima.optimum.status],
        fitted=assets.evidence_notes,
        failures=assets.evidence.failures,
        quantity=assets.quantity,
        scheduled=optima.scheduled,
        routine=optima.fleet.routine,
        own_period=optima.own_period,
        low=optima.interval[0],
        high=optima.interval[1],
        period=losses.period,
        availability_best=losses.availability_best,
        availability=losses.availability,
        availability_loss=losses.availability_loss,
        availability_strict=losses.availability_strict,
        availability_current=losses.availability_current,
        cost_rate_best=losses.best.cost_rate,
        cost_rate=losses.figures.cost_rate,
        unavailability=losses.unavailability,
        needed=assets.equipment.needed,
        target=assets.equipment.target,
        target_period=assets.target_period,
        threshold=losses.threshold,
        downtime_ratio=losses.downtime_ratio,
        extra_downtime=losses.extra_downtime,
        extra_cost=losses.extra_cost,
    )


def _date_lists(calendar: Calendar) -> Texts:
    """Return each task's list of ISO dates, and then one empty list for the rows that are off the calendar."""
    turns, size = take(calendar.turns, calendar.turns.listed), int(calendar.series.max(initial=-1)) + 1
    timed = np.zeros(size, dtype=bool)
    timed[calendar.series] = calendar.tasks.grid.timed
    texts, edges = (
        stamps(moments_of(turns.date), timed[turns.series]).tolist(),
        np.searchsorted(turns.series, np.arange(size + 2)),
    )
    lists = np.fromiter((texts[a:b] for a, b in pairwise(edges.tolist())), dtype=object, count=size + 1)
    return np.asarray(lists[np.append(calendar.series, size)])


def planned_assets(
    losses: Losses, periods: Periods, calendar: Calendar, gaps: RealGaps, past_limit: Mask
) -> PlannedAssets:
    tasks, assets = calendar.tasks, losses.optima.assets
    task = np.full(len(periods.base), -1)
    task[tasks.row] = np.arange(len(tasks.row))

    def by_row(values: Array, absent: object = np.nan) -> Array:
        return np.asarray(np.append(values, np.array([absent], dtype=object if absent == "" else None))[task])

    # A task that is dated by itself runs at its own period, whatever multiple of the base comes nearest to that.
    own = by_row(tasks.by_itself & tasks.routine, False)
    planned = PlannedAssets(
        **vars(judged_assets(losses)),
        once=assets.timing.once,
        on_days=assets.timing.on_days,
        own_months=np.where(own, losses.optima.own_months, -1),
        system=periods.system_of,
        base=periods.base,
        base_months=by_row(tasks.grid.months),
        multiple=periods.multiple,
        package=by_row(package_names(tasks.multiple, losses.optima.settings.multiples), ""),
        admissible=by_row(tasks.admissible, False),
        labour=assets.labour,
        stop=assets.equipment.stop,
        season=assets.seasons.names,
        crew=assets.crew,
        first_visit=by_row(calendar.first_visit),
        last_service=assets.last_service,
        estimated_meter=assets.due_basis.meter_use.estimate,
        counted_from=moments_of(by_row(np.where(tasks.start.dated, np.nan, tasks.start.counted_from))),
        first_due=moments_of(by_row(np.fmin(tasks.start.own_due, tasks.start.window.hard_max))),
        next_service=moments_of(by_row(calendar.next_service)),
        first_service=moments_of(by_row(calendar.first_date)),
        timed=by_row(tasks.grid.timed, False),
        dates=_date_lists(calendar)[task],
        shortest_gap=by_row(gaps.shortest) / HOUR,
        longest_gap=by_row(gaps.longest) / HOUR,
        overdue=by_row(tasks.start.overdue, False),
        past_limit=past_limit | by_row(past_limit_at_end(calendar), False),
    )
    return compact(planned, len(task))
