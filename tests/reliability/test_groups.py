"""Groups of units: against published figures, closed forms, and a simulation that shares nothing with the planner."""

import heapq
import random

import mpmath
import numpy as np
import pytest

from tests.support import plan, published, solve

INSTANT = {"hidden_failures": "yes", "check_time": 0, "repair_time": 0}


def at(period, rows, **settings):
    """The rows, each held to exactly this period."""
    held = [row | {"min_period": period, "max_period": period} for row in rows]
    return plan(held, step="none", horizon="1 s", **settings).assets


@pytest.mark.parametrize("name", ["groups_exact", "groups_iec"])
def test_published_unavailabilities(name):
    cases, tolerance = (published(name)[key] for key in ("cases", "tolerance"))
    rows = [INSTANT | {key: case[key] for key in case.keys() - {"period", "unavailability"}} for case in cases]
    assert at(8760, rows).unavailability.tolist() == pytest.approx(
        [case["unavailability"] for case in cases], rel=tolerance
    )


@pytest.mark.parametrize(
    ("needed", "units", "exposure"),
    [(1, 2, 1.7e-6), (1, 4, 1.5e-3), (2, 3, 1e-6), (2, 3, 3), (1, 2, 40), (15, 20, 0.2)],
)
def test_exact_from_certain_failure_down_to_one_in_a_million_million(needed, units, exposure):
    def down(time):
        q = -mpmath.expm1(-exposure * time)
        return sum(
            mpmath.binomial(units, n) * q**n * (1 - q) ** (units - n) for n in range(units - needed + 1, units + 1)
        )

    with mpmath.workdps(40):
        expected = float(mpmath.quad(down, np.linspace(0, 1, 9).tolist()))
    row = INSTANT | {"needed": needed, "quantity": units, "failure_rate": exposure / 1000, "common_cause": 0}
    assert at(1000, [row]).unavailability[0] == pytest.approx(expected, rel=1e-5, abs=0)


def played(row, period, cycles):
    """One long run of events. A unit is down while it has any reason to be."""
    chance, units, stop, repair = random.Random(1), row["quantity"], row["service_time"], row["repair_time"]
    shape, scale, beta = row.get("shape", 1), row["scale"], row["common_cause"]
    shows = {"age": 1, "minimal-repair": 1}.get(row["model"], row.get("self_detection", 0))
    reasons, born, turn, queue = [set() for _ in range(units)], [0.0] * (units + 1), [0] * (units + 1), []

    def draw(source, now):
        """Source number ``units`` is the common cause."""
        turn[source] += 1
        if share := 1 if row["model"] == "age" else beta if source == units else 1 - beta:
            hazard = ((now - born[source]) / scale) ** shape + chance.expovariate(1) / share
            heapq.heappush(queue, (born[source] + scale * hazard ** (1 / shape), "fail", source, turn[source]))

    for source in range(units + 1):
        draw(source, 0.0)
    for unit in range(units):
        heapq.heappush(queue, (period + unit * stop, "begin", unit, 0))
    clock, down, no_reason = 0.0, 0.0, set()
    while clock < cycles * (period + stop):
        now, what, source, tag = heapq.heappop(queue)
        down, clock = down + (now - clock) * (reasons.count(no_reason) < row["needed"]), now
        if what == "fail" and tag == turn[source]:
            seen = chance.random() < shows
            struck = range(units) if source == units else [source]
            if row["model"] == "age" and (chance.random() < beta) != (source == units):  # each source has its share
                struck = []
            for unit in struck:
                reasons[unit].add(now if seen else "hidden")
                if seen:
                    heapq.heappush(queue, (now + repair, "mended", unit, now))
            if seen:
                born[source] = born[source] if row["model"] == "minimal-repair" else now + repair
                draw(source, now + repair)
        elif what == "mended":
            reasons[source].discard(tag)
        elif what == "begin":
            reasons[source].add("served")
            turn[source] += 1
            heapq.heappush(queue, (now + stop * (1 - 1e-9), "end", source, 0))
            heapq.heappush(queue, (now + period + stop, "begin", source, 0))
        elif what == "end":
            if "hidden" in reasons[source]:
                reasons[source].add(now)
                heapq.heappush(queue, (now + repair, "mended", source, now))
            reasons[source] -= {"hidden", "served"}
            for renewed in (source, units)[: 1 + (source == 0)]:
                born[renewed] = now
                draw(renewed, now)
    return down / clock


RUNS = [
    ("duty-cycle", 1, 2, 0.1, {"scale": 4000}, 0.02880738),
    ("duty-cycle-strict", 2, 3, 0, {"scale": 5000}, 0.03564332),
    ("duty-cycle", 2, 2, 0.05, {"scale": 20_000}, 0.05607292),
    ("inspection", 1, 2, 0.05, {"scale": 1600, "shape": 2.5}, 0.01947918),
    ("inspection", 2, 3, 0.1, {"scale": 1200, "self_detection": 0.9}, 0.01574617),
    ("age", 1, 2, 0, {"scale": 1000, "shape": 2.5}, 0.0004267078),
    ("age", 2, 3, 0.1, {"scale": 1400, "shape": 3}, 0.001034789),
    ("age", 2, 3, 0, {"scale": 500, "shape": 1.8}, 0.005041382),
    ("age", 1, 2, 0, {"scale": 600}, 0.001277256),
    ("minimal-repair", 2, 4, 0.02, {"scale": 700, "shape": 2}, 0.001331514),
]
"""Each ends with what ``played`` gives for it. That takes over a second, and does not depend on the planner.

``python -m tests.reliability.test_groups`` prints the figures.
"""


def group_row(model, needed, units, common, own):
    row = {"model": model, "needed": needed, "quantity": units, "common_cause": common}
    return row | {"service_time": 4, "repair_time": 20} | own


def played_figure(run):
    return played(group_row(*run[:-1]), 1000, 80_000)


def test_run_of_events_gives_its_recorded_figure():
    assert played_figure(RUNS[0]) == pytest.approx(RUNS[0][-1], rel=1e-6)


@pytest.mark.parametrize(("model", "needed", "units", "common", "own", "expected"), RUNS)
def test_formula_and_simulate_against_a_run_of_events(model, needed, units, common, own, expected):
    asset = at(1000, [group_row(model, needed, units, common, own)], simulate=True).iloc[0]
    assert (asset.unavailability, asset.unavailability_simulated) == pytest.approx((expected, expected), rel=0.05)


def test_simulation_reaches_a_rare_failure():
    row = {"needed": "1oo3", "failure_rate": 1e-7, "common_cause": 0, "check_time": 0.001, "repair_time": 0}
    asset = at(8760, [row], simulate=True).iloc[0]
    assert asset.unavailability_simulated == pytest.approx(8.76e-4**3 / 4, rel=0.05, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_spare_unit_never_makes_it_worse_without_a_common_cause(seed):
    rng = np.random.default_rng(seed)
    row = {
        "model": ["duty-cycle", "inspection", "age", "minimal-repair"][seed % 4],
        "common_cause": 0,
        "needed": 1 + seed % 3,
    }
    row |= {"mtbf": 10 ** rng.uniform(3, 6), "service_time": rng.uniform(0, 8), "repair_time": rng.uniform(1, 80)}
    row |= {"shape": rng.uniform(0.7, 5)} if seed % 4 else {}
    for period in (200, 5000, 100_000):
        shares = at(period, [row | {"quantity": row["needed"] + spares} for spares in range(6)]).unavailability
        assert (np.diff(shares) <= 1e-12).all()


@pytest.mark.parametrize("own", [{"hidden_failures": "yes"}, {"shape": 2.5}, {"shape": 2.5, "model": "minimal-repair"}])
def test_cost_criterion_charges_the_group_s_downtime_and_finds_its_least(own):
    row = {"mtbf": 9000, "service_time": 2, "repair_time": 40, "service_cost": 200, "repair_cost": 900} | own
    pair = row | {"needed": "1oo2", "common_cause": 0.05, "downtime_cost_rate": 800}
    best = solve(pair, criterion="cost")
    grid = best.optimal_period_h * np.geomspace(0.05, 20, 121)
    grouped, alone = (
        plan([one | {"min_period": t, "max_period": t, "system": t} for t in grid], step="none", horizon="1 s").assets
        for one in (pair, row)
    )
    costs = 2 * alone.cost_rate + 800 * grouped.unavailability / (1 - grouped.unavailability)
    assert (costs.argmin(), costs.min()) == (60, pytest.approx(2 * best.cost_rate_best))


if __name__ == "__main__":
    for run in RUNS:
        print(*run[:-1], f"{played_figure(run):.7g}")
