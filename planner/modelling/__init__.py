"""The bridge from an inventory to the formulas: each row's life law and model, and what those need."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Array, Mask
from planner.inventory.fields import COST_FIELDS, FIELDS
from planner.inventory.table import Table
from planner.modelling.choice import choose_models, require_fields, warn_of_ignored
from planner.modelling.life import resolve_life


@dataclass(frozen=True)
class Modelled:
    columns: dict[str, Array]
    """What a ``Fleet`` is made from, for every row of the table."""
    guessed: Mask
    """Rows whose model rests on a guess at hidden_failures."""


def model_rows(table: Table, criterion: str) -> Modelled:
    """Adds its problems to the table's."""
    law, shape, scale, mean = resolve_life(table)
    choice = choose_models(table, law)
    require_fields(table, choice, criterion)
    warn_of_ignored(table, choice, law)
    stop = np.nan_to_num(table["check_time"]) + np.nan_to_num(table["service_time"])
    for name, suspect, other in (
        ("repair_time", table["repair_time"] > mean, "the mean life"),
        ("check_time", table["check_time"] > mean, "the mean life"),
        ("service_time", table["service_time"] > mean, "the mean life"),
        ("max_period", table["max_period"] < stop, "the planned stop"),
        ("current_period", table["current_period"] < stop, "the planned stop"),
    ):
        comparison = "shorter" if name.endswith("period") else "longer"
        complaint = f"is {comparison} than {other}. Are both in the right unit? A bare number is hours"
        table.report(suspect, name, "suspicious", complaint, "warning")
    columns = {name: table[name] for name, field in FIELDS.items() if field.kind.dimensions} | {
        "model": choice.model,
        "law": np.where(choice.constant_rate, 0, law).astype(np.int8),
        "shape": np.where(choice.constant_rate, 1.0, shape),
        "scale": np.where(choice.constant_rate, mean, scale),
        "mtbf": mean,
        "duty": np.nan_to_num(table["duty"], nan=1.0),
        "quantity": np.nan_to_num(table["quantity"], nan=1.0),
        "min_period": np.where(table["min_period"] > table["max_period"], table["max_period"], table["min_period"]),
        "fixed_reserve": table["reserve_law"] == list(FIELDS["reserve_law"].choices).index("fixed"),
        "stop": stop,
        "labour_hours": np.where(np.isnan(table["labour_hours"]), stop, table["labour_hours"]),
        "last_service": table["last_service"].astype("datetime64[D]"),
        "has_times": table.given("check_time", "service_time") & table.given("repair_time"),
        "has_costs": table.given(*COST_FIELDS),
    }
    limit = table.values.get("max_period")
    columns["max_in_months"] = (
        np.zeros(len(table), dtype=bool) if not limit or limit.calendar is None else limit.calendar
    )
    return Modelled(columns, choice.guessed)
