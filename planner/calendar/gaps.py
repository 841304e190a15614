"""The real gaps between each task's dates, and what the rules say of them."""

from dataclasses import dataclass, replace

import numpy as np

from planner.calendar import rules
from planner.calendar.moments import DAY
from planner.calendar.problem import Window
from planner.calendar.record import Calendar
from planner.calendar.rules import GapFault
from planner.calendar.windows import plain_window, season_openings, window_after, with_tolerance
from planner.common.arrays import Floats, Ints, Mask, chosen, groups, reduce_by_key, take

_SHORTEST_MONTH, _LONGEST_MONTH = 28 * DAY, 31 * DAY
_BATCH = 200_000  # services that are judged at once


@dataclass(frozen=True)
class RealGaps:
    """These are each task's real gaps in seconds, with NaN where there is no gap between two real dates."""

    first: Floats
    """Up to its first service. If that is long overdue when the horizon ends, up to that end."""
    shortest: Floats
    longest: Floats


def planned_gaps(calendar: Calendar) -> tuple[Ints, Floats, Floats]:
    """Return the series, beginning and end of each gap between two planned dates. A closed season is no gap."""
    turns = calendar.turns
    inner = np.flatnonzero(np.diff(turns.series) == 0)
    if (calendar.tasks.seasons.months < 12).any():
        task = np.zeros(calendar.series.max() + 1, dtype=np.int64)
        task[calendar.series] = np.arange(len(calendar.series))
        opened = season_openings(calendar.problem, task[turns.series[inner]], turns.date[inner + 1])
        inner = inner[~(opened > turns.date[inner])]
    return turns.series[inner], turns.date[inner], turns.date[inner + 1]


def _inner_gaps(calendar: Calendar) -> tuple[Floats, Floats]:
    size, (series, begin, end) = calendar.series.max(initial=-1) + 1, planned_gaps(calendar)
    shortest, longest = (reduce_by_key(function, end - begin, series, size, np.nan) for function in (np.fmin, np.fmax))
    return shortest[calendar.series], longest[calendar.series]


def real_gaps(calendar: Calendar) -> RealGaps:
    tasks, start, end = calendar.tasks, calendar.tasks.start, calendar.problem.end
    waited = end - start.aged_from
    unserviced = np.where(waited > tasks.own + tasks.gaps.period, waited, np.nan)
    first = np.where(calendar.first_date < end, calendar.first_date - start.aged_from, unserviced)
    real = np.where(np.isnan(first), np.nan, calendar.first_date - start.last_service)
    shortest, longest = _inner_gaps(calendar)
    return RealGaps(first, np.fmin(shortest, real), np.fmax(longest, real))


def _real_first_window(calendar: Calendar, task: Ints) -> Window:
    """Return the first windows, with the admissible gaps counted from the real last service, whatever next_due says."""
    problem, start = calendar.problem, take(calendar.tasks.start, task)
    window = replace(start.window, hard_max=start.limit)
    moved = start.dated & (start.aged_from != start.since) & ~np.isnan(start.aged_from) & ~problem.tasks.by_itself[task]
    if not moved.any():
        return window
    plain = plain_window(take(problem.tasks.gaps, task), start.aged_from)
    real = with_tolerance(problem, task, start.aged_from, plain)
    return chosen(moved, replace(real, hard_min=window.hard_min, hard_max=window.hard_max), window)


def _excusing_orders(calendar: Calendar, task: Ints, since: Floats, date: Floats, window: Window) -> Window:
    """Leave only the limit to a service on named days that was moved, and to the next after a move or a skip."""
    excused = np.zeros(len(task), dtype=bool)
    for one in calendar.obeyed:
        if (terms := calendar.problem.terms.get(one.task)) and terms.due_dates:
            excused |= (task == one.task) & ~(since > one.date) & (date >= one.date)
    if not excused.any():
        return window
    return chosen(excused, Window(date, date, date, date, date, window.hard_max), window)


def windows_at(calendar: Calendar, task: Ints, turn: Ints, real: bool = True) -> tuple[Mask, Floats, Window]:
    """Return for each service whether it is its task's first, the moment that its gap counts from, and its window."""
    turns = calendar.turns
    first = (turn == 0) | (turns.series[turn - 1] != turns.series[turn])
    since = np.where(first, calendar.tasks.start.aged_from[task], turns.date[turn - 1])
    opening = _real_first_window(calendar, task) if real else take(calendar.tasks.start.window, task)
    window = chosen(first, opening, window_after(calendar.problem, task, since, obeyed=not real))
    return first, since, _excusing_orders(calendar, task, since, turns.date[turn], window)


def may_break_a_rule(calendar: Calendar, by_interval: Mask | bool = True) -> Mask:
    """Return the tasks that might break a rule. Most are cleared by their shortest and longest gap alone.

    A task that is not judged ``by_interval`` is cleared even if its gaps are outside its admissible interval.
    """
    tasks, gaps, (shortest, longest) = calendar.tasks, calendar.tasks.gaps, _inner_gaps(calendar)
    by_months = np.where(gaps.longest_months > 0, gaps.longest_months * _SHORTEST_MONTH, np.inf)
    most = np.minimum(np.minimum(gaps.longest, by_months) - gaps.margin, np.where(by_interval, gaps.high, np.inf))
    least = np.maximum(gaps.shortest, gaps.shortest_months * _LONGEST_MONTH)
    least = np.maximum(least, np.maximum(gaps.low * by_interval, gaps.period / 2))
    first, date = tasks.start.window, calendar.first_date
    fault = rules.faults(first, date)
    opening = (fault > GapFault.NONE) & (by_interval | ((fault != GapFault.EARLY) & (fault != GapFault.LATE)))
    opening |= rules.inside_margin(first, gaps.margin, date) > 0
    unusual = tasks.start.reckoned | (tasks.open_days > 0) | calendar.problem.has_terms
    return np.asarray((longest > most) | (shortest < least) | opening | unusual)


def batches(calendar: Calendar, some: Mask) -> list[Ints]:
    """Split these tasks into batches whose services fit in memory."""
    tasks = np.flatnonzero(some)
    sizes = np.bincount(calendar.turns.series, minlength=calendar.series.max(initial=-1) + 1)[calendar.series[tasks]]
    return [tasks[part] for part in groups(np.cumsum(sizes) // _BATCH)]


def past_limit_at_end(calendar: Calendar) -> Mask:
    """Return the tasks whose limit runs out in the horizon with no service to follow in it."""
    tasks, end, turns = calendar.tasks, calendar.problem.end, calendar.turns
    last = reduce_by_key(np.fmax, turns.date, turns.series, calendar.series.max(initial=-1) + 1, np.nan)[
        calendar.series
    ]
    limit = np.where(np.isnan(last), tasks.start.limit, np.inf)
    near = np.flatnonzero(tasks.gaps.hard_max(last) < end)
    limit[near] = window_after(calendar.problem, near, last[near], obeyed=False).hard_max
    return np.asarray(limit < end)
