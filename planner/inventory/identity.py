"""Gives each row its id, its name and the system on whose calendar it is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Mask, Texts
from planner.common.phrases import quoted, sentence_case
from planner.common.problems import Cure, Problem, Severity
from planner.history.work_records import Key
from planner.sheets.spellings import unify_spellings, usual_spellings
from planner.sheets.table import Table

ONLY_SYSTEM = "All assets"
_NO_SYSTEM = "No system"


@dataclass(frozen=True)
class Identity:
    """These columns say which asset and task each row is, and where it stands in the sheet."""

    id: Texts
    name: Texts
    task: Texts
    system: Texts
    """This is the system on whose calendar the row is."""
    parent: Texts
    """This is the sheet's own system, or ''."""
    row: Ints
    entry: Ints
    """This is the row's position in the table."""

    @cached_property
    def asset(self) -> Ints:
        """Return a number that the tasks of one asset share."""
        return np.asarray(pd.factorize(pd.factorize(self.parent)[0] * len(self.id) + pd.factorize(self.id)[0])[0])

    @cached_property
    def keys(self) -> list[Key]:
        """Return what each row is known by from plan to plan."""
        return list(zip(self.parent.tolist(), self.id.tolist(), self.task.tolist(), strict=True))

    def problem(
        self, position: int, severity: Severity, message: str, field: str | None, kind: str, *cures: Cure
    ) -> Problem:
        row, entry = int(self.row[position]), int(self.entry[position])
        return Problem(severity, message, field=field, row=row, kind=kind, cures=cures, entry=entry)

    @cached_property
    def labels(self) -> list[str]:
        return [self.label(position) for position in range(len(self.row))]

    def label(self, position: int) -> str:
        """Name a row for the user, such as 'P-101 Feed pump (overhaul)'."""
        code, name, task = self.id[position], self.name[position], self.task[position]
        if name and code == str(self.row[position]):
            code = f"#{code}"  # '2 Compressor' would read as a count
        said = name in ("", code, task) or code.startswith(f"{name} [")
        return f"{code}{'' if said else f' {name}'}{f' ({task})' if task else ''}"


def stated_ids(table: Table) -> Texts:
    """Return each row's id, or else its name."""
    return np.where(table["id"] != "", table["id"], table["name"])


def in_several_systems(ids: Texts, systems: Texts) -> Mask:
    return np.asarray(pd.Series(systems, dtype=object).groupby(ids).transform("nunique") > 1)


def identify(table: Table, by_asset: bool) -> Identity:
    """Name each row and its system. With ``by_asset``, every asset has a calendar of its own."""
    rows, ids, names, systems = table.grid.rows, table["id"], table["name"], table["system"]
    if "name" in table.values:
        ids = stated_ids(table)
    if (unnamed := ids == "").any():
        ids = ids.copy()
        prefix = "" if unnamed.all() else "row "
        ids[unnamed] = [f"{prefix}{row}" for row in rows[unnamed].tolist()]
        names = np.where(unnamed, table["type"], names)
    if "system" not in table.values or (loose := systems == "").all():
        systems = np.broadcast_to(np.array(ONLY_SYSTEM, dtype=object), len(table))
    else:
        systems = np.where(loose, _NO_SYSTEM, _merge_system_spellings(table, ids))
        message = sentence_case(
            f"{table.field_label('system')} is blank, so the row is planned apart, under '{_NO_SYSTEM}'. "
            "Fill it in to join a calendar."
        )
        for position in np.flatnonzero(~table.given("system")).tolist():
            table.problems.append(table.problem(position, "system", "no system", message, "warning"))
    parents = np.where(systems == ONLY_SYSTEM, "", systems)
    identity = Identity(ids, names, table["task"], systems, parents, rows, np.arange(len(table)))
    return replace(identity, system=_own_calendars(ids, systems)) if by_asset else identity


def _own_calendars(ids: Texts, systems: Texts) -> Texts:
    """Return each asset's id, with its system's name where another system has the same id."""
    return np.where(in_several_systems(ids, systems), systems + " / " + ids, ids)


def _merge_system_spellings(table: Table, ids: Texts) -> Texts:
    """Make one system of a name's spellings, unless they repeat an id: the first release planned those as two."""
    spelt, usual = table["system"], usual_spellings(table["system"])
    if (spelt != usual).any():
        rows = pd.DataFrame({"spelt": spelt, "usual": usual, "id": ids, "task": table["task"]}).drop_duplicates()
        apart = np.isin(usual, rows.usual[rows.duplicated(["usual", "id", "task"])].unique())
        for position in np.flatnonzero(apart & (spelt != usual) & ~pd.Series(spelt).duplicated()).tolist():
            message = (
                f"{quoted(spelt[position])} and {quoted(usual[position])} are planned as two systems, as they repeat "
                "an id. Spell them alike if they are one."
            )
            table.problems.append(table.problem(position, "system", "twin systems", message, "warning"))
        unify_spellings(table, "system", np.where(apart, spelt, usual))
    return table["system"]
