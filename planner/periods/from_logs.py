"""Decides the step from today's period for each row whose life comes from a log."""

import numpy as np

from planner.common.arrays import Floats, Ints
from planner.common.durations import HOURS_PER_DAY
from planner.inventory.assets import Assets
from planner.periods.expected_burden import LEAST_GAIN, PeriodRange, best_periods
from planner.periods.guarded_periods import GuardedPeriods, Step
from planner.reliability.fleet import Fleet
from planner.settings import Settings

_SHORTEST_STEP = 1 / 6  # of today's period; the log's few early failures cannot support a deeper cut
_AT_THE_CAP = 0.75  # rounding to whole days takes a period no further below its cap than to this share
_SHORTEST_UNSERVICED = 1e-3  # of the oldest age seen, where there is no period today


def routine_interval(period: Floats, tolerance: Floats, fleet: Fleet, rows: Ints) -> tuple[Floats, Floats]:
    """Return the interval of a routine with this period, within the rows' limits."""
    return (
        np.maximum(period * (1 - tolerance), fleet.shortest[rows]),
        np.minimum(period * (1 + tolerance), fleet.longest[rows]),
    )


def _open_periods(assets: Assets, fleet: Fleet) -> PeriodRange:
    stated, cap = assets.practice.period, assets.practice.cap
    today = np.clip(np.nan_to_num(stated, nan=np.inf, posinf=np.inf), fleet.shortest, fleet.longest)
    longest = np.clip(cap, fleet.shortest, fleet.longest)
    shortest = np.where(np.isnan(stated), _SHORTEST_UNSERVICED * longest, _SHORTEST_STEP * today)
    return PeriodRange(today, np.clip(shortest, fleet.shortest, longest), longest)


def _least_work(steps: GuardedPeriods, rows: Ints, search: PeriodRange, fleet: Fleet) -> None:
    """Give rows that are planned by their target the longest period that meets it and that the log supports."""
    period, today = search.longest[rows], search.today[rows]
    worth = today / (1 - LEAST_GAIN)  # this much longer takes that share off the number of tests
    step = np.where(period < fleet.longest[rows], Step.CAPPED, Step.FOR_TARGET)
    steps.put(rows, step, period, (np.where(period > today, worth, fleet.shortest[rows]), period))
    steps.step[rows[(period >= today) & (period < worth) & (today < fleet.longest[rows])]] = Step.SMALL_GAIN


def _least_burden(steps: GuardedPeriods, rows: Ints, search: PeriodRange, assets: Assets, settings: Settings) -> None:
    choice, limit = best_periods(assets, rows, search, settings), assets.equipment.max_period[rows]
    longest, stays = search.longest[rows], np.isnan(choice.period)
    capped = (choice.period > np.maximum(longest - HOURS_PER_DAY, longest * _AT_THE_CAP)) & ~(longest >= limit)
    step = np.select(
        [stays & np.isfinite(search.today[rows]), stays, capped],
        [Step.SMALL_GAIN, Step.UNSERVICED, Step.CAPPED],
        Step.BEST,
    )
    steps.put(rows, step, choice.period, (choice.low, choice.high))
    steps.close_low[rows], steps.close_high[rows] = np.where(stays, np.nan, [choice.close_low, choice.close_high])
    steps.gain_low[rows], steps.gain_high[rows] = np.where(stays, np.nan, [choice.gain_low, choice.gain_high])


def advise(steps: GuardedPeriods, assets: Assets, fleet: Fleet, settings: Settings) -> None:
    """Enter the step of every row whose life comes from a log."""
    if not (advised := assets.evidence.advised & ~fleet.fixed).any():
        return
    search, by_target = _open_periods(assets, fleet), fleet.equipment.least_work
    if len(rows := np.flatnonzero(advised & by_target)):
        _least_work(steps, rows, search, fleet)
    if len(rows := np.flatnonzero(advised & ~by_target)):
        _least_burden(steps, rows, search, assets, settings)
    steps.cap[advised] = np.where(np.isnan(assets.practice.period) & steps.held, fleet.longest, search.longest)[advised]
    steps.fallback[advised] = np.where(np.isnan(assets.practice.period), steps.period, search.today)[advised]
    _stay_as_today(steps, search, fleet)
    _yield_to_limits(steps, search, assets, fleet)


def _stay_as_today(steps: GuardedPeriods, search: PeriodRange, fleet: Fleet) -> None:
    """Give the rows for which no change is worth making today's period, or none if they have none."""
    rows = np.flatnonzero(steps.held)
    low, high = routine_interval(search.today[rows], fleet.equipment.tolerance[rows], fleet, rows)
    steps.put(rows, Step.SMALL_GAIN, search.today[rows], (low, np.minimum(high, steps.cap[rows])))
    steps.fallback[rows] = search.today[rows]
    rows = np.flatnonzero(steps.step == Step.UNSERVICED)
    steps.put(rows, Step.UNSERVICED, search.today[rows], (search.today[rows], search.today[rows]))


def _yield_to_limits(steps: GuardedPeriods, search: PeriodRange, assets: Assets, fleet: Fleet) -> None:
    """Let a limit or a target decide by itself where today's period breaks it, or where there is none today."""
    forced = steps.held & (search.today != assets.practice.period)
    steps.step[forced] = np.where(np.isnan(fleet.equipment.target), Step.AT_LIMIT, Step.FOR_TARGET)[forced]
