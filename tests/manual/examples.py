"""Reads the examples out of the manual, and carries them out as a reader would.

An example starts at a paragraph that opens with ``**Example.**``, and runs to the next such paragraph or heading. Each
section of the walks is one too. Its tables, commands and quotations are steps, which are taken in their order:

    a table headed by a word for an asset is typed into tasks.xlsx
    a table headed From                   is typed into that workbook's Exceptions sheet
    a table headed Completed on           is typed into that workbook's Work orders sheet
    a table after 'The sheet *NAME*:'     is typed into that sheet of the workbook
    lines after 'The file *NAME*:'        are typed into that file
    an indented command                   is run; one that stops must end in a proposal, and is followed by another
    a table headed In the Work list       is typed into the first row of each task in the plan's workbook
    a quotation                           must be among what the last command printed
    a table headed Planned                gives all dates of each task: 'none', or the first few and '…'
    a table headed On the sheet NAME      gives cells of the plan's workbook, rounded as they are written; its first
                                          column finds the row
    a table headed On the page            gives cells of a table on the plan's page

A date without a year is in 2027.
"""

import json
import re
import shlex
from dataclasses import dataclass
from datetime import datetime
from html import unescape
from pathlib import Path
from textwrap import dedent

import openpyxl

from tests.replan.typing import type_in
from tests.support import ROOT, run, write_book

YEAR = "2027"
WALKS = "walks.md"
ASSET_TITLES = ("Asset", "Equipo", "Instrument", "Vehicle")
SHEETS = dict.fromkeys(ASSET_TITLES, "Tasks") | {"From": "Exceptions", "Completed on": "Work orders"}


@dataclass(frozen=True)
class Example:
    name: str
    blocks: list[str]


def examples_in(page):
    """Return a page's examples, each named by its heading and its line."""
    found, heading, line, inside = [], "", 1, False
    for block in (ROOT / "docs" / page).read_text("utf-8").split("\n\n"):
        if block.startswith("#"):
            heading, inside = block.lstrip("# "), page == WALKS and block.startswith("## ")
            found += [Example(f"{page}:{line} {heading}", [])] * inside
        elif block.startswith("**Example.**"):
            found.append(Example(f"{page}:{line} {heading}", []))
            inside = True
        elif inside:
            found[-1].blocks.append(block)
        line += block.count("\n") + 2
    return found


def _rows(block):
    titles, _, *rows = ([cell.strip() for cell in line.strip()[1:-1].split("|")] for line in block.splitlines())
    return [dict(zip(titles, row, strict=True)) for row in rows]


def _id_and_task(label):
    code, _, task = label.removesuffix(")").partition(" (")
    return code, task or None


def _as_written(stamp):
    """Write an ISO date as the manual does."""
    day = datetime.fromisoformat(stamp)
    return f"{day.day} {day:%b %Y}".removesuffix(f" {YEAR}") + f" {day:%H:%M}" * ("T" in stamp)


def _rounded_like(value, written):
    if isinstance(value, datetime):
        return _as_written(str(value.date()))
    decimals = len(written.removesuffix("%").partition(".")[2])
    return f"{value:,.{decimals}{'%' if written.endswith('%') else 'f'}}"


class Reader:
    """Takes the steps of one example in the current folder, and counts what it has checked."""

    def __init__(self):
        self.sheets, self.printed, self.checks, self.stopped = {}, "", 0, False
        self.announced = None

    def _expect(self, found, quoted):
        assert found == quoted, f"the page says {quoted}, and the plan {found}"
        self.checks += 1

    def _type_sheet(self, name, rows):
        self.sheets[name] = [{title: cell or None for title, cell in row.items()} for row in rows]
        write_book(Path("tasks.xlsx"), **self.sheets)

    def _run(self, command):
        program, *words = shlex.split(command)
        result = run(*(ROOT / word if word.startswith("sample_data/") else word for word in words))
        self.stopped = result.exit_code == 2 and result.stderr.splitlines()[-1].startswith("  planner ")
        finished = result.exit_code in ((0, 1) if words[0] == "audit" else (0,))
        assert (program, finished or self.stopped) == ("planner", True), result.output
        self.printed = " ".join(result.output.split())

    def _check_dates(self, rows):
        assets = json.loads(Path("plan/schedule.json").read_text("utf-8"))["assets"]
        dates = {(asset["id"], asset["task"]): list(map(_as_written, asset["dates"])) for asset in assets}
        for row in rows:
            found, quoted = dates[_id_and_task(row["Planned"])] or ["none"], row["Dates"].split(", ")
            if quoted[-1] == "…" and len(found) >= len(quoted):
                found = [*found[: len(quoted) - 1], "…"]
            self._expect((row["Planned"], ", ".join(found)), (row["Planned"], row["Dates"]))

    def _check_sheet(self, name, rows):
        titles, *cells = openpyxl.load_workbook("plan/schedule.xlsx")[name].values
        keys = [_as_written(str(row[0].date())) if isinstance(row[0], datetime) else row[0] for row in cells]
        for (_, key), *quoted in (row.items() for row in rows):
            for title, written in quoted:
                self._expect(_rounded_like(cells[keys.index(key)][titles.index(title)], written), written)

    def _check_page(self, rows):
        def cells(html):
            return [" ".join(unescape(cell).split()) for cell in re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", html)]

        tables = re.findall(r"<table>.*?</table>", Path("plan/schedule.html").read_text("utf-8"), re.DOTALL)
        found = []
        for table in tables:
            titles, *lines = map(cells, re.findall(r"<tr>.*?</tr>", table.replace("\n", "")))
            found += [dict(zip(titles, line, strict=True)) | {"On the page": line[0]} for line in lines]
        for row in rows:
            (same,) = (one for one in found if one["On the page"] == row["On the page"] and row.keys() <= one.keys())
            self._expect({title: same[title] for title in row}, row)

    def _use_table(self, rows):
        title = next(iter(rows[0]))
        assert not self.stopped
        if title in SHEETS:
            self._type_sheet(SHEETS[title], rows)
        elif title == "In the Work list":
            for row in rows:
                code, task = _id_and_task(row.pop(title))
                type_in(code, {title: cell for title, cell in row.items() if cell}, task)
        elif title == "Planned":
            self._check_dates(rows)
        elif title.startswith("On the sheet "):
            self._check_sheet(title.removeprefix("On the sheet "), rows)
        elif title == "On the page":
            self._check_page(rows)

    def take(self, block):
        """Take one step. Prose is no step."""
        announced, self.announced = self.announced, re.fullmatch(r"The (sheet|file) \*(.+)\*:", block)
        if announced and announced[1] == "sheet":
            self._type_sheet(announced[2], _rows(block))
        elif announced:
            Path(announced[2]).write_text(dedent(block), "utf-8")
        elif block.startswith("|"):
            self._use_table(_rows(block))
        elif block.startswith("    planner "):
            for command in block.splitlines():
                self._run(command)
        elif block.startswith("> "):
            assert " ".join(block.replace("> ", "").split()) in self.printed, f"{block} is not in: {self.printed}"
            self.checks += 1
