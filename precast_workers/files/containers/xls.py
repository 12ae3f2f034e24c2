"""An Excel 97-2003 file's sheets.

Xlrd reads them, because it tells formats, error cells and hidden rows, and calamine does not. Olefile unwraps
the file, because xlrd follows a damaged chain of sectors for ever.
"""

import io
import struct
from collections.abc import Iterator
from datetime import datetime, time
from functools import cache
from typing import Any

from precast_workers.files.containers.grid import BrokenCell, Cell, CleanTexts, Grid, check_size
from precast_workers.files.containers.sheet_cells import (
    BUILT_IN_CLOCKS,
    Formulas,
    NumberFormat,
    date_cell,
    error_cell,
    fill_merged_cells,
    put_cells,
)
from precast_workers.files.containers.struck import StruckCells, standing_text
from precast_workers.model.messages.errors import InputError

# Record types, as [MS-XLS] numbers them.
_BEGIN, _END, _PASSWORD, _SHEET, _FORMULA, _NUMBERS, _RECALCULATED = 0x809, 0xA, 0x2F, 0x85, 0x6, 0xBD, 0x1C1
_VALUES = {_FORMULA, _NUMBERS, 0x203, 0x204, 0x205, 0x27E, 0xD6, 0xFD}
_RECORD = struct.Struct("<HH")
_EMPTY_TEXT = 3


class XlsSheets:
    def __init__(self, data: bytes, source: str) -> None:
        import olefile
        import xlrd

        with olefile.OleFileIO(io.BytesIO(data)) as file:
            name = next(filter(file.exists, ("Workbook", "Book")), None)
            locked = file.exists("EncryptedPackage")
            # A chain of sectors that loops can claim any length.
            if name and max(file.get_size(name), file.root.size) > len(data):
                raise ValueError("it is shorter than it claims")
            self._stream: bytes = file.openstream(name).read() if name else b""
        records = list(self._records(0)) if name else []
        if locked or any(kind == _PASSWORD for kind, _ in records):
            raise InputError(f"{source}: has a password; save it without one")
        if not name:
            raise InputError(f"{source}: is an Office file, but no workbook")
        starts = [struct.unpack_from("<IBB", self._stream, at) for kind, at in records if kind == _SHEET]
        self._book = xlrd.open_workbook(
            file_contents=self._stream,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self.names: list[str] = self._book.sheet_names()
        sheets = dict(zip(self.names, (start for start in starts if start[2] == 0), strict=True))
        self._starts = {name: start for name, (start, _, _) in sheets.items()}
        self.hidden = {name for name, (_, state, _) in sheets.items() if state & 3}
        self._formats = [self._format(style.format_key) for style in self._book.xf_list]
        self._struck_fonts = {font.font_index for font in self._book.font_list if font.struck_out}
        # A spreadsheet saves which of its versions has calculated.
        self._is_calculated = any(kind == _RECALCULATED for kind, _ in records)

    def grid(self, name: str, source: str) -> Grid:
        formulas = self._scan(name, source)
        sheet, texts = self._book.sheet_by_name(name), CleanTexts()
        rows = [self._row(sheet, row, texts) for row in range(sheet.nrows)]
        struck = self._strike(sheet, rows) if self._struck_fonts else StruckCells()
        put_cells(rows, {} if self._is_calculated else formulas.uncalculated())
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        fill_merged_cells(rows, merged, struck)
        hidden = frozenset(row for row, info in sheet.rowinfo_map.items() if info.hidden)
        self._book.unload_sheet(name)
        return Grid(source, rows, hidden_rows=hidden, struck_cells=struck.without_empty(rows))

    def _records(self, at: int) -> Iterator[tuple[int, int]]:
        """Each record's type and where its data begin, without those of the charts within."""
        depth = 0
        while True:
            kind, length = _RECORD.unpack_from(self._stream, at)
            depth += (kind == _BEGIN) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, at + _RECORD.size
            at += _RECORD.size + length

    def _scan(self, name: str, source: str) -> Formulas:
        """Refuses a sheet that is too large before any of it is built."""
        formulas, stream, height, width = Formulas(), self._stream, 0, 0
        for kind, at in self._records(self._starts[name]):
            if kind in _VALUES:
                row, column = _RECORD.unpack_from(stream, at)
                if kind == _FORMULA:
                    value = stream[at + 6 : at + 14]
                    empty = value[6:] == b"\xff\xff" and value[0] == _EMPTY_TEXT
                    formulas.note(row, column, may_be_placeholder=empty or not any(value))
                elif kind == _NUMBERS:
                    column += (_RECORD.unpack_from(stream, at - _RECORD.size)[1] - 6) // 6 - 1
                if row >= height or column >= width:
                    height, width = max(height, row + 1), max(width, column + 1)
                    check_size(height, width, source)
        return formulas

    def _format(self, key: int) -> NumberFormat:
        if key in BUILT_IN_CLOCKS:
            return NumberFormat(is_clock=True)
        known = self._book.format_map.get(key)
        return NumberFormat.of((known and known.format_str) or "")

    def _row(self, sheet: Any, row: int, texts: CleanTexts) -> list[Cell]:
        import xlrd

        cells: list[Any] = sheet.row_values(row)
        while cells and cells[-1] == "":
            cells.pop()
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), cells, strict=False)):
            if kind == xlrd.XL_CELL_TEXT:
                cells[column] = texts[value]
            elif kind == xlrd.XL_CELL_BOOLEAN:
                cells[column] = bool(value)
            elif kind == xlrd.XL_CELL_ERROR:
                cells[column] = error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                own = self._formats[sheet.cell_xf_index(row, column)]
                is_date = kind == xlrd.XL_CELL_DATE or own.is_clock
                cells[column] = self._date(value, own) if is_date else own.shown(value)
        return cells

    def _strike(self, sheet: Any, rows: list[list[Cell]]) -> StruckCells:
        """Takes the struck parts out of the texts. Here a cell always has a style of its own."""
        struck, fonts = StruckCells(), [style.font_index for style in self._book.xf_list]
        read = cache(self._standing_text)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell == "":
                    continue
                font = fonts[sheet.cell_xf_index(row, column)]
                is_struck = font in self._struck_fonts
                if changes := sheet.rich_text_runlist_map.get((row, column)):
                    cells[column], is_struck = read(sheet.cell_value(row, column), ((0, font), *changes))
                if is_struck:
                    struck.put(row, column)
        return struck

    def _standing_text(self, text: str, changes: tuple[tuple[int, int], ...]) -> tuple[str, bool]:
        """`changes` say where each font begins, in units of UTF-16."""
        units, ends = text.encode("utf-16-le"), [2 * start for start, _ in changes[1:]]
        return standing_text(
            (units[2 * start : end].decode("utf-16-le", "ignore"), font in self._struck_fonts)
            for (start, font), end in zip(changes, [*ends, len(units)], strict=True)
        )

    def _date(self, days: float, own: NumberFormat) -> Cell:
        import xlrd

        try:
            moment: datetime = xlrd.xldate_as_datetime(days, self._book.datemode)
            return date_cell(
                moment.date() if moment.time() == time() else moment, days if own.is_clock else None
            )
        except (OverflowError, ValueError):
            return BrokenCell(f"is the number {days:g} formatted as a date; format the cell as a number")
