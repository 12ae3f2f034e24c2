"""Who gets through to each added route."""

import re

import pytest
from tornado.web import RequestHandler, url

from precast_workers.web.flower import server
from precast_workers.web.serving.handler import JobsHandler
from testbed.web import LOGIN, Flower
from tests.support import example

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
#: Every route, with the methods by which it takes a change.
ROUTES = """
/plans
/plans/ID/name POST
/plans/ID/floor POST
/plans/ID/board
/plans/ID/board/trials/ID/start POST
/plans/ID/board/trials/ID/accept POST
/plans/ID/board/trials/ID/discard POST
/jobs
/jobs/new POST
/jobs/assets/script
/jobs/assets/styles
/jobs/examples/ID
/jobs/ID
/jobs/ID/figures
/jobs/ID/result
/jobs/ID/report
/jobs/ID/workbook
/jobs/ID/progress
/jobs/ID/replan POST
/jobs/ID/running POST
/jobs/ID/running/end POST
/jobs/ID/discard POST
/jobs/ID/take POST
/jobs/ID/cancel POST
/api/precast/openapi.json
/api/precast/jobs POST
/api/precast/jobs/ID DELETE
/api/precast/jobs/ID/result
/api/precast/jobs/ID/reschedule POST
/api/precast/jobs/ID/promise POST
/api/precast/jobs/ID/what-if POST
/api/precast/jobs/ID/take POST
/api/precast/jobs/ID/running POST DELETE
/api/precast/jobs/ID/cancel POST
/api/precast/running
/api/precast/ID
"""
CHANGES = {path: methods for path, *methods in map(str.split, ROUTES.strip().splitlines())}
#: These go on working through a proxy that is not named, as they did when they were released.
RELEASED = re.compile(r"/jobs(/assets/\w+|/ID(/figures|/result|/report|/cancel)?)?")


def walk(routes):
    """A path to each route, with the methods by which its handler takes a change."""
    found = {}
    for route in routes:
        path = route.reverse(*["ID"] * route.regex.groups)
        assert next((own for own in routes if own.regex.match(path)), None) is route, (
            f"{path} misses its route"
        )
        found[path] = [m for m in METHODS[2:6] if getattr(route.target, m.lower()) is not RequestHandler.post]
    return found


def test_the_walk_knows_every_route():
    assert walk(server.ROUTES) == CHANGES


def test_the_walk_fails_for_a_route_that_it_does_not_know_or_would_miss():
    assert walk([*server.ROUTES, url("/new", JobsHandler)]) != CHANGES
    for missed in ("/jobs/behind-another", r"/days/(\d)"):
        with pytest.raises(AssertionError, match="misses its route"):
            walk([*server.ROUTES, url(missed, JobsHandler)])


@pytest.fixture(scope="module")
def job_id(rig):
    rig.worker()
    job_id = rig.finished(rig.client.submit(example("paper"), algorithm="neh")).job_id
    rig.client.lay_out(job_id, 1)
    return job_id


@pytest.fixture(scope="module")
def paths(job_id):
    return [path.replace("ID", job_id) for path in walk(server.ROUTES)]


@pytest.fixture(scope="module")
def open_flower(rig):
    return Flower(rig, flower_hosts="Plans.example")


def statuses(flower, paths, methods=METHODS, **options):
    return {flower.request(path, method, **options).status for path in paths for method in methods}


def token_of(flower):
    """As a page's script sends it."""
    cookie = flower.request("/jobs").headers["Set-Cookie"].split(";")[0]
    return {"Cookie": cookie, "X-XSRFToken": cookie.partition("=")[2]}


def test_no_route_is_open_without_the_login(rig, paths, monkeypatch):
    monkeypatch.setenv("FLOWER_UNAUTHENTICATED_API", "true")
    flower = Flower(rig, flower_basic_auth=LOGIN, flower_url_prefix="/ops")
    assert statuses(flower, [f"/ops{path}" for path in paths], login=None) == {401}
    assert statuses(flower, [f"/ops{path}" for path in paths], login="planner:wrong") == {401}
    assert statuses(flower, paths, ["GET"], login=None) == {404}
    assert statuses(flower, [f"/ops{path}" for path in paths], ["GET"]) <= {200, 400, 404, 405}
    assert flower.request("/ops/jobs/new", Host="any.example").status == 200


def test_no_route_is_open_under_oauth(rig, paths, monkeypatch):
    """No provider is asked: the pages lead to Flower's own login page."""
    monkeypatch.setenv("FLOWER_AUTH", "planner@plant.example")
    flower = Flower(rig)
    for path in paths:
        page, api = statuses(flower, [path], ["GET", "HEAD"]), path.startswith("/api/")
        assert (page, statuses(flower, [path], METHODS[2:])) == (({401}, {401}) if api else ({302}, {403}))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example", "Sec-Fetch-Site": "same-origin"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
    ],
    ids=str,
)
def test_without_a_login_no_other_site_gets_through(open_flower, paths, headers):
    """The token is right, so that the lack of it hides nothing."""
    assert statuses(open_flower, paths, **headers, **token_of(open_flower)) == {403}


def test_a_page_changes_nothing_without_its_token(open_flower):
    token, routes = token_of(open_flower), walk(server.ROUTES)
    for path, method in ((own.replace("ID", "0" * 12), m) for own in routes for m in routes[own]):
        assert open_flower.request(path, method, **token).status not in (401, 403, 405, 500), path
        for wrong in ({}, {"Cookie": token["Cookie"]}, token | {"X-XSRFToken": "00"}) * ("/api/" not in path):
            answer = open_flower.request(path, method, **wrong)
            assert (answer.status, "CSRF" in answer.text) == (403, True), path


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "localhost:8080", "Origin": "http://localhost:8080"},
        {"Host": "[::1]:5555"},
        {"Host": "plans.example"},
        {"Origin": "https://plans.example:8443"},
        {"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"},
    ],
    ids=str,
)
def test_loopback_and_a_named_proxy_get_through(open_flower, headers):
    assert (
        open_flower.upload("/jobs/new", **headers).status,
        open_flower.api("/jobs", **headers).status,
    ) == (200, 200)


def test_released_routes_go_on_working_through_a_proxy_that_is_not_named(rig, job_id):
    flower, proxy = Flower(rig, flower_url_prefix="/ops"), {"Host": "plans.example"}
    released = ["/ops/jobs", *(f"/ops/jobs/{job_id}{route}" for route in ("", "/result", "/report"))]
    assert statuses(flower, released, ["GET"], **proxy) == {200}
    later = [f"/ops{path}" for path in walk(server.ROUTES) if not RELEASED.fullmatch(path)]
    assert statuses(flower, later, ["GET"], **proxy) == {403}


def test_head_answers_as_get_does(open_flower, paths):
    for path in (*paths, "/", "/healthcheck", "/metrics", "/workers", "/static/css/flower.css"):
        get, head = (open_flower.request(path, method) for method in ("GET", "HEAD"))
        assert (head.status, head.headers["Content-Type"]) == (get.status, get.headers["Content-Type"]), path
        assert int(head.headers["Content-Length"]) > 0


def test_a_link_from_another_site_opens_a_page(open_flower, job_id):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert open_flower.request(f"/jobs/{job_id}", **link).status == 200
    assert open_flower.api(f"/jobs/{job_id}/cancel", "POST", **link).status == 403


def test_read_only_changes_nothing_and_offers_nothing(rig, paths, job_id):
    flower = Flower(rig, flower_read_only=True)
    token = token_of(flower)
    for path in paths:
        for method in METHODS[2:6]:
            answer = flower.request(path, method, **token)
            assert (answer.status, "read-only" in answer.text) == (403, True), path
    pages = "".join(flower.request(path).words for path in ("/plans", "/jobs", f"/jobs/{job_id}"))
    assert not re.search("New job|Replan|Mark as", pages)
    assert statuses(flower, [f"/jobs/{job_id}/workbook", f"/api/precast/jobs/{job_id}/result"], ["GET"]) == {
        200
    }
