"""What is struck through in a workbook, and what else its styles say."""

import io
import re
from datetime import timedelta

import pytest
import xlsxwriter
import xlwt

from tests.files.books import Xml, grid, old_workbook, open_document, rewritten

ROWS = [["W1", 5, "new", "all gone", "kept"], ["both", "both", "plain"]]
STRUCK = {(0, 0), (0, 1), (0, 3), (1, 0), (1, 1)}


def xlsx(fill, **options):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        fill(
            book.add_worksheet("Orders"), book.add_format({"font_strikeout": 1}), book.add_format({"bold": 1})
        )
    return file.getvalue()


def fill_xlsx(sheet, struck, bold):
    sheet.write_row(0, 0, ["W1", 5], struck)
    sheet.write_rich_string(0, 2, struck, "old\r\n", bold, "new")
    sheet.write_rich_string(0, 3, struck, "all ", struck, "gone", bold, " ")
    sheet.write_rich_string(0, 4, "😀😀 ", bold, "kept", struck)
    sheet.write_blank(0, 5, None, struck)
    sheet.merge_range(1, 0, 1, 1, "both", struck)
    sheet.write(1, 2, "plain", bold)


def fill_xls(sheet):
    struck, bold = xlwt.easyxf("font: struck_out on"), xlwt.easyxf("font: bold on")
    sheet.write(0, 0, "W1", struck)
    sheet.write(0, 1, 5, struck)
    sheet.write_rich_text(0, 2, [("old\n", struck.font), ("new", bold.font)])
    sheet.write_rich_text(0, 3, [("all ", struck.font), ("gone", struck.font), (" ", bold.font)])
    sheet.write_rich_text(0, 4, ["墙板 ", ("kept", bold.font)], struck)
    sheet.write(0, 5, "", struck)
    sheet.write_merge(1, 1, 0, 1, "both", struck)
    sheet.write(1, 2, "plain", bold)


def style(name, family="table-cell", line="", more=""):
    text = line and f"<style:text-properties style:text-line-through-{line}/>"
    return f'<style:style style:name="{name}" style:family="{family}" {more}>{text}</style:style>'


def cell(text, style="", more=""):
    named = style and f'table:style-name="{style}"'
    return Xml(f"<table:table-cell {named} {more}><text:p>{text}</text:p></table:table-cell>")


def span(text, style):
    return f'<text:span text:style-name="{style}">{text}</text:span>'


def ods(rows):
    own = [
        style("struck", more='style:parent-style-name="Cancelled"'),
        style("plain", line='style="none"', more='style:parent-style-name="Cancelled"'),
        style("T1", "text", 'type="single"'),
        style("T2", "text", 'style="none"'),
        style("T3", "text", more='style:parent-style-name="T3"'),
    ]
    return open_document(rows, styles="".join(own), named_styles=style("Cancelled", line='style="solid"'))


def fill_ods():
    first = [
        cell(span("W1", "T3"), "struck"),
        cell(5, "struck", 'office:value-type="float" office:value="5"'),
        cell(f"{span('old', 'T1')}</text:p><text:p>new"),
        cell(span(f"all<text:s/>{span('gone', 'T3')}", "T1") + " "),
        cell(f"old {span('kept', 'T2')}", "struck"),
        cell("", "struck"),
    ]
    merged = cell("both", "struck", 'table:number-columns-spanned="2"')
    return ods([first, [merged, Xml("<table:covered-table-cell/>"), cell("plain", "plain")]])


@pytest.mark.parametrize(
    "save",
    [
        lambda: xlsx(fill_xlsx),
        lambda: xlsx(fill_xlsx, constant_memory=True),
        lambda: old_workbook([], fill_xls),
        fill_ods,
    ],
    ids=["xlsx", "xlsx with inline texts", "xls", "ods"],
)
def test_whole_cells_are_noted_and_struck_parts_left_out(save):
    read = grid(save())
    assert [[cell for cell in row if cell != ""] for row in read.rows] == ROWS
    assert (set(read.struck_cells), len(read.struck_cells)) == (STRUCK, len(STRUCK))
    assert (1, 1) in read.struck_cells and (1, 2) not in read.struck_cells


@pytest.mark.parametrize("inline", [False, True])
def test_a_run_is_struck_where_no_style_is(inline):
    book = xlsx(
        lambda sheet, struck, bold: sheet.write_rich_string(0, 0, struck, "W1", bold, "W2"),
        constant_memory=inline,
    )
    assert grid(rewritten(book, lambda xml: re.sub("<font><strike/>", "<font>", xml))).rows == [["W2"]]
    off = grid(rewritten(book, lambda xml: xml.replace("<strike/>", '<strike val="false"/>')))
    assert off.rows == [["W1W2"]]


def test_a_program_leaves_the_style_to_the_row_or_column_and_a_spreadsheet_does_not():
    def fill(sheet, struck, bold):
        sheet.set_column(1, 1, None, struck)
        sheet.set_row(1, None, struck)
        sheet.set_row(2, None, bold)
        for row in range(3):
            sheet.write_row(row, 0, ["a", "b"])

    book = rewritten(xlsx(fill), lambda xml: re.sub(r'(<c r="\w+") s="\d+"', r"\1", xml))
    assert grid(book).struck_cells == {(0, 1), (1, 0), (1, 1)}
    assert not grid(rewritten(book, lambda xml: xml.replace('fullCalcOnLoad="1"', ""))).struck_cells


def test_ods_rows_and_columns_style_their_cells():
    columns = Xml(
        '<table:table-column table:number-columns-repeated="2"/>'
        '<table:table-column table:default-cell-style-name="struck"/>'
    )
    row = Xml(
        '<table:table-row table:default-cell-style-name="struck" table:number-rows-repeated="2">'
        f"{cell('a')}{cell('b', 'plain')}</table:table-row>"
    )
    read = grid(ods([columns, [cell("a", more='table:number-columns-repeated="4"')], row]))
    assert (read.rows[0], set(read.struck_cells)) == (["a"] * 4, {(0, 2), (1, 0), (2, 0)})


def test_an_ods_number_with_the_style_of_a_time_is_a_duration():
    styles = '<number:time-style style:name="N1"/>' + style("minutes", more='style:data-style-name="N1"')
    number = 'office:value-type="float" office:value="0.0625"'
    book = open_document([[cell(90, "minutes", number), cell(0.0625, more=number)]], styles=styles)
    assert grid(book).rows == [[timedelta(minutes=90), 0.0625]]
