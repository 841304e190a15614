"""Finds today's practice for each row: its period, how far a log lets that grow, and what the log records of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Mask, groups
from planner.common.durations import HOURS_PER_MONTH
from planner.common.phrases import duration
from planner.history.pools import Pool
from planner.inventory.due_basis import length_of
from planner.inventory.evidence import Evidence
from planner.inventory.fitted_laws import warn_once
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.laws_from_log import pool_name
from planner.reliability.fleet import Equipment
from planner.reliability.models import FIXED, HIDING, MODEL_NAMES
from planner.sheets.table import Table

CONTRADICTED = "contradicted"
LONGEST_STEP = 1.5
"""A log of lives that services cut short says little of later ages, so a period grows by at most this factor."""
_WRONG_UNIT = 0.1  # a bare number is hours, but one under this share of the usual period was meant as days or more
_TYPED_ADVICE = 1.1  # a stated period may pass the cap by this much, as advice that was typed in and rounded does


@dataclass(frozen=True)
class CurrentPractice:
    """This is how each row is serviced today. Periods are calendar hours, and NaN where they are not known."""

    period: Floats
    months: Ints
    """This is the period in calendar months, or 0 unless it is whole months."""
    cap: Floats
    """This is the longest period that the log supports, for a row whose life comes from it."""
    logged: Mask
    """The log has orders of its type and task."""
    services_logged: Mask
    recorded_downtime: Floats
    recorded_cost: Floats
    """Both are a year's figures in the log for all its units, or NaN if they cannot be set beside its model's."""
    unjudged: Mask
    """It has a target that cannot be judged, or that no period meets."""
    overrated: Mask
    """The log shows far more failures than its stated life allows."""


def pools_of(facts: HistoryFacts, rows: Mask) -> Iterator[tuple[Pool, Ints]]:
    """Yield each pool of the log with those of these rows that belong to it."""
    members = np.flatnonzero(rows & (facts.stream >= 0))
    number, pools = pd.factorize(facts.pool[members])
    for part in groups(number):
        yield pools[number[part[0]]], members[part]


def clock_rate(table: Table, clock: Ints | int, rows: Ints) -> Floats:
    """Return what a clock of ``HistoryFacts.clock`` counts in one calendar hour of these rows."""
    by_meter = np.where(np.asarray(clock) > 0, table["usage_per_day"][rows], np.nan_to_num(table["duty"][rows], nan=1))
    return np.where(np.asarray(clock) < 0, 1.0, by_meter)


def clock_of(pool: Pool) -> int:
    return -1 if pool.records.dated else pool.records.measure


def evidence_in_hours(table: Table, facts: HistoryFacts, equipment: Equipment) -> Evidence:
    """Return the evidence with its ages in calendar hours, and tied to the scale of each row's law."""
    evidence = facts.evidence
    lifeless = equipment.model == MODEL_NAMES.index(FIXED)  # a retired row has lost the life that it was given
    evidence.pool[lifeless], evidence.failures[lifeless], evidence.advised[lifeless] = -1, np.nan, False
    rows = np.flatnonzero(evidence.given)
    oldest = evidence.oldest.copy()
    oldest[rows] /= clock_rate(table, facts.clock[rows], rows)
    return replace(evidence, oldest=oldest, scale=equipment.scale)


def _yearly_totals(table: Table, pool: Pool, rows: Ints, equipment: Equipment) -> tuple[Floats, Floats]:
    """Return a year's downtime and cost by the log's orders. The row's own figure stands in for one that it lacks."""

    def own(name: str) -> Floats:
        return np.nan_to_num(table[name][rows])

    hours, money, means = np.zeros(len(rows)), np.zeros(len(rows)), pool.records.means
    stated_times = own("repair_time"), equipment.stop[rows]
    for work, orders, stated_time in zip(("repair", "service"), pool.yearly_orders, stated_times, strict=True):
        time = means[f"{work}_time"][0] if f"{work}_time" in means else stated_time
        price = means[f"{work}_cost"][0] if f"{work}_cost" in means else None
        hours += orders * time
        money += orders * (own(f"{work}_cost") + time * own(f"{work}_cost_rate") if price is None else price)
    return hours * equipment.quantity[rows], (money + hours * own("downtime_cost_rate")) * equipment.quantity[rows]


def _shows_in_a_log(table: Table, pool: Pool, rows: Ints, equipment: Equipment) -> Mask:
    """Return the rows whose downtime is that of their orders. A failure that hides, or has a spare, is not."""

    model, stated = equipment.model[rows], ~np.isnan(table["hidden_failures"][rows]) | ~np.isnan(table["model"][rows])
    hidden = np.isin(model, HIDING) & (stated | ~np.isnan(table["target"][rows]))
    spared = ~np.isnan(equipment.needed[rows]) | (model == MODEL_NAMES.index("time-reserve"))
    return np.asarray(~spared & ~(hidden & (hidden.any() and not pool.shows_breakdowns)))


def _warn_of_other_habit(table: Table, pool: Pool, rows: Ints, usual: Floats) -> None:
    words = (
        f"{pool_name(pool.records)}: the stated period is {duration(table['current_period'][rows[0]])}, but the log "
        f"shows a service every {duration(usual[rows[0]]).removeprefix('1 ')}, which was taken as today's period. "
        f"To keep the stated one whatever the log shows, write fixed in {table.column_for('model')}."
    )
    warn_once(table, np.isin(np.arange(len(table)), rows), CONTRADICTED, words)


def find_current_practice(
    table: Table, facts: HistoryFacts, evidence: Evidence, equipment: Equipment
) -> CurrentPractice:
    """Find today's period and the cap. That counts from the log's services, so typing in advice earns no step."""
    period, months = table["current_period"].copy(), length_of(table, "current_period").months
    usual, downtime, cost = np.full((3, len(table)), np.nan)
    bare = table.trait("current_period", "bare")
    for pool, rows in pools_of(facts, np.ones(len(table), dtype=bool)):
        usual_period = pool.usual_period
        usual[rows] = (
            usual_period.meter / clock_rate(table, clock_of(pool), rows)
            if usual_period.by_meter
            else usual_period.hours
        )
        shown = rows[_shows_in_a_log(table, pool, rows, equipment)]
        downtime[shown], cost[shown] = _yearly_totals(table, pool, shown, equipment)
        far_longer = usual_period.firm & (period[rows] > _TYPED_ADVICE * LONGEST_STEP * usual[rows])
        wrong_unit = bare[rows] & (period[rows] < _WRONG_UNIT * usual[rows])
        if len(contradicted := rows[evidence.advised[rows] & (far_longer | wrong_unit)]):
            _warn_of_other_habit(table, pool, contradicted, usual)
            period[contradicted] = np.nan
    from_log = (equipment.model != MODEL_NAMES.index(FIXED)) & np.isnan(period) & (usual > 0)
    period = np.where(from_log, usual, period)
    months = np.where(from_log, np.rint(usual / HOURS_PER_MONTH), months)
    # A log that holds none of the services does not know the true ages, and so cannot speak for longer ones.
    cap = np.where(usual > 0, np.fmax(LONGEST_STEP * np.fmin(period, usual), period), period)
    return CurrentPractice(
        period=period,
        months=np.where(months * HOURS_PER_MONTH == period, months, 0).astype(np.int64),
        cap=np.where(evidence.advised, np.where(np.isnan(period), evidence.oldest, cap), np.nan),
        logged=facts.stream >= 0,
        services_logged=usual > 0,
        recorded_downtime=downtime,
        recorded_cost=cost,
        unjudged=np.zeros(len(table), dtype=bool),
        overrated=np.zeros(len(table), dtype=bool),
    )
