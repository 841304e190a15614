"""Reads targets, and works out the limits that they set. One that cannot be met or judged is a finding for its row."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.common.arrays import Floats, Mask, Texts, take
from planner.common.durations import Span
from planner.common.phrases import amount, duration, quoted
from planner.common.problems import Problem
from planner.common.progress import announce
from planner.inventory.identity import Identity
from planner.inventory.model_choice import ModelChoice
from planner.reliability.fleet import Equipment, Fleet
from planner.reliability.models import FIXED
from planner.settings import Settings
from planner.sheets.table import Table

TARGET_FINDING = "target finding"
_SIL = re.compile(r"(?<![a-z])sil(?![a-z])", re.IGNORECASE)
_SHARE_OF_LOOP = "A SIL is the budget of a whole loop. Give this row's share of it as its target, such as 2e-3"


@dataclass(frozen=True)
class Targets:
    """This is each row's target, and what stands in its way."""

    unavailability: Floats
    """It is NaN where the row has no target that can be judged."""
    obstacles: Texts
    """Each is the end of a sentence that starts with the target, or '' where nothing is wrong."""

    def block(self, rows: Mask, obstacle: str | Texts) -> "Targets":
        """Return the same with the targets of these rows taken as impossible to judge."""
        rows = rows & ~np.isnan(self.unavailability)
        return Targets(np.where(rows, np.nan, self.unavailability), np.where(rows, obstacle, self.obstacles))


def keep_sil_cells(table: Table) -> None:
    """Withdraw the errors of cells such as 'SIL 2'. They are targets, if not ones that a row can be judged by."""
    table.problems = [
        problem
        for problem in table.problems
        if problem.field != "target"
        or problem.entry is None
        or not _SIL.search(table.typed_text("target", problem.entry))
    ]


def _warn_of_sil_columns(table: Table) -> None:
    for reading in table.unread():
        if _SIL.search(reading.header):
            message = f"{quoted(reading.header)} was only carried along. {_SHARE_OF_LOOP}."
            cell = f"{reading.letter}{table.grid.header_row}"
            table.problems.append(Problem("warning", message, table.grid.sheet, cell, "target"))


def read_targets(table: Table) -> Targets:
    """Read each target as an unavailability."""
    obstacles = np.full(len(table), "", dtype=object)
    if "target" not in table.values:
        _warn_of_sil_columns(table)
        return Targets(table["target"], obstacles)
    header, value, marked = table.headers_of("target"), table["target"], ~table.trait("target", "bare")
    available = (marked | ("avail" in header)) & ("unavail" not in header and "pfd" not in header)
    ignored = [error.row or 0 for error in table.ignored if error.field == "target"]
    obstacles[np.isin(table.grid.rows, ignored) & np.isnan(value)] = "cannot be read. Write it as 99.9% or as 0.001"
    for row in table.values["target"].faults:
        if _SIL.search(table.typed_text("target", row)):
            obstacles[row] = f"cannot be judged. {_SHARE_OF_LOOP}"
    return Targets(np.where(available, np.round(1 - value, 15), value), obstacles).block(
        available != (value > 0.5), "could be an availability or an unavailability. Write it as 99.9% or as 0.001"
    )


def drop_unjudgeable(table: Table, targets: Targets, choice: ModelChoice, of_groups: Texts) -> Targets:
    """Return the targets less those whose rows lack the figures to judge them by."""
    if np.isnan(targets.unavailability).all():
        return targets
    timed = table.given("check_time", "service_time") & table.given("repair_time")
    repair, rate = table.column_for("repair_time"), table.column_for("failure_rate")
    stop = table.column_for("service_time" if "service_time" in table.values else "check_time")
    no_life = (
        f"cannot be judged without life data. Give its repair time in {repair}. Unless a log has its tests, give its "
        f"failure rate in {rate}"
    )
    no_times = f"cannot be judged without the times of a repair and of a check. Give them in {repair} and {stop}"
    return targets.block(choice.uses(FIXED), no_life).block(~timed, no_times).block(of_groups != "", of_groups)


def _out_of_reach(least: float, period: float) -> str:
    when = "without any service" if np.isinf(period) else f"at {duration(period)}"
    return (
        f"is met by no period: the best unavailability is {amount(least)}, {when}. Add a spare unit, shorten its "
        "checks and repairs, or give it a larger share"
    )


def limit_to_targets(
    table: Table, equipment: Equipment, targets: Targets, settings: Settings
) -> tuple[Equipment, Floats, Floats]:
    """Return the equipment with each target as its limits, and the shortest and longest periods that meet it.

    A target that is out of reach sets no limit, and gets its obstacle.
    """
    if np.isnan(equipment.target).all() or any(p.severity == "error" and not p.row for p in table.problems):
        blank = np.broadcast_to(np.nan, len(table))
        return equipment, blank, blank
    announce("Finding the periods that meet the targets")
    low, high, period, least = np.full((4, len(table)), np.nan)
    rows: Mask = ~np.isnan(equipment.target) & ~table.invalid()
    fleet = Fleet(take(equipment, rows))
    best, low[rows], high[rows] = fleet.meeting_targets()
    period[rows] = np.minimum(best, fleet.longest)
    least[rows] = fleet.unavailability(period[rows], fleet.figures(period[rows]).downtime_ratio)
    for row in np.flatnonzero(rows & ~(least <= equipment.target)).tolist():
        targets.obstacles[row] = _out_of_reach(least[row], period[row])
    if isinstance(settings.base, Span):
        for row in np.flatnonzero((high < settings.base.hours) & (targets.obstacles == "")).tolist():
            targets.obstacles[row] = (
                f"needs a period of {duration(high[row])} at most. Choose a base no longer than that, with "
                "--base DURATION"
            )
    rows &= targets.obstacles == ""
    low, high = np.where(rows & (low > 0), low, np.nan), np.where(rows, high, np.nan)
    longest = np.fmin(equipment.max_period, np.where(np.isfinite(high), high, np.nan))
    shortest = np.fmax(equipment.min_period, low)
    limited = replace(
        equipment,
        min_period=np.where(shortest > longest, longest, shortest),
        max_period=longest,
        least_work=rows & ~np.isnan(equipment.max_period) & (settings.criterion == "availability"),
    )
    return limited, low, high


def report_obstacles(table: Table, who: Identity, targets: Targets, bounded: Mask) -> None:
    """Give each target that cannot be met or judged its warning. The ``bounded`` ones rest on records."""
    for row in np.flatnonzero(targets.obstacles != "").tolist():
        message = f"The target {table.text('target', row)} of {quoted(who.label(row))} {targets.obstacles[row]}."
        if bounded[row] and not np.isnan(targets.unavailability[row]):
            message += " It was judged at the upper 90% bound of its failure rate, which a longer record may lower."
        table.problems.append(table.problem(row, "target", TARGET_FINDING, message, "warning"))
