"""Looks through a workbook's sheets for its task list, its register and its logs, and names those that are left."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from planner.common.phrases import agreeing, count, listing, quoted
from planner.common.problems import Cure, InventoryError, Problem
from planner.common.proposal import PROPOSAL
from planner.history import recognising
from planner.history.survey import survey_log
from planner.inventory.fields import VOCABULARY
from planner.inventory.survey.kinds import ClassifiedTable, TableKind, classify_table, has_failures
from planner.inventory.timing import is_retired
from planner.sheets.cells import Cell, shown
from planner.sheets.files import read_sheet
from planner.sheets.files.sheet import Recogniser, Tab
from planner.sheets.findings import BY_CONTENT, PASSED_OVER
from planner.sheets.header_rows import FEWEST_MONTHS, month_in
from planner.sheets.languages import topics_of, word_list, words_of
from planner.sheets.layout import ANY_SHEET, Grid, cells_of, grid_of_sheet, recogniser
from planner.sheets.lookups import with_column
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit
from planner.sheets.reading import ReadingOptions
from planner.sheets.rows import is_period
from planner.sheets.schema import squash
from planner.sheets.spellings import name_key
from planner.sheets.stacking import are_alike, stack_sheets
from planner.sheets.survey import Survey
from planner.sheets.values import Context, read_values

_SHARED = 0.5  # of a log's assets make it a register's log; of its orders, a copy of another log
_LISTED = 20  # sheets that a warning names; the others are counted
_COPIED = 0.8  # of a sheet's jobs; a copy has often been edited a little
_KINDS_OF_LOG = {"failure", "preventive", "service", "order"}  # a sheet that is named for one of these is no asset
_KEY_FIELDS = ("id", "current_period", "last_service", "next_due")
_FAR_SMALLER = 10  # times fewer rows make a sheet no rival of another


def either_recogniser(options: ReadingOptions) -> Recogniser:
    """Return what gives the fields that a row names, of an inventory or of a history."""
    own, logged = (recogniser(each, options.column) for each in (VOCABULARY, recognising.VOCABULARY))

    def recognised(row: Iterable[Cell]) -> set[str]:
        return own(row) | logged(row)

    return recognised


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is a sheet that holds a table. It is judged by its top, and read whole only when that is needed."""

    tab: Tab
    top: ClassifiedTable
    options: ReadingOptions
    is_an_asset: bool = False
    """It is the log of one machine, which its name names."""

    @cached_property
    def grid(self) -> Grid:
        vocabulary = recognising.VOCABULARY if self.kind.is_history else VOCABULARY
        grid = grid_of_sheet(read_sheet(self.tab), recogniser(vocabulary, self.options.column))
        return _with_sheet_as_asset(grid) if self.is_an_asset else grid

    @property
    def kind(self) -> TableKind:
        return self.top.kind

    @cached_property
    def as_log(self) -> Survey:
        return self.top.as_log or survey_log(self.top.as_tasks.grid, self.top.as_tasks.options)

    def _texts(self, survey: Survey, field: str) -> list[str]:
        profile = survey.column(field)
        same = profile and self.grid.letters[profile.index : profile.index + 1] == [profile.letter]
        return list(map(shown, cells_of(self.grid.columns[profile.index]))) if profile and same else []

    @cached_property
    def assets(self) -> set[str]:
        """Return the ids and names of its assets."""
        survey = self.as_log if self.kind.is_history else self.top.as_tasks
        return set(map(name_key, {*self._texts(survey, "id"), *self._texts(survey, "name")})) - {""}

    @property
    def ids(self) -> set[str]:
        return set(self._texts(self.top.as_tasks, "id")) - {""}

    @cached_property
    def orders(self) -> set[tuple[str, object]]:
        """Return the asset and the day of each order of a log."""
        dates = self._texts(self.as_log, "date") or self._texts(self.as_log, "failed_on")
        context = Context(date_order=self.as_log.date_order or "dmy", epoch=self.grid.epoch)
        days = read_values(dates, recognising.VOCABULARY.fields["date"], context).data.astype("datetime64[D]").tolist()
        return {(asset, day) for asset, day in zip(self._texts(self.as_log, "id"), days, strict=False) if day}

    @cached_property
    def jobs(self) -> set[tuple[str, ...]]:
        """Return the words of each row of a task list."""
        columns = (self._texts(self.top.as_tasks, field) for field in ("id", "name", "task"))
        return set(zip(*filter(None, columns), strict=True))

    @property
    def is_named_by_time(self) -> bool:
        """Tell whether its name is a period, a month or a year, and so no asset's."""
        name = self.tab.name
        return is_period(name) or bool(month_in(name) or re.search(r"(?<!\d)20\d\d(?!\d)|\(\d\)$", name))

    @property
    def is_of_the_past(self) -> bool:
        """Tell whether its name speaks of assets that are gone, or of jobs that are done with."""
        words = words_of(self.tab.name)
        gone = any(is_retired(word) or is_retired(word.removesuffix("s")) for word in words)
        return gone or not word_list("words", "archive").isdisjoint(words)

    def copies(self, other: "Candidate") -> bool:
        """Tell whether its jobs are all on another sheet. Sister machines with a sheet each are no copies."""
        named = (self.top.as_tasks.column(field) for field in ("id", "name"))
        of_assets = any(profile and profile.speaks_of("asset") for profile in named)
        if re.search(r"20\d\d", self.tab.name) and len(self.ids & other.ids) >= _COPIED * len(self.ids) > 0:
            return True  # another year's list of the same assets, however its jobs are worded
        return (of_assets or self.is_named_by_time) and len(self.jobs & other.jobs) >= _COPIED * len(self.jobs)

    def is_like(self, other: "Candidate") -> bool:
        """Tell whether two task lists can be one: their headers are much the same, or all that the plan rests on."""

        def key_headers(sheet: Candidate) -> dict[str, str]:
            columns = {field: sheet.top.as_tasks.column(field) for field in _KEY_FIELDS}
            return {field: squash(column.header) for field, column in columns.items() if column}

        own = key_headers(self)
        same = len(own) > 2 and "id" in own and own == key_headers(other)
        return are_alike(self.grid, other.grid) or (same and self.ids.isdisjoint(other.ids))

    def shares_assets_with(self, other: "Candidate") -> bool:
        return len(self.assets & other.assets) >= _SHARED * len(self.assets) > 0


def find_candidates(tabs: Sequence[Tab], options: ReadingOptions, file: str) -> list[Candidate]:
    """Survey the top of each sheet that holds a table."""
    found = []
    for tab in tabs:
        with suppress(InventoryError):  # it has no rows of data
            top = grid_of_sheet(read_sheet(tab, top_only=True), either_recogniser(options))
            found.append(Candidate(tab, classify_table(top, options, file), options))
    nameless = [each for each in found if _is_nameless_log(each)]
    for each in nameless:
        top = each.top.as_tasks.grid
        if sum(are_alike(top, other.top.as_tasks.grid) for other in nameless) > 1:
            named = classify_table(_with_sheet_as_asset(top), options, file)
            found[found.index(each)] = Candidate(each.tab, replace(named, kind=TableKind.LOG), options, True)
    return found


def _is_nameless_log(sheet: Candidate) -> bool:
    """Tell whether a sheet has dated work, and neither a column for the asset nor a name that could be none."""
    if sheet.kind.gives_periods or sheet.kind is TableKind.LIVES or sheet.is_named_by_time:
        return False
    log = sheet.as_log
    columns = (log.profiles[index] for index in range(len(log.grid.headers)))
    named = log.is_chosen("id") or any(asset_merit(column) >= PLAIN_ASSET for column in columns)
    coded = (asset := log.column("id")) and (asset.holds_codes or asset.speaks_of("code")) and asset.variety < 1
    return log.has("date", "failed_on") and not (named or coded or topics_of(sheet.tab.name) & _KINDS_OF_LOG)


def _with_sheet_as_asset(grid: Grid) -> Grid:
    message = "No column names the asset, so the name of each sheet was taken as that."
    grid = with_column(grid, "Asset ID", grid.sheet or "")
    return replace(grid, problems=[*grid.problems, Problem("warning", message, kind=BY_CONTENT)])


def months_of_a_schedule(found: Sequence[Candidate]) -> list[Candidate]:
    """Return the sheets of a schedule that has one for each month, or none."""
    months = [each for each in found if month_in(each.tab.name) and not each.tab.hidden]
    months = [each for each in months if are_alike(each.top.as_tasks.grid, months[0].top.as_tasks.grid)]
    others = [each for each in found if each not in months]
    if len(months) < FEWEST_MONTHS or any(each.kind in (TableKind.TASKS, TableKind.GRID) for each in others):
        return []
    whole = classify_table(stack_sheets([each.top.as_tasks.grid for each in months]), months[0].options)
    dated = whole.as_tasks.has("next_due") or "date" in whole.as_tasks.findings.beside
    return months if whole.kind is TableKind.SCHEDULE or (whole.kind is TableKind.TASKS and dated) else []


def _is_complete(log: Candidate) -> bool:
    survey = log.as_log
    return (
        survey.has("id")
        and survey.has("date", "failed_on")
        and (survey.has("event", "failed_on") or bool(survey.findings.fills))
    )


def _plainness(log: Survey) -> int:
    """Count the signs that a table of dated rows is a log of maintenance, and not, say, of spare parts."""
    asset = log.column("id")
    return (1 + has_failures(log) + bool(log.column("event"))) * (4 if asset and asset.speaks_of("asset") else 1)


def logs_among(found: Sequence[Candidate], register: Candidate | None = None) -> list[Candidate]:
    """Return the logs to join, the fullest first. A copy of another's orders and a log of other assets are left out."""
    logs = [each for each in found if each.kind is TableKind.LOG and not each.tab.hidden and each is not register]
    complete = [log for log in logs if _is_complete(log) and (register is None or log.shares_assets_with(register))]
    if not complete and register is None:
        fullest = max(logs, key=lambda log: (log.as_log.has("id"), len(log.grid.rows)), default=None)
        complete = [log for log in logs if fullest and (log is fullest or log.grid.headers == fullest.grid.headers)]
    # A summary or an extract has fewer orders than the log that it was made from.
    complete.sort(
        key=lambda log: len(log.orders) * _plainness(log.as_log),
        reverse=True,
    )
    joined: list[Candidate] = []
    for log in complete:
        related = (
            not joined
            or register
            or any(log.shares_assets_with(other) or other.shares_assets_with(log) for other in joined)
        )
        alike = any(log.grid.headers == other.grid.headers for other in joined)
        copied = any(
            len(log.orders & other.orders) >= _SHARED * min(len(log.orders), len(other.orders)) for other in joined
        )
        unsure = any(each.as_log.findings.cures for each in (log, *joined))
        if not joined or ((alike or (related and not unsure)) and not copied):
            joined.append(log)
    return joined


def register_for(logs: Sequence[Candidate], found: Sequence[Candidate]) -> Candidate | None:
    """Return the sheet that lists the assets of these logs, one that gives their types if there is any."""
    lists = [each for each in found if each.kind in (TableKind.REGISTER, TableKind.TASKS) and not each.tab.hidden]
    fitting = [each for each in lists if logs and logs[0].shares_assets_with(each)]
    return max(fitting, key=lambda each: each.top.as_tasks.has("type"), default=None)


def _task_lists(found: Sequence[Candidate]) -> list[Candidate]:
    """Return the sheets that give periods, but for those of assets that are gone and those made from another."""
    lists = [each for each in found if each.kind.gives_periods]
    lists = [each for each in lists if not each.tab.hidden] or lists
    lists = [each for each in lists if not each.is_of_the_past] or lists
    sure = [each for each in lists if not each.top.as_tasks.findings.guesses]
    lists = [each for each in lists if each in sure or any(map(each.is_like, sure))] or lists
    # A grid or a schedule beside a task list is made from it.
    first = min((each.kind for each in lists), key=list(TableKind).index, default=None)
    lists = [each for each in lists if each.kind is first and not (first is TableKind.SCHEDULE and logs_among(found))]
    by_period = [each for each in found if is_period(each.tab.name) and not each.kind.is_history]
    return lists or by_period * (len(by_period) > 1)


def task_lists_among(found: Sequence[Candidate]) -> tuple[list[Candidate], list[Problem]]:
    """Return the sheets to plan as one table. Where others could as well be meant, the fullest is only proposed."""
    if len(lists := _task_lists(found)) < 2:
        return lists, []
    originals: list[Candidate] = []
    versions: list[Candidate] = []
    for each in sorted(lists, key=lambda each: len(each.grid.rows))[::-1]:  # of equals, the last is the newest
        if not (copied := [other for other in originals if each.copies(other)]):
            originals.append(each)
        elif copied[0].copies(each) or re.search(r"20\d\d", each.tab.name):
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
    message = (
        f"Several sheets could be the one to plan. {quoted(name)} looks like the fullest {chosen[0].kind}, "
        f"with {count(size, 'row')}. This would leave out {others}."
    )
    return chosen, [Problem("error", message, field="sheet", kind=PROPOSAL, cures=(Cure("sheet", name),))]


def _not_read(sheets: Sequence[str]) -> str:
    return agreeing(len(sheets), "This sheet was not read", "These sheets were not read")


def passed_over(found: Sequence[Candidate], used: Iterable[str | None]) -> list[Problem]:
    """Name the sheets that hold a table and were not read. Those that look like data are worth the summary."""
    read = set(used)
    left = [each for each in found if each.tab.name not in read and not each.tab.hidden]
    telling = [f"{quoted(each.tab.name)} (like a {each.kind})" for each in left if each.kind is not TableKind.OTHER]
    others = [quoted(each.tab.name) for each in left if each.kind is TableKind.OTHER]
    problems = []
    if telling:
        message = f"{_not_read(telling)}: {listing(telling, _LISTED)}. To read a sheet, name it with {ANY_SHEET}."
        problems.append(Problem("warning", message, field="sheet", kind=PASSED_OVER))
    if others:
        message = f"{_not_read(others)}, as no tasks, assets or orders were found: {listing(others, _LISTED)}."
        problems.append(Problem("warning", message, field="sheet", kind="other sheets"))
    return problems
