"""Seeded inventories under mixes of options, judged by ``checker``."""

from bisect import bisect
from datetime import date, datetime, timedelta

import holidays
import numpy as np
import pytest

import planner
from tests.calendar import checker
from tests.support import every, plan, random_fleet, write_csv

WEEKS = {"mon-sun": range(7), "mon-fri": range(5), "tue,thu,sat": (1, 3, 5)}


def random_case(seed):
    """A fleet with limits and last services, under a random mix of every scheduling option."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    start = date(2027, 1, 1) + timedelta(int(rng.integers(800)))
    rows = random_fleet(seed, 5) + [{"id": f"F{number}", "service_time": 1} for number in range(2)]
    for row in rows:
        if "model" not in row or rng.random() < 0.4:
            days = f"{rng.integers(2, 200)} days"
            row["max_period"] = pick(days, days, f"{rng.integers(1, 7)} months", f"{rng.integers(130, 2000)} h")
        row |= {"last_service": start - timedelta(int(rng.integers(70))) if rng.random() < 0.5 else None}
        if "max_period" not in row and rng.random() < 0.3:
            row["min_period"] = pick(f"{rng.integers(5, 60)} days", "1 months")
        row |= {"system": pick("North", "South"), "quantity": pick(1, 1, 3)}
    return rows, {
        "start": start,
        "horizon": pick("1y", "200d"),
        "step": pick("none", "hour", "day", "week", "month"),
        "rule": pick("nearest", "above", "best", "longest"),
        "base": pick("least-reliable", "least-reliable", "fewest-visits", "optimal", "2d", "31h", "13h"),
        "visit_time": "2h",
        "workdays": pick("mon-sun", "mon-fri", "tue,thu,sat"),
        "holidays": pick(None, None, "GB"),
        "multiples": pick((), (), (1, 2, 4, 12, 24)),
        "level": pick(False, True),
        "undated": pick(None, None, "due", "spread"),
        "max_loss": pick(None, None, "10%"),
    }


def plan_unless_impossible(rows, settings):
    """None where the settings are refused because a limit cannot be kept."""
    try:
        return plan(rows, **settings)
    except planner.InventoryError as error:
        if {problem.field for problem in error.problems if problem.severity == "error"} <= {"max_period", "base"}:
            return None
        raise


def working_days(settings):
    off = holidays.country_holidays(settings["holidays"]) if settings["holidays"] else ()
    return lambda day: day.weekday() in WEEKS[settings["workdays"]] and day not in off


def checked(result, rows, settings, folder):
    start = datetime.combine(settings["start"], datetime.min.time())
    end = checker.after(start, {"1y": "12 months", "200d": "200 days"}[settings["horizon"]])
    intervals = {
        a.id: (a.period_h / a.multiple, a.admissible_low_h, a.admissible_high_h) for a in result.assets.itertuples()
    }
    files = result.write(folder, "csv")[0], write_csv(folder / "inventory.csv", rows)
    return checker.faults(*files, start, end, working_days(settings), intervals, settings)


@pytest.mark.parametrize("block", range(10))
def test_no_rule_is_broken_without_being_named_and_the_order_of_rows_changes_no_date(block, tmp_path):
    planned = 0
    for rows, settings in map(random_case, range(25 * block, 25 * block + 25)):
        if (result := plan_unless_impossible(rows, settings)) is None:
            continue
        planned += 1
        found = checked(result, rows, settings, tmp_path)
        assert [fault for fault in found if not fault[2]] == [], settings
        assert {key[0] for key, _, _ in found} <= {
            rows[problem.row - 2]["id"] for problem in result.problems if problem.row
        }

        visits = [visit for system in result.systems.visits for visit in system]
        assert sum(visit["services"] for visit in visits) == len(result.services)
        assert sum(visit["labour_hours"] for visit in visits) == pytest.approx(result.services.labour_hours.sum())
        shuffled = plan([rows[place] for place in np.random.default_rng(block).permutation(len(rows))], **settings)
        assert dict(shuffled.assets[["id", "dates"]].to_numpy()) == dict(result.assets[["id", "dates"]].to_numpy())
    assert planned >= 15


def test_checker_finds_a_moved_date_and_a_lost_service(tmp_path):
    rows = [every("7 days", id="a", last_service="2026-12-31")]
    settings = {"start": date(2027, 1, 1), "horizon": "200d", "workdays": "mon-fri", "holidays": None}
    lines = (path := plan(rows, **settings).write(tmp_path, "csv")[0]).read_text("utf-8").splitlines()
    path.write_text("\n".join(lines[:-1]).replace("2027-01-14,All", "2027-01-16,All"), "utf-8")
    start, inventory = datetime(2027, 1, 1), write_csv(tmp_path / "in.csv", rows)
    found = checker.faults(path, inventory, start, start + timedelta(200), working_days(settings))
    assert [fault[1:] for fault in found] == [("day off", False), ("past limit", False), ("missing", False)]


@pytest.mark.parametrize("block", range(4))
def test_one_task_is_served_on_the_last_possible_working_day_each_time(block):
    rng = np.random.default_rng(block)
    for _ in range(60):
        start = datetime(2027, 1, 1) + timedelta(int(rng.integers(700)))
        limit = (
            f"{rng.integers(1, 5)} months" if rng.random() < 0.4 else f"{rng.choice([*range(1, 16), 28, 45, 90])} days"
        )
        last = start - timedelta(int(rng.integers(60)))
        settings = {"workdays": str(rng.choice(list(WEEKS))), "holidays": [None, "DE"][rng.integers(2)]}
        working = working_days(settings)
        days = [day for n in range(800) if working((day := start + timedelta(n)).date())]
        expected = [last]
        while expected[-1] < checker.after(start, "12 months"):
            left, latest = days[bisect(days, expected[-1]) :], checker.after(expected[-1], limit)
            expected.append(max(left[: bisect(left, latest)], default=left[0]))
        found = plan([every(limit, last_service=last)], start=start, **settings).assets.dates[0]
        assert found == [day.date().isoformat() for day in expected[1:-1]], (start, limit, last, settings)
