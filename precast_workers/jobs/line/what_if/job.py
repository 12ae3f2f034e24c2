"""The job that tries changes to the plants. `rounds` says what its slices do, and why."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

from precast_workers.engine.fronts.front import Point, merge, pack, spread, unpack
from precast_workers.engine.line.part import is_serial
from precast_workers.engine.line.prices import Prices
from precast_workers.engine.slices import SliceBudget
from precast_workers.jobs.job import Job, Outline, RunFacts
from precast_workers.jobs.line.budget import UNLIMITED
from precast_workers.jobs.line.job import MIGRANTS, LineJob, summaries_of
from precast_workers.jobs.line.what_if.result import what_if_result
from precast_workers.jobs.line.what_if.rounds import Epoch, Rounds
from precast_workers.jobs.line.what_if.settings import controls, settle_what_if
from precast_workers.jobs.line.what_if.variants import Variant, Variants
from precast_workers.jobs.packing import pack_migrants, pack_state, unpack_migrants, unpack_state
from precast_workers.jobs.slices import Findings, Outcome, Slice, SliceId, Successor
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.line.studies.answers import WhatIf
from precast_workers.model.line.studies.questions import Allowance, WhatIfQuestion
from precast_workers.model.parsing import parse
from precast_workers.model.search import Search

if TYPE_CHECKING:
    from precast_workers.engine.line.problem import Problem

#: The most plans that an island gives to the hub.
_GIVEN_BACK = 4


@dataclass(frozen=True, kw_only=True)
class WhatIfJob(LineJob):
    """It has a front for the base and for each trial. An island's side front has its plans for the base."""

    kind = "what-if"
    study_kind = "what-if"
    format = 2

    study: WhatIfQuestion

    def settled(self) -> Self:
        search = settle_what_if(self.instance, self.parts, self.search, self.slots, self.study.trials)
        allowance = Allowance(evaluations=search.evaluations, time_limit=search.time_limit)
        return replace(self, search=search, study=self.study.replaced(allowances=(allowance,)))

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> Self:
        job = super().extended(more, evaluations_done=0, seconds_done=0)
        if job.search == self.search:
            return self
        evaluations = job.search.evaluations and job.search.evaluations - (self.search.evaluations or 0)
        added = Allowance(evaluations=evaluations, time_limit=more.time_limit)
        return replace(job, study=self.study.replaced(allowances=(*self.study.allowances, added)))

    @cached_property
    def rounds(self) -> Rounds:
        rate = self.rates[0]
        longest, hybrid = self.algorithm.longest_slice * rate, self.search.algorithm == "hybrid"
        return Rounds(self.study.allowances, self.ring_size, longest, shares_plans=hybrid)

    @property
    def front_count(self) -> int:
        return 1 + len(self.study.trials)

    @property
    def rings_per_seed(self) -> int:
        return controls(self.search.algorithm) + len(self.study.trials)

    @property
    def time_limit(self) -> None:
        """Each island keeps its own."""

    @property
    def outline(self) -> Outline:
        return super().outline.model_copy(update={"slices": self.rounds.slices(self.island_count)})

    @property
    def kernels(self) -> dict[str, Any]:
        kernels = super().kernels
        kernels["serial_kinds"] += [
            is_serial(self.instance, t.plants_of(self.instance)) for t in self.study.trials
        ]
        return kernels

    def describe(self, slice_id: SliceId, outcome: Outcome) -> str:
        if slice_id.island == self.island_count:
            return "passed the base's plans to the trials"
        return f"trial {outcome.part}, " * bool(outcome.part) + super().describe(slice_id, outcome)

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        own, book = super().to_data()
        return own | {"study": self.study.model_dump(mode="json")}, book

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        return super().from_data(
            own, book, study=parse(WhatIfQuestion, own["study"], "the stored job"), **common
        )

    def answer(self, found: Findings, facts: RunFacts) -> WhatIf:
        proven, fields = self.is_proven(found, range(self.island_count)), self.answer_fields(found, facts)
        return what_if_result(
            self, self._variants, found.fronts, summaries_of(found), proven_optimal=proven, **fields
        )

    @cached_property
    def _variants(self) -> Variants:
        return Variants(Variant(self.instance, self.parts[0]), self.study.trials)

    @cached_property
    def _problem(self) -> "Callable[[int], Problem]":
        return lru_cache(self._variants.cached + 1)(self._build)

    def run_slice(self, work: Slice) -> Outcome:
        from precast_workers.engine.line.algorithms.dispatch import advance  # Loads numba.

        slice_id, state, migrants, elapsed, interrupted = work
        if slice_id.island == self.island_count:
            return self._hub(slice_id.epoch, state, migrants)
        island, epoch = self.island(slice_id.island), self.rounds.at(slice_id.epoch)
        trial = max(island.part + 1 - controls(self.search.algorithm), 0)
        part = 0 if epoch.round.gives_back else trial
        summary, own, for_base, engine_state = unpack_state(state)
        arrived, message = unpack_migrants(migrants)
        if epoch.hears_hub:
            # The base's own searches stay apart: they measure the noise.
            arrived = self._carried(arrived, 0, trial) if trial else []
        elif epoch.begins:
            arrived, message = self._carried(merge(own, arrived), trial, part), b""
        known = own if part == trial else [] if epoch.begins else for_base

        settings = self.island_settings(island, epoch.round.aim)
        problem = self._problem(part)
        allowed = self._budget(epoch, interrupted)
        stream = (island.seed, island.part, island.number, slice_id.epoch)
        engine_state = b"" if epoch.begins else engine_state
        output = advance(
            self.search.algorithm, problem, settings, engine_state, known, arrived, allowed, stream, message
        )
        own, for_base = (output.front, []) if part == trial else (own, output.front)
        summary = summary.after(output, elapsed, allowed.elapsed())

        successors, receivers, sent = self.successors_of(slice_id), [], b""
        if epoch.tells_hub:
            receivers = [SliceId(self.island_count, slice_id.epoch)]
            successors, sent = (
                [Successor(receivers[0], self.island_count)],
                pack(spread(output.front, _GIVEN_BACK)),
            )
        elif output.complete and not self.algorithm.migrates:
            successors = []
        elif partner := self.partner_of(slice_id):
            receivers = [partner]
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
        everyone = [SliceId(island, epoch + 1) for island in range(self.island_count)]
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
        return problem.scored(new.carried_from(old, point.plan) for point in plans)

    def _build(self, part: int) -> "Problem":
        from precast_workers.engine.line.problem import Problem

        variant = self._variants[part]
        prices = Prices(variant.instance, dates_count=self.dates_count)
        return Problem(*variant, just_in_time=bool(self.search.just_in_time), prices=prices)

    def _budget(self, epoch: Epoch, interrupted: Callable[[], bool]) -> SliceBudget:
        portion = 1 / (epoch.length - epoch.number)
        if epoch.evaluations is not None:
            size = epoch.evaluations // epoch.length
            return SliceBudget(size, None, portion, round(size / portion), interrupted)
        seconds = (epoch.seconds or 0) / epoch.length
        rate = self.rates[0]
        return SliceBudget(UNLIMITED, seconds, portion, int(seconds / portion * rate), interrupted)
