"""Finds the column that says which assets are gone, and the one that says which jobs are done."""

import re

from planner.history.statuses import is_order_status
from planner.inventory.timing import is_retired
from planner.sheets.profiles import MOST, Profile, flag_in
from planner.sheets.schema import squash
from planner.sheets.survey import Survey, best_column

_IN_USE = re.compile(r"(?<![a-z])(?:is)?(?:a[ck]?tiv|attiv|aktif|in use|en uso|em uso)", re.IGNORECASE)


_DELETED = re.compile("(?:deleted|archived|retired|disposed|scrapped|sold)(?:at|on|date)")
_GONE = re.compile("(?:is)?(?:archived|deleted|retired|disabled|inactive|scrapped|sold)")


def _gone_merit(profile: Profile) -> float:
    """Rate a column as the assets' status. It matters only if some asset is gone."""
    gone = profile.share(is_retired)
    return gone and gone + profile.holds_words("status", "active")


def _find_by_cells(survey: Survey) -> None:
    """Find a status that no header announces: words such as Active and Sold, or a yes or no under 'In use'."""
    for profile in survey.free():
        if profile.holds_flags and _IN_USE.search(profile.header) and len(profile.counts) > 1:
            survey.take(profile, "asset_status")
            for text in (text for text in profile.counts if flag_in(text) is False):
                survey.translate("asset_status", text, "inactive", sure=True)
            return
        if profile.holds_flags and _GONE.fullmatch(squash(profile.header)) and len(profile.counts) > 1:
            survey.take(profile, "asset_status")
            for text in (text for text in profile.counts if flag_in(text)):
                survey.translate("asset_status", text, "inactive", sure=True)
            return
        in_use = profile.holds_words("status", "active") or profile.holds_words("words", "yes") > 0.5
        if profile.has_few_values and in_use and profile.share(is_retired):
            survey.take(profile, "asset_status")
            survey.say(
                profile, f"{profile} holds words such as {profile.example}, and was taken as each asset's status."
            )
            return


def _says_whether_done(profile: Profile) -> bool:
    """Tell whether a column such as 'Done?' or 'Status' holds yes and no. A 1 or a 0 under Status may mean 'in use'."""
    titled = profile.topics == {"done"} or (
        profile.topics == {"status"} and not (profile.holds_numbers or _IN_USE.search(profile.header))
    )
    return titled and profile.holds_flags


def find_statuses(survey: Survey) -> None:
    """Of several columns called Status, take the one in which assets are gone."""
    titled = [profile for profile in survey.free("asset_status") if profile.speaks_of("status") and profile.holds_text]
    if progress := best_column(titled, lambda profile: profile.share(is_order_status) >= MOST):
        survey.findings.beside["status"] = progress.index
    elif ticked := best_column(survey.free("asset_status"), _says_whether_done):
        survey.findings.beside["status"] = ticked.index
    if deleted := best_column(survey.free(), lambda p: bool(p.holds_dates and _DELETED.fullmatch(squash(p.header)))):
        survey.findings.beside["deleted"] = deleted.index
        survey.reserve([deleted.index])
        survey.say(deleted, f"A row with a date under {deleted} was taken to be out of use.")
    if survey.is_chosen("asset_status"):
        return
    if not (gone := best_column(titled, _gone_merit)):
        _find_by_cells(survey)
    elif gone is not survey.column("asset_status"):
        survey.take(gone, "asset_status")
