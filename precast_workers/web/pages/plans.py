"""The first page, which lists the running plans, and the routes that change which plan is running."""

import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from tornado.web import url

from precast_workers.api.floor_bookings import behind_the_floor, booked_count, failed_pieces
from precast_workers.api.outdated import Standing
from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import Superseded
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.model.messages.errors import PrecastError
from precast_workers.web import formatting
from precast_workers.web.pages.outlook import Outlook, Risk, Work
from precast_workers.web.serving.ended_results import (
    ended_result,
    per_running_plan,
    prepare_pages,
    running_result,
)
from precast_workers.web.serving.handler import JobsHandler, whole_number
from precast_workers.web.serving.refusals import Refusal

#: Among so many of the newest jobs, those of chains without a running plan are offered.
_NEWEST_JOBS, _MOST_OFFERED = 50, 5
_outlook = per_running_plan(Outlook.of)


class Today(NamedTuple):
    """What the first page says of a running plan's day."""

    #: The first with work from today on, if any is left.
    day: date | None
    has_dates: bool
    work: dict[str, Work]
    pieces: int
    booked: int
    leaving: int
    risks: list[Risk]


class Works(NamedTuple):
    running: RunningPlan
    #: Or why there is none to show.
    today: Today | str
    #: The replans that were never marked.
    waiting: Sequence[JobStatus] = ()


class PlansPage(JobsHandler):
    async def get(self) -> None:
        today = self.now.date()
        all_works, unmarked = await self.client.call_on_plans(_all_works, today)
        self.render("plans.html", all_works=all_works, unmarked=unmarked, today=today)


def _all_works(client: Client, today: date) -> tuple[list[Works], list[JobStatus]]:
    running = client.running()
    latest: dict[str | None, JobStatus] = {}
    for job in client.jobs(limit=_NEWEST_JOBS):
        if not (job.study or job.state == "failed" or any(plan.chain == job.chain for plan in running)):
            latest.setdefault(job.chain, job)
    return [_works(client, plan, today) for plan in running], list(latest.values())[:_MOST_OFFERED]


def _works(client: Client, running: RunningPlan, today: date) -> Works:
    """One plan that cannot be shown must not hide the others."""
    try:
        running, result = running_result(client, running.chain)
        waiting = Standing.of(client, running.id).passed_over(client)
        outlook = _outlook(running, result)
    except PrecastError as error:
        return Works(running, str(error))
    day = outlook.next_workday(today := outlook.today(today))
    work = outlook.work[day] if day else {}
    pieces = list(dict.fromkeys(id_ for own in work.values() for id_ in own.pieces))
    leaving = sum(load.leaves == day for load in outlook.loads) if running.casts else 0
    risks = outlook.risks(today, set(failed_pieces(client, result)))
    booked = booked_count(client, result, pieces, day)
    found = Today(day, outlook.has_dates, work, len(pieces), booked, leaving, risks)
    return Works(running, found, waiting[-_MOST_OFFERED:])


async def running_as_json(handler: JobsHandler, job_id: str) -> str:
    """The running plan of a job's chain, as its report follows it."""
    running = await handler.client.call(lambda client: client.running_in(job_id))
    said = running and running.model_dump(include={"id", "pick", "name", "digest"}) | {
        "page": handler.reverse_url("job", running.id),
        "floor": handler.reverse_url("floor", running.chain),
    }
    return json.dumps(said)


class Running(JobsHandler):
    async def get(self, job_id: str) -> None:
        self.write(await running_as_json(self, job_id))
        self.set_header("Content-Type", "application/json")

    async def post(self, job_id: str) -> None:
        pick = whole_number(self.get_body_argument("pick"), "pick")
        digest, replaces = self.get_body_argument("digest", ""), self.get_body_argument("replaces", None)
        if question := await self.client.call_on_plans(_mark, job_id, pick, digest, replaces):
            self.set_status(409)
            self.render("mark_anyway.html", job_id=job_id, pick=pick, digest=digest, **question._asdict())
        else:
            self.redirect(self.reverse_url("job", job_id) + formatting.query({"pick": pick}), status=303)


class _Question(NamedTuple):
    standing: Standing
    lost: list[str]
    #: This job's plan that the floor followed.
    last_run: int | None
    #: What the floor has done since, against the plan.
    behind: str | None


def _mark(client: Client, job_id: str, pick: int, digest: str, replaces: str | None) -> _Question | None:
    """Asks first if that would undo something. `replaces` names the running job that was asked about."""
    result = ended_result(client, job_id)
    if digest and digest != result.pick(pick).digest:
        raise Refusal(409, f"job {job_id} has searched on, and plan {pick} is now another; choose again")
    while True:
        running = (standing := Standing.of(client, job_id)).running
        if running and replaces != running.id and (running.id, running.pick) != (job_id, pick):
            behind = behind_the_floor(client, result, pick)
            if behind or standing.is_outdated:
                return _Question(standing, standing.lost(client, result), standing.last_run(result), behind)
        with suppress(Superseded):
            client.mark(result, pick, replaces=running.id if running else "")
            prepare_pages(client, job_id)
            return None


class Rename(JobsHandler):
    async def post(self, chain: str) -> None:
        name = self.get_body_argument("name")
        await self.client.call(lambda client: client.name_chain(chain, name))
        self.redirect(self.reverse_url("plans"), status=303)


class DiscardReplan(JobsHandler):
    async def post(self, job_id: str) -> None:
        if not await self.client.call(lambda client: client.discard(job_id)):
            raise Refusal(409, f"a plan of job {job_id} has been marked as running meanwhile, so it stays")
        self.redirect(self.reverse_url("plans"), status=303)


class EndRunning(JobsHandler):
    async def post(self, job_id: str) -> None:
        if not await self.client.call(lambda client: client.end_running(job_id)):
            raise Refusal(409, f"job {job_id} no longer has the running plan, so nothing was changed")
        self.redirect(self.reverse_url("plans"), status=303)


ROUTES = [
    url(r"/plans", PlansPage, name="plans"),
    url(r"/plans/([^/]+)/name", Rename, name="chain-name"),
    url(r"/jobs/([^/]+)/running", Running, name="job-running"),
    url(r"/jobs/([^/]+)/running/end", EndRunning, name="job-running-end"),
    url(r"/jobs/([^/]+)/discard", DiscardReplan, name="job-discard"),
]
