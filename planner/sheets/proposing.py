"""Words the proposal for a table that was read on a guess, with a few rows as they would be read."""

from collections.abc import Mapping

import numpy as np

from planner.common.phrases import duration
from planner.common.problems import Problem
from planner.common.proposal import PROPOSAL
from planner.sheets.field_values import is_filled
from planner.sheets.schema import CHOICE, DATE, TEXT
from planner.sheets.table import Table

_EXAMPLE_ROWS = 3


def _as_read(table: Table, name: str, row: int) -> str:
    spec, value = table.fields[name], table[name][row]
    if not is_filled(table[name][row : row + 1])[0]:
        return ""
    if spec.kind is CHOICE:
        return list(spec.choices)[int(value)]
    if spec.kind is DATE:
        return str(value.astype("datetime64[D]"))
    as_typed = spec.kind is TEXT or table.trait(name, "measure")[row] or table.trait(name, "bare")[row]
    return (
        (str(value) if spec.kind is TEXT else table.typed_text(name, row))[:60] if as_typed else duration(float(value))
    )


def propose(table: Table, opening: str, titles: Mapping[str, str]) -> None:
    """Add the error that stands for the table's guesses. ``titles`` are those of the fields to show."""
    names = [name for name in titles if table.given(name).any()]
    fullest = np.argsort(np.sum([np.zeros(len(table)), *(~table.given(name) for name in names)], axis=0), kind="stable")
    rows = (tuple(_as_read(table, name, row) for name in names) for row in sorted(fullest[:_EXAMPLE_ROWS].tolist()))
    examples = (tuple(map(titles.__getitem__, names)), *rows)
    message, cures = "\n".join([opening, *table.findings.guesses]), tuple(table.findings.cures)
    table.problems.append(Problem("error", message, table.grid.sheet, kind=PROPOSAL, cures=cures, examples=examples))
