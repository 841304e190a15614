"""What the user's own moves, skips and absences cost, and which tasks find no shutdown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.audit.costs.losses import Losses, spending
from planner.audit.tables.services import stamp_of
from planner.audit.wording import date_words
from planner.calendar import rules
from planner.calendar.moments import DAY, HOUR, midnight, seconds_of
from planner.calendar.problem import FIRST_SERVICE
from planner.calendar.record import Calendar
from planner.calendar.windows import window_after
from planner.common.arrays import Floats, Ints
from planner.common.phrases import count, day_name, listing, quoted
from planner.common.problems import Problem
from planner.inventory.exceptions import AWAY, MOVE, SHUTDOWN, SKIP, UNMATCHED, ExceptionRow
from planner.periods.optima import Optima

OBEYED, OWN_STOP = "limit passed as told", "own stop"


@dataclass(frozen=True)
class Instruction:
    """An instruction is a move or a skip of one service, or an absence that passes a limit, with what it costs."""

    system: str
    id: str
    task: str | None
    what: str
    was: str | None
    now: str | None
    """The new date, or after a skip or an absence, that of the next service."""
    gap_h: float
    """From the service before to that date."""
    days_past_limit: int
    extra_labour_h: float
    """For the life that is thrown away. It is negative where work is saved."""
    extra_downtime_h: float
    extra_cost: float
    """Of that gap, beyond what the same time takes at the planned period; NaN without life data."""


def _extra_spending(losses: Losses, row: int, gap: float) -> Floats:
    optima, rows, hours = losses.optima, np.array([row]), np.array([gap / HOUR])
    if optima.fleet.fixed[row] or not gap > 0:
        return np.full(2, np.nan)
    rates = np.array(spending(optima, optima.fleet.figures(hours, rows), hours, rows))[:, 0]
    return np.asarray((rates - np.array(losses.spent)[:, row]) * hours * optima.assets.quantity[row])


def _describe_instruction(
    losses: Losses, calendar: Calendar, dates: Floats, task: int, what: str, was: float, moment: float
) -> Instruction:
    """Describe the gap that an instruction makes: for a move the gap at its old date, else that at ``moment``."""
    problem, tasks, who, row = calendar.problem, calendar.tasks, losses.optima.assets.who, calendar.tasks.row[task]
    place = int(np.searchsorted(dates, min(was, moment) if what == MOVE else moment))
    since = dates[place - 1] if place else tasks.start.aged_from[task]
    if place < len(dates):
        now = dates[place]
    elif not place:
        now = calendar.after_horizon[task]
    else:
        now = moment if what == MOVE else np.nan
    window = window_after(problem, np.array([task]), np.array([np.nan_to_num(since)]), obeyed=False)
    window = replace(window, hard_max=tasks.start.limit[task : task + 1]) if not place else window
    late = rules.past_limit(window, np.array([np.nan_to_num(now, nan=problem.end)]))[0]
    saved = {SKIP: 1.0, MOVE: (moment - was) / tasks.own[task]}.get(what, 0.0)
    downtime, cost = _extra_spending(losses, row, now - since)
    return Instruction(
        system=who.system[row],
        id=who.id[row],
        task=who.task[row] or None,
        what=what,
        was=stamp_of(was),
        now=stamp_of(moment if what == MOVE else now),
        gap_h=float(now - since) / HOUR,
        days_past_limit=int(np.ceil(late / DAY)),
        extra_labour_h=round(-saved * tasks.labour[task], 6) + 0.0,
        extra_downtime_h=float(downtime),
        extra_cost=float(cost),
    )


def _runs_out_before(calendar: Calendar, task: int, leaves: float, returns: float) -> bool:
    """Tell whether a task's limit runs out before its first day back from an absence."""
    problem, dates = calendar.problem, calendar.turns.date[calendar.turns_of(np.array([task]))[1]]
    before = dates[dates < leaves][-1:]
    limit = problem.tasks.start.limit[task]
    if len(before):
        limit = window_after(problem, np.array([task]), before, obeyed=False).hard_max[0]
    return bool(limit < problem.open_days[problem.tasks.open_days[task]].on_or_after(np.array([returns]))[0])


def instructions(losses: Losses, calendar: Calendar) -> list[tuple[int, Instruction]]:
    """Return each move and skip with its row, and each absence that passes a limit."""
    problem, start = calendar.problem, calendar.tasks.start
    said = [(one.task, SKIP if one.now is None else MOVE, one.was, one.date) for one in calendar.obeyed]
    said += [(task, SKIP, start.skipped[task], problem.start) for task in np.flatnonzero(start.skipped > 0).tolist()]
    said += [
        (task, AWAY, first, first)
        for task, terms in problem.terms.items()
        for first, after in terms.absences
        if after > problem.start and _runs_out_before(calendar, task, first, after)
    ]
    dates, found = calendar.all_dates() if said else [], []
    for task, what, was, moment in (one for one in said if FIRST_SERVICE < one[2] < problem.end):
        one = _describe_instruction(losses, calendar, dates[task], task, what, was, moment)
        goes_along = any((larger, what, was, moment) in said for larger in problem.included_in.get(task, []))
        if one.days_past_limit or not (what == AWAY or goes_along):
            found.append((int(calendar.tasks.row[task]), replace(one, extra_labour_h=0.0) if goes_along else one))
    return found


def passed_limit_warnings(optima: Optima, found: list[tuple[int, Instruction]]) -> Iterator[Problem]:
    """Warn of each limit that is passed because the user said so."""
    who = optima.assets.who
    for row, one in ((row, one) for row, one in found if one.days_past_limit):
        cause = {
            MOVE: f"it is moved to {date_words(one.now)}",
            SKIP: f"its service of {date_words(one.was)} is skipped",
            AWAY: f"it is away from {date_words(one.was)}",
        }
        days = count(one.days_past_limit, "day") + " or more" * (one.now is None)
        message = f"{quoted(who.label(row))} passes its limit by {days}, as {cause[one.what]}."
        yield who.problem(row, "warning", message, None, OBEYED)


def unused_order_warnings(optima: Optima, calendar: Calendar) -> Iterator[Problem]:
    """Warn of each move and skip within the horizon that found no service to act on."""
    start, end, rows = optima.settings.start, optima.inventory.days.last_day, calendar.tasks.row
    obeying = optima.kept[rows[[one.task for one in calendar.obeyed]]]
    for one in (one for one in optima.inventory.exceptions if one.said.what in (MOVE, SKIP)):
        said = one.said
        if start <= min(said.first, said.last) and said.first <= end and not np.isin(one.rows, obeying).any():
            timed = np.isin(one.rows, optima.kept[rows[~calendar.problem.movable]]).any() and said.what == MOVE
            reason = "a task with times of day cannot be moved" if timed else "no service is due near that date"
            whose = quoted(f"{said.who} {said.task}")
            message = f"The {said.what} of {whose} on {day_name(said.first)} was not used, as {reason}."
            yield said.problem("warning", f"{message} Correct the row, or delete it.", UNMATCHED)


def lasting_exceptions(optima: Optima, calendar: Calendar) -> set[ExceptionRow]:
    """Return the exceptions that outlast their dates: a skip until the next work, an absence until a reading."""
    tasks, found = calendar.tasks, set()
    waiting = optima.kept[tasks.row[tasks.start.skipped > 0]]
    stopped = [task for task, terms in calendar.problem.terms.items() if terms.meter and terms.absences]
    concerned = {SKIP: waiting, AWAY: optima.kept[tasks.row[stopped]]}
    for one in optima.inventory.exceptions:
        if one.said.what in concerned and np.isin(one.rows, concerned[one.said.what]).any():
            found.add(one.said)
    return found


def own_stop_warnings(optima: Optima, calendar: Calendar) -> Iterator[Problem]:
    """Name the services that need a shutdown and are in none."""
    needing = [task for task, terms in calendar.problem.terms.items() if terms.shutdowns is not None]
    dates, who = calendar.all_dates() if needing else [], optima.assets.who
    for task in needing:
        row, days = int(calendar.tasks.row[task]), midnight(dates[task])
        for one in (
            one for one in optima.inventory.exceptions if one.said.what == SHUTDOWN and optima.kept[row] in one.rows
        ):
            first, last = seconds_of(np.array([one.said.first, one.said.last], dtype="datetime64[D]"))
            days = days[(days < first) | (days > last)]
        if len(days):
            named = listing([date_words(stamp_of(day)) for day in days], 3)
            message = (
                f"{quoted(who.label(row))} needs a stop of its own on {named}: "
                "no shutdown is known that keeps its period and its limit. Add one on the Exceptions sheet."
            )
            yield who.problem(row, "warning", message, "needs_shutdown", OWN_STOP)


@dataclass(frozen=True)
class Pause:
    """A pause is an absence or a shutdown. Its days count from the start of the plan."""

    what: str
    who: str
    rows: Ints
    first: int
    last: int


def pauses(optima: Optima) -> list[Pause]:
    """Return the absences and shutdowns that touch the horizon, cut to it."""
    start, end = optima.settings.start, optima.inventory.days.last_day
    return [
        Pause(
            one.said.what,
            one.said.who,
            np.flatnonzero(np.isin(optima.kept, one.rows)),
            (max(one.said.first, start) - start).days,
            (min(one.said.last, end) - start).days,
        )
        for one in optima.inventory.exceptions
        if one.said.what in (AWAY, SHUTDOWN) and one.said.first <= end and one.said.last >= start
    ]
