"""All that an algorithm is given for one slice."""

from typing import NamedTuple

from precast_workers.engine.archive import Archive
from precast_workers.engine.chance import Dice
from precast_workers.engine.effort import Effort, Setting
from precast_workers.engine.front import Point, merge
from precast_workers.engine.problem import Problem

#: An island's archive holds at most this many plans, and fewer where that would pass `_MOST_POSITIONS`.
_MOST_PLANS = 200
_MOST_POSITIONS = 200_000


class Task(NamedTuple):
    problem: Problem
    setting: Setting
    #: What the island's last slice returned; empty at first.
    state: bytes
    front: list[Point]
    migrants: list[Point]
    effort: Effort
    dice: Dice

    def archive(self, capacity: int | None = None) -> Archive:
        """An archive that starts with the island's own front and the migrants."""
        capacity = capacity or min(_MOST_PLANS, _MOST_POSITIONS // self.problem.count)
        known = merge(self.front, self.migrants)
        while len(known) > capacity:
            known = [known[0], *known[2:-1:2], known[-1]]
        return self.problem.archive(capacity, known)
