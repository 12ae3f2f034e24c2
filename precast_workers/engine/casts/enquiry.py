"""The search for a promise's offers. Each attempt gives the enquiry a due date, so no kernel knows of it."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.cooling import CLOSING, ENDS, OPENING, PRICED, Cooling, Setting, unit_of
from precast_workers.engine.casts.island import Island
from precast_workers.engine.casts.numbering import Plan, decode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.search import anneal_within, point_of
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.runtime.compiled import as_ints
from precast_workers.engine.runtime.random_stream import RandomStream
from precast_workers.engine.slices import SliceBudget

#: In which an attempt learns its prices.
_STEPS = 48
#: The priority of what goes first, as a multiple of that of the rest.
_FIRST = 100
#: That of the enquiry in a safe plan, where it is weighed only against cost.
_AGAINST_COST = 8


class Offer(NamedTuple):
    delivery: int
    #: With the enquiry due on that day.
    point: Point
    is_safe: bool


class Enquiry:
    def __init__(self, problem: Problem, ids: Collection[str], arrivals: Mapping[str, int]) -> None:
        """`arrivals` has the day of each load with a due date in the running plan, by its first piece."""
        firsts, memory = [load.pieces[0].id for load in problem.instance.loads], problem.memory()
        self._problem, self._is_own = problem, np.array([id_ in ids for id_ in firsts])
        self._dues, self._priorities = (memory[problem.loads + field] for field in (r.DUE, r.PRIORITY))
        self._arrivals = as_ints([arrivals.get(id_, r.UNDATED) for id_ in firsts])

    def offer(self, plan: Plan) -> Offer:
        memory, loads, is_own = self._problem.memory(plan), self._problem.loads, self._is_own
        arrivals = memory[loads + r.LEAVES] + memory[loads + r.TRAVEL]
        delivery = int(arrivals[is_own].max())
        memory[r.COST] += (delivery - arrivals[is_own]) @ memory[loads[is_own] + r.RATES]
        is_safe = not ((arrivals > self._arrivals) & (self._arrivals != r.UNDATED)).any()
        return Offer(delivery, point_of(memory, plan), is_safe)

    def _aimed(self, day: int, is_safe: bool) -> Problem:
        """In a safe plan, the others are due when they arrive now, and go first."""
        least = self._problem.least_priority
        if is_safe:
            own, dues = _AGAINST_COST * least, self._arrivals
            others = (dues != r.UNDATED) * (_FIRST * own * int(self._is_own.sum()))
        else:
            own, dues, others = (
                _FIRST * int(self._priorities.max(initial=least)),
                self._dues,
                self._priorities,
            )
        return self._problem.redated(np.where(self._is_own, day, dues), np.where(self._is_own, own, others))

    def attempt(
        self, plan: Plan, day: int, is_safe: bool, budget: SliceBudget, rng: RandomStream
    ) -> tuple[list[Offer], int]:
        """A short run from a plan, with prices and then within the limits. Also gives its evaluations."""
        problem, island, done = self._aimed(day, is_safe), Island(), 0
        memory, supplies = problem.memory(plan), problem.supplies
        found, tables = [point_of(memory, plan)], memory[r.HEAD_SIZE :]
        late = problem.sunk if is_safe else self.offer(plan).point.first - self._problem.sunk + problem.sunk
        cooling = Cooling(problem, unit_of(problem, plan, memory), PRICED, late, is_warm=True)
        share = (ENDS[CLOSING] - ENDS[OPENING]) / _STEPS
        for step in range(_STEPS):
            progress = ENDS[OPENING] + (step + 1) * share
            if progress - share < ENDS[PRICED]:
                tolls, rents = island.learn(supplies.spare_in(tables), is_later=False, share=share)
                supplies.write_prices(tables, tolls, rents * cooling.rent(progress))
            else:
                cooling = cooling._replace(phase=CLOSING)
                supplies.write_prices(tables, 1, 0)
            problem.recount_shortage(memory)
            part, setting = budget.part(done, (step + 1) / _STEPS), _steady(cooling.at(progress))
            better, spent = anneal_within(part, memory, plan, found[-1], setting, rng, 1)
            found, done = found + better[:1], done + spent
        return [self.offer(decode(own.plan)) for own in found[1:][-3:]], done


def _steady(setting: Setting) -> Callable[[float], Setting]:
    return lambda _: setting
