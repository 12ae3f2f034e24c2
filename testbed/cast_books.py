"""Synthetic order books for cast plans: buildings of a few storeys, for a works that is sized to fit them."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from math import ceil
from random import Random
from typing import Any

Row = dict[str, Any]
START = date(2027, 3, 1)
_CARRIERS: dict[str, Row] = {
    "pallet": {"length": 12.0, "width": 3.2, "gap": 0.1, "cost": 70, "uses": {"labour": 1.5}},
    "table": {"length": 10.0, "width": 4.2, "gap": 0.25, "cost": 140, "uses": {"labour": 2.5}},
    "bed": {"length": 100.0, "gap": 0.03, "cost": 600, "uses": {"labour": 8}},
}
#: About how many pieces a cast of each takes.
_PER_CAST = {"pallet": 2.3, "table": 3.2, "bed": 11.5}
_TRUCK_TONNES = 24
#: Beyond so many pieces, the works grows and the months do not.
_MOST_WEEKS, _PIECES_PER_WEEK = 14, 260


def works(pieces: int, seed: int, *, pressure: float = 0.7, plants: int = 1) -> Row:
    """`pressure` is about the share of each supply that the book needs until its last due date."""
    chance, rows = Random(f"{pieces} {seed}"), list[Row]()
    weeks = min(max(pieces // _PIECES_PER_WEEK, 2), _MOST_WEEKS)
    projects = 0
    while len(rows) < pieces:
        projects += 1
        rows += _project(chance, f"B{projects}", weeks)
    rows = rows[:pieces]
    chance.shuffle(rows)
    days = (max(date.fromisoformat(row["due"]) for row in rows) - START).days * 5 / 7 - 3
    sites = [f"B{number + 1}" for number in range(projects)] if plants > 1 else []
    halls = [_plant(chance, number, rows, days * pressure * plants, sites) for number in range(plants)]
    name = f"synthetic-works-{pieces}-{seed}"
    return {"format": 3, "name": name, "start": f"{START}T07:00", "plants": halls, "components": rows}


def storey(name: str, due: date) -> list[Row]:
    """One more order, which can be cast at once. Its name is its seed."""
    rows = (row for row in _project(Random(name), name, 2) if row["id"].startswith(f"{name}-0-"))
    return [{key: row[key] for key in row.keys() - {"release", "site"}} | {"due": str(due)} for row in rows]


def _project(chance: Random, name: str, weeks: int) -> Iterator[Row]:
    storeys, pace = chance.randint(2, 5), chance.choice([7, 7, 10, 14])
    first = 14 + chance.randrange(max(7 * weeks - pace * (storeys - 1) // 2, 1))
    grade, floor = (
        chance.choice(["C30", "C35", "C45"]),
        chance.choice(["plate", "plate", "H200", "H265", "H320"]),
    )
    wall, priority, notice = chance.choice([150, 200]), chance.choice([1, 1, 1, 2]), chance.randint(13, 24)
    for storey in range(storeys):
        due = START + timedelta(min(first + storey * pace, 7 * weeks + 16))
        tonnes, load = 0.0, 1
        for number, row in enumerate(_storey(chance, grade, floor, wall), 1):
            if (tonnes := tonnes + row["weight"]) > _TRUCK_TONNES:
                tonnes, load = row["weight"], load + 1
            day = due + timedelta((load - 1) // 3)
            day += timedelta({5: 2, 6: 1}.get(day.weekday(), 0))
            order = {"id": f"{name}-{storey}-{number}", "load": f"{name}-{storey}/{load}", "due": str(day)}
            release = {"release": str(max(due - timedelta(notice), START))}
            yield row | order | release | {"erection": name, "site": name, "priority": priority}


def _storey(chance: Random, grade: str, floor: str, wall: int) -> Iterator[Row]:
    def piece(length: float, width: float, depth: float, hours: float, **keys: Any) -> Row:
        volume = round(length * width * depth, 2)
        sizes = {"length": round(length, 2), "width": round(width, 2), "weight": round(2.45 * volume, 2)}
        uses = {"concrete": volume, "labour": round(0.3 + hours * volume, 1)}
        return sizes | {"uses": uses, "storage_cost": round(volume, 1), "age_days": 2} | keys

    on_table = {"carrier": "table", "family": f"{grade} {wall}", "age_days": 3}
    for _ in range(chance.choice([0, 8, 14, 20])):
        yield piece(
            chance.uniform(2, 7.5), chance.choice([2.6, 2.6, 2.9, 1.3, 1]), wall / 1000, 4, **on_table
        )
    spans = [chance.uniform(3, 8.2) if floor == "plate" else chance.uniform(4.5, 11) for _ in range(5)]
    for _ in range(chance.randint(16, 40)):
        length = chance.choice(spans) - chance.choice([0, 0, chance.random()])
        if floor == "plate":
            width = 2.4 if chance.random() < 0.72 else chance.uniform(0.4, 2.3)
            yield piece(length, width, 0.06, 1.7, carrier="pallet", family=grade)
        else:
            cure = 2 if floor == "H320" else 1
            yield piece(length, 1.2, int(floor[1:]) / 1800, 0.3, carrier="bed", family=floor, cure_days=cure)
    for _ in range(chance.choice([0, 0, 4, 9])):
        yield piece(chance.uniform(0.9, 2.4), 0.3, 0.1, 9, turn=True, mould="band", **on_table)
    for _ in range(chance.randint(1, 3)):
        mould, cure = chance.choice([("stair", 1), ("balcony", 2)])
        yield piece(3.1, 1.3, 0.25, 7, mould=mould, cure_days=cure, age_days=5)


def _plant(chance: Random, number: int, rows: list[Row], days: float, sites: list[str]) -> Row:
    held, used = Counter[str](), Counter[str]()
    for row in rows:
        held.update({row[key]: row.get("cure_days", 1) for key in ("carrier", "mould") if key in row})
        used.update(row["uses"])
    casts = {kind: held[kind] / pieces for kind, pieces in _PER_CAST.items()}
    labour = (used["labour"] + sum(casts[k] * own["uses"]["labour"] for k, own in _CARRIERS.items())) / days
    labour = max(round(labour), 60)
    return {
        "name": f"works {number + 1}",
        "calendar": {
            "workdays": ["mon", "tue", "wed", "thu", "fri"],
            "holidays": ["2027-03-26", "2027-03-29"],
        },
        "carriers": {k: own | {"count": ceil(1.2 * casts[k] / days) + 1} for k, own in _CARRIERS.items()},
        "moulds": {name: ceil(1.4 * held[name] / days) + 1 for name in ("band", "stair", "balcony")},
        "daily_limits": {
            "concrete": max(round(1.1 * used["concrete"] / days), 25),
            "labour": {"limit": round(1.06 * labour), "weekdays": {"fri": round(0.76 * labour)}},
        },
        "outages": [{"carrier": "table", "number": 1, "from": "2027-03-09", "to": "2027-03-12"}],
        "transport": {
            site: {"hours": chance.choice([2, 5, 30]), "cost": chance.randint(5, 30)} for site in sites
        },
    }
