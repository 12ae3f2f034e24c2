"""Attempts to deliver an enquiry by a day. Each gives it that due date, so no kernel knows of enquiries."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.few_moves import best_within
from precast_workers.engine.casts.first_fit import Habit, fit
from precast_workers.engine.casts.numbering import Plan, decode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.search import point_of
from precast_workers.engine.casts.squeeze import squeeze
from precast_workers.engine.fronts.front import Point
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.engine.runtime.random_stream import RandomStream
from precast_workers.engine.slices import SliceBudget

#: The priority of what goes first, as a multiple of that of the rest.
_FIRST = 100
#: Making an offer cheaper may move so many pieces, or as many as it has moved already.
_FREE_MOVES = 20
#: See `squeeze`. A larger enquiry gets twice its pieces, and a patient attempt a multiple.
_HOPE, _PATIENCE = 80, 10
#: As multiples of what a piece costs.
_LATE_DAY, _SAFE_LATE_DAY = 25, 10_000


class Offer(NamedTuple):
    delivery: int
    #: With the enquiry due on that day.
    point: Point
    is_safe: bool


class Enquiry:
    """An attempt begins from a plan, and gives an offer and its evaluations."""

    def __init__(self, problem: Problem, ids: Collection[str], arrivals: Mapping[str, int]) -> None:
        """`arrivals` has the day of each load with a due date in the running plan, by its first piece."""
        firsts, memory = [load.pieces[0].id for load in problem.instance.loads], problem.memory()
        self.problem, self._is_own = problem, np.array([id_ in ids for id_ in firsts])
        self._dues, self._priorities = (memory[problem.loads + field] for field in (r.DUE, r.PRIORITY))
        self._arrivals = as_ints([arrivals.get(id_, r.UNDATED) for id_ in firsts])
        self._most_moves, self._pieces = int(memory[r.MOST_MOVES]), len(ids)
        aimed = self._aimed(0, is_safe=False)
        lots = [lot for lot, pieces in problem.lot_at.items() if pieces[0].id in ids]
        lots.sort(key=lambda own: -max(piece.cure_days + piece.age_days for piece in problem.lot_at[own]))

        def delivery(*, overdraws: bool) -> int:
            fit(memory := aimed.memory(), as_ints(lots), Habit(problem.days, 0, 1, overdraws))
            return int(self._arrivals_in(memory)[self._is_own].max())

        #: About the day of its delivery by a works without limits, and by this one without other orders.
        self.soonest, self.alone = delivery(overdraws=True), delivery(overdraws=False)

    def _arrivals_in(self, memory: Ints) -> Ints:
        return memory[self.problem.loads + r.LEAVES] + memory[self.problem.loads + r.TRAVEL]

    def offer(self, plan: Plan) -> Offer:
        memory, is_own = self.problem.memory(plan), self._is_own
        arrivals = self._arrivals_in(memory)
        delivery = int(arrivals[is_own].max())
        memory[r.COST] += (delivery - arrivals[is_own]) @ memory[self.problem.loads[is_own] + r.RATES]
        is_safe = not ((arrivals > self._arrivals) & (self._arrivals != r.UNDATED)).any()
        return Offer(delivery, point_of(memory, plan), is_safe)

    def _aimed(self, day: int, *, is_safe: bool) -> Problem:
        """The enquiry goes first. For a safe offer all weigh alike, and are due when they arrive now."""
        least, dues, others = self.problem.least_priority, self._dues, self._priorities
        own = _FIRST * int(others.max(initial=least))
        if is_safe:
            own, dues, others = least, self._arrivals, (self._arrivals != r.UNDATED) * least
        return self.problem.redated(np.where(self._is_own, day, dues), np.where(self._is_own, own, others))

    def polished(
        self, start: Point, day: int, budget: SliceBudget, rng: RandomStream, *, is_safe: bool
    ) -> tuple[Offer, int]:
        """Within the limits, and with few further moves."""
        most = min(max(start.tie // r.TIES_PER_MOVE, _FREE_MOVES), self._most_moves)
        found, done = best_within(self._aimed(day, is_safe=is_safe), decode(start.plan), [most], budget, rng)
        return self.offer(decode(found[0].plan)), done

    def squeezed(
        self, start: Point, day: int, budget: SliceBudget, rng: RandomStream, *, is_patient: bool
    ) -> tuple[Offer, int]:
        """Seeks a safe offer by that day."""
        hope = max(_HOPE, 2 * self._pieces) * (_PATIENCE if is_patient else 1)
        problem = self._aimed(day, is_safe=True)
        plan, done = squeeze(problem, decode(start.plan), budget, rng, _SAFE_LATE_DAY, hope)
        return self.offer(plan), done

    def forced(self, start: Point, day: int, budget: SliceBudget, rng: RandomStream) -> tuple[Offer, int]:
        """The others may become later."""
        plan, done = squeeze(self._aimed(day, is_safe=False), decode(start.plan), budget, rng, _LATE_DAY)
        return self.offer(plan), done
