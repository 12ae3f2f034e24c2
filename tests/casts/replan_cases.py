"""Replans that are laid out by hand or at random, for the tests of what a planner reads."""

import random

from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.rescheduling import CastMovesRow, CastRescheduling, PinCost
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, result, works

FOUR_TABLES = plant(carriers={"table": TABLE | {"count": 4}}, daily_limits={"concrete": 9})


def replanned(pieces, past, running, *plans, at=3, plants=(FOUR_TABLES,), history=None, calmer=0, **before):
    """Each plan is its casts to come. The last `calmer` are not on the front."""
    facts = {"at": str(march(at)), "casts": [own.model_dump(mode="json") for own in past]} | (history or {})
    made = result(works(pieces, *plants, history=facts), *([*past, *casts] for casts in plans))
    running = None if running is None else CastPlan(late_days=0, cost=0, casts=running)
    return made.model_copy(
        update={
            "front": made.front[: len(plans) - calmer],
            "calmer_plans": made.front[len(plans) - calmer :] or None,
            "baseline": made.front[-1],
            "rescheduling": CastRescheduling(at=march(at), running=running, **before),
        }
    )


def wednesday():
    """Plan 1 moves two pieces for the promised R. Plan 2 moves none, and has R late."""
    pieces = [
        piece("OLD", due=1, cure_days=1),
        piece("SLOW", due=12, cure_days=3),
        piece("F (failed)"),
        piece("F", due=9),
        piece("M", due=3),
        *(piece(id_, 4, load="Quay 1", due=9, uses={"concrete": 4}) for id_ in "AB"),
        piece("R", due=4, uses={"concrete": 4}),
        piece("K", 4, due=9),
        piece("SAME", due=9),
        piece("H", 4, status="hold", due=12),
    ]
    past = [cast(1, "OLD"), cast(1, "F (failed)", on="table 2"), cast(2, "SLOW", on="table 4")]
    both, missed, same = ("A", ("B", 5)), cast(3, "M", on="table 2"), cast(5, "SAME", on="table 3")
    running = [past[0], cast(1, "F", on="table 2"), cast(2, "M"), past[2], cast(3, *both)]
    running += [cast(4, "K", ("H", 5)), cast(5, "GONE"), same]
    rest = [cast(5, "F", on="table 2"), same]
    made = replanned(
        pieces,
        past,
        running,
        [cast(3, "R"), missed, cast(4, "K"), cast(4, *both, on="table 3"), *rest],
        [cast(3, *both), missed, cast(4, "K"), cast(4, "R", on="table 3"), *rest],
        calmer=1,
        history={
            "failed": {"F (failed)": "F"},
            "promised": ["R"],
            "forgotten_cost": 1200,
            "reported_until": "2027-03-03",
        },
        **{"missed": ["M"], "added": ["R"], "dropped": ["GONE"], "recast": ["F"], "put_on_hold": ["H"]},
        read_back=["K is pinned to Thu 4 Mar."],
        pin_cost=PinCost(late_days=1, cost=-20, moves=2),
    )
    for most, moves, number in ((0, 0, 2), (5, 2, 1), (None, 2, 1)):
        figures = made.pick(number).model_dump(exclude={"casts"})
        made.rescheduling.by_moves.append(CastMovesRow(most_moves=most, moves=moves, plan=number, **figures))
    return made


def untidy(seed):
    """Its history breaks every rule. Some seeds leave nothing to cast."""
    pick = random.Random(seed).choice
    kinds = {"table": TABLE | {"count": pick([3, 30])}, "old": TABLE | {"count": 0}}
    plants = [plant(name, carriers=kinds, daily_limits={"concrete": 50}) for name in ("main", "north")]
    plants, at = plants[: pick([1, 2])], pick([3, 6, 8])

    def anywhere(ids, days, carriers):
        by_slot = {}
        for id_ in ids:
            by_slot.setdefault((pick(days), pick(carriers), pick(plants)["name"]), []).append(id_)
        for (day, on, name), own in sorted(by_slot.items(), key=lambda item: item[0][0]):
            places = [(id_, x) for x, id_ in enumerate(own)]
            yield from (cast(day, *some, on=on, at=name) for some in ([places] if on else zip(places)))

    made, coming = [f"M{n}" for n in range(8)], [f"C{n}" for n in range(pick([0, 8, 8, 8]))]
    past = list(anywhere(made, range(-3, at), ["table 1", "table 77", "old 2", None]))
    past = [Cast(**dict(own) | {"pieces": [one]}) for own in past for one in own.pieces]
    pieces = [piece(id_, cure_days=pick([1, 9]), due=pick([1, 5, 20]), uses={"concrete": 60}) for id_ in made]
    pieces += [piece(id_, 1, due=pick([1, 9, 10]), erection=pick([None, "Quay"])) for id_ in coming]
    pieces += [piece("S", carrier=None, due=9)] * bool(coming)
    running = anywhere([*made[:3], *coming[2:], "S", "GONE"], [2, 8, 9], ["table 2", "table 3", None])
    casts = [*anywhere(coming, [8, 9, 15], ["table 2", "table 3"]), *[cast(16, "S", on=None)] * bool(coming)]
    before = {"freeze": pick([0, 100]), "max_moves": pick([None, 50])}
    return replanned(pieces, past, list(running), casts, at=at, plants=plants, **before)
