"""What annealing adds to an algorithm that only chooses sequences: holds, and plans with few moves.

The work is small and fixed, and does not count against the budget.
"""

from collections.abc import Sequence

import numpy as np

from precast_workers.engine.fronts.front import Point
from precast_workers.engine.line.archive import Archive
from precast_workers.engine.line.local_search.anneal import Temperature
from precast_workers.engine.line.local_search.move_limit import tightness
from precast_workers.engine.line.local_search.searcher import CALL_SIZE, Searcher
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.runtime.compiled import Permutation

_MOST_PLANS = 4
#: As shares of the cost per component.
_TEMPERATURES = (10, 3, 1, 0.3, 0.1, 0.03, 0.01)
#: Only a tight limit on moves starts above this one.
_FIRST = 0.1
_NEIGHBOURS_PER_COMPONENT = 200


def finished(
    given: SliceInput, archive: Archive, plans: list[Permutation]
) -> tuple[list[Point], Sequence[Point]]:
    """The archive's front, and that of moves against cost. `plans` run from fast to cheap."""
    problem = given.problem
    if not (problem.shop.hold_step or problem.move_limits) or not problem.has_choice:
        return problem.points(archive), given.by_moves
    searcher = Searcher(given._replace(front=problem.points(archive), migrants=[]))
    for most in sorted({*problem.move_limits, problem.max_moves or 0}) if problem.move_limits else ():
        first = _FIRST * tightness(most) * tightness(most)
        _anneal(searcher, problem, searcher.cheapest_within(most), Temperature(0.0, most_moves=most), first)
    if problem.shop.hold_step:
        # Their order may change too, since the cheapest order without holds starves the line.
        for index in np.unique(np.linspace(0, len(plans) - 1, _MOST_PLANS).astype(int)):
            _anneal(searcher, problem, plans[index], Temperature(0.0, hold_share=0.5), _FIRST)
        searcher.enter_held_back()
        _anneal(searcher, problem, searcher.plan(-1), Temperature(0.0, hold_share=0.5), _FIRST)
        searcher.lift_needless_holds()
    return problem.points(searcher.archive), searcher.by_moves()


def _anneal(searcher: Searcher, problem: Problem, plan: Permutation, kind: Temperature, first: float) -> None:
    scale = float(searcher.value(Weights(0.0)).min()) / problem.count
    neighbours = min(_NEIGHBOURS_PER_COMPONENT * problem.count, CALL_SIZE)
    for cooling in (
        *(kind._replace(value=scale * share) for share in _TEMPERATURES if share <= first),
        kind._replace(tidy=True),
    ):
        plan = searcher.steer(plan, Weights(0.0), cooling, neighbours).permutation
