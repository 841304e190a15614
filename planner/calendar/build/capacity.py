"""The workshop's capacity on each day."""

import math

import numpy as np
import pandas as pd

from planner.calendar.problem import Capacity
from planner.common.arrays import Ints, Texts
from planner.inventory.exceptions import BAYS, CREW_HOURS, MatchedException
from planner.settings import Settings
from planner.sheets.spellings import name_key


def capacity_of(settings: Settings, exceptions: list[MatchedException], days: int) -> Capacity:
    """Return the capacity for so many days from the start. Of several exceptions on one day, the least counts."""
    usual = {"": math.inf} | dict(settings.crew_hours)
    known = set(map(name_key, usual))
    usual |= {
        one.crew: math.inf for one in exceptions if one.said.what == CREW_HOURS and name_key(one.crew) not in known
    }
    crews, stated = tuple(usual), np.full((len(usual) + 1, days), np.nan)
    for one in (one for one in exceptions if one.said.what in (CREW_HOURS, BAYS)):
        first, last = (max((day - settings.start).days, -1) for day in (one.said.first, one.said.last))
        line = stated[-1 if one.said.what == BAYS else crew_numbers(np.array([one.crew], dtype=object), crews)[0]]
        line[max(first, 0) : last + 1] = np.fmin(line[max(first, 0) : last + 1], one.said.value)
    daily = np.array([*usual.values(), settings.bays or math.inf], dtype=float)
    whole = np.where(np.isnan(stated), daily[:, None], stated)
    return Capacity(crews, whole[:-1], whole[-1])


def crew_numbers(crews: Texts, limited: tuple[str, ...]) -> Ints:
    """Return each crew's position among those that have a limit, or 0."""
    numbers, (codes, names) = {name_key(name): number for number, name in enumerate(limited)}, pd.factorize(crews)
    return np.array([numbers.get(name_key(name), 0) for name in names], dtype=np.int64)[codes]
