"""Local search within one slice: its working space, its archive, and the count of its neighbours."""

from functools import cached_property

import numpy as np

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.line.archive import COST, MAKESPAN, SLOT, Archive
from precast_workers.engine.line.held_back import held_back
from precast_workers.engine.line.local_search.anneal import TRIES_PER_POSITION, Run, Temperature, anneal
from precast_workers.engine.line.local_search.move_limit import NO_LIMIT, blank_disturbance
from precast_workers.engine.line.local_search.solution import blank_solution, load_solution
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.local_search.window import Window
from precast_workers.engine.line.points import by_moves
from precast_workers.engine.line.problem import as_permutation, enter
from precast_workers.engine.line.rows import hold_of
from precast_workers.engine.line.slice_input import SliceInput
from precast_workers.engine.line.starts import append_all, by_due_date
from precast_workers.engine.line.timetable.line import blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.line.timetable.shop import EARLY_RATE, LATE_RATE, Shop
from precast_workers.engine.runtime.compiled import Ints, Permutation
from precast_workers.model.units import HOUR

#: Neighbours per kernel call: a few milliseconds, so that a time limit is met closely.
CALL_SIZE = 20_000


class Searcher:
    def __init__(self, given: SliceInput) -> None:
        self.evaluations = 0
        self._given, self._shop = given, given.problem.shop
        self.now = self._shop.now
        self._table = blank_rows(self._shop)
        self._solution = blank_solution(self._shop, self._table)
        self._disturbance = blank_disturbance(given.problem.count)
        self.archive = given.archive(scorer=self._score)
        #: The cheapest plan for each number of moves.
        self._most_moves = max(given.problem.move_limits, default=NO_LIMIT)
        plans = given.problem.points(self.archive)
        if given.problem.move_limits and not given.by_moves:
            # The front may have displaced the baseline, and no search is sure to find the way back to it.
            plans += given.problem.points(given.problem.archive(1, [], self._score))
        known = merge(given.by_moves, by_moves(plans, self._most_moves))
        self._by_moves = given.problem.loaded(self._most_moves + 1, known, self._most_moves)
        # Where the best plan costs next to nothing, an hour's slip of everything stands in as the scale.
        # Just in time that is an hour's storage, or the makespan would outweigh all that holds can save.
        rates = self._shop.components[:, [LATE_RATE, EARLY_RATE]].max(axis=1)
        if self._shop.hold_step and self._shop.components[:, EARLY_RATE].any():
            rates = self._shop.components[:, EARLY_RATE]
        self._least_scale = max(int(rates[~given.problem.promised].sum()) * HOUR, 1)

    @property
    def used(self) -> float:
        """The share of the slice that is gone."""
        return self._given.budget.used(self.evaluations)

    @property
    def keys(self) -> Ints:
        """The archive's plans, by makespan."""
        return self.archive.keys[: self.archive.size[0]]

    def plan(self, index: int) -> Permutation:
        return np.array(self.archive.permutations[self.keys[index, SLOT]])

    def cheapest_within(self, most_moves: int) -> Permutation:
        """Or, where some components have to move, the plan that moves fewest."""
        known = merge(
            self.by_moves(), by_moves(self._given.problem.points(self.archive), self._given.problem.count)
        )
        within = [point for point in known if point.first <= most_moves]
        return self._given.problem.permutation_of(within[-1] if within else known[0])

    def by_moves(self) -> list[Point]:
        return self._given.problem.points(self._by_moves)

    def weights(self, odds: float, floor: float = 0.0) -> Weights:
        """One per cent of the best makespan weighs `odds` times as much as one per cent of the best cost."""
        makespan, cost = int(self.keys[0, MAKESPAN]) - self.now, int(self.keys[-1, COST])
        return Weights(odds * max(cost, self._least_scale) / max(makespan, 1), floor)

    def value(self, weights: Weights) -> np.ndarray:
        """Of each plan in the archive; less is better."""
        return weights.value(self.keys[:, MAKESPAN], self.keys[:, COST])

    def best(self, weights: Weights) -> Permutation:
        return self.plan(int(self.value(weights).argmin()))

    def _score(self, permutation: Permutation) -> tuple[int, int]:
        return score(self._shop, self._table, permutation)

    def enter(self, permutation: Permutation) -> None:
        enter(self._shop, self._table, self.archive, permutation)
        self.evaluations += 1

    def enter_held_back(self) -> None:
        """The due-date order and the cheapest plan so far, with holds. It costs no budget."""
        problem, spent = self._given.problem, self.evaluations
        for plan in (append_all(problem, by_due_date(problem)), self.plan(-1)):
            for held in held_back(problem, plan):
                self.enter(held)
        self.evaluations = spent

    def anneal(
        self, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int
    ) -> Permutation:
        """Anneals from `permutation` for `neighbours`, or until the slice is used up."""
        until = min(self.evaluations + neighbours, self._given.budget.evaluations)
        while self.evaluations < until and self.used < 1:
            neighbours = min(until - self.evaluations, CALL_SIZE)
            permutation = self.steer(permutation, weights, cooling, neighbours).permutation
        return permutation

    def lift_needless_holds(self) -> None:
        """From all of the archive's plans, because the floor has to follow each hold. It costs no budget."""
        spent, lifting = self.evaluations, Temperature(0.0, tidy=True, lifting=True)
        for plan in self.archive.permutations[self.keys[:, SLOT]]:
            if hold_of(plan).any():
                # Two sweeps: the first begins anywhere, and lifting a hold can bring a later one into force.
                self.steer(plan, Weights(0.0), lifting, 2 * TRIES_PER_POSITION * len(plan))
        self.evaluations = spent

    def steer(self, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int) -> Run:
        """One kernel call, whatever the clock says."""
        tried, temperature, best = self._anneal(
            self._shop, self.archive, self._by_moves, permutation, weights, self._limited(cooling), neighbours
        )
        self.evaluations += tried
        return Run(self._current(), temperature, best)

    def steer_window(
        self, slid: float, permutation: Permutation, weights: Weights, cooling: Temperature, neighbours: int
    ) -> Run:
        """The same within the window, once it has gone the share `slid` of its way."""
        run, tried = self._window.steer(slid, permutation, weights, cooling, neighbours)
        self.evaluations += tried
        return run

    @cached_property
    def _window(self) -> Window:
        return Window(self._given.problem, self.plan(-1), self.archive, self._given.rng)

    def _limited(self, cooling: Temperature) -> Temperature:
        if cooling.most_moves == NO_LIMIT and self._given.problem.max_moves is not None:
            return cooling._replace(most_moves=self.archive.most_moves)
        return cooling

    def _anneal(
        self,
        shop: Shop,
        archive: Archive,
        by_moves: Archive,
        permutation: Permutation,
        weights: Weights,
        cooling: Temperature,
        neighbours: int,
    ) -> tuple[int, float, tuple[int, int]]:
        table, solution, rng = self._table, self._solution, self._given.rng
        cost = load_solution(shop, table, solution, permutation)
        tried, temperature, makespan, cost = anneal(
            shop,
            table,
            solution,
            archive,
            by_moves,
            self._disturbance,
            weights,
            cooling,
            cost,
            neighbours,
            rng,
        )
        return tried, temperature, (makespan, cost)

    def _current(self) -> Permutation:
        sequences, lengths = self._solution.sequences, self._solution.lengths
        return as_permutation(own[:length] for own, length in zip(sequences, lengths, strict=True))
