"""The inventory workbook to fill in, generated from the table of fields."""

from typing import Any, BinaryIO

from planner.common.phrases import column_letter
from planner.history.fields import HISTORY_FIELDS
from planner.inventory import exceptions
from planner.inventory.fields import FIELDS
from planner.report.tables import Column, ReportTable
from planner.report.workbook.book import HEADER, Book, new_book
from planner.sheets.schema import CHOICE, DATE, DURATION, LIFE, MONEY_RATE, PERIOD, RATE, TEXT, Field, words

_ROWS = 5_000
_BY_TYPE = ("type", "task", "current_period", "max_period", "service_time", "crew", "mtbf", "shape", "repair_time")
_LOGGED = ("id", "task", "date", "event", "meter", "duration", "cost")
_EXAMPLES: list[dict[str, object]] = [
    {"id": "EX-1", "name": "Example: pump that wears out", "system": "Example (made up)", "quantity": 2, "mtbf": 6000,
     "repair_time": 36, "service_time": 3, "hidden_failures": "no", "law": "weibull", "shape": 2.5},
    {"id": "EX-2", "name": "Example: alarm whose failures hide", "system": "Example (made up)", "mtbf": "8 years",
     "repair_time": 8, "check_time": 1, "hidden_failures": "yes", "current_period": "Quarterly"},
    {"id": "EX-3", "name": "Example: statutory inspection", "system": "Example (made up)", "service_time": 2,
     "max_period": "6 months"},
    {"id": "EX-4", "name": "Example: routine from a task list", "system": "Example (made up)", "task": "Grease",
     "current_period": "Monthly"},
]  # fmt: skip


def header_of(field: Field) -> str:
    unit = {DURATION: "h", LIFE: "h", PERIOD: "h", RATE: "1/h", MONEY_RATE: "per h"}.get(field.kind)
    return f"{field.name} ({unit})" if unit and field is not exceptions.FIELDS["value"] else field.name


def allowed_values(field: Field) -> str:
    if field.choices and field.kind is not CHOICE:  # a site's own words are allowed, so the known ones are listed
        return "; ".join(f"{value}: {others}" for value, others in field.choices.items())
    return ", ".join(field.choices) if field.choices else field.range.words if field.kind.dimensions else ""


def other_headers(field: Field) -> str:
    return ", ".join(words(", ".join((field.english, field.loose, field.added, *field.translations.values()))))


def _validation(field: Field, cell: str) -> dict[str, Any]:
    prompt = {"input_title": field.name, "input_message": field.help, "error_title": field.name}
    if field.kind is TEXT:
        return prompt | {"validate": "any"}
    if field.kind is CHOICE:
        return prompt | {"validate": "list", "source": list(field.choices), "error_message": "Choose from the list."}
    if field.kind is DATE:
        return prompt | {"validate": "date", "criteria": ">", "value": 10_000, "error_message": "Enter a date."}
    allowed = field.range
    tests = [f"{cell}{'>=' if allowed.low_included else '>'}{allowed.low:g}"]
    if allowed.high <= 1:
        tests.append(f"{cell}{'<=' if allowed.high_included else '<'}{allowed.high:g}")
    if allowed.whole:
        tests.append(f"{cell}=INT({cell})")
    # Text stays allowed where it can carry a unit, as in '6 weeks'.
    otherwise = "TRUE" if field.kind.unit.label else "FALSE"
    formula = f"=IF(ISNUMBER({cell}),AND({','.join(tests)}),{otherwise})"
    return prompt | {"validate": "custom", "value": formula, "error_message": f"It must be {allowed.words}."}


def _form(book: Book, title: str, fields: list[Field], examples: list[dict[str, object]]) -> None:
    sheet = book.sheet(title, pages_wide=0)
    for place, field in enumerate(fields):
        code = {TEXT: "@", DATE: "yyyy-mm-dd"}.get(field.kind)
        width = {"name": 36, "system": 20}.get(field.name, max(len(header_of(field)) + 3, 11))
        sheet.set_column(place, place, width, book.style(num_format=code) if code else None)
        book.text(
            sheet,
            0,
            place,
            header_of(field),
            book.style(**HEADER | ({} if field.common or not examples else {"bg_color": "#5B6B7B"})),
        )
        sheet.data_validation(1, place, _ROWS, place, _validation(field, f"{column_letter(place)}2"))
        for row, example in enumerate(examples, 1):
            sheet.write(row, place, example.get(field.name))
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)


def write(stream: BinaryIO) -> None:
    fields = sorted(FIELDS.values(), key=lambda field: not field.common)
    guide = ReportTable(
        Column("Field", "text", [field.name for field in fields]),
        Column("Meaning", "prose", [field.help for field in fields]),
        Column("Kind", "text", [field.kind.name for field in fields]),
        Column("Allowed values", "prose", [allowed_values(field) for field in fields]),
        Column("Other headers that work", "prose", [other_headers(field) for field in fields]),
        note="Replace the made-up rows. There are three ways in, which may be mixed. A task list: id, task, "
        "current_period and "
        "last_service. Reliability data: id, mtbf, repair_time and service_time. A log: fill the Log sheet. Tasks "
        "that all "
        "assets of a type share go on the Tasks sheet, and absences and shutdowns under Exceptions. "
        "Times are hours unless the cell names a unit, as in 6 weeks.",
    )
    with new_book(stream) as book:
        _form(book, "Inventory", fields, _EXAMPLES)
        _form(book, "Tasks", [FIELDS[name] for name in _BY_TYPE], [])
        _form(book, "Log", [HISTORY_FIELDS[name] for name in _LOGGED], [])
        _form(book, exceptions.SHEET, list(exceptions.FIELDS.values()), [])
        book.table("Help", guide)
