"""Turns a log's orders into events. A stream is one task of one asset, and its orders of one date are one event."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Mask, Texts, kinds
from planner.common.problems import Problem
from planner.history.fields import FAILURE, RUNNING, SERVICE
from planner.history.meter_readings import mend_readings, odd_reading_warnings
from planner.sheets.spellings import keys_of

FIGURES = {
    "repair_time": (FAILURE, "duration"),
    "repair_cost": (FAILURE, "cost"),
    "service_time": (SERVICE, "duration"),
    "service_cost": (SERVICE, "cost"),
}


@dataclass(frozen=True)
class Register:
    """A register is what the inventory's rows can tell a log. Dates are hours since 1970."""

    id: Texts
    name: Texts
    task: Texts
    type: Texts
    in_service: Floats
    hidden: Mask
    meter: tuple[int, float]
    """This is what its meters count, and the factor of their unit."""


@dataclass(frozen=True)
class Log:
    """A log holds the assets, streams and events of all work orders, and their links to the register's rows."""

    assets: pd.DataFrame
    """The columns are id, type, in_service, observed_since, entry, and the first and latest readings with dates."""
    streams: pd.DataFrame
    """The columns are asset, task, group and hidden. A group is a type and a task."""
    events: pd.DataFrame
    """They are by stream and time, with date, last_seen, meter, failed, serviced, read, gauged and the ``FIGURES``.

    An event that is not ``gauged`` has no reading of its own, so any meter is an estimate.
    """
    stream_of: Ints
    """This is the stream of each row of the register, or -1."""
    asset_of: Ints
    problems: list[Problem]
    """There is one warning for each reading that was set aside."""


def _first(values: pd.Series, keys: Ints, size: int) -> np.ndarray:
    return values.groupby(keys).first().reindex(range(size)).to_numpy()


def _first_text(texts: Texts, keys: Ints, size: int) -> Texts:
    """Return the first text of each key that is not blank, or ''."""
    filled, first = np.flatnonzero(texts != ""), np.full(size, len(texts))
    np.minimum.at(first, keys[filled], filled)
    found = np.full(size, "", dtype=object)
    found[first < len(texts)] = texts[first[first < len(texts)]]
    return found


def _number_names(own: Texts, others: Texts) -> tuple[Ints, Ints, Texts]:
    """Number the names of both lists, with one number for all spellings. Return both lists' numbers, and the names."""
    codes, spelt = pd.factorize(np.concatenate([others, own]))
    number = pd.factorize(keys_of(spelt))[0]
    return number[codes[len(others) :]], number[codes[: len(others)]], spelt[np.unique(number, return_index=True)[1]]


def _assets(orders: pd.DataFrame, asset: Ints, names: Texts, listed: Ints, register: Register) -> pd.DataFrame:
    """List each asset with its type, its dates and its first and latest readings."""
    size = len(names)
    found = pd.DataFrame(
        {name: _first(orders[name], asset, size) for name in ("in_service", "observed_since", "entry")}
    )
    own, stated = _first_text(orders["type"].to_numpy(), asset, size), _first_text(register.type, listed, size)
    found["id"], found["type"] = names, pd.Series(np.where(stated != "", stated, own), dtype=object)
    found["in_service"] = found["in_service"].fillna(pd.Series(_first(pd.Series(register.in_service), listed, size)))
    read = (
        orders[["date", "meter", "measure"]]
        .assign(asset=asset)
        .dropna(subset="meter")
        .sort_values(["date", "meter"])
        .groupby("asset")
    )
    return found.join(read.last().add_prefix("latest_")).join(read.first().add_prefix("first_"))


def _events(orders: pd.DataFrame, stream: Ints, ties: bool) -> pd.DataFrame:
    """Merge each stream's orders of one day into one event. With ``ties``, failures at one running age stay apart."""
    date, meter, kind = (orders[name].to_numpy() for name in ("date", "meter", "event"))
    apart = np.where(np.isnan(date) & (kind == FAILURE) & ties, -1 - np.arange(len(date)), 0)
    example, number = kinds(stream, np.where(np.isnan(date), meter, date // 24), apart)
    events = pd.DataFrame({"stream": stream[example]})
    for name, function in (("date", np.fmin), ("last_seen", np.fmax), ("meter", np.fmax)):
        function.at(merged := np.full(len(example), np.nan), number, orders[name].to_numpy())
        events[name] = merged
    for name, code in (("failed", FAILURE), ("serviced", SERVICE), ("read", RUNNING)):
        events[name] = np.bincount(number, kind == code, len(example)) > 0
    events["gauged"] = np.bincount(number, orders["gauged"], len(example)) > 0
    for name, (code, column) in FIGURES.items():
        values, merged = np.where(kind == code, orders[column], np.nan), np.full(len(example), np.nan)
        np.fmax.at(merged, number, values)  # orders of one stop run side by side, but each is paid for
        events[name] = (
            merged if column == "duration" else np.bincount(number, np.nan_to_num(values), len(example)) + 0 * merged
        )
    return events


def log_of(orders: pd.DataFrame, register: Register, minimal: bool) -> Log:
    """Link the orders to the register's rows, mend their readings, and merge them into events."""
    logged = set(keys_of(pd.unique(orders["asset"].to_numpy()))) if len(register.id) else set()
    by_name = [
        name in logged and code not in logged
        for code, name in zip(keys_of(register.id), keys_of(register.name), strict=True)
    ]
    ids = np.where(np.array(by_name, dtype=bool) & (register.name != ""), register.name, register.id)
    asset, listed, names = _number_names(orders["asset"].to_numpy(), ids)
    task, listed_task, tasks = _number_names(orders["task"].to_numpy(), register.task)
    mended, odd = mend_readings(asset, orders["date"].to_numpy(), orders["meter"].to_numpy())
    problems = odd_reading_warnings(orders, odd)
    orders = orders.assign(meter=mended, gauged=orders["meter"] == mended).reset_index(drop=True)
    assets = _assets(orders, asset, names, listed, register)
    kind = pd.factorize(keys_of(assets["type"].to_numpy()))[0]
    # A log that names no tasks speaks of an asset's only row.
    if len(blank := np.flatnonzero(tasks == "")) and (task == blank[0]).all():
        listed_task = np.where(np.bincount(listed, minlength=len(names))[listed] == 1, blank[0], listed_task)
    worked = (orders["event"] != RUNNING).to_numpy() | (tasks[task] != "") | (tasks[task] == "").all()
    known = np.isin(kind[listed] * len(tasks) + listed_task, (kind[asset] * len(tasks) + task)[worked])
    codes, stream = np.unique(
        np.concatenate([(listed * len(tasks) + listed_task)[known], (asset * len(tasks) + task)[worked]]),
        return_inverse=True,
    )
    stream_of = np.full(len(listed), -1)
    stream_of[known] = stream[: known.sum()]
    owner, job = np.divmod(codes, len(tasks))
    hidden = np.bincount(stream, np.append(register.hidden[known], orders["hidden_failures"][worked] == 1)) > 0
    streams = pd.DataFrame(
        {
            "asset": owner,
            "task": pd.Series(tasks[job], dtype=object),
            "group": pd.factorize(kind[owner] * len(tasks) + job)[0],
            "hidden": hidden,
        }
    )
    asset_of = np.where(np.isin(listed, asset), listed, -1)
    events = _events(orders if worked.all() else orders[worked], stream[known.sum() :], minimal)
    return Log(assets, streams, events, stream_of, asset_of, problems)
