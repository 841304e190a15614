"""How a task's own terms bend its windows: due dates that stay put, seasons, absences, shutdowns and an end."""

from dataclasses import replace

import numpy as np

from planner.calendar.moments import DAY, later
from planner.calendar.open_days import OpenDays
from planner.calendar.problem import CalendarProblem, DueDates, Gaps, Meter, Period, Terms, Window
from planner.common.arrays import Floats, chosen, take


def _place_after(due: DueDates, since: Floats) -> np.ndarray:
    return np.clip(np.searchsorted(due.dates, since + due.early, "right"), 1, len(due.dates) - 1)


def on_due_dates(due: DueDates, gaps: Gaps, days: OpenDays, place: np.ndarray, window: Window) -> Window:
    """Return the windows for these of a series' due dates. A limit counts from the due date before."""
    date, never = due.dates[place], np.full(len(place), -np.inf)
    if due.named:
        return Window(date, never, date, date, date, window.hard_max)
    before, working = due.dates[place - 1], days.nearest(date)
    soft_min = np.where(gaps.low > 0, np.minimum(before + gaps.low, working), date - due.early)
    return Window(
        window.hard_min, never, soft_min, date, np.maximum(before + gaps.high, working), gaps.hard_max(before)
    )


def _while_the_meter_runs(moment: Floats, since: Floats, absences: tuple[Period, ...]) -> Floats:
    """Put a moment off by all the time since a service in which the meter stands still."""
    for leaves, returns in absences:
        moment = moment + np.maximum(returns - np.maximum(leaves, since), 0) * (moment >= leaves)
    return moment


def _with_the_meter_stopped(
    meter: Meter, absences: tuple[Period, ...], serviced: Floats, since: Floats, window: Window
) -> Window:
    """Put off what the meter counts, as far as the parts that the calendar counts from ``serviced`` allow."""

    def put_off(moment: Floats, seconds: float, months: int) -> Floats:
        by_clock = np.fmin(
            serviced + seconds, later(serviced, np.full(len(serviced), np.inf), np.full(len(serviced), months))
        )
        return np.fmax(np.fmin(_while_the_meter_runs(moment, since, absences), by_clock), moment)

    hard_max = put_off(window.hard_max, meter.limit, meter.limit_months)
    delay = np.minimum(put_off(window.aim, meter.period, meter.period_months), hard_max) - window.aim
    delay = np.maximum(delay, 0)
    return replace(window, aim=window.aim + delay, soft_max=window.soft_max + delay, hard_max=hard_max)


def _defer_out_of_season(rests: tuple[Period, ...], days: OpenDays, since: Floats, window: Window) -> Window:
    """Put off to the first day of the season whatever runs out while it is closed.

    A season is not left without its service for that: a drill for April and October that was late in May comes at the
    end of October.
    """
    aim, soft_min, hard_max, opened = window.aim, window.soft_min, window.hard_max, -np.inf
    for closes, opens in rests:
        (last_day,), (first_day,) = days.on_or_before(np.array([closes - DAY])), days.on_or_after(np.array([opens]))
        closed = (aim >= closes) & (aim < first_day)
        owed = closed & (since < opened) & (last_day >= np.maximum(window.half_period, days.first))
        owed &= aim - last_day < first_day - aim
        aim, soft_min = (
            np.select([owed, closed], [last_day, first_day], aim),
            np.where(owed, window.half_period, soft_min),
        )
        hard_max, opened = np.where((hard_max >= closes) & (hard_max < first_day), first_day, hard_max), opens
    return replace(window, soft_min=soft_min, aim=aim, soft_max=np.maximum(window.soft_max, aim), hard_max=hard_max)


def _lasts_through(problem: CalendarProblem, task: int, terms: Terms, absence: Period) -> tuple[float, float, Window]:
    """Return the last day before an absence, the first after it, and the window after a service on that last day."""
    days, gaps = problem.open_days[problem.tasks.open_days[task]], take(problem.tasks.gaps, np.array([task]))
    before, (back,) = days.on_or_before(np.array([absence[0] - DAY])), days.on_or_after(np.array([absence[1]]))
    window = Window(
        before, before, before, later(before, gaps.aim, gaps.aim_months), before + gaps.high, gaps.hard_max(before)
    )
    if terms.meter:
        window = _with_the_meter_stopped(terms.meter, terms.absences, before, before, window)
    return float(before[0]), float(back), window


def _around_absences(problem: CalendarProblem, task: int, terms: Terms, window: Window, obeyed: bool) -> Window:
    """Aim at the last day before an absence if that lasts until it ends, and else at the first day back."""
    aim, hard_max = window.aim, window.hard_max
    for absence in terms.absences:
        before, back, after = _lasts_through(problem, task, terms, absence)
        keeps_limit = before >= problem.start and after.hard_max[0] >= back
        limit_inside = (hard_max > before) & (hard_max < back)
        early = keeps_limit & (after.soft_max[0] >= back) & (limit_inside | (before >= window.half_period))
        aim = np.where((aim > before) & (aim < back), np.where(early, before, back), aim)
        hard_max = np.where(limit_inside & (obeyed and not keeps_limit), back, hard_max)
    moved = aim != window.aim
    return Window(
        hard_min=window.hard_min,
        half_period=np.where(moved, np.minimum(window.half_period, aim), window.half_period),
        soft_min=np.where(moved, np.minimum(window.soft_min, aim), window.soft_min),
        aim=aim,
        soft_max=np.where(moved, np.maximum(window.soft_max, aim), window.soft_max),
        hard_max=hard_max,
    )


def _in_a_shutdown(shutdowns: tuple[Period, ...], period: Floats, start: float, window: Window) -> Window:
    """Narrow each window to the shutdown that is nearest to its aim, of those within half a period and the limit."""
    found, least = window, np.full(len(window.aim), np.inf)
    not_before = np.maximum(np.maximum(window.hard_min, window.half_period), start)
    not_after = np.minimum(window.hard_max, np.maximum(window.aim, start) + period / 2)
    for begins, ends in shutdowns:
        first, last = np.maximum(begins, np.ceil(not_before / DAY) * DAY), np.minimum(ends - DAY, not_after)
        aim = np.clip(window.aim, first, last)
        better = (first <= last) & (np.abs(aim - window.aim) < least)
        found = chosen(better, Window(first, window.half_period, first, aim, last, window.hard_max), found)
        least = np.where(better, np.abs(aim - window.aim), least)
    return found


def _until_the_end(ends: float, beyond: float, window: Window) -> Window:
    """Ask for no service that would fall due after a task's last day. It aims at ``beyond`` instead."""
    over = window.aim >= ends
    return replace(
        window,
        aim=np.where(over, beyond, window.aim),
        soft_max=np.where(over, np.inf, window.soft_max),
        hard_max=np.where(window.hard_max >= ends, np.inf, window.hard_max),
    )


def apply_terms(
    problem: CalendarProblem, task: int, since: Floats, window: Window, first: bool = False, obeyed: bool = True
) -> Window:
    """Apply one task's terms to its windows after services at these moments, or to its ``first`` window.

    Where an absence leaves no way to keep a limit, a window that is ``obeyed`` ends on the first day back.
    """
    terms, days = problem.terms[task], problem.open_days[problem.tasks.open_days[task]]
    gaps = take(problem.tasks.gaps, np.full(len(since), task))
    if terms.due_dates and not first:
        window = on_due_dates(terms.due_dates, gaps, days, _place_after(terms.due_dates, since), window)
    if terms.meter and terms.absences:
        counted = np.full(len(since), terms.meter.known_on) if first else since
        window = _with_the_meter_stopped(terms.meter, terms.absences, since, counted, window)
    window = _around_absences(
        problem, task, terms, _defer_out_of_season(terms.out_of_season, days, since, window), obeyed
    )
    if terms.shutdowns:
        window = _in_a_shutdown(terms.shutdowns, gaps.period, problem.start, window)
    if terms.ends < np.inf:
        window = _until_the_end(terms.ends, days.days[-1] + DAY, window)
    return window
