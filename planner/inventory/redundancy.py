"""Groups and targets, as people write them, and the limits that a target sets."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask, take
from planner.common.phrases import amount, duration, quoted
from planner.common.problems import Cure, Problem, Severity
from planner.common.progress import announce
from planner.inventory.choice import Choice
from planner.reliability.fleet import LAW_NAMES, Equipment, Fleet
from planner.reliability.groups import MOST_UNITS
from planner.reliability.models import FIXED
from planner.settings import Settings
from planner.sheets.cells import is_blank
from planner.sheets.mapping import column_option
from planner.sheets.schema import squash
from planner.sheets.table import Table

_OUT_OF = re.compile(r"([0-9]{1,9}) ?(?:oo|00|out of|of|/|з|из) ?([0-9]{1,9}) ?d?")
_SPARES = re.compile(r"(n|[0-9]{1,9}) ?\+ ?([0-9]{1,9})")
_WORDS = {"dutystandby": "1oo2", "simplex": "1oo1", "single": "1oo1"}
_SIL = re.compile(r"(?<![a-z])sil(?![a-z])", re.IGNORECASE)
_SHARE_OF_LOOP = "A SIL is the budget of a whole loop. Give this row's share of it as its target, such as 2e-3"


def _voting(text: str, counts_spares: bool) -> tuple[float, float, float] | None:
    """The units that are needed, those in all, and the spares; NaN for what it leaves open."""
    text = _WORDS.get(squash(text), text.lower())
    if is_blank(text) or text in ("all", "no", "n"):
        return np.nan, np.nan, np.nan
    if re.fullmatch(r"[0-9]{1,9}(\.0+)?", text) and not counts_spares:
        return float(text), np.nan, np.nan
    if found := _OUT_OF.fullmatch(text):
        return float(found[1]), float(found[2]), np.nan
    if found := _SPARES.fullmatch(text):
        return (
            (np.nan, np.nan, float(found[2]))
            if found[1] == "n"
            else (int(found[1]), int(found[1]) + int(found[2]), np.nan)
        )
    return None


def _header(table: Table, name: str) -> str:
    tables = [table, *(loan.lender for loan in table.loans.get(name, []))]
    return squash(" ".join(reading.header for each in tables for reading in each.readings if reading.field == name))


def read_voting(table: Table, settings: Settings) -> Floats:
    """How many units each row needs; NaN where it does not say. Fills a blank quantity."""
    if not table.given("needed").any():
        return np.full(len(table), np.nan)
    codes, texts = pd.factorize(table["needed"])
    read = [_voting(text, "redundancy" in _header(table, "needed")) for text in texts]
    needed, units, spares = np.array([found or (np.nan,) * 3 for found in read])[codes].T
    table.report(
        np.array([found is None for found in read])[codes],
        "needed",
        "no voting",
        "is not known. Write it as 1oo2, 2 of 3 or N+1",
    )
    complaint = "does not agree with quantity. Correct one of them"
    table.report(np.abs(units - table["quantity"]) > 0, "needed", "other quantity", complaint)
    complaint = (
        "has no quantity beside it, and was taken as one unit with its spares. Give the quantity, spares included"
    )
    table.report(open_ := (spares >= 0) & ~table.given("quantity"), "needed", "open N", complaint, "warning")
    table.supply("quantity", (open_ | (units > 0)) & ~table.given("quantity"), np.where(open_, spares + 1, units))
    quantity = np.nan_to_num(table["quantity"], nan=1.0)
    needed = np.where(spares >= 0, quantity - spares, needed)
    table.report(
        (needed < 1) | (needed > quantity),
        "needed",
        "impossible",
        "must leave from 1 to quantity units. Correct one of them",
    )
    beta = next((r for r in table.readings if r.field == "shape" and squash(r.header) in ("beta", "β")), None)
    if beta and "common_cause" not in table.values and all(choice.field != "shape" for choice in settings.column):
        cures = [column_option(beta.reference, name) for name in ("common_cause", "shape")]
        message = (
            f"Beside this column, {quoted(beta.header)} could be the share of common causes or a Weibull shape. "
            f"Add {cures[0]} or {cures[1]}."
        )
        table.at_header("needed", message, *cures, kind="beta")
    return np.where((needed >= 1) & (needed <= quantity), needed, np.nan)


def read_targets(table: Table) -> Floats:
    """As unavailabilities."""
    for reading in table.unread() if "target" not in table.values else []:
        if _SIL.search(reading.header):
            message = f"{quoted(reading.header)} was only carried along. {_SHARE_OF_LOOP}."
            table.problems.append(
                Problem("warning", message, table.grid.sheet, f"{reading.letter}{table.grid.header_row}", "target")
            )
    if "target" not in table.values:
        return table["target"]
    table.problems = [
        replace(p, message=f"target {text} cannot be a row's. {_SHARE_OF_LOOP}.")
        if p.field == "target" and _SIL.search(text := "".join(re.findall("'.*?'", p.message)[:1]))
        else p
        for p in table.problems
    ]
    header, value, marked = _header(table, "target"), table["target"], ~table.trait("target", "bare")
    of_failure = "unavail" in header or "pfd" in header
    available = (marked | ("avail" in header)) & (not of_failure)
    complaint = "could be an availability or an unavailability. Write it as 99.9% or as 0.001"
    table.report(unclear := ~np.isnan(value) & (available != (value > 0.5)), "target", "unclear target", complaint)
    return np.where(unclear, np.nan, np.where(available, np.round(1 - value, 15), value))


def groups_of(table: Table, needed: Floats, target: Floats, choice: Choice, law: np.ndarray) -> Floats:
    """``needed`` of the rows that are planned as groups; NaN for the others."""
    quantity, aimed = np.nan_to_num(table["quantity"], nan=1.0), ~np.isnan(target)
    needed = np.where(quantity > 1, np.where(np.isnan(needed) & (table["common_cause"] > 0), quantity, needed), np.nan)
    if np.isnan(needed).all() and not aimed.any():
        return needed
    table.report(
        aimed & choice.uses(FIXED),
        "target",
        "no life",
        "cannot be judged without life data. Give its failure_rate and repair_time",
    )
    for names in (["check_time", "service_time"], ["repair_time"]):
        table.require(aimed & ~choice.uses(FIXED), names, "a target")
    imperfect = np.any([table[name] > 0 for name in ("missed_failure", "false_reject", "false_alarm_rate")], axis=0)
    monitored = (table["self_detection"] > 0) & (law != LAW_NAMES.index("exponential"))
    for rows, what in (
        (choice.uses("time-reserve"), "The time-reserve model"),
        (choice.uses(FIXED), "A task without life data"),
        (choice.uses("inspection") & imperfect, "The inspection model with false alarms or imperfect checks"),
        (choice.uses("inspection") & monitored, "The inspection model with both wear and self_detection"),
        (quantity > MOST_UNITS, f"A row of more than {MOST_UNITS} units"),
    ):
        for position in np.flatnonzero(rows & (needed < quantity)).tolist():
            outcome = (
                ". Change the model, or clear the target" if aimed[position] else ", so all its units count as needed"
            )
            severity: Severity = "error" if aimed[position] else "warning"
            table.problems.append(
                table.problem(position, "needed", "no group", f"{what} cannot be grouped{outcome}.", severity)
            )
        needed = np.where(rows, np.nan, needed)
    blank, cures = (needed < quantity) & ~table.given("common_cause"), (Cure("set", "common_cause=10%", example=True),)
    complaint = (
        "has no common_cause, so its units were taken never to fail together, which flatters it. Give one, as in "
        f"{cures[0]}"
    )
    table.report(blank & ~aimed, "needed", "no common cause", complaint, "warning", cures)
    complaint = (
        f"cannot be judged without a common_cause, which mostly decides a group's figure. Give one, as in {cures[0]}"
    )
    table.report(blank & aimed, "target", "no common cause", complaint, cures=cures)
    return needed


def held_to_targets(table: Table, equipment: Equipment, criterion: str) -> tuple[Equipment, Floats, Floats]:
    """With each target as its limits; and the shortest and the longest period that meet it, or NaN."""
    low, high = np.full((2, len(table)), np.nan)
    if np.isnan(equipment.target).all() or any(p.severity == "error" and not p.row for p in table.problems):
        return equipment, low, high
    announce("Finding the periods that meet the targets")
    rows: Mask = ~np.isnan(equipment.target) & ~table.invalid()
    fleet = Fleet(take(equipment, rows))
    best, low[rows], high[rows] = fleet.meeting_targets()
    period, least = np.full((2, len(table)), np.nan)
    period[rows] = np.minimum(best, fleet.longest)
    least[rows] = fleet.unavailability(period[rows], fleet.figures(period[rows]).downtime_ratio)

    def complaint(row: int) -> str:
        when = "without any service" if np.isinf(period[row]) else f"at {duration(period[row])}"
        return (
            f"is met by no period: the best unavailability is {amount(least[row])}, {when}. Add a spare unit, "
            "shorten its "
            "checks and repairs, or give it a larger share"
        )

    table.report(rows & ~(least <= equipment.target), "target", "target out of reach", complaint)
    low, cap = np.where(low > 0, low, np.nan), np.where(np.isfinite(high), high, np.nan)
    longest = np.fmin(equipment.max_period, cap)
    least_work = rows & ~np.isnan(equipment.max_period) & (criterion == "availability")
    shortest = np.fmax(equipment.min_period, low)
    return (
        replace(
            equipment,
            min_period=np.where(shortest > longest, longest, shortest),
            max_period=longest,
            least_work=least_work,
        ),
        low,
        high,
    )
