"""A failed run leaves earlier results whole."""

import os
import shutil

import pytest

from planner.report.plain import plan_json
from tests.support import ALARM, PUMP, SAMPLES, plan, run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def earlier(tmp_path):
    plan([PUMP]).write(tmp_path)
    return contents(tmp_path)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_failure_while_writing_the_last_file(earlier, failure, tmp_path, monkeypatch):
    def fail(audit, stream):
        stream.write(b"{")
        raise failure

    monkeypatch.setattr(plan_json, "write", fail)
    with pytest.raises(type(failure)):
        plan([ALARM]).write(tmp_path)
    assert contents(tmp_path) == earlier


def test_workbook_that_windows_will_not_replace(earlier, tmp_path, monkeypatch):
    replace = os.replace

    def locked(source, target):
        if target.suffix == ".xlsx":
            raise PermissionError
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    done = run("plan", SAMPLES / "fleet.xlsx", "-o", tmp_path)
    assert (done.exit_code, "schedule.xlsx is open in Excel" in done.stderr) == (2, True)
    assert contents(tmp_path) == earlier


def test_workbook_with_excels_owner_file_beside_it(earlier, tmp_path):
    (tmp_path / "~$schedule.xlsx").touch()
    assert "open in Excel" in run("plan", SAMPLES / "fleet.xlsx", "-o", tmp_path).stderr
    assert contents(tmp_path) == earlier | {"~$schedule.xlsx": b""}


def test_input_named_like_an_output_is_never_overwritten(tmp_path):
    path = shutil.copy(SAMPLES / "fleet.xlsx", tmp_path / "schedule.xlsx")
    done = run("plan", path, "-o", tmp_path)
    assert (done.exit_code, "never overwritten" in done.stderr) == (2, True)
    assert contents(tmp_path) == {"schedule.xlsx": (SAMPLES / "fleet.xlsx").read_bytes()}
