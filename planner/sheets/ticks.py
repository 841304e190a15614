"""Reads columns such as Daily, Weekly and Monthly, in which a tick gives a row its period."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, groupby, pairwise

import numpy as np

from planner.common.phrases import quoted
from planner.sheets.cells import is_blank, shown
from planner.sheets.field_values import is_filled
from planner.sheets.languages import languages
from planner.sheets.layout import Column, cells_of
from planner.sheets.meanings import apply_meanings
from planner.sheets.period_words import period_in
from planner.sheets.rows import is_period
from planner.sheets.table import Table
from planner.sheets.values import Context, read_values

_TICK = re.compile(r"[^\w\s#]|[^\W\d]|1|yes|true|s[ií]m?|oui|ja|ya|так|да", re.IGNORECASE)
_NO_TICK = re.compile(r"|0|n|no|false|n[ãa]o|non|nein|tidak|ні|нет|[☐□]", re.IGNORECASE)


_MOSTLY_TICKS = 0.6  # of the filled cells; the others are asked about
_PERIOD_STEP = 1.2  # each is at least this many times the one before, which years and weeks are not
_CHECK_MARKS, _CROSSES = frozenset("✓✔√✅☑"), frozenset("✗✘×❌✖")
_FEWEST_LETTERS = 3  # side by side; one or two may be a site's own columns
_DAYS = {"7", "14", "15", "30", "60", "90", "120", "180", "360", "365"}


def _periods_of_letters(letters: list[str]) -> list[str]:
    """Return the periods of headers such as H, M, T, S and A, or none unless all languages that fit them agree.

    S is a week in Spanish and half a year in French. A language fits if it knows every letter, and its periods rise.
    """
    if len(set(letters) - {"a"}) >= _FEWEST_LETTERS and set(letters) <= set("dwmqya"):  # English, in any order
        return [languages()["en"]["letters"][letter] for letter in letters]
    readings = set()
    for known in (language.get("letters", {}) for language in languages().values()):
        if len(letters) >= _FEWEST_LETTERS and known.keys() >= set(letters):
            periods = tuple(known[letter] for letter in letters)
            hours = [found[0] * found[1].factor for period in periods if (found := period_in(period))]
            readings |= {periods} if all(one < later for one, later in pairwise(hours)) else set()
    return list(readings.pop()) if len(readings) == 1 else []


def period_columns(headers: Sequence[str]) -> dict[int, str]:
    """Return the columns whose header is a period, each with the words for that period.

    Single letters count where several stand side by side, and bare numbers if they rise as 7, 30 and 90 do.
    """
    found = {index: header for index, header in enumerate(headers) if is_period(header)}
    for is_letter, run in groupby(enumerate(headers), lambda pair: len(pair[1]) == 1 and pair[1].isalpha()):
        indices, letters = zip(*run, strict=True)
        found |= zip(indices, _periods_of_letters(list(map(str.lower, letters))) if is_letter else [], strict=False)
    numbers = {index: header for index, header in enumerate(headers) if header.isdecimal()}
    sizes = list(map(int, numbers.values()))
    if len(sizes) > 2 and sizes[0] > 1 and all(later >= _PERIOD_STEP * size for size, later in pairwise(sizes)):
        found |= {index: size + " days" * (set(numbers.values()) <= _DAYS) for index, size in numbers.items()}
    return dict(sorted(found.items()))


def ticks_in(column: Column) -> list[str] | None:
    """Return the cells, with '' for no tick, if most of the filled ones are ticks or periods."""
    texts = ["" if is_blank(text := shown(cell)) or _NO_TICK.fullmatch(text) else text for cell in cells_of(column)]
    fitting = sum(bool(_TICK.fullmatch(text) or period_in(text, shorthand=True)) for text in texts if text)
    return texts if fitting >= _MOSTLY_TICKS * sum(map(bool, texts)) else None


def without_crosses(columns: list[list[str]]) -> list[list[str]]:
    """Blank the crosses where they outnumber the check marks beside them, and so mean no. Alone, a cross is a tick."""
    counts = Counter(chain.from_iterable(columns))
    if not 0 < sum(counts[mark] for mark in _CHECK_MARKS) < sum(counts[mark] for mark in _CROSSES):
        return columns
    return [["" if text in _CROSSES else text for text in texts] for texts in columns]


def _tick_columns(table: Table) -> dict[int, list[str]]:
    unread = {reading.letter for reading in table.unread()}
    indices = (index for index in period_columns(table.grid.headers) if table.grid.letters[index] in unread)
    found = {index: texts for index in indices if (texts := ticks_in(table.grid.columns[index])) is not None}
    return dict(zip(found, without_crosses(list(found.values())), strict=True))


def with_ticks(table: Table, field: str, settled: tuple[str, ...]) -> Table:
    """Make one row for each tick. A row that has one of the ``settled`` fields stays one, with its shortest period.

    A period in place of a tick, such as 6M under Monthly, outranks its header.
    """
    if not any(map(any, (columns := _tick_columns(table)).values())):
        return table
    grid, spec, context = table.grid, table.fields[field], Context(hours_run=table.findings.hours_run)
    titles = period_columns(grid.headers)
    said = {
        index: [titles[index] if not text or _TICK.fullmatch(text) else text for text in texts]
        for index, texts in columns.items()
    }
    periods = [
        read_values(apply_meanings(table, own, table.meanings.get(field, {})), spec, context) for own in said.values()
    ]
    ticked = np.array([list(map(bool, texts)) for texts in columns.values()]).T & ~table.given(field)[:, None]
    lengths = np.nan_to_num(np.column_stack([values.data for values in periods]), nan=0.0)
    shortest = np.where(ticked, lengths, np.inf).argmin(axis=1)
    ticked &= ~table.given(*settled)[:, None] | (np.arange(len(columns)) == shortest[:, None])
    rows, place = np.nonzero(np.column_stack([ticked, ~ticked.any(axis=1)]))
    whole, tasks = table.take_rows(rows), table["task"][rows]
    for number, (index, words) in enumerate(said.items()):
        header, own, values = grid.headers[index], place == number, periods[number]
        unclear = np.isin(np.arange(len(table)), list(values.faults)) | values.trait("bare") & is_filled(values.data)
        values.mark_unreadable(np.flatnonzero(unclear))
        lender = Table(
            replace(grid, columns=[words] * len(grid.columns)), table.fields, {field: values}, {field: index}
        )
        lender.later.add(index)
        whole.borrow(field, lender, np.where(own, rows, -1))
        several = own & (ticked.sum(axis=1) > 1)[rows]
        tasks[several] = [
            f"{task}, {words[row].lower()}" if task else words[row]
            for task, row in zip(tasks[several], rows[several].tolist(), strict=True)
        ]
        whole.readings = [
            replace(reading, field=field, unit="ticks", understood=header)
            if reading.letter == grid.letters[index]
            else reading
            for reading in whole.readings
        ]
        for row in np.flatnonzero(own & unclear[rows]).tolist():
            message = (
                f"{quoted(words[rows[row]])} under {quoted(header)} is neither a tick nor a period. "
                f"Write x if the job is done {header.lower()}, or else its period with a unit."
            )
            whole.problems.append(whole.problem(row, field, "no tick", message))
    whole.editable("task").data = tasks
    return whole
