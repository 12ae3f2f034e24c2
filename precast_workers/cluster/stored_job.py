"""A job and its findings, to and from the values that the store keeps. Large ones are deflated."""

import json
import zlib
from typing import Any, NamedTuple

from precast_workers.cluster.ids import JOB_ID
from precast_workers.cluster.status import JobStatus, job_status
from precast_workers.cluster.store.connection import hash_as_dict, milliseconds
from precast_workers.engine.fronts.front import unpack
from precast_workers.engine.slices import ENGINE_VERSION
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import stored_job
from precast_workers.jobs.slices import Findings
from precast_workers.model.messages.message import is_warning

#: Shorter JSON stays as it is, for an operator to read.
_LONG_JSON = 16_000
_MOST_NOTICES, _LONGEST_NOTICE = 50, 2_000


class Snapshot(NamedTuple):
    """All that an answer is made of, as of one moment."""

    job: Job
    status: JobStatus
    findings: Findings
    #: The digest of the plan that was marked as running.
    laid_out: str | None

    @classmethod
    def of(cls, reply: list[Any]) -> "Snapshot":
        definition, record, fronts, summaries, side_fronts, laid_out = reply
        findings = Findings(
            [unpack(b"".join(front)) for front in fronts],
            [unpack(b"".join(front)) for front in side_fronts],
            {int(island): summary for island, summary in hash_as_dict(summaries).items()},
        )
        return cls(job_of(definition), job_status(record), findings, laid_out and laid_out.decode())


def job_of(definition: list[Any]) -> Job:
    _revision, spec, instance = definition
    return stored_job(*(text if text.startswith(b"{") else inflated(text) for text in (spec, instance)))


def stored_values(job: Job) -> list[bytes]:
    """Its spec and its order book. An earlier engine's worker may know only plain JSON."""
    return [
        deflated(text.encode()) if len(text) > _LONG_JSON and job.engine == ENGINE_VERSION else text.encode()
        for text in job.to_json()
    ]


def origin_fields(job: Job) -> dict[str, object]:
    first = sorted(job.notices, key=lambda text: not is_warning(text))[:_MOST_NOTICES]
    notices = [text[:_LONGEST_NOTICE] for text in first]
    if (more := len(job.notices) - len(notices)) > 0:
        notices.append(f"and {more:,} more")
    previous = job.previous if job.previous and JOB_ID.fullmatch(job.previous) else None
    fields = {"previous": previous, "notices": notices and json.dumps(notices)}
    if job.at is not None:
        fields["replan"] = json.dumps({"at": job.at, "changes": job.changes})
    return {name: value for name, value in fields.items() if value}


def budget_fields(job: Job) -> dict[str, object]:
    return {"outline": job.outline.to_json(), "limit": milliseconds(job.time_limit)}


def deflated(value: bytes) -> bytes:
    return zlib.compress(value) if value else value


def inflated(value: bytes) -> bytes:
    """Also takes several values that Redis has joined, as it does migrants."""
    pieces = []
    while value:
        stream = zlib.decompressobj()
        pieces.append(stream.decompress(value))
        if not stream.eof:
            raise zlib.error("a stored value is cut short")
        value = stream.unused_data
    return b"".join(pieces)
