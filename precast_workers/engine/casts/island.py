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
#: Doublings in a whole run: of a cell that is always overdrawn, of one that never is, and of a late day's
#: weight while the plan is later than one that is known.
_TOLL_RISE, _TOLL_FALL, _URGENCY_RISE = 80, 40, 100


@dataclass
class Island:
    #: The run's plan as the last slice began it. It may overdraw.
    plan: bytes = b""
    #: The least late of those plans that did not. All islands have the same.
    kept: Point | None = None
    phase: int = 0
    urgency: int = 0
    #: By cell; none until one has been overdrawn.
    tolls: Ints | None = None

    def learn(self, left: Ints, *, is_later: bool, share: float) -> None:
        """From what a plan leaves of each supply, for a slice with that share of the budget."""
        most, steps = _STEPS * _MOST_DOUBLINGS, _STEPS * share
        change = np.where(left < 0, round(_TOLL_RISE * steps), -round(_TOLL_FALL * steps))
        self.tolls = np.clip(
            change if self.tolls is None else self.tolls.reshape(left.shape) + change, 0, most
        )
        self.urgency = min(self.urgency + round(_URGENCY_RISE * steps) * is_later, most)

    def to_bytes(self) -> bytes:
        tolls = b"" if self.tolls is None else self.tolls.astype(">u2").tobytes()
        head = json.dumps([self.phase, self.urgency]).encode()
        return joined(head, self.plan, pack([self.kept] if self.kept else []), tolls)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        if not data:
            return cls()
        head, plan, kept, tolls = split(data)
        phase, urgency = json.loads(head)
        levels = np.frombuffer(tolls, ">u2").astype(np.int64) if tolls else None
        return cls(plan, next(iter(unpack(kept)), None), phase, urgency, levels)


def factor_of(steps: Ints | int) -> Floats:
    """Doubles every `_STEPS`, and is exact on any processor."""
    doublings, rest = np.divmod(steps, _STEPS)
    return np.asarray((1 + rest / _STEPS) * 2**doublings, np.float64)
