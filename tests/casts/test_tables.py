"""A cast plan's order book as a table: its columns, units and statuses."""

from datetime import date, datetime

import pandas
import pytest
from hypothesis import given, strategies as st

import precast_workers as precast
from tests.casts.reading_support import DUE, NORMS, PLANT, TRUCK, CastDesk, desk, plates
from tests.files.books import Styled, old_workbook, open_document, text, workbook
from tests.support import examples

__all__ = ["desk"]
HEADERS = {
    "English": "mark, carrier, length (mm), width (cm), weight (kg), turn, family, cure days, age days, "
    "priority, load, erection, storage cost, due, release, cast on, cast at, cast with",
    "keys": "id, carrier, length_mm, width_cm, weight_kg, turn, family, cure_days, age_days, priority, load, "
    "erection, storage_cost, due, release, cast_on, cast_at, cast_with",
    "German": "Position, Träger, Länge [mm], Breite in cm, Gewicht (kg/Stk), drehbar, Familie, "
    "Aushärtung (Tage), Reifetage, Priorität, LKW, Montageabschnitt, Lagerkosten (€/Tag), Liefertermin, "
    "Frühester Start, Betonieren am, Betonieren auf, Betonieren mit",
    "French": "Repère, Support, Longueur (mm), Largeur (cm), Poids (kg), Pivotable, Famille, Jours de cure, "
    "Jours de maturation, Priorité, Camion, Phase de montage, Coût de stockage, Date de livraison, "
    "Pas avant, Couler le, Couler sur, Couler avec",
    "Dutch": "Merk, Drager, Lengte (mm), Breedte (cm), Gewicht (kg), Draaibaar, Productfamilie, "
    "Uitharddagen, Rijpingsdagen, Prioriteit, Vracht, Montagefase, Opslagkosten, Leverdatum, Niet voor, "
    "Storten op, Stortplaats, Storten met",
    "Spanish": "Marca, Soporte, Longitud (mm), Ancho (cm), Peso (kg), Girable, Familia, Días de curado, "
    "Días de maduración, Prioridad, Camión, Fase de montaje, Coste de acopio, Fecha de entrega, No antes de, "
    "Hormigonar el, Hormigonar en, Hormigonar con",
    "Chinese": "构件编号, 模台, 长度（毫米）, 宽度(cm), 重量（千克）, 可旋转, 产品族, 养护天数, 龄期天数, "
    "优先级, 车次, 吊装段, 仓储费, 交货日期, 最早开始, 指定浇筑日期, 指定模台, 同台浇筑",
}
ROW = ["P1", "Table / pallet", 6400, 240, 2300, "yes", "C35", 2, 3, 4, "L1", "Quay", 1.5, DUE]
ROW += [date(2027, 3, 2), date(2027, 3, 4), "Table2", "pair"]
PIECE = {
    **{"id": "P1", "carrier": ["table", "pallet"], "length": 6.4, "width": 2.4, "weight": 2.3, "turn": True},
    **{"family": "C35", "cure_days": 2, "age_days": 3, "priority": 4, "load": "L1", "erection": "Quay"},
    **{"storage_cost": 1.5, "due": "2027-03-17", "release": "2027-03-02", "cast_on": "2027-03-04"},
    **{"cast_at": "table 2", "cast_with": "pair"},
}


def sized(length, cell, width="width", below=()):
    return [["mark", "carrier", length, width, "due"], *below, ["P1", "pallet", cell, 2, DUE]]


@pytest.mark.parametrize("language", HEADERS)
def test_every_key_is_a_column(desk, language):
    assert desk.read([HEADERS[language].split(", "), ROW]).to_data()["components"] == [PIECE]
    assert desk.warnings == []


@pytest.mark.parametrize("saved", [workbook, old_workbook, open_document])
def test_workbooks_read_as_csv_does(desk, saved):
    assert desk.read(saved([HEADERS["English"].split(", "), ROW])).to_data()["components"] == [PIECE]


def test_a_frame_reads_as_csv_does(desk):
    frame = pandas.DataFrame([ROW], columns=HEADERS["English"].split(", "))
    frame["due"] = pandas.to_datetime(frame["due"])
    assert precast.read(frame, plant=desk.save(PLANT, "plant.toml")).to_data()["components"] == [PIECE]


@pytest.mark.parametrize(
    "rows",
    [
        sized("length", 6.4),
        sized("length (m)", "6400 mm"),
        sized("length", "640cm"),
        sized("L (mm)", "6 400"),
        sized("length", 6400, below=[["", "", "mm", "m", ""]]),
        sized("length (mm)", 6400, below=[["", "", "mm", "m", ""]]),
        [["", "", "Dimensions (mm)", "", ""], *sized("length", 6400, "width (m)")],
        workbook(sized("length", Styled(6400, '0 "mm"'))),
    ],
)
def test_a_length_has_its_unit(desk, rows):
    piece = desk.piece(rows)
    assert (piece.length, piece.width) == (6.4, 2)


@pytest.mark.parametrize(("heading", "meaning"), [("Langd (mm)", "length"), ("Langd", "length (mm)")])
def test_a_given_column_has_its_unit(desk, heading, meaning):
    instance = desk.read(sized(heading, 6400), columns={heading: meaning})
    assert (instance.components[0].length, instance.columns) == (6.4, {heading: meaning})


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            sized("length (in)", 6),
            "row 1, column C: 'length (in)' has the unknown unit 'in'; use m, cm or mm",
        ),
        (sized("length ft", 6), "has the unknown unit 'ft'"),
        (sized("length (kg)", 6), "has the unknown unit 'kg'"),
        (sized("length", "6 ft"), "row 2, column C (length): '6 ft' has no unit of length"),
        (sized("length", 6, below=[["", "", "ft", "m", ""]]), "has the unknown unit 'ft'"),
        (sized("length", 6400), '--column "length=length (mm)"'),
        (sized("lenght", 6), "did you mean 'length'?"),
        (sized("length", 16), "row 2: cannot be cast: 16 x 2 m does not fit a pallet"),
        (plates(["weight"], ["P1", 2300]), "is hardly in tonnes"),
        (plates(["weight (kg/m2)"], ["P1", 150]), "has the unknown unit 'kg m 2'"),
        (plates(["turn"], ["P1", "maybe"]), "must be yes or no"),
        (plates(["cure days"], ["P1", 0]), "(cure days): must be at least 1"),
        (plates(["cure days"], ["P1", "12 h"]), "must be a whole number of days"),
        (plates(["release"], ["P1", 48]), "must be a date with its year"),
        (plates(["cast at"], ["P1", 2]), "must be a kind of carrier and its number"),
        (plates(["cast at"], ["P1", "table 1"]), "(cast at): 'table 1' clashes with its carrier"),
        ([["mark", "carrier"], ["P1", "palet"]], "(carrier): no plant has a carrier 'palet'; did you mean"),
        ([["mark", "length", "due"], ["P1", 6, DUE]], "there is no column for 'carrier'"),
        ([["mark", "mould", "Erection"], ["S1", "stair", DUE]], "'Erection' looks like due dates"),
    ],
)
def test_what_could_be_misread_is_refused(desk, rows, cause):
    assert cause in desk.problems(rows)[0]


def test_millimetres_without_a_unit_are_refused_once(desk):
    rows = [["mark", "carrier", "length", "width (m)"], *([f"P{n}", "pallet", 6000 + n, 2] for n in range(9))]
    assert "row 2, column C (length): '6000' is hardly in metres" in desk.problem(rows)


def test_days_and_rates_have_their_units(desk):
    piece = desk.piece(plates(["age days", "storage cost (per week)"], ["P1", "2 weeks", 14]))
    assert (piece.age_days, piece.storage_cost) == (14, 2)


def test_dates_are_days_or_weeks(desk):
    rows = [["mark", "mould", "due"], ["A", "stair", datetime(2027, 3, 9, 15)], ["B", "stair", "KW 11"]]
    assert [piece.due for piece in desk.read(rows).components] == [date(2027, 3, 9), date(2027, 3, 19)]


def test_held_and_stock_rows_are_components(desk):
    rows = [["A", 2, ""], ["B", 2, "in stock"], ["C", 1, "on hold"], ["D", 3, "delivered"], ["E", 1, "void"]]
    instance = desk.read(plates(["qty", "status"], *rows))
    statuses = {piece.id: piece.status for piece in instance.components}
    assert statuses == {"A-1": "open", "A-2": "open", "B-1": "stock", "B-2": "stock", "C": "hold"}
    assert [len(load.pieces) for load in instance.loads] == [4]
    assert [order.pieces for order in instance.orders] == [("A-1", "A-2"), ("B-1", "B-2")]
    assert instance.left_out == {"closed": 3, "cancelled": 1}


def test_a_row_that_is_not_planned_blocks_no_other(desk):
    rows = [["mark", "type", "length", "status", "cast at", "due"], ["A", "stair", 3, "", "", DUE]]
    rows += [["B", "gone", "?", "in stock", "?", DUE], ["C", "plate", 0, "hold", "", DUE]]
    assert [piece.id for piece in desk.read(rows, plant=PLANT + NORMS).to_cast] == ["A"]
    assert desk.warned("mend it before the row's hold is lifted")
    assert desk.warned(
        "row 3, column C (length): must be a number, not '?'; the piece in stock is read without"
    )


def test_a_size_keeps_its_heading_under_a_group(desk):
    rows = [["Piece", "", "Sizes", "", "", "", ""], *plates(["project", "volume (m3)"], ["P1", "Quay", 2])]
    assert desk.piece(rows).labels == {"project": "Quay", "volume (m3)": "2"}


CELLS = st.sampled_from(["", "-", "0", "-1", "1e400", "6,400", "x", "a, b", "table 9", "9999-12-31", "KW 99"])


@examples(60)
@given(st.dictionaries(st.integers(0, len(ROW) - 1), CELLS | st.text(max_size=6), max_size=3))
def test_any_cell_is_read_or_refused_by_name(tmp_path_factory, cells):
    desk = CastDesk(tmp_path_factory.getbasetemp())
    row = [cells.get(index, cell) for index, cell in enumerate(ROW)]
    try:
        instance = desk.read([HEADERS["English"].split(", "), row], plant=TRUCK)
    except precast.InputError as error:
        assert all("orders.csv" in problem for problem in error.problems)
    else:
        assert precast.read(instance.to_data()).to_data() == instance.to_data()


def test_totals_and_projects_are_as_for_a_line(desk):
    rows = plates(["project", "weight (t)"], ["W1", "Quay", 2], ["W1", "School", 3])
    instance = desk.read([*rows, ["Total", "", 5]])
    assert [(piece.id, piece.erection) for piece in instance.components] == [
        ("Quay/W1", "Quay"),
        ("School/W1", "School"),
    ]


@pytest.mark.parametrize("heading", ["total weight", "cast date", "curing (h)", "load (kN/m2)", "pallet"])
def test_an_unread_column_like_a_key_gets_a_warning(desk, heading):
    rows = plates([heading], ["P1", 12])
    assert desk.piece(rows, columns={heading: "text"}).labels == {heading: "12"}
    assert desk.warnings == []
    desk.read(rows)
    assert desk.warned(f"{heading!r} is not read")


def test_ordinary_columns_are_labels(desk):
    headings = ["height", "section", "thickness (mm)", "late cost", "N1", "drawing"]
    assert list(desk.piece(plates(headings, ["P1", *[2] * 6])).labels) == headings
    assert desk.warnings == []


def test_a_wall_whose_width_is_its_thickness_gets_a_warning(desk):
    rows = text([["mark", "carrier", "length (mm)", "height (mm)", "width (mm)", "due"]])
    rows += f"W1,table,5000,2750,200,{DUE}\n"
    assert desk.piece(rows, columns={"height (mm)": "width", "width (mm)": "text"}).width == 2.75
    assert desk.warnings == []
    desk.read(rows)
    assert desk.warned("far higher than wide")
