"""schedule.json."""

from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np

from planner.audit.advice.trade_offs import TradeOffPoint
from planner.audit.costs.losses import Totals
from planner.audit.plan import Audit
from planner.audit.tables.workload import Workload
from planner.report.plain.json_text import (
    Compact,
    EncodedLines,
    JsonLines,
    encode_records,
    finite,
    problem_lines,
    write_json,
)
from planner.report.plain.records import asset_columns, split_by_system, systems_with, visit_columns
from planner.version import FORMAT_VERSION

_CONTINUATION_KEYS = (
    "system", "parent_system", "id", "task", "optimal_period_h", "admissible_low_h", "admissible_high_h", "multiple",
    "first_visit", "next_service", "dates", "last_service", "counted_from",
)  # fmt: skip


def _totals(totals: Totals) -> dict[str, float]:
    return {"availability": totals.availability, "downtime_h_per_year": totals.downtime, "cost_per_year": totals.cost}


def _point(point: TradeOffPoint) -> dict[str, float]:
    return {"mu": point.mu, "base_period_h": point.base, "visits_per_year": point.visits} | _totals(point.totals)


def _system_audit(audit: Audit, number: int) -> dict[str, Any]:
    system, trade_off = audit.systems[number], audit.trade_offs[number]
    levelled, ids = system.levelled, audit.assets.who.id
    return {
        "name": system.name,
        "alternatives": [
            {
                "key": other.key,
                "name": other.name,
                "service_days_per_year": other.service_days,
                "services_per_year": other.services,
                "assets_outside": other.outside,
            }
            | _totals(other.totals)
            for other in audit.alternatives[number]
        ],
        "trade_off": [_point(point) for point in trade_off.points],
        "this_plan": trade_off.plan and _point(trade_off.plan),
        "levelling": levelled
        and {"peak_before_h": levelled.peak_before, "peak_h": levelled.peak, "lower_bound_h": levelled.lower_bound},
        "packages": [
            {"name": p.name, "multiple": p.multiple, "includes": p.includes, "assets": ids[p.rows].tolist()}
            for p in system.packages
        ],
    }


def _asset_audit(audit: Audit) -> JsonLines:
    assets = audit.assets
    columns = {
        "index": np.arange(len(assets.period)),
        "id": assets.who.id,
        "threshold": assets.threshold,
        "downtime_ratio": assets.downtime_ratio,
        "extra_cost_per_year": assets.extra_cost,
        "reason": np.array(audit.reasons, dtype=object),
        "admitting_mu": audit.remedies.mu,
        "admitting_base_h": audit.remedies.base,
        "outside_if_mtbf_lower": audit.sensitivity.if_lower,
        "outside_if_mtbf_higher": audit.sensitivity.if_higher,
        "availability_simulated_low": audit.simulated.low,
        "availability_simulated_high": audit.simulated.high,
        "overdue": audit.assets.overdue,
        "downtime_on_dates_h": audit.on_dates.downtime,
        "dates_extra_downtime_h_per_year": audit.on_dates.extra_downtime,
        "dates_extra_cost_per_year": audit.on_dates.extra_cost,
        "fitted": np.array([note or None for note in assets.fitted], dtype=object),
    }
    return JsonLines.of_columns({name: values[audit.worst_first] for name, values in columns.items()})


def _against_today(audit: Audit) -> dict[str, Any] | None:
    if (gains := audit.gains) is None:
        return None
    measure = "cost" if audit.settings.criterion == "cost" else "downtime_h"
    (today, plan), (low, high) = gains.cost if measure == "cost" else gains.downtime, gains.range
    found = {"measure": measure, "today": today, "plan": plan, "saving_low": low, "saving_high": high}
    return found | {"disagreement": gains.disagreement and gains.disagreement._asdict()}


def _day_columns(days: Workload) -> dict[str, Any]:
    return {
        "date": np.datetime_as_string(days.date, "D").tolist(),
        "crew": [crew or None for crew in days.crew],
        "labour_hours": days.labour,
        "systems": days.systems,
        "over_capacity": days.over_capacity,
        "capacity_h": days.hours,
        "bays": days.bays,
    }


def continuation_document(audit: Audit) -> dict[str, Any]:
    """Return the part of the JSON that --previous reads."""
    columns, stamps = asset_columns(audit), audit.numbered_visits.stamp.tolist()
    of_date = {stamp: {"date": stamp} for stamp in set(stamps)}
    visits = split_by_system(audit, [of_date[stamp] for stamp in stamps])
    return (
        {"format_version": FORMAT_VERSION}
        | audit.inputs.record
        | {
            "systems": [
                {"name": system.name, "base_period_h": system.base and system.base.hours, "visits": own}
                for system, own in zip(audit.systems, visits, strict=True)
            ],
            "assets": list(JsonLines.of_columns({key: columns[key] for key in _CONTINUATION_KEYS}).records),
            "state": audit.state,
        }
    )


def write(audit: Audit, stream: BinaryIO) -> None:
    visits = split_by_system(audit, encode_records(visit_columns(audit.numbered_visits)))
    systems = systems_with(audit, list(map(EncodedLines, visits)))
    document = {
        "systems": systems,
        "assets": JsonLines.of_columns(asset_columns(audit)),
        "days": JsonLines.of_columns(_day_columns(audit.workload)),
        "changes": JsonLines(map(asdict, audit.since.changes if audit.since else [])),
        "instructions": JsonLines(finite(asdict(one)) for one in audit.instructions),
        "adherence": audit.since and asdict(audit.since.adherence),
        "audit": {
            "systems": JsonLines(finite(_system_audit(audit, number)) for number in range(len(systems))),
            "assets": _asset_audit(audit),
            "extra_downtime_h_per_year": audit.headline.extra_downtime,
            "extra_cost_per_year": audit.headline.extra_cost,
            "against_today": _against_today(audit),
            "better_plan": (better := audit.better_options)
            and {"options": {c.setting: c.value for c in better.options}, "saving_per_year": better.saving},
        },
        "most_failures": list(map(asdict, audit.inputs.most_failing)),
        "left_out": JsonLines(map(asdict, audit.inputs.left_out)),
        "problems": problem_lines(audit.problems),
        "state": audit.state
        | {
            "records": JsonLines(audit.state["records"]),
            "tasks": JsonLines(audit.state["tasks"]),
            "exceptions": JsonLines(audit.state["exceptions"]),
            "systems": Compact(audit.state["systems"]),
            "withdrawn": JsonLines(audit.state["withdrawn"]),
        },
    }
    write_json(audit.inputs.record | document, stream)
