"""A plan as the writers see it. Each table is worked out when it is first asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from planner.audit.alternatives import Alternative, compare
from planner.audit.assets import PlannedAssets, planned_assets
from planner.audit.attention import Finding, Guess, findings, guess, plan_warnings
from planner.audit.curves import Curves, curves
from planner.audit.doubts import assumed_units
from planner.audit.losses import Losses, Totals, known_sum
from planner.audit.origin import Origin, origin_of
from planner.audit.reasons import Remedies, reasons, remedies
from planner.audit.sensitivity import Sensitivity, sensitivity
from planner.audit.services import Services, Visits, services_of, visits_of
from planner.audit.simulation import Simulated, simulate
from planner.audit.tradeoff import TradeOff, trade_offs
from planner.calendar.dating import Calendars
from planner.calendar.levelling import Levelled
from planner.calendar.packages import Package, packages
from planner.common.arrays import take
from planner.common.problems import Problem
from planner.common.working_days import WorkingDays
from planner.periods.choice import Periods, System
from planner.periods.optima import Optima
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
    """The whole plan in a few figures, for a year."""

    extra_downtime: float
    least_downtime: float
    extra_cost: float


@dataclass(frozen=True)
class Audit:
    """Lists with one entry for each system follow ``systems``."""

    _optima: Optima
    _periods: Periods
    _calendars: Calendars

    @property
    def settings(self) -> Settings:
        return self._optima.settings

    @property
    def days(self) -> WorkingDays:
        return self._optima.inventory.days

    @property
    def inputs(self) -> list[Path]:
        return self._optima.inventory.paths

    @cached_property
    def _losses(self) -> Losses:
        return Losses(self._optima, self._periods.period)

    @cached_property
    def origin(self) -> Origin:
        return origin_of(self._optima.inventory)

    @cached_property
    def assets(self) -> PlannedAssets:
        return planned_assets(self._losses, self._periods, self._calendars)

    @cached_property
    def visits(self) -> Visits:
        return visits_of(self._calendars)

    def services(self) -> Iterator[Services]:
        return services_of(self._calendars, self.visits)

    @cached_property
    def systems(self) -> list[PlannedSystem]:
        best = Losses(self._optima, self._optima.optimum.period, self._optima.optimum.figures)
        starts = np.searchsorted(self.visits.system, np.arange(len(self._calendars) + 1)).tolist()
        return [
            PlannedSystem(
                **vars(system),
                timed=bool(calendar and calendar.timeline.timed),
                visits=take(self.visits, slice(*starts[number : number + 2])),
                best=best.totals(system.rows),
                planned=self._losses.totals(system.rows),
                levelled=calendar.levelled if calendar else None,
                packages=packages(calendar, self.settings.multiples) if calendar else [],
            )
            for number, (system, calendar) in enumerate(zip(self._periods.systems, self._calendars, strict=True))
        ]

    @cached_property
    def headline(self) -> Headline:
        least = known_sum(np.array([system.best.downtime for system in self.systems]))
        return Headline(known_sum(self.assets.extra_downtime), least, known_sum(self.assets.extra_cost))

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
        return compare(self._optima, self._periods, self._calendars, self._losses)

    @cached_property
    def trade_offs(self) -> list[TradeOff]:
        return trade_offs(self._optima, self._periods, self._losses)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return sensitivity(self._optima, self._periods)

    @cached_property
    def simulated(self) -> Simulated:
        return simulate(self._optima, self._losses)

    @cached_property
    def guess(self) -> Guess | None:
        return guess(self._optima)

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self._optima, self._periods, self.assets.overdue, self._losses)

    @cached_property
    def problems(self) -> list[Problem]:
        inventory = self._optima.inventory
        warnings = plan_warnings(self._optima, self._periods, self._calendars, self._losses)
        own = map(inventory.located, [*self._periods.problems, *warnings, *self.simulated.problems])
        return [*inventory.problems, *assumed_units(self._optima), *own, *([self.guess.problem] if self.guess else [])]
