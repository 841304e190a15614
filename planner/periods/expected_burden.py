"""Weighs the periods that are open to a row against today's, over every law that its log leaves plausible."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from planner.common.arrays import Floats, Ints, Mask, take
from planner.common.durations import HOURS_PER_DAY, HOURS_PER_MONTH, SLACK
from planner.inventory.assets import Assets
from planner.inventory.scenarios import Scenarios, Trial, with_repairs
from planner.reliability.burden import threshold
from planner.reliability.fleet import Equipment, Fleet
from planner.settings import Settings

LEAST_GAIN = 0.05
"""A period changes only if that is expected to take this share off the burden. Less is within the log's own error."""
_LIKELY = 0.8  # and only if it gains under this share of the plausible laws
_KEPT_GAIN = 0.85  # the base is chosen so that a planned period keeps this share of what the best one gains
_USUAL_REPAIR = 10
"""A repair is usually about so many services. The few repairs of a part that seldom fails are often miscoded services,
which make failure look cheap. So a longer period must also pay with one usual repair counted among them.
A pool with no repair at all takes a dearer one; see ``logged_laws``."""

# A site may have found its best periods already. Chance would then make some look wrong, and every change would harm.
_RIGHT_SHARES = np.array([0.0, 0.5, 0.95])  # of a site's periods; before its log is read, each share is as likely
_RIGHT_LOSS = 0.04  # the mean loss of a period that is right
_RIGHT_BY_CHANCE = 0.14  # how often a period that was not tuned is as good. Set on simulated sites, tuned and not

_SHORTER, _LONGER = 13, 4  # the periods that are worked out on either side of today's, evenly in ln(period)
_BETWEEN = 40  # the steps from one of those to the next that are interpolated
_DATED = 3 * HOURS_PER_DAY  # a period this long is whole days, as nobody plans it by the hour
_ENDLESS = 1e100  # stands for a burden that overflows
_AT_ONCE = 2_000  # rows


@dataclass(frozen=True)
class PeriodRange:
    """This is the range of periods that is open to each row."""

    today: Floats
    """Today's period within the row's limits. Without one it is the limit, or infinite."""
    shortest: Floats
    longest: Floats

    def periods(self, steps: int = 1) -> Floats:
        """Return a line for each row: the periods up to today's, and then those from today's up."""
        middle = np.minimum(self.today, self.longest)
        sides = (self.shortest, middle, _SHORTER), (middle, self.longest, _LONGER)
        return np.hstack([np.geomspace(low, high, (nodes - 1) * steps + 1, axis=1) for low, high, nodes in sides])


class BestPeriod(NamedTuple):
    """This holds each row's best period, and the intervals in which a planned one may lie."""

    period: Floats
    """NaN where no change is worth making."""
    low: Floats
    high: Floats
    close_low: Floats
    close_high: Floats
    """The part of that interval that keeps most of the gain."""
    gain_low: Floats
    gain_high: Floats
    """The wider one in which a period gains enough over today's."""


def _with_a_cautious_repair(equipment: Equipment, orders: Floats) -> Equipment:
    """Count one repair more among the log's few, of the usual size, if that raises their mean."""

    def factor(repair: Floats, service: Floats) -> Floats:
        return np.fmax((orders + _USUAL_REPAIR * service / np.where(repair > 0, repair, np.nan)) / (orders + 1), 1)

    figures = equipment.parameters
    time, cost = factor(figures["repair_time"], equipment.stop), factor(figures["repair_cost"], figures["service_cost"])
    return with_repairs(equipment, time, cost)


def _burdens(trial: Trial, search: PeriodRange, repairs: Floats, criterion: str) -> Floats:
    """Return each row's burden by period and law, with today's last. Longer periods bear the cautious repair."""
    search = take(search, trial.rows)
    cautious = Trial(trial.rows, Fleet(_with_a_cautious_repair(trial.fleet.equipment, trial.each(repairs[trial.rows]))))
    periods = search.periods().T
    shorter = [trial.burden(period, criterion) for period in periods[:_SHORTER]]
    today = shorter[-1] if (search.today <= search.longest).all() else trial.burden(search.today, criterion)
    longer = [cautious.burden(period, criterion) for period in periods[_SHORTER:]]
    # The cautious repair is to tilt the curve and not to lift it, so the two sides are joined at today's period.
    longer = [burden * shorter[-1] / longer[0] for burden in longer]
    burdens = np.nan_to_num(np.stack([*shorter, *longer, today], axis=1), nan=_ENDLESS)
    return np.asarray(np.clip(burdens, 1 / _ENDLESS, _ENDLESS))


def _law_weights(burdens: Floats, pool: Ints) -> Floats:
    """Weigh each row's laws, more for those under which today's period is right if the site's others seem to be.

    A share s of a site's periods has been tuned, and a tuned one makes a law more likely by the factor ``right``. So a
    pool's records have the likelihood 1 - s + s × mean(right). Each row's s is the mean that the other pools give,
    which leaves its own records to count only once. With no other pool, that is the mean of ``_RIGHT_SHARES``.
    """
    loss = 1 - burdens.min(axis=1) / burdens[:, -1]
    right = np.exp(-loss / _RIGHT_LOSS) / _RIGHT_BY_CHANCE
    pool = np.unique(pool, return_inverse=True)[1]
    by_pool = np.bincount(pool, right.mean(axis=1)) / np.bincount(pool)
    likelihoods = 1 - _RIGHT_SHARES + _RIGHT_SHARES * by_pool[:, None]
    others = special.softmax(np.log(likelihoods).sum(axis=0) - np.log(likelihoods), axis=1)
    share = (others @ _RIGHT_SHARES)[pool, None]
    weights = 1 - share + share * right
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _interpolated(values: Floats, degree: int) -> Floats:
    from scipy.interpolate import make_interp_spline

    sides = values[:, :_SHORTER], values[:, _SHORTER:]
    splines = (make_interp_spline(_BETWEEN * np.arange(side.shape[1]), side, degree, axis=1) for side in sides)
    return np.hstack([spline(np.arange(spline.t[-1] + 1)) for spline in splines])


def _allowed_run(periods: Floats, allowed: Mask, best: Ints) -> tuple[Floats, Floats]:
    """Return the ends of the run of allowed periods around the best one, for each row."""
    place, rows = np.arange(periods.shape[1]), np.arange(len(best))
    first = np.where(~allowed & (place < best[:, None]), place, -1).max(axis=1) + 1
    last = np.where(~allowed & (place > best[:, None]), place, len(place)).min(axis=1) - 1
    return periods[rows, first], periods[rows, last]


def _in_whole_days(period: Floats, low: Floats, high: Floats) -> Floats:
    """Round periods to the nearest whole days between these ends, or to NaN if there are none. Whole months stay."""
    first, last = np.ceil(low / HOURS_PER_DAY - SLACK), np.floor(high / HOURS_PER_DAY + SLACK)
    days = np.where(first <= last, np.clip(np.rint(period / HOURS_PER_DAY), first, last), np.nan)
    return np.where((period < _DATED) | (period % HOURS_PER_MONTH == 0), period, days * HOURS_PER_DAY)


def _choose(burdens: Floats, weights: Floats, search: PeriodRange, tolerance: Floats, settings: Settings) -> BestPeriod:
    expected = np.einsum("rpl,rl->rp", burdens, weights)
    burden, today = np.exp(_interpolated(np.log(expected[:, :-1]), degree=3)), expected[:, -1:]
    chance = _interpolated(np.einsum("rpl,rl->rp", burdens[:, :-1] < burdens[:, -1:], weights), degree=1)
    worth = (burden <= today * (1 - LEAST_GAIN)) & (chance >= _LIKELY)
    best, periods = np.where(worth, burden, np.inf).argmin(axis=1), search.periods(_BETWEEN)
    period, least = (np.take_along_axis(values, best[:, None], axis=1) for values in (periods, burden))
    # No log places a period more closely than a routine's tolerance, so that much is admissible whatever μ is.
    near = (np.abs(periods / period - 1) <= tolerance[:, None]) & (settings.max_loss is None)
    admissible = near | (burden <= threshold(least, settings.mu, settings.criterion, settings.max_loss))
    close = worth & admissible & (burden <= today - _KEPT_GAIN * (today - least))
    intervals = *_allowed_run(periods, worth & admissible, best), *_allowed_run(periods, close, best)
    gaining = _allowed_run(periods, worth, best)
    rounded = _in_whole_days(period[:, 0], *gaining)
    return BestPeriod(np.where(worth.any(axis=1), rounded, np.nan), *intervals, *gaining)


def best_periods(assets: Assets, rows: Ints, search: PeriodRange, settings: Settings) -> BestPeriod:
    """Find the period of these rows that has the least expected burden, among those that are likely to gain."""
    scenarios = Scenarios(assets.equipment, assets.evidence, rows, (search.today, search.shortest, search.longest))
    burdens = scenarios.by_kind(lambda trial: _burdens(trial, search, assets.evidence.repairs, settings.criterion))
    examples = scenarios.examples
    weights, tolerance = _law_weights(burdens, assets.evidence.pool[examples]), assets.equipment.tolerance[examples]
    found = [
        _choose(burdens[part], weights[part], take(search, examples[part]), tolerance[part], settings)
        for part in np.array_split(np.arange(len(examples)), 1 + len(examples) // _AT_ONCE)
    ]
    return BestPeriod(*np.hstack(list(map(np.array, found)))[:, scenarios.kind])
