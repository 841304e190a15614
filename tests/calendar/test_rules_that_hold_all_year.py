"""Capacity, limits beside periods, margins and services that include others, each on a small case."""

from datetime import date, timedelta

import pandas as pd
import pytest

import planner
from tests.support import case, document, every, gaps_in_days, plan, warnings

WEEK = {"workdays": "mon-fri"}


def dates_by_task(result):
    return {(asset.id, asset.task): asset.dates for asset in result.assets.itertuples()}


def test_overhauls_push_out_no_daily_round(tmp_path):
    result = case("calendar/daily_round.csv", crew_hours=8, **WEEK)
    dates = dates_by_task(result)
    assert dates["Fire alarm", "Panel check"] == pd.bdate_range("2027-01-04", "2028-01-03").astype(str).tolist()
    assert result.services.groupby("date").labour_hours.sum().max() <= 8
    assert {gap for n in "123" for gap in gaps_in_days(dates[f"Pump {n}", "Test"])} == {7}
    assert [len(dates[f"AHU {n}", "Overhaul"]) for n in "12"] == [1, 1]


def test_planning_again_does_not_double_a_job(tmp_path):
    first = case("calendar/doubled.csv", start="2027-01-25", **WEEK)
    again = case("calendar/doubled.csv", start="2027-02-01", previous=first.write(tmp_path, "json")[0])
    assert [dates_by_task(result)["AHU", "Belts"][0] for result in (first, again)] == ["2027-02-02"] * 2
    assert min(gaps_in_days(dates_by_task(again)["AHU", "Belts"])) >= 27


def test_one_day_of_high_mileage_leaves_no_mark(tmp_path):
    result = case("calendar/usual_mileage.csv", group="asset")
    for name, start in (("high", "2027-01-05"), ("usual", "2027-01-06")):
        result = case(f"calendar/{name}_mileage.csv", start=start, previous=result.write(tmp_path, "json")[0])
    assert result.services.date.nunique() in (9, 10)


def test_period_beside_a_limit_is_a_routine_that_never_passes_it():
    assert set(gaps_in_days(["2026-12-14", *case("calendar/aim_and_limit.csv").assets.dates[0]])) == {42}
    tight = {"current_period": "40 days", "max_period": "41 days", "last_service": "2026-12-14", "tolerance": "25%"}
    dates = plan([tight], workdays="mon").assets.dates[0]
    assert set(gaps_in_days(["2026-12-14", *dates])) == {35}


def test_round_done_on_friday_is_not_overdue_on_monday(tmp_path):
    found = document(case("calendar/monday.csv", **WEEK), tmp_path)
    assert (found["audit"]["assets"][0]["overdue"], found["assets"][0]["next_service"]) == (False, "2027-01-04")
    assert document(case("calendar/monday.csv", start="2027-01-05", **WEEK), tmp_path)["audit"]["assets"][0]["overdue"]


def test_larger_service_replaces_the_smaller():
    services = case("calendar/includes.csv").services
    assert (services.task.value_counts().tolist(), services.labour_hours.sum()) == ([8, 4], 36)
    assert services.date.tolist() == [f"2027-{month:02}-15" for month in range(1, 13)]


def test_record_of_a_larger_service_counts_for_the_smaller():
    rows = [
        every("30d", id="van", task="A", last_service="2026-10-01"),
        every("90d", id="van", task="B", last_service="2026-09-01", includes="A"),
        every("360d", id="van", task="C", last_service="2026-12-20", includes="B"),
    ]
    assets = plan(rows).assets
    assert (assets.last_service.tolist(), assets.next_service[0]) == (["2026-12-20"] * 3, "2027-01-19")


def test_includes_that_name_nothing_or_go_in_a_circle_are_named():
    rows = [every("30d", id="van", task="A", includes="B"), every("90d", id="van", task="B", includes="A")]
    assert "goes round in a circle" in " ".join(warnings(plan(rows)))
    assert "'A' under 'includes' names no other task" in " ".join(warnings(plan(rows[1:])))


def test_larger_service_with_a_season_still_replaces_the_smaller():
    job = {"id": "Chiller", "last_service": "2026-12-15"}
    rows = [job | {"task": "A", "current_period": "Monthly"}]
    rows += [job | {"task": "B", "current_period": "Quarterly", "season": "Apr-Sep", "includes": "A"}]
    smaller, larger = plan(rows).assets.dates
    assert (len(larger) > 1, {"04" <= day[5:7] <= "09" for day in larger}) == (True, {True})
    assert min(gaps_in_days(sorted([*smaller, *larger]))) > 15  # no job is done twice


def test_long_stops_do_not_share_a_bay():
    starts = sorted(case("calendar/long_stops.csv", group="asset", bays=1).assets.next_service)
    assert (gaps_in_days(starts), "2027-03-08" <= starts[-1] <= "2027-03-10") == ([5, 5], True)


def test_better_plan_looks_past_mu(tmp_path):
    """Under minimal repair with shape 2, a period of t years costs 50 / t + repair × t a year."""
    settings = {"criterion": "cost", "base": "optimal", "visit_cost": 300}
    options = document(case("calendar/visit_cost.csv", **settings), tmp_path)["audit"]["better_plan"]["options"]
    result = case("calendar/visit_cost.csv", **settings | options)
    years = result.assets.period_h / 8760
    cost = (50 / years + [25000, 5000, 3500, 500] * years).sum() + 300 * 8760 / result.systems.base_period_h[0]
    assert cost == pytest.approx(8082.9, rel=0.005)


def test_margin_is_kept_before_every_limit():
    dates = plan([every("30d", last_service="2026-12-20")], margin="3d").assets.dates[0]
    assert set(gaps_in_days(["2026-12-20", *dates])) == {27}


@pytest.mark.parametrize(("early", "second"), [(2, "2027-02-12"), (5, "2027-02-10")])
def test_margin_is_used_up_before_a_frozen_date_moves(early, second, tmp_path):
    first = plan([every("30d", last_service="2026-12-20")], margin="3d")
    assert first.assets.dates[0][:2] == ["2027-01-16", "2027-02-12"]
    done = date(2027, 1, 16) - timedelta(early)
    again = plan([every("30d", last_service=done)], start="2027-01-20", previous=first.write(tmp_path, "json")[0])
    assert again.assets.next_service[0] <= second
    assert (again.assets.next_service[0] == "2027-02-12") == (early == 2)


@pytest.mark.parametrize(("freeze", "first"), [(None, "2027-01-21"), ("1w", "2027-02-20")])
def test_date_stays_inside_the_freeze_and_gives_way_beyond_it(freeze, first, tmp_path):
    """The limit is lengthened, so that the planned date throws a third of a period away."""
    before = plan([every("60d", id="a", last_service="2026-11-22")]).write(tmp_path, "json")[0]
    rows = [every("90d", id="a", last_service="2026-11-22")]
    assert plan(rows, start="2027-01-04", previous=before, freeze=freeze).assets.next_service[0] == first


def test_advised_hours_fit_and_a_tenth_less_do_not():
    rows = [every("7d", id=n, service_time=1) for n in range(100)]
    settings = {"group": "asset", "horizon": "6w", **WEEK}
    (problem,) = (one for one in plan(rows, crew_hours=12, **settings).problems if "does not fit" in one.message)
    hours = float(problem.cures[0].value)
    assert 20 <= hours < 20 / 0.9
    assert (
        planner.plan(pd.DataFrame(rows), start="2027-01-01", crew_hours=hours, **settings)
        .services.groupby("date")
        .size()
        .max()
        <= hours
    )


@pytest.mark.parametrize("oil_days_ago", range(10, 200, 20))
@pytest.mark.parametrize("test_days_ago", [100, 258, 340])
def test_van_whose_tasks_are_out_of_step_has_no_routine_late(oil_days_ago, test_days_ago):
    start, routines = date(2027, 1, 4), {"Oil": (200, oil_days_ago), "Service": (91, 26)}
    rows = [
        {"id": "Van", "task": task, "current_period": f"{days} days", "last_service": start - timedelta(ago)}
        for task, (days, ago) in routines.items()
    ]
    rows.append({"id": "Van", "task": "Test", "max_period": "365d", "last_service": start - timedelta(test_days_ago)})
    dates = dates_by_task(plan(rows, start=start, group="asset"))
    for task, (days, ago) in routines.items():
        assert max(gaps_in_days([str(start - timedelta(ago)), *dates["Van", task]])) <= 1.1 * days
