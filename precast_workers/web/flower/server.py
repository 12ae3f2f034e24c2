"""Sets Flower up with the job pages, and runs it.

This stands in for Flower's own command, which would run a flowerconfig.py from the working directory.
"""

import logging
import os
import signal
import sys
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from flower import __version__, command, urls
from flower.app import Flower
from flower.options import options
from flower.views.monitor import Healthcheck
from tornado.ioloop import IOLoop
from tornado.template import DictLoader
from tornado.web import RedirectHandler, RequestHandler

from precast_workers.cluster.celery import app
from precast_workers.cluster.client import Client
from precast_workers.cluster.settings import Settings
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.web.board import pages as board_pages
from precast_workers.web.floor import pages as floor_pages
from precast_workers.web.flower import broker_tab, metrics
from precast_workers.web.forms import pages as form_pages
from precast_workers.web.http_api import handlers
from precast_workers.web.pages import downloads, jobs, plans
from precast_workers.web.serving.access import access_options, foreign_site, proxy_names
from precast_workers.web.serving.ended_results import prepare_pages
from precast_workers.web.serving.handler import ThreadedClient
from precast_workers.web.serving.request_pool import RequestPool
from precast_workers.web.serving.uploads import SMALL_BODY, Admission

#: Flower keeps about 5 kB for each task, and by default 100,000 tasks and every worker that it ever saw.
_MEMORY_CAPS = {"max_tasks": 10_000, "max_workers": 2_000, "purge_offline_workers": 600}
#: Set for the user's own Flower, these would take over its socket and its file of tasks, or stop this one.
_NOT_FOR_THIS_FLOWER = ("FLOWER_UNIX_SOCKET", "FLOWER_PERSISTENT", "FLOWER_BROKER_API", "FLOWER_FORMAT_TASK")
#: The first that matches wins, and `jobs` would take "new" for a job's id.
ROUTES = [
    *plans.ROUTES,
    *form_pages.ROUTES,
    *floor_pages.ROUTES,
    *downloads.ROUTES,
    *jobs.ROUTES,
    *board_pages.ROUTES,
    *handlers.ROUTES,
]


class _PlannersFlower(Flower):  # type: ignore[misc]
    def find_handler(self, request: Any, **options: Any) -> Any:
        # Tornado would hold 100 MB for any route, login or not. Uploads set their own limit.
        request.connection.set_max_body_size(SMALL_BODY)
        if request.path == self.reverse_url("main") and self._is_for_a_planner(request):
            request.path = self.reverse_url("plans")
        return super().find_handler(request, **options)

    def get_handler_delegate(self, request: Any, handler: Any, *arguments: Any, **options: Any) -> Any:
        if request.method == "HEAD" and handler.head is RequestHandler.head:
            handler = _with_head(handler)
        return super().get_handler_delegate(request, handler, *arguments, **options)

    def _is_for_a_planner(self, request: Any) -> bool:
        """Flower's own first page stays for programs, and for a proxy that may not see the plans."""
        has_login = bool(self.options.basic_auth or self.options.auth)
        is_foreign = foreign_site(request, self.settings["proxy_names"], any_host=has_login)
        return not (is_foreign or "json" in request.query_arguments)


@cache
def _with_head(handler: type[RequestHandler]) -> type[RequestHandler]:
    """For Flower's own routes too. Tornado leaves the body out."""
    return type(handler.__name__, (handler,), {"head": handler.get})


def serve(settings: Settings) -> None:
    """Runs until it gets SIGTERM or Ctrl-C."""
    _configure(settings)
    client = Client(settings=settings)
    with closing(RequestPool(settings)) as pool, client, closing(ThreadedClient(client)) as threaded:
        # Flower takes its routes from this list, and the first that matches wins.
        urls.handlers[:0] = [*ROUTES, *metrics.ROUTES, *broker_tab.ROUTES]
        flower = _PlannersFlower(
            capp=app,
            options=options,
            client=threaded,
            pool=pool,
            admission=Admission(settings),
            proxy_names=proxy_names(settings),
            template_loader=template_loader(),
            **urls.settings,
        )
        if options.url_prefix:
            flower.add_handlers(".*", _routes_beside_prefix(options.url_prefix))
        try:
            flower.start_http_server()
        except OSError as error:
            raise PrecastError(
                f"Flower cannot listen on {options.address} port {options.port}: {error.strerror}"
            ) from None
        # While a thread assembles a result, the event loop waits this long for the GIL after each read.
        sys.setswitchinterval(0.001)
        threaded.begin(prepare_pages)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        flower.io_loop.add_handler(pool.fork_server.control, lambda *_: flower.io_loop.stop(), IOLoop.READ)
        try:
            with suppress(KeyboardInterrupt):
                flower.start()
                raise PrecastError("Flower stops, since the process that forks its helpers has died")
        finally:
            flower.stop()


def _routes_beside_prefix(prefix: str) -> list[tuple[Any, ...]]:
    """Probes and scrapers ask Flower itself, not the proxy that the prefix is for."""
    home = (f"/(?:{prefix})?", RedirectHandler, {"url": f"/{prefix}/", "permanent": False})
    return [("/healthcheck", Healthcheck), *metrics.ROUTES, home]


def _configure(settings: Settings) -> None:
    access = access_options(settings)
    _set_options(_MEMORY_CAPS)
    for name in ("FLOWER_ADDRESS", "FLOWER_PORT"):  # The settings have these.
        os.environ.pop(name, None)
    ignored = [name for name in _NOT_FOR_THIS_FLOWER if os.environ.pop(name, None)]
    try:
        command.apply_env_options()
    except ValueError:
        raise InputError("a FLOWER_* variable that takes a number, or true or false, has neither") from None
    _set_options(access)
    logging.basicConfig(level=settings.log_level.upper(), format="[%(asctime)s] %(message)s")
    if ignored:
        logging.getLogger(__name__).warning("Ignored, as meant for another Flower: %s", ", ".join(ignored))
    # It warns eight times if it starts before the first worker, as it does under `precast up`.
    logging.getLogger("flower.inspector").setLevel(logging.ERROR)
    logging.getLogger("kombu.mixins").addFilter(_without_traceback)  # At each try while Redis is away.
    command.extract_settings()
    command.setup_logging()


def _without_traceback(record: logging.LogRecord) -> bool:
    record.exc_info = None
    return True


def _set_options(values: dict[str, Any]) -> None:
    for name, value in values.items():
        setattr(options, name, value)


#: One of Flower's templates, a piece of it, and what goes after that piece.
_INSERTS = (
    ("navbar.html", '<ul class="app-nav navbar-nav">', '{% include "jobs_tab.html" %}'),
    ("task.html", '<div class="detail-actions">', '{% include "job_link.html" %}'),
    # Flower cuts long cells of its Tasks page short, and with them a job's best cost.
    (
        "base.html",
        "</title>",
        "<style>#tasks-table td.overflow-auto { min-width: 20em; white-space: normal !important; }</style>",
    ),
)


def template_loader() -> DictLoader:
    folders = Path(urls.settings["template_path"]), Path(__file__).parents[1] / "templates"
    sources = {file.name: file.read_text(encoding="utf-8") for f in folders for file in f.glob("*.html")}
    for name, piece, insert in _INSERTS:
        if piece not in sources.get(name, ""):
            raise PrecastError(f"the job pages do not fit Flower {__version__}: its {name} lacks {piece}")
        sources[name] = sources[name].replace(piece, piece + insert, 1)
    return DictLoader(sources)
