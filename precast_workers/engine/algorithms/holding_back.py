"""Adds holds to the plans of an algorithm that only chooses sequences."""

import numpy as np

from precast_workers.engine.algorithms.slice_input import SliceInput
from precast_workers.engine.fronts.archive import Archive
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.local_search.anneal import Temperature
from precast_workers.engine.local_search.searcher import CALL_SIZE, Searcher
from precast_workers.engine.local_search.weights import Weights
from precast_workers.engine.runtime.compiled import Permutation

_MOST_PLANS = 4
#: As shares of the cost per component.
_TEMPERATURES = (0.1, 0.03, 0.01)
_MOVES_PER_COMPONENT = 200


def with_holds(given: SliceInput, archive: Archive, plans: list[Permutation]) -> list[Point]:
    """The archive's front; in a just-in-time search, after holds have been annealed into some of `plans`.

    These run from fast to cheap. Their order may change too, since the cheapest order without holds starves
    the line. The work is small and fixed, and does not count against the budget.
    """
    problem = given.problem
    if not problem.shop.hold_step or not len(problem.free):
        return problem.points(archive)
    searcher = Searcher(given._replace(front=problem.points(archive), migrants=[]))
    scale = float(searcher.value(Weights(0.0)).min()) / problem.count
    coolings = [Temperature(scale * share, hold_share=0.5) for share in _TEMPERATURES]
    moves = min(_MOVES_PER_COMPONENT * len(problem.free), CALL_SIZE)
    for index in np.unique(np.linspace(0, len(plans) - 1, _MOST_PLANS).astype(int)):
        plan = plans[index]
        for cooling in (*coolings, Temperature(0.0, tidy=True, hold_share=0.5)):
            plan = searcher.steer(plan, Weights(0.0), cooling, moves).permutation
    searcher.lift_needless_holds()
    return problem.points(searcher.archive)
