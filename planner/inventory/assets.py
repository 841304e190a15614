"""Turns a table into what the formulas need: typed columns, with each row's life law and model."""

from dataclasses import dataclass, replace

import numpy as np

from planner.common.arrays import Floats, Ints, Mask, Moments, Texts, compact
from planner.common.seasons import Seasons
from planner.history.work_records import WorkRecord
from planner.inventory.current_practice import CurrentPractice, evidence_in_hours, find_current_practice
from planner.inventory.due_basis import DueBasis, Length, find_due_basis, length_of
from planner.inventory.evidence import Evidence
from planner.inventory.fields import COST_FIELDS, FIELDS, STOP_COSTS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import Identity
from planner.inventory.life import ignore_unusable_life, resolve_life
from planner.inventory.model_choice import choose_models, require_fields, warn_of_ignored
from planner.inventory.period_checks import ask_for_units, check_limits, seasons_of, with_seasons
from planner.inventory.redundancy import groups_of, read_voting
from planner.inventory.stated_lives import check_stated_lives
from planner.inventory.targets import drop_unjudgeable, limit_to_targets, read_targets, report_obstacles
from planner.inventory.timing import Timing, settle_timing, timing_of
from planner.inventory.upper_bounds import at_upper_bound
from planner.inventory.usage import convert_usage, parts_of
from planner.reliability.fleet import Equipment
from planner.reliability.models import FIXED
from planner.settings import Settings
from planner.sheets.table import Table

_ENDLESS_HOURS = 1e9  # a target that is met for over 100,000 years sets no limit


@dataclass(frozen=True)
class Assets:
    """These columns have one entry for each row of the inventory. Times are hours."""

    who: Identity
    equipment: Equipment
    mtbf: Floats
    quantity: Floats
    labour: Floats
    """These are the crew hours for one service of all the row's units."""
    crew: Texts
    current_period: Floats
    last_service: Moments
    due_basis: DueBasis
    routine_months: Ints
    seasons: Seasons
    timing: Timing
    target_period: Floats
    """This is the longest period that meets the row's target, or NaN if it has none."""
    longest: Length
    shortest: Length
    guessed: Mask
    """The model rests on a guess at hidden_failures."""
    evidence_notes: Texts
    """This words the evidence for the figures that were worked out from records, or is ''."""
    evidence: Evidence
    practice: CurrentPractice


def _warn_of_wrong_units(table: Table, mean: Floats, stop: Floats) -> None:
    """Warn of work that takes longer than the mean life, and of a period that is shorter than its planned stop."""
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


def assets_of(
    table: Table, who: Identity, facts: HistoryFacts, settings: Settings, for_audit: bool
) -> tuple[Assets, list[WorkRecord]]:
    """Return the assets and the meter readings that the next plan needs, and add all problems to the table's."""
    retired, once = settle_timing(table, facts, settings.start)
    needed, targets = read_voting(table, settings), read_targets(table)
    ask_for_units(table, facts.may_stay_unplanned)

    meter_use, readings = convert_usage(table, who, facts, settings.start)
    ignore_unusable_life(table, settings.criterion)
    law, shape, scale, mean = resolve_life(table)
    choice = choose_models(table, law, facts.may_stay_unplanned)
    fixed = choice.uses(FIXED)
    longest, usual = length_of(table, "max_period"), length_of(table, "current_period")
    # Nothing shows that stretching a period to its limit is safe. An audit judges the one by the other all the same.
    inside_limit = (usual.nominal < longest.nominal) & ~table.trait("current_period", "bare") & (not for_audit)
    routine, timing = fixed & (~table.given("max_period") | inside_limit), timing_of(table, retired, once, fixed)
    # A season must not part a service from those that it includes, so those keep theirs as open days.
    has_nested_tasks = np.isin(who.asset, who.asset[nested]) if (nested := table.given("includes")).any() else False
    by_days = timing.bound_to_days | has_nested_tasks
    seasons = seasons_of(table, fixed, np.fmin(usual.nominal, longest.nominal), by_days)
    due_basis = find_due_basis(table, meter_use, fixed, routine, facts, np.datetime64(settings.start))
    for name, length in (("max_period", longest), ("current_period", usual)):
        if len(parts_of(table, name)) > 1:
            table.values[name].data = length.nominal
    check_limits(table, routine)
    require_fields(table, choice, settings.criterion)
    warn_of_ignored(table, choice, law)
    stop = np.nan_to_num(table["check_time"]) + np.nan_to_num(table["service_time"])
    _warn_of_wrong_units(table, mean, stop)
    price, hourly, downtime = (np.nan_to_num(table[name]) for name in STOP_COSTS)
    quantity = np.nan_to_num(table["quantity"], nan=1.0)
    needed, of_groups = groups_of(table, needed, choice, law)
    targets = drop_unjudgeable(table, targets, choice, of_groups)
    equipment = Equipment(
        model=choice.model,
        law=np.where(choice.constant_rate, 0, law).astype(np.int8),
        shape=np.where(choice.constant_rate, 1.0, shape),
        scale=np.where(choice.constant_rate, mean, scale),
        duty=np.nan_to_num(table["duty"], nan=1.0),
        min_period=np.where(table["min_period"] > table["max_period"], table["max_period"], table["min_period"]),
        max_period=table["max_period"],
        routine=np.where(routine, table["current_period"], np.nan),
        tolerance=np.nan_to_num(table["tolerance"], nan=settings.tolerance),
        in_season=seasons.months / 12,
        quantity=quantity,
        needed=needed,
        target=targets.unavailability,
        least_work=np.zeros(len(table), dtype=bool),
        stop=stop,
        stop_cost=np.where(table.given(*COST_FIELDS), price + stop * (hourly + downtime), np.nan),
        has_times=table.given("check_time", "service_time") & table.given("repair_time"),
        has_costs=table.given(*COST_FIELDS),
        parameters={name: table[name] for name, field in FIELDS.items() if field.kind.dimensions}
        | {"fixed_reserve": table["reserve_law"] == list(FIELDS["reserve_law"].choices).index("fixed")}
        | {"early_failures": facts.evidence.early},
    )
    evidence = evidence_in_hours(table, facts, equipment)
    practice = find_current_practice(table, facts, evidence, equipment)
    practice.overrated[check_stated_lives(table, who, facts, equipment)] = True
    targets = targets.block(
        practice.overrated, "cannot be judged, as the log contradicts its life. Correct or clear that"
    )
    equipment = replace(equipment, target=targets.unavailability)
    equipment = at_upper_bound(equipment, evidence, practice.cap)
    equipment, soonest, target_period = limit_to_targets(table, equipment, targets, settings)
    report_obstacles(table, who, targets, evidence.given)
    shortest = length_of(table, "min_period")
    assets = Assets(
        who=with_seasons(who, seasons),
        equipment=equipment,
        mtbf=mean,
        quantity=quantity,
        labour=np.where(np.isnan(table["labour_hours"]), stop, table["labour_hours"]) * quantity,
        crew=table["crew"],
        current_period=table["current_period"],
        last_service=table["last_service"].astype("datetime64[D]"),
        due_basis=due_basis,
        routine_months=usual.months * routine,
        seasons=seasons,
        timing=timing,
        target_period=target_period,
        longest=replace(
            longest, hours=np.fmin(longest.hours, np.where(target_period < _ENDLESS_HOURS, target_period, np.nan))
        ),
        shortest=replace(shortest, hours=np.fmax(shortest.hours, soonest)),
        guessed=choice.guessed,
        evidence_notes=facts.notes,
        evidence=evidence,
        practice=replace(practice, unjudged=targets.obstacles != ""),
    )
    return compact(assets, len(table)), readings
