"""The one record of options. Each is declared once, for the command line, the Python API and the page."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from typing import Any

from planner.common.durations import HOURS_PER_MONTH, HOURS_PER_YEAR, Span
from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, Problem, raise_errors
from planner.sheets.cells import CellError, shown
from planner.sheets.dates import parse_date
from planner.sheets.numbers import Spelling, parse_quantity
from planner.sheets.reading import ColumnChoice, ReadingOptions
from planner.sheets.units import PLAIN, Dimension

CRITERIA = ("availability", "cost")
RULES = ("nearest", "above", "best", "longest")
STEPS = ("none", "hour", "day", "week", "month")
BASE_METHODS = ("least-reliable", "fewest-visits", "optimal")
DATE_ORDERS = ("dmy", "mdy", "ymd")
FORMATS = ("html", "xlsx", "json", "csv", "ics")
DEFAULT_FORMATS = FORMATS[:3]
GROUPINGS = ("system", "asset")
UNDATED = ("new", "due", "spread")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

GROUPS = ("Assets", "Periods", "Dates and workload", "Planning again", "Audit", "Reading the file")
ASSETS, PERIODS, DATES, AGAIN, AUDIT, READING = GROUPS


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


def _count(value: object) -> int:
    return int(_number("a whole number, 1 or more", lambda number: number >= 1 and number % 1 == 0)(value))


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


class Share(float):
    """A fraction that is written as a percentage."""

    def __str__(self) -> str:
        return f"{self * 100:.12g}%"


def _share(value: object) -> Share:
    number, unit = (value, PLAIN) if isinstance(value, float) else parse_quantity(shown(value), Spelling())
    if not (unit.percent or (unit is PLAIN and number < 1)) or not 0 <= number < 1e9:
        raise CellError("must be a share with its percent sign, such as 10%")
    return Share(number * unit.factor)


def _crew_hours(value: object) -> tuple[tuple[str, float], ...]:
    items = [f"{crew}={shown(hours)}" for crew, hours in value.items()] if isinstance(value, Mapping) else _items(value)
    found = {crew.strip(): _span(hours).hours for crew, _, hours in (item.rpartition("=") for item in items)}
    if min(found.values()) < 0.1:
        raise CellError("must be at least 0.1 hours")
    return tuple(sorted(found.items()))


def _overhead(value: object) -> Span:
    return Span(0.0) if re.fullmatch(r"0(\.0)?\s*[a-z]*", shown(value)) else _span(value)


@dataclass(frozen=True)
class Option:
    """All that the shells must know of a setting."""

    group: str
    parse: Callable[[Any], object]
    metavar: str
    """The form of its value; empty for a switch."""
    help: str
    label: str = ""
    """What the page calls it. Without one, the page has no box for it."""
    hint: str = ""
    choices: tuple[str, ...] = ()
    repeatable: bool = False
    prominent: bool = False
    """The page shows it from the start."""
    names_file: bool = False
    default: object = None


def _option(default: object, *declaration: Any, **details: Any) -> Any:
    metadata = {"option": Option(*declaration, **details | {"default": default})}
    return (
        field(default_factory=default, metadata=metadata)
        if callable(default)
        else field(default=default, metadata=metadata)
    )


def _choice(default: str | None, group: str, choices: tuple[str, ...], *words: str, **details: Any) -> Any:
    return _option(default, group, _one_of(*choices), "|".join(choices), *words, choices=choices, **details)


@dataclass(frozen=True)
class Settings:
    """Checked options. Build it with ``Settings.of``, which takes them as people write them."""

    # fmt: off
    mu: float = _option(
        0.99, ASSETS, _number("more than 0 and at most 1, such as 0.99", lambda mu: 1e-9 < mu <= 1), "X",
        "Admit periods that keep this share of the best availability (default 0.99).", "Threshold μ", "0.99",
        prominent=True)
    criterion: str = _choice("availability", ASSETS, CRITERIA, "What to optimise (default availability).", "Criterion")
    rule: str = _choice(
        "nearest", PERIODS, RULES, "How to choose among admissible multiples (default nearest).", "Rule",
        prominent=True)
    base: str | Span = _option(
        "least-reliable", PERIODS, _base, "|".join(["DURATION", *BASE_METHODS]),
        "The base period, or how to find it (default least-reliable).", "Base period", "least-reliable", prominent=True)
    step: str = _choice("day", PERIODS, STEPS, "The base is a whole number of these (default day).", "Step of the base")
    start: date = _option(date.today, ASSETS, _start, "DATE", "The first day (default today).", "Start", prominent=True)
    horizon: Span = _option(
        Span(HOURS_PER_YEAR, 12), DATES, _span, "DURATION", "How far to plan (default 1y).", "Horizon", "1 year",
        prominent=True)
    sheet: str | None = _option(
        None, READING, str, "NAME", "The sheet to read (default: the one that looks right).", "Sheet")
    column: tuple[ColumnChoice, ...] = _option(
        (), READING, _columns, "HEADER=FIELD[:UNIT]", "Read a column as a field, or as 'ignore'.", repeatable=True)
    set: tuple[tuple[str, str], ...] = _option(
        (), READING, _fills, "FIELD=VALUE", "Fill blanks and missing columns, as in check_time=4h.", repeatable=True)
    decimal: str | None = _option(
        None, READING, _one_of(".", ",", point=".", dot=".", comma=","), ".|,",
        "The decimal mark, where the file leaves it open.", "Decimal mark", choices=(".", ","))
    date_order: str | None = _choice(
        None, READING, DATE_ORDERS, "The order of day and month, where the file leaves it open.", "Date order")
    encoding: str | None = _option(
        None, READING, _encoding, "NAME", "The encoding of a text file (default: detected).", "Encoding", "detect")
    skip_invalid: bool = _option(
        False, READING, _flag, "", "Use the valid rows and list the others.", "Skip invalid rows")
    workdays: tuple[str, ...] = _option(
        WEEKDAYS, DATES, _workdays, "DAYS", "The days of the week with a crew, such as mon-fri (default every day).",
        "Working days", choices=WEEKDAYS, prominent=True)
    holidays: str | tuple[date, ...] | None = _option(
        None, DATES, _holidays, "CODE|FILE", "Days off: a country code such as DE or US-CA, or a file of dates.",
        "Holidays", "such as DE or US-CA")
    multiples: tuple[int, ...] = _option(
        (), PERIODS, _multiples, "LIST", "Allow only these multiples, such as 1,2,4,12, as service packages.",
        "Multiples", "such as 1,2,4,12")
    level: bool = _option(
        False, DATES, _flag, "", "Spread first services so that the busiest visit is as light as possible.",
        "Level the workload")
    capacity: float | None = _option(
        None, DATES, lambda value: _span(value).hours, "HOURS", "Flag visits that need more labour hours than this.",
        "Capacity of the crew", "hours a visit")
    visit_cost: float | None = _option(
        None, PERIODS, _number("0 or more", lambda cost: 0 <= cost < 1e15), "X",
        "The cost of one visit, for --base optimal with --criterion cost.", "Visit cost", "for the optimal base")
    visit_time: Span | None = _option(
        None, PERIODS, _overhead, "DURATION", "The downtime of one visit, for --base optimal.", "Visit time",
        "for the optimal base")
    simulate: bool = _option(
        False, AUDIT, _flag, "", "Also simulate availability on the fixed calendar.", "Simulate the calendar")
    seed: int = _option(0, AUDIT, _seed, "N", "The seed of the simulation (default 0).")
    history: str | None = _option(
        None, ASSETS, str, "FILE", "A failure history, for rows that have a type and no life data.", names_file=True)
    max_loss: Share | None = _option(
        None, ASSETS, _share, "SHARE", (
            "Also keep each asset's downtime or cost within this share of its least, as in "
            "10%."
        ),
        "Most loss for an asset", "such as 10%")
    undated: str | None = _choice(
        None, DATES, UNDATED, (
            "Take assets without a last service as new, serve them at once, or spread them over one "
            "period."
        ),
        "Assets without a date", hint="new, with a warning")
    group: str = _choice(
        "system", DATES, GROUPINGS, "Give each system a calendar, or each asset, like a vehicle (default system).",
        "One calendar for each")
    crew_hours: tuple[tuple[str, float], ...] = _option(
        (), DATES, _crew_hours, "[CREW=]HOURS", "Labour hours on a working day, over all systems or for one crew.",
        "Crew hours a day", "16, or electrical=8", repeatable=True)
    bays: int | None = _option(
        None, DATES, _count, "N", "How many systems can be in on one day.", "Bays", "systems in on one day")
    previous: str | None = _option(
        None, AGAIN, str, "FILE", "Continue this schedule.json or schedule.xlsx, with its settings as the defaults.",
        names_file=True)
    assume_done: bool = _option(
        False, AGAIN, _flag, "", "Take its past services as done on their dates, where nothing is recorded.",
        "Past work was done as planned")
    # fmt: on

    @classmethod
    def of(cls, **given: object) -> "Settings":
        """Raises InventoryError with every bad option at once. None and empty values take the default."""
        if unknown := sorted(given.keys() - OPTIONS.keys()):
            raise TypeError(f"unknown setting {listing(unknown)}; the settings are {', '.join(OPTIONS)}")
        values: dict[str, Any] = {}
        problems = []
        for name, value in stated(given).items():
            if name not in ("step", "sheet") and isinstance(value, str | tuple | list) and _items(value) == ["none"]:
                continue  # takes back a previous plan's setting
            try:
                values[name] = OPTIONS[name].parse(value)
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
            raise_errors(
                [
                    Problem(
                        "error",
                        message,
                        field="base",
                        cures=(Cure("visit_time", "2h", example=True), Cure("visit_cost")),
                    )
                ]
            )
        return settings

    @property
    def reading(self) -> ReadingOptions:
        return ReadingOptions(**{option.name: getattr(self, option.name) for option in fields(ReadingOptions)})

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
            return str(value) if isinstance(value, Span | Share | ColumnChoice | date) else value

        record = {option.name: plain(getattr(self, option.name)) for option in fields(self)}
        return record | {
            "set": [f"{name}={value}" for name, value in self.set],
            "workdays": ",".join(self.workdays),
            "crew_hours": [f"{crew}={hours:.12g}".removeprefix("=") for crew, hours in self.crew_hours],
        }


OPTIONS: dict[str, Option] = {setting.name: setting.metadata["option"] for setting in fields(Settings)}


def stated(given: Mapping[str, object]) -> dict[str, object]:
    """Less the options that are None or empty."""
    return {
        name: value
        for name, value in given.items()
        if value is not None and not (isinstance(value, str | tuple | list | dict) and not value)
    }


def options_of(*groups: str) -> dict[str, Option]:
    return {name: option for group in groups for name, option in OPTIONS.items() if option.group == group}
