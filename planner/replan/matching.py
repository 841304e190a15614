"""Matches a previous plan to today's rows, and settles what has been done since."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from planner.common.arrays import Floats, Ints
from planner.common.phrases import day_name, quoted
from planner.common.problems import Cure, Problem
from planner.history.work_records import ASSUMED, DONE, READING, Key, WorkRecord, in_order
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.replan.assumed_dates import keep_earlier_due_dates
from planner.replan.previous import EarlierAsset, Previous
from planner.replan.workbook_entries import DONE_ON
from planner.settings import Settings
from planner.sheets.bad_cells import IGNORED_CELL
from planner.sheets.spellings import name_key
from planner.sheets.table import Table

_ROW_NUMBER = re.compile(r" \[row \d+\]$")
_ZERO, _DAY = date(1970, 1, 1), 86_400


@dataclass(frozen=True)
class PreviousMatch:
    """This links each row of the inventory to the previous plan. Moments are seconds since 1970."""

    previous: Previous
    earlier: Ints
    """Each row's position among the previous plan's assets, or -1."""
    through: Floats
    """The last of its planned services that is done; minus infinity if none is."""
    recorded: list[tuple[int, float]]
    """Each service since the previous plan that has a record, with its row."""
    work: list[WorkRecord]
    """The services, typed or assumed, that every later plan carries along. Keys are spelt as today's rows are."""
    newly_assumed: int


def _seconds(day: date) -> float:
    return float((day - _ZERO).days * _DAY)


def _loose_key(key: Key) -> Key:
    return name_key(key[0]), key[1], key[2]


def _service_stood_for(asset: EarlierAsset, day: float) -> float:
    """Return the planned service that work on this day counts as: the nearest one.

    The result is minus infinity if the service before the plan is nearer still.
    """
    if not asset.dates:
        return -np.inf
    dates = [max(asset.dates[0] - asset.period, asset.last_service or -np.inf), *asset.dates]
    if day > dates[-1]:
        return dates[-1] + round((day - dates[-1]) / asset.period) * asset.period
    after = max(bisect_left(dates, day), 1)
    nearest = after if dates[after] - day < day - dates[after - 1] or dates[after] < day + _DAY else after - 1
    return dates[nearest] if nearest else -np.inf


def _records_up_to_start(
    records: list[WorkRecord], known: set[Key], start: date, problems: list[Problem]
) -> list[WorkRecord]:
    """Return the records up to the start, and report those that are later or whose asset has left."""
    for record in records:
        if record.day > start:
            message = (
                f"{DONE_ON} {day_name(record.day)} is after the start, {day_name(start)}. "
                "Correct it, or start the plan later."
            )
            problems.append(record.problem("error", message, "done later", Cure("start")))
        elif record.is_new and record.kind == DONE and _loose_key(record.key) not in known:
            message = (
                f"{DONE_ON} {day_name(record.day)} is for {quoted(record.key[1])}, which has left the inventory. "
                "It is kept in case that returns."
            )
            problems.append(record.problem("warning", message, "done for dropped"))
    return [record for record in records if record.day <= start]


def _stored_keys(who: Identity, previous: Previous, stored: set[Key]) -> list[Key]:
    """Return the key under which the previous plan knew each row."""
    exact = who.keys
    spellings, claimed, found = {_loose_key(key): key for key in sorted(stored)}, set(exact), []
    for row, spelt in enumerate(exact):
        key = spelt if spelt in stored else spellings.get(_loose_key(spelt), spelt)
        if key not in stored and previous.first_release:  # which knew fewer headers of ids and tasks
            ids = spelt[1], who.name[row], str(who.row[row])
            older = ((spelt[0], code, task) for code in ids for task in (spelt[2], ""))
            key = next((other for other in older if other in stored and other not in claimed), key)
            claimed.add(key)
        found.append(key)
    return _with_renumbered_repeats(found, stored)


def _with_renumbered_repeats(keys: list[Key], stored: set[Key]) -> list[Key]:
    """Match rows that were told apart by their numbers, as 'Fan [row 7]', after one was deleted, added or moved."""

    def unnumbered(key: Key) -> Key:
        return key[0], _ROW_NUMBER.sub("", key[1]), key[2]

    unclaimed: dict[Key, list[Key]] = {}
    for key in sorted(stored - set(keys), key=lambda key: (len(key[1]), key)):
        unclaimed.setdefault(unnumbered(key), []).append(key)
    return [key if key in stored or not (own := unclaimed.get(unnumbered(key))) else own.pop(0) for key in keys]


def _known_service(asset: EarlierAsset, previous: Previous) -> float:
    """Return the last service that the previous plan knew of."""
    if asset.last_service or not previous.first_release:
        return asset.last_service or -np.inf
    # The first release did not say which it used, but none was after its start.
    return _seconds(previous.settings.start) - (_DAY if asset.first == 0 else 0)


def _recover_last_service(asset: EarlierAsset, previous: Previous, key: Key) -> list[WorkRecord]:
    """Keep a last service that has dropped out of the register or the log, unless the user deleted its record."""
    day = asset.last_service and _ZERO + timedelta(asset.last_service // _DAY)
    return [WorkRecord(key, day)] if day and (asset.key, day) not in previous.deleted else []


def _warn_of_old_dates(
    records: list[WorkRecord], asset: EarlierAsset, previous: Previous, problems: list[Problem]
) -> None:
    """Name a date that was just typed, yet changes nothing because it is before the last service."""
    last = _ZERO + timedelta((asset.last_service or 0) // _DAY)
    for record in records:
        if record.is_new and record.day < last and (asset.key, last) not in previous.deleted:
            message = (
                f"{DONE_ON} {day_name(record.day)} is before the last service, of {day_name(last)}, "
                "so it changes nothing. Check it."
            )
            problems.append(record.problem("warning", message, IGNORED_CELL))


def _report_mismatch(who: Identity, earlier: Ints, previous: Previous, problems: list[Problem]) -> None:
    if not (earlier >= 0).any():
        message = (
            f"No asset of the previous plan, which was made from {quoted(previous.source)}, is in this inventory. "
            "Give the right plan, or plan without a previous one."
        )
        problems.append(Problem("error", message, field="previous"))
    elif (who.id == who.row.astype(str)).all():
        message = (
            "The rows have no ID, so they are matched to the previous plan by their number. "
            "Add IDs before you insert or sort rows."
        )
        problems.append(Problem("warning", message, field="previous"))


def match_previous(
    table: Table, who: Identity, facts: HistoryFacts, previous: Previous, settings: Settings
) -> PreviousMatch:
    """Give each row its last service: of the inventory's, the typed and the assumed, the latest wins."""
    start, size = _seconds(settings.start), len(table)
    places = {asset.key: place for place, asset in enumerate(previous.assets)}
    keys = _stored_keys(
        who, previous, {*places, *(record.key for record in previous.records if record.kind != READING)}
    )
    known_keys = set(map(_loose_key, (*who.keys, *keys)))
    records = _records_up_to_start(previous.records, known_keys, settings.start, table.problems)
    work: dict[Key, list[WorkRecord]] = {}
    for record in (record for record in records if record.kind != READING):
        work.setdefault(record.key, []).append(record)

    keep_earlier_due_dates(table, keys, previous)
    earlier, through, last = np.full(size, -1), np.full(size, -np.inf), table["last_service"].astype("datetime64[D]")
    recorded: list[tuple[int, float]] = []
    carried: list[WorkRecord] = []
    newly = 0
    for row, (key, stated) in enumerate(zip(keys, last.tolist(), strict=True)):
        own = [replace(record, key=who.keys[row]) for record in work.get(key, [])]
        if key in places:
            own += (
                _recover_last_service(previous.assets[places[key]], previous, who.keys[row])
                if not (own or stated)
                else []
            )
            _warn_of_old_dates(own, previous.assets[places[key]], previous, table.problems)
        day = max(filter(None, [stated, *(record.day for record in own)]), default=None)
        if key in places:
            earlier[row], asset = places[key], previous.assets[places[key]]
            known = _known_service(asset, previous)
            days = sorted({*(record.day for record in own if record.kind == DONE), *filter(None, [stated])})
            recorded += [(row, moment) for moment in map(_seconds, days) if moment > known]
            if day and _seconds(day) > known:
                through[row] = _service_stood_for(asset, _seconds(day))
            if settings.assume_done and (past := [moment for moment in asset.dates if through[row] < moment < start]):
                through[row], assumed = past[-1], _ZERO + timedelta(past[-1] // _DAY)
                own = [
                    *(record for record in own if record.kind != ASSUMED),
                    WorkRecord(who.keys[row], assumed, ASSUMED),
                ]
                day, newly = max(day or _ZERO, assumed), newly + len(past)
        last[row] = day
        carried += own
        facts.readings.extend((row, record) for record in own if record.meter is not None)
    facts.record_service(table, last)
    _hand_on_readings(who, facts, records)
    _report_mismatch(who, earlier, previous, table.problems)
    carried += [record for key in work.keys() - set(keys) for record in work[key]]
    return PreviousMatch(previous, earlier, through, recorded, in_order(carried), newly)


def _hand_on_readings(who: Identity, facts: HistoryFacts, records: list[WorkRecord]) -> None:
    rows = {(name_key(system), code): row for row, (system, code, _) in enumerate(who.keys)}
    for record in (record for record in records if record.kind == READING and record.meter is not None):
        if (row := rows.get(_loose_key(record.key)[:2])) is not None:
            facts.readings.append((row, record))
