"""The results of jobs that have ended, kept for the pages that must be quick. Nobody may change them."""

from functools import lru_cache

from precast_workers.cluster.client import Client
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.jobs.kinds import CastResult, Result
from precast_workers.web.serving.refusals import Refusal

#: One of 3,000 pieces takes some tens of megabytes.
MOST_KEPT = 32


def ended_result(client: Client, job_id: str) -> Result | CastResult:
    job = client.status(job_id)
    return client.ended_result(job_id) if job.active else _with_mark(client, job, job.laid_out)


def running_result(client: Client, id_: str) -> tuple[RunningPlan, Result | CastResult]:
    """Of the chain of any job. The result's `laid_out` is the running plan's `pick`."""
    if (running := client.running_in(id_)) is None:
        raise Refusal(404, "no plan of this works is running; open its latest job, and mark one")
    job = client.status(running.id)
    result = client.result(running.id) if job.active else _with_mark(client, job, running.digest)
    if result.laid_out is None:
        cause = f"job {running.id} has searched on, and no longer has the plan that was running; mark another"
        raise Refusal(409, cause)
    return running.model_copy(update={"pick": result.laid_out}), result


def _with_mark(client: Client, job: JobStatus, digest: str | None) -> Result | CastResult:
    result, numbers = _kept(client, job.job_id, (job.slices_done, job.resumed))
    number = numbers.get(digest or "")
    return result if number == result.laid_out else result.model_copy(update={"laid_out": number})


@lru_cache(MOST_KEPT)
def _kept(client: Client, job_id: str, _stage: object) -> tuple[Result | CastResult, dict[str, int]]:
    """With its plans' numbers, by digest."""
    result = client.ended_result(job_id)
    digests = [plan.digest for plan in result.plans]
    return result, {digest: digests.index(digest) + 1 for digest in digests}
