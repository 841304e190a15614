"""Works out what each row's first due date rests on besides its last service: a meter, a repair or a stated date."""

from dataclasses import dataclass, replace

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, Moments
from planner.common.durations import HOURS_PER_MONTH, SLACK
from planner.common.months import add_months
from planner.common.phrases import amount
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.usage import MeterUse, parts_of
from planner.sheets.field_values import Values
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension

_MOST_HOURS, _MOST_MONTHS = 2e6, 1e5  # a longer period never ends in practice, and is kept out of date arithmetic
_DAY, _NEVER = "datetime64[D]", np.datetime64("NaT", "D")


@dataclass(frozen=True)
class Length:
    """A length is a period in hours, in calendar months, or in both, of which the one that ends first counts."""

    hours: Floats
    """These are NaN where no period is given, or only one in months."""
    months: Ints
    """These are 0 unless the period is given in whole months or years."""

    @property
    def nominal(self) -> Floats:
        return np.fmin(self.hours, np.where(self.months > 0, self.months * HOURS_PER_MONTH, np.nan))

    def after(self, days: Moments) -> Moments:
        whole = np.where(self.hours < _MOST_HOURS, np.floor(self.hours / 24 + SLACK), np.nan).astype("timedelta64[D]")
        return np.asarray(np.fmin(days + whole, np.where(self.months > 0, add_months(days, self.months), _NEVER)))


def _length(parts: list[Values], size: int) -> Length:
    """Combine a period's parts into the shortest that is in hours and the shortest that is in whole months."""
    hours, months = np.full((2, size), np.nan)
    for part in parts:
        count = np.rint(part.data / HOURS_PER_MONTH)
        whole = (
            part.trait("calendar")
            & (np.abs(part.data / HOURS_PER_MONTH - count) < SLACK)
            & (count > 0)
            & (count < _MOST_MONTHS)
        )
        hours, months = (
            np.fmin(hours, np.where(whole, np.nan, part.data)),
            np.fmin(months, np.where(whole, count, np.nan)),
        )
    return Length(hours, np.nan_to_num(months).astype(np.int64))


def length_of(table: Table, name: str, metered: bool = True) -> Length:
    """Return a period's length, with or without the parts that a meter counts."""
    if not (parts := parts_of(table, name)):
        return Length(table[name], np.zeros(len(table), dtype=np.int64))
    if not metered:
        parts = [replace(part, data=np.where(part.trait("measure") > 0, np.nan, part.data)) for part in parts]
    return _length(parts, len(table))


@dataclass(frozen=True)
class DueBasis:
    """These dates decide when each row is first due. Each is NaT where the date of the last service is enough."""

    since: Moments
    """This is what its period counts from: its entry into service, a repair that renewed it, or its meter."""
    due: Moments
    """This is the day on which its meter, or else the calendar, uses up a fixed period."""
    deadline: Moments
    """This is the day on which its max_period runs out."""
    next_due: Moments
    meter_use: MeterUse
    has_newer_service: Mask
    """A service is recorded that the sheet does not know of."""

    def meter_known_on(self, last_service: Moments) -> Moments:
        """Return the day from which each row's usage is only reckoned: that of its reading, or its last service."""
        return np.where(np.isnan(self.meter_use.used), last_service, self.meter_use.read_on)

    def usage_words(self, row: int) -> str:
        """Say how far a row has run since its last service, such as '10,500 km', or return '' if no meter says."""
        used, measure = self.meter_use.used[row], self.meter_use.measure[row]
        unit = {Dimension.CYCLES: "cycles", Dimension.RUNNING: "hours"}.get(
            measure, "miles" if self.meter_use.miles[row] else "km"
        )
        return "" if np.isnan(used) else f"{amount(used / (MILE if unit == 'miles' else 1))} {unit}"


def _runs_out_on(table: Table, name: str, meter_use: MeterUse, last: Moments) -> Moments:
    """Return the day on which the first part of a period runs out, or NaT where the meter counts no part."""
    first, metered = np.full(len(table), _NEVER), np.zeros(len(table), dtype=bool)
    for part in parts_of(table, name) if not np.isnan(meter_use.used).all() else []:
        counted = (part.trait("measure") == meter_use.measure) & ~np.isnan(meter_use.used) & ~np.isnan(part.data)
        since = np.where(counted | np.isnat(last), meter_use.since, last)
        first, metered = np.fmin(first, _length([part], len(table)).after(since)), metered | counted
    return np.where(metered, first, _NEVER)


def find_due_basis(
    table: Table, meter_use: MeterUse, fixed: Mask, routine: Mask, facts: HistoryFacts, start: np.datetime64
) -> DueBasis:
    """Work out what each row's periods count from. A repair after the last service restarts a life, but no limit."""
    renewed, has_newer_service = facts.renewed, facts.has_newer_service
    serviced = table["last_service"].astype(_DAY)
    installed = np.where(np.isnat(serviced), table["in_service"].astype(_DAY), _NEVER)
    last = np.fmax(serviced, installed)
    life = np.max([table.trait(name, "measure") * table.given(name) for name in LIFE_FIELDS], axis=0)
    worn = ~fixed & ~np.isnan(meter_use.used) & (np.where(life > 0, life, Dimension.RUNNING) == meter_use.measure)
    worn |= np.isnat(serviced) & ~np.isnan(meter_use.used)  # its reading is all that tells of the last service
    last = np.where(worn & np.isnat(serviced), meter_use.since, last)
    since = np.fmax(np.where(worn, meter_use.since, installed), np.where(fixed, _NEVER, renewed))
    deadline = _runs_out_on(table, "max_period", meter_use, last)
    due = np.where(routine, _runs_out_on(table, "current_period", meter_use, last), deadline)
    if (restarted := ~np.isnat(since) & np.isnat(deadline) & (since != installed)).any():
        counted_from = np.where(np.isnat(last), np.minimum(since, start), last)
        deadline = np.where(restarted, length_of(table, "max_period").after(counted_from), deadline)
    next_due = table["next_due"].astype(_DAY)
    complaint = "is not after the last service, so it was taken as done. Correct it if it is not"
    table.report(
        stale := (next_due <= serviced) & ~has_newer_service, "next_due", "stale due date", complaint, "warning"
    )
    due = np.where(fixed, due, _NEVER)
    meter_use = replace(meter_use, used=np.where(worn | ~np.isnat(due), meter_use.used, np.nan))
    return DueBasis(since, due, deadline, np.where(stale, _NEVER, next_due), meter_use, has_newer_service)
