"""The job that makes a cast plan: a run for each seed, whose islands all wait for each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Self

from precast_workers.engine.fronts.front import Point, merge, spread
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.jobs.casts import budget
from precast_workers.jobs.job import Job, OnCompile, Outline, RunFacts
from precast_workers.jobs.packing import pack_state, unpack_state
from precast_workers.jobs.slices import Findings, Outcome, Slice, SliceId, Successor
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.casts.faults import faults
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.plan import CastPlan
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

_UNLIMITED = 2**62
#: A result has at most so many plans, and fewer if they would list more than so many pieces together.
_MOST_PLANS, _MOST_LISTED = 12, 60_000


@dataclass(frozen=True, kw_only=True)
class CastJob(Job):
    kind = "casts"

    instance: CastInstance

    def settled(self) -> Self:
        """Pins are tried now, so that a clash is bad input and no failed job."""
        pieces, plants = self.instance.to_cast, self.instance.plants
        job = replace(self, search=budget.settle(self.search, len(pieces), self.slots))
        if any(piece.cast_with for piece in pieces) or any(need_dates(([own] for own in pieces), plants)):
            job._first_plan  # noqa: B018
        return job

    @property
    def islands(self) -> int:
        """Of each run."""
        return self.search.islands or 1

    @property
    def island_count(self) -> int:
        return self.search.seeds * self.islands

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
        seed = self.search.seed + slice_id.island // self.islands
        return f"seed {seed}: {super().describe(slice_id, outcome)}"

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

    @cached_property
    def _problems(self) -> "dict[int, Problem]":
        """By their number of days."""
        return {}

    @cached_property
    def _first_plan(self) -> "tuple[Problem, Plan]":
        from precast_workers.engine.casts.baseline import first_plan

        problem, plan = first_plan(self.instance)
        return self._problems.setdefault(problem.days, problem), plan

    def _problem(self, days: int) -> "Problem":
        from precast_workers.engine.casts.problem import Problem

        if days not in self._problems:
            self._problems[days] = Problem(self.instance, days)
        return self._problems[days]

    def run_slice(self, work: Slice) -> Outcome:
        from precast_workers.engine.casts.search import Turn, advance, begin_run

        (run, number), epoch = divmod(work.id.island, self.islands), work.id.epoch
        summary, _, _, state = unpack_state(work.state)
        allowed, begins, ends = self._slice_budget(summary.evaluations, work)
        if epoch:
            turn = Turn(self.search.seed + run, number, self.islands, epoch, begins, ends)
            output = advance(self._problem, state, work.migrants or b"", turn, allowed)
        else:
            output = SliceOutput(b"", [], 0) if number else begin_run(*self._first_plan)
        known = [Point(*objectives, 0, b"") for objectives in summary.front]
        front = merge(known, spread(output.front, max(_MOST_LISTED // 30 // self.outline.components, 2)))
        if front:
            summary = summary.after(output._replace(front=front), work.elapsed, allowed.elapsed())
        if self.search.time_limit is None:
            spent = summary.evaluations >= self._island_evaluations
        else:
            spent = work.elapsed + allowed.elapsed() >= self.search.time_limit
        everyone = [SliceId(run * self.islands + other, epoch + 1) for other in range(self.islands)]
        return Outcome(
            part=0,
            state=pack_state(summary, [], [], output.state),
            summary=summary.to_bytes(),
            found=[point for point in front if point.plan],
            evaluations=output.evaluations,
            migrants=output.message,
            migrants_for=everyone if output.message else [],
            successors=[Successor(own, self.islands) for own in everyone],
            spent=spent,
            side_found=output.side_front,
        )

    @property
    def _island_evaluations(self) -> int:
        return max((self.search.evaluations or 0) // self.islands, 1)

    def _slice_budget(self, done: int, work: Slice) -> tuple[SliceBudget, float, float]:
        """Also the shares of the whole budget that are gone before it and after it."""
        if (limit := self.search.time_limit) is None:
            total = self._island_evaluations
            size = budget.slice_evaluations(total, done, self.islands, self.outline.components)
            return SliceBudget(size, None, 1, size, work.interrupted), done / total, (done + size) / total
        turns = max(self.island_count / self.slots, 1)
        seconds = budget.slice_seconds(limit, work.elapsed, self.islands, self.outline.components, turns)
        allowed = SliceBudget(_UNLIMITED, seconds, 1, _UNLIMITED, work.interrupted)
        return allowed, work.elapsed / limit, (work.elapsed + seconds) / limit

    def answer(self, found: Findings, facts: RunFacts) -> CastResult:
        most = min(max(_MOST_LISTED // self.outline.components, 3), _MOST_PLANS)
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
        checked = cache(self._checked)
        return CastResult(
            front=[checked(point) for point in spread(merge(found.fronts[0]), most)],
            baseline=next(map(checked, found.side_fronts[0]), None),
            seeds=seeds,
            evaluations=sum(summary.evaluations for summary in summaries.values()),
            version=version("precast-workers"),
            search=self.search,
            instance=self.instance,
            **facts,
        )

    def _checked(self, point: Point) -> CastPlan:
        from precast_workers.engine.casts.numbering import casts_in

        schedule = Schedule(self.instance, casts_in(point.plan, self.instance))
        figures, claimed = (schedule.late_days, schedule.cost), _objectives(self.outline, *point[:2])
        if fault := next(faults(schedule), None) or (figures != claimed and f"{figures} is not {claimed}"):
            raise PrecastError(f"the search and the model disagree ({fault}); please report this as a bug")
        return schedule.plan


def _objectives(outline: Outline, late: int, cost: int) -> tuple[float, float]:
    """The engine's integers as late days and money."""
    return as_days(Fraction(late, outline.late_scale or 1)), to_money(cost / Fraction(outline.cost_scale))
