"""Reads periods of which the first to run out counts, such as '10000 km or 6 months', in one cell or two columns."""

import re
from dataclasses import replace
from itertools import zip_longest
from math import isclose

import numpy as np

from planner.sheets.cells import Cell
from planner.sheets.field_values import Values, is_filled
from planner.sheets.languages import word_list
from planner.sheets.layout import Column
from planner.sheets.period_words import period_in
from planner.sheets.schema import Field
from planner.sheets.units import Dimension
from planner.sheets.values import Context, read_values

_OR = re.compile(
    r"\s+(?:or|oder|или|або|чи)\s+(?:every\s+)?|(?<=[^\W\d])(?<!^c)\.?\s*/\s*(?=\d[\d\s.,]*[^\W\d])", re.IGNORECASE
)
_FIRST = re.compile(r"[\s,;(]*whichever (?:\w+ )?(?:first|sooner|earlier)\W*$", re.IGNORECASE)


_SAME_PERIOD = 0.1  # 4 weeks and 30 days both stand for a month


def _different_counts(text: str) -> list[Cell]:
    """Part a cell such as 'Mensual / 250 horas' into its periods. One that only repeats another is dropped."""
    marks = "|".join([r"[/()\n]", *(rf"\s{word}\s" for word in word_list("words", "or"))])
    parts = [part.strip(" ,;") for part in re.split(marks, text, flags=re.IGNORECASE) if part.strip(" ,;")]
    periods = [period for part in parts if (period := period_in(part))]
    if len(periods) < max(len(parts), 2):
        return [text]
    found: dict[tuple[Dimension, bool], tuple[str, float]] = {}
    for part, (number, unit) in zip(parts, periods, strict=True):
        _, size = found.setdefault((unit.top, unit.label == "hours"), (part, number * unit.factor))
        if not isclose(size, number * unit.factor, rel_tol=_SAME_PERIOD):
            return [text]
    return [part for part, _ in found.values()]


def parts_of_cell(cell: Cell) -> list[Cell]:
    """Return each of the periods that a cell gives."""
    if not isinstance(cell, str) or len(cell) > 200:
        return [cell]
    parts = _OR.split(text := _FIRST.sub("", cell))
    # '3 or 6 months' leaves the choice open, and is refused as it stands.
    if len(parts) > 1 and all(re.search(r"[^\W\d]", part) for part in parts):
        return [*parts]
    return _different_counts(text) if re.search(r"[^\W\d].*[\s/(]", text, re.DOTALL) else [text]


def add_alternative(values: Values, other: Values) -> None:
    """Add another column's periods as alternatives. They take the first place where that is blank."""
    parts, blank = [other, *other.others], np.flatnonzero(~is_filled(values.data) & is_filled(other.data))
    other.others, faults = [], other.faults | values.faults
    values.put(blank, replace(other.take(blank), unitless=None if values.unitless is None else values.unitless[blank]))
    values.others, values.faults = [*values.others, *parts], faults


def read_whichever_first(column: Column, spec: Field, context: Context, units: Column | None = None) -> Values:
    """Read a column whose cells may each give several periods, if its field allows that."""
    if not spec.whichever_first or isinstance(column, np.ndarray):
        return read_values(column, spec, context, units)
    split = {cell: parts_of_cell(cell) for cell in {cell for cell in column if isinstance(cell, str)}}
    if all(parts == [cell] for cell, parts in split.items()):
        return read_values(column, spec, context, units)
    columns = zip_longest(*(split[cell] if isinstance(cell, str) else [cell] for cell in column))
    values, *others = (read_values(part, spec, context, units) for part in columns)
    for other in others:
        add_alternative(values, other)
    return values
