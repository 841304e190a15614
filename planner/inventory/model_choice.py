"""Chooses each row's maintenance model, and checks the fields that the model needs and those that it ignores."""

from dataclasses import dataclass

import numpy as np

from planner.common.arrays import Array, Ints, Mask
from planner.common.phrases import count, sentence_case
from planner.inventory.fields import COST_FIELDS, FIELDS, LIFE_FIELDS, PERIOD_FIELDS, STOP_COSTS
from planner.reliability.fleet import LAW_NAMES
from planner.reliability.models import FIXED, MODEL_NAMES, MODELS
from planner.sheets.table import Table
from planner.sheets.wording import the_field

_OWN_FIELDS = {name for model in MODELS.values() for name in model.fields}
_FORMULA_FIELDS = {*LIFE_FIELDS, *COST_FIELDS, "law", "shape", "duty", "repair_time", "hidden_failures"}
_EXPONENTIAL = LAW_NAMES.index("exponential")


@dataclass(frozen=True)
class ModelChoice:
    """This is each row's model, whether that was guessed, and whether the row has nothing to be planned by."""

    model: Array
    """These are positions in MODEL_NAMES."""
    guessed: Mask
    empty: Mask

    def uses(self, *names: str) -> Mask:
        return np.array([name in names for name in MODEL_NAMES])[self.model]

    @property
    def constant_rate(self) -> Mask:
        return self.uses(*(name for name, model in MODELS.items() if model.constant_rate))


def model_by_visibility(hidden: Mask, law: Array, duty: Array) -> Ints:
    """Return the model of rows for which only the visibility of their failures decides it."""
    codes = [MODEL_NAMES.index(name) for name in ("age", "inspection", "duty-cycle-strict")]
    return np.select([~hidden, law != _EXPONENTIAL, duty < 1], codes, MODEL_NAMES.index("duty-cycle"))


def choose_models(table: Table, law: Ints, may_stay_unplanned: Mask) -> ModelChoice:
    """Take each row's stated model, or infer one. A row that ``may_stay_unplanned`` needs no life and no period."""
    stated, hidden = table["model"], table["hidden_failures"]
    evidence = {
        FIXED: ~table.given(*LIFE_FIELDS) & (table.given(*PERIOD_FIELDS) | may_stay_unplanned),
        "time-reserve": table.given("task_interval"),
        "inspection": table.given(*MODELS["inspection"].fields),
    }
    by_visibility = model_by_visibility(
        np.where(np.isnan(hidden), law == _EXPONENTIAL, hidden == 1), law, table["duty"]
    )
    inferred = np.select(list(evidence.values()), [MODEL_NAMES.index(name) for name in evidence], by_visibility)
    guessed = np.isnan(stated) & np.isnan(hidden) & ~np.any(list(evidence.values()), axis=0)
    empty = may_stay_unplanned & ~table.given(*LIFE_FIELDS, *PERIOD_FIELDS)
    return ModelChoice(np.where(np.isnan(stated) | empty, inferred, stated).astype(np.int8), guessed, empty)


def _can_hide(table: Table, choice: ModelChoice) -> Mask:
    imperfect = ~(table["self_detection"] == 1) | (table["missed_failure"] > 0)
    always = choice.uses(*(name for name, model in MODELS.items() if model.hidden_failures))
    return np.asarray(always | (choice.uses("inspection") & imperfect))


def require_fields(table: Table, choice: ModelChoice, criterion: str) -> None:
    """Report the figures that each row lacks for its model and for the criterion."""
    modelled = ~choice.uses(FIXED)
    table.require(~modelled & ~choice.empty, PERIOD_FIELDS[::-1], "the fixed model")
    table.require(modelled & table.given("model"), LIFE_FIELDS, "its model")
    # A life is asked for only where the table is plainly about reliability.
    of_lives = table.values.keys() & {*LIFE_FIELDS, "repair_time", "shape"} or table.suggestions.keys() & {*LIFE_FIELDS}
    wanted = (*LIFE_FIELDS, *PERIOD_FIELDS) if of_lives else PERIOD_FIELDS[::-1]
    table.require(modelled & ~table.given("model"), wanted, "every task")
    if table.given(*LIFE_FIELDS).any() or not table.given("repair_time", "shape", "model").any():
        # A row without life data has its one error.
        modelled &= table.given(*LIFE_FIELDS)
    for name, model in MODELS.items():
        for needed in model.needs:
            table.require(choice.uses(name), [needed], f"the {name} model")
    if criterion == "availability":
        table.require(modelled, ["check_time", "service_time"], "the availability criterion")
        table.require(modelled, ["repair_time"], "the availability criterion")
        return
    hiding = modelled & _can_hide(table, choice)
    table.require(hiding, ["downtime_cost_rate"], "the cost criterion, where failures can stay hidden,")
    complaint = "makes it cheapest to leave the asset failed, since its failures can stay hidden. Give the real figure"
    table.report(hiding & (table["downtime_cost_rate"] == 0), "downtime_cost_rate", "free downtime", complaint)
    table.require(modelled & ~hiding, COST_FIELDS, "the cost criterion")
    for work, times in (("service", ["check_time", "service_time"]), ("repair", ["repair_time"])):
        rate = f"{work}_cost_rate"
        table.require(modelled & (table[rate] > 0), times, the_field(rate))
        priced = table.given(f"{work}_cost", rate) | (table.given("downtime_cost_rate") & table.given(*times))
        message = (
            f"Nothing gives the cost of a {work}, so it was taken as free. "
            f"If it is not, give it in {table.column_for(f'{work}_cost')}."
        )
        for position in np.flatnonzero(modelled & ~priced & table.given(*COST_FIELDS)).tolist():
            table.problems.append(table.problem(position, f"{work}_cost", "free work", message, "warning"))


def warn_of_ignored(table: Table, choice: ModelChoice, law: Ints) -> None:
    """Warn of the values that a row's model ignores, once for each field and model."""
    used = {model: rows for model in MODEL_NAMES if (rows := choice.uses(model) & ~choice.empty).any()}
    for name in (name for name in FIELDS if name in table.values and name in _OWN_FIELDS | _FORMULA_FIELDS):
        given = table.given(name)
        ignoring = {model: rows & given & _ignores(table, model, name, law) for model, rows in used.items()}
        # --set reaches every row, so it is worth a word only if no row uses it.
        useful = (given & ~np.any(list(ignoring.values()), axis=0)).any()
        for model, rows in ignoring.items():
            if useful and name in table.supplied:
                rows &= ~table.supplied[name]
            if useful and name in table.loans:  # and so does a row by type
                rows &= np.max([loan.positions for loan in table.loans[name]], axis=0) < 0
            if rows.any():
                first, reason = int(rows.argmax()), f"the {model} model"
                if name == "shape" and law[first] == _EXPONENTIAL and model != FIXED:
                    reason = "the exponential law"
                message = (
                    f"{sentence_case(table.value_words(name, first))} is ignored by {reason} "
                    f"({count(int(rows.sum()), 'row')}). Clear it, or state the model that you mean."
                )
                table.problems.append(table.problem(first, name, f"ignored by {model}", message, "warning"))


def _ignores(table: Table, model_name: str, name: str, law: Ints) -> Mask | bool:
    """Return the rows whose value of this field would have no effect under this model."""
    if model_name == FIXED:
        return name not in (*STOP_COSTS, "duty")
    model = MODELS[model_name]
    if name == "hidden_failures":
        # For inspection it is self_detection that decides, and a blank there means that every failure hides.
        hides = ~table.given("self_detection") if model.hidden_failures is None else model.hidden_failures
        return np.asarray((table[name] != hides) & (hides | (model.hidden_failures is not None)))
    if name == "shape":
        return np.asarray((table[name] != 1) & (model.constant_rate | (law == _EXPONENTIAL)))
    if name == "law":
        return np.asarray(model.constant_rate & (law != _EXPONENTIAL))
    return name in _OWN_FIELDS and name not in model.fields
