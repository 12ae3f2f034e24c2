"""Local search on a plan's means. Its archive has mean makespans and mean costs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.archive import COST, MAKESPAN, SLOT, Archive, offer, offer_by_moves
from precast_workers.engine.line.local_search.anneal import Run, Temperature
from precast_workers.engine.line.local_search.searcher import Searcher
from precast_workers.engine.line.local_search.solution import load_solution
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.scenarios.anneal import anneal_means
from precast_workers.engine.line.scenarios.drawing import Scenarios, shuffle_lanes
from precast_workers.engine.line.scenarios.layout import LineStates
from precast_workers.engine.line.scenarios.means import blank_means, score_means
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.line.starts import append_all, by_due_date
from precast_workers.engine.line.timetable.line import blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.line.timetable.shop import TIMES, Shop
from precast_workers.engine.runtime.compiled import Permutation, kernel
from precast_workers.engine.runtime.lanes import LaneArray
from precast_workers.engine.runtime.random_stream import generator, random_stream

#: Blocks of lanes: those that a neighbour is tried on, and the most that a plan is judged on.
_TRYING, _JUDGING = 2, 16
#: Large order books are judged on fewer.
_MOST_JUDGED_COMPONENTS = 16_000
#: A neighbour counts as so many evaluations for each block, which is about how much longer it takes.
_EVALUATIONS_PER_BLOCK = 4
#: The rough search lengthens every time by this share of the uncertainty, for the slack that it lacks.
_PADDING = 0.15


class _Prepared(NamedTuple):
    scenarios: Scenarios
    starts: LineStates
    #: The same for all islands and seeds, so that their fronts can be merged.
    judging: LaneArray
    padded: Shop


@lru_cache(maxsize=2)
def _prepare(problem: Problem) -> _Prepared:
    shop, instance, percent = problem.shop, problem.scope.instance, problem.robust_against or 0
    plain = score(shop, blank_rows(shop), append_all(problem, by_due_date(problem)))[0]
    scenarios = Scenarios(problem, percent, 2 * max(plain, instance.horizon) + instance.furthest_due)
    rng = random_stream((0,))
    starts = scenarios.start(scenarios.frozen_times(generator(rng))).states
    judging = scenarios.even_times(min(max(_MOST_JUDGED_COMPONENTS // problem.count, _TRYING), _JUDGING))
    shuffle_lanes(judging, rng)
    padded = shop.components.copy()
    padded[:, TIMES:] = scenarios.lengthened(_PADDING)
    return _Prepared(scenarios, starts, judging, shop._replace(components=padded))


class RobustSearcher(Searcher):
    """Each call of a kernel gets new scenarios, so that no plan is fitted to a few. Its best plan is then
    judged on many."""

    def __init__(self, given: SliceInput) -> None:
        scenarios, starts, judging, self._padded = _prepare(given.problem)
        self._lanes, self._judged = scenarios.shop, blank_means(judging, starts)
        self._tried = blank_means(scenarios.even_times(_TRYING), starts)
        super().__init__(given)

    def _score(self, permutation: Permutation) -> tuple[int, int]:
        load_solution(self._shop, self._table, self._solution, permutation)
        return score_means(self._shop, self._lanes, self._judged, self._solution)

    def _judge(self, permutation: Permutation) -> tuple[int, int]:
        means = self._score(permutation)
        self.archive.candidate[:] = self._by_moves.candidate[:] = permutation
        _offer_to_both(self.archive, self._by_moves, *means)
        return means

    def enter(self, permutation: Permutation) -> None:
        self._judge(permutation)
        self.evaluations += 1

    def steer(self, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int) -> Run:
        run = self._steer_roughly if cooling.rough else self._steer_on_means
        permutation, best, temperature, spent = run(permutation, weights, self._limited(cooling), neighbours)
        # Judging is about as much work as so many neighbours.
        self.evaluations += min(
            spent + len(self._judged.times) * self._given.problem.count // 2, max(neighbours, 1)
        )
        return Run(permutation, temperature, self._judge(best))

    def _steer_roughly(
        self, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int
    ) -> tuple[Permutation, Permutation, float, int]:
        problem = self._given.problem
        seen, unused = problem.loaded(8, [], self.archive.most_moves), problem.loaded(1, [], -1)
        tried, temperature, _ = self._anneal(
            self._padded, seen, unused, permutation, weights, cooling, neighbours
        )
        permutation, keys = self._current(), seen.keys[: seen.size[0]]
        if not len(keys):
            return permutation, permutation, temperature, tried
        slot = keys[weights.value(keys[:, MAKESPAN], keys[:, COST]).argmin(), SLOT]
        return permutation, seen.permutations[slot], temperature, tried

    def _steer_on_means(
        self, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int
    ) -> tuple[Permutation, Permutation, float, int]:
        shop, solution, rng, each = (
            self._shop,
            self._solution,
            self._given.rng,
            _EVALUATIONS_PER_BLOCK * _TRYING,
        )
        shuffle_lanes(self._tried.times, rng)
        load_solution(shop, self._table, solution, permutation)
        score_means(shop, self._lanes, self._tried, solution)
        best = np.array(permutation)
        tried = anneal_means(
            shop,
            self._lanes,
            self._table,
            solution,
            self._tried,
            self.archive,
            self._disturbance,
            weights,
            cooling,
            neighbours if cooling.lifting else -(-neighbours // each),
            rng,
            best,
        )
        return self._current(), best, cooling.value, tried * each


@kernel
def _offer_to_both(archive: Archive, by_moves: Archive, makespan: int, cost: int) -> None:
    offer(archive, makespan, cost)
    offer_by_moves(by_moves, makespan, cost)
