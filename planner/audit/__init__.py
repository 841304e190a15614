"""What the compromise costs. Each part is worked out when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property

from planner.audit.alternatives import Alternative, compare
from planner.audit.attention import Guess, guess, plan_warnings
from planner.audit.losses import Losses, Totals
from planner.audit.reasons import Remedies, reasons, remedies
from planner.audit.sensitivity import Sensitivity, sensitivity
from planner.audit.simulation import Simulated, simulate
from planner.audit.tradeoff import TradeOff, trade_offs
from planner.problems import Problem
from planner.schedule.scheduler import Schedule, Scheduler
from planner.study import Study


@dataclass(frozen=True)
class Audit:
    """Lists with one entry for each system follow ``schedule.systems``."""

    study: Study
    scheduler: Scheduler
    schedule: Schedule

    @cached_property
    def losses(self) -> Losses:
        return Losses(self.study, self.schedule.period)

    @cached_property
    def totals(self) -> list[tuple[Totals, Totals]]:
        """Each system with every asset at its own best, and as planned."""
        best = Losses(self.study, self.study.optimum.period, self.study.best)
        return [(best.totals(system.rows), self.losses.totals(system.rows)) for system in self.schedule.systems]

    @cached_property
    def remedies(self) -> Remedies:
        return remedies(self.scheduler, self.schedule, self.losses)

    @cached_property
    def reasons(self) -> list[str]:
        return reasons(self.study, self.schedule, self.remedies)

    @cached_property
    def alternatives(self) -> list[list[Alternative]]:
        return compare(self.study, self.scheduler, self.schedule, self.losses)

    @cached_property
    def trade_offs(self) -> list[TradeOff]:
        return trade_offs(self.study, self.scheduler, self.schedule, self.losses)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return sensitivity(self.study, self.schedule)

    @cached_property
    def simulated(self) -> Simulated:
        return simulate(self.study, self.losses)

    @cached_property
    def guess(self) -> Guess | None:
        return guess(self.study)

    @cached_property
    def problems(self) -> list[Problem]:
        intake = self.study.intake
        own = [
            *self.scheduler.problems,
            *plan_warnings(self.study, self.schedule, self.losses),
            *self.simulated.problems,
        ]
        return (
            intake.problems
            + [intake.located(problem) for problem in own]
            + ([self.guess.problem] if self.guess else [])
        )
