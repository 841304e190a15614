"""Looks over one system's whole horizon before it is booked.

Where periods are at their limits, a visit that comes early brings all later ones with it. So the nearest day with room
may be a poor one, and the best chain of days is a shortest path.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from planner.calendar.clock import DAY
from planner.calendar.smoothing import soonest_visit
from planner.calendar.walk import Course, Series, Walked
from planner.calendar.workshop import BAY_HOURS, WASTE, Job, Workshop
from planner.common.arrays import Floats, Ints

_MOST_VISITS, _MOST_DAYS, _MOST_SERIES = 120, 45, 40
_OVERLOAD, _STRAIN = 1000.0, 100.0  # in hours of labour


class Foresight:
    """Each visit may come some days before the date that it would have without a workshop."""

    def __init__(
        self, shop: Workshop, series: Sequence[Series], jobs: Sequence[Job], walked: Walked, course: Course
    ) -> None:
        self.shop, self.jobs, self.due, self.base = shop, jobs, series, course.base
        self.dates = np.array([*walked.dates, walked.beyond, walked.beyond + course.base // DAY * DAY])
        self.early = np.arange(min(int(course.base / DAY), _MOST_DAYS)) * DAY
        self.days = shop.numbers_of(self.dates[:, None] - self.early)
        self.days[0, 1:] = -1
        self.soonest = [soonest_visit(one, walked.dates) for one in series]
        # How much earlier than the visit before each may come, and how much of that it may win back.
        low = max(one.low / one.multiple for one in series)
        slack = min(
            (min(one.longest, one.high) - one.period) / one.multiple * (not one.longest_months)
            for one in series
            if one.period
        )
        step = self.early - self.early[:, None]
        self.steps = np.where(step < -max(slack, 0), inf, _STRAIN * (step > course.base - low))

    @staticmethod
    def suits(series: Sequence[Series], walked: Walked, course: Course) -> bool:
        small = len(series) <= _MOST_SERIES and 1 < len(walked.dates) <= _MOST_VISITS
        return (
            small
            and not (course.step or course.season)
            and course.base >= 2 * DAY
            and len(set(walked.dates)) == len(walked.dates)
        )

    def _needs(self, firsts: Sequence[int], averaged: bool = False) -> Floats:
        needs = np.zeros((len(self.shop.used), len(self.dates)))
        for one, (hours, crew), first in zip(self.due, self.jobs, firsts, strict=True):
            for resource in {0, crew}:
                if averaged and first and one.multiple > 1:
                    needs[resource, 1:] += hours / one.multiple
                else:
                    needs[resource, first :: one.multiple] += hours
        return needs

    def _overload(self, free: Floats, needs: Floats) -> Floats:
        return np.asarray(np.maximum(needs - free - 1e-7, 0).sum(axis=0))

    def _path(
        self, free: Floats, prices: Floats, crowded: Floats, firsts: Sequence[int], averaged: bool = False
    ) -> Ints:
        needs = self._needs(firsts, averaged)
        hours = needs[0][:, None]
        costs = _OVERLOAD * prices * (self._overload(free, needs[:, :, None]) + crowded * (hours > 0)) + hours
        costs = np.where(self.days < 0, inf, np.where(self.days < self.shop.end, costs, 0.0))
        for one, first in zip(self.due, firsts, strict=True):
            if first < len(costs) and first:
                when = self.dates[first] - self.early
                costs[first] += np.where(
                    (when < one.earliest) | ((when > one.due) & (first > one.first)),
                    1e9,
                    _STRAIN * (when < one.soonest),
                )
        moves = WASTE * np.maximum(self.early - self.early[:, None], 0) / self.base * (hours.mean() + 0.1)
        choices, ahead = [], costs[-1] + 1e-9 * self.early / DAY
        for visit in range(len(costs) - 2, -1, -1):
            ways = ahead + moves + (self.steps if visit or hours[0, 0] else 0.0)
            choices.append(ways.argmin(axis=1))
            ahead = costs[visit] + ways.min(axis=1) + 1e-9 * self.early / DAY
        path = [0]
        for choice in reversed(choices):
            path.append(int(choice[path[-1]]))
        return np.array(path)

    def chosen(self, series: Sequence[Series], order: Sequence[int], afresh: bool) -> tuple[list[Series], list[float]]:
        """The series, with those in ``order`` started at other visits where that helps, and the date of each visit.

        With ``afresh`` the days are first chosen for the average visit.
        """
        shop, firsts = self.shop, [one.first for one in series]
        free = np.maximum(np.array(shop.capacity.hours)[:, None] - np.array(shop.used), 0)[:, self.days]
        crowded = np.where(np.array(shop.crowd) >= shop.capacity.bays, BAY_HOURS, 0.0)[self.days]
        prices = np.array(shop.prices)[self.days] * (self.days < shop.end)
        path, visits = self._path(free, prices, crowded, firsts, afresh), np.arange(len(self.dates))
        needs, there, price = self._needs(firsts), free[:, visits, path], prices[visits, path]
        for number in order:
            one, (hours, crew) = self.due[number], self.jobs[number]
            latest = max(one.first, int((self.dates - self.early[path] <= one.due).sum()) - 1)
            if latest <= self.soonest[number] or self.soonest[number] >= len(visits):
                continue
            needs[[0, crew], firsts[number] :: one.multiple] -= hours
            more = needs.copy()
            more[[0, crew]] += hours
            costs = (
                _OVERLOAD * price * (self._overload(there, more) - self._overload(there, needs)) + hours * (price > 0)
            ).tolist()
            starts = range(min(latest, len(visits)), self.soonest[number] - 1, -1)
            best = min(starts, key=lambda first: round(sum(costs[first :: one.multiple]), 6))
            firsts[number] = latest if best == starts[0] else best
            needs[[0, crew], firsts[number] :: one.multiple] += hours
        if afresh or firsts != [one.first for one in series]:
            path = self._path(free, prices, crowded, firsts)
        return [one._replace(first=first) for one, first in zip(self.due, firsts, strict=True)], (
            self.dates - self.early[path]
        ).tolist()
