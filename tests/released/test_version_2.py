"""What release 0.2.0 wrote and offered, which every later one must keep. Never edit or regenerate v2/.

pin.py made v2/ with that release's code, from its made-up samples. A later release may add to every output, and may
lay a fresh plan on other dates. It must go on from these plans, with their periods, records and next four weeks.
"""

import json
import shutil
from contextlib import chdir
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import pytest
import vobject

import planner
from tests.released.reading import (
    about,
    as_options,
    lines,
    loaded,
    lost_keys,
    lost_options,
    routes,
    sheet_headers,
    written_surface,
)
from tests.support import run

V2 = Path(__file__).with_name("v2")
INPUTS, SURFACE = V2 / "inputs", loaded(V2 / "surface.json")
PLANS = sorted(path.name for path in (V2 / "plans").iterdir())
NEXT_WEEK = "2027-01-11"
DAYS_OFF = {"2027-01-18", "2027-02-01", "2027-03-29", "2027-12-27"}  # those of inputs/days_off.txt
FIGURES = ["id", "task", "name", "parent_system", "model", "status", "availability_best", "cost_rate_best"]
FIGURES += ["optimal_period_h", "admissible_low_h", "admissible_high_h", "availability_current", "needed", "target"]
CORRECTED = {"plant_with_log": ("Seal", "Belt", "Motor"), "redundant_plant": ("P-101", "F-102")}
"""The tasks or assets whose released figures were wrong. A best fit to a log was taken as the truth, which moved the
belts from 6 months to 4 for no gain. Two redundant groups were moved to a period with more downtime than today's."""
REPLANNED = {"plant_with_log": "Ventilation", "redundant_plant": "Cooling"}
"""The systems whose periods those corrections change."""


@cache
def released(name):
    return loaded(V2 / "plans" / name / "schedule.json")


def later(day, weeks):
    return str(date.fromisoformat(day) + timedelta(weeks=weeks))


def is_corrected(name, asset):
    return (asset["task"] or asset["id"]) in CORRECTED.get(name, ())


def by_task(document, key):
    replanned = REPLANNED.get(Path(document["input"]["name"]).stem)
    return {(asset["id"], asset["task"]): asset[key] for asset in document["assets"] if asset["system"] != replanned}


def dates_between(document, first, end):
    return {
        task: [day for day in days or [] if first <= day < end] for task, days in by_task(document, "dates").items()
    }


def events(folder):
    """Return the first day and the SEQUENCE of each event that is not cancelled, by its UID."""
    calendar = vobject.readOne((folder / "schedule.ics").read_text("utf-8"))
    return {
        event.uid.value: (str(event.dtstart.value)[:10], int(event.sequence.value))
        for event in calendar.vevent_list
        if "status" not in event.contents and not any(system in event.summary.value for system in REPLANNED.values())
    }


def go_on(name, previous, folder, formats="json", **settings):
    """Continue a plan from this one file, with nothing beside it, and return the new schedule.json."""
    (folder / "previous").mkdir(parents=True)
    alone = shutil.copy(previous, folder / "previous")
    planner.plan(INPUTS / released(name)["input"]["name"], previous=alone, **settings).write(folder, formats)
    return loaded(folder / "schedule.json")


@pytest.fixture(scope="module")
def replanned(tmp_path_factory):
    """A function that plans a released plan's input with its recorded settings, once, and returns the new folder."""

    @cache
    def plan_today(name):
        folder, record = tmp_path_factory.mktemp(name), released(name)
        with chdir(INPUTS):
            planner.plan(record["input"]["name"], **record["settings"]).write(folder, "json,xlsx,csv")
        return folder

    return plan_today


@pytest.mark.parametrize("name", PLANS)
def test_stored_inventory_opens_whole_with_its_settings_and_figures(name, replanned):
    old, new = released(name), loaded(replanned(name) / "schedule.json")
    assert new["left_out"] == []
    assert old["settings"].items() <= new["settings"].items()
    assert old["input"].items() <= new["input"].items()
    for before, now in zip(old["assets"], new["assets"], strict=True):
        keys = ["id", "task", "name", "parent_system", "status"] if is_corrected(name, before) else FIGURES
        assert [now[key] for key in keys] == about(before, keys)


@pytest.mark.parametrize("name", PLANS)
def test_json_keeps_its_types_and_csv_the_order_of_its_columns(name, replanned):
    old, new = released(name), loaded(replanned(name) / "schedule.json")
    # The state is private, and whether a plan has changes or a better rival depends on its dates.
    varying = (".state.", ".changes[]", ".audit.better_plan.")
    assert {(path, kind) for path, kind in lost_keys(old, new) if not path.startswith(varying)} == set()
    was, now = (lines(folder / "schedule.csv")[0] for folder in (V2 / "plans" / name, replanned(name)))
    assert (now[: len(was) - 5], now[-5:]) == (was[:-5], was[-5:])


@pytest.mark.parametrize("name", ["depot", "fleet_csv", "second_week"])
def test_recorded_settings_work_as_options(name, monkeypatch):
    monkeypatch.chdir(INPUTS)
    record = released(name)
    done = run("plan", record["input"]["name"], *as_options(record["settings"]), "--format=json", "-o", "-")
    assert record["settings"].items() <= json.loads(done.stdout)["settings"].items()


@pytest.mark.parametrize("file", ["schedule.json", "schedule.xlsx"])
@pytest.mark.parametrize("name", PLANS)
def test_plan_goes_on_unchanged_when_nothing_has_changed(name, file, tmp_path):
    old, folder = released(name), V2 / "plans" / name
    start = old["settings"]["start"]
    new = go_on(name, folder / file, tmp_path, "json,ics", start=start)
    assert new["left_out"] == []
    own = ("previous", "assume_done", "holidays")  # a holiday file becomes its dates
    assert {key: value for key, value in old["settings"].items() if key not in own}.items() <= new["settings"].items()
    assert by_task(new, "period_h") == pytest.approx(by_task(old, "period_h"))
    assert by_task(new, "last_service") == by_task(old, "last_service")
    assert dates_between(new, start, later(start, 4)) == dates_between(old, start, later(start, 4))
    assert_events_stay(events(folder), events(tmp_path), start, later(start, 4))


def assert_events_stay(before, now, first, end):
    """Each event of these days keeps its UID and its day, none is added there, and no SEQUENCE falls."""
    was, kept = ({uid: day for uid, (day, _) in found.items() if first <= day < end} for found in (before, now))
    assert kept == was
    assert [uid for uid in before.keys() & now.keys() if now[uid][1] < before[uid][1]] == []


@pytest.mark.parametrize("name", PLANS)
def test_plan_goes_on_a_week_later_when_its_work_was_done(name, tmp_path):
    old, folder = released(name), V2 / "plans" / name
    start = later(old["settings"]["start"], 1)
    new = go_on(name, folder / "schedule.json", tmp_path, "json,ics", start=start, assume_done=True)
    done = {task: days[-1][:10] for task, days in dates_between(old, "", start).items() if days}
    assert by_task(new, "last_service") == by_task(old, "last_service") | done
    assert by_task(new, "period_h") == pytest.approx(by_task(old, "period_h"))
    assert dates_between(new, start, later(start, 4)) == dates_between(old, start, later(start, 4))
    assert_events_stay(events(folder), events(tmp_path), start, later(start, 4))


@pytest.mark.parametrize("given", ["schedule.xlsx", "schedule.json"])
@pytest.mark.parametrize("name", ["depot", "task_list"])
def test_typed_dates_count_and_are_carried_on(name, given, tmp_path):
    shutil.copy(V2 / "plans" / name / "schedule.json", tmp_path)
    shutil.copy(V2 / "typed" / name / "schedule.xlsx", tmp_path)
    inventory, typed = INPUTS / released(name)["input"]["name"], loaded(V2 / "typed" / name / "typed.json")
    planner.plan(inventory, previous=tmp_path / given, start=NEXT_WEEK).write(tmp_path / "second", "json,xlsx")
    second = loaded(tmp_path / "second" / "schedule.json")
    third = go_on(name, tmp_path / "second" / given, tmp_path / "third", start=later(NEXT_WEEK, 1))
    done = {(job["id"], job["task"]): job["done"] for job in typed}
    assert second["adherence"]["recorded"] == len(done) > 0
    for plan in (second, third):
        assert by_task(plan, "last_service") == by_task(released(name), "last_service") | done
    # No typed job is a weekly one, so none is due again in the next two weeks.
    assert not any(dates_between(second, NEXT_WEEK, later(NEXT_WEEK, 2))[task] for task in done)


@pytest.mark.parametrize("file", ["schedule.json", "schedule.xlsx"])
@pytest.mark.parametrize("name", ["second_week", "sixth_week"])
def test_records_and_days_off_that_a_plan_carries_outlive_two_more_plans(name, file, tmp_path):
    assumed = {task: days[-1] for task, days in dates_between(released("task_list"), "", NEXT_WEEK).items() if days}
    typed = {(job["id"], job["task"]): job["done"] for job in loaded(V2 / "typed" / "task_list" / "typed.json")}
    assert typed.keys() < assumed.keys()
    # 29 March is a day off, on which the work that was missed would otherwise be caught up.
    go_on(name, V2 / "plans" / name / file, tmp_path / "next", "json,xlsx", start="2027-02-15")
    last = go_on(name, tmp_path / "next" / file, tmp_path / "last", start="2027-03-29")
    assert (assumed | typed).items() <= by_task(last, "last_service").items()
    assert DAYS_OFF.isdisjoint(day["date"] for day in last["days"])
    assert last["days"][0]["date"] == "2027-03-30"


def test_outputs_keep_their_keys_columns_and_sheets(replanned, tmp_path):
    planner.plan(INPUTS / "invalid_row.csv", skip_invalid=True, start="2027-01-04").write(tmp_path, "json,xlsx,csv")
    now = written_surface([*map(replanned, PLANS), tmp_path])
    assert set(SURFACE["json"]) - now["json"] == set()
    assert set(SURFACE["csv"]) - now["csv"] == set()
    assert SURFACE["sheets"].keys() - now["sheets"].keys() == set()
    for sheet, titles in SURFACE["sheets"].items():
        # A Flag column stands only where something is flagged.
        assert set(titles) - {"Flag"} - now["sheets"][sheet] == set(), sheet


def test_python_names_commands_options_and_routes_stay():
    assert set(SURFACE["python"]) <= set(planner.__all__)
    assert set(SURFACE["plan"]) <= set(dir(planner.Plan))
    assert lost_options(SURFACE["commands"]) == []
    assert set(SURFACE["routes"]) <= routes()


def test_dataframes_and_cures_keep_their_fields():
    old, result = released("three_assets"), planner.plan(INPUTS / "three_assets.xlsx", start="2027-01-04")
    assert old["assets"][0].keys() <= set(result.assets)
    assert old["systems"][0].keys() <= set(result.systems)
    assert set(lines(V2 / "plans" / "three_assets" / "schedule.csv")[0][:-5]) <= set(result.services)
    with pytest.raises(planner.InventoryError) as refused:
        planner.plan(INPUTS / "three_assets.xlsx", base="optimal")
    cure = refused.value.problems[0].cures[0]
    assert (cure.setting, cure.value, cure.example) == ("visit_time", "2h", True)


def test_template_keeps_its_sheets_and_columns(tmp_path):
    assert run("template", tmp_path / "new.xlsx").exit_code == 0
    old, new = sheet_headers(INPUTS / "template.xlsx"), sheet_headers(tmp_path / "new.xlsx")
    assert old.keys() <= new.keys()
    assert old["Inventory"] <= new["Inventory"]


@pytest.mark.parametrize(
    ("command", "table", "keys"),
    [
        ("fit", "fits", ("type", "task", "law", "shape", "scale", "failures", "censored")),
        ("audit", "assets", ("id", "task", "verdict", "current_period_h", "availability_current")),
    ],
)
def test_other_json_files_keep_their_keys_and_figures(command, table, keys):
    old = loaded(V2 / f"{command}.json")
    given = ["--start", old["settings"]["start"]] if command == "audit" else []
    # That release fitted the log without the register beside it, which is what naming the sheet still does.
    alone = ["--sheet", "Work orders"] * (command == "fit")
    old["settings"] |= {"sheet": "Work orders"} if alone else {}
    new = json.loads(run(command, INPUTS / old["input"]["name"], *given, *alone, "--format=json", "-o", "-").stdout)
    assert lost_keys(old, new) == set()
    assert old["settings"].items() <= new["settings"].items()
    for before, now in zip(old[table], new[table], strict=True):
        kept = keys
        if command == "audit" and is_corrected("plant_with_log", before):  # the motors had no verdict
            kept = ("id", "task", "current_period_h", *["verdict"] * (before["verdict"] != "no data"))
        assert [now[key] for key in kept] == about(before, kept)
