"""What a planner should look at before acting on a plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.losses import Losses
from planner.calendar.dating import Calendars
from planner.calendar.visits import Calendar
from planner.common.arrays import Ints, Mask
from planner.common.durations import HOURS_PER_MONTH
from planner.common.months import add_months
from planner.common.phrases import amount, count, duration, quoted, span
from planner.common.problems import Cure, Problem
from planner.common.working_days import seconds
from planner.inventory.choice import model_by_visibility
from planner.periods.choice import Periods
from planner.periods.optima import Optima
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status

WASTEFUL = 1.25
"""A period whose burden is more than this times the optimum's gets a warning even when it is admissible."""


@dataclass(frozen=True)
class Guess:
    """hidden_failures was blank where it decides the model."""

    rows: int
    sentence: str

    @property
    def problem(self) -> Problem:
        return Problem(
            "warning",
            self.sentence,
            field="hidden_failures",
            kind="guess",
            cures=tuple(Cure("set", f"hidden_failures={word}") for word in ("no", "yes")),
        )


def _outcome(status: int, period: float) -> str:
    if status == Status.SCHEDULED:
        return f"best served every {duration(period)}"
    return "best left to run until it fails" if status == Status.RUN_TO_FAILURE else "best served all the time"


def guess(optima: Optima) -> Guess | None:
    guessed, equipment = optima.assets.guessed, optima.fleet.equipment
    if not guessed.any():
        return None
    evident = equipment.model == MODEL_NAMES.index("age")
    parts = []
    for hidden, rows in ((True, guessed & ~evident), (False, guessed & evident)):
        if not rows.any():
            continue
        row = np.flatnonzero(rows)[:1]
        model = model_by_visibility(np.array([not hidden]), equipment.law[row], equipment.duty[row])
        other = optima.fleet.variant(row, model=model).optimise(optima.settings.criterion, [])
        taken, instead = ("stay unnoticed until a service", "show at once")[:: 1 if hidden else -1]
        unpriced = (
            optima.settings.criterion == "cost"
            and not hidden
            and not equipment.parameters["downtime_cost_rate"][row[0]] > 0
        )
        parts.append(
            f"For {count(int(rows.sum()), 'row')} it was guessed that failures {taken}. "
            f"So {quoted(optima.assets.who.labels[row[0]])} "
            f"is {_outcome(optima.optimum.status[row[0]], optima.optimum.period[row[0]])}; if its failures {instead}, "
            + ("it needs a downtime_cost_rate." if unpriced else f"it is {_outcome(other.status[0], other.period[0])}.")
        )
    cure = "Settle it in a hidden_failures column, or with --set hidden_failures=no or --set hidden_failures=yes."
    return Guess(int(guessed.sum()), " ".join([*parts, cure]))


def _first_gap_too_long(optima: Optima, calendar: Calendar) -> Mask:
    """Not yet due at the start, but the first working day comes after max_period has run out."""
    assets, rows, timeline = optima.assets, calendar.rows, calendar.timeline
    limit, last = np.minimum(optima.fleet.longest[rows], 1e7), assets.last_service[rows]
    months = np.where(assets.max_in_months[rows] & bool(timeline.base.months), limit // HOURS_PER_MONTH, 0)
    known = ~np.isnat(last)
    latest = add_months(np.where(known, last, np.datetime64(0, "D")), months.astype(np.int64)) + seconds(
        limit - months * HOURS_PER_MONTH
    )
    return np.asarray(known & ~calendar.overdue & (timeline.dated(calendar.first) > latest) & (limit < 1e7))


def _visit_warnings(name: str, calendar: Calendar) -> Iterator[Problem]:
    for kind, flagged, limit in (
        ("overrun", calendar.overruns, f"longer than the base period of {duration(calendar.timeline.base.hours)}"),
        ("capacity", calendar.over_capacity, f"more than the crew's {amount(calendar.capacity or 0)} hours"),
    ):
        if flagged.any():
            worst = int(np.where(flagged, calendar.labour_hours, -1).argmax())
            message = (
                f"In {quoted(name)}, the work of {count(int(flagged.sum()), 'visit')} takes {limit}; the most is "
                f"{amount(calendar.labour_hours[worst])} labour hours on {calendar.stamps[worst]}. "
                + ("Add crew, or split the system." if calendar.levelled else "--level spreads the work.")
            )
            yield Problem(
                "warning", message, field="labour_hours", kind=kind, cures=() if calendar.levelled else (Cure("level"),)
            )


def plan_warnings(optima: Optima, periods: Periods, calendars: Calendars, losses: Losses) -> Iterator[Problem]:
    settings, period, (low, high), ratio = optima.settings, periods.period, optima.interval, losses.burden_ratio

    def warning(row: int, field: str | None, kind: str, words: str, *cures: Cure) -> Problem:
        return Problem(
            "warning",
            f"{quoted(optima.assets.who.labels[row])} {words}.",
            field=field,
            row=int(optima.assets.who.row[row]),
            kind=kind,
            cures=cures,
        )

    for row in np.flatnonzero(optima.scheduled & ~periods.admissible).tolist():
        words = f"is served every {duration(period[row])}, outside its interval ({span(low[row], high[row])})"
        yield warning(
            row,
            None,
            "outside",
            f"{words}. Try --base fewest-visits or a lower --mu",
            Cure("base", "fewest-visits"),
            Cure("mu"),
        )
    burden = "cost" if settings.criterion == "cost" else "downtime"
    for row in np.flatnonzero(ratio > WASTEFUL).tolist():
        words = f"has {amount(ratio[row])} times its least {burden} at a period of {duration(period[row])}"
        yield warning(
            row,
            None,
            "wasteful",
            f"{words}. Try a higher --mu, a shorter --base or --rule best",
            Cure("mu"),
            Cure("base"),
            Cure("rule", "best"),
        )
    for row in np.flatnonzero(optima.optimum.wants_min_period).tolist():
        outcome = "is planned at its max_period" if optima.scheduled[row] else "is not on the calendar"
        yield warning(
            row,
            "min_period",
            "continuous",
            f"does better the more often it is served, and {outcome}. Give it a min_period",
        )
    for system, calendar in zip(periods.systems, calendars, strict=True):
        if calendar is None:
            continue
        for row in calendar.rows[calendar.overdue].tolist():
            last = optima.assets.last_service[row]
            words = f"is overdue: its period is {duration(period[row])} and its last service was on {last}"
            yield warning(row, "last_service", "overdue", f"{words}. It is served on the first day")
        if calendar.timeline.days.longest_break:
            for row in calendar.rows[_first_gap_too_long(optima, calendar)].tolist():
                yield warning(
                    row,
                    "last_service",
                    "overdue",
                    "will be overdue: its max_period runs out before the first working day",
                )
        yield from _visit_warnings(system.name, calendar)
    for option, given in (("visit-cost", settings.visit_cost), ("visit-time", settings.visit_time)):
        if given is not None and (
            settings.base != "optimal" or (option == "visit-cost") != (settings.criterion == "cost")
        ):
            needed = "--criterion cost" if option == "visit-cost" else "the availability criterion"
            yield Problem("warning", f"--{option} was not used: it counts only with --base optimal and {needed}.")


@dataclass(frozen=True)
class Finding:
    """Assets that need a look for the same reason."""

    title: str
    assets: Ints


def findings(optima: Optima, periods: Periods, overdue: Mask, losses: Losses) -> list[Finding]:
    burden = "cost" if optima.settings.criterion == "cost" else "downtime"
    kinds: dict[str, Mask] = {
        "Overdue, and served on the first day": overdue,
        "Outside the admissible interval": optima.scheduled & ~periods.admissible,
        f"More than {WASTEFUL} times the least {burden}": losses.burden_ratio > WASTEFUL,
        "In need of a min_period, as more service is always better": optima.optimum.wants_min_period,
        "Off the calendar, as repair on failure does best": optima.optimum.status == Status.RUN_TO_FAILURE,
    }
    return [Finding(title, np.flatnonzero(mask)) for title, mask in kinds.items() if mask.any()]
