"""The job of ``planner fit``: a verdict on every type and task in a history."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from planner.common.phrases import listing, quoted
from planner.common.problems import Problem, refusal
from planner.common.progress import announce
from planner.history.fields import CORE_FIELDS, HISTORY_FIELDS
from planner.history.most_failing import FailingAsset, most_failing
from planner.history.reading import History, read_history
from planner.history.recognising import VOCABULARY, is_history
from planner.history.verdict import Verdict
from planner.reliability.laws import LAWS
from planner.settings import HISTORY, READING, Settings, options_of
from planner.sheets.files import InputFile, open_tabs
from planner.sheets.layout import Grid, fields_by_tab, recogniser
from planner.sheets.reader import read_grid
from planner.sheets.reading import Reading, ReadingOptions
from planner.sheets.schema import squash
from planner.sheets.scopes import Scope, routed
from planner.sheets.source import Source, provenance
from planner.sheets.table import readings_of

FIRST_SHEET_NAMES = frozenset(
    map(squash, ("History", "Failure history", "Історія", "Історія відмов", "История", "История отказов"))
)
"""The names under which the first release looked for a history."""
SHEET_NAMES = FIRST_SHEET_NAMES | frozenset(map(squash, ("Log", "Work orders", "Work order log", "Журнал")))


@dataclass(frozen=True)
class Fits:
    verdicts: list[Verdict]
    readings: list[Reading]
    problems: list[Problem]
    left_out: int
    hours_assumed: bool
    worst: list[FailingAsset]
    record: dict[str, Any]
    end: date | None
    """The date on which a log was taken to end."""


def history_grids(source: Source, options: ReadingOptions) -> list[Grid]:
    """In a workbook, the sheets that are named as a history are taken first."""
    names = [options.sheet]
    if isinstance(source, InputFile) and source.is_workbook and options.sheet is None:
        recognised = recogniser(VOCABULARY, options.column)
        tabs = [tab for tab in open_tabs(source, options.encoding, recognised) if squash(tab.name) in SHEET_NAMES]
        names = [tab.name for tab, fields in fields_by_tab(tabs, recognised).items() if is_history(fields)] or names
    return [read_grid(source, VOCABULARY, CORE_FIELDS, replace(options, sheet=name)) for name in names]


def history_of(file: InputFile, settings: Settings) -> History:
    grids = history_grids(file, settings.reading)
    options = routed(settings.reading, [Scope(file.name, grid, HISTORY_FIELDS) for grid in grids])
    return read_history(list(zip(grids, options, strict=True)), settings)


def checked(history: History, skip_invalid: bool) -> None:
    for table in history.tables:
        table.rows_to_use(history.problems, skip_invalid)


def fit_history(file: InputFile, settings: Settings, law: str | None) -> Fits:
    if law is not None and (law := law.lower()) not in LAWS:
        raise refusal(f"--law {quoted(law)} must be {listing(list(LAWS), last='or')}.", field="law")
    checked(history := history_of(file, settings), settings.skip_invalid)
    verdicts: list[Verdict] = []
    for records in (every := [*history.lived, *history.logged]):
        announce("Fitting", len(verdicts) / len(every))
        verdicts.append(Verdict.of(records, law))
    used = {name: value for name, value in settings.record().items() if name in options_of(READING, HISTORY)}
    return Fits(
        verdicts,
        readings_of(history.tables),
        history.problems,
        sum(int(table.invalid().sum()) for table in history.tables),
        history.hours_assumed,
        most_failing(history.log),
        provenance(file) | {"settings": {"law": law} | used},
        history.end,
    )
