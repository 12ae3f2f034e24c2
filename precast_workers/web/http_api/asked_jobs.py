"""From a checked body to its job."""

import json
from typing import Any

from precast_workers.api.from_job import starting_from
from precast_workers.api.jobs import Question
from precast_workers.api.replanning import reader_for, replan_question
from precast_workers.api.stored_offers import StoredPromise
from precast_workers.api.studies import what_if_question
from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import Superseded
from precast_workers.files.options import Notify, ReadOptions, Uploads
from precast_workers.files.readers.books import open_book
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import CastResult, Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import warning
from precast_workers.model.parsing import parse
from precast_workers.model.search import Search
from precast_workers.web.http_api.bodies import FollowUp, NewJob, SearchRequest, Taking, Trials


def new_job(client: Client, body: NewJob, notify: Notify) -> Job:
    search = _search(body)
    return Question(open_book(body.instance, None, _no_files(), notify).read()).job(search, client.slots())


def replan(client: Client, body: FollowUp, notify: Notify, job_id: str) -> Job:
    search, (result, request) = _search(body), _start(client, body, notify, job_id)
    is_said = isinstance(result, Result) and (body.search or {}).get("just_in_time") is not None
    request |= {"just_in_time": search.just_in_time, "no_just_in_time": is_said and not search.just_in_time}
    return replan_question(result, request, _no_files(), notify).job(search, client.slots())


def promise(client: Client, body: FollowUp, notify: Notify, job_id: str) -> Job:
    search, (result, request) = _search(body), _start(client, body, notify, job_id)
    return reader_for(result, request, _no_files(), notify).promise(request).job(search, client.slots())


def what_if(client: Client, body: Trials, notify: Notify, job_id: str) -> Job:
    search, (result, _) = _search(body), _start(client, body, notify, job_id)
    return what_if_question(result, body.changes or (), _no_files(), notify).job(search, client.slots())


def taken_offer(client: Client, body: Taking, notify: Notify, job_id: str) -> Job:
    stored = StoredPromise(client, job_id)
    if doubt := stored.doubt(job := stored.taking_for(body.delivery), client.running_in(job_id)):
        if body.only_if_running:
            raise Superseded(f"only_if_running: {doubt}")
        notify(warning(doubt))
    return job


def _start(client: Client, body: FollowUp, notify: Notify, job_id: str) -> tuple[Result | CastResult, Any]:
    if body.only_if_running and (running := client.running_in(job_id)) and running.id != job_id:
        raise Superseded(
            f"only_if_running: job {running.id} has the running plan of {running.name!r}, not job {job_id}"
        )
    return starting_from(client, job_id, dict(body), notify)


def _search(body: SearchRequest) -> Search:
    """Python takes true for 1, which no sender of JSON means."""
    given = {name: value for name, value in (body.search or {}).items() if value is not None}
    search = parse(Search, given, "search")
    for name, value in given.items():
        if isinstance(value, bool) and not isinstance(getattr(search, name), bool | None):
            raise InputError(f"search: {name}: must be a number, not {json.dumps(value)}")
    return search


def _no_files() -> ReadOptions:
    """No text in a body leads a reader to the disk."""
    return ReadOptions(uploads=Uploads())
