"""Scores a neighbour of a walk's plan with as little work as it can.

The sheet agrees with the plan up to a cursor, so the work starts at the first changed position. It stops
where the neighbour's timetable rejoins the plan's, or as soon as the neighbour looks beyond hope. That is a
forecast and may pass over a good one; what is returned for any other is exact.
"""

import numpy as np

from precast_workers.engine.compiled import Pointer, inlined, pointer
from precast_workers.engine.rules import (
    Line,
    Sheet,
    delivery_cost,
    end_before,
    facts_of,
    line_of,
    of_plant,
    place,
    row_at,
    take_mould,
    unplace,
)
from precast_workers.engine.shop import MOULD, NONSTOP_LINE, Shop
from precast_workers.engine.walk import Edit, Effect, Walk, kept_row

HOPELESS = -1
#: Nights swallow much of a delay, and nearly all of a head start. A nonstop line hands both on.
_DELAY_PERSISTS = 0.3
#: How much of a first guess at the loss is believed. More would be faster, but would bar the way to plans
#: that let one component be very late for the good of all.
_GUESS_TRUST = 0.15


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
def _guess(shop: Shop, line: Line, walk: Walk, edit: Edit) -> float:
    """The loss if each component of the stretch ended just when the one whose position it takes did."""
    if edit.size != edit.stop - edit.first:
        return -np.inf
    old, pace, loss = pointer(of_plant(walk.sequences, edit.plant), edit.first), pointer(walk.pace, 0), 0.0
    for index in range(edit.size):
        kept, component = kept_row(shop, walk, edit.plant, edit.first + index), edit.stretch[index]
        end = kept[line.stages - 1]
        loss += delivery_cost(line, facts_of(line, component), end) - kept[line.width - 1]
        loss += (pace[component] - pace[old[index]]) * end
    return loss * _GUESS_TRUST


@inlined
def _lag(line: Line, row: Pointer, kept: Pointer) -> tuple[float, int]:
    """The delay against the plan that later components can expect, and whether any stage differs at all."""
    least = differs = row[0] - kept[0]
    for stage in range(1, line.stages):
        delay = row[stage] - kept[stage]
        least, differs = min(least, delay), differs | delay
    return least if line.layout == NONSTOP_LINE else _DELAY_PERSISTS * max(least, 0), differs


@inlined
def try_edit(shop: Shop, sheet: Sheet, walk: Walk, edit: Edit, end_weight: float, allowance: float) -> Effect:
    """What an edit does to its plant, unless its loss looks set to pass `allowance`.

    A second's delay of the plant's end counts as `end_weight`.
    """
    plant, first, stop, stretch, count = edit
    line = line_of(shop, sheet, plant)
    guess = _guess(shop, line, walk, edit)
    if guess > allowance:
        return Effect(HOPELESS, 0, 0.0, 0)
    _seek(shop, line, walk, plant, first)
    sequence, urgency, pace = (
        of_plant(walk.sequences, plant),
        of_plant(walk.urgency, plant),
        pointer(walk.pace, 0),
    )
    shift = first + count - stop
    length = pointer(walk.lengths, plant)[0] + shift

    # Until the line is past `unsettled`, a mould that comes free at another time may still matter.
    extra_cost = unsettled = agreeing = 0
    paced = 0.0
    for position in range(first, stop):
        kept = kept_row(shop, walk, plant, position)
        extra_cost -= kept[line.width - 1]
        paced -= pace[sequence[position]] * kept[line.stages - 1]
        unsettled = max(unsettled, kept[line.demoulding])
    position, hopeless, rejoined = first, False, False
    while position < length and not hopeless and not rejoined:
        inside = position < first + count
        component = stretch[position - first] if inside else sequence[position - shift]
        extra_cost += place(line, position, component)
        row = row_at(line, position)
        paced += pace[component] * row[line.stages - 1]
        if inside:
            unsettled = max(unsettled, row[line.demoulding])
            if position + 3 < stop:
                # Components may have shifted by one, so only a delay against the next counts.
                lag, _ = _lag(line, row, kept_row(shop, walk, plant, position + 1))
                hopeless = guess + max(lag, 0) * (urgency[position] + end_weight) > allowance
        else:
            kept = kept_row(shop, walk, plant, position - shift)
            extra_cost -= kept[line.width - 1]
            paced -= pace[component] * kept[line.stages - 1]
            lag, differs = _lag(line, row, kept)
            agreeing = 0 if differs else agreeing + 1
            if differs:
                unsettled = max(unsettled, row[line.demoulding], kept[line.demoulding])
            rejoined = agreeing >= shop.lookback and (row[0] >= unsettled or not walk.moulds_bind)
            forecast = extra_cost + paced + lag * (urgency[position - shift] + end_weight)
            hopeless = forecast > allowance and not rejoined and position + 1 < length
        position += 1

    end = pointer(walk.ends, plant)[0] if position < length else end_before(line, length)
    for placed in range(first, position):
        unplace(line, stretch[placed - first] if placed < first + count else sequence[placed - shift])
    walk.rows_placed[0] += position - first
    return Effect(HOPELESS if hopeless else position - first, extra_cost, paced, end)
