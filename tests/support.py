"""What many tests share: small inventories, and ways to plan them."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import planner
from planner.cli import main

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
CASES = ROOT / "tests" / "cases"  # small made-up inputs
START = "2027-01-01"  # a Friday

PUMP = {"model": "age", "shape": 2.5, "mtbf": 6000, "service_time": 3, "repair_time": 36}
ALARM = {"model": "duty-cycle", "mtbf": 70_000, "check_time": 1, "repair_time": 8}


def plan(rows, **settings):
    return planner.plan(pd.DataFrame(rows), **{"start": START} | settings)


def solve(row, **settings):
    """One asset's line of the plan. The horizon is short so that no period is too short for it."""
    return plan([row], **{"step": "none", "horizon": "1 s"} | settings).assets.iloc[0]


def every(period, **others):
    """An asset whose optimum is exactly this period, and which admits any shorter one."""
    return {"max_period": period, "service_time": 1} | others


def document(result, folder):
    return json.loads(result.write(folder, "json")[0].read_text(encoding="utf-8"))


def errors(source, **settings):
    with pytest.raises(planner.InventoryError) as refused:
        planner.plan(pd.DataFrame(source) if isinstance(source, list) else source, **{"start": START} | settings)
    return [problem for problem in refused.value.problems if problem.severity == "error"]


def warnings(result):
    """All but those that most made-up inventories get."""
    return [p.message for p in result.problems if p.severity == "warning" and p.kind not in ("undated", "subdivisions")]


def case(name, **settings):
    return planner.plan(CASES / name, **{"start": "2027-01-04"} | settings)


def run(*arguments):
    """The command line in this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def sentences(printed):
    """Each entry of a printed summary as one line, however it was wrapped."""
    entries, in_a_list = [], False
    for line in printed.splitlines():
        if line.startswith("    " if in_a_list else "  "):
            entries[-1] += f" {line.strip()}"
        else:
            entries.append(line.strip())
            in_a_list = line.startswith("  ") or bool(re.fullmatch(r"(Needs|What|Systems).*:", line))
    return entries


def write_csv(path, rows, delimiter=",", encoding="utf-8"):
    """Rows are lists of cells, or dicts that share a header."""
    if isinstance(rows[0], dict):
        header = list(dict.fromkeys(key for row in rows for key in row))
        rows = [header, *([row.get(key) for key in header] for row in rows)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def service_dates(result):
    """Each scheduled asset's dates, by the rule that the JSON format documents."""
    visits = {system.name: system.visits for system in result.systems.itertuples()}
    return {
        asset.id: list(dict.fromkeys(v["date"] for v in visits[asset.system][asset.first_visit :: asset.multiple]))
        for asset in result.assets.itertuples()
        if asset.status == "scheduled"
    }


SHAPES = {"weibull": (1.3, 5), "gamma": (1.5, 6), "lognormal": (0.2, 1.1), "dm": (0.2, 1.1), "dn": (0.2, 1.1)}
MODELS = ("duty-cycle", "duty-cycle-strict", "time-reserve", "inspection", "age")


def random_asset(rng, model=None, law=None):
    """A plausible asset with times and costs."""

    def between(low, high):
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.4g}")

    model, law = model or str(rng.choice(MODELS)), law or str(rng.choice(list(SHAPES)))
    row = {"model": model, "mtbf": between(2e3, 1e5), "service_time": between(0.5, 4), "repair_time": between(8, 60)}
    row |= {"service_cost": between(50, 400), "repair_cost": between(1e3, 8e3), "downtime_cost_rate": between(20, 300)}
    row |= {"service_cost_rate": between(5, 50), "repair_cost_rate": between(5, 90), "duty": between(0.3, 1)}
    if model.startswith("duty-cycle"):
        return row | {"standby_failure_rate": between(0.005, 0.1) / row["mtbf"], "retest_time": between(0.1, 2)}
    row |= {"law": law} | ({"shape": between(*SHAPES[law])} if law in SHAPES else {})
    if model == "time-reserve":
        row |= {"task_interval": between(1, 20), "switch_time": between(0.3, 2), "switch_cost_rate": between(1, 20)}
        row |= {"repair_reserve": between(0.2, 4), "switch_reserve": between(0.1, 1)}
        row["reserve_law"] = str(rng.choice(["random", "fixed"]))
    if model == "inspection":
        row |= {"check_time": between(0.5, 3), "self_detection": between(0.1, 0.95), "false_reject": between(0.01, 0.1)}
        row |= {"false_alarm_rate": between(0.05, 2) / row["mtbf"], "alarm_check_time": between(0.2, 1)}
        row["missed_failure"] = between(0.02, 0.2)
    return row


def random_fleet(seed, size, model=None):
    rng = np.random.default_rng(seed)
    return [{"id": f"A{number}"} | random_asset(rng, model) for number in range(size)]


def published(name):
    """Outside figures, each with its source."""
    return json.loads((ROOT / "tests" / "reference" / "published.json").read_text("utf-8"))[name]


def write_book(path, **sheets):
    """Each sheet is a list of dicts. An underscore in its name is a space."""
    with pd.ExcelWriter(path) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name.replace("_", " "), index=False)
    return path


def followed(problem, number=0):
    """The setting that a problem's cure gives."""
    return {problem.cures[number].setting: problem.cures[number].value}


def gaps_in_days(dates):
    return np.diff(np.array(dates, dtype="datetime64[D]")).astype(int).tolist()
