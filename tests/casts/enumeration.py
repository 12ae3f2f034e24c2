"""The true front of a tiny instance, by trying every day and carrier for every piece."""

from collections import defaultdict
from datetime import timedelta
from itertools import product

from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.layout import Spot, tidied
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.schedule import Schedule


def true_front(instance, days):
    """For carriers without a width, and casts on the first so many days."""
    dates = [instance.first_day + timedelta(number) for number in range(days)]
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
    points = set()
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
        if not any(faults(schedule := Schedule(instance, casts))):
            points.add((schedule.late_days, schedule.cost))
    front = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front
