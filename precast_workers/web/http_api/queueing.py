"""From a request's body to a queued job, or to a running plan. A reader process runs these."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from precast_workers.api.from_job import starting_from
from precast_workers.api.jobs import Question
from precast_workers.api.replanning import reader_for, replan_question
from precast_workers.api.studies import what_if_question
from precast_workers.cluster.client import Client, RequestKey
from precast_workers.cluster.ids import Superseded
from precast_workers.cluster.status import RunningPlan
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.files.options import Notify, ReadOptions, Uploads
from precast_workers.files.readers.books import open_book
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import CastResult, Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Spelling, labelled
from precast_workers.model.parsing import parse
from precast_workers.model.search import Search
from precast_workers.web.http_api.bodies import (
    Enquiry,
    FollowUp,
    JobRequest,
    Mark,
    NewJob,
    Queued,
    Replan,
    Trials,
)
from precast_workers.web.serving.refusals import refusing

_BODY = "the body"
_OF_A_NEW_JOB = labelled({"plant": "the key plants"})
_OF_A_FOLLOW_UP = labelled(
    {
        "changes": "try",
        "delivery": "take",
        "plant": "a plant file (not over HTTP)",
        "sequence": "sequence (not over HTTP)",
    }
)
_Request = TypeVar("_Request", bound=JobRequest)
_Ask = Callable[[Result | CastResult, Any, Search, Notify], Question]


def queue_job(client: Client, body: bytes, key: str | None) -> Queued:
    return _queue(client, body, key, [None], NewJob, _new_job, _OF_A_NEW_JOB)


def queue_follow_up(client: Client, body: bytes, key: str | None, job_id: str, route: str) -> Queued:
    model, ask = FOLLOW_UPS[route]
    # A replan's key goes without its route, as in the jobs that are stored.
    about = [job_id] if model is Replan else [job_id, route]
    return _queue(client, body, key, about, model, partial(_follow_up, client, job_id, ask), _OF_A_FOLLOW_UP)


def mark_running(client: Client, body: bytes, job_id: str) -> RunningPlan:
    mark = parse(Mark, _data_in(body), _BODY)
    return client.lay_out(job_id, mark.pick, name=mark.name, replaces=mark.replaces)


def _data_in(body: bytes) -> Any:
    try:
        return clean_strings(load_json(body.decode("utf-8-sig"), _BODY), _BODY)
    except UnicodeDecodeError:
        raise InputError(f"{_BODY}: is not UTF-8") from None


def _queue(
    client: Client,
    body: bytes,
    key: str | None,
    about: list[Any],
    model: type[_Request],
    ask: Callable[[_Request, Search, Notify], Question],
    spelling: Spelling,
) -> Queued:
    """`about` tells requests with one body apart."""
    request = parse(model, data := _data_in(body), _BODY)

    def jobs() -> list[Job]:
        notices: list[str] = []
        with refusing(spelling):
            search = _search(request.search or {})
            question = ask(request, search, lambda text: notices.append(Message(text).worded(spelling)))
            return [question.job(search, client.slots(), notices)]

    digest = hashlib.sha256(json.dumps([*about, data], sort_keys=True).encode()).hexdigest()
    (job_id,) = client.submit_once(jobs, RequestKey(key, digest) if key else None, request.priority)
    return Queued(id=job_id, notices=client.notices(job_id))


def _search(given: dict[str, Any]) -> Search:
    """Python takes true for 1, which no sender of JSON means."""
    search = parse(Search, {name: value for name, value in given.items() if value is not None}, "search")
    for name, value in given.items():
        if isinstance(value, bool) and not isinstance(getattr(search, name), bool | None):
            raise InputError(f"search: {name}: must be a number, not {json.dumps(value)}")
    return search


def _no_files() -> ReadOptions:
    """No text in a body leads a reader to the disk."""
    return ReadOptions(uploads=Uploads())


def _new_job(request: NewJob, _search: Search, notify: Notify) -> Question:
    return Question(open_book(request.instance, None, _no_files(), notify).read())


def _follow_up(
    client: Client, job_id: str, ask: _Ask, body: FollowUp, search: Search, notify: Notify
) -> Question:
    if body.only_if_running and (running := client.running_in(job_id)) and running.id != job_id:
        raise Superseded(
            f"only_if_running: job {running.id} has the running plan of {running.name!r}, not job {job_id}"
        )
    return ask(*starting_from(client, job_id, dict(body), notify), search, notify)


def _replan(result: Result | CastResult, request: Any, search: Search, notify: Notify) -> Question:
    is_said = isinstance(result, Result) and (request["search"] or {}).get("just_in_time") is not None
    holds = {"just_in_time": search.just_in_time, "no_just_in_time": is_said and not search.just_in_time}
    return replan_question(result, request | holds, _no_files(), notify)


def _promise(result: Result | CastResult, request: Any, _search: Search, notify: Notify) -> Question:
    return reader_for(result, request, _no_files(), notify).promise(request)


def _what_if(result: Result | CastResult, request: Any, _search: Search, notify: Notify) -> Question:
    return what_if_question(result, request["changes"] or (), _no_files(), notify)


#: By the last word of their routes.
FOLLOW_UPS: dict[str, tuple[type[FollowUp], _Ask]] = {
    "reschedule": (Replan, _replan),
    "promise": (Enquiry, _promise),
    "what-if": (Trials, _what_if),
}
