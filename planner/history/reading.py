"""Finds and reads a failure history, in a file of its own or on a sheet beside the inventory."""

from collections.abc import Set
from dataclasses import dataclass, replace

from planner.history.fields import CORE_FIELDS, HISTORY_FIELDS
from planner.history.records import Records, split_records
from planner.sheets.files import InputFile, open_tabs
from planner.sheets.headers import Vocabulary
from planner.sheets.layout import fields_by_tab, recogniser
from planner.sheets.reader import read_grid, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.schema import squash
from planner.sheets.source import Source
from planner.sheets.table import Table

VOCABULARY = Vocabulary(HISTORY_FIELDS)
_SHEET_NAMES = {"history", "failurehistory", "історія", "історіявідмов", "история", "историяотказов"}


@dataclass(frozen=True)
class History:
    table: Table
    records: list[Records]

    @property
    def hours_assumed(self) -> bool:
        return any(reading.assumed for reading in self.table.readings if reading.field in ("time", "entry"))


def read_history(source: Source, options: ReadingOptions) -> History:
    table = table_of(read_grid(source, VOCABULARY, CORE_FIELDS, options), VOCABULARY, options)
    return History(table, split_records(table))


def split_options(options: ReadingOptions, inventory_fields: Set[str]) -> tuple[ReadingOptions, ReadingOptions]:
    """The options for the inventory and for its history: --column and --set go to the table that has the field."""
    own = HISTORY_FIELDS.keys() - inventory_fields
    inventory, history = (
        replace(
            options,
            column=tuple(choice for choice in options.column if (choice.field in own) == wanted),
            set=tuple(pair for pair in options.set if (pair[0] in own) == wanted),
        )
        for wanted in (False, True)
    )
    return inventory, replace(history, sheet=None)


def history_sheet(file: InputFile, options: ReadingOptions) -> str | None:
    """The name of the workbook's History sheet, if it has one with rows."""
    recognised = recogniser(VOCABULARY, options.column)
    tabs = [tab for tab in open_tabs(file, options.encoding, recognised) if squash(tab.name) in _SHEET_NAMES]
    return next((tab.name for tab in fields_by_tab(tabs, recognised)), None)
