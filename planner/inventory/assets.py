"""The bridge from a table to the formulas: typed columns, with each row's life law and model."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, Moments, Texts
from planner.common.durations import HOURS_PER_MONTH, SLACK
from planner.common.problems import Cure
from planner.inventory.choice import choose_models, require_fields, warn_of_ignored
from planner.inventory.fields import COST_FIELDS, FIELDS, STOP_COSTS
from planner.inventory.identity import Identity, identify
from planner.inventory.life import resolve_life
from planner.inventory.usage import convert_usage
from planner.reliability.fleet import Equipment
from planner.settings import Settings
from planner.sheets.table import Table


@dataclass(frozen=True)
class Length:
    """A period as the calendar must count it."""

    hours: Floats
    """NaN where none is given, or only months."""
    months: Ints
    """0 unless it is given in whole months or years."""


@dataclass(frozen=True)
class Assets:
    """One entry for each row. Times are hours."""

    who: Identity
    equipment: Equipment
    mtbf: Floats
    quantity: Floats
    labour: Floats
    """For one service of all the row's units."""
    crew: Texts
    current_period: Floats
    last_service: Moments
    longest: Length
    shortest: Length
    guessed: Mask
    """The model rests on a guess at hidden_failures."""
    fitted: Texts
    """The fit that gave the law, or ''."""


def _length(table: Table, name: str) -> Length:
    hours, values = table[name], table.values.get(name)
    if values is None or values.calendar is None:
        return Length(hours, np.zeros(len(table), dtype=np.int64))
    months = np.rint(hours / HOURS_PER_MONTH)
    whole = values.calendar & (np.abs(hours / HOURS_PER_MONTH - months) < SLACK) & (months > 0) & (months < 100_000)
    return Length(np.where(whole, np.nan, hours), np.where(whole, months, 0).astype(np.int64))


def _check_limits(table: Table, start: date) -> None:
    late = table["last_service"].astype("datetime64[D]") > np.datetime64(start)
    table.report(
        late,
        "last_service",
        "after the start",
        f"is after the start, {start}. Correct it, or move --start",
        cures=(Cure("start"),),
    )
    table.report(
        table["min_period"] > table["max_period"] * (1 + 1e-12),
        "min_period",
        "limits cross",
        lambda position: f"is longer than max_period {table.text('max_period', position)}. Correct one of them",
    )


def assets_of(table: Table, fitted: Texts, settings: Settings) -> Assets:
    """Adds its problems to the table's."""
    who = identify(table, settings.group == "asset")
    convert_usage(table)
    _check_limits(table, settings.start)
    law, shape, scale, mean = resolve_life(table)
    choice = choose_models(table, law)
    require_fields(table, choice, settings.criterion)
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
    price, hourly, downtime = (np.nan_to_num(table[name]) for name in STOP_COSTS)
    equipment = Equipment(
        model=choice.model,
        law=np.where(choice.constant_rate, 0, law).astype(np.int8),
        shape=np.where(choice.constant_rate, 1.0, shape),
        scale=np.where(choice.constant_rate, mean, scale),
        duty=np.nan_to_num(table["duty"], nan=1.0),
        min_period=np.where(table["min_period"] > table["max_period"], table["max_period"], table["min_period"]),
        max_period=table["max_period"],
        stop=stop,
        stop_cost=np.where(table.given(*COST_FIELDS), price + stop * (hourly + downtime), np.nan),
        has_times=table.given("check_time", "service_time") & table.given("repair_time"),
        has_costs=table.given(*COST_FIELDS),
        parameters={name: table[name] for name, field in FIELDS.items() if field.kind.dimensions}
        | {"fixed_reserve": table["reserve_law"] == list(FIELDS["reserve_law"].choices).index("fixed")},
    )
    quantity = np.nan_to_num(table["quantity"], nan=1.0)
    return Assets(
        who=who,
        equipment=equipment,
        mtbf=mean,
        quantity=quantity,
        labour=np.where(np.isnan(table["labour_hours"]), stop, table["labour_hours"]) * quantity,
        crew=table["crew"],
        current_period=table["current_period"],
        last_service=table["last_service"].astype("datetime64[D]"),
        longest=_length(table, "max_period"),
        shortest=_length(table, "min_period"),
        guessed=choice.guessed,
        fitted=fitted,
    )
