"""The steps of a plan: file → inventory → optima → periods → calendar → audit. Each yields a frozen record."""

import os
from dataclasses import dataclass, replace

import pandas as pd

from planner.audit.plan import Audit
from planner.calendar.build.bases import with_divided_bases
from planner.calendar.build.layout import first_layout
from planner.calendar.record import Calendar
from planner.calendar.solver.solve import improve_calendar
from planner.common.problems import Problem
from planner.inventory.loading import Inventory, inventory_of, read_rows
from planner.periods.choice import Periods, choose_periods
from planner.periods.optima import Optima, find_optima
from planner.replan.former_names import reconcile
from planner.replan.matching import PreviousMatch, match_previous
from planner.replan.redating import FreshStart, plan_again
from planner.replan.request import Request, request_of
from planner.result import Plan
from planner.settings import Settings
from planner.sheets.findings import PASSED_OVER, Depth
from planner.sheets.source import Source, as_source


@dataclass(frozen=True)
class LoadedInputs:
    """This is an inventory that has been read, with its match to the previous plan if there is one."""

    inventory: Inventory
    matched: PreviousMatch | None


def load_inputs(source: Source, request: Request, for_audit: bool = False) -> LoadedInputs:
    """Read a run's files. It raises only if there is no table to show; all other problems are the inventory's.

    A sheet that plans as it stands is never refused for the further jobs in its rows, or for the sheets it refers to.
    """
    inputs = _load(source, request, for_audit, Depth.JOBS)
    if not inputs.inventory.table.findings.reshaped or not (error := _first_error(inputs, request.settings)):
        return inputs
    if _first_error(whole := _load(source, request, for_audit, Depth.NAMES), request.settings):
        return inputs
    message = f"Further jobs in the rows, or on linked sheets, were left out because of this: {error.message}"
    whole.inventory.table.problems.append(replace(error, severity="warning", message=message, kind=PASSED_OVER))
    return whole


def _first_error(inputs: LoadedInputs, settings: Settings) -> Problem | None:
    """Return the first error that would stop the plan."""
    errors = (problem for problem in inputs.inventory.problems if problem.severity == "error")
    return next((error for error in errors if not (settings.skip_invalid and error.row)), None)


def _load(source: Source, request: Request, for_audit: bool, depth: Depth) -> LoadedInputs:
    rows, matched = read_rows(source, request.settings, request.shelf, depth), None
    if request.previous:
        rows, previous = reconcile(rows, request.previous, request.shelf)
        rows.files["previous"] = previous.file
        rows.exceptions.extend(previous.exceptions)
        matched = match_previous(rows.table, rows.who, rows.facts, previous, request.settings)
    return LoadedInputs(inventory_of(rows, matched.work if matched else [], for_audit), matched)


def _make_calendar(
    optima: Optima, periods: Periods, matched: PreviousMatch | None
) -> tuple[Periods, Calendar, FreshStart | None]:
    if matched:
        return plan_again(optima, periods, matched)
    periods, first = first_layout(optima, periods)
    return periods, improve_calendar(first), None


def run(inputs: LoadedInputs) -> Audit:
    """Plan an inventory that has been read."""
    optima, matched = find_optima(inputs.inventory), inputs.matched
    fresh = with_divided_bases(optima, choose_periods(optima))

    def calendar_with(settings: Settings) -> Calendar:
        changed = replace(optima, inventory=replace(optima.inventory, settings=settings))
        return _make_calendar(changed, fresh, matched)[1]

    return Audit(optima, *_make_calendar(optima, fresh, matched), matched, calendar_with)


def plan(inventory: str | os.PathLike[str] | pd.DataFrame, /, **settings: object) -> Plan:
    """Plan an inventory, given as the path of a spreadsheet or as a DataFrame.

    The settings are the options of ``planner plan``, with underscores for hyphens: ``mu=0.995``, ``base="14d"``,
    ``column={"MTFB": "mtbf"}``, ``set={"check_time": "4h"}``. Bad input or a bad setting raises ``InventoryError``.
    """
    request = request_of(settings)
    # A shallow copy keeps later edits of the caller's table out of the plan's record.
    source = inventory.copy(deep=False) if isinstance(inventory, pd.DataFrame) else as_source(inventory)
    return Plan(run(load_inputs(source, request)))
