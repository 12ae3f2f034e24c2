"""An xlsx file is read alike, however its writer names the parts and spells the XML."""

import io
import re
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, strategies as st
from python_calamine import CalamineWorkbook

from precast_workers.files.containers.grid import BrokenCell, clean_text
from precast_workers.files.containers.sheet_cells import UNCALCULATED
from precast_workers.model.messages.errors import InputError
from tests.files.books import HEADER, PAPER, ROWS, TIMES, Formula, Styled, changed, grid, rewritten, workbook
from tests.files.test_struck_cells import xlsx
from tests.support import examples


def fill(sheet, struck, bold):
    sheet.write_row(0, 0, ["W1", 5], struck)
    sheet.write_rich_string(1, 0, struck, "old ", bold, "new")
    sheet.set_row(1, options={"hidden": True})
    sheet.merge_range(2, 0, 2, 1, "both")


def replacing(*pairs):
    def change(text):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            text = text.replace(old, new)
        return text

    return change


def moved(*pairs):
    return {"change": replacing(*pairs), "rename": replacing(*pairs)}


def prefixed(xml):
    xml = replacing("xmlns=", "xmlns:x=", "xmlns:r=", "xmlns:d3p1=", "r:id", "d3p1:id")(xml)
    return re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", xml) if "xmlns:x=" in xml else xml


def said_in_two_ways(xml):
    return re.sub(
        r"<font>.*?</font>|<xf [^>]*/>",
        r'<mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006">'
        r'<mc:Choice xmlns:hs="urn:hs" Requires="hs">\g<0></mc:Choice><mc:Fallback>\g<0></mc:Fallback>'
        "</mc:AlternateContent>",
        xml,
    )


LAYOUTS = {
    "another folder": moved("xl/", "book/"),
    "no folder": moved("xl/", ""),
    "another workbook part": moved("workbook.xml", "main.xml"),
    "other styles": moved("styles.xml", "look/formats.xml"),
    "other texts": moved("sharedStrings.xml", "texts.xml"),
    "a relative link": {
        "change": replacing('"worksheets/', '"../data/', "xl/worksheets/", "data/"),
        "rename": replacing("xl/worksheets/", "data/"),
    },
    "absolute links": {"change": lambda xml: re.sub('Target="(?!xl|doc)', 'Target="/xl/', xml)},
    "an escaped name": {"change": replacing("sheet1.", "a%20b."), "rename": replacing("sheet1.", "a b.")},
    "capitals and backslashes": {"rename": lambda name: name.upper().replace("/", "\\")},
    "links left out": {
        "change": lambda xml: re.sub(r'<Relationship [^>]*(styles|Strings)\.xml"/>', "", xml),
        "rename": lambda name: name != "_rels/.rels" and name,
    },
    "strict": {
        "change": lambda xml: re.sub(
            r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1", xml
        )
    },
    "prefixes": {"change": prefixed},
    "UTF-16": {"change": replacing("UTF-8", "UTF-16"), "encoding": "utf-16"},
    "indented": {"change": lambda xml: re.sub("(?<!<v)><", ">\n  <", xml)},
    "no addresses": {"change": lambda xml: re.sub(r'<(c|row) r="\w+"', r"<\1", xml)},
    "alternatives": {"change": said_in_two_ways},
    "a formula after its value": {"change": lambda xml: re.sub("(<f>.*?</f>)(<v>.*?</v>)", r"\2\1", xml)},
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_values_and_guards_are_the_same_in_any_layout(layout):
    values = [date(2027, 3, 1), Styled(1 / 16, "h:mm"), Formula("=2+3", 5), Formula("=1+1", 0)]
    read = grid(rewritten(workbook([values]), **layout))
    assert read.rows == [[date(2027, 3, 1), timedelta(minutes=90), 5, UNCALCULATED]]
    read = grid(rewritten(xlsx(fill), **layout))
    assert read.rows == [["W1", 5], ["new", ""], ["both", "both"]]
    assert (read.struck_cells, read.hidden_rows) == ({(0, 0), (0, 1)}, {1})
    with pytest.raises(InputError, match="reaches to row 1 and column 1,001"):
        grid(rewritten(workbook([[1] * 1001]), **layout))


def as_iso(iso, number_format, **options):
    book = workbook([[Styled(1, number_format)]], **options)
    ((cell,),) = grid(rewritten(book, replacing("><v>1<", f' t="d"><v>{iso}<'))).rows
    return cell


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize(
    ("iso", "number_format", "value"),
    [
        ("2027-03-01", "General", date(2027, 3, 1)),
        ("2027-03-01T00:00:00", "yyyy-mm-dd", date(2027, 3, 1)),
        ("2027-03-01T00:00:00.000Z", 14, date(2027, 3, 1)),
        ("2027-03-01T23:59:59.999", 14, datetime(2027, 3, 2)),
        ("2027-03-01", "yyyy-mm-dd hh:mm", datetime(2027, 3, 1)),
        ("2027-03-01T08:29:59.99999979045242400", 22, datetime(2027, 3, 1, 8, 30)),
        ("2027-03-01T08:30+02:00", 22, datetime(2027, 3, 1, 8, 30)),
        ("01:30:00", "h:mm", timedelta(minutes=90)),
        ("T01:30Z", "General", timedelta(minutes=90)),
        ("14:29:59.9999999999968050", 20, timedelta(hours=14.5)),
        ("PT27H0M0.000S", "[h]:mm", timedelta(hours=27)),
        ("P1DT12H", "[h]:mm", timedelta(hours=36)),
    ],
)
def test_iso_cells(iso, number_format, value, date_1904):
    assert as_iso(iso, number_format, date_1904=date_1904) == value


def test_an_iso_time_on_day_0_is_a_duration_unless_programs_differ_on_that_day():
    assert as_iso("1899-12-30T01:30:00", "h:mm") == timedelta(minutes=90)
    assert as_iso("1904-01-02T06:00:00", "[h]:mm", date_1904=True) == timedelta(hours=30)
    for iso in ("1899-12-31T01:30:00", "1900-01-01T06:00:00"):
        assert "programs read a day apart" in as_iso(iso, "[h]:mm").cause
    for iso in ("2027-02-30", "P1M", "PT", "soon", f"PT{10**20}H"):
        assert isinstance(as_iso(iso, "h:mm"), BrokenCell)


def test_a_book_with_iso_times(desk):
    book = workbook([HEADER, *changed(TIMES, lambda hours: Styled(round(hours * 60), "[h]:mm"), ROWS)])
    book = rewritten(book, lambda xml: re.sub(r's="1"><v>(\d+)', r's="1" t="d"><v>PT\1M', xml))
    assert desk.read(book).components == PAPER.components


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('t="str"><f>A2</f>', UNCALCULATED),
        ('t="str"><f>A2</f><v></v>', ""),
        ('t="inlineStr"><v>W1</v>', "W1"),
        ('t="inlineStr"><is><t>墙</t><rPh><t>qiang</t></rPh></is>', "墙"),
        ('t="b"><v>false</v>', False),
        ("><v>1,5</v>", "1,5"),
        ('s="1"><v>0,0625</v>', BrokenCell("is saved as a number, but holds '0,0625'")),
        ("><v> 7 </v><extLst/>", 7),
    ],
)
def test_cells_as_programs_write_them(cell, value):
    book = workbook([[1, Styled(2, "h:mm")]])
    assert grid(rewritten(book, replacing('"A1"><v>1</v>', f'"A1" {cell}'))).rows[0][0] == value


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"rename": replacing("styles", "lost")}, "its part 'xl/styles.xml' is missing"),
        ({"rename": replacing("sheet1", "lost")}, "its part 'xl/worksheets/sheet1.xml' is missing"),
        ({"rename": replacing("sharedStrings", "lost")}, "a cell's text is missing"),
        ({"change": replacing("<v>0</v>", "<v>-1</v>")}, "a cell's text is missing"),
        ({"change": replacing('r="A1"', 'r="A0"')}, "'A0' is not a cell"),
        (moved("workbook.xml", "workbook.bin"), "is not an xlsx workbook"),
        ({"change": replacing('/worksheet"', '/header"')}, "is not an xlsx workbook"),
    ],
)
def test_what_cannot_be_followed_is_named(desk, layout, cause):
    assert cause in desk.problem(rewritten(workbook([HEADER, *ROWS]), **layout))


CELLS = (
    st.text("aü墙 <&\n_", max_size=5)
    | st.booleans()
    | st.floats(-1e15, 1e15)
    | st.dates(date(1950, 1, 1), date(2200, 1, 1))
    | st.datetimes(datetime(1950, 1, 1), datetime(2200, 1, 1)).map(
        lambda own: own.replace(microsecond=0, second=1)
    )
    | st.builds(Styled, st.just(46_447), st.sampled_from([0, 4, 9, 14, 17, 31, 49, 57, "d. mmm", 'yyyy"年"']))
)


@examples(50)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=4), st.booleans(), st.booleans())
def test_plain_values_are_those_that_calamine_reads(rows, date_1904, inline):
    book = workbook([*rows, [1] * 4], date_1904=date_1904, in_memory=not inline, constant_memory=inline)
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python(False)
    assert grid(book).rows == [
        [clean_text(own) if type(own) is str else own for own in row] for row in theirs
    ]
