"""A previous plan, as its JSON has it. It is checked like any input."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from planner.common.durations import HOURS_PER_MONTH, HOURS_PER_YEAR, Span
from planner.common.phrases import listing, quoted
from planner.common.problems import InventoryError, refusal
from planner.history.work_records import ASSUMED, KINDS, Key, WorkRecord
from planner.inventory import exceptions
from planner.inventory.exceptions import ExceptionRow
from planner.settings import OPTIONS, Settings
from planner.sheets.files import InputFile
from planner.version import FORMAT_VERSION

_FOREIGN = "is not a plan. Give the schedule.json or schedule.xlsx that planner wrote."
MOST_METER = 1e15  # beyond which a float no longer counts every unit
_EPOCH = datetime(1970, 1, 1)


class Event(NamedTuple):
    """An event is a visit as a calendar program knows it."""

    uid: str
    sequence: int
    digest: str
    revised: str
    """The start of the plan in which it last changed."""


@dataclass(frozen=True)
class Withdrawn:
    """This event has left the plan. Its UID may be needed again, and must then go on from its sequence."""

    system: str
    stamp: str
    event: Event


@dataclass(frozen=True)
class EarlierSystem:
    """This is one system's base and visits in the previous plan. Moments are seconds since 1970."""

    base: Span
    dates: list[float]
    events: dict[str, Event]
    """By the date of each visit with work. The first release kept none, so theirs have no uid."""
    origin: float
    zero: int
    """Visit j aims at ``zero`` + j base periods from the origin."""
    exact: bool
    """Its services were on the dates of their visits."""


@dataclass(frozen=True)
class EarlierAsset:
    key: Key
    system: str
    figures: tuple[float | None, ...]
    """T* and its interval, which change when its data or limits do."""
    period: float
    multiple: int
    first: int
    dates: list[float]
    """Its next service too, if that is beyond the horizon."""
    stamps: list[str]
    """The same, as they were written."""
    last_service: float | None
    counted_from: float


@dataclass(frozen=True)
class TaskNote:
    """A note is what a plan remembers of a task beyond its dates. Moments are seconds since 1970, or None."""

    next_due: float | None = None
    """As the inventory stated it."""
    pinned: bool = False
    """That date was typed in after the first plan."""
    series_due: float | None = None
    skipped: tuple[float, ...] = ()
    orders: tuple[ExceptionRow, ...] = ()
    """The moves and skips that its dates follow from."""


@dataclass(frozen=True)
class Previous:
    file: InputFile
    settings: Settings
    source: str
    """The name of its inventory."""
    files: list[str]
    """The settings that named files."""
    holidays: list[str] | None
    systems: dict[str, EarlierSystem]
    assets: list[EarlierAsset]
    records: list[WorkRecord]
    """Those that it carried, with what was typed into its workbook since."""
    first_release: bool
    has_records_sheet: bool
    diary: str | None
    """What the UIDs of its inventory have in common. Earlier releases had none."""
    withdrawn: list[Withdrawn]
    notes: dict[Key, TaskNote] | None
    """None for a release that kept none."""
    exceptions: list[ExceptionRow]
    """Its own, with what was typed into its workbook since. The inventory's are read from the inventory."""
    release: str | None
    """The version of planner that made it."""
    deleted: frozenset[tuple[Key, date]] = frozenset()
    """The records that it carried, and that the user has since deleted or changed."""


def _require_type(value: Any, *kinds: type | None) -> Any:
    if not any(value is None if kind is None else type(value) is kind for kind in kinds):
        raise TypeError(f"{str(value)[:30]!r} is out of place")
    return value


def one_of(words: tuple[str, ...], value: Any) -> str:
    """Return a value that must be one of these words."""
    if value not in words:
        raise ValueError(f"{str(value)[:30]!r} is out of place")
    return str(value)


def _number(value: Any, low: float, high: float, *kinds: type) -> Any:
    if not low <= _require_type(value, int, *kinds) <= high:
        raise ValueError(f"{value} is impossible")
    return value


@lru_cache(maxsize=2**14)
def _moment(stamp: Any) -> float:
    return (datetime.fromisoformat(_require_type(stamp, str)) - _EPOCH).total_seconds()


def _checked_date_text(text: Any) -> str:
    _moment(text)
    return str(text)


def _key(record: Any) -> Key:
    system = record["parent_system"] if "parent_system" in record else record["system"]
    return (
        ("" if system == "All assets" else _require_type(system, str, None) or ""),
        _require_type(record["id"], str),
        _require_type(record["task"], str, None) or "",
    )


def _asset(record: Any, systems: Mapping[str, Any], start: float) -> EarlierAsset:
    multiple, first, period = 0, 0, 0.0
    stamps: Any = []
    if record["multiple"] is not None:
        multiple, first = _number(record["multiple"], 1, 2**62), _number(record["first_visit"], 0, 2**62)
        period, visits = (
            multiple * float(systems[record["system"]]["base_period_h"]) * 3600,
            systems[record["system"]]["visits"],
        )
        stamps = (
            record["dates"] if "dates" in record else dict.fromkeys(visit["date"] for visit in visits[first::multiple])
        )
    return EarlierAsset(
        _key(record),
        _require_type(record["system"], str),
        tuple(
            _require_type(record[key], float, int, None)
            for key in ("optimal_period_h", "admissible_low_h", "admissible_high_h")
        ),
        period,
        multiple,
        first,
        list(map(_moment, stamps := sorted(stamps or filter(None, [record["next_service"]])))),
        stamps,
        _moment(record["last_service"]) if record.get("last_service") else None,
        _moment(record["counted_from"]) if record.get("counted_from") else start,
    )


def _event(entry: Any, settings: Settings) -> Event:
    uid, sequence, digest, revised = [*entry, str(settings.start)][:4]
    return Event(
        _require_type(uid, str),
        _number(sequence, 0, 2**30),
        _require_type(digest, str),
        date.fromisoformat(revised).isoformat(),
    )


def _records(state: Any) -> list[WorkRecord]:
    found = [
        WorkRecord(
            _key(entry),
            date.fromisoformat(entry["date"]),
            one_of(KINDS, entry["kind"]),
            None if entry["meter"] is None else float(_number(entry["meter"], 0, MOST_METER, float)),
            _require_type(entry["unit"], str),
        )
        for entry in state.get("records", [])
    ]
    for entry in state.get("done", []):  # as the release before the Records sheet kept them
        found += [WorkRecord(_key(entry), date.fromisoformat(day)) for day in entry["dates"]]
        found += [
            WorkRecord(_key(entry), date.fromisoformat(day), ASSUMED) for day in filter(None, [entry.get("assumed")])
        ]
    return found


def _note(entry: Any) -> TaskNote:
    next_due, series_due = (entry[name] and _moment(entry[name]) for name in ("next_due", "series_due"))
    skipped, orders = tuple(map(_moment, entry["skipped"])), tuple(map(_exception, entry.get("orders", [])))
    return TaskNote(next_due, _require_type(entry["pinned"], bool), series_due, skipped, orders)


def _exception(entry: Any) -> ExceptionRow:
    first, last, what, who, task, value = entry
    dates = date.fromisoformat(first), date.fromisoformat(last)
    what = one_of(exceptions.KINDS, what)
    return ExceptionRow(
        *dates, what, _require_type(who, str), _require_type(task, str), float(_number(value, 0, 1e15, float))
    )


def _system(record: Any, state: Any, assets: list[EarlierAsset], settings: Settings) -> EarlierSystem:
    hours, visits = (
        float(_number(record["base_period_h"], 1e-9, 1e12 * HOURS_PER_YEAR, float)),
        _require_type(record["visits"], list),
    )
    stamps = [visit["date"] for visit in visits]
    dates = list(map(_moment, stamps))
    if (exact := _require_type((state or {}).get("exact", True), bool)) and dates != sorted(dates):
        raise ValueError("visits are out of order")
    if state:
        months, origin, zero = (
            _number(state["months"], 0, 1e6),
            _moment(state["origin"]),
            _number(state["zero"], -1e12, 1e12),
        )
        # The release before listed each event under the number of its visit.
        events = {
            _checked_date_text(when) if isinstance(when, str) else stamps[_number(when, 0, len(dates) - 1)]: _event(
                entry, settings
            )
            for when, *entry in state["events"]
        }
        if months and months * HOURS_PER_MONTH != hours:
            raise ValueError("a base in months has other hours")
    else:  # the first release kept no grid, so it goes on from the last visit that is known
        in_months = settings.step == "month" or (isinstance(settings.base, Span) and settings.base.months)
        months = int(hours // HOURS_PER_MONTH) if in_months and not hours % HOURS_PER_MONTH else 0
        known = [(asset.first, asset.dates[0]) for asset in assets if asset.dates and asset.first >= len(dates)]
        number, origin = (
            min(known) if known and len(dates) < 2 else (len(dates) - 1, (dates or [_moment(str(settings.start))])[-1])
        )
        zero, worked = -number, [visit for visit in visits if visit["services"]]
        events = {visit["date"]: Event("", 0, str(visit["services"]), str(settings.start)) for visit in worked}
    return EarlierSystem(Span(hours, months), dates, events, origin, zero, exact)


def _parse_plan(document: Any, file: InputFile) -> Previous:
    recorded, state = _require_type(document["settings"], dict), _require_type(document.get("state", {}), dict)
    settings, records = (
        Settings.of(**recorded),
        {_require_type(s["name"], str): s for s in _require_type(document["systems"], list)},
    )
    assets = [_asset(record, records, _moment(recorded["start"])) for record in _require_type(document["assets"], list)]
    members: dict[str, list[EarlierAsset]] = {}
    for asset in assets:
        members.setdefault(asset.system, []).append(asset)
    grids = state.get("systems", {})

    return Previous(
        file,
        settings,
        _require_type(document["input"]["name"], str),
        [name for name, option in OPTIONS.items() if option.names_file and name != "previous" and recorded.get(name)],
        [date.fromisoformat(day).isoformat() for day in state["holidays"]] if "holidays" in state else None,
        {
            name: _system(record, grids.get(name), members.get(name, []), settings)
            for name, record in records.items()
            if record["base_period_h"] is not None
        },
        assets,
        _records(state),
        not state,
        "records" in state,
        _require_type(state.get("diary"), str, None),
        [
            Withdrawn(_require_type(system, str), _checked_date_text(stamp), _event(entry, settings))
            for system, stamp, *entry in state.get("withdrawn", [])
        ],
        {_key(entry): _note(entry) for entry in state["tasks"]} if "tasks" in state else None,
        list(map(_exception, state.get("exceptions", []))),
        _require_type(document.get("planner_version"), str, None),
    )


def read_plan(text: bytes, file: InputFile) -> Previous:
    def refused(words: str) -> InventoryError:
        return refusal(f"The previous plan {quoted(file.name)} {words}", field="previous")

    again = "Give the other of its two files or a copy, or plan without a previous one."
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise refused(f"is damaged or cut short. {again}" if b'"format_version"' in text[:200] else _FOREIGN) from None
    if not isinstance(document, dict) or type(document.get("format_version")) is not int:
        raise refused(_FOREIGN)
    unknown = sorted(document["settings"].keys() - OPTIONS.keys()) if isinstance(document.get("settings"), dict) else []
    if document["format_version"] > FORMAT_VERSION:
        raise refused("was written by a newer planner. Upgrade planner to continue it.")
    if "systems" not in document:
        raise refused(_FOREIGN)
    if unknown:
        raise refused(
            f"has the setting {listing(list(map(quoted, unknown)))} of a newer planner. Upgrade planner to continue it."
        )
    try:
        return _parse_plan(document, file)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())[:120]
        raise refused(f"is damaged ({what.rstrip('.')}). {again}") from None
