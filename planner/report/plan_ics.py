"""schedule.ics: one event for each visit that has work."""

import hashlib
import json
import re
from datetime import UTC, datetime, time, timedelta
from pathlib import PurePath
from typing import BinaryIO

import icalendar

from planner.audit import Audit
from planner.inventory.assets import ONLY_SYSTEM
from planner.phrases import amount, count
from planner.report.services import visits_by_date
from planner.report.summary import left_out_line

_END = b"END:VCALENDAR\r\n"


def _one_line(text: str) -> str:
    """iCalendar text cannot hold control characters."""
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)


def _text_property(name: str, text: str) -> bytes:
    """A property escaped and folded as RFC 5545 asks (3.3.11 and 3.1).

    icalendar folds one character at a time, which takes most of a minute for the lists of a large fleet.
    """
    escaped = text.replace("\\", "\\\\").replace(";", "\\;").replace(",", "\\,").replace("\n", "\\n")
    pieces = re.findall(rb".{1,74}(?![\x80-\xbf])", f"{name}:{escaped}".encode(errors="replace"), re.DOTALL)
    return b"\r\n ".join(pieces) + b"\r\n"


def write(audit: Audit, stream: BinaryIO) -> None:
    study, record = audit.study, audit.study.record
    head = icalendar.Calendar()
    head.add("prodid", f"-//planner//planner {record['planner_version']}//EN")
    head.add("version", "2.0")
    stream.write(head.to_ical().removesuffix(_END))
    for name, text in (
        ("INPUT", record["input"]["name"]),
        ("SHA256", record["input"]["sha256"]),
        ("VERSION", record["planner_version"]),
        ("SETTINGS", json.dumps(record["settings"])),
        ("LEFT-OUT", left_out_line(study)),
    ):
        if text:
            stream.write(_text_property(f"X-PLANNER-{name}", _one_line(text)))
    labels = [_one_line(label) for label in study.labels]
    left_out = [f"\n{count(len(study.left_out), 'invalid row')} of the inventory left out."] if study.left_out else []
    for visit in visits_by_date(audit):
        timeline, hours = visit.calendar.timeline, float(visit.labour.sum())
        # The system's name tells calendars apart; where the file names none, the file's own name does.
        owner = PurePath(record["input"]["name"]).stem if visit.system == ONLY_SYSTEM else ""
        event = icalendar.Event()
        digest = hashlib.sha256(f"{owner}\n{visit.system}".encode()).hexdigest()[:20]
        event.add("uid", f"{re.sub('[-:]', '', visit.stamp)}-{digest}@planner")
        event.add("dtstamp", datetime.combine(study.settings.start, time(), UTC))
        if timeline.timed:
            length = timedelta(seconds=max(round(3600 * min(hours, timeline.base.hours, 24)), 60))
            event.add("dtstart", visit.moment)
            event.add("dtend", visit.moment + length)
        else:
            event.add("dtstart", visit.moment.date())
            event.add("dtend", visit.moment.date() + timedelta(days=1))
        lines = [
            labels[row] + (" – overdue" if late else "")
            for row, late in zip(visit.rows.tolist(), visit.overdue.tolist(), strict=True)
        ]
        title = f"{_one_line(visit.system)}: {count(len(lines), 'service')}, {amount(hours)} labour hours"
        stream.write(event.to_ical().removesuffix(b"END:VEVENT\r\n"))
        stream.write(_text_property("SUMMARY", title) + _text_property("DESCRIPTION", "\n".join(lines + left_out)))
        stream.write(b"END:VEVENT\r\n")
    stream.write(_END)
