"""What a replan does about dates: who must now wait, which holds stay, and which dates are promised."""

from collections.abc import Callable, Collection, Sequence

from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.plan import HeldUntil
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.offers import standing_promises
from precast_workers.model.units import to_seconds


def must_wait(running: Timetable, merged: Instance, now: int, begun: Collection[str]) -> dict[str, int]:
    """By id, the second for which a change makes a component wait, beyond its start in the running plan."""
    waiting = {}
    for passage in running.passages:
        if (id_ := passage.component.id) in merged.by_id and id_ not in begun:
            until = _available(merged, merged.by_id[id_])
            if until > max(passage.start, now):
                waiting[id_] = until
    return waiting


def _available(instance: Instance, component: Component) -> int:
    """When it is released, and a mould of its type is back."""
    if component.mould is None or not any(plant.moulds_away for plant in instance.plants):
        return to_seconds(component.release)
    backs = []
    for plant in instance.plants_for(component):
        away = plant.away_until(component.mould)
        backs.append(away[0] if away and len(away) >= (plant.mould_count(component.mould) or 0) else 0)
    return max(to_seconds(component.release), min(backs))


def holds_that_stay(running: Timetable, merged: Instance, at: float) -> HeldUntil:
    """A hold was for a due date, so it goes when that comes sooner."""
    old, new = running.instance.by_id, merged.by_id
    return {
        id_: hour
        for id_, hour in running.held_until.items()
        if hour > at and id_ in new and not _is_sooner(old[id_], new[id_])
    }


def _is_sooner(old: Component, new: Component) -> bool:
    return old.due != new.due and (old.due is None or new.due is None or new.due < old.due)


def promises(
    previous: Instance, frozen: Timetable, dated: Sequence[str], notify: Callable[[str], None]
) -> tuple[str, ...]:
    """The earlier ones that still stand, and those of the `dated` rush orders that could be on time."""
    merged = frozen.instance

    def could_be_on_time(component: Component) -> bool:
        lines = (frozen.lines[plant.name] for plant in merged.plants_for(component))
        return any(line.at_best(component).lateness <= 0 for line in lines)

    old, new = {c.id: c for c in previous.pieces}, {c.id: c for c in merged.pieces}
    standing = (id_ for id_ in previous.promised if id_ in new and id_ in old and id_ not in merged.begun)
    return (
        *standing_promises({id_: (old[id_].due, new[id_].due) for id_ in standing}, notify),
        *(id_ for id_ in dated if id_ in merged.by_id and could_be_on_time(merged.by_id[id_])),
    )
