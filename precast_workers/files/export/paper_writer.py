"""Lays lists out on A4 pages, each under its own title."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from precast_workers.files.export.sheet_writer import text_width, write_text

Row = Sequence[str | float | None]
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


def add_paper_sheets(sheets: Sequence[PaperSheet], book: Any) -> None:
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
    formats = {name: book.add_format(style) for name, style in styles.items()}
    for sheet in sheets:
        _Pages(book.add_worksheet(sheet.title), sheet, formats).write()
    if sheets:
        book.get_worksheet_by_name(sheets[0].title).activate()


class _Pages:
    def __init__(self, page: Any, sheet: PaperSheet, formats: dict[str, Any]) -> None:
        self._page, self._sheet, self._formats = page, sheet, formats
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
        self._row, self._used = 0, 0.0
        self._breaks: list[int] = []

    def write(self) -> None:
        page, sheet = self._page, self._sheet
        for section in sheet.sections:
            if len(self._breaks) >= MOST_PAGE_BREAKS - 1:
                self._new_page()
                write_text(
                    page, self._row, 0, "A sheet holds no more pages. The other sheets have every row."
                )
                break
            self._write_section(section)
        for column, width in enumerate(self._widths):
            page.set_column_pixels(column, column, round(width / 0.75))
        if self._lies_across:
            page.set_landscape()
        page.set_paper(9)  # A4
        page.set_margins(0.45, 0.45, 0.5, 0.7)
        page.fit_to_pages(1, 0)
        page.hide_gridlines(2)
        page.set_h_pagebreaks(self._breaks[:MOST_PAGE_BREAKS])
        page.print_area(0, 0, self._row, len(self._widths) - 1)
        # An ampersand would start a code, and a footer holds 255 characters.
        footer = "".join(char for char in sheet.footer[:110] if char.isprintable()).replace("&", "&&")
        page.set_footer(f"&L{footer}&R&A  &P / &N")

    def _letters(self) -> list[int]:
        """How wide each column has to be."""
        sheet = self._sheet
        letters = [min(text_width(heading), _WIDEST // 2) for heading in sheet.headings]
        for section in sheet.sections:
            for row in (*section.rows, section.total or ()):
                for column, value in enumerate(row):
                    if value is not None and letters[column] < _WIDEST:
                        text = value if isinstance(value, str) else f"{value:,.2f}"
                        letters[column] = max(letters[column], min(text_width(text), _WIDEST))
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
        if self._row and (self._sheet.blank_columns or not fits):
            self._new_page()
        elif self._row:
            self._advance(_GAP)
        self._write_head(section.title, section.aside)
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            if self._used + height > self._height:
                self._new_page()
                self._write_head(f"{section.title}, continued", section.aside)
            self._write_row(row, is_total=number == len(section.rows))
            self._advance(height)

    def _lines(self, row: Row) -> int:
        long = (
            (text, width) for text, width in zip(row, self._widths, strict=False) if isinstance(text, str)
        )
        counts = (
            text.count("\n")
            + (1 if text_width(text) <= _WIDEST else 1 + int(1.1 * text_width(text) * _LETTER / width))
            for text, width in long
            if len(text) > _WIDEST // 2 or "\n" in text
        )
        return min(max(counts, default=1), 10)

    def _write_head(self, title: str, aside: str) -> None:
        edges = [sum(self._widths[: column + 1]) for column in range(len(self._widths) - 1)]
        middle = min(range(len(edges)), key=lambda column: abs(edges[column] - sum(self._widths) / 2))
        for first, last, text, style in (
            (0, middle, title, "title"),
            (middle + 1, len(edges), aside, "aside"),
        ):
            if first < last:
                self._page.merge_range(self._row, first, self._row, last, "", self._formats[style])
            write_text(self._page, self._row, first, text, self._formats[style])
        self._advance(_TITLE)
        for column, heading in enumerate(self._sheet.headings):
            write_text(self._page, self._row, column, heading, self._formats["heading"])
        self._advance(_HEADINGS)

    def _write_row(self, row: Row, *, is_total: bool) -> None:
        for column, value in _padded(row, len(self._widths)):
            if isinstance(value, int | float):
                style = "total number" if is_total else "number"
                self._page.write_number(self._row, column, value, self._formats[style])
                continue
            style = "box" if value == TICK_BOX else "key" if column == self._sheet.key else "cell"
            own = self._formats["total" if is_total else style]
            if value:
                write_text(self._page, self._row, column, value, own)
            else:
                self._page.write_blank(self._row, column, None, own)

    def _advance(self, height: float) -> None:
        self._page.set_row(self._row, height)
        self._row, self._used = self._row + 1, self._used + height

    def _new_page(self) -> None:
        self._breaks.append(self._row)
        self._used = 0


def _padded(row: Row, width: int) -> Iterator[tuple[int, str | float | None]]:
    return enumerate([*row, *[None] * (width - len(row))])
