"""The tables of a plan."""

import numpy as np

from planner.audit.losses import Totals
from planner.audit.plan import Audit
from planner.common.phrases import span
from planner.report.tables import Column, Kind, Table, identity_columns


def date_kind(audit: Audit) -> Kind:
    return "moment" if any(system.timed for system in audit.systems) else "date"


def _totals_columns(totals: list[Totals]) -> list[Column]:
    return [
        Column("Availability", "percent", [total.availability for total in totals], True),
        Column("Downtime (h a year)", "number", [total.downtime for total in totals], True),
        Column("Cost (a year)", "number", [total.cost for total in totals], True),
    ]


def systems_table(audit: Audit) -> Table:
    systems, label = audit.systems, audit.assets.who.label
    levelled, totals = [system.levelled for system in systems], [(system.best, system.planned) for system in systems]
    return Table(
        Column("System", "text", [system.name for system in systems]),
        Column("Assets", "whole", [len(system.rows) for system in systems]),
        Column("Base period", "period", [s.base.hours if s.base else np.nan for s in systems]),
        Column("Least reliable asset", "text", ["" if s.base_row is None else label(s.base_row) for s in systems]),
        Column("Visits", "whole", [len(s.visits.worked) for s in systems]),
        Column("Peak labour (h)", "number", [s.visits.labour.max(initial=0) if s.base else np.nan for s in systems]),
        Column(
            "Peak before levelling (h)", "number", [item.peak_before if item else np.nan for item in levelled], True
        ),
        Column(
            "Lower bound of the peak (h)", "number", [item.lower_bound if item else np.nan for item in levelled], True
        ),
        Column("Availability at own optima", "percent", [best.availability for best, _ in totals], True),
        Column("Planned availability", "percent", [planned.availability for _, planned in totals], True),
        Column("Extra downtime (h a year)", "number", [_extra(b.downtime, p.downtime) for b, p in totals], True),
        Column("Extra cost (a year)", "number", [_extra(b.cost, p.cost) for b, p in totals], True),
    )


def _extra(least: float, planned: float) -> float:
    return 0.0 if abs(planned - least) < 1e-12 * least else planned - least


def assets_table(audit: Audit, for_page: bool) -> Table:
    assets = audit.assets
    optimum, low, high = (
        np.where(assets.scheduled, hours, np.nan) for hours in (assets.own_period, assets.low, assets.high)
    )
    verdict = np.array(["no", "yes", ""], dtype=object)[np.where(assets.scheduled, assets.admissible, 2)]
    if for_page:
        interval = [Column("Admissible interval", "text", list(map(span, low.tolist(), high.tolist())))]
        figures = []
    else:
        interval = [Column("Admissible from", "period", low), Column("Admissible to", "period", high)]
        figures = [
            Column("Best availability", "percent", audit.assets.availability_best, True),
            Column("Planned availability", "percent", audit.assets.availability, True),
            Column("Best cost rate (per h)", "number", assets.cost_rate_best, True),
            Column("Planned cost rate (per h)", "number", audit.assets.cost_rate, True),
        ]
    return Table(
        *identity_columns(assets.who, for_page),
        *([Column("Quantity", "whole", assets.quantity)] if (assets.quantity != 1).any() else []),
        Column("Model", "text", assets.model),
        Column("Status", "text", assets.status),
        Column("Own best period", "period", optimum),
        *interval,
        Column("Multiple", "whole", assets.multiple),
        Column("Planned period", "period", assets.period),
        *([] if for_page else [Column("Every", "text", assets.every)]),
        Column("Admissible", "text", verdict),
        Column("Next service", date_kind(audit), assets.next_service),
        Column("Shortest gap", "period", assets.shortest_gap, True),
        Column("Longest gap", "period", assets.longest_gap, True),
        *(
            []
            if for_page
            else [Column("Last service", "date", assets.last_service, True), Column("Crew", "text", assets.crew, True)]
        ),
        *figures,
        Column("Life law from history", "text", assets.fitted, True),
    )


def _simulated_columns(audit: Audit) -> list[Column]:
    return [
        Column("Simulated availability", "percent", audit.simulated.availability, True),
        Column("Simulated, 95% low", "percent", audit.simulated.low, True),
        Column("Simulated, 95% high", "percent", audit.simulated.high, True),
        Column("Group's unavailability, simulated", "small", audit.simulated.group, True),
    ]


def simulated_table(audit: Audit) -> Table:
    return Table(
        Column("Asset", "text", audit.assets.who.labels),
        Column("Availability by formula", "percent", audit.assets.availability),
        *_simulated_columns(audit),
    ).take(np.flatnonzero(~np.isnan(audit.simulated.availability)))


def audit_table(audit: Audit, for_page: bool) -> Table:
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
    if for_page:  # the reason goes under the name, and the details have tables of their own
        named = [f"{label}\n{reason}" for label, reason in zip(assets.who.labels, audit.reasons, strict=True)]
        first, details = [Column("Asset, and why it has its period", "prose", named)], []
    else:
        first = identity_columns(assets.who, joined=False)
        details = [
            *_simulated_columns(audit),
            Column("μ that would admit it", "percent", audit.remedies.mu, True),
            Column("Base that would admit it", "period", audit.remedies.base, True),
            Column(
                "Leaves its interval if",
                "text",
                [audit.sensitivity.phrase(row) for row in range(len(assets.period))],
                True,
            ),
        ]
    return Table(
        *first,
        *judged,
        Column("Strict availability", "percent", assets.availability_strict, True),
        Column("Loss (% points)", "number", 100 * assets.availability_loss, True),
        Column("Extra downtime (h a year)", "number", assets.extra_downtime, True),
        Column("Downtime ÷ least", "number", assets.downtime_ratio, True),
        Column("Extra cost (a year)", "number", assets.extra_cost, True),
        Column("Dates add (h a year)", "number", audit.on_dates.extra_downtime, True),
        Column("Availability today", "percent", assets.availability_current, True),
        *details,
        *([] if for_page else [Column("Why", "prose", audit.reasons)]),
    ).take(audit.worst_first)


def sensitive_table(audit: Audit) -> Table:
    rows = np.flatnonzero(audit.sensitivity.if_lower | audit.sensitivity.if_higher)
    low, high = audit.assets.low, audit.assets.high
    return Table(
        Column("Asset", "text", [audit.assets.who.labels[row] for row in rows]),
        Column("Planned period", "period", audit.assets.period[rows]),
        Column("Admissible interval now", "text", [span(low[row], high[row]) for row in rows]),
        Column("Leaves its interval if", "text", [audit.sensitivity.phrase(row) for row in rows.tolist()]),
    )


def alternatives_table(audit: Audit, systems: range) -> Table:
    entries = [(audit.systems[n].name, other) for n in systems for other in audit.alternatives[n]]
    return Table(
        Column("System", "text", [name for name, _ in entries]),
        Column("Way of working", "text", [other.name for _, other in entries]),
        Column("Service days (a year)", "number", [other.service_days for _, other in entries]),
        Column("Services (a year)", "number", [other.services for _, other in entries]),
        *_totals_columns([other.totals for _, other in entries]),
        Column("Assets outside their interval", "whole", [other.outside for _, other in entries]),
    )


def trade_off_table(audit: Audit, systems: range) -> Table:
    entries = [
        (audit.systems[n].name, "This plan" if point is trade_off.plan else "Fewest visits", point)
        for n in systems
        for trade_off in [audit.trade_offs[n]]
        for point in (*trade_off.points, trade_off.plan)
        if point
    ]
    return Table(
        Column("System", "text", [name for name, _, _ in entries]),
        Column("Plan", "text", [kind for _, kind, _ in entries]),
        Column("μ", "raw", [point.mu for _, _, point in entries]),
        Column("Base period", "period", [point.base for _, _, point in entries]),
        Column("Visits (a year)", "number", [point.visits for _, _, point in entries]),
        *_totals_columns([point.totals for _, _, point in entries]),
    )


def visits_table(audit: Audit) -> Table:
    visits = audit.visits
    worked = np.flatnonzero(visits.services)
    return Table(
        Column("Date", date_kind(audit), visits.date),
        Column("System", "text", np.array([system.name for system in audit.systems], dtype=object)[visits.system]),
        Column("Visit", "whole", visits.number),
        Column("Services", "whole", visits.services),
        Column("Labour (h)", "number", visits.labour),
        Column("Flag", "text", visits.flags, True),
    ).take(worked[np.argsort(visits.date[worked], kind="stable")])


def packages_table(audit: Audit) -> Table:
    """One row for each asset of each package."""
    assets = audit.assets
    entries = [
        (system.name, f"{package.name} check", assets.every[row], ", ".join(package.includes), assets.who.labels[row])
        for system in audit.systems
        for package in system.packages
        for row in package.rows.tolist()
    ]
    titles = ("System", "Package", "Every", "Done together with", "Asset")
    return Table(*(Column(title, "text", [entry[place] for entry in entries]) for place, title in enumerate(titles)))


def days_table(audit: Audit) -> Table:
    days = audit.workload
    return Table(
        Column("Date", "date", days.date),
        Column("Crew", "text", days.crew, True),
        Column("Labour (h)", "number", days.labour),
        Column("Systems", "whole", days.systems),
        Column("Flag", "text", ["over capacity" if over else "" for over in days.over_capacity.tolist()], True),
    )


def changes_table(audit: Audit) -> Table:
    changes = audit.since.changes if audit.since else []
    was, now = (np.array([getattr(change, key) for change in changes], dtype="datetime64[s]") for key in ("was", "now"))
    return Table(
        Column("System", "text", [change.system for change in changes]),
        Column("ID", "text", [change.id for change in changes]),
        Column("Task", "text", [change.task or "" for change in changes], True),
        Column("Was", date_kind(audit), was),
        Column("Now", date_kind(audit), now),
        Column("Why", "prose", [change.reason for change in changes]),
    )
