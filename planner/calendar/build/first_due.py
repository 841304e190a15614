"""When each task is first due: by its last service, its meter, its next_due, its season, or for want of them all."""

from dataclasses import dataclass, replace

import numpy as np

from planner.calendar.moments import DAY, HOUR, later, moments_of, seconds_of, whole_seconds
from planner.calendar.open_days import OpenDays
from planner.calendar.problem import CalendarProblem, Gaps, Start, Window
from planner.calendar.windows import by_open_days, resting_out_of_season, with_tolerance
from planner.common.arrays import Floats, Ints, Mask, chosen, expand, kinds, take
from planner.periods.optima import Optima


@dataclass(frozen=True)
class Pending:
    """This is what a previous plan had in store for each row of the fleet."""

    date: Floats
    """Its next service that is not yet done, or NaN."""
    counted_from: Floats
    """For a row that had no date, the start of the first plan that it was in; else NaN."""
    series_due: Floats
    """For a row that counts from its due dates, the one that was next; else NaN."""
    recorded: Mask
    """Work on it has been recorded since."""
    skipped: Floats
    """Its latest service before the start that was skipped, or NaN."""
    pinned: Mask
    """Its next_due was typed in after the first plan, and is meant to the day."""

    @classmethod
    def nothing(cls, size: int) -> "Pending":
        none, no = np.full(size, np.nan), np.zeros(size, dtype=bool)
        return cls(none, none, none, no, none, no)


@dataclass(frozen=True)
class _Known:
    """This is what the inventory says of each task's last and next service, with NaN where it says nothing."""

    last: Floats
    since: Floats
    """What its period counts from."""
    stated_due: Floats
    """The earlier of its next_due and the day on which its meter runs out."""
    by_next_due: Mask
    deadline: Floats
    """When its limit runs out, if that does not follow from ``since``."""
    opens: Floats
    """The opening of the season at which it starts again."""
    reckoned: Mask

    @property
    def dated(self) -> Mask:
        return ~np.isnan(self.since) | ~np.isnan(self.stated_due)


def _known(optima: Optima, rows: Ints, days: OpenDays) -> _Known:
    due_basis, seasons = optima.assets.due_basis, take(optima.assets.seasons, rows)
    last, next_due = seconds_of(optima.assets.last_service[rows]), seconds_of(due_basis.next_due[rows])
    # Work that is recorded within half a period before a next_due was the service that it meant.
    next_due[due_basis.has_newer_service[rows] & (last > next_due - whole_seconds(optima.optimum.period[rows]) / 2)] = (
        np.nan
    )
    counted = seconds_of(due_basis.since[rows])
    since = np.where(np.isnan(counted), last, counted)
    # A task that has not started yet is as new on its first day, or if it is a routine, due on it.
    starts, routine = seconds_of(optima.assets.timing.starts_on[rows]), optima.fleet.routine[rows]
    waiting, own = starts > days.start, whole_seconds(optima.optimum.period[rows])
    next_due = np.where(waiting & routine & ~(np.fmax(next_due, since + own) > starts), starts, next_due)
    since = np.where(waiting & np.isnan(since) & np.isnan(next_due), starts, since)
    stated = np.fmin(next_due, seconds_of(due_basis.due[rows]))
    opens = np.full(len(rows), np.nan)
    if (seasonal := seasons.months < 12).any():
        opening = seconds_of(seasons.opening(moments_of(np.full(len(rows), days.first))))
        waits = (opening > days.first) | ((since < opening) & np.isnan(stated))
        opens = np.where(seasonal & waits, opening, np.nan)
    restarts = ~np.isnan(opens)
    return _Known(
        last=np.where(restarts, np.nan, last),
        since=np.where(restarts, opens, since),
        stated_due=np.where(restarts, np.nan, stated),
        by_next_due=~restarts & (stated == next_due),
        deadline=np.where(restarts, np.nan, seconds_of(due_basis.deadline[rows])),
        opens=opens,
        reckoned=~np.isnan(counted) | ~np.isnan(stated) | restarts,
    )


def _spread(optima: Optima, rows: Ints, period: Floats) -> Floats:
    """Give the assets that have one period even shares of it, in an order that the rows' does not change."""
    who = optima.assets.who
    names = [np.unique(texts[rows].astype(str), return_inverse=True)[1] for texts in (who.system, who.id)]
    example, asset = kinds(period, *names)
    sizes = np.bincount(kind := kinds(period[example])[1])
    return np.asarray(((expand(sizes)[1] + 0.5) / sizes[kind])[asset])


def _first_limit(optima: Optima, rows: Ints, gaps: Gaps, known: _Known, counted_from: Floats) -> Floats:
    """Return when each limit first runs out. Where the limit is the period, a stated due date is a limit too."""
    limit = gaps.hard_max(np.where(np.isnan(known.since), counted_from, known.since))
    by_target = known.since + optima.assets.target_period[rows] * HOUR
    limit = np.where(np.isnan(known.deadline), limit, np.fmin(known.deadline, by_target))
    held_by_limit = (optima.optimum.period >= optima.fleet.longest)[rows]
    return np.where(held_by_limit, np.fmin(limit, known.stated_due), limit)


def start_of(optima: Optima, rows: Ints, gaps: Gaps, planned_months: Floats, pending: Pending, days: OpenDays) -> Start:
    """Work out where each of these rows stands. ``with_open_days`` then allows for the days that are closed to it."""
    known, start, undated = _known(optima, rows, days), days.start, optima.settings.undated
    own, own_months = whole_seconds(optima.optimum.period[rows]), optima.own_months[rows]
    dated, told, restarts = known.dated, ~np.isnan(known.stated_due), ~np.isnan(known.opens)
    way = np.where(optima.fleet.routine[rows], "spread", "new") if undated is None else np.full(len(rows), undated)
    had_a_date = ~dated & ~np.isnan(pending.counted_from[rows] + pending.date[rows])
    counted_from = np.where(had_a_date, pending.counted_from[rows], start)
    promised = np.where(had_a_date, pending.date[rows], np.inf)
    hard_max = _first_limit(optima, rows, gaps, known, counted_from)

    aged_from = np.where(dated, known.since, np.where(way == "new", counted_from, np.nan))
    hard_min = np.nan_to_num(gaps.hard_min(np.where(dated, known.last, aged_from)), nan=-np.inf)
    since = np.where(told, later(np.minimum(known.stated_due, hard_max), -own, -own_months), aged_from)
    own_due = np.where(told, known.stated_due, later(since, own, own_months))
    # Once the planned period has run out, what is left of the task's own is not thrown away.
    planned = later(since, gaps.period, planned_months)
    aim = np.where(planned >= start, planned, np.minimum(own_due, start + gaps.period))
    aim = np.where(known.by_next_due, known.stated_due, aim)
    if len(loose := np.flatnonzero(~dated & (way != "new"))):
        share = 0 if undated == "due" else _spread(optima, rows[loose], gaps.period[loose])
        aim[loose] = own_due[loose] = np.minimum(
            start + np.ceil(share * gaps.period[loose] / DAY) * DAY, hard_max[loose]
        )
    aim = np.minimum(np.where(had_a_date, promised, aim), hard_max)
    own_due = np.where(had_a_date & np.isnan(since), promised, own_due)
    aim[restarts] = own_due[restarts] = np.maximum(known.opens[restarts], start)

    past_due = (dated | had_a_date) & (np.minimum(np.maximum(aim, own_due), hard_max) < start)
    made_up_now = ~dated & ((way == "due") | ((way == "spread") & (gaps.period <= DAY)))
    aim[made_up_now & ~had_a_date] = own_due[made_up_now & ~had_a_date] = start
    counts = np.where(dated & ~restarts, since, np.nan)
    return Start(
        window=Window(
            hard_min=hard_min,
            half_period=np.nan_to_num(counts + gaps.period / 2, nan=-np.inf),
            soft_min=np.nan_to_num(counts + gaps.low, nan=-np.inf),
            aim=aim,
            soft_max=np.where(np.isnan(since), np.inf, since + gaps.high),
            hard_max=hard_max,
        ),
        limit=hard_max,
        skipped=np.full(len(rows), np.nan),
        last_service=known.last,
        since=since,
        aged_from=np.where(known.by_next_due & ~np.isnan(aged_from), aged_from, since),
        own_due=own_due,
        dated=dated,
        reckoned=known.reckoned,
        overdue=past_due,
        at_once=past_due | restarts | np.where(had_a_date, promised < days.first, made_up_now),
        counted_from=counted_from,
        promised=promised,
    )


def with_open_days(problem: CalendarProblem, pending: Pending) -> Start:
    """Allow for closed days in the first windows, and in what counts as overdue.

    A routine that fell due while the crew was off is not overdue on its first day back. Nor is any task whose date
    in the previous plan is still to come, and admissible.
    """
    tasks, start, every = problem.tasks, problem.tasks.start, np.arange(len(problem.tasks))
    tolerant = with_tolerance(problem, every, start.since, start.window)
    in_season = start.dated & (start.since < problem.start) & ~np.isnan(start.last_service)
    window = chosen(in_season, resting_out_of_season(problem, every, start.since, tolerant), tolerant)
    window = replace(window, aim=start.window.aim, soft_min=np.where(start.dated, window.soft_min, -np.inf))
    first_chance = by_open_days(problem, every, np.maximum(window.aim, start.own_due), OpenDays.on_or_after)
    date = pending.date[tasks.row]
    in_hand = (tasks.routine & (first_chance >= problem.start)) | ((date >= problem.start) & (date <= window.soft_max))
    return replace(
        start,
        window=window,
        limit=window.hard_max,
        overdue=start.overdue & ~(in_hand & (window.hard_max >= problem.start)),
    )
