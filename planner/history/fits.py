"""The job of ``planner fit``: a verdict on every type in a history."""

from dataclasses import dataclass
from typing import Any

from planner.history.reading import History, read_history
from planner.history.verdict import Verdict
from planner.intake import provenance, rows_to_use
from planner.inventory.files import InputFile
from planner.phrases import listing, quoted
from planner.problems import refusal
from planner.progress import announce
from planner.reliability.laws import LAWS
from planner.settings import Settings

_READING_OPTIONS = ("sheet", "column", "set", "decimal", "date_order", "encoding", "skip_invalid")


@dataclass(frozen=True)
class Fits:
    history: History
    verdicts: list[Verdict]
    record: dict[str, Any]


def fit_history(file: InputFile, settings: Settings, law: str | None) -> Fits:
    if law is not None and (law := law.lower()) not in LAWS:
        raise refusal(f"--law {quoted(law)} must be {listing(list(LAWS), last='or')}.", field="law")
    history = read_history(file, settings)
    rows_to_use(history.table, history.table.problems, settings.skip_invalid)
    verdicts: list[Verdict] = []
    for records in history.records:
        announce("Fitting", len(verdicts) / len(history.records))
        verdicts.append(Verdict.of(records, law))
    used = {name: value for name, value in settings.record().items() if name in _READING_OPTIONS}
    return Fits(history, verdicts, provenance(file) | {"settings": {"law": law} | used})
