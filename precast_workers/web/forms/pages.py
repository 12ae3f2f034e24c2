"""The routes of the forms. The browser keeps the files, and sends them again with each check."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from tornado.web import url

from precast_workers.cluster.client import Client
from precast_workers.files.cells.dates import DATE_ORDERS
from precast_workers.files.containers.decoding import CODE_PAGES
from precast_workers.model.line.result import instance_of
from precast_workers.model.units import to_seconds
from precast_workers.web import formatting
from precast_workers.web.formatting import PlanList, plan_list
from precast_workers.web.forms.fields import BUDGETS, FIELDS
from precast_workers.web.forms.new_job import read_order_books
from precast_workers.web.forms.reading import FormReader, read_form
from precast_workers.web.forms.replan import read_follow_up
from precast_workers.web.serving.handler import READ_ONLY, JobsHandler, whole_number
from precast_workers.web.serving.line_jobs import ended_line_result
from precast_workers.web.serving.refusals import Refusal
from precast_workers.web.serving.uploads import UploadHandler


class _FormHandler(UploadHandler):
    def prepare(self) -> None:
        super().prepare()
        if self.read_only and not self._finished:
            raise Refusal(403, READ_ONLY)

    def get_template_namespace(self) -> dict[str, Any]:
        choices = {"budgets": BUDGETS, "date_orders": DATE_ORDERS, "code_pages": CODE_PAGES}
        return super().get_template_namespace() | choices | {"labels": FIELDS}

    async def check_or_start(self, read: Callable[[FormReader], None]) -> None:
        headers = self.request.headers
        reading = await self.read_body(
            read_form, headers.get("Content-Type", ""), headers.get("Idempotency-Key"), read
        )
        if not (ids := reading.job_ids):
            self.render("reading.html", reading=reading)
            return
        page = self.reverse_url("job", ids[0])
        if len(ids) > 1:
            batch = (await self.client.call(lambda client: client.status(ids[0]))).batch_id
            page = self.reverse_url("jobs") + formatting.query({"batch": batch})
        self.set_status(201)
        self.set_header("Location", page)


class NewJobPage(_FormHandler):
    def get(self) -> None:
        self.render("new_job.html", holds_back=False, has_holds=False, uncertainty=None)

    async def post(self) -> None:
        await self.check_or_start(read_order_books)


class _Start(NamedTuple):
    """What the form needs of the job that it starts from."""

    title: str | None
    plans: PlanList
    has_dates: bool
    #: The first moment that a replan can have, as the field holds it.
    earliest: str
    holds_back: bool
    has_holds: bool
    uncertainty: float | None
    max_moves: int | None


def _start(client: Client, job_id: str) -> _Start:
    result = ended_line_result(client, job_id)
    instance, before = instance_of(result), result.rescheduling
    hours = max(before.at if before else 0, instance.history.at if instance.history else 0)
    minute = -(-to_seconds(hours) // 60) * 60
    return _Start(
        instance.name,
        plan_list(result),
        instance.start is not None,
        f"{instance.date_at(minute):%Y-%m-%dT%H:%M}" if instance.start else f"{hours:.10g}",
        bool(result.search and result.search.just_in_time),
        result.may_hold_back,
        result.search.uncertainty if result.search else None,
        before.max_moves if before else None,
    )


class ReplanPage(_FormHandler):
    async def get(self, job_id: str) -> None:
        start = await self.client.call_shared(_start, job_id)
        only = 1 if len(start.plans.labels) == 1 else None
        self.render(
            "replan.html",
            job_id=job_id,
            pick=self.number_argument("pick") or start.plans.running or only,
            at=self.get_query_argument("at", ""),
            ask=self.get_query_argument("ask", "replan"),
            **start._asdict(),
        )

    async def post(self, job_id: str) -> None:
        await self.check_or_start(partial(read_follow_up, job_id))


ROUTES = [
    url(r"/jobs/new", NewJobPage, name="new-job"),
    url(r"/jobs/([^/]+)/replan", ReplanPage, name="job-replan"),
]
