"""Finds a root in each of many brackets at once, by the method of Chandrupatla (1997).

The steps are those of ``scipy.optimize.elementwise.find_root``. That function spends a third of a small plan's search
on its own bookkeeping, and importing it takes a fifth of a second and 30 MB.
"""

from collections.abc import Callable

import numpy as np

from planner.common.arrays import Floats, Ints, Mask

_TOLERANCE = 1e-10
_ZERO = np.finfo(float).smallest_normal
_MOST_STEPS = 2046  # so many halvings bring any bracket of floats down to a point


def _next_share(x: tuple[Floats, Floats, Floats], f: tuple[Floats, Floats, Floats]) -> Floats:
    """Return how far from the newest point to the other end to look next, given also the point that was dropped.

    The share comes from inverse quadratic interpolation where the three points allow that, and is else a half.
    """
    (x1, x2, x3), (f1, f2, f3) = x, f
    xi, phi, alpha = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2), (x3 - x1) / (x2 - x1)
    interpolated = f1 / (f1 - f2) * f3 / (f3 - f2) - alpha * f1 / (f3 - f1) * f2 / (f2 - f3)
    share = np.where((1 - np.sqrt(1 - xi) < phi) & (phi < np.sqrt(xi)), interpolated, 0.5)
    margin = 0.5 * _TOLERANCE / np.abs(x2 - x1)
    return np.minimum(np.maximum(share, margin), 1 - margin)


@np.errstate(all="ignore")
def find_roots(
    function: Callable[[Floats, Ints], Floats], ends: tuple[Floats, Floats], rows: Ints
) -> tuple[Floats, Mask]:
    """Return a root of ``function(x, rows)`` between each pair of ends, and whether it was found.

    Where none was found, the result is the end at which the function is nearer to 0.
    """
    x1, x2 = ends
    f1, f2 = function(x1, rows), function(x2, rows)
    at_first = np.abs(f1) < np.abs(f2)
    roots, residual = np.where(at_first, x1, x2), np.minimum(np.abs(f1), np.abs(f2))
    # A root that lies on an end can fall outside its bracket by rounding alone.
    found: Mask = (np.sign(f1) == np.sign(f2)) & (residual < _TOLERANCE)
    x3, f3, going, usable = x2, f2, np.arange(len(rows)), np.isfinite(residual)
    for step in range(_MOST_STEPS):
        at_first = np.abs(f1) < np.abs(f2)
        best, exact = np.where(at_first, x1, x2), (np.abs(np.where(at_first, f1, f2)) <= _ZERO) & usable
        width = np.abs(x2 - x1)
        lost = (np.sign(f1) == np.sign(f2)) | ~np.isfinite(width) | (np.isnan(f1) & np.isnan(f2))
        settled = exact | (~lost & (width < _TOLERANCE))
        if (ended := settled | lost).any():
            roots[going[settled]], found[going[settled]] = best[settled], True
            left = np.flatnonzero(~ended)
            x1, x2, x3, f1, f2, f3 = x1[left], x2[left], x3[left], f1[left], f2[left], f3[left]
            going, usable = going[left], usable[left]
        if not len(going):
            break
        x = x1 + (_next_share((x1, x2, x3), (f1, f2, f3)) if step else 0.5) * (x2 - x1)
        f = function(x, rows[going])
        same_side = np.sign(f) == np.sign(f1)
        x3, f3 = np.where(same_side, x1, x2), np.where(same_side, f1, f2)
        x2, f2 = np.where(same_side, x2, x1), np.where(same_side, f2, f1)
        x1, f1 = x, f
    return roots, found
