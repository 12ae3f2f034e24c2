"""First plans, for a search to start from."""

import numpy as np

from precast_workers.engine.compiled import Ints, Order, kernel, pointer, whole
from precast_workers.engine.problem import Problem, as_order, as_sequences
from precast_workers.engine.rules import Sheet, blank_sheet, end_before, line_of, place_all, unplace
from precast_workers.engine.shop import DUE, EARLY_RATE, LATE_RATE, RELEASE, TIMES, Shop


def by_due_date(problem: Problem) -> Ints:
    """The unfrozen components by due date; those whose date does not matter last, and short ones first."""
    facts = problem.shop.components[problem.free]
    undated = (facts[:, LATE_RATE] == 0) & (facts[:, EARLY_RATE] == 0)
    work = facts[:, TIMES:].sum(axis=1)
    due = np.maximum(
        np.where(undated, 0, facts[:, DUE]), np.where(facts[:, RELEASE], facts[:, RELEASE] + work, 0)
    )
    return problem.free[np.lexsort((work, due, undated))]


def append_all(problem: Problem, sequences: list[list[int]], waiting: Ints) -> Order:
    """Completes a partial plan with the components in `waiting`, each at the plant where it ends soonest."""
    components = np.array([*(component for own in sequences for component in own), *waiting], np.int64)
    plants = np.full(len(components), -1, np.int64)
    plants[: len(components) - len(waiting)] = np.repeat(np.arange(problem.plants), list(map(len, sequences)))
    _assign(problem.shop, blank_sheet(problem.shop), components, plants, np.zeros(problem.plants, np.int64))
    return as_order(components[plants == plant] for plant in range(problem.plants))


def rush_by_due_date(problem: Problem, baseline: Order) -> Order:
    """The baseline, with as many components ahead of each rush order as are due before it."""
    due, sequences = problem.shop.components[:, DUE], []
    for sequence, frozen in zip(as_sequences(baseline), problem.frozen, strict=True):
        is_rush = np.isin(sequence, problem.rush)
        old, rush = sequence[~is_rush], sequence[is_rush]
        rush = rush[np.argsort(due[rush], kind="stable")]
        places = len(frozen) + np.searchsorted(np.sort(due[old[len(frozen) :]]), due[rush])
        sequences.append(np.insert(old, places, rush))
    return as_order(sequences)


@kernel
def _assign(shop: Shop, sheet: Sheet, components: Ints, plants: Ints, lengths: Ints) -> None:
    """Places the components in turn, and fills in each plant that is given as -1."""
    for index in range(len(components)):
        component, soonest, choose = pointer(components, index), 2**62, plants[index] < 0
        for plant in range(len(lengths)):
            if choose and shop.allowed[plant, component[0]]:
                line = line_of(shop, sheet, plant)
                place_all(line, lengths[plant], component, whole(1))
                unplace(line, component[0])
                if end_before(line, lengths[plant] + 1) < soonest:
                    soonest, plants[index] = end_before(line, lengths[plant] + 1), plant
        place_all(line_of(shop, sheet, plants[index]), lengths[plants[index]], component, whole(1))
        lengths[plants[index]] += 1
