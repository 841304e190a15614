"""Certificates, mixed fleets, daily cards and exports of orders, as sites keep them. All files are made up."""

import json

import pytest

from tests.reading.following import dates_by_job, days_by_job, last_by_job, result_of, rows_of, said
from tests.support import run, write_csv


@pytest.mark.parametrize(
    "headers",
    [
        "Equipment|Frequency|Last inspection|Valid until",
        "Instrumento|Periodicidade|Calibrado em|Válido até",
        "Прибор|Периодичность|Дата поверки|Годен до",
    ],
)
def test_no_certificate_is_planned_after_it_expires(planned, headers):
    """A tenth of these periods is over a month, which a routine could be put off by."""
    rows = [
        ("A", "12 months", "2026-03-10", "2027-03-10"),
        ("B", "24 months", "2025-02-15", "2027-02-15"),
        ("C", "48 months", "2023-06-20", "2027-06-20"),
        ("D", "6 months", "2026-10-04", "2027-04-04"),
    ]
    found = dates_by_job(planned("\n".join([headers, *map("|".join, rows)])))
    assert [name for name, _, _, expiry in rows if found[name, None][0] > expiry] == []


def test_dates_of_a_month_and_a_year(planned):
    document = planned("Gerät|Letzte Prüfung|Nächste Prüfung\nLeiter|03/2026|03/2027\nKran|02.2025|02.2027")
    assert days_by_job(document) == {("Leiter", None): 365, ("Kran", None): 730}
    assert last_by_job(document) == {("Leiter", None): "2026-03-01", ("Kran", None): "2025-02-01"}
    assert "the first day of that month" in said(document)


@pytest.mark.parametrize(
    "headers",
    [
        "Nome do equipamento|Serviço a ser executado no equipamento|De quanto em quanto tempo|A cargo de",
        "Nombre de la máquina|Trabajo a realizar en el equipo|Tiempo entre mantenimientos|A cargo de",
        "Macchina|Intervento da eseguire sulla macchina|Tagliando ogni|A cura di",
    ],
)
def test_work_on_a_machine_is_a_job_and_no_machine(planned, headers):
    found = days_by_job(planned(f"{headers}\nP-1|Grease|3 months|North crew\nP-1|Seal|1 month|South crew"))
    assert found == {("P-1", "Grease"): 91, ("P-1", "Seal"): 30}


@pytest.mark.parametrize("none", ["", "0"])
def test_fleet_in_which_some_count_miles_and_others_hours(planned, none):
    """The truck has 2,000 miles left at 100 a day, and the digger 200 hours at 5 a day."""
    text = """
        Unit|Interval miles|Interval hours|Interval days|Last PM miles|Last PM hours|Current miles|Current hours|{}
        T1|5000|_|180|40000|_|43000|_|100|_
        E1|_|250|180|_|1000|_|1050|_|5"""
    document = planned(text.format("Miles per day|Hours per day").replace("_", none), "--group", "asset")
    assert [dates[0] for dates in dates_by_job(document).values()] == ["2027-01-24", "2027-02-13"]
    assert ("carried along" in said(document), "No last service" in said(document)) == (False, False)


def test_daily_usage_without_a_unit_is_named_and_its_cure_uses_it(planned):
    """It could be hours as well as km. The readings alone show 100 km a day."""
    text = """
        Activo|Frecuencia|Última ejecución|Lectura última ejecución|Lectura actual|Uso diario
        Camión|10000 km|2026-10-26|45000|52000|125"""
    assert '--column "Uso diario=usage_per_day"' in said(document := planned(text))
    assert dates_by_job(document)["Camión", None][0] == "2027-02-03"
    assert dates_by_job(planned(text, "--column", "Uso diario=usage_per_day"))["Camión", None][0] == "2027-01-28"


def test_job_whose_period_is_headed_every(planned):
    text = """
        Immatriculation|Vidange tous les (mois)|Date dernière vidange|Dernier CT|Prochain CT
        V1|6|2026-10-10|2025-05-10|2027-05-10"""
    assert days_by_job(planned(text)) == {("V1", "Vidange"): 182, ("V1", "CT"): 730}


def test_units_that_are_not_understood_are_asked_about_one_by_one(planned):
    text = "Équipement|Période|Unité\nP-1|3|M\nP-2|2|S\nC-1|1|A\nC-2|45|J"
    document = planned(text, answers={"2 S=PERIOD": "2 S=2 weeks", "45 J=PERIOD": "45 J=45 days"})
    assert list(days_by_job(document).values()) == [91, 14, 365, 45]


def test_hr_among_indonesian_units_is_days(planned):
    text = "Mesin|Interval|Satuan Interval\nP-1|3|Bln\nP-2|2|Mgg\nC-1|45|Hr"
    assert list(days_by_job(planned(text)).values()) == [91, 14, 45]


def test_orders_of_several_named_plans_are_several_jobs(planned):
    months = [f"Pump monthly check|Preventive|Closed|2026-{month:02}-10|2026-{month:02}-10" for month in range(6, 13)]
    others = [
        "Pump annual overhaul|Preventive|Closed|2026-03-20|2026-03-20",
        "|Corrective|Closed|2026-09-02|2026-09-03",
    ]
    document = planned(
        "\n".join(["Asset|PM plan|Type|Status|Scheduled|Completed", *(f"P-1|{r}" for r in months + others)])
    )
    jobs = {task: days for (_, task), days in days_by_job(document).items() if task}
    assert jobs == {"Pump monthly check": 30, "Pump annual overhaul": 365}
    assert last_by_job(document)["P-1", "Pump annual overhaul"] == "2026-03-20"


@pytest.mark.parametrize(
    ("headers", "well", "answers"),
    [("Date|Machine|Hour meter|Remarks", "OK", {}), ("Tanggal|Unit|HM|Keterangan", "Normal", {"KIND": "ignore"})],
)
def test_daily_card_of_readings_is_no_daily_job(planned, headers, well, answers):
    def remark(day):
        return "Service" if day % 7 == 0 else "Breakdown" if day == 10 else well

    rows = [f"2026-12-{day:02}|M{n}|{1000 + 8 * day}|{remark(day)}" for n in (1, 2) for day in range(1, 32)]
    assert days_by_job(planned("\n".join([headers, *rows]), answers=answers)) == {("M1", None): 7, ("M2", None): 7}


@pytest.mark.parametrize(
    ("header", "well"),
    [("Fault", "No fault found"), ("Panne", "Pas de panne"), ("Störung", "keine Störung"), ("Guasto", "Nessun guasto")],
)
def test_a_denied_fault_is_no_breakdown(tmp_path, header, well):
    rows = [
        ["Machine", "Date", header],
        *(["M-1", f"2026-03-{day:02}", well if day % 5 else "Seal"] for day in range(1, 21)),
    ]
    (entry,) = result_of("fit", write_csv(tmp_path / "card.csv", rows))["most_failures"]
    assert entry["failures"] == 4


def test_codes_of_stops_are_asked_about(tmp_path):
    codes = ["MEC", "LIMP", "MEC", "OPE", "LIMP", "MEC"]
    rows = [["Fecha", "Máquina", "Código de parada", "Minutos de parada"]]
    rows += [[f"2026-0{month}-15", "L-1", code, 40] for month, code in enumerate(codes, 1)]
    answers = {"MEC=KIND": "MEC=failure", "KIND": "ignore"}
    (entry,) = result_of("fit", write_csv(tmp_path / "list.csv", rows), answers=answers)["most_failures"]
    assert entry["failures"] == codes.count("MEC")


def test_fit_says_why_it_counts_fewer_failures_than_the_log_holds(tmp_path):
    """The first failure of each of the two machines follows no known work."""
    rows = [["Machine", "Date", "Order type"], *([f"M-{n % 2}", f"2026-{n:02}-15", "Breakdown"] for n in range(1, 11))]
    printed = run("fit", write_csv(tmp_path / "log.csv", rows), "-o", tmp_path).stdout
    assert "Not fitted: 2 of 10 failures in the log" in printed


def test_an_option_about_kinds_of_work_keeps_such_orders_a_log(planned):
    """Earlier releases read this as a log, and their plans remember the option."""
    rows = [f"P-1|Pump monthly check|ZP|2026-{month:02}-10" for month in range(6, 13)]
    text = "\n".join(["Asset|PM plan|Order type|Completed", *rows, "P-1|Pump annual overhaul|ZP|2026-05-10"])
    assert days_by_job(planned(text, "--value", "event:ZP=service")) == {("P-1", None): 30}


def test_usage_from_a_few_days_lasts_into_the_second_week(tmp_path):
    """The tractor ran 100 hours in 10 days, so its 250 hours take 25 days."""
    text = "Machine|Hour meter|Meter date|Service every (h)|Last service hours|Last service date\n"
    path = write_csv(tmp_path / "list.csv", rows_of(f"{text}T1|1100|2026-12-21|250|1000|2026-12-11"))
    (before := tmp_path / "before.json").write_text(json.dumps(first := result_of("plan", path)))
    again = run(
        "plan", path, "--previous", before, "--start", "2027-01-11", "--assume-done", "--format", "json", "-o", "-"
    )
    assert dates_by_job(first)["T1", None][0] == "2027-01-05"
    assert dates_by_job(json.loads(again.stdout))["T1", None][0] == "2027-01-30"


@pytest.mark.parametrize(
    "text",
    [
        "Equipamento|Periodicidade|Quanto tempo leva\nA|Trimestral|2 horas",
        "Macchina|Ogni quanto|Durata di ogni intervento (ore)\nA|3 mesi|2",
        "Asset|Frequency|Business unit|Last service|Next service\n"
        "A|3|North|2026-11-10|2027-02-10\nB|6|South|2026-11-10|2027-05-10",
        "Asset|Frequency|Last report no\nA|Quarterly|1/2026",
        "Vehicle|Service date|Mileage\n" + "\n".join(f"A|2026-{month:02}-10|{month}000" for month in (2, 5, 8, 11)),
    ],
)
def test_columns_that_only_look_like_periods_units_or_months(planned, text):
    document = planned(text)
    assert (days_by_job(document)["A", None], last_by_job(document)["A", None] in (None, "2026-11-10")) == (91, True)
