"""What all workbooks share: text that stays text, real numbers and dates, and sheets set up to read and print."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from planner.common.phrases import count
from planner.report.tables import Column, ReportTable
from planner.report.workbook import body
from planner.report.workbook.large_book import LargeWorkbook
from planner.sheets.cells import shown

MOST_ROWS = 1_048_000  # a sheet holds 1,048,576 rows, of which the titles and a note need a few
_PAGE_WIDTH = 210  # characters across a landscape page that can still be read
_FORMATS = {
    "whole": "#,##0",
    "date": body.DATE,
    "moment": body.MOMENT,
    "period": "#,##0.00",
    "loss": "#,##0.00",
    "points": "0.0000",
    "percent": "0.0000%",
    "small": "0.00E+00",
}
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79", "text_wrap": True, "valign": "vcenter"}


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[str, Any] = {}

    def style(self, **properties: object) -> Any:
        if (key := repr(properties)) not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str, pages_wide: int = 1) -> Any:
        sheet = self.workbook.add_worksheet(name, body.TableSheet)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.fit_to_pages(pages_wide, 0)
        sheet.set_footer("&L&F · &A&RPage &P of &N")
        return sheet

    def text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        """Write a cell as plain text: never as a formula, a link or markup, whatever it looks like."""
        text = body.fit_to_cell(text)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass this on as XML
            sheet.write_rich_string(row, column, "<", "r", text[2:], *([style] if style else []))
        elif text:
            sheet.write_string(row, column, text, style)

    def _prepared(self, column: Column) -> tuple[body.Tails, float]:
        """Return the XML of a column's cells, and the column's width."""
        if column.kind in ("text", "prose", "raw"):
            values = list(column.values)
            longest = max((len(shown(value)) for value in values[:: max(len(values) // 2000, 1)]), default=0)
            style = self.style(text_wrap=True) if column.kind == "prose" and longest > 90 else None
            tails = body.cells(values, self.style) if column.kind == "raw" else body.texts(values, style)
            return tails, min(longest * 1.05 + 2, 95 if column.kind == "prose" else 50)
        numbers = (
            body.serial(column.values) if column.kind in ("date", "moment") else np.asarray(column.values, dtype=float)
        )
        known = np.abs(numbers[np.isfinite(numbers)])
        typical = float(np.median(known[known > 0])) if known.any() else 1.0
        if column.kind in ("number", "parameter"):
            code = "#,##0." + "0" * int(
                np.clip((3 if column.kind == "number" else 5) - np.floor(np.log10(typical)), 1, 9)
            )
        else:
            code = "0.000000" if column.kind == "period" and typical < 0.1 else _FORMATS[column.kind]
        width = max(len(code), len(f"{known.max(initial=0):,.0f}{code.partition('.')[2]}") + 1) + 3
        return body.numbers(numbers, self.style(num_format=f"{code}_)_)")), width  # '_)' is a small gap

    def rows(self, sheet: Any, top: int, table: ReportTable, more: Sequence[body.Tails] = ()) -> int:
        """Write a table with its header at ``top``, and return the row after it. Nothing may follow it on the sheet."""
        prepared = [self._prepared(column) for column in table.columns]
        lines, whole_width = 1, 0.0
        for place, (column, (_, width)) in enumerate(zip(table.columns, prepared, strict=True)):
            title = f"{column.title} (h)" if column.kind == "period" else column.title
            width = min(max(width, max(map(len, title.split()), default=0) + 4, len(title) / 2 + 4), 95)
            lines = max(lines, math.ceil(len(title) / (width - 3)) + (len(title) > width - 3))
            sheet.set_column(place, place, width)
            whole_width += width
            side = {} if column.kind in ("text", "prose", "raw") else {"align": "right", "indent": 1}
            self.text(sheet, top, place, title, self.style(**HEADER, **side))
        if whole_width > _PAGE_WIDTH and sheet.fit_width == 1:
            sheet.fit_to_pages(math.ceil(whole_width / _PAGE_WIDTH), 0)
            sheet.repeat_columns(0)
        sheet.set_row(top, 15 * min(lines, 3) + 4)
        sheet.set_body(range(top + 1, top + 1 + len(table)), [*(tails for tails, _ in prepared), *more])
        return top + 1 + len(table)

    def table(self, name: str, table: ReportTable, frozen_columns: int = 1) -> Any:
        """Add a sheet that holds one table, with its note on top if it has one."""
        if len(table) > MOST_ROWS:
            table.note = (
                f"Excel holds only the first {MOST_ROWS:,} of {count(len(table), 'row')}; the JSON output has all."
            )
            table = table.take(np.arange(MOST_ROWS))
        sheet, top = self.sheet(name), 1 if table.note else 0
        self.text(sheet, 0, 0, table.note, self.style(bold=True, font_color="#9A3412"))
        end = self.rows(sheet, top, table)
        sheet.freeze_panes(top + 1, frozen_columns)
        sheet.autofilter(top, 0, end - 1, len(table.columns) - 1)
        sheet.repeat_rows(top)
        return sheet


class SummarySheet:
    """This is a workbook's first sheet, which holds headings and sentences."""

    def __init__(self, book: Book, title: str) -> None:
        self.book, self.sheet, self.row, self.last = book, book.sheet("Summary"), 1, 7
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, 0, 26)
        self.sheet.set_column(1, self.last, 15)
        self.sheet.freeze_panes(1, 0)
        book.text(self.sheet, 0, 0, title, book.style(bold=True, font_size=16, font_color="#1F4E79"))

    def heading(self, text: str) -> None:
        self.book.text(
            self.sheet, self.row + 1, 0, text, self.book.style(bold=True, font_size=12, font_color="#1F4E79")
        )
        self.row += 2

    def lines(self, lines: Iterable[str | tuple[str, str]]) -> None:
        """Write sentences across the sheet, each with or without a label."""
        wrapped = self.book.style(text_wrap=True, valign="top")
        for line in lines:
            label, text = ("", line) if isinstance(line, str) else line
            self.sheet.set_row(self.row, min(15 * (1 + len(text) // (16 * self.last + (0 if label else 28))) + 4, 400))
            self.book.text(self.sheet, self.row, 0, label, self.book.style(bold=True, valign="top"))
            self.sheet.merge_range(self.row, 1 if label else 0, self.row, self.last, "", wrapped)
            self.book.text(self.sheet, self.row, 1 if label else 0, text, wrapped)
            self.row += 1

    def section(self, heading: str, lines: Sequence[str | tuple[str, str]]) -> None:
        if lines:
            self.heading(heading)
            self.lines(lines)


@contextmanager
def new_book(stream: BinaryIO, small: bool = False) -> Iterator[Book]:
    """Yield a book to fill, and then write it. A ``small`` one is quicker to put together in memory than in files."""
    with tempfile.TemporaryDirectory(prefix="planner-") as scratch:
        workbook = xlsxwriter.Workbook(stream, {"in_memory": True}) if small else LargeWorkbook(stream, scratch)
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        yield Book(workbook)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None
