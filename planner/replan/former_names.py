"""Finds a previous plan's tasks under today's names, where the reader now takes those from other columns."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from planner.common.phrases import count, quoted
from planner.common.problems import InventoryError, Problem
from planner.history.work_records import READING, Key, WorkRecord
from planner.inventory.exceptions import ExceptionRow
from planner.inventory.loading import TaskRows, read_rows
from planner.replan.previous import Previous
from planner.sheets.cells import shown
from planner.sheets.findings import Depth
from planner.sheets.layout import cells_of
from planner.sheets.source import FileFinder
from planner.version import __version__

_JOINTS = re.compile(r" \[|\]$|, |: ")  # as in 'Fan [Hall]' and 'Belt: check, weekly'
_MANY = 0.5  # of the tasks; under one release, fewer changed names are the user's own edits


def _pieces(texts: Iterable[str]) -> set[str]:
    return {piece for text in texts for piece in _JOINTS.split(" ".join(text.casefold().split())) if piece}


def _rows_by_piece(rows: TaskRows, among: Iterable[int], any_cell: bool) -> dict[str, set[int]]:
    """Return the rows in which each piece of text stands: in the row's names, or with ``any_cell`` anywhere in it."""
    grid, who, found = rows.table.grid, rows.who, dict[str, set[int]]()
    columns, sheet = list(map(cells_of, grid.columns)) if any_cell else [], grid.sheet or ""
    for row in among:
        number = grid.row_on_its_sheet(int(who.row[row]))
        places = sheet, f"row {number}", f"row {number} of {sheet}", grid.row_name(int(who.row[row]))
        names = who.id[row], who.name[row], who.task[row], *places
        for piece in _pieces([*names, *(shown(column[row]) for column in columns)]):
            found.setdefault(piece, set()).add(row)
    return found


def _new_keys(rows: TaskRows, lost: list[Key], unknown: list[int], any_cell: bool) -> dict[Key, Key]:
    """Give each lost key that of a row which holds all its words. Keys that fit fewest rows choose first."""
    index = _rows_by_piece(rows, unknown, any_cell)
    fitting = {key: set.intersection(*(index.get(piece, set()) for piece in _pieces(key[1:]))) for key in lost}
    matched: dict[int, Key] = {}
    for key in sorted(lost, key=lambda key: len(fitting[key])):
        if free := [row for row in fitting[key] if row not in matched and rows.who.parent[row] == key[0]]:
            matched[min(free)] = key
    return {key: rows.who.keys[row] for row, key in matched.items()}


def _renamed(previous: Previous, new: dict[Key, Key]) -> Previous:
    """Return the plan with these keys in place of the old, in its records and exceptions too."""
    assets = {key[:2]: (key[0], code, "") for key, (_, code, _) in new.items()}
    names = {(key[1], ""): (code, "") for key, (_, code, _) in new.items()} | {k[1:]: v[1:] for k, v in new.items()}

    def record(old: WorkRecord) -> WorkRecord:
        return replace(old, key=assets.get(old.key[:2], old.key) if old.kind == READING else new.get(old.key, old.key))

    def exception(old: ExceptionRow) -> ExceptionRow:
        who, task = names.get((old.who, old.task), (old.who, old.task))
        return replace(old, who=who, task=task)

    notes = previous.notes and {
        new.get(key, key): replace(note, orders=tuple(map(exception, note.orders)))
        for key, note in previous.notes.items()
    }
    return replace(
        previous,
        assets=[replace(asset, key=new.get(asset.key, asset.key)) for asset in previous.assets],
        records=list(map(record, previous.records)),
        notes=notes,
        exceptions=list(map(exception, previous.exceptions)),
        deleted=frozenset((new.get(key, key), day) for key, day in previous.deleted),
    )


def _under_todays_names(previous: Previous, rows: TaskRows, read_in_full: bool) -> Previous:
    """Rename the tasks whose names are gone though their words still stand in a row.

    After an upgrade, a name that the content gave may have come from any column. Otherwise it must still be the row's
    name, as when the user adds a column of IDs: a new asset may well mention the one that it replaces.
    """
    known, today = [asset.key for asset in previous.assets], set(rows.who.keys)
    lost, upgraded = [key for key in known if key not in today and _pieces(key[1:])], previous.release != __version__
    many = len(lost) > _MANY * len(known)
    if previous.first_release or not lost or not (upgraded or many):
        return previous
    kept = set(known)
    # A lesser reading that names no row by its content would match by chance, and may not even give periods.
    any_cell = upgraded and ((many and read_in_full) or rows.table.findings.renames or rows.table.findings.reshaped)
    new = _new_keys(rows, lost, [row for row, key in enumerate(rows.who.keys) if key not in kept], any_cell)
    return _renamed(previous, new) if new else previous


def _found(rows: TaskRows, previous: Previous) -> int:
    return len({asset.key for asset in previous.assets}.intersection(rows.who.keys))


def reconcile(rows: TaskRows, previous: Previous, shelf: FileFinder) -> tuple[TaskRows, Previous]:
    """Return the reading of the files in which most of the previous plan's tasks are found, with that plan.

    Earlier releases went less deep, and so had other rows. A plan that continues one of theirs keeps that reading.
    """
    if _found(rows, previous) == len(previous.assets):
        return rows, previous
    findings, readings = rows.table.findings, [rows]
    depths = [Depth.NAMES, Depth.HEADERS] if findings.reshaped else [Depth.HEADERS] if findings.renames else []
    for depth in depths:
        with suppress(InventoryError):
            readings.append(read_rows(rows.source, rows.settings, shelf, depth))
    pairs = [(each, _under_todays_names(previous, each, each is rows)) for each in readings]
    rows, renamed = max(pairs, key=lambda pair: (_found(*pair), _found(pair[0], previous)))
    if moved := [(old.key, new.key) for old, new in zip(previous.assets, renamed.assets, strict=True) if old != new]:
        old, new = (quoted(" ".join(key[1:]).strip()) for key in moved[0])
        message = (
            f"The records of {count(len(moved), 'task')} were carried over to another name, as from {old} to {new}."
        )
        rows.table.problems.append(Problem("warning", message, field="previous"))
    return rows, renamed
