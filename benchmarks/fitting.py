"""``planner fit`` on 1,000,000 censored Weibull records in 100 types, as a whole process."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import heading, process, row


def main(folder: Path) -> None:
    rng, kind = np.random.default_rng(0), np.arange(1_000_000) % 100
    shape, scale = rng.uniform(1.2, 4, 100), 10 ** rng.uniform(3, 5, 100)
    life, watched = scale[kind] * rng.weibull(shape[kind]), scale[kind] * rng.uniform(0.3, 2, len(kind))
    records = {"type": [f"T{n}" for n in kind], "time": np.minimum(life, watched), "event": (life < watched) * 1}
    pd.DataFrame(records).to_csv(path := folder / "history.csv", index=False)
    reading = process("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path, repeats=3).seconds
    heading("Run", "Seconds", "× `pandas.read_csv`", "Worst error of a shape")
    run = process("-m", "planner", "fit", path, "--law", "weibull", "-o", folder, repeats=2)
    found = np.array([fit["shape"] for fit in json.loads((folder / "fit.json").read_text("utf-8"))["fits"]])
    row(
        "`--law weibull`",
        f"{run.seconds:.1f}",
        f"{run.seconds / reading:.1f}",
        f"{np.abs(found / shape - 1).max():.1%}",
    )
    run = process("-m", "planner", "fit", path, "-o", folder)
    row("All seven laws", f"{run.seconds:.1f}", f"{run.seconds / reading:.1f}", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
