"""Obeys the user's moves and skips, which outrank every other rule."""

import numpy as np

from planner.calendar.moments import DAY, midnight
from planner.calendar.problem import Order
from planner.calendar.record import Obeyed
from planner.calendar.solver.routing import Router
from planner.calendar.windows import window_after
from planner.common.arrays import take

_SAME_VISIT = 3 * DAY  # a service this near to an order's date has not been moved yet


def _services(router: Router, task: int, date: float) -> list[float]:
    """List the dates of a task that an order of this date could mean, with one that is past or beyond the horizon."""
    problem, dates = router.problem, router.dates[task].tolist()
    if date in midnight(problem.earlier.dates.get(task, np.empty(0))):  # the user saw it there, wherever it is by now
        dates.append(date)
    taken = {one.date for one in router.obeyed.get(task, [])}
    past = [date] if date < problem.start else []
    beyond = [] if dates else [float(midnight(problem.tasks.start.window.aim)[task])]
    return [one for one in (*past, *dates, *beyond) if one not in taken]


def _already_moved(router: Router, order: Order) -> list[int]:
    """List the tasks that the previous plan has on the order's new date, and no longer near its old one."""
    if order.to is None:
        return []
    earlier = router.problem.earlier.dates
    near = min(_SAME_VISIT, abs(order.to - order.date) - 1)
    moved = [task for task in order.tasks if order.to in earlier.get(task, ())]
    left = any(abs(date - order.date) <= near and date != order.to for task in moved for date in earlier[task])
    return [] if left else moved


def _where_it_was(router: Router, task: int, order: Order) -> float:
    """Return the date that an earlier plan moved a service from. The order's own may be later than it was ever due."""
    problem, earlier = router.problem, router.problem.earlier.dates[task]
    before = earlier[earlier < min(order.date, order.to or np.inf)][-1:]
    one = np.array([task])
    window = window_after(problem, one, before) if len(before) else take(problem.tasks.start.window, one)
    latest = min(window.hard_max[0], window.soft_max[0])
    return order.date if order.date <= latest else float(midnight(window.aim)[0])


def _services_meant(router: Router, order: Order) -> dict[int, float]:
    """Return the service that an order means, for each task that has one at the visit nearest to its date."""
    if order.is_due_date:
        return dict.fromkeys(order.tasks, order.date)
    if moved := _already_moved(router, order):
        return {task: _where_it_was(router, task, order) for task in moved}
    services = {task: _services(router, task, order.date) for task in order.tasks}
    candidates = [date for dates in services.values() for date in dates]
    nearest = min(candidates, key=lambda date: abs(date - order.date), default=None)
    if nearest is None or (order.date >= router.problem.end and nearest < router.problem.end - _SAME_VISIT):
        return {}
    return {task: nearest for task, dates in services.items() if nearest in dates}


def obey(router: Router, orders: list[Order]) -> None:
    """Apply each order to the dates as they stand. A task that a moved or skipped one includes goes with it."""
    problem = router.problem
    for order in orders:
        meant = _services_meant(router, order)
        if not order.is_due_date:
            meant |= {smaller: was for task, was in meant.items() for smaller in problem.includes.get(task, [])}
        for task, was in meant.items():
            if order.to is None or problem.movable[task]:
                router.obeyed.setdefault(task, []).append(Obeyed(task, was, order.to))
            if order.to is not None and order.to not in problem.earlier.dates.get(task, ()):
                router.costs.forget_from(task, min(was, order.to))
        if order.to is None and all(was in router.dates[task] for task, was in meant.items()):
            router.book(meant)
        elif meant:
            router.replace(meant)
