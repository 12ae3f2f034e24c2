"""The job that makes a plan or a replan."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from precast_workers.engine.fronts.front import Point, merge, pack
from precast_workers.engine.line.bounds import makespan_bound
from precast_workers.engine.line.points import decode_plan
from precast_workers.engine.slices import ENGINE_VERSION
from precast_workers.jobs.job import Adoption, Job, OnCompile, Outline, RunFacts
from precast_workers.jobs.line import budget
from precast_workers.jobs.line.job import LineJob, objectives, summaries_of
from precast_workers.jobs.line.plans import Plans
from precast_workers.jobs.line.seeds import seed_figures
from precast_workers.jobs.packing import pack_state
from precast_workers.jobs.slices import Findings, SliceId
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.line.result import Result
from precast_workers.model.search import Progress
from precast_workers.model.units import to_hours

_STATION_CHOICE = (
    "The proof covers every sequence, with each component taking the station that ends it first. "
    "Another choice of stations might do better."
)


@dataclass(frozen=True, kw_only=True)
class SolveJob(LineJob):
    kind = "line"
    format = 1

    def settled(self) -> Self:
        return replace(
            self, search=budget.settle(self.instance, self.parts, self.search, self.slots, self.rescheduling)
        )

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        makespans, costs = zip(*bests, strict=True)
        makespan, cost = objectives(outline.cost_scale, max(makespans), sum(costs))
        return {"best_makespan": makespan, "best_cost": cost}

    def has_plan(self, progress: Progress) -> bool:
        return progress.best_cost is not None

    def warm_up(self, on_compile: OnCompile) -> None:
        super().warm_up(on_compile := on_compile and cache(on_compile))
        if self.search.uncertainty is not None:
            from precast_workers.jobs.line import risk  # Loads numba.

            risk.load_kernel(on_compile)

    def answer(self, found: Findings, facts: RunFacts) -> Result:
        instance, fronts = self.instance, [merge(front) for front in found.fronts]
        seeds, spread, convergence = seed_figures(self, fronts, summaries_of(found))
        plant_fronts = {
            instance.plants[part.plants[0]].name: [objectives(self.prices.scale, *p[:2]) for p in front]
            for part, front in zip(self.parts, fronts, strict=True)
        }
        per_run = len(self.parts) * self.ring_size
        runs = (range(first, first + per_run) for first in range(0, self.island_count, per_run))
        proven = any(self.is_proven(found, run) for run in runs)
        parallel = any(count > 1 for plant in instance.plants for count in plant.stations.values())
        plans = Plans(self, fronts, found.side_fronts)
        before, calmer = plans.with_table_of_moves()
        return Result(
            proven_optimal=proven,
            proof_limit=_STATION_CHOICE if proven and parallel else None,
            without_risk=plans.without_risk,
            front=plans.front,
            calmer_plans=calmer or None,
            makespan_bound=to_hours(
                makespan_bound(instance, self.frozen, before.frozen_holds if before else {})
            ),
            seeds=seeds,
            spread=spread,
            convergence=convergence,
            plant_fronts=plant_fronts if len(self.parts) > 1 else None,
            rescheduling=before,
            **self.answer_fields(found, facts),
        )

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        own, book = super().to_data()
        if self.inherited:
            own["inherited"] = [b64encode(front).decode() for front in self.inherited]
        return own, book

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        return super().from_data(
            own, book, inherited=tuple(map(b64decode, own.get("inherited", ()))), **common
        )

    def adopted(self, found: Findings, evaluations: int) -> Adoption:
        """The front and the budget spent are kept. Each ring under way begins again, from the front."""
        if self.search.robust or not found.summaries:
            return super().adopted(found, evaluations)
        fronts = [self._scored_anew(part, front) for part, front in enumerate(found.fronts)]
        notice = (
            f"{self.takeover} after {evaluations:,} evaluations. The search went on from the front found by "
            "then, so the same settings alone will not give the same plans."
        )
        job = replace(self, engine=ENGINE_VERSION, inherited=tuple(map(pack, fronts)))
        adoption, islands = Adoption(job, notice, Findings(fronts, [], {}), {}, [], []), summaries_of(found)
        for first in range(0, self.island_count, self.ring_size):
            self._add_ring(
                adoption, {index: islands.get(index) for index in range(first, first + self.ring_size)}
            )
        return adoption

    def _scored_anew(self, part: int, front: Sequence[Point]) -> list[Point]:
        """An earlier engine's plans may list the frozen components, or have been timed by another rule."""
        from precast_workers.engine.line.problem import enter  # Loads numba.
        from precast_workers.engine.line.timetable.line import blank_rows

        problem = self.problem(part)
        if not (front and problem.count):
            return [problem.frozen_alone] if front else []
        ids = [component.id for component in self.instance.components]
        plants = [self.instance.plants[index].name for index in self.parts[part].plants]
        archive, table = problem.archive(len(front) + 2, []), blank_rows(problem.shop)
        for point in front:
            numbers, holds = decode_plan(point.plan)
            sequences = {name: [ids[i] for i in own] for name, own in zip(plants, numbers, strict=True)}
            held = {ids[index]: to_hours(until) for index, until in holds.items()}
            enter(problem.shop, table, archive, problem.permutation_for(sequences, held))
        return problem.points(archive)

    def _add_ring(self, adoption: Adoption, ring: Mapping[int, IslandSummary | None]) -> None:
        begun = {index: summary for index, summary in ring.items() if summary is not None}
        starts = [SliceId(index, 0) for index in ring]
        if not begun:
            adoption.due.extend(starts)
            return
        if len(begun) == len(ring) and all(summary.complete for summary in begun.values()):
            adoption.findings.summaries.update(
                {index: summary.to_bytes() for index, summary in begun.items()}
            )
            return
        mean = -(-sum(summary.evaluations for summary in begun.values()) // len(ring))
        for index in ring:
            # A share of a proof is worth nothing: this engine may share the work out otherwise.
            summary = begun.get(index, IslandSummary())
            summary = summary._replace(complete=False, lead=summary.evaluations - mean)
            adoption.states[index] = pack_state(summary, [], [], b"")
            if index in begun:
                adoption.findings.summaries[index] = summary.to_bytes()
        spent = self.is_spent(self.island(starts[0].island), IslandSummary(mean))
        (adoption.parked if spent else adoption.due).extend(starts)
