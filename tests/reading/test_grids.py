"""Yearly grids of marks under months or weeks. All are made up."""

import json
from datetime import date

import numpy as np
import pytest
from babel import Locale

from planner.pipeline import load_inputs
from planner.replan.request import request_of
from planner.sheets.source import as_source
from tests.reading.following import START, dates_by_job, days_by_job, result_of, said
from tests.support import errors, write_csv

MONTHS = list(Locale("en").months["format"]["abbreviated"].values())


def marks(places, width=12, mark="x"):
    return [mark if place in places else "" for place in range(1, width + 1)]


def months_of(document):
    return [[int(day[5:7]) for day in days] for days in dates_by_job(document).values()]


def grid(tmp_path, *rows):
    return write_csv(tmp_path / "grid.csv", list(rows))


@pytest.mark.parametrize("language", ["es", "pt", "de", "fr", "it", "id", "uk", "ru"])
@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_months_are_read_in_each_language(tmp_path, language, width):
    names = Locale(language).months["stand-alone"][width]
    path = grid(tmp_path, ["Asset", *(names[n] for n in range(1, 13))], ["Fan", *marks((6, 12))], ["Saw", *marks((7,))])
    assert months_of(result_of("plan", path)) == [[6, 12], [7]]


@pytest.mark.parametrize("start", ["2027-01-01", "2027-01-20", "2027-03-25", "2027-10-02"])
def test_every_marked_month_of_a_year_gets_one_service_and_no_other_does(tmp_path, start):
    patterns = [
        range(1, 13),
        (2, 4, 6, 8, 10, 12),
        (1, 4, 7, 10),
        (3, 7, 11),
        (3, 9),
        (1,),
        (3, 10),
        (2, 4, 9, 12),
        (3, 4, 10),
    ]
    path = grid(tmp_path, ["Asset", *MONTHS], *([f"A{n}", *marks(months)] for n, months in enumerate(patterns)))
    found = result_of("plan", path, "--start", start, "--workdays", "mon-fri")
    same_month_next_year = f"2028-{start[5:7]}"
    served = [
        sorted(int(day[5:7]) for day in days if day < same_month_next_year) for days in dates_by_job(found).values()
    ]
    assert served == list(map(list, patterns))


def test_only_the_planned_column_of_each_month_counts(tmp_path):
    top = ["", *(cell for month in MONTHS for cell in (month, ""))]
    path = grid(tmp_path, top, ["Equipo", *["P", "E"] * 12], ["Fan", *marks((3, 6, 15), 24)])
    assert months_of(result_of("plan", path)) == [[2, 8]]


def test_actual_rows_are_no_jobs(tmp_path):
    rows = [["Fan", "Oil", "Plan", *marks((2, 8))], ["", "", "Actual", *marks((3,))]]
    assert months_of(result_of("plan", grid(tmp_path, ["Asset", "Task", "", *MONTHS], *rows))) == [[2, 8]]


def test_marks_under_weeks_give_the_period_and_the_week(tmp_path):
    rows = [["Fan", *marks(range(3, 53, 6), 52)], ["Saw", *marks((10, 36), 52)]]
    found = result_of("plan", grid(tmp_path, ["Anlage", *(f"KW {n}" for n in range(1, 53))], *rows), "--group", "asset")
    weeks = [date.fromisoformat(days[0]).timetuple().tm_yday // 7 + 1 for days in dates_by_job(found).values()]
    assert (list(days_by_job(found).values()), weeks) == ([42, 182], [3, 10])


def test_four_weeks_under_each_month_need_no_known_language(tmp_path):
    top = ["機械", *(cell for n in range(12) for cell in (f"{n + 1}月", "", "", ""))]
    path = grid(
        tmp_path,
        top,
        ["", *[1, 2, 3, 4] * 12],
        *([name, *marks((7, 31), 48, "S")] for name in ("Press", "Saw", "Mill")),
    )
    assert months_of(result_of("plan", path)) == [[2, 8]] * 3


@pytest.mark.parametrize(
    "rows",
    [
        [["Asset", "Q1", "Q2", "Q3", "Q4"], ["Jack", "", "April", "", "October"]],
        [["Equipo", "Periodicidad", "Fecha"], ["Jack", "Semestral", "ABRIL"]],
        [["Equipo", "Meses"], ["Jack", "Abril y Octubre"]],
        [["Asset", "Frequency", *MONTHS], ["Jack", "6 months", *marks((4, 10))]],
        [["Equip. ID", 1, 2, 3, 4], ["Jack", "14/04/2026 OK", "Oct 2026", "", ""]],
    ],
)
def test_months_may_stand_in_the_cells_or_beside_a_period(tmp_path, rows):
    assert months_of(result_of("plan", grid(tmp_path, *rows))) == [[4, 10]]


def test_rows_of_dates_without_a_header(tmp_path):
    rows = [["7", "Clean", "2026/02/10", "2026/06/10", "2026/10/10"], ["7", "Test", "2026/03/10", "2026/09/10"]]
    found = result_of("plan", grid(tmp_path, *rows))
    assert (list(dates_by_job(found)), months_of(found)) == ([("7", "Clean"), ("7", "Test")], [[2, 6, 10], [3, 9]])


def test_figures_by_month_are_no_grid(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *(n % 3 or "" for n in range(12))])
    assert [error.field for error in errors(path)] == ["current_period"]


def test_row_without_marks_is_named(tmp_path):
    found = result_of("plan", grid(tmp_path, ["Asset", *MONTHS], ["Fan", *marks((5,))], ["Saw", *marks(())]))
    assert "not on the calendar (1): 'Saw' (row 3)" in said(found)


def test_marked_month_that_was_missed_is_overdue_in_the_next_plan(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *marks((2, 8))])
    (tmp_path / "before.json").write_text(json.dumps(result_of("plan", path)))
    again = ["--previous", tmp_path / "before.json", "--start", "2027-03-08"]
    assert dates_by_job(result_of("plan", path, *again))["Fan", None][0] == "2027-03-08"
    assert months_of(result_of("plan", path, *again, "--assume-done")) == [[8, 2]]


def test_marks_that_were_moved_since_the_last_plan_are_followed(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *marks((2, 8))])
    (tmp_path / "before.json").write_text(json.dumps(result_of("plan", path)))
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *marks((4, 10))])
    again = ["--previous", tmp_path / "before.json", "--start", "2027-01-11"]
    assert months_of(result_of("plan", path, *again)) == [[4, 10]]


@pytest.mark.parametrize("stray", ["Jun", "2027-06-31"])
def test_a_header_that_is_no_date_after_the_dates_of_weeks_is_passed_over(tmp_path, stray):
    weeks = [str(np.datetime64(START) + np.timedelta64(week, "W")) for week in range(21)]
    marks = ["x" * (week % 2 == 0) for week in range(21)]
    rows = [["Asset", "Task", *weeks, stray], ["Pump", "Grease", *marks, ""], ["Fan", "Grease", *marks, ""]]
    assert list(days_by_job(result_of("plan", write_csv(tmp_path / "in.csv", rows))).values()) == [14, 14]


def test_thirteen_marks_four_weeks_apart_are_thirteen_services(tmp_path):
    path = grid(tmp_path, ["Asset", *(f"KW{n}" for n in range(1, 53))], ["Saw", *marks(range(4, 53, 4), 52)])
    weeks = [date.fromisoformat(day).isocalendar().week for day in dates_by_job(result_of("plan", path))["Saw", None]]
    assert weeks == list(range(4, 53, 4))


def test_number_under_a_month_is_the_day(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *marks((3, 9), mark="18")])
    assert dates_by_job(result_of("plan", path))["Fan", None] == ["2027-03-18", "2027-09-18"]


@pytest.mark.parametrize(
    "codes", ["MMQMMSMMQMMA", "MMTMMSMMTMMA", ["ТО", "ТО", "ТР"] * 4, "ABACABACABAC", "AABAACAABAAC"]
)
def test_row_that_mixes_codes_has_just_the_marked_service_in_each_month(tmp_path, codes):
    dates = dates_by_job(result_of("plan", grid(tmp_path, ["Asset", *MONTHS], ["Fan", *codes])))
    assert sorted((int(day[5:7]), task) for (_, task), days in dates.items() for day in days) == [*enumerate(codes, 1)]


@pytest.mark.parametrize(
    "codes", ["EEEPPPPPPPPP", "xxxxxxxxxxxo", ["OK", *"xxxxxxxxxxx"], "CCCCPPPPPPPP", ["JB", "AK"] * 6, "MMAMAAMMAMAM"]
)
def test_marks_of_progress_are_of_one_job(tmp_path, codes):
    assert days_by_job(result_of("plan", grid(tmp_path, ["Asset", *MONTHS], ["Fan", *codes]))) == {("Fan", None): 30}


def test_combined_marks_give_each_service(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Hoist", "Q", "", "", "Q", "", "", "Q+A", "", "", "Q", "", ""])
    assert months_of(result_of("plan", path)) == [[1, 4, 7, 10], [7]]


def test_services_of_one_row_keep_one_day_of_the_month(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *"MMQMMAMMQMMQ"])
    dates = dates_by_job(result_of("plan", path, "--start", "2027-01-20"))
    assert {day[8:] for days in dates.values() for day in days} == {"20"}


def test_first_row_of_letters_that_are_also_units_is_a_job(tmp_path):
    rows = [[name, "Grease", *marks(range(first, 53, 4), 52, "W")] for name, first in (("Press", 1), ("Mill", 2))]
    document = result_of("plan", grid(tmp_path, [WEEKS[0], "Task", *WEEKS[1:]], *rows))
    assert days_by_job(document) == {("Press", "Grease"): 28, ("Mill", "Grease"): 28}


def test_marks_give_the_unit_of_bare_periods(tmp_path):
    rows = [[f"M{step}", step, *marks(range(1, 53, step), 52)] for step in (2, 4, 13)]
    document = result_of("plan", grid(tmp_path, ["Asset", "Period_freq", *WEEKS[1:]], *rows))
    assert list(days_by_job(document).values()) == [14, 28, 91]


def test_count_of_marks_is_no_number_of_units_and_a_date_of_entry_no_last_service(tmp_path):
    rows = [["Fan", "2016-03-21", *marks((3, 9)), 2], ["Saw", "2014-05-27", *marks((2, 5, 8, 11)), 4]]
    path = grid(tmp_path, ["Asset", "Date", *MONTHS, "Count"], *rows)
    assert months_of(result_of("plan", path)) == [[3, 9], [2, 5, 8, 11]]
    assert "quantity" not in load_inputs(as_source(path), request_of({})).inventory.table.values


def test_window_of_days_in_a_daily_grid_is_one_service(tmp_path):
    days = [date.fromordinal(date(2026, 1, 1).toordinal() + n) for n in range(365)]
    row = ["P" if day.month % 3 == 0 and 10 <= day.day < 15 else "OK" for day in days]
    path = grid(tmp_path, ["Asset", *(f"{day.month}/{day.day}/2026" for day in days)], ["Feeder", *row])
    assert months_of(result_of("plan", path)) == [[3, 6, 9, 12]]


def test_column_of_periods_beside_named_months_is_not_passed_over_for_its_unclear_words(tmp_path):
    rows = [["A", "BIANUAL", "FEV, AGO"], ["B", "BIANUAL", "MAR, SET"], ["C", "BIENAL", "AGO"], ["D", "ANUAL", "JUL"]]
    document = result_of("plan", grid(tmp_path, ["TAG", "TIPO", "MÊS"], *rows), answers={"PERIOD": "6 months"})
    assert list(days_by_job(document).values()) == [182, 182, 730, 365]


WEEKS = ["Asset", *(f"W{n}" for n in range(1, 53))]


def weeks_of(document):
    return [[date.fromisoformat(day).isocalendar().week for day in days] for days in dates_by_job(document).values()]


def test_two_weeks_side_by_side_are_one_job(tmp_path):
    assert weeks_of(result_of("plan", grid(tmp_path, WEEKS, ["Boiler", *marks((28, 29), 52)]))) == [[28]]


def test_weekly_marks_in_summer_give_no_service_in_winter(tmp_path):
    (months,) = months_of(result_of("plan", grid(tmp_path, WEEKS, ["Lawn", *marks(range(19, 39), 52)])))
    assert (set(months), 20 <= len(months) <= 23) == ({5, 6, 7, 8, 9}, True)


def test_marks_that_were_moved_by_two_weeks_are_followed(tmp_path):
    before = result_of("plan", grid(tmp_path, WEEKS, ["Fan", *marks((10, 36), 52)]))
    (tmp_path / "before.json").write_text(json.dumps(before))
    again = ["--previous", tmp_path / "before.json", "--start", "2027-01-11"]
    assert weeks_of(result_of("plan", grid(tmp_path, WEEKS, ["Fan", *marks((12, 38), 52)]), *again))[0][0] == 12


def test_crosses_between_check_marks_are_no_marks(tmp_path):
    path = grid(tmp_path, ["Asset", *MONTHS], ["Fan", *"✗✓✗✗✗✗✗✓✗✗✗✗"])
    assert months_of(result_of("plan", path)) == [[2, 8]]
