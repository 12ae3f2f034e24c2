"""An ods file as Excel and other programs write it."""

import re

import pytest

from precast_workers.files.containers.sheet_cells import UNCALCULATED
from tests.files.books import HEADER, PAPER, ROWS, Xml, grid, open_document, rewritten
from tests.files.test_struck_cells import cell, fill_ods

TABLE = [HEADER, *ROWS]
CACHE = f"<table:table-row>{cell('fetched')}</table:table-row></table:table>"


@pytest.mark.parametrize(
    ("generator", "value"),
    [
        ("MicrosoftOffice/16.0 MicrosoftExcel/CalculationVersion-14420", 0),
        ("Microsoft Excel Online", 0),
        ("ODFPY/1.4.1", UNCALCULATED),
    ],
)
def test_excel_has_calculated_though_it_saves_no_settings(generator, value):
    zero = cell(0, more='office:value-type="float" office:value="0" table:formula="of:=1-1"')
    meta = f"<meta:generator>{generator}</meta:generator><dc:title>Microsoft Excel</dc:title>"
    book = open_document([[zero, Xml('<table:table-cell table:formula="of:=1-1"/>')]])
    assert grid(rewritten(book, added={"meta.xml": meta})).rows == [[value, UNCALCULATED]]


@pytest.mark.parametrize(
    "link",
    [
        f"<table:dde-links><table:dde-link><table:table>{CACHE}</table:dde-link></table:dde-links>",
        f'<table:dde-links><table:dde-link><table:table table:name="Orders">{CACHE}'
        "</table:dde-link></table:dde-links>",
        f"<table:table table:name=\"'file:///C:/orders.xlsx'#March\"><table:table-source/>{CACHE}",
    ],
    ids=["DDE", "DDE with a sheet's name", "another file"],
)
def test_what_a_link_has_fetched_is_no_sheet(desk, link):
    book = rewritten(open_document(TABLE), lambda xml: xml.replace("</table:table>", f"</table:table>{link}"))
    assert desk.read(book).components == PAPER.components
    assert not desk.told("and not")


@pytest.mark.parametrize("prefix", ["office", "table", "text", "style"])
def test_any_prefix_may_stand_for_a_namespace(prefix):
    def change(xml):
        xml = re.sub(f' xmlns:{prefix}="[^"]*"', "", xml)
        xml = re.sub(f"(?<=[< /]){prefix}:", "ns0:", xml)
        declared = f' xmlns:ns0="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        return re.sub(r"^<[\w:-]+", rf"\g<0>{declared}", xml)

    assert grid(rewritten(fill_ods(), change)) == grid(fill_ods())


def test_the_manifest_may_be_alone_in_giving_the_type(desk):
    entry = '<manifest:file-entry manifest:media-type="application/vnd.oasis.opendocument.spreadsheet"/>'
    added = {"META-INF/manifest.xml": entry}
    book = rewritten(open_document(TABLE), rename=lambda name: name != "mimetype" and name, added=added)
    assert desk.read(book).components == PAPER.components
    text = rewritten(open_document(TABLE), lambda xml: xml.replace(".spreadsheet", ".text"), added=added)
    assert "is not an xlsx workbook" in desk.problem(text)
