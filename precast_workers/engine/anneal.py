"""Simulated annealing on a weighted sum, sweeping along the sequences so that the cursors barely move."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.archive import NEW, TIED, Archive, offer, verdict
from precast_workers.engine.chance import Dice, below, uniform
from precast_workers.engine.compiled import Pointer, called, inlined, kernel, pointer
from precast_workers.engine.moves import between_plants, no_edit, within_plant
from precast_workers.engine.neighbours import HOPELESS, try_edit
from precast_workers.engine.rules import Sheet, of_plant
from precast_workers.engine.shop import Shop
from precast_workers.engine.walk import Edit, Effect, Walk, apply, spell, weigh_urgency

#: Exponentially distributed numbers, rounded so that no machine's logarithm can change a search.
_LUCK = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 5)
_TRIES_PER_POSITION = 4
_BETWEEN_PLANTS_SHARE = 0.3
#: The weight of the plants' mean end beside their latest. Without it only one plant would feel the makespan.
_MEAN_END_SHARE = 0.5
#: A call returns after placing this many components, some tens of milliseconds.
_MOST_ROWS = 1_000_000
#: How fast a steered temperature adapts.
_STEERING = 0.01


class Aim(NamedTuple):
    """Minimise cost + `per_second` x the makespan; a makespan below `floor` earns nothing more."""

    per_second: float
    floor: float = 0.0
    #: How many times `per_second` the components of a scarce mould share as their pace; see `pace.py`.
    pace: float = 0.0


class Heat(NamedTuple):
    temperature: float
    #: If not 0, the temperature steers itself until this share of the moves is accepted for the worse.
    uphill: float = 0.0
    #: Accept only moves that lose nothing, and of those that gain nothing, only those that undo a change.
    tidy: bool = False


@inlined
def _makespan(walk: Walk, aim: Aim, plant: int, end: int, other: int, other_end: int) -> tuple[int, float]:
    """The makespan if two plants ended as given, and what the aim makes of it."""
    makespan, total = 0, 0
    for index in range(len(walk.ends)):
        own = end if index == plant else other_end if index == other else walk.ends[index]
        makespan, total = max(makespan, own), total + own
    return makespan, max(makespan + _MEAN_END_SHARE * (total / len(walk.ends) - makespan), aim.floor)


@inlined
def _homeliness(archive: Archive, plant: int, components: Pointer, count: int) -> tuple[int, int]:
    """How many of these were planned for this plant, and a sum that is largest in their old order."""
    at_home = in_order = 0
    for index in range(count):
        if archive.home[components[index]] == plant:
            at_home += 1
            in_order += at_home * archive.rank[components[index]]
    return at_home, in_order


@called
def _undoes_a_change(walk: Walk, archive: Archive, one: Edit, other: Edit) -> bool:
    """Whether the edits bring components back to their old plant, or nearer to their old order."""
    if not len(archive.home):
        return False
    gain = 0
    for turn in range(1 if one.plant < 0 else 0, 2):
        edit = other if turn else one
        old = pointer(of_plant(walk.sequences, edit.plant), edit.first)
        at_home, in_order = _homeliness(archive, edit.plant, edit.stretch, edit.size)
        were_at_home, were_in_order = _homeliness(archive, edit.plant, old, edit.stop - edit.first)
        gain += in_order - were_in_order if one.plant < 0 else at_home - were_at_home
    return gain > 0


@inlined
def _propose(shop: Shop, walk: Walk, plant: int, position: int, dice: Dice) -> tuple[Edit, Edit]:
    """Two edits of two plants; or no edit and one; or none at all."""
    last = position + 1 == walk.lengths[plant]
    if len(walk.lengths) > 1 and (last or uniform(dice) < _BETWEEN_PLANTS_SHARE):
        one, other = between_plants(shop, walk, plant, position, dice)
        if last or other.plant >= 0:
            return one, other
    return no_edit(walk), within_plant(shop, walk, plant, position, dice)


@kernel
def anneal(
    shop: Shop,
    sheet: Sheet,
    walk: Walk,
    archive: Archive,
    aim: Aim,
    heat: Heat,
    cost: int,
    moves: int,
    dice: Dice,
) -> tuple[int, float]:
    """Tries up to `moves` neighbours of the walk's plan, which costs `cost`.

    Returns how many it tried, and the temperature that it ended with.
    """
    plants, temperature = len(walk.lengths), heat.temperature
    plant = below(dice, plants)
    position = shop.frozen[plant] + below(dice, walk.lengths[plant] - shop.frozen[plant])
    weigh_urgency(shop, sheet, walk, plant)
    makespan, counted = _makespan(walk, aim, -1, 0, -1, 0)
    # Ties are common, and settling one reads the whole plan.
    settle_ties = len(archive.home) > 0 or len(archive.draft) <= 16
    tried = walk.rows_placed[0] = 0
    while tried < moves and walk.rows_placed[0] < _MOST_ROWS:
        tried += 1
        position += tried % _TRIES_PER_POSITION == 0
        while position >= walk.lengths[plant] - (plants == 1):
            plant = plant + 1 if plant + 1 < plants else 0
            position = shop.frozen[plant]
            weigh_urgency(shop, sheet, walk, plant)
        one, other = _propose(shop, walk, plant, position, dice)
        if other.plant < 0:
            continue
        temperature *= 1 + _STEERING * heat.uphill
        # Drawn first, so that scoring can stop as soon as the neighbour has lost more.
        allowance = temperature * _LUCK[below(dice, len(_LUCK))]

        # What the first edit gains, the second may lose. A loop, so that `try_edit` is compiled only once.
        first = second = Effect(0, 0, 0.0, 0)
        for turn in range(1 if one.plant < 0 else 0, 2):
            edit, limit, end_weight = one, np.inf, 0.0
            if turn:
                first, edit = second, other
                latest, between = _makespan(walk, aim, one.plant, first.end, -1, 0)
                limit = allowance - first.extra_cost - first.paced - aim.per_second * (between - counted)
                share = _MEAN_END_SHARE / plants + (1 - _MEAN_END_SHARE) * (walk.ends[other.plant] == latest)
                end_weight = aim.per_second * share * (between > aim.floor)
            second = try_edit(shop, sheet, walk, edit, end_weight, limit)
        if second.rows == HOPELESS:
            continue

        extra_cost = first.extra_cost + second.extra_cost
        new_makespan, new_counted = _makespan(walk, aim, one.plant, first.end, other.plant, second.end)
        status = verdict(archive, new_makespan, cost + extra_cost)
        if status == NEW or (status == TIED and settle_ties):
            spell(walk, one, other, archive.draft)
            offer(archive, new_makespan, cost + extra_cost)
        loss = extra_cost + first.paced + second.paced + aim.per_second * (new_counted - counted)
        accept = loss <= allowance
        if heat.tidy:
            accept = extra_cost <= 0 and new_makespan <= makespan
            if accept and extra_cost == 0 and new_makespan == makespan:
                accept = _undoes_a_change(walk, archive, one, other)
        if accept:
            if one.plant >= 0:
                apply(shop, sheet, walk, one, first)
            apply(shop, sheet, walk, other, second)
            cost, makespan, counted = cost + extra_cost, new_makespan, new_counted
            if loss > 0 and heat.uphill:
                temperature /= 1 + _STEERING
    return tried, temperature
