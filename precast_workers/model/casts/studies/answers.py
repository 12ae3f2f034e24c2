"""The formats of a study's result."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from precast_workers.model.casts.instance import CAST_FORMAT, CompactCastInstance
from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.fields import Output
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.study import Study


class CastStudy(Study):
    format: Literal[3] = 3
    instance: CompactCastInstance

    def to_data(self, *, timetables: bool = False) -> dict[str, Any]:
        """A cast keeps its empty carrier."""
        data = self.model_dump(mode="json", exclude={"search"})
        data["search"] = self.search and self.search.model_dump(mode="json", exclude_none=True)
        return {key: own for key, own in data.items() if own is not None}


class PlanFigures(Output):
    """Of the cheapest of the least late plans."""

    late_days: int | float
    cost: float
    late_loads: int
    #: Those on carriers.
    casts: int


class CastTrialResult(PlanFigures):
    change: str
    description: str
    #: Against the base; negative for a loss.
    saved_late_days: int | float
    saved_cost: float
    #: Whether chance alone could account for that.
    late_days_within_noise: bool
    cost_within_noise: bool
    #: From 1: by the late days saved, then by the cost saved. What is within the noise counts as nothing.
    rank: int
    #: As a file holds them. One that stays as it is has only its name.
    plants: list[dict[str, Any] | str]


class CastWhatIf(CastStudy):
    study: Literal["what-if"] = "what-if"
    #: None only while a job has found nothing yet.
    base: PlanFigures | None = None
    #: In the order in which they were given.
    trials: list[CastTrialResult] = Field(default_factory=list)
    #: A difference up to these could be chance. They are measured on separate searches of the base.
    noise_late_days: int | float = 0
    noise_cost: float = 0

    @property
    def is_empty(self) -> bool:
        return self.base is None

    @property
    def ranked(self) -> list[CastTrialResult]:
        return sorted(self.trials, key=lambda trial: trial.rank)


class CastOffer(Output):
    #: The day on which the enquiry's last load arrives.
    delivery: date
    #: Above those of the running plan. The cost includes the enquiry's own casts, storage and transport.
    extra_late_days: int | float
    extra_cost: float
    #: By name, the days by which a load arrives later than in the running plan, the most first.
    later_loads: dict[str, int]
    moved: list[str]
    #: Its figures are those with the enquiry due on `delivery`.
    plan: CastPlan


class CastPromise(CastStudy):
    """Its instance has the enquiry, without a due date."""

    study: Literal["promise"] = "promise"
    at: date
    enquiry: list[str]
    #: If the running plan goes on from `at` with as few moves as can be, without the enquiry.
    running_late_days: int | float = 0
    running_cost: float = 0
    max_moves: int | None = None
    #: By delivery; each is less late or else cheaper than the one before. Empty only before a job's first.
    offers: list[CastOffer] = Field(default_factory=list)
    #: The earliest that makes no other load later. If a better one delivers as soon, it is not in `offers`.
    safe: CastOffer | None = None
    rescheduling: CastRescheduling

    @property
    def is_empty(self) -> bool:
        return not self.offers

    @property
    def with_safe(self) -> list[CastOffer]:
        """The offers and the safe one, by delivery. Tables number them from 1."""
        extra = [self.safe] if self.safe and self.safe not in self.offers else []
        return sorted([*self.offers, *extra], key=lambda offer: offer.delivery)


def parse_cast_study(data: dict[str, Any], source: str) -> CastWhatIf | CastPromise:
    require_format(data, source, CAST_FORMAT)
    return parse(CastWhatIf, data, source) if data["study"] == "what-if" else parse(CastPromise, data, source)
