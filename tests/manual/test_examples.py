"""Every example in the manual gives the dates, figures and words that its page quotes."""

import pytest

from tests.manual.examples import Reader, examples_in

PAGES = (
    "advice.md",
    "audit.md",
    "calendar.md",
    "exceptions.md",
    "models.md",
    "fitting.md",
    "inventory.md",
    "outputs.md",
    "reading.md",
    "walks.md",
    "scheduling.md",
    "weekly.md",
)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_each_page_has_examples(page):
    assert examples_in(page)


@pytest.mark.parametrize("example", [one for page in PAGES for one in examples_in(page)], ids=lambda one: one.name)
def test_example_comes_out_as_the_page_says(example):
    reader = Reader()
    for block in example.blocks:
        reader.take(block)
    assert reader.checks
    assert not reader.stopped


@pytest.mark.parametrize(("right", "wrong"), [("15 May", "16 May"), (", 15 Nov |", " |"), ("4 visits", "5 visits")])
def test_a_page_that_misquotes_would_be_caught(right, wrong):
    def carry_out(blocks):
        reader = Reader()
        for block in blocks:
            reader.take(block)

    with pytest.raises(AssertionError):
        carry_out(block.replace(right, wrong) for block in examples_in("calendar.md")[0].blocks)
