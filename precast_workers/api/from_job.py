"""The beginning of a replan or a study that starts from a job on a cluster."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from precast_workers.api.floor_bookings import with_bookings
from precast_workers.api.outdated import Standing
from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import Superseded
from precast_workers.files.options import Notify
from precast_workers.jobs.kinds import CastResult, Result


def starting_from(
    client: Client, job_id: str, request: Mapping[str, Any], notify: Notify
) -> tuple[Result | CastResult, Any]:
    """The job's result, and the request with what the floor has booked."""
    result, standing = client.ended_result(job_id), Standing.of(client, job_id)
    for said in filter(None, (result.notice, *standing.tell(client, result))):
        notify(said)
    was = None if result.laid_out else standing.chain.job.was_laid_out
    if was and was in (digests := [own.digest for own in result.plans]):
        result.lay_out(digests.index(was) + 1)
    return result, with_bookings(client, result, request, notify) if "at" in request else dict(request)


def mark_start(client: Client, job_id: str, pick: int) -> None:
    """A replan from an outdated job leaves the running plan alone."""
    if not (standing := Standing.of(client, job_id)).is_outdated:
        with suppress(Superseded):
            client.lay_out(job_id, pick, replaces=standing.running.id if standing.running else "")
