import math
import random

import pytest

from tests.support import ALARM, PUMP, document, plan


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


def test_time_reserve_counts_only_the_late_part_of_each_repair_and_service():
    row = {"model": "time-reserve", "law": "erlang", "mtbf": 10_000, "service_time": 4, "repair_time": 12}
    row |= {"task_interval": 2, "switch_time": 1, "repair_reserve": 2, "switch_reserve": 2}
    asset = plan([row], simulate=True).assets.iloc[0]
    renewals = asset.period_h / 10_000 - 1 / 4 + math.exp(-2 * asset.period_h / 5000) / 4
    exact = (2 * (1 / 3) + renewals * 12**2 / 14 * (12 / 14)) / (asset.period_h + 6)
    assert 1 - asset.availability_simulated == pytest.approx(exact, rel=0.015)


def test_inspection_matches_one_asset_followed_from_event_to_event():
    row = {"model": "inspection", "shape": 2, "scale": 400, "check_time": 2, "service_time": 3, "repair_time": 9}
    row |= {"self_detection": 0.5, "false_alarm_rate": 0.002, "alarm_check_time": 1, "false_reject": 0.1}
    row |= {"missed_failure": 0.2, "min_period": 240, "max_period": 240}
    chance, now, visit, up = random.Random(0), 0.0, 240.0, 0.0
    for _ in range(400_000):
        life, alarm = chance.weibullvariate(400, 2), chance.expovariate(0.002)
        running = min(life, alarm, max(visit - now, 0))
        up, now, work, repair = up + running, now + running, 1, chance.random() < 0.1
        if running == life:
            repair, waits = True, int(chance.random() > 0.5)
            while chance.random() < 0.2:
                waits += 1
            if waits:
                now, work, visit = visit + 245 * (waits - 1), 2, visit + 245 * waits
        elif running != alarm:
            work, visit = 5, visit + 245
        now += work + 9 * repair
    assert 1 - plan([row], simulate=True).assets.availability_simulated[0] == pytest.approx(1 - up / now, rel=0.02)


def test_seed_alone_decides_the_result():
    def simulated(rows, **settings):
        return plan(rows, **settings).assets.availability_simulated.tolist()

    first = simulated([PUMP, ALARM], simulate=True, seed=1)
    assert first == simulated([ALARM, PUMP], simulate=True, seed=1)[::-1] != simulated([PUMP, ALARM], simulate=True)
    assert all(map(math.isnan, simulated([PUMP, ALARM])))
