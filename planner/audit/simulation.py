"""Availability on a calendar that does not move after a repair, by simulation.

The formulas restart the service clock at every repair. Here visits keep their places, one period and one stop
apart. A visit that falls during a repair is made as soon as the repair ends.
"""

import hashlib
import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from planner.audit.group_simulation import Units
from planner.audit.losses import Losses
from planner.common.arrays import Floats
from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.common.progress import announce
from planner.periods.optima import Optima
from planner.reliability.fleet import Fleet
from planner.reliability.laws import Law
from planner.reliability.models.base import Process

PRECISION = 0.01
"""The half-width of the 95% interval that is aimed at, as a share of the downtime."""

_Z_95 = 1.96
_MOST_LIVES = 30_000_000
_MOST_LIVES_PER_PERIOD = 300
_MOST_PERIODS_DOWN = 60
_LANES = (400, 30_000)
_THREADS = 4


@dataclass(frozen=True)
class Simulated:
    """Availability and its 95% interval; NaN where nothing was simulated."""

    availability: Floats
    low: Floats
    high: Floats
    group: Floats
    """The unavailability of a group."""
    problems: list[Problem]


@dataclass(frozen=True)
class Unit:
    """One asset's ``Process`` and period."""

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
    def of(cls, process: Process, period: float) -> "Unit":
        life = process.life
        return cls(life.law, *(float(np.ravel(value)[0]) for value in (life.scale, life.shape, period, *process[1:])))

    @property
    def spacing(self) -> float:
        return self.period + self.stop

    def _chance(self, rng: np.random.Generator, share: float, size: int) -> np.ndarray:
        return rng.random(size) < share if 0 < share < 1 else np.full(size, share >= 1)

    def _without_renewal(self, rng: np.random.Generator, now: Floats, due: Floats) -> tuple[Floats, Floats, Floats]:
        """From one service to the end of the next. Failures are the ages at which the hazard passes random marks."""
        ages = self.period * np.append(0.0, np.geomspace(1e-9, 1.0, 4000))
        hazards = np.append(0.0, -self.law.log_survival(ages[1:] / self.scale, np.asarray(self.shape)))
        marks, down, free, going = np.zeros(len(now)), np.zeros(len(now)), now.copy(), np.arange(len(now))
        while len(going):
            marks[going] += rng.standard_exponential(len(going))
            failure = now[going] + down[going] + np.interp(marks[going], hazards, ages, right=np.inf)
            going, failure = going[failure < due[going]], failure[failure < due[going]]
            down[going] += self.repair_time
            free[going] = failure + self.repair_time
        served = np.maximum(due, free)
        following = (np.floor((served - self.period) / self.spacing + 1e-9) + 1) * self.spacing + self.period
        return served + self.stop, following, down + self.stop

    def live(self, rng: np.random.Generator, now: Floats, due: Floats) -> tuple[Floats, Floats, Floats]:
        """One life in every lane, from as new to as new: its end, the next visit then, and its hours down."""
        if self.keeps_age:
            return self._without_renewal(rng, now, due)
        size, spacing = len(now), self.spacing
        life = self.scale * self.law.sample(rng, self.shape, size)
        alarm = rng.standard_exponential(size) / self.false_alarm_rate if self.false_alarm_rate else np.inf
        visit = np.maximum(due, now)
        stopped = np.minimum(now + np.minimum(life, alarm), visit)
        reached = stopped >= visit
        failed = ~reached & (life <= alarm)
        signalled = self._chance(rng, self.self_detection, size)
        misses = rng.geometric(1 - self.missed_failure, size) - 1 if self.missed_failure else 0
        waits = failed & (misses + ~signalled > 0)
        found = np.where(waits, due + (misses - 1 + ~signalled) * spacing, stopped) if waits.any() else stopped
        work = np.array([self.alarm_check_time, self.stop, self.check_time]).take(reached + waits * np.uint8(2))
        repair = self.repair_time * (failed | self._chance(rng, self.false_reject, size))
        following = (np.floor((found - self.period) / spacing + 1e-9) + 1) * spacing + self.period
        down = found - stopped + work * self.service_down_share + repair * self.repair_down_share
        return found + work + repair, np.where(reached | waits, following, due), down

    def run(self, rng: np.random.Generator, lanes: int, warm_up: int, measured: int) -> Floats:
        """Hours down and hours in all, for each lane, over the lives that start in the measured periods."""
        begin, end = (count * self.spacing + self.period / 2 for count in (warm_up, warm_up + measured))
        now, due, totals = np.zeros(lanes), np.full(lanes, self.period), np.zeros((2, lanes))
        finished = []
        while len(now):
            later, due, down = self.live(rng, now, due)
            counted = now >= begin
            totals[0] += down * counted
            totals[1] += (later - now) * counted
            now, going = later, later < end
            if not going.all():
                finished.append(totals[:, ~going])
                now, due, totals = now[going], due[going], totals[:, going]
        return np.hstack(finished)

    def unavailability(self, seed: int, expected: float) -> tuple[float, float]:
        """The estimate and the half-width of its interval. ``expected`` is the formula's, used only to size the run."""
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
        totals = np.empty((2, 0))
        while True:
            batch = int(np.clip(wanted - totals.shape[1], *_LANES))
            totals = np.hstack([totals, self.run(rng, batch, warm_up, measured)])
            lanes, (down, hours) = totals.shape[1], totals
            estimate = down.sum() / hours.sum()
            margin = _Z_95 * (down - estimate * hours).std(ddof=1) / math.sqrt(lanes) / hours.mean()
            if lanes >= most or (lanes >= wanted and margin <= PRECISION * estimate):
                return float(estimate), float(margin)
            wanted = min(max(wanted, 1.1 * lanes * (margin / max(PRECISION * estimate, 1e-300)) ** 2), most)


def _trouble(estimate: float, margin: float) -> str:
    if math.isnan(estimate):
        return "was not simulated: it fails hundreds of times in a period, or stays down for scores of periods"
    return f"fails so rarely that its simulated downtime is good only to ±{margin / estimate:.0%}"


def _units(fleet: Fleet, row: int, unit: Unit) -> Units:
    equipment, shared = (
        fleet.equipment,
        {name: value for name, value in vars(unit).items() if name in Units.__annotations__},
    )
    common = float(np.nan_to_num(equipment.parameters["common_cause"][row]))
    return Units(**shared, units=int(equipment.quantity[row]), needed=int(equipment.needed[row]), common_cause=common)


def simulate(optima: Optima, losses: Losses) -> Simulated:
    fleet, seed = optima.fleet, optima.settings.seed
    rows = np.flatnonzero(optima.scheduled & ~np.isnan(losses.availability) & optima.settings.simulate)
    units = [Unit.of(fleet.model(row).process(), losses.period[row[0]]) for row in rows[:, None]]
    expected = dict(zip(units, (1 - losses.availability[rows]).tolist(), strict=True))
    found: dict[Unit, tuple[float, float]] = {}
    # numpy frees the interpreter while it works, and every unit has its own stream, so threads change no result.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _THREADS)) as pool:
        results = pool.map(lambda unit: unit.unavailability(seed, expected[unit]), expected)
        try:
            for unit, result in zip(expected, results, strict=True):
                found[unit] = result
                announce("Simulating the calendar", len(found) / len(expected))
        finally:
            pool.shutdown(cancel_futures=True)
    estimate, margin = np.full((2, fleet.size), np.nan)
    estimate[rows], margin[rows] = np.reshape([found[unit] for unit in units], (-1, 2)).T
    problems = []
    for row in rows[~(margin[rows] <= 2 * PRECISION * estimate[rows])].tolist():
        message = f"{quoted(optima.assets.who.labels[row])} {_trouble(estimate[row], margin[row])}."
        problems.append(optima.assets.who.problem(row, "warning", message, None, "simulation"))
    group = np.full(fleet.size, np.nan)
    played: dict[Units, tuple[float, float]] = {}
    for row, unit in ((row, unit) for row, unit in zip(rows.tolist(), units, strict=True) if fleet.grouped[row]):
        announce("Simulating the groups")
        if (some := _units(fleet, row, unit)) not in played:
            played[some] = some.unavailability(np.random.default_rng(seed))
        group[row], spread = played[some]
        if not spread < 2 * PRECISION * group[row]:
            words = _trouble(group[row], spread) if group[row] else "never failed in the simulation"
            message = f"The group {quoted(optima.assets.who.labels[row])} {words}."
            problems.append(optima.assets.who.problem(row, "warning", message, None, "simulation"))
    return Simulated(1 - estimate, 1 - estimate - margin, np.minimum(1 - estimate + margin, 1), group, problems)
