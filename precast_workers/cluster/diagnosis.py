"""What a job's stored record does not say: why it stalls, and whether its figures still hold."""

from contextlib import suppress

from precast_workers.cluster.status import JobStatus, WorkerStatus
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.editions import is_earlier
from precast_workers.cluster.store.errors import StoreError, Unwritable
from precast_workers.jobs.job import Job
from precast_workers.model.night_shifts import misreading


def write_error(store: Store) -> str | None:
    # A user who may only read cannot tell.
    with suppress(StoreError):
        try:
            store.call("probe")
        except Unwritable as error:
            return str(error)
    return None


def missing_worker(status: JobStatus, workers: list[WorkerStatus]) -> str | None:
    editions = {worker.edition for worker in workers}
    if not editions:
        return "no worker is alive; the job waits until one starts (`precast worker`)"
    if all(is_earlier(edition, status.edition) for edition in editions):
        return (
            f"no live worker can run this job: it needs edition {status.edition} (job format and engine "
            f"version) or a later one, and they have {', '.join(sorted(editions))}"
        )
    return None


def old_reading_notice(job: Job) -> str | None:
    if not job.misread_nights:
        return None
    return (
        f"{misreading(job.instance, job.misread_nights)} The best makespan and cost here are those of "
        "the old reading. The job's result and charts have its plans timed anew, if they can be worked."
    )
