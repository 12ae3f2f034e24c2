"""All that a driver may ask of a job. Each kind of job is a subclass, and `kinds.py` lists them."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Any, ClassVar, NamedTuple, Self, TypedDict

from precast_workers.engine.slices import ENGINE_VERSION
from precast_workers.jobs.slices import Findings, Outcome, Slice, SliceId
from precast_workers.model.fields import Output
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.search import JobState, Progress, Search, StudyKind

#: The newest format of a stored job that this release reads.
JOB_FORMAT = 3
#: Of the stored jobs and the engine. Answers differ between editions.
EDITION = f"1.{ENGINE_VERSION}"
COMPILING = "Compiling the search for this machine, which is done once."
OnCompile = Callable[[], None] | None


class IncompatibleJob(PrecastError):
    """The job was stored by a release that this one cannot stand in for."""


class Outline(Output):
    """The few facts about a job that a list of jobs needs, so that no order book has to be loaded."""

    kind: str | None = None
    name: str | None = None
    components: int = 0
    plants: int = 1
    parts: int = 1
    #: For the kind, to turn an objective into money.
    cost_scale: int | float = 1
    #: The same for a cast plan's late days.
    late_scale: int | None = None
    search: Search
    study: StudyKind | None = None
    #: How many the job will take, where that is fixed.
    slices: int | None = None

    @property
    def casts(self) -> bool:
        return self.late_scale is not None

    def to_json(self) -> str:
        """Without unset search settings: an earlier release refuses those that it does not know."""
        return self.model_dump_json(
            exclude={"search": {name for name, value in self.search if value is None}}
        )


class RunFacts(TypedDict, total=False):
    """What only the driver knows, under the names that an answer has for it."""

    seconds: float
    state: JobState
    job_id: str
    error: str | None
    notice: str | None


class Adoption(NamedTuple):
    """All that a driver keeps of a job that an earlier engine began."""

    job: "Job"
    notice: str
    #: Without side fronts: those stay as they are, unless the job begins again.
    findings: Findings
    states: dict[int, bytes]
    due: list[SliceId]
    parked: list[SliceId]
    #: Nothing is kept, and the whole budget is there again.
    is_restart: bool = False


@dataclass(frozen=True, kw_only=True)
class Job(ABC):
    """A process keeps a job for its next slices, so it may cache the arrays that it builds."""

    kind: ClassVar[str]
    #: A release that reads only earlier formats refuses the job, and does not take it for another kind.
    format: ClassVar[int] = JOB_FORMAT

    #: With every default filled in.
    search: Search
    #: How many slices are expected to run at once. Only a time limit depends on it.
    slots: int = 2
    engine: int = ENGINE_VERSION
    #: The job whose result this one starts from, and what was told about its input. No search reads them.
    previous: str | None = None
    notices: tuple[str, ...] = ()
    #: Nor these, which tell a replan in a list of jobs.
    at: str | float | None = None
    changes: tuple[str, ...] = ()

    @property
    @abstractmethod
    def island_count(self) -> int: ...

    @abstractmethod
    def run_slice(self, work: Slice) -> Outcome: ...

    @abstractmethod
    def answer(self, found: Findings, facts: RunFacts) -> Any:
        """For the user. It has the facts and `is_empty`. To be marked as running, a plan needs a `digest`."""

    @abstractmethod
    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Its own settings and its order book. Jobs with the same order book share one stored copy."""

    @classmethod
    @abstractmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> "Job":
        """`common` has the fields of this class."""

    @property
    def outline(self) -> Outline:
        return Outline(kind=self.kind, search=self.search)

    @property
    def front_count(self) -> int:
        return self.outline.parts

    @property
    def time_limit(self) -> float | None:
        """Of the whole job."""
        return self.search.time_limit

    @property
    def notice(self) -> str | None:
        """What to know about the figures that an earlier engine found for it."""
        return None

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        """Fields of `Progress`, from each part's least value of each objective."""
        return {}

    def has_plan(self, progress: Progress) -> bool:
        return progress.slices_done > 0

    def describe(self, slice_id: SliceId, outcome: Outcome) -> str:
        return f"{outcome.evaluations:,} evaluations, {len(outcome.found)} new plans"

    @property
    def kernels(self) -> dict[str, Any]:
        """The arguments with which `load_kernels` loads only what this job's slices need, as plain data."""
        return {}

    @classmethod  # noqa: B027 (a kind need not have any)
    def load_kernels(cls, on_compile: OnCompile, **only: Any) -> None:
        """So that no job's clock pays for it. `on_compile` is called first if they have to be compiled."""

    def warm_up(self, on_compile: OnCompile) -> None:
        """For a process that both runs the slices and builds the answer."""
        self.load_kernels(on_compile, **self.kernels)

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> Self:
        """With the budget of `more` added. One of another sort than its own counts from where it stands."""
        own, budget = self.search, dict[str, float | None]()
        if more.evaluations is not None:
            so_far = own.evaluations or ceil(evaluations_done / own.seeds)
            budget = {"evaluations": so_far + more.evaluations, "time_limit": None}
        elif more.time_limit is not None:
            budget = {
                "evaluations": None,
                "time_limit": max(own.time_limit or 0, seconds_done) + more.time_limit,
            }
        return replace(self, search=Search.of(**own.model_dump() | budget))

    def adopted(self, found: Findings, evaluations: int) -> Adoption:
        """The job for this engine, which cannot read an earlier one's island states."""
        return self.restarted(evaluations, "its figures would not be comparable")

    def restarted(self, evaluations: int, reason: str) -> Adoption:
        job = replace(self, engine=ENGINE_VERSION)
        notice = self.takeover + (
            f". It began again, because {reason}." if evaluations else " before it began."
        )
        return Adoption(job, notice, job.nothing_found(), {}, job.first_slices(), [], is_restart=True)

    @property
    def takeover(self) -> str:
        stored = f"This job was stored with engine version {self.engine}"
        return f"{stored}, and version {ENGINE_VERSION} took it over"

    def first_slices(self) -> list[SliceId]:
        return [SliceId(island, 0) for island in range(self.island_count)]

    def nothing_found(self) -> Findings:
        return Findings([[] for _ in range(self.front_count)], [[] for _ in range(self.front_count)], {})

    def require_runnable(self) -> Self:
        if self.engine != ENGINE_VERSION:
            raise IncompatibleJob(f"the job needs engine version {self.engine}; this one is {ENGINE_VERSION}")
        return self

    def to_json(self) -> tuple[str, str]:
        """Its spec and its order book."""
        own, book = self.to_data()
        search = self.search.model_dump(mode="json", exclude_none=True)
        spec = {"format": self.format, "kind": self.kind, "engine": self.engine, "slots": self.slots}
        return _compact(spec | {"search": search} | own), _compact(book)


def _compact(data: Mapping[str, Any]) -> str:
    return json.dumps(data, separators=(",", ":"))


def is_earlier(edition: str, than: str) -> bool:
    """A worker adopts the jobs of earlier editions, and leaves those of later ones alone."""
    return _numbers(edition) < _numbers(than)


def _numbers(edition: str) -> list[int]:
    return [int(number) for number in edition.split(".")]
