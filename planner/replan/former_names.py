"""Finds a previous plan's tasks under today's names, where the reader now takes those from other columns."""

import re
from collections.abc import Iterable
from dataclasses import replace

from planner.history.work_records import READING, Key, WorkRecord
from planner.inventory.exceptions import ExceptionRow
from planner.inventory.loading import TaskRows
from planner.replan.previous import Previous
from planner.sheets.cells import shown
from planner.sheets.layout import cells_of
from planner.version import __version__

_JOINTS = re.compile(r" \[|\]$|, |: ")  # as in 'Fan [Hall]' and 'Belt: check, weekly'
_MOST = 0.5  # of the tasks; under one release, fewer changed names are the user's own edits


def _pieces(texts: Iterable[str]) -> set[str]:
    return {piece for text in texts for piece in _JOINTS.split(" ".join(text.casefold().split())) if piece}


def _rows_by_piece(rows: TaskRows, among: Iterable[int]) -> dict[str, set[int]]:
    """Return the rows in which each piece of text stands, in any cell or in the row's name."""
    grid, who, found = rows.table.grid, rows.who, dict[str, set[int]]()
    columns = list(map(cells_of, grid.columns))
    for row in among:
        names = who.id[row], who.name[row], who.task[row], grid.row_name(int(who.row[row]))
        for piece in _pieces([*names, *(shown(column[row]) for column in columns)]):
            found.setdefault(piece, set()).add(row)
    return found


def _new_keys(rows: TaskRows, lost: list[Key], unknown: list[int]) -> dict[Key, Key]:
    """Give each lost key that of a row which holds all its words. Keys that fit fewest rows choose first."""
    index = _rows_by_piece(rows, unknown)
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


def under_todays_names(previous: Previous, rows: TaskRows) -> Previous:
    """Rename the tasks whose names are gone though their words still stand in a row.

    That happens after an upgrade, and when the user adds a column of IDs or says which column holds them.
    """
    known, today = [asset.key for asset in previous.assets], set(rows.who.keys)
    lost = [key for key in known if key not in today and _pieces(key[1:])]
    if previous.first_release or len(lost) <= _MOST * len(known) * (previous.release == __version__):
        return previous
    kept = set(known)
    new = _new_keys(rows, lost, [row for row, key in enumerate(rows.who.keys) if key not in kept])
    return _renamed(previous, new) if len(new) > _MOST * len(lost) else previous
