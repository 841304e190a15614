"""Finds and reads a failure history, in a file of its own or on a sheet beside the inventory."""

from dataclasses import dataclass, replace

from planner.history.fields import CORE_FIELDS, HISTORY_FIELDS
from planner.history.records import Records, split_records
from planner.inventory.fields import FIELDS
from planner.inventory.files import InputFile, open_tabs
from planner.inventory.headers import Vocabulary
from planner.inventory.layout import fields_by_tab, recogniser
from planner.inventory.reader import Source, read_table
from planner.inventory.schema import squash
from planner.inventory.table import Table
from planner.settings import Settings

VOCABULARY = Vocabulary(HISTORY_FIELDS)
_SHEET_NAMES = {"history", "failurehistory", "історія", "історіявідмов", "история", "историяотказов"}


@dataclass(frozen=True)
class History:
    table: Table
    records: list[Records]

    @property
    def hours_assumed(self) -> bool:
        return any(reading.assumed for reading in self.table.readings if reading.field in ("time", "entry"))


def read_history(source: Source, settings: Settings) -> History:
    table = read_table(source, VOCABULARY, CORE_FIELDS, settings)
    return History(table, split_records(table))


def split_options(settings: Settings) -> tuple[Settings, Settings]:
    """The settings for the inventory and for its history: --column and --set go to the table that has the field."""
    own = HISTORY_FIELDS.keys() - FIELDS.keys()
    inventory, history = (
        replace(
            settings,
            column=tuple(choice for choice in settings.column if (choice.field in own) == wanted),
            set=tuple(pair for pair in settings.set if (pair[0] in own) == wanted),
        )
        for wanted in (False, True)
    )
    return inventory, replace(history, sheet=None)


def history_sheet(file: InputFile, settings: Settings) -> str | None:
    """The name of the workbook's History sheet, if it has one with rows."""
    recognised = recogniser(VOCABULARY, settings.column)
    tabs = [tab for tab in open_tabs(file, settings.encoding, recognised) if squash(tab.name) in _SHEET_NAMES]
    return next((tab.name for tab in fields_by_tab(tabs, recognised)), None)
