"""Seeded random replans, put together without the readers."""

from copy import deepcopy
from datetime import timedelta
from functools import partial
from random import Random

import precast_workers as precast
from precast_workers.jobs.kinds import create_job
from precast_workers.model.casts.instance import parse_cast_instance
from precast_workers.model.casts.piece import PINS
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.search import Search
from tests.casts.generators import random_instances


def morning(instance, plan, at, missed=(), change=lambda data: None, **settings):
    """The instance and the rescheduling if the plan was followed until then, but for the missed pieces."""
    data = deepcopy(instance.to_data())
    past = [cast.model_dump(mode="json") for cast in plan.casts if cast.date < at]
    for cast in past:
        cast["pieces"] = [own for own in cast["pieces"] if own["id"] not in missed]
    made = {own["id"] for cast in past for own in cast["pieces"]}
    for row in data["components"]:
        for key in PINS if row["id"] in made else ["cast_on"] * (row["id"] in missed):
            row.pop(key, None)
    data["history"] = {"at": str(at), "casts": [cast for cast in past if cast["pieces"]]}
    change(data)
    added = [row["id"] for row in data["components"] if row["id"] not in instance.by_id]
    return parse_cast_instance(data), CastRescheduling(at=at, running=plan, added=added, **settings)


def _change(chance, at, data):
    made = {own["id"] for cast in data["history"]["casts"] for own in cast["pieces"]}
    rows = [row for row in data["components"] if row["id"] not in made]
    for number in range(chance.choice([0, 1, 1, 2, 3]) * bool(rows)):
        row, plant, day = (
            chance.choice(rows),
            chance.choice(data["plants"]),
            str(at + timedelta(chance.randrange(6))),
        )
        match chance.randrange(10):
            case 0 | 1:
                own = {key: row[key] for key in row.keys() - {"load", *PINS}}
                data["components"].append(own | {"id": f"rush {number}", "due": day})
            case 2:
                row["status"] = "cancelled"
            case 3:
                row["release"] = day
            case 4:
                row["due"] = day
            case 5:
                row["cast_on"] = day
            case 6:
                outage = {"carrier": chance.choice(sorted(plant["carriers"])), "number": 1, "from": str(at)}
                plant["outages"] = [*plant.get("outages", ()), outage | {"to": day}]
            case 7 if plant.get("daily_limits"):
                name = chance.choice(sorted(plant["daily_limits"]))
                limit = own["limit"] if isinstance(own := plant["daily_limits"][name], dict) else own
                plant["daily_limits"][name] = {"limit": limit, "dates": {f"{at}/{day}": limit / 2}}
            case 8 if "length" in row:
                row["length"] += 0.5
            case 9:
                row["cure_days"] = row.get("cure_days", 1) + 1


def random_mornings(count, first=0, *, days=8, **size):
    """So many that are no bad input, each with its seed, instance and rescheduling."""
    for seed, instance in random_instances(100 * count, first, **size):
        chance = Random(seed)
        plan = precast.casts(instance, evaluations=2_000, islands=1, workers=1).front[0]
        at = instance.first_day + timedelta(chance.randrange(days))
        missed = [p.id for cast in plan.casts if cast.date < at for p in cast.pieces if chance.random() < 0.2]
        try:
            new, before = morning(
                instance,
                plan,
                at,
                missed,
                partial(_change, chance, at),
                freeze=chance.choice([0, 0, 0, 48]),
            )
            create_job(new, Search(), before)
        except precast.InputError:
            continue
        yield seed, new, before
        if not (count := count - 1):
            return
