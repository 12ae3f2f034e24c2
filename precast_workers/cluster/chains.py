"""A works' running plan, and what its floor has booked."""

import json
from datetime import UTC, datetime
from typing import Any, NamedTuple

from precast_workers.cluster.status import JobStatus, RunningPlan, job_status
from precast_workers.jobs.kinds import CastResult, Result


class BookedStep(NamedTuple):
    value: str
    #: When Redis stored it. No two of a chain have the same.
    stamp: datetime


def booked_steps(stored: bytes) -> dict[str, BookedStep]:
    return {step: BookedStep(value, _moment(stamp)) for step, (value, stamp) in json.loads(stored).items()}


class Mark(NamedTuple):
    """An entry of the script's `running`."""

    fields: dict[str, Any]
    job: JobStatus
    name: str | None

    @classmethod
    def of(cls, entry: list[Any]) -> "Mark":
        mark, record, name = entry
        return cls(json.loads(mark), job_status(record), name and name.decode())

    @property
    def is_current(self) -> bool:
        """More search renumbers a job's plans, and releases up to 1.1 stored no number."""
        job = self.job
        return (self.fields.get("evaluations"), self.fields["plan"]) == (job.evaluations, job.laid_out)

    def running_plan(self, pick: int | None, at: str | float) -> RunningPlan:
        job = self.job
        return RunningPlan(
            id=job.job_id,
            chain=job.chain or job.job_id,
            name=self.name or job.name or job.chain or job.job_id,
            pick=pick,
            at=at,
            marked=_moment(self.fields["marked"]),
            casts=job.casts,
            digest=job.laid_out or self.fields["plan"],
        )


def moment_of_result(result: Result | CastResult) -> str | float:
    at: Any = result.rescheduling and result.rescheduling.at
    return result.instance.stated_moment(at) if result.instance else 0


def _moment(milliseconds: int) -> datetime:
    return datetime.fromtimestamp(milliseconds / 1000, UTC)
