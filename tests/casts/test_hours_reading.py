"""How the line of a cast plan, and its hours, are read from order books and plant files."""

import json
from datetime import date, datetime

import pytest

import precast_workers as api
from precast_workers.model.casts.instance import parse_cast_instance
from precast_workers.model.messages.errors import InputError
from tests.casts.hand_plans import march
from tests.casts.reading_support import DUE, PLANT, desk
from tests.casts.test_hours import HOURS, SEARCH, line
from tests.files.books import STAGES, workbook

__all__ = ["desk"]
LINE = """
start = "2027-03-01T07:00"
stages = [{ name = "set up" }, { name = "pour", kind = "continuous" }, { name = "cure", kind = "curing" },
          { name = "strip" }]
[norms.plate]
carrier = "pallet"
hours = { "set up" = { fixed = 0.5, per = { volume = 0.25 } }, pour = 0.2, cure = 10 }
[[plants]]
calendar = { workdays = ["mon", "tue", "wed", "thu", "fri"], overtime_hours = 1 }
carriers.pallet = { count = 4, length = 12.5, width = 3, hours = { pour = 0.25, strip = 0.5 } }
stations."set up" = 2
pallets = 3
buffer = 1
curing_places = 3
changeover.pour = 0.5
outages = [{ stage = "set up", station = 2, from = "2027-03-02T08:00", to = "2027-03-02T12:00" },
           { carrier = "pallet", number = 4, from = "2027-03-03", to = "2027-03-04" }]
"""
LINE_SHEETS = {
    "Settings": [["start", "2027-03-01 07:00"]],
    "Stages": [["stage", "kind"], ["set up"], ["pour", "continuous"], ["cure", "curing"], ["strip"]],
    "Plants": [
        ["plant", "workdays", "overtime", "pallets", "buffer", "curing places"],
        ["main", "mon-fri", 1, 3, 1, 3],
    ],
    "Carriers": [
        ["carrier", "count", "length", "width", "pour (min)", "strip"],
        ["pallet", 4, 12.5, 3, 15, 0.5],
    ],
    "Stations": [["stage", "stations"], ["set up", 2]],
    "Changeovers": [["stage", "hours"], ["pour", 0.5]],
    "Outages": [
        ["carrier", "number", "stage", "station", "from", "to"],
        ["", "", "set up", 2, datetime(2027, 3, 2, 8), datetime(2027, 3, 2, 12)],
        ["pallet", 4, "", "", date(2027, 3, 3), date(2027, 3, 4)],
    ],
    "Norms": [
        ["type", "per", "carrier", "set up", "pour", "cure (h)"],
        ["plate", "", "pallet", 0.5, 0.2, 10],
        ["plate", "volume", "", 0.25],
    ],
}
PLATES = [
    ["mark", "type", "length", "width", "volume (m3)", "pour (min)", "due"],
    ["A", "plate", 6, 2.4, 2, "", march(2)],
    ["B", "plate", 6, 2.4, 4, 30, march(2)],
    ["C", "plate", 12, 2.4, 4, "", march(4)],
]


def test_a_rows_hours_beat_its_norms(desk):
    assert [own.hours for own in desk.read(PLATES, plant=LINE).components[:2]] == [
        {"set up": 1, "pour": 0.2, "cure": 10},
        {"set up": 1.5, "pour": 0.5, "cure": 10},
    ]


def test_a_workbook_and_json_say_of_the_line_what_a_plant_file_says(desk):
    expected = desk.read(PLATES, plant=LINE)
    assert desk.read(workbook({"Components": PLATES} | LINE_SHEETS), plant=None) == expected
    assert desk.read(json.dumps(expected.to_data()), "book.json", plant=None) == expected
    assert len(expected.to_data()["plants"][0]["outages"]) == 2


def sized(headings, *cells):
    return [["mark", "carrier", "length", "width", "due", *headings], ["A", "pallet", 6, 2, DUE, *cells]]


def test_columns_for_most_stages_are_hours_at_any_plant(desk):
    assert desk.piece(sized(STAGES, *HOURS)).hours == dict(zip(STAGES, HOURS, strict=True))


@pytest.mark.parametrize(
    ("keys", "heading", "cell"),
    [
        ("", "finishing", 2),
        ("", "curing (h)", 40),
        ("buffer = 1", "finishing", "brushed"),
        ("buffer = 1", "casting", "2027-03-02"),
        ("buffer = 1", "curing (days)", 2),
        ("buffer = 1", "curing", 2),
    ],
)
def test_a_column_named_like_a_stage_may_be_something_else(desk, keys, heading, cell):
    assert desk.piece(sized([heading], cell), plant=PLANT + keys).hours is None


@pytest.mark.parametrize(
    ("heading", "cure_days", "hours"),
    [("curing (days)", 2, None), ("cure (d)", 2, None), ("curing (h)", 1, {"curing": 2})],
)
def test_a_norms_curing_is_hours_or_days_by_its_unit(desk, heading, cure_days, hours):
    sheets = {"Components": PLATES, "Norms": [["type", "carrier", heading], ["plate", "pallet", 2]]}
    sheets |= {"Settings": LINE_SHEETS["Settings"], "Carriers": [["carrier", "count"], ["pallet", 4]]}
    read = desk.piece(workbook(sheets), plant=None)
    assert (read.cure_days, read.hours) == (cure_days, hours)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('stations."set up"', "stations.setup", "stations"),
        ("pour = 0.25", "poor = 0.25", "pallet"),
        ("pour = 0.2,", "poor = 0.2,", "plate"),
        ("station = 2", "station = 3", "outages"),
    ],
)
def test_a_wrong_line_is_refused_when_the_plant_is_read(desk, old, new, words):
    wrong = LINE.replace(old, new)
    problem = desk.problems(PLATES, plant=wrong)[0]
    assert problem.startswith("plant.toml")
    assert words in problem
    running = api.casts(desk.read(PLATES, plant=LINE), **SEARCH)
    with pytest.raises(InputError, match=f"new.toml.*{words}"):
        api.reschedule(running, at="2027-03-01", plant=desk.save(wrong, "new.toml"), **SEARCH)


def test_a_replan_with_an_export_and_a_new_plant_keeps_the_line(desk):
    before = desk.read(PLATES, plant=LINE)
    export = desk.save([*PLATES, ["D", "plate", 12, 2.4, 8, "", march(9)]], "export.csv")
    without_stages = desk.save(LINE[LINE.index("[norms") :], "new.toml")
    changes = {"book": export, "plant": without_stages, "carrier_down": ["pallet 1=2027-03-02"]}
    after = api.reschedule(api.casts(before, **SEARCH), at="2027-03-02", **changes, **SEARCH).instance
    after = parse_cast_instance(after.to_data())
    assert [own.hours for own in after.components] == [
        *(own.hours for own in before.components),
        {"set up": 2.5, "pour": 0.2, "cure": 10},
    ]
    assert (after.stages, after.plants[0].replaced(outages=())) == (
        before.stages,
        before.plants[0].replaced(outages=()),
    )


def test_a_replan_can_give_a_running_plan_its_line(desk):
    plain = 'norms.plate = { carrier = "pallet", uses.concrete.per.volume = 1 }\n' + PLANT
    running = api.casts(desk.read([[*row[:5], row[6]] for row in PLATES], plant=plain), **SEARCH)
    made = api.reschedule(running, at="2027-03-01", plant=desk.save(LINE, "new.toml"), **SEARCH)
    assert line(made, carrier="pallet").components[0].hours == (2.5, 0.65, 10, 0.5)
    slower = {
        "plant": desk.save(LINE.replace("cure = 10", "cure = 12"), "new.toml"),
        "book": desk.save(PLATES),
    }
    made = api.reschedule(
        api.casts(desk.read(PLATES, plant=LINE), **SEARCH), at="2027-03-01", **slower, **SEARCH
    )
    assert line(made, carrier="pallet").components[0].hours == (2.5, 0.95, 12, 0.5)
    by_area = desk.save(LINE.replace("volume", "area"), "new.toml")
    with pytest.raises(InputError, match="piece 'A' has no area, which its norm's hours go by"):
        line(api.reschedule(running, at="2027-03-01", plant=by_area, **SEARCH), carrier="pallet")
