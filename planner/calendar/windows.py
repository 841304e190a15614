"""When a service may be, given the one before it. The solver and the audit both ask here."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.calendar.moments import DAY, later, moments_of, seconds_of
from planner.calendar.open_days import OpenDays
from planner.calendar.problem import CalendarProblem, Gaps, Window
from planner.calendar.terms import apply_terms
from planner.common.arrays import Floats, Ints, chosen, groups, take


def by_open_days(
    problem: CalendarProblem, task: Ints, moments: Floats, move: Callable[[OpenDays, Floats], Floats]
) -> Floats:
    """Move each moment by its own task's open days, as with ``OpenDays.on_or_after``."""
    if len(problem.open_days) == 1:
        return move(problem.working_days, moments)
    found, pattern = np.empty(len(task)), problem.tasks.open_days[task]
    for part in groups(pattern):
        found[part] = move(problem.open_days[pattern[part[0]]], moments[part])
    return found


def with_tolerance(problem: CalendarProblem, task: Ints, since: Floats, window: Window) -> Window:
    """Widen the soft window of each routine, for which a move to the nearest open day is no fault."""
    tasks = problem.tasks
    rows = np.flatnonzero(tasks.routine[task] & ~tasks.grid.timed[task] & np.isfinite(since + window.soft_max))

    if not len(rows):
        return window
    soft_min, soft_max = window.soft_min.copy(), window.soft_max.copy()
    for part in map(rows.take, groups(tasks.open_days[task[rows]])):
        days, own = problem.open_days[tasks.open_days[task[part[0]]]], task[part]
        first, last = days.tolerated(since[part], tasks.gaps.low[own], tasks.gaps.high[own], tasks.gaps.period[own])
        soft_min[part], soft_max[part] = np.minimum(soft_min[part], first), np.maximum(soft_max[part], last)
    return replace(window, soft_min=soft_min, soft_max=soft_max)


def season_openings(problem: CalendarProblem, task: Ints, moments: Floats) -> Floats:
    """Return the opening of the season that holds each moment, or else of the next; NaN for a task without one."""
    seasons = take(problem.tasks.seasons, task)
    found, rows = np.full(len(task), np.nan), np.flatnonzero(seasons.months < 12)
    found[rows] = seconds_of(take(seasons, rows).opening(moments_of(moments[rows])))
    return found


def resting_out_of_season(problem: CalendarProblem, task: Ints, since: Floats, window: Window) -> Window:
    """Put off to the next opening whatever runs out after a season has closed. Every task is due at an opening."""
    months = problem.tasks.seasons.months[task]
    if not (months < 12).any():
        return window
    opened, gaps, nothing = season_openings(problem, task, since), take(problem.tasks.gaps, task), np.zeros(len(task))
    closes, reopens = later(opened, nothing, months), later(opened, nothing, np.full(len(task), 12))
    early = opened > since  # a service out of season counts for nothing in it
    closes, reopens = np.where(early, since, closes), np.where(early, opened, reopens)
    first_day = by_open_days(problem, task, reopens, OpenDays.on_or_after)
    rested = Window(
        hard_min=np.minimum(window.hard_min, reopens),
        half_period=np.minimum(window.half_period, reopens),
        soft_min=np.minimum(window.soft_min, reopens),
        aim=np.where(window.aim >= closes, first_day, window.aim),
        soft_max=np.where(window.soft_max >= closes, np.maximum(reopens + gaps.high, first_day), window.soft_max),
        hard_max=np.where(window.hard_max >= closes, gaps.hard_max(reopens), window.hard_max),
    )
    return chosen(months < 12, rested, window)


def plain_window(gaps: Gaps, since: Floats) -> Window:
    """Return the window that the gaps alone give."""
    return Window(
        hard_min=gaps.hard_min(since),
        half_period=since + gaps.period / 2,
        soft_min=since + gaps.low,
        aim=later(since, gaps.aim, gaps.aim_months),
        soft_max=since + gaps.high,
        hard_max=gaps.hard_max(since),
    )


def with_terms(
    problem: CalendarProblem, task: Ints, since: Floats, window: Window, first: bool, obeyed: bool
) -> Window:
    """Bend the windows of the tasks that have terms of their own."""
    if not problem.terms or not len(rows := np.flatnonzero(problem.has_terms[task])):
        return window
    columns = {name: values.copy() for name, values in vars(window).items()}
    for part in map(rows.take, groups(task[rows])):
        own = apply_terms(problem, int(task[part[0]]), since[part], take(window, part), first, obeyed)
        for name, values in vars(own).items():
            columns[name][part] = values
    return Window(**columns)


def window_after(problem: CalendarProblem, task: Ints, since: Floats, obeyed: bool = True) -> Window:
    """Return the window for each of these tasks after a service at that moment. See ``apply_terms`` for ``obeyed``."""
    window = with_tolerance(problem, task, since, plain_window(take(problem.tasks.gaps, task), since))
    window = resting_out_of_season(problem, task, since, window)
    return with_terms(problem, task, since, window, first=False, obeyed=obeyed)


def last_chance(problem: CalendarProblem, task: Ints, window: Window) -> Floats:
    """Return the last moment before a service counts as dropped.

    That is half a period after it was due, but not before its own period has run out. Where it is bound to named days
    or a shutdown, it is the end of those.
    """
    tasks = problem.tasks
    first_day = by_open_days(problem, task, np.full(len(task), problem.start), OpenDays.on_or_after)
    grace = np.maximum(tasks.gaps.period[task] / 2, (tasks.own[task] - tasks.gaps.aim[task]) * ~tasks.routine[task])
    last = np.maximum(window.aim, first_day) + grace
    last = np.where(tasks.routine[task] & np.isfinite(window.soft_max), np.maximum(last, window.soft_max), last)
    limited = tasks.held_by_limit[task] & ~tasks.routine[task] & np.isfinite(window.hard_max)
    last = np.where(limited, np.maximum(last, window.hard_max), last)
    bound = problem.has_terms[task] & (window.hard_min == window.soft_min) & (window.soft_max >= first_day)
    last = np.where(bound, np.minimum(last, window.soft_max), last)
    return by_open_days(problem, task, last, OpenDays.on_or_after) + (DAY - 1)
