"""The one record of options that the command line, the Python API and the page share."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from typing import Any

from planner.inventory.cells import CellError, shown
from planner.inventory.dates import parse_date
from planner.inventory.numbers import Spelling, parse_quantity
from planner.inventory.units import PLAIN, Dimension
from planner.phrases import HOURS_PER_MONTH, HOURS_PER_YEAR, listing, quoted
from planner.problems import Problem, raise_errors

CRITERIA = ("availability", "cost")
RULES = ("nearest", "above", "best", "longest")
STEPS = ("none", "hour", "day", "week", "month")
BASE_METHODS = ("least-reliable", "fewest-visits", "optimal")
DATE_ORDERS = ("dmy", "mdy", "ymd")
FORMATS = ("html", "xlsx", "json", "csv", "ics")
DEFAULT_FORMATS = FORMATS[:3]
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Span:
    """A length of time. Whole months and years keep their count, to be laid on a calendar."""

    hours: float
    months: int = 0

    def __str__(self) -> str:
        if self.months:
            return f"{self.months}mo" if self.months % 12 else f"{self.months // 12}y"
        return f"{self.hours!r}".removesuffix(".0") + "h" if self.hours % 24 else f"{int(self.hours) // 24}d"


@dataclass(frozen=True)
class ColumnChoice:
    """``--column 'HEADER=FIELD[:UNIT]'``."""

    header: str
    field: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.header}={self.field}" + (f":{self.unit}" if self.unit else "")


def _span(value: object) -> Span:
    if isinstance(value, timedelta):
        value = value.total_seconds() / 3600
    number, unit = parse_quantity(shown(value), Spelling())
    if unit is not PLAIN and (unit.top, unit.bottom) != (Dimension.TIME, Dimension.NONE):
        raise CellError("is not a duration. Write it as 36h, 14d, 6 weeks or 1y")
    hours = float(value) if isinstance(value, float) else number * unit.factor
    if not 1e-6 <= hours <= 200 * HOURS_PER_YEAR:
        raise CellError("must be more than 0 and at most 200 years")
    months = hours / HOURS_PER_MONTH
    return Span(hours, int(months) if unit.calendar and months.is_integer() else 0)


def _base(value: object) -> str | Span:
    if value in BASE_METHODS:
        return str(value)
    try:
        return _span(value)
    except CellError:
        raise CellError(f"must be a duration above 0, such as 14d, or {listing(BASE_METHODS, last='or')}") from None


def _number(words: str, possible: Callable[[float], bool]) -> Callable[[object], float]:
    def parse(value: object) -> float:
        number, unit = (value, PLAIN) if isinstance(value, float) else parse_quantity(shown(value), Spelling())
        if unit.top not in (Dimension.NONE, Dimension.MONEY) or not (
            math.isfinite(number) and possible(number * unit.factor)
        ):
            raise CellError(f"must be {words}")
        return float(number * unit.factor)

    return parse


def _one_of(*allowed: str, **spellings: str) -> Callable[[object], str]:
    def parse(value: object) -> str:
        text = str(value).strip().lower()
        if spellings.get(text, text) not in allowed:
            raise CellError(f"must be {listing([repr(word) for word in allowed], last='or')}")
        return spellings.get(text, text)

    return parse


def _flag(value: object) -> bool:
    if value not in (True, False):
        raise CellError("must be true or false")
    return bool(value)


def _seed(value: object) -> int:
    if not re.fullmatch("[0-9]{1,19}", str(value)):
        raise CellError("must be a whole number, 0 or more")
    return int(str(value))


def _start(value: object) -> date:
    day = date.today() if value == "today" else parse_date(value).date()
    if not 1900 < day.year < 2500:
        raise CellError("must be a date between 1901 and 2499")
    return day


def _items(value: Any) -> list[str]:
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
    pairs = [split(item, "=") for item in _items(value)]
    if not all(left.strip() and right.strip() for left, _, right in pairs):
        raise CellError(f"must have the form {form}")
    return [(left.strip(), right.strip()) for left, _, right in pairs]


def _columns(value: object) -> tuple[ColumnChoice, ...]:
    pairs = _pairs(value, str.rpartition, "'HEADER=FIELD' or 'HEADER=FIELD:UNIT'")
    return tuple(ColumnChoice(header, *map(str.strip, target.split(":", 1))) for header, target in pairs)


def _fills(value: object) -> tuple[tuple[str, str], ...]:
    return tuple(dict(_pairs(value, str.partition, "FIELD=VALUE, such as check_time=4h")).items())


def _encoding(value: object) -> str:
    try:
        b"a".decode(str(value), "ignore")
        return codecs.lookup(str(value)).name
    except (LookupError, ValueError):
        raise CellError("is not a known encoding. Try utf-8, cp1252 or cp1251") from None


def _workdays(value: object) -> tuple[str, ...]:
    days: set[int] = set()
    for part in re.split(r"[,\s]+", re.sub(r"\s*[-–]\s*", "-", ",".join(_items(value)).lower())):
        ends = [name[:3] for name in part.split("-")]
        if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
            raise CellError("must name days of the week, such as mon-fri or mon,wed,fri")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days.update((first + offset) % 7 for offset in range((last - first) % 7 + 1))
    return tuple(WEEKDAYS[day] for day in sorted(days))


def _holidays(value: Any) -> str | tuple[date, ...]:
    if isinstance(value, str | os.PathLike):
        return str(value)
    return tuple(sorted({parse_date(item).date() for item in _items(value)}))


def _multiples(value: object) -> tuple[int, ...]:
    parts = re.split(r"[,\s]+", ",".join(_items(value)))
    if len(parts) > 100 or not all(re.fullmatch("[1-9][0-9]{0,8}", part) for part in parts):
        raise CellError("must be up to 100 whole numbers from 1, such as 1,2,4,12")
    return tuple(sorted({int(part) for part in parts}))


@dataclass(frozen=True)
class Settings:
    """Checked options. Build it with ``Settings.of``, which takes them as people write them."""

    mu: float = 0.99
    criterion: str = "availability"
    rule: str = "nearest"
    base: str | Span = "least-reliable"
    step: str = "day"
    start: date = field(default_factory=date.today)
    horizon: Span = field(default=Span(HOURS_PER_YEAR, 12))
    sheet: str | None = None
    column: tuple[ColumnChoice, ...] = ()
    set: tuple[tuple[str, str], ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    skip_invalid: bool = False
    workdays: tuple[str, ...] = WEEKDAYS
    holidays: str | tuple[date, ...] | None = None
    multiples: tuple[int, ...] = ()
    level: bool = False
    capacity: float | None = None
    visit_cost: float | None = None
    visit_time: Span | None = None
    simulate: bool = False
    seed: int = 0
    history: str | None = None

    @classmethod
    def of(cls, **given: object) -> "Settings":
        """Raises InventoryError with every bad option at once. None and empty values take the default."""
        if unknown := sorted(given.keys() - _PARSERS.keys()):
            raise TypeError(f"unknown setting {listing(unknown)}; the settings are {', '.join(_PARSERS)}")
        values: dict[str, Any] = {}
        problems = []
        for name, value in given.items():
            if value is None or (isinstance(value, str | tuple | list | dict) and not value):
                continue
            try:
                values[name] = _PARSERS[name](value)
            except CellError as error:
                message = f"--{name.replace('_', '-')} {quoted(', '.join(_items(value)))} {error}."
                problems.append(Problem("error", message, field=name))
        raise_errors(problems)
        settings = cls(**values)
        if settings.base == "optimal" and settings.visit_overhead is None:
            message = (
                "--base optimal weighs the overhead of a visit: give --visit-time (such as 2h) with the availability "
                "criterion, or --visit-cost with --criterion cost."
            )
            raise_errors([Problem("error", message, field="base")])
        return settings

    @property
    def rule_used(self) -> str:
        """--base optimal chooses the multiples together with the base."""
        return "best" if self.base == "optimal" else self.rule

    @property
    def visit_overhead(self) -> float | None:
        """What one visit adds, in the criterion's own measure: hours down, or money."""
        if self.criterion == "cost":
            return self.visit_cost
        return None if self.visit_time is None else self.visit_time.hours

    def record(self) -> dict[str, Any]:
        """Plain values that ``Settings.of`` reads back to the same settings."""

        def plain(value: object) -> object:
            if isinstance(value, tuple):
                return [plain(item) for item in value]
            return str(value) if isinstance(value, Span | ColumnChoice | date) else value

        record = {option.name: plain(getattr(self, option.name)) for option in fields(self)}
        return record | {"set": [f"{name}={value}" for name, value in self.set], "workdays": ",".join(self.workdays)}


_PARSERS: dict[str, Callable[[object], object]] = {
    "mu": _number("more than 0 and at most 1, such as 0.99", lambda mu: 1e-9 < mu <= 1),
    "criterion": _one_of(*CRITERIA),
    "rule": _one_of(*RULES),
    "base": _base,
    "step": _one_of(*STEPS),
    "start": _start,
    "horizon": _span,
    "sheet": str,
    "column": _columns,
    "set": _fills,
    "decimal": _one_of(".", ",", point=".", dot=".", comma=","),
    "date_order": _one_of(*DATE_ORDERS),
    "encoding": _encoding,
    "skip_invalid": _flag,
    "workdays": _workdays,
    "holidays": _holidays,
    "multiples": _multiples,
    "level": _flag,
    "capacity": lambda value: _span(value).hours,
    "visit_cost": _number("0 or more", lambda cost: 0 <= cost < 1e15),
    "visit_time": lambda value: Span(0.0) if re.fullmatch(r"0(\.0)?\s*[a-z]*", shown(value)) else _span(value),
    "simulate": _flag,
    "seed": _seed,
    "history": str,
}
