"""Headers whose small words mislead, and periods that stand in odd places. All files are made up."""

import struct

import pytest

from planner.sheets.languages import meanings, topics_of
from tests.reading.following import START, days_by_job, last_by_job, proposed, result_of, rows_of, said
from tests.sheets.writers import write_xls
from tests.support import run, write_csv


@pytest.mark.parametrize(
    "headers",
    [
        "Nome da Máquina|Descrição da Tarefa|Periodicidade",
        "Macchina|Lavoro da fare|Frequenza",
        "Equipo|Tarea|Ciclo para el mtto prev.",
        "Machine|Tâche par poste|Fréquence",
    ],
)
def test_a_small_word_inside_a_header_does_not_change_its_meaning(planned, headers):
    found = days_by_job(planned(f"{headers}\nF-1|Oil chain|1 month\nF-1|Check belt|3 months\nS-1|Oil chain|1 month"))
    assert found == {("F-1", "Oil chain"): 30, ("F-1", "Check belt"): 91, ("S-1", "Oil chain"): 30}


def test_by_at_the_end_of_a_header_asks_for_a_person(planned):
    text = (
        "Equipo|Trabajo hecho por|Actividad|Frecuencia\nF-1|Taller norte|Engrase|Mensual\nF-1|Taller sur|Correa|Anual"
    )
    assert days_by_job(planned(text)) == {("F-1", "Engrase"): 30, ("F-1", "Correa"): 365}


def test_last_date_that_shares_its_column_with_notes(planned):
    text = "Instrument|Frequency|Last calibrated - notes\nG-1|Yearly|2026-05-20\nG-2|Yearly|2026-06-20\nG-3|Yearly|new"
    assert last_by_job(planned(text)) == {("G-1", None): "2026-05-20", ("G-2", None): "2026-06-20", ("G-3", None): None}


def test_answering_for_the_unit_keeps_the_last_dates(planned):
    text = "id_aset|last_main_date|freq_main\nA1|2026-11-20|3\nA2|2026-10-15|6"
    found = last_by_job(planned(text, answers={"UNIT": "months"}))
    assert found == {("A1", None): "2026-11-20", ("A2", None): "2026-10-15"}


def test_unclear_period_of_a_calibration_is_asked_about(planned):
    text = "Instrument|Frequency|Last calibration\nG-1|Yearly|2026-05-20\nG-2|3-5 y|2026-06-20\nG-3|Yearly|2026-05-20"
    assert days_by_job(planned(text, answers={"PERIOD": "3 years"}))["G-2", None] == 3 * 365


@pytest.mark.parametrize("headers", ["Interval (days)|Interval (km)", "Service cycle days|Service cycle km"])
def test_zero_means_not_by_this_measure(planned, headers):
    text = f"Asset|{headers}|Km per day\nA|90|0|100\nB|0|5000|100\nC|180|10000|100"
    assert days_by_job(planned(text)) == {("A", None): 90, ("B", None): 50, ("C", None): 100}


def test_zero_by_every_measure_is_still_named(tmp_path):
    text = "Asset|Interval (days)|Interval (km)|Km per day\nA|90|0|100\nB|0|0|100"
    result = run("plan", write_csv(tmp_path / "list.csv", rows_of(text)), "-o", tmp_path)
    assert (result.exit_code, "B3: '0'" in result.stderr, "C2" in result.stderr) == (2, True, False)


def test_second_period_without_its_unit_costs_only_itself(planned):
    text = """
        Equipment|Job|Interval(Primary)|Primary Frequency|Interval(Secondary)|Secondary Frequency|Duty
        Pump|Survey|6|MONTH|||50%
        Fan|Renew|6|MONTH|1000|HOURS|50%
        Fan|Clean|6|MONTH|500|HOURS|50%
        Fan|Oil|6|MONTH|250|HOURS|50%
        Lift|Inspect|3|MONTH|4500||50%"""
    document = planned(text)
    assert list(days_by_job(document).values()) == [182, 83, 42, 21, 91]
    assert "has no unit beside it" in said(document)


def test_period_in_two_languages(planned):
    text = """
        Tên / Name|Vị trí lắp đặt / Position|Chu kỳ / Maintenance cycle
        Saw|Hall|1 tháng - 1 month
        Fan|Hall|3 tháng - 3 months"""
    assert days_by_job(planned(text)) == {("Saw", None): 30, ("Fan", None): 91}


def test_orders_that_name_their_plan_and_its_period(planned):
    text = """
        OS|TAG|Tipo de Manutenção|Plano de Manutenção|Fechamento|Data Limite do Atendimento|Data do Atendimento
        1|M-1|Preventiva|Preventiva em maca (bianual/interno)|2026-02-20||2026-02-18
        2|P-1|Preventiva|Troca de filtro (semestral/interno)|2026-11-15||2026-11-14
        3|M-2|Preventiva|Preventiva em maca (bianual/interno)|2025-03-20||2025-03-18"""
    document = planned(text, answers={"PERIOD": "2 years"})
    assert sorted(days_by_job(document).values()) == [182, 730, 730]
    assert sorted(last_by_job(document).values()) == ["2025-03-20", "2026-02-20", "2026-11-15"]


def test_one_job_with_two_meanings_is_named_with_its_cure(planned):
    jobs = [f"F-{number}|Monthly belt check" for number in range(4)]
    text = "\n".join(["Asset|Task", *jobs, "F-1|Biweekly wash"])
    assert "--value current_period:biweekly=PERIOD" in said(planned(text))
    assert days_by_job(planned(text, "--value", "current_period:biweekly=2 weeks"))["F-1", "Biweekly wash"] == 14


def test_services_a_year_are_proposed_as_the_period(planned):
    assert days_by_job(planned("Asset|Services per year\nFan|2\nSaw|4\nLift|12", answers={})) == {
        ("Fan", None): 182,
        ("Saw", None): 91,
        ("Lift", None): 30,
    }


def test_time_between_failures_is_no_period(tmp_path):
    text = "Equipo|Intervalo entre fallos (días)\nA|30\nB|45"
    result = run("plan", write_csv(tmp_path / "list.csv", rows_of(text)), "--start", START, "-o", tmp_path)
    assert not any("fallos" in word and "current_period" in word for word in proposed(result))


def test_second_job_that_is_due_by_the_year_is_named(planned):
    text = "Nº|Data da recarga|Último teste|Próxima recarga|Próximo teste\nE1|2026-07-01|2024|2027-07-01|2029"
    assert "'Próximo teste' was not used, but looks like the due years of another job" in said(planned(text))


def test_jobs_whose_two_headers_differ_by_a_word(planned):
    text = """
        Gear|Ramp date|Ramp next open|Lamp date|Lamp next open
        Points 1|2026-12-28|2027-01-11|2026-12-10|2027-01-10
        Points 2|2026-12-29|2027-01-12|2026-12-11|2027-01-11"""
    assert sorted(days_by_job(planned(text)).values()) == [14, 14, 30, 30]


@pytest.mark.parametrize(
    ("headers", "pattern"),
    [
        ("Unidad de salud|Denominación|Número de Serie|Frecuencia", "Norte|{name}|{serial}|Anual"),
        ("Patrón|N° Serie|N° Lote|Frecuencia", "{name}|{serial}|L-{serial}|Anual"),
    ],
)
def test_instruments_are_known_by_their_serial_and_their_name(planned, headers, pattern):
    known = {"950271": "Tacómetro", "950388": "Manómetro", "771002": "Balanza"}
    rows = [pattern.format(serial=serial, name=name) for serial, name in known.items()]
    assert {asset["id"]: asset["name"] for asset in planned("\n".join([headers, *rows]))["assets"]} == known


def test_headings_name_the_equipment_on_each_of_several_sheets(book):
    def sheet(first, second):
        return f"Task #|Task|Frequency\n|Equipment {first}\n1|Grease|Monthly\n|Equipment {second}\n1|Grease|Yearly"

    found = days_by_job(result_of("plan", book(Book_1=sheet("mixer", "oven"), Book_2=sheet("slicer", "cooler"))))
    assert found == {
        ("Equipment mixer", "Grease"): 30,
        ("Equipment oven", "Grease"): 365,
        ("Equipment slicer", "Grease"): 30,
        ("Equipment cooler", "Grease"): 365,
    }


def test_day_on_which_all_was_well_is_no_breakdown(tmp_path):
    faults = {3: "Seal leaks", 9: "Belt torn", 17: "Nozzle blocked"}
    rows = [
        ["Machine", "Date", "Problems"],
        *(["M-1", f"2026-03-{day:02}", faults.get(day, "OK")] for day in range(1, 21)),
    ]
    (entry,) = result_of("fit", write_csv(tmp_path / "card.csv", rows))["most_failures"]
    assert entry["failures"] == len(faults)


def test_place_beats_the_number_of_its_line_as_the_asset(tmp_path):
    stations = ["BEL", "AIP", "BEL", "ANR", "PSO", "AIP"]
    rows = [["Linha", "Data", "Local"], *([2 + n % 2, f"2026-0{n + 1}-15", name] for n, name in enumerate(stations))]
    found = result_of("fit", write_csv(tmp_path / "falhas.csv", rows), answers={})["most_failures"]
    assert {entry["id"] for entry in found} == set(stations)


def test_xls_that_lists_a_sector_twice_is_read(tmp_path):
    """The root of the file's directory is made to claim the workbook's first sector, as some exports do."""
    path = write_xls(tmp_path / "list.xls", [["Asset", "Frequency"], ["Fan", "Monthly"]])
    content = bytearray(path.read_bytes())
    root = content.index("Root Entry".encode("utf-16-le"))
    struct.pack_into("<ii", content, root + 116, 0, 4096)
    path.write_bytes(content)
    assert days_by_job(result_of("plan", path)) == {("Fan", None): 30}


def test_usual_months_under_an_unknown_header_are_proposed(planned):
    text = "Instrument|Qty|Term|Last calibration\nG-1|1|12|2026-05-20\nG-2|2|24|2026-06-20\nG-3|1|6|2026-11-20"
    assert list(days_by_job(planned(text, answers={"UNIT": "months"})).values()) == [365, 730, 182]


def test_two_dates_far_apart_are_proposed_where_no_header_is_understood(planned):
    text = "Eszköz|Ekkor|Eddig\nMérleg|2026-03-05|2027-03-04\nEmelő|2026-08-11|2027-07-13"
    assert last_by_job(planned(text, answers={})) == {("Mérleg", None): "2026-03-05", ("Emelő", None): "2026-08-11"}


def test_two_dates_a_few_days_apart_are_not_proposed(tmp_path):
    text = "Eszköz|Ekkor|Eddig\nMérleg|2026-03-05|2026-03-09\nEmelő|2026-08-11|2026-08-23"
    result = run("plan", write_csv(tmp_path / "list.csv", rows_of(text)), "--start", START, "-o", tmp_path)
    assert (result.exit_code, "next_due" in result.stderr) == (2, False)


def test_reminders_under_action_are_not_the_jobs(planned):
    text = """
        Client|Service Type|Frequency|Action
        North|Major|Annual|
        South|Major|Quarterly|SEND REMINDER
        East|Standard|Monthly|SEND REMINDER
        West|Major|Quarterly|OVERDUE"""
    assert not {task for _, task in days_by_job(planned(text))} & {"SEND REMINDER", "OVERDUE"}


def test_a_makers_model_in_a_list_of_routines_goes_without_remark(planned):
    assert "model" not in said(planned("Asset|Model|Frequency\nFan|XR-200|Monthly")).lower()


def test_breakdowns_are_not_lost_among_the_many_words_that_a_star_stands_for(tmp_path):
    kinds = [*(f"Trade {letter}" for letter in "DEFGHIJKLNOQRS"), *["Service"] * 5, *["Breakdown / Recovery"] * 6]
    rows = [["Van", "Date", "Order type"], *(["V-1", f"2026-03-{day:02}", kind] for day, kind in enumerate(kinds, 1))]
    (entry,) = result_of("fit", write_csv(tmp_path / "jobs.csv", rows), answers={"KIND": "ignore"})["most_failures"]
    assert entry["failures"] == 6


def test_log_with_its_owners_own_mtbf_is_still_a_log(tmp_path):
    rows = [["Equipment", "Timestamp", "MTBF"], *(["P-1", f"2026-0{month}-15", 700] for month in range(1, 6))]
    (entry,) = result_of("fit", write_csv(tmp_path / "calls.csv", rows), answers={"KIND": "failure"})["most_failures"]
    assert entry["failures"] == 5


@pytest.mark.parametrize("header", ["Frequency", "Calibration interval"])
def test_bare_period_of_a_calibration_is_never_taken_as_hours(planned, header):
    text = f"Instrument|{header}|Last calibration\nG-1|12|2026-05-20\nG-2|24|2026-06-20"
    assert list(days_by_job(planned(text, answers={"UNIT": "months"})).values()) == [365, 730]


@pytest.mark.parametrize(
    "text",
    [
        "Batch plant equipment|Job|How often\nMixer|Grease|Monthly\nMixer|Liner|Yearly",
        "Equipo|Trabajo hecho por (nombre)|Actividad|Frecuencia\nMixer|Norte|Grease|Mensual\nMixer|Sur|Liner|Anual",
        "Equipment|Job|Failure finding frequency\nMixer|Grease|Monthly\nMixer|Liner|Yearly",
        "Asset|Task|Frequency\nMixer|Grease|1 tháng - 1 month\nMixer|Liner|1 tahun - 1 year",
    ],
)
def test_words_that_only_look_like_those_of_other_columns(planned, text):
    assert days_by_job(planned(text)) == {("Mixer", "Grease"): 30, ("Mixer", "Liner"): 365}


@pytest.mark.parametrize("cell", ["6 weeks - 6 mnthz", "6 weeks - 6 months"])
def test_two_different_periods_are_no_translation(planned, cell):
    document = planned(f"Asset|Frequency\nFan|{cell}\nSaw|Monthly", answers={"PERIOD": "1 year"})
    assert days_by_job(document)["Fan", None] == 365


def test_jobs_that_are_called_like_a_status_keep_their_names(planned):
    assert set(
        days_by_job(planned("Asset|Task|Frequency\nVan|Basic|Monthly\nVan|Complete|Yearly\nBus|Complete|Yearly"))
    ) == {("Van", "Basic"), ("Van", "Complete"), ("Bus", "Complete")}


def test_every_listed_phrase_gives_its_topic():
    phrases = {phrase: topic for phrase, topic in meanings("topics").items() if " " in phrase}
    assert {phrase for phrase, topic in phrases.items() if topic not in topics_of(phrase)} == set()
