"""The answer in plain words, as the terminal, the page and the workbook all give it."""

import math
from dataclasses import dataclass

import numpy as np

from planner.audit.advice.better_options import BetterOptions
from planner.audit.plan import Audit
from planner.audit.tables.inputs import Inputs
from planner.audit.tables.next_weeks import WEEKS
from planner.audit.warnings.attention import OVERDUE
from planner.audit.warnings.doubts import doubts
from planner.audit.wording import as_options, date_words, with_unit
from planner.common.arrays import runs
from planner.common.phrases import agreeing, amount, count, day_name, duration, listing, loss, period_name
from planner.common.problems import Cure, Problem
from planner.inventory.exceptions import MOVE, SKIP
from planner.report import advice, cautions
from planner.report.targets import target_sentences
from planner.sheets.option_forms import as_span

_WORTH_A_WORD = 0.001  # a smaller share would be written as 0.0%
_ROUNDS_TO_NOTHING = 0.005  # hours and money are written with two decimals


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
    warnings_in: dict[str, list[Problem]]
    """For some of those sentences, the warnings that they say."""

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


def _lead(audit: Audit) -> str:
    """Say how many visits there are, for whom, and from when to when."""
    assets, systems = audit.assets, len(audit.systems)
    tasks, owners = len(assets.period), int(assets.who.asset.max()) + 1
    if not assets.scheduled.any():
        whom = "the asset" if owners == 1 else f"any of the {owners:,} assets"
        return f"There is nothing to schedule: no service period suits {whom}."
    if not len(audit.visits.date):
        return f"No service is planned from {window(audit)}."
    serviced = assets.first_service < audit.days.end
    visited = len(np.unique(assets.who.asset[serviced]))
    whom = f"{visited:,} of " * (visited < owners) + count(owners, "asset")
    where = f" in {systems:,} systems" if systems > 1 and audit.settings.group == "system" else ""
    lead = f"{count(len(audit.visits.date), 'visit')} for {whom}{where}, from {window(audit)}."
    if tasks == owners:
        return lead
    share = f"All {tasks:,}" if serviced.all() else f"{int(serviced.sum()):,} of the {tasks:,}"
    return f"{lead} {share} tasks {agreeing(int(serviced.sum()), 'falls', 'fall')} in that time."


def _due(audit: Audit) -> KeyFigure:
    assets, soon = audit.assets, audit.next_weeks
    if soon.services:
        hours = f" and {with_unit(amount(soon.labour), 'labour hour')}" if soon.labour else ""
        coming = (
            f"The next {WEEKS} weeks hold {count(soon.services, 'service')}{hours}, in {count(soon.visits, 'visit')}."
        )
    else:
        first = np.fmin.reduce(assets.next_service).item()
        coming = f"Nothing is due in the next {WEEKS} weeks" + (
            f". The first service is on {day_name(first)}." if first else "."
        )
    if not len(late := np.flatnonzero(assets.overdue)):
        return KeyFigure(f"Due in {WEEKS} weeks", count(soon.services, "service"), f"Nothing is overdue. {coming}")
    late = late[np.argsort(assets.first_due[late], kind="stable")]
    planned = agreeing(len(late), "It is planned for", "All are planned by")
    words = (
        f"{count(len(late), 'task')} {agreeing(len(late), 'is', 'are')} overdue: {cautions.named(audit, late)}. "
        f"{planned} {date_words(assets.first_service[late].max())}."
    )
    return KeyFigure("Overdue", count(len(late), "task"), f"{words} {coming}", urgent=True)


def _against_today(audit: Audit) -> KeyFigure | None:
    return KeyFigure("Against today", *advice.against_today(audit, audit.gains)) if audit.gains else None


def _workload(audit: Audit) -> KeyFigure:
    days = audit.workload
    services, hours = count(int(audit.visits.services.sum()), "service"), float(days.labour.sum())
    if not hours:
        hint = " Say how long each task takes to see the workload." * (not audit.assets.labour.any())
        return KeyFigure("Workload", services, f"The plan holds {services}.{hint}")
    peak = int(days.day_labour.argmax())
    words = (
        f"The plan holds {services} and {with_unit(amount(hours), 'labour hour')}. The busiest day is "
        f"{date_words(days.date[peak])}, with {with_unit(amount(days.day_labour[peak]), 'hour')}."
    )
    return KeyFigure("Workload", f"{amount(hours)} h", words)


def _compromise(audit: Audit) -> KeyFigure | None:
    """Say what one shared calendar costs, against each task at its own best period."""
    figures, by_cost = audit.headline, audit.settings.criterion == "cost"
    hours, money = figures.extra_downtime, figures.extra_cost
    if math.isnan(main := money if by_cost else hours):
        return None
    effects = []
    if abs(hours) >= _ROUNDS_TO_NOTHING:
        worth_a_share = abs(hours) >= _WORTH_A_WORD * figures.least_downtime > 0
        share = f" ({amount(100 * abs(hours) / figures.least_downtime, 2)}%)" if worth_a_share else ""
        effects.append(f"{'saves' if hours < 0 else 'adds'} {advice.yearly(loss(abs(hours)), False)}{share}")
    if abs(money) >= _ROUNDS_TO_NOTHING:
        effects.append(f"{'saves' if money < 0 else 'adds'} {advice.yearly(loss(abs(money)), True)}")
    words = f"Against each task on its own best period, this calendar {listing(effects) or 'costs next to nothing'}."
    if main < 0 and audit.has_includes:
        words += " It can, because larger services replace smaller ones."
    if (dates := figures.dates_cost if by_cost else figures.dates_downtime) >= advice.WORTH_SAYING:
        part = loss(dates) if by_cost else with_unit(loss(dates), "hour")
        words += f" Early first services and moved visits account for {part}."
    return KeyFigure("The compromise costs", f"{loss(max(main, 0))}{'' if by_cost else ' h'} a year", words)


def _better_plan(audit: Audit, better: BetterOptions) -> str:
    """Say what other options would save. What a visit takes was only assumed, so the option leaves a blank for it."""
    saving = advice.yearly(loss(better.saving), audit.settings.criterion == "cost")
    then, now = amount(better.visits, 2), amount(better.visits_now, 2)
    visits = f"That takes {with_unit(then, 'visit')} a year, against {now} now."
    *others, last = better.options
    if last.setting not in ("visit_time", "visit_cost"):
        outside = " The saving counts the visits, and puts some periods outside this plan's admissible intervals."
        return f"With {as_options(better.options)} the periods would save {saving}. {visits}" + outside * better.outside
    if last.setting == "visit_time":
        assumed, blank = f"stops the assets for {duration(as_span(last.value).hours)}", "DURATION"
    else:
        assumed, blank = f"costs {amount(float(last.value))}", "COST"
    return (
        f"If a visit {assumed}, another base period would save {saving}. {visits} "
        f"Try it with your own figure: {as_options([*others, Cure(last.setting, blank, example=True)])}."
    )


def _gains(audit: Audit) -> list[str]:
    assets, found = audit.assets, advice.best_changes(audit)
    if better := audit.better_options:
        found.insert(0, _better_plan(audit, better))
    if assets.scheduled.any() and (assets.model == "fixed").all():
        found.append(
            "To judge the periods, add a work-order log, or each task's time between failures and repair time."
        )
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
        work.append(f"{count(kept.recorded, 'service')} recorded, {kept.in_window:,} of them on time")
    work += [
        f"{count(n, 'service')} {what}"
        for n, what in ((kept.assumed, "taken as done"), (kept.missed, "without a record and still due"))
        if n
    ]
    start, fresh = since.fresh, []
    if start.renewed:
        whose = "The plan" if len(audit.systems) == 1 else count(len(start.renewed), "calendar")
        fresh.append(
            f"{whose} started afresh after the frozen dates, which saves {_share(start.saved)} of all the work."
        )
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
    labour, downtime, cost = (loss(abs(value)) for value in figures)
    amounts = with_unit(labour, "labour hour"), f"{with_unit(downtime, 'hour')} of downtime", f"{cost} in cost"
    effects = [
        f"{'adds' if value > 0 else 'saves'} {words}"
        for value, words in zip(figures, amounts, strict=True)
        if abs(value) >= _ROUNDS_TO_NOTHING
    ]
    return [f"You asked for {listing(numbers)}. That {listing(effects) or 'costs next to nothing'}."]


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
    figures, doubtful = list(filter(None, points)), doubts(audit.problems)
    attention, guesses = cautions.attention(audit), cautions.guesses(audit)
    overdue = {one.words: [p for p in audit.problems if p.kind == OVERDUE] for one in figures if one.urgent}
    return Answer(
        doubts=list(doubtful),
        lead=_lead(audit),
        points=figures,
        remarks=remarks,
        gains=_gains(audit),
        attention=list(attention),
        guesses=list(guesses),
        warnings_in=doubtful | attention | guesses | overdue,
    )


def system_line(audit: Audit, number: int) -> str:
    """Say how many visits a system has, on what base period, and why."""
    if (system := audit.systems[number]).base is None:
        return f"{system.name}: nothing to schedule."
    if audit.assets.once[system.scheduled].all():
        return f"{system.name}: {count(len(system.scheduled), 'one-off job')}."
    visits = count(len(system.visits.date), "visit")
    line = f"{system.name}: {visits}, on a base period of {period_name(system.base)}. {audit.base_reasons[number]}"
    if levelled := system.levelled:
        before, after, bound = (
            amount(hours, 4) for hours in (levelled.peak_before, levelled.peak, levelled.lower_bound)
        )
        change = "leaves the busiest visit at" if before == after else f"takes the busiest visit from {before} to"
        least = "which is the least possible" if after == bound else f"and under {bound} is not possible"
        line += f" Levelling {change} {with_unit(after, 'labour hour')}, {least}."
    return line
