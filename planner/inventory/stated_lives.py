"""Names each stated life that the failures in the log contradict."""

import numpy as np
import pandas as pd
from scipy import special

from planner.common.arrays import Floats, Ints, Mask, groups, kinds, take
from planner.common.phrases import count, duration, quoted
from planner.history.pools import Pool
from planner.inventory.current_practice import CONTRADICTED, clock_of, clock_rate, pools_of
from planner.inventory.fields import LIFE_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.reliability.fleet import LAW_NAMES, Equipment
from planner.reliability.laws import LAWS, Law
from planner.reliability.lives import Lives
from planner.reliability.models import FIXED, MODEL_NAMES
from planner.sheets.table import Table

_UNSEEN_FAILURES = 3.0  # with no failure, three expected ones give the lower 95% bound of the life
_BY_CHANCE = 0.005  # on either side, so that one right figure in a hundred is named
_MATERIAL = 1.25  # a long log proves even a small difference, which changes no decision
_WIDEST_STRETCH = 30.0  # in ln(scale)


def _expected_failures(lives: Lives, law: Law, shape: Floats, scale: Floats) -> Floats:
    """Return each life's share of the failures that the law expects. A hidden failure ends a life half way."""
    end = np.where(lives.unseen, (lives.after + lives.time) / 2, lives.time)
    with np.errstate(all="ignore"):
        entered = np.where(lives.entry > 0, law.log_survival(lives.entry / scale, shape), 0.0)
        return np.asarray(entered - law.log_survival(end / scale, shape))


def _stretch(lives: Lives, law: Law, shape: Floats, scale: Floats, failures: float) -> float:
    """Return the factor on the stated life with which the law expects so many failures."""

    def excess(log_stretch: float) -> float:
        return float(np.nansum(_expected_failures(lives, law, shape, scale * np.exp(log_stretch))) - failures)

    if not excess(-_WIDEST_STRETCH) > 0 > excess(_WIDEST_STRETCH):
        return 1.0
    from scipy import optimize

    return float(np.exp(optimize.bisect(excess, -_WIDEST_STRETCH, _WIDEST_STRETCH, xtol=1e-6)))


def _name(table: Table, who: Identity, rows: Ints, stated: float, stretch: float, failures: int) -> None:
    row = int(rows[0])
    name = quoted(who.label(row)) + f" and {len(rows) - 1:,} like it" * (len(rows) > 1)
    found = f"{count(failures, 'failure')} give" if failures > 1 else "one failure gives"
    found = f"the log's {found}" if failures else "the log has no failure, which gives over"
    message = (
        f"The stated MTBF of {name} is {duration(stated)}, but {found} {duration(stated * stretch)}. The plan "
        f"uses the stated figure{', but lengthens no period by it' * (stretch < 1)}. Correct it, or clear it to plan "
        "from the log."
    )
    field = next(field for field in LIFE_FIELDS if not np.isnan(table[field][row]))
    table.problems.append(table.problem(row, field, CONTRADICTED, message, "warning"))


def _check_pool(table: Table, who: Identity, pool: Pool, rows: Ints, streams: Ints, equipment: Equipment) -> Ints:
    """Test the rows that state the same life together by the Poisson law, and return those that fail too often.

    The orders of a row with several units may be of one unit or of all, so only too many for all are a contradiction.
    """
    law, duty = LAWS[LAW_NAMES[equipment.law[rows[0]]]], equipment.duty[rows]
    scales = equipment.scale[rows] / duty * clock_rate(table, clock_of(pool), rows)
    owner = pd.Series(np.arange(len(rows)), streams).groupby(level=0).first().reindex(pool.streams, fill_value=-1)
    lives, place = take(pool.whole_lives, owner.to_numpy() >= 0), owner.to_numpy()[owner.to_numpy() >= 0]
    shape, scale = equipment.shape[rows][place], scales[place]
    # A life in km is the same statement for every asset, though its hours differ with the usage.
    metered = np.max([table.trait(name, "measure")[rows] for name in LIFE_FIELDS], axis=0) > 0
    stated = np.round(np.log(np.where(metered, scales, equipment.scale[rows])), 6)
    example, kind = kinds(stated, equipment.shape[rows], equipment.quantity[rows])
    seen, expected = (
        np.bincount(kind[place], values, len(example))
        for values in (lives.failed, _expected_failures(lives, law, shape, scale))
    )
    units, overrated = equipment.quantity[rows[example]], []
    too_few = np.where(units == 1, special.pdtr(seen, expected), 1)
    too_many = np.where(seen > 0, special.pdtrc(seen - 1, expected * units), 1)
    for number in np.flatnonzero(np.minimum(too_few, too_many) < _BY_CHANCE).tolist():
        own, first = kind[place] == number, rows[example[number]]
        stretch = _stretch(
            take(lives, own), law, shape[own], scale[own], seen[number] / units[number] or _UNSEEN_FAILURES
        )
        if max(stretch, 1 / stretch) > _MATERIAL:
            mean = float(equipment.scale[first] * law.mean(equipment.shape[first]))
            _name(table, who, rows[kind == number], mean, stretch, int(seen[number]))
            overrated += [number] if stretch < 1 else []
    return np.asarray(rows[np.isin(kind, overrated)])


def check_stated_lives(table: Table, who: Identity, facts: HistoryFacts, equipment: Equipment) -> Mask:
    """Warn of each stated life that its assets' failures in the log contradict, and return those that are too long."""
    stated = ~facts.evidence.given & (equipment.scale > 0) & (equipment.shape > 0)
    overrated = np.zeros(len(table), dtype=bool)
    for pool, rows in pools_of(facts, stated & (equipment.model != MODEL_NAMES.index(FIXED))):
        for alike in (rows[part] for part in groups(equipment.law[rows])):
            overrated[_check_pool(table, who, pool, alike, facts.stream[alike], equipment)] = True
    return overrated
