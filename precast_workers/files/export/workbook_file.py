"""An xlsx file whose cells are compressed as they come.

XlsxWriter writes all but the cells: formats, columns, panes and the print set-up. Its own streaming mode
takes five times as long for a cell, and needs room on disk.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from enum import Enum
from functools import lru_cache
from itertools import islice
from math import isfinite
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from precast_workers.model.units import DAY, seconds_into_day


class Blank(Enum):
    """A cell that has only its style. None is no cell at all."""

    BLANK = 0


Cell = str | float | date | Blank | None
#: Its cells, a style for each, and its height in points if it has one of its own.
StyledRow = tuple[Sequence[Cell], Sequence[int], float | None]

_TEXTS = "xl/sharedStrings.xml"
_DAY_0 = date(1899, 12, 31).toordinal()
#: What a cell can hold, in UTF-16.
_MOST_BYTES = 2 * 32_767
#: What XML cannot hold or would change, and what would be read as the escape for it.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}[_\x00-\x08\x0b-\x1f\ufffe\uffff])"
)


class WorkbookFile:
    """The same calls always give the same bytes."""

    def __init__(self) -> None:
        import xlsxwriter

        self._frame = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._frame, {"in_memory": True})
        self._book.set_properties({"created": datetime(2000, 1, 1)})
        #: XlsxWriter's own, by style.
        self.formats: dict[int, Any] = {}
        self._day_style = self.style({"num_format": "ddd yyyy-mm-dd", "align": "left"})
        self._moment_style = self.style({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"})
        self._sheets: dict[str, tuple[Iterable[StyledRow], int, int]] = {}
        self._texts: dict[str, int] = {}

    def style(self, properties: Mapping[str, object]) -> int:
        own = self._book.add_format(properties)
        style: int = own._get_xf_index()
        self.formats[style] = own
        return style

    def add_sheet(self, title: str, rows: Iterable[StyledRow], height: int, width: int) -> Any:
        """Gives XlsxWriter's worksheet, to be laid out. Any cell that is written there is dropped."""
        page = self._book.add_worksheet(title)
        page.write_string(0, 0, "-")  # So that it announces a part with texts.
        self._sheets[f"xl/worksheets/sheet{len(self._sheets) + 1}.xml"] = rows, max(height, 1), max(width, 1)
        return page

    def write(self, file: BinaryIO) -> None:
        self._book.close()
        with ZipFile(self._frame) as frame, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
            parts: dict[str, Iterator[str]] = {
                name: iter([frame.read(name).decode()]) for name in frame.namelist() if name != _TEXTS
            }
            for name, sheet in self._sheets.items():
                parts[name] = self._sheet_xml(next(parts[name]), *sheet)
            # Last, because the sheets collect them.
            parts[_TEXTS] = self._texts_xml()
            for name, pieces in parts.items():
                with archive.open(name, "w") as part:
                    while some := "".join(islice(pieces, 500)):
                        part.write(some.encode())

    def _sheet_xml(self, frame: str, rows: Iterable[StyledRow], height: int, width: int) -> Iterator[str]:
        from xlsxwriter.utility import xl_col_to_name

        head, views, _, tail = re.split("<dimension [^>]*>|</?sheetData>", frame)
        columns, cell = list(map(xl_col_to_name, range(width))), lru_cache(4096)(self._cell_xml)
        yield f'{head}<dimension ref="A1:{columns[-1]}{height}"/>{views}<sheetData>'
        for number, (values, styles, points) in enumerate(rows, 1):
            if len(values) > min(width, len(styles)):
                raise ValueError(f"row {number} has more cells than its sheet has columns")
            row = str(number)
            cells = [
                f'<c r="{column}{row}" {cell(value, style)}'
                for column, value, style in zip(columns, values, styles, strict=False)
                if value is not None
            ]
            # A row is a whole number of pixels high.
            own = f' ht="{int(points / 0.75 + 0.5) * 0.75:g}" customHeight="1"' if points else ""
            yield f'<row r="{row}"{own}>{"".join(cells)}</row>'
        yield f"</sheetData>{tail}"

    def _cell_xml(self, value: str | float | date | Blank, style: int) -> str:
        """What follows a cell's address. A date has a style of its own."""
        if isinstance(value, str):
            return f's="{style}" t="s"><v>{self._texts.setdefault(value, len(self._texts))}</v></c>'
        if isinstance(value, date):
            style = self._moment_style if isinstance(value, datetime) else self._day_style
            value = _serial(value)
        elif value is Blank.BLANK:
            return f's="{style}"/>'
        elif not isfinite(value):
            raise ValueError(f"a cell cannot hold {value}")
        return f's="{style}"><v>{value:.16G}</v></c>'

    def _texts_xml(self) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        yield '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        yield from (f'<si><t xml:space="preserve">{_escaped(text)}</t></si>' for text in self._texts)
        yield "</sst>"


def _serial(moment: date) -> float:
    """Days as a spreadsheet counts them, with a 29 February 1900."""
    days: float = moment.toordinal() - _DAY_0
    if isinstance(moment, datetime):
        days += (seconds_into_day(moment) + moment.microsecond / 1e6) / DAY
    return days + (days >= 60)


def _escaped(text: str) -> str:
    if len(text) > _MOST_BYTES // 4:
        text = text.encode("utf-16-le")[:_MOST_BYTES].decode("utf-16-le", "ignore")
    text = _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
