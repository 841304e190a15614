"""Gets the names of months, weekdays and units in the reader's languages, from Babel. It is loaded on first use."""

from functools import cache
from typing import TYPE_CHECKING

from planner.sheets.languages import fold, languages, meanings

if TYPE_CHECKING:
    from babel import Locale

_UNITS = {
    "duration-minute": "minutes",
    "duration-hour": "hours",
    "duration-day": "days",
    "duration-week": "weeks",
    "duration-month": "months",
    "duration-quarter": "quarters",
    "duration-year": "years",
    "length-kilometer": "km",
    "length-mile": "miles",
}
_ONE_FEW_AND_MANY = (1, 2, 5)  # numbers that bring out each plural form
_SHORTEST_NAME = 3  # letters
_TWO_MEANINGS = ("год", "mil")  # hours or years, and miles or a thousand


@cache
def _locales() -> list["Locale"]:
    from babel import Locale

    return [Locale.parse(code) for code in languages()]


@cache
def _months() -> dict[str, set[int]]:
    found: dict[str, set[int]] = {}
    for locale in _locales():
        for context in ("format", "stand-alone"):
            for number, name in locale.months[context]["wide"].items():
                short = fold(locale.months[context]["abbreviated"][number]).rstrip(".")
                for word in (short, *(fold(name)[:length] for length in range(_SHORTEST_NAME, len(name) + 1))):
                    found.setdefault(word, set()).add(number)
    return found | {word: {int(number)} for word, number in meanings("months").items()}


def month_number(word: str) -> int:
    """Return 1 to 12 for a month's name or its start, and 0 for any other word or for one that fits two months."""
    numbers = _months().get(fold(word).rstrip("."), set())
    return min(numbers) if len(numbers) == 1 else 0


@cache
def weekday_names() -> dict[str, int]:
    """Return each weekday's number, from 0 for Monday, by its folded name."""
    names = (item for locale in _locales() for item in locale.days["format"]["wide"].items())
    return {fold(name).rstrip(".").removesuffix("-feira"): number for number, name in names}


@cache
def unit_names() -> dict[str, str]:
    """Return the English name of each unit, by its folded name in any language."""
    from babel.units import format_unit

    found = {}
    for locale in _locales():
        for unit, english in _UNITS.items():
            for number in _ONE_FEW_AND_MANY:
                found[fold(format_unit(number, unit, "long", locale=locale)).replace(str(number), "").strip()] = english
    return {name: english for name, english in (found | meanings("units")).items() if name not in _TWO_MEANINGS}
