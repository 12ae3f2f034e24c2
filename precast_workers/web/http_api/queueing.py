"""From a request's body to a queued job, or to a running plan. The request pool runs these."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from precast_workers.cluster.client import Client, RequestKey
from precast_workers.cluster.status import RunningPlan
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.jobs.job import Job
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, labelled
from precast_workers.model.parsing import parse
from precast_workers.web.http_api import asked_jobs
from precast_workers.web.http_api.bodies import (
    Enquiry,
    JobRequest,
    Mark,
    NewJob,
    Queued,
    Replan,
    Taking,
    Trials,
)
from precast_workers.web.serving.refusals import refusing

_BODY = "the body"
#: By the last word of each route that queues a job.
_ASKED: dict[str, tuple[type[JobRequest], Callable[..., Job]]] = {
    "jobs": (NewJob, asked_jobs.new_job),
    "reschedule": (Replan, asked_jobs.replan),
    "promise": (Enquiry, asked_jobs.promise),
    "what-if": (Trials, asked_jobs.what_if),
    "take": (Taking, asked_jobs.taken_offer),
}
_OF_A_NEW_JOB = labelled({"plant": "the key plants"})
_OF_A_FOLLOW_UP = labelled(
    {"changes": "try", "plant": "a plant file (not over HTTP)", "sequence": "sequence (not over HTTP)"}
)


def queue_job(client: Client, body: bytes, key: RequestKey | None, route: str, *previous: str) -> Queued:
    """`previous` is the job in the route's path, if it has one."""
    (model, make), spelling = _ASKED[route], _OF_A_FOLLOW_UP if previous else _OF_A_NEW_JOB
    request = parse(model, data := _data_in(body), _BODY)

    def jobs() -> list[Job]:
        told: list[str] = []
        with refusing(spelling):
            job = make(client, request, told.append, *previous)
        return [replace(job, notices=tuple(Message(own).worded(spelling) for own in (*told, *job.notices)))]

    # The stored keys of jobs and replans name no route.
    asked = [*(previous or [None]), data, *[route] * (model not in (NewJob, Replan))]
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()
    (job_id,) = client.submit_once(jobs, key and key._replace(request=digest), request.priority)
    return Queued(id=job_id, notices=list(filter(None, [*client.notices(job_id), client.replica_warning()])))


def mark_running(client: Client, body: bytes, job_id: str) -> RunningPlan:
    mark = parse(Mark, _data_in(body), _BODY)
    return client.lay_out(job_id, mark.pick, name=mark.name, replaces=mark.replaces)


def _data_in(body: bytes) -> Any:
    try:
        return clean_strings(load_json(body.decode("utf-8-sig"), _BODY), _BODY)
    except UnicodeDecodeError:
        raise InputError(f"{_BODY}: is not UTF-8") from None
