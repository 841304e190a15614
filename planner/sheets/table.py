"""A table of typed columns that remembers where each value came from, so that any problem can name its cell."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.common.arrays import Array, Ints, Mask
from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, InventoryError, Problem, Severity
from planner.sheets.cells import shown
from planner.sheets.layout import Column, Grid
from planner.sheets.mapping import column_option
from planner.sheets.reading import Reading
from planner.sheets.schema import DATE, DURATION, LIFE, TEXT, Field
from planner.sheets.values import Values, filled


@dataclass
class Table:
    grid: Grid
    fields: Mapping[str, Field]
    values: dict[str, Values] = field(default_factory=dict)
    indices: dict[str, int] = field(default_factory=dict)
    """The column that each field was read from."""
    supplied: dict[str, Mask] = field(default_factory=dict)
    """Rows whose value came from --set or from a fit, not from the file."""
    suggestions: dict[str, Cure] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    needed: list[str] = field(default_factory=list)
    """Fields that some row needs and lacks."""
    later: dict[int, set[str]] = field(default_factory=dict)
    """Columns that the first release only carried along, with the fields that they now bear on."""

    def __len__(self) -> int:
        return len(self.grid.rows)

    def __getitem__(self, name: str) -> Array:
        """A field's values. One that is absent is all blank, and takes no memory."""
        if name in self.values:
            return self.values[name].data
        kind = self.fields[name].kind
        blank = np.array("", dtype=object) if kind is TEXT else np.datetime64("NaT", "s") if kind is DATE else np.nan
        return np.broadcast_to(blank, len(self))

    def given(self, *names: str) -> Mask:
        """Rows with anything in one of these fields. An unreadable cell counts: it has its own error already."""
        result = np.zeros(len(self), dtype=bool)
        for name in names:
            if values := self.values.get(name):
                result |= filled(values.data)
                result[list(values.faults)] = True
        return result

    def cell(self, name: str, position: int) -> str | None:
        return f"{self.grid.letters[self.indices[name]]}{self.grid.rows[position]}" if name in self.indices else None

    def text(self, name: str, position: int) -> str:
        """The value as its user wrote it, in quotes."""
        if name in self.supplied and self.supplied[name][position]:
            return "from --set or the history"
        cell = self.grid.columns[self.indices[name]][position]
        return quoted(shown(cell.item() if isinstance(cell, np.generic) else cell))

    def problem(
        self,
        position: int,
        name: str,
        kind: str,
        message: str,
        severity: Severity = "error",
        cures: tuple[Cure, ...] = (),
    ) -> Problem:
        row = int(self.grid.rows[position])
        return Problem(severity, message, self.grid.sheet, self.cell(name, position), name or None, row, kind, cures)

    def report(
        self,
        rows: Mask,
        name: str,
        kind: str,
        complaint: str | Callable[[int], str],
        severity: Severity = "error",
        cures: tuple[Cure, ...] = (),
    ) -> None:
        """One problem for each of these rows. The complaint continues a sentence that starts with the value."""
        for position in np.flatnonzero(rows).tolist():
            words = complaint if isinstance(complaint, str) else complaint(position)
            self.problems.append(
                self.problem(position, name, kind, f"{name} {self.text(name, position)} {words}.", severity, cures)
            )

    def require(self, rows: Mask, names: Iterable[str], purpose: str) -> None:
        """Report the rows that have none of these fields, with the option that would supply one."""
        names = list(names)
        lacking = rows & ~self.given(*names)
        if not lacking.any():
            return
        name = next((name for name in names if name in self.indices or name in self.suggestions), names[0])
        self.needed.append(name)
        kind, wanted = self.fields[name].kind, listing(names, last="or")
        value = "4h" if kind is DURATION else "20000h" if kind is LIFE else "VALUE"
        cures = [Cure("set", f"{name}={value}", example=True)]
        fill = f"{cures[0]} (with your own figure)"
        if name in self.indices:
            message = f"{name} is blank, and {purpose} needs {wanted}. Fill it in, or fill all blanks with {fill}."
        else:
            point = self.suggestions.get(name) or column_option("HEADER", name, example=True)
            cures.append(point)
            message = f"No column gives {wanted}, which {purpose} needs. Name its column with {point}, or add {fill}."
            if lacking.all():
                self.problems.append(Problem("error", message, self.grid.sheet, field=name, cures=tuple(cures)))
                return
        self.problems += [
            self.problem(position, name, "missing", message, cures=tuple(cures))
            for position in np.flatnonzero(lacking).tolist()
        ]

    def invalid(self) -> Mask:
        """Rows with an error."""
        return np.isin(self.grid.rows, [problem.row or 0 for problem in self.problems if problem.severity == "error"])

    def rows_to_use(self, problems: Sequence[Problem], skip_invalid: bool) -> Ints:
        """The valid rows. Raises unless every error is in a row, those rows may be skipped, and some are left."""
        valid = np.flatnonzero(~self.invalid())
        errors = [problem for problem in problems if problem.severity == "error"]
        if errors and not (skip_invalid and len(valid) and all(problem.row for problem in errors)):
            raise InventoryError(problems)
        return valid

    def carried(self) -> list[tuple[str, Column]]:
        """The columns that are not fields, untouched."""
        unread = {reading.letter for reading in self.readings if not reading.field}
        return [
            (header or f"Column {self.grid.letters[index]}", self.grid.columns[index])
            for index, header in enumerate(self.grid.headers)
            if self.grid.letters[index] in unread
        ]
