"""The parts of an instance that can be solved apart."""

from typing import NamedTuple

from precast_workers.model.instance import Instance
from precast_workers.model.plan import Sequences


class Part(NamedTuple):
    """Some plants and what they make, as indices into the instance."""

    plants: list[int]
    #: Per component, the plants that may make it. A frozen one has only its own.
    options: dict[int, list[int]]
    #: How many of the components are not frozen.
    free: int


def split(instance: Instance, frozen: Sequences) -> list[Part]:
    """One part per busy plant if no component has a choice of plant; else one part for everything."""
    number = {plant.name: index for index, plant in enumerate(instance.plants)}
    fixed = {id_: number[name] for name, ids in frozen.items() for id_ in ids}
    options = {
        index: [fixed[c.id]] if c.id in fixed else [number[plant.name] for plant in instance.plants_for(c)]
        for index, c in enumerate(instance.components)
    }
    groups: dict[int, dict[int, list[int]]] = {}
    pinned = all(len(plants) == 1 for plants in options.values())
    for index, plants in options.items():
        groups.setdefault(plants[0] if pinned else 0, {})[index] = plants
    return [
        Part(
            plants=sorted({plant for plants in group.values() for plant in plants}),
            options=group,
            free=sum(instance.components[index].id not in fixed for index in group),
        )
        for _, group in sorted(groups.items())
    ]
