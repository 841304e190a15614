"""Reads the Exceptions sheet, in which a foreman notes an absence, a shutdown or a job to move on certain days."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from planner.common.arrays import Ints, Mask
from planner.common.phrases import day_name, quoted
from planner.common.problems import Problem, Severity
from planner.inventory.identity import Identity
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import Grid
from planner.sheets.reader import table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import CHOICE, DATE, DURATION, TEXT, Field
from planner.sheets.spellings import keys_of, name_key
from planner.sheets.table import Table

SHEET = "Exceptions"
TITLES = ("From", "To", "What", "Who", "Task", "Value")
UNMATCHED = "unmatched exception"
AWAY, SHUTDOWN, CREW_HOURS, BAYS, MOVE, SKIP = KINDS = "away", "shutdown", "crew hours", "bays", "move", "skip"
_LONG_AGO = 180  # days; a move to such a date has the wrong year, and was not just done early
_SPELLINGS = (
    "absent, absence, off the road, off road, vor, unavailable, out of service, on hire, laid up, closed",
    "shut down, outage, turnaround, stop, line stop",
    "hours, labour hours, labor hours, crew",
    "bay",
    "moved, move to, reschedule, postpone, defer",
    "skipped",
)
# fmt: off
FIELDS = {field.name: field for field in (
    Field("from", DATE, "The first day, or the date of the service to move or skip.", loose="start, start date, date"),
    Field("to", DATE, "The last day, or the new date. Blank is the first day.", loose="until, end, end date"),
    Field("what", CHOICE, "What happens.", choices=dict(zip(KINDS, _SPELLINGS, strict=True)), loose="kind, type"),
    Field("who", TEXT, "An asset, a system or a crew. Blank is all.", loose="id, asset, vehicle, system, crew"),
    Field("task", TEXT, "One of its tasks. Blank is all, or for a move or a skip, all of that visit.", loose="job"),
    Field("value", DURATION, "The crew's hours on each of these days, or the number of bays.", loose="hours"),
)}
# fmt: on
VOCABULARY = Vocabulary(FIELDS)


@dataclass(frozen=True, order=True)
class ExceptionRow:
    """This is one row of the Exceptions sheet. For a move, ``first`` is the old date and ``last`` the new one."""

    first: date
    last: date
    what: str
    who: str = ""
    task: str = ""
    value: float = 0.0
    sheet: str | None = field(default=None, compare=False)
    cell: str | None = field(default=None, compare=False)

    def is_past(self, start: date) -> bool:
        return max(self.first, self.last) < start

    def problem(self, severity: Severity, message: str, kind: str) -> Problem:
        """Return a problem that points to this row."""
        return Problem(severity, message, self.sheet, self.cell, "exceptions", None, kind, entry=-1)


def _check(table: Table, is_kind: dict[str, Mask]) -> None:
    """Report the cells that a row's kind of exception lacks, or cannot have."""

    def blank(rows: Mask, name: str, cure: str) -> None:
        for position in np.flatnonzero(rows & ~table.given(name)).tolist():
            table.problems.append(table.problem(position, name, "blank", f"{name.title()} is blank. {cure}."))

    everyone = np.ones(len(table), dtype=bool)
    blank(everyone, "from", "Write a date")
    blank(everyone, "what", f"Write one of {', '.join(KINDS)}")
    blank(is_kind[MOVE], "to", "Write the new date")
    blank(is_kind[MOVE] | is_kind[SKIP], "who", "Name the asset")
    blank(is_kind[CREW_HOURS] | is_kind[BAYS], "value", "Write how many there are on those days")
    table.report(
        (table["to"] < table["from"]) & ~is_kind[MOVE], "to", "backwards", "is before From. Correct one of them"
    )
    complaint = "has no effect, as a skip drops one service. To drop all of those days, write away under What"
    table.report(is_kind[SKIP] & (table["to"] > table["from"]), "to", "long skip", complaint, "warning")
    table.report(
        is_kind[BAYS] & table.given("who"), "who", "bays", "has no bays of its own, as all share them. Clear it"
    )
    complaint = "is not a whole number of bays. Correct it"
    table.report(is_kind[BAYS] & (table["value"] % 1 > 0), "value", "bays", complaint)


def read_exceptions(grid: Grid, options: ReadingOptions) -> tuple[list[ExceptionRow], list[Problem]]:
    """Return the sheet's valid rows, and its problems. No error can be skipped, as that would drop what was typed."""
    table = table_of(grid, VOCABULARY, ReadingOptions(decimal=options.decimal, date_order=options.date_order))
    _check(table, {kind: table["what"] == number for number, kind in enumerate(KINDS)})
    first, to = (table[name].astype("datetime64[D]").tolist() for name in ("from", "to"))
    rows = [
        ExceptionRow(
            first[row],
            to[row] or first[row],
            KINDS[int(table["what"][row])],
            table["who"][row],
            table["task"][row],
            float(np.nan_to_num(table["value"][row])),
            grid.sheet,
            table.cell("who", row) or table.cell("from", row),
        )
        for row in np.flatnonzero(~table.invalid()).tolist()
    ]
    problems = [
        replace(
            problem,
            cell=problem.cell or (f"row {problem.row}" if problem.row else None),
            field="exceptions",
            row=None,
            entry=-1,
        )
        for problem in table.problems
    ]
    return rows, problems


@dataclass(frozen=True)
class MatchedException:
    """This is an exception with the rows of the inventory that it names."""

    said: ExceptionRow
    rows: Ints
    crew: str
    """This is the crew that it names, or ''."""


class _Names:
    """This finds the rows that a name stands for: an asset first, then a system, a crew or a type."""

    def __init__(self, table: Table, who: Identity) -> None:
        self.crews, self.tasks, self.crew_names = keys_of(table["crew"]), keys_of(who.task), table["crew"]
        columns = who.id, who.parent + " / " + who.id, who.name, who.parent, who.system
        self.columns = [*map(keys_of, columns), self.crews, keys_of(table["type"])]

    def match(self, said: ExceptionRow) -> MatchedException:
        key, rows, crew = name_key(said.who), np.full(len(self.tasks), not said.who), ""
        for column in [self.crews] if said.what == CREW_HOURS else self.columns:
            if said.who and (rows := column == key).any():
                crew = self.crew_names[rows.argmax()] if column is self.crews else ""
                break
        return MatchedException(
            said, np.flatnonzero(rows & ((self.tasks == name_key(said.task)) | (not said.task))), crew
        )


def match_exceptions(
    exceptions: list[ExceptionRow], table: Table, who: Identity, start: date
) -> list[MatchedException]:
    """Match each exception to its rows. One that is still to come and names nothing gets a warning."""
    if not exceptions:
        return []
    names = _Names(table, who)
    found = [names.match(said) for said in dict.fromkeys(exceptions)]
    for said in (one.said for one in found if not len(one.rows) and not one.said.is_past(start)):
        wanted = "crew" if said.what == CREW_HOURS else "task of that asset" if said.task else "asset, system or crew"
        message = (
            f"The exception {quoted(said.what)} from {day_name(said.first)} was not used, as "
            f"{quoted(f'{said.who} {said.task}')} names no {wanted}. Check its spelling."
        )
        table.problems.append(said.problem("warning", message, UNMATCHED))
    for said in (one.said for one in found if one.said.what == MOVE and one.said.first >= start):
        if (start - said.last).days > _LONG_AGO:
            job = quoted(f"{said.who} {said.task}")
            message = f"The move of {job} goes to {day_name(said.last)}, which is long past."
            table.problems.append(said.problem("warning", f"{message} Correct the year.", UNMATCHED))
    return [one for one in found if len(one.rows)]
