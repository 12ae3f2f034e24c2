"""Tomorrow's export finds the right pieces, or asks. The ledger's test plays this at random."""

import pytest

import precast_workers as precast
from precast_workers.model.messages.message import is_warning
from tests.replan.cases import replan, row

#: On Tuesday at 10:30, the first piece is finished and the second is not. At 11:30 that is too.
ONE_DONE, TWO_DONE = 26.5, 27.5


@pytest.fixture
def export(tmp_path):
    def write(headings, *rows):
        lines = [f"id,{headings},mould,N1,N2,N3,N4,N5,N6", *(f"{own},A,1,1,1,12,1,1" for own in rows)]
        (file := tmp_path / "export.csv").write_text("\n".join(lines))
        return file

    return write


@pytest.fixture
def first_plan(tmp_path, export):
    """With two moulds, no third piece begins on the first day."""
    (plant := tmp_path / "plant.toml").write_text("start = 2027-03-01T08:00:00\n[[plants]]\nmoulds = {A = 2}")

    def plan(*table):
        instance = precast.read(export(*table), plant=plant)
        return precast.evaluate(instance, [component.id for component in instance.components])

    return plan


def changes(result):
    return result.rescheduling.added, result.rescheduling.dropped


def dues(result):
    return {component.id: component.due for component in result.instance.components}


@pytest.mark.parametrize(
    ("headings", "first", "then"),
    [
        ("qty", "6", "6"),
        ("open qty", "6", "4"),
        ("qty to make", "6", "4"),
        ("qty to deliver", "6", "6"),
        ("qty to deliver", "6", "5"),
        ("qty,delivered qty", "6,0", "6,2"),
        ("qty,delivered qty", "9,3", "9,4"),
        ("qty,open qty", "6,6", "6,4"),
    ],
)
def test_an_order_that_is_worked_off_neither_shrinks_nor_grows(first_plan, export, headings, first, then):
    later = replan(first_plan(headings, f"W,{first}"), TWO_DONE, book=export(headings, f"W,{then}"))
    assert changes(later) == ([], [])
    assert len(later.instance.components) == 6


@pytest.mark.parametrize(
    ("heading", "then", "answers"),
    [
        ("open qty", 6, {"quantity to deliver": ([], []), "quantity to make": (["W-7", "W-8"], [])}),
        ("qty", 4, {"open quantity": ([], []), "ordered quantity": ([], ["W-5", "W-6"])}),
    ],
)
def test_a_quantity_that_may_count_either_is_a_question(first_plan, export, heading, then, answers):
    plan, book = first_plan(heading, "W,6"), export(heading, f"W,{then}")
    with pytest.raises(precast.InputError, match=r"row 2.*, W: .* Say what it counts"):
        replan(plan, TWO_DONE, book=book)
    for meaning, expected in answers.items():
        assert changes(replan(plan, TWO_DONE, book=book, columns={heading: meaning})) == expected


@pytest.mark.parametrize("finished", [[], ["W,2,30"]], ids=["removed", "kept"])
def test_call_offs_keep_their_pieces_in_any_order_of_rows(first_plan, export, finished):
    plan = first_plan("qty,due", "W,2,30", "W,3,200", "W,1,400")
    later = replan(plan, TWO_DONE, book=export("qty,due", "W,1,400", "W,3,250", *finished))
    assert dues(later) == dues(plan) | {"W-3": 250, "W-4": 250, "W-5": 250}


def test_a_site_that_moves_by_a_week_moves_each_call_off(first_plan, export):
    plan = first_plan("qty,due", "W,1,200", "W,2,368", "W,1,536")
    later = replan(plan, 0, book=export("qty,due", "W,1,368", "W,2,536", "W,1,704"))
    assert dues(later) == {id_: due + 168 for id_, due in dues(plan).items()}


def test_a_finished_row_that_may_be_a_new_call_off_is_a_question(first_plan, export):
    plan, book = first_plan("qty,due", "W,2,27", "X,3,300"), export("qty,due", "W,2,400", "X,3,300")
    with pytest.raises(precast.InputError, match="cannot be told which row it is"):
        replan(plan, TWO_DONE, book=book)
    assert changes(replan(plan, TWO_DONE, book=book, finished_rows="removed")) == (["W-3", "W-4"], [])
    assert changes(replan(plan, TWO_DONE, book=book, finished_rows="kept")) == ([], [])


def test_unique_ids_leave_no_doubt(first_plan, export):
    plan = first_plan("guid,due", "W,k1,27", "W,k2,27", "W,k3,300", "W,k4,300", "W,k5,300", "W,k0,300")
    later = replan(
        plan, ONE_DONE, book=export("guid,due", "W,k2,27", "W,k3,300", "W,k4,300", "W,k0,200", "W,k6,27")
    )
    assert changes(later) == (["W-7"], ["W-5"])
    assert dues(later)["W-6"] == 200


def test_a_new_call_off_does_not_take_the_place_of_forgotten_pieces(first_plan, export):
    plan = first_plan("qty to deliver,due", "W,2,27", "X,3,300")
    plan = replan(plan, 30, forget_before=30)
    later = replan(plan, 31, book=export("qty to deliver,due", "W,0,27", "X,3,300", "W,3,400"))
    assert changes(later) == (["W-3", "W-4", "W-5"], [])


@pytest.mark.parametrize("rows", [[], ["W,0,30,"], ["W,2,30,delivered"], ["W,2,30,cancelled"]])
def test_a_recast_is_made_whatever_the_export_says(first_plan, export, rows):
    headings = "open qty,due,status"
    plan = first_plan(headings, "W,2,30,", "X,4,300,")
    for at, flags in [(TWO_DONE, {"recast": ["W-1"]}), (TWO_DONE + 0.1, {})]:
        plan = replan(plan, at, book=export(headings, *rows, "X,4,300,"), **flags)
        assert "W-1" in plan.instance.by_id.keys() - plan.instance.begun.keys()
    assert changes(replan(plan, TWO_DONE + 0.1, drop=["W-1"])) == ([], ["W-1"])


def test_a_new_call_off_does_not_take_the_recast_of_a_row_that_has_left(first_plan, export):
    plan = first_plan("qty,due", "W,2,30", "X,4,300")
    plan = replan(plan, TWO_DONE, recast=["W-1"], book=export("qty,due", "X,4,300"))
    later = replan(plan, TWO_DONE, book=export("qty,due", "X,4,300", "W,2,400"))
    assert changes(later) == (["W-3", "W-4"], [])
    assert dues(later)["W-1"] == 30


def test_a_name_means_its_mark_and_not_the_marks_that_look_like_its_pieces(first_plan):
    plan = first_plan("qty", "X,2", "W,2", "W-2,1", "W-7,1")
    assert changes(replan(plan, 0, drop=["W"])) == ([], ["W-1", "W-3"])


def test_a_held_piece_stays_known_and_comes_back_under_its_id(first_plan, export):
    plan = first_plan("qty,status", "X,2,open", "W,2,open", "Y,1,open")
    held = replan(plan, 1.5, book=export("qty,status", "X,2,open", "W,2,on hold", "Y,1,open"))
    assert (list(dues(held)), changes(held)) == (["X-1", "X-2", "Y"], ([], []))
    held = replan(held, 2, book=export("qty", "X,2", "W,2", "Y,1"))
    assert [piece.id for piece in held.instance.on_hold] == ["W-1", "W-2"]
    back = replan(held, 3, update=[{"id": "W", "status": "open"}])
    assert (dues(back).keys(), changes(back)) == (dues(plan).keys(), ([], []))


def test_a_stop_for_a_begun_piece_is_a_warning(first_plan, export):
    plan, heard = first_plan("qty,status", "W,3,open"), []
    later = replan(plan, 0.5, book=export("qty,status", "W,3,cancelled"), notify=heard.append)
    assert list(dues(later)) == ["W-1"]
    assert ["cancels 'W-1', but what has begun" in own for own in filter(is_warning, heard)] == [True]


def finished(result):
    return [id_ for id_, record in result.instance.begun.items() if record.reported_ends == 6]


def test_progress_may_count_the_pieces_of_a_mark_so_far(first_plan):
    plan = replan(first_plan("qty", "W,6"), 30, progress=[{"id": "W", "done": 2}])
    assert finished(plan) == ["W-1", "W-2"]
    assert finished(replan(plan, 31, progress=[{"id": "W", "done": 2}])) == ["W-1", "W-2"]
    assert finished(replan(plan, 80, progress=[{"id": "W", "done": 3}])) == ["W-1", "W-2", "W-3"]
    with pytest.raises(precast.InputError, match="counts 7 of 'W', but the plan has only 6"):
        replan(plan, 80, progress=[{"id": "W", "done": 7}])


def test_a_booking_with_times_may_be_for_several_pieces(first_plan):
    later = replan(first_plan("qty", "W,6"), 7, progress=[row("W", 2, 4, 6, quantity=2)])
    assert {id_: record.ends[2] for id_, record in later.instance.begun.items()} == {"W-1": 6, "W-2": 6}


@pytest.mark.parametrize(
    ("headings", "first", "then", "words"),
    [
        ("due", ["W,200", "X,300"], ["W,400", "X,300"], "its new date orders none"),
        ("qty to deliver", ["W,4"], ["W,5"], "If finished pieces were delivered meanwhile"),
    ],
)
def test_a_change_that_may_hide_a_new_order_is_a_warning(first_plan, export, headings, first, then, words):
    plan, heard = first_plan(headings, *first), []
    replan(plan, ONE_DONE, book=export(headings, *then), notify=heard.append)
    assert [words in own for own in filter(is_warning, heard)] == [True]


@pytest.mark.parametrize(
    ("headings", "first", "then", "warned"),
    [
        ("qty,delivered qty,due", ["W,3,0,200", "W,3,0,100"], ["W,3,0,200", "W,3,2,100"], False),
        ("qty,status,due", ["W,4,,200", "W,2,,100"], ["W,4,,200", "W,2,delivered,100"], False),
        ("qty to make,due", ["W,3,200", "W,3,100"], ["W,3,200", "W,1,100"], False),
        ("qty to deliver,due", ["W,3,200", "W,3,100"], ["W,3,200", "W,1,100"], True),
        ("qty to deliver,due", ["W,4,200", "W,2,100"], ["W,4,200", "W,0,100"], True),
    ],
)
def test_pieces_that_were_shipped_for_another_call_off_are_made_again_for_their_own(
    first_plan, export, headings, first, then, warned
):
    """The later call-off's pieces are made first, and the yard ships two of them for the earlier one."""
    plan, heard = first_plan(headings, *first), []
    for at in (TWO_DONE, TWO_DONE + 0.1):
        plan = replan(plan, at, book=export(headings, *then), notify=heard.append)
        to_make = [due for id_, due in dues(plan).items() if id_ not in ("W-1", "W-2")]
        assert (len(to_make), to_make.count(200)) == (4, int(first[0].split(",")[1]))
    assert sum(map(is_warning, heard)) == warned


def test_a_row_that_may_have_left_with_another_call_offs_pieces_is_a_warning(first_plan, export):
    plan, heard = first_plan("qty,due", "W,4,200", "W,2,100"), []
    replan(plan, TWO_DONE, book=export("qty,due", "W,4,200"), notify=heard.append)
    assert ["an earlier row has left" in own for own in filter(is_warning, heard)] == [True]


def test_an_export_that_lacks_a_promised_order_is_a_warning(first_plan, export):
    plan, heard = replan(first_plan("due", "W,200"), 0, add=export("due", "X,90")), []
    assert changes(replan(plan, 0, book=export("due", "W,200"), notify=heard.append)) == ([], ["X"])
    assert ["a promised order is dropped" in own for own in filter(is_warning, heard)] == [True]
