"""What a cell can hold, whatever the file format, and how it looks to the user."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from planner.common.problems import Cure

Cell = object
"""None, text, a number, a truth value, a date, a duration, a ``Styled`` number or a ``Fault``."""

_BLANKS = frozenset(
    {"", "n/a", "na", "n.a.", "n.a", "nan", "null", "none", "-", "--", "–", "—", "−", "н/д", "н.д.", "<na>"}
)
_ERROR_TEXT = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|ДЕЛ/0!|Н/Д|ЗНАЧ!|ССЫЛКА!|ИМЯ\?|ЧИСЛО!|#{3,})|Err:\d{3}"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')


class CellError(ValueError):
    """A cell cannot be read. The text continues a sentence that starts with the cell's value."""

    def __init__(self, complaint: str, kind: str = "unreadable", *cures: Cure) -> None:
        super().__init__(complaint)
        self.kind, self.cures = kind, cures


@dataclass(frozen=True, slots=True)
class Fault:
    """An error cell, or a formula that was saved without its result."""

    text: str


UNSAVED_FORMULA = Fault("a formula saved without its result")


@dataclass(frozen=True, slots=True)
class Style:
    """The parts of a number format that change what the number means or how an id reads."""

    code: str
    percent: bool
    unit: str
    digits: str
    """The format without its literal text, such as ``00000``."""


@lru_cache(maxsize=1024)
def style_of(code: str) -> Style:
    first = code.split(";")[0]
    digits = _LITERAL.sub("", first)
    unit = "".join("".join(match.groups("")) for match in _LITERAL.finditer(first))
    return Style(code, "%" in digits, unit.strip(), digits.strip())


class Styled(float):
    """A number with the format that it is shown in."""

    __slots__ = ("style",)
    style: Style


def styled(value: float, style: Style) -> Styled:
    number = Styled(value)
    number.style = style
    return number


def is_blank(text: str) -> bool:
    """Whether text in a column of numbers, dates or choices stands for 'no value'."""
    return text.strip().lower() in _BLANKS


def fault_in(cell: Cell) -> Fault | None:
    """The error that a cell holds, also where a CSV export has turned it into text."""
    if isinstance(cell, Fault):
        return cell
    return Fault(cell.strip()) if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip()) else None


def _masked(value: int, code: str) -> str:
    """A whole number in a format of zeros and literal text, such as ``"P-"0000``."""
    pieces = re.findall(r'"[^"]*"|\\.|.', code)
    digits = list(str(value).zfill(pieces.count("0")))
    first = pieces.index("0")
    text = ""
    for position in reversed(range(len(pieces))):
        piece = pieces[position]
        if piece == "0":
            text = ("".join(digits) if position == first else digits.pop()) + text
        else:
            text = (piece[1:-1] if piece[0] == '"' else piece[-1]) + text
    return text


def _styled_text(number: Styled) -> str:
    style = number.style
    if style.percent:
        return f"{number * 100:.12g}%"
    if number >= 0 and number.is_integer() and re.fullmatch(r"[- ]*0[-0 ]*", style.digits) and "[" not in style.code:
        return _masked(int(number), style.code.split(";")[0])
    if match := re.fullmatch(r"(0+)\.(0+)", style.digits):
        text = f"{number:0{len(match[0])}.{len(match[2])}f}"
        if float(text) == number:  # rounding would make distinct ids look the same
            return f"{text} {style.unit}".strip()
    return f"{shown(float(number))} {style.unit}".strip()


def shown(cell: Cell) -> str:
    """The cell as text, as near as may be to what its user sees."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None:
        return ""
    if isinstance(cell, Styled):
        return _styled_text(cell)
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
