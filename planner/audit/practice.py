"""Judges today's periods alone, for ``planner audit``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints, Texts
from planner.audit.attention import guess
from planner.audit.losses import Losses
from planner.intake import Intake
from planner.problems import Problem
from planner.study import Study, study

TOO_OFTEN, ADMISSIBLE, TOO_SELDOM, NOT_GIVEN = "too often", "admissible", "too seldom", "not given"


@dataclass(frozen=True)
class Practice:
    study: Study

    @property
    def period(self) -> Floats:
        return self.study.fleet.columns["current_period"]

    @cached_property
    def losses(self) -> Losses:
        return Losses(self.study, self.period)

    @cached_property
    def verdicts(self) -> Texts:
        cases = [np.isnan(self.period), *self.study.outside(self.period)]
        return np.asarray(
            np.array([NOT_GIVEN, TOO_OFTEN, TOO_SELDOM, ADMISSIBLE], dtype=object)[np.select(cases, [0, 1, 2], 3)]
        )

    def number(self, *verdicts: str) -> int:
        return sum(int((self.verdicts == verdict).sum()) for verdict in verdicts)

    def judged(self, values: Floats) -> Floats:
        return np.where(np.isnan(self.period), np.nan, values)

    @cached_property
    def order(self) -> Ints:
        """Assets outside their interval first, then by what is at stake."""
        worst = self.losses.worst_first
        rank = np.select([self.verdicts == ADMISSIBLE, self.verdicts == NOT_GIVEN], [1, 2])
        return worst[np.argsort(rank[worst], kind="stable")]

    @cached_property
    def problems(self) -> list[Problem]:
        notice = guess(self.study)
        return self.study.intake.problems + ([notice.problem] if notice else [])


def judge(intake: Intake) -> Practice:
    table = intake.table
    if not table.given("current_period").any():
        table.require(np.ones(len(table), dtype=bool), ["current_period"], "an audit of today's practice")
    return Practice(study(intake))
