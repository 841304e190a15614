"""Judges today's periods alone, for ``planner audit``."""

from dataclasses import dataclass, replace

import numpy as np

from planner.audit.costs.losses import Losses
from planner.audit.tables.assets import JudgedAssets, judged_assets
from planner.audit.tables.inputs import Inputs, describe_inputs
from planner.audit.warnings.attention import period_warnings
from planner.audit.warnings.doubts import assumed_units
from planner.audit.warnings.guesses import describe_guess
from planner.common.arrays import Floats, Ints, Texts
from planner.common.durations import SLACK
from planner.common.problems import Problem
from planner.inventory.targets import TARGET_FINDING
from planner.periods.optima import Optima
from planner.reliability.burden import threshold

TOO_OFTEN, ADMISSIBLE, TOO_SELDOM, NOT_GIVEN = "too often", "admissible", "too seldom", "not given"
NO_DATA = "no data"


@dataclass(frozen=True)
class Practice:
    inputs: Inputs
    assets: JudgedAssets
    verdicts: Texts
    order: Ints
    """Assets outside their interval first, then by what is at stake."""
    problems: list[Problem]

    @property
    def passes(self) -> bool:
        """Tell whether every period is admissible, and every target could be judged and can be met."""
        return not self.number(TOO_OFTEN, TOO_SELDOM) and all(p.kind != TARGET_FINDING for p in self.problems)

    def number(self, *verdicts: str) -> int:
        return sum(int((self.verdicts == verdict).sum()) for verdict in verdicts)


def _interval(losses: Losses) -> tuple[Floats, Floats]:
    """Return the intervals to judge by. A guard narrows what may be planned, but μ alone judges today's period."""
    optima, settings, period = losses.optima, losses.optima.settings, losses.period
    most = threshold(optima.optimum.burden, settings.mu, settings.criterion, settings.max_loss)
    within_limits = (period >= optima.fleet.shortest) & (period <= optima.fleet.longest)
    today = np.where(
        optima.steps.guarded & within_limits & (losses.figures.burden(settings.criterion) <= most), period, np.nan
    )
    return np.fmin(optima.interval[0], today), np.fmax(optima.interval[1], today)


def judge_current_periods(optima: Optima) -> Practice:
    period, routine = optima.assets.practice.period, optima.fleet.routine & optima.fleet.fixed
    losses, absent, notice = Losses(optima, period), np.isnan(period) | routine, describe_guess(optima)
    low, high = _interval(losses)
    verdicts = np.array([NOT_GIVEN, TOO_OFTEN, TOO_SELDOM, ADMISSIBLE], dtype=object)[
        np.select([absent, period < low * (1 - SLACK), period > high * (1 + SLACK)], [0, 1, 2], 3)
    ]
    # A row with a target is judged by that and by its limits, not by one unit's availability.
    aimed, fleet = ~np.isnan(optima.assets.target_period) & ~absent, optima.fleet
    misses = ~(losses.unavailability <= fleet.equipment.target)
    seldom = (period > fleet.longest * (1 + SLACK)) & (misses | (fleet.longest < optima.assets.target_period))
    often = misses | (period < fleet.shortest * (1 - SLACK))
    verdicts[aimed] = np.select([seldom, often], [TOO_SELDOM, TOO_OFTEN], ADMISSIBLE)[aimed]
    verdicts[routine] = NO_DATA
    worst, rank = losses.worst_first, np.select([verdicts == ADMISSIBLE, absent], [1, 2])
    assets = replace(
        judged_assets(losses),
        low=low,
        high=high,
        extra_downtime=np.where(absent, np.nan, losses.extra_downtime),
        unavailability=np.where(absent, np.nan, losses.unavailability),
        extra_cost=np.where(absent, np.nan, losses.extra_cost),
        availability_strict=np.where(absent, np.nan, losses.availability_strict),
    )
    problems = [
        *optima.inventory.problems,
        *assumed_units(optima),
        *map(optima.inventory.locate, period_warnings(losses)),
        *([notice.problem] if notice else []),
    ]
    return Practice(
        describe_inputs(optima.inventory), assets, verdicts, worst[np.argsort(rank[worst], kind="stable")], problems
    )
