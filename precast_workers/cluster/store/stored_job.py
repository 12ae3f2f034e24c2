"""A job and its findings, to and from the values that the store keeps."""

import hashlib
import json
from typing import Any, NamedTuple

from precast_workers.cluster.ids import JOB_ID
from precast_workers.cluster.status import job_status
from precast_workers.cluster.store.compression import deflated, inflated
from precast_workers.cluster.store.connection import hash_as_dict, milliseconds
from precast_workers.engine.algorithms.slice_budget import ENGINE_VERSION
from precast_workers.engine.fronts.front import Point, unpack
from precast_workers.jobs.job import Job
from precast_workers.model.result import Plan

#: Shorter JSON stays as it is, for an operator to read.
_LONG_JSON = 16_000
_MOST_NOTICES, _LONGEST_NOTICE = 50, 2_000


class Findings(NamedTuple):
    """All that a result is made of, as of one moment."""

    job: Job
    #: For `job_status`.
    record: list[bytes]
    archives: list[list[Point]]
    summaries: dict[int, bytes]
    by_moves: list[list[Point]]
    #: The `plan_digest` of the plan that was marked as running.
    laid_out: str | None

    @classmethod
    def of(cls, reply: list[Any]) -> "Findings":
        definition, record, fronts, summaries, by_moves, laid_out = reply
        return cls(
            job_of(definition),
            record,
            [unpack(b"".join(front)) for front in fronts],
            {int(island): summary for island, summary in hash_as_dict(summaries).items()},
            [unpack(b"".join(front)) for front in by_moves],
            laid_out and laid_out.decode(),
        )

    @property
    def is_active(self) -> bool:
        return job_status(self.record).active


def job_of(definition: list[Any]) -> Job:
    _revision, spec, instance = definition
    return Job.from_json(*(text if text.startswith(b"{") else inflated(text) for text in (spec, instance)))


def stored_instance(job: Job) -> bytes:
    return _stored(job, job.instance_json())


def stored_spec(job: Job) -> bytes:
    return _stored(job, job.spec_json())


def plan_digest(plan: Plan) -> str:
    """Unlike its number, it still names the plan after a resume has changed the front."""
    return hashlib.sha256(json.dumps([plan.sequences, plan.held_until], sort_keys=True).encode()).hexdigest()


def origin_fields(job: Job) -> dict[str, object]:
    notices = [text[:_LONGEST_NOTICE] for text in job.notices[:_MOST_NOTICES]]
    if (more := len(job.notices) - len(notices)) > 0:
        notices.append(f"and {more:,} more")
    previous = job.previous if job.previous and JOB_ID.fullmatch(job.previous) else None
    fields = {"previous": previous, "notices": notices and json.dumps(notices)}
    return {name: value for name, value in fields.items() if value}


def budget_fields(job: Job) -> dict[str, object]:
    return {"outline": job.outline.to_json(), "limit": milliseconds(job.time_limit)}


def _stored(job: Job, text: str) -> bytes:
    """An earlier engine's job may go back to a worker that knows only plain JSON."""
    return (
        deflated(text.encode()) if len(text) > _LONG_JSON and job.engine == ENGINE_VERSION else text.encode()
    )
