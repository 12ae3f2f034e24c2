"""A part of an instance, ready for the kernels, and the way between their arrays and stored points."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.line.archive import COST, SLOT, Archive, blank_archive, offer
from precast_workers.engine.line.part import Part
from precast_workers.engine.line.points import decode_plan, encode_permutation, hold_mark
from precast_workers.engine.line.prices import Prices
from precast_workers.engine.line.rows import component_of, hold_of, with_hold
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.line.timetable.line import TimetableRows, blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.line.timetable.shop import Shop, build_shop
from precast_workers.engine.runtime.compiled import Ints, Permutation
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import HeldUntil, Sequences
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import to_seconds

#: Gives a plan's two objectives.
Scorer = Callable[[Permutation], tuple[int, int]]


class Problem:
    """Read-only, so threads may share it. Components and plants are numbered within the part.

    The kernels never see a frozen component. They start from what those leave, and omit their cost.
    """

    def __init__(
        self,
        instance: Instance,
        part: Part,
        rescheduling: Rescheduling | None = None,
        *,
        just_in_time: bool = False,
        robust_against: float | None = None,
        by_moves: bool = True,
        prices: Prices | None = None,
    ) -> None:
        """Without `prices`, a plan's price is its cost alone."""
        self.prices = prices or Prices(instance, dates_count=False)
        #: The uncertainty in per cent, if the objectives are means under it.
        self.robust_against = robust_against
        self._just_in_time, self.rescheduling = just_in_time, rescheduling
        self._names = [instance.plants[plant].name for plant in part.plants]
        frozen, holds = (rescheduling.frozen, rescheduling.frozen_holds) if rescheduling else ({}, {})
        fixed = {id_ for ids in frozen.values() for id_ in ids} | instance.begun.keys()
        free = [index for index in part.options if instance.components[index].id not in fixed]
        self.count = len(free)
        self._allowed = [[plant in part.options[index] for index in free] for plant in part.plants]
        self._numbers = {instance.components[index].id: number for number, index in enumerate(free)}
        self._to_instance = np.array([0, *(index + 1 for index in free)], ">u2")
        self._from_instance = np.zeros(len(instance.components) + 1, np.int64)
        self._from_instance[self._to_instance] = np.arange(self.count + 1)

        so_far = Timetable.of(instance, frozen, holds, plants=self._names)
        kept = (rescheduling and rescheduling.kept_holds) or {}
        # To the search, a hold that stays is a release.
        components = [
            c.model_copy(update={"release": max(c.release, kept[c.id])}) if c.id in kept else c
            for c in (instance.components[index] for index in free)
        ]
        self.scope = Scope(instance, list(so_far.lines.values()), components)
        #: By component.
        self.promised = np.array([self.prices.is_promised(c) for c in components], bool)
        self._frozen_cost = self.prices.total(so_far)
        #: The only plan, if nothing is left to plan.
        self.frozen_alone = Point(
            so_far.makespan, self._frozen_cost, 0, encode_permutation([[]] * self.plants)
        )

        #: The limits on moves for which the cheapest plan is wanted.
        self.move_limits = rescheduling.move_limits if rescheduling and by_moves else []
        #: Components that the running plan does not have.
        self.rush = (
            [self._numbers[i] for i in rescheduling.newcomers if i in self._numbers] if rescheduling else []
        )
        #: The running plan with the rush orders at the end.
        self.baseline = None
        if rescheduling:
            plan = rescheduling.baseline
            self.baseline = self.permutation_for(plan.sequences, {} if kept else plan.held_until or {})
        self._running_plant, self._rank = np.full((2, self.count if rescheduling else 0), -1, np.int64)
        for name, ids in rescheduling.movable.items() if rescheduling else ():
            for rank, id_ in enumerate(ids):
                if id_ in self._numbers:
                    plant = self._names.index(name) if name in self._names else len(self._names)
                    self._running_plant[self._numbers[id_]], self._rank[self._numbers[id_]] = plant, rank

        #: How many of the components the running plan has.
        self.movable = int((self._running_plant >= 0).sum())
        most = rescheduling.max_moves if rescheduling else None
        #: None if there is no limit that a plan could pass.
        self.max_moves = None if most is None or most >= self.movable else most

    @cached_property
    def shop(self) -> Shop:
        return build_shop(self.scope, self._allowed, self.prices, just_in_time=self._just_in_time)

    @property
    def plants(self) -> int:
        return len(self._names)

    @property
    def can_vary_unmoved(self) -> bool:
        """Whether there is more than one plan without moves."""
        return self.movable < self.count or self._just_in_time

    @property
    def has_choice(self) -> bool:
        if self.max_moves == 0 and not self.can_vary_unmoved:
            return False
        return self.count > 1 or (self.count == 1 and (self.plants > 1 or self._just_in_time))

    def permutation_for(self, sequences: Sequences, held: HeldUntil) -> Permutation:
        return as_permutation(
            [
                with_hold(self._numbers[i], to_seconds(held.get(i, 0)))
                for i in sequences[name]
                if i in self._numbers
            ]
            for name in self._names
        )

    def permutation_of(self, point: Point) -> Permutation:
        numbers = np.frombuffer(point.plan, ">u2")
        if len(numbers) == self.count + self.plants:
            return self._from_instance[numbers]
        sequences, held_until = decode_plan(point.plan)
        own = (self._from_instance[1:] - 1).tolist()
        return as_permutation([with_hold(own[c], held_until.get(c, 0)) for c in s] for s in sequences)

    def _encoded(self, permutation: Permutation) -> bytes:
        numbers, holds = self._to_instance[component_of(permutation)], hold_of(permutation)
        held = np.flatnonzero(holds)
        if len(held):
            marks = [mark for until in holds[held].tolist() for mark in hold_mark(until)]
            numbers = np.insert(numbers, held.repeat(len(marks) // len(held)), marks)
        return numbers.tobytes()

    def scored(self, plans: Iterable[bytes]) -> list[Point]:
        """The front of some encoded plans, which may have been found for other plants."""
        table, points = blank_rows(self.shop), []
        for plan in plans:
            makespan, cost = score(self.shop, table, self.permutation_of(Point(0, 0, 0, plan)))
            points.append(Point(makespan, cost + self._frozen_cost, 0, plan))
        return merge(points)

    def archive(self, capacity: int, known: Sequence[Point], scorer: Scorer | None = None) -> Archive:
        """An archive that has the front `known`, or else the baseline."""
        archive = self.loaded(capacity, known, self.count if self.max_moves is None else self.max_moves)
        if not known and self.baseline is not None:
            archive.candidate[:] = self.baseline
            offer(archive, *(scorer or partial(score, self.shop, blank_rows(self.shop)))(self.baseline))
        return archive

    def loaded(self, capacity: int, known: Sequence[Point], most_moves: int) -> Archive:
        archive = blank_archive(
            max(capacity, len(known)), self.count + self.plants, self._running_plant, self._rank, most_moves
        )
        archive.size[0] = len(known)
        for index, point in enumerate(known):
            archive.keys[index, :SLOT] = point[:SLOT]
            archive.permutations[index] = self.permutation_of(point)
        archive.keys[: len(known), COST] -= self._frozen_cost
        return archive

    def points(self, archive: Archive) -> list[Point]:
        return [
            Point(makespan, cost + self._frozen_cost, moved, self._encoded(archive.permutations[slot]))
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
