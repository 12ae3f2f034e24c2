"""The paper's eight components, to be saved in many forms."""

import csv
import io
import zipfile
from datetime import date, datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape

import pytest
import xlsxwriter
import xlwt

from precast_workers import read
from precast_workers.files.containers.detection import open_by_content
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import ReadContext, ReadOptions, silently
from precast_workers.files.readers.orders import orders_in
from precast_workers.model.line.result import Plan
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, as_flags, is_warning
from tests.support import EXAMPLES

PAPER_FILE = EXAMPLES / "paper.json"
PAPER = read(PAPER_FILE)
START = datetime(2027, 3, 1, 8)
PLANT = 'start = "2027-03-01T08:00"\n[[plants]]\nbuffer = 1\nmoulds = { A = 2, B = 2, C = 2 }\n'
STAGES = [stage.name for stage in PAPER.stages]
HEADER = ["id", "mould", *STAGES, "due", "late_cost", "early_cost"]
ROWS = [[c.id, c.mould, *c.hours, c.due, c.late_cost, c.early_cost] for c in PAPER.components]
TIMES, DUE = range(2, 8), [8]
PAPER_SCORE = (73.0, 752.7)


class Styled(NamedTuple):
    """A workbook's cell with a number format."""

    value: object
    number_format: str


class Formula(NamedTuple):
    text: str
    saved: object


def changed(columns, change, rows=ROWS):
    return [[change(cell) if index in columns else cell for index, cell in enumerate(row)] for row in rows]


def with_cell(row, column, value, rows=ROWS):
    rows = [list(cells) for cells in rows]
    rows[row][column] = value
    return rows


def with_column(heading, values):
    return [[*HEADER, heading], *([*row, value] for row, value in zip(ROWS, values, strict=False))]


def book(headings, *rows):
    """Each row begins with its mark, and is given times."""
    return [["id", *headings, *STAGES], *([*row, 1, 1, 1, 12, 1, 1] for row in rows)]


def due_date(hours):
    return START + timedelta(hours=hours)


def text(rows, separator=",", **dialect):
    out = io.StringIO()
    plain = [[f"{cell:g}" if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(out, delimiter=separator, **{"lineterminator": "\n"} | dialect).writerows(plain)
    return out.getvalue()


def workbook(sheets, touch=None, **options):
    """`sheets` is rows, or rows by sheet name; `touch` may change the first sheet further."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True} | options) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"Orders": sheets}).items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, date):
                        cell = Styled(cell, "yyyy-mm-dd" + " hh:mm" * isinstance(cell, datetime))
                    if isinstance(cell, Styled):
                        sheet.write(
                            row, column, cell.value, book.add_format({"num_format": cell.number_format})
                        )
                    elif isinstance(cell, Formula):
                        sheet.write_formula(row, column, cell.text, None, cell.saved)
                    else:
                        sheet.write(row, column, cell)
        if touch:
            touch(book.worksheets()[0])
    return file.getvalue()


def old_workbook(rows, touch=None):
    """Like `workbook`, as an .xls file. Its formulas have no values."""
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Orders", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, date):
                cell = Styled(cell, "yyyy-mm-dd" + " hh:mm" * isinstance(cell, datetime))
            if isinstance(cell, Styled):
                sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.number_format))
            else:
                sheet.write(row, column, xlwt.Formula(cell.text[1:]) if isinstance(cell, Formula) else cell)
    if touch:
        touch(sheet)
    book.save(file)
    return file.getvalue()


class Xml(str):
    """A cell or a row of an OpenDocument sheet, written out."""


def open_document(rows, before="", styles="", named_styles=None):
    def cell(value):
        if isinstance(value, Xml):
            return value
        kind = 'office:value-type="string"'
        if isinstance(value, date):
            kind = f'office:value-type="date" office:date-value="{value.isoformat()}"'
        elif not isinstance(value, str):
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    lines = (
        row if isinstance(row, Xml) else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    prefixes = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        if named_styles:
            archive.writestr("styles.xml", f"<office:styles>{named_styles}</office:styles>")
        archive.writestr(
            "content.xml",
            f"{before}<office:document-content {prefixes}>"
            f"<office:automatic-styles>{styles}</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="Orders">{"".join(lines)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def rewritten(book, change=str, rename=str, encoding="utf-8", added=None):
    """A zipped workbook with each part's text changed, and its name."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            if new_name := rename(name):
                new.writestr(new_name, change(old.read(name).decode()).encode(encoding))
        for name, content in (added or {}).items():
            new.writestr(name, content)
    return file.getvalue()


def grid(book):
    """Of the first sheet."""
    opened = Workbook(book, ReadContext("book", ReadOptions(), silently))
    return opened.grid(opened.names[0])


def read_orders(path, instance, *, partial=False, notify=silently):
    context = ReadContext(str(path), ReadOptions(), notify)
    return orders_in(open_by_content(context), context, instance, partial=partial)


def score(instance):
    plan = Plan.of(Timetable.of(instance, {instance.plants[0].name: list("42857136")}))
    return plan.makespan, plan.cost


class Desk:
    """Saves content in a folder and reads it back. Rows are saved as CSV, and messages name flags."""

    def __init__(self, folder):
        self.folder = folder
        self.notices = []

    def save(self, content, name=None):
        content = text(content) if isinstance(content, list) else content
        content = content.encode() if isinstance(content, str) else content
        path = self.folder / (name or ("orders.xlsx" if content.startswith(b"PK") else "orders.csv"))
        path.write_bytes(content)
        return path

    def read(self, content, name=None, plant=PLANT, **options):
        plant = self.save(plant, "plant.toml") if isinstance(plant, str) else plant
        path = self.save(content, name)
        return read(path, plant=plant, **options, notify=self.notices.append)

    def problems(self, *args, **kwargs):
        with pytest.raises(InputError) as caught:
            self.read(*args, **kwargs)
        return [own.worded(as_flags).replace(f"{self.folder}/", "") for own in caught.value.messages]

    def problem(self, *args, **kwargs):
        (only,) = self.problems(*args, **kwargs)
        return only

    @property
    def warnings(self):
        return list(filter(is_warning, self.notices))

    def told(self, words):
        return any(words in Message(notice).worded(as_flags) for notice in self.notices)


CAROUSEL = read(EXAMPLES / "carousel.json")
#: The carousel example as a planner would type it.
CAROUSEL_SHEETS = {
    "Components": [
        ["id", "mould", "family", *STAGES, "uses concrete (m³)", "due", "late cost", "early cost"],
        *(
            [c.id, c.mould, c.family, *c.hours, c.uses["concrete"], c.due, c.late_cost, c.early_cost]
            for c in CAROUSEL.components
        ),
    ],
    "Settings": [["name", CAROUSEL.name], ["start", CAROUSEL.start]],
    "Plants": [
        ["plant", "shifts", "overtime", "workdays", "buffer", "curing places", "Pallets"],
        ["carousel", "6:30-12, 12:30-15:30", 1.5, "mon-fri", 2, 9, 12],
    ],
    "Moulds": [["mould", "count"], ["wall", 5], ["facade", 3], ["slab", 4], ["balcony", 2]],
    "Stations": [["Stage", "Stations"], ["Mold Assembly", 2], ["N2", 3], ["finishing", 2]],
    "Changeovers": [
        ["stage", "from", "to", "time (min)"],
        ["mould assembly", "", "", 15],
        ["casting", "grey", "white", "1 h"],
        ["casting", "white", "grey", 15],
    ],
    "Daily limits": [["resource", "limit (m3/day)"], ["concrete", 16]],
    "Weekdays": [["weekday", "shifts"], ["Friday", "06:30-12:30"]],
    "Dates": [
        ["from", "to", "shifts"],
        [date(2027, 4, 10), "", "7-12"],
        ["12.04.2027", date(2027, 4, 13), "Closed"],
    ],
    "Outages": [
        ["stage", "station", "from", "to"],
        ["embedded parts", 3, date(2027, 4, 6), date(2027, 4, 7)],
        ["casting", "", datetime(2027, 4, 8, 9), "2027-04-08 11:00"],
    ],
    "Moulds away": [["mould", "count", "until"], ["facade", 1, 48]],
}
