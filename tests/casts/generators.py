"""Seeded random instances that mix every rule of a cast plan."""

from datetime import date, timedelta
from random import Random

from precast_workers import InputError, read
from precast_workers.jobs.kinds import create_job
from precast_workers.model.search import Search

START = date(2027, 3, 1)


def day(number):
    return str(START + timedelta(number))


def random_data(seed, pieces=None, *, tiny=False):
    """It may be bad input. A `tiny` one has one or two carriers without a width, for enumeration."""
    chance = Random(seed)
    plants = [_plant(chance, f"p{n}", tiny) for n in range(chance.choice([1, 1, 2] + [3] * (not tiny)))]
    count = pieces or chance.randint(2, 40)
    loads = [_load(chance, number, plants, tiny) for number in range(max(count // 3, 2))]
    rows = [
        _piece(chance, n, tiny, count) | chance.choice([*loads, _dates(chance, tiny)]) for n in range(count)
    ]
    for row in rows:
        if row.get("carrier") in ("table", "bed") and chance.random() < 4 / (count + 20):
            row["cast_at"] = f"{row['carrier']} 1"
    if chance.random() < 0.4:
        one, other = chance.sample(rows, 2)
        shared = {"cast_with": "pair", "carrier": "bed" if tiny else "table", "family": "A", "length": 2}
        one |= shared
        other |= shared
    return {"format": 3, "start": f"{START}T07:00", "plants": plants, "components": rows}


def random_instances(count, first=0, **size):
    """So many that are no bad input, each with its seed."""
    seed = first * 1000
    while count:
        seed += 1
        try:
            instance = read(random_data(seed, **size), notify=lambda _: None)
            create_job(instance, Search())
        except InputError:
            continue
        count -= 1
        yield seed, instance


def _some(chance, share, **keys):
    return {key: value for key, value in keys.items() if chance.random() < share}


def _plant(chance, name, tiny):
    def carrier(**sizes):
        costs = {"cost": chance.choice([0, 7.5, 20, 60]), "uses": {"labour": chance.choice([0.5, 1])}}
        return sizes | {"count": 1 if tiny else chance.randint(1, 3)} | _some(chance, 0.7, **costs)

    carriers = {"bed": carrier(length=chance.choice([9, 20]), gap=0.02)}
    if not tiny:
        carriers["table"] = carrier(length=9, width=chance.choice([3, 4]), gap=chance.choice([0, 0.2]))
        carriers["table"] |= _some(chance, 0.3, most_pieces=4)
        carriers["battery"] = carrier() | _some(chance, 0.7, most_pieces=3)
    first = chance.randint(-2, 6)
    outages = [
        {"carrier": kind, "from": day(first), "to": day(first + chance.randint(0, 4))}
        | _some(chance, 0.6, number=1)
        for kind in carriers
        if chance.random() < 0.3
    ]
    dated = {day(chance.randint(0, 8)): chance.choice([0, 30]), f"{day(2)}/{day(4)}": 4}
    labour = {"limit": chance.choice([7, 12])} | _some(chance, 0.5, weekdays={"fri": 3}, dates=dated)
    calendar = _some(
        chance,
        0.6,
        workdays=["mon", "tue", "wed", "thu", "fri"],
        holidays=[day(chance.randint(0, 9))],
        dates={day(5): [["07:00", "12:00"]], day(chance.randint(7, 12)): []},
    )
    keys = _some(
        chance,
        0.6,
        moulds={"a": chance.randint(1, 3), "b": 2},
        daily_limits={"labour": labour} | _some(chance, 0.5, concrete=chance.choice([2.5, 6])),
        transport={
            site: {"hours": chance.choice([3, 24, 60]), "cost": chance.choice([0, 4, 30])} for site in "NS"
        },
    )
    if "moulds" in keys and chance.random() < 0.4:
        keys["moulds_away"] = [
            {"mould": "a", "until": day(chance.randint(0, 4)) + chance.choice(["", "T06:00"])}
        ]
    return {"name": name, "calendar": calendar, "carriers": carriers, "outages": outages} | keys


def _dates(chance, tiny):
    due = day(chance.randint(-1, 6 if tiny else 16))
    return _some(chance, 0.85, due=due) | _some(chance, 0.3, priority=chance.choice([0, 0.5, 2, 3]))


def _load(chance, number, plants, tiny):
    keys = _some(chance, 0.6, site=chance.choice("NS"), erection=chance.choice("EF"))
    return (
        {"load": f"L{number}"}
        | keys
        | _dates(chance, tiny)
        | _some(chance, 0.15, plant=chance.choice(plants)["name"])
    )


def _piece(chance, number, tiny, count):
    kinds = ["bed", "bed", None] if tiny else ["table", "table", "bed", "battery", ["table", "bed"], None]
    sizes = {"length": round(chance.uniform(0.5, 6), 3), "width": chance.choice([0.4, 1.2, 1.45, 2.6])}
    uses = {"labour": chance.choice([0, 1, 2.5]), "concrete": chance.choice([0.1, 2 / 3, 1.2])}
    return (
        {"id": f"P{number}", "carrier": chance.choice(kinds)}
        | sizes
        | _some(chance, 0.7, family=chance.choice("AAB"), uses=uses)
        | _some(chance, 0.5, turn=True, storage_cost=chance.choice([0, 0.25, 3]))
        | _some(chance, 0.3, cure_days=chance.randint(2, 2 if tiny else 4), age_days=chance.randint(1, 3))
        | _some(chance, 0.25, mould=chance.choice("ab"), release=day(chance.randint(-3, 3 if tiny else 8)))
        | _some(chance, 0.08, status=chance.choice(["stock", "hold", "cancelled"]))
        | _some(chance, 3 / (count + 20), cast_on=day(chance.choice([1, 2, 3] if tiny else [1, 3, 8, 9, 10])))
    )
