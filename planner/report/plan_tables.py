"""The tables of a plan."""

import numpy as np

from planner.audit import Audit
from planner.audit.losses import Totals
from planner.phrases import span
from planner.report.records import next_services
from planner.report.services import flags
from planner.report.summary import base_name
from planner.report.tables import Column, Kind, Table, identity_columns
from planner.schedule.packages import packages


def date_kind(audit: Audit) -> Kind:
    return "moment" if any(calendar.timeline.timed for _, calendar in audit.schedule.calendars) else "date"


def period_in_words(audit: Audit) -> Column:
    words = np.full(audit.study.fleet.size, "", dtype=object)
    for _, calendar in audit.schedule.calendars:
        multiples, place = np.unique(calendar.multiple, return_inverse=True)
        words[calendar.rows] = np.array([base_name(calendar, k) for k in multiples.tolist()], dtype=object)[place]
    return Column("Every", "text", words)


def _totals_columns(totals: list[Totals]) -> list[Column]:
    return [
        Column("Availability", "percent", [total.availability for total in totals], True),
        Column("Downtime (h a year)", "number", [total.downtime for total in totals], True),
        Column("Cost (a year)", "number", [total.cost for total in totals], True),
    ]


def systems_table(audit: Audit) -> Table:
    systems, label = audit.schedule.systems, audit.study.who.label
    calendars = [system.calendar for system in systems]
    levelled = [calendar and calendar.levelled for calendar in calendars]
    return Table(
        Column("System", "text", [system.name for system in systems]),
        Column("Assets", "whole", [len(system.rows) for system in systems]),
        Column("Base period", "period", [c.timeline.base.hours if c else np.nan for c in calendars]),
        Column("Least reliable asset", "text", ["" if s.base_row is None else label(s.base_row) for s in systems]),
        Column("Visits", "whole", [len(c.worked) if c else 0 for c in calendars]),
        Column("Peak labour (h)", "number", [c.labour_hours.max(initial=0) if c else np.nan for c in calendars]),
        Column(
            "Peak before levelling (h)", "number", [item.peak_before if item else np.nan for item in levelled], True
        ),
        Column(
            "Lower bound of the peak (h)", "number", [item.lower_bound if item else np.nan for item in levelled], True
        ),
        Column("Availability at own optima", "percent", [best.availability for best, _ in audit.totals], True),
        Column("Planned availability", "percent", [planned.availability for _, planned in audit.totals], True),
        Column("Extra downtime (h a year)", "number", [_extra(b.downtime, p.downtime) for b, p in audit.totals], True),
        Column("Extra cost (a year)", "number", [_extra(b.cost, p.cost) for b, p in audit.totals], True),
    )


def _extra(least: float, planned: float) -> float:
    return 0.0 if abs(planned - least) < 1e-12 * least else planned - least


def assets_table(audit: Audit, for_page: bool) -> Table:
    study, schedule = audit.study, audit.schedule
    optimum, low, high = (np.where(study.scheduled, hours, np.nan) for hours in (study.optimum.period, *study.interval))
    verdict = np.array(["no", "yes", ""], dtype=object)[np.where(study.scheduled, schedule.admissible, 2)]
    if for_page:
        interval = [Column("Admissible interval", "text", list(map(span, low.tolist(), high.tolist())))]
        figures = []
    else:
        interval = [Column("Admissible from", "period", low), Column("Admissible to", "period", high)]
        figures = [
            Column("Best availability", "percent", audit.losses.availability_best, True),
            Column("Planned availability", "percent", audit.losses.availability, True),
            Column("Best cost rate (per h)", "number", study.best.cost_rate, True),
            Column("Planned cost rate (per h)", "number", audit.losses.figures.cost_rate, True),
        ]
    return Table(
        *identity_columns(study, for_page),
        *([Column("Quantity", "whole", study.quantity)] if (study.quantity != 1).any() else []),
        Column("Model", "text", study.models),
        Column("Status", "text", study.statuses),
        Column("Own best period", "period", optimum),
        *interval,
        Column("Multiple", "whole", schedule.multiple),
        Column("Planned period", "period", schedule.period),
        *([] if for_page else [period_in_words(audit)]),
        Column("Admissible", "text", verdict),
        Column("Next service", date_kind(audit), next_services(audit)[0]),
        *figures,
        Column("Life law from history", "text", study.fitted, True),
    )


def _simulated_columns(audit: Audit) -> list[Column]:
    return [
        Column("Simulated availability", "percent", audit.simulated.availability, True),
        Column("Simulated, 95% low", "percent", audit.simulated.low, True),
        Column("Simulated, 95% high", "percent", audit.simulated.high, True),
    ]


def simulated_table(audit: Audit) -> Table:
    return Table(
        Column("Asset", "text", audit.study.labels),
        Column("Availability by formula", "percent", audit.losses.availability),
        *_simulated_columns(audit),
    ).take(np.flatnonzero(~np.isnan(audit.simulated.availability)))


def audit_table(audit: Audit, for_page: bool) -> Table:
    study, losses = audit.study, audit.losses
    availability = [
        Column("Best availability", "percent", losses.availability_best, True),
        Column("Planned availability", "percent", losses.availability, True),
    ]
    if study.settings.criterion == "cost":
        judged = [
            Column("Least cost (per h)", "number", study.best.cost_rate),
            Column("Threshold (per h)", "number", losses.threshold),
            Column("Planned cost (per h)", "number", losses.figures.cost_rate),
            *availability,
        ]
    else:
        judged = [availability[0], Column("Threshold", "percent", losses.threshold, True), availability[1]]
    if for_page:  # the reason goes under the name, and the details have tables of their own
        named = [f"{label}\n{reason}" for label, reason in zip(study.labels, audit.reasons, strict=True)]
        first, details = [Column("Asset, and why it has its period", "prose", named)], []
    else:
        first = identity_columns(study, joined=False)
        details = [
            *_simulated_columns(audit),
            Column("μ that would admit it", "percent", audit.remedies.mu, True),
            Column("Base that would admit it", "period", audit.remedies.base, True),
            Column(
                "Leaves its interval if",
                "text",
                [audit.sensitivity.phrase(row) for row in range(study.fleet.size)],
                True,
            ),
        ]
    return Table(
        *first,
        *judged,
        Column("Strict availability", "percent", losses.availability_strict, True),
        Column("Loss (% points)", "number", 100 * losses.availability_loss, True),
        Column("Extra downtime (h a year)", "number", losses.extra_downtime, True),
        Column("Downtime ÷ least", "number", losses.downtime_ratio, True),
        Column("Extra cost (a year)", "number", losses.extra_cost, True),
        Column("Availability today", "percent", losses.availability_current, True),
        *details,
        *([] if for_page else [Column("Why", "prose", audit.reasons)]),
    ).take(losses.worst_first)


def sensitive_table(audit: Audit) -> Table:
    rows = np.flatnonzero(audit.sensitivity.if_lower | audit.sensitivity.if_higher)
    low, high = audit.study.interval
    return Table(
        Column("Asset", "text", [audit.study.labels[row] for row in rows]),
        Column("Planned period", "period", audit.schedule.period[rows]),
        Column("Admissible interval now", "text", [span(low[row], high[row]) for row in rows]),
        Column("Leaves its interval if", "text", [audit.sensitivity.phrase(row) for row in rows.tolist()]),
    )


def alternatives_table(audit: Audit, systems: range) -> Table:
    entries = [(audit.schedule.systems[n].name, other) for n in systems for other in audit.alternatives[n]]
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
        (audit.schedule.systems[n].name, "This plan" if point is trade_off.plan else "Fewest visits", point)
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
    parts = [(system.name, calendar, calendar.worked) for system, calendar in audit.schedule.calendars]
    dates = np.concatenate([np.empty(0, "datetime64[s]"), *(c.timeline.dates[worked] for _, c, worked in parts)])
    return Table(
        Column("Date", date_kind(audit), dates),
        Column("System", "text", [name for name, _, worked in parts for _ in worked]),
        Column("Visit", "whole", [visit for _, _, worked in parts for visit in worked.tolist()]),
        Column("Services", "whole", [number for _, c, worked in parts for number in c.services[worked].tolist()]),
        Column("Labour (h)", "number", [hours for _, c, worked in parts for hours in c.labour_hours[worked].tolist()]),
        Column(
            "Flag", "text", [words[visit] for _, c, worked in parts for words in [flags(c)] for visit in worked], True
        ),
    ).take(np.argsort(dates, kind="stable"))


def packages_table(audit: Audit) -> Table:
    """One row for each asset of each package."""
    entries = [
        (
            system.name,
            f"{package.name} check",
            base_name(calendar, package.multiple),
            ", ".join(package.includes),
            audit.study.labels[row],
        )
        for system, calendar in audit.schedule.calendars
        for package in packages(calendar, audit.study.settings.multiples)
        for row in package.rows.tolist()
    ]
    titles = ("System", "Package", "Every", "Done together with", "Asset")
    return Table(*(Column(title, "text", [entry[place] for entry in entries]) for place, title in enumerate(titles)))
