"""The steps of a plan: file → inventory → optima → periods → calendar → audit. Each yields a frozen record."""

import os

import pandas as pd

from planner.audit.plan import Audit
from planner.calendar.dating import lay_out
from planner.calendar.dividing import with_divided_bases
from planner.inventory.intake import Inventory, take_in
from planner.inventory.request import request_of
from planner.periods.choice import choose_periods
from planner.periods.keeping import kept
from planner.periods.optima import find_optima
from planner.result import Plan
from planner.sheets.source import as_source


def run(inventory: Inventory) -> Audit:
    optima = find_optima(inventory)
    periods, calendar = lay_out(optima, kept(optima, with_divided_bases(optima, choose_periods(optima))))
    return Audit(optima, periods, calendar)


def plan(inventory: str | os.PathLike[str] | pd.DataFrame, /, **settings: object) -> Plan:
    """Plan an inventory, given as the path of a spreadsheet or as a DataFrame.

    The settings are the options of ``planner plan``, with underscores for hyphens: ``mu=0.995``, ``base="14d"``,
    ``column={"MTFB": "mtbf"}``, ``set={"check_time": "4h"}``. Bad input or a bad setting raises ``InventoryError``.
    """
    request = request_of(settings)
    # A shallow copy keeps later edits of the caller's table out of the plan's record.
    source = inventory.copy(deep=False) if isinstance(inventory, pd.DataFrame) else as_source(inventory)
    return Plan(run(take_in(source, request)))
