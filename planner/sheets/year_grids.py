"""Finds the columns of a yearly grid: marks under months, weeks or quarters, or a row of dates for each job."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby, pairwise

import numpy as np

from planner.sheets.cells import CellError, is_zero_or_empty
from planner.sheets.dates import date_order, parse_date, parse_season
from planner.sheets.findings import YearGridColumn
from planner.sheets.header_rows import FEWEST_MONTHS, month_in
from planner.sheets.languages import phrase_of, word_list, words_of
from planner.sheets.profiles import MOST, Profile

MONTH_DAYS = 365 / 12
"""A grid is laid out in months of equal length."""
_FEWEST_WEEKS = 12  # about a quarter; fewer numbered columns may count anything
_MOST_CODES = 60  # distinct texts; more are names or remarks, and no marks
_LARGEST_USUAL_COUNT = 7  # counts by the month are small, while the days of a month average 15
_FEWEST_DATES = 3  # columns side by side
_LONGEST_MARK = 12  # characters


def months_in(text: str) -> list[int]:
    """Return the months, from 0 for January, that a cell such as 'April' or 'Ene, Jul' names."""
    try:
        bits = parse_season(text) if text[:1].isalpha() and len(text) > 2 else 0
    except CellError:
        return []
    return [month for month in range(12) if bits >> month & 1]


def _is_actual(header: str) -> bool:
    words = words_of(header)
    return len(words) > 1 and words[-1] in word_list("words", "actual_row")


def _header_dates(profiles: Sequence[Profile]) -> dict[int, date]:
    """Return the headers that are dates, by their column."""
    order, found = date_order(profile.header for profile in profiles) or "dmy", {}
    for profile in (profile for profile in profiles if re.match(r"\d+([-/.])\d+\1\d+", profile.header)):
        with suppress(CellError):
            found[profile.index] = parse_date(profile.header.split()[0], order).date()
    return found


def _under_months(profiles: Sequence[Profile]) -> list[YearGridColumn]:
    """Lay out columns such as 'Jan', 'Feb W2' or '2027-03-01'. Those of one month share it equally."""
    dates = _header_dates(profiles)

    def month_of(profile: Profile) -> int:
        return dates[profile.index].month if profile.index in dates else month_in(profile.header)

    planned = [profile for profile in profiles if month_of(profile) and not _is_actual(profile.header)]
    months = [(month, list(own)) for month, own in groupby(planned, month_of)]
    if len(months) < FEWEST_MONTHS or any((later[0] - month[0]) % 12 != 1 for month, later in pairwise(months)):
        return []
    found = []
    for place, (_, own) in enumerate(months, months[0][0] - 1):
        days = MONTH_DAYS / len(own)
        found += [YearGridColumn(profile.index, place * MONTH_DAYS + n * days, days) for n, profile in enumerate(own)]
    dated = {profile.index: dates[profile.index] for profile in planned if profile.index in dates}
    if len(dated) > 2 * len(months):  # the dates of weeks or days; a month's name among them is a total
        new_year = next(iter(dated.values())).replace(month=1, day=1)
        offsets = [(day - new_year).days for day in dated.values()]
        step = float(np.median(np.diff(offsets)))
        return [YearGridColumn(index, offset, step) for index, offset in zip(dated, offsets, strict=True)]
    return found


def _under_numbers(profiles: Sequence[Profile]) -> list[YearGridColumn]:
    """Lay out columns that count up: 'W1' to 'W52', 'Q1' to 'Q4', or 1 to 12."""
    numbered = [(p, found) for p in profiles if (found := re.fullmatch(r"(\D*?)\s*(\d\d?)(\D*)", p.header))]
    for _, run in groupby(numbered, lambda pair: (pair[1][1].lower(), phrase_of(pair[1][3])[2:])):
        own, numbers = zip(*((profile, int(found[2])) for profile, found in run), strict=True)
        if any(later - number != 1 for number, later in pairwise(numbers)):
            continue
        if own[0].speaks_of("quarter") and numbers == (1, 2, 3, 4):
            days = 3 * MONTH_DAYS
        elif numbers[0] == 1 and FEWEST_MONTHS <= len(numbers) < 12 and own[0].share(dated_part) >= MOST:
            return [YearGridColumn(profile.index, np.nan, 1.0) for profile in own]  # the first, second, third visit
        elif numbers == tuple(range(1, 13)) and not own[0].speaks_of("week"):
            days = MONTH_DAYS
        elif len(numbers) >= _FEWEST_WEEKS and (own[0].speaks_of("week") or numbers[-1] >= 48):
            days = MONTH_DAYS / 4 if numbers[-1] == 48 else 7.0
        else:
            continue
        return [YearGridColumn(profile.index, (n - 1) * days, days) for profile, n in zip(own, numbers, strict=True)]
    return []


def _of_dates(profiles: Sequence[Profile]) -> list[YearGridColumn]:
    """Find columns of dates side by side, whose headers differ at most in a number."""
    for _, run in groupby(profiles, lambda p: (p.holds_dates or not p.counts, re.sub(r"\d+\w{0,2}", "", p.header))):
        own = list(run)
        if sum(profile.holds_dates for profile in own) >= _FEWEST_DATES:
            return [YearGridColumn(profile.index, np.nan, 1.0) for profile in own]
    return []


def could_be_a_mark(text: str) -> bool:
    """Tell a mark from a 0, a sentence, or the dotted line for a signature."""
    return not is_zero_or_empty(text) and len(text) <= 2 * _LONGEST_MARK and not re.search(r"\.{3}|_{3}|…", text)


def dated_part(text: str) -> str:
    """Return the date in a cell such as '27/01/2020 OK', or 'Oct 2020' as a date in that month, or ''."""
    if found := re.search(r"\b\d{1,4}[-/. ](?:\d\d?|[^\W\d]{3,})[-/. ]\d{2,4}\b", text):
        return found[0]
    return f"15 {text}" if re.fullmatch(r"[^\W\d]+\.?[-/ ]20\d\d", text) and month_in(text) else ""


def _hold_marks(profiles: Sequence[Profile]) -> bool:
    """Tell marks from figures by month, such as costs or counts of failures."""
    texts = [text for profile in profiles for text in profile.texts if could_be_a_mark(text)]
    if sum(map(bool, map(dated_part, texts))) > len(texts) / 2:
        return True
    if len({text for text in texts if re.search(r"[^\W\d]", text) and not re.match(r"\d+\W", text)}) > _MOST_CODES:
        return False  # names or remarks
    numbers = [text for text in texts if re.fullmatch(r"[-$€£]?\s*[\d.,: ]+%?", text)]
    if sum(len(text) <= _LONGEST_MARK for text in texts) <= len(texts) / 2:
        return False
    if len(numbers) < len(texts) / 2 or set(numbers) == {"1"}:
        return True
    days_of_month = all(text.isdigit() and int(text) <= 31 for text in numbers)
    return days_of_month and float(np.median(list(map(int, numbers)))) > _LARGEST_USUAL_COUNT


def grid_columns(profiles: Sequence[Profile]) -> list[YearGridColumn]:
    """Return the columns of the grid among these, which include the empty ones, or none if there is no grid."""
    by_index = {profile.index: profile for profile in profiles}
    for find in (_under_months, _under_numbers, _of_dates) if len(profiles) >= _FEWEST_DATES else ():
        if (found := find(profiles)) and _hold_marks([by_index[column.index] for column in found]):
            return found
    return []


def _names_some_months(text: str) -> bool:
    return bool(months_in(text)) and text.lower() not in ("all", "any")  # which may be said of anything


def names_months(profile: Profile) -> bool:
    """Tell whether a column gives each job's months by name."""
    if not profile.topics <= {"month", "planned", "date", "next", "service", "description", "period"}:
        return False
    return profile.holds_text and profile.period_share < MOST and profile.share(_names_some_months) >= MOST
