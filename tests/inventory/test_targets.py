"""Voting and targets as people write them, and what they do to a plan."""

import json
import math

import pytest
from scipy import optimize

import planner
from tests.support import (
    ALARM,
    PUMP,
    SAMPLES,
    START,
    document,
    errors,
    followed,
    gaps_in_days,
    plan,
    run,
    sentences,
    warnings,
    write_csv,
)

VALVES = {
    "failure_rate": 5e-6,
    "check_time": 0.01,
    "repair_time": 0,
    "hidden_failures": "yes",
    "Voting": "1oo2",
    "CCF": "10%",
}


def share(period):
    """Of the valves, in closed form."""
    x = 5e-6 * period
    return 1 + 2 * math.expm1(-x) / x - math.expm1(-1.9 * x) / (1.9 * x)


@pytest.mark.parametrize(
    ("cells", "needed", "units"),
    [
        ({"Voting": "2oo3"}, 2, 3),
        ({"Voting": "1oo2D"}, 1, 2),
        ({"needed": "2 of 4"}, 2, 4),
        ({"Redundancy": "N+1", "Qty": 4}, 3, 4),
        ({"Redundancy": "2+1"}, 2, 3),
        ({"Redundancy": "Duty/standby"}, 1, 2),
    ],
)
def test_voting_gives_both_numbers(cells, needed, units):
    result = plan([PUMP | cells])
    assert (
        result.assets.needed[0],
        result.services.quantity[0],
        "no share of common-cause failures" in warnings(result)[0],
    ) == (
        needed,
        units,
        True,
    )


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"target": "SIL 2"}, "whole loop"),
        ({"target": 0.999}, "99.9%"),
        ({"target": "0.1%"}, "0.001"),
        ({"target": 1e-3, "CCF": None}, "common_cause"),
        ({"failure_rate": None, "max_period": "1y"}, "without life data"),
        ({"target": 1e-6, "repair_time": 8}, "the best unavailability is 0.00000"),
        (
            {"target": 1e-3, "task_interval": 5, "switch_time": 1, "repair_reserve": 1, "switch_reserve": 1},
            "cannot be grouped",
        ),
    ],
)
def test_target_that_cannot_be_met_or_judged_is_a_finding_of_its_own_row(cells, words, tmp_path):
    rows = [VALVES | {"id": code, "target": 2e-3, "current_period": "6 months"} for code in ("sound", "other")]
    path = write_csv(tmp_path / "in.csv", [rows[0], rows[1] | cells])
    result = planner.plan(path, start=START)
    (problem,) = (problem for problem in result.problems if problem.kind == "target finding")
    assert (problem.row, words in problem.message, result.assets.target_period_h[0] > 4380) == (3, True, True)
    assert sentences(run("plan", path, "-o", tmp_path).stdout)[0] == problem.message
    assert run("audit", write_csv(path, [rows[1] | cells]), "--mu", 0.01).exit_code == 1


def test_beta_beside_a_voting_column_asks_and_both_answers_hold():
    row = {"mtbf": 9000, "check_time": 1, "repair_time": 8, "Voting": "1oo2", "Beta": 0.5}
    (problem,) = errors([row], column="Voting=needed")
    answers = [plan([row], **followed(problem, n)).assets.unavailability[0] for n in (0, 1)]
    del row["Beta"]
    assert answers == [plan([row | {name: 0.5}]).assets.unavailability[0] for name in ("common_cause", "shape")]


def test_system_s_availability_is_the_product_over_its_rows_and_a_unit_keeps_its_own_figures():
    rows = [PUMP | {"quantity": 2}, ALARM | {"quantity": 3}]
    plain, paired = plan(rows), plan([rows[0] | {"needed": 1, "common_cause": 0}, rows[1]])
    assert plain.assets.unavailability.tolist() == pytest.approx((1 - plain.assets.availability ** [2, 3]).tolist())
    keys = ["optimal_period_h", "availability", "availability_best", "availability_loss", "admissible_high_h"]
    assert paired.assets[keys].equals(plain.assets[keys])
    assert paired.assets.unavailability[0] < plain.assets.unavailability[0] / 100
    assert paired.systems.availability[0] == pytest.approx((1 - paired.assets.unavailability).prod())


def test_losses_and_alternatives_count_the_group_s_downtime(tmp_path):
    found = document(plan([VALVES | {"current_period": "1y", "min_period": "30d"}], base="60d"), tmp_path)
    assert found["assets"][0]["extra_downtime_h_per_year"] == pytest.approx(8760 * (share(1440) - share(720)), rel=1e-3)
    (today,) = (other for other in found["audit"]["systems"][0]["alternatives"] if other["key"] == "current")
    assert (today["downtime_h_per_year"], 1 - today["availability"]) == pytest.approx(
        (8760 * share(8760), share(8760)), rel=1e-3
    )


@pytest.mark.parametrize("target", [2e-3, "99.8%"])
def test_target_and_max_period_give_the_shorter_and_real_dates_keep_to_it(target):
    longest = optimize.brentq(lambda period: share(period) - 2e-3, 100, 1e5)
    rows = [
        VALVES | {"target": target, "max_period": limit, "last_service": "2026-12-05", "id": limit}
        for limit in ("1 year", "6 months")
    ]
    assets = plan(rows, group="asset", workdays="mon-fri", holidays="DE", horizon="10y").assets
    assert assets.target_period_h.tolist() == pytest.approx([longest] * 2, rel=1e-4)
    assert assets.optimal_period_h.tolist() == [assets.target_period_h[0], 4380]
    assert longest / 24 - 6 < min(gaps := gaps_in_days(["2026-12-05", *assets.dates[0]])) <= max(gaps) <= longest / 24
    assert (assets.unavailability <= 2e-3).all()


def test_target_alone_only_caps_the_unit_s_best_period():
    row = VALVES | {"check_time": 2}
    free, loose, tight = plan([row, row | {"target": 1e-2}, row | {"target": 1e-4}]).assets.itertuples()
    assert (loose.optimal_period_h, loose.target_period_h > 8760) == (pytest.approx(free.optimal_period_h), True)
    assert tight.optimal_period_h == tight.target_period_h < free.optimal_period_h


def test_single_unit_is_not_served_so_often_that_its_checks_break_its_target():
    row = ALARM | {"check_time": 8, "target": 0.02, "max_period": "1y"}
    assert plan([row]).assets.unavailability[0] == pytest.approx(0.02, rel=0.02)
    often = plan([row, {"max_period": "7d", "service_time": 1}], rule="best")
    assert (often.assets.unavailability[0] <= 0.02, often.assets.shortest_gap_h[0] > 500) == (True, True)


@pytest.mark.parametrize(("period", "status"), [("6 months", 0), ("1 year", 1)])
def test_audit_says_whether_today_s_period_meets_the_target(period, status, tmp_path):
    path = write_csv(tmp_path / "in.csv", [VALVES | {"target": 2e-3, "current_period": period}])
    done = run("audit", path, "--format", "json", "-o", "-")
    assert (done.exit_code, json.loads(done.stdout)["assets"][0]["meets_target"]) == (status, not status)
    assert f"{1 - status} of 1 target met" in done.stderr


def test_sample_loop_has_its_sum_and_its_caveat_in_the_report(tmp_path):
    result = planner.plan(SAMPLES / "redundant_plant.xlsx", start=START)
    loop = result.assets[result.assets.target.notna()]
    assert result.systems.unavailability_sum.dropna().tolist() == pytest.approx([loop.unavailability.sum()])
    assert (loop.period_h.tolist(), warnings(result)) == ([8760] * 3, [])
    assert "not a SIL verification" in result.write(tmp_path, "html")[0].read_text("utf-8")
