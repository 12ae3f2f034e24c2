"""The true front of a tiny instance, by trying every day and carrier for every piece."""

from collections import defaultdict
from datetime import timedelta
from itertools import product

from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.layout import Spot, tidied
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.schedule import Schedule


def all_plans(instance, days):
    """For carriers without a width, and casts on the first so many days."""
    dates = [instance.today + timedelta(number) for number in range(days)]
    choices = [
        [
            (plant.name, date, kind, number if kind else piece.id)
            for plant in instance.plants
            for date in filter(plant.works_on, dates)
            for kind in piece.carriers or [None]
            for number in range(1, plant.carriers[kind].count + 1 if kind else 2)
        ]
        for piece in instance.to_cast
    ]
    for slots in product(*choices):
        members = defaultdict(list)
        for piece, slot in zip(instance.to_cast, slots, strict=True):
            members[slot].append(Spot(piece, 0, 0, False))
        casts = [
            Cast(
                plant=plant,
                date=date,
                carrier=kind,
                number=number if kind else None,
                pieces=tidied(spots, instance.plant_named[plant].carriers.get(kind)),
            )
            for (plant, date, kind, number), spots in members.items()
        ]
        if not any(faults(schedule := Schedule(instance, [*instance.past_casts, *casts]))):
            yield schedule.plan


def upset_casts(homes, casts):
    """The first pieces of the running plan's casts whose pieces all stay, but not where they lay."""
    places = {own.id: (cast, own) for cast in casts for own in cast.pieces}
    moved, upset = set(homes.moved(casts)), set()
    for former in (cast for cast in homes.whole if not any(own.id in moved for own in cast.pieces)):
        for own in former.pieces:
            (cast, placed), is_flat = places[own.id], former.carrier != "bed"
            if (cast.carrier, cast.number) != (former.carrier, former.number) or (
                placed.y,
                placed.turned,
                placed.x * is_flat,
            ) != (own.y, own.turned, own.x * is_flat):
                upset.add(former.pieces[0].id)
    return upset


def true_front(instance, days):
    front = []
    for point in sorted({(plan.late_days, plan.cost) for plan in all_plans(instance, days)}):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front
