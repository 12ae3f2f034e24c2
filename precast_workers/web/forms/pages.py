"""The routes of the forms. The browser keeps the files, and sends them again with each check."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tornado.web import url

from precast_workers.cluster.client import Client
from precast_workers.files.cells.dates import DATE_ORDERS
from precast_workers.files.containers.decoding import CODE_PAGES
from precast_workers.web import formatting
from precast_workers.web.forms.fields import AS_LABELS, BUDGETS, FIELDS
from precast_workers.web.forms.new_job import read_order_books
from precast_workers.web.forms.reading import FormReader, read_form
from precast_workers.web.forms.replan import read_follow_up
from precast_workers.web.forms.replan_start import Start, start_of
from precast_workers.web.forms.taking import TakeOffer
from precast_workers.web.serving.handler import READ_ONLY
from precast_workers.web.serving.refusals import Refusal, refusing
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
        kind = self.request.headers.get("Content-Type", "")
        reading = await self.read_body(read_form, kind, self.request_key, read)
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
        self.render("new_job.html", casts=False, holds_back=False, has_holds=False, uncertainty=None)

    async def post(self) -> None:
        await self.check_or_start(read_order_books)


class ReplanPage(_FormHandler):
    async def get(self, job_id: str) -> None:
        job = await self.client.call(lambda client: client.status(job_id))
        # Flower keeps the result of a running plan anyway.
        run = self.client.call_on_plans if job.laid_out else self.build
        start = await run(_start, job_id, self.number_argument("pick"))
        at, ask = self.get_query_argument("at", ""), self.get_query_argument("ask", "replan")
        self.render("replan.html", job_id=job_id, at=at, ask=ask, **start._asdict())

    async def post(self, job_id: str) -> None:
        await self.check_or_start(partial(read_follow_up, job_id, self.now.date()))


def _start(client: Client, job_id: str, pick: int | None) -> Start:
    with refusing(AS_LABELS):
        return start_of(client, job_id, pick)


ROUTES = [
    url(r"/jobs/new", NewJobPage, name="new-job"),
    url(r"/jobs/([^/]+)/replan", ReplanPage, name="job-replan"),
    url(r"/jobs/([^/]+)/take", TakeOffer, name="job-take"),
]
