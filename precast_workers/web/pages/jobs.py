"""The pages that show jobs."""

import json
from itertools import filterfalse
from pathlib import Path

from tornado.web import url

from precast_workers.api.outdated import Standing
from precast_workers.api.saving import Plans
from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import is_batch
from precast_workers.cluster.status import ClusterStatus, JobStatus
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.model.messages.message import is_warning
from precast_workers.model.search import ACTIVE, JobState
from precast_workers.report import assets
from precast_workers.report.casts.html import render_cast_figures, render_cast_report
from precast_workers.report.line.details import plant_figures
from precast_workers.report.line.html import render_report
from precast_workers.report.line.overview import search_figures
from precast_workers.report.studies import render_figures, render_study
from precast_workers.web.formatting import plan_list
from precast_workers.web.pages.plans import running_as_json
from precast_workers.web.serving.handler import JobsHandler

JOBS_PER_PAGE = 100
_STATIC = Path(__file__).parents[1] / "static"


class _PageHandler(JobsHandler):
    @property
    def takes_any_host(self) -> bool:
        """A prefix stands for a proxy, through which these routes must go on working until it is named."""
        has_unnamed_proxy = self.application.options.url_prefix and not self.settings["proxy_names"]
        return super().takes_any_host or bool(has_unnamed_proxy)


class JobsPage(_PageHandler):
    async def get(self) -> None:
        state, batch = self.get_query_argument("state", "") or None, self.get_query_argument("batch", "")
        page = self.number_argument("page") or 1
        cluster, counts, jobs = await self.client.call(lambda client: _listing(client, state, batch, page))
        total = counts[state] if state else sum(counts.values())
        self.render(
            "jobs.html",
            cluster=cluster,
            server_warning=await self.client.call(Client.server_warning),
            counts=counts,
            jobs=jobs,
            filters={"state": state, "batch": batch},
            page=page,
            pages=-(-total // JOBS_PER_PAGE),
        )


def _listing(
    client: Client, state: JobState | None, batch: str, page: int
) -> tuple[ClusterStatus, dict[JobState, int], list[JobStatus]]:
    cluster, first = client.overview(), (page - 1) * JOBS_PER_PAGE
    if not batch:
        jobs = client.jobs(state=state, offset=first, limit=JOBS_PER_PAGE)
        if state is None:
            running = [client.status(plan.id) for plan in client.running()] if page == 1 else []
            jobs = [*running, *(job for job in jobs if not job.laid_out)]
        return cluster, cluster.jobs, jobs
    return cluster, *client.batch_page(batch, state=state, offset=first, limit=JOBS_PER_PAGE)


class JobPage(_PageHandler):
    async def get(self, job_id: str) -> None:
        job, standing, notices = await self.client.call(
            lambda client: (client.status(job_id), Standing.of(client, job_id), client.notices(job_id))
        )
        warnings, routine = list(filter(is_warning, notices)), list(filterfalse(is_warning, notices))
        # Starting a job and marking a plan both lead here.
        if risk := await self.client.call(Client.replica_warning):
            warnings.insert(0, risk)
        self.render(
            "job.html",
            job=job,
            standing=standing,
            pick=self.number_argument("pick"),
            warnings=warnings,
            notices=routine,
        )


class Figures(_PageHandler):
    async def get(self, job_id: str) -> None:
        # Pages that wait for different stages of the job must not share an answer.
        stage = self.get_query_argument("stage", "")
        self.set_header("Content-Type", "application/json")
        page, pick = self.reverse_url("job", job_id), self.number_argument("pick")
        self.write(await self.build(_figures, job_id, stage, page, pick, not self.read_only))


def _figures(client: Client, job_id: str, _stage: str, page: str, pick: int | None, may_take: bool) -> str:
    if not isinstance(result := client.answer(job_id), Plans):
        return json.dumps({"study": render_figures(result, may_take=may_take and result.state not in ACTIVE)})
    last_run = Standing.of(client, job_id).last_run(result)
    plans = plan_list(result, last_run)._asdict() if result.front and result.state not in ACTIVE else None
    if isinstance(result, CastResult):
        figures = render_cast_figures(result, page, pick if pick and pick <= len(result.plans) else last_run)
        return json.dumps({"casts": figures, "plans": plans})
    plants = plant_figures(result.timetable(result.balanced)) if result.front else []
    return json.dumps(search_figures(result) | {"plants": plants, "plans": plans})


class Download(_PageHandler):
    async def get(self, job_id: str) -> None:
        self.write(await self.build(_result, job_id))
        self.set_header("Content-Type", "application/json")
        self.set_header("Content-Disposition", f'attachment; filename="result-{job_id}.json"')


def _result(client: Client, job_id: str) -> str:
    return client.answer(job_id).to_json()


class Report(_PageHandler):
    async def get(self, job_id: str) -> None:
        pick, page = self.number_argument("pick"), self.reverse_url("job", job_id)
        running = await running_as_json(self, job_id)
        self.write(await self.build(_report, job_id, pick, page, running))


def _report(client: Client, job_id: str, pick: int | None, page: str, running: str) -> str:
    warnings = list(filter(is_warning, client.notices(job_id)))
    answer = client.answer(job_id).model_copy(update={"warnings": warnings})
    if isinstance(answer, CastResult):
        return render_cast_report(answer, pick, page, json.loads(running))
    if isinstance(answer, Result):
        return render_report(answer, pick, page, json.loads(running))
    return render_study(answer, page)


class Cancel(_PageHandler):
    async def post(self, id_: str) -> None:
        await self.client.call(lambda client: client.cancel(id_))
        back = f"{self.reverse_url('jobs')}?batch={id_}" if is_batch(id_) else self.reverse_url("job", id_)
        self.redirect(back, status=303)


class Script(_PageHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.write(f"{assets.chart_library()}\n{assets.script(_STATIC / 'jobs.js')}")


class Styles(_PageHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/css; charset=utf-8")
        shared = (assets.STATIC / f"{name}.css" for name in ("charts", "study", "front"))
        own = sorted(
            _STATIC.glob("*.css"), key=lambda path: (path.stem != "jobs", path.stem != "forms", path)
        )
        self.write(assets.styles(*shared, *own))


ROUTES = [
    url(r"/jobs", JobsPage, name="jobs"),
    url(r"/jobs/assets/script", Script, name="jobs-script"),
    url(r"/jobs/assets/styles", Styles, name="jobs-styles"),
    url(r"/jobs/([^/]+)", JobPage, name="job"),
    url(r"/jobs/([^/]+)/figures", Figures, name="job-figures"),
    url(r"/jobs/([^/]+)/result", Download, name="job-result"),
    url(r"/jobs/([^/]+)/report", Report, name="job-report"),
    url(r"/jobs/([^/]+)/cancel", Cancel, name="job-cancel"),
]
