"""Flower as a process of a rig, and plain requests to it."""

import json
import re
from base64 import b64encode
from datetime import UTC, datetime, timedelta
from html import unescape
from http.client import HTTPConnection
from typing import NamedTuple

from urllib3 import encode_multipart_formdata

from precast_workers.cluster.launch.processes import FLOWER
from testbed.rig import descendants, free_port, until

USER, FLOWER_PASSWORD = "planner", "flower-s3cret"
LOGIN = f"{USER}:{FLOWER_PASSWORD}"

#: Before the examples begin, so that no page depends on the day on which a test runs.
TODAY = datetime(2027, 1, 4, 9)


def clock_cookie(now=TODAY):
    """The value of the cookie that tells Flower the planner's clock."""
    return str((now - datetime.now(UTC).replace(tzinfo=None)) // timedelta(minutes=1))


class Answer(NamedTuple):
    status: int
    headers: dict
    text: str

    @property
    def data(self):
        assert self.headers["Content-Type"] == "application/json"
        return json.loads(self.text)

    @property
    def words(self):
        """Of a page, without its markup."""
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", self.text)).split())


class Flower:
    def __init__(self, rig, **settings):
        self.rig, self.settings, self.port = rig, settings, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.start()

    def start(self):
        self.process = self.rig.start(FLOWER, flower_port=self.port, **self.settings)

        def listens():
            assert self.process.poll() is None, self.rig.log(self.process)
            try:
                return self.request("/healthcheck")
            except ConnectionError:
                return None

        until(listens, "Flower to start")

    def request(self, path, method="GET", *, login=LOGIN, body=None, now=TODAY, timeout=60, **headers):
        cookies = f"precast_clock={clock_cookie(now)}", headers.get("Cookie")
        headers["Cookie"] = "; ".join(filter(None, cookies))
        if login:
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        connection = HTTPConnection("127.0.0.1", self.port, timeout=timeout)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, dict(response.headers), response.read().decode(errors="replace"))
        finally:
            connection.close()

    def request_processes(self):
        """Those that read uploads and build downloads. Flower's own child only forks them."""
        return descendants(self.process.pid)[1:]

    def everything_about(self, worker_name):
        """The pages that tell how a worker, and Flower itself, reach Redis."""

        def worker_page():
            page = self.request(f"/worker/{worker_name}").text
            return "Broker options" in page and "broker_transport_options" in page and page

        others = (self.request(path).text for path in ("/broker", "/jobs", "/workers"))
        return "".join([until(worker_page, "the worker's page"), *others])

    def post_form(self, path, fields="", **options):
        """A POST as a page of Flower's own sends it, with the token that its cookie holds."""
        cookie = self._cookie(path)
        form = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}
        return self.request(path, "POST", body=f"{cookie}&{fields}", **form, **options)

    def upload(self, path, *fields, **options):
        """As a form's script sends it. A field is a name and a value; a file's value is a name and bytes."""
        (body, kind), cookie = encode_multipart_formdata(fields), self._cookie(path)
        form = {"Content-Type": kind, "Cookie": cookie, "X-XSRFToken": cookie.partition("=")[2]}
        return self.request(path, "POST", body=body, **form | options)

    def api(self, path, method="GET", data=None, *, key=None, **options):
        """`data` that is not bytes is sent as JSON."""
        body = data if data is None or isinstance(data, bytes) else json.dumps(data)
        headers = {"Content-Type": "application/json"} | ({} if key is None else {"Idempotency-Key": key})
        prefix = self.settings.get("flower_url_prefix", "")
        return self.request(f"{prefix}/api/precast{path}", method, body=body, **headers | options)

    def _cookie(self, path):
        return self.request(path[: path.index("/jobs")] + "/jobs").headers["Set-Cookie"].split(";")[0]
