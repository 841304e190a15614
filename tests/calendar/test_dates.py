from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from tests.support import ALARM, PUMP, errors, every, plan, service_dates, warnings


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


def test_visits_on_days_off_merge_with_the_one_before():
    visits = plan([every("4d")], base="1d", workdays="mon-fri", multiples=[1], start="2027-01-07", horizon="5d")
    found = [(visit["date"][-2:], visit["services"], visit["merged_into"]) for visit in visits.systems.visits[0]]
    assert found == [("07", 0, None), ("08", 1, None), ("08", 0, 1), ("08", 0, 1), ("11", 1, None)]


def test_holidays_come_from_a_country_code_or_a_file(tmp_path):
    (file := tmp_path / "days.txt").write_text("Days off\n2027-03-26 Good Friday\n")
    for holidays in ("DE", file, [date(2027, 3, 26)]):
        assert dates([every("90d")], base="12 weeks", holidays=holidays)[0][0] == "2027-03-25"
    assert "country code" in errors([every("90d")], holidays="XX")[0].message


def test_daily_check_is_done_on_every_working_day_and_drags_no_other_period_down():
    result = plan([every("1d", id="filter"), every("28d", id="belt")], workdays="mon-fri", start="2027-01-04")
    assert result.assets.dates[0] == pd.bdate_range("2027-01-05", "2028-01-03").strftime("%F").tolist()
    assert result.assets.dates[1] == pd.date_range("2027-02-01", "2028-01-03", freq="28D").strftime("%F").tolist()
    assert ["'filter'" in words and "every working day" in words for words in warnings(result)] == [True]
    assert result.assets.past_limit.tolist() == [True, False]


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


def test_min_period_that_stretches_the_base_breaks_no_other_limit():
    rows = [ALARM | {"mtbf": 1000, "min_period": "6 days"}, every("12 months"), every("60 days")]
    assets = plan(rows, workdays="mon-fri", horizon="3y").assets
    assert (assets.shortest_gap_h[0] >= 144, assets.past_limit.any(), len(assets.dates[1])) == (True, False, 3)


def test_catch_up_is_not_followed_at_once_by_the_next_service():
    rows = [every("30d", last_service="2026-11-01"), every("30d", last_service="2026-12-04", service_time=50)]
    assets = plan(rows).assets
    assert (assets.next_service[0], assets.shortest_gap_h.min() >= 15 * 24) == ("2027-01-01", True)


def test_first_service_is_not_dragged_along_by_a_calendar_that_runs_ahead():
    rows = [every("3d"), every("12 months", last_service="2026-11-15")]
    assert "2027-11-11" <= plan(rows, workdays="mon-fri").assets.next_service[1] <= "2027-11-15"


@pytest.mark.parametrize("seed", range(8))
def test_origin_wastes_no_more_than_any_other(seed):
    rng, start = np.random.default_rng(seed), date(2027, 1, 1)
    limits, stops = np.array([28, *rng.choice([56, 84, 168], 5)]), rng.integers(1, 30, 6)
    due = np.array([rng.integers(1, 28), *rng.integers(29, limits[1:])])
    rows = [
        every(f"{limit}d", service_time=stop, last_service=start + timedelta(int(days - limit)))
        for limit, stop, days in zip(limits, stops, due, strict=True)
    ]

    def waste(first_visit):
        """One that is due before the first visit is served at the start, and again on the grid."""
        early = np.where(due >= first_visit, (due - first_visit) % 28, due + 28 - first_visit)
        return (stops * early / limits).sum()

    admissible = [day for day in range(1, 29) if day <= due[0] or day >= 14]
    chosen = (date.fromisoformat(plan(rows, base="28d").systems.visits[0][1]["date"]) - start).days
    assert waste(chosen) == pytest.approx(min(map(waste, admissible)))


def test_undated_assets_are_new_due_or_spread():
    rows = [every("1 week", id="check"), *(every("4 weeks", id=name) for name in "abcd")]
    new, due, spread = (plan(rows, undated=way) for way in ("new", "due", "spread"))
    assert (set(new.assets.next_service[1:]), set(due.assets.next_service)) == ({"2027-01-29"}, {"2027-01-01"})
    assert (sorted(spread.assets.first_visit[1:]), new.problems) == ([1, 2, 3, 4], ())
    assert ["known for 5 tasks" in problem.message for problem in plan(rows).problems] == [True]


@pytest.mark.parametrize("start", ["2027-01-04", "2027-03-01", "2028-01-01"])
@pytest.mark.parametrize("period", ["1 year", "365 days", "12 months"])
def test_yearly_task_is_in_a_yearly_plan(period, start):
    assert [len(days) for days in dates([every(period)], start=start)] == [1]


def test_services_give_each_ones_due_date_last_date_and_crew():
    rows = [every("30d", last_service="2026-12-22", crew="Fitters"), every("100d", last_service="2026-12-22")]
    services = plan(rows, horizon="100d").services
    assert services[["date", "due", "latest", "crew"]].iloc[-2:].to_numpy().tolist() == [
        ["2027-03-22", "2027-03-22", "2027-03-22", "Fitters"],
        ["2027-03-22", "2027-04-01", "2027-04-01", ""],
    ]
    assert list(plan([PUMP | {"shape": 1}]).services) == list(services)
