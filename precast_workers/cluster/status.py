"""What the cluster says about its jobs and itself."""

import json
import struct
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, Self, get_args

from pydantic import Field

from precast_workers.cluster.store.connection import hash_as_dict
from precast_workers.jobs.job import Outline, is_earlier
from precast_workers.jobs.kinds import Answer, progress_of
from precast_workers.model.fields import Output
from precast_workers.model.search import ACTIVE, JobState, Progress, Search, StudyKind

STATES: tuple[JobState, ...] = get_args(JobState)


class JobStatus(Progress):
    job_id: str
    batch_id: str
    name: str | None
    state: JobState
    priority: int
    components: int
    plants: int
    search: Search
    #: Whether it makes a cast plan.
    casts: bool = False
    #: None for a job that makes a plan. A study has no best makespan or cost.
    study: StudyKind | None = None
    #: Job format and engine version. A worker of a later edition adopts the job once none of its own is left.
    edition: str
    #: The earlier edition that its findings still have, while it waits to be adopted.
    stored_as: str | None = None
    submitted: datetime
    started: datetime | None
    ended: datetime | None
    slices_running: int
    slices_waiting: int
    #: Slices that were run again because a worker failed or vanished.
    retries: int
    #: How many times.
    resumed: int
    evaluations_per_second: float | None
    #: At the pace so far; None where that cannot be told.
    seconds_left: float | None
    #: Why the job failed.
    error: str | None
    #: Why the job cannot go on just now, such as for want of a worker.
    stalled: str | None = None
    #: That the job was adopted. `Client.status` also says why its best figures may differ from its result's.
    notice: str | None = None
    #: The job whose result a replan or a study started from.
    previous: str | None = None
    #: The id of its chain's first job.
    chain: str | None = None
    #: Of a replan or a promise: its moment, as a local date or in hours, and what the planner changed.
    at: str | float | None = None
    changes: list[str] = Field(default_factory=list)
    #: The digest of its plan that is running, and of the one that last was.
    laid_out: str | None = None
    was_laid_out: str | None = None
    #: When the workers' `retention_days` will delete it.
    expires: datetime | None = None

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    @property
    def has_run(self) -> bool:
        """Whether one of its plans is running, or has been."""
        return bool(self.laid_out or self.was_laid_out)


class RunningPlan(Output):
    """The one plan of a chain that the floor follows."""

    id: str = Field(description="Its job.")
    chain: str
    name: str = Field(description="The chain's.")
    pick: int | None = Field(description="Its number; null if more search has taken the plan from its job.")
    at: str | float = Field(description="Its replan's moment, or else its start: a local date, or hours.")
    marked: datetime
    casts: bool
    digest: str


class BatchStatus(Output):
    batch_id: str
    #: Queued or running while any job is active. After that the worst outcome: failed, cancelled or done.
    state: JobState
    slices_done: int
    evaluations: int
    #: In the order of submission.
    jobs: list[JobStatus]

    @classmethod
    def of(cls, jobs: Sequence[JobStatus]) -> Self:
        states = {job.state for job in jobs}
        state: JobState
        if any(job.active for job in jobs):
            state = "queued" if states == {"queued"} else "running"
        else:
            state = "failed" if "failed" in states else "cancelled" if "cancelled" in states else "done"
        return cls(
            batch_id=jobs[0].batch_id,
            state=state,
            slices_done=sum(job.slices_done for job in jobs),
            evaluations=sum(job.evaluations for job in jobs),
            jobs=list(jobs),
        )

    def with_results(self, answers: Sequence[Answer], *, timetables: bool = False) -> dict[str, Any]:
        """Its totals and its jobs' results, as `precast result --json` prints them."""
        results = [answer.to_data(timetables=timetables) for answer in answers]
        return self.model_dump(mode="json", exclude={"jobs"}) | {"results": results}


class Chain(NamedTuple):
    """The jobs around one job in a plant's chain of plans, oldest first."""

    earlier: list[JobStatus]
    job: JobStatus
    #: The replans and studies that start from it.
    following: list[JobStatus]


class WorkerStatus(Output):
    name: str
    host: str
    pid: int
    slots: int
    edition: str
    #: It has not run on its machine before. A job may have to wait for its kernels.
    compiling: bool = False


class ClusterStatus(Output):
    #: How many jobs are in each state.
    jobs: dict[JobState, int]
    #: The live ones.
    workers: list[WorkerStatus]
    #: The backlog: slices that could run now, but have no worker.
    slices_waiting: int
    slices_running: int
    #: These three count up for as long as the store exists.
    slices_done: int
    evaluations: int
    retries: int

    @property
    def slots(self) -> int:
        return sum(worker.slots for worker in self.workers)


def missing_worker(status: JobStatus, workers: list[WorkerStatus]) -> str | None:
    editions = {worker.edition for worker in workers}
    if not editions:
        return "no worker is alive; the job waits until one starts (`precast worker`)"
    if all(is_earlier(edition, status.edition) for edition in editions):
        return (
            f"no live worker can run this job: it needs edition {status.edition} (job format and engine "
            f"version) or a later one, and they have {', '.join(sorted(editions))}"
        )
    if not (status.slices_done or status.slices_running) and all(worker.compiling for worker in workers):
        return (
            "the worker is compiling the search for its machine, which is done once; the first job of a kind "
            "waits about half a minute for that"
        )
    return None


def job_status(entry: list[Any]) -> JobStatus:
    """Reads an entry of the script's `records`."""
    record, outline = json.loads(entry[0]), Outline.model_validate_json(entry[1])
    evaluations, bests = int(entry[2]), list(struct.iter_unpack(">QQ", entry[3]))
    chain, replan, laid_out, was_laid_out = (own and own.decode() for own in entry[4:8])
    state, seconds = record["state"], record["elapsed"] / 1000
    progress = progress_of(outline, record["slices"], evaluations, seconds, bests)
    fraction = 1 if state == "done" else progress.fraction

    def moment(name: str) -> datetime | None:
        return datetime.fromtimestamp(record[name] / 1000, UTC) if record[name] else None

    return JobStatus(
        **dict(progress) | {"fraction": fraction},
        job_id=record["id"],
        batch_id=record["batch"],
        name=outline.name,
        state=state,
        priority=record["priority"],
        components=outline.components,
        plants=outline.plants,
        search=outline.search,
        casts=outline.casts,
        study=outline.study,
        edition=record["edition"],
        submitted=datetime.fromtimestamp(record["submitted"] / 1000, UTC),
        started=moment("started"),
        ended=moment("ended"),
        slices_running=record["running"],
        slices_waiting=record["due"] + record["offered"],
        retries=record["retries"],
        resumed=record["resumed"],
        evaluations_per_second=round(evaluations / seconds) if seconds else None,
        seconds_left=round(seconds / fraction - seconds, 1) if fraction and state == "running" else None,
        error=record.get("error"),
        stored_as=record.get("stored_as"),
        notice=record.get("notice"),
        previous=record.get("previous"),
        chain=chain,
        **json.loads(replan or "{}"),
        laid_out=laid_out,
        was_laid_out=was_laid_out,
        expires=entry[8] and datetime.fromtimestamp(entry[8] / 1000, UTC),
    )


def live_workers(entries: list[bytes]) -> list[WorkerStatus]:
    """Reads the script's `workers`."""
    return sorted((WorkerStatus(**json.loads(about)) for about in entries), key=lambda worker: worker.name)


def cluster_status(overview: list[Any]) -> ClusterStatus:
    """Reads the script's `overview`."""
    jobs, workers, flat = overview
    totals = {name: int(float(value)) for name, value in hash_as_dict(flat).items()}
    return ClusterStatus(
        jobs=dict(zip(STATES, jobs, strict=True)),
        workers=live_workers(workers),
        slices_waiting=totals.get("waiting", 0),
        slices_running=totals.get("running", 0),
        slices_done=totals.get("slices", 0),
        evaluations=totals.get("evaluations", 0),
        retries=totals.get("retries", 0),
    )
