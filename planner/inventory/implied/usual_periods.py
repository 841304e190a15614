"""Turns the days between two dates into the period that was meant: 184 days are 6 months."""

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH
from planner.common.phrases import duration, listing
from planner.common.problems import Problem
from planner.sheets.field_values import Values
from planner.sheets.findings import BY_CONTENT
from planner.sheets.table import Table

LONGEST_DAYS = 30 * 365
"""A longer period comes of a blank or mistyped date."""
DRIFT_DAYS = 4.0
"""Short months and weekends put a date of a series less than this far off its place."""
_MONTH_DAYS = HOURS_PER_MONTH / HOURS_PER_DAY
_SLACK_DAYS = 2  # short months and weekends
_SLACK_SHARE = 0.02  # a year of 360 days is still a year
_MONTH_END_DAYS, _MONTH_END_SHARE = 31, 0.1  # a due date is often put at the start or the end of its month
_COMMON = 0.1  # the share of the rows that makes a period one of the site's own


def meant_periods(days: Floats) -> tuple[Floats, Mask]:
    """Return the periods in hours, and which of them are whole calendar months. NaN stays NaN."""
    days = np.where((days >= 1) & (days <= LONGEST_DAYS), days, np.nan)
    months = np.rint(days / _MONTH_DAYS)
    whole = (months > 0) & (np.abs(days - months * _MONTH_DAYS) <= _SLACK_DAYS + _SLACK_SHARE * days)
    whole &= (days != 28) | (np.isin(days, (30, 31)).sum() > (days == 28).sum())  # four weeks, or a February
    shares = pd.Series(months[whole]).value_counts() / max(int((~np.isnan(days)).sum()), 1)
    for common in shares[shares >= _COMMON].index[::-1]:
        near = np.abs(days - common * _MONTH_DAYS) <= min(_MONTH_END_DAYS, _MONTH_END_SHARE * common * _MONTH_DAYS)
        near &= days != 28
        months[near], whole[near] = common, True
    return np.where(whole, months * HOURS_PER_MONTH, np.rint(days) * HOURS_PER_DAY), whole


def give_periods(table: Table, hours: Floats, in_months: Mask, source: str) -> Mask:
    """Give the rows without a period these, say where they come from, and return those rows."""
    rows = ~np.isnan(hours) & ~table.given("current_period", "max_period")
    rows &= ~np.isin(table.grid.rows, list(table.waived))
    if rows.any():
        table.supply("current_period", rows, hours)
        table.editable("current_period").put(np.flatnonzero(rows), Values(hours[rows], calendar=in_months[rows]))
        tally = [f"{duration(period)} ({times:,})" for period, times in pd.Series(hours[rows]).value_counts().items()]
        say(table, f"Periods were taken from {source}: {listing(tally, 5)}.")
    return np.asarray(rows)


def say(table: Table, message: str) -> None:
    """Tell the user what was worked out from the cells alone."""
    table.problems.append(Problem("warning", message, table.grid.sheet, kind=BY_CONTENT))
