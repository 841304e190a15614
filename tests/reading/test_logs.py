"""Work-order logs under headers that are in no list. All are made up."""

import pytest

from tests.reading.following import days_by_job, proposed, result_of, said
from tests.support import errors, followed, run, write_book, write_csv

# Two machines. Lives: A fails after 20 days and is serviced after 30; B fails after 40, and runs 5 more.
ORDERS = [("A-1", "2026-01-01", 0), ("B-2", "2026-01-06", 0), ("A-1", "2026-01-21", 1), ("B-2", "2026-02-15", 1)]
ORDERS += [("A-1", "2026-02-20", 0)]
RIGHT = (2, 24 * (20 + 30 + 40 + 5) / 2)


def log(tmp_path, headers, kinds=("Preventive", "Corrective"), more=(), name="orders.csv"):
    rows = [[asset, day, kinds[failed], *more] for asset, day, failed in ORDERS]
    return write_csv(tmp_path / name, [list(headers), *(row[: len(headers)] for row in rows)])


def fitted(path, *options, answers=None):
    (fit,) = result_of("fit", path, "--law", "exponential", *options, answers=answers)["fits"]
    return fit["failures"], pytest.approx(fit["mean_life"])


@pytest.mark.parametrize(
    ("headers", "kinds"),
    [
        (("Máquina", "Fecha de realización", "Tipo de mtto."), ("Mantenimiento preventivo", "Avería")),
        (("Tag_Equipamento", "Data_Entrada", "Manutencao"), ("Preventiva", "Corretiva")),
        (("Anlagennummer", "Erledigt am", "Auftragsart"), ("Wartung", "Störung")),
        (("Code équipement", "Date intervention", "Activité"), ("Préventif éclairage", "Curatif éclairage")),
        (("Macchina", "Data intervento", "Tipologia"), ("Programmata", "Guasto")),
        (("nama_unit", "tanggal", "jenis_pemeliharaan"), ("RUTIN", "NON RUTIN")),
        (("Зав. № машины", "Дата проведения", "Вид"), ("Плановое", "Аварийный")),
        (("Ubicación técnica", "Fecha", "P/NP"), ("PROGRAMADA", "NO PROGRAMADA")),
        (("Asset", "Date", "Planned?"), ("Yes", "No")),
        (("Asset", "Date", "Breakdown"), ("N", "Y")),
        (("Asset", "Date", "Breakdown"), ("", "x")),
        (("Equipo", "Fecha", "Preventivo"), ("Sí", "No")),
    ],
)
def test_log_is_read_as_it_stands(tmp_path, headers, kinds):
    assert fitted(log(tmp_path, headers, kinds)) == RIGHT


def test_unsure_reading_is_one_proposal_whose_cures_accept_it(tmp_path):
    path = log(tmp_path, ("Maq.", "Fch.", "Cl."), ("MP", "MC"))
    refused = run("fit", path)
    assert "5 orders on 2 assets ('Maq.'), dated by 'Fch.', from January 2026 to February 2026." in refused.stderr
    assert "'MP' looks like a planned service (3 orders) and 'MC' looks like a breakdown (2 orders)" in refused.stderr
    assert fitted(path, answers={}) == RIGHT
    assert proposed(run("check", path)) == proposed(refused)
    (proposal,) = errors(path, set={"service_time": 1, "repair_time": 9})
    assert [str(cure) for cure in proposal.cures] == ["--value event:MP=service", "--value event:MC=failure"]
    assert followed(proposal) == {"value": "event:MP=service"}


def test_codes_that_look_like_nothing_are_asked_and_never_filled_in(tmp_path):
    path = log(tmp_path, ("Equipo", "Fecha", "Clase de orden"), ("ZM02", "ZM01"))
    assert run(*proposed(run("fit", path))).exit_code == 2
    assert fitted(path, answers={"ZM01=KIND": "ZM01=failure", "ZM02=KIND": "ZM02=service"}) == RIGHT


def test_repeating_codes_under_an_unknown_header_are_the_assets_and_that_is_said(tmp_path):
    path = log(tmp_path, ("Zařízení", "Date", "Order type"))
    assert fitted(path) == RIGHT
    assert "'Zařízení' holds codes that repeat" in said(result_of("fit", path))


def test_name_of_a_person_is_never_taken_for_the_asset_unasked(tmp_path):
    rows = [[day, ["Preventivo", "Correctivo"][failed], f"Shift {asset[0]}"] for asset, day, failed in ORDERS]
    assert "--column" in proposed(run("fit", write_csv(tmp_path / "a.csv", [["Fecha", "Tipo", "full_name"], *rows])))


def test_name_and_number_together_are_the_asset(tmp_path):
    rows = [
        [["Prensa", "Torno"][n // 5], asset[-1], day, ["Preventivo", "Correctivo"][failed]]
        for n, (asset, day, failed) in enumerate(ORDERS * 2)
    ]
    assert fitted(write_csv(tmp_path / "a.csv", [["Equipo", "Maquina", "Fecha", "Tipo"], *rows])) == (4, RIGHT[1])


def test_column_of_faults_makes_every_row_a_breakdown(tmp_path):
    path = log(tmp_path, ("ID_Machine", "Date", "Type_Panne"), ("Fuite", "Surchauffe"))
    assert fitted(path) == (3, 24 * 95 / 3)
    assert "every row of the log was taken as a breakdown" in said(result_of("fit", path))


def test_rows_with_a_stop_are_proposed_as_the_breakdowns(tmp_path):
    rows = [["Sierra", f"2026-01-{day:02}", stop] for day, stop in ((1, 30), (4, 0), (11, 45), (12, 0), (31, 10))]
    path = write_csv(tmp_path / "bitacora.csv", [["Equipo", "Fecha", "Detención (min.)"], *rows])
    assert fitted(path, answers={}) == (2, 24 * 15)


def test_status_that_is_not_known_is_proposed_as_done(tmp_path):
    path = log(tmp_path, ("Equipamento", "Data", "Tipo", "Status"), ("PREV", "CORR"), ["APROVADA"])
    assert fitted(path, answers={}) == RIGHT


@pytest.mark.parametrize("stray", [["A-1", "1900-01-14"], ["A-1", "2000-01-01"], ["N/A", "2026-01-10"]])
def test_default_date_or_missing_asset_makes_no_life(tmp_path, stray):
    path = log(tmp_path, ("Equipo", "Fecha", "Tipo"))
    path.write_text(f"{path.read_text()}{','.join(stray)},Corrective\n")
    assert fitted(path) == RIGHT
    assert "Set aside" in said(result_of("fit", path))


def test_meter_that_does_not_rise_is_named_and_not_used(tmp_path):
    rows = [
        [asset, day, ["Preventivo", "Correctivo"][failed], 900 - 100 * n]
        for n, (asset, day, failed) in enumerate(ORDERS)
    ]
    path = write_csv(tmp_path / "a.csv", [["Equipo", "Fecha", "Tipo", "Horómetro"], *rows])
    assert (fitted(path), "'Horómetro' was not used, but looks like a meter" in said(result_of("fit", path))) == (
        RIGHT,
        True,
    )


def test_orders_with_a_start_and_a_time_are_no_table_of_lives(tmp_path):
    rows = [[asset, day, ["Preventive", "Corrective Maintenance"][failed], 0] for asset, day, failed in ORDERS]
    assert fitted(write_csv(tmp_path / "a.csv", [["Device", "Start", "Class", "Time (Days)"], *rows])) == RIGHT


def test_logs_of_a_workbook_are_joined_but_an_extract_is_not_counted_twice(tmp_path):
    rows = [{"Equipo": a, "Fecha": day, "Tipo": ["Preventivo", "Correctivo"][f], "Costo": 10} for a, day, f in ORDERS]
    path = write_book(tmp_path / "a.xlsx", Ene=rows[:3], Feb=rows[3:], Extracto=rows[:1], Notas=[{"Aviso": "Texto"}])
    words = said(result_of("fit", path))
    assert (fitted(path), "not read: 'Extracto'" in words, "'Notas'" in words) == (RIGHT, True, True)


def services(asset, months, job="Service"):
    return [[asset, f"{year}-{month:02}-15", "Preventive", job] for year in (2025, 2026) for month in months]


@pytest.mark.parametrize(("months", "days"), [((3, 9), 182), ((6,), 365), (range(2, 13, 2), 61)])
def test_asset_with_a_rhythm_of_its_own_does_not_get_that_of_the_others(tmp_path, months, days):
    rows = [
        ["Asset", "Date", "Order type"],
        *(row[:3] for row in services("Pump", range(1, 13)) + services("Fan", months)),
    ]
    found = days_by_job(result_of("plan", write_csv(tmp_path / "log.csv", rows)))
    assert found == {("Pump", None): 30, ("Fan", None): days}


def test_lost_order_gives_an_asset_no_rhythm_of_its_own(tmp_path):
    rows = services("Pump", range(1, 13)) + [row for row in services("Fan", range(1, 13)) if row[1] != "2026-11-15"]
    path = write_csv(tmp_path / "log.csv", [["Asset", "Date", "Order type"], *(row[:3] for row in rows)])
    assert set(days_by_job(result_of("plan", path)).values()) == {30}


def test_descriptions_of_several_jobs_are_offered_as_the_tasks(tmp_path):
    rows = services("Pump", range(1, 13), "Lube") + services("Pump", (2, 5, 8, 11), "Align")
    path = write_csv(tmp_path / "log.csv", [["Asset", "Date", "Order type", "Description"], *rows])
    assert "--column Description=task" in said(result_of("plan", path))
    found = days_by_job(result_of("plan", path, "--column", "Description=task"))
    assert found == {("Pump", "Lube"): 30, ("Pump", "Align"): 91}
