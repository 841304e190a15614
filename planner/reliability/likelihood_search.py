"""The top of a likelihood, and how far from it the data still allow."""

import math
from collections.abc import Callable

import numpy as np

from planner.common.arrays import Floats

_STEP = 1e-4

Surface = Callable[[Floats], float]
Curve = Callable[[float], float]


def _derivatives(surface: Surface, point: Floats) -> tuple[Floats, Floats]:
    values = np.array([[surface(point + _STEP * np.array([a, b])) for b in (-1, 0, 1)] for a in (-1, 0, 1)])
    slope, bend = np.array([-0.5, 0, 0.5]) / _STEP, np.array([1, -2, 1]) / _STEP**2
    cross = slope @ values @ slope
    return np.array([slope @ values[:, 1], values[1] @ slope]), np.array(
        [[bend @ values[:, 1], cross], [cross, values[1] @ bend]]
    )


def newton_maximum(surface: Surface, point: Floats) -> tuple[Floats, Floats] | None:
    """Climb to a nearby maximum by Newton's steps, and return it with its covariance, or None if there is none.

    On a ridge that rises for ever the steps do not shrink, which is how a likelihood without a maximum is told.
    """
    for _ in range(12):
        gradient, hessian = _derivatives(surface, point)
        if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > 1e-3):
            return None
        covariance = np.linalg.inv(-hessian)
        step = covariance @ gradient
        point = point + step / max(float(np.abs(step).max()), 1.0)
        if np.abs(step).max() < 1e-6:
            return point, covariance.astype(np.float64)
    return None


def profile_bound(surface: Surface, top: Floats, which: int, stride: float, level: float) -> float | None:
    """Find how far one coordinate can go before the surface, at the best of the other, falls to this level.

    The result is None if Newton's steps do not settle near ``stride`` from the top.
    """
    hessian, other = _derivatives(surface, top)[1], 1 - which
    point = top + stride * np.array([1, -hessian[0, 1] / hessian[other, other]])[:: -1 if which else 1]
    for _ in range(6):
        gradient, hessian = _derivatives(surface, point)
        slopes = np.array([gradient, hessian[other]])
        if not (np.isfinite(slopes).all() and hessian[other, other] < 0 and np.linalg.det(slopes)):
            break
        point = point + (step := np.linalg.solve(slopes, [level - surface(point), -gradient[other]]))
        if not 0.3 < (point[which] - top[which]) / stride < 3:
            break
        if np.abs(step).max() < 1e-3 * min(abs(stride), 0.1):
            return float(point[which])
    return None


def maximum_of_curve(curve: Curve, start: float, step: float, ends: tuple[float, float]) -> tuple[float, float]:
    """Return where a curve with one hump is highest between the ends, and how high it is."""
    from scipy import optimize

    def loss(x: float) -> float:
        return min(-curve(x), 1e100)

    edges, level = [], loss(start)
    for stride in (-step, step):
        edge, least = start, level
        while (further := min(max(edge + stride, ends[0]), ends[1])) != edge:
            edge, stride = further, 2 * stride
            if (found := loss(edge)) > least:
                break
            least = found
        edges.append(edge)
    best = optimize.minimize_scalar(loss, bounds=(edges[0], edges[1]), options={"xatol": 1e-6 * min(step, 1)})
    return float(best.x), -float(best.fun)


def level_crossing(curve: Curve, top: float, stride: float, end: float, level: float) -> float:
    """Return where a curve falls to this level on the way from its top to ``end``, or infinity if it does not."""
    from scipy import optimize

    inner = top
    while inner != end:
        outer = inner + stride if abs(stride) < abs(end - inner) else end
        if curve(outer) < level:
            return float(optimize.brentq(lambda x: max(curve(x) - level, -1e6), inner, outer, xtol=1e-8))
        inner, stride = outer, 2 * stride
    return math.copysign(math.inf, stride)
