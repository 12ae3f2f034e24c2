"""What every added route has in common: who may ask, and how a refusal is told."""

import asyncio
import re
from base64 import b64decode
from collections.abc import Awaitable, Callable, Coroutine, Hashable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar, cast

from flower.views import BaseHandler
from tornado.web import Finish, HTTPError, RequestHandler, authenticated

from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import is_batch
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.web import formatting
from precast_workers.web.serving.access import foreign_site
from precast_workers.web.serving.refusals import Refusal
from precast_workers.web.serving.request_pool import RequestPool

READ_ONLY = "Flower is read-only, so it starts and changes no job"
_Reply = TypeVar("_Reply")


class ThreadedClient:
    """Does in threads whatever waits for Redis, so that Flower's event loop never does."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self._quick = ThreadPoolExecutor(8, thread_name_prefix="precast-quick")
        # Each tablet that waits for a large plan to be built takes one, so there are enough for all.
        self._on_plans = ThreadPoolExecutor(256, thread_name_prefix="precast-plans")

    async def call(self, request: Callable[[Client], _Reply]) -> _Reply:
        return await asyncio.wrap_future(self._quick.submit(request, self.client))

    def call_on_plans(self, work: Callable[..., _Reply], *arguments: object) -> asyncio.Future[_Reply]:
        """Runs `work(client, *arguments)`, which needs the results that `ended_results` keeps in Flower."""
        return asyncio.wrap_future(self._on_plans.submit(work, self.client, *arguments))

    def begin(self, work: Callable[[Client], None]) -> None:
        """For work that nobody waits for."""
        self._on_plans.submit(work, self.client)

    def close(self) -> None:
        for pool in (self._quick, self._on_plans):
            pool.shutdown(wait=False, cancel_futures=True)


class JobsHandler(BaseHandler):  # type: ignore[misc]
    """Checks access in `prepare`, so that no method of any route can be left open."""

    _working: asyncio.Task[Any] | None = None
    _has_left = False

    @property
    def pool(self) -> RequestPool:
        pool: RequestPool = self.settings["pool"]
        return pool

    @property
    def client(self) -> ThreadedClient:
        client: ThreadedClient = self.settings["client"]
        return client

    @property
    def read_only(self) -> bool:
        return bool(self.application.options.read_only)

    @property
    def takes_any_host(self) -> bool:
        """With a login, since a browser gives none to another site's name."""
        return bool(self.application.options.basic_auth or self.application.options.auth)

    @property
    def login(self) -> str:
        """Who asks, or "" if Flower has no login. Flower itself tells only the users of OAuth apart."""
        if isinstance(self.current_user, str):
            return self.current_user
        if not self.application.options.basic_auth:
            return ""
        return b64decode(self.request.headers["Authorization"].split()[1].encode()).decode().partition(":")[0]

    @property
    def clock_offset(self) -> int:
        """Minutes from UTC to the planner's clock, which the pages' script notes. Else to this machine's."""
        if re.fullmatch(r"-?\d{1,8}", told := self.get_cookie("precast_clock", ""), re.ASCII):
            return int(told)
        return round((datetime.now().astimezone().utcoffset() or timedelta()).total_seconds() / 60)

    @property
    def now(self) -> datetime:
        """On the planner's clock. Plans have local times, and Flower may run in any time zone."""
        return datetime.now(UTC).replace(tzinfo=None, microsecond=0) + timedelta(minutes=self.clock_offset)

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("X-Frame-Options", "SAMEORIGIN")
        self.set_header("Cache-Control", "private, no-cache")
        # FLOWER_UNAUTHENTICATED_API opens Flower's own routes to other sites, and not these.
        self.clear_header("Access-Control-Allow-Origin")

    def get_template_namespace(self) -> dict[str, Any]:
        return dict(super().get_template_namespace(), fmt=formatting)

    def get_current_user(self) -> object:
        try:
            return super().get_current_user()
        except TypeError:  # Flower's comparison of a login that is not ASCII.
            raise HTTPError(401) from None

    @authenticated
    def prepare(self) -> None:
        if cause := foreign_site(self.request, self.settings["proxy_names"], any_host=self.takes_any_host):
            raise Refusal(403, cause)
        if self.read_only and self.request.method not in ("GET", "HEAD", "OPTIONS"):
            raise Refusal(403, READ_ONLY)

    async def build(self, work: Callable[..., Any], id_: str, *arguments: Hashable) -> Any:
        """Runs `work(client, id_, *arguments)` for a job or a batch, in a process. Text comes as bytes."""
        stage = await self.client.call(lambda client: _stage_of(client, id_))
        return await self.while_wanted(self.pool.build(work, id_, *arguments, stage=stage))

    async def while_wanted(self, work: Coroutine[Any, Any, _Reply]) -> _Reply:
        """Cancels the work, and ends the request, if whoever asked goes away."""
        self._working = asyncio.create_task(work)
        if self._has_left:
            self._working.cancel()
        try:
            return cast(_Reply, await self._working)
        except asyncio.CancelledError:
            raise Finish from None

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self._has_left = True
        if self._working:
            self._working.cancel()

    def check_xsrf_cookie(self) -> None:
        """Flower checks nothing without a login, yet any web page can send a form to loopback."""
        if self.current_user:
            try:
                RequestHandler.check_xsrf_cookie(self)
            except HTTPError:
                raise Refusal(403, "this form lacks its CSRF token; allow cookies, and reload it") from None

    def finish(self, chunk: Any = None) -> Awaitable[None]:
        if self.get_status() == 429:
            self.set_header("Retry-After", 5)
        return cast(Awaitable[None], super().finish(chunk))

    def number_argument(self, name: str) -> int | None:
        text = self.get_query_argument(name, None)
        return None if text is None else whole_number(text, name)

    def log_exception(self, kind: object, error: object, trace: object) -> None:
        if not isinstance(error, PrecastError):
            super().log_exception(kind, error, trace)

    def send_error(self, status_code: int = 500, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        if isinstance(error, PrecastError | HTTPError):
            details["refusal"] = refusal = Refusal.of(error)
            status_code = refusal.status
        super().send_error(status_code, **details)

    def write_error(self, status_code: int, **details: Any) -> None:
        if status_code == 401 or "refusal" not in details:
            super().write_error(status_code, **details)
            return
        if not hasattr(self, "_current_user"):  # Rendering must not ask for the login again.
            self.current_user = None
        self.render("jobs_error.html", message=str(details["refusal"]))


def _stage_of(client: Client, id_: str) -> Hashable:
    """Whoever has seen a job end, or marked a plan, must not share a download that was begun before."""
    if is_batch(id_):
        return object()
    job = client.status(id_)
    return job.state, job.resumed, job.laid_out


def whole_number(text: str, name: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
        raise InputError(f"{name}: must be a whole number from 1 up")
    return int(text)
