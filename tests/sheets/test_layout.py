"""Where the table is in a file, and what its rows are."""

import pytest
from openpyxl.chart import BarChart, Reference

import planner
from tests.sheets.writers import WRITERS, read, write_xlsx
from tests.support import ALARM, errors, every, plan, warnings, write_csv

HEADER = ["id", "system", "mtbf", "check_time", "repair_time"]
ROWS = [["a", "North", 9000, 1, 8], ["b", "North", 50_000, 2, 6], ["c", "South", 20_000, 1, 4]]


def fields(table):
    assert [problem for problem in table.problems if problem.severity == "error"] == []
    return [list(row) for row in zip(*(table[name] for name in HEADER), strict=True)]


@pytest.mark.parametrize("suffix", WRITERS)
def test_titles_units_empty_rows_and_totals_leave_the_same_table(suffix, tmp_path):
    in_minutes = [[*row[:3], row[3] * 60, row[4]] for row in ROWS]
    top = [["Asset register"], [], ["Site:", "Harbour"], HEADER, [None, None, "h", "min", "hours"]]
    rows = [*top, in_minutes[0], [], *in_minutes[1:], ["Total", None, 79_000, 240, 18]]
    table = read(WRITERS[suffix](tmp_path / f"in.{suffix}", rows))
    assert fields(table) == ROWS
    assert [problem.row for problem in table.problems if "totals row" in problem.message] == [10]


@pytest.mark.parametrize("first", [["A", "1000 h", None], ["H", "6 weeks", "x"], ["s", "Monthly", "$1,200.50"]])
def test_first_asset_is_never_taken_for_a_row_of_units(first, tmp_path):
    path = write_csv(tmp_path / "in.csv", [["id", "max_period", "note"], first, ["b", 200, None]])
    assert planner.plan(path).assets.id.tolist() == [first[0], "b"]


@pytest.mark.parametrize("unit", ["1/year", "per year", "[1/yr]", "failures/year"])
def test_row_of_units_may_hold_rates(unit, tmp_path):
    path = write_csv(tmp_path / "in.csv", [["id", "failure rate", "duty"], ["-", unit, "0-1"], ["a", 2, 0.5]])
    assert read(path)["failure_rate"].tolist() == [2 / 8760]


def test_asset_whose_name_starts_with_total_is_kept(tmp_path):
    rows = [*ROWS, ["Total flow meter", "South", 700, 1, 5]]
    assert fields(read(write_csv(tmp_path / "in.csv", [HEADER, *rows]))) == rows


def test_inventory_is_found_among_notes_charts_and_hidden_sheets(tmp_path):
    def surround(sheet):
        book = sheet.parent
        book.create_sheet("Notes", 0).append(["Name", "Description"])
        book["Notes"].append(["Revision", "Third"])
        (chart := BarChart()).add_data(Reference(sheet, 3, 2, 3, 4))
        book.create_chartsheet("Chart", 1).add_chart(chart)
        book.copy_worksheet(sheet).sheet_state = "hidden"

    assert fields(read(write_xlsx(tmp_path / "in.xlsx", [HEADER, *ROWS], surround))) == ROWS


def test_several_inventories_are_listed_until_one_is_chosen(tmp_path):
    path = write_xlsx(tmp_path / "in.xlsx", [HEADER, *ROWS], lambda sheet: sheet.parent.copy_worksheet(sheet))
    assert "'Sheet' and 'Sheet Copy'. Choose one with --sheet NAME." in errors(path)[0].message
    assert fields(read(path, sheet="sheet copy")) == ROWS


def test_rows_without_an_id_are_numbered_and_shown_with_their_type():
    assets = plan([{"EquipmentType": "Pump"} | ALARM] * 2).assets
    assert (assets.id.tolist(), assets.name.tolist()) == (["2", "3"], ["Pump", "Pump"])


def test_one_asset_may_have_several_tasks_and_a_repeat_is_pointed_out():
    tasks = [every("6 months", id="lift", task="oil"), every("24 months", id="lift", task="ropes")]
    assert plan(tasks).assets.multiple.tolist() == [1, 4]
    result = plan([*tasks, tasks[0]])
    assert result.assets.id.tolist() == ["lift [row 2]", "lift", "lift [row 4]"]
    assert [problem.cell for problem in result.problems if "by mistake" in problem.message] == ["C4"]


def test_two_columns_for_one_field_name_both_places():
    rows = [ALARM | {"MTTF": 5}]
    assert "(B1) and 'MTTF' (E1)" in errors(rows)[0].message
    assert plan(rows, column={"MTTF": "ignore"}).assets.period_h[0] == 384


def test_makers_model_column_is_only_carried_along():
    result = plan([{"Model": "XR-200", "mtbf": 9000, "check_time": 1, "repair_time": 8, "hidden_failures": "yes"}])
    assert "carried along" in warnings(result)[0]


def test_row_with_too_many_values_is_an_error_and_not_a_shift(tmp_path):
    (path := tmp_path / "in.csv").write_text("id,mtbf,check_time,repair_time\na,9,000,1,8\nb,9000,1,8\n")
    assert [problem.row for problem in errors(path)] == [2]
    assert planner.plan(path, skip_invalid=True).assets.id.tolist() == ["b"]
