"""The workbook's two calendars: every task against every date, and a line against the weeks for the wall."""

from datetime import timedelta
from itertools import groupby

import numpy as np

from planner.audit.plan import Audit
from planner.inventory.exceptions import AWAY, SHUTDOWN
from planner.report import plan_tables
from planner.report.tables import Column, ReportTable, identity_columns
from planner.report.weeks import calendar_lines
from planner.report.workbook import body
from planner.report.workbook.book import HEADER, Book

WEEK_LINES, _WEEKS, _WEEKS_A_PAGE, _DATES_A_PAGE = 3_000, 162, 27, 30
"""A page of 27 weeks holds half a year, whatever day that starts on, and 162 weeks are six such pages."""
_PAUSES = {AWAY: "A", SHUTDOWN: "S"}
_MARK = {"align": "center", "bg_color": "#DCE9F5", "font_color": "#1F4E79", "border": 1, "border_color": "#FFFFFF"}


def by_date(book: Book, audit: Audit, dates: np.ndarray) -> None:
    assets, sheet = audit.assets, book.sheet("Calendar", pages_wide=max(-(-len(dates) // _DATES_A_PAGE), 1))
    rows = np.concatenate([system.scheduled for system in audit.systems])
    left = ReportTable(*identity_columns(assets.who, joined=False), Column("Every", "text", assets.every)).take(rows)
    first, timed = len(left.columns), plan_tables.date_kind(audit) == "moment"
    line, marks = np.zeros(len(assets.period), dtype=np.int64), np.full((len(dates), len(rows)), "", dtype=object)
    line[rows] = np.arange(len(rows))
    for batch in audit.services():
        marks[np.searchsorted(dates, batch.date), line[batch.asset]] = np.where(batch.overdue, "!", "●")
    book.rows(sheet, 0, left, [body.texts(column, book.style(**_MARK)) for column in marks.tolist()])
    turned = book.style(
        **HEADER | {"text_wrap": False}, rotation=90, align="center", num_format=body.MOMENT if timed else body.DATE
    )
    sheet.write_row(0, first, body.serial(dates).tolist(), turned)
    sheet.set_row(0, 105 if timed else 75)
    sheet.set_column(first, first + len(dates), 3.3)
    sheet.hide_gridlines(0)
    sheet.freeze_panes(1, first)
    sheet.autofilter(0, 0, len(rows), first - 1)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0, first - 1)


def by_week(book: Book, audit: Audit) -> None:
    """Write the Weeks sheet, with half a year to a page. Each mark is the day of the month."""
    if (len(audit.systems) if audit.settings.group == "asset" else audit.assets.scheduled.sum()) > WEEK_LINES:
        return
    lines, start = calendar_lines(audit), audit.settings.start
    size = min(((audit.days.last_day - start).days + start.weekday()) // 7 + 1, _WEEKS)
    mondays = [start + timedelta(7 * week - start.weekday()) for week in range(size)]
    marks = np.full((size, len(lines.days)), "", dtype=object)
    for row, days in enumerate(lines.days):
        for pause in lines.pauses[row]:
            first_week, last_week = ((day + start.weekday()) // 7 for day in (pause.first, pause.last))
            marks[first_week : last_week + 1, row] = _PAUSES[pause.what]
        for week, found in groupby(days, lambda day: (day + start.weekday()) // 7):
            if week < size:
                first, *others = found
                signs = "+" * bool(others) + "!" * bool(lines.late[row] and first == days[0])
                signs += "*" * (not set(lines.large[row]).isdisjoint([first, *others]))
                marks[week, row] = f"{(start + timedelta(first)).day}{signs}"
    sheet = book.sheet("Weeks", pages_wide=-(-size // _WEEKS_A_PAGE))
    left = ReportTable(
        Column("Calendar" if lines.by_system else "Asset", "text", lines.names), Column("Every", "text", lines.every)
    )
    book.rows(sheet, 1, left, [body.texts(column, book.style(**_MARK)) for column in marks.tolist()])
    book.text(sheet, 0, 0, "Week of Monday", book.style(font_color="#55636F"))
    sheet.set_header(
        "&LA number is the day of the month. + is more days in that week, * a large visit and ! overdue work. "
        "A is away, and S a shutdown.",
        {"margin": 0.2},
    )
    looks = (
        ('RIGHT(C3)="*"', {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79"}),
        (f'C3="{_PAUSES[AWAY]}"', {"font_color": "#55636F", "bg_color": "#DADFE3"}),
        (f'C3="{_PAUSES[SHUTDOWN]}"', {"font_color": "#14532D", "bg_color": "#C1E2D3"}),
    )
    for criteria, look in looks:
        rule = {"type": "formula", "criteria": f"={criteria}", "format": book.style(**look)}
        sheet.conditional_format(2, 2, 1 + len(lines.days), 1 + size, rule)
    for week, monday in enumerate(mondays):
        if not week % _WEEKS_A_PAGE or monday.month != mondays[week - 1].month:
            book.text(sheet, 0, 2 + week, f"{monday:%b %y}", book.style(bold=True, font_color="#1F4E79", left=1))
    sheet.write_row(
        1,
        2,
        body.serial(np.array(mondays, dtype="datetime64[D]")).tolist(),
        book.style(**HEADER, align="center", num_format="d"),
    )
    sheet.set_column(2, 1 + size, 3.6)
    sheet.set_v_pagebreaks(list(range(2 + _WEEKS_A_PAGE, 2 + size, _WEEKS_A_PAGE)))
    sheet.hide_gridlines(0)
    sheet.freeze_panes(2, 2)
    sheet.autofilter(1, 0, 1 + len(lines.days), 1)
    sheet.repeat_rows(0, 1)
    sheet.repeat_columns(0, 1)
