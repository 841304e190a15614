"""schedule.ics: one event for each visit that has work."""

import json
import re
from datetime import datetime, timedelta
from typing import BinaryIO

from planner.audit.plan import Audit
from planner.audit.weekly.calendar_events import CANCELLED
from planner.audit.wording import with_unit
from planner.common.phrases import amount, count
from planner.replan.previous import Event
from planner.report.summary import left_out_line

_END = b"END:VCALENDAR\r\n"
# A calendar must hold a component (RFC 5545, 3.6). This one shows nothing in anybody's diary.
_UTC = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)


def _one_line(text: str) -> str:
    """Replace control characters, which iCalendar text cannot hold, with spaces."""
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)


def _text_property(name: str, text: str) -> bytes:
    """Return a property that is escaped and folded as RFC 5545 asks (3.3.11 and 3.1).

    The icalendar library folds one character at a time, which takes most of a minute for the lists of a large fleet.
    """
    escaped = text.replace("\\", "\\\\").replace(";", "\\;").replace(",", "\\,").replace("\n", "\\n")
    pieces = re.findall(rb".{1,74}(?![\x80-\xbf])", f"{name}:{escaped}".encode(errors="replace"), re.DOTALL)
    return b"\r\n ".join(pieces) + b"\r\n"


def _times(first: str, last: str, hours: float) -> str:
    """Return an event's start and end: whole days, or so many hours from a time of day."""
    begin = datetime.fromisoformat(first)
    if "T" in first:
        end = begin + timedelta(seconds=max(round(3600 * hours), 60))
        return f"DTSTART:{begin:%Y%m%dT%H%M%S}\r\nDTEND:{end:%Y%m%dT%H%M%S}\r\n"
    end = datetime.fromisoformat(last) + timedelta(1)
    return f"DTSTART;VALUE=DATE:{begin:%Y%m%d}\r\nDTEND;VALUE=DATE:{end:%Y%m%d}\r\n"


def _event(event: Event, times: str, **texts: str) -> bytes:
    # Without a METHOD, DTSTAMP is when the event was last revised (RFC 5545, 3.8.7.2). The clock would change the
    # bytes, so it is the start of the plan that revised it, plus a second for each revision to keep it rising.
    revised = datetime.fromisoformat(event.revised) + timedelta(seconds=event.sequence)
    head = f"BEGIN:VEVENT\r\n{times}DTSTAMP:{revised:%Y%m%dT%H%M%S}Z\r\nSEQUENCE:{event.sequence}\r\n"
    properties = {"UID": _one_line(event.uid)} | texts
    return head.encode() + b"".join(_text_property(name, text) for name, text in properties.items()) + b"END:VEVENT\r\n"


def write(audit: Audit, stream: BinaryIO) -> None:
    assets, visits, record = audit.assets, audit.visits, audit.inputs.record
    stream.write(
        f"BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//planner//planner {record['planner_version']}//EN\r\n".encode()
    )
    for name, text in (
        ("INPUT", record["input"]["name"]),
        ("SHA256", record["input"]["sha256"]),
        ("VERSION", record["planner_version"]),
        ("SETTINGS", json.dumps(record["settings"])),
        ("LEFT-OUT", left_out_line(audit.inputs)),
    ):
        if text:
            stream.write(_text_property(f"X-PLANNER-{name}", _one_line(text)))
    labels = [_one_line(label) for label in assets.who.labels]
    left_out = (
        [f"\n{count(len(audit.inputs.left_out), 'invalid row')} of the inventory left out."]
        if audit.inputs.left_out
        else []
    )
    for visit, work in zip(
        visits.by_date.tolist(), (w for batch in audit.services() for w in batch.by_visit()), strict=True
    ):
        pairs = zip(work.asset.tolist(), work.overdue.tolist(), strict=True)
        listed = [labels[row] + (" – overdue" if late else "") for row, late in pairs]
        system, hours = audit.systems[visits.system[visit]], float(visits.labour[visit])
        length = min(hours, system.base.hours if system.base else 24, 24)
        title = f"{_one_line(system.name)}: {count(len(listed), 'service')}, {with_unit(amount(hours), 'labour hour')}"
        times = _times(visits.stamp[visit], visits.end[visit], length)
        stream.write(
            _event(audit.events.of_visit[visit], times, SUMMARY=title, DESCRIPTION="\n".join(listed + left_out))
        )
    for gone in audit.events.withdrawn:  # a diary that missed one week's file still learns of the cancellation
        if gone.event.digest == CANCELLED and gone.stamp >= str(audit.settings.start):
            title = f"{_one_line(gone.system)}: cancelled"
            stream.write(_event(gone.event, _times(gone.stamp, gone.stamp, 0), SUMMARY=title, STATUS="CANCELLED"))
    if not len(visits.date):
        stream.write(_UTC)
    stream.write(_END)
