"""The rules that decide a date, strongest first. Each judges any calendar, whoever made it.

A rule about one service takes its window and its date, and returns by how much the date breaks the rule: seconds, or
0 where the rule is kept. The solver prices those amounts, and the audit reports them.
"""

from enum import IntEnum

import numpy as np

from planner.calendar.problem import Window
from planner.common.arrays import Floats, Ints, Mask

_SAME_HOURS = 1e-6  # a smaller excess is the rounding error of a sum, and no overload


def _excess(amount: Floats) -> Floats:
    """Return the positive part. A bound that is not known (NaN) is never broken."""
    return np.fmax(amount, 0.0)


# Limits


def past_limit(window: Window, date: Floats) -> Floats:
    """A service comes no later than its max_period, its meter or its target allows."""
    return _excess(date - window.hard_max)


def under_minimum(window: Window, date: Floats) -> Floats:
    """A service comes no sooner than its min_period allows."""
    return _excess(window.hard_min - date)


# Open days and capacity. No service is ever on a day that is closed to it; see ``OpenDays.holds``.


def dropped(last_chance: Floats, date: Floats) -> Floats:
    """Work is never made to fit by leaving a service out, as it would be if it came half a period late."""
    return _excess(date - last_chance)


def over_hours(labour: Floats, hours: Floats) -> Floats:
    """A crew has no more work on a day than it has hours. The amount is hours."""
    excess = labour - hours
    return np.where(excess > _SAME_HOURS, excess, 0.0)


def over_bays(systems: Ints, bays: Floats) -> Floats:
    """No more systems are in on a day than there are bays. The amount is systems."""
    return _excess(systems - bays)


# Admissible gaps


def too_late(window: Window, date: Floats) -> Floats:
    """A service comes no later than its interval or its tolerance allows."""
    return _excess(date - window.soft_max)


def too_early(window: Window, date: Floats) -> Floats:
    """A service comes no sooner than its interval or its tolerance allows."""
    return _excess(window.soft_min - date)


def under_half_period(window: Window, date: Floats) -> Floats:
    """A job is not done twice: no gap is under half its period."""
    return _excess(window.half_period - date)


# The previous plan's dates


def moved_in_freeze(frozen: Floats, freeze_end: float, date: Floats) -> Mask:
    """Until the freeze ends, a task is serviced only on the dates that it had."""
    return np.asarray((date < freeze_end) & ~np.isin(date, frozen))


# The margin


def inside_margin(window: Window, margin: Floats | float, date: Floats) -> Floats:
    """A service is planned a margin before its limit, so that a slip breaks nothing."""
    return np.minimum(_excess(date - (window.hard_max - margin)), margin)


# Least effort


def life_thrown_away(window: Window, period: Floats | float, linear: Mask | bool, date: Floats) -> Floats:
    """A service comes when it is due. The amount is the share of one service that another date wastes.

    Under a limit or a routine, each day costs the same. Around an optimum, the first days cost next to nothing.
    """
    share = np.abs(date - window.aim) / period
    return np.where(linear, share, share**2)


class GapFault(IntEnum):
    """A fault says what is wrong with the gap before a service. Of several, the greatest counts."""

    NONE = 0
    SOON = 1
    EARLY = 2
    LATE = 3
    UNDER_MINIMUM = 4
    PAST_LIMIT = 5


_FAULTS = {
    GapFault.PAST_LIMIT: past_limit,
    GapFault.UNDER_MINIMUM: under_minimum,
    GapFault.LATE: too_late,
    GapFault.EARLY: too_early,
    GapFault.SOON: under_half_period,
}


def faults(window: Window, date: Floats) -> Ints:
    """Return the gravest fault of each service."""
    return np.select([rule(window, date) > 0 for rule in _FAULTS.values()], list(_FAULTS))
