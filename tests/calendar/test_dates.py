from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import planner
from tests.support import errors, every, plan, random_fleet, service_dates, warnings


def dates(rows, **settings):
    return list(service_dates(plan(rows, **settings)).values())


def test_asset_served_40_days_ago_on_a_30_day_period_is_overdue():
    result = plan([every("30d", last_service="2026-11-22")], horizon="70d")
    assert list(service_dates(result).values()) == [["2027-01-01", "2027-01-31", "2027-03-02"]]
    assert "overdue" in warnings(result)[0]


def test_asset_served_10_days_ago_is_next_served_in_20():
    result = plan([every("30d", last_service="2026-12-22")])
    assert (result.assets.next_service[0], warnings(result)) == ("2027-01-21", [])


def test_planning_again_a_week_later_keeps_the_dates():
    rows = [every("30d", last_service="2026-12-22"), every("100d", last_service="2026-11-30")]
    now, later = (
        dates(rows, start=start, horizon="300d", workdays="mon-fri") for start in ("2027-01-01", "2027-01-08")
    )
    assert [days[: len(early)] for days, early in zip(later, now, strict=True)] == now


def test_visit_moves_to_the_working_day_before_and_later_ones_do_not_drift():
    expected = ["2027-01-08", "2027-01-19", "2027-01-28", "2027-02-05", "2027-02-15"]
    assert dates([every("12d")], base="9d", workdays="mon-fri", horizon="50d") == [expected]


def test_visits_before_the_first_working_day_merge_on_it():
    visits = plan([every("4d")], base="1d", workdays="mon-fri", multiples=[1], start="2027-01-02", horizon="4d")
    found = [(visit["date"], visit["services"]) for visit in visits.systems.visits[0]]
    assert found == [("2027-01-04", 1), ("2027-01-04", 0), ("2027-01-04", 0), ("2027-01-05", 1)]


def test_holidays_come_from_a_country_code_or_a_file(tmp_path):
    (file := tmp_path / "days.txt").write_text("Days off\n2027-03-26 Good Friday\n")
    for holidays in ("DE", file, [date(2027, 3, 26)]):
        assert dates([every("90d")], base="12 weeks", holidays=holidays)[0][0] == "2027-03-25"
    assert "country code" in errors([every("90d")], holidays="XX")[0].message


def test_limit_that_no_working_week_can_keep_is_refused_by_name():
    (problem,) = errors([every("2d", id="filter"), every("30d", id="belt")], workdays="mon-fri")
    assert "'filter'" in problem.message


def test_calendar_months_keep_the_day_of_the_month():
    expected = ["2027-02-28", "2027-03-31", "2027-04-30"]
    assert dates([every("1 month")], step="month", start="2027-01-31", horizon="100d") == [expected]


def test_base_under_a_day_shows_times_of_day():
    assert dates([every("8h")], horizon="1d") == [["2027-01-01T08:00:00", "2027-01-01T16:00:00"]]


@pytest.mark.parametrize("year", [2027, 2028])
def test_one_year_from_1_january_ends_on_31_december(year):
    assert dates([every("1d")], start=f"{year}-01-01")[0][-1] == f"{year}-12-31"


def test_next_service_is_given_beyond_the_horizon():
    assert plan([every("10d"), every("500d")]).assets.next_service[1] == str(date(2027, 1, 1) + timedelta(500))


def random_case(seed):
    """A fleet with limits and last services, under a random mix of every scheduling option."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    start = date(2027, 1, 1) + timedelta(int(rng.integers(800)))
    rows = random_fleet(seed, 5) + [{"id": f"F{number}", "service_time": 1} for number in range(2)]
    for row in rows:
        if "model" not in row or rng.random() < 0.4:
            days = f"{rng.integers(6, 200)} days"
            row["max_period"] = pick(days, days, f"{rng.integers(1, 7)} months", f"{rng.integers(130, 2000)} h")
        row |= {"last_service": start - timedelta(int(rng.integers(70))) if rng.random() < 0.5 else None}
        row["system"] = pick("North", "South")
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
    }


def plan_unless_impossible(rows, settings):
    """None where the settings are refused because a limit cannot be kept."""
    try:
        return plan(rows, **settings)
    except planner.InventoryError as error:
        if {problem.field for problem in error.problems if problem.severity == "error"} <= {"max_period", "base"}:
            return None
        raise


def latest_after(moment, limit, calendar_months):
    number, unit = limit.split()
    if unit == "months" and calendar_months:
        # From the last day of a short month, a monthly series returns to the last day of the next.
        later = pd.Timestamp(moment) + pd.DateOffset(months=int(number))
        return later + pd.offsets.MonthEnd(0) if pd.Timestamp(moment).is_month_end else later
    return moment + timedelta(hours=int(number) * {"h": 1, "days": 24, "months": 730}[unit])


@pytest.mark.parametrize("block", range(10))
def test_max_period_holds_and_no_service_is_lost_or_doubled_under_any_options(block):
    planned = 0
    for rows, settings in map(random_case, range(25 * block, 25 * block + 25)):
        if (result := plan_unless_impossible(rows, settings)) is None:
            continue
        planned += 1
        served, start = service_dates(result), datetime.combine(settings["start"], datetime.min.time())
        visits = [visit for system in result.systems.visits for visit in system]
        assert sum(visit["services"] for visit in visits) == sum(map(len, served.values()))
        days = {"mon-sun": range(7), "mon-fri": range(5), "tue,thu,sat": (1, 3, 5)}[settings["workdays"]]
        assert all(datetime.fromisoformat(visit["date"]).weekday() in days for visit in visits)
        late = {problem.row - 2 for problem in result.problems if problem.kind == "overdue"}
        for position, row in enumerate(rows):
            if "max_period" not in row:
                continue
            moments = [datetime.fromisoformat(day) for day in served[row["id"]]]
            if position not in late:
                moments.insert(0, datetime.combine(row["last_service"] or start, start.time()))
            for earlier, later in pairwise([*moments, start + timedelta(199)]):
                assert later <= latest_after(earlier, row["max_period"], settings["step"] == "month"), (row, settings)
    assert planned >= 15


def test_subdivision_may_have_a_long_name():
    assert (
        dates([every("9d")], base="7d", holidays="de-augsburg", start="2028-08-01")[0][0] == "2028-08-07"
    )  # Friedensfest


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("code", "start", "words"),
    [
        ("UA", "2024-01-01", ["no public holidays in 2024."]),
        ("IN", "2030-01-01", []),
        ("IN", "2090-01-01", ["only some"]),
    ],
)
def test_gaps_in_a_countrys_list_are_said_where_they_touch_the_plan(code, start, words):
    found = warnings(plan([every("90d")], holidays=code, start=start))
    assert [part in message for part, message in zip(words, found, strict=True)] == [True] * len(words)
