"""Headers, units, numbers and dates as people write them."""

import math
from datetime import date, time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.sheets.writers import read, write_xlsx
from tests.support import ALARM, errors, plan, warnings, write_csv


@pytest.fixture
def column(tmp_path):
    def table_with(header, *cells, **settings):
        return read(
            write_xlsx(tmp_path / "in.xlsx", [[header, "location"], *([cell, "x"] for cell in cells)]), **settings
        )

    return table_with


def complaint(table, cell):
    return next(p.message for p in table.problems if p.cell == cell and p.severity == "error")


@pytest.mark.parametrize(
    ("header", "field", "hours"),
    [
        ("MTTF Hr", "mtbf", 1),
        ("MTBF_hours", "mtbf", 1),
        ("  mean time\nbetween failures ", "mtbf", 1),
        ("MTBF (Y)", "mtbf", 8760),
        ("MTBFYears", "mtbf", 8760),
        ("MTTR", "repair_time", 1),
        ("MTTR (hh:mm)", "repair_time", 1),
        ("Mean Time To Failure (MTTF)", "mtbf", 1),
        ("MTTR (mean time to repair), days", "repair_time", 24),
        ("MTBF (x1000 h)", "mtbf", 1000),
        ("Repair time [min]", "repair_time", 1 / 60),
        ("PM duration", "service_time", 1),
        ("λ", "failure_rate", 1),
        ("Failure rate (per 10^6 h)", "failure_rate", 1e-6),
        ("Failure rate, 10⁻⁶/h", "failure_rate", 1e-6),
        ("Failure rate (1/year)", "failure_rate", 1 / 8760),
        ("Failures per year", "failure_rate", 1 / 8760),
        ("FIT", "failure_rate", 1e-9),
        ("FPMH", "failure_rate", 1e-6),
        ("Qty", "quantity", 1),
        ("Duty %", "duty", 0.01),
        ("Hours per day", "duty", 1 / 24),
        ("Середній наробіток до відмови, год", "mtbf", 1),
        ("Напрацювання до відмови", "mtbf", 1),
        ("Інтенсивність відмов, 1/год", "failure_rate", 1),
        ("Час відновлення", "repair_time", 1),
        ("Час контролю, хв", "check_time", 1 / 60),
        ("Періодичність ТО, днів", "current_period", 24),
        ("Средняя наработка на отказ, ч", "mtbf", 1),
        ("Средняя наработка на отказ, лет", "mtbf", 8760),
        ("Наработка на отказ, г", "mtbf", 8760),
        ("Интенсивность отказов, 1/год", "failure_rate", 1 / 8760),
        ("Среднее время восстановления", "repair_time", 1),
        ("Время контроля, мин", "check_time", 1 / 60),
    ],
)
def test_header_gives_the_field_and_its_unit(column, header, field, hours):
    assert column(header, 12)[field][0] == pytest.approx(12 * hours)


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Asset ID", "id"),
        ("Tag", "id"),
        ("GEN UID", "id"),
        ("Equipment", "name"),
        ("Назва", "name"),
        ("Название", "name"),
    ],
)
def test_header_of_text(column, header, field):
    assert column(header, "P-1")[field][0] == "P-1"


@pytest.mark.parametrize(
    "header", ["MTBF, год", "MTBF (m)", "MTBF (fortnights)", "MTBF (1/h)", "MTBF (2019)", "MTBF [2]"]
)
def test_header_with_an_unclear_unit_is_an_error_that_asks(column, header):
    assert "--column" in complaint(column(header, 12), "A1")


def test_close_header_is_suggested_and_never_guessed():
    (problem,) = errors([{"MTFB": 900, "check_time": 1, "repair_time": 2}])
    assert "--column MTFB=mtbf" in problem.message


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("max_period", "6 weeks", 1008),
        ("max_period (years)", "1.5 months", 1095),
        ("max_period", "Quarterly", 2190),
        ("max_period", "Half-yearly", 4380),
        ("max_period", "every 2 weeks", 336),
        ("repair_time", "90 min", 1.5),
        ("repair_time", "2:30", 2.5),
        ("repair_time", "1 h 15 min", 1.25),
        ("repair_time", time(2, 30), 2.5),
        ("repair_time (days)", timedelta(hours=30), 30),
        ("failure_rate", "25 FIT", 25e-9),
        ("failure_rate", "6,17E-06", 6.17e-6),
        ("duty", "35%", 0.35),
        ("mtbf", "1234,56", 1234.56),
        ("mtbf", "1.000,45", 1000.45),
        ("mtbf", "2,500,000", 2.5e6),
        *(("mtbf", f"12{space}500", 12_500) for space in " \u00a0\u202f\u2009'"),
        ("service_cost", "$1,200.50", 1200.5),
        ("mtbf", " 800 ", 800),
        ("mtbf", "１２．５", 12.5),
        ("duty", "1/4", 0.25),
        ("duty", "6/24", 0.25),
        ("failure_rate", "1/5000", 2e-4),
        ("failure_rate", "2 1/h", 2),
        ("failure_rate", "2 h-1", 2),
        ("failure_rate", "2 per 1000 h", 0.002),
        ("failure_rate", "2/10^6 h", 2e-6),
        *(("mtbf", blank, math.nan) for blank in ("n/a", "NA", "-", "—", None)),
    ],
)
def test_cell_is_read_in_its_own_unit_and_spelling(column, header, cell, value):
    table, field = column(header, cell), header.split()[0]
    assert table[field][0] == pytest.approx(value, nan_ok=True)
    assert cell is None or table.given(field)[0] == (value == value)


def test_lone_ambiguous_number_names_both_readings_until_evidence_or_an_option_settles_it(column):
    assert "1200 or 1.2. Say which mark is the decimal one with --decimal" in complaint(column("mtbf", "1,200"), "A2")
    assert column("mtbf", "1,200", "3,5")["mtbf"][0] == 1.2
    assert column("mtbf", "1,200", "3.5")["mtbf"][0] == 1200
    assert column("mtbf", "1,200", decimal=",")["mtbf"][0] == 1.2


def test_evidence_for_the_decimal_mark_comes_from_the_whole_file(tmp_path):
    assert read(write_csv(tmp_path / "in.csv", [["mtbf", "mttr"], ["1.200", "2,5"]], ";"))["mtbf"][0] == 1200


def test_percent_format_is_not_applied_twice(tmp_path):
    def as_percent(sheet):
        sheet["A2"].number_format = "0%"

    assert read(write_xlsx(tmp_path / "in.xlsx", [["Duty %", "id"], [0.35, "a"]], as_percent))["duty"][
        0
    ] == pytest.approx(0.35)


def test_distance_needs_the_usage():
    row = {"MTBF (km)": 60_000, "check_time": 1, "repair_time": 8}
    found, expected = (plan([asset]).assets for asset in (row | {"usage_per_day": 200}, ALARM | {"mtbf": 7200}))
    assert found.optimal_period_h[0] == pytest.approx(expected.optimal_period_h[0])
    assert [problem.field for problem in errors([row])] == ["usage_per_day"]


@pytest.mark.parametrize(
    "cell",
    [
        "31/12/2026",
        "31.12.2026",
        "12/31/26",
        "31 Dec 2026",
        "December 31, 2026",
        "2026-12-31T08:00",
        46387,
        date(2026, 12, 31),
    ],
)
def test_date_spellings(column, cell):
    assert str(column("Останнє ТО", cell)["last_service"][0])[:10] == "2026-12-31"


def test_date_in_a_1904_workbook(tmp_path):
    rows = [["id", "last_service"], ["a", date(2026, 3, 5)]]
    path = write_xlsx(tmp_path / "in.xlsx", rows, lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904))
    assert str(read(path)["last_service"][0])[:10] == "2026-03-05"


def test_ambiguous_date_needs_evidence_in_its_column_or_an_option(column):
    assert "--date-order" in complaint(column("last_service", "03/04/2026"), "A2")
    assert str(column("last_service", "03/04/2026", "25/04/2026")["last_service"][0])[:10] == "2026-04-03"
    assert str(column("last_service", "03/04/2026", date_order="mdy")["last_service"][0])[:10] == "2026-03-04"


def test_ids_that_look_like_numbers_stay_as_shown(tmp_path):
    def padded(sheet):
        sheet["A6"].number_format = "000000"

    rows = [["id", "mtbf"], *([code, 9] for code in ("00120", 120, "1.10", "NA", 120))]
    assert read(write_xlsx(tmp_path / "in.xlsx", rows, padded))["id"].tolist() == [
        "00120",
        "120",
        "1.10",
        "NA",
        "000120",
    ]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("mtbf", 0),
        ("repair_time", -1),
        ("duty", "140%"),
        ("quantity", 1.5),
        ("last_service", "2027-01-02"),
        *(
            ("mtbf", text)
            for text in ("10-20", "9000 (2019)", "9000 [3]", "2_6", "2;6", "1 1/2", "10 h x 3", "9 (1000)")
        ),
        ("max_period", "6/12"),
        ("mtbf", "9000 / 12000"),
        ("mtbf", "5 kg"),
        ("max_period", "biweekly"),
        ("law", "weibul"),
        ("duty", "#DIV/0!"),
        ("duty", "=1/2"),
    ],
)
def test_impossible_or_unreadable_cell_is_an_error_that_names_it(column, header, cell):
    texts = cell, "a formula saved without its result"  # which '=1/2' is in a workbook
    assert complaint(column(header, cell), "A2").startswith(tuple(f"'{text}' under '{header}' " for text in texts))


def test_repair_longer_than_life_asks_about_the_unit():
    assert "right unit" in warnings(plan([ALARM | {"mtbf": 5}]))[0]


def test_set_fills_blanks_and_missing_columns_only():
    rows = [{"mtbf": 70_000, "repair_time": 8}, {"mtbf": 70_000, "repair_time": None}]
    found = plan(rows, set=["check_time=60 min", "repair_time=2 days"]).assets
    expected = plan([ALARM, ALARM | {"repair_time": 48}]).assets
    assert found.availability.tolist() == expected.availability.tolist()
