"""Assets of any mix of models and laws, solved in batches small enough to stay in the processor's cache."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from planner.common.arrays import ALL, Array, Floats, Ints, Mask, Rows, groups, kinds, take_compact
from planner.reliability.burden import Burden, threshold
from planner.reliability.groups import GroupBurden
from planner.reliability.laws import LAWS
from planner.reliability.models import FIXED, MODEL_NAMES, MODELS
from planner.reliability.models.base import Model
from planner.reliability.optimiser import Landscape, Status

LAW_NAMES = tuple(LAWS)
_BATCH = 10_000
_KEPT_ASSETS = 200_000  # beyond this, batches are rebuilt on use, so that memory stays flat


class Figures(NamedTuple):
    """These are the downtime and the cost for each hour of uptime, or NaN where the data do not give them."""

    downtime_ratio: Floats
    cost_rate: Floats

    def burden(self, criterion: str) -> Floats:
        return self.cost_rate if criterion == "cost" else self.downtime_ratio


@dataclass(frozen=True)
class Optimum:
    """This holds each asset's own best period, which is infinite for run-to-failure and zero for continuous service."""

    status: Ints
    period: Floats
    burden: Floats
    figures: Figures
    intervals: Mapping[float, tuple[Floats, Floats]]
    """The admissible range for each μ that was asked for."""
    rival: Floats
    wants_min_period: Mask
    solved: Mask


@dataclass(frozen=True)
class Equipment:
    """These are the assets' checked figures, in hours. ``model`` and ``law`` index MODEL_NAMES and LAW_NAMES."""

    model: Array
    law: Array
    shape: Floats
    scale: Floats
    duty: Floats
    min_period: Floats
    max_period: Floats
    routine: Floats
    """The period of a ``fixed`` task that has no limit, else NaN."""
    tolerance: Floats
    in_season: Floats
    """The share of the year in which it is serviced."""
    quantity: Floats
    needed: Floats
    """NaN unless the row is a group."""
    target: Floats
    least_work: Mask
    """Its own period is its limit, whatever its burden says."""
    stop: Floats
    stop_cost: Floats
    """The money for one planned stop; NaN without costs."""
    has_times: Mask
    has_costs: Mask
    parameters: dict[str, Array]
    """The other fields, which only the models read."""


class _Batch(Mapping[str, Floats]):
    """A batch gives some rows of the fleet's columns, with blanks as 0."""

    def __init__(self, equipment: Equipment, rows: Ints) -> None:
        self._columns, self._rows = equipment.parameters | vars(equipment), rows
        self._taken: dict[str, Floats] = {}

    def __getitem__(self, key: str) -> Floats:
        if key not in self._taken:
            values = self._columns[key][self._rows].astype(float, copy=False)
            self._taken[key] = np.where(np.isnan(values), 0.0, values)
        return self._taken[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class Fleet:
    def __init__(self, equipment: Equipment) -> None:
        self.equipment = equipment
        self.size = len(equipment.model)
        self.shortest = np.nan_to_num(equipment.min_period, nan=0.0)
        self.longest = np.where(np.isnan(equipment.max_period), np.inf, equipment.max_period)
        self.fixed: Mask = equipment.model == MODEL_NAMES.index(FIXED)
        self.routine: Mask = ~np.isnan(equipment.routine)
        self.grouped: Mask = ~np.isnan(equipment.needed)
        keys: Array = equipment.model.astype(np.int16) * len(LAWS) + equipment.law.astype(np.int16)
        if self.grouped.any():
            keys = kinds(keys, np.nan_to_num(equipment.needed), equipment.quantity * self.grouped)[1]
        self._batches = [
            rows[start : start + _BATCH]
            for rows in groups(keys)
            if not self.fixed[rows[0]]
            for start in range(0, len(rows), _BATCH)
        ]
        self._batch_of, self._place = (
            np.full(self.size, -1, dtype=np.int16 if len(self._batches) < 2**15 else np.int32),
            np.zeros(self.size, dtype=np.int64),
        )
        for number, rows in enumerate(self._batches):
            self._batch_of[rows], self._place[rows] = number, np.arange(len(rows))
        self._kept: dict[int, Burden] = {}

    def variant(self, rows: Ints, **changed: Any) -> "Fleet":
        """Return a fleet of these rows alone, with the given columns replaced."""
        return Fleet(replace(take_compact(self.equipment, rows), **changed))

    def model(self, rows: Ints) -> Model:
        """Build the model of these rows, which must share a model and a law."""
        name, law = MODEL_NAMES[int(self.equipment.model[rows[0]])], LAW_NAMES[int(self.equipment.law[rows[0]])]
        return MODELS[name](LAWS[law], _Batch(self.equipment, rows))

    def _burden_of(self, rows: Ints) -> Burden:
        return (GroupBurden if self.grouped[rows[0]] else Burden)(self.model(rows))

    def _burden(self, batch: int) -> Burden:
        burden = self._kept.get(batch) or self._burden_of(self._batches[batch])
        if self.size <= _KEPT_ASSETS:
            self._kept[batch] = burden
        return burden

    def _parts(self, wanted: Mask, rows: Ints) -> Iterator[tuple[Burden, Ints, Ints]]:
        """Yield each batch's burden, with its assets' positions in ``rows`` and their positions in the batch."""
        batches = np.where(wanted, self._batch_of[rows], np.int16(-1))
        for members in groups(batches):
            if (batch := int(batches[members[0]])) < 0:
                continue
            if (burden := self._kept.get(batch)) is not None:
                places = self._place[rows[members]]
            else:
                asked, places = np.unique(rows[members], return_inverse=True)
                burden = self._burden_of(asked)
            for start in range(0, len(members), _BATCH):
                yield burden, members[start : start + _BATCH], places[start : start + _BATCH]

    def figures(self, periods: Floats, rows: Ints | None = None) -> Figures:
        """Return the figures at these periods. ``rows`` says whose they are, and may repeat. NaN gives NaN."""
        rows = np.arange(self.size) if rows is None else rows
        result = np.full((2, len(rows)), np.nan)
        with np.errstate(all="ignore"):
            for burden, members, places in self._parts(~np.isnan(periods), rows):
                result[:, members] = burden.figures(periods[members], places)
        return self._allowed(result, rows)

    def unavailability(self, periods: Floats, unit_ratio: Floats, rows: Rows = ALL) -> Floats:
        """Return each row's unavailability Q: a group's own, and for any other row 1 − K^quantity."""
        result = -np.expm1(-self.equipment.quantity[rows] * np.log1p(unit_ratio))
        with np.errstate(all="ignore"):
            for burden, members, places in self._parts(
                self.grouped[rows] & ~np.isnan(result), np.arange(self.size)[rows]
            ):
                if isinstance(burden, GroupBurden):
                    result[members] = burden.group.share(np.exp(burden.log_period(periods[members], places)), places)
        return np.asarray(result)

    def meeting_targets(self) -> tuple[Floats, Floats, Floats]:
        """Return each row's period of least Q, and the range around it that meets its target. All must have one."""
        found, equipment = np.full((3, self.size), np.nan), self.equipment
        # No group can be serviced more often than its round of checks and a repair take.
        busy = np.where(
            self.grouped, equipment.quantity * equipment.stop + np.nan_to_num(equipment.parameters["repair_time"]), 0
        )
        floor = np.maximum(self.shortest, np.maximum(busy, 1e-3))
        odds = np.expm1(-np.log1p(-equipment.target) / np.where(self.grouped, 1, equipment.quantity))
        with np.errstate(all="ignore"):
            for batch, rows in enumerate(self._batches):
                criterion = "group" if self.grouped[rows[0]] else "availability"
                landscape = Landscape(self._burden(batch), criterion, floor[rows], np.full(len(rows), np.inf))
                low, high = landscape.interval(np.maximum(odds[rows], landscape.least))
                found[:, rows] = landscape.period, np.where(low > floor[rows], low, 0), high
        return found[0], found[1] * (1 + 1e-8), found[2] * (1 - 1e-8)

    def fixed_burdens(self, periods: Floats, rows: Rows = ALL) -> Figures:
        """Return what the stops of ``fixed`` tasks take for each hour of the calendar, and NaN for other assets."""
        spent = np.array([self.equipment.stop[rows], self.equipment.stop_cost[rows]])
        return Figures(*np.where(self.fixed[rows], spent * self.equipment.in_season[rows] / periods, np.nan))

    def _allowed(self, figures: Floats, rows: Ints) -> Figures:
        figures[0, ~self.equipment.has_times[rows]] = np.nan
        figures[1, ~self.equipment.has_costs[rows]] = np.nan
        return Figures(*figures)

    def optimise(
        self,
        criterion: str,
        mus: Sequence[float],
        max_loss: float | None = None,
        advance: Callable[[float], None] = lambda share: None,
    ) -> Optimum:
        """Solve every asset.

        A ``fixed`` one keeps the starting values: its max_period and anything shorter,
        or its routine and the tolerance.
        """
        size, period = self.size, np.where(self.routine, self.equipment.routine, self.longest)
        least, leeway = self.fixed_burdens(period).burden(criterion), self.equipment.routine * self.equipment.tolerance
        shortest = (
            self.shortest
            if max_loss is None
            else np.maximum(
                self.shortest, np.where(self.fixed & np.isfinite(self.longest), self.longest / (1 + max_loss), 0)
            )
        )
        found = Optimum(
            status=np.where(self.fixed & np.isinf(period), Status.NO_DATA, Status.SCHEDULED),
            period=period,
            burden=least,
            figures=Figures(*np.full((2, size), np.nan)),
            intervals={mu: (np.fmax(shortest, period - leeway), np.fmin(self.longest, period + leeway)) for mu in mus},
            rival=np.full(size, np.nan),
            wants_min_period=np.zeros(size, dtype=bool),
            solved=np.ones(size, dtype=bool),
        )
        # Overflow at the limits is expected; whatever it spoils is caught by Landscape.solved.
        with np.errstate(all="ignore"):
            for batch, rows in enumerate(self._batches):
                burden = self._burden(batch)
                landscape = Landscape(burden, criterion, self.shortest[rows], self.longest[rows])
                at_best = self._allowed(np.array(burden.figures(landscape.period, ALL)), rows)
                found.figures.downtime_ratio[rows], found.figures.cost_rate[rows] = at_best
                for mu, (low, high) in found.intervals.items():
                    low[rows], high[rows] = landscape.interval(threshold(landscape.least, mu, criterion, max_loss))
                found.status[rows], found.period[rows] = landscape.status, landscape.period
                found.burden[rows], found.rival[rows] = landscape.least, landscape.rival()
                found.wants_min_period[rows], found.solved[rows] = landscape.wants_min_period, landscape.solved
                advance((batch + 1) / len(self._batches))
        if len(rows := np.flatnonzero(self.equipment.least_work)):
            found.period[rows], found.rival[rows], found.wants_min_period[rows] = self.longest[rows], np.nan, False
            found.figures.downtime_ratio[rows], found.figures.cost_rate[rows] = self.figures(self.longest[rows], rows)
            found.burden[rows] = found.figures.downtime_ratio[rows]
            for low, high in found.intervals.values():
                low[rows], high[rows] = self.shortest[rows], self.longest[rows]
        return found
