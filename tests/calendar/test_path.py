"""The shortest path through the days, against trying every set of days."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from planner.calendar.solver.path import GapCosts, shortest_path


@pytest.mark.parametrize("seed", range(30))
def test_path_is_the_cheapest_of_all_chains(seed):
    rng = np.random.default_rng(seed)
    size, offset, shortest, width = 9, int(rng.integers(3)), int(rng.integers(1, 4)), int(rng.integers(4))
    steps = GapCosts(shortest, rng.normal(-1, 2, (3, width)), rng.integers(3, size=size + offset))
    entry, stay, leave = rng.normal(0, 2, (3, size))
    stay[rng.integers(size)] = np.inf

    def cost(days):
        if not all(shortest <= b - a < shortest + width for a, b in pairwise(days)):
            return np.inf
        gaps = sum(steps.costs[steps.row_of_day[a + offset], b - a - shortest] for a, b in pairwise(days))
        return entry[days[0]] + gaps + stay[list(days)].sum() + leave[days[-1]]

    best = min((days for count in range(1, size + 1) for days in combinations(range(size), count)), key=cost)
    assert shortest_path(steps, entry, stay, leave, offset) == (pytest.approx(cost(best)), [offset + n for n in best])
