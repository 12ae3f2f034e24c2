"""What a job asks of any search for one slice, and what it gets back."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from precast_workers.engine.fronts.front import Point

#: Raise this when a stored island state, or the answer for a given seed, changes.
ENGINE_VERSION = 7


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

    def part(self, evaluations: int, until: float) -> "SliceBudget":
        """What is left, after so many evaluations, before that share of this slice is gone."""
        size = max(round(self.evaluations * until) - evaluations, 0)
        seconds = None if self.seconds is None else max(self.seconds * until - self.elapsed(), 0)
        return SliceBudget(size, seconds, 1, size, self.interrupted)

    def up_to(self, evaluations: int) -> "SliceBudget":
        return replace(self, evaluations=min(self.evaluations, evaluations))

    def over(self) -> bool:
        """Whether the clock or an interruption ends this slice."""
        return self.interrupted() or (self.seconds is not None and self.elapsed() >= self.seconds)

    def booked(self, evaluations: int) -> int:
        """An evaluation budget counts as it was given, so that all islands end together."""
        return self.evaluations if self.seconds is None and not self.over() else evaluations

    def used(self, evaluations: int) -> float:
        """The share of this slice that is gone; 1 when it is time to stop."""
        if self.over() or evaluations >= self.evaluations:
            return 1
        if self.seconds is None:
            return evaluations / self.evaluations
        return min(self.elapsed() / self.seconds, 1)


class SliceOutput(NamedTuple):
    state: bytes
    #: All that the island has found so far.
    front: list[Point]
    evaluations: int
    #: Nothing is left to search, whatever the budget.
    complete: bool = False
    #: For the island that gets this one's migrants.
    message: bytes = b""
    #: A second front of the algorithm's choosing, such as a replan's moves against cost.
    side_front: Sequence[Point] = ()
