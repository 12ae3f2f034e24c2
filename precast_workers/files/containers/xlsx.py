"""An xlsx file's sheets. Calamine reads the values, and a scan of the XML adds what it does not tell.

Calamine gives an error cell, and a formula that was never calculated, as empty; gives midnight as a date
alone; knows no units; and allocates the whole rectangle around the cells, however far apart they are.
"""

import io
import posixpath
import re
from functools import lru_cache
from typing import Any

from precast_workers.files.containers.grid import MOST_COLUMNS, BrokenCell, Cell, CleanTexts, Grid, check_size
from precast_workers.files.containers.sheet_cells import (
    BUILT_IN_CLOCKS,
    UNCALCULATED,
    Formulas,
    NumberFormat,
    date_cell,
    error_cell,
    fill_merged_cells,
    put_cells,
)
from precast_workers.files.containers.struck import Position, StruckCells
from precast_workers.files.containers.xlsx_strikes import RichText, XlsxStrikes
from precast_workers.files.containers.zipped_xml import Attributes, LocalNames, ZippedXml

_DIGITS = "0123456789"


class XlsxSheets:
    def __init__(self, package: ZippedXml, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._package = package
        links = package.elements("xl/_rels/workbook.xml.rels")
        targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
        elements = package.elements("xl/workbook.xml")
        self._parts = {
            sheet["name"]: posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            for tag, sheet in elements
            if tag == "sheet"
            for key, link in sheet.items()
            if key.endswith(":id")
        }
        # A spreadsheet saves how it has calculated. A program asks it to, or says nothing.
        self._is_calculated = any(
            tag == "calcPr" and own.get("fullCalcOnLoad") not in ("1", "true") for tag, own in elements
        )
        styles = package.elements("xl/styles.xml") if "xl/styles.xml" in package else []
        self._formats, self._strikes = _number_formats(styles), XlsxStrikes(package, styles)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def grid(self, name: str, source: str) -> Grid:
        part, strikes = self._parts[name], self._strikes
        if strikes.styles or strikes.texts or self._package.mentions(part.lower(), b"strike"):
            # A spreadsheet gives a row's style to its cells, so one without a style was set back to plain.
            scan: _SheetScan = _StruckSheetScan(
                self._formats, source, strikes, cells_inherit=not self._is_calculated
            )
        else:
            scan = _SheetScan(self._formats, source)
        self._package.parse(part, scan.start, scan.end, scan.text.append)
        sheet = self._book.get_sheet_by_name(name)
        values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
        del sheet
        texts, numbers = CleanTexts(), dict[float, float]()
        for row, cells in enumerate(values):
            for column, value in enumerate(cells):
                if (kind := type(value)) is str:
                    cells[column] = texts[value]
                elif kind is float or kind is int:
                    shown = scan.shown.get((row, column)) if scan.shown else None
                    cells[column] = numbers.setdefault(value, value) if shown is None else shown
                elif kind is not bool:
                    cells[column] = date_cell(value, scan.clocks.get((row, column)))
        for (row, column), text in scan.standing.items():
            values[row][column] = text
        # Calamine leaves out those that lie beyond the last value.
        put_cells(values, ({} if self._is_calculated else scan.formulas.uncalculated()) | scan.broken)
        fill_merged_cells(values, merged, scan.struck)
        struck = scan.struck.without_empty(values)
        return Grid(source, values, hidden_rows=frozenset(scan.hidden_rows), struck_cells=struck)


def _number_formats(elements: list[tuple[str, Attributes]]) -> dict[str, NumberFormat]:
    """By cell style, the formats that mean something."""
    formats = dict.fromkeys(map(str, BUILT_IN_CLOCKS), NumberFormat(is_clock=True))
    styles: list[NumberFormat | None] = []
    section = ""
    for tag, attributes in elements:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[attributes["numFmtId"]] = NumberFormat.of(attributes["formatCode"])
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(formats.get(attributes.get("numFmtId", "0")))
    return {str(index): own for index, own in enumerate(styles) if own and any(own)}


class _SheetScan:
    def __init__(self, formats: dict[str, NumberFormat], source: str) -> None:
        self.broken: dict[Position, BrokenCell] = {}
        #: The plain numbers of the cells that show a clock, in days.
        self.clocks: dict[Position, float] = {}
        #: Numbers with a unit or with zeros in front.
        self.shown: dict[Position, Cell] = {}
        self.formulas = Formulas()
        self.hidden_rows: set[int] = set()
        self.struck = StruckCells()
        #: What is left of the texts that are partly struck through.
        self.standing: dict[Position, str] = {}
        self.text: list[str] = []
        self._formats, self._source, self._names = formats, source, LocalNames()
        self._row = self._column = -1
        self._height = self._width = 0
        self._cell: Attributes = {}
        self._value: str | None = None
        self._has_formula = False
        self._shown = lru_cache(maxsize=4096)(NumberFormat.shown)

    def start(self, tag: str, attributes: Attributes) -> None:
        if (tag := self._names[tag]) == "c":
            self._cell, self._value, self._has_formula = attributes, None, False
            if reference := attributes.get("r"):
                letters = reference.rstrip(_DIGITS)
                self._row, self._column = int(reference[len(letters) :]) - 1, _column_number(letters)
            else:
                self._column += 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.add(self._row)
        else:
            self.text.clear()

    def end(self, tag: str) -> None:
        if (tag := self._names[tag]) == "v":
            self._value = "".join(self.text)
        elif tag == "c":
            if self._value is not None:
                self._note(self._cell.get("t", "n"), self._value)
        elif tag in ("f", "is"):
            self._value = self._value or ""
            self._has_formula |= tag == "f"

    def _note(self, kind: str, value: str) -> None:
        row, column = self._row, self._column
        if row >= self._height or column >= self._width:
            self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
            check_size(self._height, self._width, self._source)
        if self._has_formula:
            self.formulas.note(row, column, may_be_placeholder=kind != "s" and value in ("0", "0.0"))
            if not value and kind != "str":
                self.broken[row, column] = UNCALCULATED
        if kind == "e":
            self.broken[row, column] = error_cell(value)
        elif kind == "n" and value and (own := self._formats.get(self._cell.get("s", "0"))):
            if own.is_clock:
                self.clocks[row, column] = float(value)
            elif type(shown := self._shown(own, float(value))) is not float:
                self.shown[row, column] = shown


class _StruckSheetScan(_SheetScan):
    """Slower, and so only for a workbook in which something may be struck through."""

    def __init__(
        self, formats: dict[str, NumberFormat], source: str, strikes: XlsxStrikes, *, cells_inherit: bool
    ) -> None:
        super().__init__(formats, source)
        self._strikes, self._cells_inherit = strikes, cells_inherit
        self._row_style: str | None = None
        self._column_styles: dict[int, str] = {}
        self._inline: RichText | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        _SheetScan.start(self, tag, attributes)
        if (name := self._names[tag]) == "c":
            self._inline = None
        elif name == "is":
            self._inline = RichText(self.text)
        elif name == "row" and self._cells_inherit:
            self._row_style = attributes.get("s") if attributes.get("customFormat") in ("1", "true") else None
        elif name == "col" and self._cells_inherit and "style" in attributes:
            first, last = (min(int(attributes.get(end, 1)), MOST_COLUMNS) for end in ("min", "max"))
            self._column_styles |= dict.fromkeys(range(max(first - 1, 0), last), attributes["style"])
        elif self._inline:
            self._inline.start(tag, attributes)

    def end(self, tag: str) -> None:
        if self._inline:
            self._inline.end(tag)
        _SheetScan.end(self, tag)

    def _note(self, kind: str, value: str) -> None:
        _SheetScan._note(self, kind, value)
        style = self._cell.get("s") or self._row_style or self._column_styles.get(self._column, "0")
        is_struck = style in self._strikes.styles
        text = self._strikes.texts.get(value.strip()) if kind == "s" else self._inline
        if text and (changed := text.standing(is_struck)):
            standing, is_struck = changed
            if standing and not is_struck:
                self.standing[self._row, self._column] = standing
        if is_struck:
            self.struck.put(self._row, self._column)


@lru_cache(maxsize=2048)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is not a column")
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return column - 1
