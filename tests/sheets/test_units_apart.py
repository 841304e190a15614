"""Units in a column of their own, and units that nobody gave."""

import html
import shlex

import numpy as np
import pandas as pd
import pytest

import planner
from tests.sheets.writers import read
from tests.support import START, errors, plan, run, sentences, warnings, write_csv


@pytest.mark.parametrize(
    "header", ["Interval unit", "Max interval units", "Unit", "UOM", "Unit of measure", "IntervalUnit", "interval_unit"]
)
def test_unit_column_applies_row_by_row(header):
    rows = [{"Max interval": 2, header: "weeks"}, {"Max interval": 6, header: "Months"}, {"Max interval": "9 days"}]
    result = plan([row | {"system": number} for number, row in enumerate(rows)], step="none")
    assert (result.assets.optimal_period_h.tolist(), warnings(result)) == ([336, 4380, 216], [])


def test_each_column_takes_the_units_that_name_it_or_follow_it(tmp_path):
    rows = [["MTBF unit", "MTBF", "MTTR", "Unit", "PM duration", "Unit"], ["years", 3, 2, "days", 30, "min"]]
    table = read(write_csv(tmp_path / "in.csv", rows))
    assert [table[name][0] for name in ("mtbf", "repair_time", "service_time")] == [26_280, 48, 0.5]


@pytest.mark.parametrize("units", [["Boiler house", "Unit 2"], ["A", "B"], ["pcs", "pcs"], [1, 2]])
def test_unit_column_that_holds_no_units_is_carried_along(units):
    result = plan({"Max interval": [720, 1440], "Unit": units})
    assert (result.assets.period_h.tolist(), warnings(result)) == ([720, 1440], [])


def test_column_of_units_that_is_not_found_is_pointed_out_and_can_be_named():
    rows = {"Frequency": [2, 6], "Rhythm": ["WEEKLY", "MONTHLY"]}
    (cure,) = (
        cure
        for p in plan(rows, column="Frequency=max_period", horizon="9d").problems
        for cure in p.cures
        if "[" in cure.value
    )
    assert cure.value == "Frequency=max_period:[Rhythm]"
    assert plan(rows, column=cure.value).assets.optimal_period_h.tolist() == [336, 4380]


def test_no_cure_ignores_a_column_of_units():
    rows = {"MTBF": [3, 18, 5], "MTBF unit": ["years", "moons", "suns"], "MTTR": 2, "PM duration": 1}
    (cure,) = (cure for problem in errors(pd.DataFrame(rows)) for cure in problem.cures)
    assert cure.value == "MTBF=mtbf:[MTBF unit]"
    assert [problem.cell for problem in errors(pd.DataFrame(rows), column=cure.value)] == ["A3", "A4"]


def test_number_without_its_unit_is_named():
    (problem,) = plan({"Max interval": [2, 500], "Unit": ["weeks", None], "system": ["a", "b"]}, undated="new").problems
    assert (problem.cell, "taken as hours" in problem.message) == ("A3", True)


def test_file_that_was_planned_before_its_units_were_read_still_is_and_says_so_first(tmp_path):
    path = write_csv(tmp_path / "in.csv", [{"Max interval": 10_000, "Unit": "km"}])
    done = run("plan", path, "-o", tmp_path)
    assert (done.exit_code, "taken as hours, as its unit" in sentences(done.stdout)[0]) == (0, True)
    assert planner.plan(path, set={"usage_per_day": 100}).assets.period_h[0] == 2400


@pytest.mark.parametrize(
    ("row", "opening"),
    [
        ({"lambda": 0.015, "MTTR": 15, "check_time": 1}, "'lambda' has no unit and was taken as per hour"),
        ({"MTBF": 30, "MTTR": 2, "check_time": 1}, "'MTBF' has no unit and was taken as hours"),
        ({"Max interval": 6}, "'Max interval' has no unit and was taken as hours"),
    ],
)
def test_assumed_unit_with_an_implausible_result_opens_the_summary_and_its_cure_works(row, opening, tmp_path):
    command = ["plan", write_csv(tmp_path / "in.csv", [row]), "--start", START, "--horizon", "7mo", "-o", tmp_path]
    first = sentences(run(*command).stdout)[0]
    assert first.startswith(opening)
    assert first in html.unescape((tmp_path / "schedule.html").read_text("utf-8"))
    option = shlex.split(first.split(", add ")[1].partition(" with a unit")[0])
    assert sentences(run(*command, *option).stdout)[0] == first  # the unit is the user's to give
    unit = {"lambda": "1/year", "MTBF": "years", "Max interval": "months"}[next(iter(row))]
    cured = run(*command, *(word.replace("UNIT", unit) for word in option))
    assert " for 1 asset, from " in sentences(cured.stdout)[0]


def test_stated_unit_or_plausible_result_needs_no_word():
    for row in ({"lambda (1/h)": 0.015}, {"lambda": 1e-5}):
        assert not [p for p in plan([row | {"MTTR": 15, "check_time": 1}]).problems if p.kind == "assumed unit"]


def test_dataframe_with_levels_of_headers_and_numpy_durations():
    columns = [("Asset", "id", ""), ("Limits", "Max interval", "weeks"), ("Service", "time", "Unnamed: 2_level_2")]
    spans = pd.Series([np.timedelta64(90 * 60 * 10**9, "ns"), np.timedelta64(2, "h")], dtype=object)
    frame = pd.DataFrame({0: ["a", "b"], 1: [2, np.timedelta64(6, "M")], 2: spans})
    frame.columns = pd.MultiIndex.from_tuples(columns)
    table = read(frame)
    assert [table[name].tolist() for name in ("id", "max_period", "service_time")] == [
        ["a", "b"],
        [336, 4380],
        [1.5, 2],
    ]


def test_spellings_of_a_name_are_one_system_whatever_the_order():
    names = ["Süd 1", "süd  1", "Su\u0308d 1", "ＳÜＤ１", "Süd 1", "Süd 11"]
    for order in (names, names[::-1]):
        result = plan([{"system": name, "max_period": "30d"} for name in order])
        assert (sorted(result.systems.name), len(warnings(result))) == (["Süd 1", "Süd 11"], 3)


def test_spellings_that_repeat_an_id_stay_two_systems():
    result = plan([{"id": "P1", "system": name, "max_period": "30d"} for name in ("North", "north")])
    assert (len(result.systems), "two systems" in warnings(result)[0]) == (2, True)


def test_spellings_of_a_type_share_one_fit(tmp_path):
    lives = [
        {"type": name, "time": time, "event": 1} for name, time in zip(["Fan A", "fanA"] * 2, (5, 7, 8, 9), strict=True)
    ]
    done = run("fit", write_csv(tmp_path / "in.csv", lives), "-o", tmp_path)
    assert ("1 of 1 type" in done.stdout, "was taken as the type" in done.stderr) == (True, True)
