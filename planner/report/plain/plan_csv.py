"""schedule.csv: one row for each service, for import into a maintenance system."""

import csv
import io
import json
from typing import BinaryIO

import numpy as np

from planner.audit.plan import Audit
from planner.report.summary import left_out_line

_SERVICE = (
    "date",
    "system",
    "visit",
    "id",
    "name",
    "task",
    "model",
    "quantity",
    "period_h",
    "labour_hours",
    "package",
    "overdue",
)
_RECORD = ("input", "input_sha256", "planner_version", "settings", "left_out")


def as_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")) else text


def _line(*cells: object) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return buffer.getvalue().removesuffix("\r\n")


def write(audit: Audit, stream: BinaryIO) -> None:
    assets, visits, record, who = audit.assets, audit.visits, audit.origin.record, audit.assets.who
    lines = {}
    for row in np.flatnonzero(assets.scheduled).tolist():
        figures = (int(assets.quantity[row]), float(f"{assets.period[row]:.12g}"), float(f"{assets.labour[row]:.12g}"))
        lines[row] = _line(who.id[row], who.name[row], who.task[row], assets.model[row], *figures, assets.package[row])
    # CSV has no place for a preamble that importers would skip, so the record rides on the first row.
    source = record["input"]
    ending = _line(
        source["name"],
        source["sha256"],
        record["planner_version"],
        json.dumps(record["settings"]),
        left_out_line(audit.origin),
    )
    stream.write(f"\ufeff{_line(*_SERVICE, *_RECORD)}\r\n".encode())
    for visit, rows, overdue in (found for batch in audit.services() for found in batch.by_visit()):
        start, text = _line(visits.stamp[visit], who.system[rows[0]], visits.number[visit]), []
        for row, late in zip(rows.tolist(), overdue.tolist(), strict=True):
            text.append(f"{start},{lines[row]},{'yes' if late else ''},{ending}\r\n")
            ending = ",,,,"
        stream.write("".join(text).encode(errors="replace"))
