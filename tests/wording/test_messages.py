"""What the readers say of a file keeps to the rules of wording, and its advice works when it is followed."""

import csv
import re
from pathlib import Path

import openpyxl
import pytest

from planner.common.problems import InventoryError
from planner.history.fields import HISTORY_FIELDS
from planner.history.recognising import VOCABULARY as HISTORY_VOCABULARY
from planner.inventory.fields import FIELDS, VOCABULARY
from planner.periods.optima import find_optima
from planner.pipeline import load_inputs
from planner.replan.request import request_of
from planner.sheets.source import as_source
from planner.sheets.wording import new_column
from tests.support import CASES, PUMP, SAMPLES, errors, plan, run, warnings, write_csv
from tests.wording.rules import faults_in

START = "2027-01-04"
FILES = sorted(path for path in CASES.glob("*/*") if path.suffix in (".csv", ".xlsx"))
LOGS = {path.with_name(path.name.replace("_log", "")): path for path in FILES if path.stem.endswith("_log")}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def headers_in(*paths):
    """Return the texts at the top of these files, among which are the user's own headers."""
    rows = []
    for path in paths:
        if path.suffix == ".csv":
            rows += list(csv.reader(path.read_text("utf-8").splitlines()[:5]))
        else:
            rows += [row for sheet in openpyxl.load_workbook(path) for row in list(sheet.values)[:5]]
    return {cell for row in rows for cell in row if isinstance(cell, str)}


def messages_of(path, **settings):
    """Return every error, warning and note of evidence that reading a file gives."""
    try:
        inventory = load_inputs(as_source(path), request_of({"start": START} | settings)).inventory
        inventory = find_optima(inventory).inventory
    except InventoryError as refusal:
        return [problem.message for problem in refusal.problems]
    return [*(problem.message for problem in inventory.problems), *set(inventory.assets.evidence_notes)]


def faults_among(messages, headers):
    found = [(*fault, message) for message in messages for fault in faults_in(message, headers)]
    return found + [("a date in figures", message) for message in messages if re.search(_OUR_DATE, message)]


_OUR_DATE = r"\b(?:on|of|since|from|start,|(?<!-)until) \d{4}-\d\d-\d\d"


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_messages_of_each_case_are_in_plain_words(path):
    messages = messages_of(path) + messages_of(path, criterion="cost")
    if log := LOGS.get(path):
        messages += messages_of(path, history=str(log))
    assert faults_among(messages, headers_in(path, log or path)) == []


@pytest.mark.parametrize("path", [path for path in FILES if path.parent.name == "histories"], ids=lambda p: p.name)
def test_what_a_fit_warns_of_or_proposes_is_in_plain_words(path):
    lines = run("fit", path, "--format", "json").stderr.splitlines()
    assert faults_among([line for line in lines if not line.startswith("  planner ")], headers_in(path)) == []


@pytest.mark.parametrize("name", FIELDS)
def test_a_bad_cell_of_any_field_is_named_by_the_users_own_header(name):
    messages = messages_of(
        write_csv(Path("in.csv"), [{"Asset": "Fan", "Frequency": "Monthly", "Ours": "#REF!"}]), column=f"Ours={name}"
    )
    assert any("'#REF!' under 'Ours' is an error" in message for message in messages)
    assert faults_among(messages, []) == []


@pytest.mark.parametrize(("fields", "vocabulary"), [(FIELDS, VOCABULARY), (HISTORY_FIELDS, HISTORY_VOCABULARY)])
def test_the_header_of_every_new_column_is_read_as_its_field(fields, vocabulary):
    for name in fields:
        assert vocabulary.count([new_column(name).split("'")[1]]) == {name}


@pytest.mark.parametrize(
    ("row", "settings", "words", "answers"),
    [
        (PUMP | {"repair_cost": 900}, {"criterion": "cost"}, "taken as free", [100]),
        (PUMP | {"quantity": 2, "needed": "1oo2"}, {}, "never to fail together", ["5%"]),
        (PUMP | {"season": "Apr-Sep"}, {}, "share of the year", None),
        ({"max_period": "1y", "check_time": 1, "target": "1e-2"}, {}, "without life data", ["8 h", "1e-6"]),
    ],
)
def test_adding_the_column_that_a_warning_names_answers_it(row, settings, words, answers):
    (message,) = (message for message in warnings(plan([row], **settings)) if words in message)
    headers = re.findall(r"a new column '([^']+)'", message)
    if answers is None:  # the column takes the season's place
        row, answers = PUMP, ["50%"]
    result = plan([row | dict(zip(headers, answers, strict=True))], **settings)
    assert not any(words in message or "carried along" in message for message in warnings(result))


def test_a_value_that_only_the_user_knows_is_a_blank_and_is_explained():
    path = write_csv(Path("in.csv"), [{"Asset": "Fan", "MTTR": 8, "Service time": 1}])
    assert "in place of LIFE (the mean time between failures, such as 5 years)" in run("plan", path).stderr
    (error,) = errors([PUMP], base="optimal")
    assert error.message.endswith("Say how long one visit stops the assets, with --visit-time DURATION.")
    assert "2h" not in run("plan", path, "--base", "optimal").stderr


def test_a_fit_says_each_doubt_once_and_counts_the_kinds_of_part():
    days = [f"2024-{month:02}-10" for month in range(1, 13)] + ["2029-01-10"]
    log = write_csv(Path("log.csv"), [{"Asset": "Fan", "Date": day, "Event": "failure"} for day in days])
    assert run("fit", log, "--format", "json").output.count("long after the others") == 1
    assert " kinds of part, from " in run("fit", SAMPLES / "plant_with_log.xlsx", "--format", "json").stdout


def test_the_option_that_a_receipt_gives_renews_the_older_files():
    command = ["plan", SAMPLES / "three_assets.xlsx", "--start", START]
    run(*command, "--format", "csv")
    option = " ".join(run(*command, "--format", "json").stdout.split()).partition("To renew it, add ")[2]
    assert option == "--format json,csv"
    assert "earlier run" not in run(*command, *option.split()).stdout
