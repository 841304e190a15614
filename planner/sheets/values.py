"""Turns one column of raw cells into an array, and says which cells it could not read."""

import difflib
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.common.arrays import Array, groups
from planner.common.phrases import listing, quoted
from planner.sheets.cells import UNSAVED_FORMULA, Cell, CellError, Styled, fault_in, is_blank, shown
from planner.sheets.dates import EPOCH_1900, date_order, parse_date
from planner.sheets.field_values import Values
from planner.sheets.layout import Column, cells_of
from planner.sheets.numbers import Spelling, parse_quantity
from planner.sheets.period_words import parse_period
from planner.sheets.schema import CHOICE, DATE, METER, PERIOD, RATE, SHARE, TEXT, USAGE, Field, squash, words
from planner.sheets.unit_columns import row_unit
from planner.sheets.units import PLAIN, Dimension, Unit
from planner.sheets.wording import the_field

UNKNOWN_CHOICE = "unknown choice"
_BARE_NUMBERS = re.compile(r"[0-9eE.+\n-]*")
_ISO_DATES = re.compile(r"(?:(?:[12]\d{3}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?)?\n)*+", re.ASCII)
_DIVIDED = re.compile(r"[/／]\s*\d+\s*$")
_SMALLEST, _LARGEST = 1e-18, 1e15


@dataclass(frozen=True)
class Context:
    """A context holds what a column's cells leave unsaid."""

    unit: Unit | None = None
    spelling: Spelling = field(default_factory=Spelling)
    date_order: str | None = None
    epoch: datetime = EPOCH_1900
    meanings: Mapping[str, str] = field(default_factory=dict)
    """This is what some cells mean, as --value says or as their words show."""
    hours_run: bool = False
    """A period in hours counts the hours that the asset runs."""
    shorthand: bool = True
    """A single letter may stand for a period, as Q does."""


class Quantity(NamedTuple):
    """A quantity is one cell's number, with what its unit said of it."""

    value: float
    measure: int = Dimension.NONE
    """This is distance or cycles, for a value that still waits for usage_per_day."""
    calendar: bool = False
    bare: bool = True
    """The cell itself named no unit."""
    miles: bool = False


def _make_quantity(value: Any, unit: Unit, spec: Field, bare: bool) -> Quantity:
    """Note what a value's unit measures. A period that is given as a rate has the measure TIME until it is inverted."""
    measure = next((s for s in (unit.top, unit.bottom) if s in (Dimension.DISTANCE, Dimension.CYCLES)), Dimension.NONE)
    if spec.kind is PERIOD and (unit.running or unit.bottom):
        measure = Dimension.RUNNING if unit.running else Dimension.TIME
    if spec.kind in (METER, USAGE) and unit.top == Dimension.TIME and (unit is not spec.kind.unit or not bare):
        measure = Dimension.RUNNING
    return Quantity(value, measure, unit.calendar, bare, "mile" in unit.label)


def _check_fault(cell: Cell) -> None:
    if fault := fault_in(cell):
        if fault is UNSAVED_FORMULA:
            raise CellError("cannot be read. Open the workbook in Excel or LibreOffice and save it again", "unsaved")
        raise CellError("is an error. Mend the formula or type the value", "error cell")


def _number_and_unit(cell: Cell, spec: Field, context: Context) -> tuple[float, Unit]:
    """Return a cell's number and the unit that the cell itself gives."""
    if isinstance(cell, str):
        if ":" in cell and context.unit and context.unit.factor < 1 and cell.count(":") == 1:
            raise CellError(f"could be hours:minutes or minutes:seconds. Write it as a number of {context.unit.label}")
        if spec.kind is PERIOD:
            number, unit = parse_period(cell, context.spelling, context.shorthand)
        else:
            number, unit = parse_quantity(cell, context.spelling)
        # A duty of 8/24 and a rate of 1/5000 are fractions, but a period of 6/12 is two periods.
        if _DIVIDED.search(cell) and number != 1 and spec.kind is not SHARE:
            raise CellError("could be a fraction or two values. Write a single number")
        return number, unit
    if isinstance(cell, Styled):
        return _as_typed(cell, spec, context)
    if isinstance(cell, timedelta):
        return cell.total_seconds(), Unit("time", 1 / 3600, Dimension.TIME)
    if isinstance(cell, date):
        raise CellError("is a date, not a number. Format the cell as General and type the number again")
    if isinstance(cell, bool) or not hasattr(cell, "__float__"):
        raise CellError("is not a number. Write a number or leave the cell empty")
    return float(cell), PLAIN


@lru_cache(maxsize=1024)
def _unit_around(before: str, after: str, language: str | None) -> Unit | None:
    """Return the unit that these words give any number between them, or None if they do more than that."""
    with suppress(CellError):
        number, unit = parse_quantity(f"{before}7{after}", Spelling(".", language=language))
        return unit if number == 7 else None
    return None


def _as_typed(cell: Styled, spec: Field, context: Context) -> tuple[float, Unit]:
    """Read a formatted number as if what it shows had been typed."""
    style, language = cell.style, context.spelling.language
    if not style.whole and (
        is_blank(style.before) or (not cell and re.search("[-–]", style.before))
    ):  # accountants show 0 as a dash
        return (math.nan if not cell and not spec.range.low_included else float(cell)), PLAIN
    before, after = (words.replace(style.currency or "$", "$") for words in (style.before, style.after))
    if style.whole and not style.masked and (unit := _unit_around(before, after, language)):
        return style.scaled(cell), unit
    return _number_and_unit(shown(cell), spec, replace(context, spelling=Spelling(".", language=language)))


def _field_and_kind(spec: Field) -> str:
    return f"{the_field(spec.name)} ({spec.kind.name})"


def _quantity(cell: Cell, spec: Field, context: Context) -> Quantity:
    """Read a cell in the planner's own units, by the cell's unit or else by its column's."""
    number, unit = _number_and_unit(cell, spec, context)
    column = context.unit or spec.kind.unit
    if context.hours_run and unit.label == "hours":
        unit = replace(unit, running=True)
    if unit.percent and not unit.bottom and spec.kind is RATE and context.unit:  # 2% under 'per year'
        return _make_quantity(number * column.factor * (1 if column.percent else 0.01), column, spec, False)
    if not (unit.top or unit.bottom or (spec.kind is SHARE and unit is not PLAIN)) or (
        unit.top == Dimension.MONEY and not unit.bottom and spec.kind.accepts(unit)
    ):
        if unit.percent:
            raise CellError(f"is a percentage, which does not fit {_field_and_kind(spec)}. Write a plain number")
        return _make_quantity(number * unit.factor * column.factor, column, spec, True)
    if spec.kind is SHARE and column.top == Dimension.TIME and (unit.top, unit.bottom) == (Dimension.TIME, 0):
        return Quantity(number * unit.factor * column.factor, bare=False)  # '8 h' under 'Hours per day'
    if not spec.kind.accepts(unit):
        raise CellError(f"is in {unit.label}, which does not fit {_field_and_kind(spec)}. Change the unit")
    if not unit.bottom and column.bottom and context.unit and spec.kind is not PERIOD:  # '200 km' under 'km per year'
        if unit.top != column.top and column.top:
            raise CellError(
                f"is in {unit.label}, but its column is in {column.label}. Write the whole unit in the cell"
            )
        return _make_quantity(number * column.factor * (1 if column.top else unit.factor), unit, spec, False)
    unit = spec.kind.complete(replace(unit, running=True) if column.running and unit.label == "hours" else unit)
    return _make_quantity(number * unit.factor, unit, spec, False)


def _parse_cells(
    column: Column, parse: Callable[[Cell], Any], blank: Any, kind: str = "float"
) -> tuple[Array, dict[int, CellError]]:
    """Parse every cell, each distinct text only once."""
    cells = cells_of(column)
    # Other cells can be equal and yet differ, as 1 and TRUE do, or two numbers in different formats.
    if set(map(type, cells)) <= {str, type(None)}:
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        cells = [*distinct, None]
    else:
        codes = np.arange(len(cells))
    known: dict[Cell, Any] = {None: blank}
    results, errors = [], {}
    for number, cell in enumerate(cells):
        repeatable = cell is None or type(cell) in (str, datetime)
        if not repeatable or (result := known.get(cell, known)) is known:
            try:
                _check_fault(cell)
                result = blank if isinstance(cell, str) and is_blank(cell) else parse(cell)
            except CellError as error:
                result = error.with_traceback(None)
            if repeatable:
                known[cell] = result
        if isinstance(result, CellError):
            errors[number], result = result, blank
        results.append(result)
    faulty = np.flatnonzero(np.isin(codes, list(errors))).tolist()
    return np.array(results, dtype=kind)[codes], {position: errors[codes[position]] for position in faulty}


def _bare_numbers(column: Column, spelling: Spelling) -> Array | None:
    """Read the whole column at once, where every cell is a plain number or empty."""
    if isinstance(column, np.ndarray):
        return column.astype(float)
    types = set(map(type, column))
    if types <= {float, int, type(None)}:
        return np.array(column, dtype=float)
    if types != {str} or not _BARE_NUMBERS.fullmatch(text := "\n".join(map(str, column))):
        return None
    if "." not in text or spelling.decimal == "." or (spelling.decimal is None and spelling.point_is_usual):
        with suppress(ValueError):
            return np.array([cell or "nan" for cell in column], dtype=float)
    return None


def _numbers(column: Column, spec: Field, context: Context) -> Values:
    """Read a column of numbers, and fault those outside the field's range."""
    unit, size = context.unit or spec.kind.unit, len(column)
    with np.errstate(over="ignore"):
        if (numbers := _bare_numbers(column, context.spelling)) is not None:
            _, measure, *flags = _make_quantity(0.0, unit, spec, True)
            calendar, bare, miles = (np.full(size, flag) for flag in flags)
            values = Values(numbers * unit.factor, {}, np.full(size, measure, dtype=np.int8), calendar, bare, miles)
        else:
            quantities, faults = _parse_cells(column, lambda cell: _quantity(cell, spec, context), Quantity(np.nan))
            data, measures, calendar, bare, miles = quantities.T.copy()
            values = Values(data, faults, measures.astype(np.int8), calendar > 0, bare > 0, miles > 0)
    if spec.kind is PERIOD and (rates := values.trait("measure") == Dimension.TIME).any():
        np.divide(1, values.data, out=values.data, where=rates & (values.data > 0))
        values.trait("measure")[rates], values.trait("calendar")[rates] = Dimension.NONE, True
    data, allowed = values.data, spec.range
    data[np.abs(data - 1) < 1e-15] = 1.0  # 24 hours a day is exactly all the time
    impossible = (data < allowed.low if allowed.low_included else data <= allowed.low) | (
        data > allowed.high if allowed.high_included else data >= allowed.high
    )
    if allowed.whole:
        impossible |= np.floor(data) < data
    hint = ". For a percentage, write the % sign in the cell or the header" if spec.kind is SHARE else ""
    for wrong, error in (
        (
            (data > _LARGEST) | ((data > 0) & (data < _SMALLEST)),
            CellError("is beyond any real figure. Check it", "size"),
        ),
        (impossible, CellError(f"is impossible: it must be {allowed.words}{hint}. Correct it", "impossible")),
    ):
        values.faults.update(dict.fromkeys(np.flatnonzero(wrong).tolist(), error))
    data[list(values.faults)] = np.nan
    return values


def choice_codes(spec: Field) -> dict[str, int]:
    """Return the position of a field's choice for each of its squashed spellings."""
    return {
        squash(spelling): code
        for code, (value, others) in enumerate(spec.choices.items())
        for spelling in (value, *words(others))
    }


def _choices(column: Column, spec: Field, meanings: Mapping[str, str]) -> Values:
    """Read a column of choices. The ``meanings`` from --value come first."""
    codes = choice_codes(spec)
    stated = {cell.casefold(): codes[squash(meaning)] for cell, meaning in meanings.items()}

    def parse(cell: Cell) -> int:
        text = re.sub(r"^([01])[.,]0+$", r"\1", shown(cell))
        for spelling in (shown(cell), text):
            if (own := " ".join(spelling.split()).casefold()) in stated:
                return stated[own]
        if (key := squash(text)) in codes and not re.fullmatch(r"[-+.,]\d", text):
            return codes[key]
        if "*" in stated:
            return stated["*"]
        close = difflib.get_close_matches(text.lower()[:40], list(spec.choices), 1)
        cure = f"Did you mean {close[0]}? " if close else ""
        raise CellError(f"is not known. {cure}Write {listing(list(spec.choices), last='or')}", UNKNOWN_CHOICE)

    return Values(*_parse_cells(column, parse, np.nan))


def _texts(column: Column) -> Values:
    """Read a column as text, and fault its error cells."""
    cells = cells_of(column)
    texts = [cell.strip() if type(cell) is str else shown(cell) for cell in cells]
    faults = {}
    if "#" in (joined := "".join(texts)) or UNSAVED_FORMULA.text in joined:
        for position, cell in enumerate(cells):
            try:
                _check_fault(cell)
            except CellError as error:
                faults[position], texts[position] = error, ""
    if not joined.isascii() and re.search("[\ud800-\udfff]", joined):  # halves of characters cannot be written out
        texts = [text.encode(errors="replace").decode() for text in texts]
    return Values(np.array(texts, dtype=object), faults)


def _texts_of_a_form(column: Column, parse: Callable[[str], object]) -> Values:
    values = _texts(column)

    def check(text: Cell) -> float:
        parse(str(text))
        return 0.0

    faults = _parse_cells(values.data.tolist(), check, 0.0)[1]
    values.data[list(faults)] = ""
    return Values(values.data, values.faults | faults)


def _in_row_units(column: Column, spec: Field, context: Context, units: Column) -> Values:
    """Read each row in the unit that a column of units gives it."""
    cells, size = cells_of(column), len(column)
    codes, texts = pd.factorize(np.array([shown(cell) for cell in cells_of(units)], dtype=object))
    values = Values(np.full(size, np.nan))
    for text, rows in zip(texts, groups(codes), strict=True):
        try:
            unit = row_unit(spec, text, context.spelling.language)
            unit = replace(unit, running=True) if context.hours_run and unit and unit.label == "hours" else unit
            if unit and context.unit and unit.factor != context.unit.factor:
                raise CellError(f"has the unit {quoted(text)} beside it, but its header says {context.unit.label}")
        except CellError as error:
            fault = CellError(f"{error}. Correct the unit", "row unit")
            values.faults |= {row: fault for row in rows.tolist() if not is_blank(shown(cells[row]))}
            continue
        part = _numbers([cells[row] for row in rows], spec, replace(context, unit=unit or context.unit))
        values.put(rows, replace(part, bare=None) if unit else part)
    return values


def _iso_dates(column: Column) -> Array | None:
    """Read the whole column at once, where every cell is an ISO date or empty."""
    if len(column) > 100 and set(map(type, column)) == {str} and _ISO_DATES.fullmatch("\n".join(column) + "\n"):  # type: ignore[arg-type]
        with suppress(ValueError):
            return np.array(column, dtype="datetime64[s]")
    return None


def read_values(column: Column, spec: Field, context: Context, units: Column | None = None) -> Values:
    """Read a column in the way that its field's kind requires."""
    if spec.kind is TEXT:
        return _texts_of_a_form(column, spec.parse) if spec.parse else _texts(column)
    if spec.kind is CHOICE:
        return _choices(column, spec, context.meanings)
    if spec.kind is DATE:
        if (dates := _iso_dates(column)) is not None:
            return Values(dates)
        order = context.date_order or date_order(cells_of(column))
        return Values(*_parse_cells(column, lambda cell: parse_date(cell, order, context.epoch), None, "datetime64[s]"))
    return _numbers(column, spec, context) if units is None else _in_row_units(column, spec, context, units)
