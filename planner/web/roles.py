"""What each file that the page was given is for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from planner.common.phrases import listing, quoted
from planner.common.problems import InventoryError, refusal
from planner.history.done import WORK_LIST
from planner.sheets.files import InputFile, open_tabs

INVENTORY, UNUSED = "inventory", "unused"
ROLES = {
    INVENTORY: "the assets and their tasks",
    "previous": "the previous plan",
    "history": "a history of failures and work",
    "holidays": "days off",
    UNUSED: "not used",
}
"""Apart from the first and the last, each is the setting that names such a file."""


def _likely_role(file: InputFile) -> str:
    if b'"format_version"' in file.content[:200]:
        return "previous"
    with suppress(InventoryError):  # reading it properly will say what is wrong
        if file.is_workbook and {WORK_LIST, "Summary"} <= {tab.name for tab in open_tabs(file, None, lambda _: set())}:
            return "previous"
    return INVENTORY


def roles_of(files: Sequence[InputFile], chosen: object) -> dict[str, str]:
    """By name. ``chosen`` is the user's own word on some of them."""
    own = chosen if isinstance(chosen, Mapping) else {}
    return {file.name: role if (role := str(own.get(file.name))) in ROLES else _likely_role(file) for file in files}


def cast(files: Sequence[InputFile], roles: Mapping[str, str]) -> tuple[InputFile, dict[str, object]]:
    """The inventory, and the settings that name the other files."""
    named = {role: [file for file in files if roles[file.name] == role] for role in ROLES if role != UNUSED}
    named["previous"] = [file for file in named["previous"] if file.is_workbook] or named["previous"]
    for role, found in named.items():
        if len(found) > 1:
            names = listing([quoted(file.name) for file in found])
            raise refusal(f"{names} were each taken for {ROLES[role]}. Say above what each file is.")
    if not named[INVENTORY]:
        raise refusal("No file lists the assets. Add your register or task list, or say above which file it is.")
    return named.pop(INVENTORY)[0], {role: found[0].name for role, found in named.items() if found}
