import re

from docs.make_fields import page
from planner.cli import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_reference_page_follows_the_tables_of_fields():
    assert (ROOT / "docs" / "fields.md").read_text("utf-8") == page(), "run python docs/make_fields.py"


def test_every_option_is_documented():
    text = "".join(path.read_text("utf-8") for path in PAGES)
    options = {max(option.opts, key=len) for command in main.commands.values() for option in command.params}
    assert [option for option in options if option not in text] == []


def test_links_between_pages_lead_somewhere():
    links = [(path, to) for path in PAGES for to in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text("utf-8"))]
    assert links
    assert [to for path, to in links if not (path.parent / to).exists()] == []
