"""A group's unavailability by simulation, from one visit to the end of the next.

Groups fail too rarely to wait for, so failures are made likelier, and each cycle is weighted by how much.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.audit.simulation.unit import PRECISION, SimulatedUnit
from planner.common.arrays import Floats, Ints, Mask

_EVENTS_A_BATCH, _MOST_BATCHES, _MOST_FAILURES = 150_000, 40, 100

Outage = tuple[Ints, Floats, Floats]
"""Lanes, beginnings and ends."""


def _overlaps(keys: Ints, begin: Floats, end: Floats, depth: int) -> Outage:
    """Return for each key the stretches of time in which at least ``depth`` of its outages overlap."""
    keys, time, step = np.tile(keys, 2), np.append(begin, end), np.repeat([1, -1], len(keys))
    # Complex numbers sort by their real part first, and in half the time that ``lexsort`` takes.
    order = np.argsort(keys + 1j * time, kind="stable")
    deep = np.flatnonzero(np.cumsum(step[order]) >= depth)
    return keys[order[deep]], time[order[deep]], time[order[deep + 1]]


@dataclass(frozen=True)
class SimulatedGroup:
    unit: SimulatedUnit
    units: int
    needed: int
    common_cause: float

    def _failures(
        self, rng: np.random.Generator, lanes: int, share: float, forced: float
    ) -> tuple[Floats, list[tuple[Ints, Floats, Mask]]]:
        """Draw the failures that this share of the hazard causes in each lane, which is one simulated cycle.

        Return each lane's weight, and then its failures in turn, with whether each one shows at once.
        """
        unit = self.unit
        ages, hazards = unit.hazards()
        # Where repairs renew, the share is one of the failures of a whole life. They are played, and some are kept.
        kept = share if unit.self_detection == 1 and not unit.keeps_age and share else 1.0
        hazards = share / kept * hazards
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
            inside, shows = time < unit.period, rng.random(len(going)) < unit.self_detection
            # Rare failures are made likelier, and the weight corrects for that. So 0.3 affects only the precision.
            counts = rng.random(len(going)) < (likelier := max(kept, 0.3))
            weight[going[inside]] *= np.where(counts, kept / likelier, (1 - kept) / max(1 - likelier, 1e-300))[inside]
            found.append((going[inside & counts], time[inside & counts], shows[inside & counts]))
            going, time, mark, born = going[(on := inside & shows)], time[on], mark[on], born[on]
            mark, born = (mark, born) if unit.keeps_age else (np.zeros(len(going)), time)
            mark, born = mark + rng.standard_exponential(len(going)), born + unit.repair_time + unit.alarm_check_time
        return weight, found

    def _hours_down(self, rng: np.random.Generator, lanes: int) -> Floats:
        unit, fatal, every = self.unit, self.units - self.needed + 1, np.arange(lanes)
        # The shares 0.15, 0.3 and 0.8 only say how much likelier rare failures are made. The weights undo them.
        weight, together = self._failures(rng, lanes, self.common_cause, 0.15)
        outages: list[Outage] = []
        for place in range(self.units):
            factor, own = self._failures(
                rng, lanes, 1 - self.common_cause, min(fatal / self.units, 0.8) if fatal > 1 else 0.3 / self.units
            )
            weight, fresh = weight * factor, place * unit.stop
            serviced = fresh + unit.period + unit.stop
            for lane, time, shows, lag in [(*each, fresh) for each in own] + [(*each, 0.0) for each in together]:
                repaired = np.where(shows, lag + time + unit.alarm_check_time, serviced) + unit.repair_time
                outages.append((lane * self.units + place, lag + time, repaired))
            # The visit before counts only where it meets a new failure.
            for end in (serviced, fresh)[: 1 + (fatal > 1)]:
                outages.append((every * self.units + place, np.full(lanes, end - unit.stop), np.full(lanes, end)))
        keys, begin, end_of = (np.concatenate(column) for column in zip(*outages, strict=True))
        keys, begin, end_of = _overlaps(keys, begin, end_of, 1)
        keys, begin, end_of = _overlaps(keys // self.units, begin, end_of, fatal)
        return np.asarray(weight * np.bincount(keys, end_of - begin, lanes))

    def unavailability(self, rng: np.random.Generator) -> tuple[float, float]:
        """Return the group's unavailability and the half-width of its 95% interval; NaN if it fails too often."""
        unit, shape = self.unit, np.asarray(self.unit.shape)
        failures = -float(unit.law.log_survival(np.asarray(unit.period / unit.scale), shape))
        failures = failures if unit.keeps_age else min(failures, unit.period / unit.scale / float(unit.law.mean(shape)))
        if failures > _MOST_FAILURES:
            return math.nan, math.nan
        hours, lanes = np.empty(0), int(_EVENTS_A_BATCH / self.units / (2 + failures)) + 10
        for _ in range(_MOST_BATCHES):
            hours = np.append(hours, self._hours_down(rng, lanes))
            if (margin := 1.96 * hours.std() / math.sqrt(len(hours))) < PRECISION * hours.mean():
                break
        return float(hours.mean()) / unit.spacing, float(margin) / unit.spacing
