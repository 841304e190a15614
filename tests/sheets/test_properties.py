import io
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.inventory.fields import FIELDS
from planner.report import render_plan
from planner.settings import FORMATS
from tests.sheets.writers import WRITERS
from tests.sheets.xlsb import write_xlsb
from tests.support import START, plan, random_fleet, write_csv

EVERY_FORMAT = WRITERS | {"xlsb": write_xlsb}
HEADERS = {
    "mtbf": ("MTBF ({})", "Середній наробіток до відмови, {}", "Средняя наработка на отказ, {}"),
    "service_time": ("PM duration [{}]", "Час обслуговування, {}", "Время обслуживания, {}"),
    "repair_time": ("MTTR {}", "Час відновлення, {}", "Время восстановления, {}"),
}
UNITS = {
    1 / 60: ("min", "хв", "мин"),
    1: ("h", "год", "ч"),
    24: ("days", "днів", "сут"),
    8760: ("years", "років", "год"),
}
LOCALES = [("", ".", "%Y-%m-%d"), (",", ".", "%m/%d/%Y"), (".", ",", "%d.%m.%Y"), ("\u00a0", ",", "%d/%m/%y")]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("suffix", EVERY_FORMAT)
def test_any_format_unit_language_and_locale_gives_the_same_plan(suffix, seed, tmp_path):
    rng = np.random.default_rng([seed, list(EVERY_FORMAT).index(suffix)])
    rows = [
        row | {"last_service": date(2026, 12, 25) - timedelta(9 * n)} for n, row in enumerate(random_fleet(seed, 8))
    ]
    language, (thousands, decimal, day) = rng.integers(3), LOCALES[rng.integers(4)]
    as_text = suffix in ("csv", "tsv", "xlsb") or rng.random() < 0.5

    def spelt(value, unit=""):
        if isinstance(value, float) and (as_text or unit):
            return f"{value:,.13g} {unit}".translate({ord(","): thousands, ord("."): decimal}).strip()
        return value.strftime(day) if as_text and isinstance(value, date) else value

    columns = []
    for field in rng.permutation(list(dict.fromkeys(key for row in rows for key in row))).tolist():
        values = [row.get(field) for row in rows]
        if field not in HEADERS:
            columns.append([field, *map(spelt, values)])
            continue
        in_header, in_cell = (list(UNITS)[place] for place in rng.integers(4, size=2))
        cells = [spelt(values[0] / in_cell, UNITS[in_cell][language]), *(spelt(v / in_header) for v in values[1:])]
        columns.append([HEADERS[field][language].format(UNITS[in_header][language]), *cells])
    path = EVERY_FORMAT[suffix](tmp_path / f"in.{suffix}", list(zip(*columns, strict=True)))
    # Among real numbers, a few texts such as '3,807 h' give no evidence of their decimal mark.
    found = planner.plan(path, start=START, decimal=None if as_text else decimal)
    pd.testing.assert_frame_equal(found.assets, plan(rows).assets, rtol=1e-7)


PIECES = [
    *"0123456789.,-+e%/:^ \n\"';=#<>\x00²٣",
    "1e308",
    "1e-300",
    "1e14",
    "1e-17",
    "nan",
    "inf",
    "h",
    "km",
    "per",
    "год",
]
TEXTS = st.one_of(
    st.text(max_size=12),
    st.lists(st.sampled_from(PIECES), max_size=7).map("".join),
    st.floats().map(str),
    st.integers(-18, 15).map("1e{}".format),
    st.dates().map(str),
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.integers(-1, 2), st.sampled_from(list(FIELDS)), TEXTS), min_size=1, max_size=2),
    st.integers(0, 9),
)
def test_any_text_in_any_cell_gives_a_plan_or_an_inventory_error(tmp_path_factory, edits, seed):
    rows = random_fleet(seed, 3)
    table = [list(FIELDS), *([row.get(name) for name in FIELDS] for row in rows)]
    for row, field, text in edits:
        table[row + 1][list(FIELDS).index(field)] = text
    path = write_csv(tmp_path_factory.getbasetemp() / "any.csv", table)
    with suppress(planner.InventoryError):
        result = planner.plan(path, start=START, horizon="20d", criterion="cost" if seed % 2 else "availability")
        for name in FORMATS:
            render_plan(result._audit, name, stream := io.BytesIO())
            assert stream.getvalue()


@pytest.mark.parametrize("suffix", WRITERS)
def test_damaged_file_gives_a_plan_or_an_inventory_error(suffix, tmp_path):
    path = WRITERS[suffix](tmp_path / f"in.{suffix}", [["id", "max_period"], ["a", 100], ["b", 200]])
    rng, whole, refused = np.random.default_rng(0), np.frombuffer(path.read_bytes(), np.uint8), 0
    for trial in range(40):
        damaged = whole[: rng.integers(len(whole)) if trial % 2 else None].copy()
        damaged[rng.random(len(damaged)) < 3 / len(whole)] = rng.integers(256)
        path.write_bytes(damaged.tobytes())
        try:
            planner.plan(path)
        except planner.InventoryError:
            refused += 1
    assert refused
