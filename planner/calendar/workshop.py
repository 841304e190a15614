"""One workshop's days: what they hold, and where a visit finds room."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np

from planner.calendar.clock import DAY, Clock
from planner.calendar.walk import Room, Walk, Walked
from planner.common.arrays import Floats, Ints

_SAME = 1e-7
BAY_HOURS = 4.0  # one system too many weighs as much as these hours too many
WASTE = 0.1  # of an hour's labour, for an hour that is moved by a base period
_LONGEST_SPAN = 250  # working days

Use = tuple[int, int, float]
"""A day, a resource and hours."""


class Capacity(NamedTuple):
    hours: tuple[float, ...]
    """On a working day, for each resource: all labour, then each crew that has a limit of its own."""
    bays: float
    strict: bool = True
    """It outranks admissible gaps. Otherwise it only spreads the work."""


class Job(NamedTuple):
    """What one series needs at each service. Resource 0 is all labour, so 0 as its crew is none."""

    hours: float
    crew: int


@dataclass
class Booking:
    """One system's year in the workshop."""

    walked: Walked = field(default_factory=Walked)
    uses: list[Use] = field(default_factory=list)
    days: set[int] = field(default_factory=set)
    drawn: list[tuple[int, float, list[tuple[float, float]]]] = field(default_factory=list)
    """Services of several days: the series, the date, and the hours on each day."""
    wanted: list[int] = field(default_factory=list)
    """The days that it had to leave."""
    strained: int = 0
    labour: float = 0.0
    waste: float = 0.0


@dataclass
class _Span:
    overload: float = 0.0
    dates: dict[int, float] = field(default_factory=dict)
    draws: dict[int, list[tuple[int, float]]] = field(default_factory=dict)
    days: list[int] = field(default_factory=list)


class Workshop:
    """Days are numbered from the first working day, and only working days count."""

    def __init__(self, capacity: Capacity, clock: Clock) -> None:
        self.capacity, self.dates = capacity, clock.working_days
        self.number = {date: day for day, date in enumerate(self.dates)}
        self.end = sum(date < clock.end for date in self.dates)
        self.used = [[0.0] * len(self.dates) for _ in capacity.hours]
        self.present: list[list[int]] = [[] for _ in self.dates]
        self.crowd = [0] * len(self.dates)
        self.prices = [1.0] * len(self.dates)
        """What an hour too many costs on each day. Raising it drives the search away from a day that stays over."""
        self.overload = self.priced_overload = 0.0
        self.over: dict[int, float] = {}

    def numbers_of(self, dates: Floats) -> Ints:
        """-1 for a day off."""
        known = np.array(self.dates)
        days = np.minimum(np.searchsorted(known, dates), len(known) - 1)
        return np.where((known[days] == dates) | (days >= self.end), days, -1)

    def tally(self) -> None:
        self.overload = round(sum(self.over.values()), 6)
        self.priced_overload = round(sum(over * self.prices[day] for day, over in self.over.items()), 6)

    def excess(self, day: int) -> float:
        over = BAY_HOURS * max(len(self.present[day]) - self.capacity.bays, 0)
        for used, limit in zip(self.used, self.capacity.hours, strict=True):
            over += used[day] - limit if used[day] > limit + _SAME else 0.0
        return over

    def enter(self, system: int, uses: Sequence[Use], days: Sequence[int], sign: int = 1) -> None:
        """Or, with a sign of -1, take out."""
        touched = {*days, *(day for day, _, _ in uses)}
        for day, resource, hours in uses:
            self.used[resource][day] += sign * hours
        for day in days:
            self.present[day].append(system) if sign > 0 else self.present[day].remove(system)
            self.crowd[day] += sign
        for day in touched:
            if over := self.excess(day):
                self.over[day] = over
            else:
                self.over.pop(day, None)

    def book(
        self, system: int, walk: Walk, jobs: Sequence[Job], not_before: float, foreseen: Sequence[float]
    ) -> Booking:
        """``foreseen`` are dates to take for its visits, where the rules allow."""
        placer = _Placer(self, system, jobs, Booking(walk.walked), not_before, foreseen)
        walk.run(placer.place)
        return placer.booking


@dataclass
class _Placer:
    shop: Workshop
    system: int
    jobs: Sequence[Job]
    booking: Booking
    not_before: float
    foreseen: Sequence[float]

    def _days(self, room: Room, walk: Walk, wanted: int) -> Iterator[int]:
        """The nearest first, and of two as near the later; those with admissible gaps before the others."""
        shop, dates, base = self.shop, self.shop.dates, walk.course.base
        lowest, highest = (
            max(room.earliest, -inf if walk.walked.dates else self.not_before),
            min(room.latest, dates[shop.end - 1]),
        )
        if not walk.walked.dates:  # visit 0 waits for as long as it must, but never just to spread the work
            yield from (
                day for day in range(wanted, shop.end) if shop.capacity.strict and lowest <= dates[day] <= highest
            )
            return
        if walk.course.pending and not shop.capacity.strict and room.date <= walk.course.pending[-1]:
            return
        reach = max(base, 4 * DAY)
        widest = max(lowest, room.date - reach), min(highest, room.date + reach)
        admissible = max(widest[0], min(room.soonest, room.date)), min(widest[1], max(room.ripest, room.date))
        below, above = wanted, wanted + 1
        for low, high in (admissible, widest)[: 1 + shop.capacity.strict]:
            while True:
                early = room.date - dates[below] if below >= 0 and dates[below] >= low else inf
                late = dates[above] - room.date if dates[above] <= high else inf
                if early == late == inf:
                    break
                yield above if late <= early else below
                below, above = (below, above + 1) if late <= early else (below - 1, above)

    def _one_day(self, room: Room, walk: Walk, wanted: int, need: list[float]) -> int:
        """The first day with room, or else the admissible one that is least over."""
        shop, (limits, bays, strict), own = self.shop, self.shop.capacity, self.booking.days
        tests = [(used, limit, hours) for used, limit, hours in zip(shop.used, limits, need, strict=True) if hours]
        best, least = wanted, inf
        if (visit := len(walk.walked.dates)) < len(self.foreseen):
            date = self.foreseen[visit]
            if room.earliest <= date <= min(room.latest, max(room.ripest, room.date)) and date < walk.clock.end:
                return shop.number.get(date, wanted)
        for day in self._days(room, walk, wanted):
            over = BAY_HOURS * (len(shop.present[day]) >= bays and day not in own)
            for used, limit, hours in tests:
                over += max(min(used[day] + hours - limit, hours if strict else used[day]), 0)
            if over < _SAME:
                return day
            if over < least - _SAME and (room.soonest <= shop.dates[day] <= room.ripest or day == wanted):
                best, least = day, over
        return best

    def _spanned(self, start: int, order: list[int], deadlines: dict[int, float], walk: Walk) -> _Span:
        """Each service on the first day from ``start`` that has room for it, or at its deadline."""
        shop, limits, span = self.shop, self.shop.capacity.hours, _Span()
        taken: dict[tuple[int, int], float] = {}
        opening: dict[Job, int] = {}  # no earlier day has room for such a job

        def free(day: int, crew: int) -> float:
            return min(limits[r] - shop.used[r][day] - taken.get((day, r), 0.0) for r in {0, crew})

        for series in order:
            hours, crew = job = self.jobs[series]
            long, day = hours > min(limits[0], limits[crew]) + _SAME, opening.get(job, start)
            last = min(deadlines[series], shop.dates[shop.end - 1])
            while free(day, crew) < (0.1 if long else hours) - _SAME and shop.dates[day + 1] <= last:
                day += 1
            opening[job], span.dates[series], span.draws[series], left = day, shop.dates[day], [], hours
            # It must be over before it is due again, or a backlog would hide the overload.
            again = bisect_left(shop.dates, shop.dates[day] + walk.series[series].period)
            final = max(min(day + _LONGEST_SPAN, again - 1), day) if long else day
            while left > _SAME or not span.draws[series]:
                room = max(free(day, crew), 0.0)
                part = left if day == final else min(left, room)
                span.overload += max(part - room, 0.0)
                span.draws[series].append((day, part))
                for resource in {0, crew}:
                    taken[day, resource] = taken.get((day, resource), 0.0) + part
                left, day = left - part, day + 1
        span.days = list(range(shop.number[min(span.dates.values())], max(day for day, _ in taken) + 1))
        full = [
            day for day in span.days if len(shop.present[day]) >= shop.capacity.bays and day not in self.booking.days
        ]
        span.overload += BAY_HOURS * len(full)
        return span

    def _several_days(self, room: Room, walk: Walk, wanted: int) -> _Span:
        hard = {series: max(walk.deadlines[series], room.date) for series in room.served}
        soft = {series: min(hard[series], max(walk.bounds[series][2], room.date)) for series in room.served}
        order = sorted(room.served, key=lambda n: (soft[n], -walk.series[n].multiple, -self.jobs[n].hours))
        best = _Span(inf)
        for deadlines in (soft, hard)[: 1 + (soft != hard)]:
            for start in list(self._days(room, walk, wanted)) or [wanted]:
                found = self._spanned(start, order, deadlines, walk)
                if found.overload < best.overload - _SAME and min(found.dates.values()) <= room.latest:
                    best = found
                if best.overload < _SAME:
                    return best
        return best if best.dates else self._spanned(wanted, order, dict.fromkeys(order, room.date), walk)

    def place(self, room: Room, walk: Walk) -> tuple[float, list[float]]:
        shop, booking, midnight = self.shop, self.booking, room.date // DAY * DAY
        if (wanted := shop.number.get(midnight, shop.end)) >= shop.end:
            return room.date, [room.date] * len(room.served)
        need = [0.0] * len(shop.used)
        for series in room.served:
            hours, crew = self.jobs[series]
            need[0] += hours
            need[crew] += hours if crew else 0.0
        too_big = shop.capacity.strict and any(
            hours > limit + _SAME for hours, limit in zip(need, shop.capacity.hours, strict=True)
        )
        if too_big and not walk.step:
            span = self._several_days(room, walk, wanted)
            days, own = span.days, [span.dates[series] for series in room.served]
            uses = [
                (day, r, part) for n, draws in span.draws.items() for day, part in draws for r in {0, self.jobs[n].crew}
            ]
            long = {series: draws for series, draws in span.draws.items() if len(draws) > 1}
            booking.drawn += [
                (n, span.dates[n], [(shop.dates[d], part) for d, part in draws]) for n, draws in long.items()
            ]
        else:
            days = [wanted if walk.step else self._one_day(room, walk, wanted, need)]  # times of day are not moved
            own = [room.date + shop.dates[days[0]] - midnight] * len(room.served)
            uses = [(days[0], resource, hours) for resource, hours in enumerate(need) if hours]
        shop.enter(self.system, uses, [day for day in days if day not in booking.days])
        booking.uses += uses
        booking.days.update(days)
        booking.labour += need[0]
        if (date := min(own)) != room.date:
            booking.wanted.append(wanted)
            booking.strained += not room.soonest <= date <= room.ripest
            booking.waste += (need[0] + 0.1) * abs(date - room.date) / walk.course.base
        return date, own
