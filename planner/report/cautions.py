"""What needs a look, what was guessed, and what the audit's figures leave open: one entry for each kind."""

from datetime import date

import numpy as np

from planner.audit.plan import Audit
from planner.audit.tables.workload import WORKLOAD
from planner.audit.warnings.attention import OVER_CAPACITY, OVERRUN, UNDATED, Finding
from planner.audit.warnings.breaches import PAST_LIMIT
from planner.audit.warnings.guesses import GUESS
from planner.audit.warnings.one_offs import ONE_OFF
from planner.audit.weekly.instructions import OWN_STOP
from planner.audit.wording import date_words
from planner.common.arrays import Ints, Mask
from planner.common.phrases import agreeing, count, day_name, listing, percents, quoted
from planner.common.problems import Cure, Problem, once_for_each_cell
from planner.inventory.laws_from_log import VERDICT
from planner.inventory.meters import STALE_METERS
from planner.report import advice
from planner.sheets.mapping import SECOND_COLUMN

Entries = dict[str, list[Problem]]
"""Sentences in their order, each with the warnings that it says, so that those need not be printed too."""

ENDLESS = "Its interval has no end: even with no service at all, it would keep within the threshold μ."
_NAMED = 3


def _first_few(names: list[str], total: int) -> str:
    """List the first few of so many names, and say how many more there are."""
    return listing([*names[:_NAMED], *[""] * (total - len(names[:_NAMED]))], _NAMED)


def named(audit: Audit, rows: Ints) -> str:
    """Name the first few of these rows, and say how many more there are."""
    return _first_few([audit.assets.who.label(row) for row in rows[:_NAMED].tolist()], len(rows))


def _in_full(audit: Audit, *kinds: str) -> Entries:
    entries: Entries = {}
    for problem, same in once_for_each_cell(one for one in audit.problems if one.kind in kinds).items():
        entries.setdefault(problem.message, []).extend(same)
    return entries


def _without_warnings(sentences: list[str]) -> Entries:
    return {sentence: [] for sentence in sentences}


def _finding(audit: Audit, finding: Finding) -> Entries:
    """Give a finding's title and its assets, or the warning about its first asset and the names of the others."""
    who, rows = audit.assets.who, finding.assets
    if not finding.warning_kinds:
        names = [who.label(row) for row in rows[:_NAMED].tolist()]
        if finding.with_dates:
            days = audit.assets.next_service[rows[:_NAMED]]
            names = [
                name + f" on {date_words(day)}" * (not np.isnat(day)) for name, day in zip(names, days, strict=True)
            ]
        return {f"{finding.title}: {_first_few(names, len(rows))}.": []}
    problems = [problem for problem in audit.problems if problem.kind in finding.warning_kinds]
    first = next(problem for problem in problems if problem.entry == who.entry[rows[0]])
    others = f" There is a similar warning for {named(audit, rows[1:])}." if len(rows) > 1 else ""
    return {first.message + others: problems}


def _heavy_visits(audit: Audit, kind: str) -> Entries:
    if not (problems := [problem for problem in audit.problems if problem.kind == kind]):
        return {}
    others = f" There is a similar warning for {count(len(problems) - 1, 'more system')}." * (len(problems) > 1)
    return {problems[0].message + others: problems}


def _missed_targets(audit: Audit) -> list[str]:
    if not audit.gains or not len(missed := np.flatnonzero(audit.gains.current > audit.assets.target_period)):
        return []
    bound = ", at the upper 90% bound of the failure rate" * bool((audit.assets.failures[missed] >= 0).any())
    return [f"Today's period misses the target of {named(audit, missed)}{bound}."]


def _left_out(audit: Audit) -> list[str]:
    if not (rows := list(dict.fromkeys(str(item.row) for item in audit.inputs.left_out))):
        return []
    return [
        f"Left out as invalid: {count(len(audit.inputs.left_out), 'task')}, from "
        f"{agreeing(len(rows), 'row', 'rows')} {listing(rows)}."
    ]


def attention(audit: Audit) -> Entries:
    """Say what needs a look, the gravest first."""
    warned = [finding for finding in audit.findings if finding.warning_kinds]
    limits = [_finding(audit, finding) for finding in warned if PAST_LIMIT in finding.warning_kinds]
    others = [_finding(audit, finding) for finding in warned if PAST_LIMIT not in finding.warning_kinds]
    listings = [_finding(audit, finding) for finding in audit.findings if not finding.warning_kinds]
    parts = [
        *limits,
        _in_full(audit, WORKLOAD),
        _without_warnings([*_missed_targets(audit), *_left_out(audit)]),
        *others,
        _in_full(audit, ONE_OFF, OWN_STOP),
        _heavy_visits(audit, OVER_CAPACITY),
        _heavy_visits(audit, OVERRUN),
        *listings,
        _without_warnings(advice.cautions(audit)),
        _in_full(audit, VERDICT),
    ]
    return {sentence: problems for part in parts for sentence, problems in part.items()}


def log_ending(day: date) -> str:
    cure = Cure("until", "DATE", example=True)
    return f"The log was taken to end on {day_name(day)}. If it ends on another day, give that day with {cure}."


def _estimated_meters(audit: Audit) -> list[str]:
    assets = audit.assets
    if not len(rows := np.flatnonzero(~np.isnan(assets.estimated_meter))):
        return []
    names = [f"{assets.who.label(row)} at {assets.estimated_meter[row]:,.0f}" for row in rows[:_NAMED].tolist()]
    return [
        f"The meter reading at the last service was estimated for {count(len(rows), 'task')}: "
        f"{_first_few(names, len(rows))}. Type the reading under Meter to be sure."
    ]


def _about_the_data(audit: Audit) -> list[str]:
    found = [log_ending(audit.log_end)] if audit.log_end else []
    if bare := [quoted(r.header) for r in audit.inputs.readings if r.assumed and r.unit == "hours" and r.letter]:
        found.append(f"Taken as hours, as no unit is given: {listing(bare, 5)}.")
    if fitted := int((audit.assets.fitted != "").sum()):
        found.append(f"The figures of {count(fitted, 'task')} come from your records. The report gives the evidence.")
    return found


def _about_availability(audit: Audit) -> list[str]:
    assets, found = audit.assets, []
    strict, published = assets.availability_strict, assets.availability
    if len(rows := np.flatnonzero(~np.isnan(strict))):
        row = int(rows[(published - strict)[rows].argmax()])
        shown, truer = percents(published[row], strict[row])
        found.append(
            f"The published duty-cycle formula flatters {count(len(rows), 'asset')} with a duty below 100%. "
            f"{assets.who.label(row)} shows an availability of {shown}, where the strict formula gives {truer}."
        )
    reserve = assets.model == "time-reserve"
    if mixed := sorted(set(assets.who.system[reserve]) & set(assets.who.system[~reserve & (assets.model != "fixed")])):
        found.append(
            f"The availability of {listing(mixed, _NAMED)} mixes two measures. A time-reserve asset counts as up "
            "during a service or a repair, as long as none of its work is late. The other assets count as down."
        )
    return found


def guesses(audit: Audit) -> Entries:
    """Say what was guessed or assumed, the most far-reaching first."""
    others = [*_estimated_meters(audit), *_about_the_data(audit), *_about_availability(audit)]
    return (
        _in_full(audit, GUESS)
        | _in_full(audit, UNDATED)
        | _in_full(audit, STALE_METERS, SECOND_COLUMN)
        | _without_warnings(others)
    )


def endless(audit: Audit) -> Mask:
    """Tell which assets on the calendar have an admissible interval without an end."""
    return np.asarray(audit.assets.scheduled & np.isinf(audit.assets.high))


def audit_remarks(audit: Audit) -> list[str]:
    """Explain μ, and the intervals that it leaves without an end. Only the Audit view gives these remarks."""
    if (audit.assets.model == "fixed").all():
        return []
    mu = audit.settings.mu
    if audit.settings.criterion == "cost":
        meaning = f"its cost is at most the least cost divided by {mu:g}"
    else:
        meaning = f"it keeps at least {100 * mu:.6g}% of the asset's best availability"
    remarks = [f"The threshold μ is {mu:g}. A period is admissible only if {meaning}."]
    if len(rows := np.flatnonzero(endless(audit))):
        cure = "" if audit.settings.max_loss is not None else f" To set an end, add {Cure('max_loss', '10%')}."
        remarks.append(
            f"The interval has no end for {count(len(rows), 'task')}: {named(audit, rows)}. Even with no service at "
            f"all, {agreeing(len(rows), 'it', 'each')} would keep within the threshold.{cure}"
        )
    return remarks
