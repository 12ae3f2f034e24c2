"""An xls file's sheets, from Excel 2 to 2003.

Xlrd reads them, because it tells formats, error cells and hidden rows, and calamine does not.
"""

import io
from functools import cache
from typing import Any

from precast_workers.files.containers.decoding import encoding_of
from precast_workers.files.containers.grid import BrokenCell, Cell, CleanTexts, Grid
from precast_workers.files.containers.sheet_cells import (
    BUILT_IN_FORMATS,
    DAY_0,
    DAY_0_OF_1904,
    NumberFormat,
    error_cell,
    fill_merged_cells,
    put_cells,
)
from precast_workers.files.containers.struck import StruckCells, standing_text
from precast_workers.files.containers.xls_records import XlsRecords
from precast_workers.files.options import ReadContext

#: Before Excel 5, the built-in formats from here on may show a date or a time, depending on the version.
_FIRST_OLD_DATE = 12
_UNDEFINED_FORMAT = BrokenCell(
    "has a number format that the file does not define; open it in a spreadsheet and save it as .xlsx"
)


class XlsSheets:
    def __init__(self, data: bytes, context: ReadContext) -> None:
        import xlrd

        self._records = records = XlsRecords(data, context.source)
        if records.is_one_sheet:
            records.scan(0, context.source)  # Xlrd builds such a sheet at once.
        texts = records.texts_without_code_page()
        self._book = xlrd.open_workbook(
            file_contents=records.stream,
            logfile=io.StringIO(),
            encoding_override=None if texts.isascii() else encoding_of(texts, context),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self.names: list[str] = self._book.sheet_names()
        sheets = dict(zip(self.names, records.sheets, strict=True))
        self._starts = {name: start for name, (start, _) in sheets.items()}
        self.hidden = {name for name, (_, is_hidden) in sheets.items() if is_hidden}
        keys = records.old_format_keys() or [style.format_key for style in self._book.xf_list] or [0]
        self._formats = list(map(self._format, keys))
        self._struck_fonts = {font.font_index for font in self._book.font_list if font.struck_out}
        self._day_0 = DAY_0_OF_1904 if self._book.datemode else DAY_0

    def grid(self, name: str, source: str) -> Grid:
        formulas = self._records.scan(self._starts[name], source)
        sheet, texts = self._book.sheet_by_name(name), CleanTexts()
        rows = [self._row(sheet, row, texts) for row in range(sheet.nrows)]
        struck = self._strike(sheet, rows) if self._struck_fonts else StruckCells()
        put_cells(rows, {} if self._records.is_calculated else formulas.uncalculated())
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        fill_merged_cells(rows, merged, struck)
        # Excel 2 hides a row by taking its height away.
        hidden = frozenset(
            row
            for row, info in sheet.rowinfo_map.items()
            if info.hidden or (info.hidden is None and not info.height and not info.has_default_height)
        )
        if self._book.on_demand:
            self._book.unload_sheet(name)
        return Grid(source, rows, hidden_rows=hidden, struck_cells=struck.without_empty(rows))

    def _format(self, key: int) -> NumberFormat | None:
        if self._records.is_one_sheet:
            if key >= max(self._book.actualfmtcount, _FIRST_OLD_DATE):
                return None
        elif key in BUILT_IN_FORMATS:
            return BUILT_IN_FORMATS[key]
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
                cells[column] = _UNDEFINED_FORMAT if own is None else own.cell(value, self._day_0)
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
