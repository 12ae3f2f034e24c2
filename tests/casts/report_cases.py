"""Results for the tests of the report."""

from tests.casts.hand_plans import TABLE, cast, piece, plant, result, works

HOSTILE = '=<img src=x>[b]"'


def small():
    """Two plans, of which the cheaper is the baseline."""
    pieces = [
        piece("A", load="first", due=5, weight=5, cure_days=2, uses={"concrete": 2}),
        piece("S", carrier=None, mould="stair", load="first", due=3, weight=2.5, uses={"concrete": 0.5}),
        piece("B", 4, 1, turn=True, due=2, uses={"concrete": 1}),
        piece("C", 5, due=4, release=4),
        piece("H", status="hold", due=12),
    ]
    main = plant(
        carriers={"table": TABLE | {"count": 2}},
        moulds={"stair": 2},
        moulds_away=[{"mould": "stair", "until": "2027-03-01"}],
        daily_limits={"concrete": 6},
        outages=[{"carrier": "table", "number": 2, "from": "2027-03-02", "to": "2027-03-03"}],
    )
    first = [cast(1, "A"), cast(1, "S", on=None)]
    cheap = [*first, cast(4, "C", ("B", 6, 0, True))]
    return result(
        works(pieces, main), [*first, cast(1, "B", on="table 2"), cast(4, "C")], cheap, baseline=cheap
    )


def hostile():
    named = {key: HOSTILE + key for key in ("carrier", "mould", "family", "load", "site", "erection")}
    named |= {"due": 1, "uses": {HOSTILE: 1}, "labels": {HOSTILE: HOSTILE}}
    pieces = [piece(HOSTILE, **named), piece(f"{HOSTILE}2", **named | {"carrier": None})]
    main = plant(
        HOSTILE,
        carriers={named["carrier"]: TABLE},
        daily_limits={HOSTILE: 9},
        transport={named["site"]: {"hours": 1, "cost": 0}},
    )
    held = piece(f"{HOSTILE}3", status="hold", **named)
    instance = works([*pieces, held], main, main | {"name": "north"}, name=HOSTILE)
    casts = (
        cast(1, HOSTILE, on=f"{named['carrier']} 1", at=HOSTILE),
        cast(1, f"{HOSTILE}2", on=None, at=HOSTILE),
    )
    return result(instance, casts).model_copy(update={"warnings": [HOSTILE]})


def long_bed():
    pieces = [piece(f"Quay-3-S{n}", 5.8, 1.2, carrier="bed") for n in range(20)]
    bed = plant(carriers={"bed": {"length": 118, "gap": 0.02}})
    return result(works(pieces, bed), [cast(1, *((f"Quay-3-S{n}", 5.85 * n) for n in range(20)), on="bed 1")])


def sills():
    pieces = [piece(f"RD-05-{n}", 1.2, 0.08) for n in range(40)]
    places = ((f"RD-05-{n}", 1.5 * (n // 10), 0.3 * (n % 10)) for n in range(40))
    return result(works(pieces, plant(carriers={"table": TABLE | {"gap": 0.2}})), [cast(1, *places)])


def crowded(tables, *, each=1, plants=1, **keys):
    """Every table of every plant has a cast on the first day."""
    slots = [(f"plant{at}", table) for at in range(plants) for table in range(1, tables + 1)]
    ids = {slot: [f"W{index}-{n}-NORTH" for n in range(each)] for index, slot in enumerate(slots)}
    halls = (
        plant(f"plant{at}", carriers={"table": TABLE | {"count": tables}}, **keys) for at in range(plants)
    )
    instance = works(
        [piece(id_, 1, family="C35/45 200", due=1) for own in ids.values() for id_ in own], *halls
    )
    casts = [
        cast(1, *((id_, x) for x, id_ in enumerate(ids[at, n])), on=f"table {n}", at=at) for at, n in slots
    ]
    return result(instance, casts)
