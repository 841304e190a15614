"""Periods that count distance or operating hours, and reports of stops."""

import json

import pytest

from tests.support import CASES, case, errors, plan, run, warnings

VAN = {"Vehicle": "Van", "Max interval": "10000 km or 6 months", "km per day": 50}


def test_whichever_comes_first_in_two_columns_or_one_cell():
    van1, van2 = case("lists/whichever_first.csv", group="asset").assets.dates
    assert (van1, van2) == (["2027-03-11", "2027-06-19", "2027-09-27"], ["2027-06-01", "2027-12-01"])
    assert case("lists/whichever_first_cell.csv").assets.dates[0] == van1


@pytest.mark.parametrize("text", ["6 months / 10,000 km", "10000 km or every 6 months, whichever comes first"])
def test_spellings_of_whichever_comes_first(text):
    assert plan([VAN | {"Max interval": text, "km per day": 100}], decimal=".").assets.period_h[0] == 2400


def test_two_numbers_with_one_unit_are_refused_and_a_fault_names_its_own_column():
    assert errors([VAN | {"Max interval": "3 or 6 months"}])[0].cell == "B2"
    rows = [{"Interval (km)": 5000, "Interval (months)": months, "km per day": 9} for months in (6, "x")]
    assert [problem.cell for problem in errors(rows)] == ["B3"]


def test_distance_left_decides_the_first_date():
    result = case("lists/odometer.csv")
    assert (result.assets.next_service[0], result.assets.past_limit[0], "10,500 km" in warnings(result)[0]) == (
        "2027-01-04",
        True,
        True,
    )
    read = {"Last service odometer": 40_000, "Last service": "2026-12-01"}
    nearly = VAN | read | {"Odometer": 49_000, "Last service": "2026-10-01"}
    assert plan([nearly]).assets.next_service[0] == "2027-01-21"
    assert plan([nearly | {"Reading date": "2026-12-22"}]).assets.next_service[0] == "2027-01-11"
    assert plan([VAN | read | {"Odometer": 40_100}]).assets.next_service[0] == "2027-06-01"  # the months come first


def test_van_that_has_stood_still_is_not_past_its_limit():
    row = {
        "Max interval (km)": 10_000,
        "km per day": 100,
        "Last service": "2025-01-01",
        "Last service odometer": 0,
        "Odometer": 4000,
    }
    result = plan([row])
    assert (result.assets.next_service[0], result.assets.past_limit[0], warnings(result)) == ("2027-03-02", False, [])


def test_usage_comes_from_two_dated_readings_and_bare_figures_follow_a_limit_in_miles():
    row = {"Max interval (miles)": 6000, "Last service": "2026-11-12", "Last service odometer": 1000, "Odometer": 3000}
    for given in ({}, {"Daily mileage": 40}):
        assets = plan([row | given]).assets  # 2,000 miles in 50 days, and 4,000 left
        assert (assets.period_h[0], assets.next_service[0]) == (150 * 24, "2027-04-11")
    assert errors([row | {"Odometer": 900}])[0].cell == "C2"


def test_operating_hours_are_stretched_and_plain_hours_are_not():
    assert case("lists/engine_hours.csv").assets.period_h[0] == 125 * 24
    rows = [{"max_period": limit, "usage_per_day": "6 h"} for limit in ("240 engine hours", "240 h")]
    assert plan(rows).assets.optimal_period_h.tolist() == [960, 240]
    hours = {"Hour meter": 1180, "last_service_meter": 1000}
    assert plan([rows[0] | hours]).assets.next_service[0] == "2027-01-11"
    done = run("audit", CASES / "lists/engine_hours_audit.csv", "--format=json", "-o", "-")
    (asset,) = json.loads(done.stdout)["assets"]
    assert (asset["current_period_h"], round(asset["extra_downtime_h_per_year"], 1)) == (375 * 24, 16.9)


def test_report_of_stops_plans_by_name_and_names_what_never_failed():
    settings = {"set": ["check_time=0.5h", "repair_time=2h"]}
    assets = case("lists/stops_report.csv", **settings).assets
    assert (assets.id.tolist(), assets.status.tolist()) == (["Press", "Lathe"], ["scheduled", "no-data"])
    options = [f"--set={pair}" for pair in settings["set"]]
    assert (
        "no failures to judge by and no period: Lathe" in run("plan", CASES / "lists/stops_report.csv", *options).stdout
    )


def test_mtbf_is_time_over_failures_and_a_row_without_any_takes_its_type_s():
    times = {"check_time": 1, "repair_time": 8}
    rows = [
        times | {"type": "A", "operating_time": hours, "failures": n}
        for hours, n in ((9000, 3), (5000, 1), (10_000, 0))
    ]
    expected = plan([times | {"mtbf": mtbf} for mtbf in (3000, 5000, 6000)]).assets.optimal_period_h
    assert plan(rows).assets.optimal_period_h.tolist() == expected.tolist()
