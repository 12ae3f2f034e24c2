"""The API's routes. Bodies and errors are JSON."""

import json
from collections.abc import Iterable
from functools import partial
from typing import Any

from pydantic import BaseModel
from tornado.web import HTTPError, RequestHandler, url

from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import is_batch
from precast_workers.cluster.status import BatchStatus
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import JobState
from precast_workers.web.http_api.bodies import Deleted, Ended, Problems
from precast_workers.web.http_api.openapi import BASE, description
from precast_workers.web.http_api.queueing import mark_running, queue_job
from precast_workers.web.serving.ended_results import prepare_pages
from precast_workers.web.serving.refusals import Refusal
from precast_workers.web.serving.uploads import UploadHandler

#: Each with the function that serves it.
_METHODS = {"GET": "get", "HEAD": "get", "POST": "post", "DELETE": "delete"}


class ApiHandler(UploadHandler):
    def check_xsrf_cookie(self) -> None:
        """Programs have no token. A browser tells which site sends a request, and `prepare` checks that."""

    def prepare(self) -> None:
        if not self.current_user:  # Under OAuth, the pages would lead to the provider.
            raise HTTPError(401)
        super().prepare()

    def answer(self, text: str | bytes) -> None:
        self.set_header("Content-Type", "application/json")
        self.write(text)

    def options(self, *_: str) -> None:
        self.set_status(204)
        self._name_methods()

    def write_error(self, status_code: int, **details: Any) -> None:
        problems = details["refusal"].problems if "refusal" in details else ["a fault; Flower's log has it"]
        if status_code == 401:
            self.set_header("WWW-Authenticate", 'Basic realm="flower"')
            problems = ["this needs Flower's login"]
        elif status_code == 405:
            problems = [f"this route takes {self._name_methods()}"]
        self.answer(json.dumps(Problems(problems=problems).model_dump()))

    def _name_methods(self) -> str:
        own = (m for m, f in _METHODS.items() if getattr(type(self), f) is not getattr(RequestHandler, f))
        self.set_header("Allow", methods := ", ".join([*own, "OPTIONS"]))
        return methods


class _BodyHandler(ApiHandler):
    """Its POST has a body."""

    def prepare(self) -> None:
        super().prepare()
        kind = self.request.headers.get("Content-Type", "").partition(";")[0].strip().lower()
        if self.request.method == "POST" and kind != "application/json":
            raise Refusal(415, "Content-Type: must be application/json")


class Queue(_BodyHandler):
    async def post(self, *previous: str) -> None:
        route = self.request.path.rpartition("/")[2]
        queued = await self.read_body(queue_job, self.request_key, route, *previous)
        self.set_status(201)
        self.set_header("Location", self.reverse_url("api-job", queued.id))
        self.answer(queued.model_dump_json())


class Jobs(Queue):
    async def get(self) -> None:
        state, limit = self.get_query_argument("state", None), self.number_argument("limit")
        offset = 0 if self.get_query_argument("offset", "0") == "0" else self.number_argument("offset") or 0
        batch = self.get_query_argument("batch", None)
        listing = self.pool.build(_jobs, batch, state, offset, limit, stage=object())
        self.answer(await self.while_wanted(listing))


def _jobs(client: Client, batch: str | None, state: JobState | None, offset: int, limit: int | None) -> str:
    if batch is None:
        return _listed(reversed(client.jobs(state=state, offset=offset, limit=limit)))
    counts, _ = client.batch_page(batch, state=state, limit=1)
    if (end := (counts[state] if state else sum(counts.values())) - offset) < 1:
        return "[]"
    first = max(end - (limit or end), 0)
    return _listed(client.batch_page(batch, state=state, offset=first, limit=end - first)[1])


def _listed(entries: Iterable[BaseModel]) -> str:
    return f"[{','.join(entry.model_dump_json() for entry in entries)}]"


class Job(ApiHandler):
    async def get(self, id_: str) -> None:
        status = self.build(_status, id_) if is_batch(id_) else self.client.call(partial(_status, id_=id_))
        self.answer(await status)

    async def delete(self, id_: str) -> None:
        counts = await self.client.call(lambda client: client.delete_jobs(id_))
        self.answer(Deleted(id=id_, deleted=counts[id_]).model_dump_json())


def _status(client: Client, id_: str) -> str:
    return (client.batch_status(id_) if is_batch(id_) else client.status(id_)).model_dump_json()


class JobResult(ApiHandler):
    async def get(self, id_: str) -> None:
        if (timetables := self.get_query_argument("timetables", "false")) not in ("true", "false"):
            raise InputError("timetables: must be true or false")
        self.answer(await self.build(_result, id_, timetables == "true"))


def _result(client: Client, id_: str, timetables: bool) -> str:
    if is_batch(id_):
        jobs = client.batch(id_)
        data = BatchStatus.of(jobs).with_results(
            [client.answer(j.job_id) for j in jobs], timetables=timetables
        )
    else:
        data = client.answer(id_).to_data(timetables=timetables)
    return json.dumps(data, ensure_ascii=False)


class RunningPlans(ApiHandler):
    async def get(self) -> None:
        self.answer(await self.client.call(lambda client: _listed(client.running())))


class Running(_BodyHandler):
    async def post(self, job_id: str) -> None:
        self.answer((await self.read_body(mark_running, job_id)).model_dump_json())
        await self.client.call_on_plans(prepare_pages, job_id)

    async def delete(self, job_id: str) -> None:
        ended = await self.client.call(lambda client: client.end_running(job_id))
        self.answer(Ended(id=job_id, ended=ended).model_dump_json())


class Cancel(ApiHandler):
    async def post(self, id_: str) -> None:
        await self.client.call(lambda client: client.cancel(id_))
        self.answer(await self.client.call(lambda client: _status(client, id_)))


class Description(ApiHandler):
    async def get(self) -> None:
        options = self.application.options
        prefix, has_login = options.url_prefix or "", bool(options.basic_auth)
        self.answer(await self.client.call(lambda _: description(prefix, has_login)))


class Unknown(ApiHandler):
    def prepare(self) -> None:
        super().prepare()
        raise Refusal(404, f"there is no such route; {self.reverse_url('api-description')} lists them")


ROUTES = [
    url(rf"{BASE}/openapi\.json", Description, name="api-description"),
    url(rf"{BASE}/jobs", Jobs, name="api-jobs"),
    url(rf"{BASE}/jobs/([^/]+)", Job, name="api-job"),
    url(rf"{BASE}/jobs/([^/]+)/result", JobResult, name="api-result"),
    url(rf"{BASE}/jobs/([^/]+)/reschedule", Queue, name="api-reschedule"),
    url(rf"{BASE}/jobs/([^/]+)/promise", Queue, name="api-promise"),
    url(rf"{BASE}/jobs/([^/]+)/what-if", Queue, name="api-what-if"),
    url(rf"{BASE}/jobs/([^/]+)/take", Queue, name="api-take"),
    url(rf"{BASE}/jobs/([^/]+)/running", Running, name="api-running"),
    url(rf"{BASE}/jobs/([^/]+)/cancel", Cancel, name="api-cancel"),
    url(rf"{BASE}/running", RunningPlans, name="api-running-plans"),
    url(rf"{BASE}/(.*)", Unknown, name="api-unknown"),
]
