"""Says in plain words what an output was made from. The JSON output has the same record for programs."""

from collections.abc import Callable
from typing import Any

from planner.audit.wording import as_options, date_words
from planner.common.phrases import duration, listing, period_name
from planner.common.problems import Cure
from planner.settings import label_of
from planner.sheets.option_forms import WEEKDAYS, as_overhead

_SHOWN_AS_OPTIONS = ("column", "set", "value")  # their values hold field names, so they are shown ready to paste
_CHOICES = {
    "criterion": {"availability": "least downtime", "cost": "least cost"},
    "rule": {
        "nearest": "the admissible period nearest to each task's best",
        "above": "the first admissible period from each task's best up",
        "best": "the admissible period that loses least",
        "longest": "the longest admissible period",
    },
    "base": {
        "least-reliable": "set by the task that needs service most often",
        "fewest-visits": "the longest that suits every task",
        "optimal": "the one that loses least, with the visits counted",
    },
    "step": {"none": "any length"} | {unit: f"whole {unit}s" for unit in ("hour", "day", "week", "month")},
    "date_order": {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"},
    "decimal": {".": "point", ",": "comma"},
    "undated": {"new": "count as new", "due": "are serviced at once", "spread": "are spread over one period"},
    "repair": {"renews": "leaves the part as new", "minimal": "leaves the part as old as it was"},
}
_LABELS = {"criterion": "Periods chosen for", "rule": "Each task gets", "horizon": "Length of the plan"}
"""These labels replace the upload page's, which need the choices beside them to make sense."""


def _length(text: str) -> str:
    return period_name(span) if (span := as_overhead(text)).hours else "none"


def _working_days(text: str) -> str:
    days = text.split(",")
    return "every day" if len(days) == len(WEEKDAYS) else listing([day.title() for day in days])


_FORMS: dict[str, Callable[[Any], str]] = {
    **dict.fromkeys(("base", "horizon", "visit_time", "margin", "freeze"), _length),
    **dict.fromkeys(("start", "until"), date_words),
    "mu": lambda share: f"{100 * share:.12g}%",
    "capacity": duration,
    "workdays": _working_days,
}


def _value_in_words(name: str, value: Any) -> str:
    items = value if isinstance(value, list) else [] if value is None or value is False else [value]
    if name in _SHOWN_AS_OPTIONS:
        return as_options(Cure(name, str(item)) for item in items)
    choices, form = _CHOICES.get(name, {}), _FORMS.get(name, str)
    return ", ".join("yes" if item is True else choices.get(item) or form(item) for item in items)


def record_lines(record: dict[str, Any]) -> list[tuple[str, str]]:
    """Return the files, version and settings that an output was made from, as labelled lines."""
    source, settings = record["input"], record["settings"]
    files = {"File": source} | {f"{role.title()} file": one for role, one in source.items() if isinstance(one, dict)}
    lines = []
    for label, file in files.items():
        lines += [(label, file["name"]), ("Its fingerprint", file["sha256"])]
    lines.append(("Version", f"planner {record['planner_version']}"))
    for name, value in settings.items():
        unused = name == "seed" and not settings.get("simulate")
        if not unused and (text := _value_in_words(name, value)):
            lines.append((_LABELS.get(name) or label_of(name), text))
    return lines
