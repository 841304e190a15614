"""Holds the one record of options. Each is declared once, for the command line, the Python API and the page."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

from planner.common.durations import HOURS_PER_WEEK, HOURS_PER_YEAR, Span
from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, Problem, raise_errors, refusal
from planner.sheets import option_forms as forms
from planner.sheets.cells import CellError
from planner.sheets.option_forms import BASE_METHODS, WEEKDAYS, Share
from planner.sheets.reading import ColumnChoice, ReadingOptions, ValueChoice

CRITERIA = ("availability", "cost")
RULES = ("nearest", "above", "best", "longest")
STEPS = ("none", "hour", "day", "week", "month")
DATE_ORDERS = ("dmy", "mdy", "ymd")
FORMATS = ("html", "xlsx", "json", "csv", "ics")
DEFAULT_FORMATS = FORMATS[:3]
GROUPINGS = ("system", "asset")
UNDATED = ("new", "due", "spread")
REPAIRS = ("renews", "minimal")

GROUPS = ("Assets", "Periods", "Dates and workload", "Planning again", "Audit", "History", "Reading the file")
ASSETS, PERIODS, DATES, AGAIN, AUDIT, HISTORY, READING = GROUPS


@dataclass(frozen=True)
class Option:
    """An option holds all that the command line and the page must know of a setting."""

    group: str
    parse: Callable[[Any], object]
    metavar: str
    """This shows the form of its value, and is empty for a switch."""
    help: str
    label: str = ""
    """This is what the page calls it. Without one, the page has no box for it."""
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
    return _option(default, group, forms.one_of(*choices), "|".join(choices), *words, choices=choices, **details)


@dataclass(frozen=True)
class Settings:
    """These are a run's checked options. Build them with ``Settings.of``, which takes them as people write them."""

    # fmt: off
    mu: float = _option(
        0.99, ASSETS, forms.as_number("more than 0 and at most 1, such as 0.99", lambda mu: 1e-9 < mu <= 1), "X",
        "Admit periods that keep this share of the best availability (default 0.99).", "Threshold μ", "0.99")
    criterion: str = _choice("availability", ASSETS, CRITERIA, "What to optimise (default availability).", "Criterion")
    rule: str = _choice(
        "nearest", PERIODS, RULES, "How to choose among admissible multiples (default nearest).", "Rule")
    base: str | Span = _option(
        "least-reliable", PERIODS, forms.as_base, "|".join(["DURATION", *BASE_METHODS]),
        "The base period, or how to find it (default least-reliable).", "Base period", "least-reliable")
    step: str = _choice("day", PERIODS, STEPS, "The base is a whole number of these (default day).", "Step of the base")
    start: date = _option(date.today, ASSETS, forms.as_start, "DATE", "The first day (default today).", "Start",
    prominent=True)
    horizon: Span = _option(
        Span(HOURS_PER_YEAR, 12), DATES, forms.as_span, "DURATION", "How far to plan (default 1y).", "Horizon",
        "1 year",
        prominent=True)
    sheet: str | None = _option(
        None, READING, str, "NAME", "The sheet to read (default: the one that looks right).", "Sheet")
    column: tuple[ColumnChoice, ...] = _option(
        (), READING, forms.as_columns, "HEADER=FIELD[:UNIT]", "Read a column as a field, or as 'ignore'.",
        repeatable=True)
    set: tuple[tuple[str, str], ...] = _option(
        (), READING, forms.as_fills, "FIELD=VALUE", "Fill blanks, as in check_time=4h or duty[Pump]=50%.",
        repeatable=True)
    decimal: str | None = _option(
        None, READING, forms.one_of(".", ",", point=".", dot=".", comma=","), ".|,",
        "The decimal mark, where the file leaves it open.", "Decimal mark", choices=(".", ","))
    date_order: str | None = _choice(
        None, READING, DATE_ORDERS, "The order of day and month, where the file leaves it open.", "Date order")
    encoding: str | None = _option(
        None, READING, forms.as_encoding, "NAME", "The encoding of a text file (default: detected).", "Encoding",
        "detect")
    skip_invalid: bool = _option(
        False, READING, forms.as_flag, "", "Use the valid rows and list the others.", "Skip invalid rows")
    workdays: tuple[str, ...] = _option(
        WEEKDAYS, DATES, forms.as_workdays, "DAYS",
        "The days of the week with a crew, such as mon-fri (default every day).",
        "Working days", choices=WEEKDAYS, prominent=True)
    holidays: str | tuple[date, ...] | None = _option(
        None, DATES, forms.as_holidays, "CODE|FILE",
        "Days off: a country code such as DE or US-CA, or a file of dates.",
        "Holidays", "such as DE", prominent=True)
    multiples: tuple[int, ...] = _option(
        (), PERIODS, forms.as_multiples, "LIST", "Allow only these multiples, such as 1,2,4,12, as service packages.",
        "Multiples", "such as 1,2,4,12")
    level: bool = _option(
        False, DATES, forms.as_flag, "", "Spread first services so that the busiest visit is as light as possible.",
        "Level the workload")
    capacity: float | None = _option(
        None, DATES, lambda value: forms.as_span(value).hours, "HOURS",
        "Flag visits that need more labour hours than this.",
        "Capacity of the crew", "hours a visit")
    visit_cost: float | None = _option(
        None, PERIODS, forms.as_number("0 or more", lambda cost: 0 <= cost < 1e15), "X",
        "The cost of one visit, for --base optimal with --criterion cost.", "Visit cost", "for the optimal base")
    visit_time: Span | None = _option(
        None, PERIODS, forms.as_overhead, "DURATION", "The downtime of one visit, for --base optimal.", "Visit time",
        "for the optimal base")
    simulate: bool = _option(
        False, AUDIT, forms.as_flag, "", "Also simulate availability on the fixed calendar.", "Simulate the calendar")
    seed: int = _option(0, AUDIT, forms.as_seed, "N", "The seed of the simulation (default 0).")
    history: tuple[str, ...] = _option(
        (), ASSETS, forms.as_files, "FILE",
        "A work-order log or a table of lives, for what the inventory leaves blank.",
        repeatable=True, names_file=True)
    max_loss: Share | None = _option(
        None, ASSETS, forms.as_share, "SHARE",
        "Also keep each asset's downtime or cost within this share of its least.",
        "Most loss for an asset", "such as 10%")
    undated: str | None = _choice(
        None, DATES, UNDATED, "Take assets without a last service as new, service them at once, or spread them.",
        "Assets without a date", hint="new; routines spread")
    group: str = _choice(
        "system", DATES, GROUPINGS, "Give each system a calendar, or each asset, like a vehicle (default system).",
        "One calendar for each", prominent=True)
    crew_hours: tuple[tuple[str, float], ...] = _option(
        (), DATES, forms.as_crew_hours, "[CREW=]HOURS",
        "Labour hours on a working day, over all systems or for one crew.",
        "Crew hours a day", "such as 16", repeatable=True, prominent=True)
    bays: int | None = _option(
        None, DATES, forms.as_count, "N", "How many systems can be in on one day.", "Bays", "in on one day",
        prominent=True)
    previous: str | None = _option(
        None, AGAIN, str, "FILE", "Continue this schedule.json or schedule.xlsx, with its settings as the defaults.",
        names_file=True)
    assume_done: bool = _option(
        False, AGAIN, forms.as_flag, "", "Take its past services as done on their dates, where nothing is recorded.",
        "Past work was done as planned")
    tasks: tuple[str, ...] = _option(
        (), ASSETS, forms.as_files, "FILE", "Tasks or reliability data by type, for every asset of that type.",
        repeatable=True, names_file=True)
    tolerance: Share = _option(
        Share(0.1), ASSETS, forms.as_tolerance, "SHARE",
        "How far a routine may be from its period, either way (default 10%).",
        "Tolerance of routines", "10%")
    value: tuple[ValueChoice, ...] = _option(
        (), READING, forms.as_meanings, "FIELD:CELL=MEANING",
        "What a cell means, as in event:PM01=failure; * is all others.",
        repeatable=True)
    until: date | None = _option(
        None, HISTORY, forms.as_start, "DATE", "The end of the records (default: their latest date).", "Records end on")
    repair: str = _choice(
        "renews", HISTORY, REPAIRS, "Whether a repair leaves an asset as new or as old (default renews).", "A repair")
    margin: Span = _option(
        Span(0.0), DATES, forms.as_overhead, "DURATION",
        "Plan this long before every limit, so that a slip breaks nothing (default 0).", "Margin before limits",
        "such as 3 days")
    freeze: Span = _option(
        Span(4 * HOURS_PER_WEEK), AGAIN, forms.as_overhead, "DURATION",
        "Keep the previous plan's dates this far ahead, unless a rule moves them (default 4 weeks).", "Keep dates for",
        "4 weeks")
    # fmt: on

    @classmethod
    def of(cls, **given: object) -> "Settings":
        """Read the options, or raise InventoryError with every bad one at once. An empty value takes the default."""
        if unknown := sorted(given.keys() - OPTIONS.keys()):
            raise TypeError(f"unknown setting {listing(unknown)}; the settings are {', '.join(OPTIONS)}")
        values: dict[str, Any] = {}
        problems = []
        for name, value in drop_empty_options(given).items():
            if (
                name not in ("step", "sheet")
                and isinstance(value, str | tuple | list)
                and forms.items_of(value) == ["none"]
            ):
                continue  # takes back a previous plan's setting
            try:
                values[name] = OPTIONS[name].parse(value)
            except CellError as error:
                problems.append(_bad_value(name, value, str(error)))
        raise_errors(problems)
        settings = cls(**values)
        if settings.base == "optimal" and settings.visit_overhead is None:
            time, cost = Cure("visit_time", "DURATION", example=True), Cure("visit_cost", "COST", example=True)
            cure = cost if settings.criterion == "cost" else time
            question = "what one visit costs" if cure is cost else "how long one visit stops the assets"
            message = f"The optimal base depends on what a visit takes. Say {question}, with {cure}."
            # The released API gives 2h as this cure's form. It is neither shown nor proposed.
            raise refusal(message, cost if cure is cost else Cure("visit_time", "2h", example=True), field="base")
        return settings

    @property
    def reading(self) -> ReadingOptions:
        return ReadingOptions(**{option.name: getattr(self, option.name) for option in fields(ReadingOptions)})

    @property
    def rule_used(self) -> str:
        """Return the rule for the multiples, which is 'best' where --base optimal chooses them with the base."""
        return "best" if self.base == "optimal" else self.rule

    @property
    def visit_overhead(self) -> float | None:
        """Return what one visit adds, in the criterion's own measure: hours down, or money."""
        if self.criterion == "cost":
            return self.visit_cost
        return None if self.visit_time is None else self.visit_time.hours

    def record(self) -> dict[str, Any]:
        """Return plain values that ``Settings.of`` reads back to the same settings."""

        def plain(value: object) -> object:
            if isinstance(value, tuple):
                return [plain(item) for item in value]
            return str(value) if isinstance(value, Span | Share | ColumnChoice | ValueChoice | date) else value

        record = {option.name: plain(getattr(self, option.name)) for option in fields(self)}
        return record | {
            "set": [f"{name}={value}" for name, value in self.set],
            "history": list(self.history) if len(self.history) > 1 else next(iter(self.history), None),
            "workdays": ",".join(self.workdays),
            "crew_hours": [f"{crew}={hours:.12g}".removeprefix("=") for crew, hours in self.crew_hours],
        }


OPTIONS: dict[str, Option] = {setting.name: setting.metadata["option"] for setting in fields(Settings)}


_LABELS = {
    "mu": "Share of the best to keep",
    "column": "Columns chosen",
    "set": "Blanks filled",
    "value": "Meanings given",
    "previous": "Previous plan",
    "history": "Logs",
    "tasks": "Tasks by type",
    "seed": "Random numbers from",
}
"""These name the settings that the upload page has no label for, or one that only the Audit view explains."""


def label_of(name: str) -> str:
    """Return what a setting is called in plain words."""
    on_the_page = OPTIONS[name].label if name in OPTIONS else ""
    return _LABELS.get(name) or on_the_page or name.replace("_", " ").capitalize()


def _bad_value(name: str, value: object, complaint: str) -> Problem:
    """Word the error for a setting's value. It ends in the option to mend, unless the complaint shows that already."""
    blank = OPTIONS[name].metavar if OPTIONS[name].metavar in ("DURATION", "DATE", "HOURS", "SHARE") else "VALUE"
    cure = "" if " --" in complaint or not OPTIONS[name].metavar else f" Give it again with {Cure(name, blank)}."
    message = f"{label_of(name)}: {quoted(', '.join(forms.items_of(value)))} {complaint}.{cure}"
    return Problem("error", message, field=name)


def drop_empty_options(given: Mapping[str, object]) -> dict[str, object]:
    """Return the options without those that are None or empty."""
    return {
        name: value
        for name, value in given.items()
        if value is not None and not (isinstance(value, str | tuple | list | dict) and not value)
    }


def options_of(*groups: str) -> dict[str, Option]:
    return {name: option for group in groups for name, option in OPTIONS.items() if option.group == group}
