"""Shares out regular places in a tight workshop, as a depot's rota does.

Each system keeps its rhythm, and chooses only the day of its first visit and the visits at which its tasks start.
Systems on a day that is over choose again, and such a day grows dearer until they part.
"""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planner.calendar.clock import DAY, Clock
from planner.calendar.smoothing import soonest_visit
from planner.calendar.walk import Course, Room, Series, Walk
from planner.calendar.workshop import BAY_HOURS, WASTE, Job, Workshop
from planner.common.arrays import Floats, Ints
from planner.common.progress import announce

_CHOICES, _MOST_DAYS = 12_000, 45
_OVERLOAD, _STRAIN = 20.0, 100.0  # in hours of labour
_DEARER, _FADING = 0.25, 0.999
_NEAR = 10  # working days


class Places:
    """The chains of days that are open to one system, one to a column."""

    def __init__(
        self, shop: Workshop, series: Sequence[Series], jobs: Sequence[Job], course: Course, clock: Clock
    ) -> None:
        self.series, self.jobs = series, jobs
        chains, costs = [], []
        opening = self._chain(course, clock, None)[1]
        for date in [opening.date, *(day for day in reversed(shop.dates[: shop.end]) if day != opening.date)]:
            near = abs(date - opening.date) < min(course.base, _MOST_DAYS * DAY)
            if near and opening.earliest <= date <= min(opening.latest, max(opening.ripest, opening.date)):
                chains.append(self._chain(course, clock, date)[0])
                costs.append(_STRAIN * (date < opening.soonest) + WASTE * abs(date - opening.date) / course.base)
        chains = chains or [self._chain(course, clock, None)[0]]
        size = max(map(len, chains))
        self.dates = np.array([[*chain, *[np.inf] * (size - len(chain))] for chain in chains]).T
        self.days = np.minimum(shop.numbers_of(self.dates), shop.end)
        self.costs = np.array(costs or [0.0])
        self.soonest = [np.array([soonest_visit(one, chain) for chain in chains]) for one in series]
        # In a chain that starts earlier, a later visit may still come in time.
        self.latest = [np.maximum((self.dates <= one.due).sum(axis=0) - 1, min(one.first, size)) for one in series]

    def _chain(self, course: Course, clock: Clock, date: float | None) -> tuple[list[float], Room]:
        """Its visits if the first with work is on this date, and the room that this one had."""
        rooms: list[Room] = []

        def place(room: Room, _: Walk) -> tuple[float, list[float]]:
            day = room.date if rooms or date is None else date
            rooms.append(room)
            return day, [day] * len(room.served)

        dates = Walk(self.series, course, clock).run(place).dates
        return dates, rooms[0] if rooms else Room(np.inf, np.inf, np.inf, np.inf, np.inf, [])


@dataclass(frozen=True)
class Seat:
    column: int
    firsts: list[int]
    days: Ints
    needs: Floats
    """By resource and visit; the last resource is the bays."""


class Rota:
    def __init__(self, shop: Workshop, places: Mapping[int, Places], seed: int) -> None:
        """``shop`` holds the systems that have no choice."""
        self.places, self.end, self.chance = places, shop.end, random.Random(seed)
        limits = np.array([*shop.capacity.hours, shop.capacity.bays * BAY_HOURS])
        taken = np.array([*shop.used, [crowd * BAY_HOURS for crowd in shop.crowd]])[:, : shop.end + 1]
        self.free = np.minimum(limits[:, None] - taken, 1e12)
        self.free[:, -1] = 1e12  # beyond the horizon
        self.prices = np.full(shop.end + 1, _OVERLOAD)
        self.present: list[list[int]] = [[] for _ in range(shop.end + 1)]
        self.seats: dict[int, Seat] = {}
        for system in places:
            self._seat(system, self._best(system))

    def _seat(self, system: int, seat: Seat, sign: int = 1) -> None:
        np.subtract.at(self.free.T, seat.days, sign * seat.needs.T)
        for day in seat.days[seat.needs[-1] > 0].tolist():
            self.present[day].append(system) if sign > 0 else self.present[day].remove(system)
        self.seats[system] = seat

    def _best(self, system: int) -> Seat:
        """In every chain at once, each task takes its cheapest first visit, the commonest and largest first."""
        places = self.places[system]
        free, prices, inside = self.free[:, places.days], self.prices[places.days], places.days < self.end
        room, needs = np.maximum(free, 0) + 1e-7, np.zeros_like(free)
        size, width = places.days.shape
        visits, total, firsts = (
            np.arange(size)[:, None],
            places.costs.copy(),
            np.zeros((len(places.series), width), dtype=np.int64),
        )
        order = sorted(
            range(len(firsts)),
            key=lambda n: (places.series[n].multiple > 1, -places.jobs[n].hours * self.chance.random()),
        )
        for number in order:
            one, (hours, crew) = places.series[number], places.jobs[number]
            left = np.maximum(room - needs, 0)
            costs = prices * sum(np.maximum(hours - left[resource], 0) for resource in {0, crew}) + hours * inside
            starts = np.arange(int(places.latest[number].max()), min(int(places.soonest[number].min()), size) - 1, -1)
            served = (starts[:, None] <= visits.T) & ((visits.T - starts[:, None]) % one.multiple == 0)
            totals = served @ costs + (WASTE * hours / one.multiple * (starts[0] - starts))[:, None]
            totals[starts[:, None] < np.minimum(places.soonest[number], size)] = np.inf
            totals[starts[:, None] > places.latest[number]] = np.inf
            choice = totals.argmin(axis=0)
            firsts[number], total = (
                np.where(starts[choice] < size, starts[choice], one.first),
                total + totals.min(axis=0),
            )
            needs[[0, crew]] += hours * served[choice].T
            needs[-1][served[choice].T] = BAY_HOURS
        total += (prices * np.maximum(needs[-1] - room[-1], 0)).sum(axis=0)
        column = int(total.round(6).argmin())
        return Seat(column, firsts[:, column].tolist(), places.days[:, column], needs[:, :, column])

    def _overloads(self) -> Floats:
        return np.asarray(np.maximum(-self.free - 1e-7, 0).sum(axis=0))

    def _pick(self, options: Sequence[int]) -> int:
        return options[int(self.chance.random() * len(options))]

    def _choose_again(self, day: int, cost: float) -> None:
        """One system of this day and up to two from near it; undone if that costs more."""
        near = range(max(day - _NEAR, 0), min(day + _NEAR + 1, self.end))
        days = [day, *(self._pick(near) for _ in range(self._pick(range(3))))]
        before = {
            system: self.seats[system] for system in (self._pick(self.present[d]) for d in days if self.present[d])
        }
        for system, seat in before.items():
            self._seat(system, seat, -1)
        for system in before:
            self._seat(system, self._best(system))
        if self._overloads() @ self.prices > cost + 1e-6:
            for system, seat in before.items():
                self._seat(system, self.seats[system], -1)
                self._seat(system, seat)

    def settled(self) -> dict[int, tuple[list[Series], list[float]]]:
        """Each system's series and dates at the least overload that was seen."""
        best, least, progress = dict(self.seats), np.inf, 0
        for turn in range(_CHOICES):
            if (overload := (over := self._overloads()).sum()) < least - 1e-6:
                best, least, progress = dict(self.seats), overload, turn
            days = [day for day in np.flatnonzero(over).tolist() if self.present[day]]
            if not days or turn - progress > _CHOICES // 4:
                break
            announce("Sharing out the workshop's days", turn / _CHOICES)
            self.prices[days] += _DEARER * _OVERLOAD / len(days)
            self.prices = _OVERLOAD + (self.prices - _OVERLOAD) * _FADING
            self._choose_again(self._pick(days), float(over @ self.prices))
        return {
            system: (
                [one._replace(first=first) for one, first in zip(self.places[system].series, seat.firsts, strict=True)],
                self.places[system].dates[:, seat.column].tolist(),
            )
            for system, seat in best.items()
        }
