"""Reads dates in any spelling. The order of day and month is taken from evidence, never guessed."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from planner.common.problems import Cure
from planner.sheets.cells import Cell, CellError
from planner.sheets.languages import fold
from planner.sheets.languages.calendar_names import month_number, weekday_names

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
EARLIEST = datetime(1950, 1, 1)
"""An earlier date of work is what a formula makes of a blank cell."""

_TIME = re.compile(
    r"(?:T|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?\s?m\.?)?"
    r"\s*(?:Z|UTC|GMT|(?-i:[A-Z]{1,3}T))?\s*(?:[-+]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})\s*([-/.])\s*(\d{1,2})\s*\2\s*(\d{1,4})\.?(?:\s*[гр]\.?)?")
_ENGLISH_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NOT_MONTHS = "names no months. Write them as Apr-Sep or Jan, Apr, Jul, Oct"
_NOT_A_DATE = "is not a date. Write it as 2026-12-31"


def _split_time(text: str) -> tuple[str, timedelta]:
    match = _TIME.search(text)
    if not match:
        return text, timedelta()
    hour = int(match[1]) % 12 + 12 * (match[4][0] in "pP") if match[4] else int(match[1])
    if hour > 23 or int(match[2]) > 59:
        raise CellError(_NOT_A_DATE)
    return text[: match.start()], timedelta(hours=hour, minutes=int(match[2]), seconds=int(match[3] or 0))


def date_order(cells: Iterable[Cell]) -> str | None:
    """Return 'dmy' or 'mdy' if the column proves one of them and not the other."""
    proven = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if (match := _NUMERIC.match(text.strip())) and len(match[1]) <= 2:
            first, second = int(match[1]), int(match[3])
            if (first > 12) != (second > 12):
                proven.add("dmy" if first > 12 else "mdy")
    return proven.pop() if len(proven) == 1 else None


def _day(year: str, month: int, day: int) -> datetime:
    if len(year) not in (2, 4):
        raise CellError(_NOT_A_DATE)
    try:
        return datetime(int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900), month, day)
    except ValueError:
        if not 1 <= day <= 12:  # no other order would make a date of it
            raise CellError("is not a day of the calendar. Check the day and the month", "unreadable") from None
        cure = Cure("date_order", "ORDER", example=True)
        complaint = f"is not a day of the calendar. Check the day and the month, or give their order with {cure}"
        raise CellError(complaint, "unreadable", cure) from None


def _numeric(match: re.Match[str], order: str | None) -> datetime:
    """Read a date in figures, and refuse one whose day and month could be either way round."""
    if len(match[1]) == 4 or (order == "ymd" and len(match[4]) <= 2):
        return _day(match[1], int(match[3]), int(match[4]))
    first, second = int(match[1]), int(match[3])
    if order not in ("dmy", "mdy"):
        # Nobody writes the month first with points between.
        if max(first, second) <= 12 and first != second and match[2] != ".":
            one, other = _day(match[4], second, first), _day(match[4], first, second)
            raise CellError(
                f"could be {one.day} {one:%B} or {other.day} {other:%B}. Add --date-order dmy or --date-order mdy",
                "ambiguous date",
                *(Cure("date_order", order) for order in ("dmy", "mdy")),
            )
        order = "mdy" if second > 12 else "dmy"
    return _day(match[4], *((first, second) if order == "mdy" else (second, first)))


def _month(word: str) -> int:
    """Return the number of the month that a word names, even if its end is misspelt, or else 0."""
    if word in _ENGLISH_MONTHS:
        return _ENGLISH_MONTHS.index(word) + 1
    if fold(word) in weekday_names():  # 'martes' is no March
        return 0
    forgiven = word[:3] in _ENGLISH_MONTHS or not word[:3].isascii()
    return month_number(word) or (month_number(word[:3]) if forgiven else 0)


def _parse_worded_date(text: str) -> datetime:
    numbers = re.findall(r"\d+", text)
    if len(numbers) != 2 or max(map(len, numbers)) > 4:
        raise CellError(_NOT_A_DATE)
    if len(months := list(filter(None, map(_month, re.findall(r"[^\W\d_]+", text.lower()))))) != 1:
        raise CellError(_NOT_A_DATE)
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _day(year, months[0], int(day))


def _serial(number: float, epoch: datetime) -> datetime:
    if 19000101 <= number <= 22001231 and number == int(number):
        return _day(str(int(number))[:4], int(number) // 100 % 100, int(number) % 100)
    if not 10_000 <= number <= 110_000:  # 1927 to 2201; a smaller number is more likely a year or a count
        raise CellError(_NOT_A_DATE)
    return epoch + timedelta(seconds=round(number * 86_400))


def parse_date(cell: Cell, order: str | None = None, epoch: datetime = EPOCH_1900) -> datetime:
    """Read a cell as a date, whether it holds one, a spreadsheet's serial number or a text."""
    if isinstance(cell, datetime):
        return datetime.combine(cell.date(), cell.time())
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _serial(cell, epoch)
    if not isinstance(cell, str) or len(cell) > 80:
        raise CellError(_NOT_A_DATE)
    text, time_of_day = _split_time(cell.strip())
    if re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        return _serial(float(text.replace(",", ".")), epoch)
    match = _NUMERIC.fullmatch(text)
    return (_numeric(match, order) if match else _parse_worded_date(text)) + time_of_day


def _run_of_months(text: str) -> list[int]:
    ends = [
        int(end) if re.fullmatch("[0-9]{1,2}", end) else _month(end) * end.rstrip(".").isalpha()
        for end in re.split(r"\s*[-–—]\s*|\s+(?:to|through|until|a|à|bis|sampai|по|до)\s+", text)
    ]
    if len(ends) > 2 or not all(1 <= month <= 12 for month in ends):
        raise CellError(_NOT_MONTHS)
    return [(ends[0] - 1 + step) % 12 for step in range((ends[-1] - ends[0]) % 12 + 1)]


def parse_season(text: str) -> int:
    """Read 'Nov-Feb' or 'Jan, Apr, Jul' as one bit for each month, January's being the lowest."""
    if re.fullmatch(r"(?:all|any|always|all[ -]year(?: round)?|year[ -]round)", text, re.IGNORECASE):
        return sum(1 << month for month in range(12))
    if text.isdigit():  # it could as well be a quarter
        raise CellError(_NOT_MONTHS)
    runs = re.split(r"\s*(?:[,;/&+]|\b(?:and|y|e|et|und|dan)\b)[\s,]*(?:and\s+)?", text.lower())
    return sum({1 << month for run in runs for month in _run_of_months(run)})
