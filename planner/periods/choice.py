"""Chooses every system's base period and every asset's multiple."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from types import MappingProxyType

import numpy as np
import pandas as pd

from planner.common import limits
from planner.common.arrays import Floats, Ints, Mask, groups
from planner.common.durations import HOURS_PER_DAY, SLACK, Span
from planner.common.phrases import duration, quoted
from planner.common.problems import Cure, Problem
from planner.common.progress import announce
from planner.periods.base_period import BaseSearch, least_reliable
from planner.periods.guards import safest_multiples
from planner.periods.multiples import Ladder, MultipleOptions, Multiples, Needs, Why
from planner.periods.optima import Optima
from planner.settings import Settings

_WEEK = 7  # days


class BaseReason(Enum):
    """This says how a system came by its base period."""

    SHORTEST_PERIOD = auto()
    """It is the period of the task that needs service most often."""
    SHORTENED = auto()
    """It is shorter than that, so that every routine and every guarded period has a multiple near it."""
    DIVIDED = auto()
    """It is shorter than that, so that scattered due dates each have a visit near them."""
    STATED = auto()
    FEWEST_VISITS = auto()
    LEAST_TOTAL = auto()
    AS_BEFORE = auto()


@dataclass(frozen=True)
class System:
    name: str
    rows: Ints
    """All its assets, on the calendar or not."""
    scheduled: Ints
    """Those that are on the calendar."""
    base_row: int | None
    base: Span | None
    continued: bool
    """Its visits are those of the previous plan."""
    base_reason: BaseReason | None


@dataclass(frozen=True)
class Periods:
    """These are the bases and multiples of the whole fleet. An asset off the calendar has NaN, 0 or False."""

    systems: list[System]
    base: Floats
    sets_base: Mask
    multiple: Floats
    admissible: Mask
    why: Ints
    problems: list[Problem]

    @cached_property
    def system_of(self) -> Ints:
        found = np.zeros(len(self.base), dtype=np.int64)
        for number, system in enumerate(self.systems):
            found[system.rows] = number
        return found

    @property
    def period(self) -> Floats:
        return self.base * self.multiple


@dataclass(frozen=True)
class Chooser:
    """The chooser makes the choices that the plan and the audit's alternatives share."""

    optima: Optima

    @property
    def ladder(self) -> Ladder:
        return Ladder(self.optima.settings.multiples)

    @property
    def shortest_base(self) -> float:
        return self.optima.inventory.days.hours / limits.VISITS_PER_SYSTEM

    def needs(self, rows: Ints, interval: tuple[Floats, Floats] | None = None) -> Needs:
        optimum, fleet, assets = self.optima.optimum, self.optima.fleet, self.optima.assets
        low, high = interval or self.optima.interval
        low, high, rival = low[rows], high[rows], optimum.rival[rows]
        return Needs(
            rows=rows,
            optimum=optimum.period[rows],
            low=low,
            high=high,
            rival=np.where((low <= rival) & (rival <= high), rival, np.nan),
            least_burden=self.optima.least_burden[rows],
            shortest=fleet.shortest[rows],
            longest=fleet.longest[rows],
            months=self.optima.own_months[rows],
            quantity=assets.quantity[rows],
        )

    def search(self, needs: Needs) -> BaseSearch:
        return BaseSearch(needs, self.optima.inventory.days.hours, self.ladder, self.optima.burden_at)

    def multiples(self, rule: str, base: Floats, sets_base: Mask) -> Multiples:
        """Choose the multiples of these bases by this rule, for the whole fleet at once."""
        rows = np.flatnonzero(~np.isnan(base))
        options = MultipleOptions(self.needs(rows), base[rows], self.ladder)
        found = options.choose(rule, sets_base[rows], self.optima.burden_at)
        whole = Multiples(
            np.full(len(base), np.nan), np.zeros(len(base), dtype=bool), np.zeros(len(base), dtype=np.int64)
        )
        whole.multiple[rows], whole.admissible[rows], whole.why[rows] = found.multiple, found.admissible, found.why
        if len(rows := np.flatnonzero(self.optima.steps.guarded & ~whole.admissible & (whole.multiple > 0))):
            whole.multiple[rows] = safest_multiples(self.optima.steps, rows, self.needs(rows), base[rows], self.ladder)
        return whole

    def best_multiples(self, base: Floats, interval: tuple[Floats, Floats]) -> Floats:
        """Return the multiples that lose least within other intervals than the plan's."""
        rows, multiple = np.flatnonzero(~np.isnan(base)), np.full(len(base), np.nan)
        options = MultipleOptions(self.needs(rows, interval), base[rows], self.ladder)
        multiple[rows] = options.best(self.optima.burden_at)[0]
        return multiple


def _base(chooser: Chooser, name: str, needs: Needs, problems: list[Problem]) -> Span | None:
    settings, search = chooser.optima.settings, chooser.search(needs)
    if isinstance(settings.base, Span):
        return settings.base
    if settings.base == "least-reliable":
        base, routine = search.of_least_reliable(settings.step), chooser.optima.must_be_admitted[needs.rows]
        if routine.any() and not (admitted := search.admitted(base))[routine].all():
            return (
                chooser.search(needs[admitted | routine]).shorten_to_admit_all(
                    base, settings.step, chooser.shortest_base
                )
                or base
            )
        return base
    if settings.base == "optimal":
        found = search.optimal(settings.step, settings.visit_overhead or 0.0, chooser.shortest_base)
    else:
        found = search.fewest_visits(settings.step, chooser.shortest_base)
    if found is None:
        usual = Cure("base", "least-reliable")
        message = (
            f"No base period suits every asset of {quoted(name)}. Allow more multiples or wider intervals, or take "
            f"the nearest fit with {usual}."
        )
        problems.append(Problem("error", message, field="base", cures=(Cure("mu"), Cure("multiples"), usual)))
        return None
    base, step = found
    if step != settings.step:
        message = f"No base of whole {settings.step}s suits every asset of {quoted(name)}, so a finer step was used."
        problems.append(Problem("warning", message, field="step", kind="finer step"))
    if np.isinf(needs.high).all():
        message = (
            f"No asset of {quoted(name)} has an upper limit, so bases up to {duration(search.ceiling)} were tried."
        )
        problems.append(Problem("warning", message, field="base", kind="no upper limit"))
    return base


def _base_reason(settings: Settings, is_shortest_period: bool, divided: bool) -> BaseReason:
    if isinstance(settings.base, Span):
        return BaseReason.STATED
    if settings.base != "least-reliable":
        return BaseReason.LEAST_TOTAL if settings.base == "optimal" else BaseReason.FEWEST_VISITS
    if divided:
        return BaseReason.DIVIDED
    return BaseReason.SHORTEST_PERIOD if is_shortest_period else BaseReason.SHORTENED


def _too_many_visits(optima: Optima, systems: list[System]) -> Iterator[Problem]:
    who, reach = optima.assets.who, optima.inventory.days.reach
    bases = [(system.base.hours, system.base_row or 0) for system in systems if system.base]
    cure, cures = (
        "Plan less far ahead, give a longer base period or a shortest allowed period, or check the units",
        (Cure("horizon"), Cure("base")),
    )
    crowded = [(hours, row) for hours, row in bases if reach / hours > limits.VISITS_PER_SYSTEM]
    for hours, row in crowded:
        message = (
            f"A base period of {duration(hours)} makes {reach / hours:,.0f} visits in the plan, and the "
            f"limit is {limits.VISITS_PER_SYSTEM:,}. {cure} of {quoted(who.label(row))}."
        )
        yield who.problem(row, "error", message, "horizon", "visits", *cures)
    if (total := sum(reach / hours for hours, _ in bases)) > limits.VISITS and not crowded:
        message = f"The systems have {total:,.0f} visits in all, and the limit is {limits.VISITS:,}. {cure}."
        yield Problem("error", message, field="horizon", cures=cures)


def _keep_weekdays(optima: Optima, base: Floats, own_base: Mask, chosen: Multiples) -> None:
    """Beside a daily task, give a routine whole weeks where its tolerance allows and the crew has a weekend.

    A monthly job then keeps its weekday. At 30 days, two in seven would be pushed to a Friday or a Monday.
    """
    settings = optima.settings
    if len(settings.workdays) == _WEEK or settings.multiples or settings.rule_used != "nearest":
        return
    rows = np.flatnonzero(optima.fleet.routine & own_base & (base == HOURS_PER_DAY) & (chosen.multiple % _WEEK > 0))
    days = chosen.multiple[rows] // _WEEK * _WEEK
    fits = (days > 0) & (days * HOURS_PER_DAY >= optima.close_interval[0][rows] * (1 - SLACK))
    chosen.multiple[rows[fits]] = days[fits]


def choose_periods(optima: Optima, divided: Mapping[str, Span] = MappingProxyType({})) -> Periods:
    """Choose every base and multiple. ``divided`` gives the bases of systems whose due dates are scattered."""
    announce("Choosing the base period")
    settings, chooser, size = optima.settings, Chooser(optima), optima.fleet.size
    codes, names = pd.factorize(optima.assets.who.system)
    base, sets_base = np.full(size, np.nan), np.zeros(size, dtype=bool)
    systems: list[System] = []
    problems: list[Problem] = []
    for name, rows in zip(names, groups(codes), strict=True):
        scheduled, base_row, span, reason = rows[optima.scheduled[rows]], None, None, None
        if len(scheduled):
            needs = chooser.needs(scheduled, optima.close_interval if settings.base == "least-reliable" else None)
            base_row = int(scheduled[least_reliable(needs).argmax()])
            if span := divided.get(name) or _base(chooser, name, needs, problems):
                base[scheduled] = span.hours
                own = settings.base == "least-reliable" and name not in divided
                if own and optima.must_be_admitted[scheduled].any():
                    own = span == chooser.search(needs).of_least_reliable(settings.step)
                sets_base[scheduled] = least_reliable(needs) & own
                reason = _base_reason(settings, own, name in divided)
        systems.append(System(name, rows, scheduled, base_row, span, continued=False, base_reason=reason))
    problems += _too_many_visits(optima, systems)
    chosen = chooser.multiples(settings.rule_used, base, sets_base)
    _keep_weekdays(optima, base, np.bincount(codes, sets_base)[codes] > 0, chosen)
    for row in np.flatnonzero(chosen.multiple == 0).tolist():
        who, smallest = optima.assets.who, duration(base[row] * min(settings.multiples, default=1))
        message = (
            f"{quoted(who.label(row))} has a limit of {duration(optima.fleet.longest[row])}, which is less than "
            f"the shortest period on offer, {smallest}. Give a shorter base period."
        )
        problems.append(who.problem(row, "error", message, "max_period", "limit", Cure("base")))
    optima.inventory.raise_errors(problems)
    return Periods(systems, base, sets_base, chosen.multiple, chosen.admissible, chosen.why, problems)


def lengthen_for_minimum(optima: Optima, periods: Periods, rows: Ints, gaps: Floats) -> Periods | None:
    """Give longer multiples to assets whose real gaps fell under their min_period; None if none can have one."""
    chooser, base, multiple = Chooser(optima), periods.base[rows], periods.multiple[rows]
    needs = chooser.needs(rows)
    wanted = chooser.ladder.at_least(multiple + np.maximum((needs.shortest - gaps) / base, 1))
    if not (possible := np.isfinite(wanted) & (wanted * base <= needs.longest * (1 + SLACK))).any():
        return None
    found = replace(
        periods, multiple=periods.multiple.copy(), admissible=periods.admissible.copy(), why=periods.why.copy()
    )
    rows, wanted = rows[possible], wanted[possible]
    found.multiple[rows], found.why[rows] = wanted, Why.FOR_MINIMUM
    found.admissible[rows] = ~np.logical_or(*optima.outside(found.period[rows], rows))
    return found
