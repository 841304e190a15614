"""schedule.xlsx."""

from typing import Any, BinaryIO

import numpy as np

from planner.audit.plan import Audit
from planner.common.phrases import count
from planner.history.work_records import READING
from planner.inventory import exceptions
from planner.replan.loading import STATE_SHEET
from planner.replan.workbook_entries import DONE_ON, ESTIMATE, KIND, METER, MOVE_TO, RECORDS, WORK_LIST
from planner.report import plan_tables, summary
from planner.report.made_from import record_lines
from planner.report.plain.json_text import packed
from planner.report.plain.plan_json import continuation_document
from planner.report.tables import (
    Column,
    Kind,
    ReportTable,
    failing_table,
    identity_columns,
    left_out_table,
    problems_table,
    readings_table,
)
from planner.report.targets import loops_table, targets_table
from planner.report.workbook import calendars
from planner.report.workbook.body import DATE
from planner.report.workbook.book import Book, SummarySheet, new_book

WORK_LIST_ROWS = 20_000
_MORE_EXCEPTIONS = 200  # rows that are set up for typing
_TO_TYPE_IN = "#FFF8DC"
_A_DATE = {"validate": "date", "criteria": ">", "value": 10_000, "error_message": "Enter a date."}
GRID_ASSETS, GRID_DATES, GRID_SERVICES = 2_000, 800, 100_000


def _summary(book: Book, audit: Audit, notes: list[str]) -> None:
    answer, front = summary.answer(audit), SummarySheet(book, "Service calendar")
    front.lines(
        [
            *answer.doubts,
            answer.lead,
            *((point.title, point.words) for point in answer.points),
            *answer.remarks,
        ]
    )
    for title, lines in answer.lists:
        front.section(title, lines)
    front.section(
        "Systems",
        [summary.system_line(audit, n) for n in range(len(audit.systems))] if len(audit.systems) <= 12 else [],
    )
    front.section("What this workbook leaves to other formats", notes)
    front.section("What the models assume", list(audit.inputs.assumptions.items()))
    front.section("Made from", record_lines(audit.inputs.record))


def _assets(audit: Audit) -> ReportTable:
    carried = [Column(header, "raw", cells) for header, cells in audit.inputs.carried]
    return ReportTable(*plan_tables.assets_table(audit).columns, *carried)


def _work_list(audit: Audit) -> ReportTable:
    assets, total = audit.assets, int(audit.visits.services.sum())
    work = plan_tables.first_services(audit, WORK_LIST_ROWS)
    rows, dated = work.asset, plan_tables.date_kind(audit)
    note = f"This list stops after {WORK_LIST_ROWS:,} of {count(total, 'service')}. For every one, add --format csv."
    return ReportTable(
        Column("Date", dated, work.date),
        Column("Visit", "whole", work.number),
        *ReportTable(*identity_columns(assets.who, joined=False)).take(rows).columns,
        Column("Package", "text", assets.package[rows], True),
        Column("Labour (h)", "number", assets.labour[rows]),
        Column("Flag", "text", work.flags, True),
        Column("Crew", "text", assets.crew[rows], True),
        Column("Due", dated, work.due),
        Column("Latest", dated, work.latest, True),
        Column(DONE_ON, "date", np.full(len(rows), np.datetime64("NaT", "s"))),
        Column(METER, "whole", np.full(len(rows), np.nan)),
        Column(MOVE_TO, "date", np.full(len(rows), np.datetime64("NaT", "s"))),
        note=note if total > WORK_LIST_ROWS else "",
    )


def _ready_for_typing(book: Book, sheet: Any, work: ReportTable) -> None:
    titles, top = [column.title for column in work.columns], 2 if work.note else 1
    number = {"validate": "decimal", "criteria": ">=", "value": 0, "error_message": "Enter the reading as a number."}
    for title, code, rule in (
        (DONE_ON, DATE, _A_DATE),
        (METER, "General", number),
        (MOVE_TO, DATE, {"validate": "any", "input_message": "A new date, or the word skip."}),
    ):
        place = titles.index(title)
        sheet.set_column(place, place, 14, book.style(num_format=code, bg_color=_TO_TYPE_IN))
        sheet.data_validation(top, place, top + len(work), place, dict(rule))


def _exceptions(book: Book, audit: Audit) -> None:
    """Write the plan's own exceptions, ready for more. The next plan reads this sheet back."""
    rows, with_value = audit.own_exceptions, (exceptions.CREW_HOURS, exceptions.BAYS)
    columns: list[tuple[Kind, Any]] = [
        ("date", np.array([row.first for row in rows], dtype="datetime64[s]")),
        ("date", np.array([row.last for row in rows], dtype="datetime64[s]")),
        ("text", [row.what for row in rows]),
        ("text", [row.who for row in rows]),
        ("text", [row.task for row in rows]),
        ("raw", [row.value if row.what in with_value else None for row in rows]),
    ]
    sheet = book.table(
        exceptions.SHEET,
        ReportTable(*(Column(t, *column) for t, column in zip(exceptions.TITLES, columns, strict=True))),
    )
    for place, (width, code) in enumerate([(14, DATE), (14, DATE), (14, "@"), (26, "@"), (26, "@"), (10, "General")]):
        sheet.set_column(place, place, width, book.style(num_format=code, bg_color=_TO_TYPE_IN))
    last = len(rows) + _MORE_EXCEPTIONS
    sheet.data_validation(1, 0, last, 1, dict(_A_DATE))
    sheet.data_validation(1, 2, last, 2, {"validate": "list", "source": list(exceptions.KINDS)})
    for place, name in enumerate(("who", "task", "value"), 3):
        sheet.data_validation(1, place, last, place, {"validate": "any", "input_message": exceptions.FIELDS[name].help})


def _records(audit: Audit) -> ReportTable:
    """List every record that the plan carries, the latest first. The next plan reads this sheet back."""
    records, who = audit.records, audit.assets.who
    lasts = zip(who.keys, audit.assets.last_service.tolist(), strict=True) if records else ()
    estimates = dict(zip(lasts, audit.assets.estimated_meter.tolist(), strict=False))
    estimated = [np.nan if r.kind == READING else estimates.get((r.key, r.day), np.nan) for r in records]
    return ReportTable(
        Column(DONE_ON, "date", np.array([record.day for record in records], dtype="datetime64[s]")),
        Column("ID", "text", [record.key[1] for record in records]),
        Column("Task", "text", [record.key[2] for record in records]),
        Column("System", "text", [record.key[0] for record in records], not who.parent.any()),
        Column(METER, "raw", [f"{r.meter:.15g} {r.unit}" if r.unit else r.meter for r in records]),
        Column(KIND, "text", [record.kind for record in records]),
        Column(ESTIMATE, "text", [f"about {meter:,.0f}" if meter >= 0 else "" for meter in estimated], True),
    )


def _plan_data(book: Book, audit: Audit) -> None:
    """Write the hidden sheet that makes the workbook alone enough for --previous."""
    sheet, text = book.sheet(STATE_SHEET), packed(continuation_document(audit))
    book.text(sheet, 0, 0, "planner reads this sheet to continue the plan. Leave it as it is.")
    for row, start in enumerate(range(0, len(text), 30_000), 1):
        book.text(sheet, row, 0, text[start : start + 30_000])
    sheet.hide()


def write(audit: Audit, stream: BinaryIO) -> None:
    assets = audit.assets
    work, visits, problems = (
        _work_list(audit),
        plan_tables.visits_table(audit),
        problems_table(audit.problems, audit.inputs.readings),
    )
    dates = audit.service_dates
    gridded = (
        len(assets.period) <= GRID_ASSETS and len(dates) <= GRID_DATES and audit.visits.services.sum() <= GRID_SERVICES
    )
    if not gridded:
        visits.note = (
            f"The calendar lists visits, because a grid of {count(len(assets.period), 'task')} by "
            f"{count(len(dates), 'date')} "
            "is too large. For every service, add --format csv."
        )
    with new_book(stream, small=bool(gridded)) as book:
        _summary(book, audit, [table.note for table in (visits, work, problems) if table.note])
        book.table("Assets", _assets(audit))
        calendars.by_date(book, audit, dates) if gridded else book.table("Calendar", visits)
        _ready_for_typing(book, book.table(WORK_LIST, work), work)
        book.table("Audit", plan_tables.audit_table(audit))
        book.table(RECORDS, _records(audit))
        _exceptions(book, audit)
        calendars.by_week(book, audit)
        book.table("Programme", plan_tables.programme_table(audit))
        book.table("Systems", plan_tables.systems_table(audit))
        if gridded:
            book.table("Visits", visits)
        book.table("Alternatives", plan_tables.alternatives_table(audit))
        book.table("Trade-off", plan_tables.trade_off_table(audit))
        book.table("Columns", readings_table(audit.inputs.readings))
        for name, table in (
            ("Days", plan_tables.days_table(audit)),
            ("Changes", plan_tables.changes_table(audit)),
            ("Your changes", plan_tables.instructions_table(audit)),
            ("Groups and targets", targets_table(assets)),
            ("Loops", loops_table(assets)),
            ("Most failures", failing_table(audit.inputs.most_failing)),
            ("Packages", plan_tables.packages_table(audit)),
            ("Left out", left_out_table(audit.inputs)),
            ("Problems", problems),
        ):
            if len(table):
                book.table(name, table)
        _plan_data(book, audit)
