"""Simulated annealing on a weighted sum, sweeping along the sequences so that the cursors barely move."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.archive import NEW, TIED, Archive, offer, verdict
from precast_workers.engine.chance import Dice, below, uniform
from precast_workers.engine.compiled import Floats, inlined, kernel
from precast_workers.engine.moves import between_plants, no_edit, within_plant
from precast_workers.engine.rules import Sheet
from precast_workers.engine.shop import Shop
from precast_workers.engine.walk import HOPELESS, Effect, Walk, apply, spell, try_edit, weigh_urgency

#: Exponentially distributed numbers, rounded so that no machine's logarithm can change a search.
_LUCK = np.round(-np.log((np.arange(4096) + 0.5) / 4096), 5)


class Aim(NamedTuple):
    """The weighted sum to minimise."""

    per_cost: float
    per_second: float


@inlined
def _makespan(walk: Walk, plant: int, end: int, other: int, other_end: int) -> tuple[int, float]:
    """The makespan if two plants ended as given, and a softer one that also sees the plants ending sooner."""
    makespan, total = 0, 0
    for index in range(len(walk.ends)):
        own = end if index == plant else other_end if index == other else walk.ends[index]
        makespan, total = max(makespan, own), total + own
    return makespan, makespan + walk.tune[13] * (total / len(walk.ends) - makespan)


@kernel
def anneal(
    shop: Shop,
    sheet: Sheet,
    walk: Walk,
    archive: Archive,
    aim: Aim,
    cost: int,
    temperature: float,
    uphill: float,
    moves: int,
    dice: Dice,
) -> tuple[int, float]:
    """Tries `moves` neighbours of the walk's plan, which costs `cost`; returns the new cost and temperature.

    The temperature steers itself so that a share `uphill` of the moves is accepted for the worse. That
    makes one cooling schedule fit any scale of times and costs.
    """
    plants = len(walk.lengths)
    plant = below(dice, plants)
    position = shop.frozen[plant] + below(dice, walk.lengths[plant] - shop.frozen[plant])
    weigh_urgency(shop, sheet, walk, plant)
    _, soft = _makespan(walk, -1, 0, -1, 0)
    settle_ties = len(archive.home) > 0 or len(archive.draft) <= 16
    tries = 0
    for _ in range(moves):
        tries += 1
        if tries > walk.tune[14]:
            position, tries = position + 1, 1
        while position >= walk.lengths[plant] - (plants == 1):
            plant = plant + 1 if plant + 1 < plants else 0
            position = shop.frozen[plant]
            weigh_urgency(shop, sheet, walk, plant)
        if plants > 1 and (position + 1 == walk.lengths[plant] or uniform(dice) < walk.tune[15]):
            one, other = between_plants(shop, walk, plant, position, dice)
        else:
            one, other = no_edit(walk), within_plant(shop, walk, plant, position, dice)
        if other.plant < 0:
            continue
        temperature *= 1 + walk.tune[16] * uphill
        allowance = temperature * _LUCK[below(dice, len(_LUCK))]

        # What the first edit gains, the second may lose. A loop, so that `try_edit` is compiled only once.
        first = second = Effect(0, 0, 0)
        for turn in range(1 if one.plant < 0 else 0, 2):
            edit, limit, end_weight = one, np.inf, 0.0
            if turn:
                makespan, between = _makespan(walk, one.plant, first.end, -1, 0)
                edit = other
                limit = allowance - aim.per_cost * first.extra_cost - aim.per_second * (between - soft)
                critical = walk.ends[other.plant] == makespan
                end_weight = aim.per_second * (walk.tune[13] / plants + (1 - walk.tune[13]) * critical)
            first, second = second, try_edit(shop, sheet, walk, edit, aim.per_cost, end_weight, limit)
            if not turn:
                first = second
        if second.rows == HOPELESS:
            continue

        new_cost = cost + first.extra_cost + second.extra_cost
        makespan, new_soft = _makespan(walk, one.plant, first.end, other.plant, second.end)
        status = verdict(archive, makespan, new_cost)
        if status == NEW or (status == TIED and settle_ties):
            spell(walk, one, other, archive.draft)
            offer(archive, makespan, new_cost)
        loss = aim.per_cost * (new_cost - cost) + aim.per_second * (new_soft - soft)
        if loss <= allowance:
            if one.plant >= 0:
                apply(shop, sheet, walk, one, first)
            apply(shop, sheet, walk, other, second)
            cost, soft = new_cost, new_soft
            walk.tune[-2] += 1
            if loss > 0:
                walk.tune[-3] += 1
                temperature /= 1 + walk.tune[16]
    return cost, temperature
