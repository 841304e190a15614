"""Finds the column that names each row's job, and the part that the job is on."""

import re

from planner.inventory.survey.names.common import REPEATING, distinct_share, rename, varies_within
from planner.sheets.name_columns import (
    PLAIN_ASSET,
    PLAIN_TASK,
    asset_merit,
    holds_reminders,
    task_merit,
)
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best_column

_SAME_IN_ALL = 4  # this brings the best header for a job below the vaguest


def drop_reminders_as_task(survey: Survey) -> None:
    """Leave a known header for the job unread, if its cells only say how urgent the job is."""
    if (task := survey.column("task")) and holds_reminders(task) and not survey.is_chosen("task"):
        rename(survey, task, "ignore")


def settle_description(survey: Survey) -> None:
    """Take a Description as the job and not as the asset's name, where it differs between the rows of one asset."""
    name, task = survey.column("name"), survey.column("task")
    if not name or name.speaks_of("asset") or not task_merit(name) or survey.is_chosen("name"):
        return
    if (task and len(task.counts) > 1) or survey.is_chosen("task"):
        return
    plain = best_column(survey.free(), lambda p: asset_merit(p) >= PLAIN_ASSET and p.holds_text and p.filled_share)
    own = survey.column("id")
    asset = plain if plain and not plain.speaks_of("code") and not (own and own.speaks_of("asset")) else own
    if asset and asset.filled_share > MOST and varies_within(asset, name):
        rename(survey, name, "task")
        if asset is not own:
            survey.take(asset, "name")


def find_task(survey: Survey) -> None:
    """Find the job. A mere description is the job where assets repeat, and else the asset's name."""
    asset, name = survey.column("id") or survey.column("name"), survey.column("name")
    if survey.has("task"):
        return
    described = name and name is not asset and task_merit(name) and not survey.is_chosen("name")
    free = survey.free("name") if described and survey.findings.unfamiliar else survey.free()
    repeats = asset is not None and asset.variety * min(asset.filled_share / MOST, 1) < REPEATING

    def merit(profile: Profile) -> float:
        """Rate a column as the job. Where assets repeat, one that says the same in every row is little use."""
        return task_merit(profile) / (_SAME_IN_ALL if repeats and len(profile.counts) == 1 else 1)

    if not (found := best_column(free, merit)):
        if asset and name and varies_within(asset, name) and not (name.speaks_of("asset") or survey.is_chosen("name")):
            rename(survey, name, "task")  # an asset has but one name
        return
    if repeats or (task_merit(found) >= PLAIN_TASK and (survey.findings.unfamiliar or not asset)):
        rename(survey, found, "task")
    elif not name and 1 <= task_merit(found) < PLAIN_TASK:
        survey.take(found, "name")
        survey.findings.renames |= not asset
        survey.findings.jobs_as_names = not asset


def find_unknown_task(survey: Survey) -> None:
    """Where names repeat, take the words after them that tell most rows apart as the task."""
    asset = survey.column("id") or survey.column("name")
    repeats = asset and asset.variety * asset.filled_share < (MOST if any(survey.grid.headers) else 1)
    if not (asset and repeats) or survey.has("task"):
        return

    def merit(text: Profile) -> float:
        if text.topics or text.index < asset.index or not text.holds_text or len(text.counts) < 2:
            return 0
        phrases = text.share(lambda cell: len(re.findall(r"[^\W\d]{3,}", cell)) > 1)  # such as 'Grease bearings'
        # Single words will do only where nothing else explains why the names repeat.
        if phrases <= 0.5 and ("place" in survey.findings.beside or not survey.findings.unfamiliar):
            return 0
        return 1 + phrases + text.filled_share * distinct_share(asset, text) * (not text.holds_codes)

    kind = survey.column("type") if survey.findings.unfamiliar and not survey.is_chosen("type") else None
    if kind and distinct_share(asset, kind) == 1:
        rename(survey, kind, "task")  # an asset is of but one type
    elif text := best_column(survey.free(), merit):
        rename(survey, text, "task")
        survey.say(text, f"No header names the jobs, so {text} was taken as their names.")


def find_part(survey: Survey) -> None:
    """Find the part that a job is on, where the same words are used for several parts of one asset."""
    task, asset = survey.column("task"), survey.column("id") or survey.column("name")
    if not task or task.variety == 1:
        return
    twins = asset is not None and distinct_share(asset, task) < REPEATING
    topics = {"component", "type"} | ({"item"} if twins else set())
    parts = (
        p for p in survey.free() if p.topics & topics and p.topics <= {*topics, "name", "service"} and p.holds_text
    )
    parts = (p for p in parts if asset is None or distinct_share(asset, p) > distinct_share(asset))
    part = best_column(parts, lambda p: (p.index < task.index or twins) and len(p.counts) > 2 and 1 + p.variety * twins)
    if part and (twins or (survey.findings.unfamiliar and not part.speaks_of("service"))):
        survey.findings.beside["part"] = part.index
