"""An xls file without its Office container, as Excel 2 to 4 and many exports write it."""

import io
import struct
from datetime import date, timedelta

import olefile
import pytest
from hypothesis import given, strategies as st

from precast_workers.files.containers.sheet_cells import UNCALCULATED
from precast_workers.model.messages.errors import InputError
from tests.files.books import HEADER, PAPER, ROWS, Formula, Styled, grid, old_workbook, with_cell
from tests.files.test_struck_cells import fill_xls
from tests.support import examples

TABLE = [HEADER, *ROWS]
END = struct.pack("<HH", 0xA, 0)
#: From Excel 5 on, the formats 18 to 22 are built in, and show a clock.
FORMATS = ["General", *["0.00"] * 17, "0.0", "d-mmm-yy", "h:mm"]
#: Each with its font and its format.
STYLES = {"plain": (0, 0), "struck": (1, 0), "number": (0, 18), "date": (0, 19), "time": (0, 20)}


def record(kind, layout="", *values, tail=b""):
    data = struct.pack(f"<{layout}", *values) + tail
    return struct.pack("<HH", kind, len(data)) + data


def counted(text, layout="B"):
    return struct.pack(f"<{layout}", len(text)) + text


def export(rows, encoding="ascii", before=b""):
    """As the export of many an order system writes it: without styles and without a code page."""
    cells = [
        record(0x204, "3H", row, column, 0, tail=counted(cell.encode(encoding), "H"))
        if isinstance(cell, str)
        else record(0x203, "3Hd", row, column, 0, cell)
        for row, own in enumerate(rows)
        for column, cell in enumerate(own)
    ]
    return b"".join([record(0x809, "4H", 0, 0x10, 0, 0), before, *cells, END])


def old_sheet(version, rows, formats=FORMATS):
    """As Excel 2, 3 or 4 saves it, with its second row hidden. A `Styled` names one of `STYLES`."""
    is_2, high = version == 2, {2: 0, 3: 0x200, 4: 0x400}[version]
    records = [record(high | 0x9, "HH", 0, 0x10, tail=b"" if is_2 else b"\0\0"), record(0x42, "H", 1252)]
    for flags in (0, 8):
        font = struct.pack("<HH", 200, flags) + (b"" if is_2 else b"\xff\x7f") + counted(b"Arial")
        records.append(record(0x31 if is_2 else 0x231, tail=font))
    for code in formats:
        kind, unused = (0x41E, b"\0\0") if version == 4 else (0x1E, b"")
        records.append(record(kind, tail=unused + counted(code.encode())))
    records += [record(high | 0x43, "BxBx" if is_2 else "BB10x", *own) for own in STYLES.values()]
    records.append(record(0x8, "4H5x", 1, 0, 1, 0) if is_2 else record(0x208, "4H4xI", 1, 0, 1, 255, 0x120))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, name = cell if isinstance(cell, Styled) else (cell, "plain")
            style, (font, key) = list(STYLES).index(name), STYLES[name]
            head = struct.pack("<3H", row, column, style)
            head = head[:5] + bytes([font << 6 | key, 0]) if is_2 else head
            if isinstance(value, Formula):
                one = b"\0\3\x1e\1\0" if is_2 else b"\0\0\3\0\x1e\1\0"
                records.append(record(high | 0x6, tail=head + struct.pack("<d", value.saved) + one))
            elif isinstance(value, str):
                text = counted(value.encode("cp1252"), "B" if is_2 else "H")
                records.append(record(0x4 if is_2 else 0x204, tail=head + text))
            else:
                records.append(record(0x3 if is_2 else 0x203, tail=head + struct.pack("<d", value)))
    return b"".join([*records, END])


def bare(book):
    return olefile.OleFileIO(io.BytesIO(book)).openstream("Workbook").read()


BOOKS = [export(TABLE), *(old_sheet(version, TABLE) for version in (2, 3, 4)), bare(old_workbook(TABLE))]


@pytest.mark.parametrize("book", BOOKS, ids=["export", "Excel 2", "Excel 3", "Excel 4", "Excel 97"])
def test_a_bare_file_is_read_whole_or_not_at_all(desk, book):
    assert desk.read(book, "orders.xls").components == PAPER.components
    assert "is damaged (it is cut off)" in desk.problem(book[: book.rindex(END) - 30], "orders.xls")


@pytest.mark.parametrize("version", [2, 3, 4])
def test_formats_and_guards_of_an_old_sheet(version):
    rows = [
        [Styled("Tür €", "struck"), Styled(1.5, "number"), Styled(46_447, "date"), Styled(1 / 16, "time")],
        ["W2", Styled(Formula("", 0), "number"), Formula("", 1)],
    ]
    read = grid(old_sheet(version, rows))
    assert read.rows == [["Tür €", 1.5, date(2027, 3, 1), timedelta(minutes=90)], ["W2", UNCALCULATED, 1]]
    assert (read.struck_cells, read.hidden_rows) == ({(0, 0)}, {1})
    assert "format that the file does not define" in grid(old_sheet(version, rows, [])).rows[0][3].cause


def test_guards_of_a_bare_workbook(desk):
    book = old_workbook([[], [], [Formula("=1+1", 0)]], fill_xls)
    assert grid(bare(book)) == grid(book)
    far = bare(old_workbook(TABLE, lambda sheet: sheet.write(65_000, 250, 1)))
    assert "the limit is 100,000 rows" in desk.problem(far)


@pytest.mark.parametrize(
    ("mark", "encoding"), [("Stütze-€", "cp1252"), ("Stütze-€", "utf-8"), ("预制墙板", "gbk")]
)
def test_texts_without_a_code_page_are_decoded_as_a_csv_file_is(desk, mark, encoding):
    assert desk.read(export(with_cell(1, 0, mark, TABLE), encoding)).components[0].id == mark


def test_an_encoding_that_does_not_show_is_asked_for(desk):
    book = export(with_cell(1, 0, "Стена", TABLE), "cp1251")
    assert desk.problem(book, "a.xls").startswith("a.xls: is not UTF-8, and does not show which encoding")
    assert desk.read(book, encoding="cp1251").components[0].id == "Стена"


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (export(TABLE, before=record(0x2F, "I", 0)), "has a password"),
        (export(TABLE, before=record(0x203, "3Hd", 20_000, 0, 0, 1)), "the 16,384 rows of its format"),
        (export(TABLE, before=record(0x203, "3Hd", 0, 2_000, 0, 1)), "the limit is 100,000 rows"),
        (record(0x409, "3H", 0, 0x100, 0) + END, "of a kind that is not read"),
    ],
    ids=["password", "rows", "columns", "Excel 4 workbook"],
)
def test_refusals_name_their_cause(desk, book, cause):
    assert cause in desk.problem(book)


@examples(60)
@given(st.sampled_from(BOOKS), st.integers(4, 1500), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused_by_name(desk, book, at, damage):
    try:
        assert desk.read(book[:at] + damage + book[at + len(damage) :], "a.xls").components
    except InputError as error:
        assert all("a.xls" in problem for problem in error.problems)
