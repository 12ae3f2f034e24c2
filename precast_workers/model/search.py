"""How to search and for how long, and how far a search has come."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from precast_workers.model import limits
from precast_workers.model.fields import Numeric, Output, Record
from precast_workers.model.messages.message import Message, Option, naming
from precast_workers.model.parsing import parse

Algorithm = Literal["hybrid", "mode", "neh", "exact"]
Uncertainty = Annotated[float, Field(ge=0, le=100), Numeric]


class Search(Record):
    """Search settings. What is None gets a default that suits the instance and the algorithm."""

    algorithm: Algorithm = "hybrid"
    #: The first run's seed; the other runs count up from it.
    seed: Annotated[int, Field(ge=0, le=2**53)] = 1
    seeds: Annotated[int, Field(ge=1, le=limits.SEEDS)] = 1
    islands: Annotated[int, Field(ge=1, le=limits.ISLANDS)] | None = None
    population: Annotated[int, Field(ge=1, le=limits.POPULATION)] | None = None
    crossover: Annotated[float, Field(ge=0, le=1)] = 0.9
    #: Per run, and reproducible.
    evaluations: Annotated[int, Field(ge=1, le=limits.EVALUATIONS)] | None = None
    generations: Annotated[int, Field(ge=0, le=10**9)] | None = None
    #: Seconds for the whole job.
    time_limit: Annotated[float, Field(gt=0, le=limits.TIME_LIMIT_SECONDS)] | None = None

    #: Lets the search hold components back where storage costs more than waiting.
    #: None, and not False, leaves it out of a result, which older releases can then read.
    just_in_time: Annotated[bool | None, AfterValidator(lambda wanted: wanted or None)] = None
    #: By how many per cent the times may differ from their hours. Each plan then gets its risk.
    uncertainty: Uncertainty | None = None
    #: Searches on the mean makespan and the mean cost under that uncertainty.
    robust: Annotated[bool | None, AfterValidator(lambda wanted: wanted or None)] = None

    @model_validator(mode="after")
    def _robust_against_something(self) -> Self:
        if self.robust and self.uncertainty is None:
            raise ValueError(naming("{robust} needs {uncertainty}, such as 20 for 20%"))
        if self.robust and self.algorithm != "hybrid":
            raise ValueError(naming("{robust} works with {algorithm} hybrid only"))
        return self

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        if sum(budget is not None for budget in (self.evaluations, self.generations, self.time_limit)) > 1:
            raise ValueError(naming("give only one of {evaluations}, {generations} and {time_limit}"))
        return self

    @property
    def has_budget(self) -> bool:
        return (self.evaluations, self.generations, self.time_limit) != (None, None, None)

    @classmethod
    def of(cls, **settings: object) -> "Search":
        """Settings as a user gave them: None means the default, and a bad one is an `InputError`."""
        given = {name: value for name, value in settings.items() if value is not None}
        return parse(cls, given, "search", lambda path: Message(Option(str(path[0]))) if path else None)


JobState = Literal["queued", "running", "done", "cancelled", "failed"]
ACTIVE: tuple[JobState, ...] = ("queued", "running")
#: (makespan in hours, cost)
Objectives = tuple[float, float]


class Milestone(Output):
    """The best makespan and the best cost, perhaps of different plans, at a moment of the search."""

    seconds: float
    evaluations: int
    makespan: float
    cost: float


class Quality(Output):
    """A front measured against a reference front."""

    #: A share of the reference's hypervolume.
    hypervolume: float
    igd_plus: float
    #: Multiplicative; None where an objective of 0 leaves it undefined.
    epsilon: float | None = None
    gd: float


class SeedResult(Output):
    seed: int
    evaluations: int
    front: list[Objectives]
    #: Against the job's own front.
    quality: Quality
    convergence: list[Milestone]


class Spread(Output):
    """The seeds with the best, the median and the worst hypervolume."""

    best: int
    median: int
    worst: int


class Progress(Output):
    """How far a search has come."""

    #: From 0 to 1; None where the end cannot be foreseen.
    fraction: float | None
    slices_done: int
    evaluations: int
    seconds: float
    best_makespan: float | None = None
    best_cost: float | None = None
    #: Of a cast plan, in place of the makespan.
    best_late_days: int | float | None = None


StudyKind = Literal["what-if", "promise"]
