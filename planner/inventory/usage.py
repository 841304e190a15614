"""Kilometres and cycles as hours."""

import numpy as np

from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.sheets.schema import LIFE, RATE
from planner.sheets.table import Table


def convert_usage(table: Table) -> None:
    """Turn kilometres and cycles into hours through usage_per_day."""
    usage, duty = table["usage_per_day"], np.nan_to_num(table["duty"], nan=1.0)
    stated = table.values["usage_per_day"].measure if "usage_per_day" in table.values else None
    counted = np.zeros(len(table), dtype=np.int8) if stated is None else stated
    wanted = np.zeros(len(table), dtype=bool)
    for name, values in table.values.items():
        kind = FIELDS[name].kind
        if kind not in (LIFE, RATE) or values.measure is None:
            continue
        if not (rows := (values.measure > 0) & ~np.isnan(values.data)).any():
            continue
        wanted |= rows
        counted = np.where(rows & (counted == 0), values.measure, counted)
        complaint = "and usage_per_day do not count the same thing. Give both as a distance or both in cycles"
        table.report(rows & (counted != values.measure), name, "mixed usage", complaint)
        # Usage gives calendar hours. Life is kept in operating hours, which the models divide by duty again.
        per_hour = np.where(np.isnan(usage), 1.0, usage) / (duty if name in LIFE_FIELDS else 1.0)
        values.data[rows] = (values.data * per_hour if kind is RATE else values.data / per_hour)[rows]
    table.require(wanted, ["usage_per_day"], "a figure in km or cycles")
    for name in LIFE_FIELDS:
        if name in table.values and table.values[name].measure is not None:
            unconverted = np.flatnonzero(wanted & np.isnan(usage) & table.given(name))
            table.values[name].mark_unreadable(unconverted)
