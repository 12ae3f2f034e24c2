"""The plant of a cast plan as a workbook."""

from datetime import date

import pytest

import precast_workers as precast
from precast_workers.files.export.examples import write_example
from tests.casts.reading_support import DUE, desk
from tests.files import books
from tests.files.books import workbook

__all__ = ["desk"]
PIECES = [
    ["mark", "type", "length", "width", "grade", "volume", "weight (t)", "site", "due"],
    ["W1", "wall", 6, 3, "C35", 2, 5, "quay", DUE],
]
SHEETS = {
    "Settings": [["start", "2027-03-01 07:00"], ["Truck weight (kg)", 24000]],
    "Plants": [["plant", "workdays"], ["north", "mon-fri"]],
    "Carriers": [
        ["carrier", "count", "length (m)", "width", "gap (mm)", "most pieces", "cost", "uses labour"],
        ["table", 2, 12, 4, 150, "", 60, 1],
        ["battery", "", "", "", "", 10, "", ""],
    ],
    "Moulds": [["mould", "count"], ["stair", 2]],
    "Moulds away": [["mould", "until"], ["stair", date(2027, 3, 4)]],
    "Daily limits": [
        ["resource", "limit", "weekday", "from", "to"],
        ["labour", 80],
        ["labour", 60, "thu-fri"],
        ["labour", 50, "", date(2027, 3, 9), date(2027, 3, 10)],
    ],
    "Outages": [["carrier", "number", "from", "to"], ["table", 2, date(2027, 3, 3), date(2027, 3, 8)]],
    "Holidays": [["date"], [date(2027, 3, 26)]],
    "Dates": [["from", "shifts"], [date(2027, 3, 6), "07:00-12:00"]],
    "Transport": [["site", "hours", "cost"], ["quay", 30, 150]],
    "Norms": [
        ["type", "per", "carrier", "family by", "turn", "age days", "labour"],
        ["wall", "", "Table, battery", "grade", "yes", 3, 2],
        ["wall", "volume", "", "", "", "", 0.5],
    ],
    "Columns": [["heading", "read as"], ["Leverans", "due"]],
}
TOML = """
start = "2027-03-01T07:00"
truck.weight = 24
columns.Leverans = "due"
[norms.wall]
carrier = ["table", "battery"]
family = ["grade"]
turn = true
age_days = 3
uses.labour = { fixed = 2, per = { volume = 0.5 } }
[[plants]]
name = "north"
calendar.workdays = ["mon", "tue", "wed", "thu", "fri"]
calendar.holidays = ["2027-03-26"]
calendar.dates = { 2027-03-06 = [["07:00", "12:00"]] }
carriers.table = { count = 2, length = 12, width = 4, gap = 0.15, cost = 60, uses.labour = 1 }
carriers.battery.most_pieces = 10
moulds.stair = 2
moulds_away = [{ mould = "stair", until = "2027-03-04" }]
daily_limits.labour = { limit = 80, weekdays = { thu = 60, fri = 60 }, dates."2027-03-09/2027-03-10" = 50 }
outages = [{ carrier = "table", number = 2, from = "2027-03-03", to = "2027-03-08" }]
transport.quay = { hours = 30, cost = 150 }
"""


def test_a_workbook_says_what_a_plant_file_says(desk):
    expected = desk.read(PIECES, plant=TOML).to_data()
    assert desk.read(PIECES, plant=desk.save(workbook(SHEETS), "plant.xlsx")).to_data() == expected
    assert desk.read(workbook({"Orders": PIECES} | SHEETS), plant=None).to_data() == expected
    assert desk.warnings == []


@pytest.mark.parametrize(
    ("sheet", "row", "column", "cell", "message"),
    [
        ("Settings", 1, 1, "heavy", "row 2, column B (truck): must be a number"),
        ("Settings", 1, 0, "lorry", "the settings are name, start and truck"),
        ("Carriers", 1, 3, 4000, "row 2, column D (width): 4000 is hardly in metres"),
        ("Carriers", 1, 2, "", "row 2, column D (width): needs a length too"),
        ("Carriers", 2, 5, 0, "row 3, column F (most pieces): must be at least 1"),
        ("Carriers", 2, 0, "table", "row 3, column A (carrier): plant 'north' has 'table' twice"),
        ("Carriers", 0, 7, "crew", "row 1, column H: 'crew' has figures"),
        ("Daily limits", 1, 2, "mon", "row 2: is missing"),
        ("Daily limits", 3, 2, "mon", "row 4: has both a weekday and dates"),
        ("Outages", 1, 1, 3, "row 2, column B (number): is 3, but the plant has only 2"),
        ("Outages", 1, 0, "tabel", "row 2, column A (carrier): the plant has no carrier 'tabel'"),
        ("Norms", 1, 4, "often", "row 2, column E (turn): must be yes or no"),
        ("Norms", 1, 5, 99999, "row 2, column F (age days): must be at most"),
        ("Norms", 0, 5, "curing", "row 1, column F: "),
    ],
)
def test_errors_name_sheet_row_and_column(desk, sheet, row, column, cell, message):
    rows = [[*cells, *[""] * 4] for cells in SHEETS[sheet]]
    rows[row][column] = cell
    problem = desk.problems(workbook({"Orders": PIECES} | SHEETS | {sheet: rows}), plant=None)[0]
    assert problem.startswith(f"orders.xlsx, sheet {sheet!r}")
    assert message in problem


def test_a_sheet_that_is_not_read_gets_a_warning(desk):
    sheets = {name.replace("Outages", "Outtages"): rows for name, rows in SHEETS.items()}
    desk.read(PIECES, plant=desk.save(workbook(sheets), "plant.xlsx"))
    assert desk.warned("sheet 'Outtages' is not read as part of the plant")


def test_a_line_may_list_its_hauliers_as_carriers(desk):
    sheets = {"Orders": [books.HEADER, *books.ROWS], "Carriers": [["name", "phone", "cost"], ["Smit", 1, 9]]}
    assert books.score(desk.read(workbook(sheets), plant=books.PLANT)) == books.PAPER_SCORE


def test_the_template_is_a_book_and_a_plant(tmp_path):
    (template,), (pieces, _) = write_example("casts-template", tmp_path), write_example("works", tmp_path)
    checked = precast.check(template)
    assert (len(checked.instance.components), checked.warnings) == (27, [])
    pieces.write_text("".join(pieces.read_text().splitlines(keepends=True)[:20]))
    assert precast.read(pieces, plant=template).plants == checked.instance.plants
