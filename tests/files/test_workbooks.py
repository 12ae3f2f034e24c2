import io
import struct
import zipfile
from datetime import date, datetime

import pytest

from tests.files.books import (
    HEADER,
    PAPER,
    PAPER_SCORE,
    ROWS,
    START,
    TIMES,
    Formula,
    Styled,
    changed,
    score,
    with_cell,
    with_column,
    workbook,
)

TABLE = [HEADER, *ROWS]
SHEET = "xl/worksheets/sheet1.xml"
PLANTS = {
    "Settings": [["Name", "march"], ["Start", START]],
    "Plants": [
        ["Plant", "Shifts", "Overtime (h)", "Workdays", "Buffer", "Curing places"],
        ["north", "8-12, 13:00 – 17:00", "1:30", "Mon-Wed, saturday", 0, 6],
        ["south", "22:00-06:00", "", "sun to tue", "1, 2, -, -, 3", ""],
    ],
    "Molds": [["Mold", "Count", "Plant"], ["A", 2, ""], ["B", 1, "north"], ["C", 3, "south"]],
    "Transport": [["Plant", "Site", "Hours", "Cost (€)"], ["north", "dock", 2, 150]],
    "Holidays": [["Date", "Plant"], [date(2027, 3, 26), ""], ["29.03.2027", "south"]],
}


def repacked(book, part, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm:ss"])
def test_time_cells(desk, number_format, date_1904):
    rows = changed([*TIMES, 8], lambda hours: Styled(hours / 24, number_format))
    assert desk.read(workbook([HEADER, *rows], date_1904=date_1904)).components == PAPER.components


def test_numbers_as_ids_read_as_they_show(desk):
    rows = with_cell(0, 0, Styled(7, "000"), changed([0], float))
    assert list(desk.read(workbook([HEADER, *rows])).by_id) == ["007", *"2345678"]


def test_merged_header_and_merged_moulds(desk):
    def merge(sheet):
        sheet.merge_range("A1:K1", "表 2 预制构件生产信息")
        for cells, heading in {
            "A2:A3": "预制构件编号",
            "B2:B3": "模板类型",
            "C2:H2": "构件各工序生产时间/h",
            "I2:I3": "交货时间/h",
            "J2:K2": "相关费用/元",
            "B4:B5": "A",
            "B6:B8": "B",
            "A12:K12": "注：现场调研",
        }.items():
            sheet.merge_range(cells, heading)

    lower = ["", "", "N1", "N2", "N3", "N4", "N5", "N6", "", "违约金", "库存费"]
    assert desk.read(workbook([[], [], lower, *ROWS], merge)).components == PAPER.components


def test_formulas_give_their_saved_values(desk):
    assert desk.read(workbook(with_cell(1, 8, Formula("=50+5", 55), TABLE))).components == PAPER.components


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        (8, Formula("=1/0", "#DIV/0!"), "holds the spreadsheet error '#DIV/0!'"),
        (10, Formula("=1+2", ""), "a formula without a saved value"),
        (8, Styled(55, "yyyy-mm-dd"), "a small number formatted as a date"),
        (2, date(2027, 5, 1), "not the date 2027-05-01"),
        (0, date(2027, 1, 2), "format the column as text"),
        (9, True, "not TRUE"),
    ],
)
def test_a_cell_without_a_value_is_not_taken_for_empty(desk, column, cell, cause):
    problem = desk.problem(workbook(with_cell(8, column, cell, TABLE)))
    assert f"sheet 'Orders', row 9, column {'ABCDEFGHIJK'[column]}" in problem and cause in problem


def test_an_error_in_an_unused_column_does_no_harm(desk):
    book = workbook(with_column("weight", [Formula("=1/0", "#DIV/0!")] * 8))
    assert desk.read(book).components == PAPER.components


def test_hidden_rows_are_read_and_told(desk):
    book = workbook(TABLE, lambda sheet: sheet.set_row(2, options={"hidden": True}))
    assert desk.read(book).components == PAPER.components
    assert desk.told("hidden row 3")


def test_the_sheet_is_found_or_chosen(desk):
    assert desk.read(workbook({"Notes": [["Plant", "north"]], "March": TABLE})).components == PAPER.components
    assert desk.told("read sheet 'March', and not 'Notes'")
    months = workbook({"March": TABLE, "April": TABLE[:3]})
    assert "'March', 'April' all hold components; choose one with --sheet" in desk.problem(months)
    assert len(desk.read(months, sheet="april").components) == 2
    assert "did you mean 'April'?" in desk.problem(months, sheet="Aprl")


def test_the_paper_as_one_workbook(desk):
    moulds = [["mould", "count"], ["A", 2], ["B", 2], ["C", 2]]
    book = workbook({"Orders": TABLE, "Plant": [["name", "buffer"], ["main", 1]], "Moulds": moulds})
    assert score(desk.read(book, plant=None)) == PAPER_SCORE
    assert desk.notices == []


def test_plant_sheets(desk):
    instance = desk.read(workbook({"Orders": TABLE} | PLANTS), plant=None)
    assert (instance.name, instance.start) == ("march", datetime(2027, 3, 1, 8))
    assert instance.to_data()["plants"] == [
        {
            "name": "north",
            "calendar": {
                "shifts": [["08:00", "12:00"], ["13:00", "17:00"]],
                "overtime_hours": 1.5,
                "workdays": ["mon", "tue", "wed", "sat"],
                "holidays": ["2027-03-26"],
            },
            "moulds": {"A": 2, "B": 1},
            "buffer": 0,
            "curing_places": 6,
            "transport": {"dock": {"hours": 2, "cost": 150}},
        },
        {
            "name": "south",
            "calendar": {
                "shifts": [["22:00", "06:00"]],
                "workdays": ["sun", "mon", "tue"],
                "holidays": ["2027-03-26", "2027-03-29"],
            },
            "moulds": {"A": 2, "C": 3},
            "buffer": [1, 2, None, None, 3],
        },
    ]
    assert desk.read(TABLE, plant=desk.save(workbook(PLANTS), "plant.xlsx")).plants == instance.plants


def test_a_stages_sheet(desk):
    stages = [["Stage", "Kind"], ["saw", ""], ["pour", "Continuous"]]
    instance = desk.read(workbook({"A": [["id", "pour", "saw"], ["x", 2, 1]], "Stages": stages}), plant=None)
    assert [stage.kind for stage in instance.stages] == ["interruptible", "continuous"]
    assert instance.components[0].hours == (1, 2)
    wrong = workbook({"A": TABLE, "Stages": with_cell(2, 1, "curing", stages)})
    assert "sheet 'Stages', row 3: a curing stage must follow" in desk.problem(wrong)


def test_errors_of_all_sheets_come_together(desk):
    sheets = PLANTS | {
        "Orders": with_cell(1, 2, "x", TABLE),
        "Plants": with_cell(1, 3, "weekly", with_cell(2, 1, "22:00-25:00", PLANTS["Plants"])),
        "Molds": [*PLANTS["Molds"], ["D", 1, "nrth"], ["A", 1, "south"]],
    }
    assert [problem.split(", ", 1)[1] for problem in desk.problems(workbook(sheets), plant=None)] == [
        "sheet 'Molds', row 5, column C (Plant): there is no plant 'nrth' on the Plants sheet; "
        "did you mean 'north'?",
        "sheet 'Molds', row 6, column A (Mold): plant 'south' has 'A' twice",
        "sheet 'Orders', row 2, column C (mould assembly): must be a time such as 1.5 or 1:30, not 'x'",
        "sheet 'Plants', row 2, column D (Workdays): must be days such as mon-fri or mon, wed, sat, "
        "not 'weekly'",
        "sheet 'Plants', row 3, column B (Shifts): '25:00' is not a time of day from 00:00 to 24:00",
    ]


def test_a_plant_file_replaces_the_sheets(desk):
    assert score(desk.read(workbook({"Orders": TABLE} | PLANTS))) == PAPER_SCORE
    assert desk.told("replaces its plants")


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(desk):
    assert "reaches to row 1,048,576" in desk.problem(workbook(TABLE, lambda s: s.write("XFD1048576", 1)))


def test_zip_bombs(desk):
    bomb = repacked(workbook(TABLE), SHEET, lambda xml: xml + b" " * 2**26)
    assert "unpacks to more than the limit" in desk.problem(bomb)
    size = zipfile.ZipFile(io.BytesIO(bomb)).getinfo(SHEET).file_size
    assert "is damaged" in desk.problem(
        bomb.replace(struct.pack("<I", size), struct.pack("<I", size - 2**26))
    )


def test_damaged_workbooks(desk):
    book = workbook(TABLE)
    entities = b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    for damaged in (
        book[: len(book) // 2],
        repacked(book, SHEET, lambda xml: xml[:-200]),
        repacked(book, SHEET, lambda xml: xml.replace(b"<worksheet", entities)),
    ):
        assert "is damaged" in desk.problem(damaged)
