"""Small files that no list of known headers explains. Every command that is proposed for them is followed."""

import numpy as np
import pytest
from scipy import special, stats

from tests.reading.following import START, dates_by_job, days_by_job, proposed, result_of, said
from tests.support import CASES, errors, run

FILES = CASES / "reading"


def test_bare_numbers_under_a_spanish_header_are_a_period_with_one_question_about_its_unit():
    (question,) = errors(FILES / "spanish_period.csv")
    assert ("has no unit" in question.message, "mtbf" in str(question.cures)) == (True, False)
    plan = result_of("plan", FILES / "spanish_period.csv", answers={"UNIT": "days"})
    assert list(days_by_job(plan).values()) == [90, 30, 180]


def test_spanish_log_is_a_log():
    (fit,) = result_of("fit", FILES / "spanish_log.csv", "--law", "weibull")["fits"]
    days = stats.CensoredData(uncensored=[23, 12, 35, 10, 55], right=[46, 34])
    shape, _, scale = stats.weibull_min.fit(days, floc=0)
    assert [fit["shape"], fit["mean_life"]] == pytest.approx([shape, 24 * scale * special.gamma(1 + 1 / shape)], 1e-3)
    assert (round(fit["shape"], 2), round(fit["mean_life"])) == (1.70, 872)


def test_hours_beside_an_hour_meter_are_running_hours():
    plan = result_of("plan", FILES / "hour_meter.csv", "--group", "asset")
    # Hours left, and the hours run in so many days since the last service.
    for asset, (left, ran, days) in zip(plan["assets"], [(190, 60, 46), (410, 90, 61), (242, 8, 76)], strict=True):
        wait = (np.datetime64(asset["next_service"][:10]) - np.datetime64(START)).astype(int)
        assert wait == pytest.approx(left / (ran / days), abs=2)


def test_log_of_three_tagged_pumps_is_not_one_machine():
    (fit,) = result_of("fit", FILES / "tag_log.csv", "--law", "exponential")["fits"]
    assert fit["mean_life"] == pytest.approx(24 * (301 + 300 + 301 + 21 + 12) / 3)


@pytest.mark.parametrize("options", [[], ["--column", "Preventive=event"]])
def test_yes_under_preventive_is_a_service(options):
    (fit,) = result_of("fit", FILES / "preventive_flag.csv", "--law", "exponential", *options)["fits"]
    assert (fit["failures"], fit["censored"]) == (1, 4)


@pytest.mark.parametrize("options", [[], ["--workdays", "mon-fri"], ["--group", "asset"]])
def test_ticks_under_months_give_services_in_those_months(options):
    dates = dates_by_job(result_of("plan", FILES / "month_grid.csv", *options))
    assert [[int(day[5:7]) for day in days] for days in dates.values()] == [[1, 4, 7, 10], [3, 9], [5]]


def test_last_and_due_date_give_the_period_and_no_due_date_is_passed():
    plan = result_of("plan", FILES / "two_dates.csv")
    assert [asset["period_h"] / 730 for asset in plan["assets"]] == [12, 6, 3]
    firsts = [days[0] for days in dates_by_job(plan).values()]
    assert all(first <= due for first, due in zip(firsts, ["2027-03-02", "2027-03-14", "2027-02-28"], strict=True))
    assert "Periods were taken from the time between each last date and due date" in said(plan)


def test_shorthand_is_read_and_each_unclear_cell_is_one_question():
    assert sorted(error.cell for error in errors(FILES / "shorthand.csv")) == ["C5", "C6", "C7"]
    answers = {"Biweekly=PERIOD": "Biweekly=2 weeks", "15=PERIOD": "15=3 months", "HOURS": "8"}
    plan = result_of("plan", FILES / "shorthand.csv", answers=answers)
    assert list(days_by_job(plan).values()) == [91, 7, 365, 14, 400 // 8, 91, 30]


def test_period_in_place_of_a_tick_outranks_its_header():
    assert list(days_by_job(result_of("plan", FILES / "codes_under_ticks.csv")).values()) == [7, 30, 30, 30, 182, 365]


def test_jobs_are_named_by_site_and_procedure():
    assert list(days_by_job(result_of("plan", FILES / "no_names.csv"))) == [
        ("North shed", "Test smoke alarms"),
        ("South shed", "Clear gutters"),
        ("Yard", "Grease gate"),
    ]


def test_components_of_the_log_are_the_tasks_and_only_durations_are_asked_for():
    history = FILES / "machines_log.csv"
    assert {error.field for error in errors(FILES / "machines.csv", history=history)} == {"check_time", "repair_time"}
    answers = {"check_time=HOURS": "check_time=1", "repair_time=HOURS": "repair_time=40"}
    plan = result_of("plan", FILES / "machines.csv", "--history", history, answers=answers)
    assert list(days_by_job(plan)) == [("1", "belt"), ("2", "belt"), ("3", "belt")]


def test_dated_schedule_is_a_schedule():
    plan = result_of("plan", FILES / "dated_schedule.csv")
    dates = dates_by_job(plan)
    assert (dates["Mill", "Check liners"][:2], dates["Crusher", "Sample oil"]) == (["2027-01-04", "2027-02-04"], [])
    assert "This is a dated schedule, with no failures to fit" in run("fit", FILES / "dated_schedule.csv").stderr


def test_register_and_both_logs_of_a_workbook_are_joined():
    (fit,) = result_of("fit", FILES / "three_sheets.xlsx", "--law", "exponential")["fits"]
    # A is watched from 5 January and B from 2 February, both until 9 September.
    assert (fit["type"], fit["failures"], fit["mean_life"]) == ("Pump", 3, pytest.approx(24 * (247 + 219) / 3))
    plan = result_of("plan", FILES / "three_sheets.xlsx")
    assert {asset["id"]: asset["last_service"] for asset in plan["assets"]}["B"] == "2026-08-01"


@pytest.mark.parametrize("name", ["spanish_period.csv", "shorthand.csv", "machines.csv"])
def test_no_proposed_command_runs_before_its_blanks_are_filled_in(name, tmp_path):
    words = proposed(run("plan", FILES / name, "-o", tmp_path))
    assert (run(*words).exit_code, "mtbf" in str(words), "in_service" in str(words)) == (2, False, False)


@pytest.mark.parametrize("name", ["spanish_period.csv", "shorthand.csv"])
def test_check_proposes_the_same_command_as_plan(name):
    assert proposed(run("check", FILES / name)) == proposed(run("plan", FILES / name))
