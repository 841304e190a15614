"""What a planner should look at before acting on a plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import Visits, stamps
from planner.audit.tables.workload import WORKLOAD
from planner.audit.warnings.breaches import Breach
from planner.calendar.rules import GapFault
from planner.common.arrays import Ints, Mask, groups
from planner.common.durations import SLACK
from planner.common.phrases import amount, count, duration, listing, quoted, span
from planner.common.problems import Cure, Problem
from planner.periods.choice import Periods
from planner.periods.optima import Optima
from planner.reliability.optimiser import Status

WASTEFUL = 1.25
"""A period whose burden is more than this times the optimum's gets a warning even when it is admissible."""
UNDATED = "undated"


def _warning(optima: Optima, row: int, field: str | None, kind: str, words: str, *cures: Cure) -> Problem:
    who = optima.assets.who
    return who.problem(row, "warning", f"{quoted(who.labels[row])} {words}.", field, kind, *cures)


def wasteful(losses: Losses) -> Mask:
    return np.asarray(losses.burden_ratio > WASTEFUL * (1 + SLACK))


def period_warnings(losses: Losses, periods: Periods | None = None) -> Iterator[Problem]:
    """Warn of wasteful periods: the planned ones if ``periods`` are given, and else today's."""
    optima, period, ratio = losses.optima, losses.period, losses.burden_ratio
    burden, hours, money = (
        "cost" if optima.settings.criterion == "cost" else "downtime",
        losses.extra_downtime,
        losses.extra_cost,
    )
    for row in np.flatnonzero(
        wasteful(losses) & (periods is not None or np.isnan(optima.fleet.equipment.target))
    ).tolist():
        own = optima.optimum.period[row]
        if optima.fleet.fixed[row] or optima.fleet.equipment.least_work[row]:
            costs = [
                f"{amount(value)} {words}"
                for value, words in ((hours[row], "hours of downtime"), (money[row], "in cost"))
                if value > 0
            ]
            words = f"is served every {duration(period[row])}, though every {duration(own)} would do"
            words += f", which adds {listing(costs)} a year" if costs else ""
        else:
            words = f"has {amount(ratio[row])} times its least {burden} at a period of {duration(period[row])}"
        if periods is None:
            best = f"Its own best period is {duration(own)}" if optima.scheduled[row] else "No period does best for it"
            advice, cures = f"{best}; --max-loss 25% counts such a period as outside", [Cure("max_loss", "25%")]
        elif optima.settings.multiples and period[row] + periods.base[row] <= own * (1 + SLACK):
            rungs = sorted({*optima.settings.multiples, int(own / periods.base[row] * (1 + SLACK))})
            advice = f"Allow a longer multiple, as in {(cure := Cure('multiples', ','.join(map(str, rungs))))}"
            cures = [cure]
        else:
            advice, cures = (
                "Try --base fewest-visits with --max-loss 20%",
                [Cure("base", "fewest-visits"), Cure("max_loss", "20%")],
            )
        yield _warning(optima, row, None, "wasteful", f"{words}. {advice}", *cures)
    for row in np.flatnonzero(optima.optimum.wants_min_period).tolist():
        outcome = "is planned at its max_period" if optima.scheduled[row] else "is not on the calendar"
        words = f"does better the more often it is served{f', and {outcome}' if periods else ''}. Give it a min_period"
        yield _warning(optima, row, "min_period", "continuous", words)


def _visit_warnings(optima: Optima, periods: Periods, visits: Visits) -> Iterator[Problem]:
    settings = optima.settings
    for kind, flagged in (
        ("overrun", np.flatnonzero(visits.overruns)),
        ("capacity", np.flatnonzero(visits.over_capacity)),
    ):
        for rows in (flagged[part] for part in groups(visits.system[flagged])):
            system, worst = periods.systems[visits.system[rows[0]]], rows[visits.labour[rows].argmax()]
            limit = f"more than the crew's {amount(settings.capacity or 0)} hours"
            if kind == "overrun":
                limit = f"longer than the base period of {duration(periods.base[system.scheduled[0]])}"
            message = (
                f"In {quoted(system.name)}, the work of {count(len(rows), 'visit')} takes {limit}; the most is "
                f"{amount(visits.labour[worst])} labour hours on {visits.stamp[worst]}. "
                + ("Add crew, or split the system." if settings.level else "--level spreads the work.")
            )
            yield Problem(
                "warning", message, field="labour_hours", kind=kind, cures=() if settings.level else (Cure("level"),)
            )


def _why_overdue(optima: Optima, assets: PlannedAssets, row: int) -> str:
    known, due = optima.assets.reckoning, assets.first_due[row].astype("datetime64[D]")
    if due == known.next_due[row]:
        return f"its next_due was {due}"
    if run := known.run(row):
        return f"it has run {run} since its last service, and was due about {due}"
    own = optima.limit_name(row) if assets.own_period[row] >= optima.fleet.longest[row] else "own best period"
    last = f"its last service was on {assets.last_service[row]}"
    if np.isnat(assets.last_service[row]):
        since = np.fmin(known.since[row], assets.counted_from[row].astype("datetime64[D]"))
        last = f"no service is recorded since {since}" if not np.isnat(since) else f"it was due on {due}"
    return f"its {'period' if optima.fleet.routine[row] else own} is {duration(assets.own_period[row])} and {last}"


def _first_service_warnings(optima: Optima, assets: PlannedAssets) -> Iterator[Problem]:
    late, settings, known = np.flatnonzero(assets.overdue), optima.settings, optima.assets.reckoning
    for row, stamp in zip(late.tolist(), stamps(assets.first_service[late], assets.timed[late]), strict=True):
        words = f"is overdue: {_why_overdue(optima, assets, row)}. It is served on {stamp}"
        yield _warning(optima, row, "last_service", "overdue", words)
    for row in np.flatnonzero((known.next_due > assets.first_due) & ~known.served_later & ~assets.overdue).tolist():
        day = assets.first_due[row].astype("datetime64[D]")
        words = f"is due by {day}, not on its next_due of {known.next_due[row]}: its limit, meter or season comes first"
        yield _warning(optima, row, "next_due", "due sooner", words)
    if settings.undated is None and not settings.previous and (undated := ~np.isnat(assets.counted_from)).any():
        spread = undated & optima.fleet.routine
        ways = ["counted from the start"] * bool((undated & ~spread).any())
        ways += [f"spread over one period{' for routines' if ways else ''}"] * bool(spread.any())
        message = (
            f"For {count(int(undated.sum()), 'asset')} no last service is known, so the first is {', or '.join(ways)}. "
            "Planning again without --previous postpones it each time. Fill in last_service, or choose --undated due, "
            "--undated spread or --undated new."
        )
        cures = tuple(Cure("undated", way) for way in ("due", "spread", "new"))
        yield Problem("warning", message, field="last_service", kind=UNDATED, cures=cures)


def plan_warnings(losses: Losses, periods: Periods, assets: PlannedAssets, visits: Visits) -> Iterator[Problem]:
    optima, settings = losses.optima, losses.optima.settings
    for row in np.flatnonzero(optima.scheduled & ~assets.admissible).tolist():
        words = f"is served every {assets.every[row]}, outside its interval ({span(assets.low[row], assets.high[row])})"
        wider, way = (Cure("tolerance"), "a wider") if optima.fleet.routine[row] else (Cure("mu"), "a lower")
        yield _warning(
            optima,
            row,
            None,
            "outside",
            f"{words}. Try --base fewest-visits or {way} {wider}",
            Cure("base", "fewest-visits"),
            wider,
        )
    yield from period_warnings(losses, periods)
    yield from _first_service_warnings(optima, assets)
    yield from _visit_warnings(optima, periods, visits)
    if (
        settings.group == "system"
        and (optima.assets.reckoning.wear.measure > 0).any()
        and len(periods.systems) == 1 < (vehicles := optima.assets.who.asset.max() + 1) < len(assets.period)
    ):
        message = (
            f"The {vehicles:,} assets share one calendar. If each comes in by itself, as a vehicle does, add "
            "--group asset."
        )
        yield Problem("warning", message, field="group", kind=WORKLOAD, cures=(Cure("group", "asset"),))
    for option, given in (("visit-cost", settings.visit_cost), ("visit-time", settings.visit_time)):
        if given is not None and (
            settings.base != "optimal" or (option == "visit-cost") != (settings.criterion == "cost")
        ):
            needed = "--criterion cost" if option == "visit-cost" else "the availability criterion"
            yield Problem("warning", f"--{option} was not used: it counts only with --base optimal and {needed}.")


@dataclass(frozen=True)
class Finding:
    """A finding names the assets that need a look for one reason."""

    title: str
    assets: Ints
    with_dates: bool = False
    """Each is shown with its next service."""


def findings(losses: Losses, assets: PlannedAssets, breaches: list[Breach]) -> list[Finding]:
    optima, fixed = losses.optima, losses.optima.fleet.fixed | losses.optima.fleet.equipment.least_work
    burden = "cost" if optima.settings.criterion == "cost" else "downtime"

    def having(*faults: GapFault) -> Mask:
        return np.isin(np.arange(len(fixed)), [breach.asset for breach in breaches if breach.fault in faults])

    kinds: list[tuple[str, Mask, bool]] = [
        ("A gap passes its max_period", having(GapFault.PAST_LIMIT), False),
        ("A gap is under its min_period", having(GapFault.UNDER_MINIMUM), False),
        ("Outside the admissible interval", optima.scheduled & ~assets.admissible, False),
        (
            "A gap is outside its interval, or under half its period",
            having(GapFault.EARLY, GapFault.LATE, GapFault.SOON),
            False,
        ),
        (f"More than {WASTEFUL} times the least {burden}", wasteful(losses) & ~fixed, False),
        (f"Served at under {1 / WASTEFUL:.0%} of its limit", wasteful(losses) & fixed, False),
        ("In need of a min_period, as more service is always better", optima.optimum.wants_min_period, False),
        (
            "First served after the horizon",
            assets.scheduled & (assets.first_service >= optima.inventory.days.end),
            True,
        ),
        ("One-off jobs", optima.assets.timing.once & optima.scheduled, True),
        ("Off the calendar, as retired or ended", optima.optimum.status == Status.RETIRED, False),
        ("Off the calendar, as repair on failure does best", optima.optimum.status == Status.RUN_TO_FAILURE, False),
        (
            "Off the calendar, with no failures to judge by and no period",
            optima.optimum.status == Status.NO_DATA,
            False,
        ),
    ]
    return [Finding(title, np.flatnonzero(mask), dated) for title, mask, dated in kinds if mask.any()]
