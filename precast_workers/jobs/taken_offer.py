"""The job of an offer that is taken. Its plan is known, so it only gives that a place in the chain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from precast_workers.engine.fronts.front import Point
from precast_workers.jobs.job import Job, Outline, RunFacts
from precast_workers.jobs.slices import Findings, Outcome, Slice
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import Search

#: The figures of a list of jobs are kept as whole multiples of one part in so many.
SCALE = 10_000


@dataclass(frozen=True, kw_only=True)
class TakenOfferJob(Job):
    """A search would trade away what the offer said about the other orders. `search` is the promise's."""

    #: A replan's result, with one plan.
    result: Any

    @property
    def island_count(self) -> int:
        return 1

    @property
    def time_limit(self) -> None:
        """It spends none."""

    @property
    def outline(self) -> Outline:
        instance = self.result.instance
        return Outline(
            kind=self.kind,
            name=instance.name,
            components=len(instance.components),
            plants=len(instance.plants),
            search=self.search,
            slices=1,
        )

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        first, cost = (own / SCALE for own in bests[0])
        return {"best_late_days" if outline.casts else "best_makespan": first, "best_cost": cost}

    def run_slice(self, work: Slice) -> Outcome:
        (plan,) = self.result.front
        figures = plan.late_days if self.outline.casts else plan.makespan, plan.cost
        first, second = (min(round(own * SCALE), 2**62) for own in figures)
        return Outcome(
            part=0,
            state=b"-",
            summary=IslandSummary(complete=True).to_bytes(),
            found=[Point(first, second, 0, b"-")],
            evaluations=0,
            migrants=b"",
            migrants_for=[],
            successors=[],
            spent=True,
        )

    def answer(self, found: Findings, facts: RunFacts) -> Any:
        return self.result.model_copy(update=facts)

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> Self:
        if more.has_budget:
            raise InputError("an offer that was taken has no search to go on with; replan it instead")
        return self

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        data = self.result.to_data()
        book = data.pop("instance")
        return {"result": data}, book
