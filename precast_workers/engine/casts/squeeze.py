"""Seeks a plan in which no load is late: it puts all in time at once, and then works the overdrafts off."""

from dataclasses import replace
from math import fsum

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.cooling import LATE_FIRST, Setting, allowances_at, between, unit_of
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.numbering import Plan, decode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.search import anneal_within
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.runtime.random_stream import RandomStream
from precast_workers.engine.slices import SliceBudget

#: Prices change after so many evaluations, and so many more for each lot.
_STEP, _STEP_PER_LOT = 200, 4
# Multiples of what a piece costs. A pair goes from its first value to its last in the first steps, so that
# an easy case moves only what is in the way.
_LATE_DAY, _OVERDUE, _SHORT, _RENT = 10_000, 0.2, 30, 20
_HEAT, _SPREAD, _MOVE, _GENTLE_STEPS = (0.1, 0.2), (3, 8), (2, 0.04), 20
#: In each step, on the toll of a cell that is overdrawn and of one that is not. The overdrawn also share a
#: further rise, since the last few need a hard push.
_TOLL_FACTORS, _SHARED_RISE, _MOST_TOLL = (1.03, 0.97), 0.3, 4096
#: A step's change in a rent, as a share of all. It falls that fast only where so many pieces would fit.
_RENT_STEP, _SPARE = 0.12, 3
#: Pieces' worth that a late day counts as, in judging whether to go on.
_DAY_WORTH = 8
#: After so many steps the prices are mostly noise, and a new attempt does better.
_MOST_STEPS = 300


def squeeze(
    problem: Problem, plan: Plan, budget: SliceBudget, rng: RandomStream, hope: float
) -> tuple[Plan | None, int]:
    """Also gives its evaluations. It ends once the pieces' worth that lack, times the steps, pass `hope`."""
    memory, supplies, to_beat = problem.memory(plan), problem.supplies, Point(problem.sunk + 1, -1, 0, b"")
    unit, tables = unit_of(problem, plan, memory), memory[r.HEAD_SIZE :]
    late, size = _LATE_DAY * unit / problem.least_priority, _STEP + _STEP_PER_LOT * len(problem.lots)
    tolls, rents, least, done = np.ones(1), np.zeros(1), np.inf, 0
    for step in range(_MOST_STEPS):
        share, left = min(step / _GENTLE_STEPS, 1), budget.part(done, 1)
        spread, move = between(_SPREAD, share) * problem.dearest / r.WHOLE**2, between(_MOVE, share) * unit
        weights = Weights(late, late * _OVERDUE / r.WHOLE, spread, _SHORT * unit / r.WHOLE, move)
        setting = Setting(weights, allowances_at(between(_HEAT, share) * unit), LATE_FIRST)
        part = replace(left, evaluations=min(left.evaluations, size))
        found, spent = anneal_within(part, memory, plan, to_beat, setting.held, rng, 1)
        if found and found[0].first == problem.sunk:
            return decode(found[0].plan), done + spent
        done, spare = done + spent, supplies.spare_in(tables)
        is_short = spare < 0
        lack = _DAY_WORTH * (memory[r.LATE] - problem.sunk) / problem.least_priority - fsum(spare[is_short])
        least = min(least, lack)
        if not spent or least * step > hope:
            break
        rise = _TOLL_FACTORS[0] + _SHARED_RISE / max(is_short.sum(), 1)
        tolls = np.clip(tolls * np.where(is_short, rise, _TOLL_FACTORS[1]), 1, _MOST_TOLL)
        rents = np.clip(rents + _RENT_STEP * np.where(is_short, 1, -np.minimum(spare / _SPARE, 1)), 0, 1)
        supplies.write_prices(tables, tolls, rents * (_RENT / _SHORT))
        problem.recount_shortage(memory)
    return None, done
