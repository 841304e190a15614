"""How often a unit fails for the second time or later, when each repair renews it."""

from functools import lru_cache

import numpy as np

from planner.common.arrays import Floats
from planner.reliability.laws import LAWS, Life

REACH = 12
"""In mean lives. Beyond it, failures come at the steady rate."""
_STEPS, _SPACING = 60, 0.04  # in a mean life, and between the logarithms of two tabled shapes


@lru_cache(maxsize=2048)
def _table(name: str, node: int) -> Floats:
    """Solve the renewal equation step by step, for a law with a mean of 1."""
    law, shape, size = LAWS[name], np.asarray(np.exp(node * _SPACING)), REACH * _STEPS + 1
    first = np.diff(law.tails((np.arange(size) + 0.5) / _STEPS * law.mean(shape), shape)[0], prepend=0.0)
    every = np.zeros(size)
    for step in range(size):
        every[step] = (first[step] + first[step:0:-1] @ every[:step]) / max(1 - first[0], 1e-12)
    return np.append((every - first) * _STEPS, [1.0, 1.0])


def later_failures(life: Life, time: Floats) -> Floats:
    """Return the rate of second and later failures at each time, in failures for each mean life.

    The last axis of ``time`` follows the assets.
    """
    place = np.log(life.shape) / _SPACING
    below = np.floor(place).astype(np.int64)
    nodes = range(int(below.min(initial=0)), int(below.max(initial=0)) + 2)
    table = np.concatenate([_table(life.law.name, node) for node in nodes])
    x, width = np.minimum(time / life.mean * _STEPS, REACH * _STEPS + 1), REACH * _STEPS + 3
    step = x.astype(np.int64)
    cell, along = (below - nodes.start) * width + step, x - step
    low, high = (table[start] + along * (table[start + 1] - table[start]) for start in (cell, cell + width))
    return np.asarray(low + (place - below) * (high - low))
