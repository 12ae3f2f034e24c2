"""Norms by type, for tables and for JSON."""

import json
import tomllib

import pytest

import precast_workers as precast
from tests.casts.reading_support import DUE, NORMS, PLANT, desk

__all__ = ["desk"]
HEADER = ["mark", "type", "length", "width", "grade", "thickness (m)", "due"]
WALL = """
[norms.wall]
carrier = ["table", "pallet"]
family = "walls"
turn = true
priority = 2
width = { per = { height = 0.001 } }
weight = { per = { volume = 2.5 } }
storage_cost = { per = { weight = 0.5 } }
uses.labour = { fixed = 1, per = { length = 0.5 } }
"""


def plate(mark="P1", name="plate", grade="C30", thickness=0.06):
    return [mark, name, 6, 2.4, grade, thickness, DUE]


def test_a_family_goes_by_columns(desk):
    rows = [HEADER, plate(), plate("P2", "Plate", thickness="0.060"), plate("P3", grade="C35")]
    pieces = desk.read(rows, plant=PLANT + NORMS).components
    assert [piece.family for piece in pieces] == ["C30 0.06", "C30 0.06", "C35 0.06"]
    assert (pieces[0].carrier, pieces[0].age_days) == ("pallet", 2)


def test_the_columns_of_a_family_may_be_foreign(desk):
    rows = f"Pos;Typ;Länge;Breite;Betongüte;Dicke;Liefertermin\nP1;plate;6;2;C30;0,060;{DUE}\n"
    assert desk.piece(rows, plant=PLANT + NORMS).family == "C30 0.06"
    given = rows.replace("Betongüte", "Rezept")
    assert desk.piece(given, plant=PLANT + NORMS, columns={"Rezept": "grade"}).family == "C30 0.06"


def test_figures_go_by_sizes_and_a_row_wins(desk):
    header = ["mark", "type", "length (mm)", "height", "volume", "turn", "priority", "uses labour", "due"]
    rows = [
        header,
        ["A", "wall", 5000, 2750, 2, "", "", "", DUE],
        ["B", "wall", 5000, 2750, 2, "no", 1, 0, DUE],
    ]
    usual, own = desk.read(rows, plant=PLANT + WALL).components
    assert (usual.width, usual.weight, usual.storage_cost, usual.uses) == (2.75, 5, 2.5, {"labour": 3.5})
    assert (usual.carriers, usual.family, usual.turn, usual.priority) == (
        ("table", "pallet"),
        "walls",
        True,
        2,
    )
    assert (own.turn, own.priority, own.uses) == (False, 1, {"labour": 0})


def test_norms_are_applied_only_once():
    row = {"id": "A", "type": "wall", "sizes": {"length": 5, "height": 2750, "volume": 2}}
    instance = precast.read(
        tomllib.loads(PLANT + WALL) | {"components": [row | {"turn": False, "priority": 1}]}
    )
    again = precast.read(json.loads(json.dumps(instance.to_data())))
    assert again.to_data() == instance.to_data()
    assert (again.components[0].turn, again.components[0].priority, again.components[0].length) == (
        False,
        1,
        5,
    )


def test_json_gives_a_family_by_labels_and_sizes(desk):
    row = {"id": "A", "type": "plate", "length": 6, "width": 2, "sizes": {"thickness": 60}}
    assert "component 'A', labels, grade: the norm for 'plate' needs the grade" in desk.problem(
        json.dumps({"components": [row]}), "book.json", PLANT + NORMS
    )
    book = json.dumps({"components": [row | {"labels": {"Grade": "C30"}}]})
    assert desk.piece(book, "book.json", PLANT + NORMS).family == "C30 60"


@pytest.mark.parametrize(
    ("rows", "norms", "cause"),
    [
        ([HEADER, plate(name="plat")], NORMS, "(type): there is no norm for 'plat'; did you mean 'plate'?"),
        ([HEADER, plate()], "", "no norm for 'plate'; add one to the plant file, or give its carrier"),
        ([["mark", "type", "mould"], ["S", "stiar", "stair"]], NORMS, "there is no norm for 'stiar'"),
        ([HEADER, plate(name="")], NORMS, "(type): is empty"),
        (
            [HEADER, plate(grade="")],
            NORMS,
            "row 2: 'grade' is empty, but the norm for 'plate' needs the grade",
        ),
        ([HEADER[:5], plate()[:5], plate("P2")[:5]], NORMS, "needs the thickness, which no column gives"),
        ([HEADER, plate(name="wall")], WALL, "needs the volume, which no column gives"),
        (
            [HEADER, plate()],
            NORMS.replace("age_days", "agedays"),
            "plant.toml: norms, plate, agedays: unknown",
        ),
        ([HEADER, plate()], NORMS.replace('"pallet"', "true"), "norms, plate, carrier: must be text"),
        ([HEADER, plate()], NORMS + "Plate = {}", "differs from 'plate' only in case"),
    ],
)
def test_what_the_norms_cannot_fill_is_refused(desk, rows, norms, cause):
    assert cause in desk.problem(rows, plant=PLANT + norms)


def test_a_family_that_is_named_like_a_column_gets_a_warning(desk):
    desk.read([HEADER, plate()], plant=PLANT + NORMS.replace('["grade", "thickness"]', '"grade"'))
    assert desk.warned('write family = ["grade"]')
