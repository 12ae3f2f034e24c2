"""A stock of equal things, such as pallets, each of which serves one component at a time."""

from bisect import bisect_right
from collections.abc import Iterable
from heapq import heappush, heappushpop

NEVER = 2**61


class Stock:
    """Components are served in the plan's order, each with the thing that comes free first."""

    def __init__(self, size: int, away_until: Iterable[int] = ()) -> None:
        self._size = size
        #: When each thing that is away or has been taken comes free, as a heap. The others are free now.
        self._taken = sorted(away_until)
        #: By id, since when a begun component has held a thing, until it is known when it gives it back.
        self._held: dict[str, int] = {}

    @property
    def free_at(self) -> int:
        return self.free_for(NEVER)

    def free_for(self, until: int) -> int:
        """When a thing is free for someone who gives it back at `until`."""
        spare = self._size - len(self._taken)
        if not self._held:
            return 0 if spare else self._taken[0]
        claims = [since for since in self._held.values() if since < until]
        free = sorted([0] * min(spare, len(claims) + 1) + self._taken)
        for since in claims[: len(free)]:
            # It has the thing that came free last before it needed one.
            del free[max(bisect_right(free, since) - 1, 0)]
        return free[0] if free else NEVER

    def claim(self, holder: str, since: int) -> None:
        self._held[holder] = since

    def take(self, until: int, holder: str = "") -> None:
        if self._held:
            self._held.pop(holder, None)
        (heappush if len(self._taken) < self._size else heappushpop)(self._taken, until)

    def taken_after(self, moment: int) -> list[int]:
        """When the things that are not free at `moment` come free, in order."""
        return sorted(until for until in self._taken if until > moment)
