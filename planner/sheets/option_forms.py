"""Parses the values of options. Each parser raises ``CellError`` with the end of a sentence."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from typing import Any

from planner.common.durations import HOURS_PER_MONTH, HOURS_PER_YEAR, Span
from planner.common.phrases import listing
from planner.sheets.cells import CellError, shown
from planner.sheets.dates import parse_date
from planner.sheets.numbers import Spelling, parse_quantity
from planner.sheets.reading import ColumnChoice, ValueChoice
from planner.sheets.units import PLAIN, Dimension, Unit

BASE_METHODS = ("least-reliable", "fewest-visits", "optimal")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _quantity(value: object, complaint: str) -> tuple[float, Unit]:
    """Read a number and its unit. The reader's own complaints speak of cells, so an option gives its own."""
    if isinstance(value, float):
        return value, PLAIN
    try:
        return parse_quantity(shown(value), Spelling())
    except CellError:
        raise CellError(complaint) from None


def as_span(value: object) -> Span:
    """Read a duration such as '6 weeks'. A bare number is hours."""
    if isinstance(value, timedelta):
        value = value.total_seconds() / 3600
    complaint = "is not a duration. Write it as 36h, 14d, 6 weeks or 1y"
    number, unit = _quantity(value, complaint)
    if unit is not PLAIN and (unit.top, unit.bottom) != (Dimension.TIME, Dimension.NONE):
        raise CellError(complaint)
    hours = float(number * unit.factor)
    if not 1e-6 <= hours <= 200 * HOURS_PER_YEAR:
        raise CellError("must be more than 0 and at most 200 years")
    months = hours / HOURS_PER_MONTH
    return Span(hours, int(months) if unit.calendar and months.is_integer() else 0)


def as_base(value: object) -> str | Span:
    """Read the name of a way to find the base, or the base itself."""
    if value in BASE_METHODS:
        return str(value)
    try:
        return as_span(value)
    except CellError:
        raise CellError(f"must be a duration above 0, such as 14d, or {listing(BASE_METHODS, last='or')}") from None


def as_number(words: str, possible: Callable[[float], bool]) -> Callable[[object], float]:
    """Return a parser for the numbers that are ``possible``, which its error describes in these ``words``."""

    def parse(value: object) -> float:
        number, unit = _quantity(value, f"must be {words}")
        if unit.top not in (Dimension.NONE, Dimension.MONEY) or not (
            math.isfinite(number) and possible(number * unit.factor)
        ):
            raise CellError(f"must be {words}")
        return float(number * unit.factor)

    return parse


def one_of(*allowed: str, **spellings: str) -> Callable[[object], str]:
    """Return a parser for these words and their other ``spellings``."""

    def parse(value: object) -> str:
        text = str(value).strip().lower()
        if spellings.get(text, text) not in allowed:
            raise CellError(f"must be {listing([repr(word) for word in allowed], last='or')}")
        return spellings.get(text, text)

    return parse


def as_flag(value: object) -> bool:
    if value not in (True, False):
        raise CellError("must be true or false")
    return bool(value)


def as_count(value: object) -> int:
    return int(as_number("a whole number, 1 or more", lambda number: number >= 1 and number % 1 == 0)(value))


def as_seed(value: object) -> int:
    if not re.fullmatch("[0-9]{1,19}", str(value)):
        raise CellError("must be a whole number, 0 or more")
    return int(str(value))


def _day(value: object) -> date:
    """Read an option's date. The order of day and month that is given for a file does not hold for it."""
    try:
        return parse_date(value).date()
    except CellError as error:
        raise CellError(f"{str(error).partition('. ')[0]}. Write it year first, such as 2027-01-31") from None


def as_start(value: object) -> date:
    """Read a date, or the word 'today'."""
    day = date.today() if value == "today" else _day(value)
    if not 1900 < day.year < 2500:
        raise CellError("must be a date between 1901 and 2499")
    return day


def items_of(value: Any) -> list[str]:
    """Return a list's items, or a single value, as texts."""
    return (
        [shown(item) for item in value]
        if isinstance(value, Iterable) and not isinstance(value, str)
        else [shown(value)]
    )


def _pairs(value: object, split: Callable[[str, str], tuple[str, str, str]], form: str) -> list[tuple[str, str]]:
    if isinstance(value, Mapping):
        return [
            (str(key), repr(float(item)) if isinstance(item, float) else shown(item)) for key, item in value.items()
        ]
    pairs = [split(item, "=") for item in items_of(value)]
    if not all(left.strip() and right.strip() for left, _, right in pairs):
        raise CellError(f"must have the form {form}")
    return [(left.strip(), right.strip()) for left, _, right in pairs]


def as_columns(value: object) -> tuple[ColumnChoice, ...]:
    pairs = _pairs(value, str.rpartition, "--column HEADER=FIELD, with your header and what its column holds")
    return tuple(ColumnChoice(header, *map(str.strip, target.split(":", 1))) for header, target in pairs)


def as_fills(value: object) -> tuple[tuple[str, str], ...]:
    return tuple(dict(_pairs(value, str.partition, "--set FIELD=VALUE, with what to fill and its value")).items())


def as_meanings(value: object) -> tuple[ValueChoice, ...]:
    """Read the values of --value."""
    form = "--value FIELD:CELL=MEANING, with what the column holds, a cell's text and what that means"
    found = [(*left.partition(":")[::2], meaning) for left, meaning in _pairs(value, str.rpartition, form)]
    if not all(cell.strip() for _, cell, _ in found):
        raise CellError(f"must have the form {form}")
    return tuple(ValueChoice(name.strip(), cell.strip(), meaning) for name, cell, meaning in found)


def as_files(value: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys([str(value)] if isinstance(value, os.PathLike) else items_of(value)))


def as_encoding(value: object) -> str:
    """Return Python's own name for an encoding."""
    try:
        b"a".decode(str(value), "ignore")
        return codecs.lookup(str(value)).name
    except (LookupError, ValueError):
        raise CellError("is not a known encoding. Try utf-8, cp1252 or cp1251") from None


def as_workdays(value: object) -> tuple[str, ...]:
    """Read days of the week, such as 'mon-fri' or 'mon,wed'."""
    days: set[int] = set()
    for part in re.split(r"[,\s]+", re.sub(r"\s*[-–]\s*", "-", ",".join(items_of(value)).lower())):
        ends = [name[:3] for name in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
            raise CellError("must name days of the week, such as mon-fri or mon,wed,fri")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days.update((first + offset) % 7 for offset in range((last - first) % 7 + 1))
    return tuple(WEEKDAYS[day] for day in sorted(days))


def as_holidays(value: Any) -> str | tuple[date, ...]:
    if isinstance(value, str | os.PathLike):
        return str(value)
    return tuple(sorted({_day(item) for item in items_of(value)}))


def as_multiples(value: object) -> tuple[int, ...]:
    """Read a list of whole numbers, such as '1,2,4,12'."""
    parts = re.split(r"[,\s]+", ",".join(items_of(value)))
    if len(parts) > 100 or not all(re.fullmatch("[1-9][0-9]{0,8}", part) for part in parts):
        raise CellError("must be up to 100 whole numbers from 1, such as 1,2,4,12")
    return tuple(sorted({int(part) for part in parts}))


class Share(float):
    """A share is a fraction that is written as a percentage."""

    def __str__(self) -> str:
        return f"{self * 100:.12g}%"


def as_share(value: object) -> Share:
    """Read a percentage, or a fraction below 1."""
    complaint = "must be a share with its percent sign, such as 10%"
    number, unit = _quantity(value, complaint)
    if not (unit.percent or (unit is PLAIN and number < 1)) or not 0 <= number < 1e9:
        raise CellError(complaint)
    return Share(number * unit.factor)


def as_tolerance(value: object) -> Share:
    if (share := as_share(value)) > 0.5:
        raise CellError("must be at most 50%")
    return share


def as_crew_hours(value: object) -> tuple[tuple[str, float], ...]:
    """Read each crew's hours a day. The name '' stands for all crews together."""
    items = (
        [f"{crew}={shown(hours)}" for crew, hours in value.items()] if isinstance(value, Mapping) else items_of(value)
    )
    found = {crew.strip(): as_span(hours).hours for crew, _, hours in (item.rpartition("=") for item in items)}
    if min(found.values()) < 0.1:
        raise CellError("must be at least 0.1 hours")
    return tuple(sorted(found.items()))


def as_overhead(value: object) -> Span:
    return Span(0.0) if re.fullmatch(r"0(\.0)?\s*[a-z]*", shown(value)) else as_span(value)
