"""The answer in plain words, as the terminal, the page and the workbook all give it."""

import math
from dataclasses import dataclass

import numpy as np

from planner.audit.plan import Audit
from planner.audit.tables.inputs import Inputs
from planner.audit.tables.next_weeks import WEEKS
from planner.audit.warnings.doubts import doubts
from planner.common.arrays import Ints, runs
from planner.common.phrases import amount, count, day_name, listing, loss, period_name
from planner.inventory.exceptions import MOVE, SKIP
from planner.report import advice, cautions
from planner.report.targets import target_sentences

_FEW = 3
_WORTH_A_WORD = 0.001


@dataclass(frozen=True)
class KeyFigure:
    title: str
    figure: str
    """The one number to remember."""
    words: str
    urgent: bool = False


@dataclass(frozen=True)
class Answer:
    doubts: list[str]
    """Readings that may have made all the rest wrong."""
    lead: str
    points: list[KeyFigure]
    remarks: list[str]
    """Targets, and what has happened since the previous plan."""
    gains: list[str]
    attention: list[str]
    guesses: list[str]

    @property
    def sentences(self) -> list[str]:
        return [*self.doubts, self.lead, *(point.words for point in self.points), *self.remarks]

    @property
    def lists(self) -> list[tuple[str, list[str]]]:
        titled = (
            ("Needs attention", self.attention),
            ("What would gain most", self.gains),
            ("What was guessed or assumed", self.guesses),
        )
        return [(title, lines) for title, lines in titled if lines]


def left_out_line(inputs: Inputs) -> str:
    """Name the rows that were left out in one line: by name if there are few, and else as ranges."""
    if len(inputs.left_out) <= 500:
        return "; ".join(f"row {item.row}: {item.id[:80]}" for item in inputs.left_out)
    rows = np.array([item.row for item in inputs.left_out])
    return "rows " + " ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs(rows))


def window(audit: Audit) -> str:
    return f"{day_name(audit.settings.start)} to {day_name(audit.days.last_day)}"


def _measure(audit: Audit) -> str:
    return "a year in cost" if audit.settings.criterion == "cost" else "hours of downtime a year"


def _lead(audit: Audit) -> str:
    assets, systems = audit.assets, len(audit.systems)
    size, owners, served = (
        len(assets.period),
        int(assets.who.asset.max()) + 1,
        int((assets.first_service < audit.days.end).sum()),
    )
    if not assets.scheduled.any():
        return (
            "There is nothing to schedule: no service period suits "
            f"{'the asset' if size == 1 else f'any of the {size:,} assets'}."
        )
    what = f"{served:,} of " * (served < size) + (
        count(size, "asset") if owners == size else f"{size:,} tasks on {count(owners, 'asset')}"
    )
    where = f" in {systems:,} systems" if systems > 1 and (owners == size or audit.settings.group == "system") else ""
    return f"The plan serves {what}{where} in {count(len(audit.visits.date), 'visit')} from {window(audit)}."


def _named(audit: Audit, rows: Ints) -> str:
    return listing([*map(audit.assets.who.label, rows[:_FEW]), *[""] * (len(rows) - _FEW)], _FEW)


def _due(audit: Audit) -> KeyFigure:
    assets, soon = audit.assets, audit.next_weeks
    if soon.services:
        hours = f" and {amount(soon.labour)} labour hours" if soon.labour else ""
        coming = (
            f"The next {WEEKS} weeks hold {count(soon.services, 'service')}{hours}, in {count(soon.visits, 'visit')}."
        )
    else:
        first = np.fmin.reduce(assets.next_service).item()
        coming = f"Nothing is due in the next {WEEKS} weeks" + (
            f"; the first service is on {day_name(first)}." if first else "."
        )
    if not len(late := np.flatnonzero(assets.overdue)):
        return KeyFigure(f"Due in {WEEKS} weeks", count(soon.services, "service"), f"Nothing is overdue. {coming}")
    late = late[np.argsort(assets.first_due[late], kind="stable")]
    words = (
        f"{len(late):,} overdue, and served by {day_name(assets.first_service[late].max().item())}: "
        f"{_named(audit, late)}."
    )
    return KeyFigure("Overdue", count(len(late), "task"), f"{words} {coming}", urgent=True)


def _against_today(audit: Audit) -> KeyFigure | None:
    return KeyFigure("Against today", *advice.against_today(audit, audit.gains)) if audit.gains else None


def _workload(audit: Audit) -> KeyFigure:
    services, hours = count(int(audit.visits.services.sum()), "service"), float(audit.workload.labour.sum())
    if not hours:
        return KeyFigure(
            "Workload", services, f"In all there are {services}. Give their durations to see the workload."
        )
    peak = int(audit.workload.day_labour.argmax())
    busiest = (
        f"{day_name(audit.workload.date[peak].item())} is the busiest day, with "
        f"{amount(audit.workload.day_labour[peak])}"
    )
    return KeyFigure(
        "Workload", f"{amount(hours)} h", f"In all there are {services} and {amount(hours)} labour hours; {busiest}."
    )


def _compromise(audit: Audit) -> KeyFigure | None:
    figures, by_cost = audit.headline, audit.settings.criterion == "cost"
    hours, money, dates = (
        figures.extra_downtime,
        figures.extra_cost,
        figures.dates_cost if by_cost else figures.dates_downtime,
    )
    share = (
        f" ({amount(100 * abs(hours) / figures.least_downtime, 2)}%)"
        if abs(hours) >= 1e-3 * figures.least_downtime > 0
        else ""
    )
    costs = [
        f"{'saves' if value < 0 else 'adds'} {loss(abs(value))} {words}"
        for value, words in ((hours, f"hours of downtime a year{share}"), (money, "a year in cost"))
        if abs(value) >= 0.005
    ]
    if math.isnan(main := money if by_cost else hours):
        return None
    words = (
        f"Against serving each on its own best period, one calendar {' and '.join(costs) or 'costs next to nothing'}."
    )
    if main < 0 and audit.has_includes:
        words += " That counts the smaller services that larger ones replace."
    if dates >= 0.05:
        words += f" Early first services and moved visits account for {loss(dates)}{'' if by_cost else ' hours'}."
    return KeyFigure("The compromise costs", f"{loss(max(main, 0))}{'' if by_cost else ' h'} a year", words)


def _gains(audit: Audit) -> list[str]:
    assets, found, measure = audit.assets, advice.best_changes(audit), _measure(audit)
    if better := audit.better_options:
        words = (
            f"With {' '.join(map(str, better.options))} the periods would save {loss(better.saving)} {measure}, "
            f"in {amount(better.visits, 2)} visits a year against {amount(better.visits_now, 2)}."
        )
        outside = " That counts the visits, and puts some periods outside today's admissible intervals."
        found.insert(0, words + outside * better.outside)
    if assets.scheduled.any() and (assets.model == "fixed").all():
        found.append("To judge the periods themselves, add a work-order log, or each task's mtbf and repair_time.")
    return found


def _share(share: float) -> str:
    return f"{amount(100 * share, 2)}%" if share >= _WORTH_A_WORD else f"under {_WORTH_A_WORD:.1%}"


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
    start, fresh = since.fresh, []
    if start.renewed:
        whose = "The plan" if len(audit.systems) == 1 else count(len(start.renewed), "calendar")
        fresh.append(f"{whose} started afresh beyond the frozen dates, which saves {_share(start.saved)} of the work.")
    if start.forgone >= _WORTH_A_WORD or not start.renewed:
        fresh.append(f"A fresh plan would save {_share(start.forgone)}{' more' if start.renewed else ' of the work'}.")
    return [f"Since the plan of {day_name(since.start)}: {'; '.join([moves, *work])}. {' '.join(fresh)}"]


def _own_orders(audit: Audit) -> list[str]:
    """Say what the user's own moves and skips cost."""
    orders = [one for one in audit.instructions if one.what in (MOVE, SKIP)]
    if not orders:
        return []
    numbers = [count(number, what) for what in (MOVE, SKIP) if (number := sum(one.what == what for one in orders))]
    figures = np.nansum([(one.extra_labour_h, one.extra_downtime_h, one.extra_cost) for one in orders], axis=0)
    effects = [
        f"{'add' if value > 0 else 'save'} {loss(abs(value))} {words}"
        for value, words in zip(figures, ("labour hours", "hours of downtime", "in cost"), strict=True)
        if abs(value) >= 0.005
    ]
    return [f"Your own changes, {listing(numbers)}, {listing(effects) or 'cost next to nothing'}."]


def answer(audit: Audit) -> Answer:
    assets, points = audit.assets, [_against_today(audit)]
    if assets.scheduled.any():
        fixed, routines = (assets.model == "fixed").all(), assets.routine[assets.scheduled].all()
        priced = not routines and (not fixed or audit.headline.least_downtime > 0)
        points = [
            _due(audit),
            *points,
            _workload(audit) if fixed or routines else None,
            _compromise(audit) if priced else None,
        ]
    remarks = [*target_sentences(assets), *since_previous(audit), *_own_orders(audit)]
    return Answer(
        doubts(audit.problems),
        _lead(audit),
        list(filter(None, points)),
        remarks,
        _gains(audit),
        cautions.attention(audit),
        cautions.guesses(audit),
    )


def system_line(audit: Audit, number: int) -> str:
    if (system := audit.systems[number]).base is None:
        return f"{system.name}: nothing to schedule."
    if audit.assets.once[system.scheduled].all():
        return f"{system.name}: {count(len(system.scheduled), 'one-off job')}."
    line = (
        f"{system.name}: {count(len(system.visits.date), 'visit')} on a base period of "
        f"{period_name(system.base)}, {audit.base_reasons[number]}."
    )
    if levelled := system.levelled:
        line += (
            f" Levelling takes the peak from {amount(levelled.peak_before, 4)} to {amount(levelled.peak, 4)} "
            "labour hours"
            f" (lower bound {amount(levelled.lower_bound, 4)})."
        )
    return line


def in_lines(audit: Audit, most: int) -> list[str]:
    """For a terminal. The lists share what the answer leaves, and the systems come last."""
    found = answer(audit)
    unsaid = len(found.doubts) - _FEW
    more = [f"{count(unsaid, 'more doubt')} about the files: see the warnings above."] if unsaid > 0 else []
    opening = [*found.doubts[:_FEW], *more, *found.sentences[len(found.doubts) :]]
    systems = [system_line(audit, number) for number in range(min(len(audit.systems), _FEW + 1))]
    lists = [*found.lists, ("Systems", systems + [""] * (len(audit.systems) - len(systems)))]
    shown, room = [0] * len(lists), most - len(opening) - len(lists)
    for turn in range(most):
        for place, (_, lines) in enumerate(lists):
            if room > 0 and turn < len(lines) and lines[turn]:
                shown[place], room = shown[place] + 1, room - 1
    for (title, lines), number in zip(lists, shown, strict=True):
        rest = f" ({number:,} of {len(lines):,}; the report has all)" if number < len(lines) else ""
        opening += [f"{title}{rest}:", *(f"  {line}" for line in lines[:number])]
    return opening
