"""Holds typed columns, and remembers where each value came from, so that any problem can name its cell."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from planner.common.arrays import Array, Ints, Mask
from planner.common.phrases import listing, quoted, sentence_case
from planner.common.problems import Cure, InventoryError, Problem, Severity
from planner.sheets.cells import shown
from planner.sheets.column_options import column_option
from planner.sheets.field_values import Values, is_filled
from planner.sheets.findings import Findings
from planner.sheets.layout import Column, Grid, cells_of
from planner.sheets.lookalikes import lookalikes
from planner.sheets.reading import Reading
from planner.sheets.schema import DATE, DURATION, LIFE, PERIOD, TEXT, USAGE, Field, squash
from planner.sheets.wording import new_column, the_field

_BLANKS = {DURATION: "HOURS", LIFE: "LIFE", PERIOD: "PERIOD", USAGE: "USE_A_DAY", DATE: "DATE"}
"""These words stand in an option for a value that only the user knows. None of them would run."""
_SUPPLIED = "(from an option or the records)"
_QUESTIONS = {
    "current_period": "How often is each job done? ",
    "service_time": "How long does a planned service stop the asset? ",
    "check_time": "How long does a planned service stop the asset? ",
    "repair_time": "How long does a repair take? ",
    "usage_per_day": "How many km, miles or cycles does each asset run a day? ",
    "event": "Is each row a failure or a service? ",
}


@lru_cache(maxsize=16)
def _blanks(dtype: type | str, size: int) -> Array:
    """Return a read-only column of blanks. Most fields are absent, and each is asked for many times."""
    return np.broadcast_to(np.array("" if dtype is object else None, dtype=dtype), size)


@dataclass(frozen=True)
class BorrowedValues:
    """This records which rows of a table took a field's values from another table, the lender."""

    lender: "Table"
    field: str
    positions: Ints
    """This is the lender's row for each row of the borrower, or -1."""


@dataclass
class Table:
    """A table holds each field's values for all rows, with their cells and their problems."""

    grid: Grid
    fields: Mapping[str, Field]
    values: dict[str, Values] = field(default_factory=dict)
    indices: dict[str, int] = field(default_factory=dict)
    """This is the column that each field was read from."""
    supplied: dict[str, Mask] = field(default_factory=dict)
    """These rows got their value from --set or from a fit, and not from the file."""
    loans: dict[str, list[BorrowedValues]] = field(default_factory=dict)
    """These values were typed elsewhere. The last loan that covers a row counts."""
    suggestions: dict[str, Cure] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    later: set[int] = field(default_factory=set)
    """The first release only carried these columns along. ``bad_cells`` has the rule for their bad cells."""
    ignored: list[Problem] = field(default_factory=list)
    """These are the errors of the cells that were left unused by that rule."""
    spare: Mask | None = None
    """These rows draw on a sheet that the first release did not read. An error leaves out only its own row."""
    meanings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """This is what --value says that cells mean, by field and cell."""
    findings: Findings = field(default_factory=Findings)
    waived: set[int] = field(default_factory=set)
    """These sheet rows have a cell that --value says to ignore. They may be left without a period."""
    provisional: dict[int, float] = field(default_factory=dict)
    """These sheet rows had their dates placed by the start of the plan, so a previous plan's own outrank them.

    Each has the days by which another start may put its date off the series of the first, with the sheet unchanged.
    """

    def __len__(self) -> int:
        return len(self.grid.rows)

    def __getitem__(self, name: str) -> Array:
        """Return a field's values. One that is absent is all blank, and takes no memory."""
        if name in self.values:
            return self.values[name].data
        kind = self.fields[name].kind
        return _blanks(object if kind is TEXT else "datetime64[s]" if kind is DATE else float, len(self))

    def given(self, *names: str) -> Mask:
        """Return the rows with anything in one of these fields. An unreadable cell counts, as it has its own error."""
        result = np.zeros(len(self), dtype=bool)
        for name in names:
            if values := self.values.get(name):
                result |= is_filled(values.data)
                result[list(values.faults)] = True
        return result

    def trait(self, name: str, trait: str) -> Array:
        return (self.values.get(name) or Values(self[name])).trait(trait)

    def editable(self, name: str) -> Values:
        """Return a field's values so that they can be changed, adding a blank column if there is none."""
        if name not in self.values:
            self.values[name] = Values(self[name].copy())
        return self.values[name]

    def clear(self, name: str, rows: Mask) -> None:
        """Make a field blank in these rows."""
        if name in self.values:
            places = np.flatnonzero(rows)
            self.values[name].put(places, Values(Table(self.grid, self.fields)[name][places]))

    def is_optional(self, name: str) -> Mask:
        """Return the rows whose value of this field stands where the first release did not look."""
        found = np.full(len(self), self.indices.get(name) in self.later)
        for loan in self.loans.get(name, []):
            found = np.where(loan.positions >= 0, loan.lender.is_optional(loan.field)[loan.positions], found)
        if name in self.supplied:
            by_option = any(reading.field == name and not reading.letter for reading in self.readings)
            found[self.supplied[name]] = self.fields[name].later and not by_option
        return found

    def supply(
        self, name: str, rows: Mask, value: float | np.datetime64 | Array, measure: int | Array = 0, miles: bool = False
    ) -> None:
        """Give these rows a value that was worked out, and not typed."""
        if rows.any():
            data, measures = (np.broadcast_to(part, len(self))[rows] for part in (value, measure))
            self.editable(name).put(
                np.flatnonzero(rows), Values(data, measure=measures.astype(np.int8), miles=np.full(len(data), miles))
            )
            self.supplied[name] = self.supplied.get(name, False) | rows

    def borrow(self, name: str, lender: "Table", positions: Ints, source: str = "") -> None:
        """Give each row that has a position the lender's value there, of the same field or of ``source``."""
        if len(rows := np.flatnonzero(positions >= 0)):
            self.editable(name).put(rows, lender.values[source or name].take(positions[rows]))
            self.loans.setdefault(name, []).append(BorrowedValues(lender, source or name, positions))

    def take_rows(self, positions: Ints) -> "Table":
        """Return a table of these rows, which may repeat.

        A problem then holds for all that are made of its sheet row.
        """
        columns: list[Column] = [
            column[positions] if isinstance(column, np.ndarray) else list(map(column.__getitem__, positions.tolist()))
            for column in self.grid.columns
        ]
        return replace(
            self,
            grid=replace(self.grid, columns=columns, rows=self.grid.rows[positions]),
            values={name: values.take(positions) for name, values in self.values.items()},
            supplied={name: rows[positions] for name, rows in self.supplied.items()},
            loans={
                name: [replace(loan, positions=loan.positions[positions]) for loan in loans]
                for name, loans in self.loans.items()
            },
            problems=[replace(problem, entry=None) for problem in self.problems],
        )

    def keep_rows(self, rows: Mask) -> "Table":
        """Return the table without the other rows, and without their problems."""
        if rows.all():
            return self
        place, gone = np.cumsum(rows) - 1, set(self.grid.rows[~rows].tolist()) - set(self.grid.rows[rows].tolist())
        problems = [
            problem if problem.entry is None else replace(problem, entry=int(place[problem.entry]))
            for problem in self.problems
            if problem.row not in gone and (problem.entry is None or rows[problem.entry])
        ]
        return replace(self.take_rows(np.flatnonzero(rows)), problems=problems)

    def mark_as_read(self, indices: Iterable[int], name: str, unit: str) -> None:
        """Show these columns as giving a field, though no value was read from them one by one."""
        letters = {self.grid.letters[index] for index in indices}
        self.readings = [replace(r, field=name, unit=unit) if r.letter in letters else r for r in self.readings]

    def headers_of(self, name: str) -> str:
        """Return the headers that give a field, here or in a table that lends it, squashed into one text."""
        tables = [self, *(loan.lender for loan in self.loans.get(name, []))]
        return squash(" ".join(reading.header for each in tables for reading in each.readings if reading.field == name))

    def origin(self, name: str, position: int) -> tuple["Table", str, int]:
        """Return the table, the field and the position at which a value was typed."""
        for loan in reversed(self.loans.get(name, [])):
            if (place := int(loan.positions[position])) >= 0:
                return loan.lender.origin(loan.field, place)
        return self, name, position

    def cell(self, name: str, position: int) -> str | None:
        table, name, position = self.origin(name, position)
        return (
            f"{table.grid.letters[table.indices[name]]}{table.grid.rows[position]}" if name in table.indices else None
        )

    def typed_text(self, name: str, position: int) -> str:
        table, name, position = self.origin(name, position)
        cell = table.grid.columns[table.indices[name]][position] if name in table.indices else None
        return shown(cell.item() if isinstance(cell, np.generic) else cell)

    def text_at(self, problem: Problem) -> str:
        """Return the text of the cell that a problem names, or '' if that is not a cell of this table."""
        letter, rows = (problem.cell or "").rstrip("0123456789"), self.grid.rows
        if problem.sheet != self.grid.sheet or letter not in self.grid.letters or not problem.row:
            return ""
        row = min(int(np.searchsorted(rows, problem.row)), len(rows) - 1)
        return shown(cells_of(self.grid.columns[self.grid.letters.index(letter)][row : row + 1])[0])

    def _is_supplied(self, name: str, position: int) -> bool:
        places = (self, name, position), self.origin(name, position)
        return any(key in table.supplied and table.supplied[key][row] for table, key, row in places)

    def text(self, name: str, position: int) -> str:
        """Quote a value as its user wrote it, or say where it came from if it is in no cell."""
        return _SUPPLIED if self._is_supplied(name, position) else quoted(self.typed_text(name, position))

    def value_words(self, name: str, position: int) -> str:
        """Name a value for a message, with the header that it stands under: '36 h' under 'MTTR'."""
        table, source, _ = self.origin(name, position)
        if self._is_supplied(name, position) or source not in table.indices:
            return f"{the_field(name)} {_SUPPLIED}"
        header, letter = table.grid.headers[table.indices[source]], table.grid.letters[table.indices[source]]
        return f"{self.text(name, position)} " + (f"under {quoted(header)}" if header else f"in column {letter}")

    def _header(self, name: str) -> str:
        """Return the header of the column that gives a field, here or in a table that lends it, or ''."""
        tables = [self, *(loan.lender for loan in self.loans.get(name, []) if loan.field == name)]
        return next((table.grid.headers[table.indices[name]] for table in tables if name in table.indices), "")

    def field_label(self, name: str) -> str:
        """Name a field for a message: by the user's own header, or else in plain words."""
        return quoted(header) if (header := self._header(name)) else the_field(name)

    def column_for(self, name: str) -> str:
        """Name the column in which to type a field: the user's own, or a new one whose header will be understood."""
        return f"the column {quoted(header)}" if (header := self._header(name)) else new_column(name)

    def problem(
        self,
        position: int,
        name: str,
        kind: str,
        message: str,
        severity: Severity = "error",
        cures: tuple[Cure, ...] = (),
    ) -> Problem:
        table, _, place = self.origin(name, position)
        sheet, row = table.grid.sheet, int(table.grid.rows[place])
        return Problem(severity, message, sheet, self.cell(name, position), name or None, row, kind, cures, position)

    def at_header(self, name: str, message: str, *cures: Cure, severity: Severity = "error", kind: str = "") -> None:
        """Report a problem of a field's whole column."""
        cell = f"{self.grid.letters[self.indices[name]]}{self.grid.header_row}" if name in self.indices else None
        self.problems.append(Problem(severity, message, self.grid.sheet, cell, name, None, kind, cures))

    def report(
        self,
        rows: Mask,
        name: str,
        kind: str,
        complaint: str | Callable[[int], str],
        severity: Severity = "error",
        cures: tuple[Cure, ...] = (),
    ) -> None:
        """Add a problem for each of these rows. The complaint continues a sentence that starts with the value."""
        for position in np.flatnonzero(rows).tolist():
            words = complaint if isinstance(complaint, str) else complaint(position)
            message = sentence_case(f"{self.value_words(name, position)} {words}.")
            self.problems.append(self.problem(position, name, kind, message, severity, cures))

    def require(self, rows: Mask, names: Iterable[str], purpose: str, sources: Sequence[str] = ()) -> None:
        """Report the rows that have none of these fields, with the option that would supply one.

        ``sources`` are fields from which one could have been worked out.
        """
        names = list(names)
        lacking = self._reinstate(rows & ~self.given(*names), [*names, *sources])
        if not lacking.any():
            return
        name = next((name for name in names if name in self.indices or name in self.suggestions), names[0])
        spec, wanted = self.fields[name], listing(list(map(the_field, names)), last="or")
        cures = [Cure("set", f"{name}={_BLANKS.get(spec.kind, 'KIND' if name == 'event' else 'VALUE')}", example=True)]
        question = _QUESTIONS.get(name, "")
        if name in self.indices or name in self.loans:
            message = sentence_case(
                f"{self.field_label(name)} is blank, and {purpose} needs {wanted}. "
                f"Fill it in, or fill all blanks with {cures[0]}."
            )
        else:
            likely = [reading for reading, plain in lookalikes(self.grid, self.unread(), spec) if plain]
            points = [self.suggestions[name]] if name in self.suggestions else []
            points = points or [column_option(reading.reference, name) for reading in likely]
            cures += points or [column_option("HEADER", name, example=True)]
            hint = ""
            if likely and name not in self.suggestions:
                headers = [f"{quoted(reading.header)} (such as {quoted(reading.example)})" for reading in likely]
                hint = f" By its cells it could be {listing(headers, last='or')}."
            message = (
                f"{question}No column gives {wanted}, which {purpose} needs.{hint} Name its column with {cures[1]}, "
                f"or give one answer for all with {cures[0]}."
            )
            if lacking.all():
                self.problems.append(
                    Problem("error", message, self.grid.sheet, field=name, kind="missing", cures=tuple(cures))
                )
                return
        self.problems += [
            self.problem(position, name, "missing", message, cures=tuple(cures))
            for position in np.flatnonzero(lacking).tolist()
        ]

    def _reinstate(self, lacking: Mask, names: Sequence[str]) -> Mask:
        """Make an ignored cell an error again where its row needs it, and return the other rows that lack a value."""
        errors = {error.row: error for error in self.ignored if error.field in names and error.sheet == self.grid.sheet}
        if not errors or not (found := lacking & np.isin(self.grid.rows, [row or 0 for row in errors])).any():
            return lacking
        again = [replace(errors[int(self.grid.rows[row])], entry=row) for row in np.flatnonzero(found).tolist()]
        cells = {(error.sheet, error.cell, error.field) for error in again}
        self.problems = [p for p in self.problems if (p.sheet, p.cell, p.field) not in cells] + again
        return lacking & ~found

    def invalid(self) -> Mask:
        """Return the rows with an error."""
        errors = [problem for problem in self.problems if problem.severity == "error"]
        by_row = np.isin(self.grid.rows, [error.row or 0 for error in errors if error.entry is None])
        return by_row | np.isin(np.arange(len(self)), [error.entry for error in errors if error.entry is not None])

    def unread(self) -> list[Reading]:
        return [reading for reading in self.readings if not (reading.field or reading.unit_of)]

    def rows_to_use(self, problems: Sequence[Problem], skip_invalid: bool) -> Ints:
        """Return the valid rows. Raise unless every error is in a row, those rows may be skipped, and some are left."""
        valid = np.flatnonzero(~self.invalid())
        errors = [problem for problem in problems if problem.severity == "error"]
        if self.spare is not None and len(valid):
            errors = [error for error in errors if error.entry is None or not self.spare[error.entry]]
        if errors and not (skip_invalid and len(valid) and all(problem.row for problem in errors)):
            raise InventoryError(problems)
        return valid

    def columns_but(self, shown_fields: Collection[str]) -> list[tuple[str, Column]]:
        """Return the user's columns untouched, less those of these fields unless a cell of theirs went unused."""
        left_out = set(shown_fields) - {error.field for error in self.ignored}
        kept = {reading.letter for reading in self.readings if reading.field not in left_out}
        return [
            (header or f"Column {letter}", column)
            for header, letter, column in zip(self.grid.headers, self.grid.letters, self.grid.columns, strict=True)
            if letter in kept
        ]


def readings_of(tables: Sequence[Table]) -> list[Reading]:
    """List how the columns of these tables were read, each with its sheet if there are several tables."""
    several = len(tables) > 1 or any(table.grid.linked for table in tables)
    return [
        replace(reading, sheet=reading.sheet * several)
        for table in tables
        for own in table.readings
        for reading in _as_written(table.grid, own)
    ]


def _as_written(grid: Grid, reading: Reading) -> list[Reading]:
    """Return a reading for each of the user's own columns that went into this one. The example is the first one's."""
    if (places := grid.written.get(reading.letter)) is None:
        return [replace(reading, sheet=grid.sheet or "")]
    bare = replace(reading, example="", understood="")
    return [
        replace(bare if number else reading, sheet=place.sheet or "", letter=place.letter, header=place.header)
        for number, place in enumerate(places)
    ]
