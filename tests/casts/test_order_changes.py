"""Exports, rush orders, updates and recasts in a cast plan's replan."""

from dataclasses import replace

import pytest

from precast_workers.model.casts.replan.bookings import Booked
from tests.casts.hand_plans import cast, march
from tests.casts.order_desk import PLANT, read, table

__all__ = ["read"]
HEAD = "mark,project,due"
A, B, C, D = "A,Quay,2027-03-10", "B,Quay,2027-03-10", "C,Quay,2027-03-10", "D,Quay,2027-03-17"
BOOK = table(HEAD, A, B, C, D)
LOADS = {"Quay 2027-03-10 #1": ["A", "B"], "Quay 2027-03-10 #2": ["C"], "Quay 2027-03-17 #1": ["D"]}
WALLS = "mark,type,Betongüte,thickness,length,due"


@pytest.fixture
def quay(read):
    return read(BOOK, A=1, B=4, C=5, D=12)


def test_the_same_export_changes_nothing(quay):
    now = quay.replan(2, book=BOOK)
    assert (now.instance.components, now.loads) == (quay.instance.components, LOADS)
    assert list(now.instance.history.cast_of) == ["A"]
    assert now.rescheduling.model_dump(exclude_defaults=True).keys() == {"at", "running"}
    later = now.replan(5)
    assert [own.date for own in later.rescheduling.running.casts] == [march(4), march(5), march(12)]
    assert later.rescheduling.running.cost == now.schedule.cost


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [("release", "2027-03-09", march(9)), ("priority", "3", 3), ("cast on", "2027-03-09", march(9))],
)
def test_an_update_outlasts_an_export_that_has_no_such_column(quay, heading, cell, value):
    key = heading.replace(" ", "_")
    now = quay.replan(2, update=f"mark,{heading}\nD,{cell}").replan(3, book=BOOK)
    assert (getattr(now["D"], key), now.rescheduling.updated) == (value, [])
    emptied = table(f"{HEAD},{heading}", *(f"{row}," for row in (A, B, C, D)))
    assert now.replan(3, book=emptied)["D"] == quay["D"]


def test_the_settings_are_checked(quay):
    now = quay.replan(4, freeze=30, max_moves=2).replan(4, freeze=30, max_moves=2)
    assert (now.rescheduling.freeze, now.rescheduling.max_moves) == (30, 2)
    assert "lies before" in now.problem(3)
    assert now.problem(4, freeze=-1).startswith("--freeze -1")
    assert now.problem(4, max_moves=-1).startswith("--max-moves -1")
    assert now.problem(4, forget_before=march(5)) == "--forget-before: 2027-03-05 lies after --at"


@pytest.mark.parametrize("status", ["stock", "delivered", "cancelled", "hold", None])
def test_no_export_takes_a_piece_out_of_history(quay, status):
    rows = [f"{A},{status}"] * bool(status) + [f"{row},open" for row in (B, C, D)]
    now = quay.replan(2, book=table(HEAD + ",status", *rows))
    assert (now["A"].status, now.to_cast, now.loads) == ("open", ["B", "C", "D"], LOADS)
    assert now.told("what has been cast stays") == (status in ("cancelled", "hold"))


def test_a_cast_piece_takes_only_its_delivery_keys_and_none_once_its_load_has_left(quay):
    book = table(HEAD + ",length,priority", *(row.replace("-10", "-11") + ",5,3" for row in (A, B, C, D)))
    now = quay.replan(2, book=book)
    assert (now["A"].length, now["A"].priority, now["A"].due, now["B"].length) == (4, 3, march(11), 5)
    assert now.told("of 'A', which have been cast")
    assert quay.replan(10, book=book)["A"].due == march(11)
    gone = quay.replan(11, book=book)
    assert gone["A"] == quay["A"] and gone.told("their load has left")
    assert "component 'A' was cast on 2027-03-01, so its length cannot" in quay.problem(
        2, update="mark,length\nA,5"
    )
    assert quay.problem(2, drop=["A"]).startswith("--drop: component 'A' was cast on 2027-03-01; to take")


def test_a_piece_without_a_date_can_be_called_off_later(read):
    now = read(table("mark", "A", "B"), A=1).replan(9, update="mark,due\nA,2027-03-20")
    assert (now["A"].due, now.loads) == (march(20), {"2027-03-20 #1": ["A"], "load #1": ["B"]})


def test_hold_and_stock_are_statuses(quay):
    now = quay.replan(2, book=table(HEAD + ",status", f"{A},", f"{B},stock", f"{C},hold", f"{D},"))
    assert [now[id_].status for id_ in "ABCD"] == ["open", "stock", "hold", "open"]
    assert now.told("Warning: book.csv: has 'B' in stock") and now.rescheduling.put_on_hold == ["C"]
    assert now.replan(3, book=BOOK).instance.components == now.instance.components
    back = now.replan(3, update="mark,status\nC,open")
    assert (back.rescheduling.off_hold, back.rescheduling.updated, back.loads) == (["C"], [], LOADS)


def test_a_row_that_is_split_by_status_keeps_its_pieces(read):
    head = HEAD + ",qty,status"
    now = read(table(head, f"{A},3,open"), A_1=1, A_2=2)
    for made in (1, 2):
        now = now.replan(1 + made, book=table(head, f"{A},{3 - made},open", f"{A},{made},stock"))
        assert now.to_cast == ["A-2", "A-3"][made - 1 :] and len(now.instance.components) == 3


def test_a_quantity_adds_and_removes_only_pieces_to_cast(read):
    now = read(table(HEAD + ",qty", f"{A},3"), A_3=1).replan(2, update="mark,qty\nA,2")
    assert (now.rescheduling.dropped, now.to_cast) == (["A-2"], ["A-1"])
    more = now.replan(2, update="mark,qty\nA,3")
    assert more.rescheduling.added == ["A-2"]
    assert sorted(more.loads.values()) == [["A-1"], ["A-2"], ["A-3"]]


def test_norms_refill_an_update(read):
    plant = PLANT + '[columns]\n"Betongüte" = "grade"'
    walls = read(table(WALLS + ",age days", "W,wall,C35,0.160,3,2027-03-10,5"), plant)
    now = walls.replan(1, update="mark,length\nW,4")["W"]
    assert (now.weight, now.uses, now.family, now.age_days) == (4, {"labour": 9}, "C35 0.16", 5)
    assert walls.replan(1, update="mark,Betongüte\nW,C45")["W"].family == "C45 0.16"
    assert walls.replan(1, update="mark,thickness\nW,0.2")["W"].family == "C35 0.2"
    assert walls.replan(1, update=[{"id": "W", "length": 4, "weight": 1}])["W"].uses == {"labour": 3}
    stair = walls.replan(1, update="mark,type\nW,stair")["W"]
    assert (stair.carrier, stair.mould, stair.cure_days, stair.family, stair.uses) == (
        None,
        "stair",
        2,
        None,
        {},
    )
    assert "row 2, column B (type): there is no norm for 'wal'" in walls.problem(1, update="mark,type\nW,wal")


def test_a_hold_is_not_lifted_from_a_row_that_its_norm_could_not_fill(read):
    rows = "V,wall,C35,0.2,3,2027-03-10,open", "W,wall,C35,0.2,,2027-03-10,hold"
    walls = read(table(WALLS + ",status", *rows), PLANT + '[columns]\n"Betongüte" = "grade"')
    assert "needs the length" in walls.problem(1, update="mark,status\nW,open")
    now = walls.replan(1, update="mark,status,length\nW,open,5")["W"]
    assert (now.carrier, now.family, now.weight) == ("table", "C35 0.2", 5)


def test_errors_name_their_place(quay):
    add = table(HEAD + ",length", "E,Quay,2027-03-10,4", "F,Quay,2027-03-10,13")
    assert quay.problem(2, add=add).startswith("add.csv, row 3: cannot be cast: 13 m does not fit")
    assert quay.problem(2, add=table(HEAD, B)).startswith("add.csv, row 2, column A (mark): 'B' is already")
    assert quay.problem(2, update=[{"id": "B", "dew": 1}]).startswith(
        "update.csv: component 'B', dew: unknown"
    )
    assert quay.problem(1, drop=list("ABCD")) == "the changed order book: has no component left"


def test_formed_loads_stay_as_they_are_and_new_pieces_get_their_own(quay):
    new = [f"{id_},Quay,2027-03-10" for id_ in "EFG"]
    loads = {"Quay 2027-03-10 #3": ["E", "F"], "Quay 2027-03-10 #4": ["G"]}
    assert quay.replan(2, add=table(HEAD, *new)).loads == LOADS | loads
    now = quay.replan(2, book=table(HEAD, *new, D, C, B, A))
    assert (now.loads, now.rescheduling.added) == (LOADS | loads, ["E", "F", "G"])


@pytest.mark.parametrize(
    "change", [{"update": "mark,due\nB,2027-03-17"}, {"book": table(HEAD, A, "B,Quay,2027-03-17", C, D)}]
)
def test_a_piece_with_a_new_date_leaves_its_formed_load(quay, change):
    now = quay.replan(2, **change)
    assert now.loads == LOADS | {"Quay 2027-03-10 #1": ["A"], "Quay 2027-03-17 #2": ["B"]}
    assert now.rescheduling.updated == ["B"] and now.told("is split")


def test_a_formed_load_that_has_become_too_heavy_is_split(quay):
    now = quay.replan(2, update="mark,weight\nB,7")
    assert now.loads == LOADS | {"Quay 2027-03-10 #1": ["A"], "Quay 2027-03-10 #3": ["B"]}


def test_a_planner_may_overload_a_truck(quay):
    now = quay.replan(2, update="mark,load\nC,Quay 2027-03-10 #1")
    assert now.told("weighs more than the truck's 10 t")
    assert now.replan(3, book=BOOK).loads["Quay 2027-03-10 #1"] == ["A", "B", "C"]
    assert len(now.replan(3, frame={"truck": {"weight": 5}}).loads) == 4


def test_a_held_piece_of_a_formed_load_that_has_left_gets_another_when_it_comes_back(quay):
    now = quay.replan(2, update="mark,status\nB,hold").replan(11)
    assert not now.rescheduling.updated
    assert now.replan(11, update="mark,status\nB,open").loads["Quay 2027-03-10 #3"] == ["B"]


def test_a_made_piece_that_the_export_lacks_follows_its_load(quay):
    now = quay.replan(2, book=table(HEAD, "B,Quay,2027-03-12", C, D))
    assert now.loads["Quay 2027-03-12 #1"] == ["A", "B"] and now.told("lacks 'A'")


def test_a_named_load_says_when_one_piece_drags_it(read):
    now = read(table(HEAD + ",load", f"{A},L", f"{B},L")).replan(2, update="mark,due\nB,2027-03-05")
    assert now.loads == {"L": ["A", "B"]} and now.told("Warning: the pieces of the load 'L' now differ")
    assert not now.replan(3).notices


def test_a_load_that_has_left_does_not_wait_for_a_newcomer(read):
    head = HEAD + ",load,status"
    book = table(head, f"{A},L,open", f"{B},L,open")
    now = read(table(head, f"{A},L,open", f"{B},L,hold"), A=1).replan(12, book=book)
    assert now.loads == {"L": ["A"], "L (2)": ["B"]} and now.told("has left")
    assert now.replan(12, add=table(HEAD, "E,Quay,2027-03-09")).told(
        "'E': due before loads of their erection"
    )
    again = now.replan(15, book=book)
    assert again.loads == now.loads and not again.rescheduling.updated


def test_equal_load_names_of_two_projects_stay_apart(read):
    head, quay, school = HEAD + ",load", f"{A},1", "S,School,2027-03-10,1"
    assert read(table(head, quay)).replan(2, add=table(head, school)).loads == {"1": ["A"], "School/1": ["S"]}
    now = read(table(head, quay, school)).replan(2, book=table(head, quay, f"{B},1"))
    assert now.loads == {"Quay/1": ["A", "B"]}
    assert now.replan(2, update="mark,load\nB,1").loads == now.loads


def test_rows_of_one_mark_keep_their_loads(read):
    book = table(HEAD + ",load", f"{A},L1", f"{A},L2")
    now = read(book, A_2=1)
    assert now.replan(2, book=book).loads == now.loads == {"L1": ["A-1"], "L2": ["A-2"]}


def test_a_recast(quay):
    now = quay.replan(3, recast=["A"])
    failed = now["A (failed)"]
    assert (failed.load, failed.due, failed.erection, failed.storage_cost) == (None, None, None, 0)
    assert list(now.instance.history.cast_of) == ["A (failed)"]
    assert (now["A"], now.rescheduling.recast, now.rescheduling.added) == (quay["A"], ["A"], [])
    book = table(HEAD + ",status", "A,Quay,2027-03-12,stock", "B,Quay,2027-03-12,open")
    later = now.replan(4, book=book, shift="Quay=+1")
    assert (later.to_cast, later["A"].due, later["A"].load) == (["A", "B"], march(13), later["B"].load)
    assert later.told("a recast is made again; --drop cancels it")
    twice = replace(later, days={"A": 4}).replan(5, recast=["A"])
    assert twice.instance.history.failed == {"A (failed)": "A", "A (failed 2)": "A"}
    assert quay.replan(11, recast=["A"]).told("The load of 'A' was to leave on 2027-03-10")
    assert "is a failed piece" in now.problem(3, recast=["A (failed)"])
    assert "was not cast before 2027-03-03" in quay.problem(3, recast=["B"])


def test_bookings_are_facts(quay):
    held = quay.replan(1, update="mark,status,release\nB,hold,\nC,,2027-03-09", pin="D=2027-03-12")
    now = held.replan(
        2, booked=Booked([cast(1, "B", "D")], ["A"], {"C": "table 7"}, march(2)), book=table(HEAD, A)
    )
    assert (now["B"].status, now["D"].cast_on, now.rescheduling.missed) == ("open", None, ["A"])
    assert (now["C"].cast_on, now["C"].cast_at, now.rescheduling.pinned) == (march(2), "table 7", [])


def test_a_promise_keeps_its_priority_until_its_date_comes_sooner(quay):
    instance = quay.replan(2, update="mark,priority\nD,900").instance
    taken = replace(quay, instance=instance.replaced(history=instance.history.replaced(promised=["D"])))
    now = taken.replan(3, book=BOOK)
    assert (now["D"].priority, now.instance.history.promised, now.rescheduling.updated) == (900, ("D",), [])
    sooner = now.replan(4, book=table(HEAD, A, B, C, "D,Quay,2027-03-16"))
    assert (sooner["D"].priority, sooner.instance.history.promised) == (1, ())
    undated = now.replan(4, book=table(HEAD, A, B, C, "D,Quay,"))
    assert (undated["D"].priority, undated.told("'D': now without a due date")) == (1, True)
    later = now.replan(4, book=table(HEAD, A, B, C, "D,Quay,2027-03-31"))
    assert (later["D"].priority, later.told("'D': now due later than was promised")) == (900, True)
    assert now.replan(18).instance.history.promised == ()
    assert now.replan(4, book=table(HEAD, A, B, C)).told("lacks 'D', so a promised order is dropped")


def test_an_enquiry_stands_apart(quay):
    now = quay.replan(
        2, add=table(HEAD + ",priority,cast on", "E,Quay,2027-03-10,5,2027-03-03"), enquiry=True
    )
    assert (now["E"].due, now["E"].priority, now["E"].cast_on, now["E"].load) == (
        None,
        1,
        march(3),
        "Quay #1",
    )
    shared = table("mark,load", "E,Quay 2027-03-10 #1")
    assert "row 2, column B (load): the plan has" in quay.problem(2, add=shared, enquiry=True)
    assert "no piece to cast" in quay.problem(2, add=table("mark,status", "E,stock"), enquiry=True)
    assert "row 3: an enquiry has only pieces to cast" in quay.problem(
        2, add=table("mark,status", "E,", "F,hold"), enquiry=True
    )


def test_a_missing_row_that_is_partly_cast_gets_a_warning(read):
    head, rest = "mark,project,due,qty", "V,Quay,2027-03-17,1"
    first, export = read(table(head, "T,Quay,2027-03-10,3", rest), T_1=1, T_2=3, T_3=3), table(head, rest)
    now, how = first.replan(2, book=export), "give its id to both --recast and --drop"
    assert now.rescheduling.dropped == ["T-2", "T-3"]
    assert now.told("Warning: book.csv: lacks the row of 'T-1'") and now.told(how)
    assert not first.replan(4, book=export, finished_rows="removed").told("lacks the row")
    assert not first.replan(2, book=table(head, "T,Quay,2027-03-10,1", rest)).told("lacks the row")
    assert now.problem(2, drop=["T-1"]).endswith(how)
    off = now.replan(2, recast=["T-1"], drop=["T-1"]).replan(3, book=export)
    assert (off.to_cast, off["T-1 (failed)"].due, "T-1" in off.instance.by_id) == (["V"], None, False)


def test_a_recast_that_cannot_be_says_what_is_meant(read):
    rows = "W1,Quay,2027-03-10,2", "W1,Mill,2027-03-10,2", "W9,Mill,2027-03-10,2"
    first = read(table("mark,project,due,qty", *rows), **{"Quay/W1-1": 1})
    assert first.problem(2, recast=["W1-1"]).endswith("did you mean 'Quay/W1-1' or 'Mill/W1-1'?")
    assert first.problem(2, drop=["W1"]).endswith("did you mean 'Quay/W1' or 'Mill/W1'?")
    assert first.problem(2, recast=["Quay/W1"]).endswith("which of its cast pieces failed: 'Quay/W1-1'")
    assert "is a mark, and none of its pieces was cast" in first.problem(2, recast=["W9"])
    assert "waiting to be recast" in first.replan(2, recast=["Quay/W1-1"]).problem(3, recast=["Quay/W1-1"])
