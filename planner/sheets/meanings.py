"""Applies --value, which says what a site's own codes mean, such as PM01 for a kind of order or T3 for a period."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.common.phrases import listing, quoted
from planner.common.problems import Cure, Problem
from planner.common.proposal import CODES, NO_DATE, UNCLEAR_PERIOD
from planner.sheets.cells import Cell, is_blank, shown
from planner.sheets.column_options import IGNORE, unknown_field
from planner.sheets.layout import Column, cells_of
from planner.sheets.numbers import TWO_MEANINGS
from planner.sheets.period_words import period_in
from planner.sheets.reading import ValueChoice
from planner.sheets.schema import PERIOD, Field, squash
from planner.sheets.table import Table
from planner.sheets.values import UNKNOWN_CHOICE, Context, choice_codes
from planner.sheets.whichever_first import parts_of_cell, read_whichever_first

_UNCLEAR = ("unreadable", "ambiguous unit", "no tick", TWO_MEANINGS)
MOST_ASKED = 12
"""One message asks about so many cells, and * stands for the others."""


def cell_key(text: str) -> str:
    """Return the form in which a cell is compared with the one that --value names."""
    return " ".join(text.split()).casefold()


def _complaint(spec: Field, meaning: str) -> str:
    """Say what is wrong with the meaning that --value gives a cell of this field, if anything is."""
    if spec.choices:
        return "" if squash(meaning) in choice_codes(spec) else f"must end in {listing(list(spec.choices), last='or')}"
    if spec.kind is not PERIOD or meaning.lower() in (IGNORE, "once"):
        return ""
    values = read_whichever_first([meaning], spec, Context())
    unclear = values.faults or np.isnan(values.data[0]) or values.trait("bare")[0]
    return f"must end in a period with its unit, or in {IGNORE} for a job that is not to be planned" * bool(unclear)


def meanings_of(table: Table, choices: Sequence[ValueChoice]) -> dict[str, dict[str, str]]:
    """Check the --value options, and return their meanings by field and cell. The last one for a cell counts."""
    found: dict[str, dict[str, str]] = {}
    for choice in choices:
        if (spec := table.fields.get(choice.field)) is None:
            table.problems.append(replace(unknown_field("--value", choice.field, table.fields), field="value"))
        elif complaint := _complaint(spec, choice.meaning):
            table.problems.append(Problem("error", f"{Cure('value', str(choice))} {complaint}.", field="value"))
        else:
            found.setdefault(choice.field, {})[cell_key(choice.cell)] = choice.meaning
    return found


def apply_meanings(table: Table, column: Column, meanings: Mapping[str, str], of_periods: bool = True) -> list[Cell]:
    """Return the cells with their stated meanings in place. One to ignore is blank.

    In a column of periods, its row is noted as waived.
    """
    cells = list(cells_of(column))
    for position, text in enumerate(map(shown, cells)):
        meaning = meanings.get(cell_key(text))
        if meaning is None and of_periods and "*" in meanings and not is_blank(text) and _is_no_period(text):
            meaning = meanings["*"]
        if meaning is not None:
            cells[position] = None if meaning.lower() == IGNORE else meaning
            table.waived |= {int(table.grid.rows[position])} if of_periods and cells[position] is None else set()
    return cells


def _is_no_period(text: str) -> bool:
    return bool(re.search(r"[^\W\d]", text)) and not period_in(str(parts_of_cell(text)[0]), shorthand=True)


def ask_for_periods(table: Table, name: str) -> None:
    """Make a question of each period cell that is not understood. --value answers it for all cells of that text."""

    def as_question(problem: Problem) -> Problem:
        if (problem.field, problem.severity) != (name, "error") or problem.kind not in _UNCLEAR:
            return problem
        text = (
            table.typed_text(name, problem.entry)
            if problem.kind == "no tick" and problem.entry is not None
            else table.text_at(problem)
        )
        cure = Cure("value", f"{name}:{' '.join(text.split())}=PERIOD", example=True)
        remark = "has two meanings" if problem.kind == TWO_MEANINGS else "is not understood as a period"
        message = f"{quoted(text)} {remark}. How often is that? Write it with a number and a unit, or add {cure}."
        return replace(problem, message=message, kind=UNCLEAR_PERIOD, cures=(cure,)) if text else problem

    table.problems = list(map(as_question, table.problems))


def offer_to_ignore_words(table: Table, name: str) -> None:
    """Give each error for a word such as 'Since new' in a column of dates the option that takes it as a blank."""

    def with_cure(problem: Problem) -> Problem:
        if (problem.field, problem.severity, problem.kind) != (name, "error", "unreadable"):
            return problem
        if not (text := " ".join(table.text_at(problem).split())) or re.search(r"\d", text):
            return problem
        cure = Cure("value", f"{name}:{text}={IGNORE}")
        return replace(
            problem, message=f"{problem.message[:-1]}, or take it as blank with {cure}.", kind=NO_DATE, cures=(cure,)
        )

    table.problems = list(map(with_cure, table.problems))


def _list_with_counts(texts: Counter[str]) -> str:
    return listing([f"{quoted(text)} ({times:,})" for text, times in texts.most_common()], MOST_ASKED)


def ask_for_meanings(table: Table, spec: Field, meanings: Mapping[str, str]) -> bool:
    """Say what ``*`` stood for, and ask about a log's unknown codes. Tell whether one error now stands for them all."""
    name, cells = spec.name, cells_of(table.grid.columns[table.indices[spec.name]])
    if "*" in meanings:
        known, stated, others = choice_codes(spec), set(meanings), Counter[str]()
        for cell, times in Counter(cells).items():
            if not is_blank(text := shown(cell)) and squash(text) not in known and cell_key(text) not in stated:
                others[text] += times
        if others:
            table.at_header(
                name, f"Taken as {meanings['*']}: {_list_with_counts(others)}.", severity="warning", kind=CODES
            )
    unknown = Counter(
        shown(cells[row]) for row, error in table.values[name].faults.items() if error.kind == UNKNOWN_CHOICE
    )
    if (
        not unknown
        or name != "event"
        or (not table.indices.keys().isdisjoint({"time", "time_from"}) and "date" not in table.indices)
    ):
        return False
    texts = [text for text, _ in unknown.most_common(MOST_ASKED)] + ["*"] * (len(unknown) > MOST_ASKED)
    cures = [Cure("value", f"{name}:{' '.join(text.split())}=KIND", example=True) for text in texts]
    message = (
        f"{quoted(table.grid.headers[table.indices[name]])} holds words that are not known: "
        f"{_list_with_counts(unknown)}. "
        f"What kind of work is each? Answer with {cures[0]} and so on, where KIND is failure, service or ignore."
    )
    table.at_header(name, message, *cures, kind=CODES)
    return True
