"""How many pieces a row asks for: its quantities, its status, and the other rows of its mark."""

import pytest

from tests.files.books import book, workbook


def ids(components):
    return [component.id for component in components]


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("Status", "Confirmed, Cancelled, Delivered, In stock, On hold"),
        ("Order line status", "10 - Open, 90 - Void, 80 - Closed, 70 - Produced, 20 - Blocked"),
        ("State", "new, canceled, done, stock, HOLD"),
        ("Auftragsstatus", "freigegeben, storniert, geliefert, auf Lager, gesperrt"),
        ("Statut", "confirmée, annulée, livrée, en stock, en attente"),
        ("Productiestatus", "bevestigd, vervallen, geleverd, op voorraad, in de wacht"),
        ("Estado del pedido", "confirmado, anulado, entregado, en almacén, en espera"),
        ("订单状态", "已确认, 已取消, 已发货, 库存, 暂停"),
    ],
)
def test_only_open_rows_are_planned_and_the_others_are_counted(desk, heading, words):
    rows = zip("abcde", range(1, 6), words.split(", "), strict=True)
    instance = desk.read(book(["qty", heading], *rows, ("f", 1, "")))
    assert ids(instance.components) == ["a", "f"]
    assert ids(instance.on_hold) == [f"e-{number}" for number in range(1, 6)]
    assert instance.left_out == {"cancelled": 2, "closed": 3, "stock": 4}
    assert desk.told("not planned, as cancelled: 2 pieces in row 3")


def test_an_unknown_status_is_a_question_and_its_answer_is_remembered(desk):
    rows = book(["Status"], ("a", "open"), ("b", "Parked"), ("c", "Parked"))
    asked = desk.problem(rows)
    assert "row 3, column B (Status): the status 'Parked' is not known" in asked
    instance = desk.read(rows, columns={"Status: Parked": "hold"})
    assert (ids(instance.components), ids(instance.on_hold)) == (["a"], ["b", "c"])
    assert instance.columns["Status: Parked"] == "hold"
    assert ids(desk.read(rows, columns={"Status": "text"}).components) == ["a", "b", "c"]


def test_the_state_of_an_address_is_no_status(desk):
    assert ids(desk.read(book(["State"], ("a", "Ohio"), ("b", "Utah"))).components) == ["a", "b"]


@pytest.mark.parametrize(("heading", "yes", "no"), [("Cancelled", "x", ""), ("Geliefert", "ja", "nein")])
def test_a_column_of_flags_gives_the_status_that_heads_it(desk, heading, yes, no):
    assert ids(desk.read(book([heading], ("a", no), ("b", yes))).components) == ["a"]


def test_a_struck_mark_cancels_its_row_and_another_struck_cell_is_a_warning(desk):
    def strike(sheet):
        struck = sheet.workbook_add_format({"font_strikeout": True})
        sheet.write(2, 0, "b", struck)
        sheet.write(3, 1, 2, struck)

    instance = desk.read(workbook(book(["qty"], ("a", 1), ("b", 3), ("c", 2)), strike))
    assert ids(instance.components) == ["a", "c-1", "c-2"]
    assert instance.left_out == {"cancelled": 3}
    assert ["'qty' is struck through in row 4" in own for own in desk.warnings] == [True]


def test_a_row_that_is_not_planned_blocks_no_other(desk):
    rows = book(["status", "due"], ("a", "open", 30), ("b", "cancelled", "n/a?"), ("c", "on hold", "ask Tom"))
    instance = desk.read(rows)
    assert (ids(instance.components), ids(instance.on_hold)) == (["a"], ["c"])
    assert ["row 4" in own and "before the row's hold is lifted" in own for own in desk.warnings] == [True]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (["Qty", "Qty delivered"], [5, 3]),
        (["Ordered", "Delivered"], [5, 3]),
        (["Qty ordered", "Qty made", "Qty delivered"], [5, 3, 1]),
        (["Qty", "Qty in stock", "Qty delivered"], [5, 2, 1]),
        (["Open qty", "Qty"], [2, 5]),
        (["Remaining quantity"], [2]),
        (["Bestellmenge", "Gelieferte Menge"], [5, 3]),
        (["Restmenge"], [2]),
        (["Quantité commandée", "Reste à livrer"], [5, 2]),
        (["Aantal besteld", "Aantal geleverd"], [5, 3]),
        (["Cantidad pedida", "Cantidad pendiente"], [5, 2]),
        (["订单数量", "已发货数量"], [5, 3]),
    ],
)
def test_only_what_is_left_of_a_quantity_is_planned(desk, headings, cells):
    assert ids(desk.read(book(headings, ("W", *cells))).components) == ["W-1", "W-2"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [((2, 3), "is 3, but only 2 are ordered"), ((2, -1), "must not be negative"), ((2, "some"), "some")],
)
def test_an_open_quantity_that_cannot_be_is_refused(desk, cells, cause):
    problem = desk.problem(book(["qty", "open qty"], ("W", *cells)))
    assert "row 2, column C (open qty)" in problem
    assert cause in problem


def test_a_mark_may_stand_on_several_rows(desk):
    instance = desk.read(book(["qty", "due"], ("W", 2, 30), ("X", 1, 40), ("W", 1, 60)))
    assert {c.id: c.due for c in instance.components} == {"W-1": 30, "W-2": 30, "X": 40, "W-3": 60}
    assert [(order.mark, order.pieces) for order in instance.orders] == [
        ("W", ("W-1", "W-2")),
        ("W", ("W-3",)),
    ]
    assert not desk.warnings


def test_no_piece_is_called_like_another_mark(desk):
    instance = desk.read(book(["qty"], ("W", 2), ("W-2", 1)))
    assert [(order.mark, order.pieces) for order in instance.orders] == [
        ("W", ("W-1", "W-3")),
        ("W-2", ("W-2",)),
    ]


def test_equal_rows_all_count_with_a_warning_unless_an_id_tells_them_apart(desk):
    assert len(desk.read(book(["guid"], ("W", "k1"), ("W", "k2"))).components) == 2
    assert not desk.warnings
    assert len(desk.read(book(["note"], ("W", "x"), ("W", "x"))).components) == 2
    assert ["row 3: the same in every cell as a row above" in own for own in desk.warnings] == [True]


def test_one_mark_with_two_moulds_is_a_warning(desk):
    desk.read(book(["mould"], ("W", "A"), ("W", "B")))
    assert ["another type, mould or time" in own for own in desk.warnings] == [True]


def test_a_row_id_is_no_unused_column_and_one_that_repeats_is_told_of(desk):
    desk.read(book(["guid"], ("W", "k1"), ("W", "k1")))
    assert not desk.told("unused column")
    assert desk.told("'guid' repeats within a mark")


def test_a_huge_quantity_is_refused_even_if_little_is_open(desk):
    assert "(qty): takes the order book past the limit" in desk.problem(
        book(["qty", "open qty"], ("W", 10**30, 0))
    )


def test_a_list_of_single_pieces_with_only_an_erection_date_is_due_then(desk):
    pieces = desk.read(book(["erection date"], ("W", "2027-03-02"), ("W", "2027-03-03"))).components
    assert {piece.id: piece.due for piece in pieces} == {"W-1": 32, "W-2": 56}
