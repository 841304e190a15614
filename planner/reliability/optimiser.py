"""The global optimum of a burden and the interval around it, for a batch of assets at once."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from planner.common.arrays import ALL, Floats, Ints, Mask
from planner.reliability.burden import Burden

WORTHWHILE = 1e-6
"""The share of the burden by which a finite period must beat a limit."""

_ROUNDING = 1e-12
_NEWTON_STEPS = 7
_SMALL_GRID = 2_000  # points; on fewer, numpy's time goes into its calls and not into the arithmetic


class Status(IntEnum):
    """A status says whether an asset belongs on the calendar."""

    SCHEDULED = 0
    RUN_TO_FAILURE = 1
    CONTINUOUS = 2
    NO_DATA = 3
    RETIRED = 4
    DONE = 5
    """A one-off job that has been done."""

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


class Landscape:
    """A landscape samples a burden at its limits, on the model's grid and at every turning point between.

    The burden is monotone between neighbouring nodes. So the lowest node is the global optimum, and the first
    node above a threshold on either side brackets an end of the unbroken interval.
    """

    def __init__(self, burden: Burden, criterion: str, shortest: Floats, longest: Floats) -> None:
        self._burden, self._criterion, self._limits = burden, criterion, (shortest, longest)
        self._columns = np.arange(len(shortest))
        self.solved: Mask = np.ones(len(shortest), dtype=bool)
        self._survey()
        self._choose()

    def _roots(self, function: Callable[[Floats, Ints], Floats], ends: tuple[Floats, Floats], rows: Ints) -> Floats:
        if not len(rows):
            return np.empty(0)
        from scipy.optimize import elementwise

        found = elementwise.find_root(function, ends, args=(rows,), tolerances={"xatol": 1e-10, "xrtol": 0.0})
        # A root that lies on a node can fall outside its bracket by rounding alone.
        residuals = np.abs(found.f_bracket)
        on_node = (found.status == -1) & (residuals.min(axis=0) < 1e-10)
        self.solved[rows[~(found.success | on_node)]] = False
        return np.where(found.success, found.x, np.where(residuals[0] < residuals[1], *ends))

    def _sample(self, grid: Floats) -> Floats:
        """Return the burden and its slope on a grid: at once if that is small, and else node by node."""
        if grid.size <= _SMALL_GRID and self._burden.closed_form:
            found = self._burden.value_and_slope(self._criterion, grid.ravel(), np.tile(self._columns, len(grid)))
            return np.reshape(found, (2, *grid.shape))
        sampled = np.empty((2, *grid.shape))
        for node, log_period in enumerate(grid):
            sampled[0, node], sampled[1, node] = self._burden.value_and_slope(self._criterion, log_period, ALL)
        return sampled

    def _survey(self) -> None:
        burden, criterion = self._burden, self._criterion
        first, last = (burden.log_period(limit) for limit in self._limits)
        grid = np.vstack([first, np.clip(np.log(burden.grid(criterion)), first, last), last])
        values, slopes = self._sample(grid)
        self.solved &= ~(np.isnan(values) | np.isnan(slopes)).any(axis=0)

        valleys, peaks = (slopes[:-1] < 0) & (slopes[1:] >= 0), (slopes[:-1] > 0) & (slopes[1:] < 0)
        cells, rows = np.nonzero(valleys | peaks)
        turns = self._roots(
            lambda x, rows: burden.value_and_slope(criterion, x, rows)[1],
            (grid[cells, rows], grid[cells + 1, rows]),
            rows,
        )
        # Each grid point stands twice; its second place goes to the turning point that follows it, if any.
        twice = np.arange(2 * len(grid) - 1) // 2
        self._nodes, self._values = grid[twice], values[twice]
        self._nodes[2 * cells + 1, rows] = turns
        self._values[2 * cells + 1, rows] = burden.value(criterion, turns, rows)
        self._valleys, self._peaks = valleys, peaks

    def _choose(self) -> None:
        (shortest, longest), values, last = self._limits, self._values, len(self._values) - 1
        least = values.min(axis=0)
        capped = np.isfinite(longest)
        never = values[-1] * (1 - np.where(capped, _ROUNDING, WORTHWHILE)) <= least
        always = (shortest == 0) & (values[0] * (1 - WORTHWHILE) <= least) & ~never
        self._best = np.select([never | (always & capped), always], [last, 0], values.argmin(axis=0))
        self.status = np.select([never & ~capped, always & ~capped], [Status.RUN_TO_FAILURE, Status.CONTINUOUS])
        self.wants_min_period: Mask = always
        self.least: Floats = values[self._best, self._columns]
        self.period = self._period(self._nodes[self._best, self._columns])
        self.solved &= np.isfinite(self.least)

    def _period(self, log_period: Floats) -> Floats:
        """Turn ln(period) back into hours, with the limits exactly as they were given."""
        shortest, longest = self._limits
        return np.select(
            [log_period >= self._nodes[-1], log_period <= self._nodes[0]], [longest, shortest], np.exp(log_period)
        )

    def _crossings(self, ceiling: Floats, cells: Ints, rows: Ints) -> Floats:
        """Find where the burden meets the ceiling in each cell, or NaN where a few of Newton's steps do not settle.

        The steps work on √ln(burden/least), which is nearly straight even beside a smooth optimum.
        """
        least, found = self.least[rows], np.full(len(rows), np.nan)
        left, right, target = self._nodes[cells, rows], self._nodes[cells + 1, rows], np.sqrt(np.log(ceiling / least))
        at_left, at_right = (np.sqrt(np.log(self._values[cells + side, rows] / least)) for side in (0, 1))
        x = left + (right - left) * (target - at_left) / (at_right - at_left)
        going = np.flatnonzero((x > left) & (x < right) & (target > 1e-3))
        for _ in range(_NEWTON_STEPS):
            if not len(going):
                break
            value, slope = self._burden.value_and_slope(self._criterion, x[going], rows[going])
            height = np.sqrt(np.log(value / least[going]))
            step = 2 * height * (height - target[going]) / slope
            x[going] -= step
            inside, settled = (x[going] >= left[going]) & (x[going] <= right[going]), np.abs(step) < 1e-6
            found[going[inside & settled]] = x[going[inside & settled]]
            going = going[inside & ~settled]
        return found

    def interval(self, ceiling: Floats) -> tuple[Floats, Floats]:
        """Return the unbroken range of periods around the optimum in which the burden is at most ``ceiling``."""
        position = np.arange(len(self._nodes))[:, None]
        over = self._values > ceiling * (1 + 1e-14)
        before, after = over & (position < self._best), over & (position > self._best)
        low_rows, high_rows = np.flatnonzero(before.any(axis=0)), np.flatnonzero(after.any(axis=0))
        cells = np.concatenate(
            [len(over) - 1 - before[::-1].argmax(axis=0)[low_rows], after.argmax(axis=0)[high_rows] - 1]
        )
        rows = np.concatenate([low_rows, high_rows])

        def excess(x: Floats, rows: Ints) -> Floats:
            return np.log((self._burden.value(self._criterion, x, rows) + 1e-150) / (ceiling[rows] + 1e-150))

        ends = self._crossings(ceiling[rows], cells, rows)
        left = np.flatnonzero(np.isnan(ends))
        ends[left] = self._roots(
            excess, (self._nodes[cells, rows][left], self._nodes[cells + 1, rows][left]), rows[left]
        )
        low, high = self._nodes[0].copy(), self._nodes[-1].copy()
        low[low_rows], high[high_rows] = np.split(ends, [len(low_rows)])
        # With μ = 1 a smooth optimum is its own interval; the roots would differ from it by noise.
        point = (ceiling <= self.least) & ~self.wants_min_period & (self.least > 0)
        return (
            np.where(point, self.period, np.minimum(self._period(low), self.period)),
            np.where(point, self.period, np.maximum(self._period(high), self.period)),
        )

    def rival(self) -> Floats:
        """Return the best local optimum other than the chosen one, limits included, or NaN if there is none."""
        rival = np.full(len(self._columns), np.nan)
        rows = np.flatnonzero(self._peaks.any(axis=0) | self.wants_min_period)
        candidates = np.ones((len(self._nodes), len(rows)), dtype=bool)
        candidates[1:-1] = False
        candidates[1::2] = self._valleys[:, rows]
        candidates[self._best[rows], np.arange(len(rows))] = False
        rival[rows] = self._nodes[np.where(candidates, self._values[:, rows], np.inf).argmin(axis=0), rows]
        return self._period(rival)
