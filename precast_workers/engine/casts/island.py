"""What an island keeps between its slices: the run's plans, and what it has learnt of the prices."""

import json
from dataclasses import dataclass
from typing import Self

import numpy as np

from precast_workers.engine.casts.messages import joined, split
from precast_workers.engine.fronts.front import Point, pack, unpack
from precast_workers.engine.runtime.compiled import Floats, Ints

#: Prices are kept as so many steps for each doubling, up to a number of doublings.
_STEPS, _MOST_DOUBLINGS = 4096, 13
#: Doublings in a whole run: up for a cell that is always overdrawn, and down for one that never is.
_TOLL_RISE, _TOLL_FALL, _RENT_RISE, _RENT_FALL = 20, 10, 40, 40
#: A rent falls at its full rate only where so many pieces' worth is left, and not at all on a full day.
_SPARE = 3
#: Doublings of a late day's weight, in a whole run whose plan is always later than one that is known.
_URGENCY_RISE = 100


@dataclass
class Island:
    #: The run's plan as the last slice began it. It may overdraw.
    plan: bytes = b""
    #: The least late of those plans that did not. All islands have the same.
    kept: Point | None = None
    phase: int = 0
    urgency: int = 0
    #: The steps of each cell's toll and rent; empty until they are first learnt.
    levels: bytes = b""

    def learn(self, spare: Floats, *, is_later: bool, share: float) -> tuple[Floats, Floats]:
        """From what a plan leaves of each supply, for a slice with that share of the budget.

        Returns factors on the tolls, from 1 up, and on the rents, from 0 up.
        """
        most, steps = _STEPS * _MOST_DOUBLINGS, _STEPS * share
        tolls = np.where(spare < 0, _TOLL_RISE, -_TOLL_FALL)
        rents = np.where(spare < 0, _RENT_RISE, -_RENT_FALL * np.minimum(spare / _SPARE, 1))
        levels = np.rint(np.array([tolls, rents]) * steps).astype(np.int64)
        if self.levels:
            levels += np.frombuffer(self.levels, ">u2").reshape(levels.shape)
        levels = np.clip(levels, 0, most)
        self.levels = levels.astype(">u2").tobytes()
        self.urgency = min(self.urgency + round(_URGENCY_RISE * steps) * is_later, most)
        return factor_of(levels[0]), factor_of(levels[1]) - 1

    def to_bytes(self) -> bytes:
        head = json.dumps([self.phase, self.urgency]).encode()
        return joined(head, self.plan, pack([self.kept] if self.kept else []), self.levels)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        if not data:
            return cls()
        head, plan, kept, levels = split(data)
        phase, urgency = json.loads(head)
        return cls(plan, next(iter(unpack(kept)), None), phase, urgency, levels)


def factor_of(steps: Ints | int) -> Floats:
    """Doubles every `_STEPS`, and is exact on any processor."""
    doublings, rest = np.divmod(steps, _STEPS)
    return np.asarray((1 + rest / _STEPS) * 2**doublings, np.float64)
