"""The paper's algorithm: multi-objective differential evolution.

A member is a permutation of the unfrozen components and, for each of them, a plant.
"""

from typing import Any, NamedTuple

import numpy as np

from precast_workers.engine import state
from precast_workers.engine.archive import BEATEN, Archive, offer, verdict
from precast_workers.engine.chance import Dice, below, generator, uniform
from precast_workers.engine.compiled import Ints, Order, inlined, kernel
from precast_workers.engine.differential import cross, mutate
from precast_workers.engine.effort import Step
from precast_workers.engine.problem import Problem, as_order, as_sequences
from precast_workers.engine.ranking import Ranking, best_first, blank_ranking
from precast_workers.engine.rules import Sheet, blank_sheet, score
from precast_workers.engine.shop import Shop
from precast_workers.engine.task import Task

#: Components placed per kernel call, which keeps a call to some tens of milliseconds.
_CALL_SIZE = 400_000


class Population(NamedTuple):
    """Members and their trials live in slots; `slots` lists the members' first and the spare ones after."""

    size: int
    slots: Ints
    permutations: Order
    #: Per slot and component.
    plants: Order
    makespans: Ints
    costs: Ints
    #: The frozen components, as a plan.
    frozen: Order
    #: Working space.
    scratch: Order
    counts: Ints


def advance(task: Task) -> Step:
    problem, effort, size = task.problem, task.effort, task.setting.population
    shop, sheet = problem.shop, blank_sheet(problem.shop)
    population, ranking = _blank_population(problem, size), blank_ranking(2 * size)
    archive = task.archive()
    stored: tuple[Any, ...] = (
        population.permutations,
        population.plants,
        population.makespans,
        population.costs,
    )
    evaluations = 0
    if task.state:
        for array, saved in zip(stored, state.load(task.state), strict=True):
            array[:size] = saved
        # Migrants were scored where they came from; they compete for places like trials.
        for slot, point in enumerate(migrants := task.migrants[:size], size):
            _adopt(problem, population, slot, problem.order_of(point))
            population.makespans[slot], population.costs[slot] = point.makespan, point.cost
        _truncate(population, ranking, size + len(migrants))
    else:
        _randomise(problem, population, generator(task.dice))
        for slot in range(size):
            _score(shop, sheet, archive, population, slot)
        evaluations = size

    # Whole generations only: at least one per slice, but none that the island's budget does not cover.
    budget = min(max(effort.evaluations, size), effort.outlook if effort.seconds is None else 2**62) // size
    budget -= evaluations // size
    while budget > 0 and not effort.over() and len(problem.free):
        generations = min(budget, max(_CALL_SIZE // (size * problem.count), 1))
        _evolve(shop, sheet, archive, population, ranking, task.setting.crossover, generations, task.dice)
        evaluations += generations * size
        budget -= generations
    members = population.slots[:size]
    saved_state = state.save(*(array[members] for array in stored))
    return Step(saved_state, problem.points(archive), evaluations, complete=not len(problem.free))


def _blank_population(problem: Problem, size: int) -> Population:
    return Population(
        size=size,
        slots=np.arange(2 * size, dtype=np.int64),
        permutations=np.zeros((2 * size, len(problem.free)), np.uint16),
        plants=np.zeros((2 * size, problem.count), np.uint16),
        makespans=np.zeros(2 * size, np.int64),
        costs=np.zeros(2 * size, np.int64),
        frozen=as_order(problem.frozen),
        scratch=np.zeros((3, problem.count), np.uint16),
        counts=np.zeros(problem.plants, np.int64),
    )


def _randomise(problem: Problem, population: Population, random: np.random.RandomState) -> None:
    allowed = problem.shop.allowed
    for slot in range(population.size):
        population.permutations[slot] = random.permutation(problem.free)
        population.plants[slot] = (allowed * (1 + random.random_sample(allowed.shape))).argmax(axis=0)
    if problem.baseline is not None:
        _adopt(problem, population, 0, problem.baseline)


def _adopt(problem: Problem, population: Population, slot: int, order: Order) -> None:
    sequences = [own[len(frozen) :] for own, frozen in zip(as_sequences(order), problem.frozen, strict=True)]
    population.permutations[slot] = np.concatenate(sequences)
    for plant, own in enumerate(sequences):
        population.plants[slot, own] = plant


@inlined
def _spell(shop: Shop, population: Population, slot: int, order: Order) -> None:
    """Writes a member as a plan: each plant's frozen components, then its share of the permutation."""
    genes, plants, cursor = population.permutations[slot], population.plants[slot], population.counts
    for plant in range(len(cursor)):
        cursor[plant] = 0
    for gene in genes:
        cursor[plants[gene]] += 1
    at = read = 0
    for plant in range(len(cursor)):
        for index in range(shop.frozen[plant]):
            order[at + index] = population.frozen[read + index]
        read += shop.frozen[plant] + 1
        at += shop.frozen[plant]
        at, cursor[plant] = at + cursor[plant] + 1, at
        order[at - 1] = 0
    for gene in genes:
        order[cursor[plants[gene]]] = gene + 1
        cursor[plants[gene]] += 1


@kernel
def _score(shop: Shop, sheet: Sheet, archive: Archive, population: Population, slot: int) -> None:
    _spell(shop, population, slot, archive.draft)
    makespan, cost = score(shop, sheet, archive.draft)
    population.makespans[slot], population.costs[slot] = makespan, cost
    if verdict(archive, makespan, cost) != BEATEN:
        offer(archive, makespan, cost)


@inlined
def _other(population: Population, dice: Dice, first: int, second: int, third: int) -> int:
    while True:
        slot: int = population.slots[below(dice, population.size)]
        if slot != first and slot != second and slot != third:
            return slot


@inlined
def _breed(shop: Shop, population: Population, parent: int, trial: int, rate: float, dice: Dice) -> None:
    """DE/rand/1/bin. The scale F is drawn anew for each trial, so that steps of every size occur."""
    a = _other(population, dice, parent, parent, parent)
    b = _other(population, dice, parent, a, a)
    c = _other(population, dice, parent, a, b)
    scale = uniform(dice) * uniform(dice)
    genes, plants, scratch = population.permutations, population.plants, population.scratch
    mutant = scratch[2][: genes.shape[1]]
    # Unlike real vectors, permutations become exactly equal, and the search would end there. So a mutant
    # always takes at least one step.
    stuck = mutate(genes[a], genes[b], genes[c], scale, mutant, scratch, dice) == 0
    one, other = below(dice, len(mutant)), below(dice, len(mutant))
    if stuck:
        mutant[one], mutant[other] = mutant[other], mutant[one]
    cross(genes[parent], mutant, rate, genes[trial], scratch, dice)
    if len(shop.frozen) > 1:
        for gene in mutant:
            donor = b if plants[b, gene] != plants[c, gene] and uniform(dice) < scale else a
            plants[trial, gene] = plants[donor if uniform(dice) < rate else parent, gene]
        plant = below(dice, len(shop.frozen))
        if stuck and shop.allowed[plant, mutant[one]]:
            plants[trial, mutant[one]] = plant


@inlined
def _dominates(population: Population, one: int, other: int) -> bool:
    makespans, costs = population.makespans, population.costs
    no_worse = makespans[one] <= makespans[other] and costs[one] <= costs[other]
    return bool(no_worse and (makespans[one] < makespans[other] or costs[one] < costs[other]))


@kernel
def _truncate(population: Population, ranking: Ranking, candidates: int) -> None:
    best_first(population.slots[:candidates], population.makespans, population.costs, ranking)


@kernel
def _evolve(
    shop: Shop,
    sheet: Sheet,
    archive: Archive,
    population: Population,
    ranking: Ranking,
    rate: float,
    generations: int,
    dice: Dice,
) -> None:
    size, slots = population.size, population.slots
    for _ in range(generations):
        for member in range(size):
            _breed(shop, population, slots[member], slots[size + member], rate, dice)
            _score(shop, sheet, archive, population, slots[size + member])
        # A trial replaces a parent that it dominates, and stays beside one that does not dominate it.
        candidates = size
        for member in range(size):
            parent, trial = slots[member], slots[size + member]
            if _dominates(population, trial, parent):
                slots[member], slots[size + member] = trial, parent
            elif not _dominates(population, parent, trial):
                slots[size + member], slots[candidates] = slots[candidates], trial
                candidates += 1
        _truncate(population, ranking, candidates)
