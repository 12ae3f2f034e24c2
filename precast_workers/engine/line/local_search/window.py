"""Anneals a long sequence through a window that slides from its head to its tail.

On a full line a change unsettles hundreds of later components. Timing them is most of the work, and what they
lose is mostly chance, which the search mends when it gets there. So the window sees nothing behind it, and
a price on time stands for what a delay would cost there.
"""

from math import sqrt

import numpy as np

from precast_workers.engine.line.archive import Archive
from precast_workers.engine.line.catalogue import short_anneal
from precast_workers.engine.line.local_search.anneal import Run, Temperature, anneal
from precast_workers.engine.line.local_search.move_limit import blank_disturbance
from precast_workers.engine.line.local_search.solution import blank_solution, load_solution
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.rows import component_of, end_column
from precast_workers.engine.line.rules import serial
from precast_workers.engine.line.timetable.line import blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.line.timetable.shop import DUE, LATE_RATE
from precast_workers.engine.runtime.compiled import Ints, Permutation
from precast_workers.engine.runtime.random_stream import RandomStream

#: Positions. The last few keep their places, or the window would push out whatever is hard to fit.
WIDTH, GUARD = 96, 20
#: So many components behind the window feel a delay, and for this share of it. The search mends the rest.
_TAIL, _LASTING = 400, 0.3
#: The makespan's weight counts so many times, so that time has a price where nothing is late yet.
_MAKESPAN_SHARE = 2
#: What all in the window pay of that price, and what its guard pays beside.
_WINDOW_SHARE, _GUARD_SHARE = 0.6, 0.7
#: With this share of a short anneal, annealing the whole sequence does as well from the start.
_AMPLE = 0.5
#: A line is full if half its components are early by less than this share of the makespan.
_FULL = 0.06


def window_share(problem: Problem, fastest: Permutation, neighbours: int) -> float:
    """The share of an anneal of so many `neighbours` that should go by in a window, while it is hot.

    Only a full line gains by that. One with time to spare has to lose it long before that pays.
    """
    shop = problem.shop
    # These kinds of plan have to be scored whole.
    if problem.plants > 1 or problem.max_moves is not None or problem.robust_against:
        return 0
    share = 1 - sqrt(neighbours / short_anneal(problem.count) / _AMPLE)
    # A serial line is quick to time to its end.
    if problem.count <= WIDTH + GUARD or share <= 0 or isinstance(shop.rules, serial.Arrays):
        return 0
    unheld = component_of(fastest)
    table, columns = blank_rows(shop), shop.components[unheld[:-1] - 1]
    makespan, _ = score(shop, table, unheld)
    early = columns[:, DUE] - table.rows[0, shop.lookback :, end_column(shop.stages - 1)]
    pressed = (columns[:, LATE_RATE] > 0) & (early < _FULL * (makespan - shop.now))
    return share if pressed.mean() > 0.5 else 0


class Window:
    def __init__(self, problem: Problem, best: Permutation, archive: Archive, rng: RandomStream) -> None:
        """The ends of the `best` plan stand for those of the tail."""
        self._shop, self._archive, self._rng = problem.shop, archive, rng
        self._table = blank_rows(self._shop)
        self._solution = blank_solution(self._shop, self._table)
        self._disturbance = blank_disturbance(problem.count)
        #: It beats every plan, since one that lacks its tail must not be kept.
        self._closed = problem.loaded(1, [], -1)
        self._closed.size[0] = 1
        load_solution(self._shop, self._table, self._solution, best)
        self._best_ends = self._ends().copy()

    def steer(
        self, slid: float, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int
    ) -> tuple[Run, int]:
        """`slid` is the share of its way that is gone. Also gives how many neighbours it tried."""
        shop, solution, count = self._shop, self._solution, len(permutation) - 1
        stop = min(2 * GUARD + int(slid * (count + WIDTH // 2 - 2 * GUARD)), count)
        head, guard = max(stop - WIDTH, 0), GUARD * (stop < count)
        timed = min(head, int(solution.lengths[0]))
        solution.fixed[0] = timed * np.array_equal(solution.sequences[0, :timed], permutation[:timed] - 1)
        cost = load_solution(shop, self._table, solution, np.append(permutation[:stop], 0))
        solution.fixed[:] = head, guard
        if guard:
            weights = self._priced(weights, permutation, stop)
        tried, temperature, makespan, cost = anneal(
            shop,
            self._table,
            solution,
            self._closed if guard else self._archive,
            self._closed,
            self._disturbance,
            weights,
            cooling,
            cost,
            neighbours,
            self._rng,
        )
        permutation = np.concatenate([solution.sequences[0, :stop] + 1, permutation[stop:]])
        return Run(permutation, temperature, None if guard else (makespan, cost)), tried

    def _priced(self, weights: Weights, permutation: Permutation, stop: int) -> Weights:
        """A second costs the more, the more of the tail would be late if it moved as far as the guard has."""
        guard, tail = slice(stop - GUARD, stop), slice(stop, min(stop + _TAIL, len(permutation) - 1))
        delay = int((self._ends()[guard] - self._best_ends[guard]).sum()) // GUARD
        columns = self._shop.components[component_of(permutation[tail]) - 1]
        late = int(columns[self._best_ends[tail] + delay > columns[:, DUE], LATE_RATE].sum())
        urgency = weights.cost * late * _LASTING + weights.per_second * _MAKESPAN_SHARE
        rates = np.full(len(permutation), urgency * _WINDOW_SHARE / WIDTH)
        rates[component_of(permutation[guard]) - 1] += urgency * _GUARD_SHARE / GUARD
        return Weights(0.0, cost=weights.cost, overrun_rates=rates)

    def _ends(self) -> Ints:
        return self._solution.rows[0, self._shop.lookback :, end_column(self._shop.stages - 1)]
