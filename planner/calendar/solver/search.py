"""The one search, which moves single services until every rule is kept as well as it can be.

Overload is negotiated away, as in the PathFinder router (McMurchie and Ebeling, 1995). Tasks on a day that is over are
dated anew by shortest path, and that day's price rises in each round until they part. As prices start low, a move
that costs nothing is made long before one that breaks a weaker rule. The search is seeded and its work is counted, so
its result does not depend on the machine's speed. It proves nothing: it may miss a calendar that fits.
"""

import random
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from planner.calendar.solver.routing import Router
from planner.calendar.solver.tuning import TUNING
from planner.common.arrays import groups
from planner.common.progress import announce

_SHUFFLE = 0.2  # the share by which chance changes a weight, so that no two packings are alike
_PROGRESS = 0.98  # of the least overload so far; less of a gain than that does not renew the search's patience


class Search:
    def __init__(self, router: Router) -> None:
        self.router, self.shop, self.problem, self.tasks = router, router.shop, router.problem, router.tasks
        self.chance = random.Random(0)
        self.lost = defaultdict[int, float](float)
        """What each task's unit has given up to make room."""

    def _is_vehicle(self, task: int) -> bool:
        return len(self.router.siblings(task)) == len(self.problem.members[self.tasks.system[task]])

    def _units(self, tasks: Iterable[int], whole_visits: bool = False) -> list[list[int]]:
        """Group tasks into those that are dated together: an asset's, or to free a bay, a system's.

        A system that is one asset is dated whole, so that it goes on coming in once for all its tasks.
        """
        ranked = np.array(sorted(tasks, key=self.tasks.rank.__getitem__), dtype=np.int64)
        owner = (self.tasks.system if whole_visits else self.tasks.asset)[ranked]
        units = [ranked[part].tolist() for part in sorted(groups(owner), key=lambda part: part[0])]
        return [self.router.siblings(unit[0]) if self._is_vehicle(unit[0]) else unit for unit in units]

    def _reroute(self, unit: list[int]) -> bool:
        if (lost := self.router.reroute(unit)) is None:
            return False
        for task in unit:
            self.lost[task] += lost
        return True

    def mend(self, tasks: Iterable[int]) -> None:
        """Date these tasks anew, as each breaks a rule or has one that the first calendar does not know."""
        units = self._units(tasks)
        for number, unit in enumerate(units):
            announce("Dating single services", number / len(units))
            self.router.reroute(unit)

    def _users(self, among: list[int]) -> dict[int, list[int]]:
        """Return the movable tasks on each day that is over."""
        held = [self.shop.bookings[task].held for task in among]
        task, day = np.repeat(among, list(map(len, held))), np.concatenate(held)
        over = (self.shop.overload()[day] > 0) & self.problem.movable[task]
        return {int(day[over][part[0]]): task[over][part].tolist() for part in groups(day[over])}

    def _refill(self, units: list[list[int]]) -> None:
        """Take all these units out of the workshop, and then put them back in this order."""
        for task in (task for unit in units for task in unit):
            self.shop.release(task)
        for unit in units:
            self.router.replace(unit)

    def _clear_backlog(self, users: dict[int, list[int]]) -> set[int]:
        """Date anew what is past its limit on these days, the longest overdue first, and return those tasks."""
        limit = self.tasks.start.window.hard_max
        late = {
            task
            for day, tasks in users.items()
            for task in tasks
            if limit[task] < self.problem.working_days.first and day in self.shop.bookings[task].held[:1]
        }
        units = sorted(map(self.router.family, self._units(late)), key=lambda unit: limit[unit].min())
        if len(units) < 2:
            return set()
        tasks = {task for unit in units for task in unit}
        self._refill(units)
        self.lost.update(dict.fromkeys(tasks, np.inf))
        return tasks

    def _ready_to_leave(self, unit: list[int], day: int) -> list[int]:
        """Return the tasks for which the day is dear enough by now, to save asking in vain. A vehicle goes whole."""
        router, relief = self.router, self.shop.price[day] * self.shop.overload()[day]
        there = (task for task in unit if day in self.shop.bookings[task].held and self.problem.movable[task])
        ready = [task for task in there if router.costs.of_leaving(task, router.days(task), day) < relief]
        return unit if ready and self._is_vehicle(unit[0]) else ready

    def _round(self, among: list[int], budget: int) -> None:
        """Give each day that is over to its tasks in turn, until it is not. Rare and large ones are asked first."""
        users, period, labour = self._users(among), self.tasks.gaps.period, self.tasks.labour
        asked = self._clear_backlog(users)
        for day, tasks in users.items():
            over_hours = self.shop.hours_over()[:, day] > 0
            whole_visits = bool(self.shop.bays_over()[day])
            to_blame = (task for task in tasks if whole_visits or over_hours[0] or over_hours[self.tasks.crew[task]])
            units = self._units((task for task in to_blame if task not in asked), whole_visits)
            # The added hour keeps tasks without any labour in the draw.
            ease = [(period[unit].min() * (labour[unit].sum() + 1)) * self.chance.random() for unit in units]
            for place in np.argsort(ease)[::-1][: TUNING.asked_on_a_day]:
                if not self.shop.overload()[day] or self.router.work > budget:
                    break
                if ready := self._ready_to_leave(units[place], day):
                    self._reroute(ready)
                    asked.update(ready)

    def _raise_prices(self, carefully: bool) -> None:
        over = self.shop.overload() > 0
        rise = np.where(over, TUNING.rise, TUNING.general_rise) ** (TUNING.careful_pace if carefully else 1)
        self.shop.price = np.minimum(self.shop.price * rise, TUNING.highest_price)
        if carefully:
            self.shop.toll += TUNING.toll * over

    def _negotiate(self, among: list[int], budget: int, carefully: bool = False) -> float:
        """Raise prices until no day is over or nothing is gained, and go back to the least overload that was seen."""
        best, idle, begun = self.router.save(among), 0, self.router.work
        least = mark = float(self.shop.overload().sum())
        while least and idle < TUNING.patience and self.router.work < budget:
            announce("Fitting the work into the workshop", (self.router.work - begun) / (budget - begun))
            self._round(among, budget)
            self._raise_prices(carefully)
            if (overload := float(self.shop.overload().sum())) < least:
                best, least = self.router.save(among), overload
            mark, idle = (least, 0) if least < _PROGRESS * mark else (mark, idle + 1)
        self.router.restore(best)
        return least

    def _repack(self, among: list[int]) -> None:
        """Empty the workshop and fill it again, roughly the heaviest asset first, as one packs a bin."""
        units = list(filter(None, map(self.router.family, self._units(among))))
        load = self.tasks.labour / self.tasks.gaps.period
        units.sort(key=lambda unit: -load[unit].sum() * self.chance.uniform(1 - _SHUFFLE, 1 + _SHUFFLE))
        self.shop.price[:], self.shop.toll[:] = TUNING.packing_price, 0
        self._refill(units)

    def _try_carefully(self, among: list[int], services: int) -> None:
        """Start again with stiff gaps, tolls and slow prices, and keep the result if it has less overload."""
        router, best, least = self.router, self.router.save(among), float(self.shop.overload().sum())
        budget = router.work + min(TUNING.careful_work, TUNING.careful_work_per_service * services)
        for attempt in range(TUNING.careful_attempts):
            router.costs.stiffen(attempt % 2 == 0)  # every other attempt may dodge round what the last one left
            if attempt % TUNING.attempts_per_packing == 0:
                self._repack(among)
            self.shop.price[:] = TUNING.first_price
            if (overload := self._negotiate(among, budget, carefully=True)) < least:
                best, least = router.save(among), overload
                self.lost.update(dict.fromkeys(among, np.inf))
            if not overload or router.work >= budget:
                break
        router.costs.stiffen(False)
        self.shop.toll[:] = 0
        router.restore(best)

    def fit(self, among: list[int]) -> None:
        """Move these tasks until no day is over, or else to the least overload that was seen."""
        if not self.shop.overload().any():
            return
        self.shop.price[self.shop.overload() > 0] = TUNING.first_price
        services = sum(len(self.router.dates[task]) for task in among)
        self._negotiate(among, self.router.work + TUNING.work + TUNING.work_per_service * services)
        if 0 < np.count_nonzero(self.shop.overload()) <= TUNING.near_miss * self.shop.size:
            self._try_carefully(among, services)
        self.shed(among)

    def shed(self, among: list[int]) -> None:
        """Move these tasks off any days that are still over, without overloading others, then undo needless moves."""
        self.shop.price[:], budget = TUNING.highest_price, self.router.work + TUNING.work
        if self.shop.overload().any():
            self._round(among, budget)
        units = self._units(task for task, lost in self.lost.items() if lost > TUNING.worth_polishing)
        for _ in range(TUNING.polishing_rounds):
            units = [unit for unit in units if self.router.work < budget and self._reroute(unit)]
