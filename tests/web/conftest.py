import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@contextmanager
def serving(folder):
    """``planner serve`` on a free loopback port, with a temporary folder of its own."""
    (scratch := folder / "scratch").mkdir()
    command = [sys.executable, "-m", "planner", "serve", "--port", "0"]
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(scratch))
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            url = re.search(r"http://\S+", process.stderr.readline())[0]
            yield SimpleNamespace(url=url, process=process, scratch=scratch)
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for all pages. Each page has its own cookie, and so its own uploads."""
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def own_server(tmp_path):
    """A server that a test may stop."""
    with serving(tmp_path) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("PLANNER_REQUIRE_BROWSER") else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic", "--disable-gpu"])


@pytest.fixture(scope="session")
def window(browser):
    """One window for all pages, as Chromium takes a second to open each. A blank tab keeps it open."""
    context = browser.new_context()
    context.new_page()
    return context


@pytest.fixture
def page(window):
    """A new tab without cookies. Any console error, script error or dialog fails the test."""
    window.clear_cookies()
    page, troubles = window.new_page(), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    yield page
    page.close()
    assert troubles == []
