"""A plan as the writers see it. Each table is worked out when it is first asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from planner.audit.advice.alternatives import Alternative, compare_alternatives
from planner.audit.advice.better_options import BetterOptions, find_better_options
from planner.audit.advice.capacity_needed import enough_capacity
from planner.audit.advice.reasons import Remedies, base_reasons, reasons, remedies
from planner.audit.advice.recommendations import Recommendations, recommendations
from planner.audit.advice.trade_offs import TradeOff, trade_offs
from planner.audit.costs.curves import Curves, curves
from planner.audit.costs.date_losses import DatedLosses, dated_losses, faulty_services
from planner.audit.costs.losses import Losses, Totals, known_sum
from planner.audit.costs.period_ranges import PeriodRanges, period_ranges
from planner.audit.costs.savings import Gains, gains
from planner.audit.costs.sensitivity import Sensitivity, sensitivity
from planner.audit.simulation.whole_plan import Simulated, simulate
from planner.audit.tables.assets import PlannedAssets, planned_assets
from planner.audit.tables.inputs import Inputs, describe_inputs
from planner.audit.tables.next_weeks import NextWeeks, next_weeks
from planner.audit.tables.services import Services, Visits, numbered_visits, real_visits, services_of
from planner.audit.tables.workload import Workload, daily_workload, workload_warnings
from planner.audit.warnings.attention import Finding, findings, plan_warnings
from planner.audit.warnings.breaches import Breach, breach_warnings, breaches
from planner.audit.warnings.doubts import assumed_units
from planner.audit.warnings.guesses import Guess, describe_guess
from planner.audit.warnings.one_offs import one_off_warnings
from planner.audit.weekly.calendar_events import Events, events_of
from planner.audit.weekly.changes import Adherence, Change, adherence, changes
from planner.audit.weekly.instructions import (
    Instruction,
    Pause,
    instructions,
    lasting_exceptions,
    own_stop_warnings,
    passed_limit_warnings,
    pauses,
    unused_order_warnings,
)
from planner.audit.weekly.saved_state import state_of
from planner.calendar.gaps import RealGaps, real_gaps
from planner.calendar.moments import moments_of
from planner.calendar.packages import Package, packages
from planner.calendar.problem import Capacity
from planner.calendar.record import Calendar, Levelled
from planner.common.arrays import Mask, Moments, compact, take
from planner.common.problems import Cure, Problem
from planner.common.working_days import WorkingDays
from planner.history.work_records import WorkRecord
from planner.inventory.exceptions import BAYS, CREW_HOURS, MOVE, SKIP, ExceptionRow
from planner.periods.choice import Periods, System
from planner.periods.optima import Optima
from planner.replan.matching import PreviousMatch
from planner.replan.redating import FreshStart
from planner.settings import Settings


@dataclass(frozen=True)
class PlannedSystem(System):
    timed: bool
    """Its visits have times of day."""
    visits: Visits
    best: Totals
    """With every asset at its own best."""
    planned: Totals
    levelled: Levelled | None
    packages: list[Package]


@dataclass(frozen=True)
class Headline:
    """The headline sums up the whole plan in a few yearly figures."""

    least_downtime: float
    extra_downtime: float
    extra_cost: float
    """Of the periods and the dates together."""
    dates_downtime: float
    dates_cost: float
    """The part of those that the dates add."""


@dataclass(frozen=True)
class Since:
    """This compares the plan with the previous one."""

    start: date
    changes: list[Change]
    adherence: Adherence
    fresh: FreshStart


@dataclass(frozen=True)
class Audit:
    """An audit holds every table and figure of one plan. Its lists by system are in the order of ``systems``."""

    _optima: Optima
    _periods: Periods
    _calendar: Calendar
    _fresh_start: FreshStart | None
    _matched: PreviousMatch | None
    _calendar_with: Callable[[Settings], Calendar]
    """Plans the same again, with another capacity."""

    @property
    def settings(self) -> Settings:
        return self._optima.settings

    @property
    def days(self) -> WorkingDays:
        return self._optima.inventory.days

    @property
    def input_paths(self) -> list[Path]:
        return self._optima.inventory.paths

    @property
    def records(self) -> list[WorkRecord]:
        return self._optima.inventory.records

    @property
    def log_end(self) -> date | None:
        history = self._optima.inventory.history
        return history.end if history else None

    @cached_property
    def _losses(self) -> Losses:
        return Losses(self._optima, self._periods.period)

    @cached_property
    def _gaps(self) -> RealGaps:
        return real_gaps(self._calendar)

    @cached_property
    def _all_breaches(self) -> tuple[list[Breach], Mask]:
        return breaches(faulty_services(self._calendar, self._periods.admissible), self._periods.admissible)

    @property
    def _breaches(self) -> list[Breach]:
        """Return the breaches of recurring tasks that the user did not ask for. One-off jobs have their own warning."""
        return [breach for breach in self._unasked_breaches if not self.assets.once[breach.asset]]

    @property
    def _unasked_breaches(self) -> list[Breach]:
        """Return the breaches that the user did not ask for."""
        told = [(row, one.was or "", one.now or "9") for row, one in self._instructions]

        def is_told(breach: Breach) -> bool:
            day = breach.stamp[:10]
            return any(row == breach.asset and (day == now or was <= day <= now) for row, was, now in told)

        return [breach for breach in self._all_breaches[0] if breach.times > 1 or not is_told(breach)]

    @cached_property
    def _instructions(self) -> list[tuple[int, Instruction]]:
        return instructions(self._losses, self._calendar)

    @property
    def instructions(self) -> list[Instruction]:
        return [one for _, one in self._instructions]

    @cached_property
    def own_exceptions(self) -> list[ExceptionRow]:
        """Return the rows that were typed into a plan's workbook and still count."""
        rows = self._matched.previous.exceptions if self._matched else []
        lasting = lasting_exceptions(self._optima, self._calendar) if rows else set()
        return [row for row in rows if row in lasting or not row.is_past(self.settings.start)]

    @property
    def has_includes(self) -> bool:
        """Tell whether any service stands in for another."""
        return bool(self._calendar.problem.includes)

    @cached_property
    def pauses(self) -> list[Pause]:
        return pauses(self._optima)

    @cached_property
    def exceptions(self) -> list[ExceptionRow]:
        """Return the absences, shutdowns and changes of capacity that touch the horizon."""
        said = (one.said for one in self._optima.inventory.exceptions if one.said.what not in (MOVE, SKIP))
        return [one for one in said if one.first <= self.days.last_day and not one.is_past(self.settings.start)]

    @property
    def capacity(self) -> Capacity:
        return self._calendar.problem.capacity

    @cached_property
    def inputs(self) -> Inputs:
        return describe_inputs(self._optima.inventory)

    @cached_property
    def assets(self) -> PlannedAssets:
        return planned_assets(self._losses, self._periods, self._calendar, self._gaps, self._all_breaches[1])

    @cached_property
    def visits(self) -> Visits:
        """Return the visits that take place: one for each date on which a system has work."""
        return real_visits(self._optima, self._calendar)

    @cached_property
    def numbered_visits(self) -> Visits:
        return numbered_visits(self._optima, self._calendar)

    @property
    def service_dates(self) -> Moments:
        return moments_of(np.unique(self._calendar.turns.date[self._calendar.turns.listed]))

    def services(self) -> Iterator[Services]:
        return services_of(self._calendar)

    @cached_property
    def systems(self) -> list[PlannedSystem]:
        best = Losses(self._optima, self._optima.optimum.period, self._optima.optimum.figures).totals(
            self._periods.system_of
        )
        assets, planned = self.assets, self._losses.totals(self._periods.system_of)
        starts = np.searchsorted(self.visits.system, np.arange(len(self._periods.systems) + 1)).tolist()
        return [
            PlannedSystem(
                **vars(system),
                timed=bool(assets.timed[system.scheduled[:1]].any()),
                visits=take(self.visits, slice(*starts[number : number + 2])),
                best=best[number],
                planned=planned[number],
                levelled=self._calendar.levelled.get(number),
                packages=packages(system.scheduled, assets.first_visit, assets.multiple, self.settings.multiples),
            )
            for number, system in enumerate(self._periods.systems)
        ]

    @cached_property
    def headline(self) -> Headline:
        least = known_sum(np.array([system.best.downtime for system in self.systems]))
        hours, money = known_sum(self.on_dates.extra_downtime), known_sum(self.on_dates.extra_cost)
        return Headline(
            least,
            known_sum(self.assets.extra_downtime) + hours,
            known_sum(self.assets.extra_cost) + money,
            hours,
            money,
        )

    @cached_property
    def next_weeks(self) -> NextWeeks:
        return next_weeks(self.visits, self.days)

    @cached_property
    def gains(self) -> Gains | None:
        return gains(self._losses)

    @cached_property
    def period_ranges(self) -> PeriodRanges:
        return period_ranges(self._optima)

    @cached_property
    def recommendations(self) -> Recommendations:
        return recommendations(self._optima, self._periods.period, self.period_ranges, self.gains)

    @cached_property
    def base_reasons(self) -> list[str]:
        return base_reasons(self._optima, self._periods)

    @cached_property
    def on_dates(self) -> DatedLosses:
        return dated_losses(self._losses, self._calendar, self._gaps)

    @cached_property
    def workload(self) -> Workload:
        return daily_workload(self._calendar, self._optima.assets.crew)

    @cached_property
    def _enough_capacity(self) -> tuple[Cure, ...]:
        def workload(settings: Settings) -> Workload:
            return daily_workload(self._calendar_with(settings), self._optima.assets.crew)

        by_day = any(one.what in (CREW_HOURS, BAYS) for one in self.exceptions)
        return enough_capacity(self.settings, self.workload, workload, self.days.count, by_day)

    @cached_property
    def events(self) -> Events:
        return events_of(self._optima, self.assets, self.visits, self._matched, self.inputs.record["input"]["name"])

    @cached_property
    def since(self) -> Since | None:
        if (matched := self._matched) is None or (fresh := self._fresh_start) is None:
            return None
        moves = changes(self._optima, self._calendar, self.assets, matched, fresh.renewed)
        kept = adherence(self._optima, self._calendar, matched)
        return Since(matched.previous.settings.start, moves, kept, fresh)

    @cached_property
    def state(self) -> dict[str, Any]:
        return state_of(self._optima, self._periods, self._calendar, self.visits, self.events, self.own_exceptions)

    @cached_property
    def better_options(self) -> BetterOptions | None:
        return find_better_options(self._losses, self._periods)

    @property
    def worst_first(self) -> np.ndarray:
        return self._losses.worst_first

    def curves(self, each_side: int) -> Iterator[Curves]:
        return curves(self._optima, self._periods.period, each_side)

    @cached_property
    def remedies(self) -> Remedies:
        return remedies(self._optima, self._periods, self._losses)

    @cached_property
    def reasons(self) -> list[str]:
        return reasons(self._optima, self._periods, self.remedies)

    @cached_property
    def alternatives(self) -> list[list[Alternative]]:
        return compare_alternatives(
            self._optima, self._periods, self.numbered_visits, self.visits, self.assets.first_visit, self._losses
        )

    @cached_property
    def trade_offs(self) -> list[TradeOff]:
        return trade_offs(self._optima, self._periods, self._losses)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return sensitivity(self._optima, self._periods)

    @cached_property
    def simulated(self) -> Simulated:
        return compact(simulate(self._optima, self._losses), self._optima.fleet.size)

    @cached_property
    def guess(self) -> Guess | None:
        return describe_guess(self._optima)

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self._losses, self.assets, self._breaches)

    @cached_property
    def problems(self) -> list[Problem]:
        inventory = self._optima.inventory
        warnings = [
            *passed_limit_warnings(self._optima, self._instructions),
            *unused_order_warnings(self._optima, self._calendar),
            *one_off_warnings(self._optima, self._calendar, {breach.asset for breach in self._unasked_breaches}),
            *own_stop_warnings(self._optima, self._calendar),
            *breach_warnings(self._optima, self.assets, self._breaches),
            *plan_warnings(self._losses, self._periods, self.assets, self.visits),
            *workload_warnings(self.workload, self._enough_capacity, self.settings, self.days),
        ]
        own = map(inventory.locate, [*self._periods.problems, *warnings, *self.simulated.problems])
        guessed = [self.guess.problem] if self.guess else []
        return list(dict.fromkeys([*inventory.problems, *assumed_units(self._optima), *own, *guessed]))
