"""Exports of databases and maintenance systems, with their keys, codes and spare columns. All are made up."""

import pytest

from tests.reading.following import START, dates_by_job, days_by_job, last_by_job, result_of, rows_of, said
from tests.support import run, write_csv

FAN_AND_SAW = {("F-1", "Oil chain"): 30, ("F-1", "Check belt"): 91, ("S-1", "Oil chain"): 30}
ROWS = [("F-1", "Oil chain", "Monthly"), ("F-1", "Check belt", "Quarterly"), ("S-1", "Oil chain", "Monthly")]


def export(headers, pattern):
    return "\n".join([headers, *(pattern.format(n=n, asset=a, job=j, period=p) for n, (a, j, p) in enumerate(ROWS, 1))])


@pytest.mark.parametrize(
    ("headers", "pattern"),
    [
        ("id|vehicle_id|task|frequency", "{n}|{asset}|{job}|{period}"),
        ("id|equipment_name|title|recurrence", "{n}|{asset}|{job}|{period}"),
        ("_id|assetTag|taskName|frequency", "5f1{n}e|{asset}|{job}|{period}"),
        ("PMNUM|DESCRIPTION|ASSETNUM|FREQUENCY|WORKTYPE", "PM{n}|{job}|{asset}|{period}|PM"),
        ("codmaquina|descservico|periodicidade", "{asset}|{job}|{period}"),
        ("Equipement|maintainance task|Frequncy", "{asset}|{job}|{period}"),
        ("Asset|Bin|Fitter to|Frequency", "{asset}|K{n}-4|{job}|{period}"),
        ("Máquina|Especialidad|Qué se le hace|Frecuencia", "{asset}|Mecánico|{job}|{period}"),
        ("Equipo|Tipo de equipo|Actividad|Frecuencia", "{asset}|T{asset}|{job}|{period}"),
    ],
)
def test_rows_are_known_by_their_asset_and_job(planned, headers, pattern):
    assert days_by_job(planned(export(headers, pattern))) == FAN_AND_SAW


def test_code_tells_assets_of_one_name_apart(planned):
    text = "Control No.|Device|Frequency\nINF01|Drip pump|Yearly\nINF02|Drip pump|Yearly\nDEF01|Defibrillator|Monthly"
    assert [asset for asset, _ in days_by_job(planned(text))] == ["INF01", "INF02", "DEF01"]


@pytest.mark.parametrize(
    ("period", "days"),
    [
        ("P3M", 91), ("P2W", 14), ("FREQ=MONTHLY;INTERVAL=6", 182), ("MO 36", 1095), ("15 em 15 dias", 15),
        ("toda semana", 7), ("c/30 días", 30), ("TRIM.", 91),
    ],
)  # fmt: skip
def test_periods_as_programs_and_people_write_them(planned, period, days):
    assert days_by_job(planned(f"Equipo|Frecuencia\nFan|{period}")) == {("Fan", None): days}


def test_misspelt_period_is_proposed(planned):
    assert list(days_by_job(planned("Equipo|Frecuencia\nFan|montly\nSaw|weekly", answers={})).values()) == [30, 7]


def test_periods_are_taken_from_the_words_of_the_jobs(planned):
    jobs = ["Quarterly belt check", "Oil change every 6 months", "Semi-annual test of 3M tape", "Bi-weekly look"]
    document = planned("\n".join(["Asset|Job", *(f"Fan|{job}" for job in jobs)]))
    assert list(days_by_job(document).values()) == [91, 182, 182, None]
    assert "Without a period, and so not on the calendar (1): 'Fan Bi-weekly look'" in said(document)


def test_time_zone_and_a_databases_yes_and_no(planned):
    text = "equipment_name|recurrence|is_active|last_completed_at\nFan|MONTHLY|t|2026-12-20 12:26:04+00\nSaw|YEARLY|f|"
    document = planned(text)
    assert last_by_job(document)["Fan", None][:10] == "2026-12-20"
    assert [asset["status"] for asset in document["assets"]] == ["scheduled", "retired"]


def test_unit_in_either_of_two_columns(planned):
    text = "asset_tag|task_interval_value|operational_units|time_units\nM-1|2||WEEKS\nM-2|800|OPERATING_HOURS|"
    assert list(days_by_job(planned(text, answers={"HOURS": "10"})).values()) == [14, 80]


def test_numbers_of_the_columns_a_side_table_and_leftovers_of_formulas_are_no_jobs(planned):
    rows = [
        "1|2|3|4||5",
        "1|Насос|ежемесячно|0||Всего",
        "2|Котёл|ежегодно|0||",
        "3|Кран|ежегодно|0||",
        "4|||0||",
        "5|||0||",
    ]
    document = planned("\n".join(["№|Оборудование|Периодичность|Остаток||Summary", *rows]))
    assert days_by_job(document) == {("Насос", None): 30, ("Котёл", None): 365, ("Кран", None): 365}


@pytest.fixture
def failures(tmp_path):
    def failures(headers, pattern, answers=None):
        """Twelve orders on two assets. Every third is a breakdown, so each asset has two."""
        rows = [
            pattern.format(n=n, asset=n % 2 + 1, day=f"2026-{n:02}-15", kind=("Preventive", "Breakdown")[n % 3 == 0],
                           planned=n % 3 > 0, letter="PU"[n % 3 == 0])
            for n in range(1, 13)
        ]  # fmt: skip
        path = write_csv(tmp_path / "orders.csv", rows_of("\n".join([headers, *rows])))
        return {entry["id"]: entry["failures"] for entry in result_of("fit", path, answers=answers)["most_failures"]}

    return failures


@pytest.mark.parametrize(
    ("headers", "pattern", "answers"),
    [
        ("VEÍCULOS|PLACA|DATA|TIPO", "Benz 914|AB-{asset}|{day}|{kind}", None),
        ("Unidade|Máquina|Data|Tipo", "Hotel Sol|AB-{asset}|{day}|{kind}", None),
        ("Ubicación técnica|Equipo|Fecha modific.|Fecha|Tipo", "Norte|AB-{asset}|2027-01-01|{day}|{kind}", None),
        ("turbineId|startedAt|isPlanned|reasonCode", "AB-{asset}|{day}|{planned}|PITCH_FAULT", None),
        ("Machine|Date of event|Planned / Unplanned", "AB-{asset}|{day}|{letter}", {}),
    ],
)
def test_log_is_read_by_its_assets_and_kinds(failures, headers, pattern, answers):
    assert failures(headers, pattern, answers) == {"AB-1": 2, "AB-2": 2}


def test_number_of_the_order_is_never_silently_the_asset(failures):
    found = failures("ID|Número de série|Data|Tipo", "{n}|SN{asset}|{day}|{kind}")
    assert found == {"SN1": 2, "SN2": 2}


def test_record_follows_its_task_when_a_column_of_ids_is_added(tmp_path):
    before = write_csv(
        tmp_path / "list.csv", rows_of("Asset name|Frequency|Last done\nFan|Monthly|2026-12-20\nSaw|Yearly|2026-05-01")
    )
    assert run("plan", before, "--start", START, "-o", tmp_path / "plan").exit_code == 0
    after = write_csv(tmp_path / "list.csv", rows_of("Asset ID|Asset name|Frequency\nS-1|Saw|Yearly\nF-1|Fan|Monthly"))
    document = result_of("plan", after, "--previous", tmp_path / "plan" / "schedule.xlsx")
    assert last_by_job(document) == {("S-1", None): "2026-05-01", ("F-1", None): "2026-12-20"}


def test_one_asset_that_replaces_another_takes_none_of_its_records(tmp_path):
    head, kept = "Asset ID|Frequency|Last done|Replaces\n", "B|Monthly|2026-12-20|\nC|Monthly|2026-12-20|\n"
    before = write_csv(tmp_path / "list.csv", rows_of(head + kept + "A|Yearly|2026-05-01|"))
    assert run("plan", before, "--start", START, "-o", tmp_path / "plan").exit_code == 0
    after = write_csv(tmp_path / "list.csv", rows_of((head + kept + "D|Yearly||A").replace("Replaces", "Was")))
    document = result_of("plan", after, "--previous", tmp_path / "plan" / "schedule.xlsx")
    assert last_by_job(document)["D", None] is None


def test_row_with_a_date_of_deletion_is_out_of_use(planned):
    document = planned("asset_name|frequency|deleted_at\nFan|Monthly|NULL\nSaw|Monthly|2024-03-01 10:00:00")
    assert [asset["status"] for asset in document["assets"]] == ["scheduled", "retired"]


def test_date_of_a_review_is_not_that_of_the_service(planned):
    document = planned("Asset|Last service|Service interval|Next review\nFan|2026-10-01|6 months|2027-01-05")
    assert (dates_by_job(document)["Fan", None][0], "'Next review' was not used" in said(document)) == (
        "2027-04-01",
        True,
    )


def test_unit_in_a_header_outranks_its_word_annual(planned):
    assert days_by_job(planned("Equipo|Annual inspection frequency (days)\nFan|365")) == {("Fan", None): 365}


def test_a_few_repairs_that_mention_a_period_do_not_recur(tmp_path):
    jobs = ["Replace 24 hour timer", "Fix light", "Fix hinge"]
    rows = [["Asset", "Description", "Due date"], *([f"A-{n}", job, "2027-01-09"] for n, job in enumerate(jobs))]
    assert "How often is each job done?" in run("plan", write_csv(tmp_path / "list.csv", rows), "-o", tmp_path).stderr
