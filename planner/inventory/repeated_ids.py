"""Tells apart the rows that repeat an id and a task."""

import re

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Texts, groups
from planner.common.phrases import quoted
from planner.inventory.identity import stated_ids
from planner.sheets.cells import shown
from planner.sheets.languages import topics_of
from planner.sheets.layout import cells_of
from planner.sheets.table import Table
from planner.sheets.wording import field_words

_PLACE = re.compile(r"locat|site|serial|s/n|room|build|area|floor|ward|depart|line|plant|місце|место|номер", re.I)
_FIGURE = re.compile(r"[\d\s.,:/-]+")  # changes from week to week, so it cannot name anything


def _find_distinguishing_columns(table: Table, source: str) -> list[tuple[str, bool, Texts]]:
    """List the columns that could tell rows apart, the best first: the header, whether it is a place, and the cells."""
    found = []
    for reading in table.readings:
        if (
            reading.letter
            and reading.unit != "marks"
            and reading.field in {"", "name", "type", "current_period", "max_period"} - {source}
        ):
            place = (
                bool(_PLACE.search(reading.header))
                or (table.findings.unfamiliar and "place" in topics_of(reading.header))
                or reading.field == "type"
            )
            place |= table.grid.of_sheets and reading.letter == table.grid.letters[-1]
            cells = map(shown, cells_of(table.grid.columns[table.grid.letters.index(reading.letter)]))
            texts = [" ".join(text.split())[:60] if place or not _FIGURE.fullmatch(text) else "" for text in cells]
            if reading.unit == "ticks":
                texts = [table.typed_text(reading.field, row) for row in range(len(table))]
            found.append((reading.header, place, np.array(texts, dtype=object)))
    return sorted(found, key=lambda mark: not mark[1])


def _distinct(rows: Ints, tasks: Texts, texts: Texts) -> bool:
    return len(set(zip(tasks[rows], texts[rows], strict=True))) == len(rows)


def tell_apart(table: Table) -> None:
    """Make repeated rows distinct: add a place to the id, or else other text to the task, or else the row's number."""
    source, ids = "id" if "id" in table.values else "name", stated_ids(table)
    if not table.given("id", "name").any() or not pd.Series(ids, dtype=object).duplicated().any():
        return
    keys = pd.DataFrame({"system": table["system"], "id": ids, "task": (tasks := table["task"].copy())}, dtype=object)
    if not (repeated := keys.duplicated(keep=False).to_numpy() & (ids != "")).any():
        return
    asset, marks = (
        keys.groupby(["system", "id"], sort=False).ngroup().to_numpy(),
        _find_distinguishing_columns(table, source),
    )
    concerned = np.flatnonzero(np.isin(asset, asset[repeated]))
    for rows in (concerned[part] for part in groups(asset[concerned])):
        twins, name = rows[repeated[rows]], ids[rows[0]]
        header, place, texts = next((mark for mark in marks if _distinct(rows, tasks, mark[2])), ("", False, ids))
        if place:
            ids[rows] = [f"{name} [{text}]" if text else name for text in texts[rows]]
        elif header:
            tasks[twins] = [", ".join(filter(None, pair)) for pair in zip(tasks[twins], texts[twins], strict=True)]
        else:
            ids[twins] = [f"{name} [{table.grid.row_name(row)}]" for row in table.grid.rows[twins].tolist()]
        message = (
            f"The {field_words(source)} {quoted(name)} is in {len(twins)} rows, which were told apart by "
            f"{quoted(header) if header else 'their row'} and are each planned. Delete any that is there by mistake"
            + ("." if header else ", and give the others an id or a task of their own before you sort them.")
        )
        table.problems.append(table.problem(int(twins[1]), source, "repeated id", message, "warning"))
    table.editable("id").data, table.editable("task").data = ids, tasks
