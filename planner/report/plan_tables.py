"""The tables of a plan."""

import numpy as np

from planner.audit.costs.losses import Totals
from planner.audit.plan import Audit
from planner.audit.tables.services import Services
from planner.common.arrays import joined, take
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK
from planner.report.advice import saving_columns
from planner.report.cautions import ENDLESS, endless
from planner.report.tables import Column, Kind, ReportTable, identity_columns


def date_kind(audit: Audit) -> Kind:
    return "moment" if any(system.timed for system in audit.systems) else "date"


def _totals_columns(totals: list[Totals]) -> list[Column]:
    return [
        Column("Availability", "percent", [total.availability for total in totals], True),
        Column("Downtime (h a year)", "number", [total.downtime for total in totals], True),
        Column("Cost (a year)", "number", [total.cost for total in totals], True),
    ]


def systems_table(audit: Audit) -> ReportTable:
    systems, asset = audit.systems, audit.assets.who.asset
    levelled, totals = [system.levelled for system in systems], [(system.best, system.planned) for system in systems]
    return ReportTable(
        Column("System", "text", [system.name for system in systems]),
        Column("Assets", "whole", [len(set(asset[system.rows].tolist())) for system in systems]),
        Column("Base period", "period", [s.base.hours if s.base else np.nan for s in systems]),
        Column("Visits", "whole", [len(s.visits.date) for s in systems]),
        Column("Peak labour (h)", "number", [s.visits.labour.max(initial=0) if s.base else np.nan for s in systems]),
        Column(
            "Peak before levelling (h)", "number", [item.peak_before if item else np.nan for item in levelled], True
        ),
        Column(
            "Lower bound of the peak (h)", "number", [item.lower_bound if item else np.nan for item in levelled], True
        ),
        Column("Availability at own optima", "percent", [best.availability for best, _ in totals], True),
        Column("Planned availability", "percent", [planned.availability for _, planned in totals], True),
        Column("Extra downtime (h a year)", "loss", [_extra(b.downtime, p.downtime) for b, p in totals], True),
        Column("Extra cost (a year)", "loss", [_extra(b.cost, p.cost) for b, p in totals], True),
        Column("Tasks", "whole", [len(system.rows) for system in systems]),
        Column("Why this base", "prose", audit.base_reasons),
    )


def _extra(least: float, planned: float) -> float:
    return 0.0 if abs(planned - least) < 1e-12 * least else planned - least


def assets_table(audit: Audit) -> ReportTable:
    assets = audit.assets
    optimum, low, high = (
        np.where(assets.scheduled & ~assets.once, hours, np.nan)
        for hours in (assets.own_period, assets.low, assets.high)
    )
    return ReportTable(
        *identity_columns(assets.who, joined=False),
        *([Column("Quantity", "whole", assets.quantity)] if (assets.quantity != 1).any() else []),
        Column("Model", "text", assets.model),
        Column("Status", "text", assets.status),
        Column("Own best period", "period", optimum),
        Column("Admissible from", "period", low),
        Column("Admissible to", "period", high),
        Column("Multiple", "whole", np.where(assets.once, np.nan, assets.multiple)),
        Column("Planned period", "period", np.where(assets.once, np.nan, assets.period)),
        Column("Every", "text", assets.every),
        Column(
            "Admissible",
            "text",
            np.array(["no", "yes", ""], dtype=object)[np.where(assets.scheduled, assets.admissible, 2)],
        ),
        Column("Next service", date_kind(audit), assets.next_service),
        Column("Shortest gap", "period", assets.shortest_gap, True),
        Column("Longest gap", "period", assets.longest_gap, True),
        Column("Last service", "date", assets.last_service, True),
        Column("Crew", "text", assets.crew, True),
        Column("Best availability", "percent", assets.availability_best, True),
        Column("Planned availability", "percent", assets.availability, True),
        Column("Best cost rate (per h)", "number", assets.cost_rate_best, True),
        Column("Planned cost rate (per h)", "number", assets.cost_rate, True),
        Column("Life law from history", "prose", assets.fitted, True),
        Column("Failures behind it", "whole", assets.failures, True),
        Column("Best period from", "period", audit.period_ranges.low, True),
        Column("Best period to", "period", audit.period_ranges.high, True),
    )


def programme_table(audit: Audit) -> ReportTable:
    """List each task's period for a maintenance system's importer. Odd periods are rounded down."""
    assets = audit.assets
    own = assets.own_months >= 0
    hours = np.nan_to_num(np.where(own, assets.own_period, assets.period))
    months = np.where(own, assets.own_months, assets.base_months * assets.multiple)
    whole = [np.abs(hours / length - np.rint(hours / length)) < 1e-9 for length in (HOURS_PER_WEEK, HOURS_PER_DAY)]
    unit = np.select([months > 0, *whole, hours >= 1], [0, 1, 2, 3], 4)
    length = np.array([HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_DAY, 1, 1 / 60])[unit]
    return ReportTable(
        *identity_columns(assets.who, joined=False),
        Column("Frequency", "whole", np.maximum(np.floor(hours / length + 1e-6), 1)),
        Column("Frequency unit", "text", np.array(["months", "weeks", "days", "hours", "minutes"], dtype=object)[unit]),
        Column("First due", date_kind(audit), assets.next_service),
        Column("Duration (h)", "number", assets.stop),
        Column("Labour (h)", "number", assets.labour),
        Column("Crew", "text", assets.crew),
        Column("Season", "text", assets.season, True),
        Column("On days", "text", assets.on_days, True),
    ).take(np.flatnonzero(assets.scheduled & ~assets.once))


def simulated_columns(audit: Audit) -> list[Column]:
    return [
        Column("Simulated availability", "percent", audit.simulated.availability, True),
        Column("Simulated, 95% low", "percent", audit.simulated.low, True),
        Column("Simulated, 95% high", "percent", audit.simulated.high, True),
        Column("Group's unavailability, simulated", "small", audit.simulated.group, True),
    ]


def audit_table(audit: Audit) -> ReportTable:
    assets = audit.assets
    availability = [
        Column("Best availability", "percent", assets.availability_best, True),
        Column("Planned availability", "percent", assets.availability, True),
    ]
    if audit.settings.criterion == "cost":
        judged = [
            Column("Least cost (per h)", "number", assets.cost_rate_best),
            Column("Threshold (per h)", "number", assets.threshold),
            Column("Planned cost (per h)", "number", assets.cost_rate),
            *availability,
        ]
    else:
        judged = [availability[0], Column("Threshold", "percent", assets.threshold, True), availability[1]]
    return ReportTable(
        *identity_columns(assets.who, joined=False),
        *judged,
        Column("Strict availability", "percent", assets.availability_strict, True),
        Column("Loss (% points)", "points", 100 * assets.availability_loss, True),
        Column("Extra downtime (h a year)", "loss", assets.extra_downtime, True),
        Column("Downtime ÷ least", "number", assets.downtime_ratio, True),
        Column("Extra cost (a year)", "loss", assets.extra_cost, True),
        Column("Dates add (h a year)", "loss", audit.on_dates.extra_downtime, True),
        Column("Availability today", "percent", assets.availability_current, True),
        *saving_columns(audit),
        *simulated_columns(audit),
        Column("μ that would admit it", "percent", audit.remedies.mu, True),
        Column("Base that would admit it", "period", audit.remedies.base, True),
        Column("Leaves its interval if", "text", audit.sensitivity.phrases, True),
        Column("Why", "prose", audit.reasons),
        Column("Remark", "prose", np.array(["", ENDLESS], dtype=object)[endless(audit).astype(np.int64)], True),
    ).take(audit.worst_first)


def first_services(audit: Audit, most: int) -> Services:
    batches = []
    for batch in audit.services():
        batches.append(batch)
        if sum(len(found.asset) for found in batches) >= most:
            break
    return take(joined(batches), slice(most))


def alternatives_table(audit: Audit) -> ReportTable:
    entries = [
        (system.name, other) for system, ways in zip(audit.systems, audit.alternatives, strict=True) for other in ways
    ]
    return ReportTable(
        Column("System", "text", [name for name, _ in entries]),
        Column("Way of working", "text", [other.name for _, other in entries]),
        Column("Service days (a year)", "number", [other.service_days for _, other in entries]),
        Column("Services (a year)", "number", [other.services for _, other in entries]),
        *_totals_columns([other.totals for _, other in entries]),
        Column("Assets outside their interval", "whole", [other.outside for _, other in entries]),
    )


def trade_off_table(audit: Audit) -> ReportTable:
    entries = [
        (system.name, "This plan" if point is trade_off.plan else "Fewest visits", point)
        for system, trade_off in zip(audit.systems, audit.trade_offs, strict=True)
        for point in (*trade_off.points, trade_off.plan)
        if point
    ]
    return ReportTable(
        Column("System", "text", [name for name, _, _ in entries]),
        Column("Plan", "text", [kind for _, kind, _ in entries]),
        Column("μ", "raw", [point.mu for _, _, point in entries]),
        Column("Base period", "period", [point.base for _, _, point in entries]),
        Column("Visits (a year)", "number", [point.visits for _, _, point in entries]),
        *_totals_columns([point.totals for _, _, point in entries]),
    )


def visits_table(audit: Audit) -> ReportTable:
    visits = audit.visits

    return ReportTable(
        Column("Date", date_kind(audit), visits.date),
        Column("System", "text", np.array([system.name for system in audit.systems], dtype=object)[visits.system]),
        Column("Visit", "whole", visits.number),
        Column("Services", "whole", visits.services),
        Column("Labour (h)", "number", visits.labour),
        Column("Flag", "text", visits.flags, True),
    ).take(visits.by_date)


def packages_table(audit: Audit) -> ReportTable:
    """List the service packages, with one row for each asset of each."""
    assets = audit.assets
    entries = [
        (system.name, f"{package.name} check", assets.every[row], ", ".join(package.includes), assets.who.labels[row])
        for system in audit.systems
        for package in system.packages
        for row in package.rows.tolist()
    ]
    titles = ("System", "Package", "Every", "Done together with", "Asset")
    return ReportTable(
        *(Column(title, "text", [entry[place] for entry in entries]) for place, title in enumerate(titles))
    )


def days_table(audit: Audit) -> ReportTable:
    days = audit.workload
    return ReportTable(
        Column("Date", "date", days.date),
        Column("Crew", "text", days.crew, True),
        Column("Labour (h)", "number", days.labour),
        Column("Capacity (h)", "number", np.where(np.isfinite(days.hours), days.hours, np.nan), True),
        Column("Systems", "whole", days.systems),
        Column("Bays", "whole", np.where(np.isfinite(days.bays), days.bays, np.nan), True),
        Column("Flag", "text", ["over capacity" if over else "" for over in days.over_capacity.tolist()], True),
    )


def changes_table(audit: Audit) -> ReportTable:
    changes = audit.since.changes if audit.since else []
    was, now = (np.array([getattr(change, key) for change in changes], dtype="datetime64[s]") for key in ("was", "now"))
    return ReportTable(
        Column("System", "text", [change.system for change in changes]),
        Column("ID", "text", [change.id for change in changes]),
        Column("Task", "text", [change.task or "" for change in changes], True),
        Column("Was", date_kind(audit), was),
        Column("Now", date_kind(audit), now),
        Column("Why", "prose", [change.reason for change in changes]),
    )


def instructions_table(audit: Audit) -> ReportTable:
    """List what each of the user's own moves and skips costs, and each absence that passes a limit."""
    found = audit.instructions
    was, now = (np.array([getattr(one, key) for one in found], dtype="datetime64[s]") for key in ("was", "now"))
    return ReportTable(
        Column("ID", "text", [one.id for one in found]),
        Column("Task", "text", [one.task or "" for one in found], True),
        Column("What", "text", [one.what for one in found]),
        Column("Was", "date", was),
        Column("Next service", "date", now),
        Column("Gap", "period", [one.gap_h for one in found], True),
        Column("Days past its limit", "whole", [one.days_past_limit or np.nan for one in found], True),
        Column("Extra labour (h)", "loss", [one.extra_labour_h for one in found]),
        Column("Extra downtime (h)", "loss", [one.extra_downtime_h for one in found], True),
        Column("Extra cost", "loss", [one.extra_cost for one in found], True),
    )
