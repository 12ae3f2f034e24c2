"""Seeks a less late plan: it puts the loads in time at once, and then works the overdrafts off."""

from math import fsum, inf

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.cooling import LATE_FIRST, Setting, allowances_at, between, unit_of
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.numbering import Plan, decode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.search import anneal_within, point_of
from precast_workers.engine.runtime.random_stream import RandomStream
from precast_workers.engine.slices import SliceBudget

#: Prices change after so many evaluations, and so many more for each lot.
_STEP, _STEP_PER_LOT = 200, 4
# Multiples of what a piece costs. A pair goes from its first value to its last in the first steps, so that
# an easy case moves only what is in the way.
_OVERDUE, _SHORT, _RENT = 0.2, 30, 20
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
#: From this share on, the rents fade and the overdrafts get so much dearer that loads give way.
_ENDING, _DEARER, _FADING = 0.6, (1, 100), (1, 300)


def squeeze(
    problem: Problem, plan: Plan, budget: SliceBudget, rng: RandomStream, late_day: float, hope: float = inf
) -> tuple[Plan, int]:
    """The best plan within the limits, and the evaluations.

    It ends once no load is late, or once the pieces' worth that are lacking, times the steps, pass `hope`.
    """
    memory, supplies = problem.memory(plan), problem.supplies
    unit, tables, best = unit_of(problem, plan, memory), memory[r.HEAD_SIZE :], point_of(memory, plan)
    late, size = late_day * unit / problem.least_priority, _STEP + _STEP_PER_LOT * len(problem.lots)
    tolls, rents, least, done, step = np.ones(1), np.zeros(1), inf, 0, 0
    while best.first > problem.sunk and (used := max(budget.used(done), step / _MOST_STEPS)) < 1:
        share, end = min(step / _GENTLE_STEPS, 1), max(used - _ENDING, 0) / (1 - _ENDING)
        supplies.write_prices(tables, tolls, rents * (_RENT / _SHORT / between(_FADING, end)))
        problem.recount_shortage(memory)
        spread, move = between(_SPREAD, share) * problem.dearest / r.WHOLE**2, between(_MOVE, share) * unit
        short = _SHORT * between(_DEARER, end) * unit / r.WHOLE
        weights = Weights(late, late * _OVERDUE / r.WHOLE, spread, short, move)
        setting = Setting(weights, allowances_at(between(_HEAT, share) * unit), LATE_FIRST)
        part = budget.part(done, 1).up_to(size)
        found, spent = anneal_within(part, memory, plan, best, setting.held, rng, 1)
        best, done, spare = min([best, *found]), done + spent, supplies.spare_in(tables)

        is_short, days = spare < 0, (memory[r.LATE] - problem.sunk) / problem.least_priority
        least = min(least, _DAY_WORTH * days - fsum(spare[is_short]))
        if least * step > hope:
            break
        rise, step = _TOLL_FACTORS[0] + _SHARED_RISE / max(is_short.sum(), 1), step + 1
        tolls = np.clip(tolls * np.where(is_short, rise, _TOLL_FACTORS[1]), 1, _MOST_TOLL)
        rents = np.clip(rents + _RENT_STEP * np.where(is_short, 1, -np.minimum(spare / _SPARE, 1)), 0, 1)
    return decode(best.plan), done
