"""Writes durations, percentages and counts as people say them."""

import math
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise

from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR, Span

ABSENT = "–"

_WHOLE_UNITS = ((HOURS_PER_YEAR, "year"), (HOURS_PER_MONTH, "month"), (HOURS_PER_WEEK, "week"), (HOURS_PER_DAY, "day"))


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def agreeing(number: int, singular: str, plural: str) -> str:
    """Choose the words that agree with a count, such as 'is' or 'are'."""
    return singular if number == 1 else plural


def amount(value: float, digits: int = 3) -> str:
    """Write a number with at least ``digits`` significant digits, and no exponent in the range that people read."""
    if not math.isfinite(value):
        return ABSENT
    size = abs(value)
    if size < 1e-6 or size >= 1e15:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(size)), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def loss(value: float) -> str:
    """Write a loss of hours or money with at most two decimals."""
    return amount(round(value, 2))


def rough(value: float) -> str:
    """Write an estimate with two significant digits."""
    return amount(float(f"{round(value, 2):.2g}"), 2)


def small(share: float) -> str:
    """Write a small share as safety engineers do, such as '1.25e-4'."""
    mantissa, _, power = f"{share:.2e}".partition("e")
    return amount(share) if not 0 < share < 0.1 else f"{mantissa.rstrip('0').rstrip('.')}e{int(power)}"


@lru_cache(maxsize=4096)
def duration(hours: float) -> str:
    """Write hours as '6 weeks' where that is exact, and else with three digits of a fitting unit."""
    if not math.isfinite(hours):
        return "no limit" if hours > 0 else ABSENT
    if hours < 1e6 and abs(hours - round(hours)) < 1e-4:  # every unit is whole hours, so this spares most the search
        for length, noun in _WHOLE_UNITS:
            units = hours / length
            if units > 0.5 and abs(units - round(units)) < 1e-9:
                return count(round(units), noun)
    if 0 < hours < 1:
        length, noun = 1 / 60, "minute"
    elif hours < 72:
        length, noun = 1.0, "hour"
    else:
        length, noun = (HOURS_PER_DAY, "day") if hours < 2 * HOURS_PER_YEAR else (HOURS_PER_YEAR, "year")
    text = amount(hours / length)
    return f"{text} {noun}" if text == "1" else f"{text} {noun}s"


def span(low: float, high: float) -> str:
    """Write an interval of periods, such as '2 weeks to 3 months'."""
    if math.isnan(low):
        return ABSENT
    if math.isinf(high):
        return f"{duration(low)} or longer" if low > 0 else "any period"
    return f"{duration(low)} to {duration(high)}" if low > 0 else f"up to {duration(high)}"


def decimals_apart(shares: Sequence[float]) -> int:
    """Return the decimals at which these percentages differ from each other and from 100%, between 2 and 4."""
    values = sorted(share for share in (*shares, 1.0) if share == share)
    gap = min((b - a for a, b in pairwise(values) if b - a > 1e-13), default=1.0)
    return min(max(math.ceil(-math.log10(gap * 100)), 2), 4)


def percent(share: float, decimals: int | None = None) -> str:
    """Write a share as a percentage that never looks like 0% or 100% unless it is."""
    if math.isnan(share):
        return ABSENT
    if 0 < share < 1e-4:
        return "under 0.01%"
    if 1 - 5e-7 < share < 1:
        return "over 99.9999%"
    return f"{share * 100:.{decimals_apart([share]) if decimals is None else decimals}f}%"


def percents(*shares: float) -> list[str]:
    """Write percentages that are read together, with enough digits to differ."""
    decimals = decimals_apart(shares)
    return [percent(share, decimals) for share in shares]


def listing(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """Join items as 'a, b and c', or as 'a, b and 12 more'."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def quoted(text: str) -> str:
    """Quote a user's text for a message, on one line and cut short if it is long."""
    line = " ".join(text.split())
    return f"'{line if len(line) <= 60 else line[:59] + '…'}'"


def sentence_case(words: str) -> str:
    """Give words a capital first letter, and leave the others as they are."""
    return words[:1].upper() + words[1:]


def column_letter(index: int) -> str:
    """Return a column's letter in a spreadsheet: 0 is A, and 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def day_name(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def period_name(base: Span, multiple: float = 1) -> str:
    """Write a multiple of the base. One of calendar months is never called by its days."""
    months = round(base.months * multiple)
    return count(months, "month") if months % 12 else duration(base.hours * multiple)
