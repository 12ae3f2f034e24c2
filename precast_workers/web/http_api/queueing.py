"""From a request's body to a queued job. A reader process runs these."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

from precast_workers.api.jobs import Question
from precast_workers.api.replanning import ReplanReader
from precast_workers.api.requests import ReplanRequest
from precast_workers.cluster.client import Client, RequestKey
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.files.options import Notify, ReadOptions, Uploads
from precast_workers.files.readers.instances import instance_in
from precast_workers.jobs.job import Job
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, labelled
from precast_workers.model.parsing import parse
from precast_workers.model.search import Search
from precast_workers.web.http_api.bodies import JobRequest, NewJob, Queued, Replan
from precast_workers.web.serving.line_jobs import ended_line_result
from precast_workers.web.serving.refusals import refusing

_BODY = "the body"
_AS_KEYS = labelled({"plant": "the key plants"})
_Request = TypeVar("_Request", bound=JobRequest)


def queue_job(client: Client, body: bytes, key: str | None) -> Queued:
    return _queue(client, body, key, NewJob, _new_job)


def queue_replan(client: Client, body: bytes, key: str | None, job_id: str) -> Queued:
    return _queue(client, body, key, Replan, partial(_replan, client, job_id), job_id)


def _queue(
    client: Client,
    body: bytes,
    key: str | None,
    model: type[_Request],
    ask: Callable[[_Request, Search, Notify], Question],
    previous: str | None = None,
) -> Queued:
    try:
        data = clean_strings(load_json(body.decode("utf-8-sig"), _BODY), _BODY)
    except UnicodeDecodeError:
        raise InputError(f"{_BODY}: is not UTF-8") from None
    request = parse(model, data, _BODY)

    def jobs() -> list[Job]:
        notices: list[str] = []
        with refusing(_AS_KEYS):
            search = _search(request.search or {})
            question = ask(request, search, lambda text: notices.append(Message(text).worded(_AS_KEYS)))
            return [question.job(search, client.slots(), notices)]

    digest = hashlib.sha256(json.dumps([previous, data], sort_keys=True).encode()).hexdigest()
    (job_id,) = client.submit_once(jobs, RequestKey(key, digest) if key else None, request.priority)
    return Queued(id=job_id, notices=client.notices(job_id))


def _search(given: dict[str, Any]) -> Search:
    """Python takes true for 1, which no sender of JSON means."""
    search = parse(Search, {name: value for name, value in given.items() if value is not None}, "search")
    for name, value in given.items():
        if isinstance(value, bool) and not isinstance(getattr(search, name), bool | None):
            raise InputError(f"search: {name}: must be a number, not {json.dumps(value)}")
    return search


def _new_job(request: NewJob, _search: Search, notify: Notify) -> Question:
    return Question(instance_in(request.instance, notify))


def _replan(client: Client, job_id: str, body: JobRequest, search: Search, notify: Notify) -> Question:
    result = ended_line_result(client, job_id)
    if result.notice:
        notify(result.notice)
    request = cast(ReplanRequest, dict(body))
    plan = ReplanReader(result, request, ReadOptions(uploads=Uploads()), notify)
    return plan.replan(
        request,
        just_in_time=None if (body.search or {}).get("just_in_time") is None else bool(search.just_in_time),
    )
