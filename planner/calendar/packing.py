"""Fits all systems into one workshop: one after another, then by taking a few out and putting them back.

The search is seeded and its work is counted, so its result does not depend on the machine's speed.
"""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from planner.calendar.clock import Clock
from planner.calendar.foresight import Foresight
from planner.calendar.plans import Plans
from planner.calendar.rota import Places, Rota
from planner.calendar.seasonal import walk_of
from planner.calendar.smoothing import Stretches, soonest_visit
from planner.calendar.walk import Series, Walked
from planner.calendar.workshop import BAY_HOURS, WASTE, Booking, Capacity, Job, Workshop
from planner.common.progress import announce

_HOPELESS = 0.05  # of all work; a plan that is further from fitting is not worth the longer search
_NEARLY = 0.005  # and one that is further than this after it is not worth another
_WORK = 200_000  # services placed in the search for a plan that fits; it gives up sooner without progress
_POLISH = 50_000  # and in the search for one with less labour
_DEARER = 0.3


@dataclass(frozen=True)
class Demand:
    """The systems as they would be without a workshop. Each task is a series of its own."""

    plans: Plans
    walks: Mapping[int, Walked]
    jobs: Mapping[int, list[Job]]
    order: Sequence[int]
    overdue: Sequence[int]
    """The systems that are past a limit, the most overdue first."""
    clock: Clock

    def stretches(self, resources: int) -> Stretches:
        return Stretches(self.plans, self.walks, self.jobs, resources, self.clock)


class Packing:
    def __init__(self, demand: Demand, capacity: Capacity, series: Mapping[int, list[Series]]) -> None:
        self.demand, self.shop, self.series = demand, Workshop(capacity, demand.clock), dict(series)
        self.bookings: dict[int, Booking] = {}
        self.sights: dict[int, Foresight | None] = {}
        self.work, self.chance = 0, random.Random(0)
        self.rank = {system: place for place, system in enumerate(demand.overdue)}
        for number, system in enumerate(demand.order):
            if not number % 200:
                announce("Fitting the work into the workshop", number / len(demand.order))
            self._book(system)
        self.work = 0
        self.shop.tally()

    def _book(self, system: int, ahead: bool = False, foreseen: Sequence[float] = ()) -> None:
        """With ``ahead``, after a look over its whole horizon."""
        demand, place, course = self.demand, self.rank.get(system, 0), self.demand.plans.courses[system]
        if ahead and (sight := self._foresight(system)):
            order = sorted(range(len(self.series[system])), key=lambda _: self.chance.random())
            self.series[system], foreseen = sight.chosen(self.series[system], order, self.chance.random() < 0.5)
        before = self.bookings[demand.overdue[place - 1]].walked.dates[:1] if place else []
        walk = walk_of(self.series[system], course, demand.clock)
        self.bookings[system] = self.shop.book(system, walk, demand.jobs[system], max(before, default=-inf), foreseen)
        self.work += len(walk.walked.services) + len(walk.walked.dates) + 10

    def _foresight(self, system: int) -> Foresight | None:
        if system not in self.sights:
            demand = self.demand
            series, walked, course = demand.plans.series[system], demand.walks[system], demand.plans.courses[system]
            suits = Foresight.suits(series, walked, course) and system not in self.rank
            self.sights[system] = Foresight(self.shop, series, demand.jobs[system], walked, course) if suits else None
        return self.sights[system]

    def _cost(self, systems: Sequence[int], repairing: bool) -> tuple[float, ...]:
        self.shop.tally()
        if repairing:
            return (self.shop.priced_overload,)
        booked = [self.bookings[system] for system in systems]
        return (
            self.shop.overload,
            sum(b.strained for b in booked),
            round(sum(b.labour + WASTE * b.waste for b in booked), 6),
        )

    def _rebook(self, systems: list[int], changed: Mapping[int, list[Series]], repairing: bool) -> None:
        """In this order, but the overdue in theirs; undone if that is worse."""
        if late := [self.rank[system] for system in systems if system in self.rank]:
            systems = [*(system for system in systems if system not in self.rank), *self.demand.overdue[min(late) :]]
        before, saved = self._cost(systems, repairing), self._saved(systems)
        self._clear(systems)
        self.series |= changed
        for system in systems:
            self._book(system, ahead=self.chance.random() < 0.9)
        if self._cost(systems, repairing) > before:
            self._restore(saved)

    def _saved(self, systems: Sequence[int]) -> dict[int, tuple[list[Series], Booking]]:
        return {system: (self.series[system], self.bookings[system]) for system in systems}

    def _restore(self, saved: dict[int, tuple[list[Series], Booking]]) -> None:
        self._clear(
            changed := [system for system, (_, booking) in saved.items() if booking is not self.bookings[system]]
        )
        for system in changed:
            self.series[system], self.bookings[system] = saved[system]
            self.shop.enter(system, self.bookings[system].uses, sorted(self.bookings[system].days))
        self.shop.tally()

    def _clear(self, systems: Sequence[int]) -> None:
        for system in systems:
            self.shop.enter(system, self.bookings[system].uses, sorted(self.bookings[system].days), -1)

    def _pick(self, options: Sequence[int]) -> int:
        return options[int(self.chance.random() * len(options))]

    def _with_neighbours(self, system: int, day: int) -> list[int]:
        near = range(max(day - self._pick([0, 2, 5, 20]), 0), min(day + self._pick([1, 1, 4]), self.shop.end))
        present = [other for day in near for other in self.shop.present[day]] or [system]
        return list(dict.fromkeys([system, *(self._pick(present) for _ in range(self._pick([0, 1, 1, 2, 3])))]))

    def _restarted(self, system: int, day: int) -> dict[int, list[Series]]:
        """One of the tasks of that day, started at another visit."""
        walked, series, date = self.bookings[system].walked, list(self.series[system]), self.shop.dates[day]
        nearest = min((abs(when - date), visit) for _, visit, when in walked.services)[1]
        if rare := [number for number, visit, _ in walked.services if visit == nearest and series[number].multiple > 1]:
            due = self.demand.plans.series[system][number := self._pick(rare)]
            first = series[number].first + self._pick([-1, -1, -1, -2, -3, 1])
            series[number] = due._replace(first=min(max(first, soonest_visit(due, walked.dates)), due.first))
        return {system: series}

    def by_rota(self, seed: int) -> None:
        """Book anew from a rota, if that leaves less overload."""
        demand, before, saved = self.demand, self.shop.overload, self._saved(self.demand.order)
        plans, systems = demand.plans, [system for system in demand.order if self._foresight(system)]
        self._clear(systems)
        places = {
            s: Places(self.shop, plans.series[s], demand.jobs[s], plans.courses[s], demand.clock) for s in systems
        }
        for system, (series, dates) in Rota(self.shop, places, seed).settled().items():
            self.series[system] = series
            self._book(system, foreseen=dates)
        self.shop.tally()
        if self.shop.overload > before:
            self._restore(saved)

    def repair(self, work: int) -> None:
        """Until no day is over, or else to the least overload that was seen."""
        shop, least, progress, best = self.shop, self.shop.overload, 0, self._saved(self.demand.order)
        mark, self.work = least, 0
        while shop.overload > 0 and self.work < min(work, progress + work // 2):
            announce("Fitting the work into the workshop", self.work / work)
            system = self._pick(shop.present[day := self._pick(sorted(shop.over))])
            changed = {} if self._foresight(system) or self.chance.random() < 0.5 else self._restarted(system, day)
            self._rebook(self._with_neighbours(system, day), changed, repairing=True)
            shop.prices[day] += _DEARER * (day in shop.over)
            if shop.overload < least:
                least, best = shop.overload, self._saved(self.demand.order)
            if least < 0.95 * mark:
                mark, progress = least, self.work
        self._restore(best)
        shop.prices = [1.0] * len(shop.prices)

    def polish(self) -> None:
        """Win back the services and the admissible gaps that moving has cost."""
        demand, self.work = self.demand, 0
        least = {
            s: sum(demand.jobs[s][n].hours for n, _, _ in walked.services) + 1e-6 for s, walked in demand.walks.items()
        }
        while self.work < _POLISH:
            worse = [s for s in demand.order if self.bookings[s].strained or self.bookings[s].labour > least[s]]
            if not worse:
                return
            for _ in range(1 + len(demand.order) // 20):
                booking = self.bookings[system := self._pick(worse)]
                systems = self._with_neighbours(system, self._pick(booking.wanted or sorted(booking.days)))
                self._rebook(systems, {system: demand.plans.series[system]}, repairing=False)


def packed(demand: Demand, capacity: Capacity, rounds: int) -> Packing:
    """A plan that fits if one is found, and else the least overload. What fits in fewer rounds fits in more."""
    packing = Packing(demand, capacity, demand.plans.series)
    if packing.shop.overload:
        stretches = demand.stretches(len(capacity.hours))
        mean = (stretches.daily @ stretches.days / stretches.days.sum()).tolist()
        limits = [max(0.88 * hours, 1.05 * usual) for hours, usual in zip(capacity.hours, mean, strict=True)]
        if (smoothed := stretches.smoothed(limits, demand.order)) != demand.plans.series:
            packing = min(packing, Packing(demand, capacity, smoothed), key=lambda found: found.shop.overload)
        packing.repair(_WORK // 10)
    work = sum(booking.labour + BAY_HOURS * len(booking.days) for booking in packing.bookings.values())
    for turn in range(rounds):
        if 0 < packing.shop.overload < (_NEARLY if turn else _HOPELESS) * work:
            packing.by_rota(turn)
            packing.repair(_WORK)
    return packing
