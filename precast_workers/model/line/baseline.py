"""Plans that need no search: the running order carried on, and the order of the due dates."""

from collections.abc import Iterable, Mapping
from math import inf
from types import MappingProxyType

from precast_workers.model.line.instance import Component, Instance, Plant
from precast_workers.model.line.plan import HeldUntil, Sequences
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.units import to_seconds


def carried_on(
    instance: Instance,
    running: Sequences,
    held_until: HeldUntil,
    waiting: Mapping[str, int] = MappingProxyType({}),
    rest: Iterable[Component] | None = None,
) -> Timetable:
    """The `running` order, then the `rest`, each at the end of the plant where it costs least.

    A component steps aside until the second that it is `waiting` for.
    """
    lines = {plant.name: Line(instance, plant) for plant in instance.plants}
    placed = set(instance.begun)
    for name, ids in running.items():
        # A change may have ruled out the plant that a component was planned for.
        known = (instance.by_id[id_] for id_ in ids if id_ in instance.by_id and id_ not in placed)
        own = [c for c in known if any(plant.name == name for plant in instance.plants_for(c))]
        aside = sorted((c for c in own if c.id in waiting), key=lambda c: waiting[c.id])[::-1]
        for component in (c for c in own if c.id not in waiting):
            hold = to_seconds(held_until.get(component.id, 0))
            while aside and waiting[aside[-1].id] <= max(lines[name].try_next(component).start, hold):
                lines[name].append(aside.pop())
            lines[name].append(component, hold)
        placed.update({c.id for c in own} - {c.id for c in aside})
    for component in rest or sorted(instance.components, key=lambda c: waiting.get(c.id, 0)):
        if component.id not in placed:
            _append_where_cheapest(lines, component, to_seconds(held_until.get(component.id, 0)))
    return Timetable(lines)


def _append_where_cheapest(lines: dict[str, Line], component: Component, hold: int) -> None:
    def rank(plant: Plant) -> tuple[int, int, str]:
        passage = lines[plant.name].try_next(component)
        return passage.cost_units, passage.end, plant.name

    plants = next(iter(lines.values())).instance.plants_for(component)
    lines[(min(plants, key=rank) if plants[1:] else plants[0]).name].append(component, hold)


def by_due_date(instance: Instance, frozen: Sequences, held_until: HeldUntil) -> Timetable:
    """As a planner would sort them. One that is released after its due date goes by its release."""
    rest = sorted(instance.components, key=lambda c: max(inf if c.due is None else c.due, c.release))
    return carried_on(instance, frozen, held_until, rest=rest)
