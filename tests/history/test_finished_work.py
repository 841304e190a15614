"""Which orders of a log count, and on which date it ends."""

import pytest

from tests.history.test_lives import fitted
from tests.history.test_logs import constant_rate, order
from tests.support import CASES, case, followed, plan, run, sentences, write_csv

SAFETY = CASES / "safety"
HOIST = [{"Asset": "Hoist", "Task": "Load test", "Max interval": "12 months"}]


def log_with(status, folder, day="2026-12-18"):
    row = {"Asset": "Hoist", "Task": "Load test", "Work type": "PM"}
    rows = [row | {"Date": "2025-12-01", "Status": "Completed"}, row | {"Date": day, "Status": status}]
    return write_csv(folder / "log.csv", rows)


@pytest.mark.parametrize(
    "status", ["Postponed", "Missed", "Deferred", "To do", "REL NMAT PRC", "CLSD NCMP", "REL PCNF", "Not done", "WAPPR"]
)
def test_order_that_is_plainly_not_done_leaves_its_task_overdue(status, tmp_path):
    result = plan(HOIST, history=log_with(status, tmp_path))
    assert (result.services.overdue[0], result.assets.next_service[0]) == (True, "2027-01-01")
    assert "unclear status" not in [problem.kind for problem in result.problems]


@pytest.mark.parametrize("status", ["Done", "closed", "TECO CNF PRC", "REL CNF GMPS", "CLSD", "COMP", "Виконано"])
def test_finished_order_is_the_last_service(status, tmp_path):
    assert plan(HOIST, history=log_with(status, tmp_path)).assets.last_service[0] == "2026-12-18"


@pytest.mark.parametrize("status", ["Z4", "With the client", ""])
def test_unclear_status_opens_the_summary_and_its_cure_counts_it(status, tmp_path):
    log = log_with(status, tmp_path)
    result = plan(HOIST, history=log)
    (problem,) = (problem for problem in result.problems if problem.kind == "unclear status")
    cured = plan(HOIST, history=log, **followed(problem))
    assert [each.assets.last_service[0] for each in (result, cured)] == ["2025-12-01", "2026-12-18"]
    done = run("plan", write_csv(tmp_path / "in.csv", HOIST), "--history", log, "--start", "2027-01-04", "-o", tmp_path)
    assert sentences(done.stdout)[0] == problem.message
    assert "The log was taken to end on 1 Dec 2025" in done.stdout


def test_service_on_the_day_of_the_start_counts_and_one_of_the_next_day_does_not(tmp_path):
    for day, last in (("2027-01-01 16:30", "2027-01-01"), ("2027-01-01", "2027-01-01"), ("2027-01-02", "2025-12-01")):
        assert plan(HOIST, history=log_with("Done", tmp_path, day)).assets.last_service[0] == last


def test_order_that_was_never_completed_does_not_end_the_log():
    found = fitted(SAFETY / "stray_date_log.csv", "--law", "exponential")
    assert found["fits"][0]["mean_life"] == pytest.approx(24 * (41 + 24 + 46 + 7) / 3)
    assert any(note.startswith("The log was taken to end on 15 Mar 2024.") for note in found["notes"])


def test_few_stray_dates_do_not_end_the_log_but_until_does(tmp_path):
    rows = [order(day) for day in range(0, 201, 10)] + [order(day, "PM") for day in (900, 905)]
    assert constant_rate(tmp_path, rows) == (20, 200)
    (problem,) = fitted(tmp_path / "log.csv")["problems"]
    assert constant_rate(tmp_path, rows, "--until", problem["message"].split("--until ")[1][:10]) == (20, 905)


def test_pause_like_those_before_it_is_no_stray(tmp_path):
    rows = [order(365 * year + day) for year in range(4) for day in range(5)] + [order(365 * 4)]
    assert constant_rate(tmp_path, rows) == (20, 365 * 4)


def test_log_joins_by_id_and_task_where_the_tasks_are_in_several_systems():
    result = case("safety/two_systems.csv", history=SAFETY / "two_systems_log.csv")
    assert result.assets.last_service.tolist() == ["2026-12-21", "2026-12-31"]


def test_reading_with_an_extra_digit_is_set_aside_and_named(tmp_path):
    result = case("safety/odometer.csv", history=SAFETY / "odometer_log.csv")
    (problem,) = (problem for problem in result.problems if problem.kind == "odd reading")
    assert (problem.sheet, problem.row, result.assets.period_h[0]) == ("odometer_log.csv", 6, 150 * 24)
    assert len(result.services) == 3


@pytest.mark.parametrize(("place", "slip"), [(0, 8200), (2, 881_000), (4, 9400)])
def test_slip_anywhere_in_the_readings_leaves_the_usage_right(place, slip, tmp_path):
    rows = [order(30 * n, "running", Odometer=slip if n == place else 82_000 + 3000 * n) for n in range(5)]
    result = plan([{"Asset": "P1", "Max interval": "15000 km"}], history=write_csv(tmp_path / "log.csv", rows))
    assert [problem.row for problem in result.problems if problem.kind == "odd reading"] == [place + 2]
    assert result.assets.period_h[0] == 150 * 24


def test_reading_with_the_wrong_year_is_named_and_leaves_the_usage_right(tmp_path):
    rows = [order(30 * n - 365 * (n == 3), "running", Odometer=82_000 + 3000 * n) for n in range(5)]
    result = plan([{"Asset": "P1", "Max interval": "15000 km"}], history=write_csv(tmp_path / "log.csv", rows))
    assert ([p.row for p in result.problems if p.kind == "odd reading"], result.assets.period_h[0]) == ([5], 150 * 24)
