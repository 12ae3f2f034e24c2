"""Several slices of one job that a slot runs in a row, and that are committed together.

Slices are pure, so a stint changes no answer. It spares a driver all that passes between its own slices.
"""

import time
from collections import Counter, deque
from collections.abc import Iterable

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.jobs.job import Job
from precast_workers.jobs.slices import Outcome, Slice, SliceId


class Stint:
    """What is left of the outcomes of its slices, once each has been passed on to those that followed."""

    def __init__(self) -> None:
        #: By island.
        self.latest: dict[int, Outcome] = {}
        #: By part: the new plans of its front, and of its side front.
        self.found: dict[int, tuple[list[Point], list[Point]]] = {}
        self.migrants: dict[SliceId, bytes] = {}
        self.signals: Counter[SliceId] = Counter()
        #: Of each slice in `signals`: how many it needs, and whether the last came with the budget spent.
        self.needs: dict[SliceId, tuple[int, bool]] = {}
        self.done: list[SliceId] = []
        self.evaluations = 0

    def add(self, slice_id: SliceId, outcome: Outcome) -> None:
        self.latest[slice_id.island] = outcome
        found, side_found = self.found.get(outcome.part, ([], []))
        self.found[outcome.part] = merge(found, outcome.found), merge(side_found, outcome.side_found)
        self.migrants.pop(slice_id, None)
        del self.signals[slice_id]
        for receiver in outcome.migrants_for:
            self.migrants[receiver] = self.migrants.get(receiver, b"") + outcome.migrants
        for successor, needs in outcome.successors:
            self.signals[successor] += 1
            self.needs[successor] = needs, bool(outcome.spent)
        self.done.append(slice_id)
        self.evaluations += outcome.evaluations

    def run(self, job: Job, due: Iterable[Slice], seconds: float) -> None:
        """Runs those slices, and for `seconds` the later ones of their islands that wait for no others.

        It ends with an epoch if it can, so that the next stint finds the islands in step.
        """
        queue, began = deque(due), time.monotonic()
        first = queue[0]
        while queue and not (self.done and first.interrupted()):
            work, taken = queue.popleft(), time.monotonic() - began
            if self.done and taken >= seconds * (2 if work.id.epoch == self.done[-1].epoch else 1):
                return
            self.add(work.id, outcome := job.run_slice(work._replace(elapsed=first.elapsed + taken)))
            for own, needs in outcome.successors:
                if self.signals[own] == needs and not outcome.spent and own.island in self.latest:
                    state = self.latest[own.island].state
                    queue.append(first._replace(id=own, state=state, migrants=self.migrants.get(own)))
