"""Works out each row's life law, from whichever of mtbf, failure_rate and scale it gives."""

import numpy as np

from planner.common.arrays import Floats, Ints, Mask
from planner.common.phrases import amount
from planner.inventory.fields import LIFE_FIELDS
from planner.reliability.fleet import LAW_NAMES
from planner.reliability.laws import LAWS
from planner.sheets.bad_cells import ignore_bad_cells
from planner.sheets.table import Table

_AGREEMENT = 0.01  # two figures for one life may differ by this share, as rounding to three digits makes them


def can_be_weighed(table: Table, criterion: str) -> Mask:
    """Return the rows that have the times or costs with which a life could decide their period."""
    if criterion == "cost":
        evident: Mask = table["hidden_failures"] == 0
        return table.given("downtime_cost_rate") | (table.given("repair_cost") & evident)
    return table.given("repair_time") & table.given("check_time", "service_time")


def can_judge_target(table: Table, criterion: str, hidden: Mask) -> Mask:
    """Return the rows with a target that lack nothing but a life. ``hidden`` are those whose failures may hide."""
    priced = table.given("downtime_cost_rate") | (table.given("repair_cost") & ~hidden) | (criterion != "cost")
    return np.asarray(table.given("target") & can_be_weighed(table, "availability") & priced)


def ignore_unusable_life(table: Table, criterion: str) -> None:
    """Leave a task at its period where the first release did not read its life, and nothing could weigh that."""
    for name in (name for name in LIFE_FIELDS if name in table.values):
        rows = table.is_optional(name) & table.given(name) & table.given("max_period")
        complaint = "cannot be weighed without the times or costs of a repair and a service. Give them"
        table.report(rows & ~can_be_weighed(table, criterion), name, "unweighed", complaint)
        ignore_bad_cells(table, name, ~rows)


def resolve_life(table: Table) -> tuple[Ints, Floats, Floats, Floats]:
    """Return each row's law as a position in LAW_NAMES, its shape, its scale and its mean."""
    default = np.where(table.given("shape"), LAW_NAMES.index("weibull"), LAW_NAMES.index("exponential"))
    law = np.where(np.isnan(table["law"]), default, table["law"]).astype(np.int64)
    shape, mean_per_scale = table["shape"].copy(), np.ones(len(table))
    has_life = table.given(*LIFE_FIELDS)
    for code in np.flatnonzero(np.bincount(law)):
        name, rows = LAW_NAMES[code], law == code
        if name == "exponential":
            shape[rows] = 1.0
            continue
        if name == "erlang":
            complaint = "is not a whole number, as an erlang shape must be. Round it, or write gamma as the law"
            table.report(rows & (np.floor(shape) < shape), "shape", "erlang shape", complaint)
            shape[rows & np.isnan(shape)] = 2.0
        else:
            table.require(rows & has_life, ["shape"], f"the {name} law")
        low, high = LAWS[name].shape_range
        outside = rows & ((shape < low) | (shape > high))
        complaint = f"is outside {low:g} to {high:g}, the range for the {name} law. Are shape and scale swapped?"
        table.report(outside, "shape", "shape range", complaint + " Correct it")
        shape[outside] = np.nan
        mean_per_scale[rows] = LAWS[name].mean(shape[rows])

    means = {"scale": table["scale"] * mean_per_scale, "mtbf": table["mtbf"], "failure_rate": 1 / table["failure_rate"]}
    for first, second in (("scale", "mtbf"), ("scale", "failure_rate"), ("mtbf", "failure_rate")):
        _check_agreement(table, first, second, means)
        means[second] = np.where(ignore_bad_cells(table, second, ~table.given(first)), np.nan, means[second])
    mean = means["scale"]
    for name in ("mtbf", "failure_rate"):
        mean = np.where(np.isnan(mean), means[name], mean)
    return law, shape, np.where(np.isnan(table["scale"]), mean / mean_per_scale, table["scale"]), mean


def _check_agreement(table: Table, first: str, second: str, means: dict[str, Floats]) -> None:
    one, other = means[first], means[second]

    def complaint(position: int) -> str:
        where = f" ({cell})" if (cell := table.cell(first, position)) else ""
        return (
            f"gives a mean life of {amount(other[position], 4)} h, but {table.field_label(first)}{where} gives "
            f"{amount(one[position], 4)} h. They must agree within 1%: check the units, or clear one"
        )

    table.report(np.abs(one - other) > _AGREEMENT * np.maximum(one, other), second, "disagreement", complaint)
