"""Task lists, registers, trackers and schedules under headers that are in no list. All are made up."""

import json

import pytest

from tests.reading.following import START, dates_by_job, days_by_job, proposed, result_of, said
from tests.support import errors, plan, run, warnings, write_book, write_csv


@pytest.mark.parametrize(
    ("headers", "period"),
    [
        ("Equipo|Actividad|Frecuencia|Último mtto.", "Trimestral"),
        ("Equipamento|Tarefa|Periodicidade (meses)|Data da última manutenção", "3"),
        ("Anlage|Tätigkeit|Wartungsintervall|Letzte Wartung", "vierteljährlich"),
        ("Équipement|Opération|Périodicité|Dernière visite", "tous les 3 mois"),
        ("Macchina|Attività|Frequenza|Ultimo intervento", "ogni tre mesi"),
        ("Nama Mesin|Pekerjaan|Frekuensi|Tanggal Terakhir", "3 bulan sekali"),
        ("Обладнання|Роботи|Інтервал|Остання дата", "4 рази на рік"),
        ("Engin|Travaux|Fréquence annuelle|Dernier entretien", "4"),
    ],
)
def test_task_list_is_read_in_each_language(planned, headers, period):
    found = planned(f"{headers}\nFan|Grease|{period}|2026-12-01")
    assert dates_by_job(found) == {("Fan", "Grease"): ["2027-03-01", "2027-06-01", "2027-09-01", "2027-12-01"]}


@pytest.mark.parametrize(
    ("cell", "days"),
    {
        "6W": 42,
        "Q": 91,
        "A": 365,
        "18M": 548,
        "half-monthly": 15,
        "PM-Monthly": 30,
        "2x pro Jahr": 182,
        "quincenal": 15,
        "2 veces al año": 182,
        "Mensual (30 días)": 30,
        "2-jährlich": 730,
        "2 раза в год": 182,
        "8 YR": 2920,
    }.items(),
    ids=ascii,
)
def test_period_in_the_words_of_the_trade(cell, days):
    assert round(plan([{"Asset": "Fan", "Frequency": cell}]).assets.optimal_period_h[0] / 24) == days


@pytest.mark.parametrize("cell", ["Bimensual", "Daily/Weekly", "5000M", "S", "Month"])
def test_unclear_period_is_an_error_with_its_cell(cell):
    (error,) = errors([{"Asset": "Fan", "Frequency": "Weekly"}, {"Asset": "Saw", "Frequency": cell}])
    assert (error.cell, str(error.cures[0])) == ("B3", f"--value current_period:{cell}=PERIOD")


def test_a_service_is_not_annual_beside_a_b_service():
    assert len(errors([{"Asset": "Van", "Task": task, "Frequency": task} for task in "AB"])) == 2


@pytest.mark.parametrize("cell", ["10.000 km", "10,000 km", "10 mil km"])
def test_thousands_of_km_are_never_a_fraction(planned, cell):
    assert days_by_job(planned(f"Vehículo|Intervalo|Km diarios\nVan|{cell}|100")) == {("Van", None): 100}


def test_unit_follows_from_the_last_and_the_due_date(planned):
    found = planned("ID|Ciclo|Última|Próxima\nG1|12|2026-03-02|2027-03-02\nG2|24|2026-05-04|2028-05-04\nG3|6||")
    assert (list(days_by_job(found).values()), "were taken as months" in said(found)) == ([365, 730, 182], True)


def test_due_date_at_the_end_of_its_month_still_gives_the_usual_period(planned):
    rows = "\n".join(f"G{n}|2026-0{n}-05|2027-0{n}-05" for n in range(2, 6))
    found = planned(
        f"Id|Wartg.Ltzt.Termin|Wartg.Nächst.Termin\n{rows}\nG9|2026-06-05|2027-06-30\nG0|2026-07-01|1899-12-30"
    )
    assert list(days_by_job(found).values()) == [365] * 5 + [None]
    assert "Without a period, and so not on the calendar (1): 'G0' (row 7)" in said(found)


def test_time_from_installation_to_the_due_date_is_only_proposed(planned):
    rows = "\n".join(f"Bed {n}|2026-0{n}-10|2027-0{n}-10" for n in range(2, 8))
    assert set(days_by_job(planned(f"Equipment|Installation date|Due date\n{rows}", answers={})).values()) == {365}


def test_tracker_with_a_header_of_two_rows_counts_km_and_months(planned):
    found = planned(
        """Vehicle ID|Service performed|Last service||Frequency of service||Current km
        ||Odometer|Date|Km|Months|
        V1|Oil|45000|2026-12-05|10000|12|48000
        V1|Brakes|45000|2026-12-05|90000|6|48000"""
    )
    assert days_by_job(found) == {("V1", "Oil"): 100, ("V1", "Brakes"): 182}  # 3,000 km in 30 days


def test_reading_under_next_service_is_no_date(planned):
    found = planned(
        "Vehicle|Interval|Odometer|Next service|Daily km\nV1|10000 km|118000|120000|100", "--group", "asset"
    )
    assert found["assets"][0]["next_service"] == "2027-01-24"


def test_running_hours_a_day_are_asked_and_hours_of_the_clock_are_said(planned):
    assert days_by_job(planned("Equipo|PM Type\nPala|250H", answers={"HOURS": "10"})) == {("Pala", None): 25}
    (doubt,) = [p for p in plan([{"Asset": "Pala", "Frequency": "250 h"}]).problems if "running hours" in p.message]
    told = plan([{"Asset": "Pala", "Frequency": 250}], column=doubt.cures[0].value, set="duty=10 h/day")
    assert told.assets.optimal_period_h[0] == pytest.approx(25 * 24)


def test_following_the_advice_on_hours_of_the_clock_makes_cells_with_a_unit_running_hours():
    rows = [{"Asset": "Pala", "Frequency": "250 h"}]
    told = plan(rows, column="Frequency=current_period:operating hours", set="duty=10 h/day")
    assert told.assets.optimal_period_h[0] == pytest.approx(25 * 24)


def test_assets_that_are_gone_stay_off_the_calendar(planned):
    found = planned("Equipo|Frecuencia|Status|Estado\nA|Anual|Vigente|Activo\nB|Anual|Vigente|Baja")
    assert [asset["status"] for asset in found["assets"]] == ["scheduled", "retired"]


def test_weekdays_in_another_language_are_kept(planned):
    dates = dates_by_job(planned("Equipo|Frecuencia|Cuándo\nA|Semanal|Martes\nB|Semanal|Viernes", "--horizon", "7d"))
    assert list(dates.values()) == [["2027-01-05"], ["2027-01-08"]]


@pytest.mark.parametrize(
    ("column", "likeness"),
    [
        ({"Frecuencia": "Mensual"}, "today's service period"),
        ({"Horómetro": 1200}, "a meter reading"),
        ({"Estado": "Baja"}, "the status of each asset"),
        ({"Día": "Lunes"}, "the days on which each job is done"),
    ],
)
def test_telling_column_beside_life_data_is_named_and_changes_nothing(column, likeness):
    row = {"id": "P", "mtbf": 9000, "service_time": 1, "repair_time": 8, "hidden_failures": "yes"}
    result = plan([row | column])
    assert any(f"looks like {likeness}" in message for message in warnings(result))
    assert result.services.date.tolist() == plan([row]).services.date.tolist()


def test_new_header_with_unclear_dates_never_refuses_a_list_that_plans_without_it():
    rows = [{"Asset": "Fan", "Frequency": "Monthly", "Último servicio": "03/04/2026"}]
    assert any("--date-order" in message for message in warnings(plan(rows)))
    assert plan(rows, date_order="dmy").assets.last_service[0] == "2026-04-03"


def test_word_among_the_last_dates_is_an_error_whose_cure_keeps_the_job(planned):
    text = "Asset|Frequency|Last done\nFan|Yearly|2026-06-01\nSaw|Yearly|Since new"
    assert [asset["status"] for asset in planned(text, answers={})["assets"]] == ["scheduled"] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Equipo|Tarea|Frecuencia\nTorno|Aceite|Mensual\n|Correa|Anual\nSierra|Aceite|Mensual\n|Correa|Anual",
        "No|Tarea|Frecuencia\nA|Torno|\n1|Aceite|Mensual\n2|Correa|Anual\nB|Sierra|\n1|Aceite|Mensual\n2|Correa|Anual",
        "Equipo|Tarea|Frecuencia\nTorno|Aceite|Mensual\nTorno|Correa|Anual\nEquipo|Tarea|Frecuencia\nSierra|Aceite|Mensual"
        "\nSierra|Correa|Anual\nElaborado por:||Aprobado por:\nJefe de taller||Gerente",
    ],
    ids=["once over its block", "in a heading", "with a repeated header and signatures"],
)
def test_each_job_gets_its_asset(planned, text):
    jobs = {(asset, task): days for asset in ("Torno", "Sierra") for task, days in (("Aceite", 30), ("Correa", 365))}
    assert days_by_job(planned(text)) == jobs


def test_ticks_under_bare_days_are_periods(planned):
    assert list(days_by_job(planned("7|30|90|Opération\n*|||Niveau\n|*||Courroie\n||*|Vidange")).values()) == [
        7,
        30,
        90,
    ]


def test_amounts_of_grease_are_no_number_of_assets(planned):
    assert days_by_job(planned("Component|Interval|Qty\nRoll|3 Month|60 gm")) == {("Roll", None): 91}


def test_sheet_for_each_machine_is_one_table_and_an_error_names_its_own_sheet(tmp_path):
    def jobs(second):
        return [{"Description": "Oil", "Intervals": "Monthly"}, {"Description": "Belt", "Intervals": second}]

    path = write_book(tmp_path / "ship.xlsx", Winch_1=jobs("Yearly"), Winch_2=jobs("Yearly"), Crane=jobs("Dry dock"))
    assert [(error.sheet, error.cell) for error in errors(path)] == [("Crane", "B3")]
    found = days_by_job(result_of("plan", path, answers={"PERIOD": "5 years"}))
    assert (len(found), found["Winch 2", "Belt"], found["Crane", "Belt"]) == (6, 365, 1825)
    (left_out,) = result_of("plan", path, "--skip-invalid")["left_out"]
    assert (left_out["row"], left_out["reason"].partition(":")[0]) == (3, "Crane, B3")


def test_extracts_and_assets_that_are_gone_are_named_and_not_planned(tmp_path):
    rows = [
        {"Equipo": name, "Frecuencia": period} for name, period in (("A", "Semanal"), ("B", "Anual"), ("C", "Anual"))
    ]
    path = write_book(tmp_path / "a.xlsx", Obsoletos=[rows[0] | {"Equipo": "Z"}], Plan=rows, Semanal=rows[:1])
    found = result_of("plan", path)
    assert [asset["id"] for asset in found["assets"]] == ["A", "B", "C"]
    assert "not read: 'Obsoletos' (like a task list) and 'Semanal'" in said(found)


def test_newest_of_two_years_is_proposed(tmp_path):
    years = {
        f"Plan_{year}": [{"Equipo": "A", "Frecuencia": period}] for year, period in ((2026, "Anual"), (2027, "Mensual"))
    }
    assert days_by_job(result_of("plan", write_book(tmp_path / "a.xlsx", **years), answers={})) == {("A", None): 30}


def test_rows_that_are_dates_of_one_job_make_one_job(planned):
    rows = "\n".join(
        f"Mill|Monthly|2026-{month}-15|{status}" for month, status in ((10, "Done"), (11, "Done"), (12, "Open"))
    )
    (job,) = planned(f"Machine|Frequency|Scheduled date|Status\n{rows}")["assets"]
    assert (job["last_service"], job["next_service"]) == ("2026-11-15", START)


def test_assets_that_share_a_name_are_not_taken_for_dates_of_one_job(planned):
    rows = "\n".join(f"Torque wrench|2026-0{month}-01|2027-0{month}-01" for month in (2, 3, 4, 5))
    assert len(planned(f"Instrument|Last calibration|Next calibration\n{rows}")["assets"]) == 4


def test_different_jobs_of_one_asset_are_not_taken_for_dates_of_one_job(planned):
    assert len(planned("Vehicle|Frequency|Next due\nV1|3 months|2027-02-01\nV1|4 months|2027-05-15")["assets"]) == 2


def test_plan_that_continues_one_with_numbered_jobs_keeps_their_numbers(tmp_path):
    rows = [["Site name", "Procedure", "Frequency"], ["Shed", "Alarms", "Monthly"], ["Yard", "Gate", "Weekly"]]
    hidden = ["--column", "Site name=ignore", "--column", "Procedure=ignore"]
    first = result_of("plan", path := write_csv(tmp_path / "a.csv", rows), *hidden)
    first["settings"]["column"] = []  # as a release wrote it that did not understand those headers
    (tmp_path / "before.json").write_text(json.dumps(first))
    assert dates_by_job(result_of("plan", path, "--previous", tmp_path / "before.json")) == dates_by_job(first)


def test_proposed_command_keeps_the_options_that_the_previous_plan_hands_on(tmp_path):
    rows = [["Asset", "Frequency"], ["Fan", "Biweekly"]]
    first = result_of("plan", write_csv(tmp_path / "a.csv", rows), answers={"PERIOD": "2 weeks"})
    (tmp_path / "before.json").write_text(json.dumps(first))
    path = write_csv(tmp_path / "a.csv", [*rows, ["Saw", "Bimonthly"]])
    again = result_of("plan", path, "--previous", tmp_path / "before.json", answers={"PERIOD": "2 months"})
    assert list(days_by_job(again).values()) == [14, 61]


def test_answer_replaces_the_blank_that_was_left_in_the_command(tmp_path):
    first = proposed(run("plan", write_csv(tmp_path / "a.csv", [["Equipo", "Frecuencia"], ["A", 30]])))
    assert proposed(run(*first)) == first


def test_circled_numbers_as_headers_are_only_carried_along(tmp_path):
    rows = [["Asset", "Frequency", "①", "②", "③"], ["Pump", "Weekly", "a", "b", "c"]]
    assert list(days_by_job(result_of("plan", write_csv(tmp_path / "in.csv", rows))).values()) == [7]


@pytest.mark.parametrize(
    ("letters", "days"),
    [("H|M|T|S|A", [7, 30, 91, 182, 365]), ("D|S|Q|M|T", [1, 7, 15, 30, 91]), ("D|W|M|Q|Y", [1, 7, 30, 91, 365])],
)
def test_letters_over_ticks_are_those_of_the_language_in_which_they_rise(planned, letters, days):
    rows = [f"A{place}|" + "|".join("x" * (place == column) for column in range(5)) for place in range(5)]
    assert list(days_by_job(planned("\n".join([f"Asset|{letters}", *rows]))).values()) == days


def test_calibration_is_never_planned_after_its_due_date(planned):
    text = """Gauge|Calibration interval|Last calibration|Calibration due
        A|6 months|2026-08-02|2027-02-02
        B|24 months|2025-06-09|2027-06-09"""
    first = {asset: dates[0] for (asset, _), dates in dates_by_job(planned(text)).items()}
    assert (first["A"] <= "2027-02-02", "2027-04-01" < first["B"] <= "2027-06-09") == (True, True)


def test_months_after_an_or_and_usage_by_the_month_both_count(planned):
    text = """Placa|Trocar a cada (km)|ou (meses)|Média km/mês
        Slow|10000|6|600
        Fast|10000|6|5000"""
    assert days_by_job(planned(text)) == {("Slow", None): 182, ("Fast", None): 61}


def test_due_date_of_another_job_is_named_and_does_not_date_the_service(planned):
    document = planned("Vehicle|Last Svc Date|Svc Interval|MOT Due\nVan|2026-11-10|6 months|2027-01-20")
    assert dates_by_job(document)["Van", None][0] == "2027-05-10"
    assert "'MOT Due' was not used, but looks like the dates of another job" in said(document)


def test_note_that_an_asset_is_gone_is_named_and_its_cure_takes_the_asset_off(planned):
    text = "Asset|Frequency|Note\nFan|Monthly|Noisy\nLathe|Monthly|Scrapped"
    assert "--column Note=asset_status" in said(planned(text))
    assert [bool(dates) for dates in dates_by_job(planned(text, "--column", "Note=asset_status")).values()] == [1, 0]


def test_only_the_order_of_dates_is_asked_where_the_dates_give_the_periods(planned):
    text = "Alat|Tgl Kalibrasi|Kalibrasi Ulang\nA|05/03/2026|05/03/2027\nB|10/08/2026|10/02/2027"
    assert days_by_job(planned(text, answers={"ORDER": "dmy"})) == {("A", None): 365, ("B", None): 182}


def test_half_a_period_and_an_old_spelling_of_a_month_are_read(planned):
    document = planned("Asset|Frequency|Last done\nDoor|1/2 jährlich|15 Nop 2026")
    assert dates_by_job(document)["Door", None] == ["2027-05-15", "2027-11-15"]


@pytest.mark.parametrize(("words", "days"), [("twice yearly", 182), ("zweimal jährlich", 182), ("thrice a year", 122)])
def test_twice_yearly_is_not_every_two_years(planned, words, days):
    assert days_by_job(planned(f"Asset|Frequency\nFan|{words}")) == {("Fan", None): days}


def test_cross_beside_a_check_mark_means_no(planned):
    document = planned("Asset|Daily|Weekly|Monthly\nFan|✗|✓|✗\nPump|✗|✗|✓")
    assert days_by_job(document) == {("Fan", None): 7, ("Pump", None): 30}


def test_last_date_of_something_else_is_named_and_not_used(planned):
    document = planned("ID|Task|Interval|Last painted\nP1|Oil|3 months|2024-01-01")
    assert document["assets"][0]["last_service"] is None
    assert "'Last painted' was not used" in said(document)


@pytest.mark.parametrize(("typed", "first"), [("08", "01-11"), ("10", "04-10"), ("20", "01-20")])
def test_lone_date_that_was_missed_stays_due_and_one_that_was_retyped_is_followed(planned, tmp_path, typed, first):
    text = "Equipo|Tarea|Frecuencia|Fecha\nBomba|Aceite|Trimestral|2027-01-"
    (tmp_path / "before.json").write_text(json.dumps(planned(text + "08")))
    document = planned(text + typed, "--previous", tmp_path / "before.json", "--start", "2027-01-11")
    assert dates_by_job(document)["Bomba", "Aceite"][0][5:7] == first[:2]
    assert (document["assets"][0]["last_service"] is not None) == (typed == "10")
