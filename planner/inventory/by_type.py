"""Gives each asset the tasks and the reliability data of its type. A value in the asset's own row wins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Mask
from planner.common.phrases import count, quoted
from planner.inventory.fields import FIELDS, OF_THE_ASSET
from planner.inventory.identity import stated_ids
from planner.sheets.names import keys_of
from planner.sheets.table import Table
from planner.sheets.typed import Values

NO_MATCH = "no match"
_NOT_LENT = ("id", "name", "type")


def _entries(lenders: Sequence[Table]) -> pd.DataFrame:
    """Every row of the tables by type. Such a table may call its tasks' column Description."""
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
        frames.append(frame.assign(lender=number, place=frame.index)[~twice & lender.given("type")])
    return pd.concat(frames, ignore_index=True)


def _assets(register: Table) -> pd.DataFrame:
    """For each row: its asset, task and type, and the row that stands for the asset, which is one without a task if
    any is.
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


def _lend(table: Table, lender: Table, places: Ints, names: Sequence[str]) -> None:
    rivals = {name: table.given(*FIELDS[name].rivals) for name in names}
    for name in names:
        table.borrow(
            name, lender, np.where(lender.given(name)[places] & ~table.given(name) & ~rivals[name], places, -1)
        )


def _pass_on_problems(table: Table, lender: Table, places: Ints) -> None:
    """An error in a row by type spoils each task that is made of it."""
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


def joined_by_type(register: Table, lenders: Sequence[Table]) -> tuple[Table, Mask]:
    """One row for each task of each asset, and which of them found nothing under their type."""
    register.require(np.full(len(register), "type" not in register.values), ["type"], "a plan with tasks by type")
    entries, rows = _entries(lenders), _assets(register)
    heads = rows[rows["row"] == rows["head"]]
    tasks = entries[entries["task"] != ""].drop_duplicates(["type", "task"])[["type", "task"]]
    made = heads[["asset", "head", "type"]].merge(tasks.assign(order=tasks.index), on="type")
    made = made.merge(
        rows[["asset", "task", "row"]].drop_duplicates(["asset", "task"]), how="left", on=["asset", "task"]
    )
    replaced = rows["row"].isin(made["row"]) | ((rows["task"] == "") & rows["asset"].isin(made["asset"]))
    whole = pd.concat([made, rows[~replaced].assign(order=len(entries))]).sort_values(["head", "order"], kind="stable")
    head = whole["head"].to_numpy(np.int64)
    table = register.taken(whole["row"].fillna(whole["head"]).to_numpy(np.int64))
    # A task that has no row of its own takes nothing from another task's row but what holds for the asset.
    of_another = np.flatnonzero(whole["row"].isna().to_numpy() & register.given("task")[head])
    for name in table.values.keys() - OF_THE_ASSET:
        table.values[name].put(of_another, Values(Table(table.grid, FIELDS)[name][of_another]))
    general = [name for name in register.values if name not in OF_THE_ASSET]
    _lend(table, register, head, [name for name in register.values if name in OF_THE_ASSET])
    _lend(table, register, np.where(register.given("task")[head], -1, head), general)

    lent = np.zeros((len(lenders), 2, len(table)), dtype=np.int64)
    for general_data, task in enumerate((whole["task"].replace("", "\0"), whole["task"].str[:0])):
        for number, lender in enumerate(lenders):
            own = entries[entries["lender"] == number]
            found = whole[["type"]].assign(task=task).merge(own, how="left", on=["type", "task"])["place"]
            places = lent[number, general_data] = found.fillna(-1).to_numpy(np.int64)
            _lend(table, lender, places, [name for name in lender.values if name not in _NOT_LENT])
    for lender, places in zip(lenders, lent, strict=True):
        _report_unmatched(
            lender, lender.given("type") & ~pd.Series(keys_of(lender["type"])).isin(rows["type"]).to_numpy(), "no asset"
        )
        for some in np.atleast_2d(places):
            _pass_on_problems(table, lender, some)
    unmatched = np.asarray((lent < 0).all(axis=(0, 1)))
    _report_unmatched(
        table,
        unmatched & ~whole["type"].isin(entries["type"]).to_numpy() & ("type" in register.values),
        "nothing among the tasks and data by type",
    )
    return table, unmatched
