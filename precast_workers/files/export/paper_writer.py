"""Lays lists out on A4 pages, each under its own title."""

from collections.abc import Sequence
from itertools import accumulate, starmap, zip_longest
from typing import Any, Literal, NamedTuple

from precast_workers.files.export.sheet_writer import text_width
from precast_workers.files.export.workbook_file import Blank, Cell, StyledRow, WorkbookFile

Row = Sequence[str | float | None]
_Kind = Literal["title", "heading", "cell", "total", "plain"]
TICK_BOX = "☐"
#: What a sheet can hold.
MOST_PAGE_BREAKS = 1023

#: What the margins leave of a page, in points, less a little for programs that measure otherwise.
_UPRIGHT, _ACROSS = (530, 735), (777, 490)
_LETTER, _PADDING = 5.6, 16
#: Longer text takes a second line.
_WIDEST = 24
_TITLE, _HEADINGS, _GAP = 27, 19, 14
_ROW, _ROW_TO_WRITE_IN, _LINE = 19, 30, 14.5
_NUMBER = {"align": "right", "num_format": "#,##0.00"}


class Section(NamedTuple):
    title: str
    #: Stands opposite the title.
    aside: str
    rows: Sequence[Row]
    #: The last row, set off from the others.
    total: Row | None = None


class PaperSheet(NamedTuple):
    title: str
    headings: Sequence[str]
    sections: Sequence[Section]
    #: At the foot of each page, so that a stray one can be told from that of another plan.
    footer: str
    #: The column in bold.
    key: int
    #: So many columns at the right are for a pen. A sheet with some starts a page for each section.
    blank_columns: int = 0


def add_paper_sheets(sheets: Sequence[PaperSheet], book: WorkbookFile) -> None:
    cell = {"valign": "vcenter", "border": 1, "border_color": "#8B96A3", "text_wrap": True, "align": "left"}
    cell |= {"indent": 1}
    styles = {
        "title": {"bold": True, "font_size": 16, "valign": "vcenter", "shrink": True},
        "aside": {"bold": True, "font_size": 13, "valign": "vcenter", "align": "right", "shrink": True},
        "heading": cell | {"bold": True, "bg_color": "#DDE5EE", "text_wrap": False, "shrink": True},
        "cell": cell,
        "number": cell | _NUMBER,
        "key": cell | {"bold": True},
        "box": cell | {"align": "center", "indent": 0, "font_size": 14},
        "total": cell | {"bold": True, "bg_color": "#EEF1F5"},
        "total number": cell | {"bold": True, "bg_color": "#EEF1F5"} | _NUMBER,
    }
    numbers = {name: book.style(style) for name, style in styles.items()}
    pages = [_Pages(sheet, numbers).add_to(book) for sheet in sheets]
    if pages:
        pages[0].activate()


def _set_footer(page: Any, text: str) -> None:
    """A footer holds 255 units of UTF-16, and a character may take two, as a doubled ampersand does."""
    line = "".join(filter(str.isprintable, " ".join(text.split())))[:110]
    page.set_footer()
    # Not as its argument: XlsxWriter takes the `&G` in `B&&G` for a picture, and drops the footer.
    page.footer = f"&L{line.replace('&', '&&')}&R&A  &P / &N"


class _Pages:
    def __init__(self, sheet: PaperSheet, styles: dict[str, int]) -> None:
        self._sheet, self._styles = sheet, styles
        letters = self._letters()
        natural = [count * _LETTER + _PADDING for count in letters]
        # Room to write in takes width, so such a sheet lies across, unless a page could then not hold a day.
        most = max((len(section.rows) for section in sheet.sections), default=0)
        self._lies_across = sheet.blank_columns > 0 and _TITLE + _HEADINGS + most * _ROW <= _ACROSS[1] * max(
            sum(natural) / _ACROSS[0], 1
        )
        page_width, page_height = _ACROSS if self._lies_across else _UPRIGHT
        stretch = max(page_width / sum(natural), 1)
        self._widths = [width * stretch for width in natural]
        # A wide list is printed smaller, so more of its rows fit.
        self._height = page_height * sum(self._widths) / page_width
        edges = list(accumulate(self._widths[:-1]))
        #: The last column of a title. What stands opposite has the rest.
        self._middle = min(range(len(edges)), key=lambda column: abs(edges[column] - sum(self._widths) / 2))
        #: Each with its height. It is styled only as it is written, which spares memory.
        self._rows: list[tuple[_Kind, Row, float | None]] = []
        self._used = 0.0
        #: The rows with which a page begins.
        self._breaks: list[int] = []

    def add_to(self, book: WorkbookFile) -> Any:
        sheet, last_row = self._sheet, 0
        for section in sheet.sections:
            if len(self._breaks) >= MOST_PAGE_BREAKS - 1:
                self._new_page()
                self._rows.append(
                    ("plain", ["A sheet holds no more pages. The other sheets have every row."], None)
                )
                break
            self._write_section(section)
            last_row = len(self._rows)
        page = book.add_sheet(
            sheet.title, starmap(self._styled, self._rows), len(self._rows), len(self._widths)
        )
        halves = [(0, self._middle), (self._middle + 1, len(self._widths) - 1)]
        # Not `merge_range`, which would keep every cell of them.
        page.merge += [
            (number, first, number, last)
            for number, (kind, _, _) in enumerate(self._rows)
            if kind == "title"
            for first, last in halves
            if first < last
        ]
        for column, width in enumerate(self._widths):
            page.set_column_pixels(column, column, round(width / 0.75))
        if self._lies_across:
            page.set_landscape()
        page.set_paper(9)  # A4
        page.set_margins(0.45, 0.45, 0.5, 0.7)
        page.fit_to_pages(1, 0)
        page.hide_gridlines(2)
        page.set_h_pagebreaks(self._breaks[:MOST_PAGE_BREAKS])
        page.print_area(0, 0, last_row, len(self._widths) - 1)
        _set_footer(page, sheet.footer)
        return page

    def _letters(self) -> list[int]:
        """How wide each column has to be."""
        sheet = self._sheet
        letters = [min(text_width(heading), _WIDEST // 2) for heading in sheet.headings]
        rows = (row for section in sheet.sections for row in (*section.rows, section.total or ()))
        for column, values in enumerate(zip_longest(*rows)):
            texts = (own if isinstance(own, str) else f"{own:,.2f}" for own in set(values) if own is not None)
            letters[column] = max(letters[column], min(max(map(text_width, texts), default=0), _WIDEST))
        letters[sheet.key] += 1
        return [
            max(count, 8 * (at >= len(letters) - sheet.blank_columns)) for at, count in enumerate(letters)
        ]

    def _write_section(self, section: Section) -> None:
        rows = [*section.rows, *([section.total] if section.total else [])]
        heights, head = [max(_ROW, self._lines(row) * _LINE + 2) for row in rows], _TITLE + _HEADINGS
        if self._sheet.blank_columns:
            roomy = min(_ROW_TO_WRITE_IN, (self._height - head) // max(len(rows), 1))
            if sum(taller := [max(height, roomy) for height in heights]) <= self._height - head:
                heights = taller
        needed = head + sum(heights)
        # A section that needs several pages anyway need not begin on a new one.
        fits = self._used + _GAP + (needed if needed <= self._height else head + 5 * _ROW) <= self._height
        if self._rows and (self._sheet.blank_columns or not fits):
            self._new_page()
        elif self._rows:
            self._add("plain", [], _GAP)
        self._write_head(section.title, section.aside)
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            if self._used + height > self._height:
                self._new_page()
                self._write_head(f"{section.title}, continued", section.aside)
            self._add("total" if number == len(section.rows) else "cell", row, height)

    def _lines(self, row: Row) -> int:
        most = 1
        for text, width in zip(row, self._widths, strict=False):
            if isinstance(text, str) and (len(text) > _WIDEST // 2 or "\n" in text):
                letters = text_width(text)
                wrapped = 0 if letters <= _WIDEST else int(1.1 * letters * _LETTER / width)
                most = max(most, 1 + text.count("\n") + wrapped)
        return min(most, 10)

    def _write_head(self, title: str, aside: str) -> None:
        self._add("title", (title, aside), _TITLE)
        self._add("heading", self._sheet.headings, _HEADINGS)

    def _add(self, kind: _Kind, row: Row, height: float) -> None:
        self._rows.append((kind, row, height))
        self._used += height

    def _styled(self, kind: _Kind, row: Row, height: float | None) -> StyledRow:
        if kind == "plain":
            return row, [0], height
        width, named, right = len(self._widths), self._styles, self._middle + 1
        cells: list[Cell] = [Blank.BLANK] * width
        styles = [named[kind]] * width
        if kind == "heading":
            return row, styles, height
        if kind == "title":
            cells[0], cells[right] = row
            styles[right:] = [named["aside"]] * (width - right)
            return cells, styles, height
        if kind == "cell":
            styles[self._sheet.key] = named["key"]
        for column, value in enumerate(row):
            if isinstance(value, str):
                cells[column] = value or Blank.BLANK
                if value == TICK_BOX and kind == "cell":
                    styles[column] = named["box"]
            elif value is not None:
                cells[column], styles[column] = value, named["number" if kind == "cell" else "total number"]
        return cells, styles, height

    def _new_page(self) -> None:
        self._breaks.append(len(self._rows))
        self._used = 0
