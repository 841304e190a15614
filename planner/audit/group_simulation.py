"""A group's unavailability by simulation, from one visit to the end of the next.

Groups fail too rarely to wait for, so failures are made likelier, and each cycle is weighted by how much.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats, Ints, Mask
from planner.reliability.laws import Law

_EVENTS_A_BATCH, _MOST_BATCHES, _MOST_FAILURES = 150_000, 40, 100
_PRECISION = 0.01

Outage = tuple[Ints, Floats, Floats]
"""Lanes, beginnings and ends."""


def _covered(keys: Ints, begin: Floats, end: Floats, depth: int) -> Outage:
    """For each key, the stretches that at least ``depth`` of its own cover."""
    keys, time, step = np.tile(keys, 2), np.append(begin, end), np.repeat([1, -1], len(keys))
    order = np.lexsort((time, keys))
    deep = np.flatnonzero(np.cumsum(step[order]) >= depth)
    return keys[order[deep]], time[order[deep]], time[order[deep + 1]]


@dataclass(frozen=True)
class Units:
    law: Law
    scale: float
    shape: float
    period: float
    stop: float
    repair_time: float
    alarm_check_time: float
    self_detection: float
    keeps_age: bool
    units: int
    needed: int
    common_cause: float

    def _failures(
        self, rng: np.random.Generator, lanes: int, share: float, forced: float
    ) -> tuple[Floats, list[tuple[Ints, Floats, Mask]]]:
        """From this share of the hazard: each lane's weight, then its failures in turn, with whether they show."""
        ages = self.period * np.append(0.0, np.geomspace(1e-9, 1.0, 4000))
        # Where repairs renew, the share is one of the failures of a whole life. They are played, and some are kept.
        kept = share if self.self_detection == 1 and not self.keeps_age and share else 1.0
        hazards = share / kept * np.append(0.0, -self.law.log_survival(ages[1:] / self.scale, np.asarray(self.shape)))
        chance = -math.expm1(-hazards[-1])
        forced = max(chance, forced) * (chance > 0)
        fails = rng.random(lanes) < forced
        weight = np.where(fails, chance / max(forced, 1e-300), (1 - chance) / max(1 - forced, 1e-300))
        found: list[tuple[Ints, Floats, Mask]] = []
        going: Ints = np.flatnonzero(fails)
        mark: Floats = -np.log1p(-chance * rng.random(len(going)))
        born: Floats = np.zeros(len(going))
        while len(going):
            time = born + np.interp(mark, hazards, ages, right=np.inf)
            inside, shows = time < self.period, rng.random(len(going)) < self.self_detection
            counts = rng.random(len(going)) < (likelier := max(kept, 0.3))
            weight[going[inside]] *= np.where(counts, kept / likelier, (1 - kept) / max(1 - likelier, 1e-300))[inside]
            found.append((going[inside & counts], time[inside & counts], shows[inside & counts]))
            going, time, mark, born = going[(on := inside & shows)], time[on], mark[on], born[on]
            mark, born = (mark, born) if self.keeps_age else (np.zeros(len(going)), time)
            mark, born = mark + rng.standard_exponential(len(going)), born + self.repair_time + self.alarm_check_time
        return weight, found

    def _hours_down(self, rng: np.random.Generator, lanes: int) -> Floats:
        fatal, every = self.units - self.needed + 1, np.arange(lanes)
        weight, together = self._failures(rng, lanes, self.common_cause, 0.15)
        outages: list[Outage] = []
        for unit in range(self.units):
            factor, own = self._failures(
                rng, lanes, 1 - self.common_cause, min(fatal / self.units, 0.8) if fatal > 1 else 0.3 / self.units
            )
            weight, fresh = weight * factor, unit * self.stop
            served = fresh + self.period + self.stop
            for lane, time, shows, lag in [(*each, fresh) for each in own] + [(*each, 0.0) for each in together]:
                repaired = np.where(shows, lag + time + self.alarm_check_time, served) + self.repair_time
                outages.append((lane * self.units + unit, lag + time, repaired))
            # The visit before counts only where it meets a new failure.
            for end in (served, fresh)[: 1 + (fatal > 1)]:
                outages.append((every * self.units + unit, np.full(lanes, end - self.stop), np.full(lanes, end)))
        keys, begin, end_of = (np.concatenate(column) for column in zip(*outages, strict=True))
        keys, begin, end_of = _covered(keys, begin, end_of, 1)
        keys, begin, end_of = _covered(keys // self.units, begin, end_of, fatal)
        return np.asarray(weight * np.bincount(keys, end_of - begin, lanes))

    def unavailability(self, rng: np.random.Generator) -> tuple[float, float]:
        """The estimate and the half-width of its 95% interval; NaN if it fails too often to be played."""
        shape = np.asarray(self.shape)
        failures = -float(self.law.log_survival(np.asarray(self.period / self.scale), shape))
        failures = failures if self.keeps_age else min(failures, self.period / self.scale / float(self.law.mean(shape)))
        if failures > _MOST_FAILURES:
            return math.nan, math.nan
        hours, lanes = np.empty(0), int(_EVENTS_A_BATCH / self.units / (2 + failures)) + 10
        for _ in range(_MOST_BATCHES):
            hours = np.append(hours, self._hours_down(rng, lanes))
            if (margin := 1.96 * hours.std() / math.sqrt(len(hours))) < _PRECISION * hours.mean():
                break
        return float(hours.mean()) / (self.period + self.stop), float(margin) / (self.period + self.stop)
