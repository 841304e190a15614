"""Each visit's identity in a calendar program, which it keeps from plan to plan."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import PurePath

from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import Visits
from planner.inventory.identity import ONLY_SYSTEM
from planner.periods.optima import Optima
from planner.replan.matching import PreviousMatch
from planner.replan.previous import Event, Previous, Withdrawn

CANCELLED = "cancelled"
"""The digest of an event that was still to come when it left the plan."""


@dataclass(frozen=True)
class Events:
    of_visit: list[Event]
    withdrawn: list[Withdrawn]
    """The events that have left the plan, for as long as their date or their UID could matter."""
    diary: str
    """What tells this inventory's UIDs from another's."""


@lru_cache(maxsize=1)  # visits come system after system
def _uid_ending(system: str, diary: str) -> str:
    return hashlib.sha256(f"{diary}\n{system}".encode(errors="replace")).hexdigest()[:20]


def _uid(stamp: str, system: str, diary: str) -> str:
    return f"{stamp.replace('-', '').replace(':', '')}-{_uid_ending(system, diary)}@planner"


def _diary(optima: Optima, matched: PreviousMatch | None, source: str) -> str:
    """Name the inventory by its file and its tasks. A plan that is continued keeps the name, whatever changes."""
    if matched and matched.previous.diary:
        return matched.previous.diary
    names = "\n".join([PurePath(source).stem, *sorted(optima.inventory.assets.who.labels)])
    return hashlib.sha256(names.encode(errors="replace")).hexdigest()[:16]


def _earlier_events(previous: Previous) -> dict[tuple[str, str], Event]:
    """Return the event of each visit of a plan, by its system and date."""
    found = {}
    for name, system in previous.systems.items():
        # The first release stored no UIDs, and made them of the system's name, or of the file's if there was none.
        diary = PurePath(previous.source).stem if name == ONLY_SYSTEM else ""
        for stamp, event in system.events.items():
            found[name, stamp] = event._replace(uid=event.uid or _uid(stamp, name, diary))
    return found


def _revise(event: Event, digest: str, today: str) -> Event:
    return Event(event.uid, event.sequence + 1, digest, today)


def _digests(assets: PlannedAssets, visits: Visits) -> list[str]:
    """Return a text for each visit that differs wherever the visits' work does."""
    marks = [int.from_bytes(hashlib.sha256(label.encode(errors="replace")).digest()[:3]) for label in assets.who.labels]
    shared: dict[tuple[int, int], tuple[list[str], int]] = {}  # tasks that are serviced together share one list
    for system, dates, mark in zip(assets.system.tolist(), assets.dates, marks, strict=True):
        shared[system, id(dates)] = dates, shared.get((system, id(dates)), ([], 0))[1] + mark
    sums = defaultdict[int, dict[str, int]](dict)
    for (system, _), (dates, mark) in shared.items():
        by_date = sums[system]
        for stamp in set(dates):
            by_date[stamp] = by_date.get(stamp, 0) + mark
    work = cache(lambda services, mark, hours: f"{services}-{mark:x}-{hours:g}-")  # visits repeat their work
    columns = (column.tolist() for column in (visits.system, visits.stamp, visits.services, visits.labour, visits.end))
    return [
        work(services, sums[system].get(stamp, 0), hours) + end
        for system, stamp, services, hours, end in zip(*columns, strict=True)
    ]


def _moves(optima: Optima, assets: PlannedAssets, matched: PreviousMatch) -> Iterator[tuple[str, str, str]]:
    """Yield a system, a date of the previous plan and the date that it has become, the best attested first."""
    votes = Counter[tuple[str, str, str]]()
    for row, (place, through) in enumerate(
        zip(matched.earlier[optima.kept], matched.through[optima.kept], strict=True)
    ):
        if place >= 0 and (asset := matched.previous.assets[place]).system == assets.who.system[row]:
            were = [stamp for stamp, moment in zip(asset.stamps, asset.dates, strict=True) if moment > through]
            votes.update((asset.system, *pair) for pair in zip(were, assets.dates[row], strict=False))
    return iter(sorted(votes, key=lambda move: (-votes[move], move)))


def events_of(
    optima: Optima, assets: PlannedAssets, visits: Visits, matched: PreviousMatch | None, source: str
) -> Events:
    """Give each visit its event. One keeps the event of its date, or else that of the date which its work had."""
    digests, today, diary = _digests(assets, visits), str(optima.settings.start), _diary(optima, matched, source)
    names = dict(zip(assets.system.tolist(), assets.who.system, strict=True))
    keys = [(names[system], stamp) for system, stamp in zip(visits.system.tolist(), visits.stamp, strict=True)]
    if matched is None:
        first = [
            Event(_uid(stamp, name, diary), 0, digest, today)
            for (name, stamp), digest in zip(keys, digests, strict=True)
        ]
        return Events(first, [], diary)
    before = _earlier_events(matched.previous)
    withdrawn = {gone.event.uid: gone for gone in matched.previous.withdrawn}
    taken, places, found = {event.uid for event in before.values()}, {key: n for n, key in enumerate(keys)}, {}
    for visit, key in enumerate(keys):
        if event := before.pop(key, None):
            same = event.digest in (digests[visit], str(visits.services[visit]))
            found[visit] = event._replace(digest=digests[visit]) if same else _revise(event, digests[visit], today)
    for name, was, now in _moves(optima, assets, matched) if before else ():
        visit, event = places[name, now], before.get((name, was))
        # A visit that has passed is this one only if all its work is being caught up.
        if event and visit not in found and (was >= today or event.digest.split("-")[0] == str(visits.services[visit])):
            found[visit] = _revise(before.pop((name, was)), digests[visit], today)
    for visit, (name, stamp) in ((visit, key) for visit, key in enumerate(keys) if visit not in found):
        uid = _uid(stamp, name, diary)
        while uid in taken or (uid in withdrawn and withdrawn[uid].event.digest != CANCELLED):
            uid = uid.replace("@", "+@")
        again = withdrawn.pop(uid, None)
        found[visit] = _revise(again.event, digests[visit], today) if again else Event(uid, 0, digests[visit], today)
    for (name, stamp), event in before.items():
        withdrawn[event.uid] = Withdrawn(name, stamp, _revise(event, CANCELLED, today) if stamp >= today else event)
    # A UID starts with the date that its visit was first planned for, and no later plan can make one that is past.
    mattering = [
        gone
        for gone in withdrawn.values()
        if max(gone.stamp.replace("-", ""), gone.event.uid) >= today.replace("-", "")
    ]
    return Events([found[visit] for visit in range(len(keys))], mattering, diary)
