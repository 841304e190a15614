"""Gives each service that was dated by itself the number of a visit.

A task keeps to every ``multiple``-th visit from its first, so a visit stretches from the first to the last of its
services. Where tasks have no common rhythm, each day with work is a visit instead.
"""

from dataclasses import replace

import numpy as np

from planner.calendar.moments import DAY
from planner.calendar.open_days import OpenDays
from planner.calendar.problem import CalendarProblem
from planner.calendar.record import Calendar, NumberedVisits
from planner.calendar.solver.visits import grid_point
from planner.calendar.windows import by_open_days, window_after
from planner.common.arrays import Floats, Ints, groups

_MERGING_BASE = 7 * DAY  # under which several visits often fall on one day


def _visit_numbers(visits: Floats, first: int, multiple: int, count: int) -> Ints:
    """Return the numbers of a task's first so many visits, of which those on one date count once."""
    known = np.arange(first, len(visits), multiple)
    distinct = known[np.diff(visits[known], prepend=-np.inf) > 0][:count]
    return np.append(distinct, first + multiple * (len(known) + np.arange(count - len(distinct))))


def _nearest_visit_numbers(visits: Floats, dates: Floats, multiple: int) -> Ints:
    """Return the visits that lie nearest to a task's dates."""
    nearest = visits[np.abs(visits - dates[0]).argmin()]
    firsts = range(np.searchsorted(visits, nearest), np.searchsorted(visits, nearest, "right"))
    slices = [_visit_numbers(visits, first, multiple, len(dates)) for first in firsts]
    return min(slices, key=lambda numbers: np.abs(visits[np.minimum(numbers, len(visits) - 1)] - dates).sum())


def _own_visits(
    problem: CalendarProblem, system: int, tasks: list[int], dates: list[Floats]
) -> tuple[Floats, bool] | None:
    """Return the visits that a system's real dates give it, and whether each day is one; None to keep the grid's."""
    members, gaps, first_day = problem.members[system], problem.tasks.gaps, [problem.working_days.first]
    ordered = any(task in members for order in problem.orders for task in order.tasks)
    if ordered or problem.has_terms[tasks].any() or (gaps.aim[tasks] != gaps.period[tasks]).any():
        return np.unique(np.concatenate([first_day, *(dates[task] for task in members)])), True
    leads = [task for task in tasks if problem.tasks.multiple[task] == 1]
    if leads and len(tasks) == len(members) and gaps.period[leads[0]] >= _MERGING_BASE:
        lead = min(leads, key=lambda task: (-len(dates[task]), problem.tasks.rank[task]))
        return np.union1d(first_day, dates[lead]), False
    return None


def _extend_visits(visits: NumberedVisits, size: int) -> Floats:
    """Return at least so many visits, with more at the pace of the grid."""
    last = len(visits.dates) - 1
    more = [grid_point(visits.grid, n) - grid_point(visits.grid, last) for n in range(last + 1, size)]
    return np.append(visits.dates, visits.dates[-1] + np.ceil(np.array(more) / DAY) * DAY)


def _number_system(
    problem: CalendarProblem, visits: NumberedVisits, tasks: list[int], dates: list[Floats]
) -> tuple[NumberedVisits, dict[int, Ints]]:
    system = int(problem.tasks.system[tasks[0]])
    aims, by_day = _own_visits(problem, system, tasks, dates) or (visits.dates, False)
    aims = aims if len(aims) else np.array([problem.working_days.first])
    numbers, known = {}, dict[tuple[int, bytes], Ints]()
    for task in problem.members[system] if by_day else tasks:
        multiple = int(problem.tasks.multiple[task])
        if by_day or not len(dates[task]):
            numbers[task] = np.searchsorted(aims, dates[task])
        elif (found := known.get(key := (multiple, dates[task].tobytes()))) is not None:
            numbers[task] = found
        else:
            numbers[task] = known[key] = _nearest_visit_numbers(aims, dates[task], multiple)
    aims = _extend_visits(replace(visits, dates=aims), max(own.max(initial=0) for own in numbers.values()) + 1)
    exact = not by_day and all(np.array_equal(aims[own], dates[task]) for task, own in numbers.items())
    return NumberedVisits(visits.grid, aims, exact), numbers


def _after_horizon(calendar: Calendar, tasks: Ints) -> Floats:
    """Keep each task's date beyond the horizon if its first window has room for that, and else give it the best."""
    problem, window, date = calendar.problem, calendar.tasks.start.window, calendar.after_horizon[tasks]
    latest = np.minimum(window.soft_max, window.hard_max - calendar.tasks.gaps.margin)[tasks]
    fits = (date >= np.maximum(problem.end, window.soft_min[tasks])) & (date <= latest)
    best = by_open_days(problem, tasks, np.minimum(window.aim[tasks], latest), OpenDays.on_or_before)
    earliest = by_open_days(problem, tasks, np.full(len(tasks), problem.end + DAY - 1), OpenDays.on_or_after)
    found = np.where(fits & ~problem.has_terms[tasks], date, np.maximum(best, earliest))
    ends = np.array([problem.terms[task].ends if task in problem.terms else np.inf for task in tasks.tolist()])
    once = np.array([task in problem.terms and problem.terms[task].once for task in tasks.tolist()], dtype=bool)
    found[(found >= ends) | (once & (problem.tasks.start.skipped[tasks] > 0))] = np.nan
    for one in (one for one in calendar.obeyed if one.date >= problem.end or one.now is None):
        again = window_after(problem, np.array([one.task]), np.array([one.was])).aim[0]
        found[tasks == one.task] = one.now or np.where(once[tasks == one.task], np.nan, again)
    return found


def number_visits(calendar: Calendar, redated: list[int]) -> Calendar:
    """Number the services of these tasks, each of which is a series of its own."""
    problem, dates, tasks = calendar.problem, calendar.all_dates(), np.array(sorted(redated), dtype=np.int64)
    visits, first, number = dict(calendar.visits), calendar.first_visit.copy(), calendar.turns.visit.copy()
    after, heads = calendar.after_horizon.copy(), np.searchsorted(calendar.turns.series, calendar.series)
    after[tasks] = _after_horizon(calendar, tasks)
    for part in groups(problem.tasks.system[tasks]):
        system = int(problem.tasks.system[tasks[part[0]]])
        visits[system], numbers = _number_system(problem, visits[system], tasks[part].tolist(), dates)
        aims = visits[system].dates
        for task, own in numbers.items():
            number[heads[task] : heads[task] + len(own)] = np.searchsorted(aims, aims[own])
            beyond = max(round(np.fmin(after[task] - aims[-1], 1e12) / visits[system].grid.base), 1)
            first[task] = own[0] if len(own) else len(aims) - 1 + beyond
    turns = replace(calendar.turns, visit=number)
    return replace(calendar, visits=visits, first_visit=first, after_horizon=after, turns=turns)
