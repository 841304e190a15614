"""Defines what a cell can hold, whatever the file format, and how it looks to the user."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from planner.common.problems import Cure
from planner.sheets.styles import Style

Cell = object
"""A cell is None, text, a number, a truth value, a date, a duration, a ``Styled`` number or a ``Fault``."""

_BLANKS = frozenset(
    {"", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "-", "--", "–", "—", "−", "н/д", "н.д.", "<na>"}
)
_ERROR_TEXT = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ДЕЛ/0!|Н/Д|ЗНАЧ!|ССЫЛКА!|ИМЯ\?|ЧИСЛО!|#{3,})|Err:\d{3}"
)


class CellError(ValueError):
    """A cell cannot be read. The text continues a sentence that starts with the cell's value."""

    def __init__(self, complaint: str, kind: str = "unreadable", *cures: Cure) -> None:
        super().__init__(complaint)
        self.kind, self.cures = kind, cures


@dataclass(frozen=True, slots=True)
class Fault:
    """A fault is an error cell, or a formula that was saved without its result."""

    text: str


UNSAVED_FORMULA = Fault("a formula saved without its result")


class Styled(float):
    """This is a number with the format that it is shown in."""

    __slots__ = ("style",)
    style: Style


def attach_style(value: float, style: Style) -> Styled:
    number = Styled(value)
    number.style = style
    return number


def is_blank(text: str) -> bool:
    """Tell whether text in a column of numbers, dates or choices stands for 'no value'."""
    return text.strip().lower() in _BLANKS


def is_zero_or_empty(text: str) -> bool:
    """Tell whether text is empty or a zero such as '0,00', which databases write where nothing was entered."""
    return not text.strip("0.,")


def fault_in(cell: Cell) -> Fault | None:
    """Return the error that a cell holds, also where a CSV export has turned it into text."""
    if isinstance(cell, Fault):
        return cell
    return Fault(cell.strip()) if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip()) else None


def shown(cell: Cell) -> str:
    """Return the cell as text, as near as may be to what its user sees."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None:
        return ""
    if isinstance(cell, Styled):
        return cell.style.text(cell) or shown(float(cell))
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.15g}"
    if isinstance(cell, Fault):
        return cell.text
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ", "seconds")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        sign = "-" if cell < timedelta() else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
