"""Surveys each sheet of a workbook that holds a table, and names those that are left unread."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from planner.common.phrases import agreeing, listing, quoted
from planner.common.problems import InventoryError, Problem
from planner.history import recognising
from planner.history.survey import survey_log
from planner.inventory.fields import VOCABULARY
from planner.inventory.survey.kinds import ClassifiedTable, TableKind, classify_table
from planner.inventory.timing import is_retired
from planner.sheets.cells import Cell, shown
from planner.sheets.files import read_sheet
from planner.sheets.files.sheet import Recogniser, Tab
from planner.sheets.findings import BY_CONTENT, PASSED_OVER
from planner.sheets.header_rows import month_in
from planner.sheets.languages import topics_of, word_list, words_of
from planner.sheets.layout import ANY_SHEET, Grid, cells_of, grid_of_sheet, recogniser
from planner.sheets.lookups import with_column
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit
from planner.sheets.reading import ReadingOptions
from planner.sheets.rows import is_period
from planner.sheets.schema import squash
from planner.sheets.spellings import name_key
from planner.sheets.stacking import are_alike
from planner.sheets.survey import Survey
from planner.sheets.values import Context, read_values

SHARED = 0.5  # of a log's assets make it a register's log; of its orders, a copy of another log
_LISTED = 20  # sheets that a warning names; the others are counted
_COPIED = 0.8  # of a sheet's jobs; a copy has often been edited a little
_KINDS_OF_LOG = {"failure", "preventive", "service", "order"}  # a sheet that is named for one of these is no asset
_KEY_FIELDS = ("id", "current_period", "last_service", "next_due")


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

    @cached_property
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
        return is_period(name) or bool(month_in(name) or self.year or re.search(r"\(\d\)$", name))

    @property
    def is_a_by_product(self) -> bool:
        """Tell whether its name speaks of assets that are gone, of an archive, or of a summary of another sheet."""
        words, telling = words_of(self.tab.name), word_list("words", "by_product")
        gone = any(is_retired(word) or is_retired(word.removesuffix("s")) for word in words)
        # Among several other words, 'old' is part of a name, as in 'Old town pumps'.
        brief = len(words) <= 2 and not telling.isdisjoint(words)
        return gone or brief or any(phrase in " ".join(words) for phrase in telling if " " in phrase)

    @property
    def year(self) -> int | None:
        """Return the year in its name."""
        return int(found[0]) if (found := re.search(r"(?<!\d)20\d\d(?!\d)", self.tab.name)) else None

    def copies(self, other: "Candidate") -> bool:
        """Tell whether its jobs are all on another sheet. Sister machines with a sheet each are no copies."""
        named = (self.top.as_tasks.column(field) for field in ("id", "name"))
        of_assets = any(profile and profile.speaks_of("asset") for profile in named)
        fewest = min(len(self.ids), len(other.ids)) if other.year else len(self.ids)
        if self.year not in (None, other.year) and len(self.ids & other.ids) >= _COPIED * fewest > 0:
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
        return len(self.assets & other.assets) >= SHARED * len(self.assets) > 0


def _is_nameless_log(sheet: Candidate) -> bool:
    """Tell whether a sheet has dated work, and neither a column for the asset nor a name that could be none."""
    if sheet.kind.gives_periods or sheet.kind is TableKind.LIVES or sheet.is_named_by_time:
        return False
    log = sheet.as_log
    named = log.is_chosen("id") or any(asset_merit(column) >= PLAIN_ASSET for column in log.profiles)
    coded = (asset := log.column("id")) and (asset.holds_codes or asset.speaks_of("code")) and asset.variety < 1
    return log.has("date", "failed_on") and not (named or coded or topics_of(sheet.tab.name) & _KINDS_OF_LOG)


def _with_sheet_as_asset(grid: Grid) -> Grid:
    message = "No column names the asset, so the name of each sheet was taken as that."
    grid = with_column(grid, "Asset ID", grid.sheet or "")
    return replace(grid, problems=[*grid.problems, Problem("warning", message, kind=BY_CONTENT)])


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
