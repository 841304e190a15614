"""Reads how many of a row's units must work, and finds the rows that can be planned as redundant groups."""

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Texts
from planner.common.phrases import quoted
from planner.common.problems import Cure
from planner.inventory.model_choice import ModelChoice
from planner.reliability.fleet import LAW_NAMES
from planner.reliability.groups import MOST_UNITS
from planner.reliability.models import FIXED
from planner.settings import Settings
from planner.sheets.bad_cells import ignore_bad_cells
from planner.sheets.column_options import column_option
from planner.sheets.schema import squash
from planner.sheets.table import Table
from planner.sheets.voting import UNKNOWN_VOTING, parse_voting


def _ask_about_beta(table: Table, settings: Settings) -> None:
    beta = next((r for r in table.readings if r.field == "shape" and squash(r.header) in ("beta", "β")), None)
    if beta and "common_cause" not in table.values and all(choice.field != "shape" for choice in settings.column):
        cures = [column_option(beta.reference, name) for name in ("common_cause", "shape")]
        message = (
            f"Beside this column, {quoted(beta.header)} could be the share of common causes or a Weibull shape. "
            f"Add {cures[0]} or {cures[1]}."
        )
        table.at_header("needed", message, *cures, kind="beta")


def read_voting(table: Table, settings: Settings) -> Floats:
    """Return how many units each row needs, or NaN where it does not say, and fill a blank quantity."""
    if not table.given("needed").any():
        return np.full(len(table), np.nan)
    codes, texts = pd.factorize(table["needed"])
    needed, units, spares = np.array([parse_voting(text) for text in texts])[codes].T
    open_n = (spares >= 0) & ~table.given("quantity")
    quantity = np.where(table.given("quantity"), table["quantity"], np.where(open_n, spares + 1, units))
    quantity = np.nan_to_num(quantity, nan=1.0)
    # Under Redundancy, a bare number could count the spares as well as the units needed.
    unclear = ~np.isnan(needed) & np.isnan(units) & ("redundancy" in table.headers_of("needed"))
    needed = np.where(spares >= 0, quantity - spares, needed)
    other = np.abs(units - table["quantity"]) > 0
    impossible = (needed < 1) | (needed > quantity)
    table.report(unclear, "needed", "no voting", UNKNOWN_VOTING)
    table.report(other, "needed", "other quantity", "does not agree with the quantity. Correct one of them")
    complaint = "must need at least 1 unit, and no more than the quantity. Correct one of them"
    table.report(impossible & ~unclear, "needed", "impossible", complaint)
    _ask_about_beta(table, settings)
    usable = ~ignore_bad_cells(table, "needed") & ~unclear & ~impossible
    complaint = (
        "has no quantity beside it, and was taken as one unit with its spares. Give the quantity, spares included"
    )
    table.report(open_n & usable, "needed", "open N", complaint, "warning")
    table.supply("quantity", usable & (open_n | (units > 0)) & ~table.given("quantity"), quantity)
    return np.where(usable, needed, np.nan)


def groups_of(table: Table, needed: Floats, choice: ModelChoice, law: np.ndarray) -> tuple[Floats, Texts]:
    """Return ``needed`` of the rows that are planned as groups, or NaN, and why each could not have a target."""
    quantity, obstacles = np.nan_to_num(table["quantity"], nan=1.0), np.full(len(table), "", dtype=object)
    needed = np.where(quantity > 1, np.where(np.isnan(needed) & (table["common_cause"] > 0), quantity, needed), np.nan)
    if np.isnan(needed).all():
        return needed, obstacles
    imperfect = np.any([table[name] > 0 for name in ("missed_failure", "false_reject", "false_alarm_rate")], axis=0)
    monitored = (table["self_detection"] > 0) & (law != LAW_NAMES.index("exponential"))
    for rows, what in (
        (choice.uses("time-reserve"), "The time-reserve model"),
        (choice.uses(FIXED), "A task without life data"),
        (choice.uses("inspection") & imperfect, "The inspection model with false alarms or imperfect checks"),
        (choice.uses("inspection") & monitored, "The inspection model with both wear and self-detection"),
        (quantity > MOST_UNITS, f"A row of more than {MOST_UNITS} units"),
    ):
        message = f"{what} cannot be grouped, so all its units count as needed."
        for position in np.flatnonzero(rows & (needed < quantity)).tolist():
            table.problems.append(table.problem(position, "needed", "no group", message, "warning"))
            obstacles[position] = f"cannot be judged. {what} cannot be grouped. Change the model, or clear the target"
        needed = np.where(rows, np.nan, needed)
    blank, cure = (needed < quantity) & ~table.given("common_cause"), Cure("set", "common_cause=SHARE", example=True)
    complaint = (
        "has no share of common-cause failures, so its units were taken never to fail together, which flatters it. "
        f"Give one in {table.column_for('common_cause')}, or for all rows with {cure}"
    )
    table.report(blank, "needed", "no common cause", complaint, "warning", (cure,))
    obstacles[blank] = (
        "cannot be judged without a share of common-cause failures, which mostly decides a group's figure. "
        f"Give one in {table.column_for('common_cause')}, or for all rows with {cure}"
    )
    return needed, obstacles
