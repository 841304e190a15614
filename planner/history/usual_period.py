"""Finds how often a site really services a pool, by the orders in its log."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.common.arrays import Floats, Mask
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_WEEK, HOURS_PER_YEAR
from planner.history.life_data import Circumstances, LifeData

_FEWEST_SERVICES = 2  # one span may be a stray order, or hide one that was never written down
_RECENT_SERVICES = 7  # the median of so many is not moved by a few missing orders
_FIRM_SERVICES, _FIRM_SCATTER = 5, 0.25  # so many spans, of which half lie this near their median
_GIVEN_UP = 3  # periods without any service in the whole pool, after which the site no longer does it
_OWN_SPANS = 3  # an asset's latest spans, which must all agree on a period of its own
_OTHER_PERIOD = 1.4  # times the pool's. Monthly and six-weekly are this far apart, and late orders are not
_FAR_LONGER = 2.5  # times the pool's, which one lost order does not explain; so fewer spans will do
_SAME_PERIOD = 0.03  # orders close a few days late, so a span this near whole months or weeks means those


@dataclass(frozen=True)
class UsualPeriod:
    """This is the age at which a pool is usually serviced. A figure that the log does not show is NaN."""

    hours: float = math.nan
    """This is the usual age at its recent services, on the calendar."""
    meter: float = math.nan
    """This is that age on its meter, if the services follow the meter more closely than the calendar."""
    longest: float = math.nan
    """This is the longer of the recent age and that over the whole log, on the clock that the services follow."""
    firm: bool = False
    """Enough spans from service to service agree on it to contradict a stated period."""

    @property
    def by_meter(self) -> bool:
        return not math.isnan(self.meter)

    @property
    def known(self) -> bool:
        return not math.isnan(self.longest)


def _round_period(hours: float) -> float:
    """Round a period to whole months or weeks if it is near those, and else to days."""
    for unit in (HOURS_PER_YEAR, 3 * HOURS_PER_MONTH, HOURS_PER_MONTH, HOURS_PER_WEEK):
        if abs((whole := float(np.rint(hours / unit)) * unit) - hours) <= _SAME_PERIOD * hours:
            return whole
    return float(np.maximum(np.rint(hours / HOURS_PER_DAY), 1)) * HOURS_PER_DAY


def _scatter(ages: Floats) -> float:
    """Return the median distance from the median, as a share of it; infinite if most ages are not known."""
    known = ages[ages > 0]
    return float(np.median(np.abs(known / np.median(known) - 1))) if 2 * len(known) > len(ages) else math.inf


def _unbroken(records: LifeData, known: Circumstances) -> Mask:
    """Return the lives that began with an order, and not with a repair that restarted the age."""
    return np.asarray(~known.opening & (records.minimal | ~known.after_repair))


def _service_spans(records: LifeData, known: Circumstances) -> np.ndarray:
    """Return the lives that show the period: from service to service, with no repair between that restarts the age.

    Where failures leave too few of those, the longer half of all ages at service stands in.
    """
    ages, serviced = records.lives.time, known.serviced & ~known.opening
    if (unbroken := serviced & _unbroken(records, known)).sum() >= _FEWEST_SERVICES:
        return np.flatnonzero(unbroken)
    if serviced.sum() < _FEWEST_SERVICES:  # a young plant has had only its first services
        watched = known.logged_from_new | (known.born >= 2 * records.log_dates[0] - records.log_dates[1])
        serviced = known.serviced & (~known.opening | watched)
    if serviced.sum() < _FEWEST_SERVICES:
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero(serviced & (ages >= np.median(ages[serviced])))


def _is_given_up(records: LifeData, known: Circumstances, hours: float) -> bool:
    return bool(records.log_dates[1] - np.fmax.reduce(known.ended[known.serviced]) > _GIVEN_UP * hours)


def usual_period_of(records: LifeData) -> UsualPeriod:
    """Find the usual age at service from the log's last year, so that a period that was changed is seen to be."""
    if (known := records.circumstances) is None or not len(spans := _service_spans(records, known)):
        return UsualPeriod()
    spans = spans[np.argsort(np.nan_to_num(known.ended[spans]), kind="stable")]
    ages, hours, dates = records.lives.time[spans], (known.ended - known.born)[spans], known.ended[spans]
    recent = ~(dates < min(records.log_dates[1] - HOURS_PER_YEAR, dates[-min(_RECENT_SERVICES, len(dates))]))
    dated = hours[recent & (hours > 0)]
    usual = _round_period(float(np.median(dated))) if len(dated) else math.nan
    if _is_given_up(records, known, usual):
        return UsualPeriod()
    unbroken = _unbroken(records, known)[spans].sum()
    firm = bool(unbroken >= _FIRM_SERVICES and min(_scatter(hours), _scatter(ages)) < _FIRM_SCATTER)
    if records.dated or (len(dated) and _scatter(hours) < _scatter(ages)):
        return UsualPeriod(usual, longest=max(usual, float(np.nanmedian(hours))), firm=firm)
    meter = float(np.median(ages[recent]))
    return UsualPeriod(usual, meter, max(meter, float(np.median(ages))), firm)


def own_periods_of(records: LifeData, usual: UsualPeriod) -> dict[int, float]:
    """Return the period in hours of each stream that is serviced to another rhythm than the rest of its pool."""
    if (known := records.circumstances) is None or usual.by_meter or not usual.hours > 0:
        return {}
    unbroken = known.serviced & _unbroken(records, known)
    spans = pd.DataFrame({"stream": known.stream, "ended": known.ended, "hours": known.ended - known.born})
    latest = spans[unbroken & (spans["hours"] > 0)].sort_values("ended").groupby("stream").tail(_OWN_SPANS)
    own = latest.groupby("stream")["hours"].agg(["median", "min", "max", "size"])
    steady = own["max"] - own["min"] <= _FIRM_SCATTER * own["median"]
    ratio = own["median"] / usual.hours
    differs = ((own["size"] == _OWN_SPANS) & (np.fmax(ratio, 1 / ratio) > _OTHER_PERIOD)) | (ratio > _FAR_LONGER)
    periods = own["median"][steady & differs]
    return dict(zip(periods.index.tolist(), map(_round_period, periods), strict=True))
