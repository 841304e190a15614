"""Names the rows whose asset stands somewhere else: in a heading, once over a block, or only as a place."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np
import pandas as pd

from planner.common.arrays import Mask, Texts
from planner.common.phrases import count, quoted
from planner.inventory.fields import PERIOD_FIELDS
from planner.inventory.identity import stated_ids
from planner.inventory.implied.usual_periods import say
from planner.sheets.cells import fault_in, is_blank, shown
from planner.sheets.field_values import is_filled
from planner.sheets.header_rows import month_in
from planner.sheets.languages import phrase_of, topics_of, word_list
from planner.sheets.layout import Column, cells_of
from planner.sheets.profiles import says_nothing
from planner.sheets.rows import HEADING, MOST_ROWS_BY_HAND, skipped_row
from planner.sheets.table import Table

_BLOCK_SHARE = 0.25  # of the rows must lack a name, before a blank is taken as 'the same as above'
_MOST_ALIKE = 3  # more rows with the same words and nothing to read were filled by a formula
_REPEATS_IN_BLOCKS = 0.05  # of the rows may repeat the name above them all the same


def texts_beside(table: Table, role: str) -> Texts:
    """Return the cells of a column that is no field, such as the place, or blanks if the table has none."""
    index = table.findings.beside.get(role)
    return np.array(
        [""] * len(table) if index is None else [*map(shown, cells_of(table.grid.columns[index]))], dtype=object
    )


def _unmerged_headings(table: Table) -> tuple[Mask, dict[int, str]]:
    """Find the rows that hold one text and at most a number or letter beside it, and return each one's text."""
    texts = np.array([list(map(shown, cells_of(column))) for column in table.grid.columns], dtype=object)
    texts = texts[:-1] if table.grid.of_sheets else texts
    worded = np.vectorize(lambda text: sum(map(str.isalpha, text)) > 2, otypes=[bool])(texts)
    counter = (texts[1:] == "") | worded[1:]
    alone = (worded.sum(axis=0) == 1) & counter.all(axis=0) & ~table.given(*PERIOD_FIELDS, "last_service", "next_due")
    rows = np.flatnonzero(alone).tolist()
    return alone, {int(table.grid.rows[row]): texts[worded[:, row].argmax(), row] for row in rows}


def _with_headings_as_assets(table: Table) -> Table:
    """Where no column names the assets, take the heading over each block of jobs as theirs."""
    header = table.grid.headers[table.indices["name"]] if "name" in table.indices else "asset"
    by_sheet = table.grid.of_sheets and table.indices.get("name") == len(table.grid.headers) - 1
    named = "asset" in topics_of(header) or table.given("id").any() or (table.grid.parts and not by_sheet)
    if named or len(table) > MOST_ROWS_BY_HAND:
        return table
    alone, own = _unmerged_headings(table)
    headings = pd.Series(table.grid.headings | own, dtype=object).sort_index()
    if by_sheet and sum("asset" in topics_of(text.split()[0]) for text in headings) <= len(headings) / 2:
        return table  # each sheet is a machine, and its headings are that machine's parts
    # Where known headers give a plan, merged headings are only skipped, so that its rows keep their names.
    needed = bool(own) or table.findings.jobs_as_names or table.findings.unfamiliar
    if len(headings) < 2 or headings.index[0] > table.grid.rows[0] or not needed or alone.mean() > 0.5:
        return table
    table = table.keep_rows(~alone)
    names = headings.reindex(table.grid.rows, method="ffill").to_numpy(object)
    if by_sheet:
        on_several = pd.Series(table["name"]).groupby(names).transform("nunique").to_numpy() > 1
        names = np.where(on_several, names + " [" + table["name"] + "]", names)
    else:
        table.editable("task").data = _join_part_and_task(table["name"], table["task"])
    table.editable("name").data = names
    table.problems = [p for p in table.problems if p.kind != "skipped row" or p.row not in headings.index]
    table.findings.renames = True
    say(table, f"The headings, such as {quoted(table['name'][0])}, were taken as the assets of the jobs under them.")
    return table


def _words_in(columns: Sequence[Column], row: int) -> tuple[str, ...]:
    cells = (cells_of(column[row : row + 1])[0] for column in columns)
    texts = (shown(cell) for cell in cells if not fault_in(cell))
    return tuple(
        text
        for text in texts
        if re.search(r"[^\W\d]", text) and not (month_in(text) or phrase_of(text) in word_list("words", "actual_row"))
    )


def _without_empty_rows(table: Table) -> Table:
    """Drop the rows that give no field, if they were only numbered, filled by a formula, or hold one heading."""
    columns = table.grid.columns[: -1 if table.grid.of_sheets else None]
    read = (is_filled(table[name]) for name, index in table.indices.items() if index < len(columns))
    if (used := np.any([np.zeros(len(table), dtype=bool), *read], axis=0)).all() or not used.any():
        return table
    used |= table.given(*PERIOD_FIELDS) if table.findings.unfamiliar else table.given(*table.indices)
    words = {row: _words_in(columns, row) for row in np.flatnonzero(~used).tolist()}
    times, skipped = Counter(words.values()), []
    for row, own in words.items():
        used[row] = len(own) > 1 and times[own] <= _MOST_ALIKE
        if len(own) == 1 and times[own] <= _MOST_ALIKE:
            skipped.append(skipped_row(table.grid.sheet, int(table.grid.rows[row]), own[0], HEADING))
    table = table.keep_rows(used)
    table.problems += skipped
    return table


def _join_part_and_task(parts: Texts, tasks: Texts) -> Texts:
    return np.array([": ".join(filterfalse(is_blank, pair)) for pair in zip(parts, tasks, strict=True)], dtype=object)


def _names_are_places(table: Table) -> bool:
    """Tell whether each row without an id has the name of the row above it, so that the name is no asset of its own."""
    names, blank = table["name"], ~table.given("id")
    return bool((names[1:] == names[:-1])[blank[1:]].all())


def _fill_names_down(table: Table) -> None:
    """Give a task without an asset the one above it, where each asset is written once, over its block of tasks."""
    ids = table["id"] if table.given("id").any() and _names_are_places(table) else stated_ids(table)
    blank, repeats = (ids == "") & table.given("task"), (ids[1:] == ids[:-1]) & (ids[1:] != "")
    if ids[0] == "" or blank.mean() < _BLOCK_SHARE or repeats.mean() > _REPEATS_IN_BLOCKS:
        return
    above = np.maximum.accumulate(np.where(ids != "", np.arange(len(table)), 0))
    for name in [name for name in ("id", "name", "system", "type") if name in table.values]:
        table.editable(name).data = np.where(blank & (table[name] == ""), table[name][above], table[name])
    table.findings.renames = True
    say(table, f"Where the asset is blank ({count(int(blank.sum()), 'row')}), the one above it was taken.")


def _name_the_rest(table: Table) -> None:
    """Name each job that still has no asset by its place, or in an unfamiliar table by its own words."""
    if not (blank := stated_ids(table) == "").any():
        return
    places = texts_beside(table, "place")
    by_task = blank & (places == "") & table.findings.unfamiliar
    if (names := np.where(by_task, table["task"], places)[blank]).any():
        table.editable("name").data[blank] = names
        table.clear("task", by_task)
        table.findings.renames = True


def with_implied_names(table: Table) -> Table:
    """Return the table with an asset for every job that its layout gives one."""
    if table.findings.unfamiliar and "id" in table.values:
        table.clear("id", np.array(list(map(says_nothing, table["id"]))))
    table = _without_empty_rows(_with_headings_as_assets(table))
    _fill_names_down(table)
    if "part" in table.findings.beside and "task" in table.values:
        table.editable("task").data = _join_part_and_task(texts_beside(table, "part"), table["task"])
    _name_the_rest(table)
    return table
