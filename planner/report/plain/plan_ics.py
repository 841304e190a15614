"""schedule.ics: one event for each visit that has work."""

import hashlib
import json
import re
from datetime import UTC, datetime, time, timedelta
from pathlib import PurePath
from typing import BinaryIO

import icalendar

from planner.audit.plan import Audit
from planner.common.phrases import amount, count
from planner.inventory.identity import ONLY_SYSTEM
from planner.report.summary import left_out_line

_END = b"END:VCALENDAR\r\n"
# A calendar must hold a component (RFC 5545, 3.6). This one shows nothing in anybody's diary.
_UTC = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)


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
    assets, visits, record = audit.assets, audit.visits, audit.origin.record
    head = icalendar.Calendar()
    head.add("prodid", f"-//planner//planner {record['planner_version']}//EN")
    head.add("version", "2.0")
    stream.write(head.to_ical().removesuffix(_END))
    for name, text in (
        ("INPUT", record["input"]["name"]),
        ("SHA256", record["input"]["sha256"]),
        ("VERSION", record["planner_version"]),
        ("SETTINGS", json.dumps(record["settings"])),
        ("LEFT-OUT", left_out_line(audit.origin)),
    ):
        if text:
            stream.write(_text_property(f"X-PLANNER-{name}", _one_line(text)))
    labels = [_one_line(label) for label in assets.who.labels]
    left_out = (
        [f"\n{count(len(audit.origin.left_out), 'invalid row')} of the inventory left out."]
        if audit.origin.left_out
        else []
    )
    for work in (found for batch in audit.services() for found in batch.by_visit()):
        visit, rows, overdue = work.visit[0], work.asset, work.overdue
        system, hours, moment = (
            audit.systems[visits.system[visit]],
            float(assets.labour[rows].sum()),
            visits.date[visit].item(),
        )
        # The system's name tells calendars apart; where the file names none, the file's own name does.
        owner = PurePath(record["input"]["name"]).stem if system.name == ONLY_SYSTEM else ""
        event = icalendar.Event()
        digest = hashlib.sha256(f"{owner}\n{system.name}".encode()).hexdigest()[:20]
        event.add("uid", f"{re.sub('[-:]', '', visits.stamp[visit])}-{digest}@planner")
        event.add("dtstamp", datetime.combine(audit.settings.start, time(), UTC))
        if system.timed and system.base:
            length = timedelta(seconds=max(round(3600 * min(hours, system.base.hours, 24)), 60))
            event.add("dtstart", moment)
            event.add("dtend", moment + length)
        else:
            event.add("dtstart", moment.date())
            event.add("dtend", moment.date() + timedelta(days=1))
        lines = [
            labels[row] + (" – overdue" if late else "")
            for row, late in zip(rows.tolist(), overdue.tolist(), strict=True)
        ]
        title = f"{_one_line(system.name)}: {count(len(lines), 'service')}, {amount(hours)} labour hours"
        stream.write(event.to_ical().removesuffix(b"END:VEVENT\r\n"))
        stream.write(_text_property("SUMMARY", title) + _text_property("DESCRIPTION", "\n".join(lines + left_out)))
        stream.write(b"END:VEVENT\r\n")
    if not len(visits.worked):
        stream.write(_UTC)
    stream.write(_END)
