"""The unavailability Q of a group of units, of which some must work. docs/models.md derives it."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import special

from planner.common.arrays import Floats, Ints, Rows
from planner.reliability.burden import Burden
from planner.reliability.models.base import Model
from planner.reliability.renewal import REACH, later_failures

MOST_UNITS = 200  # far above any standby or voting group; a larger quantity is a count of like parts
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_SCORES = np.array([-2.0, -1.0, 0.0, 1.0, 2.2, 5.0, 8.5])
_SURVEY = np.array([-5.0, -3.5, -2.3, -1.2, 0.0, 1.5])
_NUDGE = 1e-7  # the share by which a period is lengthened to find a slope by a forward difference


def at_least(down: int, units: int, chance: Floats) -> Floats:
    """Return the chance that at least ``down`` units are down. All terms are positive, so a small sum is precise."""
    if not 0 < down <= units:
        return np.full_like(chance, down <= 0)
    if units > 12:
        return np.asarray(special.betainc(down, units - down + 1, chance))
    total, sound = np.full_like(chance, math.comb(units - 1, down - 1)), 1 - chance
    for before in range(units - down - 1, -1, -1):  # sound units that come before the last one down
        total = total * sound + math.comb(down - 1 + before, before)
    for _ in range(down):
        total *= chance
    return total


class Group:
    """This is a batch of groups with the same model, law and numbers of units."""

    def __init__(self, model: Model) -> None:
        assets, process = model.assets, model.process()
        self.life, self.common, self.keeps_age = process.life, assets["common_cause"], bool(process.keeps_age)
        self.units, self.needed = int(assets["quantity"][0]), int(assets["needed"][0])
        self.fatal = self.units - self.needed + 1
        self.stop, self.repair, self.shown, alarm = (
            np.broadcast_to(value, self.common.shape)
            for value in (process.stop, process.repair_time, process.self_detection, process.alarm_check_time)
        )
        self.evident, self.outage = model.hidden_failures is False, self.repair + alarm
        self.steady = self.life.law.name == "exponential"
        marks = self.life.landmarks(_SCORES[[2, 4, 5, 6]] if self.steady else _SCORES)
        if self.evident and not self.steady:
            marks = np.sort(np.vstack([marks, np.outer([2.0, 4.0, REACH], self.life.mean)]), axis=0)
        self._edges = np.vstack([np.zeros_like(self.common), marks])

    def _hazard(self, time: Floats, rows: Ints) -> Floats:
        life = self.life[rows]
        return (
            time / life.scale
            if self.steady
            else -life.law.log_survival(np.maximum(time / life.scale, 1e-300), life.shape)
        )

    def _in_repair(self, time: Floats, rows: Ints) -> Floats:
        """Return the chance that a unit is down for a failure that showed: about the outage times the failure rate."""
        if not (self.steady or self.evident):
            return np.zeros_like(time)
        life, outage = self.life[rows], self.outage[rows]
        if self.steady:
            share = self.shown[rows] * outage / life.scale
            return np.broadcast_to(share / (1 + share), time.shape)
        # Far out, a window as short as a repair would be lost in rounding.
        half = np.maximum(outage / 2, 1e-6 * time)
        early, late = (self._hazard(np.maximum(time + side, 0), rows) for side in (-half, half))
        stretch = outage / np.maximum(2 * half, 1e-300)
        if self.keeps_age:
            failures = np.minimum((late - early) * stretch, 1e15) + 1e15 * (late > 1e300)
            return np.asarray(failures / (1 + failures))
        first = -np.exp(-early) * np.expm1(early - late) * stretch
        return np.asarray(np.minimum(first + later_failures(life, time) * outage / (life.mean + outage), 1))

    def _chances(self, time: Floats, rows: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the chances that one unit, and that all together, are down unnoticed; then the same under repair."""
        common, repair = self.common[rows], self._in_repair(time, rows)
        if self.evident:
            return np.zeros(1), np.zeros(1), repair * (1 - common), repair * common
        hazard = (self.shown[rows] - 1) * self._hazard(time, rows)
        return -np.expm1(hazard * (1 - common)), -np.expm1(hazard * common), repair * (1 - common), repair * common

    def _down(self, time: Floats, rows: Ints) -> Floats:
        own, together, repair, all_in_repair = self._chances(time, rows)
        together = together + (1 - together) * all_in_repair
        return together + (1 - together) * at_least(self.fatal, self.units, own + (1 - own) * repair)

    def _integral(self, low: Floats, high: Floats, rows: Ints) -> Floats:
        half = (high - low) / 2
        return np.asarray(half * (_WEIGHTS @ self._down(low + half * (1 + _NODES[:, None]), rows)))

    @cached_property
    def _up_to_edges(self) -> Floats:
        every = np.arange(len(self.common))
        return np.cumsum(
            [np.zeros(len(every)), *(self._integral(*pair, every) for pair in pairwise(self._edges))], axis=0
        )

    def _between_visits(self, period: Floats, rows: Ints) -> Floats:
        edge = np.maximum((self._edges[:, rows] < period).sum(axis=0) - 1, 0)
        return np.asarray(self._up_to_edges[edge, rows] + self._integral(self._edges[edge, rows], period, rows))

    def _at_a_visit(self, period: Floats, rows: Ints) -> Floats:
        """Return the hours down while the units are serviced in turn, and until enough failed ones are repaired."""
        units, fatal, stop, repair = self.units, self.fatal, self.stop[rows], self.repair[rows]
        own, together, in_repair, _ = self._chances(period + stop, rows)
        hours = np.zeros(len(rows))
        if self.evident:
            fresh = self._in_repair(np.zeros(len(rows)), rows) * (1 - self.common[rows])
            for serviced in range(units):
                waited = (serviced / 2 + 1) * stop / np.maximum(repair, 1e-300)
                after = in_repair * np.maximum(1 - waited, 0) + fresh * np.minimum(
                    waited * serviced / (serviced + 2), 1
                )
                hours += stop * at_least(
                    fatal - 1, units - 1, in_repair + (after - in_repair) * serviced / max(units - 1, 1)
                )
            return hours
        for back in range(units):  # the units that are sure to be back at work
            begin, end = (back * stop + repair) * (back > 0), (back + 1) * stop + repair
            serving = np.clip(units * stop, begin, end) - begin
            hours += serving * at_least(fatal - 1, units - back - 1, own + (1 - own) * in_repair)
            hours += (end - begin - serving) * at_least(fatal, units - back, own)
        return np.asarray(together * (self.needed * stop + repair) + (1 - together) * hours)

    def share(self, period: Floats, rows: Ints, visit: Floats | None = None) -> Floats:
        hours = self._between_visits(period, rows) + (self._at_a_visit(period, rows) if visit is None else visit)
        return np.asarray(np.minimum(hours / (period + self.stop[rows]), 1))

    def odds(self, period: Floats, rows: Rows, with_slope: bool = False) -> tuple[Floats, Floats]:
        """Return the odds Q/(1 − Q) that the group is down and, if asked for, their slope against ln(period)."""
        rows = np.arange(len(self.common))[rows]
        share = self.share(period, rows, visit := self._at_a_visit(period, rows))
        up, slope = np.maximum(1 - share, 1e-12), np.zeros(len(rows))
        if with_slope:
            rise = (self._at_a_visit(period * (1 + _NUDGE), rows) - visit) / _NUDGE
            slope = (period * (self._down(period, rows) - share) + rise) / (period + self.stop[rows]) / up**2
        return share / up, np.where(up > 1e-9, slope, share / up)


class GroupBurden(Burden):
    """This is a unit's burden in a group. Lost production is charged on the group's downtime, shared by its units.

    The criterion 'group' is the group's own down/up.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model, charge_downtime=False)
        self.group, self.closed_form = Group(model), False
        self._price = model.assets["downtime_cost_rate"] / self.group.units

    def grid(self, criterion: str) -> Floats:
        return self.group.life.landmarks(_SURVEY) if criterion == "group" else super().grid(criterion)

    def figures(self, period: Floats, rows: Rows) -> tuple[Floats, Floats]:
        down, cost = super().figures(period, rows)
        if self._price.any():
            cost = cost + self._price[rows] * self.group.odds(np.exp(self.log_period(period, rows)), rows)[0]
        return down, cost

    def _judged(self, criterion: str, log_period: Floats, rows: Rows, with_slope: bool) -> tuple[Floats, Floats]:
        own, slope = (
            (np.zeros(1), np.zeros(1)) if criterion == "group" else super().value_and_slope(criterion, log_period, rows)
        )
        if criterion == "availability" or (criterion == "cost" and not self._price.any()):
            return own, slope
        price, (odds, rise) = (
            1.0 if criterion == "group" else self._price[rows],
            self.group.odds(np.exp(log_period), rows, with_slope),
        )
        total = own + price * odds
        return total, (own * slope + price * rise) / np.maximum(total, 1e-300)

    def value(self, criterion: str, log_period: Floats, rows: Rows) -> Floats:
        return self._judged(criterion, log_period, rows, with_slope=False)[0]

    def value_and_slope(self, criterion: str, log_period: Floats, rows: Rows) -> tuple[Floats, Floats]:
        return self._judged(criterion, log_period, rows, with_slope=True)
