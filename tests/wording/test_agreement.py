"""The figures that a planner reads side by side do not contradict each other."""

import re
from datetime import date, timedelta
from pathlib import Path

import pytest

import planner
from tests.support import CASES, PUMP, SAMPLES, plan, run, write_csv

START = "2027-01-04"
FILES = [*SAMPLES.glob("*.csv"), SAMPLES / "plant_with_log.xlsx", CASES / "instructions/shutdown.xlsx"]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def first_service(row, **settings):
    """Return the date, the due date and the latest date of a task's first service."""
    services = plan([row], start=START, **settings).services
    return tuple(str(day)[:10] for day in services[["date", "due", "latest"]].iloc[0])


def test_an_overdue_service_cannot_wait_beyond_its_planned_day():
    row = PUMP | {"last_service": "2026-08-15"}
    interval_ends = date(2026, 8, 15) + timedelta(hours=plan([row], mu=0.998).assets.admissible_high_h[0])
    planned, due, latest = first_service(row, mu=0.998)
    assert due < START < str(interval_ends)
    assert (planned, latest) == (START, START)


def test_a_limit_that_has_run_out_stays_the_latest_date():
    assert first_service({"max_period": "4 weeks", "last_service": "2026-12-01"}) == (START, "2026-12-29", "2026-12-29")


@pytest.mark.parametrize(("due", "planned"), [("2027-02-13", "2027-02-12"), ("2026-12-01", START)])
def test_the_latest_date_of_a_one_off_job_is_its_due_date(due, planned):
    row = {"id": "Roof", "current_period": "once", "next_due": due}
    assert first_service(row, workdays="mon-fri") == (planned, due, due)


def test_a_task_on_named_days_is_due_on_each():
    row = {"id": "Bins", "current_period": "weekly", "on_days": "Tue, Thu", "last_service": "2026-12-31"}
    services = plan([row], start=START, horizon="2w").services
    assert services.due.tolist() == services.latest.tolist() == services.date.tolist()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_no_service_is_due_after_its_latest_date_and_no_overdue_one_may_wait(path):
    services = planner.plan(path, start="2027-02-01", workdays="mon-fri").services.dropna(subset="latest")
    assert len(services)
    assert (services.due <= services.latest).all()
    assert (services.latest <= services.date)[services.overdue].all()


def advice_of(path, base):
    printed = " ".join(run("plan", path, "--start", START, "--base", base, "--format", "json").stdout.split())
    return re.search(
        r"Service .*? every ([\d.]+) days, not .*? this plan has it every (.*?)\. That saves", printed
    ).groups()


def test_advice_from_a_log_lies_in_its_best_range_whatever_the_base():
    path = SAMPLES / "plant_with_log.xlsx"
    (advised, planned), (again, planned_again) = (advice_of(path, base) for base in ("3mo", "1mo"))
    seal = planner.plan(path, start=START).assets.query("task == 'Seal'").iloc[0]
    assert (planned, planned_again, again) == ("3 months", "4 months", advised)
    assert 3 * 730 < seal.optimal_period_low_h <= 24 * int(advised) <= seal.optimal_period_high_h


def test_advice_from_stated_figures_does_not_follow_the_base_either():
    path = write_csv(Path("in.csv"), [PUMP | {"id": "Pump", "current_period": "2y"}])
    (advised, planned), (again, planned_again) = (advice_of(path, base) for base in ("3mo", "4mo"))
    assert (planned, planned_again, again) == ("3 months", "4 months", advised)
