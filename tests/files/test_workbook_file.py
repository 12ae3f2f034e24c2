"""The cells that the product writes are those that XlsxWriter would, and its private hooks still work."""

import io
import re
from datetime import date, datetime
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
import xlsxwriter
from hypothesis import example, given, strategies as st
from python_calamine import CalamineWorkbook

from precast_workers.files.export import sheet_writer
from precast_workers.files.export.paper_writer import PaperSheet, Section, add_paper_sheets
from precast_workers.files.export.sheet_writer import LongRows, OutputSheet, as_csv, as_workbook


def read(content):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)


def part(content, name):
    return ZipFile(io.BytesIO(content)).read(f"xl/{name}.xml").decode()


def footer_of(text):
    paper = PaperSheet("Paper", list("ab"), [Section("Monday", "", [["A"]])], text, key=0)
    sheet = part(as_workbook([], lambda book: add_paper_sheets([paper], book)), "worksheets/sheet1")
    return ElementTree.fromstring(sheet).findtext(".//{*}oddFooter")


def column_of(values):
    return as_workbook([OutputSheet("One", ["value"], [[value] for value in values])])


@given(st.lists(st.text(min_size=1) | st.text("_x01A\r\n <&", min_size=1), min_size=1))
@example(["_x0041_x0042_", "_x0041\r", " a\r\nb ", "\0\uffff", "]]>", "=A1", "1", "<r>a</r>"])
def test_any_text_comes_back(texts):
    stored = ElementTree.fromstring(part(column_of(texts), "sharedStrings")).findall(".//{*}t")
    unescaped = [re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), t.text) for t in stored]
    assert unescaped == list(dict.fromkeys(["value", *texts]))


def test_text_is_cut_to_what_a_cell_holds():
    assert read(column_of(["a" * 40_000, "😀" * 20_000])).to_python()[1:] == [["a" * 32_767], ["😀" * 16_383]]


@given(
    st.lists(
        st.dates(date(1900, 1, 2))
        | st.datetimes(datetime(1900, 1, 2))
        | st.integers(-(2**62), 2**62)
        | st.floats(allow_nan=False, allow_infinity=False).filter(bool)
    )
)
@example([date(1900, 2, 28), date(1900, 3, 1), datetime(1900, 3, 1), 0, 1, 1.0])
def test_numbers_and_dates_are_stored_as_xlsxwriter_stores_them(values):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write_column(0, 0, ["value", *values])
    ours, theirs = (part(own, "worksheets/sheet1") for own in (column_of(values), file.getvalue()))
    assert re.findall("<v>.*?</v>", ours) == re.findall("<v>.*?</v>", theirs)


def test_each_cell_has_its_format():
    row = ["007", 1, date(2027, 3, 1), datetime(2027, 3, 1, 8), None]
    content = as_workbook([OutputSheet("One", list("abcde"), [row], text_columns=[0])])
    styles = ElementTree.fromstring(part(content, "styles"))
    codes = {own.get("numFmtId"): own.get("formatCode") for own in styles.findall(".//{*}numFmt")}
    formats = [codes.get(own.get("numFmtId"), own.get("numFmtId")) for own in styles.find("{*}cellXfs")]
    sheet = part(content, "worksheets/sheet1")
    used = [formats[int(style)] for style in re.findall(r'<c r="\w2" s="(\d+)"', sheet)]
    assert used == ["@", "0", "ddd yyyy-mm-dd", "ddd yyyy-mm-dd hh:mm"]
    assert '<dimension ref="A1:E2"/>' in sheet


def test_a_pages_title_spans_its_columns():
    paper = PaperSheet("Paper", list("abcd"), [Section("Monday", "1 piece", [["A", 2]])], "", key=0)
    sheet = read(as_workbook([], lambda book: add_paper_sheets([paper], book)))
    assert sheet.to_python() == [["Monday", "", "1 piece", ""], list("abcd"), ["A", 2, "", ""]]
    assert sheet.merged_cell_ranges == [((0, 0), (0, 1)), ((0, 2), (0, 3))]


@given(st.text('&GPL[]"😀x', max_size=110))
@example("B&G Beton")
@example("&[Picture]&[Page]")
@example("&" * 110)
@example("😀" * 110)
def test_any_name_stands_in_the_footer_as_text(name):
    assert footer_of(name) == f"&L{name.replace('&', '&&')}&R&A  &P / &N"


def test_a_footer_is_one_line_that_a_spreadsheet_can_hold():
    assert footer_of("B\xa0G\n\0Beton").startswith("&LB G Beton&R")
    assert all(len(footer_of(char * 300).encode("utf-16-le")) <= 2 * 255 for char in "&😀")


def test_long_rows_reach_both_files_and_a_full_sheet_says_so(monkeypatch):
    monkeypatch.setattr(sheet_writer, "_MOST_ROWS", 1200)
    sheet = OutputSheet("One", ["n"], LongRows(1300, lambda: ([n] for n in range(1300))))
    _, *rows, (last,) = read(as_workbook([sheet])).to_python()
    assert rows == [[n] for n in range(1200)] and "no more rows" in last
    assert as_csv(sheet).decode("utf-8-sig").split() == ["n", *map(str, range(1300))]


@pytest.mark.parametrize("rows", [[[float("nan")]], [[1]] * 1000 + [[1, 2]]])
def test_what_a_sheet_cannot_hold_is_not_dropped(rows):
    with pytest.raises(ValueError, match=r"cannot hold|more cells"):
        as_workbook([OutputSheet("One", ["n"], rows)])
