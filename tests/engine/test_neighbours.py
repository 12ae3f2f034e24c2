"""Incremental scoring against full evaluation: every move's score, and all that is kept between moves."""

import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.books import order_book
from precast_workers.engine.anneal import _propose
from precast_workers.engine.chance import dice_for
from precast_workers.engine.compiled import kernel, pointer
from precast_workers.engine.neighbours import HOPELESS, try_edit
from precast_workers.engine.part import Part
from precast_workers.engine.problem import Problem, as_order, as_sequences
from precast_workers.engine.rules import blank_sheet, line_of, of_plant, place_all, score, unplace
from precast_workers.engine.walk import Effect, apply, begin, blank_walk, spell
from precast_workers.model.parsing import parse_instance
from tests.generators import plans

NO_MOVE, GIVEN_UP, REJOINED, RAN_TO_THE_END = range(4)


@kernel
def try_move(shop, sheet, walk, plant, position, dice, allowance, accept, neighbour, ends):
    """One move as the search makes it. Returns its extra cost, and what became of it."""
    one, other = _propose(shop, walk, plant, position, dice)
    if other.plant < 0:
        return 0, NO_MOVE
    first = second = Effect(0, 0, 0.0, 0)
    for turn in range(1 if one.plant < 0 else 0, 2):
        first, edit = second, other if turn else one
        second = try_edit(shop, sheet, walk, edit, 0.0, allowance if turn else np.inf)
        ends[edit.plant] = second.end
    if second.rows == HOPELESS:
        return 0, GIVEN_UP
    spell(walk, one, other, neighbour)
    rejoined = other.first + second.rows < walk.lengths[other.plant] - 1
    if accept:
        if one.plant >= 0:
            apply(shop, sheet, walk, one, first)
        apply(shop, sheet, walk, other, second)
    return first.extra_cost + second.extra_cost, REJOINED if rejoined else RAN_TO_THE_END


@kernel
def finish_from_cursors(shop, sheet, walk):
    """Places the rest of the plan on the rules' state as it stands, and takes it back again."""
    for plant in range(len(walk.lengths)):
        line, cursor = line_of(shop, sheet, plant), walk.cursors[plant]
        rest = pointer(of_plant(walk.sequences, plant), cursor)
        place_all(line, cursor, rest, walk.lengths[plant] - cursor)
        for index in range(walk.lengths[plant] - cursor - 1, -1, -1):
            unplace(line, rest[index])


def evaluated(shop, order):
    """Cost, and per plant the rows and the end, from a sheet that has seen nothing else."""
    sheet = blank_sheet(shop)
    cost = score(shop, sheet, order)[1]
    rows = [own[: shop.lookback + len(s)] for own, s in zip(sheet.rows, as_sequences(order), strict=True)]
    return cost, rows, [int(own[-1, shop.stages - 1]) for own in rows]


def assert_moves_agree(instance, sequences, seed, moves):
    """Returns how many moves came to each end."""
    plants, chance = list(range(len(instance.plants))), random.Random(seed)
    options = {
        index: [instance.plants.index(plant) for plant in instance.plants_for(component)]
        for index, component in enumerate(instance.components)
    }
    shop = Problem(instance, Part(plants, options, len(options))).shop
    number = {component.id: index for index, component in enumerate(instance.components)}
    order = as_order([number[id_] for id_ in ids] for ids in sequences.values())
    sheet, dice, fates = blank_sheet(shop), dice_for((seed,)), Counter()
    walk = blank_walk(shop, sheet)
    cost = begin(shop, sheet, walk, order)
    for _ in range(moves if len(options) + len(plants) > 2 else 0):
        plant = chance.choice(np.flatnonzero(walk.lengths).tolist())
        position = chance.randrange(walk.lengths[plant] - (len(plants) == 1))
        allowance, accept = chance.choice([np.inf, np.inf, 0.0]), chance.random() < 0.5
        neighbour, ends = np.zeros_like(order), walk.ends.copy()
        extra, fate = try_move(shop, sheet, walk, plant, position, dice, allowance, accept, neighbour, ends)
        fates[fate] += 1
        if fate in (REJOINED, RAN_TO_THE_END):
            assert sorted(neighbour) == sorted(order)
            assert all(shop.allowed[p, own].all() for p, own in enumerate(as_sequences(neighbour)))
            full_cost, _, full_ends = evaluated(shop, neighbour)
            assert (cost + extra, ends.tolist()) == (full_cost, full_ends)
            if accept:
                order, cost = neighbour, full_cost

        _, rows, ends = evaluated(shop, order)
        kept = as_order(own[:length] for own, length in zip(walk.sequences, walk.lengths, strict=True))
        assert (kept.tolist(), walk.ends.tolist()) == (order.tolist(), ends)
        tables = [walk.rows]
        if chance.random() < 0.3:  # Not each time: it would mend the stale rows that a move may leave.
            finish_from_cursors(shop, sheet, walk)
            tables.append(sheet.rows)
        for table in tables:
            assert all(np.array_equal(own[: len(full)], full) for own, full in zip(table, rows, strict=True))
    return fates


@settings(max_examples=120)
@given(plans(most=20), st.integers(0, 99))
def test_any_mix_of_rules(plan, seed):
    assert_moves_agree(*plan, seed, moves=40)


@pytest.mark.parametrize("plants", [1, 2])
@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"moulds": None},
        {"moulds": None, "buffer": None},
        {"moulds": None, "buffer": 3, "curing_places": 4},
        {"buffer": 0, "curing_places": 7},
    ],
    ids=str,
)
def test_long_plans_whose_timetables_rejoin(limits, plants):
    data = order_book(60, seed=5, plants=plants, weekly="curing_places" in limits).to_data()
    instance = parse_instance(data | {"plants": [plant | limits for plant in data["plants"]]})
    sequences = {plant.name: [] for plant in instance.plants}
    for index, component in enumerate(instance.components):
        own = instance.plants_for(component)
        sequences[own[index % len(own)].name].append(component.id)
    fates = assert_moves_agree(instance, sequences, 1, moves=1200)
    assert min(fates[GIVEN_UP], fates[RAN_TO_THE_END]) > 20
    # Without any limit, only a lucky night brings the old times back.
    assert fates[REJOINED] > (0 if limits.get("buffer", 1) is None else 20)
