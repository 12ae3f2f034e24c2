"""A station works on one component at a time, in the order of the plan.

On a serial line the row ahead says when it is free. In the general kernel each row has a column for each
station. A stage's stations are in the order in which they come free, and then of their last use. One integer
has all that matters of a station, so stations that are alike are equal whatever their numbers.
"""

from collections.abc import Callable

import numpy as np

from precast_workers.engine.line.rows import (
    end_column,
    first_station_column,
    latest_end_column,
    serial_width,
    start_column,
)
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, either, inlined, opaque, shared
from precast_workers.model.line.timetable import Line
from precast_workers.model.orders.component import Component

LOOKBACK = 1
_FAMILY_BITS, _OUTAGE_BITS = 15, 7
_TIME_SHIFT = _FAMILY_BITS + _OUTAGE_BITS


@inlined
def earliest_start(stages: int, row: Pointer, stage: int) -> int:
    """On a serial line."""
    return row[end_column(stage) - serial_width(stages)]


def _latest_end(line: Line) -> int:
    return max([0, *(passage.end for passage in line.passages)])


def write_empty_rows(scope: Scope, rows: Ints) -> None:
    """For serial lines: the row before the first ends each stage when the frozen components have left it."""
    for own, line in zip(rows, scope.lines, strict=True):
        for stage, (only,) in enumerate(line.open_stations):
            own[-1, end_column(stage)] = only.left
        own[-1, end_column(scope.stages - 1)] = _latest_end(line)


def build_columns(scope: Scope) -> Ints:
    """Per plant: for each stage the column of its first station, and then the one past the last."""
    counts = np.array([[0, *plant.station_counts(scope.instance)] for plant in scope.plants], np.int64)
    if (curing := scope.instance.curing_stage) is not None:
        counts[:, 1 + curing] = 0
    return first_station_column(scope.stages) + counts.cumsum(axis=1)


def build_empty_rows(
    scope: Scope,
    columns: Ints,
    outages: list[list[list[int]]],
    family: Callable[[int, int, Component | None], int],
) -> Ints:
    """Per plant, the row before the first.

    `outages` has each station's list of outages. `family` numbers a component's family at a stage.
    """
    rows = np.zeros((len(columns), columns.max()), np.int64)
    for plant, (row, line) in enumerate(zip(rows, scope.lines, strict=True)):
        row[start_column(scope.stages, 0)] = line.passages[-1].start if line.passages else 0
        row[latest_end_column(scope.stages)] = _latest_end(line)
        for stage, stations in enumerate(line.open_stations):
            in_order = sorted(stations, key=lambda own: own.left, reverse=True)[::-1]
            for column, own in zip(range(*columns[plant, stage : stage + 2]), in_order, strict=False):
                number = outages[plant][stage][own.number - 1]
                row[column] = station(own.left, number, family(plant, stage, own.last))
    return rows


@shared
def station(free_at: int, outages: int, family: int) -> int:
    """A station that is empty from `free_at` on, with the list of its outages and its last family."""
    return free_at << _TIME_SHIFT | outages << _FAMILY_BITS | family


@inlined
def free_at(own: int) -> int:
    return own >> _TIME_SHIFT


@inlined
def outages_of(own: int) -> int:
    return own >> _FAMILY_BITS & (1 << _OUTAGE_BITS) - 1


@inlined
def family_of(own: int) -> int:
    return own & (1 << _FAMILY_BITS) - 1


@inlined
def free_by(stations: Pointer, count: int, moment: int) -> int:
    """The last of a stage's stations that is free by `moment`, given that the first is."""
    later, last, index = (moment + 1) << _TIME_SHIFT, 0, 1
    while index < count:
        last, index = last + (stations[index] < later), opaque(index + 1)
    return last


@inlined
def sort_in(old: Pointer, new: Pointer, count: int, used: int, own: int) -> None:
    """Writes a stage's stations anew, with `own` for the one that was `used`. `new` may be `old`."""
    later, index = (free_at(own) + 1) << _TIME_SHIFT, 0
    while index < count - 1:
        other = old[index + (index >= used)]
        new[index], own = either(other < later, other, own), either(other < later, own, other)
        index = opaque(index + 1)
    new[count - 1] = own


@inlined
def block(stations: Pointer, count: int, end: int, leaves: int) -> None:
    """Keeps the station whose work has just ended at `end` until the component `leaves` it."""
    if leaves > end:
        used = free_by(stations, count, end)
        sort_in(stations, stations, count, used, stations[used] + ((leaves - end) << _TIME_SHIFT))
