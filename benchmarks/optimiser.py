"""``planner.plan`` on a DataFrame against a bare root finder, against other libraries, and at ten times the size."""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import elementwise

import planner
from benchmarks.common import START, fleet, heading, process, row, seconds

SIZE = 100_000


def bare_root(assets: pd.DataFrame) -> np.ndarray:
    """T* of Weibull age replacement from its first-order condition, hazard·U − F = service/(repair − service)."""

    def condition(x: np.ndarray, shape: np.ndarray, target: np.ndarray) -> np.ndarray:
        hazard = x**shape
        up = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
        return np.asarray(shape * hazard / x * up + np.expm1(-hazard) - target)

    target = (assets.service_cost / (assets.repair_cost - assets.service_cost)).to_numpy()
    found = elementwise.find_root(condition, (1e-3, 10.0), args=(assets["shape"].to_numpy(), target))
    return np.asarray(found.x * assets.scale.to_numpy())


def with_planner(assets: pd.DataFrame) -> np.ndarray:
    return planner.plan(assets, criterion="cost", start=START).assets.optimal_period_h.to_numpy()


def with_relife(assets: pd.DataFrame) -> np.ndarray:
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    policy = AgeReplacementPolicy(Weibull(assets["shape"].to_numpy(), 1 / assets.scale.to_numpy()))
    return np.ravel(policy.compute_optimal_ar(cf=assets.repair_cost.to_numpy(), cp=assets.service_cost.to_numpy()))


def with_reliability(assets: pd.DataFrame) -> np.ndarray:
    from reliability.Repairable_systems import optimal_replacement_time

    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    figures = assets[["service_cost", "repair_cost", "scale", "shape"]].to_numpy().tolist()
    return np.array([optimal_replacement_time(*asset, **quiet).ORT for asset in figures])


def compare(name: str, solve: Callable[[pd.DataFrame], np.ndarray], assets: pd.DataFrame) -> None:
    error = np.abs(solve(assets) / bare_root(assets) - 1)  # this run also takes the imports out of the timing
    taken, errors = (
        seconds(partial(solve, assets), 1),
        (f"{np.nanmedian(error):.0e}", f"{np.mean(~(error <= 0.01)):.1%}"),
    )
    row(name, f"{len(assets):,}", f"{taken / len(assets) * 1e6:,.0f}", *errors)


def libraries() -> None:
    ages = fleet("age", SIZE)
    heading("Library", "Assets", "µs an asset", "Median error of T*", "More than 1% off")
    compare("planner, whole plan", with_planner, ages)
    with warnings.catch_warnings(action="ignore"):
        if find_spec("relife"):
            compare("ReLife, T* alone", with_relife, ages)
        if find_spec("reliability"):
            compare("reliability, T* alone", with_reliability, ages[:50])


def scaling() -> None:
    floor = seconds(partial(bare_root, fleet("age", SIZE)), 5)
    heading("100,000 assets", "Seconds", "× the bare root")
    row("Bare `find_root`, T* alone", f"{floor:.2f}", 1)
    for model in ("age", "duty-cycle", "inspection"):
        taken = seconds(partial(with_planner, fleet(model, SIZE)))
        row(f"`planner.plan`, `{model}`", f"{taken:.2f}", f"{taken / floor:.1f}")

    heading("Model", "1,000,000 assets, seconds", "× the time of 100,000", "Peak memory, MB")
    for model in ("age", "duty-cycle", "inspection"):
        small, large = (process("-m", "benchmarks.optimiser", model, str(size)) for size in (SIZE, 10 * SIZE))
        times = float(small.output), float(large.output)
        row(f"`{model}`", f"{times[1]:.1f}", f"{times[1] / times[0]:.1f}", f"{large.megabytes:,.0f}")


if __name__ == "__main__":
    if len(sys.argv) == 3:  # one size in a process of its own, for its peak memory
        with_planner(fleet(sys.argv[1], 10))
        print(seconds(partial(with_planner, fleet(sys.argv[1], int(sys.argv[2]))), 2))
    else:
        scaling()
        libraries()
