"""Says which rule a date could not keep, for whom, when, and what would mend it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from planner.audit.tables.assets import PlannedAssets
from planner.audit.tables.services import Services, stamps
from planner.audit.wording import as_adjective, date_words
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
    past_limit: float
    """Both are hours."""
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
            found.setdefault(
                key, Breach(*key, stamp, float(batch.gap[row]), float(batch.past_limit[row]))
            ).times += int(times)
    return [found[key] for key in sorted(found)], past_limit


def kind_of(fault: int) -> str:
    """Return the kind of the warnings about this fault."""
    return GapFault(fault).name.lower().replace("_", " ")


PAST_LIMIT = kind_of(GapFault.PAST_LIMIT)


def _repeats(breach: Breach) -> str:
    return f" That happens {count(breach.times - 1, 'more time')}." if breach.times > 1 else ""


def _past_limit(optima: Optima, assets: PlannedAssets, breach: Breach) -> str:
    row, longest = breach.asset, optima.fleet.longest[breach.asset]
    days = math.ceil(breach.past_limit / HOURS_PER_DAY)
    late = duration(breach.past_limit) if assets.timed[row] else count(days, "day")
    limit = f"{as_adjective(longest)} limit" if math.isfinite(longest) else "limit"
    limit += ", which its target sets," if optima.limit_name(row) != "limit" else ""
    words = f"will be {late} past its {limit} when it is serviced on {date_words(breach.stamp)}.{_repeats(breach)}"
    if not optima.inventory.days.longest_break:
        return f"{words} No earlier day is open to it"
    daily = " It is serviced on every working day." if assets.period[row] < 2 * HOURS_PER_DAY else ""
    return f"{words}{daily} The limit runs out while the crew is off. To keep it, add working days"


def _way_out(optima: Optima, breach: Breach, shares_visits: bool) -> str:
    """Say what leaves no better date, and what would make room for one."""
    settings, causes, ways = optima.settings, ["Limits"], []
    if breach.fault == GapFault.UNDER_MINIMUM and settings.multiples:
        ways.append("allow longer multiples")
    for applies, cause, way in (
        (
            shares_visits,
            "the tasks that share its visits",
            "give it a system of its own" * (settings.group == "system"),
        ),
        (optima.inventory.days.longest_break, "days off", "add working days"),
        (settings.crew_hours or settings.bays, "the workshop's capacity", "give the workshop more capacity"),
    ):
        if applies:
            causes.append(cause)
            ways += [way] if way else []
    if breach.fault in (GapFault.EARLY, GapFault.LATE):
        ways.append("widen its tolerance" if optima.fleet.routine[breach.asset] else "allow a wider interval")
    return f"{listing(causes)} leave no better date. To avoid it, {listing(ways or ['widen its limits'], last='or')}"


def _describe_breach(
    optima: Optima, assets: PlannedAssets, breach: Breach, shares_visits: bool
) -> tuple[str | None, str, list[Cure]]:
    """Return the field that a breach concerns, the words that follow the asset's name, and the cures."""
    row = breach.asset
    if breach.fault == GapFault.PAST_LIMIT:
        return "max_period", _past_limit(optima, assets, breach), [Cure("workdays")]
    when = f"is serviced on {date_words(breach.stamp)}"
    when += "" if np.isnan(breach.gap) else f", after {duration(breach.gap)}"
    next_due = optima.assets.due_basis.next_due[row]
    if breach.times == 1 and not np.isnat(next_due) and breach.stamp[:10] == str(assets.first_service[row])[:10]:
        words = f"{when}. Its due date of {date_words(next_due)} puts that outside its interval. Check that date"
        return "next_due", words, []
    side = "early" if breach.fault == GapFault.EARLY else "late"
    field, rule = None, f"too {side} for its interval ({span(assets.low[row], assets.high[row])})"
    if breach.fault == GapFault.UNDER_MINIMUM:
        field, rule = "min_period", f"sooner than its shortest allowed period of {duration(optima.fleet.shortest[row])}"
    elif breach.fault == GapFault.SOON:
        rule = f"under half its period of {assets.every[row]}"
    return field, f"{when}. That is {rule}.{_repeats(breach)} {_way_out(optima, breach, shares_visits)}", []


def breach_warnings(optima: Optima, assets: PlannedAssets, found: list[Breach]) -> Iterator[Problem]:
    sizes = Counter(assets.who.system[assets.scheduled].tolist()) if found else Counter()
    for breach in found:
        field, words, cures = _describe_breach(optima, assets, breach, sizes[assets.who.system[breach.asset]] > 1)
        message = f"{quoted(assets.who.label(breach.asset))} {words}."
        yield assets.who.problem(breach.asset, "warning", message, field, kind_of(breach.fault), *cures)
