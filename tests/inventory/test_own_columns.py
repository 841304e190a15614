"""Columns of the user's own, under headers that the first release only carried along."""

import json
import random

import openpyxl
import pandas as pd
import pytest

import planner
from planner.inventory.fields import FIELDS
from planner.sheets.schema import words
from tests.support import ALARM, CASES, PUMP, START, case, errors, every, plan, run, warnings, write_book, write_csv

FIRST_RELEASE = json.loads((CASES / "first_release_headers.json").read_text("utf-8"))
OTHERS = ["Unit", "UOM", "Interval unit", "Weekly", "Monthly", "10000 km", "Interval (km)", "Odometer (km)"]
CELLS = [
    ["Q3 review", "see drawing", "H7"], ["yes", "no", "x"], [0, 1, 2, 3], [50, 60], [0.999, 1e-9, 0.001],
    ["5%", "99.9%"],
    ["2026-03-01", "2031-07-09", "1998-01-01"], ["03/04/2026", "05/06/2026"], ["1,200", "3,400"], [120_000, 7, -4],
    ["Monthly", "10000 km", "3 cycles", "250 engine hours"], ["1oo2", "2oo3", "N+1", "9oo2"], ["Apr-Sep", "Summer"],
    ["km", "miles", "weeks", "cycles"], ["#N/A", "#REF!"], ["SIL 2"], ["Active", "Sold"], ["Tue, Thu", "due"], [None],
]  # fmt: skip
ROWS = [
    ALARM,
    PUMP | {"Qty": 2, "last_service": "2026-11-05"},
    {"failure_rate": 1e-4, "repair_time": 5, "check_time": 1, "Beta": 2},
    {"max_period": 2000, "service_time": 1},
    {"max_period": "6 months", "repair_time": 9, "last_service": "2026-10-01"},
    {"max_period": "9000 km", "usage_per_day": 80, "last_service": "2026-12-01"},
    PUMP | {"mtbf": "90000 km", "usage_per_day": 150, "PM interval": 900},
]


def new_headers():
    """Every header that is known today and that the first release did not read."""
    known = (
        header
        for field in FIELDS.values()
        for header in (field.name, *field.stems, *words(",".join([field.english, field.loose, field.added])))
    )
    return sorted({*known, *OTHERS} - set(FIRST_RELEASE))


def with_own_columns(seed, header=None):
    chance = random.Random(seed)
    table = pd.DataFrame([{"id": f"A{n}"} | chance.choice(ROWS) for n in range(chance.randint(1, 5))])
    for name in [header or chance.choice(OTHERS), *chance.sample(new_headers(), chance.randint(0, 8))]:
        cells = chance.choice(CELLS) + chance.choice([[], [], chance.choice(CELLS)])
        table[name] = pd.Series([chance.choice(cells) for _ in table.index], dtype=object)
    return table


@pytest.mark.parametrize("part", range(4))
def test_no_new_header_refuses_an_inventory_that_the_first_release_planned(part):
    for seed, header in list(enumerate(new_headers()))[part::4]:
        table = with_own_columns(seed, header)
        result = planner.plan(table, start=START, horizon="2 months")
        assert result.assets.id.tolist() == table.id.tolist(), (seed, header)


def test_columns_that_mean_something_else_change_no_period_and_stay_on_the_assets_sheet(tmp_path):
    table = pd.read_csv(CASES / "safety/own_columns.csv", dtype=str)
    result = case("safety/own_columns.csv")
    assert result.assets.period_h.tolist() == plan(table.iloc[:, :4], start="2027-01-04").assets.period_h.tolist()
    titles, row = openpyxl.load_workbook(result.write(tmp_path, "xlsx")[0])["Assets"].values
    assert [dict(zip(titles, row, strict=True))[header] for header in table.columns[1:]] == table.iloc[0, 1:].tolist()


def test_bad_cell_in_a_column_that_mostly_fits_costs_only_that_cell_and_opens_the_summary(tmp_path):
    dates = ["2027-02-01", "soon", "2027-03-01"]
    path = write_csv(tmp_path / "in.csv", [every("1y", id=n, **{"Next due": day}) for n, day in enumerate(dates)])
    done = run("plan", path, "--start", START, "--group", "asset", "-o", tmp_path)
    assert done.stdout.startswith("in.csv, D3: Not used: 'soon' under 'Next due' is not a date.")
    assets = json.loads((tmp_path / "schedule.json").read_text("utf-8"))["assets"]
    assert [assets[0]["next_service"], assets[2]["next_service"]] == dates[::2]


def test_column_that_mostly_does_not_fit_is_carried_along_whole():
    result = plan([every("1y", Due=text) for text in ("soon", "later", "2027-02-01")], undated="new")
    assert ("only carried along" in warnings(result)[0], min(result.assets.next_service) > "2027-12") == (True, True)


def test_bad_cell_that_its_row_cannot_do_without_is_an_error_of_that_row():
    rows = [{"Asset": "a", "Frequency": "Monthly"}, *({"Asset": name, "Frequency": "often"} for name in "bc")]
    assert [problem.cell for problem in errors(rows)] == ["B3", "B4"]
    assert plan(rows, skip_invalid=True).assets.id.tolist() == ["a"]
    (problem,) = errors([{"λdu": rate, "check_time": 1, "repair_time": 8} for rate in (1e-5, 1e-5, "low")])
    assert (problem.cell, "'low'" in problem.message) == ("A4", True)


def test_task_list_is_still_asked_for_the_order_of_day_and_month():
    assert errors([{"Frequency": "Monthly", "Next due": "03/04/2027"}])[0].kind == "ambiguous date"


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_columns_that_claim_one_field_the_one_that_fits_is_used(order):
    columns = dict([("next_due", "yes"), ("Next inspection", "2027-02-01"), ("Crew", "A"), ("Trade", "B")][::order])
    assert plan([every("1y") | columns]).assets.next_service[0] == "2027-02-01"


def test_life_data_go_to_none_of_several_tasks_that_state_their_periods():
    result = case("safety/tasks_sheet.xlsx")
    pump = result.assets[result.assets.id == "P1"]
    assert dict(zip(pump.task, pump.optimal_period_h, strict=True)) == {
        "Grease": 730,
        "Align": 8760,
        None: pytest.approx((2 * 5000) ** 0.5, rel=0.02),  # the classic square root, for a check of one hour
    }


def test_life_data_of_a_type_go_to_the_one_task_without_a_period(tmp_path):
    tasks = [{"Type": "Pump", "Task": name, "Frequency": word} for name, word in (("a", "Monthly"), ("b", "Annual"))]
    sheets = {"Assets": [{"id": "P", "type": "Pump"}], "Reliability": [PUMP | {"type": "Pump"}]}
    path = write_book(tmp_path / "in.xlsx", **sheets, Tasks=[*tasks, {"Type": "Pump", "Task": "c"}])
    assert planner.plan(path, start=START).assets.model.tolist() == ["fixed", "fixed", "age"]


def test_table_of_lives_gives_its_law_to_none_of_several_routines(tmp_path):
    lives = [{"type": "Pump", "time": hours, "event": 1} for hours in (900, 1000, 1100, 1200)]
    rows = [{"id": "P", "type": "Pump", "task": word, "Frequency": word} for word in ("Monthly", "Annual")]
    result = plan(rows, history=write_csv(tmp_path / "lives.csv", lives))
    assert (result.assets.optimal_period_h.tolist(), "given to none" in warnings(result)[0]) == ([730, 8760], True)


@pytest.mark.parametrize("period", ["often", 30, "10000 km"])
def test_task_that_a_new_sheet_cannot_plan_refuses_no_workbook_and_takes_no_life(period, tmp_path):
    tasks = [{"Type": "Pump", "Task": name, "Frequency": word} for name, word in (("a", "Monthly"), ("b", period))]
    path = write_book(tmp_path / "in.xlsx", Assets=[PUMP | {"id": "P", "type": "Pump"}], Tasks=tasks)
    result = planner.plan(path, start=START)
    assert result.assets.status.tolist() == ["scheduled", "no-data", "scheduled"]
    assert [(p.sheet, p.cell) for p in result.problems if p.kind == "ignored cell"] == [("Tasks", "C3")]


def test_lone_numbers_under_season_are_not_taken_for_months():
    result = plan([{"id": n, "Frequency": "Monthly", "Season": n} for n in (1, 2, 3, 4)])
    assert (len(result.services), "'Season' was only carried along" in warnings(result)[0]) == (48, True)
