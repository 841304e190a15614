"""What has changed since the previous plan and why, and how well that plan was kept."""

from dataclasses import dataclass

import numpy as np

from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import stamp_of
from planner.audit.wording import date_words
from planner.calendar import rules
from planner.calendar.moments import seconds_of
from planner.calendar.problem import FIRST_SERVICE, Terms
from planner.calendar.record import Calendar
from planner.calendar.rules import GapFault
from planner.calendar.windows import window_after
from planner.common.arrays import take
from planner.common.phrases import duration
from planner.periods.optima import Optima
from planner.replan.matching import PreviousMatch
from planner.replan.previous import EarlierAsset, TaskNote

_FAULTS = {GapFault.PAST_LIMIT: "past its limit", GapFault.LATE: "too late for its interval"}


@dataclass(frozen=True)
class Change:
    """A change is the first of a task's pending dates that differs from the previous plan's.

    A task that was added has no ``was``, and one that was dropped has no ``now``.
    """

    system: str
    id: str
    task: str | None
    was: str | None
    now: str | None
    reason: str


@dataclass(frozen=True)
class Adherence:
    """These counts show how well the previous plan's services were kept to."""

    recorded: int
    in_window: int
    assumed: int
    missed: int
    """Planned before the start, and still due."""


def _rule_against(calendar: Calendar, task: int, was: float, since: float) -> str:
    """Say which rule a date would break. ``since`` is the planned service before it, or NaN for the first."""
    problem, one, date = calendar.problem, np.array([task]), np.array([was])
    window = take(problem.tasks.start.window, one) if np.isnan(since) else window_after(problem, one, np.array([since]))
    terms = problem.terms.get(task, Terms())
    if any(first <= was < after for first, after in terms.absences):
        return "It is away on that day."
    if not problem.open_days[problem.tasks.open_days[task]].holds(date)[0]:
        return "That day is now closed to it." if problem.working_days.holds(date)[0] else "That is now a day off."
    if terms.shutdowns is not None and rules.faults(window, date)[0]:
        return "It needs a shutdown, and those have changed."
    counted = problem.tasks.start.last_service[task] if np.isnan(since) else since
    after = "" if np.isnan(counted) else f", counted from {date_words(stamp_of(counted, keep_time=True))}"
    if fault := rules.faults(window, date)[0]:
        return f"That would be {_FAULTS.get(fault, 'too soon')}{after}."
    return (
        "That would use up its margin." if rules.inside_margin(window, problem.tasks.gaps.margin[task], date)[0] else ""
    )


def _users_reason(calendar: Calendar, task: int, was: float) -> str:
    """Say which of the user's own words moved a date, if any did."""
    for one in (one for one in calendar.obeyed if one.task == task):
        if one.was == FIRST_SERVICE:
            return "Its due date was changed."
        if one.was == was:
            return "You skipped it." if one.now is None else "You moved it."
    return "You skipped it." if calendar.tasks.start.skipped[task] >= was else ""


def _reason_for_move(
    calendar: Calendar, task: int, earlier: EarlierAsset, was: float, since: float, renewed: list[int]
) -> str:
    problem, period = calendar.problem, calendar.tasks.gaps.period[task]
    if words := _users_reason(calendar, task, was):
        return words
    if was < problem.start:
        return "No service is recorded for that date, so it is still due."
    if abs(earlier.period - period) > 1 and task not in problem.includes and task not in problem.included_in:
        return f"Its period changed from {duration(earlier.period / 3600)} to {duration(period / 3600)}."
    if words := _rule_against(calendar, task, was, since):
        return words
    if was >= problem.earlier.freeze_end and calendar.tasks.system[task] in renewed:
        return "Its system was planned afresh after the frozen dates, as that saves work."
    if problem.capacity.limited:
        return "It moved to find room in the workshop, or to stay with other work."
    return "It moved to stay with other work, or to keep a later service within its rules."


def _edit_reason(optima: Optima, row: int, note: TaskNote, before: EarlierAsset) -> str:
    """Say what the user has taken back or changed since the previous plan, if no work is recorded in between."""
    last, due = (
        float(seconds_of(days[row])) for days in (optima.assets.last_service, optima.assets.due_basis.next_due)
    )
    if last > (before.last_service or -np.inf):
        return ""
    standing = {one.said for one in optima.inventory.exceptions}
    if any(order not in standing for order in note.orders):
        return "Its move or skip was changed or deleted."
    return "Its due date was changed." if not np.isnan(due) and due != note.next_due and note.next_due else ""


def _reason_for_dropping(optima: Optima, row: int) -> str:
    if optima.assets.timing.retired[row]:
        return "It is retired, or its task has ended."
    return (
        "It is done." if optima.assets.timing.once[row] else "No period suits it any more, so it is off the calendar."
    )


def changes(
    optima: Optima, calendar: Calendar, assets: PlannedAssets, matched: PreviousMatch, renewed: list[int]
) -> list[Change]:
    """List the tasks that were added, dropped or moved. ``renewed`` are the systems that started afresh."""
    who, previous, turns, found = assets.who, matched.previous, take(calendar.turns, calendar.turns.listed), []
    all_dates = calendar.all_dates()
    earlier, through = matched.earlier[optima.kept], matched.through[optima.kept]
    task_of = dict(zip(calendar.tasks.row.tolist(), range(len(calendar.series)), strict=True))
    edges, end = (
        np.searchsorted(turns.series, np.arange(len(calendar.series) + 1)),
        float(seconds_of(optima.inventory.days.end)),
    )
    for row, place in enumerate(earlier.tolist()):
        before = previous.assets[place] if place >= 0 else None
        were = [date for date in before.dates if date > through[row]] if before else []
        are: list[float] = []
        if (task := task_of.get(row)) is not None:
            are = turns.date[slice(*edges[calendar.series[task] :][:2])].tolist() or [
                float(calendar.next_service[task])
            ]
        differing = next(
            (n for n, (a, b) in enumerate(zip(were, are, strict=False)) if a != b and min(a, b) < end), None
        )
        if task is not None and not (before and before.multiple):
            was, now, reason = None, are[0], "It is now on the calendar." if before else "It is new in the inventory."
        elif task is None and were:
            was, now, reason = were[0], None, _reason_for_dropping(optima, row)
        elif before and task is not None and differing is not None:
            was, now = were[differing], are[differing]
            since = max(all_dates[task][all_dates[task] < min(was, now)].tolist(), default=np.nan)
            note = (previous.notes or {}).get(before.key, TaskNote())
            reason = _edit_reason(optima, row, note, before) or _reason_for_move(
                calendar, task, before, was, since, renewed
            )
        else:
            continue
        stamp = stamp_of(now, keep_time=True)
        found.append(
            Change(who.system[row], who.id[row], who.task[row] or None, stamp_of(was, keep_time=True), stamp, reason)
        )
    present, listed = set(earlier.tolist()), set(matched.earlier.tolist())
    for place, asset in enumerate(previous.assets):
        if place not in present and asset.dates:
            reason = "Its row has an error and was left out." if place in listed else "It has left the inventory."
            found.append(
                Change(
                    asset.system,
                    asset.key[1],
                    asset.key[2] or None,
                    stamp_of(asset.dates[0], keep_time=True),
                    None,
                    reason,
                )
            )
    return found


def adherence(optima: Optima, calendar: Calendar, matched: PreviousMatch) -> Adherence:
    """Count the services since the previous plan that were recorded, on time, assumed or missed.

    A service is in its window if its gap kept to the limits and the interval, and was at least half the period.
    """
    tasks, start = calendar.tasks, float(seconds_of(optima.inventory.days.start))
    task_of = dict(zip(optima.kept[tasks.row].tolist(), range(len(tasks.row)), strict=True))
    last: dict[int, float | None] = {}
    records = []
    for row, date in matched.recorded:
        asset = matched.previous.assets[matched.earlier[row]]
        if (
            row in task_of
            and asset.dates
            and date >= seconds_of(np.datetime64(matched.previous.settings.start)) - asset.period / 2
        ):
            since = last.get(row, asset.last_service)
            records.append((task_of[row], asset.dates[0] - asset.period if since is None else since, date))
        last[row] = date
    task, since_all, dates = np.array(records).reshape(-1, 3).T
    inside = rules.faults(window_after(calendar.problem, task.astype(np.int64), since_all), dates) == GapFault.NONE
    past = [
        (date, matched.through[row])
        for row in task_of
        if (n := matched.earlier[row]) >= 0
        for date in matched.previous.assets[n].dates
        if date < start
    ]
    return Adherence(
        len(records), int(inside.sum()), matched.newly_assumed, sum(bool(date > through) for date, through in past)
    )
