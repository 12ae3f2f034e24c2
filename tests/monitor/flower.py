"""Flower as a process of a rig, and plain requests to it."""

from base64 import b64encode
from http.client import HTTPConnection
from typing import NamedTuple

from precast_workers.cluster.launch.processes import FLOWER
from tests.cluster.rig import free_port, until

USER, FLOWER_PASSWORD = "planner", "flower-s3cret"
LOGIN = f"{USER}:{FLOWER_PASSWORD}"


class Answer(NamedTuple):
    status: int
    headers: dict
    text: str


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

    def request(self, path, method="GET", *, login=LOGIN, body=None, **headers):
        if login:
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, dict(response.headers), response.read().decode(errors="replace"))
        finally:
            connection.close()

    def everything_about(self, worker_name):
        """The pages that tell how a worker, and Flower itself, reach Redis."""

        def worker_page():
            page = self.request(f"/worker/{worker_name}").text
            return "Broker options" in page and "broker_transport_options" in page and page

        others = (self.request(path).text for path in ("/broker", "/jobs", "/workers"))
        return "".join([until(worker_page, "the worker's page"), *others])

    def post_form(self, path, **options):
        """A POST as a page of Flower's own sends it, with the token that its cookie holds."""
        jobs = path[: path.index("/jobs")] + "/jobs"
        cookie = self.request(jobs).headers["Set-Cookie"].split(";")[0]
        form = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}
        return self.request(path, "POST", body=cookie, **form, **options)
