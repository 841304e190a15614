import math

import numpy as np
import pytest

from tests.oracle import Asset
from tests.support import ALARM, PUMP, errors, every, plan, random_fleet, warnings


def by_the_book(rule, asset, found, base):
    inside = [k for k in range(1, 4000) if found.admissible_low_h <= k * base <= found.admissible_high_h]
    optimum = found.optimal_period_h
    if not inside:
        around = {max(math.floor(optimum / base), 1), math.ceil(optimum / base)}
        return min(around, key=lambda k: asset.burden(k * base)), False
    above = next((k for k in inside if k * base >= optimum), inside[-1])
    near = [k for k in inside if abs(k - above) < 30]
    return {
        "nearest": min(inside, key=lambda k: (abs(k * base - optimum), -k)),
        "above": above,
        "best": near[asset.burden(np.array(near) * base).argmin()],
        "longest": above if math.isinf(found.admissible_high_h) else inside[-1],
    }[rule], True


@pytest.mark.parametrize("mu", [0.999, 0.99999])
@pytest.mark.parametrize("rule", ["nearest", "above", "best", "longest"])
def test_rule_picks_the_multiple_that_enumeration_does(rule, mu):
    rows = random_fleet(11, 25)
    assets = plan(rows, rule=rule, mu=mu, base="10d").assets
    assert (assets.status == "scheduled").sum() > 20
    for row, found in zip(rows, assets.itertuples(), strict=True):
        if found.status == "scheduled":
            assert (found.multiple, found.admissible) == by_the_book(rule, Asset(row), found, 240)


def test_nearest_takes_the_longer_multiple_on_a_tie():
    tied = plan([PUMP]).assets.optimal_period_h[0] / 2.5
    assert plan([PUMP], base=tied).assets.multiple[0] == 3


@pytest.mark.parametrize(
    ("step", "base"), [("none", 373.874), ("hour", 374), ("day", 384), ("week", 336), ("month", 730)]
)
def test_base_is_the_nearest_whole_step_to_the_shortest_optimum(step, base):
    assert Asset(ALARM).optimum_near(374) == pytest.approx(373.874, abs=0.5)
    system = plan([{"id": "pump"} | PUMP, {"id": "alarm"} | ALARM], step=step).systems.iloc[0]
    assert (system.base_period_h, system.base_asset) == (pytest.approx(base, abs=0.5), "alarm")


def test_step_gets_finer_until_the_base_lies_in_the_interval():
    assert plan([ALARM], step="month", mu=0.99999).systems.base_period_h[0] == 384
    assert plan([every("10 h")], step="week").systems.base_period_h[0] == 10


def test_identical_assets_all_take_the_base_and_the_first_names_it():
    result = plan([{"id": name} | ALARM for name in "abc"], rule="longest")
    assert (result.assets.multiple.tolist(), result.systems.base_asset[0]) == ([1, 1, 1], "a")


def test_each_system_has_its_own_base_and_the_product_of_its_availabilities():
    result = plan([ALARM | {"system": "x", "quantity": 3}, PUMP | {"system": "y"}, PUMP | {"system": "x"}])
    x, y = result.systems.itertuples()
    periods = result.assets.period_h
    assert (x.name, x.base_period_h, y.name, y.base_period_h) == ("x", 384, "y", periods[1])
    assert x.availability == pytest.approx(Asset(ALARM).availability(384) ** 3 * Asset(PUMP).availability(periods[2]))


def test_system_with_nothing_to_schedule_is_a_valid_result():
    system = plan([PUMP | {"shape": 1}]).systems.iloc[0]
    assert (math.isnan(system.base_period_h), system.visits) == (True, [])


def test_base_beyond_a_max_period_is_refused_by_name():
    (problem,) = errors([every("3 weeks", id="boiler"), every("1y", id="lift")], base="30d")
    assert ("boiler" in problem.message, problem.cell) == (True, "A2")


def test_inadmissible_asset_keeps_to_its_min_period():
    found = plan([PUMP | {"min_period": 2100}], base="2000h", mu=0.99999).assets.iloc[0]
    assert (found.multiple, found.admissible) == (2, False)


def test_admissible_period_with_a_quarter_more_downtime_gets_a_warning():
    result = plan([PUMP], base="250d")
    assert result.assets.admissible[0]
    assert any("times its least downtime" in message for message in warnings(result))


def test_too_many_visits_are_refused():
    assert "100,000" in errors([every("1 min")])[0].message
