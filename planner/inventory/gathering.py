"""Joins the inventory, the tasks by type and the history into one table of tasks."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from planner.common.problems import refusal
from planner.history.fits import checked
from planner.history.reading import History, read_history
from planner.inventory.assets import Learnt
from planner.inventory.by_type import joined_by_type
from planner.inventory.counts import life_from_counts
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.logged import fill_from_history, grid_of_log, register_of
from planner.inventory.repeats import tell_apart
from planner.inventory.sources import VOCABULARY, Sources
from planner.settings import Settings
from planner.sheets.layout import Grid
from planner.sheets.names import unify
from planner.sheets.reader import fill_blanks, table_of
from planner.sheets.reading import ReadingOptions
from planner.sheets.scopes import Scope, routed
from planner.sheets.table import Table
from planner.sheets.ticks import with_ticks


def _table(grid: Grid, options: ReadingOptions, carry: Set[int] = frozenset()) -> Table:
    table = with_ticks(
        table_of(grid, VOCABULARY, options, carry), "current_period", (*LIFE_FIELDS, "max_period"), set(carry)
    )
    unify(table, "type")
    return table


def gathered(
    sources: Sources, settings: Settings, carry: Set[int]
) -> tuple[Table, list[Table], History | None, Learnt]:
    """One row for each task, with all that the other tables give it."""
    blank = Scope("", Grid(None, 1, [], [], [], [], np.empty(0, dtype=np.int64)), FIELDS)
    own, *others = routed(settings.reading, [sources.main or blank, *sources.by_type, *sources.histories])
    grids = [
        (scope.grid, options) for scope, options in zip(sources.histories, others[len(sources.by_type) :], strict=True)
    ]
    if sources.main is None:
        checked(history := read_history(grids, settings, today=settings.start), settings.skip_invalid)
        if history.log is None:
            raise refusal(
                "This is a table of lives, which names no assets to plan. Fit it with planner fit, or give it as "
                "--history beside an inventory."
            )
        table = _table(grid_of_log(history, history.log), replace(own, column=()))
        table.readings = []
        fill_blanks(table, own)
        fill_from_history(table, history, learnt := Learnt.nothing(len(table)), settings, alone=True)
        return table, [], history, learnt
    tell_apart(table := _table(sources.main.grid, own, carry))
    lenders = [_table(scope.grid, options) for scope, options in zip(sources.by_type, others, strict=False)]
    for lender, options in zip(lenders, others, strict=False):
        fill_blanks(lender, options)
    fill_blanks(table, replace(own, set=tuple(pair for pair in own.set if pair[0] == "type")))
    table, unmatched = joined_by_type(table, lenders) if lenders else (table, np.zeros(len(table), dtype=bool))
    fill_blanks(table, replace(own, set=tuple(pair for pair in own.set if pair[0] != "type")))
    learnt = Learnt.nothing(len(table))
    learnt.excused[life_from_counts(table, learnt.notes) | (unmatched & ~unmatched.all())] = True
    if not grids:
        return table, lenders, None, learnt
    history = read_history(grids, settings, register_of(table), settings.start)
    fill_from_history(table, history, learnt, settings, alone=False)
    return table, lenders, history, learnt
