"""One plan under local search, and the scoring of its neighbours.

A neighbour differs from the plan by an edit: a stretch of a plant's sequence is replaced. It is scored on
the sheet, which agrees with the plan up to a cursor, so the work starts at the first changed position. It
stops early where the neighbour's timetable rejoins the plan's, or where the neighbour is beyond hope.
"""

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
)
from precast_workers.engine.rules import (
    Line,
    Sheet,
    clear,
    end_before,
    facts_of,
    line_of,
    of_plant,
    place,
    place_all,
    row_at,
    take_mould,
    unplace,
)
from precast_workers.engine.shop import DUE, LATE_RATE, MOULD, NONSTOP_LINE, Shop

#: Returned in place of a row count for a neighbour that was given up.
HOPELESS = -1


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
    #: The new stretches of the one or two edits under trial; not per plant.
    stretches: Ints
    #: 1 if any mould is scarce.
    moulds_bind: int
    tune: Floats


class Edit(NamedTuple):
    """Positions `first` up to `stop` of a plant give way to `count` components."""

    plant: int
    first: int
    stop: int
    stretch: Pointer
    count: int


class Effect(NamedTuple):
    #: Rows written from the edit's first position on, or HOPELESS.
    rows: int
    extra_cost: int
    end: int


def blank_walk(shop: Shop, sheet: Sheet, tune) -> Walk:
    plants, count = shop.allowed.shape
    uses = np.bincount(shop.components[:, MOULD])
    return Walk(
        sequences=np.zeros((plants, count), np.int64),
        lengths=np.zeros(plants, np.int64),
        rows=np.zeros(sheet.rows.shape, np.int64),
        ends=np.zeros(plants, np.int64),
        cursors=np.zeros(plants, np.int64),
        urgency=np.zeros((plants, count + 1)),
        stretches=np.zeros((2, count), np.int64),
        moulds_bind=int((shop.moulds < uses).any()),
        tune=tune,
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
        cost += place_all(line, np.int64(0), sequence, length)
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


@inlined
def _seek(shop: Shop, line: Line, walk: Walk, plant: int, target: int) -> None:
    """Moves the cursor, so that the sheet holds the plan's components before `target` and no others."""
    sequence, cursor = of_plant(walk.sequences, plant), pointer(walk.cursors, plant)
    for position in range(target, cursor[0]):
        unplace(line, sequence[position])
    for position in range(cursor[0], target):
        kept, row = kept_row(shop, walk, plant, position), row_at(line, position)
        for column in range(line.width):
            row[column] = kept[column]
        take_mould(line, facts_of(line, sequence[position])[MOULD], kept[line.demoulding])
    cursor[0] = target


@inlined
def try_edit(
    shop: Shop, sheet: Sheet, walk: Walk, edit: Edit, cost_weight: float, end_weight: float, allowance: float
) -> Effect:
    """What an edit does to its plant. It is given up once its weighted loss is set to pass `allowance`."""
    plant, first, stop, stretch, count = edit
    line = line_of(shop, sheet, plant)
    sequence, length = of_plant(walk.sequences, plant), pointer(walk.lengths, plant)[0]
    urgency = of_plant(walk.urgency, plant)
    _seek(shop, line, walk, plant, first)
    shift = first + count - stop
    persists = 1.0 if line.layout == NONSTOP_LINE else walk.tune[0]
    gains = 1.0 if line.layout == NONSTOP_LINE else walk.tune[1]

    extra_cost = unsettled = agreeing = 0
    for position in range(first, stop):
        kept = kept_row(shop, walk, plant, position)
        extra_cost -= kept[line.width - 1]
        unsettled = max(unsettled, kept[line.demoulding])
    end = pointer(walk.ends, plant)[0]
    position, hopeless = first, False
    while position < length + shift:
        inside = position < first + count
        extra_cost += place(
            line, position, stretch[position - first] if inside else sequence[position - shift]
        )
        row = row_at(line, position)
        position += 1
        if inside:
            unsettled = max(unsettled, row[line.demoulding])
            continue
        kept = kept_row(shop, walk, plant, position - 1 - shift)
        extra_cost -= kept[line.width - 1]
        least, differs = _lag(line, row, kept)
        if differs:
            agreeing, unsettled = 0, max(unsettled, row[line.demoulding], kept[line.demoulding])
        else:
            agreeing += 1
            if agreeing >= shop.lookback and (row[0] >= unsettled or not walk.moulds_bind):
                break
        lag = least * (persists if least > 0 else gains)
        loss = cost_weight * (extra_cost + lag * urgency[position - 1 - shift]) + end_weight * lag
        if loss > allowance:
            hopeless = True
            break
    else:
        end = end_before(line, position)
    for placed in range(first, position):
        unplace(line, stretch[placed - first] if placed < first + count else sequence[placed - shift])
    walk.tune[-1] += position - first
    return Effect(HOPELESS if hopeless else position - first, extra_cost, end)


@inlined
def _lag(line: Line, row: Pointer, kept: Pointer) -> tuple[int, int]:
    """The least delay of any stage against the plan, and whether any stage differs."""
    least = differs = row[0] - kept[0]
    for stage in range(1, line.stages):
        delay = row[stage] - kept[stage]
        least, differs = min(least, delay), differs | delay
    return least, differs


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
            (edit.first, edit.stop, edit.count) if edit.plant == plant else (length, length, 0)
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
