"""Joins a task list to the sheets that it refers to.

Three layouts are known: tasks that name an asset of a register; tasks for a type of asset, beside a register with
each asset's type; and a list of jobs, beside a sheet that says which asset gets which.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Texts
from planner.common.phrases import listing, quoted
from planner.common.problems import Problem
from planner.history.statuses import is_done, is_order_status
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.survey import survey_tasks
from planner.inventory.survey.kinds import TableKind, has_failures
from planner.inventory.survey.workbooks.candidates import Candidate
from planner.inventory.survey.workbooks.links import (
    Link,
    label_of,
    link_to_asset,
    link_to_jobs,
    link_to_labels,
    link_to_type,
    rows_by_type,
)
from planner.inventory.timing import is_retired
from planner.sheets.cells import shown
from planner.sheets.findings import BY_CONTENT, PASSED_OVER
from planner.sheets.layout import Grid, cells_of
from planner.sheets.lookups import keys_in, look_up, matching_rows, retitled, rows_at
from planner.sheets.profiles import MOST, Profile
from planner.sheets.schema import squash
from planner.sheets.survey import Survey
from planner.sheets.values import Context, read_values

_TITLES = {"id": "Asset ID", "name": "Asset name", "type": "Asset type"}
_KEY = "Key of the row"
"""Under this header a reference passes for neither an asset nor a job."""
_OF_ITS_USE = ("meter", "meter_date", "usage_per_day", "duty", "asset_status")
_NAMED = 5  # rows, which keeps a warning to a line or two


def _with_warning(grid: Grid, message: str, kind: str = PASSED_OVER) -> Grid:
    return replace(grid, problems=[*grid.problems, Problem("warning", message, grid.sheet, kind=kind)])


def _pairs(grid: Grid, link: Link) -> pd.DataFrame:
    own = pd.Series(keys_in(grid, link.reference.index))
    return matching_rows(own, keys_in(link.target.grid, link.key.index))


def _joined(grid: Grid, link: Link, pairs: pd.DataFrame, titles: dict[int, str]) -> Grid:
    message = f"The sheet {quoted(link.target.tab.name)} was joined to this one by {link.reference}."
    return _with_warning(look_up(grid, link.target.grid, pairs, titles), message, BY_CONTENT)


def _fully_joined(grid: Grid, link: Link, pairs: pd.DataFrame, titles: dict[int, str]) -> Grid:
    """Join two sheets whose rows mean nothing apart, and name the rows of either that found no partner."""
    other, sheet = link.target.grid, quoted(link.target.tab.name)
    if lonely := pairs.query("other < 0")["own"].tolist():
        cells = [f"{link.reference.letter}{grid.rows[row]}" for row in lonely]
        grid = _with_warning(grid, f"Not planned, as nothing on {sheet} matches the cell: {listing(cells, _NAMED)}.")
    if unused := np.setdiff1d(np.arange(len(other.rows)), pairs["other"]).tolist():
        words = cells_of(other.columns[(label_of(link.target) or link.key).index])
        names = [f"{quoted(shown(words[row]))} (row {other.rows[row]})" for row in unused]
        grid = _with_warning(grid, f"Not planned, as nothing here refers to them on {sheet}: {listing(names, _NAMED)}.")
    return _joined(grid, link, pairs.query("other >= 0"), titles)


def _asset_titles(link: Link, own: Survey) -> dict[int, str]:
    """Return the register's columns that tell of an asset's use what the tasks do not, each with its header."""
    register = link.target.top.as_tasks
    found = {field: column for field in _OF_ITS_USE if (column := register.column(field))}
    status = found.pop("asset_status", None)
    titles = {column.index: column.header for field, column in found.items() if not own.has(field)}
    # A list in which most assets are gone is one of disposals, whose names may be in use again.
    if status and (status.holds_flags or 0 < status.share(is_retired) < MOST):
        titles[status.index] = status.header if status.holds_flags else "Asset status"
    return titles


def _with_assets_of_each_type(tasks: Candidate, link: Link) -> Grid:
    """Give each task a row for each asset of its type. The task list's own ids and names are then the job's."""
    own, register = tasks.top.as_tasks, link.target.top.as_tasks
    titles = {link.reference.index: _TITLES["type"]}
    for column in (column for column in map(own.column, ("id", "name")) if column and column is not link.reference):
        is_the_job = column.holds_text and not column.speaks_of("code") and not own.has("task")
        titles[column.index] = "Task" if is_the_job else _KEY
    names = {named.index: _TITLES[field] for field in ("id", "name") if (named := register.column(field))}
    grid = _fully_joined(
        retitled(tasks.grid, titles), link, rows_by_type(tasks, link), names | _asset_titles(link, own)
    )
    if dated := register.column("last_service") or register.column("next_due"):
        sheet = quoted(link.target.tab.name)
        return _with_warning(grid, f"{dated} on {sheet} was not used, as it does not say which of the jobs it dates.")
    return grid


def _with_jobs(sheet: Candidate, link: Link) -> Grid:
    """Give each row of a sheet that says which asset gets which job the columns of that job."""
    jobs = link.target.top.as_tasks
    names = {link.key.index, *(column.index for field in ("id", "name", "task") if (column := jobs.column(field)))}
    titles = {index: header for index, header in enumerate(jobs.grid.headers) if index not in names}
    titles[(label_of(link.target) or link.key).index] = "Task"
    keys = {index: _KEY for index, header in enumerate(sheet.grid.headers) if squash(header) == "id"}
    grid = retitled(sheet.grid, keys | {link.reference.index: _KEY})
    if _is_a_record(sheet):
        grid = retitled(_latest_services(sheet, grid, link.reference), _titles_of_last_service(sheet))
    return _fully_joined(grid, link, _pairs(grid, link), titles)


def _is_a_record(sheet: Candidate) -> bool:
    """Tell whether a sheet lists the services that were done, and not those that are to be done."""
    return (
        sheet.as_log.has("id") and sheet.as_log.has("date") and not sheet.top.as_tasks.has("last_service", "next_due")
    )


def _titles_of_last_service(record: Candidate) -> dict[int, str]:
    """Return the headers under which a record's date and reading are those of the last service."""
    own = record.top.as_tasks
    dated, meter = own.column("last_service") or record.as_log.column("date"), own.column("meter")
    return ({dated.index: "Last service"} if dated else {}) | ({meter.index: f"Last {meter.header}"} if meter else {})


def _job_keys(grid: Grid, asset: int, job: int) -> Texts:
    return np.asarray(keys_in(grid, asset) + "\n" + keys_in(grid, job))


def _latest_services(record: Candidate, grid: Grid, job: Profile) -> Grid:
    """Keep one row for each job on each asset: its latest that was done, or else any, without its date."""
    log, dated = record.as_log, next(iter(_titles_of_last_service(record)))
    context = Context(date_order=log.date_order or "dmy", epoch=grid.epoch)
    days = read_values(grid.columns[dated], FIELDS["last_service"], context).data
    done = np.ones(len(days), dtype=bool)
    if status := log.column("order_status"):
        texts = map(shown, cells_of(grid.columns[status.index]))
        done = np.array([is_done(text) or not is_order_status(text) for text in texts])
    asset = log.column("id") or job
    rows = pd.DataFrame({"job": _job_keys(grid, asset.index, job.index), "done": done, "day": days})
    latest = sorted(rows.sort_values(["done", "day"], na_position="first").drop_duplicates("job", keep="last").index)
    grid = rows_at(grid, latest)
    for index in _titles_of_last_service(record):
        cells = zip(cells_of(grid.columns[index]), done[latest], strict=True)
        grid.columns[index] = [cell if was_done else None for cell, was_done in cells]
    return grid


def _with_last_services(grid: Grid, own: Survey, others: Sequence[Candidate]) -> tuple[Grid, list[Candidate]]:
    """Date the jobs from a sheet that names each by its asset and by the key that the task list gives it."""
    asset = own.column("id")
    if not asset or own.has("last_service", "next_due"):
        return grid, []
    keys = {squash(profile.header): profile for profile in own.profiles if profile.topics >= {"task", "code"}}
    for record in others:
        log, headers = record.as_log, list(map(squash, record.grid.headers))
        dated = log.has("date") or record.top.as_tasks.has("last_service")
        theirs, shared = log.column("id"), [header for header in keys if header in headers]
        if theirs and dated and shared and not has_failures(log):
            job = log.profiles[headers.index(shared[0])]
            latest = _latest_services(record, record.grid, job)
            wanted = pd.Series(_job_keys(grid, asset.index, keys[shared[0]].index))
            pairs = matching_rows(wanted, _job_keys(latest, theirs.index, job.index))
            message = f"The last services were taken from the sheet {quoted(record.tab.name)}."
            grid = look_up(grid, latest, pairs, _titles_of_last_service(record))
            return _with_warning(grid, message, BY_CONTENT), [record]
    return grid, []


def with_labels(sheet: Candidate, others: Sequence[Candidate]) -> tuple[Grid, list[Candidate]]:
    """Return a table with the words for its numbered jobs or kinds of work, and all the sheets that went into it."""
    task = sheet.top.as_tasks.column("task")
    worded = task and not sheet.kind.is_history and not task.holds_codes
    if worded or not (link := link_to_labels(sheet, others)) or not (label := label_of(link.target)):
        return sheet.grid, [sheet]
    grid, title = (
        retitled(sheet.grid, {link.reference.index: _KEY}),
        "Type of work" if sheet.kind.is_history else "Task",
    )
    return _joined(grid, link, _pairs(grid, link), {label.index: title}), [sheet, link.target]


def _with_register(grid: Grid, own: Survey, link: Link) -> Grid:
    """Add what the register says of each row's asset, if there is anything to add."""
    titles, register = _asset_titles(link, own), link.target.top.as_tasks
    names = [column for column in map(register.column, ("name", "id")) if column and column.holds_text]
    if names and link.reference.holds_numbers and not own.has("name"):  # no crew knows an asset by a mere key
        titles[names[0].index] = _TITLES["name"]
    return _joined(grid, link, _pairs(grid, link), titles) if titles else grid


def with_linked_sheets(tasks: Candidate, found: Sequence[Candidate]) -> tuple[Grid, list[Candidate]]:
    """Return the task list with what other sheets say of its rows, and all the sheets that went into it."""
    others = [each for each in found if each is not tasks and not each.tab.hidden]
    if not others or tasks.kind is not TableKind.TASKS or tasks.top.as_tasks.has(*LIFE_FIELDS, "max_period"):
        return tasks.grid, [tasks]
    registers = [each for each in others if each.kind is TableKind.REGISTER and not each.is_a_by_product]
    options = tasks.top.as_tasks.options
    if link := link_to_type(tasks, registers):
        grid, used = _with_assets_of_each_type(tasks, link), [tasks, link.target]
    else:
        if assigned := link_to_jobs(tasks, others):
            grid, used = _with_jobs(*assigned), [assigned[0], tasks]
        else:
            grid, used = with_labels(tasks, others)
        if link := link_to_asset(used[0], registers):
            plain, grid = grid, _with_register(grid, survey_tasks(grid, options), link)
            used += [link.target] if grid is not plain else []
    if not (left := [each for each in others if each not in used]):
        return grid, used
    grid, records = _with_last_services(grid, survey_tasks(grid, options), left)
    return grid, used + records
