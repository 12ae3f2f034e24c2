"""The unit of work. A slice advances one island by one epoch, as a pure function of its inputs.

A driver, which is the local runner or the cluster, needs to know nothing else of a job:

1. Epoch 0 of each island is due at the start.
2. To run a due slice, pass `Job.run_slice` its island's latest state and the migrants addressed to it.
3. To commit the outcome, atomically: keep `state` and `summary` for the island, add `migrants` to
   those of each of `migrants_for`, merge `found` and `side_found` into the two fronts of `part`, and
   give each of `successors` one signal.
   A successor that has all the signals it needs becomes due, or is parked if the outcome is `spent`.
4. The job is done when nothing is due or running. With more budget, parked slices become due.

A slice gets migrants only from slices that signal it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from precast_workers.engine.fronts.front import Point


class SliceId(NamedTuple):
    #: Numbered through the whole job; `Job.island` says which one it is.
    island: int
    epoch: int


class Successor(NamedTuple):
    slice: SliceId
    #: How many slices signal it.
    needs: int


class Slice(NamedTuple):
    id: SliceId
    state: bytes | None
    migrants: bytes | None
    #: The job's running time so far, in seconds.
    elapsed: float = 0
    #: When it turns true, the slice is to end within milliseconds. Its plans are then valid, but its state is
    #: not the one that an undisturbed run would have.
    interrupted: Callable[[], bool] = lambda: False


class Outcome(NamedTuple):
    part: int
    state: bytes
    summary: bytes
    #: Plans that this slice added to the island's front, and that no other slice has reported.
    found: list[Point]
    evaluations: int
    migrants: bytes
    migrants_for: Sequence[SliceId]
    successors: list[Successor]
    #: The budget is used up.
    spent: bool
    #: The same for a second front, such as a replan's moves against cost.
    side_found: Sequence[Point] = ()


class Findings(NamedTuple):
    """What a job's slices have committed."""

    #: One of each for every part.
    fronts: list[list[Point]]
    side_fronts: list[list[Point]]
    #: By island, for those that have run.
    summaries: dict[int, bytes]
