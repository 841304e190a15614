"""Each model against cycles played out event by event from its description in words."""

import numpy as np
import pytest

from tests.oracle import Asset
from tests.support import solve

CYCLES = 400_000
PRICES = {"service_cost": 40, "repair_cost": 300, "service_cost_rate": 9, "repair_cost_rate": 25}
PRICES["downtime_cost_rate"] = 60


def check(row, period, up, down, services, repairs, service_hours, repair_hours, switch_hours=0):
    found = solve(row | PRICES | {"min_period": period, "max_period": period})
    cost = 40 * services + 300 * repairs + 9 * service_hours + 25 * repair_hours + 60 * down
    cost = cost + row.get("switch_cost_rate", 0) * switch_hours
    for spent, formula in ((down, 1 / found.availability - 1), (cost, found.cost_rate)):
        ratio = spent.sum() / up.sum()
        error = (spent - ratio * up).std() / up.mean() / np.sqrt(len(up))
        assert error < 0.01 * ratio
        assert abs(formula - ratio) < 4 * error


@pytest.mark.parametrize(
    ("law", "shape"), [("weibull", 2.5), ("gamma", 3), ("lognormal", 0.6), ("dm", 0.5), ("dn", 0.7)]
)
def test_age(law, shape):
    row = {"model": "age", "law": law, "shape": shape, "mtbf": 300, "service_time": 2, "repair_time": 15, "duty": 0.8}
    life = Asset(row).life.rvs(CYCLES, np.random.default_rng(1))
    failed = life < 220
    check(row, 220, np.minimum(life, 220), np.where(failed, 15, 2), ~failed, failed, 2 * ~failed, 15 * failed)


@pytest.mark.parametrize(("model", "duty"), [("duty-cycle-strict", 0.3), ("duty-cycle", 1.0)])
def test_duty_cycle(model, duty):
    """The asset is switched on for the first part of every hour."""
    rng, period, on, off = np.random.default_rng(2), 200, 1e-3, 1e-4
    row = {"model": model, "failure_rate": on, "standby_failure_rate": off, "duty": duty}
    row |= {"check_time": 2, "repair_time": 6, "retest_time": 1}
    running, resting = rng.exponential(1 / on, CYCLES), rng.exponential(1 / off, CYCLES)
    life = running // duty + running % duty
    if duty < 1:
        life = np.minimum(life, resting // (1 - duty) + duty + resting % (1 - duty))
    # It can also fail while it is on for the tests, or off for the repair.
    failed = (life < period) | (rng.exponential(1 / on, CYCLES) < 3) | (rng.exponential(1 / off, CYCLES) < 6)
    up = np.minimum(life, period)
    check(row, period, up, period - up + 2 + 7 * failed, 1, failed, 2, 7 * failed)


@pytest.mark.parametrize("reserve_law", ["random", "fixed"])
def test_time_reserve(reserve_law):
    rng, period = np.random.default_rng(3), 150
    row = {"model": "time-reserve", "law": "erlang", "mtbf": 200, "repair_time": 6, "service_time": 4}
    row |= {"switch_time": 1, "task_interval": 2, "repair_reserve": 2, "switch_reserve": 0.5, "switch_cost_rate": 10}

    def reserve(mean, size):
        return rng.exponential(mean, size) if reserve_law == "random" else mean

    life = rng.gamma(2, 100, CYCLES)
    failed = life < period
    repair, service = rng.exponential(6, CYCLES) * failed, rng.exponential(4, CYCLES) * ~failed
    late_in_repair = np.maximum(repair - rng.exponential(2, CYCLES) - reserve(2, CYCLES), 0)
    # Every task that arrives during the service interrupts it for one switch.
    cycle_of_task = np.repeat(np.arange(CYCLES), rng.poisson(service / 2))
    switch = rng.exponential(1, len(cycle_of_task))
    switching = np.bincount(cycle_of_task, switch, CYCLES)
    down = late_in_repair + np.bincount(cycle_of_task, np.maximum(switch - reserve(0.5, len(switch)), 0), CYCLES)
    up = np.minimum(life, period) + repair + service + switching - down
    check(row | {"reserve_law": reserve_law}, period, up, down, ~failed, failed, service, repair, switching)


@pytest.mark.parametrize(("law", "shape"), [("dm", 0.5), ("weibull", 0.8)])
def test_inspection(law, shape):
    rng, period = np.random.default_rng(4), 130
    row = {"model": "inspection", "law": law, "shape": shape, "scale": 200, "check_time": 2.5, "service_time": 4}
    row |= {"repair_time": 5, "self_detection": 0.6, "false_alarm_rate": 0.003, "alarm_check_time": 1}
    row |= {"false_reject": 0.1, "missed_failure": 0.15}
    life, alarm = Asset(row).life.rvs(CYCLES, rng), rng.exponential(1 / 0.003, CYCLES)
    up = np.minimum(np.minimum(life, alarm), period)
    failed, reached, signalled = up == life, up == period, rng.random(CYCLES) < 0.6
    misses = (rng.geometric(0.85, CYCLES) - 1) * failed
    repairs = failed | (rng.random(CYCLES) < 0.1)
    service_hours = np.where(reached, 6.5, 1) * ~failed
    repair_hours = failed * np.where(signalled, 1, 2.5) + 2.5 * misses + 5 * repairs
    unnoticed = (failed & ~signalled) * (period - up) + period * misses
    check(row, period, up, service_hours + repair_hours + unnoticed, reached, repairs, service_hours, repair_hours)
