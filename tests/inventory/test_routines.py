"""Task lists: routines, ticks, due dates and seasons."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

import planner
from tests.support import (
    ALARM,
    CASES,
    PUMP,
    case,
    errors,
    every,
    followed,
    gaps_in_days,
    plan,
    run,
    warnings,
    write_csv,
)


def routine(period, **others):
    return {"current_period": period} | others


def test_list_of_frequencies_is_planned_with_no_option_and_its_summary_speaks_of_work():
    fan, boiler = case("lists/pm_list.csv").assets.dates
    assert (fan, boiler) == ([f"2027-{month:02}-10" for month in range(1, 13)], ["2027-08-10"])
    summary = run("plan", CASES / "lists/pm_list.csv", "--start", "2027-01-04").stdout
    assert all(words in summary for words in ("12 visits", "13 services", "overdue", "work-order log"))
    assert not any(words in summary for words in ("availability", "downtime"))


def test_ticks_give_periods_and_several_make_several_tasks(tmp_path):
    assert case("lists/ticks.csv").assets.optimal_period_h.tolist() == [24, 730]
    book = openpyxl.Workbook()
    for row in (
        ["Machine", "Check", "Frequency"],
        [None, None, "Weekly", "Monthly", "6 months"],
        ["Saw", "Blade", "✓", None, "x"],
    ):
        book.active.append(row)
    book.active.merge_cells("C1:E1")
    book.save(tmp_path / "in.xlsx")
    assets = planner.plan(tmp_path / "in.xlsx").assets
    assert (assets.task.tolist(), assets.optimal_period_h.tolist()) == (
        ["Blade, weekly", "Blade, 6 months"],
        [168, 4380],
    )
    rows = [{"id": n, "Daily": tick} for n, tick in enumerate(["x", "x", "x", "if dusty"])]
    assert errors(rows)[0].cell == "B5"


@pytest.mark.parametrize(
    ("text", "hours"),
    [("4 times a year", 2190), ("twice a week", 84), ("2 per year", 4380), ("3x/year", 2920), ("6-monthly", 4380)],
)
def test_frequency_may_be_a_number_of_times(text, hours):
    assert plan([{"Frequency": text}]).assets.optimal_period_h[0] == pytest.approx(hours)


@pytest.mark.parametrize(("number", "hours"), [(0, 72), (2, 2190), (3, 2920)])
def test_bare_frequency_is_never_hours_and_each_answer_leads_to_its_period(number, hours):
    (problem,) = errors([{"Asset": "Fan", "Frequency": 3}, {"Asset": "Pump", "Frequency": 6}])
    assert problem.cell == "B2"
    assert plan([{"Asset": "Fan", "Frequency": 3}], **followed(problem, number)).assets.optimal_period_h[0] == hours


def test_base_gives_way_to_a_routine_and_the_tolerance_decides_when():
    rows = [routine("30d", id="a", task="x"), routine("45d", id="a", task="y")]
    assert plan(rows).assets.period_h.tolist() == [28 * 24, 42 * 24]
    assert plan(rows, tolerance="2%").assets.period_h.tolist() == [30 * 24, 45 * 24]
    assert plan([rows[0], rows[1] | {"tolerance": "±40%"}]).systems.base_period_h[0] == 30 * 24


def test_routine_takes_the_nearest_working_day_and_that_is_no_fault():
    settings = {"start": "2027-03-20", "workdays": "mon-fri", "holidays": "DE", "horizon": "20d"}
    result = plan([routine("Weekly", last_service="2027-03-15")], **settings)  # Easter Monday is 29 March
    assert (result.assets.dates[0], warnings(result)) == (["2027-03-22", "2027-03-30", "2027-04-05"], [])


@pytest.mark.parametrize("seed", range(12))
def test_every_gap_of_a_vehicle_s_routines_is_within_tolerance_or_is_named(seed):
    rng, start = np.random.default_rng(seed), date(2027, 1, 1)
    days = rng.choice([7, 14, 30, 45, 60, 91, 180], 4)
    rows = [
        routine(f"{n}d", id="v", task=t, last_service=start - timedelta(int(rng.integers(n))))
        for t, n in enumerate(days)
    ]
    services = plan(rows, workdays="mon-fri").services
    for row, period in zip(rows, days, strict=True):
        own = services[services.task == str(row["task"])]
        for gap, fault in zip(gaps_in_days([row["last_service"], *own.date]), own.gap, strict=True):
            assert fault or abs(gap - period) <= 0.1 * period + 2  # each end may have moved by a day
        assert 365 // (1.1 * period) <= len(own) <= 365 // (0.9 * period) + 1


def test_scattered_due_dates_divide_the_base_so_that_each_is_served_within_its_tolerance():
    due = np.datetime64("2027-01-20") + np.random.default_rng(0).integers(0, 330, 200).astype("timedelta64[D]")
    rows = [{"Site": n % 2, "Description": f"Device {n // 2}", "Due date": str(day)} for n, day in enumerate(due)]
    result = plan(rows, set="current_period=1 year")
    assert np.abs((result.assets.next_service.to_numpy("datetime64[D]") - due).astype(int)).max() <= 36
    assert (result.systems.base_period_h[0], result.assets.id[:2].tolist()) == (730, ["Device 0 [0]", "Device 0 [1]"])


def test_undated_routines_are_spread_over_one_period():
    months = plan([routine("1 year", id=n) for n in range(120)]).services.date.str[:7].value_counts()
    assert (months.sum(), len(months) >= 4, months.max() <= 45) == (120, True, True)


def test_next_due_wins_over_the_last_service_but_never_over_a_limit():
    assert case("lists/next_due.csv").assets.dates[0] == ["2027-02-01"]
    dates = {"last_service": "2026-12-01", "next_due": "2027-08-15"}
    assert plan([routine("1 month", **dates)]).assets.dates[0][:2] == ["2027-08-15", "2027-09-15"]
    limited = plan([every("6 months", **dates)])
    assert (limited.assets.next_service[0], "not on its due date" in warnings(limited)[0]) == ("2027-06-01", True)


def test_next_due_that_is_done_does_not_come_back(tmp_path):
    rows = [routine("1 year", id="a", next_due="2027-01-10")]
    previous = plan(rows).write(tmp_path, "json")[0]
    again = plan(rows, previous=previous, start="2027-01-20", assume_done=True)
    assert again.assets.next_service[0] == "2028-01-10"
    assert (
        plan(rows, previous=again.write(tmp_path, "json")[0], start="2027-01-27").assets.next_service[0] == "2028-01-10"
    )


def test_in_service_stands_in_for_a_blank_last_service_only():
    rows = [
        every("1y", id=n, in_service="2026-03-05", last_service=last) for n, last in enumerate([None, "2026-07-01"])
    ]
    assert plan(rows, group="asset").assets.next_service.tolist() == ["2027-03-05", "2027-07-01"]


def test_season_holds_every_visit_and_starts_again_at_each_opening():
    result = case("lists/season.csv", horizon="2y")
    assert result.assets.dates[0] == [f"{year}-{month:02}-01" for year in (2027, 2028) for month in range(4, 10)]
    assert (result.systems.name[0], result.assets.past_limit[0], warnings(result)) == (
        "All assets (Apr-Sep)",
        False,
        [],
    )


@pytest.mark.parametrize("settings", [{}, {"workdays": "mon-fri", "holidays": "DE"}, {"group": "asset", "bays": 1}])
def test_limits_hold_inside_a_season_that_spans_the_new_year(settings):
    limits = [10, 30, 20]
    rows = [
        every(f"{days}d", id=n % 2, task=n, season="Nov-Feb", last_service="2026-12-28")
        for n, days in enumerate(limits)
    ]
    result = plan(rows, horizon="2y", **settings)
    visits = {system.name: system.visits for system in result.systems.itertuples()}
    for asset, limit in zip(result.assets.itertuples(), limits, strict=True):
        assert asset.dates == list(
            dict.fromkeys(v["date"] for v in visits[asset.system][asset.first_visit :: asset.multiple])
        )
        assert {day[5:7] for day in asset.dates} == {"11", "12", "01", "02"}
        for opening, close in (("2026-12-28", "2027-02-28"), ("2027-11-01", "2028-02-29")):
            assert (
                max(gaps_in_days([opening, *(day for day in asset.dates if opening <= day <= close), close])) <= limit
            )
    assert (result.assets.past_limit.any(), set(result.services.gap)) == (False, {""})


def test_seasonal_plan_goes_on_from_week_to_week(tmp_path):
    rows = [every("14d", id="mower", season="Apr-Sep")]
    first = result = plan(rows, start="2027-03-01")
    for start in ("2027-03-20", "2027-04-20", "2027-09-25", "2027-11-01"):
        result = plan(rows, start=start, previous=result.write(tmp_path, "json")[0], assume_done=True)
        assert [day for day in result.assets.dates[0] if day < "2028"] == [
            d for d in first.assets.dates[0] if d >= start
        ]
    assert result.assets.next_service[0] == "2028-04-01"


def test_season_that_is_not_months_names_its_cell_but_spoils_no_file_that_planned_before():
    assert errors([routine("1 month", season="Summer")], column="season=season")[0].cell == "B2"
    assert "only carried along" in warnings(plan([every("1 month", Season="Summer")]))[0]


@pytest.mark.parametrize(
    "headers",
    [
        ("Machine name", "Activity", "Interval", "Interval unit", "Last completed"),
        ("ASSETNUM", "Job plan", "FREQUENCY", "FREQUNIT", "LASTCOMPDATE"),
        ("EQUNR", "Maintenance item text", "ZYKL1", "ZEIEH", "LRMDT"),
        ("Asset Name", "Title", "Frequency", "Recurrence Type", "Last done"),
    ],
)
def test_headers_as_maintenance_systems_write_them(headers, tmp_path):
    path = write_csv(tmp_path / "in.csv", [headers, ["Fan", "Grease", 2, "MONTHS", "2026-12-15"]])
    asset = planner.plan(path, start="2027-01-01").assets.iloc[0]
    assert (asset.id, asset.task, asset.next_service) == ("Fan", "Grease", "2027-02-15")


def test_only_column_of_periods_is_read_whatever_its_header_and_that_is_said():
    result = plan([{"Asset": "Fan", "Floor": 2, "Beat": "Monthly"}])
    assert result.assets.period_h[0] == 730
    assert any("'Beat' holds periods, such as 'Monthly'" in problem.message for problem in result.problems)


def test_rows_that_differ_only_in_their_period_are_tasks_of_one_asset():
    assets = plan([{"Asset": "Fan", "Frequency": word} for word in ("Monthly", "Annual")]).assets
    assert (assets.id.tolist(), assets.task.tolist()) == (["Fan"] * 2, ["Monthly", "Annual"])


@pytest.mark.parametrize(
    "column",
    [{"Frequency": 50}, {"Due date": "soon"}, {"Odometer": "broken"}, {"Installed": "1998"}],
)
def test_header_that_was_only_carried_along_refuses_no_file(column):
    row = {"check_time" if key == "service_time" else key: value for key, value in PUMP.items()}
    result = plan([row | column])
    assert (result.assets.period_h[0], "only carried along" in warnings(result)[0]) == (
        plan([row]).assets.period_h[0],
        True,
    )


def test_audit_does_not_call_a_routine_admissible():
    done = run("audit", CASES / "lists/pm_list.csv", "--start", "2027-01-04")
    assert (done.exit_code, "0 admissible" in done.stdout, "2 routines" in done.stdout) == (0, True, True)


def test_duration_is_the_stop_in_a_task_list_but_not_beside_reliability_data():
    assert plan([routine("1y", Duration="3 h")]).services.labour_hours[0] == 3
    assert plan([ALARM | {"Duration": "3 h"}]).services.labour_hours[0] == ALARM["check_time"]


def test_base_is_not_divided_while_a_shared_visit_is_within_every_tolerance():
    rows = [routine("Weekly", id="a", last_service="2026-12-30"), routine("Monthly", id="b", last_service="2026-12-11")]
    assert plan(rows).assets.next_service.tolist() == ["2027-01-06", "2027-01-13"]
