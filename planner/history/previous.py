"""A previous plan, from its schedule.json or from the copy inside its workbook. It is checked like any input."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import PurePath
from typing import Any

from planner.common import limits
from planner.common.durations import HOURS_PER_MONTH, HOURS_PER_YEAR, Span
from planner.common.phrases import listing, quoted
from planner.common.problems import InventoryError, refusal
from planner.history.done import Key, Typed, typed_dates
from planner.settings import OPTIONS, Settings
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.source import Shelf
from planner.version import FORMAT_VERSION

STATE_SHEET = "Plan data"
_FOREIGN = "is not a plan. Give --previous the schedule.json or schedule.xlsx that planner wrote."
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Event:
    """A visit as a calendar program knows it."""

    uid: str
    sequence: int
    digest: str


@dataclass(frozen=True)
class EarlierSystem:
    """Moments are seconds since 1970."""

    base: Span
    dates: list[float]
    stamps: list[str]
    events: dict[int, Event]
    """By visit, for those with work. The first release kept none, so theirs have no uid."""
    origin: float
    zero: int
    """Visit j aims at ``zero`` + j base periods from the origin."""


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
    last_service: float | None
    counted_from: float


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
    done: dict[Key, list[date]]
    assumed: dict[Key, date]
    first_release: bool
    typed: list[Typed]


def _of(value: Any, *kinds: type | None) -> Any:
    if not any(value is None if kind is None else type(value) is kind for kind in kinds):
        raise TypeError(f"{str(value)[:30]!r} is out of place")
    return value


def _number(value: Any, low: float, high: float, *kinds: type) -> Any:
    if not low <= _of(value, int, *kinds) <= high:
        raise ValueError(f"{value} is impossible")
    return value


def _moment(stamp: Any) -> float:
    return (datetime.fromisoformat(_of(stamp, str)) - _EPOCH).total_seconds()


def _key(record: Any) -> Key:
    system = record["parent_system"] if "parent_system" in record else record["system"]
    return (
        ("" if system == "All assets" else _of(system, str, None) or ""),
        _of(record["id"], str),
        _of(record["task"], str, None) or "",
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
        _of(record["system"], str),
        tuple(
            _of(record[key], float, int, None) for key in ("optimal_period_h", "admissible_low_h", "admissible_high_h")
        ),
        period,
        multiple,
        first,
        sorted(map(_moment, stamps or filter(None, [record["next_service"]]))),
        _moment(record["last_service"]) if record.get("last_service") else None,
        _moment(record["counted_from"]) if record.get("counted_from") else start,
    )


def _system(record: Any, state: Any, assets: list[EarlierAsset], settings: Settings) -> EarlierSystem:
    hours, visits = (
        float(_number(record["base_period_h"], 1e-9, 1e12 * HOURS_PER_YEAR, float)),
        _of(record["visits"], list),
    )
    stamps = [visit["date"] for visit in visits]
    dates = list(map(_moment, stamps))
    if dates != sorted(dates):
        raise ValueError("visits are out of order")
    if state:
        months, origin, zero = (
            _number(state["months"], 0, 1e6),
            _moment(state["origin"]),
            _number(state["zero"], -1e12, 1e12),
        )
        events = {
            _number(n, 0, len(dates) - 1): Event(_of(uid, str), _number(sequence, 0, 2**30), _of(digest, str))
            for n, uid, sequence, digest in state["events"]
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
        zero, events = (
            -number,
            {n: Event("", 0, f"{visit['services']}") for n, visit in enumerate(visits) if visit["services"]},
        )
    return EarlierSystem(Span(hours, months), dates, stamps, events, origin, zero)


def _parsed(document: Any, file: InputFile) -> Previous:
    recorded, state = _of(document["settings"], dict), _of(document.get("state", {}), dict)
    settings, records = Settings.of(**recorded), {_of(s["name"], str): s for s in _of(document["systems"], list)}
    assets = [_asset(record, records, _moment(recorded["start"])) for record in _of(document["assets"], list)]
    members: dict[str, list[EarlierAsset]] = {}
    for asset in assets:
        members.setdefault(asset.system, []).append(asset)
    grids = state.get("systems", {})
    work = [(_key(entry), entry) for entry in state.get("done", [])]
    return Previous(
        file,
        settings,
        _of(document["input"]["name"], str),
        [name for name, option in OPTIONS.items() if option.names_file and name != "previous" and recorded.get(name)],
        [date.fromisoformat(day).isoformat() for day in state["holidays"]] if "holidays" in state else None,
        {
            name: _system(record, grids.get(name), members.get(name, []), settings)
            for name, record in records.items()
            if record["base_period_h"] is not None
        },
        assets,
        {key: [date.fromisoformat(day) for day in entry["dates"]] for key, entry in work},
        {key: date.fromisoformat(entry["assumed"]) for key, entry in work if entry.get("assumed")},
        not state,
        [],
    )


def _plan(text: bytes, file: InputFile) -> Previous:
    def refused(words: str) -> InventoryError:
        return refusal(f"The previous plan {quoted(file.name)} {words}", field="previous")

    again = "Give the other of its two files or a copy, or plan without --previous."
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
        return _parsed(document, file)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())[:120]
        raise refused(f"is damaged ({what.rstrip('.')}). {again}") from None


def _embedded(workbook: InputFile) -> bytes | None:
    tab = next((tab for tab in open_tabs(workbook, None, lambda row: set()) if tab.name == STATE_SHEET), None)
    if tab is None:
        return None
    try:
        packed = base64.b64decode("".join(str(row[0]) for row in read_sheet(tab).rows[1:]))
        return zlib.decompressobj(wbits=31).decompress(packed, limits.UNPACKED_BYTES)
    except (ValueError, zlib.error):
        return b'{"format_version"'


def load_previous(name: str, shelf: Shelf, date_order: str | None) -> Previous:
    """Either file will do. Only the other of the same name is looked for, never a file that the plan names."""
    file = shelf.load(name)
    beside = name.removesuffix(PurePath(name).suffix) + (".json" if file.is_workbook else ".xlsx")
    try:
        workbook = file if file.is_workbook else shelf.load(beside) if shelf.has(beside) else None
        text = _embedded(file) if file.is_workbook else file.content
        typed = typed_dates(workbook, date_order) if workbook else None
    except InventoryError as error:
        sheet = file.name if file.is_workbook else PurePath(beside).name
        raise InventoryError(
            replace(p, sheet=p.sheet or sheet, field="previous", row=None) for p in error.problems
        ) from None
    if text is None and typed is not None:
        if not shelf.has(beside):
            message = (
                f"The previous plan {quoted(file.name)} is from an earlier release. "
                f"Put its {PurePath(beside).name} beside it."
            )
            raise refusal(message, field="previous")
        text = shelf.load(beside).content
    return replace(_plan(text or b"", file), typed=typed or [])
