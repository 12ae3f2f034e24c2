"""The job that tries changes to the plants. Each trial is a run of its own, from the base's plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

from precast_workers.engine.fronts.front import merge
from precast_workers.engine.slices import SliceOutput
from precast_workers.jobs.casts import budget
from precast_workers.jobs.casts.job import CastJob, agreed
from precast_workers.jobs.job import Job, Outline, RunFacts
from precast_workers.jobs.slices import Findings, Slice, SliceId
from precast_workers.model import limits
from precast_workers.model.casts.faults import schedule_if_sound
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.casts.studies.answers import CastWhatIf
from precast_workers.model.casts.studies.questions import CastWhatIfQuestion
from precast_workers.model.casts.studies.ranking import CONTROLS, compared
from precast_workers.model.messages.errors import InputError
from precast_workers.model.parsing import parse
from precast_workers.model.search import Progress

if TYPE_CHECKING:
    from collections.abc import Callable

    from precast_workers.engine.casts.numbering import Plan
    from precast_workers.engine.casts.problem import Problem

#: All runs together get so many times the default budget of a new plan, and each at most half of it.
_SHARES = 3
#: The pieces of the trials that a process keeps ready.
_CACHED_PIECES = 400_000


@dataclass(frozen=True, kw_only=True)
class CastWhatIfJob(CastJob):
    """Its parts are the separate searches of the base, and then the trials. The budget is for each."""

    kind = "cast-what-if"

    study: CastWhatIfQuestion

    def settled(self) -> Self:
        search = self.search.model_copy(update={"islands": self.search.islands or 1})
        share = min(_SHARES / self.front_count, 0.5)
        job = replace(self, search=budget.settle(search, len(self.instance.to_cast), self.slots, share))
        if job.island_count > limits.ISLANDS_PER_JOB:
            raise InputError(
                f"trials x seeds x islands is {job.island_count:,}; the limit is {limits.ISLANDS_PER_JOB:,}"
            )
        for part, trial in enumerate(self.study.trials, CONTROLS):
            try:
                if not schedule_if_sound(job._instance_of(part), self.study.plan.casts):
                    job.first_plan(part)
            except InputError as error:
                raise InputError.at(f"trial {trial.change}", error) from None
        return job

    @property
    def front_count(self) -> int:
        return CONTROLS + len(self.study.trials)

    @property
    def time_limit(self) -> None:
        """Each run has its own."""

    @cached_property
    def outline(self) -> Outline:
        slices = self.island_count * budget.slices_of(self.search, self.islands, len(self.instance.to_cast))
        return super().outline.model_copy(
            update={"study": "what-if", "parts": self.front_count, "slices": slices}
        )

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        return {}

    def has_plan(self, progress: Progress) -> bool:
        return progress.slices_done > 0

    def describe(self, slice_id: SliceId, outcome: Any) -> str:
        part = self.part_of(slice_id) - CONTROLS
        return (
            f"{'base' if part < 0 else self.study.trials[part].change}, {super().describe(slice_id, outcome)}"
        )

    def seed_of(self, run: int) -> int:
        """The trials share the first search's seeds, so one that changes nothing goes the same way."""
        part, number = divmod(run, self.search.seeds)
        return self.search.seed + number + part * self.search.seeds * (part < CONTROLS)

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return {"study": self.study.model_dump(mode="json")}, self.instance.to_data()

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        study = parse(CastWhatIfQuestion, own["study"], "the stored job")
        return cls(instance=parse_cast_instance(book, "the stored instance"), study=study, **common)

    def _instance_of(self, part: int) -> CastInstance:
        if part < CONTROLS:
            return self.instance
        return self.once(
            ("trial", part), lambda: self.study.trials[part - CONTROLS].applied_to(self.instance)
        )

    def first_plan(self, part: int) -> "tuple[Problem, Plan]":
        from precast_workers.engine.casts.baseline import first_plan

        def cached() -> "Callable[[int], tuple[Problem, Plan]]":
            keep = lru_cache(max(_CACHED_PIECES // len(self.instance.components), 2))
            return keep(lambda own: first_plan(self._instance_of(own), self.study.plan.casts))

        return self.once("first", cached)(part * (part >= CONTROLS))

    def problem(self, part: int, days: int) -> "Problem":
        return self.first_plan(part)[0]

    def advance(self, work: Slice, state: bytes, done: int) -> SliceOutput:
        from precast_workers.engine.casts.cooling import CLOSING, ENDS, OPENING
        from precast_workers.engine.casts.search import begin_run

        if work.id.epoch:
            output = self.anneal(work, state, done, (ENDS[OPENING], ENDS[CLOSING]))
            return output._replace(front=output.front[:1])
        return begin_run(*self.first_plan(self.part_of(work.id)), work.id.island % self.islands, is_warm=True)

    def answer(self, found: Findings, facts: RunFacts) -> CastWhatIf:
        from precast_workers.engine.casts.numbering import Numbering, decode

        def best_of(part: int) -> Schedule | None:
            instance = self._instance_of(part)
            plans = (Numbering(instance).casts_in(decode(own.plan)) for own in merge(found.fronts[part])[:1])
            return next((agreed(Schedule(instance, casts)) for casts in plans), None)

        bests = list(map(best_of, range(self.front_count)))
        figures = compared(self.study.trials, [own for own in bests if own]) if all(bests) else {}
        return CastWhatIf(**figures, **self.answer_fields(found, facts))
