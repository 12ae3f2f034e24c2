"""The plain side of scenarios: where a plan stands, and its instance with other times."""

from collections.abc import Mapping, Sequence
from typing import Any

from precast_workers.model.line.history import BegunComponent, History
from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.replan.expected import as_planned
from precast_workers.model.line.replan.past import with_trips
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import DAY, HOUR, to_seconds


def with_past(instance: Instance, before: Rescheduling | None) -> Instance:
    """A replan's instance with a history, also where its frozen components were enough to time it."""
    if before is None or instance.history:
        return instance
    begun = as_planned(Timetable.of(instance, before.frozen, before.frozen_holds), to_seconds(before.at))
    return (
        instance.replaced(history=History(at=before.at, begun=tuple(with_trips(instance, begun))))
        if begun
        else instance
    )


def with_seconds(instance: Instance, seconds: Mapping[str, Sequence[int]]) -> Instance:
    """Only the components that `seconds` names, with those times. It is not checked again."""
    components = tuple(
        Component.model_construct(**_fields(instance.by_id[id_], hours=tuple(s / HOUR for s in own)))
        for id_, own in seconds.items()
    )
    if (history := instance.history) is not None:
        begun = tuple(record for record in history.begun if record.id in seconds)
        history = History.model_construct(**_fields(history, begun=begun))
    return Instance.model_construct(**_fields(instance, components=components, history=history))


def _fields(record: Instance | Component | History, **changes: object) -> dict[str, Any]:
    return {name: getattr(record, name) for name in type(record).model_fields} | changes


def settled_components(instance: Instance) -> set[str]:
    """The finished components that no time to come depends on, not even by the choice of a station."""
    history, stages = instance.begun.values(), len(instance.stages)
    unfinished = (min(begun.seconds[0]) for begun in history if len(begun.ends) < stages)
    before = min([instance.now - DAY, *unfinished])
    old = {begun.id for begun in history if len(begun.ends) == stages and max(begun.seconds[1]) < before}
    for stage in range(stages):
        served: dict[tuple[str, int], list[BegunComponent]] = {}
        for begun in history:
            if begun.id in old:
                served.setdefault((begun.plant, begun.station(stage) or 1), []).append(begun)
        for own in served.values():
            times = [(begun.starts[stage], begun.ends[stage], place) for place, begun in enumerate(own)]
            last = (len(own) - 1, max(times)[2], max(times, key=lambda time: time[1])[2])
            old -= {own[place].id for place in last}
    return old
