"""The searches for a base against trying every whole step."""

import math

import numpy as np
import pytest

from tests.oracle import Asset
from tests.support import ALARM, PUMP, errors, every, plan, random_fleet


def admissible(asset, base, ladder):
    low, high = max(math.ceil(asset.admissible_low_h / base), 1), min(asset.admissible_high_h, 1e12) // base
    near = max(min(round(asset.optimal_period_h / base), int(high)), low)
    return [k for k in (ladder or range(near - 3, near + 4)) if low <= k <= high]


def scheduled(rows, **settings):
    assets = plan(rows, **settings).assets
    return [(row, a) for row, a in zip(rows, assets.itertuples(), strict=True) if a.status == "scheduled"]


@pytest.mark.parametrize("ladder", [(), (1, 2, 4, 12, 24, 48, 96)])
@pytest.mark.parametrize(("step", "hours"), [("hour", 1), ("day", 24)])
@pytest.mark.parametrize("seed", range(6))
def test_fewest_visits_is_the_longest_base_that_admits_every_asset(seed, step, hours, ladder):
    rows, mu = random_fleet(seed, 6), 0.999 if ladder else 0.9999
    assets = [asset for _, asset in scheduled(rows, mu=mu)]
    top = int(min(asset.admissible_high_h for asset in assets))
    bases = [*range(top - top % hours, 0, -hours), *range(top, 0, -1)]  # where no whole day fits, whole hours
    longest = next(base for base in bases if all(admissible(asset, base, ladder) for asset in assets))
    result = plan(rows, mu=mu, step=step, base="fewest-visits", multiples=ladder)
    assert result.systems.base_period_h[0] == longest
    assert result.assets.admissible.all()


@pytest.mark.parametrize("at_once", [1, 200], ids=["by bounds", "in one pass"])
@pytest.mark.parametrize("criterion", ["availability", "cost"])
@pytest.mark.parametrize("seed", range(6))
def test_optimal_base_has_the_least_total_of_all_whole_days(seed, criterion, at_once, monkeypatch):
    monkeypatch.setattr("planner.periods.base_period._MOST_AT_ONCE", at_once)
    rows = [row | {"quantity": 1 + number % 3} for number, row in enumerate(random_fleet(seed + 20, 4))]
    overhead = (150.0 if criterion == "cost" else 0.7) * seed
    settings = {"criterion": criterion, "mu": 0.9 if criterion == "cost" else 0.999}
    pairs = scheduled(rows, **settings)

    def totals(offers):
        """The least total of each base, given the multiples that each row may take of it."""
        found = overhead / np.array(list(offers))
        for (row, _), own in zip(pairs, zip(*offers.values(), strict=True), strict=True):
            periods = [k * base for base, multiples in zip(offers, own, strict=True) for k in multiples]
            distinct, place = np.unique(periods, return_inverse=True)
            burdens = Asset(row).burden(distinct, criterion)[place] * row["quantity"]
            found += np.minimum.reduceat(burdens, np.cumsum([0, *map(len, own[:-1])]))
        return found

    def candidates(asset, base):
        return sorted(admissible(asset, base, ()), key=lambda k: abs(k * base - asset.optimal_period_h))[:4]

    bases = range(24, int(min(asset.admissible_high_h for _, asset in pairs)) + 1, 24)
    offers = {base: [candidates(asset, base) for _, asset in pairs] for base in bases}
    least = totals({base: offer for base, offer in offers.items() if all(offer)}).min()
    chosen = scheduled(
        rows, base="optimal", **{"visit_cost" if criterion == "cost" else "visit_time": overhead}, **settings
    )
    base = chosen[0][1].period_h / chosen[0][1].multiple
    assert all(asset.admissible for _, asset in chosen)
    assert totals({base: [[asset.multiple] for _, asset in chosen]})[0] == pytest.approx(least, rel=1e-9)


def test_optimal_base_needs_the_overhead_in_the_criterions_measure():
    assert "--visit-time" in errors([PUMP], base="optimal", visit_cost=100)[0].message


def test_no_admissible_base_is_an_error_with_a_cure():
    assert "wider intervals" in errors([PUMP, ALARM], base="fewest-visits", mu=0.99999, multiples="1,2")[0].message


def test_absurdly_long_limit_ends_the_search_at_200_years():
    result = plan([every(1e15)], base="fewest-visits", step="month", workdays="mon-fri")
    assert result.systems.base_period_h[0] == 200 * 8760


def test_only_the_listed_multiples_are_used():
    rows = [every(f"{weeks} weeks") for weeks in (1, 3, 5, 11, 12, 60)]
    assert plan(rows, multiples="1,2,4,12").assets.multiple.tolist() == [1, 2, 4, 4, 12, 12]
