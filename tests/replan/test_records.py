"""Work and readings that are typed into the workbook: they count, they show, and they can be corrected."""

import shutil
from datetime import date, datetime

import pytest

import planner
from tests.replan.typing import edited, listed, type_in
from tests.support import CASES, case, errors, plan, run, warnings

BOOK = "plan/schedule.xlsx"
VAN = {
    "Vehicle": "V1",
    "Task": "Oil",
    "Max interval": "10000 km",
    "Last done": "2026-11-20",
    "Last service odometer": 100_000,
    "Odometer": 109_000,
    "km per day": 200,
}


def week(start, rows=None, previous=BOOK, **settings):
    """Plans the two vehicles of the case, or these rows, and writes the plan."""
    result = plan(rows, start=start, previous=previous, **settings) if rows else None
    result = result or case("safety/wrong_row.csv", start=start, previous=previous, group="asset", **settings)
    result.write("plan", "json,xlsx")
    return result


@pytest.fixture
def mistyped():
    """V2's test was typed beside V1, and a plan has been made since."""
    week("2027-01-04", previous=None)
    type_in("V1", {"Done on": date(2027, 1, 8)})
    assert week("2027-01-11").assets.last_service.tolist() == ["2027-01-08", "2026-01-08"]


@pytest.mark.usefixtures("mistyped")
@pytest.mark.parametrize("previous", [BOOK, "plan/schedule.json"])
def test_record_shows_and_deleting_it_brings_the_date_back_for_good(previous):
    assert listed("Records", "ID", "Done on") == [("V1", datetime(2027, 1, 8))]
    with edited() as book:
        book["Records"].delete_rows(2)
    for start in ("2027-01-18", "2027-01-25"):
        assert week(start, previous=previous).assets.next_service[0] == "2027-02-10"
    assert listed("Records", "ID") == []


@pytest.mark.usefixtures("mistyped")
def test_editing_a_record_moves_it_to_the_right_vehicle_and_day():
    type_in("V1", {"ID": "V2", "Done on": date(2027, 1, 7)}, sheet="Records")
    assert week("2027-01-18").assets.last_service.tolist() == ["2026-02-10", "2027-01-07"]


@pytest.mark.usefixtures("mistyped")
def test_older_workbook_beside_the_json_neither_drops_nor_revives_records():
    with edited() as book:
        book["Records"].delete_rows(2)
    shutil.copy(BOOK, "corrected.xlsx")
    type_in("V2", {"Done on": date(2027, 1, 12)})
    week("2027-01-18")
    shutil.copy("corrected.xlsx", BOOK)
    assert week("2027-01-25", previous="plan/schedule.json").assets.last_service.tolist() == [
        "2026-02-10",
        "2027-01-12",
    ]


def test_work_done_on_the_day_of_the_start_counts():
    week("2027-01-04", previous=None)
    type_in("V2", {"Done on": date(2027, 1, 8)})
    result = week("2027-01-08")
    assert (result.assets.last_service[1], result.services.overdue.any()) == ("2027-01-08", False)


@pytest.mark.usefixtures("mistyped")
def test_renamed_and_copied_sheets_and_a_renamed_column_are_found():
    type_in("V2", {"Done on": date(2027, 1, 12)})
    with edited() as book:
        book.copy_worksheet(book["Work list"]).title = "Week 2"
        book["Records"].title, book["Work list"].title = "History", "Jobs"
        for title, *cells in book["Jobs"].iter_cols():
            if title.value == "Done on":
                cells[0].value = None
        next(cell for cell in book["Week 2"][1] if cell.value == "Done on").value = "Completed"
    assert week("2027-01-18").assets.last_service.tolist() == ["2027-01-08", "2027-01-12"]


@pytest.mark.usefixtures("mistyped")
@pytest.mark.parametrize(
    ("sheet", "title"), [("Work list", "Done on"), ("Work list", "Meter"), ("Work list", "Task"), ("Records", "ID")]
)
def test_column_that_cannot_be_found_is_an_error_and_restoring_it_cures_that(sheet, title):
    type_in("V2", {"Done on": date(2027, 1, 12), "Meter": 5000})
    with edited() as book:
        (cell := next(cell for cell in book[sheet][1] if cell.value == title)).value = "Mine"
    (problem,) = errors(CASES / "safety/wrong_row.csv", previous=BOOK, start="2027-01-18")
    assert (f"'{title}' is gone. Is it 'Mine'?" in problem.message, problem.sheet) == (True, f"schedule.xlsx, {sheet}")
    with edited() as book:
        book[sheet][cell.coordinate] = title
    assert week("2027-01-18").assets.last_service.tolist() == ["2027-01-08", "2027-01-12"]


@pytest.mark.usefixtures("mistyped")
@pytest.mark.parametrize("sheet", ["Work list", "Records"])
def test_deleted_sheet_is_an_error_whose_cure_keeps_the_records(sheet):
    with edited() as book:
        del book[sheet]
    (problem,) = errors(CASES / "safety/wrong_row.csv", previous=BOOK, start="2027-01-18")
    assert f"'{sheet}' is gone" in problem.message
    assert week("2027-01-18", previous=shutil.copy("plan/schedule.json", ".")).assets.last_service[0] == "2027-01-08"


def test_reading_without_a_date_is_an_error_of_its_cell():
    week("2027-01-04", [VAN], None)
    type_in("V1", {"Meter": 109_500})
    assert "has no date under Done on" in errors([VAN], previous=BOOK, start="2027-01-11")[0].message


def test_service_without_a_reading_gets_an_estimate_so_the_meter_goes_on_counting():
    case("safety/meter_week_1.csv", workdays="mon-fri").write("plan")
    type_in("V1", {"Done on": date(2027, 1, 8)})
    for start in ("2027-02-15", "2027-02-16"):
        done = run("plan", CASES / "safety/meter_week_7.csv", "--previous", BOOK, "--start", start)
        # 13,500 km in the 42 days from 4 January, of which 4 came before the service
        assert ("1 task is overdue" in done.stdout, "V1 (A service) at 110,286" in done.stdout) == (True, True)
    assert (datetime(2027, 1, 8), "about 110,286") in listed("Records", "Done on", "Estimated meter")


@pytest.mark.parametrize("unit", ["km", "miles"])
def test_typed_reading_counts_in_the_register_s_unit(unit):
    row = {key.replace("km", unit): value for key, value in VAN.items()} | {"Max interval": f"10000 {unit}"}
    week("2027-01-04", [row], None)
    type_in("V1", {"Done on": date(2027, 1, 8), "Meter": 109_900})
    # 2,000 of the 10,000 are used, and the rest take 40 days.
    assert week("2027-01-15", [row | {"Odometer": 111_900}]).assets.next_service[0] == "2027-02-24"


def test_typed_reading_counts_for_the_other_tasks_where_the_register_is_never_updated():
    rows = [VAN, VAN | {"Task": "Belt", "Max interval": "20000 km"}]
    week("2027-01-04", rows, None, base="1d")
    type_in("V1", {"Done on": date(2027, 1, 8), "Meter": 111_000}, task="Oil")
    assert week("2027-01-11", rows).assets.next_service[1] == "2027-02-22"  # 9,000 km after 8 January


def test_register_that_is_never_updated_does_not_stop_the_meter():
    week("2027-01-04", [VAN], None)
    for start in ("2027-01-06", "2027-01-18"):
        result = week(start, [VAN])
    assert result.services.overdue[0]
    assert "have not changed since 4 Jan 2027" in warnings(result)[0]


def test_vehicle_that_stood_still_while_others_ran_keeps_its_distance():
    rows = [VAN | {"Vehicle": name, "Odometer": 104_000} for name in ("V1", "V2", "V3")]
    week("2027-01-04", rows, None, group="asset")
    result = week("2027-02-08", [rows[0], *(row | {"Odometer": 111_000} for row in rows[1:])])
    assert sorted(result.services.id[result.services.overdue]) == ["V2", "V3"]


@pytest.mark.parametrize("slip", [1_099_000, 10_990])
def test_typed_slip_is_set_aside_named_and_stays_on_the_records(slip):
    week("2027-01-04", [VAN], None)
    type_in("V1", {"Done on": date(2027, 1, 8), "Meter": slip})
    result = week("2027-01-18", [VAN | {"Odometer": 111_800}])
    (problem,) = (problem for problem in result.problems if problem.kind == "odd reading")
    assert (problem.sheet, result.assets.next_service[0]) == ("schedule.xlsx, Work list", "2027-02-27")
    assert (slip, "about 109,800") in listed("Records", "Meter", "Estimated meter")


def test_slip_in_the_register_is_set_aside_and_a_leap_that_is_borne_out_counts():
    result = plan([VAN | {"Odometer": 1_090_000}], start="2027-01-04")
    (problem,) = (problem for problem in result.problems if problem.kind == "odd reading")
    assert (problem.cell, result.assets.next_service[0]) == ("F2", "2027-01-09")
    week("2027-01-04", [VAN], None)
    type_in("V1", {"Done on": date(2027, 1, 8), "Meter": 119_000})
    assert week("2027-01-18", [VAN | {"Odometer": 128_000}]).assets.next_service[0] == "2027-01-23"


def test_plan_names_no_reading_that_fits():
    assert warnings(planner.plan(CASES / "safety/meter_week_1.csv", start="2027-01-04")) == []


def test_last_service_that_drops_out_of_the_register_is_kept():
    row = {"id": "V1", "Max interval": "13 weeks"}
    week("2027-01-04", [row | {"Last done": "2026-10-12"}], None)
    for start in ("2027-01-18", "2027-01-25"):
        assert week(start, [row]).services.overdue[0]


def test_date_of_last_year_is_named_and_its_reading_spoils_no_usage():
    rows = [VAN | {"km per day": None}, VAN | {"km per day": None, "Task": "Check", "Max interval": "60d"}]
    week("2027-01-04", rows, None)
    type_in("V1", {"Done on": date(2026, 1, 6), "Meter": 109_400}, task="Check")
    result = week("2027-01-06", [row | {"Odometer": 109_400} for row in rows])
    assert (result.assets.optimal_period_h[0], "before the last service" in warnings(result)[0]) == (50 * 24, True)


@pytest.mark.parametrize("odometer", [109_800, 109_812])
def test_usage_is_remembered_when_the_register_shows_only_days_since_a_service(odometer):
    week("2027-01-04", [row := VAN | {"km per day": None}], None)
    served = {"Last done": "2027-01-08", "Last service odometer": 109_800, "Odometer": odometer}
    assert week("2027-01-10", [row | served]).assets.optimal_period_h[0] == pytest.approx(50 * 24, rel=0.05)


def test_spare_van_that_returns_to_work_is_overdue_from_its_second_reading():
    week("2027-01-04", [idle := VAN | {"km per day": 10, "Last done": "2024-07-01"}], None)
    assert not week("2027-01-11", [idle | {"Odometer": 109_800}]).services.overdue.any()
    for start, odometer in (("2027-01-18", 110_600), ("2027-01-25", 111_400)):
        assert week(start, [idle | {"Odometer": odometer}]).services.overdue[0]


def test_reading_that_was_not_updated_with_its_date_is_estimated():
    week("2027-01-04", [VAN], None)
    result = week("2027-03-01", [VAN | {"Last done": "2027-01-08", "Odometer": 120_200}])
    assert ("has run 10,400 km" in " ".join(warnings(result)), "Update it" in warnings(result)[0]) == (True, True)


def test_reading_may_be_added_without_a_kind_or_typed_over_an_estimate():
    week("2027-01-04", [VAN], None)
    type_in("V1", {"Done on": date(2027, 1, 8)})
    week("2027-01-11", [VAN])
    type_in("V1", {"Estimated meter": 109_600}, task="Oil", sheet="Records")
    with edited() as book:
        book["Records"].append([date(2027, 1, 18), "V1", None, 112_600])
    assert week("2027-01-18", [VAN]).assets.next_service[0] == "2027-02-22"  # 7,000 km are left


def test_odometer_and_hour_meter_of_one_asset_are_kept_apart():
    hours = {
        "Task": "Pump",
        "Max interval": "500 engine hours",
        "Last service odometer": "3000 h",
        "Odometer": "3360 h",
    }
    rows = [VAN, VAN | hours | {"km per day": None, "Hours per day": 8}]
    week("2027-01-04", rows, None)
    type_in("V1", {"Done on": date(2027, 1, 8), "Meter": "3392 h"}, task="Pump")
    result = week("2027-01-08", rows)
    assert [problem.message for problem in result.problems if problem.kind == "odd reading"] == []
    assert {("109000 km",), ("3360 h",)} <= set(listed("Records", "Meter"))
