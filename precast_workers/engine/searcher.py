"""Local search within one slice: its working space, its archive, and the count of its moves."""

import numpy as np

from precast_workers.engine.anneal import Aim, Heat, anneal
from precast_workers.engine.archive import COST, MAKESPAN, SLOT
from precast_workers.engine.compiled import Ints, Order
from precast_workers.engine.problem import as_order, enter
from precast_workers.engine.rules import blank_sheet
from precast_workers.engine.shop import EARLY_RATE, LATE_RATE
from precast_workers.engine.task import Task
from precast_workers.engine.walk import begin, blank_walk
from precast_workers.model.units import HOUR

#: Moves per kernel call: a few milliseconds, so that a time limit is met closely.
CALL_SIZE = 20_000


class Searcher:
    def __init__(self, task: Task) -> None:
        self.archive = task.archive()
        self.evaluations = 0
        self._task, self._shop = task, task.problem.shop
        self._sheet = blank_sheet(self._shop)
        self._walk = blank_walk(self._shop, self._sheet)
        # Where the best plan costs next to nothing, an hour's slip of everything stands in as the scale.
        self._least_scale = max(
            int(self._shop.components[:, [LATE_RATE, EARLY_RATE]].max(axis=1).sum()) * HOUR, 1
        )

    @property
    def used(self) -> float:
        """The share of the slice that is gone."""
        return self._task.effort.used(self.evaluations)

    @property
    def keys(self) -> Ints:
        """The archive's plans, by makespan."""
        return self.archive.keys[: self.archive.size[0]]

    def plan(self, index: int) -> Order:
        return np.array(self.archive.orders[self.keys[index, SLOT]])

    def aim(self, odds: float, floor: float = 0.0) -> Aim:
        """One per cent of the best makespan weighs `odds` times as much as one per cent of the best cost."""
        makespan, cost = int(self.keys[0, MAKESPAN]), int(self.keys[-1, COST])
        return Aim(odds * max(cost, self._least_scale) / max(makespan, 1), floor)

    def value(self, aim: Aim) -> np.ndarray:
        """Of each plan in the archive; less is better."""
        return np.asarray(self.keys[:, COST] + aim.per_second * np.maximum(self.keys[:, MAKESPAN], aim.floor))

    def best(self, aim: Aim) -> Order:
        return self.plan(int(self.value(aim).argmin()))

    def enter(self, order: Order) -> None:
        enter(self._shop, self._sheet, self.archive, order)
        self.evaluations += 1

    def anneal(self, order: Order, aim: Aim, heat: Heat, moves: int) -> Order:
        """Walks from `order` for `moves`, or until the slice is used up."""
        until = min(self.evaluations + moves, self._task.effort.evaluations)
        while self.evaluations < until and self.used < 1:
            order, _ = self.steer(order, aim, heat, min(until - self.evaluations, CALL_SIZE))
        return order

    def steer(self, order: Order, aim: Aim, heat: Heat, moves: int) -> tuple[Order, float]:
        """One kernel call, whatever the clock says.

        Returns the plan and the temperature that it ends with.
        """
        shop, sheet, walk = self._shop, self._sheet, self._walk
        np.multiply(self._task.problem.pace, aim.pace * aim.per_second, out=walk.pace)
        cost = begin(shop, sheet, walk, order)
        tried, temperature = anneal(shop, sheet, walk, self.archive, aim, heat, cost, moves, self._task.dice)
        self.evaluations += tried
        return as_order(
            own[:length] for own, length in zip(walk.sequences, walk.lengths, strict=True)
        ), temperature
