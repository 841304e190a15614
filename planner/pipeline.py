"""The main job: file → inventory → reliability → schedule → audit. The report is written from the result."""

import os

import pandas as pd

from planner.audit import Audit
from planner.intake import Intake, as_source, take_in
from planner.problems import InventoryError
from planner.result import Plan
from planner.schedule.scheduler import Scheduler
from planner.schedule.working_days import WorkingDays
from planner.settings import Settings
from planner.study import study


def run(intake: Intake) -> Audit:
    solved = study(intake)
    days = WorkingDays.of(intake.settings, intake.holidays)
    scheduler = Scheduler(solved.fleet, solved.optimum, solved.who, intake.settings, days)
    try:
        schedule = scheduler.schedule()
    except InventoryError as error:
        raise InventoryError([*map(intake.located, error.problems), *intake.problems]) from None
    return Audit(solved, scheduler, schedule)


def plan(inventory: str | os.PathLike[str] | pd.DataFrame, /, **settings: object) -> Plan:
    """Plan an inventory, given as the path of a spreadsheet or as a DataFrame.

    The settings are the options of ``planner plan``, with underscores for hyphens: ``mu=0.995``, ``base="14d"``,
    ``column={"MTFB": "mtbf"}``, ``set={"check_time": "4h"}``. Bad input or a bad setting raises ``InventoryError``.
    """
    checked = Settings.of(**settings)
    # A shallow copy keeps later edits of the caller's table out of the plan's record.
    source = inventory.copy(deep=False) if isinstance(inventory, pd.DataFrame) else as_source(inventory)
    return Plan(run(take_in(source, checked)))
