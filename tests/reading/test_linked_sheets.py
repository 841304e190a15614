"""Workbooks whose sheets refer to each other, or that have a sheet for each month or machine. All are made up."""

from datetime import date, timedelta

import pytest

from tests.reading.following import dates_by_job, days_by_job, last_by_job, result_of, said

VEHICLES = "id|name|status|current_km|km_per_day\n1|Van|Active|52000|100\n2|Car|Sold|1000|50"
PLANS = "id|vehicle_id|task_name|interval_km|last_service_km\n1|1|Oil|10000|45000\n2|2|Oil|10000|0\n3|2|Belt|60000|0"
MACHINES, JOBS = "id|name\n1|Lathe\n2|Mill", "id|name|interval_days\n1|Oil|30\n2|Grease|7"


def failures(document):
    return {entry["id"]: entry["failures"] for entry in document["most_failures"]}


def test_register_gives_its_meters_and_statuses_to_the_tasks(book):
    document = result_of("plan", book(Vehicles=VEHICLES, Plans=PLANS))
    dates = dates_by_job(document)
    # 3,000 km are left at 100 a day, and a routine may be a tenth of its period off.
    assert abs((date.fromisoformat(dates["1", "Oil"][0]) - date(2027, 2, 3)).days) <= 10
    assert (dates["2", "Oil"], document["assets"][0]["name"]) == ([], "Van")


def test_bad_cell_of_a_linked_sheet_is_named_there(book):
    vehicles = VEHICLES + "\n3|Bus|Active|lots|80\n4|Cab|Active|9000|80"
    document = result_of("plan", book(Vehicles=vehicles, Plans=PLANS + "\n4|3|Oil|10000|0\n5|4|Oil|10000|0"))
    assert [(p["sheet"], p["cell"]) for p in document["problems"] if "lots" in p["message"]] == [("Vehicles", "D4")]


def test_tasks_for_a_type_go_to_each_asset_of_that_type(book):
    path = book(
        Equipos="Código|Nombre|Tipo de equipo\nB-1|Bomba norte|Bomba\nB-2|Bomba sur|Bomba\nC-1|Compresor|Compresor",
        Rutinas="Tipo de equipo|Actividad|Frecuencia\nBomba|Engrase|Mensual\nCompresor|Filtro|Trimestral",
    )
    assert days_by_job(result_of("plan", path)) == {
        ("B-1", "Engrase"): 30,
        ("B-2", "Engrase"): 30,
        ("C-1", "Filtro"): 91,
    }


def test_list_of_jobs_goes_to_the_assets_that_another_sheet_names(book):
    given = "id|machine_id|job_type_id|last_done\n1|1|1|2026-12-20\n2|1|2|2026-12-30\n3|2|1|2026-12-10"
    document = result_of("plan", book(Machines=MACHINES, JobTypes=JOBS, Map=given))
    assert days_by_job(document) == {("1", "Oil"): 30, ("1", "Grease"): 7, ("2", "Oil"): 30}
    assert last_by_job(document)["2", "Oil"] == "2026-12-10"


def test_record_of_services_gives_each_job_its_latest(book):
    done = (
        "id|machine_id|job_type_id|service_date\n1|1|1|2026-12-20\n2|1|1|2026-11-20\n3|2|2|2026-12-30\n4|2|2|2026-12-23"
    )
    document = result_of("plan", book(Machines=MACHINES, JobTypes=JOBS, Done=done))
    assert last_by_job(document) == {("1", "Oil"): "2026-12-20", ("2", "Grease"): "2026-12-30"}


def test_small_numbers_under_unrelated_headers_are_no_link(book):
    path = book(Vehicles=VEHICLES, Plans="Asset|Task|Frequency|Priority\nFan|Oil|Monthly|1\nSaw|Oil|Weekly|2")
    document = result_of("plan", path)
    assert (days_by_job(document), "joined" in said(document)) == ({("Fan", "Oil"): 30, ("Saw", "Oil"): 7}, False)


def test_numbered_kinds_of_work_are_looked_up(book):
    orders = [f"{n}|{n % 2 + 1}|{1 + (n % 3 == 0)}|{date(2026, 1, 1) + timedelta(2 * n * n)}" for n in range(1, 13)]
    path = book(
        Kinds="TypeID|TypeName\n1|Preventive\n2|Breakdown",
        Orders="\n".join(["WOID|EquipID|TypeID|DateRaised", *orders]),
    )
    assert failures(result_of("fit", path)) == {"1": 2, "2": 2}


def test_log_with_a_sheet_for_each_machine(book):
    def log(*months):
        return "\n".join(["Date|Fault", *(f"2026-{month:02}-15|Belt torn" for month in months)])

    assert failures(result_of("fit", book(Oven=log(1, 4, 9), Mixer=log(2, 7)))) == {"Oven": 3, "Mixer": 2}


def test_schedule_with_a_sheet_for_each_month(book):
    def month(number):
        rows = [f"2026-{number:02}-10|Dryer|Clean duct", *[f"2026-{number:02}-20|Ironer|Tapes"] * (number % 2)]
        return "\n".join(["Date|Equipment|Job", *rows])

    path = book(**{f"{date(2026, number, 1):%b}_26": month(number) for number in range(1, 13)})
    assert days_by_job(result_of("plan", path)) == {("Dryer", "Clean duct"): 30, ("Ironer", "Tapes"): 61}


def test_archive_and_last_years_list_are_not_planned(book):
    head = "Tag|Tarefa|Periodicidade\n"
    path = book(Plano=head + "B-1|Lubrificar|Mensal\nB-2|Limpar|Anual", Arquivo=head + "B-9|Pintar|Anual")
    assert list(days_by_job(result_of("plan", path))) == [("B-1", "Lubrificar"), ("B-2", "Limpar")]
    path = book(Plano=head + "B-1|Lubrificar|Mensal\nB-2|Limpar|Anual", Plano_2023=head + "B-1|Engraxar|Mensal")
    assert list(days_by_job(result_of("plan", path, answers={}))) == [("B-1", "Lubrificar"), ("B-2", "Limpar")]


def test_task_may_be_for_several_types_and_what_matches_nothing_is_named(book):
    path = book(
        Equipment="Tag|Type\nP-1|Pumps\nF-1|Fan\nC-1|Chiller",
        Routines="Applies to|Routine|Frequency\nPump|Oil|Monthly\nPump, Fan|Look|1W\nFan|Belt|3M\nLift|Test|Annual",
    )
    document = result_of("plan", path)
    assert set(days_by_job(document)) == {("P-1", "Oil"), ("P-1", "Look"), ("F-1", "Look"), ("F-1", "Belt")}
    assert ("matches the cell: A5" in said(document), "(row 4)" in said(document)) == (True, True)


def test_last_services_come_from_a_fourth_sheet(book):
    path = book(
        Assets="AssetID|Name|TypeID|Active\n1|Feed pump|10|1\n2|Old pump|10|0",
        Routines="TaskID|TypeID|TaskName|IntervalDays\n100|10|Grease|90\n101|10|Seal|365",
        LastDone="AssetID|TaskID|DoneDate\n1|100|2026-11-15\n1|101|2026-03-01\n1|100|2026-08-15",
    )
    document = result_of("plan", path)
    assert [last_by_job(document)["1", job] for job in ("Grease", "Seal")] == ["2026-11-15", "2026-03-01"]
    assert dates_by_job(document)["2", "Grease"] == []


def test_cancelled_order_is_no_last_service(book):
    done = (
        "machine_id|job_type_id|service_date|status\n1|1|2026-11-20|Done\n1|1|2026-12-20|Cancelled\n2|2|2026-12-30|Open"
    )
    document = result_of("plan", book(Machines=MACHINES, JobTypes=JOBS, Orders=done))
    assert last_by_job(document) == {("1", "Oil"): "2026-11-20", ("2", "Grease"): None}


@pytest.mark.parametrize("sheet", ["Disposed", "Old_assets"])
def test_list_of_disposals_retires_no_namesake(book, sheet):
    gone = "Asset ID|Name|Status\nP0|Pump|Scrapped\nF0|Fan|Sold"
    path = book(PM="Name|Task|Frequency\nPump|Grease|Monthly\nFan|Belt|Annual", **{sheet: gone})
    assert days_by_job(result_of("plan", path)) == {("Pump", "Grease"): 30, ("Fan", "Belt"): 365}


@pytest.mark.parametrize("names", [("Mechanical_2027", "Electrical_2027"), ("Old_town_pumps", "Harbour")])
def test_sheets_that_only_sound_like_versions_are_both_planned(book, names):
    sheets = (f"Tag|Tarefa|Periodicidade\nB-1|{job}|Mensal\nB-2|{job}|Anual" for job in ("Lubrificar", "Medir"))
    assert len(days_by_job(result_of("plan", book(**dict(zip(names, sheets, strict=True)))))) == 4


def test_newest_year_is_proposed_though_it_is_shorter(book):
    head = "Tag|Tarefa|Periodicidade\nB-1|Limpar|"
    path = book(Plano_2027=head + "Anual", Plano_2026=head + "Mensal\nB-2|Limpar|Mensal")
    assert days_by_job(result_of("plan", path, answers={})) == {("B-1", "Limpar"): 365}
