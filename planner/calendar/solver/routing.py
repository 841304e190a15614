"""The search's one move: take some tasks of one system out, and put each back on its cheapest days."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.calendar.moments import DAY
from planner.calendar.problem import FIRST_SERVICE, CalendarProblem
from planner.calendar.record import Obeyed
from planner.calendar.solver.costs import Costs
from planner.calendar.solver.path import shortest_path
from planner.calendar.solver.tuning import TUNING
from planner.calendar.solver.workshop import Booking, Workshop
from planner.common.arrays import Floats, Ints, Mask

_BETTER = 1e-6  # the least gain for which dates are changed


@dataclass(frozen=True)
class Snapshot:
    """A snapshot keeps the dates and bookings of some tasks, so that they can be restored."""

    dates: dict[int, Floats]
    bookings: dict[int, Booking]


class Router:
    """The router holds every task's dates, and keeps the workshop's bookings in step with them."""

    def __init__(self, problem: CalendarProblem, dates: list[Floats], shop: Workshop) -> None:
        self.problem, self.tasks, self.shop = problem, problem.tasks, shop
        self.original, self.dates, self.costs = dates, list(dates), Costs(problem, dates)
        for task in (task for task in problem.terms if not problem.movable[task]):  # it can only leave services out
            self.dates[task] = dates[task][problem.open_days[self.tasks.open_days[task]].holds(dates[task])]
        self.work = 0
        """The services that have been dated so far."""
        self.obeyed: dict[int, list[Obeyed]] = {}
        """The moves and skips of each task. A skipped service keeps its place in the dates, so the next stays too."""
        self._days: dict[int, tuple[Floats | None, Ints]] = {}
        self._of_asset: dict[int, list[int]] = {}
        for task, asset in enumerate(self.tasks.asset.tolist()):
            self._of_asset.setdefault(asset, []).append(task)

    def siblings(self, task: int) -> list[int]:
        """Return all tasks of the same asset."""
        return self._of_asset[self.tasks.asset[task]]

    def days(self, task: int) -> Ints:
        """Return a task's dates as days from the start."""
        dates, days = self._days.get(task, (None, np.empty(0, dtype=np.int64)))
        if dates is not self.dates[task]:
            self._days[task] = self.dates[task], (days := self.problem.day_numbers(self.dates[task]))
        return days

    def _replaced_days(self, task: int) -> Ints:
        """Return the days on which a larger service, of those that are booked, stands in for this one."""
        larger = [
            self.shop.bookings[n].dates for n in self.problem.included_in.get(task, []) if n in self.shop.bookings
        ]
        return np.unique(np.concatenate(larger)) if larger else np.empty(0, dtype=np.int64)

    def _ordered_days(self, task: int) -> dict[int, float]:
        """Return the days that the user's orders fix, each with the date at which its service would have been."""
        dates = np.array([(one.date, one.was) for one in self.obeyed.get(task, [])]).reshape(-1, 2)
        days = np.minimum(self.problem.day_numbers(dates[:, 0]), self.shop.size)
        return dict(zip(days.tolist(), dates[:, 1].tolist(), strict=True))

    def skipped(self, task: int) -> Mask:
        return np.isin(self.dates[task], [one.was for one in self.obeyed.get(task, []) if one.now is None])

    def listed(self, task: int) -> Mask:
        """Tell which of a task's services are neither skipped nor replaced by a larger one."""
        return ~np.isin(self.days(task), self._replaced_days(task)) & ~self.skipped(task)

    def _book(self, task: int) -> None:
        days, whole = self.days(task), task not in self.problem.included_in and task not in self.obeyed
        self.shop.release(task)
        self.shop.book(task, days if whole else days[self.listed(task)])

    def book(self, tasks: Iterable[int]) -> None:
        """Book tasks as they stand. Larger ones go before those that they include, and long ones take what is left."""
        includes = self.problem.includes
        for task in sorted(tasks, key=lambda n: (-len(includes.get(n, [])), self.shop.is_long[n], self.tasks.rank[n])):
            self._book(task)

    def save(self, tasks: Iterable[int]) -> Snapshot:
        tasks = list(tasks)
        return Snapshot({n: self.dates[n] for n in tasks}, {n: self.shop.bookings[n] for n in tasks})

    def restore(self, saved: Snapshot) -> None:
        for task, booking in saved.bookings.items():
            if self.shop.bookings.get(task) is not booking:
                self.shop.release(task)
                self.shop.restore(task, booking)
            self.dates[task] = saved.dates[task]

    def _fixed_days(self, task: int) -> list[int]:
        """Return the days in the horizon that a task must take in: those of larger services, and those ordered."""
        if task not in self.problem.included_in and task not in self.obeyed:
            return []
        return sorted({*self._replaced_days(task).tolist(), *self._ordered_days(task)} - {self.shop.size})

    def misses_a_fixed_day(self, task: int) -> bool:
        return bool(fixed := self._fixed_days(task)) and not set(self.days(task).tolist()).issuperset(fixed)

    def _own_cost(self, tasks: Sequence[int]) -> float:
        """Price these tasks of one system as they stand, with that system's visits."""
        own = sum(self.costs.of_days(n, self.days(n)) + TUNING.order * self.misses_a_fixed_day(n) for n in tasks)
        visits = np.count_nonzero(self.shop.serviced[self.tasks.system[tasks[0]]][: self.shop.size])
        return float(own + self.costs.visit * visits)

    def _apart_from(self, others: Iterable[int]) -> np.ndarray:
        """Return the days on which none of these tasks is serviced."""
        apart = np.ones(self.shop.size, dtype=bool)
        for other in others:
            apart[self.days(other)] = False
        return apart

    def _sharing_cost(self, task: int) -> Floats:
        """Price each day by who else is serviced on it: the task's system, its asset, and what it includes."""
        system, booked = int(self.tasks.system[task]), self.shop.bookings
        cost: Floats = self.costs.visit * (self.shop.serviced[system][: self.shop.size] == 0)
        others = [other for other in self.siblings(task) if other in booked]
        if others and len(self.siblings(task)) < len(self.problem.members[system]):
            cost += TUNING.apart * self.costs.service[task] * self._apart_from(others)
        for smaller in self.problem.includes.get(task, []):
            cost += self.costs.service[smaller] * self._apart_from(booked.keys() & {smaller})
            for one in (one for one in self.obeyed.get(smaller, []) if one.was > FIRST_SERVICE):
                # A larger service does not come anew in the time for which the user put the smaller off.
                put_off = (self.costs.days >= one.was) & (self.costs.days <= one.date)
                cost += TUNING.frozen * (put_off & self._apart_from([task]))
        return cost

    def _arrival_cost(self, task: int, since: Ints | None, day: int) -> Floats:
        """Price a service on a fixed day, after one on each of these days or else as the first.

        One that was moved is priced where it would have been, so that the services before it stay as they are. So is
        a larger service that comes while this one is put off.
        """
        costs, date = self.costs, self.problem.start + day * DAY
        put_off = (one.was for one in self.obeyed.get(task, []) if FIRST_SERVICE < one.was < date < one.date)
        was = self._ordered_days(task).get(day, min(put_off, default=date))
        if was == FIRST_SERVICE:
            return np.zeros(1) if since is None else np.full(len(since), np.inf)
        if since is None:
            return np.asarray(costs.first(task, np.array([was, min(was, date)])).min(keepdims=True))
        prices = np.minimum(*(costs.after(task, since, np.array([when])) for when in (was, min(was, date))))
        return np.where(self.costs.days[since] >= was, 0.0, prices)

    def _counted_from(self, task: int, day: int) -> Ints:
        """Return the day that the service after a fixed one counts from. Due dates take no notice of a move."""
        terms, was = self.problem.terms.get(task), self._ordered_days(task).get(day, -np.inf)
        if terms and terms.due_dates and was > self.costs.days[day]:
            return np.minimum(self.problem.day_numbers(np.array([was])), self.shop.size - 1)
        return np.array([day])

    def _cheapest_days(self, task: int, entry: Floats, stay: Floats) -> Ints:
        """Find the cheapest days that take in the fixed ones. Each of those parts the problem in two."""
        own, size, days = self.costs.of(task), self.shop.size, []
        for one in (one for one in self.obeyed.get(task, []) if one.was > FIRST_SERVICE):
            stay = np.where((self.costs.days >= one.was) & (self.costs.days < one.date), np.inf, stay)
        for after, until in pairwise([-1, *self._fixed_days(task), size]):
            stretch, since = np.arange(after + 1, until), None if after < 0 else self._counted_from(task, after)
            entry = entry[stretch] if since is None else self.costs.after(task, since, self.costs.days[stretch])
            if until < size or (task in self.obeyed and size in self._ordered_days(task)):
                (direct,), leave = self._arrival_cost(task, since, until), self._arrival_cost(task, stretch, until)
            else:
                direct, leave = own.none if since is None else own.leave[since[0]], own.leave[stretch]
            cost, between = shortest_path(own.steps, entry, stay[stretch], leave, after + 1)
            if cost < direct:
                days += between
            if until < size:
                days.append(until)
        return np.array(days, dtype=np.int64)

    def _place(self, task: int, waiting: Sequence[int] = ()) -> None:
        """Date one task among those that are booked. ``waiting`` are others of its system that are dated next."""
        own, smaller = self.costs.of(task), [n for n in self.problem.includes.get(task, []) if n in self.shop.bookings]
        self.shop.release(task)
        company, entry, period = self._sharing_cost(task), own.entry, self.tasks.gaps.period
        for other in smaller:
            self.shop.release(other)
        alike = [n for n in waiting if period[n] == period[task] and self.tasks.asset[n] == self.tasks.asset[task]]
        beside = sum(self.tasks.labour[n] for n in alike if not self.shop.is_long[n] and n not in self.problem.includes)
        if waiting:  # a first service after another task's limit would leave that one a visit of its own
            needed_by = (self.tasks.start.window.hard_max - self.tasks.gaps.margin)[waiting].min()
            entry = entry + self.costs.visit * (self.costs.days > max(needed_by, self.problem.working_days.first))
        days = self._cheapest_days(task, entry, own.stay + company + self.shop.price_of(task, beside))
        self.dates[task], self.work = self.costs.days[days], self.work + len(days) + TUNING.work_per_path
        self.book([task, *smaller])

    def _in_order(self, tasks: Iterable[int]) -> list[int]:
        """Put the most frequent tasks first, as the others join their visits, and each before any that includes it."""
        aim, includes, limit = self.tasks.gaps.aim, self.problem.includes, self.tasks.start.window.hard_max

        def key(task: int) -> tuple[float, ...]:
            smaller = includes.get(task, [])
            return (
                aim[[task, *smaller]].max(),
                len(smaller),
                limit[task],
                -self.tasks.labour[task],
                self.tasks.rank[task],
            )

        return sorted(tasks, key=key)

    def _place_all(self, order: list[int]) -> None:
        """Date the tasks in this order, and then back again if the later ones did not all find a visit to join."""
        for task in order:
            self.shop.release(task)
        for number, task in enumerate(order):
            self._place(task, order[number + 1 :])
        own_visits = self._apart_from(order[:1]) & ~self._apart_from(order[1:])
        if own_visits.any() or any(map(self.misses_a_fixed_day, order)):
            for task in reversed(order[:-1]):
                self._place(task)

    def family(self, tasks: Iterable[int]) -> list[int]:
        """Return the movable ones of these tasks, with all of the same asset where any includes another."""
        found = set(tasks)
        for task in [n for n in found if n in self.problem.includes or n in self.problem.included_in]:
            found.update(self.siblings(task))
        return self._in_order(task for task in found if self.problem.movable[task])

    def reroute(self, tasks: Iterable[int]) -> float | None:
        """Date these tasks of one system anew, and keep the result if it is cheaper.

        Return what that adds to their own cost, apart from overload; or None if they stay as they were.
        """
        if not (order := self.family(tasks)):
            return None
        if self.obeyed.keys() & order:  # the gaps that an order forces have no price to compare
            self._place_all(order)
            return np.inf
        best, before, lost = self.save(order), self._own_cost(order), None
        least = before + self.shop.cost()
        for attempt in self._sequences_to_try(order):
            self._place_all(attempt)
            if (cost := (own := self._own_cost(order)) + self.shop.cost()) < least - _BETTER:
                best, least, lost = self.save(order), cost, own - before
        self.restore(best)
        return lost

    def _sequences_to_try(self, order: list[int]) -> list[list[int]]:
        """Return the orders to try. Where tasks run to their own limits, the second may do better to set the visits."""
        gaps = self.tasks.gaps
        if len(order) < 2 or (gaps.aim[order] == gaps.period[order]).all() or order[1] in self.problem.includes:
            return [order]
        return [order, [order[1], order[0], *order[2:]]]

    def replace(self, tasks: Iterable[int]) -> None:
        """Date these tasks anew, whatever that costs."""
        self._place_all(self.family(tasks))
