"""A file of days off: one date in the first column of each row, with an optional header and names beside."""

import re
from datetime import date

from planner.inventory.cells import Cell, CellError, column_letter, shown
from planner.inventory.dates import date_order, parse_date
from planner.inventory.files import InputFile, open_tabs, read_sheet
from planner.phrases import quoted
from planner.problems import Problem, raise_errors, refusal
from planner.settings import Settings


def _date_text(cell: Cell) -> Cell:
    """'2027-01-01 New Year' without its name."""
    found = re.match(r"\s*(\d+[-/.]\d+[-/.]\d+)\s", cell) if isinstance(cell, str) else None
    return found[1] if found else cell


def holidays_in(file: InputFile, settings: Settings) -> list[date]:
    sheets = [read_sheet(tab) for tab in open_tabs(file, settings.encoding, lambda row: set()) if not tab.hidden]
    days: list[date] = []
    problems = []
    for sheet in sheets:
        # Cells that start with a digit, or are dates, must be dates; a header, a name or a comment is passed over.
        cells = [
            (f"{column_letter(column)}{number}", _date_text(cell), column == 0 and position > 0)
            for position, (number, row) in enumerate(zip(sheet.numbers, sheet.rows, strict=True))
            for column, cell in enumerate(row)
            if re.search(r"\d", shown(cell)) and not shown(row[0]).startswith("#")
        ]
        order = settings.date_order or date_order(cell for _, cell, _ in cells)
        for place, cell, leading in cells:
            try:
                days.append(parse_date(cell, order, sheet.epoch).date())
            except CellError as error:
                if leading or re.fullmatch(r"\d+[-/.]\d+[-/.]\d+", shown(cell)):
                    message = f"The holiday {quoted(shown(cell))} {error}."
                    problems.append(Problem("error", message, sheet.name, place, "holidays", kind=error.kind))
    raise_errors(problems)
    if not days:
        raise refusal("The holidays file holds no dates. Write one on each line, as 2027-01-01.", sheet=file.name)
    return days
