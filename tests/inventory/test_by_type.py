"""Tasks and reliability data that hold for every asset of a type."""

import numpy as np
import pandas as pd
import pytest

import planner
from tests.support import PUMP, SAMPLES, START, errors, every, plan, warnings, write_book, write_csv

BUSES = [{"Bus": "B1", "Type": "City"}, {"Bus": "B2", "Type": "city"}, {"Bus": "C1", "Type": "Coach"}]
TASKS = [
    {"Type": "City", "Task": "Oil", "Max interval": "3 months", "PM duration": 1},
    {"Type": "City", "Task": "Test", "Max interval": "1 year", "PM duration": 3},
    {"Type": "Coach", "Task": "Oil", "Max interval": "6 months", "PM duration": 2},
]


def planned(tmp_path, settings=(), **sheets):
    return planner.plan(write_book(tmp_path / "in.xlsx", **sheets), start=START, **dict(settings))


@pytest.mark.parametrize("settings", [{}, {"group": "asset", "workdays": "mon-fri", "crew_hours": 16, "bays": 3}])
def test_fleet_by_type_gives_the_plan_of_the_same_fleet_row_by_row(settings):
    vehicles, programme = pd.read_excel(SAMPLES / "depot.xlsx", sheet_name=None, header=2, engine="openpyxl").values()
    by_type, by_row = (
        planner.plan(source, start=START, **settings) for source in (SAMPLES / "depot.xlsx", vehicles.merge(programme))
    )
    assert len(by_type.assets) == 40 * 7 + 12 * 6 + 8 * 2
    pd.testing.assert_frame_equal(by_type.assets, by_row.assets)
    pd.testing.assert_frame_equal(by_type.services, by_row.services)


def test_own_row_wins_and_a_task_s_row_lends_no_other_task_its_dates(tmp_path):
    own = {"Bus": "B1", "Task": "oil", "Max interval": "1 month", "Last service": "2026-12-20"}
    rows = [BUSES[0] | {"PM duration": 5}, own, BUSES[1] | {"Task": "Oil", "Last service": "2026-11-11"}]
    result = planned(tmp_path, {"group": "asset", "set": "service_time=9"}, Buses=rows, Tasks=TASKS[:2])
    assets = result.assets
    assert assets.optimal_period_h.tolist() == [730, 8760, 2190, 8760]
    assert assets.last_service.tolist() == ["2026-12-20", None, "2026-11-11", None]
    assert result.services.groupby(["id", "task"]).labour_hours.max().tolist() == [5, 5, 1, 3]


def test_reliability_data_by_type_come_from_a_file_too(tmp_path):
    data = write_csv(tmp_path / "data.csv", [PUMP | {"type": "Pump"}])
    assets = plan([{"id": "a", "type": "Pump"}, {"id": "b", "type": "Pump", "scale": 900}], tasks=data).assets
    expected = plan([PUMP, PUMP | {"mtbf": None, "scale": 900}]).assets
    assert assets.optimal_period_h.tolist() == expected.optimal_period_h.tolist()


def test_problem_names_the_cell_where_the_value_was_typed_once_and_spoils_only_its_tasks(tmp_path):
    for fault, cell in (({"Max interval": "often"}, "C3"), ({"Min interval": "2 years"}, "E3")):
        path = write_book(tmp_path / "in.xlsx", Buses=BUSES, Programme=[TASKS[0], TASKS[1] | fault, TASKS[2]])
        assert [(problem.sheet, problem.cell) for problem in errors(path)] == [("Programme", cell)]
        assert planner.plan(path, skip_invalid=True).assets.task.tolist() == ["Oil"] * 3


def test_types_without_a_match_are_reported_on_either_side(tmp_path):
    result = planned(tmp_path, Buses=[BUSES[0], {"Bus": "T1", "Type": "Tram"}], Tasks=TASKS)
    assert [(p.sheet, p.cell) for p in result.problems if "matches no" in p.message] == [
        ("Tasks", "A4"),
        ("Buses", "B3"),
    ]
    assert result.assets.status.tolist() == ["scheduled", "scheduled", "no-data"]


def test_prefix_sends_an_option_to_one_sheet_or_file(tmp_path):
    tasks = write_csv(tmp_path / "jobs.csv", [{"Type": "City", "Task": "Oil", "X": 3}])
    rows = [BUSES[0] | {"X": "red"}]
    assert plan(rows, tasks=tasks, column="jobs.csv!X=current_period:months").assets.period_h[0] == 2190
    assert "no file or sheet" in errors([every("1y")], set="other.csv!duty=1")[0].message


def test_sheet_named_tasks_refuses_no_workbook_that_planned_before(tmp_path):
    result = planned(tmp_path, Assets=[every("1y", id="a", type="City")], Tasks=[TASKS[0] | {"PM duration": "ask"}])
    assert (result.assets.period_h.tolist(), "'PM duration' was only" in warnings(result)[0]) == ([8760], True)
    alone = planned(tmp_path, Tasks=TASKS, Notes=[{"Remark": "none", "By": "us"}])
    assert np.array_equal(alone.assets.optimal_period_h, [2190, 8760, 4380])


def test_set_may_be_for_one_type():
    rows = [{"type": kind, "service_time": 1} for kind in ("Pump", "Fan")]
    assert plan(rows, set=["max_period=1y", "max_period[pump]=1 month"]).assets.period_h.tolist() == [730, 8760]
    assert "No row has the type 'Pmup'" in errors(rows, set=["max_period=1y", "duty[Pmup]=1"])[0].message
