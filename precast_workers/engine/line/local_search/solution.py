"""The current solution of a local search, and the edits that change it."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.rows import component_of, cost_column, end_column, hold_of
from precast_workers.engine.line.rules import registry
from precast_workers.engine.line.timetable.line import (
    Line,
    TimetableRows,
    columns_of,
    end_before,
    line_of,
    row_at,
)
from precast_workers.engine.line.timetable.placing import place_all, unplace
from precast_workers.engine.line.timetable.shop import DUE, EARLY_RATE, LATE_RATE, Shop
from precast_workers.engine.runtime.compiled import (
    Floats,
    Ints,
    Permutation,
    Pointer,
    called,
    copy,
    inlined,
    kernel,
    of_plant,
    pointer,
)


class Solution(NamedTuple):
    """Arrays are indexed by plant first."""

    #: Of entries, which are components with their holds.
    sequences: Ints
    lengths: Ints
    #: The plan's timetable, laid out like `TimetableRows.rows`.
    rows: Ints
    ends: Ints
    cursors: Ints
    #: Per position, what a second's delay of all later components costs.
    urgency: Floats
    #: The new stretches of the one or two edits under trial; not per plant.
    stretches: Ints
    #: A count of the work done.
    rows_placed: Ints
    #: How many positions at a sequence's head and at its tail a kernel leaves as they are.
    fixed: Ints


class Edit(NamedTuple):
    """Positions `first` up to `stop` of a plant give way to `size` components."""

    plant: int
    first: int
    stop: int
    stretch: Pointer
    size: int


class Effect(NamedTuple):
    #: Rows written from the edit's first position on; -1 if it was given up.
    rows: int
    extra_cost: int
    extra_overrun: float
    end: int


def blank_solution(shop: Shop, table: TimetableRows) -> Solution:
    plants, count = shop.allowed.shape
    return Solution(
        sequences=np.zeros((plants, count), np.int64),
        lengths=np.zeros(plants, np.int64),
        rows=np.zeros(table.rows.shape, np.int64),
        ends=np.zeros(plants, np.int64),
        cursors=np.zeros(plants, np.int64),
        urgency=np.zeros((plants, count + 1)),
        stretches=np.zeros((2, count), np.int64),
        rows_placed=np.zeros(1, np.int64),
        fixed=np.zeros(2, np.int64),
    )


@inlined
def kept_row(shop: Shop, solution: Solution, plant: int, position: int) -> Pointer:
    return pointer(of_plant(solution.rows, plant), (shop.lookback + position) * shop.width)


@inlined
def seek(shop: Shop, line: Line, solution: Solution, plant: int, target: int) -> None:
    """Sets the cursor, so that the timetable has the plan's components before `target` and no others."""
    sequence, cursor = of_plant(solution.sequences, plant), pointer(solution.cursors, plant)
    for position in range(cursor[0] - 1, target - 1, -1):
        unplace(line, position, sequence[position])
    for position in range(cursor[0], target):
        kept, row = kept_row(shop, solution, plant, position), row_at(line, position)
        for column in range(line.width):
            row[column] = kept[column]
        registry.record(line.rules, line.stages, kept, component_of(sequence[position]))
    cursor[0] = target


@kernel
def load_solution(shop: Shop, table: TimetableRows, solution: Solution, permutation: Permutation) -> int:
    """Makes `permutation` the current solution, and returns its cost. A fixed head is not timed again."""
    cost, at, head = 0, 0, solution.fixed[0]
    for plant in range(len(solution.lengths)):
        line, sequence, length = line_of(shop, table, plant), of_plant(solution.sequences, plant), head
        if head:
            seek(shop, line, solution, plant, head)
        else:
            registry.reset(line.rules, shop.rules, plant)
        for position in range(head):
            cost += kept_row(shop, solution, plant, position)[cost_column(shop.stages)]
        while permutation[at + length]:
            sequence[length] = permutation[at + length] - 1
            length += 1
        at += length + 1
        cost += place_all(line, head, pointer(sequence, head), length - head)
        copy(row_at(line, head), kept_row(shop, solution, plant, head), (length - head) * shop.width)
        solution.lengths[plant] = solution.cursors[plant] = length
        solution.ends[plant] = end_before(line, length)
    return cost


@called
def weigh_urgency(shop: Shop, table: TimetableRows, solution: Solution, weights: Weights, plant: int) -> None:
    line, urgency = line_of(shop, table, plant), 0.0
    for position in range(solution.lengths[plant] - 1, solution.fixed[0] - 1, -1):
        solution.urgency[plant, position] = urgency
        component = component_of(solution.sequences[plant, position])
        columns = columns_of(line, component)
        end = kept_row(shop, solution, plant, position)[end_column(line.stages - 1)]
        if end > columns[DUE]:
            urgency += weights.cost * columns[LATE_RATE]
        elif shop.hold_step:
            # Otherwise a longer hold would be given up before the storage that it saves is counted.
            urgency -= weights.cost * columns[EARLY_RATE]
        if len(weights.overrun_rates) and end > weights.deadline:
            urgency += weights.overrun_rates[component]
        if hold_of(solution.sequences[plant, position]):
            urgency = 0.0  # A delay ends where a component waits anyway.


@inlined
def _shift(items: Pointer, first: int, stop: int, by: int) -> None:
    if by > 0:
        for at in range(stop - 1, first - 1, -1):
            items[at + by] = items[at]
    elif by < 0:
        for at in range(first, stop):
            items[at + by] = items[at]


@called
def apply(shop: Shop, table: TimetableRows, solution: Solution, edit: Edit, effect: Effect) -> None:
    """Makes the edit that was last tried on its plant part of the plan."""
    plant, first, stop, stretch, count = edit
    line, width = line_of(shop, table, plant), shop.width
    sequence, length = of_plant(solution.sequences, plant), solution.lengths[plant]
    shift, rows = first + count - stop, kept_row(shop, solution, plant, 0)
    _shift(sequence, stop, length, shift)
    _shift(rows, (first + effect.rows - shift) * width, length * width, shift * width)
    copy(stretch, pointer(sequence, first), count)
    copy(row_at(line, first), pointer(rows, first * width), effect.rows * width)
    solution.lengths[plant], solution.ends[plant] = length + shift, effect.end


@called
def write_permutation(solution: Solution, one: Edit, other: Edit, permutation: Permutation) -> None:
    """Writes out the plan with two edits made. One on plant -1 does nothing."""
    at = 0
    for plant in range(len(solution.lengths)):
        edit, length = one if one.plant == plant else other, solution.lengths[plant]
        first, stop, count = (
            (edit.first, edit.stop, edit.size) if edit.plant == plant else (length, length, 0)
        )
        sequence, numbers = of_plant(solution.sequences, plant), pointer(permutation, at)
        for position in range(first):
            numbers[position] = sequence[position] + 1
        for index in range(count):
            numbers[first + index] = edit.stretch[index] + 1
        for position in range(stop, length):
            numbers[position + first + count - stop] = sequence[position] + 1
        at += length + first + count - stop + 1
        permutation[at - 1] = 0
