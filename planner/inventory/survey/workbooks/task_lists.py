"""Chooses the sheets of a workbook that are to be planned as one table."""

from collections.abc import Sequence

from planner.common.phrases import count, listing, quoted
from planner.common.problems import Cure, Problem
from planner.common.proposal import PROPOSAL
from planner.inventory.survey.kinds import TableKind, classify_table
from planner.inventory.survey.workbooks.candidates import Candidate
from planner.inventory.survey.workbooks.logs import logs_among
from planner.sheets.header_rows import month_in
from planner.sheets.rows import is_period
from planner.sheets.stacking import are_alike, stack_sheets

_FAR_SMALLER = 10  # times fewer rows make a sheet no rival of another
_FEWEST_MONTHLY_SHEETS = 3  # a quarter; two could be an old and a new version of one list


def months_of_a_schedule(found: Sequence[Candidate]) -> list[Candidate]:
    """Return the sheets of a schedule that has one for each month, or none."""
    months = [each for each in found if month_in(each.tab.name) and not each.tab.hidden]
    months = [each for each in months if are_alike(each.top.as_tasks.grid, months[0].top.as_tasks.grid)]
    others = [each for each in found if each not in months]
    if len(months) < _FEWEST_MONTHLY_SHEETS or any(each.kind in (TableKind.TASKS, TableKind.GRID) for each in others):
        return []
    whole = classify_table(stack_sheets([each.top.as_tasks.grid for each in months]), months[0].options)
    dated = whole.as_tasks.has("next_due") or "date" in whole.as_tasks.findings.beside
    return months if whole.kind is TableKind.SCHEDULE or (whole.kind is TableKind.TASKS and dated) else []


def _task_lists(found: Sequence[Candidate]) -> list[Candidate]:
    """Return the sheets that give periods, but for those of assets that are gone and those made from another."""
    lists = [each for each in found if each.kind.gives_periods]
    lists = [each for each in lists if not each.tab.hidden] or lists
    lists = [each for each in lists if not each.is_a_by_product] or lists
    sure = [each for each in lists if not each.top.as_tasks.findings.guesses]
    lists = [each for each in lists if each in sure or any(map(each.is_like, sure))] or lists
    # A grid or a schedule beside a task list is made from it.
    first = min((each.kind for each in lists), key=list(TableKind).index, default=None)
    lists = [each for each in lists if each.kind is first and not (first is TableKind.SCHEDULE and logs_among(found))]
    by_period = [each for each in found if is_period(each.tab.name) and not each.kind.is_history]
    return lists or by_period * (len(by_period) > 1)


def _likeliest_first(lists: Sequence[Candidate]) -> list[Candidate]:
    """Sort sheets by their size, then by how much they say. Among those that name a year, the newest leads."""
    by_size = sorted(lists, key=lambda each: (len(each.grid.rows), len(each.grid.headers)))[::-1]
    by_year = iter(sorted((each for each in by_size if each.year), key=lambda each: -(each.year or 0)))
    return [next(by_year) if each.year else each for each in by_size]


def task_lists_among(found: Sequence[Candidate]) -> tuple[list[Candidate], list[Problem]]:
    """Return the sheets to plan as one table. Where others could as well be meant, the fullest is only proposed."""
    if len(lists := _task_lists(found)) < 2:
        return lists, []
    originals: list[Candidate] = []
    versions: list[Candidate] = []
    for each in _likeliest_first(lists):
        if not (copied := [other for other in originals if each.copies(other)]):
            originals.append(each)
        elif copied[0].copies(each) or each.year:
            versions.append(each)
    groups = ([other for other in originals if other.is_like(each)] for each in originals)
    chosen = max(groups, key=lambda group: sum(len(each.grid.rows) for each in group))
    size = sum(len(each.grid.rows) for each in chosen)
    rivals = [
        each for each in (*versions, *originals) if each not in chosen and len(each.grid.rows) * _FAR_SMALLER > size
    ]
    if len(chosen) > 1 or not rivals:
        return [each for each in lists if each in chosen], []
    name, others = chosen[0].tab.name, listing([quoted(each.tab.name) for each in rivals])
    best = "newest" if versions and chosen[0].year else "fullest"
    message = (
        f"Several sheets could be the one to plan. {quoted(name)} looks like the {best} {chosen[0].kind}, "
        f"with {count(size, 'row')}. This would leave out {others}."
    )
    return chosen, [Problem("error", message, field="sheet", kind=PROPOSAL, cures=(Cure("sheet", name),))]
