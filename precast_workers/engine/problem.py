"""A part of an instance, ready for the kernels, and the way between their arrays and stored points."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.fronts.archive import SLOT, Archive, blank_archive, offer
from precast_workers.engine.fronts.front import Point, decode_plan, hold_mark
from precast_workers.engine.part import Part
from precast_workers.engine.runtime.compiled import Ints, Permutation
from precast_workers.engine.timetable.entries import component_of, hold_of, with_hold
from precast_workers.engine.timetable.line import TimetableRows, blank_rows
from precast_workers.engine.timetable.placing import score
from precast_workers.engine.timetable.shop import Shop, build_shop
from precast_workers.model.instance import Instance
from precast_workers.model.plan import HeldUntil, Sequences
from precast_workers.model.result import Rescheduling
from precast_workers.model.units import to_seconds


class Problem:
    """Read-only, so threads may share it. Components and plants are numbered within the part."""

    def __init__(
        self,
        instance: Instance,
        part: Part,
        rescheduling: Rescheduling | None = None,
        *,
        just_in_time: bool = False,
    ) -> None:
        self.count = len(part.options)
        self._names = [instance.plants[plant].name for plant in part.plants]
        self._numbers = {instance.components[index].id: number for number, index in enumerate(part.options)}
        self._to_instance = np.array([0, *(index + 1 for index in part.options)], ">u2")
        self._from_instance = np.zeros(len(instance.components) + 1, np.int64)
        self._from_instance[self._to_instance] = np.arange(self.count + 1)

        self.frozen = self._numbered(rescheduling.frozen if rescheduling else {}, {})
        self.free: Ints = np.setdiff1d(np.arange(self.count), [c for own in self.frozen for c in own])
        frozen_holds = rescheduling.frozen_holds if rescheduling else {}
        self.shop = build_shop(
            instance, part, [len(own) for own in self.frozen], frozen_holds, just_in_time=just_in_time
        )
        #: Components that the running plan does not have.
        self.rush = [
            self._numbers[id_] for id_ in (rescheduling.added if rescheduling else ()) if id_ in self._numbers
        ]
        #: The running plan with the rush orders at the end.
        self.baseline: Permutation | None = None
        if rescheduling:
            held = {
                i: h for i, h in (rescheduling.baseline.held_until or {}).items() if i not in frozen_holds
            }
            self.baseline = as_permutation(self._numbered(rescheduling.baseline.sequences, held))
        self._running_plant, self._rank = np.full((2, self.count if rescheduling else 0), -1, np.int64)
        for name, ids in rescheduling.running.sequences.items() if rescheduling else ():
            for rank, id_ in enumerate(ids):
                if id_ in self._numbers:
                    plant = self._names.index(name) if name in self._names else len(self._names)
                    self._running_plant[self._numbers[id_]], self._rank[self._numbers[id_]] = plant, rank

    @property
    def plants(self) -> int:
        return len(self._names)

    def _numbered(self, sequences: Sequences, held_until: HeldUntil) -> list[list[int]]:
        return [
            [
                with_hold(self._numbers[id_], to_seconds(held_until.get(id_, 0)))
                for id_ in sequences.get(name, ())
            ]
            for name in self._names
        ]

    def permutation_of(self, point: Point) -> Permutation:
        numbers = np.frombuffer(point.permutation, ">u2")
        if len(numbers) == self.count + self.plants:
            return self._from_instance[numbers]
        sequences, held_until = decode_plan(point.permutation)
        own = (self._from_instance[1:] - 1).tolist()
        return as_permutation([with_hold(own[c], held_until.get(c, 0)) for c in s] for s in sequences)

    def _encoded(self, permutation: Permutation) -> bytes:
        numbers, holds = self._to_instance[component_of(permutation)], hold_of(permutation)
        held = np.flatnonzero(holds)
        if len(held):
            marks = [mark for until in holds[held].tolist() for mark in hold_mark(until)]
            numbers = np.insert(numbers, held.repeat(len(marks) // len(held)), marks)
        return numbers.tobytes()

    def archive(self, capacity: int, known: Sequence[Point]) -> Archive:
        """An archive that holds the front `known`, or else the baseline."""
        archive = blank_archive(
            max(capacity, len(known)), self.count + self.plants, self._running_plant, self._rank
        )
        archive.size[0] = len(known)
        for index, point in enumerate(known):
            archive.keys[index, :SLOT] = point[:SLOT]
            archive.permutations[index] = self.permutation_of(point)
        if not known and self.baseline is not None:
            enter(self.shop, blank_rows(self.shop), archive, self.baseline)
        return archive

    def points(self, archive: Archive) -> list[Point]:
        return [
            Point(makespan, cost, moved, self._encoded(archive.permutations[slot]))
            for makespan, cost, moved, slot in archive.keys[: archive.size[0]].tolist()
        ]


def as_permutation(sequences: Iterable[Sequence[int] | Ints]) -> Permutation:
    return (np.concatenate([piece for sequence in sequences for piece in (sequence, [-1])]) + 1).astype(
        np.int64
    )


def as_sequences(permutation: Permutation) -> list[Ints]:
    return [piece[:-1] - 1 for piece in np.split(permutation, np.flatnonzero(permutation == 0) + 1)[:-1]]


def narrowed(permutations: Permutation) -> NDArray[Any]:
    """For storing: plans without holds fit into a quarter of the bytes."""
    return permutations if hold_of(permutations).any() else permutations.astype(np.uint16)


def enter(shop: Shop, table: TimetableRows, archive: Archive, permutation: Permutation) -> None:
    """Scores a plan and offers it to the archive."""
    archive.candidate[:] = permutation
    offer(archive, *score(shop, table, permutation))
