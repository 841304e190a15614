"""What the guess at hidden_failures decided."""

from dataclasses import dataclass

import numpy as np

from planner.audit.wording import every
from planner.common.phrases import count, duration, quoted
from planner.common.problems import Cure, Problem
from planner.inventory.model_choice import model_by_visibility
from planner.periods.optima import Optima
from planner.reliability.models import MODEL_NAMES
from planner.reliability.optimiser import Status
from planner.sheets.wording import column_for

GUESS = "guess"


@dataclass(frozen=True)
class Guess:
    """This says what was guessed for the rows that leave hidden_failures blank, where that decides the model."""

    rows: int
    sentence: str

    @property
    def problem(self) -> Problem:
        return Problem(
            "warning",
            self.sentence,
            field="hidden_failures",
            kind=GUESS,
            cures=tuple(Cure("set", f"hidden_failures={word}") for word in ("no", "yes")),
        )


def _outcome(status: int, period: float) -> str:
    if status == Status.SCHEDULED:
        return f"best serviced {every(duration(period))}"
    return "best left to run until it fails" if status == Status.RUN_TO_FAILURE else "best serviced all the time"


def describe_guess(optima: Optima) -> Guess | None:
    guessed, equipment = optima.assets.guessed, optima.fleet.equipment
    if not guessed.any():
        return None
    evident = equipment.model == MODEL_NAMES.index("age")
    parts = []
    for hidden, rows in ((True, guessed & ~evident), (False, guessed & evident)):
        if not rows.any():
            continue
        row = np.flatnonzero(rows)[:1]
        model = model_by_visibility(np.array([not hidden]), equipment.law[row], equipment.duty[row])
        other = optima.fleet.variant(row, model=model).optimise(optima.settings.criterion, [])
        taken, instead = ("stay unnoticed until a service", "show at once")[:: 1 if hidden else -1]
        unpriced = (
            optima.settings.criterion == "cost"
            and not hidden
            and not equipment.parameters["downtime_cost_rate"][row[0]] > 0
        )
        if unpriced:
            otherwise = "it needs the cost of an hour of downtime"
        elif not np.isnan(equipment.target[row[0]]):  # its limit came from the target, under the guessed model
            otherwise = "its target must be judged anew"
        else:
            otherwise = f"it is {_outcome(other.status[0], other.period[0])}"
        parts.append(
            f"For {count(int(rows.sum()), 'row')} it was guessed that failures {taken}. "
            f"So {quoted(optima.assets.who.labels[row[0]])} "
            f"is {_outcome(optima.optimum.status[row[0]], optima.optimum.period[row[0]])}. If its failures {instead}, "
            f"{otherwise}."
        )
    cure = (
        f"Say whether failures stay hidden in {column_for(optima.inventory.readings, 'hidden_failures')}, "
        "or with --set hidden_failures=no or --set hidden_failures=yes."
    )
    return Guess(int(guessed.sum()), " ".join([*parts, cure]))
