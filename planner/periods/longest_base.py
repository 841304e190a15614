"""The longest base that admits every asset, for any number of systems at once."""

import numpy as np

from planner.common.arrays import Floats, Ints, reduce_by_key
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR, SLACK
from planner.periods.multiples import Ladder, Needs

STEP_HOURS = {"month": HOURS_PER_MONTH, "week": HOURS_PER_WEEK, "day": HOURS_PER_DAY, "hour": 1.0, "none": 0.0}
_LONGEST_BASE = 200 * HOURS_PER_YEAR  # as for --base DURATION
_MOST_TRIALS = 20_000  # a search in whole steps ends by itself, but one without a step needs a bound


def steps_from(step: str) -> list[str]:
    return list(STEP_HOURS)[list(STEP_HOURS).index(step) :]


def ceilings(needs: Needs, system: Ints, size: int, horizon: float) -> Floats:
    """Return a ceiling for each system's base. Where no interval has an end, it is the horizon or longest T*."""
    bound = reduce_by_key(np.minimum, needs.high, system, size, np.inf)
    return np.minimum(
        np.where(np.isinf(bound), reduce_by_key(np.maximum, needs.optimum, system, size, horizon), bound), _LONGEST_BASE
    )


def longest_bases(
    needs: Needs, system: Ints, ladder: Ladder, step: str, ceiling: Floats, floor: Floats | float
) -> Floats:
    """Walk down from each ceiling, leaping over every base that is known to fail. NaN where none is found.

    At a base b an asset needs a multiple of at least k = low/b, and shorter bases need no fewer. So no base between
    high/k and b can admit it.
    """
    unit, hours, found, rows = STEP_HOURS[step], ceiling, np.full(len(ceiling), np.nan), np.arange(len(system))
    for _ in range(10**9 if unit else _MOST_TRIALS):
        base = np.floor(hours / unit * (1 + SLACK)) * unit if unit else hours
        base = np.where((base > floor) & np.isnan(found), base, np.nan)
        if not len(rows := rows[base[system[rows]] > 0]):
            break
        fewest = ladder.at_least(needs.low[rows] / base[system[rows]])
        hours = reduce_by_key(
            np.minimum, np.where(np.isinf(fewest), 0, needs.high[rows]) / fewest, system[rows], len(base), np.inf
        )
        found = np.where(hours >= base * (1 - SLACK), base, found)
        hours = np.minimum(hours, base - unit)
    return found


def fewest_visits(
    needs: Needs, system: Ints, size: int, ladder: Ladder, step: str, horizon: float, floor: float
) -> tuple[Floats, Ints]:
    """Return each system's longest base in hours, and the position of the coarsest step that has one."""
    ceiling, used = ceilings(needs, system, size, horizon), np.zeros(size, dtype=np.int64)
    by_months = (np.bincount(system, needs.months * HOURS_PER_MONTH == ceiling[system], size) > 0) & (step != "week")
    found = longest_bases(needs, system, ladder, "month", np.where(by_months, ceiling, np.nan), ceiling * (1 - SLACK))
    for name in steps_from(step):
        if (lacking := np.isnan(found)).any():
            found[lacking] = longest_bases(needs, system, ladder, name, np.where(lacking, ceiling, np.nan), floor)[
                lacking
            ]
            used[lacking] = list(STEP_HOURS).index(name)
    return found, used
