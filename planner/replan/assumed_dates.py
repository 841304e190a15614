"""Holds on to the due dates that a sheet gives only in relation to the start, as a yearly grid does.

Such a sheet cannot say whether a date was kept. Read again a week later, it would pass over a job that was missed.
"""

from collections.abc import Sequence

import numpy as np

from planner.calendar.moments import DAY, HOUR, moments_of, seconds_of
from planner.history.work_records import Key
from planner.replan.previous import Previous, TaskNote
from planner.sheets.table import Table


def keep_earlier_due_dates(table: Table, keys: Sequence[Key], previous: Previous) -> None:
    """Give those rows the due date of the previous plan again, unless the sheet has since been given other dates."""
    if not table.provisional or not previous.notes:
        return
    was = np.array([previous.notes.get(key, TaskNote()).next_due for key in keys], dtype=float)
    due, last = seconds_of(table["next_due"]), seconds_of(table["last_service"])
    period = np.fmin(table["current_period"], table["max_period"]) * HOUR
    ahead = np.where(np.isnan(due), last, due) - was
    drift = np.abs(ahead - period * np.round(ahead / period))
    slack = np.array([table.provisional.get(row, np.nan) for row in table.grid.rows.tolist()]) * DAY
    kept = ~np.isnan(slack) & ~np.isnan(was) & ((drift < slack) | (last == was))
    table.supply("next_due", kept, moments_of(was))
    table.clear("last_service", kept & (last >= was))
