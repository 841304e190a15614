"""Small inventories that a planner would find absurd if the dates were only points of a grid."""

import pandas as pd
import pytest

import planner
from tests.support import CASES, case, document, run, warnings


def test_a_day_between_two_last_services_costs_a_day_in_either_order():
    rows = pd.read_csv(CASES / "dates/one_day_late.csv")
    for order in (rows, rows[::-1]):
        assert planner.plan(order, start="2027-01-04").assets.next_service.tolist() == ["2027-04-01"] * 2


def test_job_just_done_is_not_done_again():
    result = case("dates/served_twice.csv", start="2027-03-03", set="hidden_failures=no")
    assert result.assets.shortest_gap_h.min() >= 60 * 24


def test_undated_assets_are_counted_in_a_warning():
    (problem,) = case("dates/undated.csv").problems
    assert ("known for 2 tasks" in problem.message, "puts the work off again" in problem.message) == (True, True)


def test_stop_that_comes_too_often_counts_and_a_better_plan_is_named(tmp_path):
    result = case("dates/overserved_stop.csv", horizon="5y")
    found, extra = document(result, tmp_path), 72 * (365 / 190 - 1)
    assert result.assets.extra_downtime_h_per_year[1] == pytest.approx(extra)
    assert found["audit"]["extra_downtime_h_per_year"] == pytest.approx(extra, abs=0.01)
    ways = {way["key"]: way["downtime_h_per_year"] for way in found["audit"]["systems"][0]["alternatives"]}
    assert ways["plan"] - ways["own-optimum"] == pytest.approx(extra, abs=0.01)
    assert "adds 66.3 hours" in warnings(result)[0]
    assert found["audit"]["better_plan"]["options"] == {"base": "optimal", "visit_time": "2h"}
    better = case("dates/overserved_stop.csv", horizon="5y", **found["audit"]["better_plan"]["options"]).assets
    assert 360 <= better.period_h[1] / 24 <= 365
    saved = result.assets.extra_downtime_h_per_year.sum() - better.extra_downtime_h_per_year.sum()
    assert found["audit"]["better_plan"]["saving_per_year"] == pytest.approx(saved)


def test_ladder_that_is_too_short_is_the_stated_reason(tmp_path):
    result = case("dates/overserved_ladder.csv", multiples="1,2,4,12")
    worst = document(result, tmp_path)["audit"]["assets"][0]
    assert result.assets.extra_downtime_h_per_year[1] == pytest.approx(100 * (365 / 84 - 1 / 5))
    assert worst["reason"] == "12 × the base is the largest multiple that you allow; its limit is 5 years."


@pytest.mark.parametrize(
    ("name", "settings"),
    [("overserved_stop", {}), ("overserved_ladder", {"multiples": "1,2,4,12"}), ("not_overdue", {"base": "7 months"})],
)
def test_cure_for_too_frequent_service_ends_it(name, settings):
    (problem,) = (p for p in case(f"dates/{name}.csv", **settings).problems if p.kind == "wasteful")
    assets = case(f"dates/{name}.csv", **settings | {cure.setting: cure.value for cure in problem.cures}).assets
    assert (assets.period_h >= 0.8 * assets.optimal_period_h)[assets.model == "fixed"].all()


def test_levelling_takes_the_latest_of_equally_good_dates():
    result = case("dates/levelling_waste.csv", level=True)
    assert sorted(result.assets.next_service[1:]) == ["2027-12-20", "2027-12-27"]
    assert max(visit["labour_hours"] for visit in result.systems.visits[0]) == 9


def test_weekly_test_stays_weekly_among_holidays():
    assert len(case("dates/weekly_test.csv", workdays="mon-fri", holidays="DE").services) in (52, 53)


@pytest.mark.parametrize("step", ["month", "day"])
def test_limits_in_months_are_the_periods(step):
    assert (case("dates/quarterly.csv", workdays="mon-fri", step=step).assets.period_h / 730).tolist() == [3, 6, 12]


def test_daily_check_with_weekends_is_planned():
    result = case("dates/daily_check.csv", workdays="mon-fri")
    assert (len(result.services), "every working day" in warnings(result)[0]) == (260, True)


def test_three_months_are_calendar_months():
    assert case("dates/three_months.csv", start="2027-02-02").assets.next_service[0] == "2027-05-01"


def test_min_period_holds_over_weekends():
    assert case("dates/min_period.csv", workdays="mon-fri").assets.shortest_gap_h[0] >= 6 * 24


def test_asset_within_its_own_limit_is_not_overdue():
    result = case("dates/not_overdue.csv")
    assert (result.services.overdue.any(), result.assets.next_service.min() > "2027-03") == (False, True)


def test_shutdown_shortens_no_period_all_year():
    days_off = {"workdays": "mon-fri", "holidays": CASES / "dates/shutdown.txt"}
    assets = case("dates/base_asset_multiple.csv", start="2027-01-05", rule="best", **days_off).assets
    assert (assets.period_h[0], 24 <= len(assets.dates[0]) <= 27) == (14 * 24, True)


def test_audit_warns_of_waste_and_max_loss_makes_it_fail():
    lax, strict = (run("audit", CASES / "dates/audit_ten_years.csv", *more) for more in ([], ["--max-loss", "25%"]))
    assert (lax.exit_code, "times its least downtime" in lax.stderr, strict.exit_code) == (0, True, 1)
