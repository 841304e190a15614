"""One unit's availability on a calendar that does not move after a repair, by simulation.

The formulas restart the service clock at every repair. Here visits keep their places, one period and one stop
apart. A visit that falls during a repair is made as soon as the repair ends.
"""

import hashlib
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.common.arrays import Array, Floats, Ints, Mask
from planner.reliability.laws import Law
from planner.reliability.models.base import Process

PRECISION = 0.01
"""The half-width of the 95% interval that is aimed at, as a share of the downtime."""

_Z_95 = 1.96
_MOST_LIVES = 30_000_000
_MOST_LIVES_PER_PERIOD = 300
_MOST_PERIODS_DOWN = 60
_LANES = (400, 30_000)


class _Luck(NamedTuple):
    """This is what chance has in store for one life in each lane."""

    life: Floats
    alarm: Floats
    """The hours until a false alarm."""
    signalled: Mask
    misses: Array
    rejected: Mask

    def of(self, lanes: Ints) -> "_Luck":
        return _Luck._make(draws[lanes] for draws in self)


def _count_life(state: Floats, life: tuple[Floats, Floats, Floats], begin: float) -> None:
    """Move each lane on by one life. The rows of ``state`` are its time, its next visit, its hours down and in all."""
    (later, due, down), counted = life, state[0] >= begin
    state[2] += down * counted
    state[3] += (later - state[0]) * counted
    state[0], state[1] = later, due


@dataclass(frozen=True)
class SimulatedUnit:
    """A simulated unit is one asset's ``Process`` together with its planned period."""

    law: Law
    scale: float
    shape: float
    period: float
    stop: float
    repair_time: float
    self_detection: float
    check_time: float
    false_alarm_rate: float
    alarm_check_time: float
    false_reject: float
    missed_failure: float
    service_down_share: float
    repair_down_share: float
    keeps_age: float

    @classmethod
    def of(cls, process: Process, period: float) -> "SimulatedUnit":
        life = process.life
        return cls(life.law, *(float(np.ravel(value)[0]) for value in (life.scale, life.shape, period, *process[1:])))

    @property
    def spacing(self) -> float:
        return self.period + self.stop

    def hazards(self) -> tuple[Floats, Floats]:
        """Return a grid of ages up to the period, and the hazard that has built up by each."""
        ages = self.period * np.append(0.0, np.geomspace(1e-9, 1.0, 4000))
        return ages, np.append(0.0, -self.law.log_survival(ages[1:] / self.scale, np.asarray(self.shape)))

    def _visit_after(self, moment: Floats) -> Floats:
        return np.asarray((np.floor((moment - self.period) / self.spacing + 1e-9) + 1) * self.spacing + self.period)

    def _chance(self, rng: np.random.Generator, share: float, size: int) -> np.ndarray:
        return rng.random(size) < share if 0 < share < 1 else np.full(size, share >= 1)

    def _without_renewal(self, rng: np.random.Generator, now: Floats, due: Floats) -> tuple[Floats, Floats, Floats]:
        """Play each lane from one service to the end of the next, for an asset that repairs do not renew.

        Failures come at the ages at which the hazard passes random marks. The result is as for ``live``.
        """
        ages, hazards = self.hazards()
        marks, down, free, going = np.zeros(len(now)), np.zeros(len(now)), now.copy(), np.arange(len(now))
        while len(going):
            marks[going] += rng.standard_exponential(len(going))
            failure = now[going] + down[going] + np.interp(marks[going], hazards, ages, right=np.inf)
            going, failure = going[failure < due[going]], failure[failure < due[going]]
            down[going] += self.repair_time
            free[going] = failure + self.repair_time
        serviced = np.maximum(due, free)
        return serviced + self.stop, self._visit_after(serviced), down + self.stop

    def live(self, rng: np.random.Generator, now: Floats, due: Floats) -> tuple[Floats, Floats, Floats]:
        """Play one life in each lane, and return its end, the visit that is then next, and its hours down."""
        if self.keeps_age:
            return self._without_renewal(rng, now, due)
        return self._play(self._draw(rng, len(now)), now, due)

    def _draw(self, rng: np.random.Generator, size: int) -> _Luck:
        life, rate = self.scale * self.law.sample(rng, self.shape, size), self.false_alarm_rate
        alarm = rng.standard_exponential(size) / rate if rate else np.broadcast_to(np.inf, size)
        signalled = self._chance(rng, self.self_detection, size)
        misses = rng.geometric(1 - self.missed_failure, size) - 1 if self.missed_failure else np.zeros(size, np.int8)
        return _Luck(life, alarm, signalled, misses, self._chance(rng, self.false_reject, size))

    def _play(self, luck: _Luck, now: Floats, due: Floats) -> tuple[Floats, Floats, Floats]:
        life, alarm, signalled, misses, rejected = luck
        visit = np.maximum(due, now)
        stopped = np.minimum(now + np.minimum(life, alarm), visit)
        reached = stopped >= visit
        failed = ~reached & (life <= alarm)
        waits = failed & (misses + ~signalled > 0)
        found = np.where(waits, due + (misses - 1 + ~signalled) * self.spacing, stopped) if waits.any() else stopped
        work = np.array([self.alarm_check_time, self.stop, self.check_time]).take(reached + waits * np.uint8(2))
        repair = self.repair_time * (failed | rejected)
        down = found - stopped + work * self.service_down_share + repair * self.repair_down_share
        return found + work + repair, np.where(reached | waits, self._visit_after(found), due), down

    def _run_in_step(self, rng: np.random.Generator, lanes: int, begin: float, end: float) -> Floats:
        """Play the first lives, and return each lane's state once one has ended or half have met with an event.

        Lanes in which nothing has happened yet are all alike, so the first column of the state stands for them all.
        Where failures are rare, which makes for the longest runs, that leaves little more to do than the drawing.
        """
        state = np.array([[0.0], [self.period], [0.0], [0.0]])
        column, apart = np.zeros(lanes, dtype=np.int32), np.empty(0, dtype=np.int64)
        while not self.keeps_age and 2 * len(apart) < lanes and state[0].max() < end:
            luck, (now, due) = self._draw(rng, lanes), state[:2, 0]
            first_event = np.minimum(luck.life, luck.alarm) if self.false_alarm_rate else luck.life
            eventful = np.flatnonzero((now + first_event < max(due, now)) | luck.rejected)
            leaving = eventful[column[eventful] == 0]
            column[leaving] = state.shape[1] + np.arange(len(leaving))
            state, apart = np.hstack([state, state[:, :1].repeat(len(leaving), axis=1)]), np.append(apart, leaving)
            _count_life(state, self._play(luck.of(np.append(column.argmin(), apart)), state[0], state[1]), begin)
        return state.take(column, axis=1)

    def run(self, rng: np.random.Generator, lanes: int, warm_up: int, measured: int) -> Floats:
        """Return each lane's hours down and hours in all, over the lives that start in the measured periods."""
        begin, end = (count * self.spacing + self.period / 2 for count in (warm_up, warm_up + measured))
        state, finished = self._run_in_step(rng, lanes, begin, end), []
        while True:
            if not (going := state[0] < end).all():
                finished.append(state[2:].compress(~going, axis=1))
                state = state.compress(going, axis=1)
            if not state.size:
                return np.hstack(finished)
            _count_life(state, self.live(rng, state[0], state[1]), begin)

    def unavailability(self, seed: int, expected: float) -> tuple[float, float]:
        """Return the simulated unavailability and the half-width of its 95% interval.

        ``expected`` is the formula's figure, which is used only to size the run.
        """
        shape = np.asarray(self.shape)
        lives = 1 + self.period * (1 / (self.scale * float(self.law.mean(shape))) + self.false_alarm_rate)
        if self.keeps_age:
            lives = 1 - float(self.law.log_survival(np.asarray(self.period / self.scale), shape))
        misses = self.missed_failure / (1 - self.missed_failure)
        periods_down = max(self.repair_time, self.alarm_check_time) / self.spacing + misses
        if lives > _MOST_LIVES_PER_PERIOD or periods_down > _MOST_PERIODS_DOWN:
            return math.nan, math.nan
        # The same figures give the same stream, whatever the asset's row.
        figures = repr([self.law.name, *(f"{value:.9g}" for value in list(vars(self).values())[1:-1])])
        rng = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(figures.encode()).digest()[:8])])
        warm_up = math.ceil(3 + 3 * periods_down + 3 * misses)
        measured = 6 * warm_up
        most = max(int(_MOST_LIVES / (lives * (warm_up + measured))), _LANES[0])
        # A short run can miss rare failures and look precise, so its least length comes from their expected weight.
        with np.errstate(over="ignore"):
            risk = float(self.law.tails(np.asarray(self.period / self.scale), shape)[0])
        loss = self.repair_time * self.repair_down_share + self.period * ((1 - self.self_detection) / 2 + misses)
        spread = risk * (1 - risk) * (loss / max(expected * self.spacing, 1e-100)) ** 2
        wanted = min((_Z_95 / PRECISION) ** 2 * spread / measured / 2, most)
        totals, lanes = np.empty((2, most + _LANES[1])), 0  # only the part that is filled takes memory
        while True:
            batch = int(np.clip(wanted - lanes, *_LANES))
            totals[:, lanes : lanes + batch] = self.run(rng, batch, warm_up, measured)
            lanes += batch
            down, hours = totals[:, :lanes]
            estimate = down.sum() / hours.sum()
            margin = _Z_95 * (down - estimate * hours).std(ddof=1) / math.sqrt(lanes) / hours.mean()
            if lanes >= most or (lanes >= wanted and margin <= PRECISION * estimate):
                return float(estimate), float(margin)
            wanted = min(max(wanted, 1.1 * lanes * (margin / max(PRECISION * estimate, 1e-300)) ** 2), most)
