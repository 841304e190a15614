"""Gives each job that has no period the one that its own words name, as in 'Quarterly belt check'."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Texts
from planner.common.phrases import count, quoted
from planner.common.problems import Cure, Severity
from planner.common.proposal import UNCLEAR_PERIOD
from planner.inventory.fields import PERIOD_FIELDS
from planner.inventory.implied.usual_periods import say
from planner.sheets.field_values import is_filled
from planner.sheets.meanings import apply_meanings
from planner.sheets.period_words import period_or_doubtful_word
from planner.sheets.profiles import MOST
from planner.sheets.table import Table
from planner.sheets.values import Context, read_values

_FIELD = "current_period"


def _ask_about(table: Table, unclear: Ints, words: Texts, severity: Severity) -> None:
    """Ask once about each word that has two meanings."""
    for word, rows in pd.Series(unclear).groupby(words[unclear], sort=False):
        cure = Cure("value", f"{_FIELD}:{word}=PERIOD", example=True)
        message = f"{quoted(str(word))} in {count(len(rows), 'job')} has two meanings. How often is that? Add {cure}."
        column = "task" if table["task"][rows.iloc[0]] else "name"
        problem = table.problem(int(rows.iloc[0]), column, UNCLEAR_PERIOD, message, severity, (cure,))
        table.problems.append(replace(problem, row=None))


def periods_from_words(table: Table) -> None:
    """Fill in the periods. Where only a few jobs' words have two meanings, the others are planned without those."""
    lacking = ~table.given(*PERIOD_FIELDS, "on_days") & ~np.isin(table.grid.rows, list(table.waived))
    codes, jobs = pd.factorize(np.where(table["task"] != "", table["task"], table["name"]))
    words = np.where(lacking, np.array(list(map(period_or_doubtful_word, jobs)), dtype=object)[codes], "")
    cells = apply_meanings(table, words.tolist(), table.meanings.get(_FIELD, {}))
    periods = read_values(cells, table.fields[_FIELD], Context(hours_run=True))
    if periods.faults:
        _ask_about(
            table,
            np.array(list(periods.faults)),
            words,
            "warning" if is_filled(periods.data).sum() >= MOST * lacking.sum() else "error",
        )
    if (named := np.flatnonzero(is_filled(periods.data))).size:
        table.editable(_FIELD).put(named, periods.take(named))
        table.supplied[_FIELD] = table.supplied.get(_FIELD, False) | is_filled(periods.data)
        example = f"{quoted(words[named[0]])} in {quoted(jobs[codes[named[0]]])}"
        message = f"The periods of {count(len(named), 'job')} were taken from their own words, such as {example}."
        say(table, f"{message} To give others, add a column 'Frequency'.")
