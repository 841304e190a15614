"""Runs ``planner check``, which shows how each column is read, whatever kind of file it is."""

from collections.abc import Mapping
from pathlib import Path

import click

from planner.audit.tables.inputs import model_groups
from planner.audit.warnings.doubts import assumed_units
from planner.audit.warnings.guesses import describe_guess
from planner.cli.proposing import COMMAND
from planner.cli.terminal import echo, show_problems, show_refusal, show_table, working
from planner.common.phrases import count
from planner.common.problems import Cure, InventoryError
from planner.history.fits import raise_history_errors
from planner.history.reading import History
from planner.inventory.join_tables import history_of
from planner.inventory.sources import is_history
from planner.periods.optima import find_optima
from planner.pipeline import load_inputs
from planner.replan.request import request_of
from planner.report.fit import counts_table
from planner.report.tables import models_table, readings_table
from planner.report.terminal_summary import COLUMNS
from planner.settings import ASSETS, options_of
from planner.sheets.files import InputFile
from planner.sheets.table import Table, readings_of


def _show(table: Table, what: str = "") -> None:
    if grid := table.grid if table.readings else None:
        rows = set(grid.rows.tolist())
        rows = rows if grid.of_sheets else set(map(grid.row_on_its_sheet, rows))
        echo([f"{grid.sheet}: {what}header in row {grid.header_row}, {count(len(rows), 'row')} of data."])
        show_table(readings_table(readings_of([table])), width=COLUMNS)


def _show_history(history: History) -> None:
    for table in history.tables:
        _show(table, "a log, " if table.values.keys() & {"date", "meter"} else "a table of lives, ")
    show_table(counts_table([*history.from_lives, *history.from_logs]))


def check_file(path: Path, given: Mapping[str, object], in_full: bool) -> None:
    """Show how an inventory or a history is read, with its problems, and say whether it is ready."""
    request, file = request_of(given), InputFile.load(path)
    settings, context = request.settings, click.get_current_context()
    context.meta[COMMAND] = "plan"
    if not (settings.tasks or settings.history) and is_history(file, settings.reading):
        of_a_plan = any(value for name, value in given.items() if name in options_of(ASSETS))
        context.meta[COMMAND] = "plan" if of_a_plan else "fit"
        with working():
            history = history_of(file, settings)
        _show_history(history)
        raise_history_errors(history, settings.skip_invalid)
        show_problems(history.problems, in_full)
        echo([f"This is a history. It is ready for planner fit, or for a plan with {Cure('history', str(path))}."])
        return
    with working():
        inventory = load_inputs(file, request).inventory
        try:
            solved = find_optima(inventory)
            inventory, problems = solved.inventory, solved.inventory.problems
        except InventoryError as error:
            solved, problems = None, list(error.problems)
    _show(inventory.table)
    for table in inventory.by_type:
        _show(table, "by type, ")
    if inventory.history:
        _show_history(inventory.history)
    show_table(models_table(model_groups(inventory)), width=COLUMNS)
    if solved is None:
        show_refusal(problems, context, in_full)
        raise SystemExit(2)
    notice = describe_guess(solved)
    show_problems([*problems, *assumed_units(solved), *([notice.problem] if notice else [])], in_full)
    echo([f"Ready to plan: {count(solved.fleet.size, 'task')}."])
