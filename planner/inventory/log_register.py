"""Links an inventory to a log: what its rows tell the log, and the rows that a log adds or stands in for."""

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Moments
from planner.common.phrases import quoted
from planner.history.events import Log, Register
from planner.history.orders import hours_of
from planner.history.reading import History
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.identity import in_several_systems, stated_ids
from planner.sheets.layout import Grid
from planner.sheets.spellings import keys_of
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension


def usual_meter(table: Table) -> tuple[int, float]:
    """Return what the inventory's meters count, and the factor of their unit."""
    parts = [part for values in table.values.values() for part in (values, *values.others) if part.measure is not None]
    counted = {int(n) for part in parts for n in np.unique(part.trait("measure"))} & {
        Dimension.DISTANCE,
        Dimension.CYCLES,
    }
    miles = any(part.trait("miles").any() for part in parts)
    return min(counted, default=0), MILE if miles else 1.0


def register_of(table: Table) -> Register:
    """Return what the inventory's rows can tell a log, and warn of an id that two systems share."""
    ids = stated_ids(table)
    # An id and a task that two systems share could be either's.
    shared = in_several_systems(ids + "\n" + table["task"], table["system"])
    for position in np.flatnonzero(shared)[:1].tolist():
        message = (
            f"{quoted(ids[position])} is in several systems with the same task, so no event of the log can be given "
            "to it. Give each its own id."
        )
        table.problems.append(table.problem(position, "id", "shared id", message, "warning"))
    ids, names = (np.where(shared, table["system"] + " / " + texts, texts) for texts in (ids, table["name"]))
    hidden, meter = table["hidden_failures"] == 1, usual_meter(table)
    return Register(ids, names, table["task"], table["type"], hours_of(table["in_service"]), hidden, meter)


def with_logged_components(table: Table, orders: pd.DataFrame) -> tuple[Table, Ints]:
    """Where the register names no tasks, give each asset one for each component that the log has for it or its type.

    Return the table, and the row that each of its rows was made of. A row with a life or a period stays whole.
    """
    rows = np.arange(len(table))
    if table.given("task").any() or not (named := orders[orders["task"] != ""]).size:
        return table, rows
    logged = named[["asset", "task"]].drop_duplicates()
    logged = logged.assign(asset=keys_of(logged["asset"].to_numpy()))
    ids, names = keys_of(stated_ids(table)), keys_of(table["name"])
    listed = pd.DataFrame(
        {
            "row": rows,
            "asset": np.where(pd.Series(ids).isin(logged["asset"]), ids, names),
            "type": keys_of(table["type"]),
        }
    )
    own = listed.merge(logged, on="asset")
    by_type = listed[listed["type"] != ""].merge(own[["type", "task"]].drop_duplicates(), on="type")
    tasks = pd.concat([own, by_type])[["row", "task"]]
    tasks = tasks[~table.given(*LIFE_FIELDS, *PERIOD_FIELDS, "failures", "on_days")[tasks["row"].to_numpy(int)]]
    whole = pd.concat([tasks, pd.DataFrame({"row": np.setdiff1d(rows, tasks["row"]), "task": ""})])
    whole = whole[~whole.assign(task=keys_of(whole["task"].to_numpy())).duplicated().to_numpy()].sort_values(
        "row", kind="stable"
    )
    if not len(tasks):
        return table, rows
    table = table.take_rows(rows := whole["row"].to_numpy(np.int64))
    table.editable("task").data = whole["task"].to_numpy(object)
    table.spare = None if table.spare is None else table.spare[rows]
    return table, rows


def grid_of_log(history: History, log: Log) -> Grid:
    """Make an inventory of a log's own assets and tasks, for a run that has nothing but the log."""
    assets = log.assets.iloc[log.streams["asset"]]
    installed = [None if np.isnat(day) else day.item() for day in days_of(assets["in_service"].to_numpy())]
    columns = {
        "id": [name or "Asset" for name in assets["id"]],
        "task": log.streams["task"].tolist(),
        "type": assets["type"].tolist(),
        "in_service": installed,
    }
    columns = {header: cells for header, cells in columns.items() if any(cells)}
    sheet, rows = f"Assets of {history.tables[0].grid.sheet or 'the log'}", np.arange(2, len(assets) + 2)
    return Grid(
        sheet, 1, list("ABCD"[: len(columns)]), list(columns), [""] * len(columns), list(columns.values()), rows
    )


def days_of(hours: Floats) -> Moments:
    return np.datetime64(0, "D") + (hours // 24).astype("timedelta64[D]")
