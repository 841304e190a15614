"""The rules for what a planner reads, and ways to get the text of each output."""

import re
import shlex
from contextlib import closing
from html.parser import HTMLParser

import openpyxl

from planner.cli.proposing import _ANSWERS
from planner.history.fields import HISTORY_FIELDS
from planner.inventory.fields import FIELDS
from planner.settings import OPTIONS

_NAMES = sorted({name for name in (*FIELDS, *HISTORY_FIELDS, *OPTIONS) if "_" in name} | {"mtbf"})
_OPTION = re.compile(r"""(?<![\w-])--([a-z][a-z-]*)(?: ('[^']*'|"[^"]*"|[^-\s]\S*))?""")
_BLANK = re.compile(r"""(?:^["']?|[=: ]|^[A-Z]{2,3}-)([A-Z][A-Z_]{3,})(?: h/day)?["']?$""")
_COUNTED = "minute|hour|day|week|month|year|service|visit|asset|task|row|system|failure|target|time|calendar|job|move"
_RULES = {
    "assets are serviced, not served": r"\b(?:[Ss]erve[ds]?|[Ss]erving)\b",
    "a field's name": rf"\b(?:{'|'.join(_NAMES)})\b",
    "a plural after 1": rf"(?<![\d.,:-])\b1 (?:labour |more |crew |one-off )?(?:{_COUNTED})s\b",
    "a plural verb with 1": rf"\bare 1 |(?<![\d.,:-])\b1 (?:{_COUNTED}) (?:are|have|were)\b",
    "'every 1'": r"\b[Ee]very (?:1 |once)",
    "no real reason": r"\basks\b",
    "a number or date that is missing": r"\b(?:nan|inf|NaT|None)\b|an unknown date",
}
_AUDIT_ONLY = r"μ|interval has no end|never servicing"


def _can_be_pasted(name, value):
    """Tell whether a flag is a switch, or is followed by a value that it accepts."""
    if name == "format":
        return bool(value) and set(value.split(",")) <= {"html", "xlsx", "json", "csv", "ics"}
    option = OPTIONS[name.replace("-", "_")]
    if not option.metavar:
        return True
    if not value or (option.names_file and value != "none" and "." not in value):
        return False
    try:
        option.parse(shlex.split(value)[0])
    except ValueError:
        return False
    return True


def faults_in(text, own_words=(), in_audit=False):
    """Return each rule that a text breaks, with the words that break it. ``own_words`` are the user's headers."""
    found = []

    def without_option(match):
        name, value = match[1], (match[2] or "").rstrip(".,;")
        blank = _BLANK.search(value)
        if blank and blank[1] not in _ANSWERS:
            found.append(("a blank that is never explained", match[0]))
        elif not blank and not _can_be_pasted(name, value):
            found.append(("a flag that cannot be pasted", match[0]))
        return " "

    for blank, answer in _ANSWERS.items():
        text = text.replace(f"{blank} ({answer})", answer)
    prose = _OPTION.sub(without_option, text)
    for header in own_words:
        prose = prose.replace(f"'{header}'", "") if prose != header else ""
    rules = _RULES if in_audit else _RULES | {"a remark for the Audit view": _AUDIT_ONLY}
    return found + [(rule, match[0]) for rule, pattern in rules.items() for match in re.finditer(pattern, prose)]


class _PageText(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts, self.view, self.unseen = [["", ""]], "", False

    def handle_starttag(self, tag, attributes):
        attributes, self.unseen = dict(attributes), tag in ("script", "style")
        if tag == "section" and attributes.get("class") == "view":
            self.view = attributes["id"]
        if tag != "code":
            self.texts += [[self.view, attributes.get("aria-label", "")], [self.view, ""]]

    def handle_data(self, data):
        if not self.unseen:
            self.texts[-1][1] += data


def page_texts(path):
    """Return each piece of text on a page, with the view that it is in."""
    (parser := _PageText()).feed(path.read_text("utf-8"))
    return {(view, " ".join(text.split())) for view, text in parser.texts if text.strip()}


def workbook_texts(path):
    """Return each text in a workbook's visible sheets, with its sheet."""
    with closing(openpyxl.load_workbook(path, read_only=True)) as book:
        sheets = [sheet for sheet in book if sheet.sheet_state == "visible"]
        return {
            (sheet.title, cell) for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)
        }
