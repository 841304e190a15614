"""100,000 redundant groups against the same rows as plain assets, planned from a DataFrame."""

from functools import partial

import numpy as np
import pandas as pd

import planner
from benchmarks.common import START, heading, register, row, seconds


def planned(rows: pd.DataFrame, criterion: str) -> pd.DataFrame:
    return planner.plan(rows, start=START, criterion=criterion, horizon="30d").assets


if __name__ == "__main__":
    plain, rng = register(100_000), np.random.default_rng(1)
    priced = plain.assign(service_cost=200, repair_cost=3000, downtime_cost_rate=400)
    voting = {
        "needed": rng.choice(["1oo2", "2oo3", "1oo3"], len(plain)),
        "common_cause": rng.uniform(0.01, 0.1, len(plain)),
    }
    heading("100,000 rows, half of them wearing out", "Plain, seconds", "Groups, seconds", "Ratio")
    for name, rows, more, criterion in (
        ("Availability", plain, {}, "availability"),
        ("Availability, with targets", plain, {"target": 5e-3}, "availability"),
        ("Cost", priced, {}, "cost"),
    ):
        before, after = (
            seconds(partial(planned, table, criterion), 2) for table in (rows, rows.assign(**voting | more))
        )
        row(name, f"{before:.1f}", f"{after:.1f}", f"{after / before:.1f}")
