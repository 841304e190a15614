"""Simulates every asset and group of a plan, and warns where the result is not precise."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.simulation.group import SimulatedGroup
from planner.audit.simulation.unit import PRECISION, SimulatedUnit
from planner.common.arrays import Floats
from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.common.progress import announce
from planner.periods.optima import Optima
from planner.reliability.fleet import Fleet

_THREADS = 4


@dataclass(frozen=True)
class Simulated:
    """This holds each row's simulated availability and its 95% interval, or NaN where nothing was simulated."""

    availability: Floats
    low: Floats
    high: Floats
    group: Floats
    """The unavailability of a group."""
    problems: list[Problem]


def _trouble(estimate: float, margin: float) -> str:
    if math.isnan(estimate):
        return "was not simulated: it fails hundreds of times in a period, or stays down for scores of periods"
    return f"fails so rarely that its simulated downtime is good only to ±{margin / estimate:.0%}"


def _units(fleet: Fleet, row: int, unit: SimulatedUnit) -> SimulatedGroup:
    equipment = fleet.equipment
    common = float(np.nan_to_num(equipment.parameters["common_cause"][row]))
    return SimulatedGroup(unit, int(equipment.quantity[row]), int(equipment.needed[row]), common)


def simulate(optima: Optima, losses: Losses) -> Simulated:
    fleet, seed = optima.fleet, optima.settings.seed
    rows = np.flatnonzero(optima.scheduled & ~np.isnan(losses.availability) & optima.settings.simulate)
    units = [SimulatedUnit.of(fleet.model(row).process(), losses.period[row[0]]) for row in rows[:, None]]
    expected = dict(zip(units, (1 - losses.availability[rows]).tolist(), strict=True))
    found: dict[SimulatedUnit, tuple[float, float]] = {}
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
    played: dict[SimulatedGroup, tuple[float, float]] = {}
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
