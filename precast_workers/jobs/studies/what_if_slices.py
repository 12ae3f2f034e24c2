"""The slices of a what-if. `rounds` says what they do, and why."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from precast_workers.engine.algorithms.slice_budget import SliceBudget
from precast_workers.engine.fronts.front import Point, merge, pack, unpack
from precast_workers.jobs.budget import UNLIMITED
from precast_workers.jobs.job import Job
from precast_workers.jobs.packing import pack_migrants, pack_state, spread, unpack_migrants, unpack_state
from precast_workers.jobs.slices import MIGRANTS, Outcome, SliceId, Successor, island_settings, neighbour_of
from precast_workers.jobs.studies.rounds import Epoch
from precast_workers.jobs.studies.variants import Variants
from precast_workers.jobs.summary import IslandSummary

if TYPE_CHECKING:
    from precast_workers.engine.problem import Problem

#: The most plans that an island gives to the hub.
_GIVEN_BACK = 4


class WhatIfSlicer:
    """Has the interface of `Slicer`. An island's second front holds its plans for the base's plants."""

    def __init__(self, job: Job) -> None:
        job.require_runnable()
        self.job, self._variants = job, Variants(job)
        self._problem = lru_cache(self._variants.cached + 1)(self._build)

    def run_slice(
        self,
        slice_id: SliceId,
        state: bytes | None,
        migrants: bytes | None,
        elapsed: float,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        from precast_workers.engine.algorithms.dispatch import advance  # Loads numba.

        job = self.job
        if slice_id.island == job.island_count:
            return self._hub(slice_id.epoch, state, migrants)
        island, epoch = job.island(slice_id.island), job.rounds.at(slice_id.epoch)
        trial = max(island.part + 1 - job.controls, 0)
        part = 0 if epoch.round.gives_back else trial
        summary, own, for_base, engine_state = unpack_state(state)
        arrived, message = unpack_migrants(migrants)
        if epoch.hears_hub:
            # The base's own searches stay apart: they measure the noise.
            arrived = self._carried(arrived, 0, trial) if trial else []
        elif epoch.begins:
            arrived, message = self._carried(merge(own, arrived), trial, part), b""
        known = own if part == trial else [] if epoch.begins else for_base

        settings = island_settings(job, island, epoch.round.aim)
        problem = self._problem(part)
        allowed = self._budget(epoch, interrupted)
        stream = (island.seed, island.part, island.number, slice_id.epoch)
        engine_state = b"" if epoch.begins else engine_state
        output = advance(
            job.search.algorithm, problem, settings, engine_state, known, arrived, allowed, stream, message
        )
        own, for_base = (output.front, []) if part == trial else (own, output.front)
        summary = summary.after(output, elapsed, allowed.elapsed())

        following, neighbour = slice_id._replace(epoch=slice_id.epoch + 1), neighbour_of(job, slice_id)
        successors, receivers, sent = [Successor(following, 1)], [], b""
        if epoch.tells_hub:
            receivers = [SliceId(job.island_count, slice_id.epoch)]
            successors, sent = (
                [Successor(receivers[0], job.island_count)],
                pack(spread(output.front, _GIVEN_BACK)),
            )
        elif output.complete and not job.algorithm.migrates:
            successors = []
        elif job.ring_size > 1 and job.algorithm.migrates:
            successors, receivers = [Successor(following, 2), Successor(neighbour, 2)], [neighbour]
            sent = pack_migrants(spread(output.front, MIGRANTS), output.message)
        return Outcome(
            part=part,
            state=pack_state(summary, own, for_base, engine_state=output.state),
            summary=summary.to_bytes(),
            # The result uses no other plans.
            found=sorted({output.front[0], output.front[-1]} - set(known)),
            evaluations=output.evaluations,
            migrants=sent,
            migrants_for=receivers,
            successors=successors,
            spent=epoch.is_final,
        )

    def _hub(self, epoch: int, state: bytes | None, gathered: bytes | None) -> Outcome:
        """Merging makes the order in which the plans came of no account."""
        front = spread(merge(unpack(state or b""), unpack(gathered or b"")), MIGRANTS)
        everyone = [SliceId(island, epoch + 1) for island in range(self.job.island_count)]
        return Outcome(
            part=0,
            state=pack(front),
            summary=IslandSummary().to_bytes(),
            found=[],
            evaluations=0,
            migrants=pack_migrants(front, b""),
            migrants_for=everyone,
            successors=[Successor(own, 1) for own in everyone],
            spent=False,
        )

    def _carried(self, plans: list[Point], source: int, target: int) -> list[Point]:
        if source == target:
            return plans
        if not (problem := self._problem(target)).count:
            return []
        old, new = self._variants[source], self._variants[target]
        return problem.scored(new.carried_from(old, point.permutation) for point in plans)

    def _build(self, part: int) -> "Problem":
        from precast_workers.engine.problem import Problem

        return Problem(*self._variants[part], just_in_time=bool(self.job.search.just_in_time))

    def _budget(self, epoch: Epoch, interrupted: Callable[[], bool]) -> SliceBudget:
        portion = 1 / (epoch.length - epoch.number)
        if epoch.evaluations is not None:
            size = epoch.evaluations // epoch.length
            return SliceBudget(size, None, portion, round(size / portion), interrupted)
        seconds = (epoch.seconds or 0) / epoch.length
        rate = self.job.algorithm.evaluations_per_second(self.job.instance, self.job.parts[0])
        return SliceBudget(UNLIMITED, seconds, portion, int(seconds / portion * rate), interrupted)
