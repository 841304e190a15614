"""Published examples, and six made-up fleets whose expected plans come from a separate scalar implementation.

The availability of the one continuous asset is the closed-form limit at T → 0, 1 − 0.1·(0.05/2.05)/4.1.
"""

import pandas as pd
import pytest

import planner
from tests.support import ROOT, solve

FLEETS = {
    "duty_cycle": (144, {}),
    "duty_cycle_above": (144, {"rule": "above"}),
    "duty_cycle_tight_threshold": (144, {"mu": 0.9999}),
    "mixed": (72, {"mu": 0.999}),
    "mixed_cost": (360, {"mu": 0.95, "criterion": "cost", "rule": "best"}),
    "limits_and_unscheduled_assets": (984, {"mu": 0.999}),
}


@pytest.mark.parametrize("name", FLEETS)
def test_fleet_matches_its_reference_plan(name):
    base, settings = FLEETS[name]
    table = pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")
    endless = table["expect.admissible_high_h"].isna() & (table["expect.status"] == "scheduled")
    table.loc[endless, "expect.admissible_high_h"] = float("inf")
    expected = table.filter(like="expect.")
    result = planner.plan(table.drop(columns=expected.columns), **settings)
    assert result.systems.base_period_h.tolist() == [base]
    for column, values in expected.items():
        key, values = column.removeprefix("expect."), values.dropna()
        found = result.assets[key][values.index].tolist()
        if key in ("status", "multiple", "admissible", "period_h"):
            assert found == values.tolist(), key
        else:
            assert found == pytest.approx(values.tolist(), rel=1e-6 if key.endswith("_h") else 1e-9), key


@pytest.mark.parametrize(
    ("scale", "shape", "period", "availability"),
    [
        (200, 0.25, 153.5, 0.956),
        (200, 0.5, 127, 0.941),
        (200, 1, 102, 0.912),
        (400, 0.25, 284.62, 0.977),
        (400, 0.75, 182, 0.956),
        (400, 1, 158, 0.945),
        (600, 0.25, 410, 0.984),
    ],
)
def test_published_optima_of_the_dm_law(scale, shape, period, availability):
    checks = {"check_time": 2.5, "service_time": 4, "alarm_check_time": 1, "repair_time": 5, "self_detection": 0.7}
    found = solve(
        {"model": "inspection", "law": "dm", "scale": scale, "shape": shape, "false_alarm_rate": 1e-3} | checks
    )
    assert found.optimal_period_h == pytest.approx(period, rel=0.005)
    assert found.availability_best == pytest.approx(availability, abs=0.001)


@pytest.mark.parametrize(
    ("shape", "scale", "service", "repair", "period"),
    [(2.5, 1000, 1, 5, 493.047), (6, 10_000, 30, 5000, 3263.16), (2, 80_000, 700, 4000, 37_509.26)],
)
def test_age_replacement_examples_of_reliawiki(shape, scale, service, repair, period):
    row = {"model": "age", "shape": shape, "scale": scale, "service_cost": service, "repair_cost": repair}
    assert solve(row, criterion="cost").optimal_period_h == pytest.approx(period, rel=2e-6)


@pytest.mark.parametrize(
    ("criterion", "figure", "period", "best", "unserviced"),
    [
        ("availability", "availability_best", 113.706257, 0.98558983, 0.9836165),
        ("cost", "cost_rate_best", 250.150046, 1.45700728, 1.48056755),
    ],
)
def test_time_reserve_example_of_kredentser(criterion, figure, period, best, unserviced):
    """The exact values of the paper's formulas; the paper itself reads its optima off a graph."""
    row = {"model": "time-reserve", "law": "erlang", "mtbf": 200, "repair_time": 6, "service_time": 4}
    row |= {"switch_time": 1, "task_interval": 2, "repair_reserve": 2, "switch_reserve": 2}
    row |= {"repair_cost_rate": 50, "service_cost_rate": 20, "switch_cost_rate": 10}
    found, left_alone = (solve(row | limit, criterion=criterion) for limit in ({}, {"min_period": 1e5}))
    assert found.optimal_period_h == pytest.approx(period, rel=1e-6)
    assert found[figure] == pytest.approx(best, rel=1e-8)
    assert left_alone.status == "run-to-failure"
    assert left_alone[figure] == pytest.approx(unserviced, rel=1e-8)


def test_published_and_strict_duty_cycle_forms_differ_as_documented():
    row = {"failure_rate": 1e-3, "standby_failure_rate": 1e-5, "duty": 1 / 3}
    row |= {"check_time": 2, "repair_time": 6, "retest_time": 1}
    published, strict = solve(row | {"model": "duty-cycle"}), solve(row)
    assert (round(published.optimal_period_h), round(published.availability_best, 3)) == (189, 0.977)
    assert round(published.availability_strict, 3) == 0.956
    assert (strict.model, round(strict.optimal_period_h)) == ("duty-cycle-strict", 108)
