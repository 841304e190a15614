"""The shape that every maintenance model shares.

A model names a few *terms*, functions of the period T, and writes its renewal cycle as a weighted sum of them.
Because that sum is linear, the same method turns the terms' slopes into the cycle's slopes, and the optimiser
gets an exact derivative without a second formula to keep right.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from planner.common.arrays import Floats, Rows
from planner.reliability.laws import Law, Life

Terms = tuple[Floats, ...]
Amount = Floats | float

FINE_SCORES = np.linspace(-8.5, 8.5, 35)


class Cycle(NamedTuple):
    """These are the expected hours and counts in one renewal cycle."""

    up: Amount
    down: Amount
    services: Amount
    repairs: Amount
    service_hours: Amount
    repair_hours: Amount
    switch_hours: Amount = 0.0


class Process(NamedTuple):
    """A process describes a model as events, for simulation on a fixed calendar."""

    life: Life
    stop: Amount
    repair_time: Amount
    self_detection: Amount = 1.0
    check_time: Amount = 0.0
    false_alarm_rate: Amount = 0.0
    alarm_check_time: Amount = 0.0
    false_reject: Amount = 0.0
    missed_failure: Amount = 0.0
    service_down_share: Amount = 1.0
    repair_down_share: Amount = 1.0
    keeps_age: Amount = 0.0
    """1 if a repair leaves it as old as it was."""


class Model(ABC):
    """A model gives the formulas for a batch of assets that share a life law. Blank fields arrive as 0."""

    name: ClassVar[str]
    assumes: ClassVar[str]
    """What must be true of the equipment, in the words that the report shows."""
    fields: ClassVar[tuple[str, ...]] = ()
    """Inventory fields that it reads beyond those common to all models."""
    needs: ClassVar[tuple[str, ...]] = ()
    constant_rate: ClassVar[bool] = False
    """Whether it knows only the exponential law."""
    hidden_failures: ClassVar[bool | None] = False
    """Whether failures wait for a service to be noticed; None where that depends on the fields."""
    closed_form = True
    """Whether it needs no quadrature, whose last digit depends on how many periods are worked out together."""

    def __init__(self, law: Law, assets: Mapping[str, Floats]) -> None:
        self.assets = assets
        self.stop = assets["check_time"] + assets["service_time"]
        self.repair_time = assets["repair_time"]
        self.life = self._life(law)

    def _life(self, law: Law) -> Life:
        """Return the assets' lives in calendar hours."""
        return Life.of(law, self.assets["scale"] / self.assets["duty"], self.assets["shape"])

    @abstractmethod
    def terms(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        """Return the terms at ``period`` for the given assets, and their slopes against ln(period)."""

    @abstractmethod
    def cycle(self, terms: Terms) -> Cycle:
        """Return the cycle of every asset in the batch. It must be linear in the terms, with no constant part."""

    @abstractmethod
    def process(self) -> Process:
        """Describe the same equipment as a sequence of events."""

    def grid(self) -> Floats:
        """Return rising periods, one to a row, so close that the burden turns at most once between neighbours."""
        return self.life.landmarks(FINE_SCORES)

    def cost(self, cycle: Cycle) -> Floats:
        """Return the money that is spent in one cycle."""
        price = self.assets
        return (
            cycle.services * price["service_cost"]
            + cycle.repairs * price["repair_cost"]
            + cycle.service_hours * price["service_cost_rate"]
            + cycle.repair_hours * price["repair_cost_rate"]
            + cycle.switch_hours * price["switch_cost_rate"]
            + cycle.down * price["downtime_cost_rate"]
        )


class EvidentFailures(Model):
    """In these models a cycle ends at the first failure or at the service. The terms are U, S and F."""

    def terms(self, period: Floats, rows: Rows) -> tuple[Terms, Terms]:
        life = self.life[rows]
        failed, sound, density, share = life.law.profile(period / life.scale, life.shape)
        sound_hours = period * sound
        return (sound_hours + life.mean * share, sound, failed), (sound_hours, -density, density)
