"""``planner fit`` on 1,000,000 censored Weibull lives and on a log of 1,000,000 orders, as whole processes."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import START, heading, process, row

READ = "import sys, pandas; pandas.read_csv(sys.argv[1])"


def lives(folder: Path) -> None:
    rng, kind = np.random.default_rng(0), np.arange(1_000_000) % 100
    shape, scale = rng.uniform(1.2, 4, 100), 10 ** rng.uniform(3, 5, 100)
    life, watched = scale[kind] * rng.weibull(shape[kind]), scale[kind] * rng.uniform(0.3, 2, len(kind))
    records = {"type": [f"T{n}" for n in kind], "time": np.minimum(life, watched), "event": (life < watched) * 1}
    pd.DataFrame(records).to_csv(path := folder / "history.csv", index=False)
    reading = process("-c", READ, path, repeats=3).seconds
    heading("Run", "Seconds", "× `pandas.read_csv`", "Worst error of a shape", "Peak memory, MB")
    run = process("-m", "planner", "fit", path, "--law", "weibull", "-o", folder, repeats=2)
    found = np.array([fit["shape"] for fit in json.loads((folder / "fit.json").read_text("utf-8"))["fits"]])
    row(
        "Lives, `--law weibull`",
        f"{run.seconds:.1f}",
        f"{run.seconds / reading:.1f}",
        f"{np.abs(found / shape - 1).max():.1%}",
        f"{run.megabytes:.0f}",
    )
    run = process("-m", "planner", "fit", path, "-o", folder)
    row("Lives, all seven laws", f"{run.seconds:.1f}", f"{run.seconds / reading:.1f}", "", f"{run.megabytes:.0f}")


def log(folder: Path) -> None:
    """20,000 assets of 100 types have 50 orders each, and are serviced a year after each renewal."""
    rng, asset = np.random.default_rng(0), np.arange(1_000_000) // 50
    shape = rng.uniform(1.5, 4, 100)
    life = np.maximum(np.rint(300 * rng.weibull(shape[asset % 100])), 1)
    days = np.minimum(life, 365).reshape(-1, 50)[:, ::-1].cumsum(axis=1)[:, ::-1].ravel() - np.minimum(life, 365)
    orders = {
        "Asset": [f"A{n}" for n in asset],
        "Type": [f"T{n}" for n in asset % 100],
        "Date": np.datetime64("2026-12-31") - days.astype("timedelta64[D]"),
        "Order type": np.where(life < 365, "corrective", "preventive"),
        "Cost": rng.uniform(50, 900, len(asset)).round(2),
    }
    pd.DataFrame(orders).sample(frac=1, random_state=0).to_csv(path := folder / "log.csv", index=False)
    reading = process("-c", READ, path, repeats=3).seconds
    run = process("-m", "planner", "fit", path, "--law", "weibull", "-o", folder, repeats=2)
    found = {fit["type"]: fit["shape"] for fit in json.loads((folder / "fit.json").read_text("utf-8"))["fits"]}
    error = max(abs(found[f"T{n}"] / shape[n] - 1) for n in range(100))
    row(
        "Log, `--law weibull`",
        f"{run.seconds:.1f}",
        f"{run.seconds / reading:.1f}",
        f"{error:.1%}",
        f"{run.megabytes:.0f}",
    )
    times = "--set", "service_time=2h", "--set", "repair_time=24h"
    run = process("-m", "planner", "plan", path, "--start", START, *times, "-o", folder)
    row("Log, `planner plan`", f"{run.seconds:.1f}", f"{run.seconds / reading:.1f}", "", f"{run.megabytes:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lives(Path(scratch))
        log(Path(scratch))
