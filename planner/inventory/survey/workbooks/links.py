"""Joins a task list to the sheets that it refers to by their keys, as the tables of a database do.

Three layouts are known: tasks that name an asset of a register; tasks for a type of asset, beside a register with
each asset's type; and a list of jobs, beside a sheet that says which asset gets which.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from planner.common.phrases import quoted
from planner.common.problems import Problem
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.survey import survey_tasks
from planner.inventory.survey.kinds import TableKind, has_failures
from planner.inventory.survey.workbooks.candidates import Candidate
from planner.inventory.timing import is_retired
from planner.sheets.findings import BY_CONTENT
from planner.sheets.languages import words_of
from planner.sheets.layout import Grid
from planner.sheets.lookups import keys_in, look_up, rows_at
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit, task_merit
from planner.sheets.profiles import MOST, Profile
from planner.sheets.schema import squash
from planner.sheets.survey import Survey, best_column
from planner.sheets.values import Context, read_values

_STEM = 4  # letters, by which 'machine_id' is seen to refer to the sheet 'Machines'
_TITLES = {"id": "Asset ID", "name": "Asset name", "type": "Asset type", "asset_status": "Asset status"}
_KEY = "Key of the row"
"""Under this header a reference passes for neither an asset nor a job."""
_OF_ITS_USE = ("meter", "meter_date", "usage_per_day", "duty")


@dataclass(frozen=True)
class _Link:
    """A link says that a column of one sheet holds the values of a column of the ``target``."""

    reference: Profile
    target: Candidate
    key: Profile


def _columns(sheet: Candidate) -> list[Profile]:
    """Return the columns that could be keys. There are none where the whole sheet is cut otherwise than its top."""
    survey = sheet.top.as_tasks
    profiles = (survey.profiles[index] for index in range(len(survey.grid.headers)))
    same = survey.grid.headers == sheet.grid.headers
    return [p for p in profiles if same and p.filled_share > MOST and not (p.holds_dates or p.holds_flags)]


def _headers_agree(reference: Profile, target: Candidate, key: Profile) -> bool:
    """Tell whether the headers speak of one thing. Without that, any two columns of small numbers would match."""
    if key.topics != {"code"} or len(words_of(key.header)) > 1:
        return squash(reference.header) == squash(key.header)
    stems = {word[:_STEM] for word in words_of(target.tab.name)}
    of_its_sheet = any(word[:_STEM] in stems for word in words_of(reference.header))
    return reference.speaks_of("code") and (
        of_its_sheet or (reference.speaks_of("asset") and target.kind is TableKind.REGISTER)
    )


def _links(sheet: Candidate, target: Candidate) -> Iterator[_Link]:
    for reference in _columns(sheet):
        for key in _columns(target):
            if _headers_agree(reference, target, key) or (reference.holds_text and key.holds_text):
                own = set(keys_in(sheet.grid, reference.index)) - {""}
                if len(own & set(keys_in(target.grid, key.index))) >= MOST * len(own):
                    yield _Link(reference, target, key)


def _is_unique(link: _Link) -> bool:
    keys = [key for key in keys_in(link.target.grid, link.key.index) if key]
    return len(set(keys)) == len(keys)


def _names_assets(sheet: Candidate, column: Profile) -> bool:
    return any(sheet.top.as_tasks.column(field) is column for field in ("id", "name"))


def _link_to_asset(sheet: Candidate, registers: Sequence[Candidate]) -> _Link | None:
    """Find the register that lists the assets of a sheet's rows."""
    links = (link for register in registers if register is not sheet for link in _links(sheet, register))
    of_assets = (link for link in links if _names_assets(sheet, link.reference) and not link.key.speaks_of("type"))
    return next(filter(_is_unique, of_assets), None)


def _link_to_type(tasks: Candidate, registers: Sequence[Candidate]) -> _Link | None:
    """Find the register whose types the tasks are for. Tasks with dates or assets of their own are for no type."""
    survey = tasks.top.as_tasks
    if survey.has("last_service", "next_due", "last_service_meter"):
        return None
    assets = [p for p in map(survey.column, ("id", "name")) if p and asset_merit(p) >= PLAIN_ASSET]
    for link in (link for register in registers for link in _links(tasks, register)):
        typed = link.key.speaks_of("type") or squash(link.key.header).startswith("model")
        if typed and all(asset is link.reference for asset in assets):
            return link
    return None


def _link_to_jobs(tasks: Candidate, others: Sequence[Candidate]) -> tuple[Candidate, _Link] | None:
    """Find the sheet that says which asset gets which job, where the list of jobs names no assets."""
    if any(asset_merit(profile) >= PLAIN_ASSET for profile in _columns(tasks)):
        return None
    for sheet in sorted(others, key=lambda each: each.kind.is_history):
        if any(asset_merit(profile) >= PLAIN_ASSET for profile in _columns(sheet)) and not has_failures(sheet.as_log):
            links = (link for link in _links(sheet, tasks) if not link.reference.speaks_of("asset", "status"))
            if link := next(filter(_is_unique, links), None):
                return sheet, link
    return None


def _asset_titles(link: _Link, own: Survey, with_id: bool) -> dict[int, str]:
    """Return the register's columns that tell of an asset what the tasks do not, each with its new header."""
    register = link.target.top.as_tasks
    wanted = [field for field in _OF_ITS_USE if not own.has(field)]
    if (status := register.column("asset_status")) and status.share(is_retired):
        wanted += ["asset_status"]
    found = {field: column for field in wanted + ["id", "name"] * with_id if (column := register.column(field))}
    if not with_id and link.reference.holds_numbers and not own.has("name"):  # no crew knows an asset by a mere key
        names = (column for column in map(register.column, ("name", "id")) if column and column.holds_text)
        found |= {"name": name} if (name := next(names, None)) else {}
    return {c.index: _TITLES.get(field, c.header) for field, c in found.items() if c is not link.key}


def _label(sheet: Candidate) -> Profile | None:
    """Return the column that names the rows of a list of jobs or of codes."""
    return best_column(_columns(sheet), lambda p: p.holds_text and 0.1 + task_merit(p) + 2 * p.speaks_of("name"))


def _job_titles(link: _Link) -> dict[int, str]:
    """Return the columns of a list of jobs, with the one that names them under the header Task."""
    survey = link.target.top.as_tasks
    job = (_label(link.target) or link.key).index
    headers = {n: header for n, header in enumerate(survey.grid.headers) if n != link.key.index}
    names = {column.index for field in ("id", "name", "task") if (column := survey.column(field))}
    return {n: header for n, header in headers.items() if n not in names} | {job: "Task"}


def _joined(grid: Grid, link: _Link, titles: dict[int, str], new_header: str = "") -> Grid:
    """Look the columns up, and say so. ``new_header`` keeps the reference from passing for the asset or the job."""
    joined = look_up(grid, link.reference.index, link.target.grid, link.key.index, titles)
    joined.headers[link.reference.index] = new_header or link.reference.header
    message = f"The sheet {quoted(link.target.tab.name)} was joined to this one by {link.reference}."
    return replace(joined, problems=[*grid.problems, Problem("warning", message, grid.sheet, kind=BY_CONTENT)])


def with_linked_sheets(tasks: Candidate, found: Sequence[Candidate]) -> tuple[Grid, list[Candidate]]:
    """Return the task list with what other sheets say of its rows, and all the sheets that went into it."""
    others = [each for each in found if each is not tasks and not each.tab.hidden]
    if not others or tasks.kind is not TableKind.TASKS or tasks.top.as_tasks.has(*LIFE_FIELDS, "max_period"):
        return tasks.grid, [tasks]
    registers = [each for each in others if each.kind is TableKind.REGISTER]
    if link := _link_to_type(tasks, registers):
        grid = _joined(tasks.grid, link, _asset_titles(link, tasks.top.as_tasks, with_id=True), _TITLES["type"])
        for column in filter(None, map(tasks.top.as_tasks.column, ("id", "name"))):
            if column is not link.reference:  # they are the job's, now that the register names the assets
                is_the_job = column.holds_text and not column.speaks_of("code") and not tasks.top.as_tasks.has("task")
                grid.headers[column.index] = "Task" if is_the_job else f"{column.header} of the row"
        return grid, [tasks, link.target]
    if assigned := _link_to_jobs(tasks, others):
        jobs, (tasks, link) = tasks, assigned
        grid = _latest_services(tasks, link) if _is_a_record(tasks) else tasks.grid
        grid, used = _joined(grid, link, _job_titles(link), _KEY), [jobs, tasks]
    else:
        grid, used = with_labels(tasks, others)
    if link := _link_to_asset(tasks, registers):
        titles = _asset_titles(link, survey_tasks(grid, tasks.top.as_tasks.options), with_id=False)
        return (_joined(grid, link, titles), [*used, link.target]) if titles else (grid, used)
    return grid, used


def with_labels(sheet: Candidate, others: Sequence[Candidate]) -> tuple[Grid, list[Candidate]]:
    """Return a table with the words for its numbered jobs or kinds of work, and all the sheets that went into it."""
    grid, used, task = sheet.grid, [sheet], sheet.top.as_tasks.column("task")
    if task and not sheet.kind.is_history and not task.holds_codes:
        return grid, used
    for target in (each for each in others if not (each.kind.is_history or each.kind.gives_periods or each is sheet)):
        links = (link for link in _links(sheet, target) if link.key.speaks_of("code"))
        link = next((link for link in links if _is_of_the_work(link.reference, sheet)), None)
        if link and _is_unique(link) and (label := _label(target)):
            title = "Type of work" if sheet.kind.is_history else "Task"
            return _joined(grid, link, {label.index: title}, _KEY), [*used, target]
    return grid, used


def _is_of_the_work(reference: Profile, sheet: Candidate) -> bool:
    """Tell whether a reference is to a job or a kind of work. In a log, a bare 'Type ID' is the order's type."""
    typed = sheet.kind.is_history and reference.topics == {"type", "code"}
    return typed or (reference.speaks_of("task", "service") and not reference.speaks_of("asset", "person"))


def _is_a_record(sheet: Candidate) -> bool:
    """Tell whether a sheet lists the services that were done, and not those that are to be done."""
    return sheet.as_log.has("date") and not sheet.top.as_tasks.has("last_service", "next_due")


def _latest_services(record: Candidate, link: _Link) -> Grid:
    """Keep each job's latest service on each asset. Its date and its reading are then those of the last service."""
    grid, log = record.grid, record.as_log
    asset, dated = log.column("id"), log.column("date")
    if not (asset and dated):
        return grid
    context = Context(date_order=log.date_order or "dmy", epoch=grid.epoch)
    days = read_values(grid.columns[dated.index], FIELDS["last_service"], context).data
    rows = pd.DataFrame({"asset": keys_in(grid, asset.index), "job": keys_in(grid, link.reference.index), "day": days})
    latest = rows.sort_values("day", na_position="first").drop_duplicates(["asset", "job"], keep="last")
    grid = rows_at(grid, sorted(latest.index))
    grid.headers[dated.index] = "Last service"
    grid.headers[:] = [_KEY if squash(header) == "id" else header for header in grid.headers]
    if meter := record.top.as_tasks.column("meter") or record.top.as_tasks.column("last_service_meter"):
        grid.headers[meter.index] = f"Last {meter.header}"
    return grid
