"""Reads a grid as a table of fields. Inventories and failure histories both come through here."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Mask
from planner.common.phrases import amount, duration, listing, quoted, sentence_case
from planner.common.problems import Cure, Problem
from planner.common.progress import announce
from planner.sheets.cells import Cell, Styled, shown
from planner.sheets.column_options import column_option, unknown_field
from planner.sheets.dates import date_order
from planner.sheets.field_values import Values, is_filled
from planner.sheets.files import open_tabs, read_sheet
from planner.sheets.findings import Findings
from planner.sheets.frames import grid_of_frame
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import Column, Grid, cells_of, choose_tab, grid_of_sheet, recogniser
from planner.sheets.mapping import MappedColumn, Mapper
from planner.sheets.meanings import apply_meanings, ask_for_meanings, meanings_of
from planner.sheets.numbers import Spelling, decimal_marks
from planner.sheets.reading import Reading, ReadingOptions
from planner.sheets.schema import CHOICE, DATE, METER, MONEY_RATE, PERIOD, RATE, SHARE, TEXT, USAGE, Field
from planner.sheets.source import Source
from planner.sheets.spellings import keys_of, name_key
from planner.sheets.table import BorrowedValues, Table
from planner.sheets.units import Dimension
from planner.sheets.unused_measures import without_unused_measures
from planner.sheets.values import UNKNOWN_CHOICE, Context
from planner.sheets.whichever_first import add_alternative, read_whichever_first
from planner.sheets.wording import the_field

_NUMERIC_TEXT = re.compile(r"[\d\s.,eE+$€£%-]*")


def read_grid(source: Source, vocabulary: Vocabulary, core: Collection[str], options: ReadingOptions) -> Grid:
    """Return the raw table of a file or a DataFrame. ``core`` are the fields by which the right sheet is known."""
    recognised = recogniser(vocabulary, options.column)
    if isinstance(source, pd.DataFrame):
        return grid_of_frame(source, recognised)
    announce("Reading the file")
    tabs = open_tabs(source, options.encoding, recognised)
    return grid_of_sheet(read_sheet(choose_tab(tabs, options.sheet, recognised, core)), recognised)


def table_of(
    grid: Grid, vocabulary: Vocabulary, options: ReadingOptions, spare: bool = False, findings: Findings | None = None
) -> Table:
    """Read each column as its field, leaving blanks unfilled. The first release did not read a ``spare`` sheet."""
    mapper = Mapper(grid, vocabulary, options.column, spare, findings := findings or Findings())
    problems = grid.problems + mapper.problems + findings.remarks
    table = Table(grid, vocabulary.fields, problems=problems, later=mapper.later, findings=findings)
    table.suggestions = {name: column_option(mapper.name(index), name) for name, index in mapper.suggestions.items()}
    columns = [*mapper.columns.values(), *mapper.others]
    decimals, meanings = (
        _decimal_marks(grid, columns, options.decimal),
        meanings_of(table, [*findings.values, *options.value]),
    )
    table.meanings, cells = meanings, dict(enumerate(grid.columns))
    for name in dict.fromkeys(mapped.field.name for mapped in mapper.others):
        cleared, warnings = without_unused_measures(grid, [mapped for mapped in columns if mapped.field.name == name])
        cells |= cleared
        table.problems += warnings
    for mapped in columns:
        announce(f"Reading {the_field(name := mapped.field.name)}")
        decimal = decimals.get(mapped.index)
        spelling = Spelling(decimal or None, grid.point_is_usual and decimal is None, mapped.language)
        context = Context(mapped.unit, spelling, options.date_order, grid.epoch, meanings.get(name, {}))
        context = _with_findings(context, mapped, grid.columns[mapped.index], findings)
        own = replace(table, values={}, indices={}, loans={}) if name in table.values else table
        _read_column(own, mapped, cells[mapped.index], context, mapper.name(mapped.index))
        if own is not table:
            blank = ~table.given(name) & own.given(name)
            table.loans.setdefault(name, []).append(
                BorrowedValues(own, name, np.where(blank, np.arange(len(table)), -1))
            )
            add_alternative(table.values[name], own.values[name])
    read = {mapped.index for mapped in columns}
    for index, header in enumerate(grid.headers):
        if index not in read and ((example := _first_text(grid.columns[index])) or header):
            unit_of = listing([mapped.field.name for mapped in columns if mapped.units == index])
            table.readings.append(
                Reading(grid.letters[index], header, mapper.name(index), example=example, unit_of=unit_of)
            )
    table.readings.sort(key=lambda reading: (len(reading.letter), reading.letter))
    return table


def _with_findings(context: Context, mapped: MappedColumn, column: Column, findings: Findings) -> Context:
    """Add what the rest of the table shows about a column's dates or periods."""
    if mapped.field.kind is DATE and findings.date_order and not context.date_order:
        return replace(context, date_order=date_order(cells_of(column)) or findings.date_order)
    if mapped.field.kind is not PERIOD:
        return context
    running = findings.hours_run and context.unit and context.unit.label == "hours"
    lettered = not isinstance(column, np.ndarray) and any(letter in column[:2000] for letter in "BC")
    return replace(
        context,
        unit=replace(context.unit, running=True) if running and context.unit else context.unit,
        hours_run=findings.hours_run,
        shorthand=not lettered,  # beside a B or a C service, A is not annual
    )


def fill_blanks(table: Table, options: ReadingOptions) -> None:
    """Apply --set. ``field[type]`` is for one type."""
    for target, text in sorted([*options.set, *table.findings.fills], key=lambda pair: "[" not in pair[0]):
        name, _, kind = target.removesuffix("]").partition("[")
        rows = keys_of(table["type"]) == name_key(kind) if kind else np.ones(len(table), dtype=bool)
        if name not in table.fields:
            table.problems.append(unknown_field("--set", name, table.fields))
        elif not rows.any():
            message = f"No row has the type {quoted(kind)} of {Cure('set', f'{target}={text}')}. Check its spelling."
            table.problems.append(Problem("error", message, field="set"))
        else:
            _fill_blanks(table, table.fields[name], text, options, rows)


def _first_text(column: Column) -> str:
    return next((text for part in (column[:50], column) for cell in cells_of(part) if (text := shown(cell))), "")


def _joined_text(column: Column) -> str:
    if isinstance(column, np.ndarray):
        return ""
    try:
        return "\n".join(column)  # type: ignore[arg-type]  # a text file has nothing but text, and this is far quicker
    except TypeError:
        return "\n".join([cell for cell in column if isinstance(cell, str)])


def _decimal_marks(grid: Grid, columns: Iterable[MappedColumn], stated: str | None) -> dict[int, str | None]:
    """Return each column's decimal mark: from its own evidence, else the other fields', else the rest of the file's.

    None means that there is no evidence, and '' that the evidence disagrees.
    """
    columns = list(columns)
    numeric = [mapped.index for mapped in columns if mapped.field.kind.dimensions]
    if stated:
        return dict.fromkeys(numeric, stated)
    own = {index: decimal_marks(_joined_text(grid.columns[index])) for index in numeric}
    shared = set().union(*own.values())
    if not shared:
        for index in set(range(len(grid.columns))) - {mapped.index for mapped in columns}:
            if _NUMERIC_TEXT.fullmatch(text := _joined_text(grid.columns[index])):
                shared |= decimal_marks(text)
    return {
        index: None if not marks else "" if len(marks) > 1 else min(marks)
        for index in numeric
        for marks in [own[index] or shared]
    }


def _describe_value(spec: Field, values: Values, position: int) -> str:
    """Write a value as it was understood: a period as people say it, and all else in the planner's own units."""
    value = values.data[position]
    if spec.kind is TEXT:
        return str(value)
    if spec.kind is CHOICE:
        return list(spec.choices)[int(value)]
    if spec.kind is DATE:
        return str(value.astype("datetime64[D]"))
    measure = Dimension(0 if values.measure is None else values.measure[position])
    base = {Dimension.DISTANCE: "km", Dimension.CYCLES: "cycles", Dimension.RUNNING: "operating h"}.get(measure, "h")
    if spec.kind is METER and not measure:
        return amount(value, 6)
    if others := [_describe_value(spec, other, position) for other in values.others if is_filled(other.data)[position]]:
        return " or ".join([f"{amount(value, 6)} {base}", *others])
    if spec.kind is USAGE:
        return f"{amount(value * 24, 6)} {base if measure else 'units'} per day"
    if spec.kind in (RATE, MONEY_RATE):
        return f"{amount(value, 6)} per {base.removesuffix('s')}"
    if spec.kind is PERIOD and base == "h":
        return duration(float(value))
    return f"{amount(value, 6)} {base}" if spec.kind.unit.top == Dimension.TIME else amount(value, 6)


def _read_column(table: Table, mapped: MappedColumn, column: Column, context: Context, reference: str) -> None:
    """Read one column's values into the table, with their problems and a note of how the column was understood."""
    spec, grid, name = mapped.field, table.grid, mapped.field.name
    table.indices[name] = mapped.index
    if mapped.usable:
        cells = (
            apply_meanings(table, column, context.meanings, spec.kind is PERIOD)
            if context.meanings and not spec.choices
            else column
        )
        values = table.values[name] = read_whichever_first(
            cells, spec, context, None if mapped.units is None else grid.columns[mapped.units]
        )
        if mapped.units in table.later and mapped.index not in table.later:
            values.unitless = np.nan_to_num(read_whichever_first(column, spec, context).data)
        asked = spec.kind is CHOICE and ask_for_meanings(table, spec, context.meanings)
        for position, error in sorted(values.faults.items()):
            if not (asked and error.kind == UNKNOWN_CHOICE):
                message = sentence_case(f"{table.value_words(name, position)} {error}.")
                table.problems.append(table.problem(position, name, error.kind, message, cures=error.cures))
    else:  # the header's error stands for all its cells
        values = table.values[name] = Values(np.empty(len(table)))
        values.mark_unreadable(np.arange(len(table)))
    present = is_filled(values.data)
    bare = present & (False if values.bare is None else values.bare)
    unit = mapped.unit or spec.kind.unit
    reading = Reading(
        grid.letters[mapped.index], grid.headers[mapped.index], reference, name, example=_first_text(column)
    )
    if present.any():
        first = int((bare if bare.any() else present).argmax())
        label = unit.label if bare.any() or mapped.unit else "from each cell" if unit.label else ""
        if mapped.units is not None:
            label = f"from {grid.headers[mapped.units] or grid.letters[mapped.units]}" + (
                f", else {label}" if bare.any() else ""
            )
        label = "as its task's period" if spec.kind is METER and bare.any() and not mapped.unit else label
        label = "operating hours" if label == "hours" and (unit.running or context.hours_run) else label
        named = mapped.unit or unit.label in reading.header.lower()  # as in 'Labour hours'
        reading = replace(
            reading,
            unit=label,
            assumed=bool(bare.any() and unit.label and not named and spec.kind is not METER),
            example=_first_text(column[first : first + 1]),
            understood=_describe_value(spec, values, first),
        )
    table.readings.append(reading)

    head = f"{reading.letter}{grid.header_row}"
    if spec.kind is SHARE and unit.percent and not mapped.chosen and bare.any() and 0 < values.data[bare].max() <= 0.01:
        cures = column_option(reference, f"{name}:%"), column_option(reference, f"{name}:fraction")
        message = (
            f"{quoted(reading.header)} is in percent, yet no value is above 1: {reading.example} would be "
            f"{reading.example}%. Confirm that with {cures[0]}, or if the values are "
            f"fractions add {cures[1]}."
        )
        table.problems.append(
            Problem("error" if grid.values_only else "warning", message, grid.sheet, head, name, cures=cures)
        )
    if mapped.units is not None and reading.assumed:
        table.report(
            bare, name, "no row unit", f"has no unit beside it, and was taken as {unit.label}. Fill it in", "warning"
        )
    if not isinstance(column, np.ndarray) and Styled in set(map(type, column)) and not unit.label[:1].isdigit():
        _warn_of_bare_thousands(table, name, column)
    if mapped.unit:
        values.bare = None
    if grid.values_only and not (blank := ~table.given(name)).all():
        message = (
            f"{sentence_case(table.field_label(name))} is blank here, in an otherwise filled column. In an xlsb file, "
            "error cells such as #DIV/0! and merged cells read as blanks: look at the cell, or save the file as .xlsx."
        )
        table.problems += [
            table.problem(p, name, "xlsb blank", message, "warning") for p in np.flatnonzero(blank).tolist()
        ]


def _warn_of_bare_thousands(table: Table, name: str, column: Sequence[Cell]) -> None:
    for position, cell in enumerate(column):
        if isinstance(cell, Styled) and cell.style.power < 0 and not re.search(r"[^\W\d]", cell.style.after):
            message = (
                f"{sentence_case(table.field_label(name))} holds {shown(float(cell))}, but its format shows "
                f"{shown(cell)}, and that was taken. If the cell's own number is meant, format the column as General."
            )
            table.problems.append(table.problem(position, name, "bare thousands", message, "warning"))


def _fill_blanks(table: Table, spec: Field, text: str, options: ReadingOptions, rows: Mask) -> None:
    """Apply one --set to the blanks among these rows."""
    name = spec.name
    one = read_whichever_first([text], spec, Context(None, Spelling(options.decimal), options.date_order))
    blank = rows & ~table.given(name, *spec.rivals)
    values = table.editable(name)
    if one.faults or not is_filled(one.data)[0]:
        complaint = one.faults.get(0, "gives no value")
        message = f"In {Cure('set', f'{name}={text}')}, {quoted(text)} {complaint}."
        table.problems.append(Problem("error", message, field=name))
        values.mark_unreadable(np.flatnonzero(blank))
        return
    values.put(np.flatnonzero(blank), one.take(np.zeros(blank.sum(), dtype=np.int64)))
    table.supplied[name] = table.supplied.get(name, False) | blank
    assumed = bool(one.bare is not None and one.bare[0] and spec.kind.unit.label)
    unit = spec.kind.unit.label if assumed else ""
    table.readings.append(Reading("", "--set", "", name, unit, assumed, text, _describe_value(spec, one, 0)))
