"""The cheapest days for one task's services: a shortest path through the days, in which each step is one gap."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Floats, Ints


@dataclass(frozen=True)
class GapCosts:
    """This table says what a gap of each length costs. Days whose windows are alike share a row."""

    shortest: int
    """The days in the gap of the first column."""
    costs: Floats
    row_of_day: Ints


def shortest_path(
    steps: GapCosts, entry: Floats, stay: Floats, leave: Floats, offset: int = 0
) -> tuple[float, list[int]]:
    """Return the cost and the days of the cheapest chain of one or more services, in a stretch from ``offset``.

    For each day of the stretch, ``entry`` is the cost of being the first service, ``stay`` of being one, and ``leave``
    of being the last. The stretch is worked backwards in blocks, as no step from a day can end within its own block.
    """
    size, (shortest, width) = len(stay), (steps.shortest, steps.costs.shape[1])
    if not size:
        return np.inf, []
    to_go, ending = np.full(size + shortest + width, np.inf), leave + stay
    to_go[:size] = ending
    starts = max(size - shortest, 0) if width else 0  # from a later day, every step would leave the stretch
    ahead = np.ndarray((starts, width), float, to_go, shortest * to_go.itemsize, to_go.strides * 2)
    stepping = steps.costs.take(steps.row_of_day[offset : offset + starts], axis=0)
    stepping += stay[:starts, None]
    for end in range(starts, 0, -shortest):
        block = slice(end - shortest if end > shortest else 0, end)
        onward, least = stepping[block], to_go[block]
        onward += ahead[block]
        np.minimum(np.minimum.reduce(onward, axis=1), least, out=least)
    totals, goes_on = entry + to_go[:size], to_go[:size] < ending
    days = [day := int(totals.argmin())]
    while goes_on[day]:
        days.append(day := day + shortest + int(stepping[day].argmin()))
    return float(totals[days[0]]), [offset + day for day in days]
