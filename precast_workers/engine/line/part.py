"""The parts of an instance that can be solved apart."""

from collections.abc import Iterable
from typing import NamedTuple

from precast_workers.model.line.instance import Instance, Plant
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.rules.registry import RULES

#: The serial kernel has the rules of these keys, and takes no more.
_SERIAL_KEYS = {"calendar", "moulds", "buffer", "curing_places", "transport"}


class Part(NamedTuple):
    """Some plants and what they make, as indices into the instance."""

    plants: list[int]
    #: Per component, the plants that may make it. A frozen one has only its own.
    options: dict[int, list[int]]
    #: How many of the components are not frozen.
    free: int
    #: See `is_serial`.
    serial: bool


def is_serial(instance: Instance, plants: Iterable[Plant]) -> bool:
    """Whether the serial kernel will do: no other rule binds, and no work goes on at a second station."""
    second = {b.plant for b in instance.begun.values() if b.is_under_way and b.station(len(b.ends)) > 1}
    others = [rule for rule in RULES if rule.key not in _SERIAL_KEYS]
    return not any(
        plant.name in second or any(rule.binds(plant, instance.components, instance.now) for rule in others)
        for plant in plants
    )


def split(instance: Instance, frozen: Sequences, *, together: bool = False) -> list[Part]:
    """One part per busy plant if no component has a choice of plant; else one part for everything.

    `together` is for plants that share something else, such as a limit on moves.
    """
    number = {plant.name: index for index, plant in enumerate(instance.plants)}
    fixed = {id_: number[name] for name, ids in frozen.items() for id_ in ids}
    fixed |= {id_: number[begun.plant] for id_, begun in instance.begun.items()}
    options = {
        index: [fixed[c.id]] if c.id in fixed else [number[plant.name] for plant in instance.plants_for(c)]
        for index, c in enumerate(instance.components)
    }
    groups: dict[int, dict[int, list[int]]] = {}
    pinned = not together and all(len(plants) == 1 for plants in options.values())
    for index, plants in options.items():
        groups.setdefault(plants[0] if pinned else 0, {})[index] = plants
    parts = []
    for _, group in sorted(groups.items()):
        plants = sorted({plant for own in group.values() for plant in own})
        free = sum(instance.components[index].id not in fixed for index in group)
        parts.append(Part(plants, group, free, is_serial(instance, [instance.plants[own] for own in plants])))
    return parts
