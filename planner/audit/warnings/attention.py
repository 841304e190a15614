"""What a planner should look at before acting on a plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import Visits, stamps
from planner.audit.tables.workload import WORKLOAD
from planner.audit.warnings.breaches import Breach, kind_of
from planner.audit.wording import as_options, date_words, every, with_unit
from planner.calendar.rules import GapFault
from planner.common.arrays import Ints, Mask, groups
from planner.common.durations import SLACK
from planner.common.phrases import agreeing, amount, count, duration, listing, quoted, span
from planner.common.problems import Cure, Problem
from planner.periods.choice import Periods
from planner.periods.optima import Optima
from planner.reliability.optimiser import Status
from planner.sheets.wording import column_for

WASTEFUL = 1.25
"""A period whose burden is more than this times the optimum's gets a warning even when it is admissible."""
UNDATED, OVERDUE, OVERRUN, OVER_CAPACITY = "undated", "overdue", "overrun", "capacity"
_OUTSIDE, _WASTEFUL, _CONTINUOUS = "outside", "wasteful", "continuous"


def _warning(optima: Optima, row: int, field: str | None, kind: str, words: str, *cures: Cure) -> Problem:
    who = optima.assets.who
    return who.problem(row, "warning", f"{quoted(who.labels[row])} {words}.", field, kind, *cures)


def wasteful(losses: Losses) -> Mask:
    return np.asarray(losses.burden_ratio > WASTEFUL * (1 + SLACK))


def _waste(losses: Losses, row: int) -> str:
    """Say what a wasteful period is and what it costs, in words that follow the asset's name."""
    optima, serviced = losses.optima, f"is serviced {every(duration(losses.period[row]))}"
    if not (optima.fleet.fixed[row] or optima.fleet.equipment.least_work[row]):
        burden = "cost" if optima.settings.criterion == "cost" else "downtime"
        return f"{serviced}, which gives it {amount(losses.burden_ratio[row])} times its least {burden}"
    hours, money = losses.extra_downtime[row], losses.extra_cost[row]
    costs = [f"{with_unit(amount(hours), 'hour')} of downtime"] * bool(hours > 0)
    costs += [f"{amount(money)} in cost"] * bool(money > 0)
    words = f"{serviced}, though {every(duration(optima.optimum.period[row]))} would do"
    return words + (f". That adds {listing(costs)} a year" if costs else "")


def _cure_for_waste(losses: Losses, periods: Periods | None, row: int) -> tuple[str, list[Cure]]:
    optima, own = losses.optima, losses.optima.optimum.period[row]
    if periods is None:
        best = f"Its own best period is {duration(own)}" if optima.scheduled[row] else "No period does best for it"
        cure = Cure("max_loss", "25%")
        return f"{best}. To count such a period as outside its interval, add {cure}", [cure]
    if optima.settings.multiples and losses.period[row] + periods.base[row] <= own * (1 + SLACK):
        rungs = sorted({*optima.settings.multiples, int(own / periods.base[row] * (1 + SLACK))})
        cure = Cure("multiples", ",".join(map(str, rungs)))
        return f"Allow a longer multiple, as in {cure}", [cure]
    cures = [Cure("base", "fewest-visits"), Cure("max_loss", "20%")]
    return f"Try {as_options(cures)}", cures


def period_warnings(losses: Losses, periods: Periods | None = None) -> Iterator[Problem]:
    """Warn of wasteful periods: the planned ones if ``periods`` are given, and else today's."""
    optima = losses.optima
    judged = periods is not None or np.isnan(optima.fleet.equipment.target)
    for row in np.flatnonzero(wasteful(losses) & judged).tolist():
        advice, cures = _cure_for_waste(losses, periods, row)
        yield _warning(optima, row, None, _WASTEFUL, f"{_waste(losses, row)}. {advice}", *cures)
    column = column_for(optima.inventory.readings, "min_period")
    for row in np.flatnonzero(optima.optimum.wants_min_period).tolist():
        outcome = "is planned at its limit" if optima.scheduled[row] else "is not on the calendar"
        words = f"does better the more often it is serviced{f', and {outcome}' if periods else ''}"
        yield _warning(optima, row, "min_period", _CONTINUOUS, f"{words}. Give its shortest allowed period in {column}")


def _visit_warnings(optima: Optima, periods: Periods, visits: Visits) -> Iterator[Problem]:
    settings = optima.settings
    for kind, flagged in (
        (OVERRUN, np.flatnonzero(visits.overruns)),
        (OVER_CAPACITY, np.flatnonzero(visits.over_capacity)),
    ):
        for rows in (flagged[part] for part in groups(visits.system[flagged])):
            system, worst = periods.systems[visits.system[rows[0]]], rows[visits.labour[rows].argmax()]
            limit = f"more than the crew's {with_unit(amount(settings.capacity or 0), 'hour')}"
            if kind == OVERRUN:
                limit = f"longer than the base period of {duration(periods.base[system.scheduled[0]])}"
            message = (
                f"In {quoted(system.name)}, the work of {count(len(rows), 'visit')} takes {limit}. The most is "
                f"{with_unit(amount(visits.labour[worst]), 'labour hour')}, on {date_words(visits.stamp[worst])}. "
                + ("Add crew, or split the system." if settings.level else "To spread the work, add --level.")
            )
            yield Problem(
                "warning", message, field="labour_hours", kind=kind, cures=() if settings.level else (Cure("level"),)
            )


def _why_overdue(optima: Optima, assets: PlannedAssets, row: int) -> str:
    known, due = optima.assets.due_basis, assets.first_due[row].astype("datetime64[D]")
    if due == known.next_due[row]:
        return f"its due date was {date_words(due)}"
    if run := known.usage_words(row):
        return f"it has run {run} since its last service, and was due about {date_words(due)}"
    own = optima.limit_name(row) if assets.own_period[row] >= optima.fleet.longest[row] else "own best period"
    last = f"its last service was on {date_words(assets.last_service[row])}"
    if np.isnat(assets.last_service[row]):
        since = np.fmin(known.since[row], assets.counted_from[row].astype("datetime64[D]"))
        last = (
            f"it was due on {date_words(due)}"
            if np.isnat(since)
            else f"no service is recorded since {date_words(since)}"
        )
    return f"its {'period' if optima.fleet.routine[row] else own} is {duration(assets.own_period[row])} and {last}"


def _first_service_warnings(optima: Optima, assets: PlannedAssets) -> Iterator[Problem]:
    late, settings, known = np.flatnonzero(assets.overdue), optima.settings, optima.assets.due_basis
    for row, stamp in zip(late.tolist(), stamps(assets.first_service[late], assets.timed[late]), strict=True):
        words = f"is overdue: {_why_overdue(optima, assets, row)}. It is planned for {date_words(stamp)}"
        yield _warning(optima, row, "last_service", OVERDUE, words)
    for row in np.flatnonzero(
        (known.next_due > assets.first_due) & ~known.has_newer_service & ~assets.overdue
    ).tolist():
        day, stated = date_words(assets.first_due[row]), date_words(known.next_due[row])
        words = f"is due by {day}, and not on its due date of {stated}. Its limit, meter or season comes first"
        yield _warning(optima, row, "next_due", "due sooner", words)
    if settings.undated is None and not settings.previous and (undated := ~np.isnat(assets.counted_from)).any():
        yield _undated_warning(optima, undated)


def _undated_warning(optima: Optima, undated: Mask) -> Problem:
    routines, number = optima.fleet.routine[undated], int(undated.sum())
    if routines.all():
        taken = agreeing(number, "Its first service is put", "Their first services are spread") + " within one period"
    elif routines.any():
        taken = "Routines among them are spread over one period, and the others count as new at the start"
    else:
        taken = agreeing(number, "It counts", "They count") + " as new at the start"
    cures = tuple(Cure("undated", way) for way in ("due", "spread", "new"))
    message = (
        f"No last service is known for {count(number, 'task')}. {taken}. Each fresh plan puts the work off again. "
        f"Give the {agreeing(number, 'date', 'dates')} in {column_for(optima.inventory.readings, 'last_service')}, "
        f"or do the work at once with {cures[0]}, spread it with {cures[1]}, or leave it as it is with {cures[2]}."
    )
    return Problem("warning", message, field="last_service", kind=UNDATED, cures=cures)


def plan_warnings(losses: Losses, periods: Periods, assets: PlannedAssets, visits: Visits) -> Iterator[Problem]:
    optima, settings = losses.optima, losses.optima.settings
    for row in np.flatnonzero(optima.scheduled & ~assets.admissible).tolist():
        interval = span(assets.low[row], assets.high[row])
        words = f"is serviced {every(assets.every[row])}, which is outside its interval ({interval})"
        wider, way = (Cure("tolerance"), "tolerance") if optima.fleet.routine[row] else (Cure("mu"), "interval")
        yield _warning(
            optima,
            row,
            None,
            _OUTSIDE,
            f"{words}. Try --base fewest-visits, or allow a wider {way}",
            Cure("base", "fewest-visits"),
            wider,
        )
    yield from period_warnings(losses, periods)
    yield from _first_service_warnings(optima, assets)
    yield from _visit_warnings(optima, periods, visits)
    if (
        settings.group == "system"
        and (optima.assets.due_basis.meter_use.measure > 0).any()
        and len(periods.systems) == 1 < (vehicles := optima.assets.who.asset.max() + 1) < len(assets.period)
    ):
        message = (
            f"The {vehicles:,} assets share one calendar. If each comes in by itself, as a vehicle does, add "
            "--group asset."
        )
        yield Problem("warning", message, field="group", kind=WORKLOAD, cures=(Cure("group", "asset"),))
    for what, given, criterion in (
        ("cost", settings.visit_cost, "cost"),
        ("time", settings.visit_time, "availability"),
    ):
        if given is not None and (settings.base != "optimal" or settings.criterion != criterion):
            needed = as_options([Cure("base", "optimal"), Cure("criterion", criterion)])
            yield Problem("warning", f"The {what} of a visit was not used to choose the base. For that, add {needed}.")


@dataclass(frozen=True)
class Finding:
    """A finding names the assets that need a look for one reason, the worst first."""

    assets: Ints
    warning_kinds: tuple[str, ...] = ()
    """The kinds of the warnings that give the reason, asset by asset."""
    title: str = ""
    """The reason, where no warning gives it."""
    with_dates: bool = False
    """Each asset is shown with its next service."""


def findings(losses: Losses, assets: PlannedAssets, breaches: list[Breach]) -> list[Finding]:
    """Return the findings that concern any asset, the gravest first."""
    optima, status = losses.optima, losses.optima.optimum.status

    def of_breaches(*faults: GapFault) -> Finding:
        worst_first = sorted((one for one in breaches if one.fault in faults), key=lambda one: -one.past_limit)
        rows = list(dict.fromkeys(one.asset for one in worst_first))
        return Finding(np.array(rows, dtype=np.int64), tuple(map(kind_of, faults)))

    def listed(title: str, mask: Mask, with_dates: bool = False) -> Finding:
        return Finding(np.flatnonzero(mask), title=title, with_dates=with_dates)

    found = [
        of_breaches(GapFault.PAST_LIMIT),
        of_breaches(GapFault.UNDER_MINIMUM),
        Finding(np.flatnonzero(optima.scheduled & ~assets.admissible), (_OUTSIDE,)),
        of_breaches(GapFault.EARLY, GapFault.LATE, GapFault.SOON),
        Finding(losses.worst_first[wasteful(losses)[losses.worst_first]], (_WASTEFUL,)),
        Finding(np.flatnonzero(optima.optimum.wants_min_period), (_CONTINUOUS,)),
        listed(
            "First serviced after this plan ends",
            assets.scheduled & (assets.first_service >= optima.inventory.days.end),
            True,
        ),
        listed("To be done once", optima.assets.timing.once & optima.scheduled, True),
        listed("Off the calendar, as retired or ended", status == Status.RETIRED),
        listed("Off the calendar, as repair on failure does best", status == Status.RUN_TO_FAILURE),
        listed("Off the calendar, with no failures to judge by and no period", status == Status.NO_DATA),
    ]
    return [finding for finding in found if len(finding.assets)]
