"""A lower bound on the makespan, in plain Python.

Each bound drops every rule but one. That is valid as long as the rules only ever delay work, and a station's
bound also needs it to be its stage's only one. Where a rule does not promise that, the bound is left out.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil

from precast_workers.model.calendar import Timeline
from precast_workers.model.instance import Component, Instance
from precast_workers.model.plan import Sequences
from precast_workers.model.rules.rule import Pool
from precast_workers.model.timetable import Line, Passage, Timetable


def makespan_bound(instance: Instance, frozen: Sequences) -> int:
    """Seconds before which no plan can end."""
    prefix = Timetable.of(instance, frozen)
    fixed = {id_ for ids in frozen.values() for id_ in ids}
    bound = prefix.makespan
    if not all(rule.only_delays for line in prefix.lines.values() for rule in line.rules_in_force):
        return bound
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
        bound = max([bound, *_pool_bounds(lines, confined)])
        if all(rule.one_station_in_order for line in lines for rule in line.rules_in_force):
            bound = max(bound, *_station_bounds(instance, lines, confined))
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


def _pool_bounds(lines: list[Line], confined: list[dict[str, Passage]]) -> Iterator[int]:
    """A pool's things serve one component at a time, and one of them must serve at least its share."""
    components = _components(confined)
    by_id = {component.id: alone for component, alone in zip(components, confined, strict=True)}
    limited: dict[tuple[str, str], list[Pool]] = defaultdict(list)
    for line in lines:
        for rule in line.rules_in_force:
            for pool in rule.pools(components):
                if pool.size is not None and pool.holders:
                    limited[rule.cause, pool.name].append(pool)
    for pools in limited.values():
        # One plant without the limit could take any number of the holders.
        if len(pools) == len(lines):
            things, pool = sum(pool.size or 0 for pool in pools), pools[0]
            yield _pool_bound(lines, things, [by_id[c.id] for c in pool.holders], pool.first, pool.last)


def _pool_bound(
    lines: list[Line], things: int, group: list[dict[str, Passage]], first: int, last: int
) -> int:
    """The lines have so many `things` in all, each held from stage `first` to stage `last`."""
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
