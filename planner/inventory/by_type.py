"""Gives each asset the tasks and the reliability data of its type. A value in the asset's own row wins."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Mask
from planner.common.phrases import count, quoted
from planner.inventory.fields import FIELDS, LIFE_FIELDS, OF_THE_ASSET, OF_THE_LIFE, PERIOD_FIELDS
from planner.inventory.identity import stated_ids
from planner.sheets.bad_cells import as_warning
from planner.sheets.layout import cells_of
from planner.sheets.spellings import keys_of
from planner.sheets.table import Table

NO_MATCH = "no match"
_NOT_LENT = ("id", "name", "type")


def _entries(lenders: Sequence[Table]) -> pd.DataFrame:
    """List every row of the tables by type. Such a table may call its tasks' column Description."""
    frames = []
    for number, lender in enumerate(lenders):
        if (
            "task" not in lender.values
            and lender.given("current_period", "max_period").any()
            and "name" in lender.values
        ):
            lender.borrow("task", lender, np.arange(len(lender)), "name")
        lender.require(np.ones(len(lender), dtype=bool), ["type"], "a row of tasks by type")
        frame = pd.DataFrame({"type": keys_of(lender["type"]), "task": keys_of(lender["task"])}, dtype=object)
        twice = frame.duplicated().to_numpy() & lender.given("type")
        complaint = "is in an earlier row with the same task. Give each row its own task, or delete one"
        lender.report(twice, "type", "repeated type", complaint)
        # A period that was typed but could not be used still shows that the task has one of its own.
        unused = [error.row or 0 for error in lender.ignored if error.field in PERIOD_FIELDS]
        frame["timed"] = lender.given(*PERIOD_FIELDS) | np.isin(lender.grid.rows, unused)
        frame["life"] = lender.given(*LIFE_FIELDS, "failures")
        frames.append(frame.assign(lender=number, place=frame.index)[~twice & lender.given("type")])
    return pd.concat(frames, ignore_index=True)


def _assets(register: Table) -> pd.DataFrame:
    """List each row's asset, task and type, and its ``head``, which is the row that stands for the asset.

    The head is a row without a task, if the asset has one.
    """
    ids = stated_ids(register)
    own = np.where(ids == "", np.arange(len(ids)), -1)
    rows = pd.DataFrame(
        {"system": keys_of(register["system"]), "id": ids, "own": own, "task": keys_of(register["task"])}
    )
    rows = rows.assign(row=rows.index, asset=rows.groupby(["system", "id", "own"], sort=False).ngroup())
    ordered = rows.assign(type=pd.Series(keys_of(register["type"])).replace("", None)).sort_values(
        "task", kind="stable"
    )
    firsts = ordered.groupby("asset")[["row", "type"]].transform("first").sort_index()
    return rows[["row", "asset", "task"]].assign(head=firsts["row"], type=firsts["type"].fillna(""))


def _lend(table: Table, lender: Table, places: Ints, names: Sequence[str], apart: Mask | bool = False) -> None:
    """Fill blanks from the lender's rows. Rows that are ``apart`` take no life data."""
    rivals = {name: table.given(*FIELDS[name].rivals) for name in names}
    for name in names:
        wanting = ~table.given(name) & ~rivals[name] & np.logical_not(apart & (name in OF_THE_LIFE))
        table.borrow(name, lender, np.where(lender.given(name)[places] & wanting, places, -1))


def _pass_on_problems(table: Table, lender: Table, places: Ints) -> None:
    """Copy the problems of a table by type. An error in one of its rows spoils each task that is made of that row."""
    users = pd.Series(np.flatnonzero(places >= 0)).groupby(lender.grid.rows[places[places >= 0]]).agg(list).to_dict()
    for problem in lender.problems:
        spoilt = users.get(problem.row) if problem.severity == "error" else None
        table.problems += [replace(problem, entry=entry) for entry in spoilt or [-1]]


def _report_unmatched(table: Table, rows: Mask, whose: str) -> None:
    types = pd.Series(table["type"])[rows]
    for position, times in zip(types.drop_duplicates().index, types.value_counts(sort=False), strict=True):
        what = f"Type {quoted(types[position])}" if types[position] else "A blank type"
        message = f"{what} ({count(times, 'row')}) matches {whose}. Check its spelling."
        table.problems.append(table.problem(position, "type", NO_MATCH, message, "warning"))


def _own_periods(whole: pd.DataFrame, entries: pd.DataFrame, register: Table) -> Mask:
    """Return the tasks that state a period of their own, beside another such task of the same asset."""
    own = np.append(register.given(*PERIOD_FIELDS), False)[whole["row"].fillna(-1).to_numpy(np.int64)]
    timed = entries[entries["timed"]].drop_duplicates(["type", "task"])[["type", "task", "timed"]]
    by_type = whole[["type", "task"]].merge(timed, how="left", on=["type", "task"])["timed"].notna().to_numpy()
    stated = (own | by_type) & (whole["task"] != "").to_numpy()
    return np.asarray(stated & (np.bincount(whole["asset"], stated)[whole["asset"]] > 1))


def _with_life(rows: pd.DataFrame, entries: pd.DataFrame, register: Table) -> Mask:
    """Return the register's rows without a task that have life data, their own or their type's."""
    types = entries["type"][entries["life"] & (entries["task"] == "")]
    alive = register.given(*LIFE_FIELDS, "failures") | rows["type"].isin(types).to_numpy()
    return np.asarray(alive & (rows["task"] == "").to_numpy())


def _tasks_of_assets(register: Table, entries: pd.DataFrame) -> pd.DataFrame:
    """List each task of each asset. ``apart`` marks those that take none of the asset's life data.

    An asset whose life data go to none of its tasks keeps its own row.
    """
    rows = _assets(register)
    heads = rows[rows["row"] == rows["head"]]
    tasks = entries[entries["task"] != ""].drop_duplicates(["type", "task"])[["type", "task"]]
    made = heads[["asset", "head", "type"]].merge(tasks.assign(order=tasks.index), on="type")
    made = made.merge(
        rows[["asset", "task", "row"]].drop_duplicates(["asset", "task"]), how="left", on=["asset", "task"]
    )
    whole = pd.concat([made, rows[~rows["row"].isin(made["row"])].assign(order=len(entries))], ignore_index=True)
    alive = rows["asset"][_with_life(rows, entries, register)]
    typed = entries["type"][entries["life"] & (entries["task"] == "")]
    whole["apart"] = _own_periods(whole, entries, register) & (whole["asset"].isin(alive) | whole["type"].isin(typed))
    heirs = whole["asset"][(whole["order"] < len(entries)) & ~whole["apart"]]
    return whole[(whole["task"] != "") | ~whole["asset"].isin(heirs)].sort_values(["head", "order"], kind="stable")


def _forget(table: Table, names: Iterable[str], rows: Mask) -> None:
    """Make these fields blank in these rows, and their cells too, which the Assets sheet shows."""
    for name in names:
        table.clear(name, rows)
        if name in table.indices and rows.any():
            cells = cells_of(table.grid.columns[table.indices[name]])
            table.grid.columns[table.indices[name]] = [
                None if gone else cell for cell, gone in zip(cells, rows.tolist(), strict=True)
            ]


def join_by_type(register: Table, lenders: Sequence[Table], spare: bool) -> tuple[Table, Mask]:
    """Return one row for each task of each asset, and which of them found nothing under their type.

    ``spare`` lenders are sheets that the first release planned the register without, so they never refuse it.
    """
    register.require(np.full(len(register), "type" not in register.values), ["type"], "a plan with tasks by type")
    entries = _entries(lenders)
    for lender in lenders if spare else []:
        lender.problems = [as_warning(p) if p.severity == "error" else p for p in lender.problems]
    whole = _tasks_of_assets(register, entries)
    apart = whole["apart"].to_numpy()
    head = whole["head"].to_numpy(np.int64)
    table = register.take_rows(whole["row"].fillna(whole["head"]).to_numpy(np.int64))
    # A task that has no row of its own takes nothing from another task's row but what holds for the asset.
    of_another = whole["row"].isna().to_numpy() & register.given("task")[head]
    _forget(table, table.values.keys() - OF_THE_ASSET, of_another)
    _forget(table, OF_THE_LIFE, whole["row"].isna().to_numpy() & apart)
    general = [name for name in register.values if name not in OF_THE_ASSET]
    _lend(table, register, head, [name for name in register.values if name in OF_THE_ASSET])
    _lend(table, register, np.where(register.given("task")[head], -1, head), general, apart)

    lent = np.zeros((len(lenders), 2, len(table)), dtype=np.int64)
    for general_data, task in enumerate((whole["task"].replace("", "\0"), whole["task"].str[:0])):
        for number, lender in enumerate(lenders):
            own = entries[entries["lender"] == number]
            found = whole[["type"]].assign(task=task).merge(own, how="left", on=["type", "task"])["place"]
            places = lent[number, general_data] = found.fillna(-1).to_numpy(np.int64)
            names = [name for name in lender.values if name not in _NOT_LENT]
            _lend(table, lender, places, names, apart if general_data else False)
    for lender, places in zip(lenders, lent, strict=True):
        _report_unmatched(
            lender,
            lender.given("type") & ~pd.Series(keys_of(lender["type"])).isin(whole["type"]).to_numpy(),
            "no asset",
        )
        for some in np.atleast_2d(places):
            _pass_on_problems(table, lender, some)
    unmatched = np.asarray((lent < 0).all(axis=(0, 1)))
    _report_unmatched(
        table,
        unmatched & ~whole["type"].isin(entries["type"]).to_numpy() & ("type" in register.values),
        "nothing among the tasks and data by type",
    )
    heirs = whole["row"].isna().to_numpy() & ~apart & (register.given(*LIFE_FIELDS) & ~register.given("task"))[head]
    complaint = (
        "is judged by the asset's own life data. If those are not about this task, write fixed in "
        f"{table.column_for('model')}"
    )
    table.report(heirs & table.given(*PERIOD_FIELDS) & ~table.given("model"), "task", "heir", complaint, "warning")
    table.spare = ~unmatched if spare else None
    return table, unmatched
