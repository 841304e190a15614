"""The words that the audit's sentences and the report share are made here: dates, amounts and options."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

import numpy as np

from planner.common.phrases import day_name, duration
from planner.common.problems import Cure
from planner.settings import OPTIONS

_SWITCHES = "|".join(name.replace("_", "-") for name, option in OPTIONS.items() if not option.metavar)
OPTION = rf"""(?<!\S)--(?:(?:{_SWITCHES})\b|[a-z][a-z-]* (?:'[^']*'|"[^"]*"|\S*[^\s.,;]))"""
"""A pattern for an option in a sentence: a switch, or a flag with its value, without the punctuation after it."""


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


def every(period: str) -> str:
    """Write 'every 3 months', and 'every month' for '1 month'."""
    return f"every {period.removeprefix('1 ')}"


def as_adjective(hours: float) -> str:
    """Write a length of time to stand before a noun, as in 'its 8-week limit'."""
    return duration(hours).removesuffix("s").replace(" ", "-")


def as_options(cures: Iterable[Cure]) -> str:
    """Write several options so that they can be pasted together."""
    return " ".join(map(str, cures))
