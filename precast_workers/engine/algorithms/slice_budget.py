"""What the coordinator asks of an algorithm for one slice, and what it gets back."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from precast_workers.engine.fronts.front import Point

#: Raise this when a stored island state, or the answer for a given seed, changes.
ENGINE_VERSION = 6


def short_anneal(components: int) -> int:
    """About how many moves an annealing run needs to be worth having beside others."""
    return 120 * max(components, 2) ** 2


@dataclass(frozen=True)
class SliceBudget:
    """One slice's budget: evaluations, and under a time limit also seconds."""

    evaluations: int
    seconds: float | None
    #: This slice as a share of all that the island has left, from 0 to 1.
    portion: float
    #: About how many evaluations the island has left, this slice included.
    outlook: int
    interrupted: Callable[[], bool] = lambda: False
    began: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def opening(self, evaluations: int) -> "SliceBudget":
        """A whole search of its own, with at most half of this slice's evaluations."""
        evaluations = min(evaluations, self.evaluations // 2, int(self.outlook * self.portion) // 2)
        return SliceBudget(evaluations, None, 1, evaluations, self.over, self.began)

    def over(self) -> bool:
        """Whether the clock or an interruption ends this slice."""
        return self.interrupted() or (self.seconds is not None and self.elapsed() >= self.seconds)

    def used(self, evaluations: int) -> float:
        """The share of this slice that is gone; 1 when it is time to stop."""
        if self.over() or evaluations >= self.evaluations:
            return 1
        if self.seconds is None:
            return evaluations / self.evaluations
        return min(self.elapsed() / self.seconds, 1)


class Aim(Enum):
    """What the hybrid spends its budget on."""

    FRONT = "the whole front"
    ENDS = "the fastest plan and the cheapest"
    MENDING = "the same two, keeping the broad order of the plans that it is given"


class IslandSettings(NamedTuple):
    """An island's place in its run, and the algorithm's parameters."""

    number: int
    islands: int
    population: int
    crossover: float
    aim: Aim = Aim.FRONT


class SliceOutput(NamedTuple):
    state: bytes
    #: All that the island has found so far.
    front: list[Point]
    evaluations: int
    #: Nothing is left to search, whatever the budget.
    complete: bool = False
    #: For the island that gets this one's migrants.
    message: bytes = b""
    #: In a replan, the island's front of moves against cost; see `front.by_moves`.
    by_moves: Sequence[Point] = ()
