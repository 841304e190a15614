"""What the first release wrote and offered, which every later one must keep. Never edit or regenerate v1/.

v1/ holds that release's made-up samples, a template filled with made-up rows, and its outputs for them. Periods and
dates are not pinned, as a later release may correct them; each asset's own optimum is.
"""

import io
import json
from dataclasses import fields
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import planner
from tests.released.reading import about, as_options, headers, lines, loaded, lost_keys, lost_options, routes
from tests.support import run

V1 = Path(__file__).with_name("v1")
PLANS = sorted(path.name for path in (V1 / "plans").iterdir())


@pytest.fixture(scope="module", params=PLANS)
def replanned(request, tmp_path_factory):
    """A released plan's folder, and the same input planned today with the settings that it recorded."""
    old, new = V1 / "plans" / request.param, tmp_path_factory.mktemp("plan")
    record = loaded(old / "schedule.json")
    result = planner.plan(V1 / "inputs" / record["input"]["name"], **record["settings"])
    result.write(new, "json,xlsx,csv")
    return old, new, result


def test_json_and_dataframes_keep_their_keys_and_settings(replanned):
    old, new = (loaded(folder / "schedule.json") for folder in replanned[:2])
    assert lost_keys(old, new) == set()
    assert old["settings"].items() <= new["settings"].items()
    assert (new["format_version"], new["input"]) == (1, old["input"])
    for key, frame in (("assets", replanned[2].assets), ("systems", replanned[2].systems)):
        assert list(frame)[: len(old[key][0])] == list(old[key][0])


def test_stored_inventory_opens_whole(replanned):
    old, new = (loaded(folder / "schedule.json") for folder in replanned[:2])
    assert new["left_out"] == []
    for before, now in zip(old["assets"], new["assets"], strict=True):
        kept = ["id", "task", "name", "system", "model", "status", "availability_best", "cost_rate_best"]
        kept += ["optimal_period_h", "admissible_low_h", "admissible_high_h", "availability_current"]
        assert [now[key] for key in kept] == about(before, kept)


def test_csv_keeps_its_first_twelve_and_last_five_columns(replanned):
    old, new = (lines(folder / "schedule.csv")[0] for folder in replanned[:2])
    assert (new[:12], new[-5:]) == (old[:12], old[12:])


def test_workbook_keeps_its_sheets_and_their_columns(replanned):
    files = (io.BytesIO((folder / "schedule.xlsx").read_bytes()) for folder in replanned[:2])
    old, new = (openpyxl.load_workbook(file, read_only=True) for file in files)
    assert new.sheetnames[0] == "Summary"
    for sheet in old.worksheets[1:]:
        if sheet.title != "Problems" or "Problems" in new:
            # A Flag column stands only where something is flagged.
            assert headers(sheet) - {"Flag"} <= headers(new[sheet.title]), sheet.title


@pytest.mark.parametrize("release", [0, 1], ids=["then", "now"])
def test_asset_is_served_at_every_multiple_of_visits_from_its_first(replanned, release):
    found, (header, *rows) = loaded(replanned[release] / "schedule.json"), lines(replanned[release] / "schedule.csv")
    visits = {system["name"]: system["visits"] for system in found["systems"]}
    by_rule = {
        (visit["date"], asset["system"], asset["id"], asset["task"] or "")
        for asset in found["assets"]
        if asset["multiple"]
        for visit in visits[asset["system"]][asset["first_visit"] :: asset["multiple"]]
    }
    listed = [tuple(row[header.index(key)] for key in ("date", "system", "id", "task")) for row in rows]
    assert sorted(listed) == sorted(by_rule) != []


@pytest.mark.parametrize("command", ["fit", "audit"])
def test_other_json_files_keep_their_keys_and_figures(command):
    old = loaded(V1 / f"{command}.json")
    given = ["--start", old["settings"]["start"]] if command == "audit" else []
    new = json.loads(run(command, V1 / "inputs" / old["input"]["name"], *given, "--format=json", "-o", "-").stdout)
    assert lost_keys(old, new) == set()
    assert old["settings"].items() <= new["settings"].items()
    table, keys = {
        "fit": ("fits", ("type", "law", "shape", "scale", "failures", "censored")),
        "audit": ("assets", ("id", "verdict", "current_period_h", "availability_current")),
    }[command]
    for before, now in zip(old[table], new[table], strict=True):
        assert [now[key] for key in keys] == about(before, keys)


def test_commands_keep_their_options():
    assert lost_options(loaded(V1 / "surface.json")["commands"]) == []


@pytest.mark.parametrize("name", PLANS)
def test_recorded_settings_work_as_options(name, tmp_path):
    record = loaded(V1 / "plans" / name / "schedule.json")
    options = as_options(record["settings"])
    done = run("plan", V1 / "inputs" / record["input"]["name"], *options, "--output", "-", "--format", "json")
    assert record["settings"].items() <= json.loads(done.stdout)["settings"].items()


def test_check_and_template_still_run(tmp_path):
    assert run("check", V1 / "inputs" / "template.xlsx", "--all").exit_code == 0
    assert run("template", tmp_path / "new.xlsx", "--force").exit_code == 0
    old, new = (openpyxl.load_workbook(path) for path in (V1 / "inputs" / "template.xlsx", tmp_path / "new.xlsx"))
    assert set(old.sheetnames) <= set(new.sheetnames)
    assert headers(old["Inventory"]) <= headers(new["Inventory"])


def test_server_keeps_its_routes():
    assert set(loaded(V1 / "surface.json")["routes"]) <= routes()


def test_python_names_keep_their_meaning(tmp_path):
    assert set(loaded(V1 / "surface.json")["python"]) <= set(planner.__all__)
    result = planner.plan(pd.DataFrame({"id": ["a", "b"], "max_period": ["30d", "x"]}), skip_invalid=True)
    assert isinstance(result, planner.Plan)
    assert result.write(directory=tmp_path, formats=["csv"]) == [tmp_path / "schedule.csv"]
    assert [path.suffix for path in result.write(tmp_path)] == [".html", ".xlsx", ".json"]
    names = ["severity", "message", "sheet", "cell", "field", "row", "kind"]
    assert [field.name for field in fields(planner.Problem)][:7] == names
    (problem,) = (problem for problem in result.problems if problem.severity == "error")
    assert (problem.cell, problem.place, problem.field, problem.row) == ("B3", "B3", "max_period", 3)
    error = planner.InventoryError([planner.Problem("error", "Wrong.", "Sheet", "A1")])
    assert (isinstance(error, ValueError), error.problems[0].sheet, str(error)) == (True, "Sheet", "Sheet, A1: Wrong.")
    assert planner.__version__.count(".") == 2
