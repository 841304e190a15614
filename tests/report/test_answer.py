"""What a reader sees first, in the terminal, the page and the workbook."""

import re
from datetime import datetime
from html import unescape

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import planner
from tests.report.test_outputs import Outputs
from tests.support import ALARM, PUMP, SAMPLES, START, every, plan, random_fleet, run, sentences, write_csv


def test_all_three_open_with_the_same_answer_and_it_has_today_s_practice(tmp_path):
    lines = sentences(run("plan", SAMPLES / "fleet.xlsx", "--start", START, "-o", tmp_path).stdout)[:4]
    out = Outputs(planner.plan(SAMPLES / "fleet.xlsx", start=START), tmp_path)
    ways = [way for system in out.json["audit"]["systems"] for way in system["alternatives"]]
    today, planned = (
        sum(way["downtime_h_per_year"] for way in ways if way["key"] == key) for key in ("current", "plan")
    )
    assert ("The next 4 weeks" in lines[1], f"from {today:,.0f} to {planned:,.0f} hours" in lines[2]) == (True, True)
    assert [next(filter(None, row[::-1])) for row in list(out.book["Summary"].values)[1:5]] == lines
    opening = unescape(out.html.partition("<nav")[0])
    assert [line in opening for line in lines] == [True] * 4


def test_change_that_gains_most_is_named_with_its_saving(tmp_path):
    rows = [ALARM | {"id": name, "current_period": period} for name, period in (("near", "20d"), ("far", "2y"))]
    summary, assets = run("plan", write_csv(tmp_path / "in.csv", rows)).stdout, plan(rows).assets
    saving = 8760 * (assets.availability - assets.availability_current)[1]
    assert f"gain most:\n  Service far every 16 days, not every 2 years. That saves {saving:,.0f} hours" in summary


@pytest.mark.parametrize("systems", [1, 300])
def test_summary_of_any_fleet_is_at_most_24_lines(systems, tmp_path):
    rows = [
        row
        | {"system": n % systems, "last_service": ["2019-01-01", None][n % 2], "current_period": "1y", "model": None}
        for n, row in enumerate(random_fleet(0, 300))
    ]
    options = [
        "--base=30d",
        "--mu=0.9999",
        "--capacity=1",
        "--skip-invalid",
        "--horizon=90d",
        "--format=json",
        "--start",
        START,
    ]
    path = write_csv(tmp_path / "in.csv", [*rows, {"id": "broken", "mtbf": -1}])
    run("plan", path, *options, "-o", tmp_path)
    done = run("plan", path, "--previous", tmp_path / "schedule.json", "--start=2027-02-01", "--format=json")
    assert (done.exit_code, 15 < len(done.stdout.splitlines()) <= 24) == (0, True)


@pytest.mark.parametrize(
    "rows", [[ALARM | {"mtbf": 4e9, "check_time": 0.01}, ALARM | {"mtbf": 4.1e9, "check_time": 0.01}], [PUMP, ALARM]]
)
def test_no_percentage_has_more_than_four_decimals(rows, tmp_path):
    out = Outputs(plan(rows), tmp_path)
    text = run("plan", write_csv(tmp_path / "in.csv", rows)).stdout + re.sub("<[^>]*>", " ", out.html)
    assert (re.findall(r"\.\d{5,}%", text), bool(re.search(r"\.\d{2,4}%", text))) == ([], True)
    assert not [
        cell for sheet in out.book for row in sheet.rows for cell in row if re.search(r"0{5}%", cell.number_format)
    ]


def test_base_is_explained_and_an_interval_without_an_end_is_owned_up_to(tmp_path):
    summary = run(
        "plan",
        write_csv(tmp_path / "in.csv", [ALARM | {"id": "switch", "mtbf": "43y"}, PUMP | {"id": "pump"}]),
        "-o",
        tmp_path,
    ).stdout
    assert re.search("switch needs service most often: .* stays hidden", " ".join(summary.split()))
    assert ("least reliable" in summary, "has no end" in summary) == (False, False)
    audit_view = (tmp_path / "schedule.html").read_text("utf-8").partition('id="audit"')[2]
    assert re.search("The interval has no end for 1 task: pump.* To set an end, add <code>--max-loss", audit_view)


def test_programme_has_a_whole_number_and_a_unit_for_each_task(tmp_path):
    periods = ["6 months", "2 years", "28d", "10d", "10h"]
    rows = [every(period, id=period, system=period, crew="Fitters", last_service="2026-12-31") for period in periods]
    programme = Outputs(plan([*rows, PUMP | {"shape": 1, "system": "x"}], horizon="9d"), tmp_path).sheet("Programme")
    assert [(row["Frequency"], row["Frequency unit"]) for row in programme] == [
        (6, "months"),
        (24, "months"),
        (4, "weeks"),
        (10, "days"),
        (10, "hours"),
    ]
    assert [programme[0][key] for key in ("First due", "Duration (h)", "Crew")] == [datetime(2027, 6, 30), 1, "Fitters"]


def test_calendar_of_weeks_has_a_line_for_each_vehicle_with_its_days(tmp_path):
    result = planner.plan(SAMPLES / "depot.xlsx", start=START, group="asset", workdays="mon-fri")
    _, mondays, *lines = openpyxl.load_workbook(result.write(tmp_path, "xlsx")[0])["Weeks"].values
    days = sorted(map(datetime.fromisoformat, set(result.services.date[result.services.id == lines[0][0]])))
    assert len(lines) == 60
    assert [
        (monday.isocalendar()[:2], mark.rstrip("*"))
        for monday, mark in zip(mondays[2:], lines[0][2:], strict=True)
        if mark
    ] == [(day.isocalendar()[:2], str(day.day)) for day in days]


def test_awkward_text_comes_back_from_the_workbook_as_it_went_in(tmp_path):
    texts = [" padded ", "a\x07bell", "_x0041_", "<&>\"'", "two\nlines", "漢字"]
    path = plan([every("1y", id=n, Note=text) for n, text in enumerate(texts)]).write(tmp_path, "xlsx")[0]
    assert [row[-1] for row in CalamineWorkbook.from_path(path).get_sheet_by_name("Assets").to_python()[1:]] == texts
