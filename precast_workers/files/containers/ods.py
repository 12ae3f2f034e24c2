"""An OpenDocument spreadsheet's sheets, straight from its XML.

Calamine tells neither its error cells, nor its merged cells, nor what a cell shows, and it builds every
repeat of a cell before a limit could be checked.
"""

import re
from dataclasses import dataclass, field
from itertools import groupby
from math import isfinite

from precast_workers.files.containers.grid import (
    MOST_CELLS,
    MOST_COLUMNS,
    BrokenCell,
    Cell,
    CleanTexts,
    Grid,
    check_size,
    with_unit,
)
from precast_workers.files.containers.ods_package import has_password, is_calculated, with_usual_prefixes
from precast_workers.files.containers.ods_styles import OdsStyles
from precast_workers.files.containers.sheet_cells import (
    DAY_0,
    LONGEST_DURATION,
    UNCALCULATED,
    Formulas,
    Merged,
    NumberFormat,
    error_cell,
    fill_merged_cells,
    iso_date,
    iso_duration,
    put_cells,
)
from precast_workers.files.containers.struck import StruckCells, standing_text
from precast_workers.files.containers.zipped_xml import Attributes, LocalNames, ZippedXml
from precast_workers.model.messages.errors import InputError

_NUMBER = re.compile(r"[-+−]?\d(?:[\d.,'’/\s]*\d)?(?:E[+-]?\d+)?")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_CELLS = ("table-cell", "covered-table-cell")
#: They hold text or tables that are not the sheet's, as does every kind of drawing.
_ASIDES = ("annotation", "dde-links", "frame", "custom-shape", "shapes", "note", "ruby-text")
_DRAWINGS = ("draw:", "dr3d:")
#: As spreadsheets show them in each language: #DIV/0!, #¿NOMBRE?, #NV, Err:502, 错误:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/. ]*[!?！？]|#N/?[ABDV]|#NOM|#GETTING_DATA"
    r"|(?:Err|Error|Erreur|Fehler|Fout|错误|錯誤) ?[:：] ?\d{3}"
)
#: The name of a table in which a spreadsheet keeps the cells that it has fetched from another file.
_FETCHED = re.compile("'.+'#.")


@dataclass
class _Sheet:
    #: Each distinct row once: where it begins, how often it is repeated, and its cells likewise.
    rows: list[tuple[int, int, list[tuple[int, int, Cell]]]] = field(default_factory=list)
    #: By the row where they begin, the columns and the repeats of the cells that are struck through.
    struck: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    formulas: Formulas = field(default_factory=Formulas)
    height: int = 0
    width: int = 0


class OdsSheets:
    def __init__(self, package: ZippedXml, source: str) -> None:
        if has_password(package):
            raise InputError(f"{source}: has a password; save it without one")
        styles = OdsStyles()
        if "styles.xml" in package:
            package.parse("styles.xml", with_usual_prefixes(styles.start))
        scan = _ContentScan(styles)
        package.parse("content.xml", with_usual_prefixes(scan.start), scan.end, scan.text.append)
        self._sheets, self.names, self.hidden = scan.sheets, list(scan.sheets), scan.hidden
        self._is_calculated = is_calculated(package)

    def grid(self, name: str, source: str) -> Grid:
        sheet = self._sheets[name]
        check_size(sheet.height, sheet.width, source)
        rows: list[list[Cell]] = []
        struck = StruckCells()
        for row, repeats, runs in sheet.rows:
            cells: list[Cell] = []
            for column, count, cell in runs:
                cells += [""] * (column - len(cells)) + [cell] * count
            rows += [[] for _ in range(row - len(rows))] + [list(cells) for _ in range(repeats)]
            for column, count in sheet.struck.get(row, ()):
                for repeat in range(row, row + repeats):
                    struck.put(repeat, column, count)
        put_cells(rows, {} if self._is_calculated else sheet.formulas.uncalculated())
        fill_merged_cells(rows, sheet.merged, struck)
        return Grid(
            source, rows, hidden_rows=frozenset(sheet.hidden_rows), struck_cells=struck.without_empty(rows)
        )


class _Tags(LocalNames):
    def __missing__(self, tag: str) -> str:
        name = tag.rpartition(":")[2]
        self[tag] = "aside" if name in _ASIDES or tag.startswith(_DRAWINGS) else name
        return self[tag]


class _ContentScan:
    def __init__(self, styles: OdsStyles) -> None:
        self.sheets: dict[str, _Sheet] = {}
        self.hidden: set[str] = set()
        self.text: list[str] = []
        self._names, self._texts = _Tags(), CleanTexts()
        self._styles, self._column_styles = styles, list[str]()
        #: Whether each open paragraph or span is struck through. None where it is as the cell is.
        self._strikes: list[bool | None] = [None]
        #: The cell's text so far, and how many pieces of `text` are in it. Only where a style strikes.
        self._parts, self._taken = list[tuple[str, bool | None]](), 0
        self._sheet, self._runs = _Sheet(), list[tuple[int, int, Cell]]()
        self._row = self._column = self._asides = self._before_aside = 0
        self._row_attributes: Attributes = {}
        self._cell: Attributes = {}
        self._lines: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._asides:
            self._asides += 1
        elif (tag := self._names[tag]) == "aside" or (
            tag == "table" and _FETCHED.match(attributes["table:name"])
        ):
            self._asides, self._before_aside = 1, len(self.text)
        elif tag == "p":
            self.text.clear()
            if self._styles.may_strike:
                self._taken = 0
                self._open("paragraph", attributes)
        elif tag in _CELLS:
            self._cell, self._lines, self._parts = attributes, [], []
        elif tag == "span":
            if self._styles.may_strike:
                self._open("text", attributes)
        elif tag in _SPACES:
            self.text.append(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 10))
        elif tag == "table-row":
            self._row_attributes, self._runs, self._column = attributes, [], 0
        elif tag == "table":
            self._sheet = self.sheets[attributes["table:name"]] = _Sheet()
            self._row, self._column_styles = 0, []
            if attributes.get("table:style-name") in self._styles.hidden_tables:
                self.hidden.add(attributes["table:name"])
        elif tag == "table-column":
            count = min(
                _count(attributes, "table:number-columns-repeated"), MOST_COLUMNS - len(self._column_styles)
            )
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif not self.sheets:
            self._styles.start(tag, attributes)

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= 1
            del self.text[self._before_aside :]  # It may stand within the cell's own paragraph.
        elif (tag := self._names[tag]) == "p":
            self._lines.append("".join(self.text))
            if self._styles.may_strike:
                self._close()
                self._parts.append(("\n", None))
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table-row":
            self._end_row()
        elif tag == "span" and self._styles.may_strike:
            self._close()

    def _open(self, family: str, attributes: Attributes) -> None:
        self._take_text()
        own = self._styles.strikes(family, name) if (name := attributes.get("text:style-name")) else None
        self._strikes.append(self._strikes[-1] if own is None else own)

    def _close(self) -> None:
        self._take_text()
        self._strikes.pop()

    def _take_text(self) -> None:
        if len(self.text) > self._taken:
            self._parts.append(("".join(self.text[self._taken :]), self._strikes[-1]))
            self._taken = len(self.text)

    def _cell_style(self) -> str:
        return (
            self._cell.get("table:style-name")
            or self._row_attributes.get("table:default-cell-style-name")
            or (self._column_styles[self._column] if self._column < len(self._column_styles) else "")
            or "Default"
        )

    def _end_cell(self) -> None:
        """Repeats that have no style of their own may lie in columns with different ones."""
        left, styles = _count(self._cell, "table:number-columns-repeated"), self._column_styles
        if left > 1 and "table:style-name" not in self._cell and (self._lines or len(self._cell) > 1):
            for _, alike in groupby(styles[self._column : self._column + left]):
                self._add_cells(count := len(list(alike)))
                left -= count
        if left:
            self._add_cells(left)

    def _add_cells(self, count: int) -> None:
        own, sheet, row, column, styles = self._cell, self._sheet, self._row, self._column, self._styles
        cell = _value(own, self._texts["\n".join(self._lines) or own.get("office:string-value", "")])
        # Some programs save a time as a plain number of days, which only its style tells apart.
        if styles.may_show_clock and "office:value" in own and styles.shows_clock(self._cell_style()):
            is_number = own.get("office:value-type") == "float" and not isinstance(cell, BrokenCell)
            if is_number and abs(days := float(own["office:value"])) < LONGEST_DURATION:
                cell = NumberFormat(is_clock=True).cell(days, DAY_0)
        if styles.may_strike and cell != "":
            cell = self._strike(cell, count)
        self._column += count
        if cell == "":
            # A formula that has given an empty text has an empty paragraph.
            if "table:formula" not in own or self._lines or "office:string-value" in own:
                return
            cell = UNCALCULATED
        self._runs.append((column, count, cell))
        sheet.width = max(sheet.width, self._column)
        if "table:formula" in own:
            sheet.formulas.note(row, column, may_be_placeholder=cell == 0)
        if "table:number-rows-spanned" in own or "table:number-columns-spanned" in own:
            height, width = (_count(own, f"table:number-{way}-spanned") for way in ("rows", "columns"))
            sheet.merged.append(((row, column), (row + height - 1, column + width - 1)))

    def _strike(self, cell: Cell, count: int) -> Cell:
        """Notes a cell that is struck through, or takes the struck parts out of its text."""
        is_struck = bool(self._styles.strikes("table-cell", self._cell_style()))
        if any(own is not None for _, own in self._parts):
            text, is_struck = standing_text(
                (text, is_struck and text != "\n" if own is None else own) for text, own in self._parts
            )
            if isinstance(cell, str) and self._cell.get("office:value-type", "string") == "string":
                cell = text or cell
        if is_struck:
            self._sheet.struck.setdefault(self._row, []).append((self._column, count))
        return cell

    def _end_row(self) -> None:
        sheet, first = self._sheet, self._row
        repeats = _count(self._row_attributes, "table:number-rows-repeated")
        self._row += repeats
        if self._runs:
            sheet.height = self._row
            # A sheet beyond the limits is refused when it is asked for, and until then takes no room.
            if sheet.height * sheet.width <= MOST_CELLS:
                sheet.rows.append((first, repeats, self._runs))
                if self._row_attributes.get("table:visibility", "visible") != "visible":
                    sheet.hidden_rows.add(first)


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def _value(own: Attributes, shown: str) -> Cell:
    kind = own.get("office:value-type")
    if kind == "error" or own.get("calcext:value-type") == "error" or "gnm:error-value" in own:
        return error_cell(shown)
    # The standard has no type for errors. Programs save 0 or an empty text, and show the error.
    if _ERROR.fullmatch(shown) and (
        kind not in (None, "string") or "table:formula" in own or own.get("office:string-value") == ""
    ):
        return error_cell(shown)
    if kind in ("float", "percentage", "currency") and "office:value" in own:
        return _number(float(own["office:value"]), shown)
    if kind == "date" and "office:date-value" in own:
        return iso_date(own["office:date-value"], DAY_0, shows_clock=":" in shown)
    if kind == "time" and (duration := iso_duration(own.get("office:time-value", ""))) is not None:
        return duration
    if kind == "boolean":
        return own.get("office:boolean-value") == "true"
    return shown


def _number(number: float, shown: str) -> Cell:
    if shown.isdecimal():
        return shown if shown.startswith("0") and len(shown) > 1 and float(shown) == number else number
    unit = " ".join(_NUMBER.sub(" ", shown[:255], 1).lower().split())
    return with_unit(number, unit) if isfinite(number) and re.search(r"[^\W\d]|'", unit) else number
