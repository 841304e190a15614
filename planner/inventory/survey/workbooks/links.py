"""Finds the columns by which one sheet refers to the rows of another, as the tables of a database do."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.inventory.survey.kinds import TableKind, has_failures
from planner.inventory.survey.workbooks.candidates import Candidate
from planner.sheets.cells import shown
from planner.sheets.languages import word_list, words_of
from planner.sheets.layout import cells_of
from planner.sheets.lookups import keys_in, matching_rows
from planner.sheets.name_columns import PLAIN_ASSET, asset_merit, task_merit
from planner.sheets.profiles import MOST, Profile
from planner.sheets.schema import squash
from planner.sheets.spellings import name_key

_STEM = 4  # letters, by which 'machine_id' is seen to refer to the sheet 'Machines'


@dataclass(frozen=True)
class Link:
    """A link says that a column of one sheet holds the values of a column of the ``target``."""

    reference: Profile
    target: Candidate
    key: Profile


def _columns(sheet: Candidate) -> list[Profile]:
    """Return the columns that could be keys. There are none where the whole sheet is cut otherwise than its top."""
    survey = sheet.top.as_tasks
    same = survey.grid.headers == sheet.grid.headers
    return [p for p in survey.profiles if same and p.filled_share > MOST and not (p.holds_dates or p.holds_flags)]


def _headers_agree(reference: Profile, target: Candidate, key: Profile) -> bool:
    """Tell whether the headers speak of one thing. Without that, any two columns of small numbers would match."""
    if key.topics != {"code"} or len(words_of(key.header)) > 1:
        return squash(reference.header) == squash(key.header)
    stems = {word[:_STEM] for word in words_of(target.tab.name)}
    of_its_sheet = any(word[:_STEM] in stems for word in words_of(reference.header))
    return reference.speaks_of("code") and (
        of_its_sheet or (reference.speaks_of("asset") and target.kind is TableKind.REGISTER)
    )


def _could_match(link: Link) -> bool:
    """Tell whether two columns are worth comparing. Texts seldom match by chance, so their headers may differ."""
    both_texts = link.reference.holds_text and link.key.holds_text
    return both_texts or _headers_agree(link.reference, link.target, link.key)


def _links(sheet: Candidate, target: Candidate) -> Iterator[Link]:
    for reference in _columns(sheet):
        for key in _columns(target):
            if _could_match(link := Link(reference, target, key)):
                own = set(keys_in(sheet.grid, reference.index)) - {""}
                if len(own & set(keys_in(target.grid, key.index))) >= MOST * len(own):
                    yield link


def _is_unique(link: Link) -> bool:
    keys = [key for key in keys_in(link.target.grid, link.key.index) if key]
    return len(set(keys)) == len(keys)


def _names_assets(sheet: Candidate, column: Profile) -> bool:
    return any(sheet.top.as_tasks.column(field) is column for field in ("id", "name"))


def link_to_asset(sheet: Candidate, registers: Sequence[Candidate]) -> Link | None:
    """Find the register that lists the assets of a sheet's rows."""
    links = (link for register in registers if register is not sheet for link in _links(sheet, register))
    of_assets = (link for link in links if _names_assets(sheet, link.reference) and not link.key.speaks_of("type"))
    return next(filter(_is_unique, of_assets), None)


def _types_named(cell: str, known: set[str]) -> list[str]:
    """Return the register's types that a cell such as 'Pump', 'Pumps, fans' or 'All' stands for."""
    if (whole := _singular(name_key(cell))) in known:
        return [whole]
    if whole in map(_singular, word_list("words", "all")):
        return sorted(known)
    return [_singular(name_key(part.strip())) for part in re.split(r"[,;/]", cell)]


def _singular(key: str) -> str:
    return key.removesuffix("s")


def rows_by_type(tasks: Candidate, link: Link) -> pd.DataFrame:
    """Pair each task with each asset that is of one of its types."""
    types = np.array(list(map(_singular, keys_in(link.target.grid, link.key.index))), dtype=object)
    known, cells = set(types) - {""}, cells_of(tasks.grid.columns[link.reference.index])
    return matching_rows(pd.Series([_types_named(shown(cell), known) for cell in cells]).explode(), types)


def link_to_type(tasks: Candidate, registers: Sequence[Candidate]) -> Link | None:
    """Find the register whose types the tasks are for. Tasks with dates or assets of their own are for no type."""
    survey = tasks.top.as_tasks
    if survey.has("last_service", "next_due", "last_service_meter"):
        return None
    assets = [p for p in map(survey.column, ("id", "name")) if p and asset_merit(p) >= PLAIN_ASSET]
    for register in registers:
        keys = [key for key in _columns(register) if key.speaks_of("type") or squash(key.header).startswith("model")]
        for link in (Link(reference, register, key) for reference in _columns(tasks) for key in keys):
            if _could_match(link) and all(asset is link.reference for asset in assets):
                found = rows_by_type(tasks, link).groupby("own")["other"].max() >= 0
                if found.mean() >= MOST:
                    return link
    return None


def _could_be_a_job(sheet: Candidate, reference: Profile) -> bool:
    named = reference is sheet.top.as_tasks.column("name") and not task_merit(reference)
    return not (named or reference.speaks_of("asset", "status"))


def link_to_jobs(tasks: Candidate, others: Sequence[Candidate]) -> tuple[Candidate, Link] | None:
    """Find the sheet that says which asset gets which job, where the list of jobs names no assets."""
    if any(asset_merit(profile) >= PLAIN_ASSET for profile in _columns(tasks)):
        return None
    for sheet in sorted(others, key=lambda each: each.kind.is_history):
        if any(asset_merit(profile) >= PLAIN_ASSET for profile in _columns(sheet)) and not has_failures(sheet.as_log):
            links = (link for link in _links(sheet, tasks) if _could_be_a_job(sheet, link.reference))
            if link := next(filter(_is_unique, links), None):
                return sheet, link
    return None


def label_of(sheet: Candidate) -> Profile | None:
    """Return the column that names the rows of a list: one called Name, or else the job's, or else any text."""
    texts = [profile for profile in _columns(sheet) if profile.holds_text]
    return max(texts, key=lambda profile: (profile.speaks_of("name"), task_merit(profile)), default=None)


def link_to_labels(sheet: Candidate, others: Sequence[Candidate]) -> Link | None:
    """Find the list that has the words for a sheet's numbered jobs or kinds of work."""
    lists = (each for each in others if not (each.kind.is_history or each.kind.gives_periods or each is sheet))
    links = (link for target in lists if label_of(target) for link in _links(sheet, target))
    fitting = (link for link in links if link.key.speaks_of("code") and _is_of_the_work(link.reference, sheet))
    return next(filter(_is_unique, fitting), None)


def _is_of_the_work(reference: Profile, sheet: Candidate) -> bool:
    """Tell whether a reference is to a job or a kind of work. In a log, a bare 'Type ID' is the order's type."""
    typed = sheet.kind.is_history and reference.topics == {"type", "code"}
    return typed or (reference.speaks_of("task", "service") and not reference.speaks_of("asset", "person"))
