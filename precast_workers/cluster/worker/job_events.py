"""Celery events that show a job as a task in Flower, although no such task runs or holds a slot."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

from precast_workers.cluster.status import JobStatus

_EVENTS = {
    "queued": "task-sent",
    "running": "task-started",
    "done": "task-succeeded",
    "cancelled": "task-revoked",
    "failed": "task-failed",
}


def publish_job_events(app: Any, hostname: str, statuses: Iterable[JobStatus]) -> None:
    with app.events.default_dispatcher(hostname) as dispatcher:
        for status in statuses:
            for event in _events(status):
                dispatcher.send(event, **_fields(status))


def _events(status: JobStatus) -> Iterator[str]:
    # Only a retry takes a row out of a final state, and any state may follow it.
    if status.resumed:
        yield "task-retried"
    yield _EVENTS[status.state]


def _fields(status: JobStatus) -> dict[str, object]:
    """Every field each time, so that the row comes back after Flower restarts."""
    about = {
        "job": status.job_id,
        "name": status.name,
        "algorithm": status.search.algorithm,
        "seeds": status.search.seeds,
        "batch": status.batch_id,
    } | ({"study": status.study} if status.study else {})
    return {
        "uuid": status.job_id,
        "name": "precast.job",
        "args": "()",
        "kwargs": repr(about),
        "result": _summary(status),
        "exception": status.error,
        "retries": status.retries,
        # Flower sorts by this, so a job that is moving stays near the top, among its slices.
        "received": time.time(),
        # A task with a planned start is left out of Flower's prefetch gauges, which a row would upset.
        "eta": status.submitted.isoformat(),
        "started": status.started and status.started.timestamp(),
        "runtime": None if status.active else status.seconds,
    }


def _summary(status: JobStatus) -> str:
    words = [status.state if status.fraction is None else f"{status.state} {status.fraction:.0%}"]
    if status.best_makespan is not None:
        words.append(f"best makespan {status.best_makespan:,} h, best cost {status.best_cost:,}")
    if status.best_late_days is not None:
        words.append(f"best late days {status.best_late_days:,}, best cost {status.best_cost:,}")
    return ", ".join([*words, f"{status.evaluations:,} evaluations"])
