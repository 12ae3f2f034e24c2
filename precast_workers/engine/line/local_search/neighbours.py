"""Scores a neighbour of the current solution with as little work as it can.

Times are recomputed from the first changed position only. That stops when they match the plan's again, or
when the cost so far suggests that the change will be rejected. The suggestion is a forecast, and may pass
over a good neighbour. The score of any neighbour that is not given up is exact.
"""

import numpy as np

from precast_workers.engine.line.local_search.solution import Edit, Effect, Solution, kept_row, seek
from precast_workers.engine.line.local_search.weights import Weights, overrun
from precast_workers.engine.line.rows import component_of, cost_column, end_column
from precast_workers.engine.line.rules import registry
from precast_workers.engine.line.timetable.line import (
    Line,
    TimetableRows,
    columns_of,
    delivery_cost,
    end_before,
    line_of,
    row_at,
)
from precast_workers.engine.line.timetable.placing import place, unplace
from precast_workers.engine.line.timetable.shop import NONSTOP_LINE, Shop
from precast_workers.engine.runtime.compiled import Pointer, inlined, of_plant, pointer

GIVEN_UP = -1
#: Nights swallow much of a delay, and nearly all of a head start. A nonstop line hands both on.
_DELAY_PERSISTS = 0.3
#: How much of a first guess at the loss is believed. Much more would bar the way to plans that let one
#: component be very late for the good of all.
_GUESS_TRUST = 0.3


@inlined
def _guess(shop: Shop, line: Line, solution: Solution, weights: Weights, edit: Edit) -> float:
    """The loss if each component of the stretch ended just when the one whose position it takes did."""
    if edit.size != edit.stop - edit.first:
        return -np.inf
    old, cost, overran = pointer(of_plant(solution.sequences, edit.plant), edit.first), 0, 0.0
    # Holds keep the components inside a stretch from shifting with their positions, so only its ends count.
    index, step = 0, max(edit.size - 1, 1) if shop.hold_step else 1
    while index < edit.size:
        component, replaced = component_of(edit.stretch[index]), component_of(old[index])
        if component != replaced:
            kept = kept_row(shop, solution, edit.plant, edit.first + index)
            end = kept[end_column(line.stages - 1)]
            cost += delivery_cost(line, columns_of(line, component), end) - kept[cost_column(line.stages)]
            overran += overrun(weights, component, end) - overrun(weights, replaced, end)
        index += step
    return (weights.cost * cost + overran) * _GUESS_TRUST


@inlined
def _lag(line: Line, row: Pointer, kept: Pointer) -> tuple[float, int]:
    """The delay against the plan that later components can expect, and whether any stage differs at all."""
    least, differs = registry.compare(line.rules, line.stages, row, kept)
    return least if line.layout == NONSTOP_LINE else _DELAY_PERSISTS * max(least, 0), differs


@inlined
def try_edit(
    shop: Shop,
    table: TimetableRows,
    solution: Solution,
    weights: Weights,
    edit: Edit,
    end_weight: float,
    allowance: float,
) -> Effect:
    """What an edit does to its plant, unless its loss looks set to pass `allowance`.

    A second's delay of the plant's end counts as `end_weight`.
    """
    plant, first, stop, stretch, count = edit
    line = line_of(shop, table, plant)
    # At a single stage a new order shifts every end within the stretch, and none behind it.
    guess = _guess(shop, line, solution, weights, edit) if line.stages > 1 else -np.inf
    if guess > allowance:
        return Effect(GIVEN_UP, 0, 0.0, 0)
    seek(shop, line, solution, plant, first)
    sequence, urgency = of_plant(solution.sequences, plant), of_plant(solution.urgency, plant)
    last = end_column(line.stages - 1)
    shift = first + count - stop
    length = pointer(solution.lengths, plant)[0] + shift

    # Until the line is past `unsettled`, the rules' states may still differ from the plan's.
    extra_cost = unsettled = agreeing = 0
    extra_overrun = 0.0
    for position in range(first, stop):
        kept = kept_row(shop, solution, plant, position)
        extra_cost -= kept[cost_column(line.stages)]
        extra_overrun -= overrun(weights, component_of(sequence[position]), kept[last])
        unsettled = max(unsettled, registry.matters_until(line.rules, line.stages, kept))
    position, given_up, rejoined = first, False, False
    while position < length and not given_up and not rejoined:
        inside = position < first + count
        entry = stretch[position - first] if inside else sequence[position - shift]
        extra_cost += place(line, position, entry)
        component, row = component_of(entry), row_at(line, position)
        extra_overrun += overrun(weights, component, row[last])
        if inside:
            unsettled = max(unsettled, registry.matters_until(line.rules, line.stages, row))
            if position + 3 < stop:
                # Components may have shifted by one, so only a delay against the next counts.
                lag, _ = _lag(line, row, kept_row(shop, solution, plant, position + 1))
                given_up = guess + max(lag, 0) * (urgency[position] + end_weight) > allowance
        else:
            kept = kept_row(shop, solution, plant, position - shift)
            extra_cost -= kept[cost_column(line.stages)]
            extra_overrun -= overrun(weights, component, kept[last])
            lag, differs = _lag(line, row, kept)
            agreeing = 0 if differs else agreeing + 1
            if differs:
                unsettled = max(unsettled, registry.differs_until(line.rules, line.stages, row, kept))
            rejoined = agreeing >= shop.lookback and registry.has_same_future(
                line.rules, line.stages, row, kept, unsettled
            )
            forecast = (
                weights.cost * extra_cost + extra_overrun + lag * (urgency[position - shift] + end_weight)
            )
            given_up = forecast > allowance and not rejoined and position + 1 < length
        position += 1

    end = pointer(solution.ends, plant)[0] if position < length else end_before(line, length)
    for placed in range(position - 1, first - 1, -1):
        unplace(line, placed, stretch[placed - first] if placed < first + count else sequence[placed - shift])
    solution.rows_placed[0] += position - first
    return Effect(GIVEN_UP if given_up else position - first, extra_cost, extra_overrun, end)
