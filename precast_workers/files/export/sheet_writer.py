"""Rows of plain values, written as a workbook or as CSV. In both, text stays text."""

import codecs
import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from itertools import chain, islice
from typing import Any, BinaryIO, NamedTuple

from precast_workers.files.export.workbook_file import StyledRow, WorkbookFile
from precast_workers.files.headers.label_columns import guarded

OutputValue = str | float | date | None
#: Adds the sheets that are no tables.
AddMore = Callable[[WorkbookFile], None] | None

#: What a sheet can hold below its header, with a row to spare.
_MOST_ROWS = 2**20 - 2
#: Up to so many letters across, a table can still be read on an upright page.
_UPRIGHT = 150
_WIDEST = 100
#: The columns are as wide as so many rows need.
_SAMPLED_ROWS = 1000
#: A sheet without rows leaves room for a date and time.
_EMPTY_WIDTH = 20


@dataclass(frozen=True)
class LongRows:
    """Rows that are made anew for each reader, because a list of them would take too much memory."""

    count: int
    make: Callable[[], Iterator[Sequence[OutputValue]]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Sequence[OutputValue]]:
        return self.make()


class OutputSheet(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[OutputValue]] | LongRows
    #: How many of its columns are printed; None for all.
    printed_columns: int | None = None
    #: Columns in which a spreadsheet must leave what is typed alone, such as the id 007.
    text_columns: Sequence[int] = ()


def yes(fact: bool) -> str | None:
    return "yes" if fact else None


def as_csv(sheet: OutputSheet) -> bytes:
    write_csv(sheet, file := io.BytesIO())
    return file.getvalue()


def write_csv(sheet: OutputSheet, file: BinaryIO) -> None:
    """UTF-8 with a byte-order mark, without which Excel garbles everything but ASCII."""
    # Most texts and moments come again within a few rows.
    value, rows = lru_cache(4096, typed=True)(_csv_value), chain([sheet.headings], sheet.rows)
    file.write(codecs.BOM_UTF8)
    while some := [[cell and value(cell) for cell in row] for row in islice(rows, 500)]:
        csv.writer(text := io.StringIO()).writerows(some)
        file.write(text.getvalue().encode())


def _csv_value(value: OutputValue) -> OutputValue:
    return guarded(value) if isinstance(value, str) else str(value) if isinstance(value, date) else value


def as_workbook(sheets: Iterable[OutputSheet], add_more: AddMore = None) -> bytes:
    write_workbook(sheets, add_more, file := io.BytesIO())
    return file.getvalue()


def write_workbook(sheets: Iterable[OutputSheet], add_more: AddMore, file: BinaryIO) -> None:
    book = WorkbookFile()
    heading = book.style({"bold": True, "bg_color": "#DDE5EE", "bottom": 1})
    text, plain = book.style({"num_format": "@"}), book.style({"align": "left"})
    for sheet in sheets:
        sample = list(islice(sheet.rows, _SAMPLED_ROWS))
        width = max(map(len, [sheet.headings, *sample]))
        styles = [text if column in sheet.text_columns else plain for column in range(width)]
        height = 1 + min(len(sheet.rows), _MOST_ROWS + 1)
        page = book.add_sheet(sheet.title, _styled_rows(sheet, heading, styles), height, width)
        _lay_out(page, sheet, sample, [book.formats[style] for style in styles])
    if add_more:
        add_more(book)
    book.write(file)


def _styled_rows(sheet: OutputSheet, heading: int, styles: list[int]) -> Iterator[StyledRow]:
    yield sheet.headings, [heading] * len(styles), None
    for row in islice(sheet.rows, _MOST_ROWS):
        yield row, styles, None
    if len(sheet.rows) > _MOST_ROWS:
        yield ["A sheet holds no more rows. The CSV file has them all."], styles, None


def _lay_out(page: Any, sheet: OutputSheet, sample: list[Sequence[OutputValue]], formats: list[Any]) -> None:
    widths = []
    for column, heading in enumerate(sheet.headings):
        width = max((text_width(row[column]) for row in sample), default=_EMPTY_WIDTH)
        # The heading shares its cell with the filter's button.
        widths.append(min(max(width + 1.5, text_width(heading) + 4), _WIDEST))
        page.set_column(column, column, widths[-1], formats[column])
    page.freeze_panes(1, 0)
    if len(sheet.rows) > 1 and not sheet.text_columns:
        page.autofilter(0, 0, min(len(sheet.rows), _MOST_ROWS), len(sheet.headings) - 1)
    if sum(printed := widths[: sheet.printed_columns]) > _UPRIGHT:
        page.set_landscape()
    page.set_paper(9)  # A4
    page.set_margins(0.45, 0.45, 0.5, 0.7)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.hide_gridlines(0)
    page.set_footer("&L&A&R&P / &N")
    if len(printed) < len(widths):
        page.print_area(0, 0, min(len(sheet.rows), _MOST_ROWS), len(printed) - 1)


def text_width(value: OutputValue) -> int:
    if isinstance(value, date):
        return 20 if isinstance(value, datetime) else 15
    text = str(value or "")
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
