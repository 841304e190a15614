"""schedule.xlsx."""

from typing import Any, BinaryIO

import numpy as np

from planner.audit.plan import Audit
from planner.common.arrays import joined, take
from planner.common.phrases import count
from planner.history.done import DONE_ON, WORK_LIST
from planner.history.previous import STATE_SHEET
from planner.report import plan_tables, summary
from planner.report.plain.json_text import packed
from planner.report.plain.plan_json import sequel_document
from planner.report.tables import (
    Column,
    Table,
    failing_table,
    identity_columns,
    left_out_table,
    problems_table,
    readings_table,
    record_lines,
)
from planner.report.targets import loops_table, targets_table
from planner.report.workbook.book import HEADER, Book, Front, new_book, serial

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
    front.section("What the models assume", list(audit.origin.assumptions.items()))
    front.section("Made from", record_lines(audit.origin.record))


def _assets(audit: Audit) -> Table:
    carried = [Column(header, "raw", cells) for header, cells in audit.origin.carried]
    return Table(*plan_tables.assets_table(audit, for_page=False).columns, *carried)


def _work_list(audit: Audit) -> Table:
    assets, visits, total = audit.assets, audit.visits, int(audit.visits.services.sum())
    batches = []
    for batch in audit.services():
        batches.append(batch)
        if sum(len(found.asset) for found in batches) >= WORK_LIST_ROWS:
            break
    work = take(joined(batches), slice(WORK_LIST_ROWS))
    rows, dated = work.asset, plan_tables.date_kind(audit)
    note = f"This list stops after {WORK_LIST_ROWS:,} of {count(total, 'service')}. --format csv holds every one."
    return Table(
        Column("Date", dated, work.date),
        Column("Visit", "whole", visits.number[work.visit]),
        *Table(*identity_columns(assets.who, joined=False)).take(rows).columns,
        Column("Package", "text", assets.package[rows], True),
        Column("Labour (h)", "number", assets.labour[rows]),
        Column("Flag", "text", work.flags, True),
        Column("Crew", "text", assets.crew[rows], True),
        Column("Due", dated, work.due),
        Column("Latest", dated, work.latest, True),
        Column(DONE_ON, "date", np.full(len(rows), np.datetime64("NaT", "s"))),
        note=note if total > WORK_LIST_ROWS else "",
    )


def _grid(book: Book, audit: Audit, dates: np.ndarray) -> None:
    """Assets against the dates of all systems' visits."""
    assets, sheet = audit.assets, book.sheet("Calendar", pages_wide=max(-(-len(dates) // 36), 1))
    rows = np.concatenate([system.served for system in audit.systems])
    left = Table(*identity_columns(assets.who, joined=False), Column("Every", "text", assets.every)).take(rows)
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
    line = np.zeros(len(assets.period), dtype=np.int64)
    line[rows] = np.arange(1, len(rows) + 1)
    mark = book.style(align="center", bg_color="#DCE9F5", font_color="#1F4E79")
    for batch in audit.services():
        columns = first + np.searchsorted(dates, batch.date)
        for row, column, late in zip(line[batch.asset].tolist(), columns.tolist(), batch.overdue.tolist(), strict=True):
            sheet.write_string(row, column, "!" if late else "●", mark)
    sheet.freeze_panes(1, first)
    sheet.autofilter(0, 0, len(rows), first - 1)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0, first - 1)


def _ready_for_dates(book: Book, sheet: Any, work: Table) -> None:
    place, top = len(work.columns) - 1, 2 if work.note else 1
    sheet.set_column(place, place, 14, book.style(num_format="yyyy-mm-dd", bg_color="#FFF8DC"))
    rule = {
        "validate": "date",
        "criteria": ">",
        "value": 10_000,
        "error_message": "Enter the date on which it was done.",
    }
    sheet.data_validation(top, place, top + len(work), place, rule)


def _plan_data(book: Book, audit: Audit) -> None:
    """With this the workbook alone is enough for --previous."""
    sheet, text = book.sheet(STATE_SHEET), packed(sequel_document(audit))
    book.text(sheet, 0, 0, "planner reads this sheet to continue the plan. Leave it as it is.")
    for row, start in enumerate(range(0, len(text), 30_000), 1):
        book.text(sheet, row, 0, text[start : start + 30_000])
    sheet.hide()


def write(audit: Audit, stream: BinaryIO) -> None:
    assets, systems = audit.assets, range(len(audit.systems))
    work, visits, problems = _work_list(audit), plan_tables.visits_table(audit), problems_table(audit.problems)
    dates = audit.service_dates
    gridded = (
        len(assets.period) <= GRID_ASSETS and len(dates) <= GRID_DATES and audit.visits.services.sum() <= GRID_SERVICES
    )
    if not gridded:
        visits.note = (
            f"The calendar lists visits, because a grid of {count(len(assets.period), 'asset')} by "
            f"{count(len(dates), 'date')} "
            "is too large. --format csv holds every service."
        )
    with new_book(stream, len(assets.period)) as book:
        _summary(book, audit, [table.note for table in (visits, work, problems) if table.note])
        book.table("Assets", _assets(audit))
        _grid(book, audit, dates) if gridded else book.table("Calendar", visits)
        _ready_for_dates(book, book.table(WORK_LIST, work), work)
        book.table("Audit", plan_tables.audit_table(audit, for_page=False))
        if gridded:
            book.table("Visits", visits)
        book.table("Alternatives", plan_tables.alternatives_table(audit, systems))
        book.table("Trade-off", plan_tables.trade_off_table(audit, systems))
        book.table("Columns", readings_table(audit.origin.readings))
        for name, table in (
            ("Days", plan_tables.days_table(audit)),
            ("Changes", plan_tables.changes_table(audit)),
            ("Groups and targets", targets_table(assets)),
            ("Loops", loops_table(assets)),
            ("Most failures", failing_table(audit.origin.most_failing)),
            ("Packages", plan_tables.packages_table(audit)),
            ("Left out", left_out_table(audit.origin)),
            ("Problems", problems),
        ):
            if len(table):
                book.table(name, table)
        _plan_data(book, audit)
