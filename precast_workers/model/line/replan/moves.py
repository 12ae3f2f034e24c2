"""What a new plan changes against the running one."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Literal, NamedTuple

from precast_workers.model.line.passage import Passage
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.result import Plan, PlanChanges, Rescheduling
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import to_hours, to_money


def moved_components(running: Sequences, new: Sequences) -> list[str]:
    """The fewest components to lift out of the running plan and put back elsewhere to get the new one."""
    known = {id_ for ids in running.values() for id_ in ids}
    moved = []
    for name, ids in new.items():
        position = {id_: index for index, id_ in enumerate(running.get(name, ()))}
        in_order = _longest_increasing([position[id_] for id_ in ids if id_ in position])
        moved += [id_ for id_ in ids if id_ in known and position.get(id_) not in in_order]
    return moved


def _longest_increasing(values: list[int]) -> set[int]:
    tails: list[int] = []
    before: dict[int, int | None] = {}
    for value in values:
        length = bisect_left(tails, value)
        before[value] = tails[length - 1] if length else None
        tails[length : length + 1] = [value]
    kept = set()
    last = tails[-1] if tails else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return kept


class Move(NamedTuple):
    """An instruction to the floor. Followed in turn, a plan's moves turn the running order into the new."""

    id: str
    plant: str
    #: The component that it goes right before; None for the end, and for one that is taken out.
    before: str | None
    verb: Literal["put", "add", "take out"]

    def sentence(self, *, with_plant: bool) -> str:
        where = " last" if self.before is None else f" before {self.before}"
        return f"{self.verb} {self.id}{where * (self.verb != 'take out')}" + f" at {self.plant}" * with_plant


def moves_of(before: Rescheduling, plan: Plan) -> list[Move]:
    """Each names a component that stays where it is, so none depends on a later one."""
    moved, new = set(plan.changes.moved if plan.changes else ()), set(before.newcomers)
    planned = {id_ for ids in before.running.sequences.values() for id_ in ids} - set(before.recast or ())
    gone = {*before.dropped, *(before.put_on_hold or ())}.difference(*plan.sequences.values())
    moves = [
        Move(id_, plant, None, "take out")
        for plant, ids in before.running.sequences.items()
        for id_ in ids
        if id_ in gone
    ]
    for plant, ids in plan.sequences.items():
        waiting: list[str] = []
        for id_ in [*ids, None]:
            if id_ is not None and (id_ in moved or id_ in new):
                waiting.append(id_)
            else:
                moves += [Move(own, plant, id_, "put" if own in planned else "add") for own in waiting]
                waiting = []
    return moves


def newly_late(pairs: Mapping[str, tuple[Passage, Passage]]) -> list[str]:
    """Of components' old and new passages, by id."""
    return [id_ for id_, (old, new) in pairs.items() if old.lateness <= 0 < new.lateness]


def plan_changes(running: Timetable, before: Rescheduling, new: Timetable) -> PlanChanges:
    baseline, planned = before.baseline, {passage.component.id: passage for passage in running.passages}
    pairs = {p.component.id: (planned[p.component.id], p) for p in new.passages if p.component.id in planned}
    return PlanChanges(
        moved=moved_components(before.movable, new.sequences),
        start_shifts={
            id_: to_hours(p.start - old.start) for id_, (old, p) in pairs.items() if p.start != old.start
        },
        newly_late=newly_late(pairs),
        saved_hours=round(baseline.makespan - to_hours(new.makespan), 4),
        saved_cost=round(baseline.cost - to_money(new.cost), 4),
    )
