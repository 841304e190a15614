"""What needs a look, and what was guessed: one line for each kind."""

from datetime import date

import numpy as np

from planner.audit.plan import Audit
from planner.audit.tables.workload import WORKLOAD
from planner.audit.warnings.attention import UNDATED
from planner.audit.weekly.instructions import OWN_STOP
from planner.common.phrases import count, day_name, listing, percents, quoted
from planner.inventory.logged_laws import VERDICT
from planner.inventory.meters import STALE_METERS
from planner.report import advice
from planner.sheets.mapping import SECOND_COLUMN

IN_THE_SUMMARY = frozenset({"guess", OWN_STOP, UNDATED, WORKLOAD, VERDICT})
"""Kinds of problems that are given here in full."""
ENDLESS = "never servicing would be admissible too; --max-loss 10% sets an end"
_NAMED = 3


def attention(audit: Audit) -> list[str]:
    lines = [problem.message for problem in audit.problems if problem.kind in (WORKLOAD, OWN_STOP)]
    if audit.gains and len(missed := np.flatnonzero(audit.gains.current > audit.assets.target_period)):
        bound = ", at the upper 90% bound of the failure rate" * bool((audit.assets.failures[missed] >= 0).any())
        lines.append(
            "Today's period misses the target of "
            f"{listing(list(map(audit.assets.who.label, missed.tolist())), _NAMED)}{bound}."
        )
    if left_out := audit.inputs.left_out:
        rows = listing(list(dict.fromkeys(str(item.row) for item in left_out)), 8)
        lines.append(f"Left out as invalid ({len(left_out):,}): {'rows' if len(left_out) > 1 else 'row'} {rows}.")
    for finding in audit.findings:
        names = list(map(audit.assets.who.label, finding.assets[:_NAMED]))
        if finding.with_dates:
            days = audit.assets.next_service[finding.assets[:_NAMED]].tolist()
            names = [f"{name} on {day_name(day)}" if day else name for name, day in zip(names, days, strict=True)]
        more = f" and {len(finding.assets) - _NAMED:,} more" if len(finding.assets) > _NAMED else ""
        lines.append(f"{finding.title} ({len(finding.assets):,}): {', '.join(names)}{more}.")
    for words, flagged in (
        ("Visits over the crew's capacity", audit.visits.over_capacity.sum()),
        ("Visits whose work takes longer than the base period", audit.visits.overruns.sum()),
    ):
        if flagged:
            lines.append(f"{words}: {flagged:,}.")
    return lines + advice.cautions(audit) + [problem.message for problem in audit.problems if problem.kind == VERDICT]


def log_ending(day: date) -> str:
    return f"The log was taken to end on {day_name(day)}. --until gives another date."


def guesses(audit: Audit) -> list[str]:
    assets, found = audit.assets, [audit.guess.sentence] if audit.guess else []
    found += [problem.message for problem in audit.problems if problem.kind == UNDATED]
    found += [problem.message for problem in audit.problems if problem.kind in (STALE_METERS, SECOND_COLUMN)]
    if len(rows := np.flatnonzero(~np.isnan(assets.estimated_meter))):
        names = [f"{assets.who.label(row)} at {assets.estimated_meter[row]:,.0f}" for row in rows[:_NAMED].tolist()]
        found.append(
            f"The meter reading at the last service was estimated for {count(len(rows), 'task')}: "
            f"{listing(names + [''] * (len(rows) - len(names)), _NAMED)}. Type the reading under Meter to be sure."
        )
    if audit.log_end:
        found.append(log_ending(audit.log_end))
    if bare := [quoted(r.header) for r in audit.inputs.readings if r.assumed and r.unit == "hours" and r.letter]:
        found.append(f"Taken as hours, for want of a unit: {listing(bare, 5)}.")
    if fitted := int((assets.fitted != "").sum()):
        found.append(
            f"Figures of {count(fitted, 'task')} were worked out from records; each is marked with its evidence."
        )
    if endless := int((assets.scheduled & np.isinf(assets.high)).sum()):
        found.append(
            f"For {count(endless, 'asset')} the interval has no end, so at μ = {audit.settings.mu:g} {ENDLESS}."
        )
    strict, published = assets.availability_strict, assets.availability
    if len(rows := np.flatnonzero(~np.isnan(strict))):
        row = int(rows[(published - strict)[rows].argmax()])
        shown, truer = percents(published[row], strict[row])
        found.append(
            f"The published duty-cycle form flatters {count(len(rows), 'asset')} with a duty below 100%: "
            f"{assets.who.label(row)} shows {shown}, and the strict form gives {truer}."
        )
    reserve = assets.model == "time-reserve"
    if mixed := sorted(set(assets.who.system[reserve]) & set(assets.who.system[~reserve & (assets.model != "fixed")])):
        found.append(
            f"The availability of {listing(mixed, _NAMED)} mixes two measures: a time-reserve asset counts as up "
            "during "
            "service or repair as long as no task is late, and the others count as down."
        )
    return found
