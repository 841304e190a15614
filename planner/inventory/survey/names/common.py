"""Holds what the rules for ids, assets and jobs share."""

from planner.sheets.name_columns import (
    PLAIN_TASK,
    task_merit,
)
from planner.sheets.profiles import Profile
from planner.sheets.survey import Survey

REPEATING = 0.9  # distinct values for each row; above this, a repeated name is a slip and no second task


def rename(survey: Survey, profile: Profile, field: str) -> None:
    """Read a column as a field, in a way that gives the rows other names than their known headers would."""
    survey.take(profile, field)
    survey.findings.renames = True


def distinct_share(*columns: Profile) -> float:
    """Return the share of the rows that these columns together tell apart."""
    return len(set(zip(*(column.texts for column in columns), strict=True))) / len(columns[0].texts)


def varies_within(asset: Profile, other: Profile) -> bool:
    """Tell whether a column differs between the rows of one asset, by more than a few slips."""
    return distinct_share(asset, other) * REPEATING > distinct_share(asset)


def has_plain_task(survey: Survey) -> bool:
    return survey.has("task") or any(p.speaks_of("task") and task_merit(p) >= PLAIN_TASK for p in survey.free())
