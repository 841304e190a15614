"""Finds the column of a log that names the asset of each order."""

import math
import re

from planner.common.phrases import listing, quoted
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit
from planner.sheets.profiles import MOST, Profile
from planner.sheets.survey import Survey, best_column

_ONE_WORD_CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d])[\w./-]+")
_POOR_NAME = 1.5  # this outweighs one good sign, and not two
_OF_AN_ORDER = 0.9  # distinct values for each row, above which a bare ID is the order's


def _asset_of_orders_merit(profile: Profile) -> float:
    """Rate a column as a log's asset. A code beats a name, which may be that of many assets."""
    coded = profile.topics >= {"asset", "code"} and profile.filled_share > 0.5
    by_header = asset_merit(profile) + 2 * (coded and asset_merit(profile) > 0)
    if len(profile.counts) == 1 and not profile.speaks_of("asset"):
        return 0  # it is the site's name
    repeats = profile.variety < 1  # as assets do in a log, and order numbers do not
    by_header += 0.7 * (by_header > 0 and profile.share(_ONE_WORD_CODE.fullmatch) >= MOST)  # a plate beats a model
    by_header -= 0.2 * profile.speaks_of("name", "description")  # which only breaks a tie
    return max(by_header, 0) * math.sqrt(profile.filled_share) * (1 + repeats)


def _vague_merit(profile: Profile) -> float:
    """Rate a column whose header has no word for an asset. Codes count twice as much as any other sign."""
    signs = 2 * profile.holds_codes + profile.speaks_of("name", "code") + (profile.variety < 0.5)
    only_lines_or_floors = profile.holds_numbers and profile.topics == {"place"}
    return 2 + signs - _POOR_NAME * (only_lines_or_floors or not profile.header)


def _finer_asset(survey: Survey, own: Profile) -> Profile | None:
    """Return a column of assets that has several for each of the known one's, which then names lines or places."""
    plain = (p for p in survey.free() if p.topics <= {"asset", "code"} and asset_merit(p) >= PLAIN_ASSET)
    finer = (p for p in plain if len(p.counts) > 2 * len(own.counts) and p.variety < _OF_AN_ORDER)
    return best_column(finer, lambda profile: profile.filled_share > max(own.filled_share, MOST))


def find_asset(survey: Survey, readable: bool) -> None:
    """Find the column that names the asset. A bare ID that never repeats is the order's own."""
    own = survey.column("id")
    if own and not (readable or survey.is_chosen("id")) and (finer := _finer_asset(survey, own)):
        survey.guess_column(finer, "id", f"{finer} looks like the asset, as it is finer than {own}.")
        return
    if survey.is_chosen("id") or (
        own and own.filled_share >= 0.5 and (own.variety < _OF_AN_ORDER or asset_merit(own) >= PLAIN_ASSET)
    ):
        return
    free = survey.free("type")
    named = best_column(free, _asset_of_orders_merit)
    plain = named and (
        asset_merit(named) >= PLAIN_ASSET or (named.variety < 1 and named.speaks_of("item", "code", "serial"))
    )
    if (
        named
        and plain
        and (own or named.filled_share > 1 - MOST)
        and not (own and own.filled_share > named.filled_share < 0.5)
    ):
        survey.take(named, "id", strict=True)
        _find_number_of_asset(survey, named)
        return
    if own and own.variety < 1:
        return
    if named and named.variety < 1 and named.speaks_of("serial"):
        survey.guess_column(named, "id", f"{named} looks like the asset, though only some orders have one.")
        return
    repeating = [p for p in survey.free() if 1 < len(p.counts) < p.counts.total() and p.filled_share > MOST]
    vague = [p for p in repeating if not (p.holds_dates or p.holds_flags) and p.topics <= {"place", "name", "code"}]
    vague = [p for p in vague if p.holds_text or p.speaks_of("place", "code") or not (readable or p.holds_numbers)]
    if not (found := best_column(vague, _vague_merit)):
        if own and survey.has("date") and not survey.has("in_service", "time"):
            survey.say(own, f"{own} was taken as the asset, but differs in every order. It may be the order's number.")
        return
    if found.holds_codes and sum(p.holds_codes for p in vague) == 1 and not found.speaks_of("place"):
        survey.take(found, "id", strict=True)
        survey.say(found, f"{found} holds codes that repeat, and was taken as the asset of each order.")
    elif readable:
        survey.pass_over(found, "id", "the asset of each order, without which the log is taken for one machine")
    else:
        survey.guess_column(found, "id", f"{found} looks like the asset, with values such as {_commonest(found)}.")


def _find_number_of_asset(survey: Survey, name: Profile) -> None:
    """Find a second column that tells assets of one name apart, as 2 does in 'Press | 2'."""

    def merit(other: Profile) -> bool:
        numbered = asset_merit(other) >= PLAIN_ASSET and other.holds_numbers and other.has_few_values
        pairs = set(zip(name.texts, other.texts, strict=True))
        return numbered and other.filled_share > MOST and len(pairs) > max(len(name.counts), len(other.counts))

    if number := best_column(survey.free(), merit):
        survey.findings.beside["number"] = number.index
        survey.say(number, f"Each asset was taken to be known by {name} and {number} together.")


def _commonest(profile: Profile) -> str:
    return listing([quoted(text) for text, _ in profile.counts.most_common(2)])
