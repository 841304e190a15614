import math

import numpy as np
import pytest

from tests.support import ALARM, PUMP, document, plan, random_fleet


def test_erlang_2_on_a_fixed_calendar_matches_its_renewal_function(tmp_path):
    """Repairs are short against the period, so a period holds M(T) = T/2θ − 1/4 + exp(−2T/θ)/4 of them."""
    row = {"model": "age", "law": "erlang", "mtbf": 10_000, "service_time": 1, "repair_time": 5}
    found = document(plan([row], step="none", simulate=True), tmp_path)
    asset, entry = found["assets"][0], found["audit"]["assets"][0]
    period, simulated = asset["period_h"], 1 - asset["availability_simulated"]
    renewals = period / 10_000 - 1 / 4 + math.exp(-2 * period / 5000) / 4
    exact = (1 + 5 * renewals) / (period + 1)
    assert simulated == pytest.approx(exact, rel=0.015)
    assert exact / (1 - asset["availability"]) == pytest.approx(1.05, abs=0.01)
    assert 0.003 < (entry["availability_simulated_high"] - entry["availability_simulated_low"]) / 2 / simulated <= 0.01


def test_intervals_cover_the_truth_about_95_times_in_100(tmp_path):
    """A hidden failure waits for the visit, so with an instant repair the formula is exact on a fixed calendar."""
    rows = [ALARM | {"mtbf": 3000 + number, "repair_time": 0, "model": "duty-cycle-strict"} for number in range(100)]
    found = document(plan(rows, simulate=True), tmp_path)
    covered = sum(
        entry["availability_simulated_low"]
        <= found["assets"][entry["index"]]["availability"]
        <= entry["availability_simulated_high"]
        for entry in found["audit"]["assets"]
    )
    assert 88 <= covered <= 99


@pytest.mark.parametrize("model", ["age", "time-reserve", "inspection", "duty-cycle-strict"])
def test_simulated_downtime_stays_near_the_formula_where_failures_are_rare(model):
    assets = plan(random_fleet(1, 5, model), simulate=True).assets.query("status == 'scheduled'")
    np.testing.assert_allclose(1 - assets.availability_simulated, 1 - assets.availability, rtol=0.15)


def test_seed_alone_decides_the_result():
    def simulated(rows, **settings):
        return plan(rows, **settings).assets.availability_simulated.tolist()

    first = simulated([PUMP, ALARM], simulate=True, seed=1)
    assert first == simulated([ALARM, PUMP], simulate=True, seed=1)[::-1] != simulated([PUMP, ALARM], simulate=True)
    assert all(map(math.isnan, simulated([PUMP, ALARM])))
