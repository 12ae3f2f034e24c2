"""Incremental scoring against full evaluation: every move's score, and all that is kept between moves."""

import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.books import order_book
from precast_workers.engine.local_search.anneal import _propose
from precast_workers.engine.local_search.neighbours import GIVEN_UP, try_edit
from precast_workers.engine.local_search.solution import (
    Effect,
    apply,
    blank_solution,
    load_solution,
    write_permutation,
)
from precast_workers.engine.local_search.weights import Weights
from precast_workers.engine.part import Part
from precast_workers.engine.problem import Problem, as_permutation, as_sequences
from precast_workers.engine.runtime.compiled import kernel, of_plant, pointer
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.engine.timetable.line import blank_rows, line_of, place_all, score, unplace
from precast_workers.model.parsing import parse_instance
from tests.generators import plans

NO_MOVE, DROPPED, REJOINED, RAN_TO_THE_END = range(4)


@kernel
def try_move(shop, table, solution, weights, plant, position, rng, allowance, accept, neighbour, ends):
    """One move as the search makes it. Returns its extra cost and overrun, and what became of it."""
    one, other = _propose(shop, solution, plant, position, rng)
    if other.plant < 0:
        return 0, 0.0, NO_MOVE
    first = second = Effect(0, 0, 0.0, 0)
    for turn in range(1 if one.plant < 0 else 0, 2):
        first, edit = second, other if turn else one
        second = try_edit(shop, table, solution, weights, edit, 0.0, allowance if turn else np.inf)
        ends[edit.plant] = second.end
    if second.rows == GIVEN_UP:
        return 0, 0.0, DROPPED
    write_permutation(solution, one, other, neighbour)
    rejoined = other.first + second.rows < solution.lengths[other.plant] - 1
    if accept:
        if one.plant >= 0:
            apply(shop, table, solution, one, first)
        apply(shop, table, solution, other, second)
    return (
        first.extra_cost + second.extra_cost,
        first.extra_overrun + second.extra_overrun,
        REJOINED if rejoined else RAN_TO_THE_END,
    )


@kernel
def finish_from_cursors(shop, table, solution):
    """Places the rest of the plan on the rules' state as it stands, and takes it back again."""
    for plant in range(len(solution.lengths)):
        line, cursor = line_of(shop, table, plant), solution.cursors[plant]
        rest = pointer(of_plant(solution.sequences, plant), cursor)
        place_all(line, cursor, rest, solution.lengths[plant] - cursor)
        for index in range(solution.lengths[plant] - cursor - 1, -1, -1):
            unplace(line, rest[index])


def evaluated(shop, permutation):
    """Cost, and per plant the rows and the end, from a timetable that has seen nothing else."""
    table = blank_rows(shop)
    cost = score(shop, table, permutation)[1]
    rows = [
        own[: shop.lookback + len(s)] for own, s in zip(table.rows, as_sequences(permutation), strict=True)
    ]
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
    permutation = as_permutation([number[id_] for id_ in ids] for ids in sequences.values())
    table, rng, fates = blank_rows(shop), random_stream((seed,)), Counter()
    solution = blank_solution(shop, table)
    cost = load_solution(shop, table, solution, permutation)
    weights = Weights(
        1.0, overrun_rates=np.arange(len(options)) % 3.0, deadline=int(solution.ends.max()) // 2
    )

    def overrun(plan):
        return sum(
            weights.overrun_rates[sequence]
            @ np.maximum(own[shop.lookback :, shop.stages - 1] - weights.deadline, 0)
            for own, sequence in zip(evaluated(shop, plan)[1], as_sequences(plan), strict=True)
        )

    for _ in range(moves if len(options) + len(plants) > 2 else 0):
        plant = chance.choice(np.flatnonzero(solution.lengths).tolist())
        position = chance.randrange(solution.lengths[plant] - (len(plants) == 1))
        allowance, accept = chance.choice([np.inf, np.inf, 0.0]), chance.random() < 0.5
        neighbour, ends = np.zeros_like(permutation), solution.ends.copy()
        extra, overran, fate = try_move(
            shop, table, solution, weights, plant, position, rng, allowance, accept, neighbour, ends
        )
        fates[fate] += 1
        if fate in (REJOINED, RAN_TO_THE_END):
            assert sorted(neighbour) == sorted(permutation)
            assert all(shop.allowed[p, own].all() for p, own in enumerate(as_sequences(neighbour)))
            full_cost, _, full_ends = evaluated(shop, neighbour)
            assert (cost + extra, ends.tolist()) == (full_cost, full_ends)
            assert overran == overrun(neighbour) - overrun(permutation)
            if accept:
                permutation, cost = neighbour, full_cost

        _, rows, ends = evaluated(shop, permutation)
        kept = as_permutation(
            own[:length] for own, length in zip(solution.sequences, solution.lengths, strict=True)
        )
        assert (kept.tolist(), solution.ends.tolist()) == (permutation.tolist(), ends)
        tables = [solution.rows]
        if chance.random() < 0.3:  # Not each time: it would mend the stale rows that a move may leave.
            finish_from_cursors(shop, table, solution)
            tables.append(table.rows)
        for written in tables:
            assert all(
                np.array_equal(own[: len(full)], full) for own, full in zip(written, rows, strict=True)
            )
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
    assert min(fates[DROPPED], fates[RAN_TO_THE_END]) > 20
    # Without any limit, only a lucky night brings the old times back.
    assert fates[REJOINED] > (0 if limits.get("buffer", 1) is None else 20)
