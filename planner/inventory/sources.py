"""Finds the tables of a run: the inventory, tasks by type and histories, on sheets or in files of their own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from planner.common.problems import InventoryError, Problem
from planner.common.progress import announce
from planner.history import fields as history_fields
from planner.history import recognising
from planner.history.fits import FIRST_SHEET_NAMES, SHEET_NAMES
from planner.inventory import exceptions
from planner.inventory.fields import FIELDS, LIFE_FIELDS, PERIOD_FIELDS, VOCABULARY
from planner.inventory.survey.kinds import TableKind, classify_table, has_failures
from planner.inventory.survey.workbooks.candidates import Candidate, either_recogniser, find_candidates, passed_over
from planner.inventory.survey.workbooks.joining import with_labels, with_linked_sheets
from planner.inventory.survey.workbooks.logs import logs_among, register_for
from planner.inventory.survey.workbooks.task_lists import months_of_a_schedule, task_lists_among
from planner.settings import Settings
from planner.sheets.files import InputFile, open_tabs, read_sheet
from planner.sheets.files.sheet import Tab
from planner.sheets.findings import Depth
from planner.sheets.layout import Grid, choose_tab, fields_by_tab, grid_of_sheet, recogniser
from planner.sheets.reader import read_grid
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import squash, words
from planner.sheets.scopes import Scope
from planner.sheets.source import FileFinder, Source
from planner.sheets.stacking import stack_sheets

CORE_FIELDS = (*LIFE_FIELDS, "max_period", "repair_time")
PLAN_FIELDS = frozenset((*LIFE_FIELDS, *PERIOD_FIELDS, "last_service", "next_due", "failures"))
_BY_TYPE = frozenset(map(squash, words(
    "Tasks, Programme, Program, Maintenance programme, Maintenance program, Service programme, Service program, "
    "Reliability, Reliability data, Types, Завдання, Програма, Задачи, Программа"
)))  # fmt: skip
_HELP = "Help"  # the template's own sheet


@dataclass(frozen=True)
class Sources:
    """These are the raw tables of a run, by what each is for."""

    main: Scope | None
    """This is the inventory, or None where the file is a history."""
    by_type: list[Scope]
    histories: list[Scope]
    files: dict[str, InputFile]
    """These are the files that options name, by their role."""
    sheets: list[Scope]
    """These tables by type and histories were taken from the inventory's own workbook."""

    exceptions: Grid | None = None
    remarks: list[Problem] = field(default_factory=list)
    """This is what there is to say or to ask about the choice of sheets."""
    found_logs: list[Scope] = field(default_factory=list)
    """These logs of the workbook were known by their content, and not by their sheet's name."""

    @property
    def later_sheets(self) -> list[Scope]:
        """Return the workbook's own sheets that the first release did not read."""
        return [scope for scope in self.sheets if squash(scope.grid.sheet or "") not in FIRST_SHEET_NAMES]


def tables_in(file: InputFile, options: ReadingOptions) -> list[Candidate]:
    """Survey the top of each sheet of a file that holds a table."""
    return find_candidates(open_tabs(file, options.encoding, either_recogniser(options)), options, file.name)


def is_history(file: InputFile, options: ReadingOptions) -> bool:
    """Tell whether a file holds a log or a table of lives, and nothing else that a plan could start from."""
    found = [each for each in tables_in(file, options) if options.sheet in (None, each.tab.name)]
    kinds = [each.kind for each in found if each.kind is not TableKind.OTHER]
    return bool(kinds) and all(kind.is_history for kind in kinds)


def _scope(file: str, grid: Grid, history: bool = False) -> Scope:
    return Scope(file, grid, history_fields.HISTORY_FIELDS if history else FIELDS)


def _log_scopes(file: InputFile, logs: list[Candidate], found: list[Candidate]) -> tuple[list[Scope], list[Candidate]]:
    """Return each log with the words for its codes, and all the sheets that went into them."""
    labelled = [with_labels(log, found) for log in logs]
    scopes = [_scope(file.name, grid, history=True) for grid, _ in labelled]
    return scopes, [sheet for _, used in labelled for sheet in used]


def history_sources(file: InputFile, options: ReadingOptions) -> Sources:
    """Find every log or table of lives in a file, and the register of the logs' assets as ``main``."""
    logged = recogniser(recognising.VOCABULARY, options.column)
    tabs = open_tabs(file, options.encoding, logged)
    found = find_candidates(tabs, options, file.name) if len(tabs) > 1 and options.sheet is None else []
    named = [each for each in found if squash(each.tab.name) in SHEET_NAMES and each.kind.is_history]
    logs = list(dict.fromkeys([*named, *logs_among(found)]))
    with_records = [each for each in found if not each.kind.gives_periods]  # a task list has nothing to fit
    if not logs:
        chosen = choose_tab(tabs, options.sheet, logged, history_fields.CORE_FIELDS)
        grid = grid_of_sheet(read_sheet(chosen), logged)
        return Sources(
            None, [], [_scope(file.name, grid, history=True)], {}, [], remarks=passed_over(with_records, [chosen.name])
        )
    register = register_for(logs, [each for each in found if each.top.as_tasks.has("type", "in_service")])
    scopes, joined = _log_scopes(file, logs, found)
    used = [each.tab.name for each in (*joined, register) if each]
    return Sources(
        _scope(file.name, register.grid) if register else None,
        [],
        scopes,
        {},
        [],
        remarks=passed_over(with_records, used),
    )


def _without_exceptions(tabs: list[Tab], options: ReadingOptions) -> tuple[list[Tab], Grid | None]:
    """Take out the Exceptions sheet. One of that name without a From and a What is the user's own, and stays."""
    for tab in tabs if len(tabs) > 1 else []:
        if squash(tab.name) == squash(exceptions.SHEET) != squash(options.sheet or ""):
            recognised = exceptions.VOCABULARY.count
            fields = fields_by_tab([tab], recognised).get(tab)
            if fields is None or {"from", "what"} <= fields:
                grid = None
                with suppress(InventoryError):  # it has no rows of data
                    grid = grid_of_sheet(read_sheet(tab), recognised)
                return [other for other in tabs if other is not tab], grid
    return tabs, None


def _workbook(file: InputFile, options: ReadingOptions, with_history: bool, depth: Depth) -> Sources:
    """Sort a file's sheets into the inventory, tables by type, histories and exceptions."""
    own, logged = recogniser(VOCABULARY, options.column), recogniser(recognising.VOCABULARY, options.column)
    tabs, said = _without_exceptions(open_tabs(file, options.encoding, own), options)
    named = [tab for tab in tabs if len(tabs) > 1 and squash(tab.name) != squash(options.sheet or "")]
    histories = list(fields_by_tab((tab for tab in named if squash(tab.name) in SHEET_NAMES), logged))
    found = fields_by_tab((tab for tab in named if squash(tab.name) in _BY_TYPE), own)
    by_type = [tab for tab, fields in found.items() if "type" in fields and "id" not in fields]
    others = [tab for tab in tabs if tab not in histories and tab not in by_type]
    if histories or by_type:
        rest = fields_by_tab(others, own)
        if not any("type" in fields for fields in rest.values()):
            others, by_type = others + by_type, []
        elif by_type:
            others = [tab for tab, fields in rest.items() if "type" in fields or options.sheet]
        if not (rest or found):
            others, histories = tabs, []

    def scope(tab: Tab, history: bool = False) -> Scope:
        return _scope(file.name, grid_of_sheet(read_sheet(tab), logged if history else own), history)

    lenders, logs = [scope(tab) for tab in by_type], []
    for tab in histories if with_history else []:
        with suppress(InventoryError):  # it has no rows of data
            logs.append(scope(tab, history=True))
    sources = Sources(None, lenders, logs, {}, [*lenders, *logs], said)
    if options.sheet or len(tabs) == 1:
        return replace(sources, main=scope(choose_tab(tabs, options.sheet, own, CORE_FIELDS)))
    # --set fills blanks on whichever sheet is read, so it cannot tell which that is.
    plain = replace(options, set=tuple(pair for pair in options.set if pair[0] not in PLAN_FIELDS))
    unnamed = find_candidates(
        [t for t in tabs if t not in (*histories, *by_type) and t.name != _HELP], plain, file.name
    )
    helped = bool(sources.sheets) or not with_history or plain != options
    chosen, proposals = _main_sheets(unnamed, lambda: choose_tab(others, None, own, CORE_FIELDS), helped)
    unlisted = _logs_beside(chosen, unnamed) if with_history else []
    if not (chosen or (unlisted and not sources.sheets)):
        return replace(sources, main=scope(choose_tab(others, None, own, CORE_FIELDS)))
    grids = [each.grid for each in chosen]
    if depth is Depth.JOBS and len(chosen) == 1 and not (proposals or lenders):
        grids[0], chosen = with_linked_sheets(chosen[0], unnamed)
        unlisted = [log for log in unlisted if log not in chosen]
    found_logs, unlisted = _log_scopes(file, unlisted, unnamed)
    return replace(
        sources,
        main=_scope(file.name, stack_sheets(grids) if grids[1:] else grids[0]) if grids else None,
        histories=logs + found_logs,
        sheets=sources.sheets + found_logs,
        found_logs=found_logs,
        remarks=proposals or passed_over(unnamed, (each.tab.name for each in (*chosen, *unlisted))),
    )


def _main_sheets(
    found: list[Candidate], by_headers: Callable[[], Tab], helped: bool
) -> tuple[list[Candidate], list[Problem]]:
    """Choose the inventory: by its known headers where those give a plan, and else by what the sheets hold."""
    plannable = [each for each in found if each.top.by_headers]
    if plannable or helped:
        try:
            tab = by_headers()
        except InventoryError:  # several sheets are as good
            if any(each.top.as_tasks.has(*LIFE_FIELDS) for each in plannable):
                raise
        else:
            chosen = [each for each in found if each.tab is tab]
            if not chosen or chosen[0].top.by_headers or not (plannable or chosen[0].kind.is_history):
                return chosen, []
    if months := months_of_a_schedule(found):
        return months, []
    lists, proposals = task_lists_among(found)
    logs = [] if lists else logs_among(found)
    registers = [each for each in found if each.kind is TableKind.REGISTER and not each.tab.hidden]
    register = register_for(logs, found) if logs else registers[0] if len(registers) == 1 else None
    return lists or [*filter(None, [register])], proposals


def _logs_beside(chosen: list[Candidate], found: list[Candidate]) -> list[Candidate]:
    """Return the logs that no sheet's name gives away. A plan that can do without them joins only the plain ones."""
    logs = logs_among(found, chosen[0] if chosen else None)
    optional = bool(chosen) and chosen[0].kind.gives_periods
    return [log for log in logs if log not in chosen and not (optional and log.as_log.findings.cures)]


def _as_history(found: Sources, source: Source, settings: Settings) -> Sources:
    """Take the main table for a history if it is one. Beside --history, a mere list of dates is a register."""
    if not found.main or settings.tasks or found.sheets:
        return found
    looked = classify_table(found.main.grid, settings.reading, found.main.file)
    options = settings.reading
    # Only a log has kinds of work, so an option that speaks of them settles what the table is.
    told = not settings.history and "event" in {c.field for c in options.column} | {c.field for c in options.value}
    if not looked.as_log or not (told or (looked.kind.is_history and not looked.lists_named_plans)):
        return found
    if (
        settings.history
        and (looked.as_tasks.has("type") or not looked.as_log.has("date", "failed_on"))
        and not has_failures(looked.as_log)
    ):
        return found
    grid = found.main.grid
    if len(recognising.VOCABULARY.count(grid.headers)) < 2 and any(grid.headers):  # another row may be its header
        grid = read_grid(source, recognising.VOCABULARY, (), replace(settings.reading, sheet=grid.sheet))
    return replace(found, main=None, histories=[_scope(found.main.file, grid, history=True)])


def find_sources(source: Source, settings: Settings, shelf: FileFinder, depth: Depth) -> Sources:
    """Find all the tables of a plan."""
    options = settings.reading
    announce("Reading the file")
    if isinstance(source, InputFile):
        found = _workbook(source, options, not settings.history, depth)
    else:
        found = Sources(Scope("", read_grid(source, VOCABULARY, CORE_FIELDS, options), FIELDS), [], [], {}, [])
    found, by_type, apart = _as_history(found, source, settings), [], replace(options, sheet=None)
    for role, names in (("tasks", settings.tasks), ("history", settings.history)):
        for number, name in enumerate(names, 1):
            file = found.files[f"{role} {number}".removesuffix(" 1")] = shelf.load(name)
            if role == "tasks":
                grid = read_grid(file, VOCABULARY, (*CORE_FIELDS, "current_period"), apart)
                by_type.append(_scope(PurePath(name).name, grid))
            else:
                own = history_sources(file, apart)
                found.histories.extend(own.histories)
                found.remarks.extend(
                    own.remarks if not isinstance(source, InputFile) or file.content != source.content else []
                )
    return replace(found, by_type=by_type + found.by_type)
