"""The solved assets, before any calendar: what ``plan`` and ``audit`` both start from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planner.arrays import ALL, Floats, Ints, Mask, Rows, Texts
from planner.intake import Intake, provenance
from planner.inventory.assets import Identity
from planner.progress import announce
from planner.reliability.fleet import Figures, Fleet, Optimum
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status
from planner.schedule.multiples import SLACK
from planner.settings import Settings


@dataclass(frozen=True)
class LeftOut:
    row: int
    id: str
    reason: str


@dataclass(frozen=True)
class Study:
    intake: Intake
    kept: Ints
    """The rows of the intake's table that the fleet holds."""
    who: Identity
    fleet: Fleet
    optimum: Optimum

    @property
    def settings(self) -> Settings:
        return self.intake.settings

    @property
    def interval(self) -> tuple[Floats, Floats]:
        return self.optimum.intervals[self.settings.mu]

    def outside(self, period: Floats, rows: Rows = ALL) -> tuple[Mask, Mask]:
        """Which of these periods are too short, and which too long. NaN is neither."""
        low, high = self.interval
        return period < low[rows] * (1 - SLACK), period > high[rows] * (1 + SLACK)

    @property
    def own_period(self) -> Floats:
        """T*, or NaN for an asset that is off the calendar."""
        return np.where(self.scheduled, self.optimum.period, np.nan)

    @property
    def quantity(self) -> Floats:
        return self.fleet.columns["quantity"]

    @cached_property
    def scheduled(self) -> Mask:
        return np.asarray(self.optimum.status == Status.SCHEDULED)

    @property
    def best(self) -> Figures:
        return self.optimum.figures

    @cached_property
    def models(self) -> Texts:
        return np.array(MODEL_NAMES, dtype=object)[self.fleet.columns["model"]]

    @cached_property
    def statuses(self) -> Texts:
        return np.array([status.label for status in Status], dtype=object)[self.optimum.status]

    @cached_property
    def labels(self) -> list[str]:
        return [self.who.label(position) for position in range(self.fleet.size)]

    @cached_property
    def fitted(self) -> Texts:
        return self.intake.fitted[self.kept]

    @cached_property
    def record(self) -> dict[str, Any]:
        return provenance(self.intake.source, self.intake.other_files) | {"settings": self.settings.record()}

    @cached_property
    def left_out(self) -> list[LeftOut]:
        intake = self.intake
        reasons: dict[int | None, list[str]] = {}
        for problem in intake.table.problems:
            if problem.severity == "error":
                reasons.setdefault(problem.row, []).append(
                    f"{problem.cell}: {problem.message}" if problem.cell else problem.message
                )
        return [
            LeftOut(row := int(intake.who.row[position]), intake.who.label(position), " ".join(reasons[row]))
            for position in np.flatnonzero(intake.left_out).tolist()
        ]


def study(intake: Intake) -> Study:
    """Solve the valid rows. One that cannot be solved becomes an invalid row, and spoils no other."""
    settings = intake.settings
    while True:
        kept = intake.valid_rows()
        fleet = Fleet(intake.columns(kept))
        optimum = fleet.optimise(
            settings.criterion, [settings.mu], lambda share: announce("Finding the best periods", share)
        )
        if optimum.solved.all():
            return Study(
                intake, kept, intake.who if len(kept) == len(intake.table) else intake.who[kept], fleet, optimum
            )
        message = "No optimum could be computed from this row's figures. Check their sizes and units."
        intake.refuse(kept[~optimum.solved], message)
