"""Reads the days off: a country's holidays, or a file with a date in each row and perhaps a header and names."""

import re
import threading
import warnings
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

from planner.common.phrases import column_letter, listing, quoted
from planner.common.problems import Cure, InventoryError, Problem, raise_errors, refusal
from planner.common.working_days import WorkingDays, holiday_years
from planner.settings import Settings
from planner.sheets.cells import Cell, CellError, shown
from planner.sheets.dates import date_order, parse_date
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.option_forms import WEEKDAYS
from planner.sheets.source import FileFinder
from planner.sheets.spellings import name_key

if TYPE_CHECKING:
    from holidays import HolidayBase

SUBDIVISIONS = "subdivisions"
"""This is the kind of the warning that a country was given without a subdivision."""
_NAMED_IN_FULL, _NAMED_BY_CODE = 4, 20  # the most subdivisions that this warning lists in each way
_FILE_OF_DATES = Cure("holidays", "FILE", example=True)
_QUIET = threading.Lock()  # catching warnings changes them for every thread


def _date_text(cell: Cell) -> Cell:
    """Return the date of a cell such as '2027-01-01 New Year', without the holiday's name."""
    found = re.match(r"\s*(\d+[-/.]\d+[-/.]\d+)\s", cell) if isinstance(cell, str) else None
    return found[1] if found else cell


def holidays_in(file: InputFile, settings: Settings) -> list[date]:
    """Return the dates in a file of holidays, or raise an error for each that cannot be read."""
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


def _holiday_list(country: str, subdivision: str | None = None, year: int | None = None) -> "HolidayBase | None":
    """Return the library's list for a place without its warnings, or None if it knows no such place."""
    import holidays

    try:
        with _QUIET, warnings.catch_warnings(action="ignore"):
            return holidays.country_holidays(country, subdiv=subdivision, years=year)
    except (NotImplementedError, TypeError):  # it tries to call its own constants, such as DEC and MON
        return None


def place_of(code: str) -> tuple[str, str | None] | None:
    """Return the country and subdivision that 'DE', 'de-by' or 'DE-Augsburg' names, or None if there is none."""
    if not (parts := re.fullmatch(r"([A-Za-z]{2,3})(?:[-_]([\w '’-]{1,60}))?", code)):
        return None
    country, part = parts[1].upper(), parts[2]
    if (national := _holiday_list(country)) is None:
        return None
    if not part:
        return country, None
    known = {name_key(name): name for name in (*national.subdivisions_aliases, *national.subdivisions)}
    if name_key(part) in known:
        return country, known[name_key(part)]
    # For a territory, the library passes over any code of the parent country, as in PR-CA.
    if (parent := getattr(national, "parent_entity", None)) and part.upper() in parent.subdivisions:
        return None
    # The library still takes some former codes that it no longer lists, such as DE-BYP.
    return None if _holiday_list(country, part.upper()) is None else (country, part.upper())


def _warn_of_subdivisions(country: str, years: range, national_days: set[date], settings: Settings) -> list[Problem]:
    """Name the subdivisions that have a holiday in these years on a day that the crew would otherwise work."""

    def adds_days(subdivision: str) -> bool:
        days = (day for year in years for day in _holiday_list(country, subdivision, year) or ())
        return any(day not in national_days and WEEKDAYS[day.weekday()] in settings.workdays for day in days)

    national = _holiday_list(country)
    if national is None or not (codes := list(filter(adds_days, national.subdivisions))):
        return []
    # A code's first alias is its full name.
    names = {code: f"{name} ({code})" for name, code in reversed(national.subdivisions_aliases.items())}
    places = [names.get(code, code) for code in codes] if len(codes) <= _NAMED_IN_FULL else codes
    cure = Cure("holidays", f"{country}-REGION", example=True)
    message = (
        f"{quoted(country)} has only the holidays of the whole country, and misses days off in "
        f"{listing(places, _NAMED_BY_CODE)}. Put the code of yours in {cure}."
    )
    return [Problem("warning", message, field="holidays", kind=SUBDIVISIONS, cures=(cure,))]


def _country_holidays(code: str, place: tuple[str, str | None], settings: Settings) -> tuple[list[date], list[Problem]]:
    """Return a place's holidays, with a warning wherever the library's list is incomplete."""
    import holidays

    days, doubts, last = [], {}, (settings.start + timedelta(hours=settings.horizon.hours, seconds=-1)).year
    for year in holiday_years(settings.start, settings.horizon):
        with _QUIET, warnings.catch_warnings(record=True, action="always") as heard:
            days += (found := list(holidays.country_holidays(place[0], subdiv=place[1], years=year)))
        if year <= last and (not found or any(item.category is UserWarning for item in heard or [])):
            doubts[year] = "only some of the" if found else "no"
    problems = []
    for which in dict.fromkeys(doubts.values()):
        years = listing([str(year) for year in doubts if doubts[year] == which])
        message = (
            f"The list for {quoted(code)} has {which} public holidays in {years}. "
            f"If the crew has other days off, list them in a file and add {_FILE_OF_DATES}."
        )
        problems.append(Problem("warning", message, field="holidays", cures=(_FILE_OF_DATES,)))
    if place[1] is None:
        problems += _warn_of_subdivisions(place[0], range(settings.start.year, last + 1), set(days), settings)
    return days, problems


def working_days(settings: Settings, shelf: FileFinder) -> tuple[WorkingDays, InputFile | None, list[Problem]]:
    """Return the crew's days, the file of holidays if one was read, and what is wrong with them."""
    name, file = settings.holidays, None
    days: list[date] = []
    problems: list[Problem] = []
    if not isinstance(name, str):
        days = list(name or ())
    elif place := place_of(name):
        days, problems = _country_holidays(name, place, settings)
    elif shelf.has(name):
        try:
            days = holidays_in(file := shelf.load(name), settings)
        except InventoryError as error:
            problems = [replace(problem, row=None) for problem in error.problems]
    else:
        message = f"The holidays {quoted(name)} are neither a file of dates nor a country code such as DE, PL or US-CA."
        problems = [Problem("error", message, field="holidays")]
    week = [day in settings.workdays for day in WEEKDAYS]
    return WorkingDays.of(settings.start, settings.horizon, week, days), file, problems
