"""schedule.csv: one row for each service, for import into a maintenance system."""

import csv
import io
import json
from typing import BinaryIO

from planner.audit import Audit
from planner.report.services import visits_by_date
from planner.report.summary import left_out_line
from planner.schedule.packages import package_names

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
    study, record, period = audit.study, audit.study.record, audit.schedule.period
    who, assets = study.who, {}
    for _, calendar in audit.schedule.calendars:
        names = package_names(calendar, study.settings.multiples)
        for row, labour, package in zip(calendar.rows.tolist(), calendar.labour.tolist(), names, strict=True):
            figures = (int(study.quantity[row]), float(f"{period[row]:.12g}"), float(f"{labour:.12g}"))
            assets[row] = _line(who.id[row], who.name[row], who.task[row], study.models[row], *figures, package)
    # CSV has no place for a preamble that importers would skip, so the record rides on the first row.
    source = record["input"]
    ending = _line(
        source["name"],
        source["sha256"],
        record["planner_version"],
        json.dumps(record["settings"]),
        left_out_line(study),
    )
    stream.write(f"\ufeff{_line(*_SERVICE, *_RECORD)}\r\n".encode())
    for visit in visits_by_date(audit):
        start, lines = _line(visit.stamp, visit.system, visit.number), []
        for row, overdue in zip(visit.rows.tolist(), visit.overdue.tolist(), strict=True):
            lines.append(f"{start},{assets[row]},{'yes' if overdue else ''},{ending}\r\n")
            ending = ",,,,"
        stream.write("".join(lines).encode(errors="replace"))
