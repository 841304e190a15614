"""The table of assets. Times are hours, and a figure that the data do not give is NaN."""

from dataclasses import dataclass

import numpy as np

from planner.audit.losses import Losses
from planner.calendar.dating import Calendars
from planner.calendar.packages import package_names
from planner.common.arrays import Floats, Mask, Moments, Texts
from planner.common.phrases import period_name
from planner.inventory.identity import Identity
from planner.periods.choice import Periods
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status


@dataclass(frozen=True)
class JudgedAssets:
    """Each asset at some period, beside its own best."""

    who: Identity
    model: Texts
    status: Texts
    fitted: Texts
    quantity: Floats
    scheduled: Mask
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
    threshold: Floats
    downtime_ratio: Floats
    extra_downtime: Floats
    extra_cost: Floats


@dataclass(frozen=True)
class PlannedAssets(JudgedAssets):
    base: Floats
    multiple: Floats
    every: Texts
    """The period in words."""
    package: Texts
    admissible: Mask
    labour: Floats
    first_visit: Floats
    next_service: Moments
    next_stamp: Texts
    """The same in ISO form, or None."""
    overdue: Mask


def judged_assets(losses: Losses) -> JudgedAssets:
    optima, assets = losses.optima, losses.optima.assets
    return JudgedAssets(
        who=assets.who,
        model=np.array(MODEL_NAMES, dtype=object)[assets.equipment.model],
        status=np.array([status.label for status in Status], dtype=object)[optima.optimum.status],
        fitted=assets.fitted,
        quantity=assets.quantity,
        scheduled=optima.scheduled,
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
        threshold=losses.threshold,
        downtime_ratio=losses.downtime_ratio,
        extra_downtime=losses.extra_downtime,
        extra_cost=losses.extra_cost,
    )


def planned_assets(losses: Losses, periods: Periods, calendars: Calendars) -> PlannedAssets:
    size = len(periods.base)
    first, moments, overdue = (
        np.full(size, np.nan),
        np.full(size, np.datetime64("NaT", "s")),
        np.zeros(size, dtype=bool),
    )
    stamps, (every, package) = np.full(size, None, dtype=object), np.full((2, size), "", dtype=object)
    for calendar in filter(None, calendars):
        rows = calendar.rows
        visits, place = np.unique(calendar.first, return_inverse=True)
        dates = calendar.timeline.dated(visits)
        first[rows], moments[rows], overdue[rows] = calendar.first, dates[place], calendar.overdue
        stamps[rows] = np.array([None if text == "NaT" else text for text in calendar.iso(dates)], dtype=object)[place]
        multiples, place = np.unique(calendar.multiple, return_inverse=True)
        every[rows] = np.array([period_name(calendar.timeline.base, k) for k in multiples.tolist()], dtype=object)[
            place
        ]
        package[rows] = package_names(calendar, losses.optima.settings.multiples)
    return PlannedAssets(
        **vars(judged_assets(losses)),
        base=periods.base,
        multiple=periods.multiple,
        every=every,
        package=package,
        admissible=periods.admissible,
        labour=losses.optima.assets.labour,
        first_visit=first,
        next_service=moments,
        next_stamp=stamps,
        overdue=overdue,
    )
