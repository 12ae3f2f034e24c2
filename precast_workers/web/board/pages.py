"""The routes of the board. The browser keeps the changes, and the key of their trial."""

from datetime import date
from typing import Any

from tornado.web import url

from precast_workers.cluster.client import Client
from precast_workers.cluster.status import RunningPlan
from precast_workers.model.casts.piece import PINS
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import counted
from precast_workers.report.casts.replan import late_days_name, weighting
from precast_workers.report.casts.summary import percent
from precast_workers.report.text import plain
from precast_workers.web.board.trials import accept_trial, discard_trial, start_trial
from precast_workers.web.board.view import Look, stamp_of, view_of
from precast_workers.web.serving.handler import JobsHandler, whole_number
from precast_workers.web.serving.uploads import UploadHandler

_HELPERS = {"counted": counted, "percent": percent, "plain": plain, "pins": PINS, "most_found": 60}
_HELPERS |= {"late_days_name": late_days_name, "weighting": weighting}


class BoardPage(JobsHandler):
    async def get(self, chain: str) -> None:
        find, trial = (self.get_query_argument(name, "") for name in ("find", "trial"))
        look = Look(self.now.date(), self._day(), find, trial, self.number_argument("pick"))
        page = await self.client.call_on_plans(self._drawn, chain, look)
        if page is None:
            self.set_status(204)
        else:
            self.write(page)

    def _drawn(self, client: Client, chain: str, look: Look) -> bytes | None:
        """None if the browser has seen it. For a thread, since a full week would hold up the event loop."""
        stamp = stamp_of(client, chain, look)
        if stamp == self.get_query_argument("seen", None):
            return None
        view = view_of(client, chain, look)
        template = "board_of_line.html" if isinstance(view, RunningPlan) else "board.html"
        values: dict[str, Any] = {"running": view} if isinstance(view, RunningPlan) else view._asdict()
        values |= {"look": look, "stamp": stamp, "url_prefix": self.application.options.url_prefix}
        page: bytes = self.render_string(template, **values, **_HELPERS)
        return page

    def _day(self) -> date | None:
        if not (text := self.get_query_argument("day", "")):
            return None
        try:
            if 1900 < (day := date.fromisoformat(text)).year < 9000:
                return day
        except ValueError:
            pass
        raise InputError("day: must be a date such as 2027-03-01")


class _Refusals(JobsHandler):
    def write_error(self, status_code: int, **details: Any) -> None:
        """The page lists them."""
        if status_code != 401 and "refusal" in details:
            self.finish({"problems": list(details["refusal"].problems)})
        else:
            super().write_error(status_code, **details)


class StartTrial(_Refusals, UploadHandler):
    async def post(self, chain: str, key: str) -> None:
        await self.read_body(start_trial, chain, key, self.now.date())
        self.set_status(204)


class AcceptTrial(_Refusals):
    async def post(self, chain: str, key: str) -> None:
        pick, today = whole_number(self.get_body_argument("pick"), "pick"), self.now.date()
        await self.client.call_on_plans(accept_trial, chain, key, pick, today)
        self.set_status(204)


class DiscardTrial(_Refusals):
    async def post(self, _chain: str, key: str) -> None:
        await self.client.call(lambda client: discard_trial(client, key))
        self.set_status(204)


ROUTES = [
    url(r"/plans/([^/]+)/board", BoardPage, name="board"),
    url(r"/plans/([^/]+)/board/trials/([^/]+)/start", StartTrial),
    url(r"/plans/([^/]+)/board/trials/([^/]+)/accept", AcceptTrial),
    url(r"/plans/([^/]+)/board/trials/([^/]+)/discard", DiscardTrial),
]
