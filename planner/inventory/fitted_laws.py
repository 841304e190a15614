"""Gives rows that have no life data a law from records, and those of a type the law of its table of lives."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.common.arrays import Ints, Mask, Texts, groups, kinds
from planner.common.phrases import amount, count, quoted
from planner.common.progress import announce
from planner.history.life_data import LifeData
from planner.history.verdict import Verdict
from planner.inventory.evidence import FitBasis
from planner.inventory.fields import LIFE_FIELDS, PERIOD_FIELDS
from planner.inventory.history_facts import HistoryFacts
from planner.inventory.identity import stated_ids
from planner.inventory.life import can_judge_target
from planner.reliability.fitting import Likelihood
from planner.reliability.fleet import LAW_NAMES
from planner.reliability.laws import LAWS
from planner.reliability.models import FIXED, MODEL_NAMES, MODELS
from planner.reliability.posterior import Posterior, ShapePrior
from planner.sheets.spellings import keys_of, name_key
from planner.sheets.table import Table

_CONSTANT_RATE = [MODEL_NAMES.index(name) for name, model in MODELS.items() if model.constant_rate]
_WORTH_A_NOTE = 0.02  # of all renewals, followed by an early failure
_WEAK_PRIOR = 1.0  # the spread of ln(shape) around a table's own fit; it only keeps a few lives' range finite


class LawRequest(NamedTuple):
    """These rows need a law from the same records, and state the same law and shape, if any."""

    rows: Mask
    records: int
    law: str | None
    shape: float
    """It is NaN unless the rows state a shape."""


class FittedLaw(NamedTuple):
    """This is a law for some rows, and what it rests on."""

    grounds: FitBasis
    shape: float
    scale: float
    plausible: Posterior


def warn_once(table: Table, rows: Mask, kind: str, message: str) -> None:
    """Give one warning for all these rows, if there are any."""
    if rows.any():
        message = f"{message} ({count(int(rows.sum()), 'row')})"
        table.problems.append(table.problem(int(rows.argmax()), "type", kind, message, "warning"))


def add_note(notes: Texts, rows: Mask, words: str | Sequence[str]) -> None:
    notes[rows] = np.where(notes[rows] == "", "", notes[rows] + "; ") + np.array(words, dtype=object)


def lacks_life(table: Table) -> Mask:
    return np.asarray(~table.given(*LIFE_FIELDS) & (table["model"] != MODEL_NAMES.index(FIXED)))


def group_law_requests(table: Table, which: Ints) -> Iterator[LawRequest]:
    """Group the rows that lack a life. ``which`` are each row's records, or -1. A shape alone means Weibull."""
    default = np.where(np.isnan(table["shape"]), -1, LAW_NAMES.index("weibull"))
    law = np.where(np.isin(table["model"], _CONSTANT_RATE), 0, np.where(np.isnan(table["law"]), default, table["law"]))
    shape, candidates = np.where(law == 0, np.nan, table["shape"]), np.flatnonzero(lacks_life(table) & (which >= 0))
    for members in groups(kinds(which[candidates], law[candidates], np.nan_to_num(shape[candidates]))[1]):
        first, rows = candidates[members[0]], np.zeros(len(table), dtype=bool)
        rows[candidates[members]] = True
        name = LAW_NAMES[int(law[first])] if law[first] >= 0 else None
        # A shape outside its law's range gets its own error later.
        known = float(np.clip(shape[first], *LAWS[name].shape_range)) if name else math.nan
        yield LawRequest(rows, int(which[first]), name, known)


def give_law(table: Table, rows: Mask, records: LifeData, fitted: FittedLaw, facts: HistoryFacts, miles: bool) -> None:
    """Fill in the rows' law, and note its evidence."""
    law, failures, stated = fitted.grounds.law, fitted.grounds.lives.failures, table.given("shape")
    # Dates count calendar time, but the inventory counts life in operating hours.
    duty = np.nan_to_num(table["duty"], nan=1.0) if records.dated else 1.0
    table.supply("scale", rows, fitted.scale * duty, records.measure, miles)
    table.supply("shape", rows & ~stated & (law != "exponential"), fitted.shape)
    table.supply("law", rows & ~table.given("law"), LAW_NAMES.index(law))
    shape = "" if law == "exponential" else f", shape {amount(fitted.shape)}" + " as stated" * bool(stated[rows].all())
    basis = f"fitted to {count(failures, 'failure')}" if failures else "bounded by a record with no failure"
    if failures and (early := -math.expm1(-fitted.plausible.early.mean())) >= _WORTH_A_NOTE:
        basis += f", with an early failure after {early:.0%} of renewals"
    add_note(facts.notes, rows, f"{law}{shape}, {basis}")
    laws = fitted.plausible.about(fitted.scale)
    facts.evidence.enter(np.flatnonzero(rows), table.given("target"), fitted.grounds, laws)
    facts.clock[rows] = -1 if records.dated else records.measure


def _fit_with_prior(records: LifeData, law: str, prior: ShapePrior, scale: float | None = None) -> FittedLaw:
    plausible = (grounds := FitBasis(records.lives, law, prior)).plausible()
    return FittedLaw(grounds, prior.median, scale or plausible.scale, plausible)


def _best_fit(records: LifeData, wanted: LawRequest) -> tuple[FittedLaw | None, str]:
    """Return the law of maximum likelihood, if there is one, and any remark on it."""
    if wanted.law and not math.isnan(wanted.shape) and records.lives.failures:
        if scale := Likelihood(records.lives).scale_for(wanted.law, wanted.shape):
            return _fit_with_prior(records, wanted.law, ShapePrior(wanted.shape), scale), ""
        return None, "The lives do not settle a scale."
    if (fit := (verdict := Verdict.of(records, wanted.law)).best) is None:
        return None, verdict.remark
    prior = ShapePrior(1.0) if fit.law == "exponential" else ShapePrior(fit.shape, _WEAK_PRIOR)
    return _fit_with_prior(records, fit.law, prior, fit.scale), verdict.remark


def fill_from_lives(table: Table, lived: Sequence[LifeData], facts: HistoryFacts, criterion: str) -> None:
    """Give each row the law of its type's table of lives. A target needs only a bound, which needs no failure."""
    for wanted in group_law_requests(table, _find_type_records(table, lived)):
        announce(f"Fitting {(records := lived[wanted.records]).label}")
        (fitted, remark), rows = _best_fit(records, wanted), wanted.rows
        if fitted:
            give_law(table, rows, records, fitted, facts, miles=False)
            warn_once(table, rows & bool(remark), "weak fit", f"Type {quoted(records.type)}: {remark}")
            continue
        known_shape = wanted.law in (None, "exponential") or not math.isnan(wanted.shape)
        hidden = ~(table["hidden_failures"] == 0)
        aimed = rows & can_judge_target(table, criterion, hidden) & known_shape & (records.lives.exposure > 0)
        if aimed.any():
            prior = ShapePrior(1.0 if math.isnan(wanted.shape) else wanted.shape)
            give_law(
                table, aimed, records, _fit_with_prior(records, wanted.law or "exponential", prior), facts, miles=False
            )
        warn_once(table, rows & ~aimed, "no fit", f"The history of {quoted(records.type)} gives no law. {remark}")


def among_several_tasks(table: Table) -> Mask:
    """Return the tasks that state a period beside another task of their asset that does."""
    stated = table.given("task") & table.given(*PERIOD_FIELDS)
    return np.asarray(
        stated & (pd.Series(stated).groupby([table["system"], stated_ids(table)]).transform("sum").to_numpy() > 1)
    )


def has_own_repair(table: Table) -> Mask:
    """Return the rows whose repair figures are those of their task, and not of the whole asset."""
    own_repair = table.given("repair_time", "repair_cost") & ("task" in table.indices or "task" not in table.loans)
    for name in ("repair_time", "repair_cost"):
        for loan in table.loans.get(name, []):
            own_repair = np.where(loan.positions >= 0, loan.lender.given("task")[loan.positions], own_repair)
    return np.asarray(own_repair)


def _find_type_records(table: Table, lived: Sequence[LifeData]) -> Ints:
    """Return each row's place among the tables of lives, or -1."""
    places, keys = {name_key(records.type): number for number, records in enumerate(lived)}, keys_of(table["type"])
    which = np.array([places.get(key, -1) for key in keys], dtype=np.int64)
    candidates = lacks_life(table) & (which >= 0)
    if lived and (apart := candidates & among_several_tasks(table) & ~has_own_repair(table)).any():
        which[apart] = -1
        message = (
            "Several tasks of one asset state their own periods, so the life of its type was given to none of them."
        )
        cure = f"To have a task judged by that life, give its own repair time in {table.column_for('repair_time')}."
        warn_once(table, apart, "tasks apart", f"{message} {cure}")
    absent = lacks_life(table) & table.given("type") & ~np.isin(keys, list(places))
    for key in sorted(set(keys[absent]) if lived else []):
        rows = absent & (keys == key)
        warn_once(
            table,
            rows,
            "no history",
            f"The history has no records of type {quoted(table['type'][rows.argmax()])}. Check its spelling.",
        )
    return which
