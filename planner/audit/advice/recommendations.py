"""The advice on periods, once for each set of rows that get the same advice on the same grounds."""

from dataclasses import dataclass

import numpy as np

from planner.audit.costs.period_ranges import PeriodRanges
from planner.audit.costs.savings import Gains
from planner.common.arrays import Floats, Ints, Mask, kinds, take
from planner.common.durations import SLACK
from planner.periods.guarded_periods import Step
from planner.periods.optima import Optima


@dataclass(frozen=True)
class Recommendations:
    """This table has an entry for each set of rows with the same advice, the largest saving first.

    A figure that is not known is NaN.
    """

    row: Ints
    """The first of the set."""
    size: Ints
    today: Floats
    failures: Floats
    """The number that the advice rests on; NaN for stated figures."""
    oldest: Floats
    """The oldest age in the records."""
    best_low: Floats
    best_high: Floats
    saving: Floats
    saving_low: Floats
    saving_high: Floats
    capped: Mask
    """It is lengthened as far as the log supports, and is worth another look in a year."""
    small_gain: Mask
    """Today's period is kept, as its log shows too little to gain."""
    held: Mask
    beyond_records: Mask
    """Its period lies beyond the oldest age in its table of lives."""


def recommendations(optima: Optima, period: Floats, ranges: PeriodRanges, gains: Gains | None) -> Recommendations:
    """Gather the rows that rest on records, are held at today's period, or save anything."""
    evidence, steps, today = optima.assets.evidence, optima.steps, optima.assets.practice.period
    saving = gains.saving if gains else np.zeros(len(period))
    rows = np.flatnonzero(evidence.given | steps.held | (saving > 0))
    stated_saving = np.where(evidence.given, 0, np.round(saving, 6))
    keys = (evidence.pool, steps.step, np.nan_to_num(period), np.nan_to_num(today), stated_saving)
    example, kind = kinds(*(key[rows] for key in keys))
    as_today = np.abs(period / today - 1) <= optima.fleet.equipment.tolerance + SLACK
    first, size, group = rows[example], len(example), np.full(len(period), len(example))
    group[rows] = kind
    savings = np.array(gains.ranges(group, size + 1))[:, :size] if gains else np.full((3, size), np.nan)
    savings[:, np.isnan(today[first])] = np.nan
    found = Recommendations(
        row=first,
        size=np.bincount(kind, minlength=size),
        today=today[first],
        failures=evidence.failures[first],
        oldest=evidence.oldest[first],
        best_low=ranges.low[first],
        best_high=ranges.high[first],
        saving=savings[0],
        saving_low=savings[1],
        saving_high=savings[2],
        capped=(steps.step == Step.CAPPED)[first] & (period > today)[first],
        small_gain=((steps.step == Step.SMALL_GAIN) & as_today)[first],
        held=(steps.held & as_today)[first],
        beyond_records=(~evidence.advised & (period > evidence.oldest))[first],
    )
    return take(found, np.lexsort((first, -np.nan_to_num(found.saving))))
