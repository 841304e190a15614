"""The period that a log advises."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from benchmarks.advice import follow
from tests.advice.logs import LAST_DAY, advised, days_of, log_of, summary_of
from tests.support import document, solve, warnings

TIMES = {"service_time": 2, "repair_time": 30}
OVERSERVICED = log_of(1.5, 2000, 60)
WORN, MANY_WORN = log_of(3, 300, 300), log_of(3, 300, 300, assets=100)


def downtime(shape, scale, period):
    """Hours a year for one asset, by Barlow and Proschan's formula."""
    life = stats.weibull_min(shape, scale=scale)
    return 365 * (2 * life.sf(period) + 30 * life.cdf(period)) / integrate.quad(life.sf, 0, period)[0]


def test_period_grows_by_half_at_most_and_says_to_look_again(tmp_path):
    result = advised(tmp_path, OVERSERVICED, current_period="60 days")
    assert days_of(result) == 90
    assert f"rests on {result.assets.failures[0]} failures. Lengthen to this now, and look again" in summary_of(result)
    assert result.assets.failures[0] == pytest.approx((OVERSERVICED.event == "failure").sum(), abs=1)


@pytest.mark.parametrize("typed", ["90 days", "135 days", "2 years"])
def test_typing_in_a_longer_period_earns_no_further_step(typed, tmp_path):
    result = advised(tmp_path, OVERSERVICED, current_period=typed)
    assert days_of(result) == pytest.approx(90, abs=1.25)  # the log's 60 days are taken as 2 months
    assert ("but the log shows a service every 2 months" in summary_of(result)) == (typed != "90 days")


def test_period_without_a_unit_is_not_taken_as_hours_against_the_log(tmp_path):
    result = advised(tmp_path, OVERSERVICED, current_period=60)
    assert days_of(result) == pytest.approx(90, abs=1.25)
    assert "the stated period is 60 hours, but the log shows" in summary_of(result)


def test_period_from_the_log_keeps_to_a_min_period(tmp_path):
    assert days_of(advised(tmp_path, log_of(3, 1e6, 60), min_period="70 days")) == 70


@pytest.mark.parametrize("tied", [{"counts_from": "due"}, {"on_days": "first Wednesday"}, {"season": "Mar-Oct"}])
def test_task_that_says_when_it_falls_due_stays_a_routine(tied, tmp_path):
    assert advised(tmp_path, WORN, current_period="6 months", **tied).assets.model[0] == "fixed"


def test_retired_asset_gets_no_advice(tmp_path):
    result = advised(tmp_path, WORN, asset_status=["Sold"] + ["OK"] * 19)
    assert (result.assets.status[0], pd.isna(result.assets.failures[0])) == ("retired", True)
    assert "Service P1 and 18 like it" in summary_of(result)


def test_fixed_model_keeps_a_period_that_the_log_contradicts(tmp_path):
    assert days_of(advised(tmp_path, OVERSERVICED, current_period="2 years", model="fixed")) == 730


def test_a_year_at_the_longer_period_earns_the_next_step(tmp_path):
    before, since = log_of(1.5, 2000, 60, days=1800), log_of(1.5, 2000, 90, seed=1, days=400)
    log = pd.concat([before.assign(date=before.date - timedelta(430)), since])
    assert advised(tmp_path, log, current_period="90 days").assets.optimal_period_h[0] == 135 * 24


@pytest.mark.parametrize(
    "settings",
    [{"base": "fewest-visits"}, {"rule": "longest", "base": "7d"}, {"base": "50d"}, {"rule": "above", "base": "28d"}],
)
def test_cap_holds_for_the_planned_period(settings, tmp_path):
    assert days_of(advised(tmp_path, OVERSERVICED, settings, current_period="60 days")) <= 90


def test_todays_period_comes_from_the_log_where_none_is_stated(tmp_path):
    found = document(advised(tmp_path, WORN), tmp_path)
    assert found["audit"]["against_today"]["today"] == pytest.approx(20 * downtime(3, 300, 300), rel=0.1)


def test_change_is_claimed_with_a_range_that_holds_the_truth(tmp_path):
    result = advised(tmp_path, MANY_WORN, current_period="300 days")
    found, pump = document(result, tmp_path)["audit"]["against_today"], result.assets.iloc[0]
    saving = 100 * (downtime(3, 300, 300) - downtime(3, 300, days_of(result)))
    assert found["measure"] == "downtime_h"
    assert 0.7 * saving < found["saving_low"] < saving < found["saving_high"] < 1.3 * saving
    best = solve({"shape": 3, "scale": "300d"} | TIMES).optimal_period_h
    assert 0.7 * best < pump.optimal_period_low_h < best < pump.optimal_period_high_h < 1.3 * best


def test_period_that_is_nearly_right_is_held_beside_one_that_moves(tmp_path):
    log = pd.concat([WORN, log_of(3, 300, 110, kind="Q")])
    result = advised(tmp_path, log, current_period=["300 days"] * 20 + ["110 days"] * 20)
    assert downtime(3, 300, 110) < 1.02 * min(downtime(3, 300, period) for period in range(60, 160))
    assert days_of(result, 20) == pytest.approx(110, rel=0.03)
    assert days_of(result) < 130
    assert "Kept at today's period, as the log shows too little to gain: Q0 and 19 like it" in summary_of(result)


def with_second_orders(log):
    again = log[log.event == "failure"].iloc[::3]
    return pd.concat([log, again.assign(date=again.date + timedelta(3))])


def with_lost_services(log):
    return log.drop(log[log.event == "service"].index[3::8])


@pytest.mark.parametrize(
    ("spoil", "figures"),
    [(with_second_orders, {}), (with_lost_services, {}), (pd.DataFrame, {"in_service": "1990-01-01"})],
)
def test_ordinary_dirt_hardly_moves_the_advice(spoil, figures, tmp_path):
    log = log_of(3, 300, 200, assets=60)
    log = log.drop(log.drop_duplicates("id").index)
    best = solve({"shape": 3, "scale": "300d"} | TIMES).optimal_period_h / 24
    assert days_of(advised(tmp_path, spoil(log), current_period="200 days", **figures)) == pytest.approx(best, rel=0.1)


def test_failures_a_few_days_apart_count_in_a_pool_that_fails_every_week(tmp_path):
    log = log_of(3, 7, np.inf, assets=3, days=400)
    assert advised(tmp_path, log).assets.failures[0] >= 0.98 * (log.event == "failure").sum()


def test_log_without_services_never_lengthens_a_stated_period(tmp_path):
    log = OVERSERVICED[OVERSERVICED.event == "failure"]
    assert days_of(advised(tmp_path, log, current_period="60 days", in_service="2020-06-01", **TIMES)) == 60


def test_no_period_lies_beyond_the_ages_that_a_log_without_services_has_seen(tmp_path):
    log = pd.DataFrame({"id": ["P1", "P2"], "date": [LAST_DAY - timedelta(30), LAST_DAY], "event": "failure"})
    figures = {"in_service": LAST_DAY - timedelta(50), "hidden_failures": "yes", "service_time": 600, "repair_time": 1}
    assert days_of(advised(tmp_path, log, **figures)) <= 50


def test_task_with_no_failure_is_lengthened_only_where_its_failures_would_be_logged(tmp_path):
    unfailing = log_of(3, 1e6, 60, kind="Q")
    assert advised(tmp_path, unfailing, current_period="60 days").assets.optimal_period_h[0] == 60 * 24
    result = advised(tmp_path, pd.concat([unfailing, OVERSERVICED]), current_period="60 days")
    assert days_of(result) == pytest.approx(90, rel=0.03)
    assert "a repair was taken to be 30 times a service" in summary_of(result)
    greasing = pd.concat([unfailing.assign(task="Grease"), log_of(3, 300, 300, kind="Q").assign(task="Bearing")])
    assert advised(tmp_path, greasing, task="Grease", current_period="60 days").assets.optimal_period_h[0] == 60 * 24


def test_stated_shape_is_kept_for_a_log(tmp_path):
    result = advised(tmp_path, MANY_WORN, shape=3)
    best = solve({"shape": 3, "scale": "300d"} | TIMES).optimal_period_h
    assert result.assets.optimal_period_h[0] == pytest.approx(best, rel=0.05)
    assert "weibull, shape 3 as stated" in result._audit.assets.fitted[0]


def test_test_whose_failures_look_miscoded_stays_until_a_repair_time_is_stated(tmp_path):
    log = log_of(1, 1e9, 180)
    log.loc[[5, 50, 100], "event"] = "failure"
    kept, judged = (advised(tmp_path, log, hidden_failures="yes", **more) for more in ({}, {"Repair time": 2}))
    assert "give its repair time in a new column 'Repair time'" in warnings(kept)[0]
    assert (days_of(kept), days_of(judged) < 90) == (182.5, True)


@pytest.mark.parametrize("kind", ["calendar", "hidden", "meter", "minimal"])
def test_simulated_sites_are_better_off_by_about_what_is_claimed(kind):
    saved, possible, claimed, _ = np.array([follow(seed, kind, tuned=False) for seed in range(9000, 9008, 2)]).T
    assert saved.min() > -0.01
    assert saved.sum() > 0.3 * possible.sum()
    assert claimed.sum() == pytest.approx(saved.sum(), rel=0.3)
