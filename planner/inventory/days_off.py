"""Days off: a country's holidays, or a file with a date in each row and an optional header and names beside."""

import os
import re
from datetime import date
from pathlib import Path

from planner.common.phrases import column_letter, quoted
from planner.common.problems import Problem, raise_errors, refusal
from planner.common.working_days import WorkingDays, holiday_years
from planner.settings import WEEKDAYS, Settings
from planner.sheets.cells import Cell, CellError, shown
from planner.sheets.dates import date_order, parse_date
from planner.sheets.files import InputFile, open_tabs, read_sheet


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
                    problems.append(
                        Problem("error", message, sheet.name, place, "holidays", kind=error.kind, cures=error.cures)
                    )
    raise_errors(problems)
    if not days:
        raise refusal("The holidays file holds no dates. Write one on each line, as 2027-01-01.", sheet=file.name)
    return days


def country_holidays(code: str, years: range) -> list[date] | None:
    """The public holidays of 'DE' or 'DE-BY'; None if there is no such place."""
    import holidays

    if not (parts := re.fullmatch(r"([A-Za-z]{2,3})(?:[-_](\w{1,6}))?", code)):
        return None
    try:
        return list(holidays.country_holidays(parts[1].upper(), subdiv=parts[2] and parts[2].upper(), years=years))
    except NotImplementedError:
        return None


def working_days(settings: Settings) -> tuple[WorkingDays, InputFile | None]:
    """The crew's days, and the file of holidays if one was read."""
    name, file = settings.holidays, None
    days = (
        country_holidays(name, holiday_years(settings.start, settings.horizon))
        if isinstance(name, str)
        else list(name or ())
    )
    if days is None:
        if not os.path.isfile(name := str(name)):
            message = (
                f"--holidays {quoted(name)} is neither a file of dates nor a country code such as DE, UA or US-CA."
            )
            raise refusal(message, field="holidays")
        days = holidays_in(file := InputFile.load(Path(name)), settings)
    return WorkingDays.of(settings.start, settings.horizon, [day in settings.workdays for day in WEEKDAYS], days), file
