"""The least factors that make both objectives whole numbers, which the search adds up exactly."""

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.units import whole_scale


def late_scale(instance: CastInstance) -> int:
    return whole_scale(load.priority for load in instance.loads)


def cost_scale(instance: CastInstance) -> int:
    prices = [own.cost for plant in instance.plants for own in plant.carriers.values()]
    prices += (trip.cost for plant in instance.plants for trip in plant.transport.values())
    return whole_scale([*prices, *(piece.storage_cost for piece in instance.planned)])
