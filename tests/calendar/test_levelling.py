from itertools import product

import numpy as np
import pytest

from tests.support import document, every, plan, warnings


def fleet(seed, size, multiples):
    rng = np.random.default_rng(seed)
    return [(int(rng.choice(multiples)), int(rng.integers(1, 20))) for _ in range(size)]


def levelled(tasks, folder, **settings):
    rows = [every(f"{multiple} weeks", labour_hours=labour) for multiple, labour in tasks]
    return document(plan(rows, base="1 week", level=True, **settings), folder)


def peak(tasks, firsts, visits):
    load = np.zeros(visits)
    for (multiple, labour), first in zip(tasks, firsts, strict=True):
        load[first::multiple] += labour
    return load.max()


@pytest.mark.parametrize("seed", range(12))
def test_small_fleet_gets_the_least_peak_of_all_first_visits(seed, tmp_path):
    tasks = fleet(seed, 7, [1, 2, 3, 4, 6])
    found = levelled(tasks, tmp_path, horizon="25 weeks")
    least = min(peak(tasks, firsts, 25) for firsts in product(*(range(1, k + 1) for k, _ in tasks)))
    assert max(visit["labour_hours"] for visit in found["systems"][0]["visits"]) == least
    before = peak(tasks, [multiple for multiple, _ in tasks], 25)
    assert found["audit"]["systems"][0]["levelling"] == {
        "peak_before_h": before,
        "peak_h": least,
        "lower_bound_h": least,
    }


@pytest.mark.parametrize("size", [40, 1500])
def test_large_fleet_is_never_worse_than_the_greedy_and_never_late(size, tmp_path):
    tasks = fleet(size, size, [1, 2, 3, 5, 8, 13, 26, 70])
    load = np.zeros(53)
    for multiple, labour in sorted(tasks, key=lambda task: (task[0], -task[1])):
        first = min(range(1, multiple + 1), key=lambda first: load[first::multiple].max(initial=0))
        load[first::multiple] += labour
    found = levelled(tasks, tmp_path)
    firsts, report = [asset["first_visit"] for asset in found["assets"]], found["audit"]["systems"][0]["levelling"]
    assert report["lower_bound_h"] <= report["peak_h"] == peak(tasks, firsts, 53) <= load.max()
    assert all(1 <= first <= multiple for first, (multiple, _) in zip(firsts, tasks, strict=True))
    assert levelled(tasks, tmp_path) == found


def test_solver_prints_nothing(tmp_path, capfd):
    """With this fleet HiGHS takes the path on which it writes to standard output."""
    tasks = zip([4, 5, 8, 8, 8, 2, 5, 5, 2, 2], [1.8, 3.3, 2.7, 3.6, 7.9, 4.2, 4.2, 1.9, 3.3, 3.0], strict=True)
    levelled(tasks, tmp_path)
    assert capfd.readouterr().out == ""


def test_visits_over_capacity_and_longer_than_the_base_are_flagged():
    result = plan([every("1 day", labour_hours=5), every("3 days", labour_hours=22)], capacity=20, horizon="4d")
    flags = [(visit["over_capacity"], visit["overruns"]) for visit in result.systems.visits[0]]
    assert flags == [(False, False)] * 3 + [(True, True)]
    assert sum("27 labour hours, on 4 Jan 2027" in message for message in warnings(result)) == 2
