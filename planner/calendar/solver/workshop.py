"""The workshop's days: what is booked on each, and what more work on a day would cost."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median_high

import numpy as np

from planner.calendar import rules
from planner.calendar.moments import DAY
from planner.calendar.open_days import MARGIN_DAYS
from planner.calendar.problem import CalendarProblem
from planner.calendar.record import Shifts
from planner.calendar.solver.tuning import TUNING
from planner.common.arrays import Floats, Ints

_FIRST_SHIFT = 1.0  # hours; a long service must really begin on its date
_BESIDE_ROUNDS = 0.5  # of a day, that a job may count on even where the daily rounds alone would fill it
_SLOWEST = 2  # times the days that a long service would take in an empty workshop
_STEEPER = 0.25  # the weight of the square of an overload, so that one that cannot be avoided is spread


@dataclass(frozen=True)
class Booking:
    """A booking is the days and hours that one task takes. Days count from the start, and none is repeated."""

    dates: Ints
    days: Ints
    """Those with labour."""
    hours: Floats | float
    held: Ints
    """The days on which its system is in."""
    shifts: Shifts | None = None


def bay_days(stop: Floats) -> Ints:
    """Return how many days in a row a stop of so many seconds holds its bay."""
    return np.maximum(np.ceil(np.minimum(stop / DAY, MARGIN_DAYS) - 1e-9), 1).astype(np.int64)


def _penalty(overload: Floats) -> Floats:
    return np.asarray(overload * (1 + _STEEPER * overload))


class Workshop:
    """The workshop holds all bookings. It counts overload in typical services, and one system too many as one."""

    def __init__(self, problem: CalendarProblem) -> None:
        self.problem, self.capacity, tasks = problem, problem.capacity, problem.tasks
        self.size = problem.day_count
        self.labour = np.zeros(self.capacity.hours.shape)
        self.crowd = np.zeros(len(self.capacity.bays), dtype=np.int64)
        self.price = np.full(len(self.crowd), TUNING.first_price)
        self.toll = np.zeros(len(self.crowd))
        """What a typical service pays on each day, whether it fits or not."""
        self.bookings: dict[int, Booking] = {}
        self.present = defaultdict[int, Ints](self._no_days)
        """For each system, how many tasks keep it in on each day."""
        self.serviced = defaultdict[int, Ints](self._no_days)
        """The same for tasks that have their date on that day."""
        self._overload: Floats | None = None  # until a booking changes
        self._typical = float(np.median(tasks.labour[tasks.labour > 0])) if tasks.labour.any() else 1.0
        self._has_bays = bool(np.isfinite(self.capacity.bays).any())
        self._working = problem.working_days.flags[MARGIN_DAYS:]
        self._bay_days = bay_days(tasks.stop)
        self._system: list[int] = tasks.system.tolist()
        self._crews = [(0, crew) if crew else (0,) for crew in tasks.crew.tolist()]
        self._day_length = self._hours_for_one_job()
        self.is_long = (tasks.labour > self._day_length + 1e-6) & (tasks.gaps.period > DAY) & problem.movable

    def _hours_for_one_job(self) -> Floats:
        """Return the most hours that each task can have on one day, beside the daily rounds."""
        tasks = self.problem.tasks
        usual = np.array([median_high(hours[hours > 0].tolist() or [np.inf]) for hours in self.capacity.hours])
        daily = np.where(tasks.gaps.period <= DAY, tasks.labour * DAY / tasks.gaps.period, 0)
        rounds = np.bincount(tasks.crew, daily, len(usual))
        rounds[0] = daily.sum()
        free = np.maximum(usual - rounds, usual * _BESIDE_ROUNDS)
        return np.asarray(np.minimum(free[0], free[tasks.crew]))

    def _no_days(self) -> Ints:
        return np.zeros(len(self.crowd), dtype=np.int32)

    def _free_hours(self, task: int) -> Floats:
        crews = list(self._crews[task])
        return np.asarray(
            np.clip((self.capacity.hours[crews] - self.labour[crews]).min(axis=0), 0, 1e9) * self._working
        )

    def _last_shift(self, task: int, day: Ints) -> Ints:
        """Return the day by which a long service must be over: soon enough, and before it is due again."""
        working = np.flatnonzero(self._working)
        shifts = _SLOWEST * int(np.ceil(self.problem.tasks.labour[task] / self._day_length[task]))
        due_again = np.searchsorted(working, day + np.ceil(self.problem.tasks.gaps.period[task] / DAY)) - 1
        last = np.minimum(np.searchsorted(working, day) + shifts, due_again)
        if (terms := self.problem.terms.get(task)) and terms.over_by:
            ends = np.append(self.problem.day_numbers(np.array(terms.over_by)), len(self._working))
            last = np.minimum(last, np.searchsorted(working, ends[np.searchsorted(ends, day, "right")]) - 1)
        return np.asarray(np.maximum(working[last], day))

    def _long_booking(self, task: int, days: Ints) -> Booking:
        """Draw each service's hours from its date on, as far as each day has any left."""
        labour, free, drawn = self.problem.tasks.labour[task], self._free_hours(task), []
        for day, last in zip(days.tolist(), self._last_shift(task, days).tolist(), strict=True):
            room = free[day : last + 1].copy()
            room[0], room[-1] = max(room[0], min(_FIRST_SHIFT, labour)), labour
            hours = np.diff(np.minimum(np.cumsum(room), labour), prepend=0.0)
            free[day : last + 1] = np.maximum(free[day : last + 1] - hours, 0)
            drawn += [(day, day + shift, hours[shift]) for shift in np.flatnonzero(hours > 1e-9)]
        service, shift_day, hours = np.array(drawn).reshape(-1, 3).T
        worked, place = np.unique(shift_day.astype(np.int64), return_inverse=True)
        spans = [np.arange(day, shift_day[service == day].max() + 1, dtype=np.int64) for day in days]
        shifts = Shifts(self.problem.start + service * DAY, self.problem.start + shift_day * DAY, hours)
        return Booking(
            days,
            worked,
            np.bincount(place, hours).astype(float),
            self._held(task, np.concatenate([days, *spans]), days),
            shifts,
        )

    def _held(self, task: int, worked: Ints, starts: Ints) -> Ints:
        return np.union1d(worked, (starts[:, None] + np.arange(self._bay_days[task])).ravel())

    def _booking(self, task: int, days: Ints) -> Booking:
        labour = self.problem.tasks.labour[task]
        if self.is_long[task]:
            return self._long_booking(task, days)
        if self._bay_days[task] == 1 and self.problem.movable[task]:
            return Booking(days, days, labour, days)
        distinct, times = np.unique(days, return_counts=True)
        return Booking(distinct, distinct, labour * times, self._held(task, distinct, distinct))

    def book(self, task: int, days: Ints) -> None:
        """Book a task's services on these days."""
        self.restore(task, self._booking(task, days))

    def restore(self, task: int, booking: Booking) -> None:
        """Enter a booking as it is."""
        present = self.present[system := self._system[task]]
        for crew in self._crews[task]:
            self.labour[crew][booking.days] += booking.hours
        before = present[booking.held]
        self.crowd[booking.held] += before == 0
        present[booking.held] = before + 1
        self.serviced[system][booking.dates] += 1
        self.bookings[task], self._overload = booking, None

    def release(self, task: int) -> None:
        """Take a task's booking out, if it has one."""
        if (booking := self.bookings.pop(task, None)) is None:
            return
        present = self.present[system := self._system[task]]
        for crew in self._crews[task]:
            self.labour[crew][booking.days] -= booking.hours
        present[booking.held] = left = present[booking.held] - 1
        self.serviced[system][booking.dates] -= 1
        self.crowd[booking.held] -= left == 0
        self._overload = None

    def hours_over(self) -> Floats:
        """Return the overload of each crew on each day."""
        return rules.over_hours(self.labour, self.capacity.hours) / self._typical

    def bays_over(self) -> Floats:
        return rules.over_bays(self.crowd, self.capacity.bays)

    def overload(self) -> Floats:
        """Return each day's overload, with a large one counting for more than its share."""
        if self._overload is None:
            bays = _penalty(self.bays_over()) if self._has_bays else 0.0
            self._overload = _penalty(self.hours_over()).sum(axis=0) + bays
        return self._overload

    def cost(self) -> float:
        """Price all that is booked."""
        if not self.capacity.limited:
            return 0.0
        return float(self.overload() @ self.price + self.toll @ self.labour[0] / self._typical)

    def _added_hours(self, task: int, hours: Floats | float, days: slice | Ints) -> Floats:
        """Price so many more hours of a task's crew on these days."""
        cost: Floats | float = 0.0
        for crew in self._crews[task]:
            labour, capacity = self.labour[crew][days], self.capacity.hours[crew][days]
            before, after = rules.over_hours(labour, capacity), rules.over_hours(labour + hours, capacity)
            cost = cost + _penalty(after / self._typical) - _penalty(before / self._typical)
        return np.asarray(cost * self.price[days])

    def _added_bays(self, task: int, last_day: Ints | None) -> Floats | float:
        """Price a bay from each day of the horizon to its last day."""
        if not self._has_bays:
            return 0.0
        more = _penalty(rules.over_bays(self.crowd + 1, self.capacity.bays)) - _penalty(self.bays_over())
        cost: Floats = more * self.price * (self.present[self.problem.tasks.system[task]] == 0)
        if last_day is None:
            return cost[: self.size]
        so_far = np.append(0, np.cumsum(cost))
        return np.asarray(so_far[last_day + 1] - so_far[: self.size])

    def price_of(self, task: int, more_hours: float = 0.0) -> Floats | float:
        """Price one more service of a task on each day of the horizon, with room for ``more_hours`` beside it."""
        if not self.capacity.limited:
            return 0.0
        labour, day = self.problem.tasks.labour[task], np.arange(self.size)
        leaves = day + self._bay_days[task] - 1
        if not self.is_long[task]:
            hours = self._added_hours(task, labour + more_hours, slice(self.size))
            hours = hours + self.toll[: self.size] * (labour + more_hours) / self._typical
            return np.asarray(hours + self._added_bays(task, leaves if self._bay_days[task] > 1 else None))
        free = self._free_hours(task)
        so_far, last = np.append(0, np.cumsum(np.minimum(free, labour))), self._last_shift(task, day)
        short = np.maximum(labour - (so_far[last + 1] - so_far[day]), 0)
        ends = np.minimum(np.searchsorted(so_far, so_far[day] + labour - 1e-6) - 1, last)
        hours = self._added_hours(task, _FIRST_SHIFT, day) + self._added_hours(task, short + free[last], last) * (
            short > 0
        )
        return np.asarray(hours + self._added_bays(task, np.maximum(ends, leaves)))
