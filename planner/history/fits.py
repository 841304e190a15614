"""Does the work of ``planner fit``, which is a verdict on every type and task in a history."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from planner.common.phrases import listing, quoted
from planner.common.problems import InventoryError, Problem, refusal
from planner.common.progress import announce
from planner.common.proposal import with_one_proposal
from planner.history.most_failing import FailingAsset, most_failing
from planner.history.reading import History
from planner.history.verdict import Verdict
from planner.reliability.laws import LAWS
from planner.settings import HISTORY, READING, Settings, options_of
from planner.sheets.files import InputFile
from planner.sheets.reading import Reading
from planner.sheets.schema import squash
from planner.sheets.source import provenance
from planner.sheets.table import readings_of

FIRST_SHEET_NAMES = frozenset(
    map(squash, ("History", "Failure history", "Історія", "Історія відмов", "История", "История отказов"))
)
"""These are the names under which the first release looked for a history."""
SHEET_NAMES = FIRST_SHEET_NAMES | frozenset(map(squash, ("Log", "Work orders", "Work order log", "Журнал")))


@dataclass(frozen=True)
class Fits:
    """This is all that ``planner fit`` has found, ready to be written out."""

    verdicts: list[Verdict]
    readings: list[Reading]
    problems: list[Problem]
    left_out: int
    hours_assumed: bool
    worst: list[FailingAsset]
    record: dict[str, Any]
    end: date | None
    """This is the date on which a log was taken to end."""


def raise_history_errors(history: History, skip_invalid: bool, but: str = "") -> None:
    """Raise unless the history can be used. Errors of the kind ``but`` can wait."""
    for table in history.tables:
        try:
            table.rows_to_use([p for p in history.problems if not but or p.kind != but], skip_invalid)
        except InventoryError:
            raise InventoryError(with_one_proposal(history.problems)) from None


def fit_history(history: History, file: InputFile, settings: Settings, law: str | None) -> Fits:
    """Fit each type and task of the history that was read from this file."""
    if law is not None and (law := law.lower()) not in LAWS:
        raise refusal(f"The law {quoted(law)} must be {listing(list(LAWS), last='or')}.", field="law")
    raise_history_errors(history, settings.skip_invalid)
    verdicts: list[Verdict] = []
    for records in (every := [*history.from_lives, *history.from_logs]):
        announce("Fitting", len(verdicts) / len(every))
        verdicts.append(Verdict.of(records, law))
    used = {name: value for name, value in settings.record().items() if name in options_of(READING, HISTORY)}
    return Fits(
        verdicts,
        readings_of(history.tables),
        history.problems,
        sum(int(table.invalid().sum()) for table in history.tables),
        history.hours_assumed,
        most_failing(history.log),
        provenance(file) | {"settings": {"law": law} | used},
        history.end,
    )
