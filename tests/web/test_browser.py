"""The upload page and the report in the system's Chromium."""

import json
import os
import shutil

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import ALARM, SAMPLES, plan, random_fleet, service_dates, write_csv

MARKUP = "<img src=x onerror=alert(1)></script>"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("PLANNER_REQUIRE_BROWSER") else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic", "--disable-gpu"])


@pytest.fixture
def page(browser):
    """Any console error, script error or dialog fails the test."""
    page, troubles = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    yield page
    page.close()
    assert troubles == []


def report(page):
    return page.frame_locator("iframe")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value


def test_upload_mend_change_mu_and_open_the_workbook(page, server, tmp_path):
    page.goto(server.url)
    page.get_by_label("Choose files").set_input_files(
        write_csv(tmp_path / "in.csv", [{"Tag": "P-1", "Life": 8, "MTTR": 8}])
    )
    expect(page.locator("#problems")).to_contain_text("No column gives mtbf")
    page.get_by_label("Field of Life").select_option("mtbf")
    page.get_by_label("Unit of Life").fill("years")
    page.get_by_label("Value for check_time").fill("1h")
    page.get_by_role("button", name="Update the plan").click()
    expect(report(page).locator(".lead")).to_contain_text("The plan serves 1 asset")
    expect(page.locator("#columns")).to_contain_text("70,080 h")

    page.get_by_label("μ").fill("0.9995")
    expect(page.locator("#stale")).to_be_visible()
    page.get_by_label("μ").press("Enter")
    expect(report(page).locator(".figures")).to_contain_text("μ = 0.9995")
    download(page, "Excel").save_as(tmp_path / "schedule.xlsx")
    row = dict(zip(*openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Assets"].values, strict=True))
    expected = plan([ALARM | {"mtbf": 8 * 8760}], mu=0.9995).assets.admissible_high_h[0]
    assert (row["ID"], row["Admissible to (h)"]) == ("P-1", pytest.approx(expected))


def test_sample_by_keyboard_at_phone_width_with_every_download(page, server):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(server.url)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(report(page).locator(".lead")).to_contain_text("in 3 systems")
    page.locator("summary", has_text="How the columns").press("Enter")
    for frame in page.frames:
        assert frame.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for label, start in (("HTML", b"<!doctype"), ("Calendar (ICS)", b"BEGIN:VCALENDAR"), ("CSV", b"\xef\xbb\xbfdate,")):
        assert download(page, label).path().read_bytes().lstrip().startswith(start)
    with page.expect_download() as blank:
        page.get_by_role("link", name="blank workbook").click()
    assert blank.value.suggested_filename == "inventory.xlsx"


def test_bad_file_shows_its_cells_and_the_next_file_starts_afresh(page, server, tmp_path):
    page.goto(server.url)
    chooser = page.get_by_label("Choose files")
    chooser.set_input_files({"name": "scan.xlsx", "mimeType": "application/pdf", "buffer": b"%PDF-1.7"})
    expect(page.locator("#problems")).to_contain_text("is a PDF")
    chooser.set_input_files(write_csv(tmp_path / "in.csv", [ALARM, ALARM | {"mtbf": MARKUP}]))
    expect(page.locator("#problems li")).to_contain_text(f"in.csv, B3 mtbf '{MARKUP}'")
    expect(page.locator("#result")).to_be_hidden()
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
    expect(report(page).locator(".grid tbody th")).to_have_text(MARKUP)
    expect(page.locator("#files b")).to_have_text("<b>.csv")
    assert [frame.locator("img").count() for frame in page.frames] == [0, 0]


def test_large_report_pages_its_tables_and_draws_curves_and_lists_on_demand(page, tmp_path):
    rows = random_fleet(0, 1500, "duty-cycle")
    rows[1234]["name"] = MARKUP
    result = plan(rows)
    page.goto(result.write(tmp_path, "html")[0].as_uri())
    for label in ("Find in Assets", "Find in the curves"):
        page.get_by_label(label, exact=True).fill("onerror")
    expect(page.locator(".curve h4")).to_have_text([f"A1234 {MARKUP}"])
    expect(page.locator("#curves tbody td:first-child")).to_have_text([f"A1234 {MARKUP}"])
    page.get_by_label("Visit", exact=False).last.select_option(index=5)
    page.locator(".work summary").click()
    day = result.systems.visits[0][6]["date"]
    expected = [asset for asset, days in service_dates(result).items() if day in days]
    expect(page.locator(".work tbody tr")).to_have_count(len(expected))
    assert [text.split()[0] for text in page.locator(".work td:nth-child(2)").all_inner_texts()] == expected


def test_cure_is_a_button_that_leads_to_the_right_plan(page, server, tmp_path):
    page.goto(server.url)
    rows = [{"id": "lift", "max_period": "1,200", "last_service": "03/04/2026"}]
    page.get_by_label("Choose files").set_input_files(write_csv(tmp_path / "in.csv", rows, ";"))
    page.get_by_role("button", name="Decimal mark: point").click()
    expect(page.locator("#problems li")).to_have_count(1)
    expect(page.locator("#problems")).not_to_contain_text("--")
    page.get_by_role("button", name="Date order: dmy").click()
    expect(page.locator("#columns")).to_contain_text("2026-04-03")
    expect(report(page).locator("body")).to_contain_text("50 days")


def test_second_week_goes_on_from_the_workbook_that_was_typed_in(page, server, tmp_path):
    rows = [{"id": f"Bus {n}", "max_period": "28d", "service_time": 4, "last_service": "2026-12-09"} for n in range(4)]
    register = write_csv(tmp_path / "buses.csv", rows)
    page.goto(server.url)
    page.get_by_label("Choose files").set_input_files(register)
    page.get_by_label("Start", exact=True).fill("2027-01-04")
    page.locator("summary", has_text="More settings").click()
    page.get_by_label("One calendar for each").select_option("asset")
    page.get_by_label("Crew hours a day").fill("8")
    page.get_by_role("button", name="Update the plan").click()
    expect(report(page).locator(".lead")).to_contain_text("in 4 systems")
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
