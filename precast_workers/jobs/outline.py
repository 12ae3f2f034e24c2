"""The few facts about a job that a list of jobs needs, so that no instance has to be loaded."""

from collections.abc import Sequence
from fractions import Fraction

from precast_workers.model.result import Objectives, Output, Progress
from precast_workers.model.search import Search
from precast_workers.model.studies.questions import StudyKind
from precast_workers.model.units import HOUR, to_hours, to_money


class Outline(Output):
    name: str | None
    components: int
    plants: int
    parts: int
    cost_scale: int
    search: Search
    study: StudyKind | None = None
    #: How many the job will take, where that is fixed.
    slices: int | None = None

    def to_json(self) -> str:
        """Without unset search settings: an earlier release refuses those that it does not know."""
        return self.model_dump_json(
            exclude={"search": {name for name, value in self.search if value is None}}
        )

    def objectives(self, makespan: int, cost: int) -> Objectives:
        """The engine's integers as hours and money."""
        return to_hours(makespan), to_money(Fraction(cost, HOUR * self.cost_scale))

    def progress(
        self, slices_done: int, evaluations: int, seconds: float, bests: Sequence[tuple[int, int]]
    ) -> Progress:
        """`bests` has the least makespan and the least cost of each part that has a plan yet."""
        fraction = makespan = cost = None
        if self.slices is not None:
            fraction = min(slices_done / self.slices, 1)
        elif self.search.time_limit is not None:
            fraction = min(seconds / self.search.time_limit, 1)
        elif self.search.evaluations is not None:
            fraction = min(evaluations / (self.search.evaluations * self.search.seeds), 1)
        if len(bests) == self.parts and self.study is None:
            makespan, cost = self.objectives(max(best[0] for best in bests), sum(best[1] for best in bests))
        return Progress(
            fraction=fraction,
            slices_done=slices_done,
            evaluations=evaluations,
            seconds=round(seconds, 3),
            best_makespan=makespan,
            best_cost=cost,
        )
