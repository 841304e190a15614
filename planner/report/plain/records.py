"""The columns of assets, systems and services, which the JSON, the CSV and the DataFrames share."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from planner.audit.plan import Audit
from planner.audit.tables.services import Services, Visits, stamps
from planner.common.arrays import Array, Floats
from planner.report.targets import loops

Entry = TypeVar("Entry")


def _whole(values: Floats) -> pd.arrays.IntegerArray:
    absent = np.isnan(values)
    return pd.arrays.IntegerArray(np.where(absent, 0, np.minimum(values, 2.0**62)).astype(np.int64), absent)


def asset_columns(audit: Audit) -> dict[str, Any]:
    assets = audit.assets
    who, scheduled, whole_days = assets.who, assets.scheduled, np.zeros(len(assets.period), dtype=bool)
    optimum, low, high = (
        np.where(scheduled & ~assets.once, hours, np.nan) for hours in (assets.own_period, assets.low, assets.high)
    )
    index = pd.RangeIndex(len(scheduled))

    def objects(values: Array) -> pd.Series:
        """Keep a column from becoming one of pandas' strings. Columns that share an index need no aligning."""
        return pd.Series(values, index, dtype=object)

    texts = {
        "id": who.id,
        "task": np.where(who.task == "", None, who.task),  # type: ignore[call-overload]
        "name": np.where(who.name == "", None, who.name),  # type: ignore[call-overload]
        "system": who.system,
        "model": assets.model,
        "status": assets.status,
    }
    return {name: objects(values) for name, values in texts.items()} | {
        "optimal_period_h": optimum,
        "admissible_low_h": low,
        "admissible_high_h": high,
        "availability_best": assets.availability_best,
        "cost_rate_best": assets.cost_rate_best,
        "multiple": _whole(assets.multiple),
        "period_h": np.where(assets.once, np.nan, assets.period),
        "admissible": pd.arrays.BooleanArray(assets.admissible, ~scheduled),
        "availability": assets.availability,
        "cost_rate": assets.cost_rate,
        "availability_loss": assets.availability_loss,
        "extra_downtime_h_per_year": assets.extra_downtime,
        "first_visit": _whole(assets.first_visit),
        "next_service": objects(stamps(assets.next_service, assets.timed)),
        "availability_current": assets.availability_current,
        "availability_strict": assets.availability_strict,
        "availability_simulated": audit.simulated.availability,
        "dates": objects(assets.dates),
        "shortest_gap_h": assets.shortest_gap,
        "longest_gap_h": assets.longest_gap,
        "past_limit": assets.past_limit,
        "last_service": objects(stamps(assets.last_service, whole_days)),
        "counted_from": objects(stamps(assets.counted_from, whole_days)),
        "parent_system": objects(np.where(who.parent == "", np.array(None), who.parent)),
        "unavailability": assets.unavailability,
        "unavailability_simulated": audit.simulated.group,
        "needed": _whole(assets.needed),
        "target": assets.target,
        "target_period_h": assets.target_period,
        "optimal_period_low_h": audit.period_ranges.low,
        "optimal_period_high_h": audit.period_ranges.high,
        "failures": _whole(assets.failures),
    }


def service_columns(audit: Audit, services: Services) -> dict[str, Array]:
    assets, who, rows = audit.assets, audit.assets.who, services.asset
    return {
        "date": stamps(services.date, services.timed),
        "system": who.system[rows],
        "visit": services.number,
        "id": who.id[rows],
        "name": who.name[rows],
        "task": who.task[rows],
        "model": assets.model[rows],
        "quantity": assets.quantity[rows].astype(np.int64),
        "period_h": np.where(assets.once[rows], np.nan, assets.period[rows]),
        "labour_hours": assets.labour[rows],
        "package": assets.package[rows],
        "overdue": services.overdue,
        "due": stamps(services.due, services.timed),
        "latest": stamps(services.latest, services.timed),
        "crew": assets.crew[rows],
        "gap": services.faults,
    }


def visit_columns(visits: Visits) -> dict[str, Array]:
    return {
        "date": visits.stamp,
        "services": visits.services,
        "labour_hours": visits.labour,
        "merged_into": np.where(visits.slot == visits.number, np.array(None), visits.slot),
        "over_capacity": visits.over_capacity,
        "overruns": visits.overruns,
        "end": visits.end,
    }


def split_by_system(audit: Audit, entries: list[Entry]) -> list[list[Entry]]:
    """Split a list with one entry for each numbered visit into a list for each system."""
    edges = np.searchsorted(audit.numbered_visits.system, np.arange(len(audit.systems) + 1)).tolist()
    return [entries[head:tail] for head, tail in pairwise(edges)]


def system_records(audit: Audit) -> list[dict[str, Any]]:
    """Return a record for each system, with a record for each of its visits."""
    columns = visit_columns(audit.numbered_visits)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return systems_with(audit, split_by_system(audit, [dict(zip(columns, row, strict=True)) for row in rows]))


def systems_with(audit: Audit, visits: Sequence[object]) -> list[dict[str, Any]]:
    """Return a record for each system, with its visits in the form given."""
    sums = loops(audit.assets)["unavailability"].to_dict()
    return [
        {
            "name": system.name,
            "base_period_h": system.base and system.base.hours,
            "base_asset": None if system.base_row is None else audit.assets.who.id[system.base_row],
            "availability_best": system.best.availability,
            "availability": system.planned.availability,
            "visits": own,
            "unavailability_sum": sums.get(system.name, np.nan),
        }
        for system, own in zip(audit.systems, visits, strict=True)
    ]
