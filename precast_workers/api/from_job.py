"""The beginning of a replan or a study that starts from a job on a cluster."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from precast_workers.api.floor_bookings import with_bookings
from precast_workers.api.outdated import Standing
from precast_workers.cluster.ids import Superseded, UnknownJob
from precast_workers.files.options import Notify
from precast_workers.jobs.kinds import CastResult, Result

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client


def starting_from(
    client: "Client", job_id: str, request: Mapping[str, Any], notify: Notify
) -> tuple[Result | CastResult, Any]:
    if (result := client.ended_result(job_id)).notice:
        notify(result.notice)
    return in_its_chain(client, result, request, notify)


def in_its_chain(
    client: "Client", result: Result | CastResult, request: Mapping[str, Any], notify: Notify
) -> tuple[Result | CastResult, Any]:
    """Warns if the result's job is outdated. Adds the plan that last ran, and the floor's taps."""
    try:
        standing = Standing.of(client, result.job_id or "")
    except UnknownJob:  # It was made elsewhere.
        return result, dict(request)
    for said in standing.tell(client, result):
        notify(said)
    if not result.laid_out and (number := standing.last_run(result)):
        result = result.model_copy(update={"laid_out": number})
    return result, with_bookings(client, result, request) if "at" in request else dict(request)


def mark_start(client: "Client", job_id: str, pick: int) -> None:
    """A replan from an outdated job leaves the running plan alone."""
    if not (standing := Standing.of(client, job_id)).is_outdated:
        with suppress(Superseded):
            client.lay_out(job_id, pick, replaces=standing.running.id if standing.running else "")
