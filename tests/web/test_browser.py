"""The upload page in the system's Chromium."""

import json
import re
import shlex

import openpyxl
import pytest
from playwright.sync_api import expect

from planner.web.samples import SAMPLES as OFFERED
from tests.history.test_logs import simulated
from tests.support import ALARM, SAMPLES, plan, run, write_csv
from tests.web.test_report import serious_faults

MARKUP = "<img src=x onerror=alert(1)></script>"


def report(page):
    return page.frame_locator("iframe")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value


def answer(page, question, words):
    page.get_by_role("group", name=question).get_by_role("button", name=words).first.click()
    expect(page.get_by_role("group", name=question)).to_have_count(0)


def planned(page):
    """The JSON, which the command that the page shows must give too."""
    expect(page.locator("#status")).to_have_text("The plan is ready.")
    found = json.loads(download(page, "JSON").path().read_text("utf-8"))
    command = shlex.split(page.locator("#command code").text_content())
    assert json.loads(run(*command[1:], "--format=json", "-o", "-").stdout) == found
    return found


def test_task_list_goes_from_upload_to_download_by_plain_questions(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.goto(server.url)
    rows = [
        {"Machine": name, "Job": "Grease", "Beat": n, "Last done": "03/04/2026"} for name, n in (("Fan", 3), ("Saw", 6))
    ]
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "my tasks.csv", rows))
    expect(page.locator("#questions")).to_be_visible()
    assert (
        serious_faults(page),
        re.findall(r"--\w|\w_\w", page.locator("main").inner_text().partition("How the")[0]),
    ) == ([], [])
    answer(page, "3rd of April", "3 April")
    answer(page, "How often is each job done", "Beat")
    answer(page, "numbers under “Beat”", "weeks")
    expect(page.locator("#result")).to_be_visible()
    page.get_by_role("button", name="count? weeks").click()
    answer(page, "numbers under “Beat”", "months")
    assert [(a["id"], a["period_h"], a["last_service"]) for a in planned(page)["assets"]] == [
        ("Fan", 2190, "2026-04-03"),
        ("Saw", 4380, "2026-04-03"),
    ]


def test_register_and_log_go_from_upload_to_download(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log = (
        simulated(0, 3, 400, 300, assets=20)
        .drop(columns="Downtime")
        .replace({"corrective": "PM01", "preventive": "PM02"})
    )
    log.to_csv("orders.csv", index=False)
    write_csv(tmp_path / "register.csv", [{"Tag": f"P{n}", "Type": "Pump"} for n in range(20)])
    page.goto(server.url)
    page.get_by_label("Choose files").set_input_files(["orders.csv", "register.csv"])
    expect(page.get_by_label("orders.csv")).to_have_value("history")
    answer(page, "Is “PM01” a breakdown", "A breakdown")
    answer(page, "Is “PM02” a breakdown", "A planned service")
    for question, hours in (("How long does a repair take?", "30 h"), ("How long does a planned service", "2 h")):
        page.get_by_role("group", name=question).get_by_role("textbox").fill(hours)
        answer(page, question, "Use this")
    assert {(asset["model"], asset["status"]) for asset in planned(page)["assets"]} == {("age", "scheduled")}
    assert serious_faults(page) == []


def test_guesses_are_asked_by_type_and_a_column_is_mended_by_hand(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.goto(server.url)
    rows = [{"Tag": kind[0], "Type": kind, "Life": 8, "MTTR": "8 h", "Test time": "1 h"} for kind in ("pump", "alarm")]
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "in.csv", rows))
    answer(page, "how often does each fail", "Life")
    answer(page, "What unit is “Life” in?", "years")
    answer(page, "Would a failure of a pump be noticed at once?", "Yes")
    answer(page, "Would a failure of an alarm be noticed at once?", "No")
    assert [asset["status"] for asset in planned(page)["assets"]] == ["run-to-failure", "scheduled"]
    for summary in ("How the columns", "More settings"):
        page.locator("summary", has_text=summary).click()
    page.get_by_label("Unit of Life").fill("months")
    page.get_by_label("μ").fill("0.9995")
    expect(page.locator("#stale")).to_be_visible()
    page.get_by_label("μ").press("Enter")
    expect(page.locator("#columns")).to_contain_text("5,840 h")
    expected = plan([ALARM | {"mtbf": 5840}], mu=0.9995).assets.admissible_high_h[0]
    assert planned(page)["assets"][1]["admissible_high_h"] == pytest.approx(expected)


def test_every_sample_is_offered_and_plans(page, server):
    assert {path.stem for path in SAMPLES.iterdir()} == {name.partition(".")[0] for name in OFFERED}
    for name, (words, _) in OFFERED.items():
        page.goto(server.url)
        page.get_by_role("button", name=words, exact=True).click()
        expect(report(page).locator(".top")).to_contain_text(name)


def test_sample_by_keyboard_at_phone_width_with_every_download(page, server):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(server.url)
    assert serious_faults(page) == []
    for key in ("Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(report(page).locator(".lead")).to_contain_text("in 3 systems")
    page.locator("summary", has_text="How the columns").press("Enter")
    for frame in page.frames:
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for label, start in (("HTML", b"<!doctype"), ("Calendar (ICS)", b"BEGIN:VCALENDAR"), ("CSV", b"\xef\xbb\xbfdate,")):
        assert download(page, label).path().read_bytes().lstrip().startswith(start)
    page.reload()
    with page.expect_download() as blank:
        page.get_by_role("link", name="blank workbook").click()
    assert blank.value.suggested_filename == "inventory.xlsx"


def test_bad_file_shows_its_cells_and_the_next_file_starts_afresh(page, server, tmp_path):
    page.goto(server.url)
    chooser = page.get_by_label("Choose files")
    chooser.set_input_files({"name": "scan.xlsx", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"})
    expect(page.locator("#problems")).to_contain_text("is a PDF")
    chooser.set_input_files(write_csv(tmp_path / "in.csv", [ALARM, ALARM | {"mtbf": MARKUP}]))
    expect(page.locator("#problems li")).to_contain_text(f"in.csv, B3 '{MARKUP}' under 'mtbf'")
    expect(page.locator("#result")).to_be_hidden()
    page.locator("summary", has_text="How the columns").click()
    page.get_by_label("Skip invalid rows").check()
    page.get_by_role("button", name="Update the plan").click()
    expect(report(page).locator("#left-out")).to_contain_text("B3")
    chooser.set_input_files(SAMPLES / "three_assets.xlsx")
    expect(report(page).locator(".lead")).to_contain_text("3 assets")
    expect(page.get_by_label("Skip invalid rows")).not_to_be_checked()


def test_dropped_file_with_markup_in_its_names_shows_it_as_text(page, server):
    page.goto(server.url)
    script = (
        "([text, name]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data; }"
    )
    data = page.evaluate_handle(script, [f"name,max_period,{MARKUP}\n{MARKUP},30d,{MARKUP}\n", "<b>.csv"])
    page.dispatch_event("#drop", "drop", {"dataTransfer": data})
    expect(report(page).locator("#assets tbody .opens")).to_have_text(MARKUP)
    expect(page.locator("#files b")).to_have_text("<b>.csv")
    assert [frame.locator("img").count() for frame in page.frames] == [0, 0]


def test_cure_is_a_button_that_leads_to_the_right_plan(page, server, tmp_path):
    page.goto(server.url)
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "in.csv", [{"max_period": "1y", "MTFB": 9}]))
    page.locator("#problems summary").click()
    expect(page.locator("#problems")).not_to_contain_text("--")
    page.get_by_role("button", name="read “MTFB” as mtbf").click()
    expect(page.get_by_role("group", name="How long does a repair take?")).to_be_visible()


def test_second_week_goes_on_from_the_workbook_that_was_typed_in(page, server, tmp_path):
    rows = [{"id": f"Bus {n}", "max_period": "28d", "service_time": 4, "last_service": "2026-12-09"} for n in range(4)]
    register = write_csv(tmp_path / "buses.csv", rows)
    page.goto(server.url)
    page.get_by_label("Choose files").set_input_files(register)
    page.get_by_label("Start", exact=True).fill("2027-01-04")
    page.get_by_label("One calendar for each").select_option("asset")
    page.get_by_label("Crew hours a day").fill("8")
    page.get_by_role("button", name="Update the plan").click()
    expect(report(page).locator(".lead")).to_contain_text("52 visits for 4 assets")  # 13 each, and none shared
    download(page, "Excel").save_as(previous := tmp_path / "schedule.xlsx")
    book = openpyxl.load_workbook(previous)
    titles = [cell.value for cell in book["Work list"][1]]
    book["Work list"].cell(2, titles.index("Done on") + 1, "2027-01-05")
    book.save(previous)

    page.get_by_label("Choose files").set_input_files([previous, register])
    expect(page.get_by_label("schedule.xlsx")).to_have_value("previous")
    page.get_by_label("Start", exact=True).fill("2027-01-11")
    page.get_by_role("button", name="Update the plan").click()
    expect(report(page).locator("body")).to_contain_text("1 service recorded")
    expect(page.get_by_label("Crew hours a day")).to_have_value("8")
    found = json.loads(download(page, "JSON").path().read_text("utf-8"))
    assert (found["adherence"]["missed"], max(day["labour_hours"] for day in found["days"])) == (3, 8)


def test_proposal_shows_three_rows_and_one_button_accepts_it(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.goto(server.url)
    rows = [[name, f"2026-0{month}-10", "MP"] for name in ("B1", MARKUP) for month in range(1, 7)]
    rows = [["Maq.", "Fch.", "Cl."], ["B1", "2026-03-20", "MC"], *rows]
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "ordenes.csv", rows))
    proposal = page.locator("#proposal")
    expect(proposal).to_contain_text("'MC' looks like a breakdown (1 order)")
    shown = [row.split("\t") for row in proposal.locator("tbody tr").all_inner_texts()]
    assert shown == [["B1", "2026-03-20", "failure"], ["B1", "2026-01-10", "service"], ["B1", "2026-02-10", "service"]]
    assert serious_faults(page) == []
    proposal.get_by_role("button").click()
    assert [asset["id"] for asset in planned(page)["assets"]] == ["B1", MARKUP]


def test_unclear_period_and_running_hours_are_asked_once_each(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page.goto(server.url)
    rows = [["Equipo", "Frecuencia"], ["A", "Bimensual"], ["B", "Bimensual"], ["C", "500 horas"]]
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "plan.csv", rows))
    for question, typed in (("How often is “Bimensual”", "2 months"), ("hours does each asset run", "10")):
        expect(page.get_by_role("group", name=question)).to_have_count(1)
        page.get_by_role("group", name=question).get_by_role("textbox").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_role("group", name=question)).to_have_count(0)
    assert [asset["optimal_period_h"] for asset in planned(page)["assets"]] == pytest.approx([1460, 1460, 1200])
