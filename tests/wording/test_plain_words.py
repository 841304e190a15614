"""Everything that a plan says, on the terminal, the page and the workbook, keeps to the rules of wording."""

import json
import re
from pathlib import Path

import pytest

import planner
from planner.pipeline import load_inputs
from planner.replan.request import request_of
from planner.sheets.source import as_source
from tests.replan.typing import type_in
from tests.support import ALARM, CASES, PUMP, SAMPLES, run, write_csv
from tests.wording.rules import faults_in, page_texts, workbook_texts

START = "2027-01-04"
WORKSHOP = {"group": "asset", "workdays": "mon-fri", "bays": "2", "crew_hours": "12", "horizon": "13 weeks"}
RUNS = [
    *((path, {"horizon": "13 weeks"} if path.stem == "depot" else {}) for path in sorted(SAMPLES.iterdir())),
    (SAMPLES / "fleet.xlsx", {"base": "fewest-visits", "step": "week", "criterion": "cost", "visit_time": "1h"}),
    (SAMPLES / "fleet.xlsx", {"base": "optimal", "visit_time": "1h", "undated": "due"}),
    (SAMPLES / "fleet.xlsx", {"level": True, "multiples": "1,2,4,12", "capacity": "1", "workdays": "mon-fri"}),
    (SAMPLES / "fleet.csv", {"base": "3 months", "mu": "0.9999", "max_loss": "5%", "holidays": "DE"}),
    (SAMPLES / "three_assets.xlsx", {"horizon": "1 day", "simulate": True}),
    (SAMPLES / "task_list.csv", {"horizon": "1 day", "workdays": "mon"}),
    (SAMPLES / "task_list.csv", {"workdays": "tue", "crew_hours": "1", "horizon": "13 weeks"}),
    (SAMPLES / "plant_with_log.xlsx", {"repair": "minimal", "set": "crew=Fitters"}),
    *((CASES / name, {"workdays": "mon-fri"}) for name in (
        "dates/daily_check.csv", "dates/min_period.csv", "dates/one_day_late.csv", "instructions/one_off.csv",
        "instructions/shutdown.xlsx", "instructions/sold.csv", "instructions/next_due_before.csv",
        "safety/far_due_date.csv",
    )),
]  # fmt: skip


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flags(settings):
    return [f"--{name.replace('_', '-')}" + f"={value}" * (value is not True) for name, value in settings.items()]


def faults_of(result, path, settings, stem="schedule", for_audit=False):
    """Return what breaks a rule in a command's terminal output, its page and its workbook."""
    inventory = load_inputs(as_source(path), request_of(settings), for_audit).inventory
    headers = [reading.header for reading in inventory.readings]
    texts = {("terminal", " ".join(result.output.split()))}
    texts |= page_texts(Path(f"out/{stem}.html")) | workbook_texts(Path(f"out/{stem}.xlsx"))
    found = []
    for place, text in sorted(texts):
        text = text.replace(path.name, "")
        in_audit = place in ("audit", "Audit", "Trade-off")
        found += [(place, *fault, text[:200]) for fault in faults_in(text, headers, in_audit)]
    return found


def check_plan(path, settings):
    result = run("plan", path, *flags(settings), "-o", "out")
    assert result.exit_code == 0, result.output
    assert faults_of(result, path, settings) == []
    lines = result.stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 120
    summary, above = " ".join(result.stdout.split()), " ".join(result.stderr.split())
    messages = [problem["message"] for problem in json.loads(Path("out/schedule.json").read_text("utf-8"))["problems"]]
    assert [message for message in messages if message in summary and message in above] == []
    assert not ("overdue:" in summary and "is overdue:" in above)
    return summary


@pytest.mark.parametrize(("path", "settings"), RUNS, ids=lambda value: getattr(value, "name", None) or str(value))
def test_a_plan_is_in_plain_words(path, settings):
    check_plan(path, {"start": START} | settings)


@pytest.mark.parametrize(
    ("name", "settings"), [("depot.xlsx", WORKSHOP), ("task_list.csv", {}), ("plant_with_log.xlsx", {})], ids=str
)
def test_a_second_week_is_in_plain_words(name, settings):
    check_plan(SAMPLES / name, {"start": START} | settings)
    Path("out").rename("plan")
    services = planner.plan(SAMPLES / name, start=START, **settings).services.drop_duplicates("id")
    for (_, service), cells in zip(
        services.iterrows(), [{"Done on": "2027-01-05"}, {"Move to": "skip"}, {"Move to": "2027-03-24"}], strict=False
    ):
        type_in(service.id, cells, service.task)
    summary = check_plan(SAMPLES / name, {"start": "2027-01-11", "previous": "plan/schedule.xlsx"})
    assert "Since the plan of 4 Jan 2027" in summary


@pytest.mark.parametrize("name", ["fleet.xlsx", "plant_with_log.xlsx", "redundant_plant.xlsx"])
def test_an_audit_is_in_plain_words(name):
    result = run("audit", SAMPLES / name, "--start", START, "-o", "out")
    assert "with a current period" in result.stdout
    assert faults_of(result, SAMPLES / name, {"start": START}, "audit", for_audit=True) == []


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("The plan serves 290 of 316 tasks", "assets are serviced, not served"),
        ("A gap passes its max_period (1): Bus 133", "a field's name"),
        ("In all there are 1 service.", "a plural verb with 1"),
        ("It takes 1 labour hours.", "a plural after 1"),
        ("--until gives another date.", "a flag that cannot be pasted"),
        ("Raise --crew-hours or --bays.", "a flag that cannot be pasted"),
        ("Plan again without --previous postpones it.", "a flag that cannot be pasted"),
        ("Name it with --sheet.", "a flag that cannot be pasted"),
        ("Add --set mtbf=WHATEVER.", "a blank that is never explained"),
        ("At μ = 0.99 that is admissible.", "a remark for the Audit view"),
    ],
)
def test_the_rules_catch_what_they_are_for(text, rule):
    assert rule in dict(faults_in(text))


def test_the_rules_allow_options_to_paste_and_the_users_own_headers():
    assert faults_in("Fill in 'last_service', or add --set hidden_failures=no or --level.", ["last_service"]) == []


def test_the_rules_allow_a_blank_in_capitals():
    assert faults_in("Add --column HEADER=mtbf, --sheet NAME, --start DATE or --history FILE.") == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--base", "2y"], "has a limit of"),
        (["--base", "1min", "--horizon", "10y"], "Plan less far ahead"),
        (["--base", "fewest-visits", "--mu", "0.9999999", "--multiples", "1"], "No base period suits"),
        (["--format", "pdf"], "must be some of"),
        (["--previous", "notes.json"], "is not a plan"),
        (["--previous", "plan/schedule.json", "--start", "2026-01-01"], "starts on 4 Jan 2027"),
    ],
)
def test_an_error_is_in_plain_words(options, words):
    run("plan", SAMPLES / "fleet.csv", "--start", START, "--format", "json")
    Path("notes.json").write_text("{}")
    result = run("plan", SAMPLES / "fleet.csv", *options)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert faults_in(result.stderr) == []


def test_an_option_on_the_page_is_marked_whole():
    run("plan", SAMPLES / "fleet.csv", "--start", START, "--base", "3mo", "-o", "out")
    page = Path("out/schedule.html").read_text("utf-8")
    assert "with <code>--level</code>. " in page
    assert "with <code>--undated spread</code>, or leave it as it is with <code>--undated new</code>." in page


def summary_of(rows, *options):
    result = run("plan", write_csv(Path("in.csv"), rows), "--start", START, "-o", "out", *options)
    return " ".join(result.stdout.split()), result


def test_a_passed_limit_is_given_in_days():
    # It is serviced on Friday 8 January, so its limit runs out on Sunday. The crew is next in on Monday.
    rows = [{"id": "Bus 133", "max_period": "2 days", "last_service": "2027-01-03", "service_time": "1h"}]
    summary, result = summary_of(rows, "--workdays", "mon-fri", "--horizon", "8 days")
    assert "'Bus 133' will be 1 day past its 2-day limit when it is serviced on 11 Jan 2027." in summary
    assert "Bus 133" not in result.stderr


def test_a_column_is_named_as_the_sheet_has_it_or_by_a_header_that_works():
    rows = [{"Asset": "Fan", "Frequency": "Monthly"}, {"Asset": "Pump", "Frequency": "Monthly"}]
    assert "in a new column 'Last service'" in summary_of(rows)[0]
    assert "No last service" not in summary_of([row | {"Last service": "2026-12-20"} for row in rows])[0]
    summary, _ = summary_of([rows[0] | {"Last done": "2026-12-20"}, rows[1]])
    assert "No last service is known for 1 task." in summary
    assert "Give the date in the column 'Last done'" in summary


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ([], "base period of 10 days. A needs service most often: its limit is 10 days."),
        (["--base", "5d"], "base period of 5 days. You chose that base."),
        (["--base", "fewest-visits"], "base period of 10 days. That is the longest round base that keeps every task"),
        (["--base", "optimal", "--visit-time", "3h"], "least downtime, with each visit counted as 3 hours."),
    ],
)
def test_each_base_has_its_real_reason(options, reason):
    rows = [{"id": code, "max_period": limit, "service_time": "1h"} for code, limit in (("A", "10d"), ("B", "30d"))]
    assert reason in summary_of(rows, "--undated", "due", *options)[0]


def test_remarks_on_the_threshold_are_in_the_audit_view_and_sheet():
    run("plan", SAMPLES / "fleet.xlsx", "--start", START, "-o", "out")
    texts = page_texts(Path("out/schedule.html")) | workbook_texts(Path("out/schedule.xlsx"))
    assert {place for place, text in texts if "interval has no end" in text} == {"audit", "Audit"}


def test_long_and_wide_names_fit_the_screen_and_no_warning_is_lost():
    rows = [
        {"id": f"{number}{'泵' * 70}", "system": f"{number} {'Long ' * 40}", "max_period": "2d", "service_time": "60h"}
        for number in range(3)
    ]
    summary, result = summary_of(rows, "--workdays", "mon-fri", "--horizon", "4 weeks")
    lines = result.stdout.splitlines()
    assert len(lines) <= 24
    assert max(len(line) + line.count("泵") for line in lines) <= 120
    for words in ("past its 2-day limit", "longer than the base period", "No last service is known"):
        assert (words in summary) != (words in result.stderr)
    assert re.search(r"\d+ visits for 3 assets in 3 systems", summary)


def test_a_late_one_off_job_is_named_once():
    rows = [
        {"id": code, "task": "Paint", "current_period": "once", "next_due": START, "labour_hours": 8} for code in "AB"
    ]
    problems = planner.plan(write_csv(Path("in.csv"), rows), start=START, crew_hours="8").problems
    (message,) = (problem.message for problem in problems if "(Paint)" in problem.message)
    assert "is planned for 5 Jan 2027, 1 day after it is due, as no earlier day is open or has room." in message


def test_routines_are_not_said_to_lack_a_period(tmp_path):
    rows = [
        {"id": "Pump", "current_period": "1 year"} | PUMP,
        {"id": "Fan", "current_period": "1 month"},
        {"id": "Alarm"} | ALARM,
    ]
    printed = " ".join(run("plan", write_csv(tmp_path / "list.csv", rows), "-o", tmp_path).stdout.split())
    assert "Against today's periods, known for 2 of 3 tasks, not counting 1 routine, the plan" in printed
