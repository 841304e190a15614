"""Seeded mixtures of every kind of row, table and option end in a plan that can be written and continued, or in an
InventoryError.
"""

import random
from datetime import date, timedelta

import pandas as pd
import pytest

import planner
from planner.settings import FORMATS
from tests.support import write_book


def mixture(seed):
    chance = random.Random(seed)

    def day(low=-500, high=0):
        return str(date(2027, 1, 1) + timedelta(chance.randint(low, high)))

    def some(share, **cells):
        return {name: chance.choice(values) for name, values in cells.items() if chance.random() < share}

    def task():
        periods = [
            "Daily",
            "Weekly",
            "Monthly",
            "1 year",
            "45d",
            "10000 km or 6 months",
            "250 engine hours",
            "4 per year",
        ]
        return chance.choice(
            [
                {"current_period": chance.choice(periods)}
                | some(0.2, season=["Apr-Sep", "Nov-Feb", "Dec"], tolerance=["0%", "30%"]),
                {"max_period": chance.choice(periods)} | some(0.2, season=["Apr-Sep", "Nov-Feb"], min_period=["5d"]),
                {"mtbf": chance.choice([9000, "80000 km"]), "repair_time": 20, "service_time": 2}
                | some(
                    0.3,
                    shape=[0.8, 3],
                    needed=["1oo2", "N+1"],
                    common_cause=[0.1],
                    target=[0.05, 1e-4],
                    max_period=periods,
                    current_period=["1y"],
                    model=["minimal-repair", "age"],
                    hidden_failures=["yes", "no"],
                ),
                some(0.7, operating_time=[5000], failures=[0, 3], repair_time=[8], check_time=[1]),
            ]
        ) | some(0.4, service_time=[0, 3, 20], service_cost=[100], crew=["Fitters"])

    assets = [
        {"id": f"A{chance.randrange(5)}", "type": chance.choice("xyz"), "usage_per_day": chance.choice([80, 300])}
        | some(
            0.3,
            system=["N", "S"],
            last_service=[day()],
            next_due=[day(-30, 700)],
            in_service=[day(-3000, 40)],
            duty=[0.4],
        )
        | (some(1, meter=[52_000], last_service_meter=[40_000, 51_000]) if chance.random() < 0.3 else {})
        for _ in range(chance.randint(1, 7))
    ]
    sheets = {"Assets": [asset | {"task": chance.choice("ab")} | task() for asset in assets]}
    if chance.random() < 0.4:
        sheets = {"Assets": assets, "Tasks": [{"type": kind, "task": name} | task() for kind in "xy" for name in "ab"]}
    if chance.random() < 0.5:
        columns = some(
            0.6, task=["ab"], duration=[(2, 30, -1, None)], cost=[(5, 900, "x")], meter=[range(0, 60_000, 7)]
        )
        events = ["failure", "failure", "service", "running"]
        sheets["Log"] = [
            {"id": f"A{chance.randrange(6)}", "date": day(-2000, 9), "event": chance.choice(events)}
            | {name: chance.choice(cells) for name, cells in columns.items()}
            for _ in range(chance.choice([1, 4, 60]))
        ]
        sheets = {"Log": sheets["Log"]} if chance.random() < 0.2 else sheets
    settings = some(
        0.2, group=["asset"], workdays=["mon-fri"], holidays=["DE"], crew_hours=[30], level=[True], repair=["minimal"],
        undated=["due", "new", "spread"], rule=["best", "longest"], step=["week", "month"],
        base=["fewest-visits", "1d"], horizon=["20d", "2y"], max_loss=["10%"], criterion=["cost"], until=["2026-12-01"],
    )  # fmt: skip
    return sheets, settings | {"skip_invalid": True, "start": "2027-01-01"}


def outcome(seed, folder):
    sheets, settings = mixture(seed)
    try:
        result = planner.plan(path := write_book(folder / "in.xlsx", **sheets), **settings)
    except planner.InventoryError:
        return None
    previous = result.write(folder, FORMATS)[1]
    again = planner.plan(path, previous=previous, start="2027-01-15", assume_done=bool(seed % 2))
    again.write(folder, "json,html")
    return pd.concat([result.services, again.services])


@pytest.mark.parametrize("block", range(3))
def test_no_date_is_past_its_latest_without_a_mark(block, tmp_path):
    found = [
        services for seed in range(12 * block, 12 * block + 12) if (services := outcome(seed, tmp_path)) is not None
    ]
    assert len(found) >= 6
    for services in found:
        late = pd.to_datetime(services.date, format="ISO8601") > pd.to_datetime(services.latest, format="ISO8601")
        assert services[late & (services.gap == "")].empty
