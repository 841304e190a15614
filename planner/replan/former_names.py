"""Keeps the names under which a previous plan knew the rows, where today's reader would take them from other columns.

Records, exceptions and calendar entries all go by those names.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from planner.history.work_records import Key
from planner.inventory.identity import identify
from planner.inventory.loading import TaskRows
from planner.replan.previous import Previous
from planner.sheets.cells import shown
from planner.sheets.layout import cells_of

_JOINTS = re.compile(r" \[|\]$|, |: ")  # as in 'Fan [Hall]' and 'Belt: check, weekly'
_NAMING = ("id", "name", "task")
_MOST = 0.5  # of the tasks; fewer changed names are the user's own edits, and no new reading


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


def _match(rows: TaskRows, lost: list[Key], unknown: list[int]) -> dict[int, Key]:
    """Give each lost key a row that holds all its words. Keys that fit fewest rows choose first."""
    index = _rows_by_piece(rows, unknown)
    fitting = {key: set.intersection(*(index.get(piece, set()) for piece in _pieces(key[1:]))) for key in lost}
    matched: dict[int, Key] = {}
    for key in sorted(lost, key=lambda key: len(fitting[key])):
        if free := [row for row in fitting[key] if row not in matched and rows.who.parent[row] == key[0]]:
            matched[min(free)] = key
    return matched


def with_former_names(rows: TaskRows, previous: Previous) -> TaskRows:
    """Give the rows their previous names, if most have lost them though their cells are as they were."""
    known, today = [asset.key for asset in previous.assets], set(rows.who.keys)
    lost = [key for key in known if key not in today and _pieces(key[1:])]
    asked = set(rows.settings.reading.column) - set(previous.settings.reading.column)
    if len(lost) <= _MOST * len(known) or any(choice.field in _NAMING for choice in asked):
        return rows
    kept = set(known)
    matched = _match(rows, lost, [row for row, key in enumerate(rows.who.keys) if key not in kept])
    if len(matched) <= _MOST * len(lost):
        return rows
    table, ids, tasks = rows.table, rows.who.id.copy(), rows.who.task.copy()
    for row, (_, code, task) in matched.items():
        ids[row], tasks[row] = code, task
    table.editable("id").data, table.editable("task").data = ids, tasks
    return replace(rows, who=identify(table, rows.settings.group == "asset"))
