"""Trackers with one row for each asset and a few columns for each of its jobs. All are made up."""

import pytest

from tests.reading.following import dates_by_job, days_by_job, last_by_job, said
from tests.support import run

FLEET = """
Vehicle|Current km|Km per day|Last oil change km|Oil interval km|Last MOT|MOT due|Last service|Service interval (months)
Van|52000|100|45000|10000|2026-03-10|2027-03-10|2026-11-01|6
Car|22000|50|15000|10000|||2026-10-01|3
"""


def test_each_job_gets_its_own_period_and_last_service(planned):
    document = planned(FLEET, "--group", "asset")
    assert days_by_job(document) == {
        ("Van", "Oil change"): 100, ("Van", "MOT"): 365, ("Van", "Service"): 182,
        ("Car", "Oil change"): 200, ("Car", "Service"): 91,
    }  # fmt: skip
    assert (last_by_job(document)["Car", "Service"], last_by_job(document)["Van", "MOT"]) == (
        "2026-10-01",
        "2026-03-10",
    )
    assert dates_by_job(document)["Van", "MOT"][0] <= "2027-03-10"
    assert "'MOT' (columns F, G)" in said(document)


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (
            "Último mantenimiento|Próximo mantenimiento|Última calibración|Próxima calibración",
            ("Mantenimiento", "Calibración"),
        ),
        ("PM-1 last|PM-1 due|PM-2 last|PM-2 due", ("PM-1", "PM-2")),
        ("lastFilterDate|nextFilterDate|lastBeltDate|nextBeltDate", ("Filter", "Belt")),
    ],
)
def test_jobs_are_named_by_their_headers(planned, headers, names):
    document = planned(f"Asset|{headers}\nOven|2026-11-15|2027-02-15|2026-08-20|2027-08-20")
    assert days_by_job(document) == {("Oven", names[0]): 91, ("Oven", names[1]): 365}


def test_other_words_for_one_service_make_no_second_job(planned):
    document = planned("Asset|Last service date|Next PM due|Maintenance interval\nFan|2026-11-15|2027-02-15|3 months")
    assert days_by_job(document) == {("Fan", None): 91}


def test_bad_cell_is_named_where_it_stands(planned):
    document = planned(FLEET.replace("2026-10-01", "31/02/2026"), "--group", "asset")
    assert [problem["cell"] for problem in document["problems"] if "31/02/2026" in problem["message"]] == ["H3"]


def test_file_that_plans_as_one_job_is_not_refused_for_the_others(planned):
    text = "Van|Last service|Service interval|Last oil km|Oil every km\nV1|2026-11-10|6 months|45000|10000"
    document = planned(text.replace("Oil every km", "Oil every"))
    assert list(days_by_job(document).values()) == [182]
    assert "Further jobs in the rows" in said(document)
    cured = planned(text.replace("Oil every km", "Oil every"), "--set", "usage_per_day=100")
    assert days_by_job(cured) == {("V1", "Service"): 182, ("V1", "Oil"): 100}


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        ("Last oil change|Oil change interval|Last oil check|Oil check interval", ("Oil change", "Oil check")),
        ("Last A service|A service interval|Last C service|C service interval", ("A service", "C service")),
    ],
)
def test_jobs_with_much_the_same_words_stay_apart(planned, headers, names):
    document = planned(f"Vehicle|{headers}\nVan|2026-11-15|3 months|2026-08-20|12 months")
    assert days_by_job(document) == {("Van", names[0]): 91, ("Van", names[1]): 365}


def test_period_in_the_header_of_each_date(planned):
    document = planned("Compressor|Oil change (every 3 months)|Overhaul (annual)\nC1|2026-10-15|2026-06-01")
    assert days_by_job(document) == {("C1", "Oil change"): 91, ("C1", "Overhaul"): 365}
    assert list(last_by_job(document).values()) == ["2026-10-15", "2026-06-01"]


def test_neither_an_asset_without_jobs_nor_a_job_without_dates_is_lost(planned):
    document = planned(
        "Vehicle|Last service|Service interval|Last tyres|Tyres interval\nVan|2026-11-10|6 months||1 year\nTruck||||"
    )
    assert days_by_job(document) == {("Van", "Service"): 182, ("Van", "Tyres"): 365, ("Truck", "Service"): None}
    assert "'Truck Service' (row 3)" in said(document)


def test_messages_and_the_check_use_the_sheets_own_headers(planned, tmp_path):
    assert "'31/02/2026' under 'Last service'" in said(planned(FLEET.replace("2026-10-01", "31/02/2026")))
    shown = run("check", tmp_path / "list.csv").stdout
    assert all(header in shown for header in FLEET.split("\n")[1].split("|")[:-1])
    assert "Last date" not in shown


@pytest.mark.parametrize(
    ("header", "second", "jobs"),
    [
        ("Next calibration A 2 years", "2027-03-09", 1),
        ("Next calibration A 2 years", "2028-06-09", 2),
        ("Next probe calibration 2 years", "2027-03-09", 2),
    ],
)
def test_column_that_restates_the_due_date_is_no_second_job(planned, header, second, jobs):
    head = f"Instrument|Last calibration|Next calibration|{header}"
    assert len(planned(f"{head}\nGauge|2025-03-10|2027-03-10|{second}")["assets"]) == jobs
