"""Lists the previous plan's work for the page's week, and reads what the user says became of it.

The page sends its marks with every job, and they count as if they were typed into the previous plan's workbook.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from planner.common.phrases import day_name
from planner.common.problems import Problem, raise_errors, refusal
from planner.history.work_records import WorkRecord
from planner.inventory import exceptions
from planner.inventory.exceptions import ExceptionRow
from planner.replan.loading import with_typed
from planner.replan.matching import PreviousMatch
from planner.replan.previous import MOST_METER, Previous, one_of
from planner.replan.workbook_entries import Move, Typed

_DAYS_AHEAD = 14  # work that is listed beyond the start, so that it can be moved before it is missed
_MOST_JOBS = 1_500  # whose marks still fit into one request


def _name(code: str, task: str, day: date) -> str:
    return f"{code}{f' ({task})' * bool(task)}, {day_name(day)}"


def _row(said: ExceptionRow) -> dict[str, Any]:
    dates = {"from": str(said.first), "to": str(said.last)}
    return dates | {"what": said.what, "who": said.who, "task": said.task, "value": said.value}


def week_of(previous: Previous, start: date, matched: PreviousMatch | None) -> dict[str, Any]:
    """List the previous plan's work up to a little beyond the start, and its own exceptions."""
    through = np.full(len(previous.assets) + 1, -np.inf)
    if matched:
        through[matched.earlier] = matched.through
    until = str(start + timedelta(_DAYS_AHEAD))
    jobs = {
        (stamp[:10], *asset.key): bool(moment <= through[number])
        for number, asset in enumerate(previous.assets)
        if asset.stamps and asset.stamps[0] < until
        for stamp, moment in zip(asset.stamps, asset.dates, strict=True)
        if stamp < until
    }
    return {
        "start": str(start),
        "jobs": [
            {"date": day, "system": system, "id": code, "task": task, "recorded": recorded}
            for (day, system, code, task), recorded in sorted(jobs.items())[:_MOST_JOBS]
        ],
        "left_out": max(len(jobs) - _MOST_JOBS, 0),
        "exceptions": list(map(_row, previous.exceptions)),
        "names": sorted({name for asset in previous.assets for name in asset.key[:2] if name})[:_MOST_JOBS],
    }


class _Marks:
    """This reads the page's marks, and gathers what is wrong with them."""

    def __init__(self, start: date) -> None:
        self.start, self.problems = start, list[Problem]()
        self.work, self.moves = list[WorkRecord](), list[Move]()

    def _check(self, is_right: bool, place: str, message: str) -> None:
        if not is_right:
            self.problems.append(Problem("error", message, place, field="week"))

    def _day(self, text: str, place: str) -> date:
        try:
            return date.fromisoformat(text)
        except ValueError:
            self._check(False, place, "A date is missing or incomplete. Choose one.")
            return self.start

    def add_job(self, job: Mapping[str, Any]) -> None:
        """Take a job that is marked as done, moved or skipped."""
        key, planned = (str(job["system"]), str(job["id"]), str(job["task"])), date.fromisoformat(job["date"])
        service = WorkRecord(key, planned, sheet=(place := _name(*key[1:], planned)))
        if job["mark"] == "skipped":
            self.moves.append(Move(service, None))
        elif job["mark"] == "moved":
            day = self._day(job["on"], place)
            self._check(day >= self.start, place, "Its new date is past. Choose a later one, or mark it as done.")
            self.moves.append(Move(service, day))
        elif job["mark"] == "done":
            day, meter = self._day(job["on"], place), float(job["meter"]) if job["meter"] else None
            self._check(day <= self.start, place, "It is done after the plan's start. Correct the date, or move it.")
            self._check(0 <= (meter or 0) < MOST_METER, place, "No meter shows that reading. Correct it.")
            self.work.append(replace(service, day=day, meter=meter))

    def exception(self, row: Mapping[str, Any]) -> ExceptionRow:
        """Return a row as the Exceptions sheet would hold it."""
        what, who = one_of(exceptions.KINDS, row["what"]), str(row["who"]).strip()
        place = f"{what.capitalize()}, {who or 'all'}"
        first, last = self._day(row["from"], place), self._day(row["to"] or row["from"], place)
        self._check(first <= last or what == exceptions.MOVE, place, "It ends before it begins. Correct a date.")
        value = float(row["value"] or 0)
        if what in (exceptions.CREW_HOURS, exceptions.BAYS):
            is_amount = row["value"] != "" and 0 <= value < math.inf and not (what == exceptions.BAYS and value % 1)
            self._check(is_amount, place, f"Write how many {what} there are on those days.")
        self._check(what != exceptions.BAYS or not who, place, "All assets share the bays. Leave Who blank.")
        return ExceptionRow(first, last, what, who, str(row["task"]), value, sheet=place)


def with_marks(previous: Previous, week: Any, start: date) -> Previous:
    """Return the previous plan with the page's marks, and with its exceptions added and removed."""
    marks = _Marks(start)
    try:
        for job in week["jobs"]:
            marks.add_job(job)
        added, removed = ([marks.exception(row) for row in week[name]] for name in ("added", "removed"))
    except (LookupError, TypeError, ValueError, OverflowError):
        raise refusal("The marks of the week cannot be read. Load the page again.", field="week") from None
    raise_errors(marks.problems)
    kept = [said for said in previous.exceptions if said not in removed]
    return with_typed(previous, previous, Typed(marks.work, None, marks.moves, kept + added))
