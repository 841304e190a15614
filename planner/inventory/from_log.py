"""What a log gives a plan, wherever the inventory is blank: dates, readings, usage, durations and costs."""

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Mask, Moments, Texts
from planner.common.phrases import amount, count, listing, quoted
from planner.common.problems import Problem
from planner.history.events import FIGURES, Log, Register
from planner.history.orders import hours_of
from planner.history.reading import History
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.fitted_laws import add_note, fill_from_lives
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import in_several_systems, stated_ids
from planner.inventory.laws_from_log import fill_from_pools
from planner.reliability.models import MODEL_NAMES
from planner.settings import Settings
from planner.sheets.layout import Grid
from planner.sheets.spellings import keys_of
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

_FEWEST_HOURS = 7 * 24  # between two readings, to give a usage
_STATED_OTHERWISE = {
    "service_time": ["check_time"],
    "service_cost": ["service_cost_rate"],
    "repair_cost": ["repair_cost_rate"],
}


def _usual_meter(table: Table) -> tuple[int, float]:
    """What the inventory's meters count, and the factor of their unit."""
    parts = [part for values in table.values.values() for part in (values, *values.others) if part.measure is not None]
    counted = {int(n) for part in parts for n in np.unique(part.trait("measure"))} & {
        Dimension.DISTANCE,
        Dimension.CYCLES,
    }
    miles = any(part.trait("miles").any() for part in parts)
    return min(counted, default=0), MILE if miles else 1.0


def register_of(table: Table) -> Register:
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
    hidden, meter = table["hidden_failures"] == 1, _usual_meter(table)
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
    """A log alone: its assets and tasks are the inventory."""
    assets = log.assets.iloc[log.streams["asset"]]
    installed = [None if np.isnat(day) else day.item() for day in _days(assets["in_service"].to_numpy())]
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


def _days(hours: Floats) -> Moments:
    return np.datetime64(0, "D") + (hours // 24).astype("timedelta64[D]")


def _latest(log: Log, kind: str, streams: Ints) -> tuple[Moments, Floats, Mask]:
    """Return the day of each stream's latest event of a kind, its meter, and whether that was really read."""
    found = log.events[log.events[kind]].drop_duplicates("stream", keep="last").set_index("stream").reindex(streams)
    return _days(found["date"].to_numpy()), found["meter"].to_numpy(), found["gauged"].eq(True).to_numpy()


def _fill_figures(table: Table, history: History, which: Ints, notes: Texts) -> None:
    for name in FIGURES:
        mean, number = np.array(
            [*(records.means.get(name, (np.nan, 0)) for records in history.from_logs), (np.nan, 0)]
        )[which].T
        rows = (number > 0) & ~table.given(name, *_STATED_OTHERWISE.get(name, ()))
        table.supply(name, rows := rows & (table.given(*LIFE_FIELDS) | name.startswith("service")), mean)
        what, unit = name.partition("_")[0], " h" * name.endswith("time")
        add_note(
            notes,
            rows,
            [
                f"{name} {amount(a)}{unit} from {count(int(n), what)}"
                for a, n in zip(mean[rows], number[rows], strict=True)
            ],
        )


def _fill_readings(table: Table, log: Log, assets: Ints, notes: Texts, miles: bool) -> None:
    known = log.assets.reindex(assets)
    meter, days = known["latest_meter"].to_numpy(), _days(known["latest_date"].to_numpy())
    measure = np.nan_to_num(known["latest_measure"].to_numpy())
    rows = ~np.isnan(meter) & ~np.isnat(days) & ~table.given("meter")
    table.supply("meter", rows, meter, np.where(measure > 0, measure, Dimension.RUNNING), miles)
    table.supply("meter_date", rows, days.astype("datetime64[s]"))
    add_note(notes, rows, [f"meter from the reading of {day}" for day in days[rows]])
    hours = (known["latest_date"] - known["first_date"]).to_numpy()
    rate = (meter - known["first_meter"].to_numpy()) / np.where(hours >= _FEWEST_HOURS, hours, np.nan)
    for name, own in (("usage_per_day", measure > 0), ("duty", (measure == 0) & (rate <= 1))):
        table.supply(name, rows := own & (rate > 0) & ~table.given("usage_per_day", name), rate, measure, miles)
        add_note(notes, rows, [f"{name} from {count(round(span / 24), 'day')} of readings" for span in hours[rows]])


def _fill_dates(table: Table, log: Log, streams: Ints, facts: HistoryFacts, miles: bool) -> None:
    """The latest of the sheet's and the log's counts. A repair does only where it renews, and never for a limit."""
    stated = table["last_service"].astype("datetime64[D]")
    service, repair = (_latest(log, kind, streams) for kind in ("serviced", "failed"))
    serviced, repaired = service[0], repair[0]
    renews = table.given(*LIFE_FIELDS) & ~np.isin(
        table["model"], [MODEL_NAMES.index(name) for name in ("minimal-repair", "fixed")]
    )
    renews &= ~np.isnat(repaired) & ~(repaired <= np.fmax(stated, serviced))
    whole = renews & ~table.given("max_period")
    serviced, at, gauged = (np.where(whole, one, other) for one, other in zip(repair, service, strict=True))
    measure = np.nan_to_num(log.assets["latest_measure"].reindex(log.streams["asset"].reindex(streams)).to_numpy())
    later = facts.record_service(table, serviced)
    read = (later | ((serviced == stated) & ~table.given("last_service_meter"))) & ~np.isnan(at)
    if "meter" in table.values:
        table.supply("last_service_meter", read, at, np.where(measure > 0, measure, Dimension.RUNNING), miles)
        facts.read_on[read], facts.interpolated[read] = np.datetime64("NaT", "D"), ~gauged[read]
    add_note(
        facts.notes,
        later,
        [f"last_service from {'a repair' if repair else 'a service'} in the log" for repair in whole[later]],
    )
    facts.renewed[renews & ~whole] = repaired[renews & ~whole]


def _report_unlisted(table: Table, log: Log, streams: Ints) -> None:
    strange = log.streams.drop(streams[streams >= 0])
    absent = ~strange["asset"].isin(log.asset_of)
    ids, tasks = log.assets["id"][strange["asset"][absent].unique()], strange["task"][~absent].unique()
    for names, what in ((ids, "asset"), (tasks, "task")):
        if len(names):
            message = (
                f"The log has {count(len(names), what)} that the inventory does not list: "
                f"{listing([quoted(name) if name else 'one without a name' for name in names], 5)}. "
                + (
                    "They count in the fits of their own type only."
                    if what == "asset"
                    else "Add any that you want planned."
                )
            )
            table.problems.append(Problem("warning", message, field="history", kind=f"unlisted {what}"))


def fill_from_history(table: Table, history: History, facts: HistoryFacts, settings: Settings, alone: bool) -> None:
    """``alone``: the table was made from the log, a row for each stream."""
    log, miles = history.log, _usual_meter(table)[1] == MILE
    fill_from_lives(table, history.from_lives, facts, settings.criterion)
    if log is None:
        return
    streams, assets = (
        (np.arange(len(table)), log.streams["asset"].to_numpy()) if alone else (log.stream_of, log.asset_of)
    )
    which = np.append(log.streams["group"], -1)[streams]
    _fill_readings(table, log, assets, facts.notes, miles)
    facts.stream[:] = streams
    fill_from_pools(table, history.from_logs, which, facts, settings.criterion, miles)
    _fill_figures(table, history, which, facts.notes)
    _fill_dates(table, log, streams, facts, miles)
    facts.may_stay_unplanned[(which >= 0) | ((streams >= 0).any() & ~table.given("repair_time"))] = True
    if not alone:
        _report_unlisted(table, log, streams)
