"""Gives each row of a yearly grid its period and its first date, from where its marks stand."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain, pairwise

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta

from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH
from planner.common.phrases import count, listing, quoted
from planner.inventory.identity import stated_ids
from planner.inventory.implied.mixed_marks import with_a_row_for_each_code
from planner.inventory.implied.usual_periods import DRIFT_DAYS, give_periods, say
from planner.inventory.timing import CountsFrom
from planner.sheets.cells import CellError, fault_in, is_blank, shown
from planner.sheets.dates import parse_date
from planner.sheets.languages import phrase_of, word_list
from planner.sheets.layout import cells_of
from planner.sheets.period_words import period_in
from planner.sheets.profiles import flag_in
from planner.sheets.table import Table
from planner.sheets.ticks import without_crosses
from planner.sheets.year_grids import MONTH_DAYS, could_be_a_mark, dated_part, months_in

_WHOLE_MONTHS = 0.05  # of a month; four weeks are 0.08 short of one, and so stay weeks
_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FIRST_DAY, _LAST_DAY = 3, 26  # a weekend never pushes one of these days out of its month
_USUAL_DAYS = range(7, 23)  # at which assets take turns, with room to move either way
_SHORTEST_MONTH = 28
_DATED = 1200  # a month that is counted from the year 0 comes of a date
_PLAIN_YEAR = 2001  # any that is no leap year
_AGREES = 0.15  # the share by which marks may be off a stated period, and still give its dates
_UNFILLED_MONTHS, _FEWEST_ROWS = 3, 8  # a grid of so many rows whose last months are empty is a record so far
_SHORTEST_MONTHLY_STEP = 20  # days
_SEASONAL_PAUSE = 100  # days without a mark beyond the usual step; a shorter pause may be a holiday
_WEEKS_A_YEAR = 53  # a grid with more columns has one for each day
_LONGEST_JOB = 3  # weeks; more marks side by side are a weekly job
_MOST_LONG_JOBS = 4  # a year; more pairs of marks are a job that is done often and unevenly
_WEEKEND = 3  # days from Friday to Monday
_NEXT_WEEK = 9  # days; a mark this near the one before is in the next column of weeks


@dataclass(frozen=True)
class _Mark:
    """A mark is one cell of a yearly grid that says when a job is done."""

    month: int
    """It counts from 0 for the first January, and goes on into later years."""
    day: int | None
    """This is the day of that month, or None where the mark stands for the whole month."""
    place: float
    """This counts the days from the grid's first 1 January."""

    @property
    def has_year(self) -> bool:
        """Tell whether it came from a full date, so that its month counts from the year 0."""
        return self.month > _DATED


@dataclass(frozen=True)
class _Rhythm:
    """A rhythm is the period that a row's marks show, in months or in days."""

    months: int = 0
    days: int = 0
    only_in: tuple[int, ...] = ()
    """These are the months of the year, where they are not evenly spaced."""

    @property
    def hours(self) -> float:
        return self.months * HOURS_PER_MONTH or self.days * HOURS_PER_DAY or np.nan


def _mark_at(place: float, days: float) -> _Mark:
    if days == 7:  # a week of the calendar, whose middle is taken
        day = date(_PLAIN_YEAR, 1, 4) + timedelta(place)
        return _Mark(12 * (day.year - _PLAIN_YEAR) + day.month - 1, day.day, place + 3)
    month, into = divmod(place + 1e-6, MONTH_DAYS)
    return _Mark(int(month), None if days > _SHORTEST_MONTHLY_STEP else int(into) + 1, place)


def _marks_in(cell: object, place: float, days: float, order: str | None) -> list[_Mark]:
    """Read one cell. A date or a month's name in it says more than its column does."""
    if is_blank(text := shown(cell)) or flag_in(text) is False or fault_in(cell):
        return []
    if dated := dated_part(text):
        try:
            day = parse_date(dated, order or "dmy")
        except CellError:
            return [] if np.isnan(place) else [_mark_at(place, days)]
        month = day.month - 1 + 12 * day.year
        return (
            [_Mark(month, day.day, float(day.toordinal()))] if np.isnan(place) or days > 7 else [_mark_at(place, days)]
        )
    if (np.isnan(place) or days > 2 * MONTH_DAYS) and (months := months_in(text)):
        return [_Mark(month, None, month * MONTH_DAYS) for month in months]
    if np.isnan(place) or not could_be_a_mark(text):
        return []
    mark = _mark_at(place, days)
    names_a_day = days == MONTH_DAYS and text.isdecimal() and 1 < int(text) <= 31  # a 1 is a tick
    return [replace(mark, day=int(text), place=place + int(text) - 1) if names_a_day else mark]


def _texts_by_column(table: Table) -> list[list[str]]:
    """Return the cells of each column of the grid, as they are shown."""
    return [list(map(shown, cells_of(table.grid.columns[column.index]))) for column in table.findings.year_grid]


def _without_all_is_well(columns: list[list[str]]) -> list[list[str]]:
    """Blank the OKs where they far outnumber the marks for 'planned', and so stand on the days between services."""
    counts = Counter(map(str.lower, chain.from_iterable(columns)))
    planned = sum(counts[word] for word in word_list("words", "plan_row"))
    if len(columns) <= _WEEKS_A_YEAR or not 0 < planned < counts["ok"]:
        return columns
    return [["" if text.lower() == "ok" else text for text in texts] for texts in columns]


def _marks(table: Table) -> list[list[_Mark]]:
    rows: list[list[_Mark]] = [[] for _ in range(len(table))]
    marked = _without_all_is_well(without_crosses(_texts_by_column(table)))
    for column, texts in zip(table.findings.year_grid, marked, strict=True):
        for own, cell, text in zip(rows, cells_of(table.grid.columns[column.index]), texts, strict=True):
            own += _marks_in(cell, column.day, column.days, table.findings.date_order) if cell and text else []
    # A row that mixes dates and ticks is read by its months of the year alone.
    return [
        sorted(own, key=lambda mark: mark.place)
        if len({mark.has_year for mark in own}) < 2
        else [_Mark(month, None, month * MONTH_DAYS) for month in sorted({mark.month % 12 for mark in own})]
        for own in rows
    ]


def _without_runs(marks: list[_Mark]) -> list[_Mark]:
    """Keep the first of each few marks side by side, as an overhaul that takes two weeks is one job."""
    if len(marks) < 2 or marks[0].has_year:
        return marks
    daily = any(later.place - mark.place == 1 for mark, later in pairwise(marks))
    apart, most = (_WEEKEND, 12) if daily else (_NEXT_WEEK, _MOST_LONG_JOBS)
    firsts = [0, *(n for n in range(1, len(marks)) if marks[n].place - marks[n - 1].place > apart)]
    runs = np.diff([*firsts, len(marks)])
    is_long_job = len(firsts) <= most and runs.max() <= _LONGEST_JOB * (7 if daily else 1)
    return [marks[n] for n in firsts] if is_long_job else marks


def _rhythm(marks: list[_Mark], span: int, whole_year: bool, by_months: bool) -> _Rhythm:
    """Find a row's period. ``span`` is the number of months that the grid's marks may stand in.

    In a grid ``by_months``, a mark stays in its month even where it names a day.
    """
    months = sorted({mark.month for mark in marks})
    steps = [later.place - mark.place for mark, later in pairwise(marks) if later.place > mark.place]
    gaps = [later - month for month, later in pairwise(months)] + [months[0] + 12 - months[-1]] * (span == 12)
    twice_in_a_month = not marks[0].has_year and len(marks) > len(months)
    even = len(set(gaps)) == 1 and gaps[0] > 0 and not twice_in_a_month
    if marks[0].has_year and span == 12 and not even and 12 % len(marks) == 0:
        return _Rhythm(months=12 // len(marks))  # so many visits a year, whatever days they fell on
    four_weekly = len(steps) > 1 and set(steps) == {_SHORTEST_MONTH}  # though each month of a short grid has one
    if steps and (
        min(steps) < _SHORTEST_MONTHLY_STEP or (marks[0].day and (four_weekly or not even) and not by_months)
    ):
        step = float(np.median(steps))
        if abs(step / MONTH_DAYS - round(step / MONTH_DAYS)) < _WHOLE_MONTHS and step > _SHORTEST_MONTHLY_STEP:
            return _Rhythm(months=round(step / MONTH_DAYS))
        # Marks that are close together for only a part of the year are a season.
        seasonal = span == 12 and not marks[0].has_year and max(gaps) * MONTH_DAYS > _SEASONAL_PAUSE + step
        only_in = tuple(sorted({month % 12 for month in months})) if seasonal else ()
        return _Rhythm(days=7 * round(step / 7) if step > 5 else max(round(step), 1), only_in=only_in)
    if not gaps:
        return _Rhythm(months=max(span, 12)) if whole_year else _Rhythm()
    if even or span != 12:
        return _Rhythm(months=int(np.median(gaps)))
    return _Rhythm(months=max(min(gaps), 1), only_in=tuple(sorted({month % 12 for month in months})))


def _first_date(marks: list[_Mark], rhythm: _Rhythm, start: date, turn: int, due_now: bool) -> date:
    """Return the first marked date from the start. Assets take turns at the days of a month that is marked whole.

    A row that is ``due_now`` has a mark in the month of the start, so all its jobs take a day that is still to come.
    """
    if rhythm.days:
        days = (
            date(start.year + years, 1, 1) + timedelta(round(mark.place) % 365) for years in (0, 1) for mark in marks
        )
        dated = (
            date(start.year + years, mark.month % 12 + 1, min(mark.day or 1, 28)) for years in (0, 1) for mark in marks
        )
        first = min(day for day in (dated if marks[0].has_year else days) if day >= start)
        return first if rhythm.only_in else start + timedelta((first - start).days % rhythm.days)
    cycle = rhythm.months if 12 % rhythm.months == 0 else 12
    regular = range(marks[0].month % cycle, 12, cycle) if cycle < 12 else [mark.month % 12 for mark in marks]
    months = rhythm.only_in or regular
    day = min(max(marks[0].day or _USUAL_DAYS[turn % len(_USUAL_DAYS)], _FIRST_DAY), _LAST_DAY)
    if (due_now or start.month - 1 in months) and day < start.day <= _LAST_DAY and not marks[0].day:
        day = start.day + turn % (_LAST_DAY - start.day + 1)
    dates = (start + relativedelta(months=ahead, day=day) for ahead in range(13))
    return next(due for due in dates if due >= start and due.month - 1 in months)


def _without_actuals(table: Table) -> Table:
    """Drop each row that only records what was done of the plan in the row above it."""
    if (index := table.findings.beside.get("plan or actual")) is None:
        return table
    actual = np.array(
        [phrase_of(shown(cell)) in word_list("words", "actual_row") for cell in cells_of(table.grid.columns[index])]
    )
    words = np.array([list(map(shown, cells_of(column))) for column in table.grid.columns[: index + 1]], dtype=object)[
        :-1
    ]
    differs = ((words != "") & (words != np.roll(words, 1, axis=1))).any(axis=0)
    own_job = differs & np.array(list(map(bool, _marks(table))))
    return table.keep_rows(~actual | own_job)


def _span(table: Table, marks: list[list[_Mark]]) -> tuple[int, bool]:
    """Return the months that the marks may stand in, and whether the grid is that of a whole year."""
    first, last = table.findings.year_grid[0], table.findings.year_grid[-1]
    months = [mark.month for own in marks for mark in own]
    if np.isnan(first.day) or max(months) > _DATED:
        return max(max(months) - min(months) + 1, 12), True
    span = round((last.day + last.days - first.day) / MONTH_DAYS)
    used = max(months) - int(first.day // MONTH_DAYS) + 1
    so_far = (
        span - used >= _UNFILLED_MONTHS and len(marks) >= _FEWEST_ROWS and any(len(own) >= used > 2 for own in marks)
    )
    return used if so_far else span, span >= 12


def _name_mixed_marks(table: Table) -> None:
    """Warn of the rows in which marks such as M, Q and A stand for different services."""
    codes = [
        sorted({code for text in row for code in re.split("[/+,&]", text) if code and period_in(code, shorthand=True)})
        for row in zip(*_texts_by_column(table), strict=True)
    ]
    if mixed := [row for row, own in enumerate(codes) if len({period_in(text, shorthand=True) for text in own}) > 1]:
        say(
            table,
            f"Marks such as {listing(list(map(quoted, codes[mixed[0]])))} are mixed in {count(len(mixed), 'row')}, "
            f"first in {table.grid.row_name(int(table.grid.rows[mixed[0]]))}. Each such row was planned as one job, at "
            "every mark. To tell the services apart in the Work list, give each a row of its own.",
        )


def with_marked_months(table: Table, start: date, tolerance: float, split: bool) -> Table:
    """Take each blank period from the row's marks, and the first date too where the marks fit the period.

    The usual ``tolerance`` is narrowed wherever it would let a service leave its month. With ``split``, a row
    that mixes the codes of several services becomes a row for each.
    """
    if not table.findings.year_grid or not any(marks := _marks(table := _without_actuals(table))):
        return table
    if split and (apart := with_a_row_for_each_code(table)) is not table:
        table, marks = apart, _marks(apart)
    span, whole_year = _span(table, marks)
    marks = list(map(_without_runs, marks)) if whole_year else marks
    by_months = table.findings.year_grid[0].days == MONTH_DAYS
    rhythms = [_rhythm(own, span, whole_year, by_months and not own[0].has_year) if own else _Rhythm() for own in marks]
    stated, one_column = table["current_period"].copy(), len(table.findings.year_grid) == 1
    if one_column:  # one month beside a period is the first of several
        months = np.nan_to_num(np.where(table.trait("current_period", "calendar"), stated / HOURS_PER_MONTH, 0))
        rhythms = [
            _Rhythm(months=round(n)) if len(own) == 1 and n >= 1 else r
            for own, r, n in zip(marks, rhythms, months, strict=True)
        ]
    hours = np.array([rhythm.hours for rhythm in rhythms])
    given = give_periods(
        table, hours, np.array([rhythm.months > 0 for rhythm in rhythms]), "the marks of the yearly grid"
    )
    uneven = np.array([bool(rhythm.only_in) for rhythm in rhythms])
    placed = (given | (np.abs(hours / stated - 1) < _AGREES)) & ~table.given(
        "next_due", "last_service", "on_days", "season"
    )
    placed &= (hours > HOURS_PER_DAY) & ~(uneven & ~given)
    turns, due = pd.factorize(stated_ids(table))[0], np.full(len(table), np.datetime64("NaT", "s"))
    now = [any(mark.month % 12 == start.month - 1 for mark in own) for own in marks]
    due_now = set(table.grid.rows[now].tolist())
    for row in np.flatnonzero(placed).tolist():
        due[row] = _first_date(marks[row], rhythms[row], start, int(turns[row]), table.grid.rows[row] in due_now)
    table.supply("next_due", placed, due)
    table.supply(
        "counts_from", placed & ~uneven & (hours >= HOURS_PER_MONTH) & ~table.given("counts_from"), CountsFrom.DUE
    )
    for row in np.flatnonzero(given & uneven & ~table.given("season")).tolist():
        table.editable("season").data[row] = ", ".join(_NAMES[month] for month in rhythms[row].only_in)
    day = np.nan_to_num((due - due.astype("datetime64[M]")) / np.timedelta64(1, "D"))  # from 0
    room = np.minimum(day, _SHORTEST_MONTH - 1 - day) * HOURS_PER_DAY / hours
    table.supply("tolerance", placed & (hours > HOURS_PER_MONTH) & (room < tolerance) & ~table.given("tolerance"), room)
    _name_mixed_marks(table)
    whole_months = [bool(own) and not own[0].day for own in marks]
    slack = np.select([uneven, whole_months], [np.inf, _LAST_DAY - _FIRST_DAY + DRIFT_DAYS], DRIFT_DAYS)
    table.provisional |= zip(table.grid.rows[placed].tolist(), slack[placed].tolist(), strict=True)
    if placed.any() and not given.any():
        say(table, "The first dates were taken from the marked months or weeks.")
    table.mark_as_read([column.index for column in table.findings.year_grid], "current_period", "marks")
    return table
