"""From a problem to its calendar: the first calendar, and the search wherever that is not enough."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from planner.calendar import rules
from planner.calendar.gaps import batches, may_break_a_rule, windows_at
from planner.calendar.moments import DAY, midnight
from planner.calendar.open_days import OpenDays
from planner.calendar.record import Calendar
from planner.calendar.rules import GapFault
from planner.calendar.solver.numbering import number_visits
from planner.calendar.solver.orders import obey
from planner.calendar.solver.routing import Router
from planner.calendar.solver.search import Search
from planner.calendar.solver.workshop import Workshop
from planner.calendar.windows import by_open_days
from planner.common.arrays import ALL, Floats, Mask


@dataclass(frozen=True)
class Flaws:
    """These are the dates of each task's last service that another day might mend, or minus infinity if none."""

    grave: Floats
    """It breaks a limit, or is on a closed day."""
    slight: Floats
    """Its gap is not admissible, or it uses the margin."""


def find_flaws(calendar: Calendar, some: Mask) -> Flaws:
    """Judge the services of these tasks by the rules, less the limits that run out before the next open day."""
    problem, tasks, found = calendar.problem, calendar.tasks, Flaws(*np.full((2, len(calendar.tasks)), -np.inf))
    for task, turn in map(calendar.turns_of, batches(calendar, some)):
        date, (first, since, window) = calendar.turns.date[turn], windows_at(calendar, task, turn, real=False)
        fault = rules.faults(window, date)
        next_day = by_open_days(problem, task, np.where(first, problem.start, since + DAY), OpenDays.on_or_after)
        forced = (date <= next_day) & ((fault == GapFault.PAST_LIMIT) | (fault == GapFault.LATE))
        closed = by_open_days(problem, task, date, OpenDays.on_or_before) != midnight(date)
        outside = (fault == GapFault.SOON) | ((fault > GapFault.SOON) & tasks.admissible[task])
        slight = outside | (rules.inside_margin(window, tasks.gaps.margin[task], date) > 0)
        for dates, rows in (
            (found.grave, closed | ((fault >= GapFault.UNDER_MINIMUM) & ~forced)),
            (found.slight, slight & ~forced),
        ):
            np.maximum.at(dates, task[rows], date[rows])
    return found


def needing_search(calendar: Calendar) -> list[int]:
    """Return the tasks of a first calendar that must be dated by themselves, whatever the workshop holds."""
    problem = calendar.problem
    may_move = (problem.tasks.gaps.margin > 0) | problem.capacity.limited
    found = find_flaws(calendar, may_move & may_break_a_rule(calendar)) if may_move.any() else None
    flawed = np.flatnonzero(np.maximum(found.grave, found.slight) > -np.inf).tolist() if found else []
    skipped_last = np.flatnonzero(~np.isnan(problem.tasks.start.skipped)).tolist()
    return sorted({*flawed, *problem.includes, *problem.terms, *skipped_last})


def finish_calendar(calendar: Calendar, router: Router, redated: Iterable[int] = ()) -> Calendar:
    """Return a calendar with the router's dates, for these tasks and for all that it has changed."""
    problem, obeyed = calendar.problem, [one for own in router.obeyed.values() for one in own]
    changed = {task for task, dates in enumerate(router.dates) if dates is not router.original[task]}
    shifts = {task: booking.shifts for task, booking in router.shop.bookings.items() if booking.shifts}
    tasks = sorted({*redated, *changed, *shifts, *problem.included_in, *problem.terms, *router.obeyed})
    real = {task: ~router.skipped(task) for task in router.obeyed}
    calendar = calendar.with_dates({task: router.dates[task][real.get(task, ALL)] for task in tasks})
    listed = calendar.turns.listed.copy()
    for task in problem.included_in:
        listed[calendar.turns_of(np.array([task]))[1]] = router.listed(task)[real.get(task, ALL)]
    return number_visits(
        replace(calendar, turns=replace(calendar.turns, listed=listed), shifts=shifts, obeyed=obeyed), tasks
    )


def improve_calendar(first: Calendar) -> Calendar:
    """Mend a first calendar where it breaks a rule or overloads the workshop. Any other is left as it is."""
    problem = first.problem
    if not len(problem.tasks) or not ((flawed := needing_search(first)) or problem.capacity.limited or problem.orders):
        return first
    everyone, router = list(range(len(problem.tasks))), Router(problem, first.all_dates(), Workshop(problem))
    router.book(everyone)
    (search := Search(router)).mend(flawed)
    obey(router, problem.orders)
    search.fit(everyone)
    return finish_calendar(first, router)
