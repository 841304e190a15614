"""Made-up fleets, and ways to time work and to print the result."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

START = "2027-01-01"


def fleet(model: str, size: int) -> pd.DataFrame:
    """Seeded assets of one model. Weibull shapes are 1.5 to 5, and a repair costs 3 to 50 services."""
    rng = np.random.default_rng(0)

    def between(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, size)

    columns = {"model": model, "scale": 10 ** between(3.3, 5), "service_cost": between(100, 400)}
    columns["repair_cost"] = columns["service_cost"] * between(3, 50)
    if model != "duty-cycle":
        columns["shape"] = between(1.5, 5)
    if model != "age":
        columns |= {
            "check_time": between(0.5, 4),
            "repair_time": between(8, 48),
            "downtime_cost_rate": between(20, 300),
        }
    if model == "duty-cycle":
        columns |= {"duty": between(0.2, 1), "standby_failure_rate": between(0.01, 0.1) / columns["scale"]}
    if model == "inspection":
        columns |= {"self_detection": between(0.1, 0.9), "false_alarm_rate": between(0.05, 0.5) / columns["scale"]}
        columns |= {"alarm_check_time": between(0.2, 1), "false_reject": between(0, 0.05)}
        columns["missed_failure"] = between(0, 0.2)
    return pd.DataFrame({"id": [f"A{number}" for number in range(size)]} | columns)


def register(size: int) -> pd.DataFrame:
    """An asset register of ten columns in five systems: half wears out, half has hidden failures."""
    rng, number = np.random.default_rng(0), np.arange(size)
    wears = number % 2 == 0
    return pd.DataFrame(
        {
            "id": [f"A{n}" for n in number],
            "name": [f"Asset {n}" for n in number],
            "system": [f"Plant {n % 5}" for n in number],
            "hidden_failures": np.where(wears, "no", "yes"),
            "mtbf": np.round(10 ** rng.uniform(3.7, 5.3, size)),
            "shape": np.where(wears, rng.uniform(1.5, 5, size).round(2), np.nan),
            "duty": rng.uniform(0.3, 1, size).round(2),
            "check_time": rng.uniform(0.5, 2, size).round(1),
            "service_time": rng.uniform(0.5, 3, size).round(1),
            "repair_time": rng.uniform(12, 60, size).round(1),
        }
    )


def often_checked(size: int) -> pd.DataFrame:
    """Assets with hidden failures, whose best periods are from 5 days to 2 weeks. Four need a visit a week or so."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "id": [f"A{number}" for number in range(size)],
            "hidden_failures": "yes",
            "mtbf": rng.uniform(8_000, 40_000, size).round(),
            "check_time": rng.uniform(1, 1.5, size).round(1),
            "repair_time": rng.uniform(12, 60, size).round(1),
        }
    )


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def process(*arguments: str | Path, repeats: int = 1) -> Usage:
    """A whole Python process, at its quickest of a few runs. The memory figure is Linux's."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        output, (_, status, usage) = child.stdout.read() if child.stdout else b"", os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"{arguments} failed")
        runs.append(Usage(time.perf_counter() - start, usage.ru_maxrss / 1024, output.decode()))
    return min(runs)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    """A line of a Markdown table."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
