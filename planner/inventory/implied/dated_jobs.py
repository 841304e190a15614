"""Reads a schedule that has a row for each date of a job, and makes one row of each job."""

from datetime import date

import numpy as np
import pandas as pd

from planner.common.arrays import Array, Floats, Ints, Mask, Moments
from planner.common.phrases import count, quoted
from planner.history.statuses import is_done
from planner.inventory.implied.names import texts_beside
from planner.inventory.implied.usual_periods import DRIFT_DAYS, give_periods, meant_periods, say
from planner.sheets.profiles import flag_in
from planner.sheets.table import Table
from planner.sheets.values import Context, read_values

_OPEN_FIRST = 1e6  # days; taking this off ranks each open date before all the others
_STEP_OF_A_PERIOD = (0.75, 1.3)  # the usual step between a job's dates, over its period, if they are one job's
_EVEN_STEP = 0.25  # the share by which a step may be off its job's usual one
_SAMPLED_ASSETS = 1000  # in a schedule most jobs repeat, so a sample cannot miss them
_FEWEST_REPEATED_ROWS = 0.4  # with fewer, the repeats are assets that share a name
_MOSTLY = 0.6  # a clear majority, which allows for a schedule's missed and extra dates


def _days(moments: Moments) -> Floats:
    return np.asarray((moments.astype("datetime64[D]") - np.datetime64(0, "D")) / np.timedelta64(1, "D"))


def _days_beside(table: Table, role: str) -> Floats:
    if (index := table.findings.beside.get(role)) is None:
        return np.full(len(table), np.nan)
    context = Context(date_order=table.findings.date_order, epoch=table.grid.epoch)
    return _days(read_values(table.grid.columns[index], table.fields["next_due"], context).data)


def _jobs(table: Table) -> Ints:
    """Return a number that the rows of one job share."""
    keys = {name: table[name] for name in ("system", "id", "name", "type", "task")}
    keys["period"] = np.nan_to_num(table["current_period"])
    keys["place"] = texts_beside(table, "place")
    return np.asarray(pd.DataFrame(keys, dtype=object).groupby(list(keys), sort=False).ngroup().to_numpy())


def _some_job_repeats(table: Table) -> bool:
    """Tell from a sample of the assets, each with all its rows, whether any job has several rows."""
    names = pd.Series(table["id" if "id" in table.values else "name"], dtype=object)
    sample = table.take_rows(np.flatnonzero(names.isin(names[:: len(names) // _SAMPLED_ASSETS + 1])))
    return bool(pd.Series(_jobs(sample)).duplicated().any())


def _are_dates_of_jobs(table: Table, rows: pd.DataFrame) -> bool:
    """Tell the dates of one job from several assets that share a name: they follow each other by a period."""
    steps = rows.dropna(subset="step")
    if len(steps) and table.findings.unfamiliar and table.given("id").all() and _counts_use(table):
        return True  # an ID is one asset's, and work by the meter keeps no rhythm of dates
    if not len(steps) or rows["job"].duplicated(keep=False).mean() < _FEWEST_REPEATED_ROWS:
        return False
    if len(ratios := (steps["step"] / steps["period"]).dropna()) > len(steps) / 2:
        return bool(_STEP_OF_A_PERIOD[0] <= ratios.median() <= _STEP_OF_A_PERIOD[1])
    if steps["job"].duplicated(keep=False).mean() < 0.5:  # two dates show no rhythm
        return "status" in table.findings.beside and "task" in table.values
    return keep_a_rhythm(steps)


def _counts_use(table: Table) -> bool:
    metered = (table.trait("current_period", "measure") > 0) | table.given("next_service_meter")
    return bool(metered.mean() >= _MOSTLY)


def keep_a_rhythm(steps: pd.DataFrame) -> bool:
    """Tell whether each ``step`` between two dates is mostly near the usual one of its ``job``."""
    several = steps[steps["job"].duplicated(keep=False)]
    usual = several.groupby("job")["step"].transform("median")
    return len(several) > len(steps) / 2 and bool((np.abs(several["step"] / usual - 1) <= _EVEN_STEP).mean() >= _MOSTLY)


def _rows(table: Table, today: float) -> pd.DataFrame:
    """List each row's job, its dates as days since 1970, and the step from the job's date before."""
    due = np.where(np.isnan(dated := _days(table["next_due"])), _days_beside(table, "date"), dated)
    last, done = _days(table["last_service"]), _days_beside(table, "done")
    codes, statuses = pd.factorize(texts_beside(table, "status"))
    finished = np.array([is_done(text) or bool(flag_in(text)) for text in statuses])[codes] & (due <= today)
    done = np.where(done <= today, done, np.where(finished, due, np.nan))
    stated = np.where(
        table.trait("current_period", "measure") | table.trait("current_period", "bare"),
        np.nan,
        table["current_period"] / 24,
    )
    rows = pd.DataFrame({"job": _jobs(table), "due": due, "last": last, "done": done})
    rows = rows.assign(
        period=np.where(np.isnan(stated), due - last, stated), day=np.where(np.isnan(due), np.fmax(last, done), due)
    )
    step = rows.sort_values("day").groupby("job")["day"].diff()
    return rows.assign(step=step.where(step > 0))


def _supply_days(table: Table, name: str, days: Array) -> None:
    table.clear(name, np.isnan(days) & ~np.isnat(table[name]))
    changed = ~np.isnan(days) & (days != _days(table[name]))
    table.supply(name, changed, np.nan_to_num(days).astype(np.int64).astype("datetime64[D]").astype("datetime64[s]"))


def _one_row_a_job(table: Table, rows: pd.DataFrame, today: float) -> Table:
    """Keep the row of each job's first open date, or else its latest, and give it the job's last service."""
    unrecorded = rows[["last", "done"]].isna().all(axis=None) and "status" not in table.findings.beside
    if unrecorded:
        rows["done"] = rows["due"].where(rows["due"] < today)
    serviced = pd.Series(np.fmax(rows["last"].where(rows["last"] <= today), rows["done"]))
    serviced = serviced.groupby(rows["job"]).transform("max")
    waiting = rows["done"].isna() & ~(rows["due"] <= serviced) & ~(rows["last"] < serviced) & rows["due"].notna()
    order = rows.assign(rank=np.where(waiting, rows["due"] - _OPEN_FIRST, -rows["day"].fillna(0))).sort_values(
        "rank", kind="stable"
    )
    kept: Mask = np.isin(np.arange(len(rows)), order.drop_duplicates("job").index)
    steps = rows.groupby("job")["step"].transform("median")
    jobs = table.keep_rows(kept)
    jobs.findings.renames = True
    _supply_days(jobs, "last_service", serviced.to_numpy(float)[kept])
    _supply_days(jobs, "next_due", rows["due"].where(waiting).to_numpy()[kept])
    assumed = " Nothing says which were done, so the past ones were taken as done." * bool(
        unrecorded and serviced.notna().any()
    )
    say(
        jobs,
        f"This is a schedule: its {count(len(table), 'row')} are the dates of {count(len(jobs), 'job')}.{assumed}",
    )
    jobs.provisional |= dict.fromkeys(jobs.grid.rows.tolist(), DRIFT_DAYS) if unrecorded else {}
    days = np.where(np.isnan(rows["period"]), steps, rows["period"])[kept]
    give_periods(jobs, *meant_periods(days), "the usual step between each job's dates")
    return jobs


def with_one_row_a_job(table: Table, start: date) -> Table:
    """Join the rows that are dates of one job. In any other table, a date of completion is a last service."""
    beside = table.findings.beside
    if not (table.values.keys() & {"next_due", "last_service"} or beside.keys() & {"date", "done"}):
        return table
    if not (beside.keys() & {"date", "done"} or _some_job_repeats(table)):
        return table
    today = float(_days(np.array(np.datetime64(start))))
    if _are_dates_of_jobs(table, rows := _rows(table, today)):
        table.mark_as_read([beside["date"]] if "date" in beside else [], "next_due", "")
        return _one_row_a_job(table, rows, today)
    if "date" in beside and (
        table.given("current_period", "next_service_meter").any() or not table.findings.by_content
    ):
        _read_lone_dates(table, rows, today)
    elif "done" in beside and (later := (rows["done"] > rows["last"].fillna(0)).to_numpy()).any():
        _supply_days(table, "last_service", np.where(later, rows["done"], rows["last"]))
        table.clear("next_due", later & ~(rows["due"] > rows["done"] + rows["period"] / 2).to_numpy())
        table.mark_as_read([beside["done"]], "last_service", "")
    return table


def _read_lone_dates(table: Table, rows: pd.DataFrame, today: float) -> None:
    """Take a date that is called neither last nor due as the one if it is past, and as the other if it is not."""
    header, days = table.grid.headers[index := table.findings.beside["date"]], rows["due"].to_numpy()
    past = ~np.isnan(rows["done"].to_numpy()) if "status" in table.findings.beside else days < today
    _supply_days(table, "last_service", np.where(past, days, np.nan))
    _supply_days(table, "next_due", np.where(past, np.nan, days))
    table.provisional |= dict.fromkeys(table.grid.rows.tolist(), 0.0) if "status" not in table.findings.beside else {}
    table.mark_as_read([index], "next_due", "")
    rule = "that are marked as done" if "status" in table.findings.beside else "before the start"
    say(table, f"Under {quoted(header)}, dates {rule} were taken as the last service, and the others as due dates.")
