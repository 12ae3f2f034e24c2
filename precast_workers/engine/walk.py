"""One plan under local search, and the edits that change it."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.compiled import (
    Floats,
    Ints,
    Order,
    Pointer,
    called,
    copy,
    inlined,
    kernel,
    pointer,
    whole,
)
from precast_workers.engine.rules import (
    Sheet,
    clear,
    end_before,
    facts_of,
    line_of,
    of_plant,
    place_all,
    row_at,
)
from precast_workers.engine.shop import DUE, LATE_RATE, MOULD, Shop


class Walk(NamedTuple):
    """Arrays are indexed by plant first."""

    sequences: Ints
    lengths: Ints
    #: The plan's timetable, laid out like `Sheet.rows`.
    rows: Ints
    ends: Ints
    cursors: Ints
    #: Per position, what a second's delay of all later components costs.
    urgency: Floats
    #: Per component and not per plant: a made-up cost of each second until its end. See `pace.py`.
    pace: Floats
    #: The new stretches of the one or two edits under trial; not per plant.
    stretches: Ints
    #: 1 if any mould is scarce.
    moulds_bind: int
    #: A count of the work done.
    rows_placed: Ints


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
    #: The change in the sum of `Walk.pace` x end.
    paced: float
    end: int


def blank_walk(shop: Shop, sheet: Sheet) -> Walk:
    plants, count = shop.allowed.shape
    uses = np.bincount(shop.components[:, MOULD])
    return Walk(
        sequences=np.zeros((plants, count), np.int64),
        lengths=np.zeros(plants, np.int64),
        rows=np.zeros(sheet.rows.shape, np.int64),
        ends=np.zeros(plants, np.int64),
        cursors=np.zeros(plants, np.int64),
        urgency=np.zeros((plants, count + 1)),
        pace=np.zeros(count),
        stretches=np.zeros((2, count), np.int64),
        moulds_bind=int((shop.moulds < uses).any()),
        rows_placed=np.zeros(1, np.int64),
    )


@inlined
def kept_row(shop: Shop, walk: Walk, plant: int, position: int) -> Pointer:
    return pointer(of_plant(walk.rows, plant), (shop.lookback + position) * (2 * shop.stages + 1))


@kernel
def begin(shop: Shop, sheet: Sheet, walk: Walk, order: Order) -> int:
    """Makes `order` the plan of the walk, and returns its cost."""
    cost = at = 0
    for plant in range(len(walk.lengths)):
        line, sequence, length = line_of(shop, sheet, plant), of_plant(walk.sequences, plant), 0
        while order[at + length]:
            sequence[length] = order[at + length] - 1
            length += 1
        at += length + 1
        clear(shop, line)
        cost += place_all(line, whole(0), sequence, length)
        copy(row_at(line, 0), kept_row(shop, walk, plant, 0), length * line.width)
        walk.lengths[plant] = walk.cursors[plant] = length
        walk.ends[plant] = end_before(line, length)
    return cost


@called
def weigh_urgency(shop: Shop, sheet: Sheet, walk: Walk, plant: int) -> None:
    line, urgency = line_of(shop, sheet, plant), 0.0
    for position in range(walk.lengths[plant] - 1, -1, -1):
        walk.urgency[plant, position] = urgency
        facts = facts_of(line, walk.sequences[plant, position])
        if kept_row(shop, walk, plant, position)[line.stages - 1] > facts[DUE]:
            urgency += facts[LATE_RATE]
        urgency += walk.pace[walk.sequences[plant, position]]


@inlined
def _move(items: Pointer, first: int, stop: int, by: int) -> None:
    if by > 0:
        for at in range(stop - 1, first - 1, -1):
            items[at + by] = items[at]
    elif by < 0:
        for at in range(first, stop):
            items[at + by] = items[at]


@called
def apply(shop: Shop, sheet: Sheet, walk: Walk, edit: Edit, effect: Effect) -> None:
    """Makes the edit that was last tried on its plant part of the plan."""
    plant, first, stop, stretch, count = edit
    line, sequence, length = line_of(shop, sheet, plant), of_plant(walk.sequences, plant), walk.lengths[plant]
    shift, rows = first + count - stop, kept_row(shop, walk, plant, 0)
    _move(sequence, stop, length, shift)
    _move(rows, (first + effect.rows - shift) * line.width, length * line.width, shift * line.width)
    copy(stretch, pointer(sequence, first), count)
    copy(row_at(line, first), pointer(rows, first * line.width), effect.rows * line.width)
    walk.lengths[plant], walk.ends[plant] = length + shift, effect.end


@called
def spell(walk: Walk, one: Edit, other: Edit, order: Order) -> None:
    """Writes out the plan with two edits made. One on plant -1 does nothing."""
    at = 0
    for plant in range(len(walk.lengths)):
        edit, length = one if one.plant == plant else other, walk.lengths[plant]
        first, stop, count = (
            (edit.first, edit.stop, edit.size) if edit.plant == plant else (length, length, 0)
        )
        sequence, numbers = of_plant(walk.sequences, plant), pointer(order, at)
        for position in range(first):
            numbers[position] = sequence[position] + 1
        for index in range(count):
            numbers[first + index] = edit.stretch[index] + 1
        for position in range(stop, length):
            numbers[position + first + count - stop] = sequence[position] + 1
        at += length + first + count - stop + 1
        order[at - 1] = 0
