"""A job: an instance and a search, split into parts, runs and islands."""

import json
from base64 import b64decode, b64encode
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from precast_workers.engine.algorithms.catalogue import ALGORITHMS, Description
from precast_workers.engine.algorithms.slice_budget import ENGINE_VERSION
from precast_workers.engine.part import Part, split
from precast_workers.jobs import budget
from precast_workers.jobs.outline import Outline
from precast_workers.jobs.studies import settings
from precast_workers.jobs.studies.rounds import Rounds
from precast_workers.model import night_shifts
from precast_workers.model.errors import PrecastError
from precast_workers.model.instance import Instance
from precast_workers.model.parsing import parse, parse_instance
from precast_workers.model.plan import HeldUntil, Sequences
from precast_workers.model.result import Rescheduling
from precast_workers.model.search import Search
from precast_workers.model.studies.questions import (
    Allowance,
    Asked,
    PromiseQuestion,
    StudyKind,
    Trial,
    WhatIfQuestion,
)

JOB_FORMAT = 1
#: That of a study, so that an earlier release does not take it for a plain job.
STUDY_JOB_FORMAT = 2
#: The first engine version that read a night shift with a break as one night.
ONE_NIGHT_ENGINE = 3


class IncompatibleJob(PrecastError):
    """The job was stored by a release that this one cannot stand in for."""


class Island(NamedTuple):
    #: In a what-if, the search: first the base's, then one for each trial.
    part: int
    seed: int
    #: Its place in the run's ring.
    number: int


@dataclass(frozen=True)
class Job:
    instance: Instance
    #: With every default filled in, and any generations turned into evaluations.
    search: Search
    rescheduling: Rescheduling | None = None
    #: How many slices are expected to run at once. Only a time limit depends on it.
    slots: int = 2
    engine: int = ENGINE_VERSION
    #: The night shifts that an earlier engine misread. `instance` then has them as that engine read them.
    misread_nights: night_shifts.SplitNights = field(default_factory=dict)
    study: WhatIfQuestion | PromiseQuestion | None = None
    #: Each part's packed front as an earlier engine left it. The islands that it had begun go on from these.
    inherited: tuple[bytes, ...] = ()
    #: The job whose result this one starts from, and what was told about its input. No search reads them.
    previous: str | None = None
    notices: tuple[str, ...] = ()

    @classmethod
    def create(
        cls,
        instance: Instance,
        search: Search,
        rescheduling: Rescheduling | None = None,
        slots: int = 2,
        study: WhatIfQuestion | PromiseQuestion | None = None,
    ) -> "Job":
        """Fills in the defaults, and refuses what cannot run."""
        job = cls(instance, search, rescheduling, max(slots, 1), study=study)
        if isinstance(study, WhatIfQuestion):
            search = settings.settle_what_if(instance, job.parts, search, job.slots, study.trials)
            allowance = Allowance(evaluations=search.evaluations, time_limit=search.time_limit)
            return replace(job, search=search, study=study.replaced(allowances=(allowance,)))
        if study is not None and rescheduling is not None:
            return replace(
                job, search=settings.settle_promise(instance, job.parts[0], search, job.slots, rescheduling)
            )
        return replace(job, search=budget.settle(instance, job.parts, search, job.slots, rescheduling))

    @cached_property
    def parts(self) -> list[Part]:
        limited = self.rescheduling is not None and self.rescheduling.max_moves is not None
        return split(self.instance, self.frozen, together=limited or bool(self.search.robust or self.study))

    @property
    def kind(self) -> StudyKind | None:
        return self.study.kind if self.study else None

    @property
    def trials(self) -> tuple[Trial, ...]:
        return self.study.trials if isinstance(self.study, WhatIfQuestion) else ()

    @property
    def controls(self) -> int:
        """How many of a what-if's searches are of the base."""
        return settings.controls(self.search.algorithm)

    @cached_property
    def rounds(self) -> Rounds:
        assert isinstance(self.study, WhatIfQuestion)
        longest = self.algorithm.longest_slice * self.algorithm.evaluations_per_second(
            self.instance, self.parts[0]
        )
        hybrid = self.search.algorithm == "hybrid"
        return Rounds(self.study.allowances, self.ring_size, longest, shares_plans=hybrid)

    @property
    def archive_count(self) -> int:
        """One for each part; in a what-if, for the base and for each trial."""
        return len(self.parts) + len(self.trials)

    @property
    def time_limit(self) -> float | None:
        """Of the whole job. That of a what-if is each island's own affair."""
        return None if self.kind == "what-if" else self.search.time_limit

    @property
    def _rings_per_seed(self) -> int:
        return self.controls + len(self.trials) if self.kind == "what-if" else len(self.parts)

    @property
    def frozen(self) -> Sequences:
        return self.rescheduling.frozen if self.rescheduling else {}

    @property
    def frozen_holds(self) -> HeldUntil:
        return self.rescheduling.frozen_holds if self.rescheduling else {}

    @property
    def algorithm(self) -> Description:
        return ALGORITHMS[self.search.algorithm]

    @property
    def ring_size(self) -> int:
        return self.search.islands or 1

    @property
    def island_count(self) -> int:
        return self.search.seeds * self._rings_per_seed * self.ring_size

    def island(self, index: int) -> Island:
        """Islands are numbered through the job: seed by seed, and within a seed part by part."""
        ring, number = divmod(index, self.ring_size)
        run, part = divmod(ring, self._rings_per_seed)
        return Island(part, self.search.seed + run, number)

    @property
    def outline(self) -> Outline:
        return Outline(
            name=self.instance.name,
            components=len(self.instance.components),
            plants=len(self.instance.plants),
            parts=len(self.parts),
            cost_scale=self.instance.cost_scale,
            search=self.search,
            study=self.kind,
            slices=self.rounds.slices(self.island_count) if self.kind == "what-if" else None,
        )

    def extended(self, more: Search, *, evaluations_done: int, seconds_done: float) -> "Job":
        """This job with the budget of `more` added to its own."""
        if not isinstance(self.study, WhatIfQuestion):
            return replace(
                self, search=budget.extend(self.search, more, self.parts, evaluations_done, seconds_done)
            )
        search = budget.extend(self.search, more, self.parts, 0, 0)
        if search == self.search:
            return self
        added = Allowance(
            evaluations=search.evaluations and search.evaluations - (self.search.evaluations or 0),
            time_limit=more.time_limit,
        )
        return replace(
            self, search=search, study=self.study.replaced(allowances=(*self.study.allowances, added))
        )

    def instance_json(self) -> str:
        return json.dumps(self.instance.to_data(), separators=(",", ":"))

    def spec_json(self) -> str:
        """Everything but the instance, which is stored once, by its hash."""
        spec = {
            "format": JOB_FORMAT,
            "engine": self.engine,
            "slots": self.slots,
            "search": self.search.model_dump(mode="json", exclude_none=True),
            "rescheduling": self.rescheduling and self.rescheduling.model_dump(mode="json"),
        }
        if self.study:
            spec |= {"format": STUDY_JOB_FORMAT, "study": self.study.model_dump(mode="json")}
        if self.inherited:
            spec["inherited"] = [b64encode(front).decode() for front in self.inherited]
        return json.dumps(spec, separators=(",", ":"))

    @classmethod
    def from_json(cls, spec_json: str | bytes, instance_json: str | bytes) -> "Job":
        """A stored job. One from another engine version can be read, but runs only once it is adopted."""
        spec: dict[str, Any] = json.loads(spec_json)
        if spec["format"] > STUDY_JOB_FORMAT:
            raise IncompatibleJob(
                f"the job has format {spec['format']}; this release reads up to {STUDY_JOB_FORMAT}"
            )
        instance, rescheduling = json.loads(instance_json), spec["rescheduling"]
        if nights := night_shifts.split_nights(instance) if spec["engine"] < ONE_NIGHT_ENGINE else {}:
            instance = night_shifts.in_old_reading(instance, nights)
            rescheduling = night_shifts.rescheduling_in_old_reading(rescheduling, nights)
        return cls(
            parse_instance(instance, "the stored instance"),
            parse(Search, spec["search"], "the stored job"),
            rescheduling and parse(Rescheduling, rescheduling, "the stored job"),
            spec["slots"],
            spec["engine"],
            nights,
            parse(Asked, {"study": spec["study"]}, "the stored job").study if "study" in spec else None,
            tuple(map(b64decode, spec.get("inherited", ()))),
        )

    def require_runnable(self) -> None:
        if self.engine != ENGINE_VERSION:
            raise IncompatibleJob(f"the job needs engine version {self.engine}; this one is {ENGINE_VERSION}")
