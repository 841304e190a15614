"""The report in the system's Chromium."""

from functools import cache

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import planner
from tests.support import SAMPLES, START, plan, random_fleet

AXE_SCRIPT = Axe().axe_script
MARKUP = "<img src=x onerror=alert(1)></script>"
VIEWS = ("Due", "Calendar", "Workload", "Assets", "Audit", "Changes", "Input")
DEPOT = {"group": "asset", "workdays": "mon-fri", "crew_hours": 16, "bays": 3}


def serious_faults(page):
    """A frame is judged as a page of its own."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    # Only the violations are sent back: the whole result is large, and slow to carry out of the browser.
    found = page.evaluate("axe.run({resultTypes: ['violations'], iframes: false}).then((all) => all.violations)")
    return [
        (fault["id"], fault["nodes"][0]["html"][:200]) for fault in found if fault["impact"] in ("serious", "critical")
    ]


@cache
def planned(sample):
    return planner.plan(SAMPLES / f"{sample}.xlsx", start=START, **(DEPOT if sample == "depot" else {}))


def opened(page, result, folder, size=(1280, 720)):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.goto(result.write(folder, "html")[0].as_uri())
    expect(page.get_by_label("Search every view")).to_be_visible()


def screens(page):
    return page.evaluate("document.documentElement.scrollHeight / innerHeight")


@pytest.mark.parametrize("size", [(1280, 720), (375, 667)], ids=["desktop", "phone"])
@pytest.mark.parametrize("sample", ["fleet", "depot"])
def test_it_opens_short_and_no_view_has_a_serious_fault(page, sample, size, tmp_path):
    opened(page, planned(sample), tmp_path, size)
    assert screens(page) <= 3
    for name in VIEWS:
        page.get_by_role("link", name=name).click()
        expect(page.locator(".view:visible")).to_have_id(name.lower())
        if name == "Assets":
            page.locator("#assets .opens button").first.click()
            expect(page.locator(".opened")).to_contain_text("Planned:")
        assert (serious_faults(page), page.evaluate("document.documentElement.scrollWidth <= innerWidth")) == ([], True)


def test_large_plan_opens_as_short_and_any_asset_is_found_and_opens(page, tmp_path):
    rows = random_fleet(0, 10_000, "duty-cycle")
    rows[8765]["name"] = MARKUP
    opened(page, result := plan(rows, horizon="30d"), tmp_path)
    assert screens(page) <= 3
    page.get_by_label("Search every view").fill("onerror")
    page.get_by_role("link", name="Assets").click()
    page.get_by_role("button", name=f"A8765 {MARKUP}").click()
    expect(page.locator(".opened .curve")).to_be_visible()
    expect(page.locator(".opened")).to_contain_text(f"{result.assets.multiple[8765]} × the base")


def test_one_filter_serves_every_view_and_printing_gives_the_chosen_one_whole(page, tmp_path):
    result = planned("depot")
    opened(page, result, tmp_path)
    page.get_by_label("How far ahead").select_option("Infinity")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("#due tbody tr")).to_have_count(len(result.services))
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator("#due tbody tr")).to_have_count(20)
    page.get_by_label("Search every view").fill("bus 107")
    page.get_by_label("Only this crew").select_option("Electricians")
    own = result.services[(result.services.id == "Bus 107") & (result.services.crew == "Electricians")]
    for view, rows in (("due", len(own)), ("calendar", 1), ("assets", 2)):
        expect(page.locator(f"#{view} tbody tr")).to_have_count(rows)
    assert page.locator("#chosen").get_attribute("d").count("M") == own.date.nunique()


def test_small_plan_is_read_without_scripts(browser, tmp_path):
    result = planner.plan(SAMPLES / "redundant_plant.xlsx", start=START)
    page = browser.new_page(java_script_enabled=False)
    page.goto(result.write(tmp_path, "html")[0].as_uri())
    assert (page.locator(".view:visible").count(), page.locator("#due tbody tr").count()) == (7, len(result.services))
    page.locator(".asset summary", has_text="XV-203").click()
    assert "with the target dashed" in page.locator(".asset[open]").inner_text()
    page.close()
