"""Rows that are told apart only by their numbers keep their records when the sheet is tidied."""

import json
from pathlib import Path

import pytest

from tests.replan.typing import type_in
from tests.support import run, write_csv

FAN = {"Asset": "Fan", "Frequency": "Quarterly", "Last done": "2026-10-08"}
PUMP = FAN | {"Asset": "Pump"}


@pytest.mark.parametrize(
    ("before", "typed", "after"),
    [
        ([FAN, FAN], "Fan [row 2]", [FAN]),
        ([FAN], "Fan", [FAN, FAN]),
        ([FAN, FAN], "Fan [row 2]", [PUMP, PUMP, FAN, FAN]),
    ],
    ids=["deleted", "added", "moved"],
)
def test_recorded_work_stays_with_its_row(before, typed, after, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("plan", write_csv(Path("in.csv"), before), "--start", "2027-01-04")
    type_in(typed, {"Done on": "2027-01-08"})
    done = run("plan", write_csv(Path("in.csv"), after), "--start", "2027-01-11", "--previous", "plan/schedule.xlsx")
    fan = next(a for a in json.loads(Path("plan/schedule.json").read_text("utf-8"))["assets"] if "Fan" in a["id"])
    assert (fan["last_service"], "has left the inventory" in done.output) == ("2027-01-08", False)
