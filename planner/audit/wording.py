"""The words that the audit's sentences and the report share: dates, amounts, and the names of the user's columns."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np

from planner.common.phrases import day_name, duration, quoted
from planner.common.problems import Cure
from planner.settings import OPTIONS
from planner.sheets.reading import Reading

_SWITCHES = "|".join(name.replace("_", "-") for name, option in OPTIONS.items() if not option.metavar)
OPTION = rf"""(?<!\S)--(?:(?:{_SWITCHES})\b|[a-z][a-z-]* (?:'[^']*'|"[^"]*"|\S*[^\s.,;]))"""
"""A pattern for an option in a sentence: a switch, or a flag with its value, without the punctuation after it."""

_FIELD_WORDS = {
    "id": "ID",
    "mtbf": "mean time between failures",
    "min_period": "shortest allowed period",
    "max_period": "longest allowed period",
    "current_period": "today's period",
    "next_due": "next due date",
    "in_service": "date put into service",
    "on_days": "days to be done on",
    "starts_on": "first day",
    "ends_on": "last day",
    "last_service_meter": "meter at the last service",
    "observed_since": "date on which the log began",
    "needed": "units needed",
}
"""Plain words for the fields whose names are not plain even with spaces for their underscores."""


def field_words(field: str) -> str:
    """Say in plain words what a field holds, such as 'longest allowed period' for max_period."""
    return _FIELD_WORDS.get(field, field.replace("_", " "))


def header_of(readings: Sequence[Reading], field: str) -> str | None:
    """Return the header of the user's column that was read as this field, if there is one."""
    return next((one.header for one in readings if one.field == field and one.letter and one.header), None)


def column_for(readings: Sequence[Reading], field: str) -> str:
    """Name the column in which to type a field: the user's own, or a new one with a header that will be understood."""
    if header := header_of(readings, field):
        return f"the column {quoted(header)}"
    return f"a new column {quoted(field.replace('_', ' ').capitalize())}"


@lru_cache(maxsize=4096)
def _stamp_in_words(stamp: str) -> str:
    moment = datetime.fromisoformat(stamp)
    return day_name(moment) + (f" {moment:%H:%M}" if "T" in stamp else "")


def date_words(moment: str | np.datetime64 | None) -> str:
    """Write an ISO date as '4 Jan 2027', with its time of day if it has one. A numpy moment gives only its day."""
    stamp = str(moment.astype("datetime64[D]")) if isinstance(moment, np.datetime64) else moment
    if stamp is None or stamp == "NaT":
        return "an unknown date"
    return _stamp_in_words(stamp) if stamp.index("-") == len("2027") and stamp[:4] != "0000" else stamp


def with_unit(number: str, noun: str) -> str:
    """Put a noun after a number that is written out already: '1 hour', but '1.5 hours'."""
    return f"{number} {noun}" if number == "1" else f"{number} {noun}s"


def agreeing(number: int, singular: str, plural: str) -> str:
    """Choose the words that agree with a count, such as 'is' or 'are'."""
    return singular if number == 1 else plural


def every(period: str) -> str:
    """Write 'every 3 months', and 'every month' for '1 month'."""
    return f"every {period.removeprefix('1 ')}"


def as_adjective(hours: float) -> str:
    """Write a length of time to stand before a noun, as in 'its 8-week limit'."""
    return duration(hours).removesuffix("s").replace(" ", "-")


def as_options(cures: Iterable[Cure]) -> str:
    """Write several options so that they can be pasted together."""
    return " ".join(map(str, cures))
