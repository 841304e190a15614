"""Chooses each asset's first visit so that the busiest visit needs as few labour hours as possible."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from planner.calendar.record import Levelled
from planner.common.arrays import Floats, Ints, expand

MILP_VARIABLES = 1_200
"""The largest integer program that is tried; it is also the budget that a plan's systems share."""

_MILP_ENTRIES, _MILP_CELLS = 7_000, 100_000  # past these the solver's first node alone can take half a minute
_MILP_WORK = 60_000  # branch-and-bound nodes times their size: unlike a time limit, it gives the same plan anywhere
_WASTE_VARIABLES = 320  # within its work, the program for least waste beats postpone() below this size, and not above
_IMPROVING_TRIALS = 5  # for each asset that can move. A count, unlike a time limit, gives the same plan anywhere
_SAME = 1e-9  # hours; loads that differ by less differ only by rounding
_MUTING = threading.Lock()


@contextmanager
def _output_muted() -> Iterator[None]:
    """Silence standard output, where HiGHS prints a debugging line that would spoil JSON."""
    with _MUTING, open(os.devnull, "wb") as nowhere, ExitStack() as undo:
        with suppress(OSError):  # a windowed program has no standard output
            kept = os.dup(1)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 1)
            os.dup2(nowhere.fileno(), 1)
        yield


class Leveller:
    """This chooses the first visit of each asset in one system, so that the busiest visit is light.

    An asset may start at any visit from ``earliest`` to ``due``, and each visit earlier wastes its ``worth``.

    ``slots`` maps merged visits to one.
    """

    def __init__(self, slots: Ints, earliest: Ints, due: Ints, multiple: Ints, labour: Floats, worth: Floats) -> None:
        self.slots, self.size, self.due, self.labour, self.worth = slots, len(slots), due, labour, worth
        self.earliest = np.minimum(np.maximum(np.maximum(earliest, 1), due - multiple + 1), due)
        self.multiple = np.minimum(multiple, self.size + 1)
        self.order = np.lexsort((-labour, multiple))
        # Leaving an asset beyond the horizon cannot raise the peak, so only these have a choice worth making.
        self.free = (due > self.earliest) & (due < self.size) & (labour > 0)

    def _visits(self, asset: int, first: int) -> Ints:
        return self.slots[first :: self.multiple[asset]]

    def _load(self, first: Ints, assets: Ints) -> Floats:
        load = np.zeros(self.size)
        for asset in assets.tolist():
            load[self._visits(asset, first[asset])] += self.labour[asset]
        return load

    def _peaks(self, load: Floats, asset: int) -> Floats:
        """Return the busiest visit that the asset would join, for each first visit from ``earliest`` to ``due``."""
        multiple, earliest = int(self.multiple[asset]), min(int(self.earliest[asset]), self.size)
        padded = np.zeros(-(-max(self.size - earliest, 1) // multiple) * multiple)
        padded[: self.size - earliest] = load[self.slots[earliest:]]
        return np.asarray(padded.reshape(-1, multiple).max(axis=0)[: self.due[asset] - self.earliest[asset] + 1])

    def greedy(self, fixed_first: bool) -> Ints:
        """Give each asset the first visit with the lowest peak so far, by rising multiple and then falling labour.

        With ``fixed_first``, the assets that have no choice are placed before the others.
        """
        first = self.due.copy()
        choosing = self.free if fixed_first else np.ones(len(first), dtype=bool)
        load = self._load(first, np.flatnonzero(~choosing))
        for asset in self.order[choosing[self.order]].tolist():
            if first[asset] > self.earliest[asset]:
                peaks = self._peaks(load, asset)
                first[asset] = self.earliest[asset] + int(np.argmax(peaks <= peaks.min() + _SAME))
            load[self._visits(asset, first[asset])] += self.labour[asset]
        return np.where(self.free, first, self.due)

    def improve(self, first: Ints) -> Ints:
        """Move assets off the busiest visit for as long as that helps, within a fixed number of trials."""
        first, load = first.copy(), self._load(first, self.order)
        trials = _IMPROVING_TRIALS * int(self.free.sum())
        while trials > 0:
            busiest = int(load.argmax())
            span = np.flatnonzero(self.slots == busiest)
            upcoming = np.where(first >= span[0], first, span[0] + (first - span[0]) % self.multiple)
            present = np.flatnonzero(self.free & (upcoming <= span[-1]))
            for asset in present[np.argsort(-self.labour[present], kind="stable")].tolist():
                trials -= 1
                peak, labour, old = load[busiest], self.labour[asset], first[asset]
                load[self._visits(asset, old)] -= labour
                peaks = self._peaks(load, asset)
                if peaks.min() + labour < peak - _SAME:
                    first[asset] = self.earliest[asset] + int(peaks.argmin())
                load[self._visits(asset, first[asset])] += labour
                if first[asset] != old:
                    break
            else:
                break
        return first

    def _kinds(self) -> tuple[Ints, Ints, Ints]:
        """Sort the free assets into interchangeable kinds, and return one of each, the kind of each, and the counts."""
        free = np.flatnonzero(self.free)
        keys = np.column_stack(
            [self.multiple[free], self.due[free], self.labour[free], self.earliest[free], self.worth[free]]
        )
        _, example, kind, number = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
        return free[example], kind.ravel(), number

    def lower_bound(self) -> float:
        """Return a load that no choice of first visits can bring the peak below.

        It is the greatest of the fixed work, one asset's best place on top of that, and the average of the least work.
        """
        fixed = self._load(self.due, np.flatnonzero(~self.free))
        examples, _, numbers = self._kinds()
        bound, total = float(fixed.max(initial=0.0)), float(fixed[1:].sum())
        merged = len(set(self.slots.tolist())) < self.size
        for asset, number in zip(examples.tolist(), numbers.tolist(), strict=True):
            bound = max(bound, float(self._peaks(fixed, asset).min() + self.labour[asset]))
            starts = range(self.earliest[asset], self.due[asset] + 1) if merged else [self.due[asset]]
            total += (
                number * self.labour[asset] * min(np.count_nonzero(np.unique(self._visits(asset, s))) for s in starts)
            )
        return max(bound, total / max(int(np.count_nonzero(np.unique(self.slots))), 1))

    def postpone(self, first: Ints, peak: float) -> Ints:
        """Put each asset as late as the peak allows, the most valuable first, until none can move."""
        first, load, moving = first.copy(), self._load(first, self.order), True
        while moving:
            early, moving = np.flatnonzero(first < self.due), False
            for asset in early[np.argsort(-self.worth[early], kind="stable")].tolist():
                load[self._visits(asset, old := first[asset])] -= self.labour[asset]
                fitting = np.flatnonzero(self._peaks(load, asset) + self.labour[asset] <= peak + _SAME)
                first[asset] = max(old, self.earliest[asset] + fitting.max(initial=0))
                load[self._visits(asset, first[asset])] += self.labour[asset]
                moving |= bool(first[asset] != old)
        return first

    def exact(self, budget: int, peak: float | None = None) -> tuple[Ints, float, int] | None:
        """Solve the integer program for the least peak or, given a peak, for the least waste.

        Return its plan, its bound and its size, or None if it is too large.
        """
        examples, kinds, numbers = self._kinds()
        choices = self.due[examples] - self.earliest[examples] + 1
        variables = int(choices.sum())
        size = int((choices * (self.size // self.multiple[examples] + 1)).sum())
        if variables > budget or size > _MILP_ENTRIES or variables * self.size > _MILP_CELLS:
            return None
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        # One variable counts the assets of a kind that start at a visit; the last variable is the peak.
        kind, starts = expand(choices)
        starts += self.earliest[examples][kind]
        visits = [np.unique(self._visits(examples[k], start)) for k, start in zip(kind, starts, strict=True)]
        columns = np.repeat(np.arange(variables), [len(part) for part in visits])
        rows = np.concatenate([*visits, np.arange(self.size)])
        entries = np.append(self.labour[examples[kind[columns]]], -np.ones(self.size))
        work = coo_array((entries, (rows, np.append(columns, np.full(self.size, variables)))))
        placed = coo_array((np.ones(variables), (kind, np.arange(variables))), shape=(len(examples), variables + 1))
        is_peak = np.append(np.zeros(variables), 1.0)
        waste = np.append((self.due[examples][kind] - starts) * self.worth[examples][kind] / self.worth.max(), 0.0)
        with _output_muted():
            found = milp(
                is_peak if peak is None else waste,
                integrality=1 - is_peak,
                bounds=Bounds(0, np.append(numbers[kind], np.inf if peak is None else peak + _SAME)),
                constraints=[
                    LinearConstraint(work, ub=-self._load(self.due, np.flatnonzero(~self.free))),
                    LinearConstraint(placed, numbers, numbers),
                ],
                options={"node_limit": _MILP_WORK // (variables + size // 10), "mip_rel_gap": 0.0},
            )
        first = self.due.copy()
        if found.x is None:
            return first, 0.0, variables
        first[np.flatnonzero(self.free)[np.argsort(kinds, kind="stable")]] = np.repeat(
            starts, np.rint(found.x[:-1]).astype(int)
        )
        return first, float(found.mip_dual_bound or 0.0), variables

    def peak(self, first: Ints) -> float:
        return float(self._load(first, self.order).max(initial=0.0))

    def level(self, budget: int = MILP_VARIABLES) -> tuple[Ints, Levelled]:
        before, bound, variables = self.peak(self.due), self.lower_bound(), 0
        best, peak = self.due, before

        def consider(first: Ints) -> None:
            nonlocal best, peak
            if (found := self.peak(first)) < peak - _SAME:  # no service comes early for nothing
                best, peak = first, found

        for fixed_first in (True, False):
            if peak > bound + _SAME:
                consider(self.improve(self.greedy(fixed_first)))
        if peak > bound + _SAME and (solved := self.exact(budget)):
            consider(solved[0])
            bound, variables = max(bound, solved[1]), solved[2]
        best = self.postpone(best, peak)
        if (best < self.due).sum() > 1 and (solved := self.exact(min(budget, _WASTE_VARIABLES), peak)):
            variables = solved[2]
            if self.peak(solved[0]) <= peak + _SAME and (solved[0] - best) @ self.worth > _SAME:
                best = solved[0]
        return best, Levelled(before, peak, peak if bound > peak - 1e-5 else bound, variables)
