"""The columns of ``assets[]`` and ``systems[]``, which schedule.json and the DataFrames share."""

from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Floats, Moments, Texts
from planner.audit import Audit
from planner.schedule.calendar import Calendar


def first_visits(audit: Audit) -> Floats:
    first = np.full(audit.study.fleet.size, np.nan)
    for _, calendar in audit.schedule.calendars:
        first[calendar.rows] = calendar.first
    return first


def next_services(audit: Audit) -> tuple[Moments, Texts]:
    """Each asset's first service, as a moment and in ISO form."""
    size = audit.study.fleet.size
    moments, stamps = np.full(size, np.datetime64("NaT", "s")), np.full(size, None, dtype=object)
    for _, calendar in audit.schedule.calendars:
        visits, place = np.unique(calendar.first, return_inverse=True)
        dates = calendar.timeline.dated(visits)
        moments[calendar.rows] = dates[place]
        stamps[calendar.rows] = np.where(np.isnat(dates), None, np.array(calendar.iso(dates), dtype=object))[place]  # type: ignore[call-overload]
    return moments, stamps


def _whole(values: Floats) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(np.minimum(np.nan_to_num(values), 2.0**62).astype(np.int64), np.isnan(values))


def asset_columns(audit: Audit) -> dict[str, Any]:
    study, schedule, losses = audit.study, audit.schedule, audit.losses
    who, scheduled = study.who, study.scheduled
    optimum, low, high = (np.where(scheduled, hours, np.nan) for hours in (study.optimum.period, *study.interval))
    texts = {
        "id": who.id,
        "task": np.where(who.task == "", None, who.task),  # type: ignore[call-overload]
        "name": np.where(who.name == "", None, who.name),  # type: ignore[call-overload]
        "system": who.system.copy(),
        "model": study.models,
        "status": study.statuses,
    }
    return {name: pd.Series(values, dtype=object) for name, values in texts.items()} | {
        "optimal_period_h": optimum,
        "admissible_low_h": low,
        "admissible_high_h": high,
        "availability_best": losses.availability_best,
        "cost_rate_best": study.best.cost_rate.copy(),
        "multiple": _whole(schedule.multiple),
        "period_h": schedule.period,
        "admissible": pd.arrays.BooleanArray(schedule.admissible.copy(), ~scheduled),
        "availability": losses.availability,
        "cost_rate": losses.figures.cost_rate.copy(),
        "availability_loss": losses.availability_loss.copy(),
        "extra_downtime_h_per_year": losses.extra_downtime,
        "first_visit": _whole(first_visits(audit)),
        "next_service": pd.Series(next_services(audit)[1], dtype=object),
        "availability_current": losses.availability_current.copy(),
        "availability_strict": losses.availability_strict.copy(),
        "availability_simulated": audit.simulated.availability.copy(),
    }


def visit_records(calendar: Calendar) -> list[dict[str, Any]]:
    keys = ("date", "services", "labour_hours", "merged_into", "over_capacity", "overruns")
    merged = [None if slot == visit else slot for visit, slot in enumerate(calendar.timeline.slots.tolist())]
    loads = (calendar.services.tolist(), calendar.labour_hours.tolist())
    flags = (calendar.over_capacity.tolist(), calendar.overruns.tolist())
    return [
        dict(zip(keys, values, strict=True)) for values in zip(calendar.stamps, *loads, merged, *flags, strict=True)
    ]


def system_records(audit: Audit) -> list[dict[str, Any]]:
    return [
        {
            "name": system.name,
            "base_period_h": system.calendar.timeline.base.hours if system.calendar else None,
            "base_asset": None if system.base_row is None else audit.study.who.id[system.base_row],
            "availability_best": best.availability,
            "availability": planned.availability,
            "visits": visit_records(system.calendar) if system.calendar else [],
        }
        for system, (best, planned) in zip(audit.schedule.systems, audit.totals, strict=True)
    ]
