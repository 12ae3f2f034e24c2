"""Small cast plans that are laid out by hand, or at random, without the search."""

import random
from datetime import date, timedelta
from itertools import product

from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.instance import parse_cast_instance
from precast_workers.model.casts.plan import Cast, Placed
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.messages.errors import InputError

WEEK = {"workdays": ["mon", "tue", "wed", "thu", "fri"]}
TABLE = {"length": 10, "width": 4}


def march(day):
    """Of 2027, whose first is a Monday."""
    return date(2027, 3, 1) + timedelta(day - 1)


def plant(name="main", **keys):
    return {"name": name, "calendar": WEEK, "carriers": {"table": TABLE}} | keys


def piece(id_, length=10, width=4, **keys):
    """A number stands for that day of March."""
    days = {key: str(march(keys[key])) for key in ("due", "release", "cast_on") if key in keys}
    return {"id": id_, "carrier": "table", "length": length, "width": width} | keys | days


def works(pieces, *plants, **keys):
    data = {"format": 3, "start": "2027-03-01T07:00", "plants": plants or [plant()], "components": pieces}
    return parse_cast_instance(data | keys)


def cast(day, *pieces, on="table 1", at="main"):
    """A piece is an id, or a tuple of its id, x, y and whether it is turned."""
    kind, _, number = (on or "").rpartition(" ")
    places = (own if isinstance(own, tuple) else (own,) for own in pieces)
    placed = [Placed(**dict(zip(("id", "x", "y", "turned"), own, strict=False))) for own in places]
    return Cast(plant=at, date=march(day), carrier=kind or None, number=on and int(number), pieces=placed)


def schedule(instance, *casts):
    made = Schedule(instance, casts)
    assert list(faults(made)) == []
    return made


def result(instance, *plans, baseline=None):
    """Each plan is a list of casts."""
    front = [schedule(instance, *casts).plan for casts in plans]
    return CastResult(
        front=front, baseline=baseline and schedule(instance, *baseline).plan, instance=instance
    )


def random_works(seed, most_pieces):
    """With sizes in whole metres, so that all places can be tried."""
    pick = random.Random(seed).choice

    def carrier():
        size = pick([{}, {"length": pick([4, 6])}, *[{"length": pick([4, 5]), "width": pick([2, 3])}] * 3])
        return size | {"count": pick([1, 2]), "gap": pick([0, 0, 1]), "most_pieces": pick([None, None, 2, 3])}

    def one_plant(name):
        return plant(
            name,
            carriers={"table": carrier() | {"uses": {"labour": pick([0, 1])}}, "bed": carrier()},
            moulds={"stair": pick([1, 2])},
            daily_limits={"labour": pick([3, 5, 99])},
            outages=[{"carrier": "table", "number": 1, "from": "2027-03-02", "to": "2027-03-03"}]
            * pick([0, 1]),
        )

    def one_piece(number):
        keys = {
            "carrier": pick(["table", "table", "bed", ["table", "bed"], None]),
            "turn": pick([True, False]),
            "family": pick(["a", "a", "a", "b"]),
            "mould": pick([None, None, "stair"]),
            "cure_days": pick([1, 1, 2]),
            "age_days": pick([0, 0, 2]),
            "uses": {"labour": pick([0, 1, 2])},
            "release": pick([1, 1, 3]),
            "due": pick([2, 3, 4, 5, 8]),
            "erection": pick([None, "Quay"]),
        }
        return piece(f"P{number}", pick([1, 2, 2, 3, 4]), pick([1, 1, 2, 3]), **keys)

    while True:
        try:
            plants = map(one_plant, pick([["main"], ["main"], ["main", "north"]]))
            return works([one_piece(number) for number in range(most_pieces)], *plants)
        except InputError:
            continue


def with_piece(instance, casts, id_, day, plants=None):
    """Every way to add the piece to these casts on that day that breaks no rule."""
    own = instance.by_id[id_]
    for at, kind in product(plants or instance.plants, own.carriers or [None]):
        carrier = at.carriers.get(kind)
        sides = (range(int(side or 1)) for side in (carrier and carrier.length, carrier and carrier.width))
        numbers = range(1, carrier.count + 1) if carrier else [None]
        for number, x, y, turned in product(
            numbers, *sides, {False, bool(own.turn and carrier and carrier.width)}
        ):
            slot = {"plant": at.name, "date": day, "carrier": kind, "number": number}
            joined = next(
                (c for c in casts if kind and all(getattr(c, k) == v for k, v in slot.items())), None
            )
            pieces = [*(joined.pieces if joined else ()), Placed(id=id_, x=x, y=y, turned=turned)]
            others, new = [c for c in casts if c is not joined], Cast(**slot, pieces=pieces)
            if can_be_made(instance, [*others, new]):
                yield [*others, new]


def can_be_made(instance, casts):
    """Of casts that may hold only some of the pieces."""
    some = tuple(instance.by_id[own.id] for cast in casts for own in cast.pieces)
    part = type(instance).model_construct(start=instance.start, plants=instance.plants, components=some)
    return next(faults(Schedule(part, casts)), None) is None


def random_schedule(instance, seed):
    pick, casts = random.Random(seed).choice, []
    for own in instance.to_cast:
        days = map(march, range(pick([1, 1, 2, 4]), 99))
        casts = next(plan for day in days for plan in with_piece(instance, casts, own.id, day))
    return schedule(instance, *sorted(casts, key=lambda own: own.date))
