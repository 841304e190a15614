"""Records how a table is to be read, and how each of its columns was."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class ColumnChoice:
    """This is one ``--column 'HEADER=FIELD[:UNIT]'``."""

    header: str
    field: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.header}={self.field}" + (f":{self.unit}" if self.unit else "")


@dataclass(frozen=True)
class ValueChoice:
    """This is one ``--value 'FIELD:CELL=MEANING'``. The cell ``*`` stands for all that are not understood."""

    field: str
    cell: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.field}:{self.cell}={self.meaning}"


@dataclass(frozen=True)
class ReadingOptions:
    """These are the user's options on how to read a table."""

    sheet: str | None = None
    column: tuple[ColumnChoice, ...] = ()
    set: tuple[tuple[str, str], ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    value: tuple[ValueChoice, ...] = ()

    def value_for(self, field: str) -> list[ValueChoice]:
        """Return what --value says of one field."""
        return [choice for choice in self.value if choice.field == field]


@dataclass(frozen=True)
class Reading:
    """A reading says how one column, or one ``--set``, was understood."""

    letter: str
    header: str
    reference: str
    """This is how --column names it."""
    field: str = ""
    """It is empty for a column that is only carried along."""
    unit: str = ""
    assumed: bool = False
    example: str = ""
    understood: str = ""
    unit_of: str = ""
    """These are the fields whose unit it gives row by row."""
    sheet: str = ""
    """The sheet is named only where several are read."""

    def as_unread(self) -> "Reading":
        """Return the same column as one that is only carried along."""
        return replace(self, field="", unit="", understood="", assumed=False)
