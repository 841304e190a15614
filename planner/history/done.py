"""The dates that were typed under *Done on* in a plan's Work list."""

from dataclasses import dataclass
from datetime import date

from planner.common.phrases import column_letter, quoted
from planner.common.problems import Problem, raise_errors, refusal
from planner.sheets.cells import Cell, CellError, is_blank, shown
from planner.sheets.dates import date_order, parse_date
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.schema import squash

WORK_LIST, DONE_ON = "Work list", "Done on"

Key = tuple[str, str, str]
"""The sheet's own system, or '', the id and the task."""


@dataclass(frozen=True)
class Typed:
    system: str
    id: str
    task: str
    day: date
    sheet: str
    cell: str


def typed_dates(workbook: InputFile, order: str | None) -> list[Typed] | None:
    """None if it has no Work list. The list may have been sorted, and may have more rows or columns."""
    tabs = [tab for tab in open_tabs(workbook, None, lambda row: set()) if squash(tab.name) == squash(WORK_LIST)]
    if not tabs:
        return None
    sheet, name = read_sheet(tabs[0]), f"{workbook.name}, {WORK_LIST}"
    titles = [[squash(shown(cell)) for cell in row] for row in sheet.rows[:20]]
    top = next((place for place, row in enumerate(titles) if "id" in row), None)
    if top is None:
        raise refusal(
            "Its row of headers is gone. Restore ID, Task, System and Done on above their columns.", sheet=name
        )

    def column(title: str) -> list[Cell]:
        place = titles[top].index(squash(title)) if squash(title) in titles[top] else -1
        return [row[place] if 0 <= place < len(row) else None for row in sheet.rows[top + 1 :]]

    cells, found, problems = column(DONE_ON), [], []
    order = order or date_order(cells)
    for number, cell, *names in zip(
        sheet.numbers[top + 1 :], cells, *map(column, ("System", "ID", "Task")), strict=True
    ):
        if is_blank(shown(cell)):
            continue
        place, (system, code, task) = f"{column_letter(titles[top].index(squash(DONE_ON)))}{number}", map(shown, names)
        try:
            found.append(Typed(system, code, task, parse_date(cell, order, sheet.epoch).date(), name, place))
        except CellError as error:
            message = f"{DONE_ON} {quoted(shown(cell))} {error}."
            problems.append(Problem("error", message, name, place, kind=error.kind, cures=error.cures))
    raise_errors(problems)
    return found
