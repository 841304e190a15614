"""Works out a mean life from a report of operating time and failures."""

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Ints, Mask, groups, kinds
from planner.common.phrases import amount, count
from planner.inventory.evidence import Evidence, FitBasis
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.life import can_be_weighed, can_judge_target
from planner.reliability.lives import Lives
from planner.reliability.models import FIXED, MODEL_NAMES
from planner.reliability.posterior import ShapePrior
from planner.sheets.bad_cells import ignore_bad_cells
from planner.sheets.field_values import Values
from planner.sheets.table import Table

_UNFAILED = 2  # times its operating time: the MTBF of half a failure, which is what a record with none suggests


def _clear_placeholder_zeros(table: Table, rows: Mask) -> None:
    """Blank the 0 or #DIV/0! that a report writes for the MTBF and repair time of a row with no failures."""
    for name in (name for name in (*LIFE_FIELDS, "repair_time") if name in table.values):
        values = table.values[name]
        blanked = [
            row for row, error in values.faults.items() if rows[row] and error.kind in ("impossible", "error cell")
        ]
        blanked += np.flatnonzero(rows & (values.data == 0)).tolist()
        places = {(problem.sheet, problem.cell) for problem in (table.problem(row, name, "", "") for row in blanked)}
        table.problems = [p for p in table.problems if not (p.field == name and (p.sheet, p.cell) in places)]
        values.put(np.array(blanked, dtype=np.int64), Values(np.full(len(blanked), np.nan)))


def _can_shorten_limit(table: Table, criterion: str) -> Mask:
    """Return the rows whose limit a life from counts may replace with a shorter period."""
    return np.asarray(can_be_weighed(table, criterion) & (table["model"] != MODEL_NAMES.index(FIXED)))


def _enter_evidence(table: Table, evidence: Evidence, rows: Ints, failures: Array, pool: Ints) -> None:
    """Record how far each MTBF may be off, which at a constant rate depends only on the number of failures."""
    aimed, one = table.given("target"), np.ones(1)
    for members in groups(failures[rows]):
        number = failures[rows[members[0]]]
        lives = Lives(one, one * number > 0, one * 0, one * max(number, 1), one * np.nan)
        grounds = FitBasis(lives, "exponential", ShapePrior(1.0))
        evidence.enter(rows[members], aimed, grounds, grounds.plausible().about(1 if number else _UNFAILED))
    evidence.pool[rows], evidence.oldest[rows] = pool[rows], np.nan


def life_from_counts(table: Table, facts: HistoryFacts, criterion: str) -> Mask:
    """Fill in each MTBF that the counts give, with its evidence. Return the rows that had no failures and get none."""
    if "failures" not in table.values:
        return np.zeros(len(table), dtype=bool)
    failures, time, measure = table["failures"], table["operating_time"], table.trait("operating_time", "measure")
    _clear_placeholder_zeros(table, failures == 0)
    counted, wanting = (failures >= 0) & (time > 0), ~table.given(*LIFE_FIELDS)
    # A task that has a period needs no life, and without a repair time it could not use one.
    wanting &= (
        ~table.given("max_period", "current_period") | table.given("repair_time", "repair_cost") | (failures == 0)
    )
    limited = table.given("max_period")
    wanting &= ~limited | (failures == 0) | _can_shorten_limit(table, criterion)
    complaint = "cannot go with any failures. Correct one of them"
    table.report(wanting & (time == 0) & (failures > 0), "operating_time", "no time", complaint)
    ignore_bad_cells(table, "operating_time", ~limited)
    pool = kinds(pd.factorize(table["type"])[0], pd.factorize(table["task"])[0], measure)[1]
    hours, total = (np.bincount(pool, np.where(counted, column, 0))[pool] for column in (time, failures))
    own = wanting & counted & (failures > 0)
    pooled = wanting & (failures == 0) & table.given("type") & (total > 0)
    if (timed := table.given("repair_time") & own).any():
        spent, repairs = (
            np.bincount(pool, np.where(timed, np.nan_to_num(x), 0))[pool]
            for x in (table["repair_time"] * failures, failures)
        )
        table.supply(
            "repair_time", pooled & (repairs > 0) & ~table.given("repair_time"), spent / np.maximum(repairs, 1)
        )
    pooled &= ~table.given("max_period", "current_period") | table.given("repair_time", "repair_cost")
    pooled &= ~limited | _can_shorten_limit(table, criterion)
    # A target needs only a bound on the rate, which needs no failure.
    unfailed = wanting & counted & ~own & ~pooled & (table["model"] != MODEL_NAMES.index(FIXED))
    unfailed &= can_judge_target(table, criterion, ~(table["hidden_failures"] == 0))
    alone = own | (unfailed & ~table.given("type"))
    hours, total = np.where(alone, time, hours), np.where(alone, failures, total)
    table.supply("mtbf", given := own | pooled | unfailed, hours / np.where(total > 0, total, 1 / _UNFAILED), measure)
    pool = np.where(alone, len(table) + np.arange(len(table)), pool)
    _enter_evidence(table, facts.evidence, np.flatnonzero(given), total, pool)
    for row in np.flatnonzero(given).tolist():
        whose = "" if alone[row] else " of its type"
        facts.notes[row] = (
            f"MTBF from {count(int(total[row]), 'failure')}{whose} in "
            f"{amount(hours[row])}{'' if measure[row] else ' h'}"
        )
    return np.asarray((failures == 0) & ~table.given(*LIFE_FIELDS))
