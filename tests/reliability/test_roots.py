"""The root finder against scipy's, whose steps it takes."""

import numpy as np
import pytest
from scipy.optimize import elementwise

from planner.reliability.roots import find_roots


@pytest.mark.parametrize("curve", [np.expm1, np.cbrt, np.sign, lambda x: x**9, lambda x: np.tanh(50 * x)])
def test_roots_are_those_of_scipy(curve):
    rng, rows = np.random.default_rng(0), np.arange(200)
    true = rng.normal(0, 5, len(rows))
    ends = true - rng.exponential(3, len(rows)), true + rng.exponential(3, len(rows))

    def function(x, rows):
        return curve(x - true[rows])

    expected = elementwise.find_root(function, ends, args=(rows,), tolerances={"xatol": 1e-10, "xrtol": 0.0})
    roots, found = find_roots(function, ends, rows)
    assert found.all()
    assert roots == pytest.approx(expected.x, rel=0, abs=1e-12)


def test_root_on_an_end_is_found_and_a_bracket_without_one_is_not():
    true = np.array([0, 1, -1e-12, 1.5, np.nan])
    roots, found = find_roots(lambda x, rows: x - true[rows], (np.zeros(5), np.ones(5)), np.arange(5))
    assert (roots[:4].tolist(), found.tolist()) == ([0, 1, 0, 1], [True, True, True, False, False])
