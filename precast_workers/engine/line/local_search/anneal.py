"""Simulated annealing on a weighted sum, sweeping along the sequences so that the cursors barely travel."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.archive import DOMINATED, NEW, TIED, Archive, offer, offer_by_moves, verdict
from precast_workers.engine.line.local_search.holds import change_hold, lift_hold
from precast_workers.engine.line.local_search.move_limit import (
    NO_LIMIT,
    Disturbance,
    extra_moves,
    propose_loose,
    survey,
)
from precast_workers.engine.line.local_search.neighbours import GIVEN_UP, try_edit
from precast_workers.engine.line.local_search.proposals import (
    BETWEEN_PLANTS_SHARE,
    between_plants,
    no_edit,
    within_plant,
)
from precast_workers.engine.line.local_search.solution import (
    Edit,
    Effect,
    Solution,
    apply,
    kept_row,
    weigh_urgency,
    write_permutation,
)
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.rows import component_of, cost_column, hold_of
from precast_workers.engine.line.timetable.line import TimetableRows
from precast_workers.engine.line.timetable.shop import Shop
from precast_workers.engine.runtime.compiled import (
    Permutation,
    Pointer,
    called,
    inlined,
    kernel,
    likely,
    of_plant,
    pointer,
)
from precast_workers.engine.runtime.random_stream import RandomStream, below, uniform

#: Exponentially distributed numbers, rounded so that no machine's logarithm can change a search.
EXPONENTIAL = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 5)
#: Up to this many unfrozen components, no neighbour is given up on a forecast, and the search aims at the
#: exact front.
TINY = 14
TRIES_PER_POSITION = 4
#: Under a limit on moves, the share of the proposals that start from a loose component.
LOOSE_SHARE = 0.7
#: The weight of the plants' mean end beside their latest. Without it only one plant would feel the makespan.
_MEAN_END_SHARE = 0.5
#: A call returns after placing this many components, some tens of milliseconds.
_MOST_ROWS = 1_000_000
#: How fast a steered temperature adapts.
_STEERING = 0.01


class Temperature(NamedTuple):
    value: float
    #: If not 0, the temperature steers itself until this share of the neighbours is accepted for the worse.
    uphill: float = 0.0
    #: Accept only neighbours that lose nothing, and one that gains nothing only if it undoes a change.
    tidy: bool = False
    #: By what share the head of a sequence is colder, and its tail hotter. A change at the head unsettles
    #: all behind it, so the head should settle first.
    slope: float = 0.0
    #: In a just-in-time search, the share of the neighbours that change a hold and leave the order as it is.
    hold_share: float = 0.25
    #: With `tidy`: every neighbour lifts a hold, and the archive sees only plans that lose nothing by it.
    lifting: bool = False
    #: In a replan, how many components may be out of the running plan's order.
    most_moves: int = NO_LIMIT
    #: A robust search may anneal on one set of times, which is several times quicker.
    rough: bool = False


class Run(NamedTuple):
    """Where a call of the kernel ended."""

    permutation: Permutation
    temperature: float
    #: The makespan and the cost of the best plan on its way; None if it saw no whole plan.
    best: tuple[int, int] | None


@inlined
def _loss(weights: Weights, effect: Effect) -> float:
    return weights.cost * effect.extra_cost + effect.extra_overrun


@inlined
def _makespan(
    solution: Solution, weights: Weights, plant: int, end: int, other: int, other_end: int
) -> tuple[int, float]:
    """The makespan if two plants ended as given, and what the weights make of it."""
    makespan, total = 0, 0
    for index in range(len(solution.ends)):
        own = end if index == plant else other_end if index == other else solution.ends[index]
        makespan, total = max(makespan, own), total + own
    return makespan, max(makespan + _MEAN_END_SHARE * (total / len(solution.ends) - makespan), weights.floor)


@inlined
def _agreement_with_running_plan(
    archive: Archive, plant: int, entries: Pointer, count: int
) -> tuple[int, int]:
    """How many of these were planned for this plant, and a sum that is largest in their old order."""
    staying = in_order = 0
    for index in range(count):
        component = component_of(entries[index])
        if archive.running_plant[component] == plant:
            staying += 1
            in_order += staying * archive.rank[component]
    return staying, in_order


@called
def undoes_a_change(solution: Solution, archive: Archive, one: Edit, other: Edit) -> bool:
    """Whether the edits bring components back to their old plant, or nearer to their old order.

    Lifting a hold counts too.
    """
    if one.plant < 0 and other.size == 1:
        return hold_of(other.stretch[0]) == 0
    if not len(archive.running_plant):
        return False
    gain = 0
    for turn in range(1 if one.plant < 0 else 0, 2):
        edit = other if turn else one
        old = pointer(of_plant(solution.sequences, edit.plant), edit.first)
        staying, in_order = _agreement_with_running_plan(archive, edit.plant, edit.stretch, edit.size)
        were_staying, were_in_order = _agreement_with_running_plan(
            archive, edit.plant, old, edit.stop - edit.first
        )
        gain += in_order - were_in_order if one.plant < 0 else staying - were_staying
    return gain > 0


@inlined
def propose(
    shop: Shop, solution: Solution, plant: int, position: int, cooling: Temperature, rng: RandomStream
) -> tuple[Edit, Edit]:
    """Two edits of two plants; or no edit and one; or none at all."""
    last = position + 1 == solution.lengths[plant]
    if not likely(shop.hold_step == 0):
        if cooling.lifting:
            return no_edit(solution), lift_hold(solution, plant, position)
        if (last and len(solution.lengths) == 1) or uniform(rng) < cooling.hold_share:
            return no_edit(solution), change_hold(shop, solution, plant, position, rng)
    if len(solution.lengths) > 1 and (last or uniform(rng) < BETWEEN_PLANTS_SHARE):
        one, other = between_plants(shop, solution, plant, position, rng)
        if last or other.plant >= 0:
            return one, other
    return no_edit(solution), within_plant(shop, solution, plant, position, rng)


@inlined
def _first_limit(
    shop: Shop, solution: Solution, weights: Weights, one: Edit, other: Edit, allowance: float
) -> float:
    """How much the first of two edits may lose. A trade seldom gains more than its other half costs now."""
    if one.size == 0:
        return np.inf
    traded = kept_row(shop, solution, other.plant, other.first)
    return 2 * allowance + weights.cost * traded[cost_column(shop.stages)]


@kernel
def anneal(
    shop: Shop,
    table: TimetableRows,
    solution: Solution,
    archive: Archive,
    by_moves: Archive,
    disturbance: Disturbance,
    weights: Weights,
    cooling: Temperature,
    cost: int,
    neighbours: int,
    rng: RandomStream,
) -> tuple[int, float, int, int]:
    """Tries up to so many `neighbours` of the current solution, which costs `cost`.

    Returns how many it tried, the temperature that it ended with, and the makespan and the cost of the best
    plan that it passed through. Under a limit on moves, neighbours are offered to `by_moves` too.
    """
    plants, temperature = len(solution.lengths), cooling.value
    plant = below(rng, plants)
    head, tail = solution.fixed[0], solution.fixed[1]
    position = head + below(rng, solution.lengths[plant] - head)
    weigh_urgency(shop, table, solution, weights, plant)
    makespan, counted = _makespan(solution, weights, -1, 0, -1, 0)
    tiny = len(shop.components) <= TINY
    # Ties are common, and settling one reads the whole plan.
    settle_ties = tiny or len(archive.running_plant) > 0 or (cooling.tidy and shop.hold_step > 0)
    # With one plant and no holds, no edit begins at the last position.
    passed_over = plants == 1 and not shop.hold_step
    best_makespan, best_cost, above_best = makespan, cost, 0.0
    limited = cooling.most_moves != NO_LIMIT
    moved, loose = survey(solution, archive, disturbance) if limited else (0, 0)
    tried = solution.rows_placed[0] = 0
    while tried < neighbours and solution.rows_placed[0] < _MOST_ROWS:
        tried += 1
        position += tried % TRIES_PER_POSITION == 0
        while position >= solution.lengths[plant] - passed_over - tail:
            plant = plant + 1 if plant + 1 < plants else 0
            position = head
            weigh_urgency(shop, table, solution, weights, plant)
        if loose and not cooling.lifting and uniform(rng) < LOOSE_SHARE:
            one, other = propose_loose(shop, solution, archive, disturbance, loose, rng)
        else:
            one, other = propose(shop, solution, plant, position, cooling, rng)
        if other.plant < 0 or other.stop > solution.lengths[other.plant] - tail:
            continue
        new_moved = moved
        if limited:
            new_moved += extra_moves(solution, archive, disturbance, one)
            new_moved += extra_moves(solution, archive, disturbance, other)
            if new_moved > max(cooling.most_moves, moved):
                continue
        temperature *= 1 + _STEERING * cooling.uphill
        along = (position - head) / max(solution.lengths[plant] - head, 1)
        # Drawn first, so that scoring can stop as soon as the neighbour has lost more.
        allowance = temperature * (1 + cooling.slope * (2 * along - 1))
        allowance *= EXPONENTIAL[below(rng, len(EXPONENTIAL))]

        # What the first edit gains, the second may lose. A loop, so that `try_edit` is compiled only once.
        first = second = Effect(0, 0, 0.0, 0)
        for turn in range(1 if one.plant < 0 else 0, 2):
            edit, limit, end_weight = one, _first_limit(shop, solution, weights, one, other, allowance), 0.0
            if turn:
                first, edit = second, other
                latest, between = _makespan(solution, weights, one.plant, first.end, -1, 0)
                limit = allowance - _loss(weights, first) - weights.per_second * (between - counted)
                share = _MEAN_END_SHARE / plants + (1 - _MEAN_END_SHARE) * (
                    solution.ends[other.plant] == latest
                )
                end_weight = weights.per_second * share * (between > weights.floor)
            second = try_edit(shop, table, solution, weights, edit, end_weight, np.inf if tiny else limit)
            if second.rows == GIVEN_UP:
                break
        if second.rows == GIVEN_UP:
            continue

        extra_cost = first.extra_cost + second.extra_cost
        new_makespan, new_counted = _makespan(
            solution, weights, one.plant, first.end, other.plant, second.end
        )
        status = verdict(archive, new_makespan, cost + extra_cost)
        if status == NEW or (status == TIED and settle_ties):
            if cooling.lifting and (extra_cost > 0 or new_makespan > makespan):
                continue
            write_permutation(solution, one, other, archive.candidate)
            offer(archive, new_makespan, cost + extra_cost)
        if (
            limited
            and new_moved <= by_moves.most_moves
            and verdict(by_moves, new_moved, cost + extra_cost) != DOMINATED
        ):
            write_permutation(solution, one, other, by_moves.candidate)
            offer_by_moves(by_moves, new_makespan, cost + extra_cost)
        loss = _loss(weights, first) + _loss(weights, second) + weights.per_second * (new_counted - counted)
        accept = loss <= allowance
        if cooling.tidy:
            accept = extra_cost <= 0 and new_makespan <= makespan
            if accept and extra_cost == 0 and new_makespan == makespan:
                accept = undoes_a_change(solution, archive, one, other)
        if accept:
            if one.plant >= 0:
                apply(shop, table, solution, one, first)
            apply(shop, table, solution, other, second)
            cost, makespan, counted = cost + extra_cost, new_makespan, new_counted
            above_best += loss
            if limited:
                moved, loose = survey(solution, archive, disturbance)
            if above_best < 0:
                best_makespan, best_cost, above_best = makespan, cost, 0.0
            if loss > 0 and cooling.uphill:
                temperature /= 1 + _STEERING
    return tried, temperature, best_makespan, best_cost
