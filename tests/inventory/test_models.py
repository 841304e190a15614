import math

import pytest

from tests.support import ALARM, PUMP, errors, plan, solve, warnings

BARE = {"mtbf": 25_000, "check_time": 4, "repair_time": 24}


@pytest.mark.parametrize(
    ("row", "model", "guessed"),
    [
        ({"max_period": 720}, "fixed", False),
        (BARE | {"task_interval": 2, "switch_time": 1, "self_detection": 0.5}, "time-reserve", False),
        (BARE | {"missed_failure": 0.1}, "inspection", False),
        (BARE | {"hidden_failures": "no"}, "age", False),
        (BARE | {"shape": 2}, "age", True),
        (BARE | {"shape": 2, "hidden_failures": "yes"}, "inspection", False),
        (BARE | {"duty": 0.5}, "duty-cycle-strict", True),
        (BARE, "duty-cycle", True),
    ],
)
def test_blank_model_is_inferred_and_a_guess_is_announced(row, model, guessed):
    result = plan([row])
    assert result.assets.model[0] == model
    assert any("--set hidden_failures=no" in message for message in warnings(result)) == guessed


def test_guess_notice_gives_the_count_and_the_other_answer():
    (notice,) = warnings(plan([BARE, BARE, BARE | {"hidden_failures": "yes"}]))
    assert "For 2 rows" in notice
    assert "run until it fails" in notice


def test_life_may_be_given_as_mtbf_failure_rate_or_scale():
    worn = {key: value for key, value in PUMP.items() if key != "mtbf"}
    lives = ({"mtbf": 6000}, {"failure_rate": 1 / 6000}, {"scale": 6000 / math.gamma(1.4)})
    periods = plan([worn | life for life in lives]).assets.optimal_period_h
    assert periods.tolist() == pytest.approx([periods[0]] * 3, rel=1e-9)


def test_life_figures_must_agree_within_one_percent():
    assert solve(ALARM | {"failure_rate": 1.009 / 70_000}).status == "scheduled"
    assert "agree within 1%" in errors([ALARM | {"failure_rate": 1.02 / 70_000}])[0].message


def test_life_counts_operating_hours():
    assert solve(PUMP | {"duty": 0.25}).optimal_period_h == pytest.approx(4 * solve(PUMP).optimal_period_h)


@pytest.mark.parametrize(
    ("row", "criterion", "field"),
    [
        ({"mtbf": 900, "repair_time": 4}, "availability", "check_time"),
        ({"mtbf": 900, "check_time": 4}, "availability", "repair_time"),
        ({"check_time": 1, "repair_time": 4}, "availability", "mtbf"),
        (BARE | {"law": "gamma"}, "availability", "shape"),
        (BARE | {"task_interval": 2}, "availability", "switch_time"),
        (ALARM | {"service_cost": 10, "repair_cost": 90}, "cost", "downtime_cost_rate"),
        (PUMP, "cost", "service_cost"),
    ],
)
def test_missing_field_is_never_invented_and_the_cure_is_spelt_out(row, criterion, field):
    (problem,) = errors([row], criterion=criterion)
    assert problem.field == field
    assert f"--set {field}=" in problem.message


def test_figures_that_the_data_do_not_allow_are_absent():
    priced = solve({"shape": 2, "mtbf": 900, "service_cost": 1, "repair_cost": 9}, criterion="cost")
    assert math.isnan(priced.availability)
    assert math.isnan(solve(PUMP).cost_rate)
    assert math.isnan(solve({"max_period": 100}).availability)


def test_filled_field_that_the_model_ignores_gets_a_warning():
    (problem,) = plan([PUMP | {"retest_time": 2}], undated="new").problems
    assert (problem.cell, problem.field, "ignored by the age model" in problem.message) == ("F2", "retest_time", True)
