"""A sheet or a CSV file as rows of cells, before any meaning is given to them."""

import re
import unicodedata
from collections.abc import Set
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, Place

MOST_ROWS = 100_000
MOST_COLUMNS = 1_000
MOST_CELLS = 5_000_000
#: How many rows with content are searched for the header.
HEADER_ROWS = 50

_INVISIBLE = re.compile("[\x00\u200b\u200e\u200f\u2060\ufeff]")


class BrokenCell(NamedTuple):
    """A cell with no usable value, such as #DIV/0!. It is an error only in a column that is read."""

    cause: str


class NumberWithUnit(float):
    """A number whose format shows words beside it, as 60 does in "60 min"."""

    __slots__ = ("padded", "unit")
    unit: str
    #: The number with the zeros that its format puts in front, if it does.
    padded: str


def with_unit(number: float, unit: str, padded: str = "") -> NumberWithUnit:
    cell = NumberWithUnit(number)
    cell.unit, cell.padded = unit, padded
    return cell


#: An empty cell is "".
Cell = str | float | bool | date | timedelta | BrokenCell


@dataclass(frozen=True)
class Grid:
    #: The file, and the sheet if it has some.
    source: str
    rows: list[list[Cell]]
    #: None for a sheet.
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    workbook: str | None = None
    #: The row and the column of each cell whose whole content is struck through.
    struck_cells: Set[tuple[int, int]] = frozenset()

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = Place(self.source, 0 if row is None else row + 1, self.workbook)
        return Message(place, "" if column is None else f", column {column_letters(column)}")


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def check_size(height: int, width: int, source: str) -> None:
    if height > MOST_ROWS or width > MOST_COLUMNS or height * width > MOST_CELLS:
        raise InputError.saying(
            f"{source}: reaches to row {height:,} and column {width:,}; the limit is {MOST_ROWS:,} "
            f"rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells. If the components are on "
            "another sheet, name it with ",
            Option("sheet"),
        )


class CleanTexts(dict[str, str]):
    """Cleans each text once, so that the thousands of equal cells of an export share one string."""

    def __missing__(self, text: str) -> str:
        self[text] = clean = clean_text(text)
        return clean


def clean_text(text: str) -> str:
    if text.isascii() and "\x00" not in text:
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " ")).strip()


def list_rows(rows: list[int], most: int = 8) -> str:
    shown = ", ".join(str(row + 1) for row in rows[:most])
    more = f" and {len(rows) - most} more" if len(rows) > most else ""
    return f"row{'s' * (len(rows) > 1)} {shown}{more}"
