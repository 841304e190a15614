"""Sets aside a log's meter readings that do not fit, and estimates the blank ones."""

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Mask
from planner.common.phrases import day_name, quoted
from planner.common.problems import Problem

ODD_READING = "odd reading"
_USAGE_TIMES = 5
"""A reading that implies more than so many times the usual usage is taken for a slip of the pen.

An extra digit gives ten times at the least. A lower mark would set aside true readings, which can hide a limit.
"""
_YEAR = 8760.0  # hours; a first reading that is this far from a far busier rest probably has the wrong year
_SHORTEST_STEP = 7 * 24.0  # hours; one long trip can hold a usual week's use


def implies_too_much(gain: Floats | float, hours: Floats | float, usual: Floats | float) -> Mask:
    """Tell where a meter gained several times more in these hours than it does at its usual rate per hour."""
    return np.asarray((gain > _USAGE_TIMES * usual * np.maximum(hours, _SHORTEST_STEP)) & (usual > 0))


def _odd_ends(asset: Ints, date: Floats, meter: Floats) -> Mask:
    """Return each asset's last or first reading if it falls back, or leaps far faster than any other step.

    The readings are by asset and date. One in between cannot leap without the next running backwards.
    """
    steps = pd.DataFrame({"hours": date, "gain": meter}).groupby(asset).diff()
    hours, gain = steps["hours"].to_numpy(), steps["gain"].to_numpy()
    rate, place = gain / np.maximum(hours, 24), pd.Series(asset).groupby(asset)
    last, second = place.cumcount(ascending=False).to_numpy() == 0, place.cumcount().to_numpy() == 1

    def leaps(step: Mask) -> Mask:
        others = pd.Series(np.where(step, np.nan, rate)).groupby(asset).transform("max").to_numpy()
        return step & implies_too_much(gain, hours, others)

    slowest = pd.Series(np.where(second, np.nan, rate)).groupby(asset).transform("min").to_numpy()
    misdated = second & (hours > _YEAR) & (rate * _USAGE_TIMES < slowest)
    # With only two steps, a slow second one is as likely an idle time as the first reading is a slip.
    return np.asarray(
        leaps(last)
        | (last & (gain < 0) & ~second)
        | np.roll((leaps(second) | misdated) & (place.transform("size").to_numpy() > 3), -1)
    )


def mend_readings(asset: Ints, date: Floats, meter: Floats) -> tuple[Floats, Ints]:
    """Return the readings with blanks filled in between their neighbours, and the positions of those set aside.

    Those would make a meter run backwards, or imply several times the usual usage.
    """
    known = np.flatnonzero(~np.isnan(meter) & ~np.isnan(date))
    if not len(known):
        return meter, known
    known = known[np.lexsort((meter[known], date[known] // 24, asset[known]))]
    readings = pd.Series(meter[known]).groupby(asset[known])
    before, own, after, earlier = (readings.shift(step).to_numpy() for step in (1, 0, -1, 2))
    spike, dip = (own > after) & (before <= after), (own < before) & ~(earlier <= own) & (before <= after)
    # A first reading above the next two has the wrong date, mostly the wrong year.
    spike |= np.isnan(before) & (own > after) & (own > readings.shift(-2).to_numpy())
    dip &= ~np.roll(spike, 1)
    rising = known[~spike & ~dip]
    odd = _odd_ends(asset[rising], date[rising], meter[rising])
    # One axis holds all assets, each further from the next than any log is long.
    sound, moment = rising[~odd], asset * 1e7 + date - np.nanmin(date)
    sound = sound[np.argsort(moment[sound], kind="stable")]
    inside = np.interp(moment, moment[sound], asset[sound], left=-1, right=-1) == asset
    mended = np.where(inside, np.interp(moment, moment[sound], meter[sound]), np.nan)
    mended[sound], mended[np.isnan(date)] = meter[sound], meter[np.isnan(date)]
    return mended, np.union1d(known[spike | dip], rising[odd])


def odd_reading_warnings(orders: pd.DataFrame, positions: Ints) -> list[Problem]:
    """Name the readings that were set aside as far too high or low."""
    odd = orders.iloc[positions]
    return [
        Problem(
            "warning",
            f"The reading of {quoted(asset or 'the asset')} on {day_name(np.datetime64(int(date // 24), 'D').item())} "
            "does not fit its usual usage, and was set aside. Check its digits and its date.",
            sheet,
            field="meter",
            row=int(row),
            kind=ODD_READING,
            entry=-1,
        )
        for asset, date, sheet, row in zip(odd["asset"], odd["date"], odd["sheet"], odd["row"], strict=True)
    ]
