"""A workbook's sheets as grids, whether it is xlsx, xls or ods."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from precast_workers.files.containers.grid import MOST_CELLS, Grid
from precast_workers.files.containers.ods import OdsSheets
from precast_workers.files.containers.ods_package import is_ods
from precast_workers.files.containers.xls import XlsSheets
from precast_workers.files.containers.xls_records import is_xls
from precast_workers.files.containers.xlsx import XlsxSheets
from precast_workers.files.containers.xlsx_book import workbook_part
from precast_workers.files.containers.zipped_xml import ZippedXml
from precast_workers.files.options import ReadContext
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option

_ZIP = b"PK\x03\x04"
_MOST_CELLS_IN_ALL = 4 * MOST_CELLS
_SAVE_AGAIN = "save it again as an Excel workbook (.xlsx) or as CSV"


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) or is_xls(data)


class Workbook:
    def __init__(self, data: bytes, context: ReadContext) -> None:
        self.source = context.source
        with self._reporting_damage():
            self._sheets = self._open(data, context)
        self.names, self.hidden = self._sheets.names, self._sheets.hidden
        self._cells: dict[str, int] = {}

    def grid(self, name: str) -> Grid:
        with self._reporting_damage():
            grid = self._sheets.grid(name, f"{self.source}, sheet {name!r}")
        # A few bytes can stand for a full sheet, and a workbook can have thousands.
        self._cells[name] = len(grid.rows) + sum(map(len, grid.rows))
        if sum(self._cells.values()) > _MOST_CELLS_IN_ALL:
            raise InputError.saying(
                f"{self.source}: its sheets have more than the limit of {_MOST_CELLS_IN_ALL:,} cells "
                "together; name the one with the components with ",
                Option("sheet"),
            )
        return replace(grid, workbook=self.source)

    def _open(self, data: bytes, context: ReadContext) -> XlsxSheets | XlsSheets | OdsSheets:
        if is_xls(data):
            return XlsSheets(data, context)
        package = ZippedXml(data, self.source)
        if part := workbook_part(package):
            return XlsxSheets(package, part)
        if is_ods(package):
            return OdsSheets(package, self.source)
        raise InputError(f"{self.source}: is not an xlsx workbook, nor an xls or ods one; {_SAVE_AGAIN}")

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        # A damaged file fails in a dozen ways across zip, XML and xlrd.
        except Exception as error:
            raise InputError(f"{self.source}: is damaged ({error!s:.200}); {_SAVE_AGAIN}") from None
