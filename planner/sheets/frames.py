"""Reads a DataFrame as the sheet that it would be saved to, with the header in row 1."""

import re

import numpy as np
import pandas as pd

from planner.common import limits
from planner.common.phrases import column_letter
from planner.common.problems import refusal
from planner.sheets.cells import Cell
from planner.sheets.files.sheet import Recogniser, too_many_rows
from planner.sheets.layout import Column, Grid
from planner.sheets.rows import is_unit


def _cell(value: object) -> Cell:
    """Turn a numpy value into a cell. numpy's own conversion makes bare numbers of nanoseconds, months and years."""
    if isinstance(value, np.timedelta64):
        unit, step = np.datetime_data(value.dtype)
        if word := {"M": "months", "Y": "years"}.get(unit):
            return f"{value.astype(np.int64) * step} {word}"
        return value.astype("timedelta64[us]").item()
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[s]").item()
    return value.item() if isinstance(value, np.generic) else value


def _header_and_unit(label: object, recognised: Recogniser) -> tuple[str, str]:
    """Return a column's header and unit. Of several levels, one may be a group's title and one a unit."""
    if not isinstance(label, tuple):
        return str(label).strip(), ""
    parts = [
        text for level in label if not re.fullmatch(r"|nan|None|Unnamed: \d+_level_\d+", text := str(level).strip())
    ]
    unit = parts.pop() if len(parts) > 1 and is_unit(parts[-1]) else ""
    return next((text for text in (" ".join(parts), *reversed(parts)) if recognised([text])), " ".join(parts)), unit


def grid_of_frame(frame: pd.DataFrame, recognised: Recogniser) -> Grid:
    """Return a DataFrame's headers and columns, with a named index as a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise refusal("The table has no rows.")
    if len(frame) > limits.ROWS:
        raise too_many_rows("DataFrame")
    columns: list[Column] = []
    for _, series in frame.items():
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiu":
            columns.append(series.to_numpy())
        elif pd.api.types.is_string_dtype(series.dtype) and series.dtype != object:
            columns.append(series.to_numpy(dtype=object, na_value=None).tolist())  # type: ignore[call-overload]
        else:
            cells = series.astype(object).where(series.notna(), None).tolist()
            columns.append([_cell(cell) if isinstance(cell, np.generic) else cell for cell in cells])
    headers, units = map(list, zip(*(_header_and_unit(label, recognised) for label in frame.columns), strict=True))
    letters = list(map(column_letter, range(len(headers))))
    return Grid(None, 1, letters, headers, units, columns, np.arange(2, len(frame) + 2))
