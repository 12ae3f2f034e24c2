"""Which kind of plan a book is for, and what is doubtful in a cast plan's."""

import json
import tomllib

import jsonschema
import pytest

import precast_workers as precast
from precast_workers.api.reading import read_casts, read_line
from precast_workers.files.export.examples import write_example
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.result import CastResult
from tests.casts.reading_support import PLANT, desk, plates
from tests.support import EXAMPLES, precast as command

__all__ = ["desk"]
PAPER, WORKS = EXAMPLES / "paper.json", (EXAMPLES / "works.csv", "--plant", EXAMPLES / "works.toml")
PIECE = {"id": "P1", "carrier": "pallet", "length": 6, "width": 2, "due": "2027-03-17"}
BOOK = tomllib.loads(PLANT) | {"components": [PIECE]}


def changed(piece=None, plant=None, **keys):
    return (
        BOOK | {"components": [PIECE | (piece or {})], "plants": [BOOK["plants"][0] | (plant or {})]} | keys
    )


@pytest.fixture
def files(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    desk.save(json.dumps(BOOK), "book.json")
    desk.save(CastResult(front=[], instance=precast.read(BOOK)).to_json(), "result.json")
    desk.save(PLANT, "plant.toml")
    desk.save(plates([], ["P1"]))
    write_example("casts-template", desk.folder)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("book", "plant"),
    [
        (BOOK, None),
        ({"components": [PIECE]}, "plant.toml"),
        ("book.json", None),
        ("result.json", None),
        ("result.json", "plant.toml"),
        ("orders.csv", "plant.toml"),
        ("orders.csv", "result.json"),
    ],
)
def test_carriers_make_a_cast_plan(book, plant):
    instance = precast.read(book, plant=plant)
    assert isinstance(instance, CastInstance)
    assert (instance.plants, instance.components[0].length) == (precast.read(BOOK).plants, 6)
    assert read_casts(book, plant=plant).to_data() == instance.to_data()
    with pytest.raises(precast.InputError, match="use `precast casts`"):
        read_line(book, plant=plant)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("book", "plant", "cause"),
    [
        (PAPER, None, "paper.json: is for a line plan; use `precast solve`"),
        ("orders.csv", PAPER, "paper.json: is for a line plan"),
        ("orders.csv", None, "a cast plan needs a plant file with carriers"),
        ("book.json", EXAMPLES / "carousel.json", "carousel.json: is the plant of a line plan"),
        (PAPER, "plant.toml", "paper.json: is the order book of a line plan"),
        ({"format": 4}, None, "format 4 is newer"),
        (changed(start=None), None, "instance: gives no start"),
        (changed(format=2), None, "format: must be 3"),
        (changed({"carrier": [True]}), None, "component 'P1', carrier, entry 1: must be text"),
        (changed({"typ": "wall"}), None, "did you mean 'type'?"),
    ],
)
def test_what_is_no_cast_plan_is_refused(book, plant, cause):
    with pytest.raises(precast.InputError) as caught:
        read_casts(book, plant=plant)
    assert cause in str(caught.value)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    "words",
    [
        "solve book.json",
        "solve casts-template.xlsx",
        "solve orders.csv",
        "evaluate book.json --sequence P1",
        "evaluate orders.csv --plant casts-template.xlsx --sequence P1",
        "what-if PAPER --try plant.toml",
        "reschedule PAPER --sequence 1,2,3,4,5,6,7,8 --at 1 --plant plant.toml",
        "reschedule PAPER --sequence 1,2,3,4,5,6,7,8 --at 1 --add book.json",
        "reschedule PAPER --sequence 1,2,3,4,5,6,7,8 --at 1 --book casts-template.xlsx",
    ],
)
def test_the_commands_of_a_line_name_the_other(words):
    arguments = [PAPER if word == "PAPER" else word for word in words.split()]
    assert "`precast casts`" in command(*arguments, status=2).stderr


@pytest.mark.usefixtures("files")
def test_the_functions_of_a_line_name_the_other():
    result = precast.read_result("result.json")
    assert isinstance(result, CastResult)
    for call in (
        lambda: precast.evaluate(result.instance, ["P1"]),
        lambda: read_line(BOOK),
    ):
        with pytest.raises(precast.InputError, match="use `precast casts`"):
            call()
    with pytest.raises(precast.InputError, match=r"paper\.json: is for a line plan"):
        precast.read_running(PAPER, result)


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (changed({"due": None}), "has no due dates"),
        (changed({"due": "2026-03-17"}), "every due date lies before the start"),
        (changed({"due": "2007-03-17"}), "over ten years off"),
        (changed({"carrier": None}), "takes no room and costs nothing"),
        (changed({"carrier": None, "mould": "stair"}), "no piece has a carrier"),
        (changed({"length": 0.006}), "check the unit"),
        (changed({"type": "wal"}, norms={"wall": {}}), "no norm for 'wal' (nearest: 'wall')"),
        (changed({}, {"daily_limits": {"concrete": 9}}), "daily_limits, concrete: nothing uses it"),
        (changed({"uses": {"labor": 1}}, {"daily_limits": {"labour": 9}}), "did you mean 'labour'?"),
        (changed({"site": "key"}, {"transport": {"quay": {}}}), "has no transport to 'key'"),
        (changed({}, {"transport": {"quay": {}}}), "no piece has a site"),
        (changed({}, {"carriers": {"pallet": {"length": 8000, "width": 3}}}), "is read as 8000 metres"),
        (changed(truck={"weight": 24}), "each piece is a load by itself"),
        (changed({"load": "L"}, truck={"weight": 24000}), "is read as 24000 tonnes"),
        (changed(components=[PIECE | {"id": own, "family": own} for own in "aA"]), "differ only in case"),
    ],
)
def test_what_may_give_a_wrong_plan_gets_a_warning(desk, book, words):
    desk.read(json.dumps(BOOK), "book.json", None)
    assert desk.notices == []
    desk.read(json.dumps(book), "book.json", None)
    assert desk.warned(words)


def test_check_describes_the_works():
    done = command("check", *WORKS)
    assert "a cast plan of 278 pieces, 48 loads, 1 plant" in done.stdout
    assert "6 of pallet: 12.5 x 3 m" in done.stdout
    assert "92 of C30/37 60" in done.stdout
    assert "2 in stock and 3 on hold" in done.stdout
    assert "Warning" not in done.stderr


def test_the_schema_takes_a_cast_plan():
    schema = json.loads(command("schema", "--casts").stdout)
    stored = json.loads(command("check", *WORKS, "--json").stdout)["instance"]
    typed = tomllib.loads(WORKS[2].read_text()) | {"components": [{"id": "S", "type": "stair", "sizes": {}}]}
    validator = jsonschema.Draft202012Validator(schema)
    assert [validator.is_valid(own) for own in (stored, typed, changed({"colour": 1}))] == [True, True, False]
    assert "carriers" not in command("schema").stdout
