"""Instances and plans as the kernels take them."""

from precast_workers.engine.line.part import Part, is_serial
from precast_workers.engine.line.problem import Problem, as_permutation
from precast_workers.engine.line.rows import with_hold
from precast_workers.model.units import to_seconds


def whole_shop(instance, just_in_time=False):
    return whole_problem(instance, just_in_time).shop


def whole_problem(instance, just_in_time=False):
    """All plants as one part, also where they could be solved apart."""
    options = {
        index: [instance.plants.index(plant) for plant in instance.plants_for(component)]
        for index, component in enumerate(instance.components)
    }
    part = Part(
        list(range(len(instance.plants))), options, len(options), is_serial(instance, instance.plants)
    )
    return Problem(instance, part, just_in_time=just_in_time)


def permutation_of(instance, sequences, held_until=None):
    entries = {
        component.id: with_hold(index, to_seconds((held_until or {}).get(component.id, 0)))
        for index, component in enumerate(instance.components)
    }
    return as_permutation([entries[id_] for id_ in ids] for ids in sequences.values())
