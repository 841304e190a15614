"""Says which rule a date could not keep, for whom, when, and what would mend it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import Services, stamps
from planner.calendar.rules import GapFault
from planner.common.arrays import Mask, kinds
from planner.common.durations import HOURS_PER_DAY
from planner.common.phrases import count, duration, listing, quoted, span
from planner.common.problems import Cure, Problem
from planner.periods.optima import Optima


@dataclass
class Breach:
    """A breach records when an asset's dates first break one rule, and how often they do."""

    asset: int
    fault: int
    stamp: str
    gap: float
    times: int = 0


def breaches(batches: Iterable[Services], admissible: Mask) -> tuple[list[Breach], Mask]:
    """Return the breaches, and the assets that pass a limit.

    Those are left out that another warning covers: an overdue first service, and a period outside its interval.
    """
    found: dict[tuple[int, int], Breach] = {}
    past_limit = np.zeros(len(admissible), dtype=bool)
    for batch in batches:
        past_limit[batch.asset[batch.fault == GapFault.PAST_LIMIT]] = True
        expected = ~admissible[batch.asset] & np.isin(batch.fault, [GapFault.EARLY, GapFault.LATE])
        rows = np.flatnonzero(~batch.overdue & ~expected)
        example, kind = kinds(batch.asset[rows], batch.fault[rows])
        first = rows[example]
        for row, stamp, times in zip(
            first, stamps(batch.date[first], batch.timed[first]), np.bincount(kind), strict=True
        ):
            key = int(batch.asset[row]), int(batch.fault[row])
            found.setdefault(key, Breach(*key, stamp, float(batch.gap[row]))).times += int(times)
    return [found[key] for key in sorted(found)], past_limit


def _describe_breach(
    optima: Optima, assets: PlannedAssets, breach: Breach, shares_visits: bool
) -> tuple[str | None, str, list[Cure]]:
    row, fleet, days_off = breach.asset, optima.fleet, optima.inventory.days.longest_break * HOURS_PER_DAY
    after = "" if np.isnan(breach.gap) else f" after {duration(breach.gap)}"
    when = f"is served on {breach.stamp}{after}" + (
        f", and likewise {count(breach.times - 1, 'more time')}" if breach.times > 1 else ""
    )
    if breach.fault == GapFault.PAST_LIMIT:
        limit = (
            f"{when}: past its {optima.limit_name(row)} of {duration(fleet.longest[row])}, which runs out while "
            "the crew is off"
        )
        daily = ". It is served on every working day" if assets.period[row] < 2 * HOURS_PER_DAY else ""
        return "max_period", f"{limit}{daily}. Give those days a crew with --workdays or --holidays", [Cure("workdays")]
    next_due = optima.assets.reckoning.next_due[row]
    if assets.once[row]:
        return "next_due", f"{when}, as the workshop has no room on its due date of {next_due}", []
    if breach.times == 1 and not np.isnat(next_due) and breach.stamp[:10] == str(assets.first_service[row])[:10]:
        return "next_due", f"{when}, which its next_due of {next_due} puts outside its interval. Check that date", []
    ways = ["allow longer --multiples"] * (breach.fault == GapFault.UNDER_MINIMUM and bool(optima.settings.multiples))
    ways += ["raise --crew-hours or --bays"] * (crowded := bool(optima.settings.crew_hours or optima.settings.bays))
    ways += ["give it a system of its own"] * shares_visits + ["add working days"] * bool(days_off)
    ways += ["widen --tolerance" if fleet.routine[row] else "widen it with --mu or --max-loss"] * (
        breach.fault in (GapFault.EARLY, GapFault.LATE)
    )
    causes = ["Limits", *["the tasks that share its visits"] * shares_visits, *["days off"] * bool(days_off)]
    cure = (
        f"{listing(causes + ['capacity'] * crowded)} leave no better date. "
        f"To avoid it, {listing(ways or ['widen its limits'], last='or')}"
    )
    if breach.fault == GapFault.UNDER_MINIMUM:
        return "min_period", f"{when}: under its min_period of {duration(fleet.shortest[row])}. {cure}", []
    if breach.fault == GapFault.SOON:
        return None, f"{when}: under half its period of {assets.every[row]}. {cure}", []
    return (
        None,
        f"{when}: outside its interval ({span(assets.low[row], assets.high[row])}). {cure}",
        [],
    )


def breach_warnings(optima: Optima, assets: PlannedAssets, found: list[Breach]) -> Iterator[Problem]:
    sizes = Counter(assets.who.system[assets.scheduled].tolist()) if found else Counter()
    for breach in found:
        field, words, cures = _describe_breach(optima, assets, breach, sizes[assets.who.system[breach.asset]] > 1)
        message = f"{quoted(assets.who.label(breach.asset))} {words}."
        kind = GapFault(breach.fault).name.lower().replace("_", " ")
        yield assets.who.problem(breach.asset, "warning", message, field, kind, *cures)
