"""Commands about a cluster's jobs: submit, jobs, running, status, result, cancel, resume and delete."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from precast_workers.api import solving
from precast_workers.api.outdated import Standing
from precast_workers.api.saving import Plans
from precast_workers.cli import options as shared
from precast_workers.cli.output import check_output_flags, notice, print_json, progress_bar, show, write_files
from precast_workers.cluster.ids import is_batch
from precast_workers.cluster.settings import Settings
from precast_workers.files.export.atomic_write import prepare_folder
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.search import JobState

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.status import JobStatus

_ID_HELP = "A job id or a batch id."
Id = Annotated[str, typer.Argument(metavar="JOB", help=_ID_HELP)]
Ids = Annotated[list[str], typer.Argument(metavar="JOB...", help="Job ids or batch ids.")]
Priority = Annotated[
    int | None,
    typer.Option(metavar="N", help="From -100 to 100 (default 0). Higher goes first.", show_default=False),
]


@shared.with_options(shared.SEARCH, shared.UNCERTAINTY, shared.ROBUST, shared.BUDGET, shared.INPUT)
def submit(
    files: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="Order books.")],
    priority: Priority = None,
    broker: shared.Broker = None,
    config: shared.Config = None,
    as_json: shared.Json = False,
    **flags: Any,
) -> None:
    """Queue one job per file, all or none, and print their ids."""
    ids = solving.submit(files, priority=priority or 0, broker=broker, config=config, notify=notice, **flags)
    if not as_json:
        print("\n".join(ids), flush=True)
    try:
        with _client(broker, config) as client:
            first = client.status(ids[0])
    except PrecastError as error:  # To fail now would invite sending them again.
        notice(f"Note: the jobs are queued, but their state cannot be read: {error}")
        if as_json:
            print_json({"batch_id": None, "job_ids": ids})
        return
    if as_json:
        print_json({"batch_id": first.batch_id, "job_ids": ids})
    elif len(ids) > 1:
        notice(f"Queued {len(ids):,} jobs as {first.batch_id}.")
    if first.stalled:
        notice(f"Note: {first.stalled}")


def jobs(
    state: Annotated[JobState | None, typer.Option(help="Only the jobs in this state.")] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", min=1, help="Only the newest N.")] = None,
    broker: shared.Broker = None,
    config: shared.Config = None,
    as_json: shared.Json = False,
) -> None:
    """List the cluster's jobs, newest last."""
    from precast_workers.cli.status_output import print_jobs

    with _client(broker, config) as client:
        _warn_of_server(client)
        found = client.jobs(state=state, limit=limit)[::-1]
    if as_json:
        print_json([job.model_dump(mode="json") for job in found])
    elif found:
        print_jobs(found)
    else:
        notice("No jobs.")


def running(broker: shared.Broker = None, config: shared.Config = None, as_json: shared.Json = False) -> None:
    """List the plans that the floors follow, one for each chain of replans."""
    from precast_workers.cli.status_output import print_running

    with _client(broker, config) as client:
        found = client.running()
    if as_json:
        print_json([plan.model_dump(mode="json") for plan in found])
    elif found:
        print_running(found)
    else:
        notice("No plan is running; `precast result JOB --running K` marks one.")


def status(
    id_: Annotated[str | None, typer.Argument(metavar="[JOB]", help=_ID_HELP)] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Show progress until it has ended.")] = False,
    broker: shared.Broker = None,
    config: shared.Config = None,
    as_json: shared.Json = False,
) -> None:
    """Show how a job or a batch is doing; without one, the cluster's workers and backlog."""
    from precast_workers.cli.status_output import print_batch, print_cluster, print_job

    if id_ is None and watch:
        raise InputError("--watch needs a job or a batch")
    with _client(broker, config) as client:
        _warn_of_server(client)
        if id_ is None:
            print_cluster(client.overview(), as_json)
            return
        found = _statuses(client, id_, wait=watch)
    if is_batch(id_):
        print_batch(found, as_json)
    else:
        print_job(found[0], as_json)
    if watch:
        _require_no_failure(found)


def result(
    id_: Id,
    wait: Annotated[bool, typer.Option("--wait", help="Wait until it has ended.")] = False,
    broker: shared.Broker = None,
    config: shared.Config = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    pick: shared.Pick = None,
    all_plans: shared.AllPlans = False,
    running: Annotated[
        int | None,
        typer.Option(metavar="K", help="Make plan K the one running plan of this job's chain."),
    ] = None,
) -> None:
    """Show a job's front or study, so far if it still runs. For a batch, --out makes one folder per job."""
    from precast_workers.cli.status_output import folder_name, print_results

    check_output_flags(as_json, timetables)
    if out is not None:
        prepare_folder(out)
    with _client(broker, config) as client:
        found = _statuses(client, id_, wait=wait)
        if running is not None:
            for said in Standing.of(client, id_).tell_of_marking(client):
                notice(said)
            client.lay_out(id_, running)
        results = [client.answer(job.job_id, wait=wait) for job in found]
    if is_batch(id_):
        print_results(found, results, as_json, timetables)
    else:
        show(
            results[0], as_json, pick, timetables=timetables, all_plans=all_plans, is_written=out is not None
        )
    for job, fetched in zip(found, results, strict=True):
        if isinstance(fetched, Plans) and fetched.notice:
            notice(f"job {job.job_id}: {fetched.notice}")
        if out is not None and not fetched.is_empty:
            write_files(fetched, out / folder_name(job) if is_batch(id_) else out, pick)
    for reason in {job.stalled for job in found if job.stalled}:
        notice(f"Note: {reason}")
    _require_no_failure(found)
    if out is not None and (empty := [fetched.job_id or "" for fetched in results if fetched.is_empty]):
        raise PrecastError(f"no plan yet, so nothing was written for {', '.join(empty)}")


def cancel(ids: Ids, broker: shared.Broker = None, config: shared.Config = None) -> None:
    """Stop jobs. What they have found is kept, and `resume` continues them."""
    with _client(broker, config) as client:
        for id_, stopped in client.cancel_jobs(*ids).items():
            notice(f"Cancelled {_name_jobs(id_, stopped)}." if stopped else f"{id_} had already ended.")


@shared.with_options(shared.BUDGET)
def resume(
    id_: Id,
    priority: Priority = None,
    broker: shared.Broker = None,
    config: shared.Config = None,
    **budget: Any,
) -> None:
    """Continue a cancelled, failed or finished job. A budget is added to its own."""
    with _client(broker, config) as client:
        going = len(client.resume_jobs(id_, priority=priority, **budget))
    notice(f"Resumed {_name_jobs(id_, going)}." if going else f"{id_} has nothing left to resume.")


def delete(ids: Ids, broker: shared.Broker = None, config: shared.Config = None) -> None:
    """Remove jobs and their results for good, stopping any that still run."""
    with _client(broker, config) as client:
        for id_, count in client.delete_jobs(*ids).items():
            notice(f"Deleted {_name_jobs(id_, count)}.")


def _client(broker: str | None, config: Path | None) -> Client:
    from precast_workers.cluster.client import Client

    return Client(settings=Settings.load(config, broker_url=broker))


def _warn_of_server(client: Client) -> None:
    if warning := client.server_warning():
        notice(f"Warning: {warning}")


def _statuses(client: Client, id_: str, *, wait: bool) -> list[JobStatus]:
    if not wait:
        return client.statuses(id_)
    with progress_bar() as bar:
        return client.wait(id_, on_progress=bar, notify=notice)


def _name_jobs(id_: str, count: int) -> str:
    return f"{count:,} of the jobs of {id_}" if is_batch(id_) else id_


def _require_no_failure(found: list[JobStatus]) -> None:
    if failed := [f"job {job.job_id} failed: {job.error}" for job in found if job.state == "failed"]:
        raise PrecastError("\n".join(failed))


COMMANDS = [submit, jobs, running, status, result, cancel, resume, delete]
