"""Tables that are defined once and laid out by the page, the workbook and the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from planner.audit.tables.inputs import Inputs, ModelGroup
from planner.common.arrays import Array, Ints, runs
from planner.common.phrases import ABSENT, amount, count, duration, loss, percents, small
from planner.common.problems import Problem, once_for_each_cell
from planner.history.most_failing import FailingAsset
from planner.inventory.identity import Identity
from planner.sheets.reading import Reading
from planner.sheets.wording import field_words, header_of

Kind = Literal[
    "text",
    "prose",
    "whole",
    "number",
    "parameter",
    "small",
    "loss",
    "points",
    "period",
    "percent",
    "date",
    "moment",
    "raw",
]
"""``period`` is hours, which a page says in words. ``parameter`` keeps six digits. ``raw`` is a user's own cells.

``small`` is a probability, ``loss`` hours or money to two decimals, and ``points`` percentage points to four.
"""

_SAYINGS: dict[str, Callable[[float], str]] = {
    "period": duration,
    "small": small,
    "loss": loss,
    "parameter": lambda number: amount(number, 6),
    "whole": lambda number: f"{number:,.0f}" if number == number else ABSENT,
}


@dataclass(frozen=True)
class Column:
    title: str
    kind: Kind
    values: Array | Sequence[Any]
    optional: bool = False
    """Left out when it holds nothing."""

    @property
    def empty(self) -> bool:
        if self.kind in ("text", "prose"):
            return not any(self.values)
        return self.kind != "raw" and bool(np.isnan(np.asarray(self.values)).all())


class ReportTable:
    def __init__(self, *columns: Column, note: str = "") -> None:
        self.columns = [column for column in columns if not (column.optional and column.empty)]
        self.note = note
        """Says what is missing from the table, if anything is."""

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def take(self, rows: Ints) -> "ReportTable":
        def taken(values: Array | Sequence[Any]) -> Array | list[Any]:
            return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows.tolist()]

        return ReportTable(*(replace(column, values=taken(column.values)) for column in self.columns), note=self.note)

    def without(self, *titles: str) -> "ReportTable":
        return ReportTable(*(column for column in self.columns if column.title not in titles), note=self.note)

    def in_words(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns_in_words(), strict=True))

    def columns_in_words(self) -> list[Sequence[str]]:
        """Return every column as text. Percentages get enough digits to differ along their row."""
        texts = [_column_in_words(column) for column in self.columns]
        if places := [place for place, column in enumerate(self.columns) if column.kind == "percent"]:
            shares = np.array([self.columns[place].values for place in places], dtype=float)
            by_column = zip(*(percents(*row) for row in shares.T.tolist()), strict=True)
            for place, column in zip(places, by_column, strict=False):
                texts[place] = column
        return texts


def _column_in_words(column: Column) -> Sequence[str]:
    if column.kind in ("text", "prose", "raw"):
        return list(map(str, column.values))
    if column.kind in ("date", "moment"):
        stamps = np.datetime_as_string(np.asarray(column.values), "D" if column.kind == "date" else "m").tolist()
        return [ABSENT if stamp == "NaT" else stamp.replace("T", " ") for stamp in stamps]
    if column.kind == "percent":
        return [""] * len(column.values)
    distinct, place = np.unique(np.asarray(column.values, dtype=float), return_inverse=True)
    return list(np.array(list(map(_SAYINGS.get(column.kind, amount), distinct.tolist())), dtype=object)[place])


def identity_columns(who: Identity, joined: bool) -> list[Column]:
    """Return the columns that name each row: id, name and task apart, or ``joined`` in one label."""
    system = [Column("System", "text", who.system)] if not joined or (who.system != who.system[0]).any() else []
    if joined:
        return [Column("Asset", "text", who.labels), *system]
    return [
        Column("ID", "text", who.id),
        Column("Name", "text", who.name, True),
        Column("Task", "text", who.task, True),
        *system,
    ]


def _read_as(reading: Reading) -> str:
    field, unit_of = field_words(reading.field), field_words(reading.unit_of)
    return field or (f"unit of {unit_of}" if unit_of else "carried along")


def readings_table(readings: Sequence[Reading]) -> ReportTable:
    """List how each column was read, in plain words."""
    return ReportTable(
        Column("Sheet", "text", [reading.sheet for reading in readings], True),
        Column("Column", "text", [reading.letter for reading in readings]),
        Column("Header", "text", [r.header if r.letter else "(your value for blanks)" for r in readings]),
        Column("Read as", "text", [_read_as(reading) for reading in readings]),
        Column("Unit", "text", [reading.unit + (" (assumed)" if reading.assumed else "") for reading in readings]),
        Column("Example", "text", [reading.example[:60] for reading in readings]),
        Column("Taken as", "text", [reading.understood[:60] for reading in readings]),
    )


def models_table(groups: Sequence[ModelGroup]) -> ReportTable:
    return ReportTable(
        Column("Model", "text", [group.model for group in groups]),
        Column("Chosen", "text", [group.chosen for group in groups]),
        Column("Tasks", "whole", [len(group.rows) for group in groups]),
        Column(
            "Rows", "text", [_ranges(group.rows) if group.on_one_sheet else "on several sheets" for group in groups]
        ),
    )


def failing_table(worst: Sequence[FailingAsset]) -> ReportTable:
    return ReportTable(
        Column("Fails most", "text", [asset.id for asset in worst]),
        Column("Type", "text", [asset.type or "" for asset in worst], True),
        Column("Failures", "whole", [asset.failures for asset in worst]),
        Column("Share of all (%)", "number", [100 * asset.share for asset in worst]),
        Column("Downtime (h)", "number", [asset.downtime_h for asset in worst], True),
        Column("Cost", "number", [asset.cost for asset in worst], True),
        Column("Most often", "text", [asset.task or "" for asset in worst], True),
    )


def _ranges(rows: Ints, most: int = 8) -> str:
    found = runs(rows)
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in found[:most]) + (", …" if len(found) > most else "")


def problems_table(problems: Sequence[Problem], readings: Sequence[Reading], most: int = 5_000) -> ReportTable:
    """List the first problems. Each names the column that it concerns as the user's sheet does, or in plain words."""
    listed = (distinct := list(once_for_each_cell(problems)))[:most]
    fields = {problem.field or "" for problem in listed}
    names = {field: field and (header_of(readings, field) or field_words(field)) for field in fields}
    return ReportTable(
        Column("Severity", "text", [problem.severity for problem in listed]),
        Column("Where", "text", [problem.place for problem in listed]),
        Column("Field", "text", [names[problem.field or ""] for problem in listed]),
        Column("Problem", "prose", [problem.message for problem in listed]),
        note=f"The first {most:,} of {count(len(distinct), 'problem')}; the JSON output has all."
        if len(distinct) > most
        else "",
    )


def left_out_table(inputs: Inputs) -> ReportTable:
    return ReportTable(
        Column("Row", "whole", [item.row for item in inputs.left_out]),
        Column("Asset", "text", [item.id for item in inputs.left_out]),
        Column("Why it was left out", "prose", [item.reason for item in inputs.left_out]),
    )
