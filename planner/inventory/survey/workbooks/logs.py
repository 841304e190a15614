"""Chooses a workbook's logs, and the register of their assets."""

from collections.abc import Sequence

from planner.inventory.survey.kinds import TableKind, has_failures
from planner.inventory.survey.workbooks.candidates import SHARED, Candidate
from planner.sheets.survey import Survey

_NAMED_ASSET = 4  # a header that names the asset outweighs the other signs together, which give at most 3


def _is_complete(log: Candidate) -> bool:
    survey = log.as_log
    return (
        survey.has("id")
        and survey.has("date", "failed_on")
        and (survey.has("event", "failed_on") or bool(survey.findings.fills))
    )


def _plainness(log: Survey) -> int:
    """Count the signs that a table of dated rows is a log of maintenance, and not, say, of spare parts."""
    asset = log.column("id")
    return (1 + has_failures(log) + bool(log.column("event"))) * (
        _NAMED_ASSET if asset and asset.speaks_of("asset") else 1
    )


def logs_among(found: Sequence[Candidate], register: Candidate | None = None) -> list[Candidate]:
    """Return the logs to join, the fullest first. A copy of another's orders and a log of other assets are left out."""
    logs = [each for each in found if each.kind is TableKind.LOG and not each.tab.hidden and each is not register]
    complete = [log for log in logs if _is_complete(log) and (register is None or log.shares_assets_with(register))]
    if not complete and register is None:
        fullest = max(logs, key=lambda log: (log.as_log.has("id"), len(log.grid.rows)), default=None)
        complete = [log for log in logs if fullest and (log is fullest or log.grid.headers == fullest.grid.headers)]
    # A summary or an extract has fewer orders than the log that it was made from.
    complete.sort(
        key=lambda log: len(log.orders) * _plainness(log.as_log),
        reverse=True,
    )
    joined: list[Candidate] = []
    for log in complete:
        related = (
            not joined
            or register
            or any(log.shares_assets_with(other) or other.shares_assets_with(log) for other in joined)
        )
        alike = any(log.grid.headers == other.grid.headers for other in joined)
        copied = any(
            len(log.orders & other.orders) >= SHARED * min(len(log.orders), len(other.orders)) for other in joined
        )
        unsure = any(each.as_log.findings.cures for each in (log, *joined))
        if not joined or ((alike or (related and not unsure)) and not copied):
            joined.append(log)
    return joined


def register_for(logs: Sequence[Candidate], found: Sequence[Candidate]) -> Candidate | None:
    """Return the sheet that lists the assets of these logs, one that gives their types if there is any."""
    lists = [each for each in found if each.kind in (TableKind.REGISTER, TableKind.TASKS) and not each.tab.hidden]
    fitting = [each for each in lists if logs and logs[0].shares_assets_with(each)]
    return max(fitting, key=lambda each: each.top.as_tasks.has("type"), default=None)
