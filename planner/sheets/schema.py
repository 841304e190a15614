"""Defines what describes a field: its kind, its range and the headers that name it."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from planner.sheets.languages import whole_headers
from planner.sheets.units import HOURS, PLAIN, Dimension, Unit

_NONE, _TIME, _DISTANCE, _CYCLES, _MONEY, _ = Dimension


@lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """Keep only letters and digits, in lower case, which is the form in which headers and choices are compared."""
    return "".join(re.findall(r"[^\W_]|#", unicodedata.normalize("NFKC", text).lower().replace("ё", "е")))


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind says how a field's cells are read."""

    name: str
    unit: Unit = PLAIN
    """This is the unit of a bare number."""
    dimensions: tuple[tuple[Dimension, Dimension], ...] = ()
    """These are the (top, bottom) dimensions that its units may have. A field that is no number has none."""
    example: str = ""

    def accepts(self, unit: Unit) -> bool:
        return (unit.top, unit.bottom) in self.dimensions

    def complete(self, unit: Unit) -> Unit:
        """Add what a column leaves unsaid to a unit: 'km' in a column of use per day is 'km per day'."""
        if self is not USAGE or unit.bottom:
            return unit
        return Unit(f"{unit.label} per day", unit.factor / 24, unit.top, _TIME)


_PER_HOUR = Unit("per hour", 1.0, _NONE, _TIME)

TEXT, CHOICE, DATE = Kind("text"), Kind("choice"), Kind("date", example="2026-12-31")
DURATION = Kind("duration", HOURS, ((_TIME, _NONE),), "hours")
LIFE = Kind("duration, distance or cycles", HOURS, ((_TIME, _NONE), (_DISTANCE, _NONE), (_CYCLES, _NONE)), "years")
PERIOD = Kind(LIFE.name, HOURS, (*LIFE.dimensions, (_NONE, _TIME)), "months")
"""Plain hours are the calendar's, and '4 per year' is 3 months."""
METER = Kind("distance, cycles or operating hours", HOURS, LIFE.dimensions, "km")
RATE = Kind("rate", _PER_HOUR, ((_NONE, _TIME), (_NONE, _DISTANCE), (_NONE, _CYCLES)), "1/year")
SHARE = Kind("share", Unit("fraction"), ((_NONE, _NONE), (_TIME, _TIME)), "%")
NUMBER = Kind("number", PLAIN, ((_NONE, _NONE),))
MONEY = Kind("money", PLAIN, ((_MONEY, _NONE), (_NONE, _NONE)), "money")
MONEY_RATE = Kind("money per hour", _PER_HOUR, ((_MONEY, _TIME), (_NONE, _TIME), (_MONEY, _NONE)), "money/day")
USAGE = Kind(
    "km, cycles or hours per day",
    Unit("per day", 1 / 24, _NONE, _TIME),
    tuple((top, bottom) for top in (_NONE, _DISTANCE, _CYCLES, _TIME) for bottom in (_NONE, _TIME)),
    "km/day",
)


@dataclass(frozen=True)
class Range:
    """A range holds the values that are possible, and the words for them."""

    words: str
    low: float = 0.0
    high: float = math.inf
    low_included: bool = True
    high_included: bool = True
    whole: bool = False


NOT_NEGATIVE = Range("0 or more")
POSITIVE = Range("more than 0", low_included=False)
WHOLE = Range("a whole number, 1 or more", low=1, high=1e9, whole=True)
PROBABILITY = Range("between 0 and 1 (or 0% and 100%)", high=1.0)


@dataclass(frozen=True, eq=False)
class Field:
    """A field describes one column of a table. Lists of headers are separated by commas."""

    name: str
    kind: Kind
    help: str
    range: Range = NOT_NEGATIVE
    english: str = ""
    translations: Mapping[str, str] = field(default_factory=dict)
    """These are its headers in other languages, by the language's code."""
    loose: str = ""
    """These headers mean this field only when no better column does."""
    added: str = ""
    """These are loose headers that the first release only carried along."""
    stems: Mapping[str, str] = field(default_factory=dict)
    """These headers are a unit or the start of one, as 'Failures' is in 'Failures per year'. Each has its unit."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """This has each allowed value with its other spellings. A cell is stored as the position of its value."""
    rivals: tuple[str, ...] = ()
    """These fields say the same in another way. A row that has one of them is not blank."""
    whichever_first: bool = False
    """Several values may be given, of which the one that comes first counts."""
    later: bool = False
    """The first release did not know it."""
    parse: Callable[[str], object] | None = None
    """For text of a set form, this raises CellError for a cell that does not have that form."""
    common: bool = False
    """It stands among the first columns of the blank workbook."""


YES_NO = {"no": "n, false, f, 0, ні, нет, evident, revealed, ложь", "yes": "y, true, t, 1, x, так, да, hidden, истина"}


def words(listed: str) -> list[str]:
    return [word.strip() for word in listed.split(",") if word.strip()]


def by_name(table: str, fields: Iterable[Field]) -> dict[str, Field]:
    """Index the fields of the 'inventory' or the 'history', each with the headers that the language files give it."""
    return {each.name: replace(each, translations=whole_headers(table, each.name)) for each in fields}
