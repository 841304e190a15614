"""Finds the services that include one another, as a C service does a B, and a B an A."""

import re
from graphlib import CycleError, TopologicalSorter

import numpy as np

from planner.common.arrays import groups
from planner.common.phrases import listing, quoted, sentence_case
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.sheets.bad_cells import ignore_bad_cells
from planner.sheets.cells import is_blank
from planner.sheets.spellings import name_key
from planner.sheets.table import Table

_SEPARATOR = re.compile(r"\s*(?:[,;+&/\n]|\band\b)\s*", re.IGNORECASE)


def _find_named_rows(text: str, tasks: dict[str, int], others: list[tuple[str, int]]) -> list[int] | None:
    """Return the rows that a cell names, or None if it names anything else. 'A' will do for 'A service'."""

    def row_of(name: str) -> int | None:
        if name_key(name) in tasks:
            return tasks[name_key(name)]
        starts = [
            row for task, row in others if name.casefold() in (task.casefold().split()[0], task.casefold().split()[-1])
        ]
        return starts[0] if len(starts) == 1 else None

    if (whole := row_of(text)) is not None:
        return [whole]
    for separator in (re.compile(r"\s*[;\n]\s*"), re.compile(r"\s*[,;\n]\s*"), _SEPARATOR):
        found = [row_of(name) for name in separator.split(text) if name]
        if None not in found:
            return [row for row in found if row is not None]
    return None


def _read_includes(table: Table, who: Identity) -> dict[int, list[int]]:
    """Return the rows that each cell names, and report the cells that name no task of their asset."""
    texts, found = table["includes"], dict[int, list[int]]()
    concerned = np.flatnonzero(np.isin(who.asset, who.asset[table.given("includes")]))
    for rows in (concerned[part].tolist() for part in groups(who.asset[concerned])):
        named = [(who.task[row], row) for row in rows if who.task[row]]
        for row in (row for row in rows if not is_blank(texts[row])):
            others = [pair for pair in named if pair[1] != row]
            if smaller := _find_named_rows(texts[row], {name_key(task): other for task, other in others}, others):
                found[row] = smaller
                continue
            known = f"Write {listing([quoted(task) for task, _ in others], 6, 'or')}" if others else "Clear it"
            message = (
                f"{sentence_case(table.value_words('includes', row))} names no other task of {quoted(who.id[row])}."
            )
            table.problems.append(table.problem(row, "includes", "no such task", f"{message} {known}."))
    return found


def included_rows(table: Table, who: Identity) -> dict[int, list[int]]:
    """Return for each row all the rows that it includes, directly or through one another."""
    if not table.given("includes").any():
        return {}
    direct = _read_includes(table, who)
    while True:
        try:
            order = list(TopologicalSorter(direct).static_order())
            break
        except CycleError as error:
            circle = np.isin(np.arange(len(table)), error.args[1])
            table.report(
                circle, "includes", "circle", "goes round in a circle. Let only the larger task name the smaller"
            )
            direct = {row: smaller for row, smaller in direct.items() if not circle[row]}
    unused = ignore_bad_cells(table, "includes")
    whole: dict[int, list[int]] = {}
    for row in (row for row in order if row in direct and not unused[row]):
        whole[row] = sorted({each for smaller in direct[row] for each in (smaller, *whole.get(smaller, []))})
    return whole


def share_records(table: Table, facts: HistoryFacts, includes: dict[int, list[int]]) -> None:
    """Let the last service of a larger task count for each that it includes, with its reading."""
    if not includes:
        return
    last, source = table["last_service"].astype("datetime64[D]"), np.full(len(table), -1)
    latest = last.copy()
    for larger, rows in includes.items():
        for row in (row for row in rows if not np.isnat(last[larger]) and not last[larger] <= latest[row]):
            latest[row], source[row] = last[larger], larger
    read = (source >= 0) & table.given("last_service_meter")[source] & np.isnat(facts.read_on[source])
    interpolated = facts.interpolated[source]
    facts.record_service(table, latest)
    table.borrow("last_service_meter", table.take_rows(np.arange(len(table))), np.where(read, source, -1))
    facts.read_on[read], facts.interpolated[read] = np.datetime64("NaT", "D"), interpolated[read]
