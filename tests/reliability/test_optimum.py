import math

import numpy as np
import pytest

from tests.oracle import Asset
from tests.support import ALARM, MODELS, PUMP, SHAPES, errors, plan, random_asset, random_fleet, solve, warnings

KINDS = [(model, law) for model in MODELS for law in (["exponential"] if "duty" in model else SHAPES)]
TIMES = ["mtbf", "task_interval", "repair_reserve", "switch_reserve"]
TIMES += [f"{work}_time" for work in ("service", "check", "repair", "retest", "alarm_check", "switch")]


def stretched(row, factor):
    """The same asset in a world whose clock runs slower by this factor."""
    return {
        key: value * factor if key in TIMES else value / factor if key.endswith("_rate") else value
        for key, value in row.items()
    }


@pytest.mark.parametrize("criterion", ["availability", "cost"])
@pytest.mark.parametrize(("model", "law"), KINDS)
def test_optimum_is_global_and_interval_ends_meet_the_threshold(model, law, criterion):
    rng = np.random.default_rng(KINDS.index((model, law)))
    rows, mu = [random_asset(rng, model, law) for _ in range(4)], 0.95 if criterion == "cost" else 0.9999
    for row, found in zip(rows, plan(rows, criterion=criterion, mu=mu).assets.itertuples(), strict=True):
        asset = Asset(row)
        least = found.cost_rate_best if criterion == "cost" else 1 / found.availability_best - 1
        assert asset.burden(row["mtbf"] * np.geomspace(1e-4, 60, 240), criterion).min() >= least * (1 - 1.1e-6)
        if found.status != "scheduled":
            continue
        assert found.optimal_period_h == pytest.approx(asset.optimum_near(found.optimal_period_h, criterion), rel=1e-6)
        assert found.availability == pytest.approx(asset.availability(found.period_h), rel=1e-10)
        assert found.cost_rate == pytest.approx(asset.burden(found.period_h, "cost"), rel=1e-8)
        ceiling = least / mu if criterion == "cost" else (1 + least) / mu - 1
        for end in (found.admissible_low_h, found.admissible_high_h):
            assert end in (0, math.inf) or asset.burden(end, criterion) == pytest.approx(ceiling, rel=1e-7)
        assert not found.admissible or asset.burden(found.period_h, criterion) <= ceiling * (1 + 1e-9)


@pytest.mark.parametrize(("model", "law"), KINDS)
def test_optimum_keeps_six_digits_for_scales_from_a_hundredth_to_a_billion_hours(model, law):
    row = random_asset(np.random.default_rng(5), model, law) | {"repair_time": 80}
    row |= {"shape": 0.4} if law in ("lognormal", "dm", "dn") else {}
    exact = Asset(row).optimum_near(solve(row).optimal_period_h)
    factors = np.geomspace(1e-2, 1e9, 12) / row["mtbf"]
    found = plan([stretched(row, factor) for factor in factors], step="none", horizon="1 s").assets
    np.testing.assert_allclose(found.optimal_period_h, exact * factors, rtol=1e-6)


@pytest.mark.parametrize("mtbf", np.geomspace(1, 1e9, 10))
def test_hidden_failures_with_any_mtbf_and_no_standby_failures(mtbf):
    row = ALARM | {"mtbf": mtbf, "duty": 0.5, "check_time": 0.05, "repair_time": 0.1}
    period = solve(row).optimal_period_h
    assert period == pytest.approx(Asset(row).optimum_near(period), rel=1e-6)


def test_imperfect_check_of_an_exponential_life_tends_to_its_closed_form():
    row = {"model": "inspection", "mtbf": 1e9, "check_time": 1, "repair_time": 1, "self_detection": 1}
    assert solve(row | {"missed_failure": 0.2}).optimal_period_h == pytest.approx(math.sqrt(0.8 / 0.2 * 1e9), rel=1e-3)
    assert solve(row).status == "run-to-failure"


def test_optimum_far_beyond_three_times_the_scale_is_found():
    row = {"model": "age", "law": "gamma", "shape": 2, "scale": 100, "service_time": 1, "repair_time": 2.6}
    period = solve(row).optimal_period_h
    assert period > 300
    assert period == pytest.approx(Asset(row).optimum_near(period), rel=1e-6)


@pytest.mark.parametrize("shape", [0.3, 0.99, 1.0])
def test_asset_without_wear_runs_to_failure_and_spoils_no_total(shape):
    result = plan([PUMP, PUMP | {"shape": shape}])
    good, worn = result.assets.itertuples()
    assert (good.status, worn.status) == ("scheduled", "run-to-failure")
    assert math.isnan(worn.optimal_period_h)
    assert worn.availability == pytest.approx(6000 / 6036)
    assert result.systems.availability[0] == pytest.approx(good.availability * 6000 / 6036)


def test_local_optimum_that_loses_to_never_servicing_is_not_scheduled():
    row = {"model": "age", "law": "lognormal", "shape": 0.9, "mtbf": 5000, "service_time": 1, "repair_time": 7.5}
    burdens = Asset(row).burden(np.geomspace(300, 1e6, 200))
    assert ((burdens[1:-1] < burdens[:-2]) & (burdens[1:-1] < burdens[2:]) & (burdens[1:-1] > burdens[-1])).any()
    assert solve(row).status == "run-to-failure"


@pytest.mark.parametrize(("limit", "period"), [({"max_period": 500}, 500), ({"min_period": 4000}, 4000)])
def test_limit_that_binds_is_the_optimum_and_an_end_of_the_interval(limit, period):
    found = solve(PUMP | limit)
    assert found.optimal_period_h == period
    assert period in (found.admissible_low_h, found.admissible_high_h)


def test_free_service_is_continuous_and_asks_for_a_min_period():
    free = PUMP | {"service_time": 0}
    result = plan([free, free | {"max_period": 700}, free | {"min_period": 350}])
    assert result.assets.status.tolist() == ["continuous", "scheduled", "scheduled"]
    assert result.assets.optimal_period_h[1:].tolist() == [700, 350]
    assert sum("min_period" in message for message in warnings(result)) == 2


def test_mu_of_one_admits_the_optimum_alone():
    first, second = plan([ALARM, PUMP], mu=1).assets.itertuples()
    assert first.admissible_low_h == first.optimal_period_h == first.admissible_high_h == first.period_h
    assert (first.admissible, second.admissible) == (True, False)


def test_row_order_changes_no_period():
    rows = random_fleet(3, 60)
    shuffled = [rows[place] for place in np.random.default_rng(0).permutation(60)]
    one, other = (plan(fleet).assets.set_index("id").sort_index() for fleet in (rows, shuffled))
    np.testing.assert_allclose(one.optimal_period_h, other.optimal_period_h, rtol=1e-9)
    np.testing.assert_array_equal(one.period_h, other.period_h)


def test_wild_figures_never_spoil_a_sound_row():
    rng = np.random.default_rng(8)
    wild = [random_asset(rng) for _ in range(400)]
    for row in wild:
        row |= {key: row[key] * 10 ** rng.uniform(-6, 6) for key in TIMES if key in row}
    found = plan([PUMP, *wild], base="1d", skip_invalid=True).assets
    assert len(found) == 401
    assert found.availability_best.between(0, 1).all()
    assert found.optimal_period_h[0] == pytest.approx(Asset(PUMP).optimum_near(found.optimal_period_h[0]), rel=1e-6)


def test_unconverged_root_is_an_error_of_its_row(monkeypatch):
    from scipy.optimize import elementwise

    find_root = elementwise.find_root
    monkeypatch.setattr(elementwise, "find_root", lambda *args, **options: find_root(*args, **options, maxiter=1))
    (problem,) = errors([{"id": "fixed", "max_period": 100}, {"id": "pump"} | PUMP])
    assert (problem.cell, "No optimum" in problem.message) == ("A3", True)
