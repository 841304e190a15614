"""Where no rule moves a visit, a calendar is dated in one step. That must give what going visit by visit gives."""

import numpy as np
import pytest

from planner.calendar.solver.visits import VisitDater
from tests.support import plan


def mixed_systems(seed):
    """Sixty small systems, in which some assets have limits or a last service."""
    rng, rows = np.random.default_rng(seed), []
    for number in range(180):
        row = {"id": f"A{number}", "system": f"S{number % 60}", "hidden_failures": "yes", "check_time": 1}
        row |= {"mtbf": round(10 ** rng.uniform(3.5, 6.5)), "repair_time": 10}
        if rng.random() < 0.2:
            row["max_period"] = f"{rng.integers(20, 200)} days"
        elif rng.random() < 0.2:
            row["min_period"] = f"{rng.integers(2, 20)} days"
        if rng.random() < 0.3:
            row["last_service"] = str(np.datetime64("2027-01-01") - rng.integers(0, 30))
        rows.append(row)
    return rows


@pytest.mark.parametrize(
    "settings",
    [{}, {"workdays": "mon-fri"}, {"workdays": "mon-fri", "step": "week", "margin": "3d"}, {"mu": 0.9995}],
    ids=str,
)
def test_the_short_cut_gives_the_same_visits(monkeypatch, settings):
    pairs, visit_by_visit = [], VisitDater._visit_by_visit

    def both_ways(dater):
        pairs.append((dater._on_the_grid(), visit_by_visit(dater)))
        return pairs[-1][1]

    monkeypatch.setattr(VisitDater, "date_visits", both_ways)
    plan(mixed_systems(0), **settings)
    taken = [(quick, slow) for quick, slow in pairs if quick]
    assert 0 < len(taken) < len(pairs)
    for quick, slow in taken:
        assert (quick.dates, sorted(quick.services), quick.beyond) == (slow.dates, sorted(slow.services), slow.beyond)
