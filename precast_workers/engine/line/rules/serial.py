"""The rules of a serial line: one station a stage, so that all components keep their order.

Whatever delays a component is then a time of one of the rows just ahead, at a distance that is known.
"""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.rows import end_column, serial_width
from precast_workers.engine.line.rules import buffers, curing_places, moulds, stations
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, inlined, of_plant, pointer


class Arrays(NamedTuple):
    """Read-only, so threads may share them."""

    releases: Ints
    buffers: Ints
    moulds: moulds.Arrays
    curing_places: Ints
    #: Per plant, the rows before the first: as many as any rule looks back.
    empty_rows: Ints

    def blank_states(self) -> "States":
        return States(moulds.blank_state(self.moulds))

    def finish_column(self, stages: int) -> int:
        return end_column(stages - 1)

    def only_delaying(self) -> "Arrays":
        return self


class States(NamedTuple):
    moulds: moulds.State


class View(NamedTuple):
    releases: Pointer
    buffers: Pointer
    moulds: moulds.View
    curing_places: int


def build(scope: Scope) -> Arrays:
    unblocking, freeing = buffers.build(scope), curing_places.build(scope)
    lookback = max(
        stations.LOOKBACK,
        buffers.lookback(unblocking, scope.stages),
        curing_places.lookback(freeing, scope.stages),
    )
    rows = np.zeros((len(scope.plants), lookback, serial_width(scope.stages)), np.int64)
    for rule in (stations, buffers, curing_places):
        rule.write_empty_rows(scope, rows)
    return Arrays(scope.releases, unblocking, moulds.build(scope), freeing, rows)


@inlined
def of_one_plant(arrays: Arrays, states: States, plant: int) -> View:
    return View(
        pointer(arrays.releases, 0),
        of_plant(arrays.buffers, plant),
        moulds.of_one_plant(arrays.moulds, states.moulds, plant),
        pointer(arrays.curing_places, plant)[0],
    )


@inlined
def earliest_entry(rules: View, stages: int, row: Pointer, component: int) -> int:
    return max(rules.releases[component], moulds.earliest_entry(rules.moulds, component))


@inlined
def earliest_start(rules: View, stages: int, curing: int, row: Pointer, stage: int, seconds: int) -> int:
    """When the rules let an operation start, the calendar aside."""
    start = max(
        stations.earliest_start(stages, row, stage), buffers.earliest_start(rules.buffers, row, stage)
    )
    return curing_places.delay_casting(rules.curing_places, curing, row, stage, seconds, start)


@inlined
def record(rules: View, stages: int, row: Pointer, component: int) -> None:
    moulds.record(rules.moulds, row, component)


@inlined
def undo(rules: View, stages: int, row: Pointer, component: int) -> None:
    moulds.undo(rules.moulds, component)


@inlined
def reset(rules: View, arrays: Arrays, plant: int) -> None:
    moulds.reset(arrays.moulds, rules.moulds)


@inlined
def matters_until(rules: View, stages: int, row: Pointer) -> int:
    return moulds.matters_until(rules.moulds, row)


@inlined
def differs_until(rules: View, stages: int, row: Pointer, other: Pointer) -> int:
    return max(matters_until(rules, stages, row), matters_until(rules, stages, other))


@inlined
def compare(rules: View, stages: int, row: Pointer, other: Pointer) -> tuple[float, int]:
    least = differs = row[end_column(0)] - other[end_column(0)]
    for stage in range(1, stages):
        delay = row[end_column(stage)] - other[end_column(stage)]
        least, differs = min(least, delay), differs | delay
    return float(least), differs


@inlined
def has_same_future(rules: View, stages: int, row: Pointer, other: Pointer, unsettled: int) -> bool:
    return bool(row[end_column(0)] >= unsettled)


@inlined
def first_free(rules: View, row: Pointer, stage: int) -> tuple[int, int]:
    return row[end_column(stage)], 1
