"""Columns whose headers say nothing, and that are known by how their cells add up. All are made up."""

from datetime import date, timedelta

import pytest

from tests.reading.following import dates_by_job, days_by_job, last_by_job, said

PERIODS = [30, 91, 182, 365] * 6
LAST = [date(2027, 1, 3) - timedelta(days * (n % 5 + 3) // 8) for n, days in enumerate(PERIODS)]
ENTERED = [date(2020, 1, 1) + timedelta(n * 7 % 24 * 30) for n in range(len(PERIODS))]
DUE = [day + timedelta(days) for day, days in zip(LAST, PERIODS, strict=True)]
ASSETS = [f"P-{n}" for n in range(len(PERIODS))]


def table(**columns):
    return "\n".join("|".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)])


def lasts(document):
    return [date.fromisoformat(day) for day in last_by_job(document).values()]


@pytest.mark.parametrize("periods", [[f"{days} days" for days in PERIODS], PERIODS])
def test_two_dates_a_period_apart_are_the_last_and_the_next(planned, periods):
    document = planned(table(Asset=ASSETS, Listed=ENTERED, Again=DUE, Frequency=periods, Seen=LAST))
    assert (lasts(document), list(days_by_job(document).values())) == (LAST, PERIODS)
    assert "'Seen' and 'Again' are a period apart" in said(document)


def test_two_dates_whole_months_apart_are_proposed(planned):
    document = planned(table(Asset=ASSETS, Listed=ENTERED, Seen=LAST, Again=DUE), answers={})
    assert (lasts(document), list(days_by_job(document).values())) == (LAST, PERIODS)


@pytest.mark.parametrize(("dates", "field"), [(LAST, "last_service"), (DUE, "next_due")])
def test_lone_date_that_follows_the_periods_is_named_for_what_it_is(planned, dates, field):
    document = planned(
        table(Asset=ASSETS, Listed=ENTERED, Frequency=[f"{days} days" for days in PERIODS], Stamped=dates)
    )
    assert f"If it is, add --column Stamped={field};" in said(document)


def test_unrelated_dates_are_named_and_not_used(planned):
    document = planned(table(Asset=ASSETS, Listed=ENTERED, Frequency=[f"{days} days" for days in PERIODS]))
    assert set(last_by_job(document).values()) == {None}
    assert "there are dates under 'Listed'" in said(document)


def test_two_readings_a_period_apart_are_the_last_and_the_next(planned):
    steps, then = [10_000, 20_000] * 3, [51_000 + 7_001 * n for n in range(6)]
    due = [reading + step for reading, step in zip(then, steps, strict=True)]
    text = table(Veículo=ASSETS[:6], Hodômetro=[reading - 500 for reading in due], Roda=steps, Trocou=then, Trocar=due)
    document = planned(text.replace("Roda", "Roda (km)"), "--set", "usage_per_day=100", "--group", "asset")
    assert list(days_by_job(document).values()) == [100, 200] * 3
    assert {dates[0][:7] for dates in dates_by_job(document).values()} == {"2027-01"}


def test_two_hour_meter_readings_give_the_period(planned):
    document = planned("Unit|SMU|SMU at last|SMU target\nDT-1|1100|1000|1250", answers={"HOURS": "10"})
    assert days_by_job(document) == {("DT-1", None): 25}


def test_readings_in_a_column_of_dates_are_no_dates(planned):
    text = """Asset|Task|Interval|Hour meter|Last done
    Engine|Oil|500 running hours|18950|18500
    Winch|Test|1 year||2026-05-01"""
    document = planned(text, "--set", "duty=10 h/day", "--group", "asset")
    assert last_by_job(document) == {("Engine", "Oil"): None, ("Winch", "Test"): "2026-05-01"}
    assert dates_by_job(document)["Engine", "Oil"][0] == "2027-01-09"  # 50 hours are left


def test_dates_at_even_steps_beside_a_date_of_completion_are_the_planned_ones(planned):
    rows = [f"2026-{month:02}-10|Boiler|Flush|2026-{month:02}-11" for month in range(7, 13)]
    document = planned("\n".join(["Pencilled|Plant|Task|Actually done", *rows, "2027-01-10|Boiler|Flush|"]))
    assert dates_by_job(document)["Boiler", "Flush"][:2] == ["2027-01-10", "2027-02-10"]


def test_stock_levels_a_period_apart_are_no_readings(planned):
    low = [600 + 10 * n for n in range(6)]
    text = table(Asset=ASSETS[:6], Frequency=["500 hours"] * 6, Low=low, High=[level + 500 for level in low])
    assert "a period apart" not in said(planned(text))
