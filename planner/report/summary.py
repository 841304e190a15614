"""The answer in plain words, as the terminal, the page and the workbook all give it."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from planner.arrays import Mask, runs
from planner.audit import Audit
from planner.audit.attention import WASTEFUL
from planner.audit.losses import known_sum
from planner.phrases import amount, count, duration, listing, percents
from planner.reliability.models import ASSUMPTIONS
from planner.reliability.optimiser import Status
from planner.schedule.calendar import Calendar
from planner.study import Study


def day_name(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def base_name(calendar: Calendar, multiple: float = 1) -> str:
    """A base of calendar months is never called by its days."""
    base = calendar.timeline.base
    months = round(base.months * multiple)
    return count(months, "month") if months % 12 else duration(base.hours * multiple)


def left_out_line(study: Study) -> str:
    """For formats that have one cell or line to spare: every row, by name if there are few, else as ranges."""
    if len(study.left_out) <= 500:
        return "; ".join(f"row {item.row}: {item.id[:80]}" for item in study.left_out)
    rows = np.array([item.row for item in study.left_out])
    return "rows " + " ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs(rows))


@dataclass(frozen=True)
class Headline:
    """The whole plan in a few figures."""

    window: str
    visits: int
    extra_downtime: float
    least_downtime: float
    extra_cost: float

    @classmethod
    def of(cls, audit: Audit) -> "Headline":
        last = date.fromisoformat(str((audit.scheduler.days.end - np.timedelta64(1, "s")).astype("datetime64[D]")))
        return cls(
            f"{day_name(audit.study.settings.start)} to {day_name(last)}",
            sum(len(calendar.worked) for _, calendar in audit.schedule.calendars),
            known_sum(audit.losses.extra_downtime),
            known_sum(np.array([best.downtime for best, _ in audit.totals])),
            known_sum(audit.losses.extra_cost),
        )


def answer(audit: Audit) -> list[str]:
    study, figures, systems = audit.study, Headline.of(audit), len(audit.schedule.systems)
    scheduled, size = int(study.scheduled.sum()), study.fleet.size
    assets = count(size, "asset") if scheduled == size else f"{scheduled:,} of {count(size, 'asset')}"
    if not scheduled:
        return [
            "There is nothing to schedule: no service period suits "
            f"{'the asset' if size == 1 else f'any of the {size:,} assets'}."
        ]
    sentences = [
        f"The plan serves {assets}{f' in {systems:,} systems' if systems > 1 else ''} in "
        f"{count(figures.visits, 'visit')} "
        f"from {figures.window}."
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
    return sentences


def system_line(audit: Audit, number: int) -> str:
    system, (best, planned) = audit.schedule.systems[number], audit.totals[number]
    if (calendar := system.calendar) is None or system.base_row is None:
        return f"{system.name}: nothing to schedule."
    setter = (
        f", set by {audit.study.who.label(system.base_row)}" if audit.study.settings.base == "least-reliable" else ""
    )
    line = f"{system.name}: base period {base_name(calendar)}{setter}; {count(len(calendar.worked), 'visit')}"
    if planned.availability >= 1e-4:
        at_best, as_planned = percents(best.availability, planned.availability)
        lost = best.availability - planned.availability
        line += (
            f"; availability {as_planned} against {at_best} ({amount(100 * abs(lost), 2)} points "
            f"{'lost' if lost >= 0 else 'gained'})"
        )
    return f"{line}.{levelling_line(calendar)}"


def levelling_line(calendar: Calendar) -> str:
    if (levelled := calendar.levelled) is None:
        return ""
    return (
        f" Levelling takes the peak from {amount(levelled.peak_before, 4)} to {amount(levelled.peak, 4)} labour hours"
        f" (lower bound {amount(levelled.lower_bound, 4)})."
    )


def attention(audit: Audit) -> list[str]:
    """One line for each kind of thing that needs a look."""
    study, schedule = audit.study, audit.schedule
    burden = "cost" if study.settings.criterion == "cost" else "downtime"
    kinds: dict[str, Mask] = {
        "Overdue, and served on the first day": schedule.overdue,
        "Outside the admissible interval": study.scheduled & ~schedule.admissible,
        f"More than {WASTEFUL} times the least {burden}": audit.losses.burden_ratio > WASTEFUL,
        "In need of a min_period, as more service is always better": study.optimum.wants_min_period,
        "Off the calendar, as repair on failure does best": study.optimum.status == Status.RUN_TO_FAILURE,
    }
    lines = []
    for words, mask in kinds.items():
        if len(rows := np.flatnonzero(mask)):
            names = [study.who.label(row) for row in rows[:5]]
            more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
            lines.append(f"{words} ({len(rows):,}): {', '.join(names)}{more}.")
    for words, flagged in (
        ("Visits over the crew's capacity", sum(int(c.over_capacity.sum()) for _, c in schedule.calendars)),
        (
            "Visits whose work takes longer than the base period",
            sum(int(c.overruns.sum()) for _, c in schedule.calendars),
        ),
    ):
        if flagged:
            lines.append(f"{words}: {flagged:,}.")
    if study.left_out:
        rows_named = listing([str(item.row) for item in study.left_out], 8)
        lines.append(
            f"Left out as invalid ({len(study.left_out):,}): "
            f"{'rows' if len(study.left_out) > 1 else 'row'} {rows_named}."
        )
    return lines


def notices(audit: Audit) -> list[str]:
    """What the reader must know to trust the figures."""
    study, found = audit.study, [audit.guess.sentence] if audit.guess else []
    strict, published = audit.losses.availability_strict, audit.losses.availability
    if len(rows := np.flatnonzero(~np.isnan(strict))):
        row = int(rows[(published - strict)[rows].argmax()])
        shown, truer = percents(published[row], strict[row])
        found.append(
            f"The published duty-cycle form flatters {count(len(rows), 'asset')} with a duty below 100%: "
            f"{study.who.label(row)} shows {shown}, and the strict form gives {truer}."
        )
    if mixed := [
        s.name
        for s in audit.schedule.systems
        if "time-reserve" in (used := set(study.models[s.rows]) - {"fixed"}) and len(used) > 1
    ]:
        found.append(
            f"The availability of {listing(mixed)} mixes two measures: "
            "a time-reserve asset counts as up during service "
            "or repair as long as no task is late, and the others count as down."
        )
    if fitted := int((study.fitted != "").sum()):
        found.append(f"The life law of {count(fitted, 'asset')} was fitted to the failure history.")
    if (history := study.intake.history) and history.hours_assumed:
        found.append("Times in the failure history have no unit, and were taken as hours.")
    return found


def assumptions(study: Study) -> dict[str, str]:
    used = set(study.models.tolist())
    return {name: words for name, words in ASSUMPTIONS.items() if name in used}
