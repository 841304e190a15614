"""What check, fit and the errors about options say keeps to the rules of wording."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

from planner.settings import OPTIONS
from tests.support import CASES, SAMPLES, run, write_book, write_csv
from tests.wording.rules import faults_in, page_texts

START = "2027-01-04"
VANS = [{"Asset": f"V{number}", "Type": "Van", "Last service": "2026-12-01"} for number in range(1, 5)]
OIL = {"Type": "Van", "Task": "Oil", "Max interval": "8 weeks"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows_of(sheet):
    return list(openpyxl.load_workbook("plan/schedule.xlsx")[sheet].values)


def in_one_line(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", ["fleet.csv", "depot.xlsx", "plant_with_log.xlsx", "fleet_with_history.xlsx"])
def test_check_names_no_field_and_fits_the_screen(name):
    result = run("check", SAMPLES / name)
    books = openpyxl.load_workbook(SAMPLES / name) if name.endswith(".xlsx") else []
    headers = {cell for sheet in books for row in list(sheet.values)[:5] for cell in row if isinstance(cell, str)}
    assert [(rule, words) for rule, words in faults_in(result.stdout) if not any(words in one for one in headers)] == []
    assert max(map(len, result.stdout.splitlines())) <= 120


@pytest.mark.parametrize("name", ["plant_with_log.xlsx", "fleet_with_history.xlsx"])
def test_fit_is_plain_and_fits_the_screen(name):
    printed = run("fit", SAMPLES / name, "--format", "json").stdout
    assert re.findall("AICc|likelihood|Shape|Scale|Laplace|weibull", printed) == []
    assert max(map(len, printed.splitlines())) <= 120


def test_fit_gives_the_mean_life_of_a_long_named_type_within_the_screen():
    # Ten failures in 10,000 hours are a mean life of 1,000 hours at a constant rate.
    rows = [{"type": "Pump " * 30, "time (h)": hours, "event": "failed"} for hours in [500, 1500] * 5]
    printed = run("fit", write_csv(Path("lives.csv"), rows), "--law", "exponential", "--format", "json").stdout
    assert " 10 0 not judged 1,000 h " in in_one_line(printed)
    assert max(map(len, printed.splitlines())) <= 120


_TAKE_ANY_TEXT = ("sheet", "holidays", "history", "tasks", "previous")


@pytest.mark.parametrize("name", [name for name, one in OPTIONS.items() if one.metavar and name not in _TAKE_ANY_TEXT])
def test_a_bad_value_is_refused_in_plain_words_with_its_option(name):
    flag = f"--{name.replace('_', '-')}"
    result = run("plan", SAMPLES / "task_list.csv", flag, "rubbish")
    assert (result.exit_code, f" {flag} " in result.stderr, "error: --" in result.stderr) == (2, True, False)
    assert "the cell" not in result.stderr
    assert faults_in(result.stderr) == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "qqq=1"], "take a name from the manual's page Fields"),
        (["--set", "max_perod=1y"], "If you mean the longest allowed period, write --set max_period=VALUE."),
        (["--column", "Note=longest allowed period"], "write --column HEADER=max_period."),
        (["--start", "3/4/2027"], "could be 3 April or 4 March. Write it year first, such as 2027-01-31."),
    ],
)
def test_an_option_that_is_not_understood_gets_a_cure_that_works(options, words):
    printed = run("plan", SAMPLES / "task_list.csv", *options).stderr
    assert words in printed
    assert faults_in(printed, options[1].split("=")) == []


def test_the_summary_sheet_gives_the_settings_in_words():
    run("plan", SAMPLES / "three_assets.xlsx", "--start", START, "--workdays", "mon-wed", "--margin", "3d")
    said = {label: text for label, text, *_ in rows_of("Summary")}
    assert re.findall(r"SHA-256|Seed|least-reliable|\b\d+[dy]\b", str(said)) == []
    assert said["Its fingerprint"] == json.loads(Path("plan/schedule.json").read_text("utf-8"))["input"]["sha256"]
    assert [said[label] for label in ("Start", "Working days", "Margin before limits", "Keep dates for")] == [
        "4 Jan 2027",
        "Mon, Tue and Wed",
        "3 days",
        "4 weeks",
    ]


def test_the_systems_table_counts_assets_and_tasks_apart():
    write_book(Path("in.xlsx"), Vehicles=VANS, Programme=[OIL, OIL | {"Task": "Brakes"}])
    run("plan", "in.xlsx", "--start", START)
    system = dict(zip(*rows_of("Systems"), strict=True))
    assert (system["Assets"], system["Tasks"]) == (4, 8)


@pytest.mark.parametrize("command", ["plan", "check"])
def test_a_run_that_skips_a_row_says_so_and_reports_no_error(command):
    path = write_csv(Path("in.csv"), [{"Asset": "A", "Max interval": "1y"}, {"Asset": "B", "Max interval": "-1y"}])
    assert "error: in.csv, B3" in run(command, path).stderr
    result = run(command, path, "--skip-invalid")
    assert (result.exit_code, "left out: in.csv, B3" in result.stderr, "error" in result.output) == (0, True, False)
    if command == "plan":
        assert [text for _, text in page_texts(Path("plan/schedule.html")) if "error" in text.lower()] == []
        assert json.loads(Path("plan/schedule.json").read_text("utf-8"))["problems"][0]["severity"] == "error"


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Includes": "Tyres"}, "names no other task"),
        ({"Next due": "2028-01-01"}, "and not on its due date"),
        ({"Needs shutdown": "yes"}, "needs a stop of its own"),
        ({"Target": 0.001}, "cannot be judged without life data"),
    ],
)
def test_a_cell_that_holds_for_many_assets_is_warned_of_once(cells, words):
    write_book(Path("in.xlsx"), Vehicles=VANS, Programme=[OIL | cells])
    printed = in_one_line(run("plan", "in.xlsx", "--start", START).output)
    (in_the_workbook,) = (row[-1] for row in rows_of("Problems") if words in row[-1])
    assert printed.count(words) == 1
    assert re.findall(r"'(V\d)", in_the_workbook) == ["V1", "V2", "V3", "V4"]
    assert Path("plan/schedule.json").read_text("utf-8").count(words) == 4


def test_what_the_workshop_can_take_is_left_for_the_user_to_say():
    rows = [{"id": n, "system": n, "max_period": "8w", "last_service": "2026-12-01"} for n in range(60)]
    printed = in_one_line(run("plan", write_csv(Path("in.csv"), rows), "--start", START, "--format", "json").output)
    assert re.findall(r"--(?:crew-hours|bays) \w+", printed) == ["--crew-hours HOURS", "--bays NUMBER"]


def test_what_a_visit_takes_is_left_for_the_user_to_say():
    printed = in_one_line(run("plan", CASES / "dates/overserved_stop.csv", "--start", START, "--format", "json").stdout)
    assert "If a visit stops the assets for 2 hours, another base period would save" in printed
    assert re.findall(r"--visit-time \w+", printed) == ["--visit-time DURATION"]
