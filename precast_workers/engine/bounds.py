"""A lower bound on the makespan, in plain Python.

Each bound drops every rule but one. No rule ever makes an operation earlier, so each is valid.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil

from precast_workers.model.calendar import Timeline
from precast_workers.model.instance import Component, Instance
from precast_workers.model.plan import Sequences
from precast_workers.model.timetable import Line, Passage, Timetable


def makespan_bound(instance: Instance, frozen: Sequences) -> int:
    """Seconds before which no plan can end."""
    prefix = Timetable.of(instance, frozen)
    fixed = {id_ for ids in frozen.values() for id_ in ids}
    bound = prefix.makespan
    # Components by the plants open to them, each with how it would run if it came first there.
    groups: dict[frozenset[str], list[dict[str, Passage]]] = defaultdict(list)
    for component in instance.components:
        if component.id not in fixed:
            alone = {p.name: prefix.lines[p.name].try_next(component) for p in instance.plants_for(component)}
            bound = max(bound, min(passage.end for passage in alone.values()))
            groups[frozenset(alone)].append(alone)
    everywhere = frozenset().union(*groups)
    # Looking at every set of plants would be quadratic, and rarely tighter than the largest groups.
    for plants in {everywhere, *sorted(groups, key=lambda key: (-len(groups[key]), sorted(key)))[:8]} - {
        frozenset()
    }:
        confined = [alone for key, group in groups.items() if key <= plants for alone in group]
        lines = [prefix.lines[name] for name in sorted(plants)]
        bound = max(
            bound, *_station_bounds(instance, lines, confined), *_holding_bounds(instance, lines, confined)
        )
    return bound


def _timeline(line: Line, stage: int) -> Timeline:
    return line.pour_windows if line.instance.stages[stage].kind == "continuous" else line.working_time


def _after(line: Line, stage: int, moment: int, least: list[int]) -> int:
    """When a component with the least time at every stage would end, had it left `stage` at `moment`."""
    for later in range(stage + 1, len(least)):
        if later == line.instance.curing_stage:
            moment = line.working_time.next_open_or_closing(moment + least[later])
        else:
            moment = _timeline(line, later).after_working(moment, least[later])
    return moment


def _least_times(components: list[Component]) -> list[int]:
    return [min(times) for times in zip(*(component.seconds for component in components), strict=True)]


def _components(confined: list[dict[str, Passage]]) -> list[Component]:
    return [next(iter(alone.values())).component for alone in confined]


def _station_bounds(
    instance: Instance, lines: list[Line], confined: list[dict[str, Passage]]
) -> Iterator[int]:
    """Some plant's station has at least its share of the work, and the last piece still has to finish."""
    components = _components(confined)
    least = _least_times(components)
    for stage in range(len(instance.stages)):
        if stage == instance.curing_stage:
            continue
        share = ceil(sum(component.seconds[stage] for component in components) / len(lines))
        tail = min(sum(component.seconds[stage + 1 :]) for component in components)
        ends = []
        for line in lines:
            first = min(
                alone[line.plant.name].operations[stage].start
                for alone in confined
                if line.plant.name in alone
            )
            done = _timeline(line, stage).after_working(first, share)
            ends.append(max(_after(line, stage, done, least), done + tail))
        yield min(ends)


def _holding_bounds(
    instance: Instance, lines: list[Line], confined: list[dict[str, Passage]]
) -> Iterator[int]:
    """Moulds and curing places are held by one component at a time, and some must serve their share."""
    by_mould: dict[str | None, list[dict[str, Passage]]] = defaultdict(list)
    for component, alone in zip(_components(confined), confined, strict=True):
        by_mould[component.mould].append(alone)
    for mould, group in by_mould.items():
        counts = [line.plant.mould_count(mould) for line in lines]
        yield _holding_bound(lines, counts, group, 0, instance.demoulding_stage)
    if (curing := instance.curing_stage) is not None:
        yield _holding_bound(lines, [line.plant.curing_places for line in lines], confined, curing, curing)


def _holding_bound(
    lines: list[Line], counts: list[int | None], group: list[dict[str, Passage]], first: int, last: int
) -> int:
    """`counts` has each line's number of the things that are held from stage `first` to stage `last`."""
    if None in counts:
        return 0
    things = sum(count or 0 for count in counts)
    components = _components(group)
    least = _least_times(components)
    held = ceil(sum(sum(component.seconds[first : last + 1]) for component in components) / things)
    ends = []
    for line in lines:
        starts = [
            alone[line.plant.name].operations[first].start for alone in group if line.plant.name in alone
        ]
        if starts:
            # The busiest thing, once by its hours and once by its turns, which the calendar stretches.
            turns = min(starts)
            for _ in range(ceil(len(group) / things)):
                turns = _after(line, first - 1, turns, least[: last + 1])
            ends.append((_after(line, last, min(starts) + held, least), _after(line, last, turns, least)))
    return max(min(by_hours for by_hours, _ in ends), min(by_turns for _, by_turns in ends))
