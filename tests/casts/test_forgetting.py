"""A cast plan's result stays small, and its history is kept when it is planned afresh."""

import json
import random
from dataclasses import replace

from precast_workers.model.casts.replan.bookings import Booked
from tests.casts.hand_plans import cast, march, piece, plant, works
from tests.casts.order_desk import PLANT, Morning, read, table
from tests.casts.reading_support import desk

__all__ = ["desk", "read"]
HEAD = "mark,project,due,qty"


def random_morning(seed):
    """Casts of several loads and cure times, and late loads that wait for each other."""
    pick = random.Random(seed).choice
    loads = [
        {
            "load": f"L{number}",
            "erection": pick(["Quay", "Quay", None]),
            "site": pick([None, "far"]),
            "due": day,
        }
        for number, day in enumerate(pick(range(3, 16)) for _ in range(8))
    ]
    pieces = [
        piece(
            f"P{number}", cure_days=pick([1, 1, 2, 4]), status=pick(["open"] * 7 + ["stock"]), **pick(loads)
        )
        for number in range(14)
    ]
    instance = works(pieces, plant(transport={"far": {"hours": 48, "cost": 7}}))
    days = {own.id: pick([1, 2, 4, 5, 9, 12, 16]) for own in instance.to_cast}
    casts = [cast(day, *(id_ for id_ in days if days[id_] == day)) for day in sorted(set(days.values()))]
    return Morning(instance, days, casts=casts)


def test_forgetting_changes_no_figure_of_what_is_kept():
    forgotten = 0
    for seed in range(80):
        first, day = random_morning(seed), 8 + seed % 12
        now, whole = first.replan(day, forget_before=march(day - seed % 3)), first.schedule
        coming = [own for own in first.casts if own.date >= march(day)]
        rest, history = replace(now, casts=[*now.instance.past_casts, *coming]).schedule, now.instance.history
        leaves = {own.load.name: own.leaves for own in whole.deliveries}
        assert all(own.leaves == leaves[own.load.name] for own in rest.deliveries)
        assert all(own.stripped == whole.pour_of[id_].stripped for id_, own in rest.pour_of.items())
        assert rest.cost + history.forgotten_cost == whole.cost
        assert rest.late_days + history.forgotten_late_days == whole.late_days
        assert {*history.forgotten, *now.instance.by_id} == first.instance.by_id.keys()
        forgotten += now.rescheduling.forgotten
    assert forgotten > 150


def test_an_export_does_not_order_forgotten_pieces_again(read):
    old, new = "A,Quay,2027-03-04,2,open", "B,Quay,2027-04-01,1,open"
    book = table(HEAD + ",status", old, "S,Quay,2027-02-25,1,stock", new)
    now = (
        read(book, A_1=1, A_2=2)
        .replan(8, forget_before=march(8))
        .replan(9, book=book, forget_before=march(9))
    )
    history = now.instance.history
    assert (list(now.instance.by_id), history.forgotten, history.casts) == (["B"], ("A-1", "A-2", "S"), ())
    assert (history.forgotten_cost, history.forgotten_late_days) == (203, 4)
    assert "order it again with --add" in now.problem(9, recast=["A-1"])
    instance = now.replan(10, book=table(HEAD + ",status", new)).instance
    assert not (instance.history.forgotten or instance.history.forgotten_projects or instance.orders)


def test_a_failed_piece_stays_until_its_recast_is_made(read):
    now = (
        read(table(HEAD, "A,Quay,2027-03-20,1"), A=1)
        .replan(3, recast=["A"])
        .replan(8, forget_before=march(8))
    )
    assert list(now.instance.by_id) == ["A", "A (failed)"]
    instance = replace(now, days={"A": 8}).replan(9, forget_before=march(8)).instance
    assert (list(instance.by_id), instance.history.failed, instance.history.forgotten) == (["A"], {}, ())


def test_once_progress_is_reported_only_what_was_reported_is_forgotten(read):
    first = read(table(HEAD, "A,Quay,2027-03-04,1", "B,Quay,2027-03-05,1", "C,Quay,2027-04-01,1"), A=1, B=2)
    assert first.replan(8, forget_before=march(8)).told("Warning: --forget-before: leaves out 'A', 'B'")
    now = first.replan(2, booked=Booked([cast(1, "A")], [], {}, march(2))).replan(8, forget_before=march(8))
    assert list(now.instance.by_id) == ["B", "C"] and now.told("keeps 'B'")


def test_a_year_of_replans_ends_as_small_as_its_first_month(read):
    def book(day):
        return table(HEAD, *(f"M{due + 100},Quay,{march(due)},2" for due in range(day, day + 9)))

    days = {f"M{due + 100}-{number}": due - 5 for due in range(400) for number in (1, 2)}
    now, sizes = replace(read(book(6)), days=days), []
    for day in range(2, 366):
        ahead, said = now.to_cast[-1], {}
        if day % 7 == 0:
            said = {"recast": [now.instance.past_casts[-1].pieces[0].id], "pin": f"{ahead}=table 2"}
            now.days[said["recast"][0]] = day
        if day % 14 == 3:
            said = {"shift": "Quay=+1"}
        now = now.replan(day, book=book(max(day, 6)), forget_before=march(day), **said)
        sizes.append(len(json.dumps(now.instance.to_data())))
    assert max(sizes[-30:]) <= 1.02 * max(sizes[:30])


def test_an_instance_with_a_history_takes_other_plants_only_from_its_day_on(desk, read):
    stored = json.dumps(read(table(HEAD, "A,Quay,2027-03-20,2"), A_1=1).replan(4).instance.to_data())
    assert desk.read(stored, "plan.json", plant=None).today == march(4)
    new = desk.read(stored, "plan.json", plant=PLANT.replace('"tue", ', "")).plants[0]
    assert (new.works_on(march(2)), new.works_on(march(9))) == (True, False)
    said = desk.problem(stored, "plan.json", plant=PLANT.replace("03-01T", "03-04T"))
    assert said.startswith("plant.toml: start: differs from 2027-03-01T07:00")
