"""The answer in plain words, as the terminal, the page and the workbook all give it."""

import math

import numpy as np

from planner.audit.attention import UNDATED
from planner.audit.days import WORKLOAD
from planner.audit.doubts import doubts
from planner.audit.origin import Origin
from planner.audit.plan import Audit, PlannedSystem
from planner.common.arrays import runs
from planner.common.phrases import amount, count, day_name, listing, percents, period_name
from planner.inventory.fitted import VERDICT
from planner.report.targets import target_sentences


def left_out_line(origin: Origin) -> str:
    """For formats that have one cell or line to spare: every row, by name if there are few, else as ranges."""
    if len(origin.left_out) <= 500:
        return "; ".join(f"row {item.row}: {item.id[:80]}" for item in origin.left_out)
    rows = np.array([item.row for item in origin.left_out])
    return "rows " + " ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs(rows))


def window(audit: Audit) -> str:
    return f"{day_name(audit.settings.start)} to {day_name(audit.days.last_day)}"


def answer(audit: Audit) -> list[str]:
    return [*doubts(audit.problems), *_result(audit), *target_sentences(audit.assets), *since_previous(audit)]


def _result(audit: Audit) -> list[str]:
    figures, systems = audit.headline, len(audit.systems)
    scheduled, size = int(audit.assets.scheduled.sum()), len(audit.assets.period)
    served = int((audit.assets.next_service < audit.days.end).sum())
    assets = count(size, "asset") if served == size else f"{served:,} of {count(size, 'asset')}"
    if not scheduled:
        return [
            "There is nothing to schedule: no service period suits "
            f"{'the asset' if size == 1 else f'any of the {size:,} assets'}."
        ]
    sentences = [
        f"The plan serves {assets}{f' in {systems:,} systems' if systems > 1 else ''} in "
        f"{count(len(audit.visits.worked), 'visit')} "
        f"from {window(audit)}."
    ]
    if (audit.assets.model == "fixed").all():
        late, hours = int(audit.assets.overdue.sum()), float(audit.workload.labour.sum())
        work = f"That is {count(int(audit.visits.services.sum()), 'service')}"
        work += (
            f" and {amount(hours)} labour hours, at most {amount(audit.workload.day_labour.max())} on a day"
            if hours
            else ""
        )
        sentences.append(f"{work}; {count(late, 'task is', 'tasks are') if late else 'nothing is'} overdue.")
        if audit.assets.routine[audit.assets.scheduled].all():
            return [
                *sentences,
                "To judge the periods themselves, add a work-order log, or each task's mtbf and repair_time.",
            ]
    costs = []
    if not math.isnan(hours := figures.extra_downtime):
        share = (
            f" ({amount(100 * abs(hours) / figures.least_downtime, 2)}%)" if hours and figures.least_downtime else ""
        )
        costs.append(f"{'saves' if hours < 0 else 'adds'} {amount(abs(hours))} hours of downtime a year{share}")
    if not math.isnan(money := figures.extra_cost):
        costs.append(f"{'saves' if money < 0 else 'adds'} {amount(abs(money))} a year in cost")
    if costs:
        sentences.append(f"Against serving each asset on its own best period, that {' and '.join(costs)}.")
    by_cost = audit.settings.criterion == "cost"
    measure = _measure(audit)
    if (dates := figures.dates_cost if by_cost else figures.dates_downtime) >= 0.05:
        sentences.append(f"Early first services and moved visits account for {amount(dates)} {measure}.")
    if better := audit.advice:
        sentences.append(
            f"With {' '.join(map(str, better.options))} the periods would save {amount(better.saving)} {measure}, "
            f"in {amount(better.visits, 2)} visits a year against {amount(better.visits_now, 2)}."
        )
    return sentences


def since_previous(audit: Audit) -> list[str]:
    if (since := audit.since) is None:
        return []
    added, dropped = (sum(getattr(change, side) is None for change in since.changes) for side in ("was", "now"))
    kinds = (len(since.changes) - added - dropped, "moved"), (added, "added"), (dropped, "dropped")
    moves = listing([f"{count(number, 'task')} {what}" for number, what in kinds if number]) or "no date has moved"
    kept, work = since.adherence, []
    if kept.recorded:
        work.append(f"{count(kept.recorded, 'service')} recorded, {kept.in_window:,} of them in their window")
    work += [
        f"{count(n, 'service')} {what}"
        for n, what in ((kept.assumed, "taken as done"), (kept.missed, "without a record and still due"))
        if n
    ]
    fresh = "A fresh plan would choose the same periods."
    if since.fresh:
        saving = since.fresh.saving
        fresh = (
            f"A fresh plan would take {amount(since.fresh.visits, 2)} visits a year against "
            f"{amount(since.fresh.visits_now, 2)}"
        )
        fresh += (
            "."
            if math.isnan(saving)
            else f", and {'save' if saving >= 0 else 'add'} {amount(abs(saving))} {_measure(audit)}."
        )
    return [f"Since the plan of {day_name(since.start)}: {'; '.join([moves, *work])}.", fresh]


def _measure(audit: Audit) -> str:
    return "a year in cost" if audit.settings.criterion == "cost" else "hours of downtime a year"


def system_line(audit: Audit, number: int) -> str:
    system = audit.systems[number]
    best, planned = system.best, system.planned
    if system.base is None or system.base_row is None:
        return f"{system.name}: nothing to schedule."
    setter = f", set by {audit.assets.who.label(system.base_row)}" if audit.settings.base == "least-reliable" else ""
    line = f"{system.name}: base period {period_name(system.base)}{setter}; {count(len(system.visits.worked), 'visit')}"
    if planned.availability >= 1e-4:
        at_best, as_planned = percents(best.availability, planned.availability)
        lost = best.availability - planned.availability
        line += (
            f"; availability {as_planned} against {at_best} ({amount(100 * abs(lost), 2)} points "
            f"{'lost' if lost >= 0 else 'gained'})"
        )
    return f"{line}.{_levelling_line(system)}"


def _levelling_line(system: PlannedSystem) -> str:
    if (levelled := system.levelled) is None:
        return ""
    return (
        f" Levelling takes the peak from {amount(levelled.peak_before, 4)} to {amount(levelled.peak, 4)} labour hours"
        f" (lower bound {amount(levelled.lower_bound, 4)})."
    )


def attention(audit: Audit) -> list[str]:
    """One line for each kind of thing that needs a look."""
    lines = [problem.message for problem in audit.problems if problem.kind == WORKLOAD]
    for finding in audit.findings:
        rows = finding.assets
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        names = list(map(audit.assets.who.label, rows[:5]))
        if finding.with_dates:
            days = audit.assets.next_service[rows[:5]].tolist()
            names = [f"{name} on {day_name(day)}" if day else name for name, day in zip(names, days, strict=True)]
        lines.append(f"{finding.title} ({len(rows):,}): {', '.join(names)}{more}.")
    for words, flagged in (
        ("Visits over the crew's capacity", audit.visits.over_capacity.sum()),
        ("Visits whose work takes longer than the base period", audit.visits.overruns.sum()),
    ):
        if flagged:
            lines.append(f"{words}: {flagged:,}.")
    if audit.origin.left_out:
        rows_named = listing([str(item.row) for item in audit.origin.left_out], 8)
        lines.append(
            f"Left out as invalid ({len(audit.origin.left_out):,}): "
            f"{'rows' if len(audit.origin.left_out) > 1 else 'row'} {rows_named}."
        )
    return lines


def notices(audit: Audit) -> list[str]:
    """What the reader must know to trust the figures."""
    assets, found = audit.assets, [audit.guess.sentence] if audit.guess else []
    found += [problem.message for problem in audit.problems if problem.kind == UNDATED]
    strict, published = audit.assets.availability_strict, audit.assets.availability
    if len(rows := np.flatnonzero(~np.isnan(strict))):
        row = int(rows[(published - strict)[rows].argmax()])
        shown, truer = percents(published[row], strict[row])
        found.append(
            f"The published duty-cycle form flatters {count(len(rows), 'asset')} with a duty below 100%: "
            f"{assets.who.label(row)} shows {shown}, and the strict form gives {truer}."
        )
    if mixed := [
        s.name
        for s in audit.systems
        if "time-reserve" in (used := set(assets.model[s.rows]) - {"fixed"}) and len(used) > 1
    ]:
        found.append(
            f"The availability of {listing(mixed)} mixes two measures: "
            "a time-reserve asset counts as up during service "
            "or repair as long as no task is late, and the others count as down."
        )
    found += [problem.message for problem in audit.problems if problem.kind == VERDICT]
    if fitted := int((assets.fitted != "").sum()):
        found.append(
            f"Figures of {count(fitted, 'asset')} were worked out from records; each is marked with its evidence."
        )
    if audit.origin.history_hours_assumed:
        found.append("Times in the failure history have no unit, and were taken as hours.")
    return found
