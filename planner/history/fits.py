"""The job of ``planner fit``: a verdict on every type in a history."""

from dataclasses import dataclass
from typing import Any

from planner.common.phrases import listing, quoted
from planner.common.problems import Problem, refusal
from planner.common.progress import announce
from planner.history.reading import read_history
from planner.history.verdict import Verdict
from planner.reliability.laws import LAWS
from planner.settings import READING, Settings, options_of
from planner.sheets.files import InputFile
from planner.sheets.reading import Reading
from planner.sheets.source import provenance


@dataclass(frozen=True)
class Fits:
    verdicts: list[Verdict]
    readings: list[Reading]
    problems: list[Problem]
    left_out: int
    hours_assumed: bool
    record: dict[str, Any]


def fit_history(file: InputFile, settings: Settings, law: str | None) -> Fits:
    if law is not None and (law := law.lower()) not in LAWS:
        raise refusal(f"--law {quoted(law)} must be {listing(list(LAWS), last='or')}.", field="law")
    history = read_history(file, settings.reading)
    table = history.table
    table.rows_to_use(table.problems, settings.skip_invalid)
    verdicts: list[Verdict] = []
    for records in history.records:
        announce("Fitting", len(verdicts) / len(history.records))
        verdicts.append(Verdict.of(records, law))
    used = {name: value for name, value in settings.record().items() if name in options_of(READING)}
    record = provenance(file) | {"settings": {"law": law} | used}
    return Fits(verdicts, table.readings, table.problems, int(table.invalid().sum()), history.hours_assumed, record)
