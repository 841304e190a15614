"""Small inputs on which a best fit gives harmful advice."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import planner
from tests.advice.logs import days_of, summary_of
from tests.support import CASES, document

FOLDER = CASES / "advice"


def case(name, history=None, **settings):
    return planner.plan(FOLDER / f"{name}.csv", history=history and FOLDER / history, start="2026-01-01", **settings)


def test_log_that_says_nothing_of_the_tail_stops_no_service():
    assets = case("tail", "tail_log.csv", criterion="cost").assets
    assert set(assets.status) == {"scheduled"}
    assert assets.period_h.max() <= 273 * 24


def test_two_miscoded_orders_stop_no_service_and_are_doubted():
    result = case("miscoded", "miscoded_log.csv")
    assert set(result.assets.status) == {"scheduled"}
    assert result.assets.period_h.max() <= 1.5 * 3 * 730
    assert "Its 2 failures mostly took as little as a service" in summary_of(result)


@pytest.mark.parametrize(("log", "failures"), [("target_no_failure_log.csv", 0), ("target_one_failure_log.csv", 1)])
def test_target_is_judged_at_the_chi_squared_bound(log, failures):
    result = case("target", log)
    valve, hours = result.assets.iloc[0], 10 * 1826 * 24 - failures * 2200  # a hidden failure is half a period old
    rate = stats.chi2.ppf(0.9, 2 * failures + 2) / 2 / hours
    truth = rate * valve.period_h / 2 + 1 / valve.period_h + 8 * rate
    assert valve.unavailability == pytest.approx(truth, rel=0.02)
    assert valve.unavailability <= 0.01
    assert valve.period_h < 6 * 730
    assert "10 of 10 targets met. They are judged at the upper 90% bound" in summary_of(result)


def test_breakdowns_between_services_settle_the_guess_and_the_log_contradicts_the_mtbf(tmp_path):
    result, log = case("stated_mtbf", "stated_mtbf_log.csv"), pd.read_csv(FOLDER / "stated_mtbf_log.csv")
    words, recorded = summary_of(result), log["Downtime (h)"].sum() / 10
    assert (set(result.assets.model), days_of(result)) == ({"age"}, 365)
    assert "it was guessed" not in words
    assert "is 325 days, but the log's 52 failures give 5" in words  # 80 years over 52 failures are 560 days
    assert recorded / 2 < document(result, tmp_path)["audit"]["against_today"]["today"] < 2 * recorded


def test_model_that_is_far_from_the_log_claims_no_saving(tmp_path):
    result = case("stated_mtbf", "stated_mtbf_log.csv", set={"hidden_failures": "yes"})
    found, log = document(result, tmp_path)["audit"]["against_today"], pd.read_csv(FOLDER / "stated_mtbf_log.csv")
    assert (found["saving_low"], found["saving_high"]) == (None, None)
    assert found["disagreement"]["recorded"] == pytest.approx(log["Downtime (h)"].sum() / 10, rel=0.15)
    assert "No saving is claimed" in summary_of(result)
    assert "saves" not in summary_of(result).partition("this calendar")[0]
    assert "not every year" not in summary_of(result)


@pytest.mark.parametrize(
    "settings", [{}, {"base": "30d"}, {"base": "fewest-visits"}, {"rule": "longest", "base": "9d"}]
)
def test_group_keeps_the_period_at_which_it_is_down_less(settings):
    assert days_of(case("group", **settings)) == 90


def test_group_moves_to_a_period_at_which_it_is_down_less():
    group = pd.read_csv(FOLDER / "group.csv")
    today = planner.plan(group.assign(current_period="2 years", min_period="2 years", max_period="2 years")).assets
    moved = planner.plan(group.assign(current_period="2 years")).assets
    assert moved.period_h[0] < 8760
    assert moved.unavailability[0] < today.unavailability[0]


def test_stated_shape_is_kept_and_only_the_scale_is_fitted():
    scale = (np.array([4100, 2500, 5200]) ** 2.5 @ [1, 6, 3]) ** (1 / 2.5)
    stated = pd.read_csv(FOLDER / "known_shape.csv").assign(scale=scale)
    valve = case("known_shape", "known_shape_lives.csv").assets.iloc[0]
    assert round(scale) == 9502
    assert valve.optimal_period_h == pytest.approx(planner.plan(stated).assets.optimal_period_h[0])
    # With one failure, scale^-shape has an exponential posterior, and the best period is in step with the scale.
    ends = valve.optimal_period_h * special.gammaincinv(1, [0.9, 0.1]) ** (-1 / 2.5)
    assert [valve.optimal_period_low_h, valve.optimal_period_high_h] == pytest.approx(ends, rel=0.005)
