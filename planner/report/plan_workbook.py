"""schedule.xlsx."""

from typing import BinaryIO

import numpy as np

from planner.audit import Audit
from planner.inventory.layout import cells_of
from planner.phrases import count
from planner.report import plan_tables, summary
from planner.report.services import service_count, visits_by_date
from planner.report.tables import (
    Column,
    Table,
    identity_columns,
    left_out_table,
    problems_table,
    readings_table,
    record_lines,
)
from planner.report.workbook import HEADER, Book, Front, new_book, serial
from planner.schedule.packages import package_names

WORK_LIST_ROWS = 20_000
GRID_ASSETS, GRID_DATES, GRID_SERVICES = 2_000, 800, 100_000


def _summary(book: Book, audit: Audit, notes: list[str]) -> None:
    systems = plan_tables.systems_table(audit)
    front = Front(book, "Service calendar", len(systems.columns))
    front.lines(summary.answer(audit))
    front.table(systems)
    front.section("Needs attention", summary.attention(audit))
    front.section("Before you rely on it", summary.notices(audit))
    front.section("What this workbook leaves to other formats", notes)
    front.section("What the models assume", list(summary.assumptions(audit.study).items()))
    front.section("Made from", record_lines(audit.study.record))


def _assets(audit: Audit) -> Table:
    study = audit.study
    carried = [Column(header, "raw", cells_of(column)) for header, column in study.intake.table.carried()]
    return Table(*plan_tables.assets_table(audit, for_page=False).columns, *Table(*carried).take(study.kept).columns)


def _work_list(audit: Audit) -> Table:
    study, total = audit.study, service_count(audit)
    visits, listed = [], 0
    for visit in visits_by_date(audit):
        if listed >= WORK_LIST_ROWS:
            break
        visits.append(visit)
        listed += len(visit.served)
    sizes = [len(visit.served) for visit in visits]
    rows = np.concatenate([np.empty(0, dtype=np.int64), *(visit.rows for visit in visits)])
    package, labour = np.full(study.fleet.size, "", dtype=object), np.zeros(study.fleet.size)
    for _, calendar in audit.schedule.calendars:
        package[calendar.rows], labour[calendar.rows] = (
            package_names(calendar, study.settings.multiples),
            calendar.labour,
        )
    moments = np.array([visit.moment for visit in visits], dtype="datetime64[s]")
    note = f"This list stops after {WORK_LIST_ROWS:,} of {count(total, 'service')}. --format csv holds every one."
    return Table(
        Column("Date", plan_tables.date_kind(audit), np.repeat(moments, sizes)),
        Column("Visit", "whole", np.repeat([visit.number for visit in visits], sizes)),
        *Table(*identity_columns(study, joined=False)).take(rows).columns,
        Column("Package", "text", package[rows], True),
        Column("Labour (h)", "number", labour[rows]),
        Column(
            "Flag", "text", ["overdue" if late else "" for visit in visits for late in visit.overdue.tolist()], True
        ),
        note=note if total > WORK_LIST_ROWS else "",
    ).take(np.arange(min(listed, WORK_LIST_ROWS)))


def _grid(book: Book, audit: Audit, dates: np.ndarray) -> None:
    """Assets against the dates of all systems' visits."""
    study, sheet = audit.study, book.sheet("Calendar", pages_wide=max(-(-len(dates) // 36), 1))
    rows = np.concatenate([np.empty(0, dtype=np.int64), *(calendar.rows for _, calendar in audit.schedule.calendars)])
    left = Table(*identity_columns(study, joined=False), plan_tables.period_in_words(audit)).take(rows)
    first, timed = len(left.columns), plan_tables.date_kind(audit) == "moment"
    book.rows(sheet, 0, left)
    turned = book.style(
        **HEADER | {"text_wrap": False},
        rotation=90,
        align="center",
        num_format="yyyy-mm-dd hh:mm" if timed else "yyyy-mm-dd",
    )
    sheet.write_row(0, first, serial(dates).tolist(), turned)
    sheet.set_row(0, 105 if timed else 75)
    sheet.set_column(first, first + len(dates), 3.3)
    line = np.zeros(study.fleet.size, dtype=np.int64)
    line[rows] = np.arange(1, len(rows) + 1)
    mark = book.style(align="center", bg_color="#DCE9F5", font_color="#1F4E79")
    for visit in visits_by_date(audit):
        column = first + int(np.searchsorted(dates, np.datetime64(visit.moment)))
        for row, late in zip(line[visit.rows].tolist(), visit.overdue.tolist(), strict=True):
            sheet.write_string(row, column, "!" if late else "●", mark)
    sheet.freeze_panes(1, first)
    sheet.autofilter(0, 0, len(rows), first - 1)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0, first - 1)


def write(audit: Audit, stream: BinaryIO) -> None:
    study, systems = audit.study, range(len(audit.schedule.systems))
    work, visits, problems = _work_list(audit), plan_tables.visits_table(audit), problems_table(audit.problems)
    dates = np.unique(visits.columns[0].values)
    gridded = study.fleet.size <= GRID_ASSETS and len(dates) <= GRID_DATES and service_count(audit) <= GRID_SERVICES
    if not gridded:
        visits.note = (
            f"The calendar lists visits, because a grid of {count(study.fleet.size, 'asset')} by "
            f"{count(len(dates), 'date')} "
            "is too large. --format csv holds every service."
        )
    with new_book(stream, study.fleet.size) as book:
        _summary(book, audit, [table.note for table in (visits, work, problems) if table.note])
        book.table("Assets", _assets(audit))
        _grid(book, audit, dates) if gridded else book.table("Calendar", visits)
        book.table("Work list", work)
        book.table("Audit", plan_tables.audit_table(audit, for_page=False))
        if gridded:
            book.table("Visits", visits)
        book.table("Alternatives", plan_tables.alternatives_table(audit, systems))
        book.table("Trade-off", plan_tables.trade_off_table(audit, systems))
        book.table("Columns", readings_table(study.intake.table.readings))
        for name, table in (
            ("Packages", plan_tables.packages_table(audit)),
            ("Left out", left_out_table(study)),
            ("Problems", problems),
        ):
            if len(table):
                book.table(name, table)
