"""Finds a previous plan in its schedule.json or inside its workbook, and adds what has been typed since."""

import base64
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import TypeVar

from planner.common import limits
from planner.common.phrases import day_name, quoted
from planner.common.problems import InventoryError, Problem, raise_errors, refusal
from planner.history.work_records import READING, Key, WorkRecord, in_order
from planner.inventory import exceptions
from planner.inventory.exceptions import ExceptionRow
from planner.replan.previous import Previous, read_plan
from planner.replan.workbook_entries import MOVE_TO, Move, Typed, WrittenParts, has_work_list, read_entries
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.reading import ReadingOptions
from planner.sheets.source import FileFinder
from planner.sheets.spellings import name_key

STATE_SHEET = "Plan data"
Row = TypeVar("Row", WorkRecord, ExceptionRow)


def _embedded_plan(workbook: InputFile) -> bytes | None:
    tab = next((tab for tab in open_tabs(workbook, None, lambda row: set()) if tab.name == STATE_SHEET), None)
    if tab is None:
        return None
    try:
        packed = base64.b64decode("".join(str(row[0]) for row in read_sheet(tab).rows[1:]))
        return zlib.decompressobj(wbits=31).decompress(packed, limits.UNPACKED_BYTES)
    except (ValueError, zlib.error):
        return b'{"format_version"'


def _match_to_tasks(typed: list[WorkRecord], plan: Previous, problems: list[Problem]) -> list[WorkRecord]:
    """Give each typed record the key of its task in the plan. System may be blank where nothing else has that name."""
    keys: dict[Key, set[Key]] = {}
    known = [(asset.system, asset.key) for asset in plan.assets] + [(r.key[0], r.key) for r in plan.records]
    for system, key in known:
        for name in (system, key[0], ""):
            keys.setdefault((name_key(name), key[1], name_key(key[2])), set()).add(key)
            keys.setdefault((name_key(name), key[1], READING), set()).add((key[0], key[1], ""))
    found, taskless = [], {asset.key[1] for asset in plan.assets if not asset.key[2]}
    for record in typed:
        system, code, task = record.key
        if not task and record.meter is not None and code not in taskless:
            record = replace(record, kind=READING)
        matches = keys.get((name_key(system), code, READING if record.kind == READING else name_key(task)), set())
        exact = [key for key in matches if key[2] == task and key[0] in (system, "")]
        if len(matches := {*exact} or matches) == 1:
            found.append(replace(record, key=min(matches)))
            continue
        message = (
            f"The date {day_name(record.day)} stands beside {quoted(f'{code} {task}')}, which is not "
            f"{'one task of' if matches else 'in'} that plan. Write its ID, Task and System as Assets has them."
        )
        problems.append(record.problem("error", message, "done for nobody"))
    return found


def _apply_edits(carried: list[Row], written: list[Row], listed: list[Row] | None, added: list[Row]) -> list[Row]:
    """Apply a sheet's edits to the rows that a plan carries. The sheet was ``written`` from that plan or an older one.

    A row that an older workbook still lists may have been deleted since, and must not come back.
    """
    gone = set(written) - set(written if listed is None else listed)
    dropped = set(written) - set(carried)
    typed = (listed or []) + added
    return [row for row in carried if row not in gone] + [row for row in typed if row not in dropped]


def _moves_as_exceptions(plan: Previous, moves: list[Move], problems: list[Problem]) -> list[ExceptionRow]:
    """Turn what was typed under Move to into rows of the Exceptions sheet."""
    for move in moves:
        if not move.to or move.to >= plan.settings.start:
            continue
        message = (
            f"{MOVE_TO} {day_name(move.to)} is before that plan began, on {day_name(plan.settings.start)}. Correct it."
        )
        problems.append(move.service.problem("error", message, "moved to the past"))
    systems: dict[str, set[str]] = {}
    for asset in plan.assets:
        systems.setdefault(asset.key[1], set()).add(asset.key[0])
    return [
        ExceptionRow(
            service.day,
            move.to or service.day,
            exceptions.MOVE if move.to else exceptions.SKIP,
            code if len(systems.get(code, ())) < 2 else f"{system} / {code}",
            task,
            sheet=service.sheet,
            cell=service.cell,
        )
        for move in moves
        for service in _match_to_tasks([move.service], plan, problems)
        for system, code, task in [service.key]
    ]


def with_typed(plan: Previous, written: Previous, typed: Typed) -> Previous:
    """Return a plan with what was typed into the workbook that was ``written`` from it, or from an older one."""
    problems: list[Problem] = []
    work, listed = (
        _match_to_tasks(typed.work, written, problems),
        typed.records and _match_to_tasks(typed.records, written, problems),
    )
    ordered = _moves_as_exceptions(written, typed.moves, problems)
    raise_errors(problems)
    known = {record for record in plan.records if not record.is_new}
    records = _apply_edits(plan.records, written.records, listed, work)
    records = in_order([replace(record, is_new=record not in known) for record in records])
    deleted = {(r.key, r.day) for r in plan.records} - {(r.key, r.day) for r in records}
    said = {row: row for row in _apply_edits(plan.exceptions, written.exceptions, typed.exceptions, ordered)}
    return replace(plan, records=records, deleted=plan.deleted | deleted, exceptions=list(said.values()))


@contextmanager
def _blaming_file(file_name: str) -> Iterator[None]:
    """Make any error one of the previous plan, so that it is not taken for one of the inventory."""
    try:
        yield
    except InventoryError as error:
        raise InventoryError(
            replace(p, sheet=p.sheet or file_name, field="previous", row=None) for p in error.problems
        ) from None


def load_previous(name: str, shelf: FileFinder, options: ReadingOptions) -> Previous:
    """Load a previous plan from its JSON or its workbook, with whatever has been typed into the workbook.

    Only the other file of the same name is looked for, never a file that the plan names.
    """
    file = shelf.load(name)
    beside = name.removesuffix(PurePath(name).suffix) + (".json" if file.is_workbook else ".xlsx")
    with _blaming_file(file.name if file.is_workbook else PurePath(beside).name):
        workbook = file if file.is_workbook else shelf.load(beside) if shelf.has(beside) else None
        embedded = _embedded_plan(workbook) if workbook else None
        if workbook and embedded is None and not has_work_list(workbook):
            workbook = None
    if not file.is_workbook:
        text = file.content
    elif embedded is not None or workbook is None:
        text = embedded or b""
    elif shelf.has(beside):
        text = shelf.load(beside).content
    else:
        message = (
            f"The previous plan {quoted(file.name)} is from an earlier release, or has lost its hidden sheet "
            f"{quoted(STATE_SHEET)}. Put its {PurePath(beside).name} beside it."
        )
        raise refusal(message, field="previous")
    plan = read_plan(text, file)
    if workbook is None:
        return plan
    written = plan if file.is_workbook or embedded is None else read_plan(embedded, workbook)
    options = replace(
        options,
        date_order=options.date_order or plan.settings.date_order,
        decimal=options.decimal or plan.settings.decimal,
    )
    modern = written.has_records_sheet
    held = WrittenParts(
        tasks=any(asset.key[2] for asset in written.assets),
        dates=not written.first_release,
        meters=modern,
        records=len(written.records) if modern else 0,
        moves=written.notes is not None,
        exceptions=len(written.exceptions),
    )
    with _blaming_file(workbook.name):
        return with_typed(plan, written, read_entries(workbook, held, options))
