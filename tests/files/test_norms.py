"""Mark, type and date are enough where the plant has norms."""

import json

import jsonschema
import pytest

import precast_workers as precast
from tests.files.books import STAGES, workbook

PLANT = """start = "2027-03-01T08:00"
[norms.wall]
mould = "table"
late_cost = 20
early_cost = { per = { volume = 0.5 } }
uses.concrete = { per = { volume = 1.05 } }
[norms.wall.hours]
"mould assembly" = { fixed = 0.5, per = { area = 0.1 } }
"embedded parts" = 1
casting = { fixed = 0.25, per = { volume = 0.25, area = 0.01 } }
curing = 12
demoulding = 0.5
finishing = 1
[norms.stair]
hours = { "mould assembly" = 2, casting = 1, curing = 16, demoulding = 1, finishing = 2 }
"""
SHEET = [
    [
        "type",
        "per",
        "mould",
        *STAGES[:2],
        "casting (min)",
        *STAGES[3:],
        "late cost",
        "early cost",
        "uses concrete",
    ],
    ["wall", "", "table", 0.5, 1, 15, 12, 0.5, 1, 20],
    ["wall", "area", "", 0.1, "", 0.6],
    ["Wall.", "volume", "", "", "", 15, "", "", "", "", 0.5, 1.05],
    ["stair", "", "", 2, "", 60, 16, 1, 2],
    ["Total", "", "", 2.6, 1, 90.6],
]
EXPORT = [
    ["Mark", "Type", "Area (m²)", "Volume m3", "Date"],
    ["W1", "WALL", 10, 2, "2027-03-03"],
    ["T1", "stair", "", "", "2027-03-04"],
]
WALL, STAIR = (1.5, 1, 0.85, 12, 0.5, 1), (2, 0, 1, 16, 1, 2)
QUICK = {"algorithm": "neh", "workers": 1}


def check(instance):
    wall, stair = instance.components
    assert (wall.hours, wall.mould, wall.due, wall.late_cost, wall.early_cost) == (WALL, "table", 56, 20, 1)
    assert list(instance.norms) == ["wall", "stair"]
    assert (wall.uses, stair.hours, stair.mould, stair.uses) == ({"concrete": 2.1}, STAIR, None, None)


def test_from_a_plant_file(desk):
    check(desk.read(EXPORT, plant=PLANT))
    assert desk.told("the norm for 'stair' has no time for embedded parts")
    assert desk.told("read column 'Area (m²)' as area")


def test_from_a_sheet_of_the_order_book_or_of_the_plant(desk):
    plant = {"Settings": [["start", "2027-03-01 08:00"]], "Norms": SHEET}
    check(desk.read(workbook({"Export": EXPORT} | plant), plant=None))
    check(desk.read(EXPORT, plant=desk.save(workbook(plant), "plant.xlsx")))
    check(desk.read(workbook({"Export": EXPORT, "Norms": SHEET}), plant='start = "2027-03-01T08:00"'))


def test_from_json(desk):
    rows = [
        {"id": "W1", "type": "wall", "sizes": {"area": 10, "volume": 2}, "due": "2027-03-03"},
        {"id": "T1", "type": "stair", "hours": [None, 0, None, 16, None, None]},
    ]
    instance = desk.read(json.dumps({"components": rows}), "a.json", PLANT)
    check(instance)
    data = instance.to_data()
    for valid in (data, data | {"components": rows}):
        jsonschema.validate(valid, precast.instance_schema())
        assert precast.read(valid) == instance
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"components": [{"id": "W1"}]}, precast.instance_schema())


@pytest.mark.parametrize(
    "header",
    [
        "Pos;Elementtyp;Fläche [m²];Volumen;Lieferdatum",
        "Repère;Type;Surface;Volume béton (m3);Livraison",
        "Merk;Soort element;Opp. in m2;Inhoud;Datum",
        "Marca;Tipo;Superficie;m³;Fecha",
        "构件编号;构件类型;面积;方量;交货日期",
        "id;mould;area;volume;due",
    ],
)
def test_types_and_sizes_in_every_language(desk, header):
    instance = desk.read([header.split(";"), *EXPORT[1:]], plant=PLANT)
    assert [(c.hours, c.due) for c in instance.components] == [(WALL, 56), (STAIR, 80)]


def test_a_rows_own_figure_wins_and_survives_being_stored(desk):
    rows = [[*EXPORT[0], "curing", "late cost", "mould"], [*EXPORT[1], 20, 0, "tilt"], ["W2", *EXPORT[1][1:]]]
    own, usual = precast.read(desk.read(rows, plant=PLANT).to_data()).components
    assert (own.hours[3], own.late_cost, own.mould) == (20, 0, "tilt")
    assert (usual.hours[3], usual.late_cost, usual.mould) == (12, 20, "table")


def test_beside_norms_a_stages_name_may_head_a_description(desk):
    rows = [[*EXPORT[0], "Finishing", "Rebar"], [*EXPORT[1], "smooth", 120]]
    (wall,) = desk.read(rows, plant=PLANT).components
    assert (wall.hours, wall.labels["Finishing"], wall.labels["Rebar"]) == (WALL, "smooth", "120")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [EXPORT[0], ["A", "wal"], ["B", "wal"]],
            "row 2, column B (Type): there is no norm for 'wal'; did you mean 'wall'? (also in row 3)",
        ),
        ([EXPORT[0], ["A", "", 1, 1]], "row 2, column B (Type): is empty, so the norms"),
        (
            [EXPORT[0], ["A", "wall", "", 1]],
            "column C (Area (m²)): is empty, but the norm for 'wall' needs the area",
        ),
        ([EXPORT[0], ["A", "wall", "big", 1]], "column C (Area (m²)): must be a number"),
        ([["id", "type", "volume", "Yta"], ["A", "wall", 1, 1]], '--column "HEADING=area"'),
        ([["id", "Sort"], ["A", "wall"]], '--column "Sort=type"'),
        (
            [["id", "type", "volume", "area (m2)", "area (ft2)"], ["A", "wall", 1, 1, 9]],
            "can both be the area",
        ),
    ],
)
def test_what_the_norms_cannot_fill(desk, rows, cause):
    assert cause in desk.problem(rows, plant=PLANT)


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (
            "norms.wall.hours.castng = 1",
            "plant.toml: norms, wall, hours, castng: there is no stage 'castng'; did you mean",
        ),
        ("norms.wall.hours.casting = {fixd = 1}", "unknown key; did you mean 'fixed'?"),
        ("norms.wall.hours.casting = -1", "must not be negative"),
        ("norms = {wall = {}, Wall = {}}", "only in case or spaces"),
    ],
)
def test_wrong_norms(desk, plant, cause):
    assert cause in desk.problem(EXPORT, plant=plant)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([SHEET[0], SHEET[1], SHEET[1]], "row 3, column A (type): 'wall' has two rows of fixed parts"),
        ([["type", "casting", "sawing"], ["wall", 1, 2]], "'sawing' has figures, but is no stage"),
    ],
)
def test_wrong_sheets(desk, rows, cause):
    assert any(cause in own for own in desk.problems(workbook({"Export": EXPORT, "Norms": rows})))


def test_a_replan_uses_the_norms_of_its_plan_or_of_a_new_plant_file(desk):
    running = precast.evaluate(desk.read(EXPORT, plant=PLANT), ["T1", "W1"])
    book = desk.save([*EXPORT, ["W2", "wall", 20, 2]], "today.csv")
    rush = [{"id": "R", "type": "stair"}]
    by_id = precast.reschedule(running, at=1, book=book, add=rush, **QUICK).instance.by_id
    assert (by_id["W2"].hours[0], by_id["R"].hours) == (2.5, STAIR)
    slower = desk.save(PLANT.replace("curing = 12", "curing = 14"), "slower.toml")
    result = precast.reschedule(running, at=1, book=book, plant=slower, **QUICK)
    assert (result.instance.by_id["W1"].hours[3], result.instance.norms["wall"].hours["curing"].fixed) == (
        14,
        14,
    )


def test_an_update_works_out_anew_what_depends_on_a_new_size_or_type(desk):
    rows = [[*EXPORT[0], "curing"], [*EXPORT[1], 20], EXPORT[2]]
    running = precast.evaluate(desk.read(rows, plant=PLANT), ["T1", "W1"])

    def updated(*table):
        return precast.reschedule(
            running, at=1, update=desk.save(list(table), "u.csv"), **QUICK
        ).instance.by_id["W1"]

    assert updated(["mark", "area"], ["W1", 20]).hours == (2.5, 1, 0.95, 20, 0.5, 1)
    assert updated(*EXPORT[:2]).hours == running.instance.by_id["W1"].hours
    stair = updated(["mark", "type"], ["W1", "stair"])
    assert (stair.hours, stair.uses) == (STAIR, {"concrete": 0})


@pytest.mark.parametrize("area", [-1, 10**40])
def test_a_size_that_cannot_be_is_refused_at_its_cell(desk, area):
    rows = [["mark", "type", "area", "volume"], ["W1", "wall", area, 2]]
    assert "row 2, column C (area): must" in desk.problem(rows, plant=PLANT)
