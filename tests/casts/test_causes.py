"""What held a late load up, and when a held piece must be released."""

from collections import Counter

import pytest

from precast_workers.model.casts.causes import Causes
from precast_workers.model.casts.held import held_pieces
from precast_workers.model.casts.room import Room
from tests.casts.hand_plans import (
    TABLE,
    WEEK,
    cast,
    march,
    piece,
    plant,
    random_schedule,
    random_works,
    schedule,
    with_piece,
    works,
)

TWO_TABLES = {"table": TABLE | {"count": 2}}
DOWN = {"carrier": "table", "from": "2027-03-01", "to": "2027-03-01"}
FAR = {"Quay": {"hours": 48, "cost": 0}}
NO_LIMIT = (
    "No limit was found that kept A from being ready by Tue 2 Mar. "
    "The plan may be cheaper so, or a longer search may mend it."
)

CASES = {
    "start": (
        [piece("A", due=3, age_days=2)],
        [],
        [cast(1, "A")],
        "No plan can be on time: A can be cast on Mon 1 Mar at the soonest, and is then cured and aged by "
        "Thu 4 Mar.",
    ),
    "release": (
        [piece("A", due=6, release=5)],
        [],
        [cast(5, "A")],
        "No plan can be on time: A is released on Fri 5 Mar, and is then stripped by Mon 8 Mar.",
    ),
    "pin and trip": (
        [piece("A", due=5, cast_on=3, site="Quay")],
        [plant(transport=FAR)],
        [cast(3, "A")],
        "No plan can be on time: A is pinned to Wed 3 Mar, and is then stripped by Thu 4 Mar, and the trip "
        "takes 2 days.",
    ),
    "a nearer plant": (
        [piece("A", due=2, site="Quay")],
        [plant(transport=FAR), plant("north", transport={"Quay": {"hours": 1, "cost": 0}})],
        [cast(1, "A")],
        "It cannot be on time from main: A can be cast on Mon 1 Mar at the soonest, and is then stripped by "
        "Tue 2 Mar, and the trip takes 2 days.",
    ),
    "stock": (
        [piece("A", due=0, status="stock"), piece("B")],
        [],
        [cast(1, "B")],
        "It is in stock, but the plan starts on Mon 1 Mar.",
    ),
    "erection": (
        [piece("A", due=4, erection="Quay"), piece("B", due=3, erection="Quay", release=4)],
        [],
        [cast(1, "A"), cast(4, "B")],
        "It is erected after load B, which arrives on Fri 5 Mar.",
    ),
    "an outage": (
        [piece("A", due=2)],
        [plant(outages=[DOWN])],
        [cast(2, "A")],
        "To be ready by Tue 2 Mar, A had to be cast on Mon 1 Mar, which had no table in service.",
    ),
    "its own table": (
        [piece("A", due=2, cast_at="table 1"), piece("B")],
        [plant(carriers=TWO_TABLES)],
        [cast(1, "B"), cast(2, "A")],
        "To be ready by Tue 2 Mar, A had to be cast on Mon 1 Mar, which had no table 1 space.",
    ),
    "a limit and a mould": (
        [
            piece("A", due=4, mould="m", uses={"labour": 1}),
            piece("B", mould="m", cure_days=3, uses={"labour": 1}),
        ],
        [plant(carriers=TWO_TABLES, moulds={"m": 1}, daily_limits={"labour": 1})],
        [cast(1, "B"), cast(4, "A")],
        "To be ready by Thu 4 Mar, A had to be cast by Wed 3 Mar. None of the 3 working days, from Mon 1 "
        "Mar, had room for it: no free m mould on 3 days and too little labour left on 1 day.",
    ),
    "many days": (
        [piece("A", due=31)],
        [plant(outages=[DOWN | {"to": "2027-03-31"}])],
        [cast(32, "A")],
        "To be ready by Wed 31 Mar, A had to be cast by Tue 30 Mar. None of the last 15 working days, from "
        "Wed 10 Mar, had room for it: no table in service on 15 days.",
    ),
    "a slow neighbour": (
        [piece("A", 5, due=2), piece("B", 5, cure_days=3)],
        [],
        [cast(1, "A", ("B", 5))],
        "A shares its cast with B, which cures for 3 days.",
    ),
    "a free table": ([piece("A", due=2)], [], [cast(2, "A")], NO_LIMIT),
    "space in a cast": ([piece("A", 5, due=2), piece("B", 5)], [], [cast(1, "B"), cast(2, "A")], NO_LIMIT),
}


@pytest.mark.parametrize(("pieces", "plants", "casts", "words"), CASES.values(), ids=CASES)
def test_what_held_it_up(pieces, plants, casts, words):
    plan = schedule(works(pieces, *plants), *casts)
    (delivery,) = (own for own in plan.deliveries if own.load.name == "A")
    assert Causes(plan).in_words(delivery) == words


def test_every_late_load_has_a_cause_and_none_is_impossible_that_another_plan_delivers():
    kinds = Counter()
    for seed in range(40):
        instance = random_works(seed, 7)
        plans = [random_schedule(instance, other) for other in range(3)]
        on_time = {own.load.name for plan in plans for own in plan.deliveries if not own.days_late}
        for plan in plans:
            for delivery in plan.deliveries:
                causes = list(Causes(plan).of(delivery))
                assert bool(causes) == bool(delivery.days_late)
                if any(cause.sentence.startswith("No plan") for cause in causes):
                    assert delivery.load.name not in on_time
                kinds.update(cause.kind for cause in causes)
    assert kinds.keys() >= {"start", "release", "erection", "room", "no one limit"}


def test_a_day_with_a_shortage_has_no_place_for_the_piece():
    shortages, days_with_room, with_a_place = Counter(), 0, 0
    for seed in range(40):
        plan = random_schedule(instance := random_works(seed, 8), seed)
        for own in instance.to_cast:
            pour = plan.pour_of[own.id]
            rest = (
                p.cast.model_copy(update={"pieces": [x for x in p.cast.pieces if x.id != own.id]})
                for p in plan.pours
            )
            others = [other for other in rest if other.pieces]
            for day in (day for day in map(march, range(1, 6)) if own.release <= day < pour.cast.date):
                has_place = any(with_piece(instance, others, own.id, day, [pour.plant]))
                found = Room(plan, pour.plant).shortages([own], day)
                assert not (found and has_place), (seed, own.id, day)
                shortages.update(shortage.of for shortage in found)
                days_with_room, with_a_place = days_with_room + (not found), with_a_place + has_place
    assert shortages.keys() == {"limit", "mould", "carrier", "outage"}
    assert with_a_place > 0.9 * days_with_room


@pytest.mark.parametrize(
    ("keys", "due", "release_by", "note"),
    [
        ({"due": 12}, 12, 11, None),
        ({"due": 9, "age_days": 2}, 9, 4, None),
        ({"due": 16, "cure_days": 3}, 16, 12, None),
        ({"due": 18}, 18, 16, None),
        ({"due": 12, "site": "Quay"}, 12, 9, None),
        ({"due": 30, "load": "first"}, 10, 9, None),
        ({"due": 2}, 2, 1, None),
        ({"due": 2, "age_days": 1}, 2, -2, "that day has passed"),
        ({"due": 12, "release": 12}, 12, 11, "its release date is later"),
        ({"due": 12, "length": 11}, 12, None, "as it stands, it cannot be cast"),
        ({"due": 12, "carrier": "bed", "plant": "nowhere"}, 12, None, "as it stands, it cannot be cast"),
        ({}, None, None, "it has no due date"),
    ],
)
def test_the_day_by_which_a_held_piece_must_be_released(keys, due, release_by, note):
    main = plant(calendar=WEEK | {"holidays": ["2027-03-17"]}, transport=FAR)
    instance = works([piece("A", load="first", due=10), piece("H", status="hold", **keys)], main)
    (held,) = held_pieces(schedule(instance, cast(1, "A")))
    assert held[1:] == (due and march(due), release_by and march(release_by), note)
