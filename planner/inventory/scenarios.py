"""Works the models out under every law that a row's records leave plausible."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from planner.common.arrays import ALL, Array, Floats, Ints, Rows, kinds, take
from planner.inventory.evidence import Evidence
from planner.reliability.fleet import Equipment, Fleet
from planner.reliability.posterior import DRAWS, lattice

_AT_ONCE = 100_000  # laws in one fleet, which keeps it under 100 MB
_REPAIR_SCATTER = 0.6  # in the logarithm of one repair's time or cost: two in three are within a factor of 1.8


def with_repairs(equipment: Equipment, time: Floats, cost: Floats) -> Equipment:
    """Return the equipment with the time and the cost of a repair multiplied by these factors."""
    figures = equipment.parameters
    scaled = {"repair_time": figures["repair_time"] * time, "repair_cost": figures["repair_cost"] * cost}
    return replace(equipment, parameters=figures | scaled)


@dataclass(frozen=True)
class Trial:
    """A trial holds some rows, each repeated once for every plausible law."""

    rows: Ints
    fleet: Fleet

    def each(self, values: Array) -> Array:
        """Repeat a value of each row for each of its laws."""
        return np.repeat(values, self.fleet.size // len(self.rows))

    def by_law(self, values: Floats) -> Floats:
        """Give the fleet's values one line for each row, with a column for each law."""
        return values.reshape(len(self.rows), -1)

    def burden(self, periods: Floats, criterion: str) -> Floats:
        return self.by_law(self.fleet.figures(self.each(periods)).burden(criterion))

    def unavailability(self, periods: Floats) -> Floats:
        periods = self.each(periods)
        return self.by_law(self.fleet.unavailability(periods, self.fleet.figures(periods).downtime_ratio))


def _repeat_rows(equipment: Equipment, times: int) -> Equipment:
    """Repeat each row. Most fields are blank in all rows, and take no memory."""
    size, columns = len(equipment.model) * times, vars(equipment).items()
    parameters = {
        name: np.broadcast_to(np.nan, size) if np.isnan(column).all() else np.repeat(column, times)
        for name, column in equipment.parameters.items()
    }
    return Equipment(
        **{name: np.repeat(own, times) for name, own in columns if name != "parameters"}, parameters=parameters
    )


def _repair_errors(orders: Floats) -> Floats:
    """Return, for each row and law, the factor by which a mean of so many repair orders may be off."""
    # A repair figure that was assumed rests on no order. Half an order keeps its error large and finite.
    spread = np.nan_to_num(_REPAIR_SCATTER / np.sqrt(np.maximum(orders, 0.5)))
    factors = np.exp(spread[:, None] * special.ndtri(lattice(3)))
    return np.asarray(factors / factors.mean(axis=1, keepdims=True))


@dataclass(frozen=True)
class Scenarios:
    """These are some rows under their plausible laws. Rows that are alike in every figure are worked out once."""

    equipment: Equipment
    evidence: Evidence
    rows: Ints
    apart: tuple[Floats, ...] = ()
    """These are further columns in which rows must agree to be alike."""

    @cached_property
    def _alike(self) -> tuple[Ints, Ints]:
        own = [column for column in vars(self.equipment).values() if isinstance(column, np.ndarray)]
        own += [*self.equipment.parameters.values(), self.evidence.scale, self.evidence.repairs, *self.apart]
        numbers = (np.nan_to_num(column[self.rows].astype(float), nan=-1.0) for column in own)
        differing = [column for column in numbers if (column != column[:1]).any()]
        return kinds(pd.factorize(self.evidence.laws[self.rows])[0], *differing)

    @property
    def examples(self) -> Ints:
        """Return one row of each kind."""
        return self.rows[self._alike[0]]

    @property
    def kind(self) -> Ints:
        """Return each row's place among the examples."""
        return self._alike[1]

    def _trial(self, rows: Ints, draws: Rows) -> Trial:
        """Build a fleet in which each of these rows has each of these draws of its law."""
        number, distinct = pd.factorize(self.evidence.laws[rows])
        tables = np.array([(laws.shapes, laws.stretches, laws.early) for laws in distinct])[..., draws]
        shapes, stretches, early = tables[number].swapaxes(0, 1)
        repeated = _repeat_rows(take(self.equipment, rows), shapes.shape[1])
        equipment = replace(
            repeated,
            shape=shapes.ravel(),
            scale=(self.evidence.scale[rows, None] * stretches).ravel(),
            parameters=repeated.parameters | {"early_failures": early.ravel()},
        )
        errors = _repair_errors(self.evidence.repairs[rows])[:, draws].ravel()
        return Trial(rows, Fleet(with_repairs(equipment, errors, errors)))

    def by_kind(self, work: Callable[[Trial], Floats], draws: Rows = ALL) -> Floats:
        """Return what ``work`` finds for each of the examples, of which there must be some, along its first axis."""
        parts = np.array_split(self.examples, 1 + len(self.examples) * len(np.arange(DRAWS)[draws]) // _AT_ONCE)
        with np.errstate(all="ignore"):
            return np.concatenate([work(self._trial(rows, draws)) for rows in parts])

    def map(self, work: Callable[[Trial], Floats], draws: Rows = ALL) -> Floats:
        """Return the same for each of the rows."""
        return self.by_kind(work, draws)[self.kind]
