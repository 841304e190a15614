"""Reads days that are named, such as 'Tue, Thu, Sat', '1st', 'last day' or 'first Wednesday'."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time

from dateutil import rrule

from planner.sheets.cells import CellError
from planner.sheets.languages import fold
from planner.sheets.languages.calendar_names import weekday_names

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "last": -1}
_GROUPS = {"weekday": range(5), "weekend": (5, 6)}
_FILLER = re.compile(
    r"\b(?:(?:of|in) (?:the|each|every|a) month|of month|on|the|every|each|and|y|e|et|und|dan)\b|-feira|[,;&+/.]"
)
_COMPLAINT = "names no days. Write them as Tue, Thu or 1st or last day or first Wednesday"
_LONGEST_MONTH = 31


@dataclass(frozen=True)
class NamedDays:
    """These are the days of the week or of the month on which a job is done."""

    weekdays: tuple[tuple[int, int], ...] = ()
    """Monday is 0. Each has its place in the month, which is -1 for the last and 0 for every one."""
    month_days: tuple[int, ...] = ()

    @property
    def weekly(self) -> bool:
        """Tell whether they are the same in every week."""
        return not self.month_days and not any(place for _, place in self.weekdays)

    def between(self, first: date, last: date) -> list[date]:
        """List the named days. A day that a month is too short for is its last."""
        span = {"dtstart": datetime.combine(first, time()), "until": datetime.combine(last, time())}
        found = rrule.rruleset()
        for day, place in self.weekdays:
            found.rrule(rrule.rrule(rrule.MONTHLY, byweekday=rrule.weekday(day, place or None), **span))  # type: ignore[arg-type]
        for day in self.month_days:
            found.rrule(rrule.rrule(rrule.MONTHLY, bymonthday=(day, -1), bysetpos=1, **span))  # type: ignore[arg-type]
        return [moment.date() for moment in found]


def _weekday(word: str) -> int | None:
    stem = word.removesuffix("s") if len(word) > 4 else word
    english = (number for number, name in enumerate(_WEEKDAYS) if len(stem) > 1 and name.startswith(stem))
    return number if (number := next(english, None)) is not None else weekday_names().get(fold(word))


def _weekdays(word: str) -> list[int]:
    """Read 'tue', 'mon-fri' or 'weekdays'. Any other word gives none."""
    ends = [_weekday(end) for end in word.split("-")]
    if (first := ends[0]) is None or (last := ends[-1]) is None or len(ends) > 2:
        return list(_GROUPS.get(word.removesuffix("s"), ()))
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def parse_days(text: str) -> NamedDays:
    """Read a list of days. Numbers count within the month, unless a weekday follows: '1st and 3rd Monday'."""
    plain = re.sub(r"\s*[-–]\s*|\s+to\s+", "-", _FILLER.sub(" ", text.lower()))
    weekdays: list[tuple[int, int]] = []
    month_days: list[int] = []
    numbers: list[int] = []
    for word in plain.split():
        if word in _ORDINALS or re.fullmatch(r"[0-9]{1,2}(?:st|nd|rd|th)", word):
            numbers.append(_ORDINALS.get(word) or int(word[:-2]))
        elif word in ("day", "days") and numbers:
            month_days, numbers = month_days + numbers, []
        elif (days := _weekdays(word)) and all(0 < n < 5 or n == -1 for n in numbers) and not (numbers and days[1:]):
            weekdays, numbers = weekdays + [(day, place) for day in days for place in numbers or [0]], []
        else:
            raise CellError(_COMPLAINT)
    month_days += numbers
    if not (weekdays or month_days) or not all(0 < day <= _LONGEST_MONTH or day == -1 for day in month_days):
        raise CellError(_COMPLAINT)
    return NamedDays(tuple(sorted(set(weekdays))), tuple(sorted(set(month_days))))


def split_frequency(text: str) -> tuple[str, str] | None:
    """Part a cell such as 'Quarterly, first Monday' into its period, or '', and its days; None if it names none."""
    words = text.replace("(", " ").replace(")", " ").split()
    for cut in range(len(words)):
        try:
            parse_days(days := " ".join(words[cut:]))
        except CellError:
            continue
        return " ".join(words[:cut]).strip(" ,;:-–"), days
    return None
