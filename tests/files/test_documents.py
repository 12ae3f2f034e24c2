"""JSON and TOML: instances, plant files, orders and results."""

import json
import subprocess
import sys

import pytest

from precast_workers import read
from precast_workers.files.readers.instances import read_result
from precast_workers.model import limits
from precast_workers.model.line.replan.situation import prepare
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError
from tests.files.books import HEADER, PAPER, PAPER_FILE, PAPER_SCORE, ROWS, read_orders, score, workbook
from tests.support import ROOT

PROFILES = ROOT / "config" / "plants"
RUNNING = {"main": list("46287531")}
ONE = '"components": [{"id": "a", "hours": [1, 1, 1, 1, 1, 1]}]'


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("März", "utf-8-sig"), ("März", "utf-16"), ("März", "utf-16-be"), ("März", "cp1252"), ("外墙板", "gbk")],
)
def test_encodings(desk, name, encoding):
    toml = f'name = "{name}"\r\n[[components]]\r\nid = 1\r\nhours = [1, 1, 1, 1, 1, 1]\r\n'
    assert desk.read(f'{{"name": "{name}", {ONE}}}'.encode(encoding), "a.json").name == name
    assert desk.read(toml.encode(encoding), "a.toml").name == name


def test_names_that_look_alike_are_alike(desk):
    plant = '[[plants]]\nmoulds = { "Träger" = 1 }'
    book = {"components": [{"id": " a ", "mould": "Tra\u0308ger", "hours": [1] * 6}]}
    assert desk.read(json.dumps(book), "a.json", plant).by_id["a"].mould == "Träger"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "a.json",
            '{"components": [{"id": "W1", "due": 1, "due": 2}]}',
            "the key 'due' is given twice in 'W1'",
        ),
        ("a.json", '{"name": "a", "name ": "b"}', "the key 'name' is given twice"),
        ("a.json", f"{{{ONE},\n}}", "no comma after the last entry"),
        ("a.json", f"// March\n{{{ONE}}}", "line 1, column 1"),
        ("a.json", f"{{{ONE}", "ends too early"),
        ("a.json", "[1]", "must be a table of keys and values"),
        ("a.json", f'{{"format": 4, {ONE}}}', "upgrade"),
        ("a.json", "[" * 200_000, "nested more than 32 levels"),
        ("a.json", "[" * 40 + "]" * 40, "nested more than 32 levels"),
        ("a.json", "[" + "[]," * 300_000, "limit of 250,000 lists"),
        ("a.json", "9" * 5000, "thousands of digits"),
        ("a.toml", "a = " + "[" * 200_000, "nested more than 32 levels"),
        ("a.toml", "a." * 200_000 + "a = 1", "nested more than 32 levels"),
        ("a.toml", "a = 1\na = 2\n", "line 2"),
        ("a.toml", "#" * (8 * 2**20 + 1), "limit of 8 MiB"),
    ],
    ids=lambda value: value[:20],
)
def test_wrong_documents(desk, name, content, cause):
    problem = desk.problem(content, name)
    assert problem.startswith(name) and cause in problem


def test_files_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for name, cause in (
        ("huge.csv", "limit of 64 MiB"),
        ("none.json", "no such file"),
        ("", "cannot be read"),
    ):
        with pytest.raises(InputError, match=cause):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("plant", "problem"),
    [
        ("[[plants]]\nbufer = 1", "plant.toml: plant no. 1, bufer: unknown key; did you mean 'buffer'?"),
        ("strat = 1", "plant.toml: strat: unknown key; did you mean 'start'?"),
        ("start = 5", "plant.toml: start: must be a date such as 2027-03-01, not 5"),
        ("stages = []", "plant.toml: stages: is empty"),
        ("stages = 3", "plant.toml: stages: must be a list, not 3"),
        ("format = 1", "plant.toml: gives no plants, stages or start"),
    ],
)
def test_a_plant_files_errors_name_the_plant_file(desk, plant, problem):
    assert desk.problem([HEADER, *ROWS], plant=plant) == problem


def test_an_instance_can_lend_its_plant(desk):
    instance = desk.read([HEADER, *ROWS], plant=PAPER_FILE)
    assert (instance.name, score(instance)) == ("orders", PAPER_SCORE)


@pytest.mark.parametrize(
    ("profile", "weekly"), [("one-shift", 56), ("two-shifts", 96), ("five-day-week", 40)]
)
def test_plant_profiles(desk, profile, weekly):
    instance = desk.read([HEADER, *ROWS], plant=PROFILES / f"{profile}.toml")
    assert instance.plants[0].calendar.weekly_seconds == weekly * 3600
    assert (score(instance) == PAPER_SCORE) == (profile == "one-shift")
    assert desk.notices == []


def test_the_carousel_profile_has_native_dates(desk):
    rows = [[*row, "white" if row[1] == "A" else "grey", 2] for row in ROWS]
    instance = desk.read([[*HEADER, "family", "uses concrete"], *rows], plant=PROFILES / "carousel.toml")
    (plant,) = instance.plants
    # A date alone reaches from that day's first shift to the end of its overtime.
    assert [(outage.from_, outage.to) for outage in plant.outages] == [(24, 59), (74, 76)]
    assert plant.moulds_away[0].until == 48
    assert list(plant.calendar.dates) == ["2027-03-06", "2027-07-26/2027-08-13"]
    assert desk.notices == []


def test_a_result_gives_its_instance(desk):
    result = Result(front=[Plan.of(Timetable.of(PAPER, RUNNING))], instance=PAPER)
    path = desk.save(result.to_json().encode("utf-16"), "result.json")
    assert read_result(path).to_json() == result.to_json()
    assert read(path).to_data() == PAPER.to_data()
    assert "does not carry its instance" in desk.problem('{"front": []}', "result.json")
    with pytest.raises(InputError, match="is not a result"):
        read_result(PAPER_FILE)


def test_rush_orders_are_the_same_in_every_form(desk):
    listed = json.loads(PAPER_FILE.with_name("paper-rush.json").read_text())["components"]
    rows = [[c["id"], c["mould"], *c["hours"], c["due"], c["late_cost"], c["early_cost"]] for c in listed]
    for path in (
        PAPER_FILE.with_name("paper-rush.json"),
        PAPER_FILE.with_name("paper-rush.csv"),
        desk.save(json.dumps(listed), "list.json"),
        desk.save(workbook([HEADER, *rows])),
    ):
        assert list(read_orders(path, PAPER).rows) == listed


def test_an_update_changes_only_its_filled_cells(desk):
    update = read_orders(desk.save("ID;Casting;Due\n3;;60\n5;0,5;\n"), PAPER, partial=True)
    merged, _ = prepare(PAPER, RUNNING, 0, update=update)
    assert merged.by_id["3"].model_dump() == PAPER.by_id["3"].model_dump() | {"due": 60}
    assert (merged.by_id["5"].hours, merged.by_id["5"].due) == ((0.7, 3.2, 0.5, 24, 0.4, 1.5), 45)


def test_later_errors_in_orders_name_the_cell(desk):
    orders = read_orders(desk.save([HEADER, ["9", "Z", *ROWS[0][2:]]]), PAPER)
    with pytest.raises(InputError, match=r"orders.csv, row 2, column B \(mould\): no plant has"):
        prepare(PAPER, RUNNING, 0, add=orders)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"componets": []}', "did you mean 'components'"),
        ('{"components": [1]}', "must be a list of at least one component"),
        (f'{{"start": "2027-03-02T08:00", {ONE}}}', "differs from the running plan's"),
        ("id,notes\n3,x\n", "no column to update"),
        ("id,due\n3,soon\n", "row 2, column B"),
    ],
)
def test_wrong_orders(desk, content, cause):
    with pytest.raises(InputError, match=cause):
        read_orders(desk.save(content, "orders"), PAPER, partial=True)


def test_importing_loads_no_spreadsheet_library():
    code = "import sys, precast_workers.files; print({'xlsxwriter', 'xlrd'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
