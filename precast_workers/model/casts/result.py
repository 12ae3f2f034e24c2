"""What a search for cast plans gives, and its file."""

import json
from typing import Any, Literal

from pydantic import Field

from precast_workers.model.casts.faults import faults, listing_faults
from precast_workers.model.casts.instance import CAST_FORMAT, CompactCastInstance
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.fields import Output
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.search import JobState, Search


class SeedFigures(Output):
    """The least late plan of one run."""

    seed: int
    evaluations: int
    late_days: int | float
    cost: float


class CastResult(Output):
    format: Literal[3] = 3
    #: Sorted by late days; no plan dominates another. Empty only while a job has found nothing yet.
    front: list[CastPlan]
    #: Those of `rescheduling.by_moves` that are not on the front. Their numbers follow the front's.
    calmer_plans: list[CastPlan] | None = None
    #: What a careful planner gets without a search: in a replan, the running plan with the fewest moves.
    #: None only while the front is empty.
    baseline: CastPlan | None = None
    #: The number of the plan that was last written out for the floor.
    laid_out: int | None = None
    state: JobState = "done"
    job_id: str | None = None
    #: Why the job failed.
    error: str | None = None
    notice: str | None = None
    #: Those that the command gave on its input.
    warnings: list[str] | None = None
    version: str | None = None
    search: Search | None = None
    evaluations: int = 0
    #: Wall time of the search, compiling and queueing excluded.
    seconds: float | None = None
    seeds: list[SeedFigures] = Field(default_factory=list)
    rescheduling: CastRescheduling | None = None
    instance: CompactCastInstance

    def to_data(self, *, timetables: bool = False) -> dict[str, Any]:
        """The result file as a dict. A plan lists its casts with or without `timetables`."""
        data = self.model_dump(mode="json", exclude={"search"})
        data["search"] = self.search and self.search.model_dump(mode="json", exclude_none=True)
        return {key: own for key, own in data.items() if own is not None}

    def to_json(self, *, timetables: bool = False) -> str:
        return json.dumps(self.to_data(timetables=timetables), ensure_ascii=False)

    @property
    def is_empty(self) -> bool:
        return not self.front

    @property
    def plans(self) -> list[CastPlan]:
        """All that have a number: the front's, then the calmer ones."""
        return [*self.front, *(self.calmer_plans or ())]

    def pick(self, number: int) -> CastPlan:
        """Plan `number`, counted from 1 as the tables show it."""
        if isinstance(number, str) or not 1 <= number <= len(self.plans):
            raise InputError.saying(Option("pick"), f" {number}: the result has plans 1 to {len(self.plans)}")
        return self.plans[number - 1]

    def number_to_show(self, pick: int | None = None) -> int:
        """`pick`, or else the plan that was laid out, or else the cheapest of the least late."""
        if pick is None:
            return self.laid_out or 1
        self.pick(pick)
        return pick

    def lay_out(self, pick: int | None = None) -> CastPlan:
        """Notes the plan that the floor gets."""
        self.__dict__["laid_out"] = number = self.number_to_show(pick)
        return self.pick(number)

    def coming(self, plan: CastPlan) -> list[Cast]:
        """Its casts that are not history, as a replan of it records them."""
        return [cast for cast in plan.casts if cast.date >= self.instance.today]

    def schedule(self, plan: CastPlan) -> Schedule:
        """When each of its casts is stripped, and each load leaves."""
        return Schedule(self.instance, plan.casts)


def parse_cast_result(data: object, source: str = "result", *, checks_plans: bool = True) -> CastResult:
    """A replan needs only one of the plans, and checks that one itself."""
    require_format(data, source, CAST_FORMAT)
    result = parse(CastResult, data, source)
    named = {f"plan {number}": plan for number, plan in enumerate(result.plans, 1)}
    for name, plan in (named | {"baseline": result.baseline}).items():
        if plan and checks_plans:
            check_plan(result, plan, f"{source}: {name}")
    rows = result.rescheduling.by_moves if result.rescheduling else ()
    for key, number in (("laid_out", result.laid_out), *(("by_moves", row.plan) for row in rows)):
        if number is not None and not 1 <= number <= len(result.plans):
            raise InputError(f"{source}: {key}: there is no plan {number}")
    return result


def check_plan(result: CastResult, plan: CastPlan, place: str) -> None:
    """Refuses a plan that cannot be made, or whose figures are not those of its casts."""
    if found := list(listing_faults(result.instance, plan.casts)) or _faults(result, plan):
        raise InputError(*(f"{place}: {cause}" for cause in found))


def _faults(result: CastResult, plan: CastPlan) -> list[str]:
    schedule = result.schedule(plan)
    if found := list(faults(schedule)):
        return found
    if abs(schedule.late_days - plan.late_days) > 0.001 or abs(schedule.cost - plan.cost) > 0.01:
        return [f"its casts give {schedule.late_days} late days and cost {schedule.cost}, not its figures"]
    return []
