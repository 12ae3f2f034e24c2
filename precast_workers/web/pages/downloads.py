"""The files that the pages give: workbooks, progress sheets and examples."""

from tornado.web import url

from precast_workers.api.from_job import starting_from
from precast_workers.api.replanning import progress_table, reader_for
from precast_workers.api.saving import Plans
from precast_workers.cluster.client import Client
from precast_workers.files.export.casts.cast_sheets import cast_sheets
from precast_workers.files.export.examples import EXAMPLES, example_file
from precast_workers.files.export.line.result_files import schedule_workbook
from precast_workers.files.export.sheet_writer import as_workbook
from precast_workers.files.export.study_files import study_sheets
from precast_workers.files.options import ReadOptions, silently
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.errors import InputError
from precast_workers.web.forms.fields import AS_LABELS, progress_name
from precast_workers.web.serving.handler import JobsHandler
from precast_workers.web.serving.refusals import Refusal, refusing

_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "toml": "application/toml",
    "csv": "text/csv; charset=utf-8",
}


class _FileHandler(JobsHandler):
    def attach(self, name: str, content: bytes) -> None:
        self.set_header("Content-Type", _TYPES[name.rpartition(".")[2]])
        self.set_header("Content-Disposition", f'attachment; filename="{name}"')
        self.write(content)


class WorkbookFile(_FileHandler):
    async def get(self, job_id: str) -> None:
        self.attach(*await self.build(_workbook, job_id, self.number_argument("pick")))


def _workbook(client: Client, job_id: str, pick: int | None) -> tuple[str, bytes]:
    if (answer := client.answer(job_id)).is_empty:
        raise InputError(f"job {job_id} is {answer.state}, and has no plan")
    if not isinstance(answer, Plans):
        return f"{answer.study}-{job_id}.xlsx", as_workbook(study_sheets(answer))
    number = answer.number_to_show(pick)
    name = f"schedule-{job_id}-plan-{number}.xlsx"
    if isinstance(answer, CastResult):
        return name, as_workbook(cast_sheets(answer, number))
    return name, schedule_workbook(answer, answer.pick(number))


class ProgressFile(_FileHandler):
    async def get(self, job_id: str) -> None:
        at, pick = self.get_query_argument("at"), self.number_argument("pick")
        self.attach(f"{progress_name(at)}.xlsx", await self.build(_progress, job_id, at, pick))


def _progress(client: Client, job_id: str, at: str, pick: int | None) -> bytes:
    with refusing(AS_LABELS):
        result, request = starting_from(client, job_id, {"at": at, "pick": pick}, silently)
        reader = reader_for(result, request, ReadOptions(), silently)
        return as_workbook([progress_table(reader, reader.progress_rows())])


class ExampleFile(_FileHandler):
    async def get(self, name: str) -> None:
        if not any(name in example.files for example in EXAMPLES.values()):
            raise Refusal(404, "there is no such example")
        self.attach(name, await self.client.call(lambda _: example_file(name)))


ROUTES = [
    url(r"/jobs/examples/([^/]+)", ExampleFile, name="example-file"),
    url(r"/jobs/([^/]+)/workbook", WorkbookFile, name="job-workbook"),
    url(r"/jobs/([^/]+)/progress", ProgressFile, name="job-progress"),
]
