"""Each rule on a calendar that no solver made."""

import numpy as np
import pytest

from planner.calendar import rules
from planner.calendar.problem import Window
from planner.calendar.rules import GapFault

WINDOW = Window(*np.array([[2.0], [5], [8], [10], [12], [14]]))
DATES = np.array([1.0, 2, 5, 8, 10, 12, 14, 17])


@pytest.mark.parametrize(
    ("rule", "amounts"),
    [
        (rules.past_limit, [0, 0, 0, 0, 0, 0, 0, 3]),
        (rules.under_minimum, [1, 0, 0, 0, 0, 0, 0, 0]),
        (rules.too_late, [0, 0, 0, 0, 0, 0, 2, 5]),
        (rules.too_early, [7, 6, 3, 0, 0, 0, 0, 0]),
        (rules.under_half_period, [4, 3, 0, 0, 0, 0, 0, 0]),
        (lambda window, date: rules.inside_margin(window, 3, date), [0, 0, 0, 0, 0, 1, 3, 3]),
        (lambda window, date: rules.life_thrown_away(window, 10, True, date), [0.9, 0.8, 0.5, 0.2, 0, 0.2, 0.4, 0.7]),
        (lambda window, date: rules.life_thrown_away(window, 2, False, date), [20.25, 16, 6.25, 1, 0, 1, 4, 12.25]),
        (lambda window, date: rules.dropped(window.soft_max, date), [0, 0, 0, 0, 0, 0, 2, 5]),
        (lambda window, date: rules.moved_in_freeze(np.array([2.0]), 8, date), [1, 0, 1, 0, 0, 0, 0, 0]),
    ],
)
def test_rule_gives_the_amount_by_which_it_is_broken(rule, amounts):
    assert rule(WINDOW, DATES).astype(float).tolist() == pytest.approx(amounts)


def test_gravest_fault_counts():
    names = [GapFault(fault).name for fault in rules.faults(WINDOW, DATES)]
    assert names == ["UNDER_MINIMUM", "EARLY", "EARLY", "NONE", "NONE", "NONE", "LATE", "PAST_LIMIT"]


def test_day_that_is_exactly_full_is_not_over():
    assert rules.over_hours(np.array([0.1 + 0.2, 8, 12]), np.array([0.3, 8, 8])).tolist() == [0, 0, 4]
    assert rules.over_bays(np.array([1, 2, 3]), np.array([2.0, 2, 2])).tolist() == [0, 0, 1]
