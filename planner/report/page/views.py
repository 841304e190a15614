"""The lists of the plan's page. Each row knows its asset, its system or its day, so that one filter serves all."""

import math
from dataclasses import replace

import numpy as np

from planner.audit.plan import Audit
from planner.common.arrays import Ints, Moments, Texts
from planner.common.phrases import count, day_name
from planner.inventory.exceptions import AWAY, BAYS, CREW_HOURS, SHUTDOWN
from planner.report import plan_tables
from planner.report.advice import advice_entries, advice_table, saving_columns
from planner.report.page.charts import bands
from planner.report.page.frame import PageTable
from planner.report.tables import Column, ReportTable, failing_table
from planner.report.targets import group_and_target_rows, loops_table, targets_table
from planner.report.weeks import calendar_lines

DUE_ROWS = 20_000
_OFF_THE_CALENDAR = {
    "run-to-failure": "repair when it fails",
    "continuous": "needs a shortest allowed period",
    "no-data": "no period and no failures",
}


def _dates_in_words(moments: Moments, timed: bool = False) -> Texts:
    distinct, place = np.unique(moments.astype("datetime64[s]"), return_inverse=True)
    words = [
        f"{day:%a} {day_name(day)}" + (f", {day:%H:%M}" if timed else "") if day else "" for day in distinct.tolist()
    ]
    return np.array(words, dtype=object)[place]


def _day_numbers(audit: Audit, moments: Moments) -> Ints:
    return np.asarray(moments.astype("datetime64[D]") - audit.days.start.astype("datetime64[D]")).astype(np.int64)


def _who(audit: Audit) -> list[Column]:
    who, several = audit.assets.who, len(audit.systems) > 1 and audit.settings.group == "system"
    return [Column("Asset", "text", who.labels), *[Column("System", "text", who.system)] * several]


def _of_assets(audit: Audit, rows: Ints, *columns: Column) -> PageTable:
    return PageTable.of(ReportTable(*ReportTable(*_who(audit), *columns).take(rows).columns), assets=rows)


def _of_systems(audit: Audit, table: ReportTable) -> PageTable:
    numbers = {system.name: number for number, system in enumerate(audit.systems)}
    systems = np.array([numbers.get(name, -1) for name in table.columns[0].values], dtype=np.int64)
    return PageTable.of(table.without("System") if len(numbers) == 1 else table, systems=systems)


def due(audit: Audit) -> PageTable:
    assets, work, timed = (
        audit.assets,
        plan_tables.first_services(audit, DUE_ROWS),
        plan_tables.date_kind(audit) == "moment",
    )
    total, rows = int(audit.visits.services.sum()), work.asset
    table = ReportTable(
        Column("Date", "text", _dates_in_words(work.date, timed)),
        *ReportTable(*_who(audit)).take(rows).columns,
        Column("Every", "text", assets.every[rows]),
        Column("Check", "text", assets.package[rows], True),
        Column("Labour (h)", "number", np.where(assets.labour.any(), assets.labour[rows], np.nan), True),
        Column("Crew", "text", assets.crew[rows], True),
        Column(
            "At the latest",
            "text",
            _dates_in_words(np.where(work.overdue, np.datetime64("NaT", "s"), work.latest), timed),
            True,
        ),
        Column("Note", "text", work.flags, True),
        note=f"This list stops after {DUE_ROWS:,} of {count(total, 'service')}. The CSV output holds every one."
        * (total > DUE_ROWS),
    )
    return PageTable.of(table, assets=rows, days=_day_numbers(audit, work.date))


def calendar(audit: Audit) -> PageTable:
    """Return a line of marks for each vehicle or task: five paths, in the order of the template's ``marks``."""
    lines = calendar_lines(audit)
    usual = "4v8" if any(lines.large) else "2v12"
    serviced = {days: "".join(f"M{day}.5 {usual}" for day in days) for days in set(lines.days)}
    marks = [
        "|".join((
            *(bands([(one.first, one.last) for one in pauses if one.what == what], 16) for what in (AWAY, SHUTDOWN)),
            serviced[days],
            "".join(f"M{day}.5 1v14" for day in large),
            f"M{days[0]}.5 {'1v14' if days[0] in large else usual}" if late and days else "",
        ))
        for days, large, late, pauses in zip(lines.days, lines.large, lines.late.tolist(), lines.pauses, strict=True)
    ]  # fmt: skip
    table = ReportTable(
        Column("Calendar" if lines.by_system else "Asset", "text", lines.names),
        Column("Every", "text", lines.every),
        Column("Weeks", "text", marks),
    )
    page = PageTable.of(table, systems=lines.owners) if lines.by_system else PageTable.of(table, assets=lines.owners)
    return replace(page, classes=[page.classes[0], "every", "marks"])


def exceptions(audit: Audit) -> PageTable:
    """Return the absences, shutdowns and changes of capacity that the calendar and the workload show."""
    said = sorted(audit.exceptions)
    first, last = (np.array([getattr(one, end) for one in said], dtype="datetime64[D]") for end in ("first", "last"))
    words = {CREW_HOURS: "crew hours a day: {:g}", BAYS: "bays: {:g}"}
    return PageTable.of(
        ReportTable(
            Column("From", "text", _dates_in_words(first)),
            Column("To", "text", _dates_in_words(last)),
            Column("What", "text", [words.get(one.what, one.what).format(one.value) for one in said]),
            Column("Who", "text", [" ".join((one.who or "all", one.task)).strip() for one in said]),
        )
    )


def workload(audit: Audit) -> PageTable:
    dates = audit.workload.date
    return PageTable.of(
        ReportTable(Column("Date", "text", _dates_in_words(dates)), *plan_tables.days_table(audit).columns[1:]),
        days=_day_numbers(audit, dates),
    )


def assets(audit: Audit) -> PageTable:
    found = audit.assets
    off = np.array([_OFF_THE_CALENDAR.get(status, status) for status in found.status], dtype=object)
    notes = np.select(
        [found.overdue, ~found.scheduled, ~found.admissible], ["overdue", off, "outside its interval"], ""
    )
    return _of_assets(
        audit,
        np.arange(len(notes)),
        Column("Every", "text", found.every),
        Column("Own period", "period", np.where(found.once, np.nan, found.own_period)),
        *([Column("Today", "period", audit.gains.current)] if audit.gains else []),
        Column("Next service", "text", _dates_in_words(found.next_service)),
        Column("Note", "text", notes, True),
    )


def _admitting_mus(audit: Audit) -> list[str]:
    """Write the μ that would admit each asset, rounded down so that the written figure admits it too."""

    def rounded_down(mu: float) -> str:
        decimals = max(1 - math.floor(math.log10(1 - mu)), 3)
        return f"{math.floor(mu * 10**decimals) / 10**decimals:.{decimals}f}"

    return ["" if math.isnan(mu) else rounded_down(mu) for mu in audit.remedies.mu.tolist()]


def audits(audit: Audit) -> dict[str, PageTable]:
    """Return the tables of the Audit view that have any rows, by their titles."""
    found, simulated, worst = audit.assets, audit.simulated, audit.worst_first
    sensitive = audit.sensitivity.phrases
    tables = {
        "Advice from records": PageTable.of(
            advice_table(audit), assets=audit.recommendations.row[advice_entries(audit)]
        ),
        "Groups and targets": PageTable.of(targets_table(found), assets=group_and_target_rows(found)),
        "The sum over each loop": PageTable.of(loops_table(found)),
        "What the calendar loses, worst first": _of_assets(
            audit,
            worst[~(found.routine & (found.model == "fixed"))[worst]],
            Column("Extra downtime (h a year)", "loss", found.extra_downtime, True),
            Column("Dates add (h a year)", "loss", audit.on_dates.extra_downtime, True),
            Column("Extra cost (a year)", "loss", found.extra_cost, True),
            *saving_columns(audit)[:1],
            Column("Availability", "percent", found.availability, True),
            Column("Strict availability", "percent", found.availability_strict, True),
        ),
        "Outside their admissible intervals": _of_assets(
            audit,
            np.flatnonzero(found.scheduled & ~found.admissible),
            Column("Every", "text", found.every),
            Column("Base that would admit it", "period", audit.remedies.base, True),
            Column("μ that would admit it", "text", _admitting_mus(audit), True),
        ),
        "What your own changes cost": PageTable.of(plan_tables.instructions_table(audit)),
        "The assets that fail most": PageTable.of(failing_table(audit.inputs.most_failing)),
        "Systems and their bases": _of_systems(
            audit, plan_tables.systems_table(audit).without("Availability at own optima")
        ),
        "Other ways to do it": _of_systems(audit, plan_tables.alternatives_table(audit).without("Availability")),
        "If the mean time between failures (MTBF) is 20% off": _of_assets(
            audit,
            np.flatnonzero(sensitive != ""),
            Column("Every", "text", found.every),
            Column("Leaves its interval if", "text", sensitive),
        ),
        "Simulated on the fixed calendar": _of_assets(
            audit,
            np.flatnonzero(~np.isnan(simulated.availability)),
            Column("Availability by formula", "percent", found.availability),
            *plan_tables.simulated_columns(audit),
        ),
        "Service packages": _of_systems(audit, plan_tables.packages_table(audit)),
    }
    return {title: table for title, table in tables.items() if table.total}


def changes(audit: Audit) -> PageTable:
    who, moved = audit.assets.who, audit.since.changes if audit.since else []
    rows = {key: row for row, key in enumerate(zip(who.system, who.id, who.task, strict=True))} if moved else {}
    was, now = (
        _dates_in_words(np.array([getattr(change, key) for change in moved], dtype="datetime64[s]"))
        for key in ("was", "now")
    )
    table = ReportTable(
        Column("Asset", "text", [change.id + (f" ({change.task})" if change.task else "") for change in moved]),
        Column("Was", "text", was),
        Column("Now", "text", now),
        Column("Why", "prose", [change.reason for change in moved]),
    )
    return PageTable.of(
        table, assets=np.array([rows.get((c.system, c.id, c.task or ""), -1) for c in moved], dtype=np.int64)
    )
