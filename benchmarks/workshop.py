"""Fitting a fleet into one workshop: against OR-Tools CP-SAT, at larger sizes, and week after week."""

import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

import planner
from benchmarks.common import heading, row, seconds
from benchmarks.depots import CYCLE, SETTINGS, START, Depot, known_to_fit, live

SOLVER_SECONDS, DAYS = 60, 365


def planned(depot: Depot, capacity: bool = True) -> planner.Plan:
    limits = {"crew_hours": depot.crew_hours, "bays": depot.bays} if capacity else {}
    return planner.plan(depot.rows, **SETTINGS | limits)


def with_cp_sat(depot: Depot) -> tuple[float, float]:
    """The least labour that it finds, and its lower bound.

    As in planner, a vehicle has numbered visits and a task takes every k-th of them, from a first that is free.
    """
    from ortools.sat.python import cp_model

    model, intervals, loads = cp_model.CpModel(), [], []
    days = cp_model.Domain.from_values([day for day in range(2 * DAYS) if day % 7 < 5 or day >= DAYS])
    for _, tasks in depot.rows.groupby("id"):
        dates = [model.new_int_var_from_domain(days, "") for _ in range(DAYS // CYCLE + 4)]
        inside, hours = [model.new_bool_var("") for _ in dates], [0] * len(dates)
        model.add(dates[-1] >= DAYS)
        for visit, (day, within) in enumerate(zip(dates, inside, strict=True)):
            model.add(day < DAYS).only_enforce_if(within)
            model.add(day >= DAYS).only_enforce_if(~within)
            if visit:
                model.add_linear_constraint(day - dates[visit - 1], 1, CYCLE)
        for task in tasks.itertuples():
            limit = int(task.max_period.split()[0])
            firsts = [model.new_bool_var("") for _ in range(limit // CYCLE)]
            model.add_exactly_one(firsts)
            for visit, day in enumerate(dates):
                hours[visit] += round(2 * task.service_time) * firsts[visit % len(firsts)]
                if visit < len(firsts):
                    model.add(day <= (task.last_service - START).days + limit).only_enforce_if(firsts[visit])
        for day, within, needed in zip(dates, inside, hours, strict=True):
            loads.append(load := model.new_int_var(0, round(2 * depot.crew_hours), ""))
            model.add(load == needed).only_enforce_if(within)
            model.add(load == 0).only_enforce_if(~within)
            intervals.append(model.new_optional_fixed_size_interval_var(day, 1, within, ""))
    model.add_cumulative(intervals, loads, round(2 * depot.crew_hours))
    model.add_cumulative(intervals, [1] * len(intervals), depot.bays)
    model.minimize(sum(loads))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SOLVER_SECONDS, 8
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value / 2 if solved else float("nan"), solver.best_objective_bound / 2


def against_solver() -> None:
    heading("20 vehicles", "Labour, h", "Seconds", "CP-SAT's labour", "Its bound", "Its seconds", "Labour ÷ CP-SAT's")
    for seed, load in enumerate((0.6, 0.75, 0.9)):
        depot = known_to_fit(20, load, seed)
        ours, taken = planned(depot).services.labour_hours.sum(), seconds(partial(planned, depot), 1)
        begin, (theirs, bound) = time.perf_counter(), with_cp_sat(depot)
        figures = f"{ours:g}", f"{taken:.1f}", f"{theirs:g}", f"{bound:g}", f"{time.perf_counter() - begin:.0f}"
        row(f"{depot.labour / 261 / depot.crew_hours:.0%} load", *figures, f"{ours / theirs:.3f}")


def scaling() -> None:
    heading("Vehicles, 80% load", "Seconds", "× without capacity", "× the row above", "Labour ÷ the known plan's")
    before = 0.0
    for size in (200, 2000):
        depot = known_to_fit(size, 0.8, 0)
        free, taken = (seconds(lambda: planned(depot, limited).assets, 2) for limited in (False, True))  # noqa: B023
        share = planned(depot).services.labour_hours.sum() / depot.labour
        row(
            f"{size:,}",
            f"{taken:.1f}",
            f"{taken / free:.1f}",
            f"{taken / before:.1f}" if before else "",
            f"{share:.3f}",
        )
        before = taken


def weekly(folder: Path) -> None:
    heading(
        "60 vehicles, 104 weeks", "Dates moved a week", "Of those, after early or missed work", "Services ÷ one plan's"
    )
    depot = known_to_fit(60, 0.6, 0)
    tight = depot.rows.assign(last_service=depot.rows.last_service.where(depot.rows.task != "T5", None))
    days = tight.max_period.str.split().str[0].astype(int)
    slack = tight.assign(max_period=(days + 4).astype(str) + " days")
    for name, rows, base in (
        ("Limits 4 days beyond the periods", slack, "4 weeks"),
        ("Periods at their limits", tight, None),
    ):
        settings = {"crew_hours": depot.crew_hours, "bays": depot.bays, "base": base}
        once = len(planner.plan(pd.DataFrame(rows), **SETTINGS | settings, horizon="104 weeks").services)
        found = live(rows, 104, folder, **settings)
        row(
            name,
            f"{found.moved / found.pending:.1%}",
            f"{found.forced / max(found.moved, 1):.0%}",
            f"{found.services / once:.3f}",
        )


if __name__ == "__main__":
    scaling()
    with tempfile.TemporaryDirectory() as scratch:
        weekly(Path(scratch))
    if find_spec("ortools"):
        against_solver()
