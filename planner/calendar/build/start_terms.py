"""Applies each task's terms and the user's own orders to where it stands at the start."""

from dataclasses import fields, replace

import numpy as np

from planner.calendar.build.first_due import Pending
from planner.calendar.build.task_terms import moment_of, tasks_by_row
from planner.calendar.moments import DAY, later, seconds_of
from planner.calendar.problem import FIRST_SERVICE, CalendarProblem, DueDates, Order, Window
from planner.calendar.terms import on_due_dates
from planner.calendar.windows import window_after, with_terms
from planner.common.arrays import Floats, groups, take
from planner.inventory.exceptions import MOVE, SKIP
from planner.inventory.timing import CountsFrom
from planner.periods.optima import Optima

_EARLY_SHARE, _EARLY_AT_MOST = 0.1, 31 * DAY  # of a limit; work so much before it is due keeps its due date


_SPARE_DUE_DATES = 4  # beyond the horizon, so that a late service in it still has a next one


class _Starts:
    """This is a copy of the problem's ``Start`` that can be changed task by task."""

    def __init__(self, optima: Optima, problem: CalendarProblem, pending: Pending) -> None:
        self.problem, self.tasks, self.pending = problem, problem.tasks, take(pending, problem.tasks.row)
        start = problem.tasks.start
        self.window = Window(*(values.copy() for values in vars(start.window).values()))
        columns = {one.name: getattr(start, one.name).copy() for one in fields(start) if one.name != "window"}
        self.start = replace(start, window=self.window, **columns)
        self.next_due = seconds_of(optima.assets.due_basis.next_due[problem.tasks.row])
        self.last = seconds_of(optima.assets.last_service[problem.tasks.row])

    def _set(self, task: int, window: Window, keeps_limit: bool = False) -> None:
        """Give a task this first window. With ``keeps_limit``, the audit goes on judging it by its real limit."""
        for name, values in vars(window).items():
            getattr(self.window, name)[task] = values[0]
        days, aim = self.problem.open_days[self.tasks.open_days[task]], window.aim[:1]
        self.start.limit[task] = self.start.limit[task] if keeps_limit else window.hard_max[0]
        self.start.own_due[task], self.start.at_once[task] = aim[0], aim[0] < self.problem.start
        self.start.overdue[task] = min(days.on_or_after(aim)[0], window.hard_max[0]) < self.problem.start

    def _own(self, task: int) -> Window:
        return take(self.window, np.array([task]))

    def _on_date(self, task: int, due: DueDates, place: int) -> None:
        gaps, days = take(self.tasks.gaps, np.array([task])), self.problem.open_days[self.tasks.open_days[task]]
        self._set(task, on_due_dates(due, gaps, days, np.array([place]), self._own(task)))

    def on_named_days(self, task: int, due: DueDates) -> None:
        """Start at the next named day. Work counts for the nearest one, and one that was missed is caught up."""
        dates, last, start = due.dates, self.last[task], self.problem.start
        coming = int(np.searchsorted(dates, start))
        if self.next_due[task] > np.nan_to_num(last, nan=-np.inf):
            place = int(np.abs(dates - self.next_due[task]).argmin())
        else:
            place = coming if np.isnan(last) else int(np.abs(dates - last).argmin()) + 1
        # A catch-up is left to the next named day if that is nearer than the one that was missed.
        if place < coming and dates[coming] - start <= start - dates[coming - 1]:
            self._on_date(task, due, coming)
            self.start.overdue[task], self.start.own_due[task] = True, dates[place]
        else:
            self._on_date(task, due, min(max(place, 1), len(dates) - 1))

    def _allowance(self, task: int) -> float:
        own = float(self.tasks.own[task])
        return (
            own - float(self.tasks.gaps.low[task])
            if self.tasks.routine[task]
            else min(_EARLY_SHARE * own, _EARLY_AT_MOST)
        )

    def _periods_after(self, task: int, origin: float, steps: Floats) -> Floats:
        return later(np.full(len(steps), origin), steps * self.tasks.own[task], steps * self.tasks.own_months[task])

    def _first_due_date(self, task: int) -> float:
        """Return the due date that a series runs through: the one that is known, unless work has started it again.

        A yearly test that is due on 9 January keeps that date if it is done on 14 December, but not on 14 October.
        """
        last, early, pinned = self.last[task], self._allowance(task), self.pending.pinned[task]
        known = self.next_due[task] if pinned else np.nan_to_num(self.pending.series_due[task], nan=self.next_due[task])
        if np.isnan(last):
            return float(np.nan_to_num(known, nan=min(self.start.own_due[task], self.start.limit[task])))
        (after_last,) = self._periods_after(task, last, np.ones(1))
        if not pinned and self.pending.recorded[task] and last < known - early:
            return float(after_last)
        carried = not pinned and self.pending.series_due[task] > 0
        if np.isnan(known) or (not carried and last < self._periods_after(task, known, -np.ones(1))[0] - early):
            return float(min(after_last, self.start.limit[task]))
        return float(known)

    def on_due_dates(self, task: int) -> DueDates:
        """Start a task that counts from its due dates at the first that its last service has not discharged."""
        last, early, own, origin = (
            self.last[task],
            self._allowance(task),
            self.tasks.own[task],
            self._first_due_date(task),
        )
        steps = np.arange(-1, max(self.problem.end - origin, 0) // own + _SPARE_DUE_DATES)
        due = DueDates(self._periods_after(task, origin, steps), own / 2 if self.tasks.routine[task] else early, False)
        discharged = last >= origin - early
        place = np.searchsorted(due.dates, max(last + due.early, origin), "right") if discharged else 1
        self._on_date(task, due, int(place))
        return due

    def once(self, task: int) -> None:
        """Aim a one-off job at its due date, or at the open day before."""
        days = self.problem.open_days[self.tasks.open_days[task]]
        day, never = np.maximum(days.on_or_before(self.next_due[task : task + 1]), days.first), np.array([-np.inf])
        self._set(task, Window(never, never, day, day, day, -never))
        self.start.overdue[task], self.start.own_due[task] = (
            self.next_due[task] < self.problem.start,
            self.next_due[task],
        )
        self.start.aged_from[task] = np.nan

    def after_a_skip(self, task: int, date: float) -> None:
        """Count a task's next service from one that was skipped, as if that had been done."""
        self._set(task, window_after(self.problem, np.array([task]), np.array([date])), keeps_limit=True)
        self.start.since[task] = self.start.skipped[task] = date


def _stated_orders(optima: Optima, problem: CalendarProblem) -> list[Order]:
    """Return the moves and skips, asset by asset. One of a date that an earlier one gave takes that one's place."""
    task_of, found = tasks_by_row(optima, problem), dict[tuple[tuple[int, ...], float], float | None]()
    for one in (one for one in optima.inventory.exceptions if one.said.what in (MOVE, SKIP)):
        tasks = np.array([task_of[row] for row in one.rows.tolist() if row in task_of], dtype=np.int64)
        for own in (tuple(tasks[part].tolist()) for part in groups(problem.tasks.asset[tasks])):
            date = moment_of(one.said.first)
            date = next((was for (same, was), now in found.items() if same == own and now == date), date)
            found[own, date] = moment_of(one.said.last) if one.said.what == MOVE else None
    return [Order(tasks, date, to) for (tasks, date), to in sorted(found.items(), key=lambda pair: pair[0][::-1])]


def _still_open(order: Order, starts: _Starts) -> Order:
    """Return an order less the tasks whose service has been done since, and those that it cannot have meant."""
    last, period, aim = starts.last, starts.tasks.gaps.period, starts.window.aim
    done_by = [min(order.to or np.inf, order.date - period[task] / 2 + 1) for task in order.tasks]
    tasks = [task for task, moment in zip(order.tasks, done_by, strict=True) if not last[task] >= moment]
    if order.date < starts.problem.start and len(order.tasks) > 1:
        # Of a whole visit that is past, only what was due by then is meant.
        pending = np.where(np.isnan(starts.pending.date), aim, starts.pending.date)
        tasks = [task for task in tasks if pending[task] < starts.problem.start or pending[task] == order.to]
    return replace(order, tasks=tuple(tasks))


def _orders(optima: Optima, starts: _Starts) -> list[Order]:
    """Return the orders that are still to be obeyed, and apply the skips that are past."""
    problem, orders, skipped = starts.problem, [], starts.pending.skipped.copy()
    for order in (_still_open(order, starts) for order in _stated_orders(optima, problem)):
        family = [n for task in order.tasks for n in (task, *problem.includes.get(task, []))]
        if order.to is None and order.date < problem.start:
            skipped[family] = np.fmax(skipped[family], order.date)
        elif order.tasks and (order.to or order.date) >= problem.start:
            orders.append(order)
            starts.start.overdue[family] &= (starts.start.limit[family] < problem.start) | (order.date >= problem.start)
    for task in np.flatnonzero(skipped > np.nan_to_num(starts.last, nan=-np.inf)).tolist():
        starts.after_a_skip(task, skipped[task])
    ordered = {task for order in orders for task in order.tasks}
    for task in np.flatnonzero(starts.pending.pinned & (starts.next_due == starts.window.aim)).tolist():
        (day,) = problem.open_days[problem.tasks.open_days[task]].on_or_before(starts.next_due[task : task + 1])
        if day >= problem.start and task not in ordered:
            orders.append(Order((task,), FIRST_SERVICE, day))
    return orders


def with_first_terms(optima: Optima, problem: CalendarProblem, pending: Pending) -> CalendarProblem:
    """Return the problem with its first windows bent by each task's terms, and with the user's orders."""
    if not (problem.terms or optima.inventory.exceptions or pending.pinned.any() or (pending.skipped > 0).any()):
        return problem
    starts, terms, every = _Starts(optima, problem, pending), dict(problem.terms), np.arange(len(problem.tasks))
    for task, own in problem.terms.items():
        if own.once:
            starts.once(task)
        elif own.due_dates:
            starts.on_named_days(task, own.due_dates)
        elif optima.assets.timing.counts_from[problem.tasks.row[task]] == CountsFrom.DUE and not own.meter:
            terms[task] = replace(own, due_dates=starts.on_due_dates(task))
    starts.problem = problem = replace(problem, terms=terms)
    honest, obeyed = (with_terms(problem, every, starts.last, starts.window, True, flag) for flag in (False, True))
    starts.start.limit[:] = honest.hard_max
    starts.start.overdue[
        (obeyed.aim >= problem.start) & (honest.hard_max >= problem.start) & (obeyed.aim != starts.window.aim)
    ] = False
    for name, values in vars(obeyed).items():
        getattr(starts.window, name)[:] = values
    orders = _orders(optima, starts)
    return replace(problem, tasks=replace(problem.tasks, start=starts.start), orders=orders)
