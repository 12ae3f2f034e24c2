"""Rows of plain values, written as a workbook or as CSV. In both, text stays text."""

import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from precast_workers.files.headers.label_columns import guarded

OutputValue = str | float | date | None

#: What a sheet can hold below its header, with a row to spare.
_MOST_ROWS = 2**20 - 2
#: Up to so many letters across, a table can still be read on an upright page.
_UPRIGHT = 150
_WIDEST = 100
#: A sheet without rows leaves room for a date and time.
_EMPTY_WIDTH = 20


class OutputSheet(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[OutputValue]]
    #: How many of its columns are printed; None for all.
    printed_columns: int | None = None
    #: Columns in which a spreadsheet must leave what is typed alone, such as the id 007.
    text_columns: Sequence[int] = ()


def yes(fact: bool) -> str | None:
    return "yes" if fact else None


def as_csv(sheet: OutputSheet) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles everything but ASCII."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_value, sheet.headings))
    writer.writerows(map(_csv_value, row) for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_value(value: OutputValue) -> OutputValue:
    return guarded(value) if isinstance(value, str) else value


def as_workbook(sheets: Iterable[OutputSheet], add_more: Callable[[Any], None] | None = None) -> bytes:
    """The same sheets always give the same bytes. `add_more` gets XlsxWriter's workbook."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        styles = {
            "heading": book.add_format({"bold": True, "bg_color": "#DDE5EE", "bottom": 1}),
            "text": book.add_format({"num_format": "@"}),
            "plain": book.add_format({"align": "left"}),
            datetime: book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"}),
            date: book.add_format({"num_format": "ddd yyyy-mm-dd", "align": "left"}),
        }
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            _fill(page, sheet, styles)
            _lay_out(page, sheet, styles)
        if add_more:
            add_more(book)
    return file.getvalue()


def _fill(page: Any, sheet: OutputSheet, styles: dict[Any, Any]) -> None:
    for column, heading in enumerate(sheet.headings):
        write_text(page, 0, column, heading, styles["heading"])
    for row, values in enumerate(sheet.rows[:_MOST_ROWS], 1):
        for column, value in enumerate(values):
            if isinstance(value, str):
                write_text(page, row, column, value)
            elif isinstance(value, date):
                page.write_datetime(row, column, value, styles[type(value)])
            elif value is not None:
                page.write_number(row, column, value)
    if len(sheet.rows) > _MOST_ROWS:
        write_text(page, _MOST_ROWS + 1, 0, "A sheet holds no more rows. The CSV file has them all.")


def write_text(page: Any, row: int, column: int, text: str, *style: object) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup, and leave it unescaped.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    else:
        page.write_string(row, column, text, *style)


def _lay_out(page: Any, sheet: OutputSheet, styles: dict[Any, Any]) -> None:
    widths = []
    for column, heading in enumerate(sheet.headings):
        width = max((text_width(row[column]) for row in sheet.rows[:1000]), default=_EMPTY_WIDTH)
        style = styles["text" if column in sheet.text_columns else "plain"]
        # The heading shares its cell with the filter's button.
        widths.append(min(max(width + 1.5, text_width(heading) + 4), _WIDEST))
        page.set_column(column, column, widths[-1], style)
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
