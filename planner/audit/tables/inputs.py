"""What a result was made from, and how that was read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.common.arrays import Ints
from planner.history.most_failing import FailingAsset, most_failing
from planner.inventory.loading import Inventory
from planner.reliability.models import ASSUMPTIONS, MODEL_NAMES
from planner.sheets.cells import Cell
from planner.sheets.layout import cells_of
from planner.sheets.reading import Reading
from planner.sheets.source import provenance

_SHOWN = ("id", "name", "task", "system", "quantity", "model", "last_service", "crew")
"""The fields that the Assets sheet has columns of its own for."""


@dataclass(frozen=True)
class LeftOut:
    row: int
    id: str
    reason: str


@dataclass(frozen=True)
class ModelGroup:
    """A model group holds the valid rows that were given the same model for the same reason."""

    model: str
    chosen: str
    rows: Ints
    on_one_sheet: bool


@dataclass(frozen=True)
class Inputs:
    record: dict[str, Any]
    """The input, the settings and the version."""
    readings: list[Reading]
    models: list[ModelGroup]
    assumptions: dict[str, str]
    carried: list[tuple[str, Sequence[Cell]]]
    """The user's columns that are not otherwise shown, for the rows that were planned."""
    left_out: list[LeftOut]
    most_failing: list[FailingAsset]


def model_groups(inventory: Inventory) -> list[ModelGroup]:
    assets, valid = inventory.assets, ~inventory.table.invalid()
    words = ("as you stated", "from the columns that you filled", "with a guess at whether failures stay hidden")
    keys = assets.equipment.model * 3 + np.select([inventory.table.given("model"), assets.guessed], [0, 2], 1)
    grid, rows = inventory.table.grid, assets.who.row
    if grid.parts and not grid.of_sheets:
        rows = np.array(list(map(grid.row_on_its_sheet, rows.tolist())))
    return [
        ModelGroup(MODEL_NAMES[key // 3], words[key % 3], rows[valid & (keys == key)], not grid.of_sheets)
        for key in np.unique(keys[valid])
    ]


def _left_out(inventory: Inventory) -> list[LeftOut]:
    who, grid = inventory.assets.who, inventory.table.grid
    reasons: dict[tuple[int | None, int | None], list[str]] = {}
    for problem in inventory.table.problems:
        if problem.severity == "error":
            place = (
                problem.cell
                if problem.sheet == grid.sheet and not (grid.parts or grid.linked)
                else grid.on_its_sheet(problem).place
            )
            key = (problem.row, None) if problem.entry is None else (None, problem.entry)
            reasons.setdefault(key, []).append(f"{place}: {problem.message}" if place else problem.message)
    return [
        LeftOut(
            grid.row_on_its_sheet(row),
            who.label(n),
            " ".join(dict.fromkeys(reasons.get((row, None), []) + reasons.get((None, n), []))),
        )
        for n in np.flatnonzero(inventory.table.invalid()).tolist()
        for row in [int(who.row[n])]
    ]


def describe_inputs(inventory: Inventory) -> Inputs:
    models, kept = model_groups(inventory), inventory.valid_rows().tolist()
    columns = [(header, cells_of(column)) for header, column in inventory.table.columns_but(_SHOWN)]
    return Inputs(
        record=provenance(inventory.source, inventory.other_files) | {"settings": inventory.settings.record()},
        readings=inventory.readings,
        models=models,
        assumptions={group.model: ASSUMPTIONS[group.model] for group in models},
        carried=[(header, [cells[row] for row in kept]) for header, cells in columns],
        left_out=_left_out(inventory),
        most_failing=most_failing(inventory.history.log if inventory.history else None),
    )
