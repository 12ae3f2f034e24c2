"""An xlsx file's sheets, straight from their XML.

Calamine gives an error cell, and a formula that was never calculated, as empty; knows neither units nor
strikes; looks for styles and texts under fixed names; and lays a sheet out before a limit could be checked.
"""

import re
from datetime import datetime
from functools import lru_cache, partial

from precast_workers.files.containers.grid import MOST_COLUMNS, BrokenCell, Cell, Grid, check_size, clean_text
from precast_workers.files.containers.sheet_cells import (
    UNCALCULATED,
    Formulas,
    Merged,
    error_cell,
    fill_merged_cells,
    iso_date,
    iso_duration,
    put_cells,
)
from precast_workers.files.containers.struck import Position, StruckCells
from precast_workers.files.containers.xlsx_book import YES, XlsxBook
from precast_workers.files.containers.xlsx_texts import Runs, Text, unescaped
from precast_workers.files.containers.zipped_xml import Attributes, LocalNames, ZippedXml

_DIGITS = "0123456789"


class XlsxSheets:
    def __init__(self, package: ZippedXml, part: str) -> None:
        self._package, self._book = package, XlsxBook(package, part)
        self.names, self.hidden = list(self._book.sheet_parts), self._book.hidden

    def grid(self, name: str, source: str) -> Grid:
        scan = _SheetScan(self._book, source)
        self._package.parse(self._book.sheet_parts[name], scan.start, scan.end, scan.text.append)
        rows = scan.rows
        for cells in rows:
            cells += [""] * (scan.width - len(cells))
        put_cells(rows, {} if self._book.is_calculated else scan.formulas.uncalculated())
        fill_merged_cells(rows, scan.merged, scan.struck)
        struck = scan.struck.without_empty(rows)
        return Grid(source, rows, hidden_rows=frozenset(scan.hidden_rows), struck_cells=struck)


class _SheetScan:
    def __init__(self, book: XlsxBook, source: str) -> None:
        self.rows: list[list[Cell]] = []
        self.width = 0
        self.merged: list[Merged] = []
        self.formulas, self.struck = Formulas(), StruckCells()
        self.hidden_rows: set[int] = set()
        self.text: list[str] = []
        self._book, self._source, self._names, self._runs = book, source, LocalNames(), Runs(self.text)
        self._row = self._column = -1
        self._row_style: str | None = None
        self._column_styles: dict[int, str] = {}
        self._cell: Attributes = {}
        self._value: str | None = None
        self._inline: Text | None = None
        self._has_formula = False
        # So that the thousands of equal cells of an export share one value.
        self._read = lru_cache(maxsize=2**14)(partial(_value, book))

    def start(self, tag: str, attributes: Attributes) -> None:
        if (tag := self._names[tag]) == "c":
            self._cell, self._value, self._inline, self._has_formula = attributes, None, None, False
            if reference := attributes.get("r"):
                self._row, self._column = _position(reference)
            else:
                self._column += 1
        elif tag == "v":
            self.text.clear()
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self._row_style = attributes.get("s") if attributes.get("customFormat") in YES else None
            if attributes.get("hidden") in YES:
                self.hidden_rows.add(self._row)
        elif tag == "f":
            self._has_formula = True
        elif tag == "col" and "style" in attributes and self._book.struck_styles:
            first, last = (min(int(attributes.get(end, 1)), MOST_COLUMNS) for end in ("min", "max"))
            self._column_styles |= dict.fromkeys(range(max(first - 1, 0), last), attributes["style"])
        elif tag == "mergeCell":
            corners = attributes["ref"].replace("$", "").split(":")
            self.merged.append((_position(corners[0]), _position(corners[-1])))
        else:
            self._runs.start(tag, attributes)

    def end(self, tag: str) -> None:
        if (tag := self._names[tag]) == "v":
            self._value = "".join(self.text)
        elif tag == "c":
            self._end_cell()
        elif tag == "is":
            self._inline = self._runs.take()
        else:
            self._runs.end(tag)

    def _end_cell(self) -> None:
        kind, value = self._cell.get("t", "n"), self._value
        cell: Cell | Text
        if self._inline is not None:
            cell = self._inline
        elif value:
            cell = self._read(kind, value, self._cell.get("s", "0"))
        else:
            # A formula that has given an empty text has an empty value.
            cell = UNCALCULATED if self._has_formula and (kind, value) != ("str", "") else ""
        if self._has_formula:
            is_zero = kind != "s" and value in ("0", "0.0")
            self.formulas.note(self._row, self._column, may_be_placeholder=is_zero or cell is UNCALCULATED)
        is_struck = bool(self._book.struck_styles) and self._style() in self._book.struck_styles
        if isinstance(cell, tuple) and not isinstance(cell, BrokenCell):
            cell, is_struck = cell[is_struck]
        if cell != "":
            self._put(cell)
            if is_struck:
                self.struck.put(self._row, self._column)

    def _style(self) -> str:
        # A spreadsheet gives a row's style to its cells, so one without a style was set back to plain.
        if (own := self._cell.get("s")) or self._book.is_calculated:
            return own or "0"
        return self._row_style or self._column_styles.get(self._column, "0")

    def _put(self, cell: Cell) -> None:
        rows, row, column = self.rows, self._row, self._column
        if row < 0:
            raise ValueError("a cell lies above the first row")
        if row >= len(rows) or column >= self.width:
            self.width = max(self.width, column + 1)
            check_size(max(len(rows), row + 1), self.width, self._source)
            rows += [[] for _ in range(row + 1 - len(rows))]
        if column >= len(cells := rows[row]):
            cells += [""] * (self.width - len(cells))
        cells[column] = cell


def _value(book: XlsxBook, kind: str, value: str, style: str) -> Cell | Text:
    own, value = book.formats.get(style), value.strip()
    if kind in ("str", "inlineStr") or not value:
        return clean_text(unescaped(value))
    if kind == "s":
        if not 0 <= int(value) < len(book.texts):
            raise ValueError("a cell's text is missing")
        return book.texts[int(value)]
    if kind == "b":
        return value.lower() in YES
    if kind == "e":
        return error_cell(value)
    if kind == "d":
        return _moment(value, book.day_0, shows_clock=bool(own and own.is_clock))
    try:
        number = float(value)
    except ValueError:
        return BrokenCell(f"is saved as a number, but holds {value[:30]!r}") if own else clean_text(value)
    return own.cell(number, book.day_0) if own else number


def _moment(iso: str, day_0: datetime, *, shows_clock: bool) -> Cell:
    if (duration := iso_duration(iso)) is not None:
        return duration
    # Day 0 is 30 December 1899 to some programs, and the 31st to others.
    if shows_clock and "1899-12-31" <= iso < "1900-03":
        return BrokenCell(
            f"is a time saved as the date {iso[:30]!r}, which programs read a day apart; "
            "type it as a number of hours"
        )
    return iso_date(iso, day_0, shows_clock=shows_clock)


def _position(reference: str) -> Position:
    letters = reference.rstrip(_DIGITS)
    if (row := int(reference[len(letters) :])) < 1:
        raise ValueError(f"{reference[:20]!r} is not a cell")
    return row - 1, _column_number(letters)


@lru_cache(maxsize=2048)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is not a column")
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return column - 1
