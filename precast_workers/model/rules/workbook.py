"""How a rule describes its part of a workbook. `files` reads and writes by these descriptions."""

from typing import Any, Literal, NamedTuple

#: "counts" is one whole number or a list of them, "shifts" is as "08:00-12:00", and "days" as "mon-fri".
CellKind = Literal["name", "count", "counts", "hours", "money", "date", "shifts", "days"]


class Column(NamedTuple):
    #: On the Plants sheet, the plant's key, with a dot before a key inside it.
    key: str
    kind: CellKind
    #: As the template writes it.
    heading: str
    #: The headings that are read, with commas between them. The first is the one that messages use.
    #: If the order book has a column of the same key, its headings are read too.
    names: str = ""
    #: On the Plants sheet, the template's value.
    sample: Any = None
    #: On a rule's own sheet, whether the column and its cells must be there.
    needed: bool = False
    #: On a rule's own sheet, what stands in for a cell that is empty or wrong.
    default: Any = None


class Sheet(NamedTuple):
    """A sheet that fills one key. A row holds for the plant that it names, or else for every plant.

    A row's value is its one cell, or a table of its cells by their columns' keys.
    """

    title: str
    #: The titles that are read, with commas between them.
    names: str
    #: The plant's key, with a dot before a key inside it.
    key: str
    columns: tuple[Column, ...]
    #: The template's rows.
    samples: tuple[tuple[Any, ...], ...]
    #: Whether the first column names the value that the others give. If not, the values form a list.
    named_rows: bool = True
    #: What to tell the user about plants that have no row, where others have one.
    without_rows: str = ""


class Help(NamedTuple):
    sheet: str
    column: str
    text: str
