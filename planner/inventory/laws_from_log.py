"""Gives the rows of each pool in a log their law and today's period, where the log can give them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Ints, Mask
from planner.common.durations import HOURS_PER_MONTH
from planner.common.phrases import agreeing, count, listing, quoted
from planner.common.progress import announce
from planner.history.life_data import UNTYPED, LifeData
from planner.history.pools import Pool
from planner.history.usual_period import own_periods_of
from planner.history.verdict import Verdict
from planner.inventory.evidence import FitBasis, typical_wear
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.fitted_laws import (
    FittedLaw,
    LawRequest,
    add_note,
    among_several_tasks,
    give_law,
    group_law_requests,
    has_own_repair,
    lacks_life,
    warn_once,
)
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.timing import ONCE_HOURS, CountsFrom
from planner.reliability.models import FIXED, HIDING, MODEL_NAMES, MODELS
from planner.reliability.posterior import ShapePrior
from planner.sheets.field_values import Values
from planner.sheets.table import Table
from planner.sheets.units import Dimension
from planner.sheets.wording import new_column, the_field

VERDICT = "verdict"
_UNSEEN_REPAIR = 30  # services: what a repair is taken as where the log has none. Few real repairs are dearer
_LIKE_A_SERVICE = 2.0  # repairs whose median is within this factor of a service may be services,
_OFTEN_MISCODED = 0.05  # if they are no more than this share of the orders


def pool_name(records: LifeData) -> str:
    return "All assets" if records.label == UNTYPED else quoted(records.label)


def _pools(table: Table, logged: Sequence[LifeData], which: Ints) -> list[Pool]:
    plain = (table.trait("current_period", "measure") == 0) & ~table.trait("current_period", "bare")
    stated = pd.Series(np.where(plain, table["current_period"], np.nan)).groupby(which).median()
    return [Pool(records, float(stated.get(number, math.nan))) for number, records in enumerate(logged)]


def _has_usage(table: Table, records: LifeData) -> Mask:
    """Return the rows for which an age in these records can be turned into time."""
    read_twice = table.given("meter") & table.given("last_service_meter") & table.given("last_service")
    return np.asarray(table.given("usage_per_day") | read_twice | (not records.measure))


def _keeps_its_dates(table: Table) -> Mask:
    """Return the rows that say when they fall due, in a way that a period from a life would override."""
    periodic = table.given(*PERIOD_FIELDS) & ~table.trait("current_period", "bare")
    tied = table.given("season") | (table["counts_from"] == CountsFrom.DUE) | (table["current_period"] == ONCE_HOURS)
    return np.asarray((periodic & tied) | table.given("on_days"))


def _give_calendar_periods(table: Table, rows: Mask, hours: Floats | float) -> None:
    """Give these rows their period, though never one under their shortest allowed."""
    if rows.any():
        table.supply("current_period", rows, hours)
        least = np.where(table.trait("min_period", "measure") == 0, table["min_period"], np.nan)
        own = np.fmax(hours, least)[rows]
        table.editable("current_period").put(np.flatnonzero(rows), Values(own, calendar=own % HOURS_PER_MONTH == 0))


def _fill_own_periods(table: Table, pools: Sequence[Pool], which: Ints, facts: HistoryFacts) -> Mask:
    """Give an asset that is serviced to another rhythm than its pool its own period, and return those rows."""
    blank = lacks_life(table) & ~table.given(*PERIOD_FIELDS, "on_days", "target") & (which >= 0)
    own: dict[int, float] = {}
    for pool in (pools[number] for number in np.unique(which[blank])):
        own |= own_periods_of(pool.records, pool.usual_period)
    hours = np.asarray(pd.Series(own, dtype=float).reindex(facts.stream), dtype=np.float64)
    rows = blank & (hours > 0)
    _give_calendar_periods(table, rows, hours)
    add_note(facts.notes, rows, "today's period from its own services, which differ from those of the other assets")
    return np.asarray(rows)


def _fill_todays_period(table: Table, rows: Mask, pool: Pool, facts: HistoryFacts, miles: bool) -> None:
    """Give rows that state no period the one at which the log shows them to be serviced."""
    usual_period, rows = pool.usual_period, rows & ~table.given(*PERIOD_FIELDS, "on_days")
    by_meter = rows & usual_period.by_meter & _has_usage(table, pool.records) & ~table.given("min_period")
    table.supply("current_period", by_meter, usual_period.meter, pool.records.measure or Dimension.RUNNING, miles)
    dated = rows & ~by_meter & (usual_period.hours > 0)
    _give_calendar_periods(table, dated, usual_period.hours)
    add_note(facts.notes, by_meter | dated, "today's period from the services in the log")


def _is_safety_function(table: Table) -> Mask:
    """Return the rows whose target is a probability of failure. Their late repair orders only look like breakdowns."""
    return np.asarray(table["target"] < 0.5)


def _among_nested_services(table: Table) -> Mask:
    """Return the rows whose asset has another task that includes some, and so may renew them under its own name."""
    if not (larger := table.given("includes")).any():
        return larger
    return np.asarray(pd.Series(larger).groupby(table["id"]).transform("sum").to_numpy() > larger)


def _settle_hidden_failures(table: Table, pools: Sequence[Pool], which: Ints, facts: HistoryFacts) -> None:
    """Take the failures of a row with a stated life to show at once, if its log has breakdowns between services."""
    open_rows = table.given(*LIFE_FIELDS) & ~table.given("hidden_failures", "model", *MODELS["inspection"].fields)
    open_rows &= ~_is_safety_function(table)
    shown = [number for number in np.unique(which[open_rows & (which >= 0)]) if pools[number].shows_breakdowns]
    table.supply("hidden_failures", rows := open_rows & np.isin(which, shown), 0)
    add_note(facts.notes, rows, "failures show at once, as the log has breakdowns between services")


@dataclass(frozen=True)
class _PoolFiller:
    """This gives a law to the rows of one pool that lack a life, and that state the same law and shape, if any."""

    table: Table
    wanted: LawRequest
    pool: Pool
    facts: HistoryFacts
    criterion: str
    miles: bool

    def _say(self, rows: Mask, words: str) -> None:
        warn_once(self.table, rows, VERDICT, f"{pool_name(self.pool.records)}: {words}")

    def _shows_wear(self) -> bool:
        return Verdict.of(replace(self.pool.records, lives=self.pool.tested_lives), "weibull").shows_wear

    def hiding(self) -> Mask:
        """Return the rows whose failures hide. One with a target is taken to, unless its log speaks against that."""
        table, pool = self.table, self.pool
        stated = np.where(table.given("model"), np.isin(table["model"], HIDING), table["hidden_failures"] == 1)
        doubtful = self.wanted.rows & table.given("target") & ~table.given("hidden_failures", "model")
        if doubtful.any() and not pool.usual_period.known and self._shows_wear():
            return stated
        if doubtful.any() and pool.shows_breakdowns:
            words = "Its failures were taken to show at once, as the log has breakdowns between services."
            cure = f"If only a test finds them, write yes in {table.column_for('hidden_failures')}."
            self._say(doubtful & ~_is_safety_function(table), f"{words} {cure}")
            doubtful &= _is_safety_function(table)
        return np.asarray(stated | doubtful)

    def lacking(self, hidden: Mask) -> dict[str, Mask]:
        """Return, for each figure that a period is weighed with, the rows that have it from nowhere."""

        def absent(*names: str) -> Mask:
            return np.asarray(~self.table.given(*names) & (names[0] not in self.pool.records.means))

        needs = {"usage_per_day": ~_has_usage(self.table, self.pool.records)}
        if self.criterion != "cost":
            return needs | {"repair_time": absent("repair_time"), "service_time": absent("service_time", "check_time")}
        unpriced = absent("downtime_cost_rate")
        return needs | {
            "downtime_cost_rate": hidden & unpriced,
            "repair_cost": ~hidden & absent("repair_cost") & (unpriced | absent("repair_time")),
            "service_cost": absent("service_cost", "service_cost_rate")
            & (unpriced | absent("service_time", "check_time")),
        }

    def _law(self, hidden: bool, aimed: bool) -> str:
        """Choose Weibull unless a law is stated. A tested safety function has a constant rate unless wear is shown."""
        if self.wanted.law:
            return self.wanted.law
        steady = self.table.given(*MODELS["duty-cycle"].fields)[self.wanted.rows].any()
        return "exponential" if hidden and (aimed or steady) and not self._shows_wear() else "weibull"

    def _fit(self, hidden: bool, aimed: bool, plain: bool) -> FittedLaw:
        """Fit the rows' law. Early failures are allowed for in ``plain`` rows that state nothing of it."""
        law, pool = self._law(hidden, aimed), self.pool
        lives = pool.tested_lives if hidden else pool.whole_lives if law == "exponential" else pool.lives
        prior = typical_wear(law) if math.isnan(self.wanted.shape) else ShapePrior(self.wanted.shape)
        early_failures = plain and not self.wanted.law and not lives.unseen.any()
        plausible = (grounds := FitBasis(lives, law, prior, early_failures)).plausible()
        shape = max(round(plausible.shape), 1) if law == "erlang" else plausible.shape
        return FittedLaw(grounds, shape, plausible.scale * plausible.shape / shape, plausible)

    def _count_repairs(self, rows: Mask) -> None:
        """Note how many orders are behind the repair figure that the criterion uses, unless a row states it."""
        name = "repair_cost" if self.criterion == "cost" else "repair_time"
        orders = self.pool.records.means.get(name, (math.nan, math.nan))[1]
        self.facts.evidence.repairs[rows & ~self.table.given(name, "repair_cost_rate")] = orders

    def _doubt_quick_repairs(self, rows: Mask, hidden: Mask) -> Mask:
        """Warn of a few failures that look like services, and return the rows that keep their period for it.

        Those are tests for hidden failures, which one miscoded order would make several times as frequent.
        """
        table, usual, failures = self.table, self.pool.records.medians, self.pool.whole_lives.failures
        pairs = [(usual.get(f"repair_{figure}"), usual.get(f"service_{figure}")) for figure in ("time", "cost")]
        alike = [repair <= _LIKE_A_SERVICE * service for repair, service in pairs if repair and service]
        if not (alike and all(alike) and 0 < failures <= _OFTEN_MISCODED * len(self.pool.whole_lives.time)):
            return np.zeros(len(rows), dtype=bool)
        kept = rows & hidden & table.given(*PERIOD_FIELDS) & ~table.given("target", "repair_time")
        words = f"Its {count(failures, 'failure')} mostly took as little as a service, and may be miscoded"
        self._say(rows & ~kept, f"{words}. Check the log, as the advice rests on that.")
        cure = f"If the log is right, give its repair time in {table.column_for('repair_time')}."
        self._say(kept, f"{words}, so its period stays. {cure}")
        return np.asarray(kept)

    def assume_repairs(self, rows: Mask) -> None:
        """Give rows whose log has no failure, and so no repair to go by, a cautious multiple of their service."""
        table, means, assumed = self.table, self.pool.records.means, np.zeros(len(rows), dtype=bool)
        stop = np.nan_to_num(table["check_time"]) + np.nan_to_num(table["service_time"])
        for figure, stated in (("time", np.where(stop > 0, stop, np.nan)), ("cost", table["service_cost"])):
            service = np.where(np.isnan(stated), means.get(f"service_{figure}", (math.nan,))[0], stated)
            blank = rows & (service > 0) & ~table.given(name := f"repair_{figure}") & (name not in means)
            table.supply(name, blank, _UNSEEN_REPAIR * service)
            assumed |= blank & ((figure == "cost") == (self.criterion == "cost"))
        self.facts.evidence.repairs[assumed] = 0
        add_note(
            self.facts.notes, assumed, f"a repair taken to be {_UNSEEN_REPAIR} times a service, as the log has none"
        )
        name = "repair_cost" if self.criterion == "cost" else "repair_time"
        words = (
            f"The log has no failure, so a repair was taken to be {_UNSEEN_REPAIR} times a service. "
            f"If it is more, give it in {table.column_for(name)}."
        )
        self._say(assumed, words)

    def _take_failures_to_show(self, rows: Mask) -> None:
        table = self.table
        table.supply("hidden_failures", rows & ~table.given("hidden_failures", "model"), 0)
        minimal = rows & ~table.given("model") & self.pool.records.minimal
        table.supply("model", minimal, MODEL_NAMES.index("minimal-repair"))

    def advise(self, rows: Mask, hidden: Mask) -> None:
        """Give these rows the central law of the posterior."""
        aimed, records = self.table.given("target"), self.pool.records
        plain = ~hidden & ~self.table.given("needed", "common_cause", "task_interval", *MODELS["inspection"].fields)
        for part in (hidden & aimed, hidden & ~aimed, plain, ~hidden & ~plain):
            if (part := part & rows).any():
                fitted = self._fit(*(bool(trait[part].all()) for trait in (hidden, aimed, plain)))
                give_law(self.table, part, records, fitted, self.facts, self.miles)
        self._take_failures_to_show(rows & ~hidden)
        self.facts.evidence.advised[rows] = True
        self._count_repairs(rows)
        if self.wanted.shape <= 1 and self.wanted.law in ("", None, "weibull", "gamma") and self._shows_wear():
            words = f"Its stated shape of {self.wanted.shape:g} means no wear, but the log shows wear."
            self._say(rows, f"{words} The plan uses the stated shape. Clear it to plan from the log.")
        whole, kept = self.pool.whole_lives.failures, self.pool.lives.failures
        if 2 * kept < whole:
            self._say(
                rows & ~hidden,
                f"Of its {count(whole, 'failure')}, {whole - kept:,} came long after a service was due, and "
                f"{agreeing(whole - kept, 'was', 'were')} left out. If the period is not kept in practice, give the "
                f"real one in {self.table.column_for('current_period')}.",
            )
        # A trend means nothing in a log whose first spans are incomplete.
        if early := int(self.pool.before_the_log.sum()):
            add_note(self.facts.notes, rows, f"{count(early, 'span')} left out for beginning before the log")
        elif (trend := Verdict(records, [], "", [], None).trend_remark) and not records.minimal:
            self._say(rows, trend)

    def _settle_unstated(self, rows: Mask, hidden: Mask, lacking: str) -> None:
        """Settle rows that lack a figure and state no period. It is asked for if a fit shows that it matters."""
        table, records = self.table, self.pool.records
        verdict, steady = Verdict.of(records, self.wanted.law), Verdict.of(records, "exponential").best
        hides = (table["hidden_failures"] == 1) | table.given("model")
        fits = bool(verdict.best if self.wanted.law else steady)
        self.advise(asking := rows & (verdict.shows_wear | (fits & (hides | table.given("law")))), hidden)
        rows = rows & ~table.given(*PERIOD_FIELDS)
        if not (verdict.best and steady and self.pool.whole_lives.failures) or hidden[rows & ~asking].any():
            self._say(rows & ~asking, f"It is left off the calendar. To plan it, give {lacking}.")
        elif (rows := rows & ~asking).any():
            self._say(rows, f"{verdict.no_wear} It is left off the calendar.")
            plausible = (grounds := FitBasis(self.pool.whole_lives, steady.law, ShapePrior(1.0))).plausible()
            give_law(table, rows, records, FittedLaw(grounds, 1.0, plausible.scale, plausible), self.facts, self.miles)
            self._take_failures_to_show(rows)
            # Whatever a service takes, it does not pay.
            untimed = ~table.given("check_time", "service_time") & ("service_time" not in records.means)
            table.supply("service_time", rows & untimed, 0.0)

    def _explain_no_law(self, rows: Mask, serviced: Mask) -> None:
        pool, why = self.pool, "The log has no failure at a known age."
        if pool.records.lives.failures and pool.before_the_log.any():
            why = (
                "Its failures end lives that began long before the log. If the log is complete since the assets "
                f"entered service, give that date or an earlier one in {new_column('observed_since')} of the log."
            )
            self._say(rows & serviced, f"{why} Its period stays.")
        self._say(rows & ~serviced, f"{why} It is left off the calendar.")

    def _unreadable_lives(self, rows: Mask) -> Mask:
        """Warn of the rows whose orders do not show the lives of single parts, and return those that keep their period.

        A target is judged all the same, as the orders of several units only make failures seem more frequent.
        """
        table = self.table
        kept = rows & table.given(*PERIOD_FIELDS) & ~table.given("target", "model")
        several, nested = rows & (table["quantity"] > 1), kept & _among_nested_services(table)
        words = "The log does not say which of a row's units each order was for"
        self._say(several & kept, f"{words}, so its period stays. Give each unit an id and a row of its own.")
        self._say(several & ~kept, f"{words}, so each was taken to fail as often as all. Give each an id and a row.")
        self._say(
            nested & ~several,
            "Larger services may include it without an order of its own, so its period stays. To have it judged, "
            f"list it in the log beside each of them, and plan once without {table.column_for('includes')}.",
        )
        return np.asarray(nested | (several & kept))

    def fill(self, stated: Mask, judged_unfailed: Mask) -> None:
        """Give each row a law if its period can be weighed.

        The ``stated`` rows came with a period, and the ``judged_unfailed`` ones may have a law with no failure.
        """
        table, pool, rows, hidden = self.table, self.pool, self.wanted.rows, self.hiding()
        serviced, failures = table.given(*PERIOD_FIELDS), pool.whole_lives.failures
        rows = rows & ~_keeps_its_dates(table)
        if failures:
            rows = rows & ~self._unreadable_lives(rows)
        if not failures and pool.usual_period.known:
            others = [absent for name, absent in self.lacking(hidden).items() if not name.startswith("repair")]
            plain = ~hidden & ~table.given("target", "max_period") & ~np.any(others, axis=0)
            self.assume_repairs(rows & serviced & judged_unfailed & plain)
        weighed = ~np.any(list((lacking := self.lacking(hidden)).values()), axis=0)
        informed = rows & (pool.lives.exposure > 0) & ((failures > 0) | (judged_unfailed & weighed))
        self.advise(informed & weighed & ~self._doubt_quick_repairs(informed & weighed, hidden), hidden)
        names = listing([the_field(name) for name, absent in lacking.items() if absent[informed].any()])
        if (unweighed := informed & ~weighed & ~stated).any():
            self._settle_unstated(unweighed, hidden, names)
        words = f"Today's period is kept. To judge it by the log's {count(failures, 'failure')}, give {names}."
        self._say(informed & ~weighed & serviced & ~table.given(*LIFE_FIELDS), words)
        self._explain_no_law(rows & ~informed, serviced)
        lifeless = self.wanted.rows & serviced & table.given("model") & ~table.given(*LIFE_FIELDS)
        self._say(lifeless, "The log gives no life for its model, so it is planned by its period alone.")
        table.supply("model", lifeless, MODEL_NAMES.index(FIXED))


def _can_judge_without_failures(table: Table, logged: Sequence[LifeData], which: Ints) -> Mask:
    """Return the rows for which a pool with no failure is evidence of a long life.

    It is none if the log holds no failures at all, or if the asset's failures may be booked under another task.
    """
    own_repair = has_own_repair(table)
    for name in {"repair_time", "repair_cost"} & table.supplied.keys():
        own_repair = own_repair & ~table.supplied[name]
    failing = {records.type for records in logged if records.lives.failures}
    elsewhere = np.array([records.type in failing for records in logged] + [False])[which] | among_several_tasks(table)
    periodic = table.given(*PERIOD_FIELDS) | (table["hidden_failures"] == 1)
    return np.asarray(table.given("target") | (bool(failing) & periodic & (own_repair | ~elsewhere)))


def fill_from_pools(
    table: Table, logged: Sequence[LifeData], which: Ints, facts: HistoryFacts, criterion: str, miles: bool
) -> None:
    """Fill in what each row's pool tells of its life. ``which`` are the rows' pools, or -1."""
    pools = _pools(table, logged, which)
    facts.pool[:] = np.array([*pools, None], dtype=object)[which]
    _settle_hidden_failures(table, pools, which, facts)
    # The pool's lives say little of an asset that is serviced to another rhythm, so that keeps its period.
    pooled = np.where(_fill_own_periods(table, pools, which, facts), -1, which)
    wanted, stated = list(group_law_requests(table, pooled)), table.given(*PERIOD_FIELDS)
    for some in wanted:
        _fill_todays_period(table, some.rows, pools[some.records], facts, miles)
    judged_unfailed = _can_judge_without_failures(table, logged, which)
    for some in wanted:
        announce(f"Fitting {logged[some.records].label}")
        _PoolFiller(table, some, pools[some.records], facts, criterion, miles).fill(stated, judged_unfailed)
