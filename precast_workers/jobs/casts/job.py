"""The job that makes a cast plan: a run for each seed, whose islands all wait for each other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from importlib.metadata import version
from threading import RLock
from time import perf_counter
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from precast_workers.engine.fronts.front import LONGEST_TIE, Point, merge, spread
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.jobs.casts import budget
from precast_workers.jobs.job import Job, OnCompile, Outline, RunFacts
from precast_workers.jobs.packing import pack_state, unpack_state
from precast_workers.jobs.slices import Findings, Outcome, Slice, SliceId, Successor
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.result import CastResult, SeedFigures
from precast_workers.model.casts.scales import cost_scale, late_scale
from precast_workers.model.casts.schedule import Schedule, as_days
from precast_workers.model.casts.ways import need_dates
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.search import Progress, Search
from precast_workers.model.units import to_money

if TYPE_CHECKING:
    from precast_workers.engine.casts.numbering import Plan
    from precast_workers.engine.casts.problem import Problem

_T = TypeVar("_T")
UNLIMITED = 2**62
#: Stands for a plan that has been reported.
_KNOWN = b"-"
#: A result has at most so many plans, and fewer if they would list more than so many pieces together.
_MOST_PLANS, _MOST_LISTED = 12, 60_000


@dataclass(frozen=True, kw_only=True)
class CastJob(Job):
    kind = "casts"

    instance: CastInstance
    #: What has been built for the slices. A copy of the job with other settings shares it.
    built: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)

    def settled(self) -> Self:
        """Pins are tried now, so that a clash is bad input and no failed job."""
        pieces, plants = self.instance.to_cast, self.instance.plants
        job = replace(self, search=budget.settle(self.search, len(pieces), self.slots))
        if any(piece.cast_with for piece in pieces) or any(need_dates(([own] for own in pieces), plants)):
            job.first_plan(0)
        return job

    @property
    def islands(self) -> int:
        """Of each run."""
        return self.search.islands or 1

    @property
    def island_count(self) -> int:
        return self.search.seeds * self.islands * self.front_count

    @cached_property
    def outline(self) -> Outline:
        return Outline(
            kind=self.kind,
            name=self.instance.name,
            components=len(self.instance.to_cast),
            plants=len(self.instance.plants),
            cost_scale=cost_scale(self.instance),
            late_scale=late_scale(self.instance),
            search=self.search,
        )

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        return dict(zip(("best_late_days", "best_cost"), _objectives(outline, *bests[0]), strict=True))

    def has_plan(self, progress: Progress) -> bool:
        return progress.best_cost is not None

    def describe(self, slice_id: SliceId, outcome: Outcome) -> str:
        return f"seed {self.seed_of(slice_id.island // self.islands)}: {super().describe(slice_id, outcome)}"

    def seed_of(self, run: int) -> int:
        return self.search.seed + run

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> Self:
        budget.refuse_line_settings(more)
        return super().extended(more, evaluations_done=evaluations_done, seconds_done=seconds_done)

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, self.instance.to_data()

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        return cls(instance=parse_cast_instance(book, "the stored instance"), **common)

    @classmethod
    def load_kernels(cls, on_compile: OnCompile, **only: Any) -> None:
        from precast_workers.engine.casts.search import load_kernels  # Loads numba.
        from precast_workers.engine.runtime.compiled import announcing_compilation

        with announcing_compilation(on_compile):
            load_kernels()

    @property
    def homes(self) -> Homes | None:
        return None

    def once(self, key: object, build: Callable[[], _T]) -> _T:
        """Threads wait for each other, since building holds Python's lock anyway."""
        with self.built.setdefault("lock", RLock()):
            if key not in self.built:
                self.built[key] = build()
            return cast("_T", self.built[key])

    def first_plan(self, part: int) -> "tuple[Problem, Plan]":
        from precast_workers.engine.casts.baseline import first_plan

        return self.once("first", lambda: first_plan(self.instance, (), self.unbound_problem))

    def unbound_problem(self, days: int) -> "Problem":
        from precast_workers.engine.casts.problem import Problem

        return self.once(days, lambda: Problem(self.instance, days, self.homes))

    def problem(self, part: int, days: int) -> "Problem":
        return self.unbound_problem(days)

    def advance(self, work: Slice, state: bytes, done: int) -> SliceOutput:
        """`state` is the engine's, and `done` the island's evaluations so far."""
        from precast_workers.engine.casts.search import begin_run

        if work.id.epoch:
            return self.anneal(work, state, done)
        if work.id.island % self.islands:
            return SliceOutput(b"", [], 0)
        baseline = begin_run(*self.first_plan(0))
        return baseline._replace(side_front=baseline.front)

    def anneal(
        self, work: Slice, state: bytes, done: int, span: tuple[float, float] = (0, 1), after: float = 0
    ) -> SliceOutput:
        """The budget from the share `after` on goes to that span of a whole run."""
        from precast_workers.engine.casts.search import Turn, advance

        run, number = divmod(work.id.island, self.islands)
        allowed, *shares = self.slice_budget(done, work)
        begins, ends = (span[0] + (span[1] - span[0]) * max(own - after, 0) / (1 - after) for own in shares)
        turn = Turn(self.seed_of(run), number, self.islands, work.id.epoch, begins, ends)
        return advance(
            partial(self.problem, self.part_of(work.id)), state, work.migrants or b"", turn, allowed
        )

    def part_of(self, slice_id: SliceId) -> int:
        return slice_id.island // self.islands // self.search.seeds

    def run_slice(self, work: Slice) -> Outcome:
        run, epoch, began = work.id.island // self.islands, work.id.epoch, perf_counter()
        summary, _, _, state = unpack_state(work.state)
        if self.time_limit is None and self.search.time_limit is not None:
            # Each run has a clock of its own.
            work = work._replace(elapsed=summary.marks[-1].seconds if summary.marks else 0)
        output = self.advance(work, state, summary.evaluations)
        took = perf_counter() - began
        known = [Point(*objectives, LONGEST_TIE, _KNOWN) for objectives in summary.front]
        front = merge(
            known, spread(output.front, max(_MOST_LISTED // 30 // max(self.outline.components, 1), 2))
        )
        if front:
            summary = summary.after(output._replace(front=front), work.elapsed, took)
        if self.search.time_limit is None:
            spent = summary.evaluations >= self.island_evaluations
        else:
            spent = work.elapsed + took >= self.search.time_limit
        spent |= not self.instance.to_cast
        everyone = [SliceId(run * self.islands + other, epoch + 1) for other in range(self.islands)]
        return Outcome(
            part=self.part_of(work.id),
            state=pack_state(summary, [], [], output.state),
            summary=summary.to_bytes(),
            found=[point for point in front if point.plan != _KNOWN],
            evaluations=output.evaluations,
            migrants=output.message,
            migrants_for=everyone if output.message else [],
            successors=[Successor(own, self.islands) for own in everyone],
            spent=spent,
            side_found=output.side_front,
        )

    @property
    def island_evaluations(self) -> int:
        return max((self.search.evaluations or 0) // self.islands, 1)

    def slice_budget(self, done: int, work: Slice) -> tuple[SliceBudget, float, float]:
        """Also the shares of the whole budget that are gone before it and after it."""
        if (limit := self.search.time_limit) is None:
            total = self.island_evaluations
            size = budget.slice_evaluations(total, done, self.islands, self.outline.components)
            return SliceBudget(size, None, 1, size, work.interrupted), done / total, (done + size) / total
        turns = max(self.island_count / self.slots, 1) if self.time_limit else 1
        seconds = budget.slice_seconds(limit, work.elapsed, self.islands, self.outline.components, turns)
        allowed = SliceBudget(UNLIMITED, seconds, 1, UNLIMITED, work.interrupted)
        return allowed, work.elapsed / limit, (work.elapsed + seconds) / limit

    def answer(self, found: Findings, facts: RunFacts) -> Any:
        before = CastRescheduling(at=self.instance.today) if self.instance.history else None
        baseline = next(map(self.checked, found.side_fronts[0]), None)
        return self.result(found, facts, _MOST_PLANS, baseline=baseline, rescheduling=before)

    def result(self, found: Findings, facts: RunFacts, most: int, **fields: Any) -> CastResult:
        """With at most so many plans on its front."""
        most = min(max(_MOST_LISTED // max(len(self.instance.planned), 1), 3), most)
        summaries = {index: IslandSummary.from_bytes(data) for index, data in found.summaries.items()}
        seeds = []
        for run in range(self.search.seeds):
            own = [
                summaries[i] for i in range(run * self.islands, (run + 1) * self.islands) if i in summaries
            ]
            if bests := [summary.front[0] for summary in own if summary.front]:
                late_days, cost = _objectives(self.outline, *min(bests))
                evaluations = sum(summary.evaluations for summary in own)
                seeds.append(
                    SeedFigures(
                        seed=self.search.seed + run, evaluations=evaluations, late_days=late_days, cost=cost
                    )
                )
        front = [self.checked(point) for point in spread(merge(found.fronts[0]), most)]
        return CastResult(front=front, seeds=seeds, **self.answer_fields(found, facts), **fields)

    def answer_fields(self, found: Findings, facts: RunFacts) -> dict[str, Any]:
        evaluations = sum(IslandSummary.from_bytes(own).evaluations for own in found.summaries.values())
        own = {"version": version("precast-workers"), "search": self.search, "instance": self.instance}
        return {"evaluations": evaluations, **own, **facts}

    def casts_in(self, plan: bytes) -> list[Cast]:
        from precast_workers.engine.casts.numbering import Numbering, decode

        return self.once("numbering", lambda: Numbering(self.instance, self.homes)).casts_in(decode(plan))

    def checked(self, point: Point) -> CastPlan:
        return agreed(
            Schedule(self.instance, self.casts_in(point.plan)), _objectives(self.outline, *point[:2])
        ).plan


def agreed(schedule: Schedule, claimed: tuple[float, float] | None = None) -> Schedule:
    """A plan of the search must pass the plain model, and have the figures that were claimed for it."""
    figures = schedule.late_days, schedule.cost
    if fault := next(faults(schedule), None) or (
        claimed not in (None, figures) and f"{figures} is not {claimed}"
    ):
        raise PrecastError(f"the search and the model disagree ({fault}); please report this as a bug")
    return schedule


def _objectives(outline: Outline, late: int, cost: int) -> tuple[float, float]:
    """The engine's integers as late days and money."""
    return as_days(Fraction(late, outline.late_scale or 1)), to_money(cost / Fraction(outline.cost_scale))
