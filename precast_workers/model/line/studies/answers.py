"""The formats of a study's result."""

from typing import Any, Literal

from pydantic import Field

from precast_workers.model.fields import Output
from precast_workers.model.line.plan import HeldUntil, Sequences
from precast_workers.model.line.result import CompactInstance, Plan, Result
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.study import Study

STUDY_FORMAT = 1


class LineStudy(Study):
    format: Literal[1] = 1
    instance: CompactInstance


class Ends(Output):
    """The two ends of a front."""

    #: The least makespan in hours, and the least cost.
    fastest: float
    cheapest: float
    fastest_plan: Plan
    cheapest_plan: Plan


class TrialResult(Ends):
    change: str
    description: str
    #: Against the base; negative for a loss.
    saved_hours: float
    saved_cost: float
    #: Whether chance alone could account for that.
    hours_within_noise: bool
    cost_within_noise: bool
    #: From 1: by the cost saved, then by the hours saved. What is within the noise counts as nothing.
    rank: int
    #: As a file holds them. One that stays as it is has only its name.
    plants: list[dict[str, Any] | str]


class WhatIf(LineStudy):
    study: Literal["what-if"] = "what-if"
    #: None only while a job has found nothing yet.
    base: Ends | None = None
    #: In the order in which they were given.
    trials: list[TrialResult] = Field(default_factory=list)
    #: A difference up to these could be chance. They are measured on separate searches of the base.
    noise_hours: float = 0
    noise_cost: float = 0

    @property
    def is_empty(self) -> bool:
        return self.base is None

    @property
    def ranked(self) -> list[TrialResult]:
        return sorted(self.trials, key=lambda trial: trial.rank)


class Offer(Output):
    #: The hour at which the enquiry's last piece arrives.
    delivery: float
    #: The same as a date and time, if the order book has a start.
    date: str | None = None
    #: What the other components cost above the running plan; negative if the new order of work suits them.
    extra_cost: float
    #: Those that are on time in the running plan, and late in this one.
    newly_late: list[str]
    #: By id, the extra cost of each component whose cost changes, the dearest first.
    extra_costs: dict[str, float]
    #: The fewest components of the running plan whose moving explains the new order.
    moved: list[str]
    sequences: Sequences
    held_until: HeldUntil | None = None


class Promise(LineStudy):
    study: Literal["promise"] = "promise"
    at: float
    enquiry: list[str]
    #: What the other components cost if the running plan goes on from `at`, without the enquiry.
    running_cost: float
    max_moves: int | None = None
    #: By delivery; each costs less than the one before. Empty only while a job has found nothing yet.
    offers: list[Offer] = Field(default_factory=list)
    #: The earliest plan that makes nobody late. If a cheaper one delivers as soon, it is not among `offers`.
    safe: Offer | None = None

    @property
    def is_empty(self) -> bool:
        return not self.offers

    @property
    def with_safe(self) -> list[Offer]:
        """The offers and the safe one, by delivery. Tables number them from 1."""
        extra = [self.safe] if self.safe and self.safe not in self.offers else []
        return sorted([*self.offers, *extra], key=lambda offer: offer.delivery)


#: What a job can give.
Answer = Result | WhatIf | Promise


def parse_study(data: dict[str, Any], source: str) -> WhatIf | Promise:
    require_format(data, source, STUDY_FORMAT)
    return parse(WhatIf, data, source) if data["study"] == "what-if" else parse(Promise, data, source)
