"""What makes a table an inventory: an identity for each row, and every quantity in hours."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from planner.arrays import Ints, Texts
from planner.inventory.fields import FIELDS, LIFE_FIELDS
from planner.inventory.headers import Vocabulary
from planner.inventory.schema import LIFE, RATE
from planner.inventory.table import Table
from planner.phrases import quoted

VOCABULARY = Vocabulary(FIELDS)
CORE_FIELDS = (*LIFE_FIELDS, "max_period", "repair_time")

ONLY_SYSTEM = "All assets"
_NO_SYSTEM = "No system"


@dataclass(frozen=True)
class Identity:
    """Who each row is."""

    id: Texts
    name: Texts
    task: Texts
    system: Texts
    row: Ints

    def __getitem__(self, rows: Ints) -> "Identity":
        return Identity(self.id[rows], self.name[rows], self.task[rows], self.system[rows], self.row[rows])

    def label(self, position: int) -> str:
        """'P-101 Feed pump (overhaul)'."""
        code, name, task = self.id[position], self.name[position], self.task[position]
        if name and code == str(self.row[position]):
            code = f"#{code}"  # '2 Compressor' would read as a count
        return f"{code}{f' {name}' if name and name != self.id[position] else ''}{f' ({task})' if task else ''}"


def identify(table: Table) -> Identity:
    rows, ids, names, systems = table.grid.rows, table["id"], table["name"], table["system"]
    source = "id" if "id" in table.values else "name"
    if "name" in table.values:
        ids = np.where(ids != "", ids, names)
    if (unnamed := ids == "").any():
        ids = ids.copy()
        prefix = "" if unnamed.all() else "row "
        ids[unnamed] = [f"{prefix}{row}" for row in rows[unnamed].tolist()]
        names = np.where(unnamed, table["type"], names)
    if "system" not in table.values or (loose := systems == "").all():
        systems = np.broadcast_to(np.array(ONLY_SYSTEM, dtype=object), len(table))
    else:
        systems = np.where(loose, _NO_SYSTEM, systems)
        message = f"system is blank, so the row is planned apart, under '{_NO_SYSTEM}'. Fill it in to join a calendar."
        for position in np.flatnonzero(~table.given("system")).tolist():
            table.problems.append(table.problem(position, "system", "no system", message, "warning"))
        _warn_of_twin_systems(table, systems)
    identity = Identity(ids, names, table["task"], systems, rows)
    if not unnamed.all():
        _refuse_repeats(table, identity, source)
    return identity


def _warn_of_twin_systems(table: Table, systems: Texts) -> None:
    seen: dict[str, str] = {}
    for position in np.flatnonzero(~pd.Series(systems, dtype=object).duplicated()).tolist():
        name = systems[position]
        if (twin := seen.setdefault("".join(name.casefold().split()), name)) != name:
            message = f"{quoted(name)} and {quoted(twin)} are planned as two systems. Spell them alike if they are one."
            table.problems.append(table.problem(position, "system", "twin systems", message, "warning"))


def _refuse_repeats(table: Table, identity: Identity, source: str) -> None:
    first_seen: dict[tuple[str, str, str], int] = {}
    for position in np.flatnonzero(pd.Series(identity.id, dtype=object).duplicated(keep=False)).tolist():
        key = identity.system[position], identity.id[position], identity.task[position]
        if (first := first_seen.setdefault(key, position)) != position:
            place = table.cell(source, first) or f"row {identity.row[first]}"
            message = (
                f"{source} {quoted(key[1])} is already in {place}. Give each row its own id, name a different task "
                "in each, or keep one row and give its quantity."
            )
            table.problems.append(table.problem(position, source, "repeated id", message))


def convert_usage(table: Table) -> None:
    """Turn kilometres and cycles into hours through usage_per_day."""
    usage, duty = table["usage_per_day"], np.nan_to_num(table["duty"], nan=1.0)
    stated = table.values["usage_per_day"].measure if "usage_per_day" in table.values else None
    counted = np.zeros(len(table), dtype=np.int8) if stated is None else stated
    wanted = np.zeros(len(table), dtype=bool)
    for name, values in table.values.items():
        kind = FIELDS[name].kind
        if kind not in (LIFE, RATE) or values.measure is None:
            continue
        if not (rows := (values.measure > 0) & ~np.isnan(values.data)).any():
            continue
        wanted |= rows
        counted = np.where(rows & (counted == 0), values.measure, counted)
        complaint = "and usage_per_day do not count the same thing. Give both as a distance or both in cycles"
        table.report(rows & (counted != values.measure), name, "mixed usage", complaint)
        # Usage gives calendar hours. Life is kept in operating hours, which the models divide by duty again.
        per_hour = np.where(np.isnan(usage), 1.0, usage) / (duty if name in LIFE_FIELDS else 1.0)
        values.data[rows] = (values.data * per_hour if kind is RATE else values.data / per_hour)[rows]
    table.require(wanted, ["usage_per_day"], "a figure in km or cycles")
    for name in LIFE_FIELDS:
        if name in table.values and table.values[name].measure is not None:
            unconverted = np.flatnonzero(wanted & np.isnan(usage) & table.given(name))
            table.values[name].mark_unreadable(unconverted)


def check_limits(table: Table, start: date) -> None:
    late = table["last_service"].astype("datetime64[D]") > np.datetime64(start)
    table.report(late, "last_service", "after the start", f"is after the start, {start}. Correct it, or move --start")
    table.report(
        table["min_period"] > table["max_period"] * (1 + 1e-12),
        "min_period",
        "limits cross",
        lambda position: f"is longer than max_period {table.text('max_period', position)}. Correct one of them",
    )
