"""Planning again from a previous plan."""

import json
import shutil
from datetime import date

import openpyxl
import pytest
import vobject

import planner
from benchmarks.depots import SETTINGS, known_to_fit, live
from tests.released.test_version_1 import PLANS, V1
from tests.support import CASES, PUMP, SAMPLES, document, errors, every, plan, random_fleet, run, write_csv

ROWS = [
    every("30d", id="filter", last_service="2026-12-22"),
    every("95d", id="belt", last_service="2026-12-22"),
    every("1y", id="boiler"),
]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first(rows=ROWS, formats="json,xlsx", **settings):
    (result := plan(rows, **settings)).write("plan", formats)
    return result


def again(start, rows=ROWS, previous="plan/schedule.json", **settings):
    return plan(rows, start=start, previous=previous, **settings)


def type_in(done, path="plan/schedule.xlsx"):
    """``done`` has what to type beside the first row of each id."""
    book, done = openpyxl.load_workbook(path), dict(done)
    titles = [cell.value for cell in book["Work list"][1]]
    for row in book["Work list"].iter_rows(min_row=2):
        if row[titles.index("ID")].value in done:
            row[titles.index("Done on")].value = done.pop(row[titles.index("ID")].value)
    book.save(path)


def changes(result, folder):
    return [(change["id"], change["was"], change["now"]) for change in document(result, folder)["changes"]]


@pytest.mark.parametrize("settings", [{}, {"level": True, "holidays": "DE"}, {"crew_hours": 12, "step": "month"}])
def test_week_after_week_as_planned_no_date_moves(settings, tmp_path):
    rows = [row | {"system": number % 2} for number, row in enumerate(random_fleet(3, 12) + ROWS)]
    before = first(rows, "json", workdays="mon-fri", **settings)
    for start in ("2027-01-01", "2027-01-08", "2027-02-26", "2027-06-02"):
        result = again(start, rows, assume_done=True)
        for old, new in zip(before.assets.dates, result.assets.dates, strict=True):
            coming = [day for day in old if start <= day < "2027-12-15"]
            assert new[: len(coming)] == coming
        result.write("plan", "json")
    assert (changes(result, tmp_path), result.services.overdue.any()) == ([], False)


def test_undated_assets_keep_their_dates():
    before = planner.plan(CASES / "dates/undated.csv", start="2027-01-04")
    before.write("plan", "json")
    after = planner.plan(CASES / "dates/undated.csv", start="2027-04-05", previous="plan/schedule.json")
    assert all(
        new <= old for old, new in zip(before.assets.next_service[1:], after.assets.next_service[1:], strict=True)
    )
    done = planner.plan(
        CASES / "dates/undated.csv", start="2027-04-05", previous="plan/schedule.json", assume_done=True
    )
    assert (done.assets.next_service[1:].tolist(), done.problems) == (before.assets.next_service[1:].tolist(), ())


@pytest.mark.parametrize("name", PLANS)
def test_plan_of_the_first_release_goes_on(name):
    old = json.loads((V1 / "plans" / name / "schedule.json").read_text("utf-8"))
    visits = {system["name"]: system["visits"] for system in old["systems"]}
    for file in ("schedule.json", "schedule.xlsx"):
        result = planner.plan(
            V1 / "inputs" / old["input"]["name"],
            previous=V1 / "plans" / name / file,
            start="2027-01-05",
            simulate=False,
        )
        assert result.assets.multiple.fillna(0).tolist() == [asset["multiple"] or 0 for asset in old["assets"]]
        for asset, now in zip(old["assets"], result.assets.dates, strict=True):
            was = (
                [visit["date"] for visit in visits[asset["system"]][asset["first_visit"] :: asset["multiple"]]]
                if asset["multiple"]
                else []
            )
            assert now[:1] == was[:1] or not was


def test_service_a_day_late_moves_nothing_and_one_done_early_is_not_done_again(tmp_path):
    rows = [every("33d", id="filter", last_service="2026-12-22"), ROWS[1]]
    before = first(rows, base="30d")
    for done, start in (("2027-01-22", "2027-01-25"), ("2027-01-18", "2027-01-19")):
        result = again(start, [rows[0] | {"last_service": done}, rows[1]])
        assert result.assets.dates[0][:10] == before.assets.dates[0][1:11]
        assert changes(result, tmp_path) == []


def test_limit_moves_a_date_and_the_change_says_why(tmp_path):
    first()
    found = document(again("2027-01-22", [ROWS[0] | {"last_service": "2027-01-19"}, *ROWS[1:]]), tmp_path)
    change = found["changes"][0]
    assert (change["id"], change["was"], change["now"]) == ("filter", "2027-02-20", "2027-02-18")
    assert change["reason"] == "That would be past its limit, counted from 19 Jan 2027."
    assert found["adherence"] == {"recorded": 1, "in_window": 1, "assumed": 0, "missed": 0}


def test_service_without_a_record_is_still_due_unless_assumed_done(tmp_path):
    first()
    assert changes(again("2027-01-25"), tmp_path)[0] == ("filter", "2027-01-21", "2027-01-25")
    assumed = again("2027-01-25", assume_done=True)
    assert assumed.assets[["last_service", "next_service"]].iloc[0].tolist() == ["2027-01-21", "2027-02-20"]
    assumed.write("plan", "json")
    assert document(again("2027-02-22"), tmp_path)["adherence"] == {
        "recorded": 0,
        "in_window": 0,
        "assumed": 0,
        "missed": 1,
    }


def test_added_dropped_and_changed_rows(tmp_path):
    first()
    rows = [
        ROWS[0],
        every("65d", id="belt", last_service="2026-12-22"),
        PUMP | {"id": "pump", "last_service": "2026-12-01"},
    ]
    result = again("2027-01-08", rows)
    assert set(result.assets.dates[2]) <= set(result.assets.dates[0])
    assert changes(result, tmp_path) == [
        ("belt", "2027-03-22", "2027-02-20"),
        ("pump", None, result.assets.next_service[2]),
        ("boiler", "2027-12-17", None),
    ]


def test_base_stays_while_a_fresh_start_would_save_little(tmp_path):
    first()
    path = write_csv(tmp_path / "in.csv", ROWS[1:])  # on a base of 95 days, the boiler would come every 285
    done = run("plan", path, "--previous", "plan/schedule.json", "--start", "2027-01-08")
    assert json.loads((tmp_path / "plan/schedule.json").read_text("utf-8"))["systems"][0]["base_period_h"] == 720
    assert ("1 task dropped" in done.stdout, "afresh" in done.stdout) == (True, False)
    assert again("2027-01-08", [*ROWS, every("7d", id="new")]).systems.base_period_h[0] == 168


def test_base_gives_way_once_the_task_that_set_it_is_gone(tmp_path):
    first()
    path = write_csv(tmp_path / "in.csv", ROWS[1:2])
    done = run("plan", path, "--previous", "plan/schedule.json", "--start", "2027-01-08")
    assert json.loads((tmp_path / "plan/schedule.json").read_text("utf-8"))["systems"][0]["base_period_h"] == 95 * 24
    assert "started afresh after the frozen dates" in " ".join(done.stdout.split())


@pytest.mark.parametrize("previous", ["schedule.json", "schedule.xlsx"])
def test_done_on_counts_is_carried_along_and_its_workbook_is_kept(previous, tmp_path):
    command = ["plan", write_csv(tmp_path / "in.csv", ROWS), "--previous", f"plan/{previous}", "--start"]
    first()
    type_in({"filter": date(2027, 1, 20), "boiler": "15.01.2027"})
    typed = (tmp_path / "plan/schedule.xlsx").read_bytes()
    assert "kept as" in run(*command, "2027-01-25").stdout
    assert "kept as" not in run(*command, "2027-02-01").stdout
    assert [path.read_bytes() for path in tmp_path.glob("plan/schedule-*")] == [typed]
    (tmp_path / "alone").mkdir()
    result = again("2027-02-08", previous=shutil.copy(f"plan/{previous}", "alone"))
    assert result.assets.last_service.tolist() == ["2027-01-20", "2026-12-22", "2027-01-15"]


def test_typed_workbook_is_kept_even_without_previous(tmp_path):
    first()
    type_in({"filter": date(2027, 1, 1)})
    first()
    assert [path.name for path in tmp_path.glob("plan/schedule-*")] == ["schedule-2027-01-01.xlsx"]


def test_done_on_of_an_asset_that_has_left_is_kept_for_its_return():
    first()
    type_in({"belt": date(2027, 1, 5)})
    again("2027-01-08", ROWS[:1]).write("plan", "json,xlsx")
    assert again("2027-01-15").assets.last_service[1] == "2027-01-05"


@pytest.mark.parametrize(("typed", "words"), [("yes", "not a date"), (date(2028, 1, 1), "after the start")])
def test_bad_done_on_names_its_cell_and_nothing_is_written(typed, words):
    first()
    type_in({"filter": typed})
    (problem,) = errors(ROWS, previous="plan/schedule.xlsx", start="2027-01-25", skip_invalid=True)
    assert (words in problem.message, problem.sheet, problem.cell[1:]) == (True, "schedule.xlsx, Work list", "2")


def test_settings_are_the_defaults_and_can_be_taken_back(tmp_path):
    (days := tmp_path / "days.txt").write_text("2027-01-21\n")
    first(workdays="mon-fri", holidays=days, level=True, crew_hours=8, assume_done=True)
    days.unlink()
    found = document(again("2027-01-08", level=False, crew_hours="none"), tmp_path)
    kept = {key: found["settings"][key] for key in ("workdays", "holidays", "level", "crew_hours", "assume_done")}
    assert kept == {
        "workdays": "mon,tue,wed,thu,fri",
        "holidays": ["2027-01-21"],
        "level": False,
        "crew_hours": [],
        "assume_done": False,
    }


@pytest.mark.parametrize("setting", ["history", "holidays"])
def test_file_that_the_plan_names_is_asked_for_and_never_opened(setting, tmp_path):
    found = document(plan(ROWS), tmp_path)
    (tmp_path / "days.txt").write_text("2027-01-21\n")
    found["settings"][setting] = str(tmp_path / "days.txt")
    (tmp_path / "schedule.json").write_text(json.dumps(found))
    (problem,) = errors(ROWS, previous="schedule.json")
    assert f"--{setting} none" in problem.message
    assert again("2027-01-01", previous="schedule.json", **{setting: "none"}).assets.next_service[0] == "2027-01-21"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: '{"a": 1}', "not a plan"),
        (lambda text: "id,mtbf\n", "not a plan"),
        (lambda text: (V1 / "fit.json").read_text("utf-8"), "not a plan"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer planner"),
        (lambda text: text.replace('"seed": 0', '"moon": 0'), "newer planner"),
        (lambda text: text.replace('"multiple": 1,', '"multiple": "one",'), "damaged"),
        (lambda text: text.replace('"assets": [', '"things": ['), "damaged"),
        (lambda text: text.replace('"date": "2027-02-20"', '"date": "2020-02-20"'), "damaged"),
        (lambda text: (V1 / "plans/fleet/schedule.json").read_text("utf-8"), "No asset of the previous plan"),
    ],
)
def test_damaged_foreign_or_newer_plan_gets_one_clear_error(change, words, tmp_path):
    first(formats="json")
    path = tmp_path / "plan/schedule.json"
    path.write_text(change(path.read_text("utf-8")), "utf-8")
    assert [words in problem.message for problem in errors(ROWS, previous=path, start="2027-01-08")] == [True]


def test_other_workbook_is_no_plan():
    assert "not a plan" in errors(ROWS, previous=SAMPLES / "fleet.xlsx")[0].message


def test_events_update_in_place(tmp_path):
    def events(result):
        calendar = vobject.readOne(result.write("plan", "ics,json")[0].read_text("utf-8"))
        return {
            e.uid.value: (str(e.dtstart.value), int(e.sequence.value), "status" in e.contents)
            for e in calendar.vevent_list
        }

    before = events(plan(ROWS))
    assert events(again("2027-01-02")) == before
    after = events(again("2027-01-20", [ROWS[0] | {"last_service": "2027-01-19"}, *ROWS[1:]]))
    done, moved = list(before)[:2]
    assert (after[done], after[moved]) == (("2027-01-21", 1, True), ("2027-02-18", 1, False))


def test_a_year_of_weekly_planning_keeps_dates_and_adds_few_services(tmp_path):
    rows = known_to_fit(20, 0.6, 0).rows
    rows["max_period"] = (rows.max_period.str.split().str[0].astype(int) + 4).astype(str) + " days"
    rows["last_service"] = rows.last_service.where(rows.task != "T5", None)
    found, once = (
        live(rows, 52, tmp_path, base="4 weeks", bays=2),
        planner.plan(rows, **SETTINGS, base="4 weeks", bays=2),
    )
    assert (found.moved < 0.02 * found.pending, found.postponed) == (True, 0)
    assert found.services == pytest.approx(len(once.services), rel=0.02)


def test_with_failures_and_skipped_jobs_no_limit_is_broken_unnamed_and_no_job_comes_twice(tmp_path):
    found = live(known_to_fit(20, 0.6, 1).rows, 40, tmp_path, trouble=0.1, bays=2)
    assert (found.forced > 0, found.unnamed, found.repeats) == (True, 0, 0)
