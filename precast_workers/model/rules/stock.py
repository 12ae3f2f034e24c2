"""A stock of equal things, such as pallets, each of which serves one component at a time."""

from collections.abc import Iterable
from heapq import heappush, heappushpop


class Stock:
    """Components are served in the plan's order, each with the thing that comes free first."""

    def __init__(self, size: int, away_until: Iterable[int] = ()) -> None:
        self._size = size
        #: When each thing that is away or has been taken comes free, as a heap. The others are free now.
        self._taken = sorted(away_until)

    @property
    def free_at(self) -> int:
        return self._taken[0] if len(self._taken) == self._size else 0

    def take(self, until: int) -> None:
        (heappush if len(self._taken) < self._size else heappushpop)(self._taken, until)
