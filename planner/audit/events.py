"""Each visit's identity in a calendar program, which it keeps from plan to plan."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from planner.audit.services import Visits
from planner.calendar.record import Calendar
from planner.history.previous import Event
from planner.inventory.identity import ONLY_SYSTEM
from planner.periods.choice import Periods
from planner.periods.optima import Optima


@dataclass(frozen=True)
class Events:
    of_visit: dict[int, Event]
    """By position among all visits, for those with work."""
    cancelled: list[tuple[str, str, Event]]
    """The system and date of each visit that was still to come and is gone."""


def _uid(stamp: str, system: str, source: str) -> str:
    # The system's name tells calendars apart; where the file names none, the file's own name does.
    owner = PurePath(source).stem if system == ONLY_SYSTEM else ""
    digest = hashlib.sha256(f"{owner}\n{system}".encode()).hexdigest()[:20]
    return f"{re.sub('[-:]', '', stamp)}-{digest}@planner"


def _digests(optima: Optima, calendar: Calendar, visits: Visits) -> list[str]:
    """They differ where the visits' work does."""
    labels, rows = optima.assets.who.labels, calendar.tasks.row.tolist()
    marks = [int.from_bytes(hashlib.sha256(labels[row].encode()).digest()[:3]) for row in rows]
    sums = np.bincount(
        calendar.turns.visit, np.bincount(calendar.series, marks)[calendar.turns.series], len(visits.date)
    )
    return [
        f"{n}-{int(total):x}-{hours:g}-{end}"
        for n, total, hours, end in zip(visits.services, sums, visits.labour, visits.end, strict=True)
    ]


def events_of(optima: Optima, periods: Periods, calendar: Calendar, visits: Visits, source: str) -> Events:
    sequel, digests = optima.inventory.sequel, _digests(optima, calendar, visits)
    before: dict[tuple[str, int], tuple[str, Event]] = {
        (name, number): (
            stamp := system.stamps[number],
            replace(event, uid=event.uid or _uid(stamp, name, sequel.previous.source)),
        )
        for name, system in (sequel.previous.systems.items() if sequel else ())
        for number, event in system.events.items()
        if sequel
    }
    taken, found = {event.uid for _, event in before.values()}, {}
    by_date = {(name, stamp): number for (name, number), (stamp, _) in before.items()}
    merged = np.bincount(np.arange(len(visits.date)) - visits.number + visits.slot, minlength=len(visits.date))
    for visit in np.flatnonzero(visits.services).tolist():
        system, stamp = int(visits.system[visit]), visits.stamp[visit]
        name, number = periods.systems[system].name, int(visits.number[visit])
        if system in calendar.gone:
            numbers = [calendar.gone[system] + number + n for n in reversed(range(merged[visit]))]
        else:
            numbers = [by_date.get((name, stamp), -1)]
        key = next(((name, n) for n in numbers if (name, n) in before), None)
        # A visit that has passed is this one only if all its work is being caught up.
        if key and (
            before[key][0] >= str(optima.settings.start)
            or before[key][1].digest.split("-")[0] == str(visits.services[visit])
        ):
            was, event = before.pop(key)
            same = was == stamp and event.digest in (digests[visit], str(visits.services[visit]))
            found[visit] = Event(event.uid, event.sequence + (not same), digests[visit])
            continue
        uid = _uid(stamp, name, source)
        while uid in taken:
            uid = uid.replace("@", "+@")
        found[visit] = Event(uid, 0, digests[visit])
    coming = (
        (name, stamp, event) for (name, _), (stamp, event) in before.items() if stamp >= str(optima.settings.start)
    )
    return Events(found, [(name, stamp, replace(event, sequence=event.sequence + 1)) for name, stamp, event in coming])
