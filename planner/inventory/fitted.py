"""Gives rows that have a type and no life data the law that was fitted to that type."""

import numpy as np
import pandas as pd

from planner.common.arrays import Mask, Texts, groups
from planner.common.phrases import amount, count, quoted
from planner.common.progress import announce
from planner.history.records import Records
from planner.history.verdict import Verdict
from planner.inventory.fields import LIFE_FIELDS
from planner.reliability.fleet import LAW_NAMES
from planner.reliability.models import FIXED, MODEL_NAMES, MODELS
from planner.sheets.names import name_key
from planner.sheets.table import Table
from planner.sheets.values import Values

_CONSTANT_RATE = [MODEL_NAMES.index(name) for name, model in MODELS.items() if model.constant_rate]


def _supply(table: Table, name: str, rows: Mask, value: float | np.ndarray, measure: int = 0) -> None:
    values = table.values.setdefault(name, Values(table[name].copy()))
    np.copyto(values.data, value, where=rows)
    values.measure = np.where(rows, measure, 0 if values.measure is None else values.measure)
    table.supplied[name] = table.supplied.get(name, False) | rows


def _warn(table: Table, rows: Mask, kind: str, message: str) -> None:
    table.problems.append(
        table.problem(int(rows.argmax()), "type", kind, f"{message} ({count(int(rows.sum()), 'row')})", "warning")
    )


def fill_from_history(table: Table, history: list[Records]) -> Texts:
    """A note for each fitted row. A stated law or model decides which law is fitted."""
    notes = np.full(len(table), "", dtype=object)
    by_type = {name_key(records.type): records for records in history}
    wanting = table.given("type") & ~table.given(*LIFE_FIELDS) & (table["model"] != MODEL_NAMES.index(FIXED))
    law = np.where(np.isin(table["model"], _CONSTANT_RATE), 0, np.nan_to_num(table["law"], nan=-1)).astype(np.int64)
    candidates = np.flatnonzero(wanting)
    types = pd.factorize(table["type"][candidates])[0]
    for members in groups(types * (len(LAW_NAMES) + 1) + law[candidates] + 1):
        first, rows = candidates[members[0]], np.zeros(len(table), dtype=bool)
        rows[candidates[members]] = True
        name = table["type"][first]
        announce(f"Fitting {name}")
        if (records := by_type.get(name_key(name))) is None:
            _warn(table, rows, "no history", f"The history has no records of type {quoted(name)}. Check its spelling.")
            continue
        verdict = Verdict.of(records, LAW_NAMES[law[first]] if law[first] >= 0 else None)
        if (fit := verdict.best) is None:
            _warn(table, rows, "no fit", f"The history of {quoted(name)} gives no law. {verdict.remark}")
            continue
        if (shaped := rows & table.given("shape")).any():
            complaint = "is stated without a life, so the fit was not used. Clear it to take the fit, or add an mtbf"
            table.report(shaped, "shape", "shape without life", complaint)
            rows &= ~shaped
        # Dates count calendar time, but the inventory counts life in operating hours.
        duty = np.nan_to_num(table["duty"], nan=1.0) if records.dated else 1.0
        _supply(table, "scale", rows, fit.scale * duty, records.measure)
        _supply(table, "shape", rows, fit.shape)
        _supply(table, "law", rows & ~table.given("law"), LAW_NAMES.index(fit.law))
        shape = "" if np.isnan(fit.shape) else f", shape {amount(fit.shape)}"
        notes[rows] = f"{fit.law}{shape}, fitted to {count(records.lives.failures, 'failure')}"
        if verdict.remark and rows.any():
            _warn(table, rows, "weak fit", f"Type {quoted(name)}: {verdict.remark}")
    return notes
