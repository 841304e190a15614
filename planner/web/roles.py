"""Decides what each file that the page was given is for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from planner.common.phrases import listing, quoted
from planner.common.problems import InventoryError, refusal
from planner.inventory.fields import VOCABULARY
from planner.inventory.sources import PLAN_FIELDS, is_history, tables_in
from planner.replan.loading import STATE_SHEET
from planner.replan.workbook_entries import WORK_LIST
from planner.sheets.files import InputFile, open_tabs
from planner.sheets.reading import ReadingOptions

INVENTORY, UNUSED = "inventory", "unused"
ROLES = {
    INVENTORY: "the assets and their tasks",
    "previous": "the previous plan",
    "tasks": "tasks or reliability data by type",
    "history": "a history of failures and work",
    "holidays": "days off",
    UNUSED: "not used",
}
"""Apart from the first and the last, each is the setting that names such a file."""
_SEVERAL = ("tasks", "history")


def _likely_role(file: InputFile) -> str:
    """Guess a file's role from its content."""
    if b'"format_version"' in file.content[:200]:
        return "previous"
    with suppress(InventoryError):  # reading it properly will say what is wrong
        sheets = {tab.name for tab in open_tabs(file, None, lambda _: set())} if file.is_workbook else set()
        if STATE_SHEET in sheets or {WORK_LIST, "Summary"} <= sheets:
            return "previous"
        if is_history(file, ReadingOptions()):
            return "history"
        named = [VOCABULARY.count(each.top.as_tasks.grid.headers) for each in tables_in(file, ReadingOptions())]
        if named and all("type" in fields and "id" not in fields and fields & PLAN_FIELDS for fields in named):
            return "tasks"
    return INVENTORY


def roles_of(files: Sequence[InputFile], chosen: object) -> dict[str, str]:
    """Return each file's role, by its name. ``chosen`` is the user's own word on some of them."""
    own = chosen if isinstance(chosen, Mapping) else {}
    found = {file.name: role if (role := str(own.get(file.name))) in ROLES else _likely_role(file) for file in files}
    if INVENTORY not in found.values():  # an inventory need have no ids
        found |= dict.fromkeys([name for name in found if found[name] == "tasks" and name not in own][:1], INVENTORY)
    return found


def assign_files(files: Sequence[InputFile], roles: Mapping[str, str]) -> tuple[InputFile, dict[str, object]]:
    """Return the inventory, and the settings that name the other files."""
    named = {role: [file for file in files if roles[file.name] == role] for role in ROLES if role != UNUSED}
    named["previous"] = [file for file in named["previous"] if file.is_workbook] or named["previous"]
    for role, found in named.items():
        if len(found) > 1 and role not in _SEVERAL:
            twins = listing([quoted(file.name) for file in found])
            raise refusal(f"{twins} were each taken for {ROLES[role]}. Say above what each file is.")
    if not named[INVENTORY] and named["history"]:
        named[INVENTORY] = [named["history"].pop(0)]
    if not named[INVENTORY]:
        raise refusal("No file lists the assets. Add your register or task list, or say above which file it is.")
    inventory, names = named.pop(INVENTORY)[0], {role: [file.name for file in found] for role, found in named.items()}
    return inventory, {role: found if role in _SEVERAL else found[0] for role, found in names.items() if found}
