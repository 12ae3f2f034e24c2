"""What a planner says by flag in a cast plan's replan, and how long it lasts."""

from dataclasses import replace
from datetime import date

import pytest

from tests.casts.hand_plans import march
from tests.casts.order_desk import PLANT, read, table

__all__ = ["read"]
HEAD = "mark,project,due,qty,cast on"
NORTH = '\n[[plants]]\nname = "north"\ncarriers.table = { count = 2, length = 12 }'


def book(pin="", due="2027-03-10", count=3):
    return table(HEAD, f"W,Quay,{due},{count},", f"V,Quay,2027-03-17,1,{pin}", "S,School,2027-03-10,1,")


@pytest.fixture
def quay(read):
    return read(book(), W_1=1, W_2=3, W_3=4, S=2)


@pytest.mark.parametrize(
    ("given", "day", "carrier", "sentence"),
    [
        ("V=2027-03-04", 4, None, "V is pinned to Thu 4 Mar 2027."),
        (" V = 4.3.2027  Table2", 4, "table 2", "V is pinned to table 2 on Thu 4 Mar 2027."),
        ("main:V=4 March 2027, table #02", 4, "table 2", "V is pinned to table 2 on Thu 4 Mar 2027 at main."),
        ("V=table 2", None, "table 2", "V is pinned to table 2."),
        ({"V": date(2027, 3, 4)}, 4, None, "V is pinned to Thu 4 Mar 2027."),
    ],
)
def test_a_pin_is_read_back(quay, given, day, carrier, sentence):
    now = quay.replan(2, pin=given, read_back=["First."])
    assert (now["V"].cast_on, now["V"].cast_at) == (day and march(day), carrier)
    assert (now.rescheduling.read_back, now.rescheduling.pinned) == (["First.", sentence], ["V"])
    assert now.unpinned == quay.replan(2).instance
    again = now.replan(2, pin=given)
    assert (again.rescheduling.pinned, again.unpinned) == ([], None)


def test_a_mark_stands_for_its_pieces_to_cast(quay):
    assert quay.replan(2, pin="W=2027-03-05").rescheduling.pinned == ["W-2", "W-3"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("W-1=2027-03-04", "'W-1' is cast already"),
        ("X=2027-03-04", "there is no component 'X'"),
        ("V=2027-03-01", "lies before the replan's day"),
        ("V=2027-03-06", "2027-03-06"),
        ("V=2027-02-30", "is not a date"),
        ("V=table 100", "there is no table 100"),
        ("V=tabel 1", "did you mean 'table'"),
        ("V=2027-03-04 table", "cannot read 'table'"),
        ("V=2027-03-04/2027-03-05", "cannot read '2027-03-04/2027-03-05'"),
        ("V", "give a piece with a date"),
        ("V=main:", "give a piece with a date"),
    ],
)
def test_a_wrong_pin_is_refused_at_its_flag(quay, given, cause):
    said = quay.problem(2, pin=given)
    assert said.startswith(f"--pin {given}: ") and cause in said


def test_pins_that_contradict_the_book_or_each_other(quay):
    assert "'V' is on hold" in quay.problem(2, update="mark,status\nV,hold", pin="V=table 1")
    assert "pinned otherwise by --pin V=table 1" in quay.problem(2, pin=["V=table 1", "V=table 2"])
    said = quay.replan(2, pin="V=2027-03-04").problem(3, update="mark,release\nV,2027-03-08")
    assert said.startswith(
        "update.csv, row 2: 'V', which has the pin of an earlier replan (--unpin lifts it)"
    )


def test_a_carrier_of_several_plants_needs_its_plant(read):
    two = read(book(), PLANT + NORTH)
    assert "put the plant in front" in two.problem(1, pin="V=table 2")
    for given in ("north:V=2027-03-04 table 2", "V=2027-03-04 north:table 2"):
        assert two.replan(1, pin=given).replan(2, book=book())["V"].plant == "north"


def test_a_pin_outlasts_exports_until_it_is_lifted_or_cast(quay):
    now = quay.replan(2, pin="V=2027-03-08 table 2").replan(3, book=book())
    assert (now["V"].cast_on, now["V"].cast_at, now.told("pin for")) == (march(8), "table 2", False)
    now = now.replan(4, book=book("2027-03-09"))
    assert now["V"].cast_on == march(8) and now.told("Warning: book.csv: has another pin for 'V'")
    made = replace(now, days=now.days | {"V": 8}).replan(9, book=book("2027-03-09"))
    assert made["V"] == quay["V"] and not (made.instance.history.pinned or made.told("passed"))
    free = now.replan(5, unpin=["V"])
    assert (free["V"], free.rescheduling.read_back) == (quay["V"], ["V is no longer pinned."])
    assert free.replan(5, book=book("2027-03-09"))["V"] == quay["V"]


def test_a_pin_of_the_book_stays_lifted_until_the_export_has_another(read):
    now = read(book("2027-03-09")).replan(2, unpin=["V"]).replan(3, book=book("2027-03-09"))
    assert now["V"].cast_on is None
    assert now.replan(4, book=book("2027-03-10"))["V"].cast_on == march(10)


def test_a_pin_whose_day_has_passed_is_lifted(read):
    first = read(book("2027-03-02"))
    assert first.replan(2)["V"].cast_on == march(2)
    for now in (first.replan(3), first.replan(3).replan(4, book=book("2027-03-02"))):
        assert now["V"].cast_on is None and now.told("Warning: the pin of 'V' is lifted")
        assert not now.rescheduling.updated


def test_a_shift_moves_held_and_cast_pieces_but_no_load_that_has_left(quay):
    now = quay.replan(2, update="mark,status\nV,hold").replan(2, shift="Quay=+7")
    assert [now[id_].due for id_ in ("W-1", "W-3", "V", "S")] == [march(17), march(17), march(24), march(10)]
    assert now.rescheduling.read_back == [
        "Quay is due 7 days later: 4 pieces, the first now on Wed 17 Mar 2027."
    ]
    assert now.loads["Quay 2027-03-17 #1"] == ["W-1", "W-2"]
    late = quay.replan(11, shift={"Quay": -2})
    assert (late["W-1"].due, late["V"].due) == (march(10), march(15))
    assert "no load of 'School'" in quay.problem(11, shift="School=1")
    assert "did you mean 'Quay'" in quay.problem(2, shift="quay=+7")
    for wrong in ("Quay", "Quay=1.5", "Quay=0", "Quay=+99999"):
        assert quay.problem(2, shift=wrong).startswith(f"--shift {wrong}: ")


def test_a_shift_lasts_while_the_export_has_the_old_date(quay):
    shifted = quay.replan(2, shift="Quay=+3").replan(2, shift="Quay=+4")
    assert shifted.told("Warning: --shift Quay=+4: comes on top of an earlier shift, which makes +7 days")
    assert not quay.replan(2, shift="Quay=+3").notices + shifted.replan(2, shift="Quay=-2").notices
    now = shifted.replan(5, book=book())
    assert now.instance.components == shifted.instance.components and not now.told("Warning: book.csv, row")
    assert now.replan(5, book=book(count=4))["W-4"].due == march(17)
    now = now.replan(8, book=book(due="2027-03-12"))
    assert (now["W-1"].due, now["V"].due, list(now.instance.history.shifted)) == (march(12), march(24), ["V"])
    assert now.replan(8, book=book())["W-1"].due == march(10)
    assert not shifted.replan(2, shift="Quay=-7").instance.history.shifted


def test_a_new_row_with_an_old_date_gets_the_shift(quay):
    shifted = quay.replan(2, shift="Quay=+7")
    rows = "\nN,Quay,2027-03-10,2,,plain\nO,Quay,2027-03-11,1,,plain\nP,School,2027-03-10,1,,plain"
    now = shifted.replan(3, book=book() + rows)
    for own in (now, now.replan(4, book=book() + rows)):
        assert [own[id_].due.day for id_ in ("N-1", "N-2", "O", "P")] == [17, 17, 11, 10]
        assert own.told("Warning: book.csv: adds 'O' to an erection that was shifted") == (own is now)
    assert now["N-1"].load.startswith("Quay 2027-03-17")


def test_a_new_row_keeps_its_date_once_the_export_has_the_shift(quay):
    export = table(HEAD, "W,Quay,2027-03-17,3,", "V,Quay,2027-03-24,1,", "N,Quay,2027-03-17,1,")
    now = quay.replan(2, shift="Quay=+7").replan(3, book=export)
    assert (now["N"].due, now["W-1"].due, now.told("shift")) == (march(17), march(17), False)
