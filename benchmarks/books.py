"""A seeded generator of synthetic order books."""

import random
from typing import Any

from precast_workers.model.instance import Instance
from precast_workers.model.parsing import parse_instance

#: The least and most hours of each default stage but curing.
STAGE_HOURS = ((0.3, 2.3), (0.8, 3.4), (0.3, 2.4), (0.3, 2.6), (0.4, 1.7))
MOULDS = "ABCDEFGH"
SITES = ("harbour", "old town")
FIVE_DAYS = {
    "shifts": [["08:00", "12:00"], ["13:00", "17:00"]],
    "overtime_hours": 2,
    "workdays": ["mon", "tue", "wed", "thu", "fri"],
}


def order_book(
    count: int, *, seed: int, plants: int = 1, weekly: bool = False, prefix: str = "W"
) -> Instance:
    """Due dates come a little faster than the busiest station can work, so some lateness is unavoidable."""
    chance = random.Random(f"{count}/{seed}/{plants}")
    moulds = MOULDS[: max(3, min(count // 6, len(MOULDS)))]
    days = count * sum(STAGE_HOURS[1]) / 2 / 8 / plants * (7 / 5 if weekly else 1)
    components = []
    for number in range(1, count + 1):
        hours = [round(chance.uniform(*limits), 1) for limits in STAGE_HOURS]
        hours.insert(3, chance.choice((12, 24, 24)))
        component = {
            "id": f"{prefix}{number:0{len(str(count))}}",
            "mould": chance.choice(moulds),
            "hours": hours,
            "due": 24 * (2 + int(chance.random() * days)) + 8,
            "late_cost": chance.choice((8, 12, 20)),
            "early_cost": chance.choice((1, 2, 3)),
        }
        components.append(component | ({"site": chance.choice(SITES)} if plants > 1 else {}))
    return parse_instance(
        {
            "name": f"synthetic-{count}"
            + ("-weekly" if weekly else "")
            + (f"-{plants}-plants" if plants > 1 else ""),
            "start": "2027-03-01T08:00",
            "plants": [_plant(chance, number, plants, moulds, weekly) for number in range(plants)],
            "components": components,
        }
    )


def _plant(chance: random.Random, number: int, plants: int, moulds: str, weekly: bool) -> dict[str, Any]:
    plant: dict[str, Any] = {"moulds": {mould: chance.choice((1, 2, 2, 3)) for mould in moulds}, "buffer": 1}
    if weekly:
        plant |= {"calendar": FIVE_DAYS, "curing_places": 6}
    if plants > 1:
        del plant["moulds"][moulds[number % len(moulds)]]
        trips = {site: {"hours": chance.randint(1, 6), "cost": 5 * chance.randint(6, 30)} for site in SITES}
        plant |= {"name": f"plant-{number + 1}", "transport": trips}
    return plant
