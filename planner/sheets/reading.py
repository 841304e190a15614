"""How a table is to be read, and how each of its columns was."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class ColumnChoice:
    """``--column 'HEADER=FIELD[:UNIT]'``."""

    header: str
    field: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.header}={self.field}" + (f":{self.unit}" if self.unit else "")


@dataclass(frozen=True)
class ValueChoice:
    """``--value 'FIELD:CELL=MEANING'``. The cell ``*`` stands for all that are not understood."""

    field: str
    cell: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.field}:{self.cell}={self.meaning}"


@dataclass(frozen=True)
class ReadingOptions:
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
    """How one column, or one ``--set``, was understood."""

    letter: str
    header: str
    reference: str
    """How --column names it."""
    field: str = ""
    """Empty for a column that is only carried along."""
    unit: str = ""
    assumed: bool = False
    example: str = ""
    understood: str = ""
    unit_of: str = ""
    """The fields whose unit it gives row by row."""
    sheet: str = ""
    """Named only where several are read."""

    def as_unread(self) -> "Reading":
        """Return the same column as one that is only carried along."""
        return replace(self, field="", unit="", understood="", assumed=False)
