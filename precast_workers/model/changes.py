"""What a new plan changes against the running one."""

from bisect import bisect_left

from precast_workers.model.plan import Sequences
from precast_workers.model.result import Plan, PlanChanges
from precast_workers.model.timetable import Timetable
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


def plan_changes(running: Timetable, baseline: Plan, new: Timetable) -> PlanChanges:
    before = {passage.component.id: passage for passage in running.passages}
    pairs = {p.component.id: (before[p.component.id], p) for p in new.passages if p.component.id in before}
    return PlanChanges(
        moved=moved_components(running.sequences, new.sequences),
        start_shifts={
            id_: to_hours(p.start - old.start) for id_, (old, p) in pairs.items() if p.start != old.start
        },
        newly_late=[id_ for id_, (old, p) in pairs.items() if old.lateness <= 0 < p.lateness],
        saved_hours=round(baseline.makespan - to_hours(new.makespan), 4),
        saved_cost=round(baseline.cost - to_money(new.cost), 4),
    )
