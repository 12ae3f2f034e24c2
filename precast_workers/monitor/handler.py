"""What every added route has in common: who may ask, and how a refusal is told."""

from typing import Any

from flower.views import BaseHandler
from tornado.web import HTTPError, RequestHandler, authenticated

from precast_workers.model.errors import InputError, PrecastError
from precast_workers.monitor import formatting
from precast_workers.monitor.access import foreign_site
from precast_workers.monitor.refusals import Refusal
from precast_workers.monitor.threaded_client import ThreadedClient

READ_ONLY = "Flower is read-only, so it starts and changes no job"


class JobsHandler(BaseHandler):  # type: ignore[misc]
    """Checks access in `prepare`, so that no method of any route can be left open."""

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

    def check_xsrf_cookie(self) -> None:
        """Flower checks nothing without a login, yet any web page can send a form to loopback."""
        if self.current_user:
            try:
                RequestHandler.check_xsrf_cookie(self)
            except HTTPError:
                raise Refusal(403, "this form lacks its CSRF token; allow cookies, and reload it") from None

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


def whole_number(text: str, name: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
        raise InputError(f"{name}: must be a whole number from 1 up")
    return int(text)
