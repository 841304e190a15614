"""One sentence on why each asset has its period, and what would admit one that is outside its interval."""

import math
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.wording import every
from planner.common.arrays import Floats
from planner.common.durations import HOURS_PER_DAY, SLACK
from planner.common.phrases import amount, count, duration
from planner.periods.choice import BaseReason, Chooser, Periods, System
from planner.periods.expected_burden import LEAST_GAIN
from planner.periods.guarded_periods import Step
from planner.periods.multiples import Why
from planner.periods.optima import Optima
from planner.reliability.models import MODEL_NAMES, MODELS
from planner.reliability.optimiser import Status

_RULES = {
    "nearest": "the admissible multiple nearest to its own best period",
    "above": "the first admissible multiple from its own best period up",
    "best": "the admissible multiple that loses least",
    "longest": "the longest admissible multiple",
}
_BASES = {
    BaseReason.SHORTENED: "The base was shortened, as the shortest period does not fit well into the others.",
    BaseReason.DIVIDED: "The base was shortened, as the tasks fall due on scattered dates.",
    BaseReason.STATED: "You chose that base.",
    BaseReason.AS_BEFORE: "That base is kept from the previous plan, so that the dates stay.",
}
OFF_CALENDAR = {
    Status.RUN_TO_FAILURE: "Not on the calendar: no service period does better than repairing it when it fails.",
    Status.CONTINUOUS: "Not on the calendar: the more often it is serviced the better, so it has no best period. "
    "Give it a shortest allowed period.",
    Status.RETIRED: "Not on the calendar: the asset is gone, or the task has ended.",
    Status.DONE: "Not on the calendar: it was a one-off job, and has been done.",
    Status.NO_DATA: "Not on the calendar: it has no failures to judge by, and no period is stated.",
}
_STEPS = {
    Step.BEST: "Its own period does best on the evidence of its log, with {failures}.",
    Step.CAPPED: "A log with {failures} supports up to {period}. Lengthen to this now, and look again in a year.",
    Step.FOR_TARGET: "Its target and limits set its period, at the upper 90% bound of a rate from {failures}.",
    Step.AT_LIMIT: "Its limit sets its period, as a log with {failures} shows no better one within it.",
    Step.UNSERVICED: "Its log, with {failures}, shows no period that gains {gain} within the ages seen.",
    Step.SMALL_GAIN: "Today's period is kept: its log, with {failures}, shows no change that is likely to gain {gain}.",
    Step.NOT_STOPPED: "Today's period is kept. Its stated life sees no use in the service, but the service may be what "
    "prevents the wear. Clear the stated life to have the log judge it.",
    Step.FOR_GROUP: "Today's period is kept, as the best period of one unit would give the group more downtime.",
    Step.DOUBTED: "Today's period is kept, as the log shows far more failures than its stated life allows.",
    Step.UNJUDGED: "Today's period is kept, as a longer one cannot be shown to meet its target.",
}


@dataclass(frozen=True)
class Remedies:
    """These are the μ and the base that would admit each asset that is outside its interval.

    Both are NaN for other assets, and the μ is NaN where min_period is the obstacle.
    """

    mu: Floats
    base: Floats


def remedies(optima: Optima, periods: Periods, losses: Losses) -> Remedies:
    found = Remedies(*np.full((2, len(periods.base)), np.nan))
    rows = np.flatnonzero(optima.scheduled & ~periods.admissible)
    chooser, settings = Chooser(optima), optima.settings
    needs = chooser.needs(rows)
    ratio = 1 / losses.burden_ratio if settings.criterion == "cost" else losses.availability / losses.availability_best
    helps = (periods.period[rows] >= needs.shortest * (1 - SLACK)) & (ratio[rows] < settings.mu)
    helps &= ~(optima.fleet.fixed | optima.steps.guarded)[rows] & ~(
        losses.burden_ratio[rows] > 1 + (np.inf if settings.max_loss is None else settings.max_loss)
    )
    found.mu[rows] = np.where(helps, ratio[rows], np.nan)

    # The nearest shorter base of which a multiple lies in the interval: whole days if any fits, else whole hours.
    high = needs.high
    multiple = chooser.ladder.at_least(np.maximum(needs.low / periods.base[rows], 1))
    multiple = np.where(np.isinf(multiple), max(settings.multiples, default=1), multiple)
    base = np.minimum(needs.optimum, high) / multiple
    for unit in (1.0, HOURS_PER_DAY):
        whole = np.floor(np.where(np.isinf(high), needs.optimum, high) / multiple / unit + SLACK) * unit
        base = np.where((whole > 0) & (whole * multiple >= needs.low), whole, base)
    found.base[rows] = np.where(high >= needs.low, base, np.nan)
    return found


def _remedy(base: float) -> str:
    return "No base would admit it." if math.isnan(base) else f"A base of {duration(base)} would admit it."


def _why_most_frequent(optima: Optima, row: int) -> str:
    """Say why a row has the shortest period in its system, which need not mean that it is unreliable."""
    period, equipment = duration(optima.optimum.period[row]), optima.fleet.equipment
    if optima.fleet.routine[row]:
        return f"its routine is {every(period)}"
    if optima.optimum.period[row] >= optima.fleet.longest[row]:
        return f"its {optima.limit_name(row)} is {period}"
    if optima.steps.step[row] == Step.CAPPED:
        return f"its records support no period beyond {period}"
    if optima.optimum.period[row] <= optima.fleet.shortest[row]:
        return f"it does best at its shortest allowed period of {period}"
    hides = MODELS[MODEL_NAMES[equipment.model[row]]].hidden_failures is not False
    cause = (
        "a failure stays hidden until it is checked" if hides else "it wears, and a service takes less than a repair"
    )
    return f"its best period is {period}, as {cause}"


def _least_total(optima: Optima) -> str:
    overhead = optima.settings.visit_overhead or 0.0
    if optima.settings.criterion == "cost":
        return f"That base gives the least cost, with each visit counted as {amount(overhead, 6)}."
    return f"That base gives the least downtime, with each visit counted as {duration(overhead)}."


def _fewest_visits(optima: Optima, system: System) -> str:
    if np.isinf(optima.interval[1][system.scheduled]).all():
        return "That is the longest base that was tried, as no task has an upper limit."
    return "That is the longest round base that keeps every task within its admissible interval."


def _base_reason(optima: Optima, system: System) -> str:
    if system.base_reason is None or (row := system.base_row) is None:
        return ""
    if system.base_reason is BaseReason.SHORTEST_PERIOD:
        return f"{optima.assets.who.label(row)} needs service most often: {_why_most_frequent(optima, row)}."
    if system.base_reason is BaseReason.LEAST_TOTAL:
        return _least_total(optima)
    if system.base_reason is BaseReason.FEWEST_VISITS:
        return _fewest_visits(optima, system)
    return _BASES[system.base_reason]


def base_reasons(optima: Optima, periods: Periods) -> list[str]:
    """Say in a sentence why each system has its base period, or nothing for a system without one."""
    return [_base_reason(optima, system) for system in periods.systems]


def _guard_reason(optima: Optima, row: int) -> str:
    """Say what a guard has decided for a row."""
    step, failures = Step(optima.steps.step[row]), int(np.nan_to_num(optima.assets.evidence.failures[row]))
    words = _STEPS[step]
    if step == Step.CAPPED and np.isnan(optima.assets.practice.period[row]):
        words = "A log with {failures} has seen no age beyond {period}, so no longer period is planned."
    elif step == Step.SMALL_GAIN and not optima.assets.practice.services_logged[row]:
        words += " The log shows no usual age at service, so it cannot support a longer period."
    return words.format(
        failures=count(failures, "failure") if failures else "no failure",
        period=duration(optima.optimum.period[row]),
        gain=f"{LEAST_GAIN:.0%}",
    )


def reasons(optima: Optima, periods: Periods, cures: Remedies) -> list[str]:
    """Say for each asset how its own period and its multiple came about."""
    sentences = _multiple_reasons(optima, periods, cures)
    held = optima.steps.held
    for row in np.flatnonzero(optima.steps.step != Step.UNGUARDED).tolist():
        plain = held[row] and periods.admissible[row]
        words = _guard_reason(optima, row) if plain else _guard_reason(optima, row).replace("is kept", "should be kept")
        sentences[row] = words if plain else f"{words} {sentences[row]}"
    return sentences


def _multiple_reasons(optima: Optima, periods: Periods, cures: Remedies) -> list[str]:
    rule = optima.settings.rule_used
    optimum = optima.optimum
    # Where the interval has no end, or nothing lies above the optimum, a rule falls back; say what really happened.
    below = (rule == "above") & (periods.period < optimum.period * (1 - SLACK))
    endless = (rule == "longest") & np.isinf(optima.interval[1])
    sentences, among = [], " among those that you allow" if optima.settings.multiples else ""
    for row, (status, why, multiple) in enumerate(
        zip(optimum.status.tolist(), periods.why.tolist(), periods.multiple.tolist(), strict=True)
    ):
        if status != Status.SCHEDULED:
            sentences.append(OFF_CALENDAR[status])
            continue
        times = f"{multiple:,.0f} × the base"
        if optima.assets.timing.once[row]:
            sentences.append("It is a one-off job.")
        elif why == Why.SETS_BASE:
            sentences.append(
                f"It sets the base period, as it needs service most often: {_why_most_frequent(optima, row)}."
            )
        elif why == Why.NONE_ADMISSIBLE:
            merit = "safest" if optima.steps.guarded[row] else "best"
            sentences.append(f"{times} is outside its interval, yet the {merit} on offer. {_remedy(cures.base[row])}")
        elif why == Why.AS_BEFORE:
            sentences.append(f"{times} stays from the previous plan.")
        elif why == Why.FOR_MINIMUM:
            sentences.append(
                f"{times} is needed to keep its shortest allowed period, as limits pull its dates forward."
            )
        elif optima.fleet.routine[row]:
            sentences.append(f"{times} is near enough to its own period of {duration(optimum.period[row])}.")
        elif why == Why.TOP_OF_LIST:
            own = "its limit" if optimum.period[row] >= optima.fleet.longest[row] else "its own best period"
            sentences.append(
                f"{times} is the largest multiple that you allow; {own} is {duration(optimum.period[row])}."
            )
        elif why == Why.HELD_BY_LIMIT:
            sentences.append(f"{times} is the longest{among} that keeps to its {optima.limit_name(row)}.")
        elif why == Why.ONLY_ONE:
            sentences.append(f"{times} is the only admissible multiple{among}.")
        elif below[row]:
            sentences.append(
                f"{times} is the last admissible multiple below its own best period, as none{among} lies above."
            )
        else:
            sentences.append(f"{times} is {_RULES['above' if endless[row] else rule]}{among}.")
    return sentences
