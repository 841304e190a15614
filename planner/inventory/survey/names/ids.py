"""Finds the column of the assets' codes, and tells it from those that number rows, orders or jobs."""

import re

from planner.inventory.survey.names.common import REPEATING, distinct_share, rename, varies_within
from planner.sheets.languages import words_of
from planner.sheets.name_columns import (
    PLAIN_ASSET,
    PLAIN_TASK,
    asset_merit,
    is_row_number,
    task_merit,
)
from planner.sheets.profiles import MOST, Profile
from planner.sheets.schema import squash
from planner.sheets.survey import Survey, best_column

_DATABASE_KEY = re.compile(r"[0-9a-f-]{24,36}", re.IGNORECASE)
_OF_NO_ASSET = (
    "order", "task", "person", "place", "date", "status", "type", "cost", "last", "next", "period", "component",
)  # fmt: skip
_FEWEST_KEYS = 5  # fewer distinct numbers under a vague header, such as 'Strategy ID', are classes
_PAIRED = 3  # the merit that makes a vague header as good as a plain one


def _ids_clash(survey: Survey) -> bool:
    """Tell whether two known headers both claim the id."""
    return any(problem.field == "id" and problem.severity == "error" for problem in survey.mapper.problems)


def settle_two_ids(survey: Survey) -> None:
    """Take 'Asset ID' as the id where a bare ID stands beside it, which is that of the order or the task.

    That is so if both claim the field, if the bare one counts the rows, or if only the asset's repeats.
    """
    bare = next((profile for profile in survey.free("id") if squash(profile.header) == "id"), None)
    if not bare or survey.is_chosen("id"):
        return

    def is_an_id(profile: Profile) -> bool:
        return profile.speaks_of("asset") and (profile.speaks_of("code") or "tag" in words_of(profile.header))

    def of_the_row(asset: Profile) -> bool:
        return bare.variety == 1 and (is_row_number(bare) or asset.variety < REPEATING)

    asset = best_column(survey.profiles, lambda p: is_an_id(p) and asset_merit(p) * p.filled_share)
    if asset and _ids_clash(survey):
        survey.take(bare, "ignore")
        survey.take(asset, "id")
    elif asset and asset in survey.free() and asset.filled_share > MOST and of_the_row(asset):
        rename(survey, bare, "ignore")
        survey.take(asset, "id")


def drop_row_ids(survey: Survey) -> None:
    """Leave an ID unread that only counts the rows, where an asset's name and a job tell them apart."""
    own, name, task = map(survey.column, ("id", "name", "task"))
    if own and name and task and own.topics == {"code"} and not survey.is_chosen("id") and own.variety == 1:
        repeats = name.speaks_of("asset") and name.variety < REPEATING and distinct_share(name, task) == 1
        if repeats and (is_row_number(own) or own.share(_DATABASE_KEY.fullmatch)):
            rename(survey, own, "ignore")


def _is_paired(code: Profile, name: Profile) -> bool:
    """Tell whether each code has one name, and each name one code."""
    one_to_one = distinct_share(code, name) == distinct_share(code) == distinct_share(name)
    return one_to_one and code.holds_codes and not code.speaks_of("serial")


def _cannot_be_its_code(code: Profile, name: Profile) -> bool:
    """Tell whether a code goes with many names of assets, or is a serial number beside the site's own codes."""
    many_names = code is not name and distinct_share(code, name) * MOST > distinct_share(code)
    return name.speaks_of("asset") and (many_names or (code.speaks_of("serial") and name.holds_codes))


def find_id(survey: Survey, named: list[Profile]) -> None:
    """Find the asset's code. One under a vague header, such as Ref, counts where it cannot be a job's."""
    names = [p for p in (survey.column("name"), *named) if p and not p.speaks_of("code", "serial")]
    has_jobs = survey.has("task") or any(task_merit(profile) >= PLAIN_TASK for profile in survey.free())
    most_names = max((len(profile.counts) for profile in names if asset_merit(profile) >= PLAIN_ASSET), default=0)

    def merit(code: Profile) -> float:
        plain, paired = asset_merit(code) >= PLAIN_ASSET, bool(names) and _is_paired(code, names[0])
        coded = code.speaks_of("code", "serial") or (plain and code.holds_codes and not code.speaks_of("name"))
        of_a_site = len(code.counts) < most_names / 2  # it has far fewer values than there are names
        classes = not plain and code.holds_numbers and len(code.counts) < min(_FEWEST_KEYS, len(code.texts))
        if not coded or of_a_site or classes or (names and _cannot_be_its_code(code, names[0])):
            return 0
        one_of_its_own = (code.holds_codes or code.speaks_of("serial")) and code.variety > MOST
        vague_will_do = not names or paired or (not has_jobs and one_of_its_own)
        over_blocks = plain and has_jobs and code.texts[0] and not names  # it is written once for all its jobs
        fits = (plain or vague_will_do) and (code.filled_share > 0.5 or over_blocks)
        return asset_merit(code) + code.variety / 4 + _PAIRED * paired if fits else 0

    if code := best_column(named, merit):
        rename(survey, code, "id")


def find_id_of_twins(survey: Survey) -> None:
    """Where several rows have one name and job, take the code that tells them apart as each asset's own."""
    name, jobs = survey.column("name"), list(filter(None, [survey.column("task")]))
    if not name or survey.has("id") or name.filled_share < MOST or distinct_share(name, *jobs) > REPEATING:
        return
    if name.holds_codes and not any(" " in text for text in name.counts):
        return  # the names are the assets' codes already
    named_by_sheet = survey.grid.of_sheets and name.index == len(survey.grid.headers) - 1

    def merit(code: Profile) -> float:
        titled = code.speaks_of("code") and not is_row_number(code)
        coded = titled or (code.holds_codes and not named_by_sheet)
        foreign = code.speaks_of(*_OF_NO_ASSET) or code.period_share or code.header_units
        if not coded or foreign or code.filled_share <= REPEATING or code.share(_DATABASE_KEY.fullmatch):
            return 0
        of_the_job = code.variety >= REPEATING and not all(task.has_few_values for task in jobs)
        if of_the_job or varies_within(code, name) or distinct_share(code, *jobs) <= REPEATING:
            return 0
        return 1 + code.speaks_of("code") + 2 * code.speaks_of("asset") - code.speaks_of("aside") / 2

    if code := best_column(survey.free(), merit):
        rename(survey, code, "id")


def find_headerless_id(survey: Survey) -> None:
    if not any(survey.grid.headers) and (first := survey.profiles[0]) in survey.free() and not first.holds_dates:
        survey.take(first, "id")
        survey.say(first, "The table has no header, so its first column was taken as the id of each asset.")
