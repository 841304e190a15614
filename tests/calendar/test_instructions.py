"""What a foreman can say in the inventory, on the Exceptions sheet and in the Work list."""

import json
from datetime import date, datetime

import openpyxl
import pytest

import planner
from tests.support import PUMP, case, document, errors, every, gaps_in_days, plan, run, warnings, write_book

GREASE = {"Asset": "Fan", "Task": "Grease", "Frequency": "4 weeks", "Last done": "2026-12-15", "Labour hours": 2}
TEST = {"Asset": "Bus", "Task": "Test", "Max interval": "42 days", "Last done": "2026-12-15", "Labour hours": 2}


def book(folder, rows, *exceptions):
    said = [dict(zip(("From", "To", "What", "Who", "Task", "Value"), row, strict=False)) for row in exceptions]
    return write_book(folder / "site.xlsx", Register=rows, Exceptions=said)


def told(folder, rows, *exceptions, **settings):
    return planner.plan(book(folder, rows, *exceptions), **{"start": "2027-01-04"} | settings)


def edit(path, sheet, change):
    workbook = openpyxl.load_workbook(path)
    change(workbook[sheet])
    workbook.save(path)


def move_to(row, value):
    return lambda sheet: sheet.cell(row, [cell.value for cell in sheet[1]].index("Move to") + 1, value)


def said_in(path):
    return [row[:4] for row in list(openpyxl.load_workbook(path)["Exceptions"].values)[1:] if any(row)]


def test_sold_assets_leave_the_calendar():
    result = case("instructions/sold.csv")
    assert (result.services.id.tolist(), result.assets.status.tolist()[1:]) == (["Van 1"] * 4, ["retired"] * 2)


def test_edited_due_dates_count_in_the_next_plan(tmp_path):
    (previous,) = case("instructions/next_due_before.csv").write(tmp_path, "xlsx")
    assets = case("instructions/next_due_edited.csv", previous=previous).assets
    assert assets.next_service.tolist()[1:] == ["2027-07-26", "2027-02-11"]


def test_period_of_years_is_kept_inside_its_season():
    dates = case("instructions/long_season.csv", horizon="3y").assets.set_index("task").dates
    years = {task: [day[:4] for day in dates[task] if day[5:7] in ("07", "08")] for task in dates.index[1:]}
    assert years == {"Overhaul": ["2027", "2028", "2029"], "Reline": ["2028"], "Rewire": []}
    assert list(map(len, dates[1:])) == [3, 1, 0]


def test_one_off_job_comes_once_and_leaves_when_it_is_done(tmp_path):
    result = case("instructions/one_off.csv")
    assert result.assets.dates[1] == ["2027-02-10"]
    previous = result.write(tmp_path, "json")[0]
    for start in ("2027-02-15", "2027-02-22"):
        later = case("instructions/one_off.csv", start=start, previous=previous, assume_done=True)
        assert later.assets.dates[1] == []
        previous = later.write(tmp_path, "json")[0]


def test_first_wednesdays():
    days = list(map(date.fromisoformat, case("instructions/first_wednesday.csv").assets.dates[0]))
    assert [(day.month, day.weekday(), day.day <= 7) for day in days] == [(month, 2, True) for month in range(1, 13)]


def test_named_weekdays_and_first_and_last_dates():
    wipes, ended, new = case("instructions/weekdays.csv").assets.dates
    assert (len(wipes), {date.fromisoformat(day).weekday() for day in wipes}) == (156, {1, 3, 5})
    assert (ended, new[0]) == ([], "2027-07-01")


def test_early_test_keeps_its_expiry():
    assert case("instructions/keeps_expiry.csv", horizon="2y").assets.dates[0] == ["2028-01-09"]


@pytest.mark.parametrize(
    ("counts_from", "done", "second"),
    [
        ("due", "2027-01-18", "2027-02-09"),
        ("due", "2027-01-10", "2027-02-09"),
        ("due", "2027-01-05", "2027-02-02"),
        ("done", "2027-01-14", "2027-02-11"),
    ],
)
def test_series_stays_put_or_follows_the_work(counts_from, done, second, tmp_path):
    row = GREASE | {"Counts from": counts_from}
    previous = plan([row], start="2027-01-04").write(tmp_path, "json")[0]
    assert plan([row | {"Last done": done}], start="2027-01-20", previous=previous).assets.next_service[0] == second


def test_exam_falls_inside_the_shutdown_or_is_named():
    (day,) = case("instructions/shutdown.xlsx").assets.dates[1]
    assert "2027-07-26" <= day <= "2027-08-06"
    assert "needs a stop of its own on 26 Jan 2027" in " ".join(warnings(plan([TEST | {"needs_shutdown": "yes"}])))


def test_asset_is_serviced_before_it_leaves_if_that_lasts(tmp_path):
    result = told(tmp_path, [TEST], ("2027-01-20", "2027-02-10", "away", "Bus"))
    assert (result.assets.dates[0][:2], warnings(result)) == (["2027-01-19", "2027-03-02"], [])


def test_asset_that_is_away_too_long_is_serviced_on_its_first_day_back(tmp_path):
    result = told(tmp_path, [TEST], ("2027-01-20", "2027-03-31", "away", "Bus"))
    assert (result.assets.next_service[0], result.assets.past_limit[0]) == ("2027-04-01", True)
    assert "passes its limit by 65 days, as it is away" in " ".join(warnings(result))


def test_meter_stands_still_while_an_asset_is_away(tmp_path):
    van = TEST | {"Max interval": "10000 km", "km per day": 200}
    assert told(tmp_path, [van], ("2027-01-11", "2027-01-30", "away", "Bus")).assets.next_service[0] == "2027-02-23"


def test_move_past_a_limit_is_obeyed_and_opens_the_summary(tmp_path):
    path = book(tmp_path, [TEST], ("2027-01-26", "2027-01-29", "move", "Bus", "Test"))
    done = run("plan", path, "--start", "2027-01-04", "-o", tmp_path)
    found = json.loads((tmp_path / "schedule.json").read_text("utf-8"))
    assert "passes its limit by 3 days" in done.stdout.splitlines()[0]
    assert found["assets"][0]["dates"][:2] == ["2027-01-29", "2027-03-12"]
    assert [(one["was"], one["now"], one["gap_h"]) for one in found["instructions"]] == [
        ("2027-01-26", "2027-01-29", 45 * 24)
    ]


def test_skip_drops_one_service_and_is_costed(tmp_path):
    """With hidden failures at a rate r, a gap of t hours is down for about r t² / 2 of them."""
    row = {"id": "Alarm", "model": "duty-cycle", "mtbf": 1e6, "check_time": 1, "repair_time": 1e-3}
    row |= {"last_service": "2026-12-15"}
    before = plan([row], start="2027-01-04").assets.iloc[0]
    found = document(told(tmp_path, [row], (before.dates[1], None, "skip", "Alarm")), tmp_path)
    assert found["assets"][0]["dates"] == [before.dates[0], *before.dates[2:]]
    (skip,) = found["instructions"]
    assert (skip["extra_labour_h"], skip["gap_h"]) == (-1, 2 * before.period_h)
    assert skip["extra_downtime_h"] == pytest.approx(before.period_h**2 / 1e6 - 1, abs=0.02)


def test_capacity_by_day_is_kept_and_reported(tmp_path):
    rows = [TEST | {"Asset": f"Bus {n}"} for n in range(4)]
    result = told(
        tmp_path, rows, ("2027-01-25", "2027-01-26", "crew hours", None, None, 2), crew_hours=8, group="asset"
    )
    days = [(day["date"], day["labour_hours"], day["capacity_h"]) for day in document(result, tmp_path)["days"][:3]]
    assert days == [("2027-01-24", 4, 8), ("2027-01-25", 2, 2), ("2027-01-26", 2, 2)]
    page = result.write(tmp_path, "html")[0].read_text("utf-8")
    assert 'd="M0 8H21L21 2H23L23 8H365"' in page


def test_report_shows_absences_shutdowns_and_large_visits(tmp_path):
    rows = [TEST, TEST | {"Task": "Overhaul", "Max interval": "126 days", "Labour hours": 9}]
    said = ("2027-02-01", "2027-02-14", "away", "Bus"), ("2027-02-15", "2027-02-21", "shutdown")
    page, workbook = told(tmp_path, rows, *said, group="asset").write(tmp_path, "html,xlsx")
    text = page.read_text("utf-8")
    assert ('class="away" d="M28 0H42' in text, 'class="shutdown" d="M42 0H49' in text) == (True, True)
    assert 'class="served large" d="M106.5 1v14M232.5' in text
    marks = list(openpyxl.load_workbook(workbook)["Weeks"].values)[2][2:]
    assert [mark for mark in marks if mark][:6] == ["26", "A", "A", "S", "9", "20*"]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (("2027-02-01", "2027-01-01", "away", "Bus"), "B2", "before From"),
        (("soon", None, "away", "Bus"), "A2", "soon"),
        (("2027-02-01", None, "party", "Bus"), "C2", "party"),
        (("2027-02-01", None, "move", "Bus"), "B2", "new date"),
        (("2027-02-01", None, "bays", None, None, 1.5), "F2", "whole number"),
    ],
)
def test_bad_exception_names_its_cell(row, cell, words, tmp_path):
    (problem,) = errors(book(tmp_path, [TEST], row), skip_invalid=True)
    assert (problem.sheet, problem.cell, words in problem.message) == ("Exceptions", cell, True)


def test_unknown_name_gets_a_warning_unless_its_row_is_past(tmp_path):
    said = ("2026-02-01", None, "away", "Old bus"), ("2027-02-01", None, "away", "Buss")
    assert ["'Buss" in words for words in warnings(told(tmp_path, [TEST], *said))] == [True]


def test_move_in_the_work_list_becomes_a_row_that_can_be_deleted(tmp_path):
    def again(start):
        (result := plan([GREASE], start=start, previous=path)).write(tmp_path, "xlsx")
        return result.assets.dates[0][:3]

    (path,) = plan([GREASE], start="2027-01-04").write(tmp_path, "xlsx")
    edit(path, "Work list", move_to(3, date(2027, 2, 16)))
    assert again("2027-01-05") == again("2027-01-06") == ["2027-01-12", "2027-02-16", "2027-03-16"]
    assert said_in(path) == [(datetime(2027, 2, 9), datetime(2027, 2, 16), "move", "Fan")]
    edit(path, "Exceptions", lambda sheet: sheet.delete_rows(2))
    assert (again("2027-01-07"), said_in(path)) == (["2027-01-12", "2027-02-09", "2027-03-09"], [])


def test_skip_that_is_past_counts_until_it_is_deleted(tmp_path):
    def again(start):
        (result := plan([GREASE], start=start, previous=path)).write(tmp_path, "xlsx")
        return result.assets.next_service[0]

    (path,) = plan([GREASE], start="2027-01-04").write(tmp_path, "xlsx")
    edit(path, "Work list", move_to(2, "Skip"))
    assert [again("2027-01-14"), again("2027-01-15"), said_in(path)[0][2]] == ["2027-02-09", "2027-02-09", "skip"]
    edit(path, "Exceptions", lambda sheet: sheet.delete_rows(2))
    assert again("2027-01-16") == "2027-01-16"


def test_bad_move_in_the_work_list_names_its_cell(tmp_path):
    (path,) = plan([GREASE]).write(tmp_path, "xlsx")
    edit(path, "Work list", move_to(2, "next week"))
    (problem,) = errors([GREASE], previous=path)
    assert (problem.cell[1:], "or write skip" in problem.message) == ("2", True)


def test_exceptions_of_the_inventory_are_not_carried(tmp_path):
    (path,) = told(tmp_path, [TEST], ("2027-03-01", "2027-05-31", "away", "Bus")).write(tmp_path, "xlsx")
    assert set(gaps_in_days(plan([TEST], start="2027-01-05", previous=path).assets.dates[0])) == {42}


def test_life_data_keep_their_period_around_an_absence(tmp_path):
    row = PUMP | {"id": "Pump", "last_service": "2026-12-15"}
    dates = told(tmp_path, [row, every("30d", id="Other")], ("2027-03-01", "2027-04-30", "away", "Pump")).assets.dates
    assert [[day for day in own if "2027-03" < day < "2027-05"] != [] for own in dates] == [False, True]


@pytest.mark.parametrize("start", ["2026-11-01", "2027-01-04", "2027-02-08"])
def test_meter_stands_still_from_its_reading_on(start, tmp_path):
    """It has 3,000 km left, at 100 km a day, of which it runs one day before it leaves."""
    van = TEST | {"Max interval": "10000 km", "km per day": 100, "Last done": "2026-08-22", "last_service_meter": 0}
    van |= {"meter": 7000, "meter_date": "2026-10-31"}
    result = told(tmp_path, [van], ("2026-11-01", "2027-01-31", "away", "Bus"), start=start)
    assert (result.assets.next_service[0], warnings(result)) == ("2027-03-02", [])


def test_crew_with_no_hours_all_year_breaks_nothing(tmp_path):
    rows = [GREASE | {"Crew": "Elec"}, TEST | {"Crew": "Fitters"}]
    dates = told(tmp_path, rows, ("2027-01-04", "2028-03-01", "crew hours", "Elec", None, 0)).assets.dates
    assert (dates[0], dates[1][0] <= "2027-01-26") == ([], True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("2027-01-26", "2026-01-28", "move", "Bus"), "Correct the year"),
        (("2027-01-26", "2027-03-31", "skip", "Bus"), "a skip drops one service"),
        (("2027-01-04", None, "skip", "Bus"), "no service is due near"),
    ],
)
def test_order_that_cannot_do_what_was_meant_is_named(row, words, tmp_path):
    assert words in " ".join(warnings(told(tmp_path, [TEST], row)))


def test_move_that_is_deleted_from_the_inventory_is_taken_back(tmp_path):
    (path,) = told(tmp_path, [GREASE], ("2027-01-12", "2027-01-14", "move", "Fan")).write(tmp_path, "json")
    assert plan([GREASE], start="2027-01-05", previous=path).assets.next_service[0] == "2027-01-12"


@pytest.mark.parametrize(
    ("status", "gone"),
    [("Sold to Acme", True), ("SOLD - see note", True), ("Off hire", False), ("Scrap pending", False)],
)
def test_status_with_a_remark(status, gone):
    assert (plan([TEST | {"Status": status}, GREASE]).assets.status[0] == "retired") == gone


@pytest.mark.parametrize("to", ["2027-02-01", "2027-02-08"])
def test_job_on_named_days_that_is_moved_comes_once(to, tmp_path):
    alarm = GREASE | {"Frequency": "first Wednesday of every month", "Last done": "2026-12-02"}
    result = told(tmp_path, [alarm], ("2027-02-03", to, "move", "Fan"))
    assert (result.assets.dates[0][:3], warnings(result)) == (["2027-01-06", to, "2027-03-03"], [])


def test_series_stays_put_through_plans_in_which_nothing_happens(tmp_path):
    row = GREASE | {"Frequency": "Monthly", "Counts from": "due", "Last done": "2026-12-10"}
    result = plan([row], start="2027-01-04")
    for start in ("2027-02-01", "2027-02-08", "2027-02-15"):
        result = plan([row | {"Last done": "2027-01-28"}], start=start, previous=result.write(tmp_path, "json")[0])
        assert result.assets.dates[0][:2] == ["2027-03-10", "2027-04-10"]


NESTED = [
    TEST | {"Task": "A"},
    TEST | {"Task": "B", "Max interval": "84 days", "Includes": "A", "Labour hours": 5},
    TEST | {"Task": "C", "Max interval": "252 days", "Includes": "B", "Labour hours": 8},
]


def test_service_that_is_put_off_beyond_a_larger_one_leaves_its_old_date(tmp_path):
    (previous,) = plan(NESTED, start="2027-01-04", crew_hours=8).write(tmp_path, "json")
    result = told(tmp_path, NESTED, ("2027-01-26", "2027-03-15", "move", "Bus", "A"), previous=previous)
    assert [dates[0] for dates in result.assets.dates[:2]] == ["2027-03-15", "2027-03-09"]


def test_larger_service_that_is_brought_forward_is_one_move_and_breaks_no_limit(tmp_path):
    (previous,) = plan(NESTED, start="2027-01-04").write(tmp_path, "json")
    result = told(tmp_path, NESTED, ("2027-08-24", "2027-07-23", "move", "Bus", "C"), previous=previous)
    found = document(result, tmp_path)
    assert [(one["task"], one["was"]) for one in found["instructions"]] == [("C", "2027-08-24")]
    assert not result.assets.past_limit.any()
    assert [one["reason"] for one in found["changes"] if one["task"] == "C"] == ["You moved it."]


def test_service_that_slips_out_of_its_month_does_not_cost_the_next(tmp_path):
    drill = GREASE | {"Frequency": "6 months", "Season": "Apr, Oct", "Last done": "2026-10-20"}
    moved = told(tmp_path, [drill], ("2027-04-20", "2027-05-04", "move", "Fan"))
    late = plan([drill | {"Last done": "2027-05-04"}], start="2027-05-10")
    assert (moved.assets.dates[0], late.assets.next_service[0]) == (["2027-05-04", "2027-10-31"], "2027-10-31")


@pytest.mark.parametrize("start", ["2027-01-04", "2027-02-15"])
def test_one_off_job_that_is_skipped_never_comes(start, tmp_path):
    job = {"Asset": "Guard", "Task": "Fit", "Next due": "2027-02-10"}
    result = told(tmp_path, [job, GREASE], ("2027-02-10", None, "skip", "Guard"), start=start)
    texts = [path.read_text("utf-8") for path in result.write(tmp_path, "json,csv,ics")]
    assert (result.assets.dates[0], result.assets.next_service.isna()[0]) == ([], True)
    assert not [text for text in texts if "2126-" in text or "2127-" in text]
    result.write(tmp_path, "html,xlsx")
    assert (
        told(
            tmp_path,
            [job, GREASE],
            ("2027-02-10", None, "skip", "Guard"),
            start="2027-03-01",
            previous=tmp_path / "schedule.xlsx",
        ).assets.dates[0]
        == []
    )


def test_one_off_job_that_waits_for_a_shutdown_is_named(tmp_path):
    job = {"Asset": "Belt", "Task": "Renew", "Next due": "2027-03-10", "needs_shutdown": "yes"}
    result = told(tmp_path, [job, GREASE], ("2027-08-03", "2027-08-13", "shutdown"))
    assert "146 days after it is due, as it waits for a shutdown" in " ".join(warnings(result))


def test_long_job_is_over_before_an_absence_and_does_not_outlast_its_shutdown(tmp_path):
    job = TEST | {"Max interval": "1 year", "Last done": "2026-03-10", "Labour hours": 24}
    found = document(told(tmp_path, [job], ("2027-03-11", "2027-03-20", "away", "Bus"), crew_hours=8), tmp_path)
    assert [day["date"] for day in found["days"]] == ["2027-03-08", "2027-03-09", "2027-03-10"]
    stopped = told(tmp_path, [job | {"needs_shutdown": "yes"}], ("2027-03-01", "2027-03-02", "shutdown"), crew_hours=8)
    assert "It fits with --crew-hours 12." in " ".join(warnings(stopped))


def test_move_to_before_the_plan_began_is_an_error(tmp_path):
    (path,) = plan([GREASE]).write(tmp_path, "xlsx")
    edit(path, "Work list", move_to(2, date(2026, 1, 20)))
    assert "before that plan began" in errors([GREASE], previous=path, start="2027-01-18")[0].message


def test_move_whose_from_is_only_near_the_service_holds_in_later_plans(tmp_path):
    said = "2027-02-10", "2027-02-24", "move", "Bus"
    first = told(tmp_path, [TEST], said)
    again = told(tmp_path, [TEST], said, start="2027-01-06", previous=first.write(tmp_path, "json")[0])
    assert [result.assets.dates[0][:2] for result in (first, again)] == [["2027-02-24", "2027-04-07"]] * 2
    assert "passes its limit by 29 days" in " ".join(warnings(again))


def test_absence_after_the_limit_has_run_out_does_not_put_it_off(tmp_path):
    van = TEST | {"Max interval": "10000 km", "km per day": 200}
    assert told(tmp_path, [van], ("2027-06-01", "2027-06-20", "away", "Bus")).assets.dates[0][:4] == [
        "2027-02-03",
        "2027-03-25",
        "2027-05-14",
        "2027-07-23",
    ]


@pytest.mark.parametrize("start", ["2027-01-04", "2027-01-28"])
def test_move_without_a_task_takes_the_whole_visit_and_no_other(start, tmp_path):
    rows = [TEST, TEST | {"Task": "Oil"}, TEST | {"Task": "Brakes", "Max interval": "126 days"}]
    assets = told(tmp_path, rows, ("2027-01-26", "2027-01-29", "move", "Bus"), start=start).assets
    assert (assets.next_service.tolist()[:2], assets.next_service[2] > "2027-03") == (["2027-01-29"] * 2, True)
