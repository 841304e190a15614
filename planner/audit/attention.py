"""What a planner should look at before acting on a plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.arrays import Mask
from planner.audit.losses import Losses
from planner.modelling.choice import model_by_visibility
from planner.phrases import HOURS_PER_MONTH, amount, count, duration, quoted, span
from planner.problems import Problem
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status
from planner.schedule.calendar import Calendar
from planner.schedule.months import add_months
from planner.schedule.scheduler import Schedule
from planner.schedule.working_days import seconds
from planner.study import Study

WASTEFUL = 1.25
"""A period whose burden is more than this times the optimum's gets a warning even when it is admissible."""


@dataclass(frozen=True)
class Guess:
    """hidden_failures was blank where it decides the model."""

    rows: int
    sentence: str

    @property
    def problem(self) -> Problem:
        return Problem("warning", self.sentence, field="hidden_failures", kind="guess")


def _outcome(status: int, period: float) -> str:
    if status == Status.SCHEDULED:
        return f"best served every {duration(period)}"
    return "best left to run until it fails" if status == Status.RUN_TO_FAILURE else "best served all the time"


def guess(study: Study) -> Guess | None:
    guessed, columns = study.intake.modelled.guessed[study.kept], study.fleet.columns
    if not guessed.any():
        return None
    evident = columns["model"] == MODEL_NAMES.index("age")
    parts = []
    for hidden, rows in ((True, guessed & ~evident), (False, guessed & evident)):
        if not rows.any():
            continue
        row = np.flatnonzero(rows)[:1]
        model = model_by_visibility(np.array([not hidden]), columns["law"][row], columns["duty"][row])
        other = study.fleet.variant(row, model=model).optimise(study.settings.criterion, [])
        taken, instead = ("stay unnoticed until a service", "show at once")[:: 1 if hidden else -1]
        unpriced = study.settings.criterion == "cost" and not hidden and not columns["downtime_cost_rate"][row[0]] > 0
        parts.append(
            f"For {count(int(rows.sum()), 'row')} it was guessed that failures {taken}. "
            f"So {quoted(study.labels[row[0]])} "
            f"is {_outcome(study.optimum.status[row[0]], study.optimum.period[row[0]])}; if its failures {instead}, "
            + ("it needs a downtime_cost_rate." if unpriced else f"it is {_outcome(other.status[0], other.period[0])}.")
        )
    cure = "Settle it in a hidden_failures column, or with --set hidden_failures=no or --set hidden_failures=yes."
    return Guess(int(guessed.sum()), " ".join([*parts, cure]))


def _first_gap_too_long(study: Study, calendar: Calendar) -> Mask:
    """Not yet due at the start, but the first working day comes after max_period has run out."""
    columns, rows, timeline = study.fleet.columns, calendar.rows, calendar.timeline
    limit, last = np.minimum(study.fleet.longest[rows], 1e7), columns["last_service"][rows]
    months = np.where(columns["max_in_months"][rows] & bool(timeline.base.months), limit // HOURS_PER_MONTH, 0)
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
            yield Problem("warning", message, field="labour_hours", kind=kind)


def plan_warnings(study: Study, schedule: Schedule, losses: Losses) -> Iterator[Problem]:
    settings, period, (low, high), ratio = study.settings, schedule.period, study.interval, losses.burden_ratio

    def warning(row: int, field: str | None, kind: str, words: str) -> Problem:
        return Problem(
            "warning", f"{quoted(study.labels[row])} {words}.", field=field, row=int(study.who.row[row]), kind=kind
        )

    for row in np.flatnonzero(study.scheduled & ~schedule.admissible).tolist():
        words = f"is served every {duration(period[row])}, outside its interval ({span(low[row], high[row])})"
        yield warning(row, None, "outside", f"{words}. Try --base fewest-visits or a lower --mu")
    burden = "cost" if settings.criterion == "cost" else "downtime"
    for row in np.flatnonzero(ratio > WASTEFUL).tolist():
        words = f"has {amount(ratio[row])} times its least {burden} at a period of {duration(period[row])}"
        yield warning(row, None, "wasteful", f"{words}. Try a higher --mu, a shorter --base or --rule best")
    for row in np.flatnonzero(study.optimum.wants_min_period).tolist():
        outcome = "is planned at its max_period" if study.scheduled[row] else "is not on the calendar"
        yield warning(
            row,
            "min_period",
            "continuous",
            f"does better the more often it is served, and {outcome}. Give it a min_period",
        )
    for system, calendar in schedule.calendars:
        for row in calendar.rows[calendar.overdue].tolist():
            last = study.fleet.columns["last_service"][row]
            words = f"is overdue: its period is {duration(period[row])} and its last service was on {last}"
            yield warning(row, "last_service", "overdue", f"{words}. It is served on the first day")
        if calendar.timeline.days.longest_break:
            for row in calendar.rows[_first_gap_too_long(study, calendar)].tolist():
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
