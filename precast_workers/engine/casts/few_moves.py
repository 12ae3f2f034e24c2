"""A replan's plans that move few pieces: the fewest that a change forces, and the best under each limit."""

from collections.abc import Sequence

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal
from precast_workers.engine.casts.cooling import (
    LATE_FIRST,
    LEAST_MOVE,
    Setting,
    allowances_at,
    between,
    unit_of,
)
from precast_workers.engine.casts.journal import HARD, Weights
from precast_workers.engine.casts.numbering import Plan, decode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.search import anneal_within, point_of
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.runtime.compiled import as_ints
from precast_workers.engine.runtime.random_stream import RandomStream, random_stream
from precast_workers.engine.slices import SliceBudget

#: Evaluations for each lot that had to be placed anew, within bounds.
_MENDING, _LEAST_MENDING, _MOST_MENDING = 2_000, 20_000, 150_000
#: A sweep has at most so many evaluations for each lot, and so many steps.
_SWEEP, _STEPS = 2_000, 40
# Multiples of what a piece costs, each from its first value in a sweep to its last.
_HEAT, _LATE_DAY, _OVERDUE, _SPREAD = (0.2, 0.01), 300, 0.2, (3, 0.5)
#: The price of a move falls, so that those come first which gain most. It begins higher if loads are late.
_MOVE, _MOVE_IF_LATE = (1, 0.01), (1_000, 1)
#: The end of a sweep, in which only the true objectives count.
_SETTLING = 0.9


def mended(problem: Problem, kept: Plan, plan: Plan) -> Plan:
    """With as few moves as a descent finds, from the lots that `plan` has placed otherwise than `kept`."""
    memory, changed = problem.memory(plan), (plan[: r.PLAN_CAST] != kept[: r.PLAN_CAST]).any(axis=0)
    lots = problem.lots[changed[memory[memory[problem.lots + r.PIECES] + r.NUMBER]]]
    if not len(lots):
        return plan
    memory = problem.bound(plan, unsettled=lots).memory(plan)
    problem.begin_at(memory, lots)
    late = 1e4 * unit_of(problem, plan, memory) / problem.least_priority
    move = 100 * late * max(memory[problem.loads + r.PRIORITY].sum(), 1)
    work = min(max(_MENDING * len(lots), _LEAST_MENDING), _MOST_MENDING)
    weights, unbeatable = Weights(late, 0.0, 0.0, HARD, float(move)), as_ints([-1, -1, 0])
    anneal(memory, random_stream(()), weights, np.zeros(1), work, 0.0, plan[:, :0].copy(), unbeatable)
    problem.begin_at(memory, problem.lots)
    return problem.plan_in(memory)


def best_within(
    problem: Problem, plan: Plan, limits: Sequence[int], budget: SliceBudget, rng: RandomStream
) -> tuple[list[Point], int]:
    """The best plan for each limit, which starts from that of the one before; and the evaluations."""
    best, found, done = point_of(problem.memory(plan), plan), list[Point](), 0
    for index, most in enumerate(limits):
        while (part := budget.part(done, (index + 1) / len(limits))).used(0) < 1:
            best, spent = _sweep(problem, best, most, part.up_to(_SWEEP * len(problem.lots)), rng)
            if not spent:
                break
            done += spent
        found.append(best)
    return found, done


def _sweep(
    problem: Problem, start: Point, most: int, budget: SliceBudget, rng: RandomStream
) -> tuple[Point, int]:
    plan = decode(start.plan)
    memory = problem.memory(plan)
    memory[r.MOST_MOVES], unit = most, unit_of(problem, plan, memory)
    late, prices = (
        _LATE_DAY * unit / problem.least_priority,
        _MOVE_IF_LATE if start.first > problem.sunk else _MOVE,
    )

    def setting(used: float) -> Setting:
        if used >= _SETTLING:
            return Setting(Weights(100 * late, 0.0, 0.0, HARD, LEAST_MOVE), allowances_at(0), LATE_FIRST)
        share = used / _SETTLING
        spread = between(_SPREAD, share) * problem.dearest / r.WHOLE**2
        weights = Weights(late, late * _OVERDUE / r.WHOLE, spread, HARD, between(prices, share) * unit)
        return Setting(weights, allowances_at(between(_HEAT, share) * unit), LATE_FIRST)

    better, done = anneal_within(budget, memory, plan, start, setting, rng, _STEPS)
    return min([start, *better]), done
