"""Workbooks saved as .xls or .ods are read like an .xlsx one, within the same limits."""

import struct
from datetime import date, datetime

import pytest
from hypothesis import given, strategies as st

from precast_workers.model.messages.errors import InputError
from tests.files.books import (
    HEADER,
    PAPER,
    ROWS,
    Formula,
    Styled,
    Xml,
    old_workbook,
    open_document,
    with_cell,
    workbook,
)
from tests.support import examples

TABLE = [HEADER, *ROWS]
XLS = old_workbook(TABLE)


def ods_cell(attributes, shown=""):
    return Xml(f"<table:table-cell {attributes}>{shown and f'<text:p>{shown}</text:p>'}</table:table-cell>")


def shown(value, text):
    return ods_cell(f'office:value-type="float" office:value="{value}"', text)


@pytest.mark.parametrize("save", [old_workbook, open_document])
def test_a_table_with_titles_and_dates(desk, save):
    rows = with_cell(1, 8, datetime(2027, 3, 3, 0), with_cell(0, 8, date(2027, 3, 3)))
    read = desk.read(save([["Orders"], [], HEADER, *rows]), "orders.dat").components
    assert (read[0].due, read[1].due, read[2:]) == (56, 40, PAPER.components[2:])


@pytest.mark.parametrize(
    ("save", "cells"),
    [
        (old_workbook, [Styled(7, "000"), Styled(90, '0 "min"'), Styled(1.25, "[h]:mm")]),
        (
            open_document,
            [
                shown(7, "007"),
                shown(90, "90 min"),
                ods_cell('office:value-type="time" office:time-value="PT30H00M00S"', "30:00"),
            ],
        ),
    ],
)
def test_what_a_format_shows(desk, save, cells):
    (read,) = desk.read(save([HEADER, [cells[0], "A", cells[1], 1, 1, cells[2], 1, 1]])).components
    assert (read.id, read.hours[0], read.hours[3]) == ("007", 1.5, 30)


def test_cells_without_a_value_are_not_empty(desk):
    books = [
        old_workbook(with_cell(1, 4, Formula("=1+1", 0), TABLE)),
        old_workbook(TABLE, lambda sheet: sheet.row(1).set_cell_error(4, "#DIV/0!")),
        open_document(with_cell(1, 4, ods_cell('table:formula="of:=1+1"'), TABLE)),
        open_document(with_cell(1, 4, ods_cell('calcext:value-type="error"', "#DIV/0!"), TABLE)),
    ]
    for book, cause in zip(books, ["formula without a saved value", "#DIV/0!"] * 2, strict=True):
        problem = desk.problem(book)
        assert "row 2, column E (casting)" in problem and cause in problem


def test_merged_cells_hidden_rows_and_comments(desk):
    def touch(sheet):
        sheet.write_merge(1, 2, 1, 1, "C")
        sheet.row(2).hidden = True

    note = "<office:annotation><text:p>ask first</text:p></office:annotation>"
    merged = Xml(
        f'<table:table-cell table:number-rows-spanned="2">{note}<text:p>C</text:p></table:table-cell>'
    )
    ods = with_cell(2, 1, Xml("<table:covered-table-cell/>"), with_cell(1, 1, merged, TABLE))
    for book in (old_workbook(TABLE, touch), open_document(ods)):
        assert [component.mould for component in desk.read(book).components[:2]] == ["C", "C"]
    assert desk.told("read hidden row 3")


@pytest.mark.parametrize("tag", ["draw:line", "draw:g", "draw:caption", "dr3d:scene", "office:annotation"])
@pytest.mark.parametrize("content", ["{}<text:p>W1</text:p>", "<text:p>W{}1</text:p>"])
def test_a_drawing_is_not_the_text_of_its_cell(desk, tag, content):
    drawing = f"<{tag}><text:p>urgent</text:p></{tag}>"
    cell = Xml(f"<table:table-cell>{content.format(drawing)}</table:table-cell>")
    assert desk.read(open_document(with_cell(1, 0, cell, TABLE))).components[0].id == "W1"


@pytest.mark.parametrize(
    "error", ["#VALUE!", "#DIV/0!", "#NV", "#N/B", "#¿NOMBRE?", "#值!", "Err:502", "Err :502", "Fehler:502"]
)
@pytest.mark.parametrize(
    "saved_as",
    [
        'office:value-type="float" office:value="0"',
        'office:value-type="time" office:time-value="PT0S" table:formula="of:=A1"',
        'office:value-type="string" table:formula="of:=A1"',
        'office:value-type="string" office:string-value=""',
    ],
)
def test_an_error_is_known_by_what_it_shows(desk, saved_as, error):
    problem = desk.problem(open_document(with_cell(1, 4, ods_cell(saved_as, error), TABLE)))
    assert f"row 2, column E (casting): holds the spreadsheet error {error!r}" in problem


@pytest.mark.parametrize("mark", ["#12", "#A1", "Lot:502"])
def test_a_calculated_mark_is_no_error(desk, mark):
    cell = ods_cell('office:value-type="string" table:formula="of:=Z1"', mark)
    assert desk.read(open_document(with_cell(1, 0, cell, TABLE))).components[0].id == mark


@pytest.mark.parametrize("save", [workbook, old_workbook])
@pytest.mark.parametrize("code", ["[mm]", "[M]", '[mm] "min"', "[Red][m];@", "[ss]", "[h]"])
def test_elapsed_time_is_a_duration(desk, save, code):
    assert desk.read(save(with_cell(1, 2, Styled(1.5 / 24, code), TABLE))).components[0].hours[0] == 1.5


def test_the_limits_hold(desk):
    def repeated(rows, columns, text):
        cell = ods_cell(f'table:number-columns-repeated="{columns}"', text)
        return Xml(f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')

    assert desk.read(open_document([*TABLE, repeated(1_048_000, 16_384, "")])).components == PAPER.components
    for book in (
        open_document([*TABLE, repeated(10**12, 1, "x")]),
        open_document([*TABLE, repeated(1, 10**12, "x")]),
        open_document([*TABLE, repeated(90_000, 900, "x")]),
        old_workbook(TABLE, lambda sheet: sheet.write(65_000, 250, 1)),
    ):
        assert "the limit is 100,000 rows" in desk.problem(book)
    sheets = (f'</table:table><table:table table:name="{n}">{repeated(5000, 900, "x")}' for n in range(999))
    assert "20,000,000 cells together" in desk.problem(open_document([*TABLE, *map(Xml, sheets)]))
    assert "limit of 64 MiB" in desk.problem(open_document(TABLE, " " * 2**26))
    assert "XML entities" in desk.problem(open_document(TABLE, '<!DOCTYPE a [<!ENTITY b "c">]>'))


def test_a_password_is_named(desk):
    interface = struct.pack("<HH", 0xE1, 2)
    assert "has a password" in desk.problem(XLS.replace(interface, struct.pack("<HH", 0x2F, 2), 1))


@examples(80)
@given(st.integers(8, len(XLS) - 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_xls_is_read_or_refused_by_name(desk, at, damage):
    try:
        assert desk.read(XLS[:at] + damage + XLS[at + len(damage) :], "a.xls").components
    except InputError as error:
        assert all("a.xls" in problem for problem in error.problems)
