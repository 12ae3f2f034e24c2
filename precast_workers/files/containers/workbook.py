"""An xlsx file's sheets as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from precast_workers.files.containers.grid import MOST_CELLS, BrokenCell, Cell, Grid, clean_text
from precast_workers.files.containers.xlsx_details import Position, SheetDetails, XlsxArchive
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.units import DAY

_MOST_PARTS = 5_000
_SAVE_AGAIN = "save it again as an Excel workbook (.xlsx) or as CSV"
#: A cell that shows a clock is a duration up to this many days, and a date beyond.
_LONGEST_DURATION = 10_000


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.source = source
        with self._reporting_damage():
            archive = ZipFile(io.BytesIO(data))
            self._check_archive(archive)
            self._package = XlsxArchive(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def grid(self, name: str) -> Grid:
        source = f"{self.source}, sheet {name!r}"
        with self._reporting_damage():
            details = self._package.details(name, source)
            sheet = self._book.get_sheet_by_name(name)
            rows = [
                [_cell(value, (row, column), details) for column, value in enumerate(values)]
                for row, values in enumerate(sheet.to_python(skip_empty_area=False))
            ]
            for (row, column), broken in details.broken.items():
                # Calamine leaves out those that lie beyond the last value.
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = broken
            _fill_merged_cells(rows, sheet.merged_cell_ranges or [])
        return Grid(source, rows, hidden_rows=frozenset(details.hidden_rows))

    def _check_archive(self, archive: ZipFile) -> None:
        parts = archive.infolist()
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise InputError(
                f"{self.source}: unpacks to more than the limit of {limits.FILE_BYTES // 2**20} MiB "
                f"and {_MOST_PARTS:,} parts"
            )
        if not any(part.filename.lower().replace("\\", "/") == "xl/workbook.xml" for part in parts):
            raise InputError(f"{self.source}: is not an xlsx workbook; {_SAVE_AGAIN}")
        # The checksums expose a part that is longer than it claims.
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts) or archive.testzip():
            raise ValueError("a part of it cannot be unpacked")

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # A damaged file fails in a dozen ways across zip, XML and calamine, whose panics are no Exception.
        except BaseException as error:
            raise InputError(f"{self.source}: is damaged ({error!s:.200}); {_SAVE_AGAIN}") from None


def _cell(value: Cell | time, position: Position, details: SheetDetails) -> Cell:
    if isinstance(value, str):
        return clean_text(value)
    if isinstance(value, int | float):
        return details.padded.get(position, value)
    days = details.clocks.get(position)
    if days is not None and abs(days) < _LONGEST_DURATION:
        return timedelta(seconds=round(days * DAY))
    if isinstance(value, time) or (isinstance(value, date) and value.year < 1928):
        return BrokenCell(f"is a small number formatted as a date ({value}); format the cell as a number")
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, date) and days is not None:
        return datetime.combine(value, time())
    return value


def _fill_merged_cells(rows: list[list[Cell]], merged: list[tuple[Position, Position]]) -> None:
    """Gives a merged cell's value to every cell that it covers."""
    covered = 0
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            for cells in rows[top : bottom + 1]:
                width = len(cells[left : right + 1])
                cells[left : right + 1] = [value] * width
                if (covered := covered + width + 1) > 2 * MOST_CELLS:
                    raise ValueError("its merged cells overlap")
