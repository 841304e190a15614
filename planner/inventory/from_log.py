"""Fills the inventory's blanks from a log: dates, readings, usage, durations and costs."""

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, Moments, Texts
from planner.common.phrases import agreeing, amount, count, day_name, listing, quoted
from planner.common.problems import Problem
from planner.history.events import FIGURES, Log
from planner.history.reading import History
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.fitted_laws import add_note, fill_from_lives
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.laws_from_log import fill_from_pools
from planner.inventory.log_register import days_of, usual_meter
from planner.reliability.models import MODEL_NAMES
from planner.settings import Settings
from planner.sheets.table import Table
from planner.sheets.units import MILE, Dimension
from planner.sheets.wording import field_words

_FEWEST_HOURS = 7 * 24  # between two readings, to give a usage
_STATED_OTHERWISE = {
    "service_time": ["check_time"],
    "service_cost": ["service_cost_rate"],
    "repair_cost": ["repair_cost_rate"],
}


def _latest(log: Log, kind: str, streams: Ints) -> tuple[Moments, Floats, Mask]:
    """Return the day of each stream's latest event of a kind, its meter, and whether that was really read."""
    found = log.events[log.events[kind]].drop_duplicates("stream", keep="last").set_index("stream").reindex(streams)
    return days_of(found["date"].to_numpy()), found["meter"].to_numpy(), found["gauged"].eq(True).to_numpy()


def _fill_figures(table: Table, history: History, which: Ints, notes: Texts) -> None:
    """Fill in blank times and costs with the means of the log's orders."""
    for name in FIGURES:
        mean, number = np.array(
            [*(records.means.get(name, (np.nan, 0)) for records in history.from_logs), (np.nan, 0)]
        )[which].T
        rows = (number > 0) & ~table.given(name, *_STATED_OTHERWISE.get(name, ()))
        table.supply(name, rows := rows & (table.given(*LIFE_FIELDS) | name.startswith("service")), mean)
        what, unit = name.partition("_")[0], " h" * name.endswith("time")
        add_note(
            notes,
            rows,
            [
                f"{field_words(name)} {amount(a)}{unit} from {count(int(n), what)}"
                for a, n in zip(mean[rows], number[rows], strict=True)
            ],
        )


def _fill_readings(table: Table, log: Log, assets: Ints, notes: Texts, miles: bool) -> None:
    """Fill in each asset's latest reading, and its usage from its first reading to that one."""
    known = log.assets.reindex(assets)
    meter, days = known["latest_meter"].to_numpy(), days_of(known["latest_date"].to_numpy())
    measure = np.nan_to_num(known["latest_measure"].to_numpy())
    rows = ~np.isnan(meter) & ~np.isnat(days) & ~table.given("meter")
    table.supply("meter", rows, meter, np.where(measure > 0, measure, Dimension.RUNNING), miles)
    table.supply("meter_date", rows, days.astype("datetime64[s]"))
    add_note(notes, rows, [f"meter from the reading of {day_name(day.item())}" for day in days[rows]])
    hours = (known["latest_date"] - known["first_date"]).to_numpy()
    rate = (meter - known["first_meter"].to_numpy()) / np.where(hours >= _FEWEST_HOURS, hours, np.nan)
    for name, own in (("usage_per_day", measure > 0), ("duty", (measure == 0) & (rate <= 1))):
        table.supply(name, rows := own & (rate > 0) & ~table.given("usage_per_day", name), rate, measure, miles)
        add_note(
            notes,
            rows,
            [f"{field_words(name)} from {count(round(span / 24), 'day')} of readings" for span in hours[rows]],
        )


def _fill_dates(table: Table, log: Log, streams: Ints, facts: HistoryFacts, miles: bool) -> None:
    """Take the later of the sheet's and the log's last service. A repair counts if it renews, but never for a limit."""
    stated = table["last_service"].astype("datetime64[D]")
    service, repair = (_latest(log, kind, streams) for kind in ("serviced", "failed"))
    serviced, repaired = service[0], repair[0]
    renews = table.given(*LIFE_FIELDS) & ~np.isin(
        table["model"], [MODEL_NAMES.index(name) for name in ("minimal-repair", "fixed")]
    )
    renews &= ~np.isnat(repaired) & ~(repaired <= np.fmax(stated, serviced))
    whole = renews & ~table.given("max_period")
    serviced, at, gauged = (np.where(whole, one, other) for one, other in zip(repair, service, strict=True))
    measure = np.nan_to_num(log.assets["latest_measure"].reindex(log.streams["asset"].reindex(streams)).to_numpy())
    later = facts.record_service(table, serviced)
    read = (later | ((serviced == stated) & ~table.given("last_service_meter"))) & ~np.isnan(at)
    if "meter" in table.values:
        table.supply("last_service_meter", read, at, np.where(measure > 0, measure, Dimension.RUNNING), miles)
        facts.read_on[read], facts.interpolated[read] = np.datetime64("NaT", "D"), ~gauged[read]
    add_note(
        facts.notes,
        later,
        [f"last service from {'a repair' if repair else 'a service'} in the log" for repair in whole[later]],
    )
    facts.renewed[renews & ~whole] = repaired[renews & ~whole]


def _report_unlisted(table: Table, log: Log, streams: Ints) -> None:
    """Warn of the assets and tasks that the log has and the inventory lacks."""
    strange = log.streams.drop(streams[streams >= 0])
    absent = ~strange["asset"].isin(log.asset_of)
    ids, tasks = log.assets["id"][strange["asset"][absent].unique()], strange["task"][~absent].unique()
    for names, what, cure in (
        (ids, "asset", f"{agreeing(len(ids), 'It is', 'They are')} not planned. Check the spelling of the ID."),
        (tasks, "task", "Add any that you want planned, or correct its spelling in the log."),
    ):
        if len(names):
            message = (
                f"The log has {count(len(names), what)} that the inventory does not list: "
                f"{listing([quoted(name) if name else 'one without a name' for name in names], 5)}. {cure}"
            )
            table.problems.append(Problem("warning", message, field="history", kind=f"unlisted {what}"))


def fill_from_history(table: Table, history: History, facts: HistoryFacts, settings: Settings, alone: bool) -> None:
    """Fill in all that the history gives. With ``alone``, the table was made from the log, a row for each stream."""
    log, miles = history.log, usual_meter(table)[1] == MILE
    fill_from_lives(table, history.from_lives, facts, settings.criterion)
    if log is None:
        return
    streams, assets = (
        (np.arange(len(table)), log.streams["asset"].to_numpy()) if alone else (log.stream_of, log.asset_of)
    )
    which = np.append(log.streams["group"], -1)[streams]
    _fill_readings(table, log, assets, facts.notes, miles)
    facts.stream[:] = streams
    fill_from_pools(table, history.from_logs, which, facts, settings.criterion, miles)
    _fill_figures(table, history, which, facts.notes)
    _fill_dates(table, log, streams, facts, miles)
    facts.may_stay_unplanned[(which >= 0) | ((streams >= 0).any() & ~table.given("repair_time"))] = True
    if not alone:
        _report_unlisted(table, log, streams)
