"""What was typed into a plan's workbook: in the Work list, and on the Records and Exceptions sheets.

Sheets may have been sorted, copied or renamed, and may have more rows or columns. What cannot be found is an error.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from planner.common.phrases import column_letter, listing, quoted
from planner.common.problems import InventoryError, Problem, raise_errors
from planner.history.fields import HISTORY_FIELDS
from planner.history.work_records import ASSUMED, DONE, METER_UNITS, READING, WorkRecord
from planner.inventory import exceptions
from planner.inventory.exceptions import ExceptionRow
from planner.sheets.cells import Cell, CellError, is_blank, shown
from planner.sheets.dates import date_order, parse_date
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.files.sheet import Sheet
from planner.sheets.layout import grid_of_sheet
from planner.sheets.numbers import Spelling
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import squash
from planner.sheets.units import MILE
from planner.sheets.values import Context, read_values

WORK_LIST, RECORDS = "Work list", "Records"
DONE_ON, METER, KIND, ESTIMATE = "Done on", "Meter", "Kind of record", "Estimated meter"
MOVE_TO = "Move to"
_TITLES = {
    "Date": (),
    MOVE_TO: ("move", "moved to", "new date", "reschedule", "reschedule to"),
    "ID": ("asset", "asset id", "vehicle", "equipment", "fleet no"),
    "Task": ("job", "activity"),
    "System": (),
    DONE_ON: ("done", "date done", "done date", "completed", "completed on", "date completed", "completion date"),
    METER: ("odometer", "mileage", "reading", "meter reading", "hour meter"),
    KIND: (),
    ESTIMATE: (),
}
"""The columns that are read, each with other titles under which it is found."""
_ONLY_WRITTEN = {squash(title) for title in (
    "Visit", "Name", "Package", "Labour (h)", "Flag", "Crew", "Due", "Latest",
)}  # fmt: skip
_OF_A_WORK_LIST = {"date", "visit", "labourh", "due", "doneon"}

_HEADER_ROWS = 20
_SKIP = re.compile(r"skip(?:ped)?\W*", re.IGNORECASE)


@dataclass(frozen=True)
class WrittenParts:
    """This says which sheets and columns a workbook had when planner wrote it."""

    tasks: bool
    dates: bool
    """It had a Done on column."""
    meters: bool
    """It had a Meter column and a Records sheet."""
    records: int
    moves: bool
    """It had a Move to column and an Exceptions sheet."""
    exceptions: int


@dataclass(frozen=True)
class Move:
    service: WorkRecord
    """The task, and the date that it was planned for."""
    to: date | None
    """None is a skip."""


@dataclass(frozen=True)
class Typed:
    """This is all that was typed into a workbook. Keys are spelt as the sheets do, with the calendar's system."""

    work: list[WorkRecord]
    records: list[WorkRecord] | None
    """None where the workbook has no Records sheet."""
    moves: list[Move]
    exceptions: list[ExceptionRow] | None


class _EntrySheet:
    """This reads one sheet of entries, whose columns it finds by their titles."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self.sheet, self.name = sheet, name
        rows = [[squash(shown(cell)) for cell in row] for row in sheet.rows[:_HEADER_ROWS]] or [[]]
        known = _ONLY_WRITTEN | set(map(squash, _TITLES))
        self.top = max(range(len(rows)), key=lambda place: len(known.intersection(rows[place])))
        self.titles = rows[self.top]
        self.places = {
            title: found[0]
            for title, others in _TITLES.items()
            if (found := [self.titles.index(key) for key in map(squash, (title, *others)) if key in self.titles])
        }

    @property
    def role(self) -> str | None:
        """Tell by its name, or else by its columns, whether it is a Work list or the Records."""
        for name in (WORK_LIST, RECORDS, exceptions.SHEET):
            if squash(self.sheet.name) == squash(name):
                return name
        if "ownbestperiodh" in self.titles:  # the Assets sheet, whatever columns of the user's it carries
            return None
        if any({"from", "what"} <= set(map(squash, map(shown, row))) for row in self.sheet.rows[:_HEADER_ROWS]):
            return exceptions.SHEET
        if KIND in self.places:
            return RECORDS
        is_list = len(_OF_A_WORK_LIST.intersection(self.titles)) > 2 or {"ID", DONE_ON} <= self.places.keys()
        return WORK_LIST if is_list and "services" not in self.titles else None

    def cells(self, place: int | None) -> list[Cell]:
        return [
            row[place] if place is not None and place < len(row) else None for row in self.sheet.rows[self.top + 1 :]
        ]

    def missing(self, written: WrittenParts) -> Iterator[Problem]:
        """Report each column that is gone, unless nothing can have been lost with it."""
        header = self.sheet.rows[self.top] if self.sheet.rows else []
        strange = [
            quoted(shown(header[place])) if place < len(header) and shown(header[place]) else column_letter(place)
            for place in range(max(map(len, self.sheet.rows), default=0))
            if place not in self.places.values() and not _ONLY_WRITTEN.intersection(self.titles[place : place + 1])
            if any(map(shown, self.cells(place)))
        ]
        needed = {
            "ID": True,
            DONE_ON: written.dates,
            "Task": written.tasks and bool(strange),
            KIND: self.role == RECORDS,
        }
        needed[METER] = written.meters and (bool(strange) or self.role == RECORDS)
        needed[MOVE_TO] = written.moves and bool(strange) and self.role == WORK_LIST
        needed["Date"] = any(map(shown, self.cells(self.places.get(MOVE_TO))))
        for title in (title for title, wanted in needed.items() if wanted and title not in self.places):
            hint = f" Is it {listing(strange, 4, 'or')}?" if strange else ""
            message = f"The column {quoted(title)} is gone.{hint} Write {title} above it again."
            yield Problem("error", message, self.name)

    def _fault(self, title: str, row: int, complaint: str | CellError) -> Problem:
        text = shown(self.cells(self.places[title])[row])
        kind, cures = (complaint.kind, complaint.cures) if isinstance(complaint, CellError) else (complaint, ())
        message = f"{title} {quoted(text)} {complaint}."
        return Problem("error", message, self.name, self._cell(title, row), kind=kind, cures=cures)

    def _cell(self, title: str, row: int) -> str:
        return f"{column_letter(self.places[title])}{self.sheet.numbers[self.top + 1 + row]}"

    def records(self, options: ReadingOptions, problems: list[Problem]) -> Iterator[WorkRecord]:
        """Read each row that has a date, and add an error for each that cannot be read."""
        column = {title: self.cells(self.places.get(title)) for title in _TITLES}
        if DONE_ON not in self.places:
            return
        # An estimate is written as text, so a number in its place is a reading that was typed over it.
        pairs = zip(column[METER], column[ESTIMATE], strict=True)
        column[METER] = [over if not shown(own) and isinstance(over, int | float) else own for own, over in pairs]
        order = options.date_order or date_order(column[DONE_ON])
        meters = read_values(column[METER], HISTORY_FIELDS["meter"], Context(spelling=Spelling(options.decimal)))
        problems += [self._fault(METER, row, error) for row, error in meters.faults.items()]
        measures, in_miles = meters.trait("measure"), meters.trait("miles")
        for row, cell in enumerate(column[DONE_ON]):
            meter = None if meters.data[row] != meters.data[row] else float(meters.data[row])
            if is_blank(shown(cell)):
                if meter is not None:
                    problems.append(self._fault(METER, row, f"has no date under {DONE_ON}. Add the date, or clear it"))
                continue
            try:
                day = parse_date(cell, order, self.sheet.epoch).date()
            except CellError as error:
                problems.append(self._fault(DONE_ON, row, error))
                continue
            system, code, task, kind = (shown(column[title][row]) for title in ("System", "ID", "Task", KIND))
            kind = (
                READING
                if re.search(r"\b(?:read|meter)", kind.lower())
                else ASSUMED
                if "assum" in kind.lower()
                else DONE
            )
            unit = "miles" if in_miles[row] else METER_UNITS.get(measures[row], "")
            meter = meter and round(meter / (MILE if in_miles[row] else 1), 6)
            yield WorkRecord((system, code, task), day, kind, meter, unit, self.name, self._cell(DONE_ON, row))

    def moves(self, options: ReadingOptions, problems: list[Problem]) -> Iterator[Move]:
        """Read each row that has a new date, or the word skip, under Move to."""
        column = {title: self.cells(self.places.get(title)) for title in _TITLES}
        order = options.date_order or date_order(column[MOVE_TO])
        for row, cell in ((row, cell) for row, cell in enumerate(column[MOVE_TO]) if not is_blank(shown(cell))):
            try:
                to = None if _SKIP.fullmatch(shown(cell)) else parse_date(cell, order, self.sheet.epoch).date()
            except CellError as error:
                complaint = CellError(f"{error}, or write skip", error.kind, *error.cures)
                problems.append(self._fault(MOVE_TO, row, complaint))
                continue
            try:
                planned = parse_date(column["Date"][row], order, self.sheet.epoch).date()
            except CellError:
                problems.append(self._fault("Date", row, "is not the date that was planned. Write that there again"))
                continue
            if not is_blank(shown(column[DONE_ON][row])):
                problems.append(self._fault(MOVE_TO, row, f"stands beside a date under {DONE_ON}. Clear one of them"))
            system, code, task = (shown(column[title][row]) for title in ("System", "ID", "Task"))
            yield Move(WorkRecord((system, code, task), planned, sheet=self.name, cell=self._cell(MOVE_TO, row)), to)

    def exceptions(self, options: ReadingOptions, problems: list[Problem]) -> list[ExceptionRow]:
        """Read the sheet as a table of exceptions, like the inventory's."""
        try:
            grid = grid_of_sheet(replace(self.sheet, name=self.name), exceptions.VOCABULARY.count)
        except InventoryError:  # it has no rows of data
            return []
        for title in exceptions.TITLES:
            if title.lower() not in exceptions.VOCABULARY.count(grid.headers):
                problems.append(
                    Problem("error", f"The column {quoted(title)} is gone. Write {title} above it again.", self.name)
                )
        rows, faults = exceptions.read_exceptions(grid, options)
        problems += faults
        return rows


def has_work_list(workbook: InputFile) -> bool:
    """Tell a plan's workbook from any other."""
    return any(listed.role == WORK_LIST for listed in _listings(workbook))


def _listings(workbook: InputFile) -> Iterator[_EntrySheet]:
    for tab in open_tabs(workbook, None, lambda row: set()):
        if _EntrySheet(read_sheet(tab, top_only=True), "").role:
            yield _EntrySheet(read_sheet(tab), f"{workbook.name}, {tab.name}")


def read_entries(workbook: InputFile, written: WrittenParts, options: ReadingOptions) -> Typed:
    """Read a plan's workbook, and raise an error if anything in it would be lost."""
    listings = list(_listings(workbook))
    work, records, said = (
        [listed for listed in listings if listed.role == role] for role in (WORK_LIST, RECORDS, exceptions.SHEET)
    )
    problems = [problem for listed in (*work, *records) for problem in listed.missing(written)]
    for name, found, needed in (
        (WORK_LIST, work, 1),
        (RECORDS, records, written.records),
        (exceptions.SHEET, said, written.exceptions),
    ):
        if needed and not found:
            message = (
                f"The sheet {quoted(name)} is gone. If it was renamed, give it that name again. If it was deleted, "
                "continue from the plan's schedule.json, in a folder without this workbook."
            )
            problems.append(Problem("error", message, workbook.name))
    raise_errors(problems)
    typed = Typed(
        work=[record for listed in work for record in listed.records(options, problems)],
        records=[record for listed in records for record in listed.records(options, problems)] if records else None,
        moves=[move for listed in work for move in listed.moves(options, problems)],
        exceptions=[row for listed in said for row in listed.exceptions(options, problems)] if said else None,
    )
    raise_errors(problems)
    return typed
