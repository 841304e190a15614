import json
import os
import re
import shlex
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import planner
from planner.settings import GROUPS, OPTIONS
from tests.support import ALARM, SAMPLES, errors, run, warnings, write_csv


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("sample", sorted(path.name for path in SAMPLES.iterdir()))
def test_every_sample_plans_with_the_defaults_and_says_that_it_is_made_up(sample, tmp_path):
    done = run("plan", SAMPLES / sample)
    assert done.exit_code == 0
    assert all(words in done.stdout for words in ("visits", "schedule.html"))
    assert sorted(os.listdir("plan")) == ["schedule.html", "schedule.json", "schedule.xlsx"]
    if sample.endswith("xlsx"):
        assert openpyxl.load_workbook(SAMPLES / sample).active["A1"].value.startswith("Made-up")
    else:
        assert "made up" in (SAMPLES / sample).read_text("utf-8")


def test_three_asset_sample_agrees_with_its_own_sheet_of_formulas():
    by_hand = list(openpyxl.load_workbook(SAMPLES / "three_assets.xlsx", data_only=True)["By hand"].values)
    assets = planner.plan(SAMPLES / "three_assets.xlsx").assets
    assert assets.multiple.tolist() == [max(by_hand[4:], key=lambda row: row[k])[0] for k in (2, 3, 4)] == [1, 2, 4]
    for place, asset in enumerate(assets.itertuples()):
        row = by_hand[3 + asset.multiple]
        assert (asset.period_h, asset.availability) == pytest.approx((row[1], row[2 + place]), rel=1e-12)


def test_piped_run_prints_only_the_chosen_format_and_no_progress():
    command = [sys.executable, "-m", "planner", "plan", SAMPLES / "fleet.csv", "--format", "json", "-o", "-"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert (len(json.loads(done.stdout)["assets"]), os.listdir()) == (40, [])
    assert b"\x1b" not in done.stderr
    assert b"Finding the best" not in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_run_on_a_terminal_shows_progress():
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "planner", "plan", SAMPLES / "fleet.csv"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        with open(reader, "rb", buffering=0) as screen:
            try:
                while chunk := screen.read(4096):
                    shown += chunk
            except OSError:  # how Linux reports that the other end has closed
                pass
    assert b"Writing schedule" in shown


def test_help_loads_no_heavy_library():
    code = "import sys, planner.cli; print({'numpy', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_bad_input_gets_status_2_and_every_problem_at_once(tmp_path):
    done = run(
        "plan", write_csv(tmp_path / "in.csv", [ALARM | {"mtbf": "soon"}, ALARM | {"check_time": -1, "model": "x"}])
    )
    assert (done.exit_code, done.stdout, os.path.exists("plan")) == (2, "", False)
    assert all(
        part in done.stderr
        for part in ("in.csv, B2: 'soon' under 'mtbf'", "C3: '-1' under 'check_time'", "A3: 'x' under 'model'")
    )


def test_thousands_of_bad_rows_are_grouped(tmp_path):
    path = write_csv(tmp_path / "in.csv", [ALARM] + [ALARM | {"mtbf": 0}] * 5000)
    done = run("plan", path)
    assert (done.exit_code, len(done.stderr.splitlines()) < 10, "5,000" in done.stderr) == (2, True, True)
    assert run("plan", path, "--skip-invalid").exit_code == 0


@pytest.mark.parametrize(
    "option",
    [
        "--mu=1.5",
        "--mu=nan",
        "--rule=closest",
        "--base=0",
        "--start=soon",
        "--horizon=-1y",
        "--workdays=someday",
        "--multiples=0",
        "--format=pdf",
        "--set=mtfb=1",
        "--column=Nothing=mtbf",
        "--encoding=klingon",
        "--sheet=Nothing",
    ],
)
def test_bad_option_is_named(option):
    done = run("plan", SAMPLES / "fleet.xlsx", option)
    assert (done.exit_code, option.split("=")[0] in done.stderr) == (2, True)


def test_missing_file_is_a_message():
    assert "Cannot read nothing.xlsx" in run("plan", "nothing.xlsx").stderr


def test_check_shows_each_columns_reading_and_the_models(tmp_path):
    path = write_csv(tmp_path / "in.csv", [{"Life": 2, "MTTR": 8, "Colour": "red\x1b[2J"}])
    assert run("check", path).exit_code == 2
    done = run("check", path, "--column", "Life=mtbf:years", "--set", "check_time=4h")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (done.exit_code, "\x1b" in done.stdout) == (0, False)
    assert {"A Life mean time between failures years 2 17,520 h", "B MTTR repair time hours (assumed) 8 8 h"} <= set(
        lines
    )
    assert "duty-cycle with a guess at whether failures stay hidden 1 2" in lines


def test_template_plans_unchanged_and_is_never_replaced_by_accident():
    assert run("template", "new.xlsx").exit_code == 0
    result, book = planner.plan("new.xlsx"), openpyxl.load_workbook("new.xlsx")
    assert (result.assets.model.tolist(), warnings(result)) == (["age", "duty-cycle", "fixed", "fixed"], [])
    assert {"list", "custom", "date"} <= {rule.type for rule in book.active.data_validations.dataValidation}
    assert book.sheetnames == ["Inventory", "Tasks", "Log", "Exceptions", "Help"]
    assert run("template", "new.xlsx").exit_code == 2


def test_help_lists_each_option_under_its_group():
    sections = dict(re.findall(r"^(\S.*):\n((?:  .*\n)+)", run("plan", "--help").stdout, re.MULTILINE))
    assert list(sections) == ["Options", *GROUPS]
    for name, option in OPTIONS.items():
        assert f"  --{name.replace('_', '-')} " in sections[option.group]


def test_cure_given_as_data_leads_to_the_right_reading(tmp_path):
    path = write_csv(tmp_path / "in.csv", [{"MTFB (weeks)": 2, "check_time": 1, "repair_time": 8}])
    (cure,) = (cure for problem in errors(path) for cure in problem.cures if not cure.example)
    assert planner.plan(path, **{cure.setting: cure.value}).assets.equals(
        planner.plan(pd.DataFrame([ALARM | {"mtbf": 336}])).assets
    )
    assert run("plan", path, *shlex.split(str(cure))).exit_code == 0


@pytest.mark.parametrize("encoding", ["cp1252", "latin-1"])
def test_output_in_a_legacy_code_page_has_plain_rules_and_dashes(encoding):
    command = [sys.executable, "-m", "planner", "check", SAMPLES / "fleet.csv"]
    text = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert (b"?" in text, b"-----" in text) == (False, True)
