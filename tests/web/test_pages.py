"""Flower with a login, beside a real worker."""

import json
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.result import parse_result
from precast_workers.web.pages.jobs import ROUTES
from testbed.cases import book, promise_of, what_if_of
from testbed.rig import PASSWORD, processes, until
from testbed.web import FLOWER_PASSWORD, LOGIN, USER, Flower
from tests.browser import HeldRequests, download, table_rows, watched_page
from tests.support import PAPER_FRONT, example, example_data, pairs

NAME = "<script>alert(1)</script>"
CREDENTIALS = {"username": USER, "password": FLOWER_PASSWORD}


@pytest.fixture(scope="module")
def flower(rig):
    worker = rig.worker(wait=False)
    flower = Flower(rig, flower_basic_auth=LOGIN, log_level="debug")
    rig.await_worker(worker)
    return flower


@pytest.fixture
def endless_job(rig, flower):
    instance = parse_instance(example_data("paper") | {"name": NAME})
    job_id = rig.client.submit(instance, algorithm="mode", seeds=2, time_limit=600)
    yield job_id
    rig.client.cancel(job_id)


@pytest.fixture(scope="module")
def done_job(rig, flower):
    job_id = rig.client.submit(example("paper"), algorithm="mode", seeds=4)
    rig.finished(job_id)
    return job_id


def added_routes(job_id):
    return [route.reverse(*[job_id] * route.regex.groups) for route in ROUTES]


def test_a_study_has_one_page_that_follows_it(rig, flower, browser):
    job_id = rig.client.submit(what_if_of(book(name=NAME), evaluations=10**11))
    with watched_page(browser, http_credentials=CREDENTIALS) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{flower.url}/jobs")
        expect(page.locator(f"#job-{job_id} .name")).to_have_text(f"what-if: {NAME}")
        page.get_by_role("link", name=job_id).click()
        expect(page.locator("#trials tbody tr")).to_have_count(3)
        page.get_by_role("button", name="Cancel this job").click()
        expect(page.locator("#study")).to_contain_text("The job is cancelled")
        page.get_by_role("link", name="Report").click()
        expect(page.locator("h1")).to_have_text(f"What if: {NAME}")

        promise = rig.client.run(promise_of(evaluations=20_000))
        page.goto(f"{flower.url}/jobs/{promise.job_id}")
        expect(page.locator("#offers tbody tr")).to_have_count(len(promise.with_safe))
        assert page.request.get(f"{page.url}/result").json() == promise.to_data()


def test_the_list_fits_a_tablet_and_a_desk(rig, flower, browser, endless_job):
    rig.client.run(promise_of(book(name="The long name of a project " * 3), evaluations=20_000))
    with watched_page(browser, http_credentials=CREDENTIALS) as page:
        page.goto(f"{flower.url}/jobs")
        for width in (768, 1024, 1280, 1320):
            page.set_viewport_size({"width": width, "height": 900})
            assert page.locator(".listing").evaluate("own => own.scrollWidth - own.clientWidth") == 0, width


def test_a_job_is_watched_and_cancelled(rig, flower, browser, endless_job, tmp_path):
    with watched_page(browser, http_credentials=CREDENTIALS) as page:
        dialogs = []
        page.on("dialog", lambda dialog: (dialogs.append(dialog.type), dialog.accept()))
        page.goto(flower.url)
        page.get_by_role("link", name="Jobs").click()
        expect(page.locator(f"#job-{endless_job} .name")).to_have_text(NAME)
        expect(page.locator(f"#job-{endless_job} .state")).to_have_text("running")
        page.get_by_role("link", name=endless_job).click()

        expect(page.locator("#name")).to_have_text(NAME)
        expect(page.locator("#front .point")).to_have_count(3)
        expect(page.locator("#seeds tbody tr")).to_have_count(2)
        assert table_rows(page, "#plants") == [["main", "8", "73.6 h", "685.2", "3"]]
        for moving in (
            page.locator(".tile", has_text="Slices done").locator("strong"),
            page.locator("#seeds"),
        ):
            expect(moving).not_to_have_text(moving.text_content())

        page.get_by_role("button", name="Cancel this job").click()
        expect(page.locator("#state")).to_have_text("cancelled")
        assert rig.client.status(endless_job).state == "cancelled"
        assert dialogs == ["confirm"]

        result = download(page, page.get_by_role("link", name="Download result"), tmp_path)
        assert pairs(parse_result(json.loads(result.read_bytes()))) == PAPER_FRONT
        page.get_by_role("link", name="Report").click()
        expect(page.locator("#plan-name")).to_have_text("Plan 3 of 3 · Cheapest")


def downloaded_plan(page, folder):
    return download(page, page.get_by_role("link", name="Download workbook"), folder).stem.rpartition("-")[2]


def test_figures_that_come_late_leave_the_chosen_plan_alone(rig, flower, browser, endless_job, tmp_path):
    until(lambda: pairs(rig.client.result(endless_job)) == PAPER_FRONT, "the whole front")
    with watched_page(browser, http_credentials=CREDENTIALS) as page:
        figures = HeldRequests(page, "**/figures?*")
        page.goto(f"{flower.url}/jobs/{endless_job}")
        figures.await_one()
        rig.client.cancel(endless_job)
        figures.answer_one()
        page.locator("#plans select").select_option("3")

        # The page asks again once it sees that the job has ended. The mark shows that it has redrawn.
        figures.await_one()
        rig.client.lay_out(endless_job, 1)
        figures.answer_one()
        expect(page.locator("#running")).to_have_text("Plan 1 is marked as running.")
        assert page.locator("#plans select").input_value() == downloaded_plan(page, tmp_path) == "3"


def test_the_chosen_plan_stays_chosen_until_more_search_beats_it(rig, flower, browser, tmp_path):
    job_id = rig.client.submit(book(), algorithm="mode", generations=3)
    chosen = pairs(rig.finished(job_id))[4]
    with watched_page(browser, http_credentials=CREDENTIALS) as page:
        page.goto(f"{flower.url}/jobs/{job_id}")
        (select := page.locator("#plans select")).select_option("5")
        page.get_by_role("link", name="View this plan").click()
        expect(page.locator("#plan-name")).to_contain_text("Plan 5 of")
        page.go_back()
        assert downloaded_plan(page, tmp_path) == select.input_value() == "5"

        rig.client.resume(job_id, generations=1)
        result = rig.finished(job_id)
        number = pairs(result).index(chosen) + 1
        assert number not in (5, result.number_to_show())
        expect(select).to_have_value(str(number))
        assert downloaded_plan(page, tmp_path) == str(number)
        expect(page.locator("#beaten")).to_be_hidden()

        rig.client.resume(job_id, generations=100)
        result = rig.finished(job_id)
        assert chosen not in pairs(result)
        expect(page.locator("#beaten")).to_be_visible()
        assert downloaded_plan(page, tmp_path) == select.input_value() == str(result.number_to_show())
        select.select_option("1")
        expect(page.locator("#beaten")).to_be_hidden()


def test_a_job_is_a_row_among_flowers_tasks_and_its_slices_can_be_searched(rig, flower, browser, endless_job):
    rig.await_slices(endless_job, 2)
    with watched_page(browser, http_credentials=CREDENTIALS) as page:

        def rows(path):
            page.goto(flower.url + path)
            expect(page.locator("#tasks-table tbody tr").first).to_be_visible()
            return table_rows(page, "#tasks-table")

        def job_row():
            found = [" ".join(row) for row in rows(f"/tasks?name=precast.job%20{endless_job}")]
            return next((row for row in found if "548.4" in row), None)

        row = until(job_row, "the job's row")
        assert all(text in row for text in ("STARTED", "%", "73.0", "548.4", NAME))
        page.get_by_role("link", name=endless_job, exact=True).click()
        expect(page.locator(".detail-actions")).to_have_text("Open the job")
        page.get_by_role("link", name="Open the job").click()
        slices = rows(page.get_by_role("link", name="Slices").get_attribute("href"))
        assert all(name == "precast.slice" and id_.startswith(endless_job) for name, id_, *_ in slices)


def test_a_browser_without_credentials_is_refused_on_every_added_route(flower, browser, done_job):
    with browser.new_context() as context:
        for path in added_routes(done_job):
            for method in ("GET", "POST"):
                answer = context.request.fetch(flower.url + path, method=method)
                assert (answer.status, answer.text()) == (401, "Access denied"), path


@pytest.mark.parametrize("login", [f"{USER}:wrong", f"{USER}:pässword"])
def test_a_wrong_login_is_refused(flower, done_job, login):
    assert {flower.request(path, login=login).status for path in added_routes(done_job)} == {401}


def test_cancel_needs_a_post_from_flowers_own_page(rig, flower, endless_job):
    path = f"/jobs/{endless_job}/cancel"
    assert flower.request(path).status == 405
    assert flower.request(path, "POST").status == 403
    assert flower.post_form(path, Origin="http://127.0.0.1:1").status == 403
    assert rig.client.status(endless_job).active
    assert flower.post_form(path).status == 303
    assert rig.client.status(endless_job).state == "cancelled"


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/jobs/000000000000", 404, "there is no job"),
        ("/jobs/%3Cb%3E/report", 404, "&lt;b&gt;"),
        ("/jobs?batch=%E5%A2%99", 404, "there is no"),
        ("/jobs?state=late", 400, "state: must be one of"),
        ("/jobs?page=0", 400, "page: must be a whole number"),
        ("/jobs/JOB/report?pick=9", 400, "plans 1 to 3"),
    ],
)
def test_a_bad_request_gets_its_cause(flower, done_job, path, status, words):
    answer = flower.request(path.replace("JOB", done_job))
    assert answer.status == status
    assert words in answer.text


def test_no_password_is_in_a_page_the_log_or_the_process_list(rig, flower, done_job):
    (worker,) = rig.client.overview().workers
    own = ["/", "/broker", "/tasks", "/metrics", "/api/workers?refresh=1", f"/worker/{worker.name}"]
    texts = {path: flower.request(path).text for path in own + added_routes(done_job)}
    assert "broker_url" in texts[own[-1]]
    texts |= {"log": rig.log(flower.process), "process": processes()[flower.process.pid][2]}
    secrets = (PASSWORD, quote(PASSWORD, safe=""), FLOWER_PASSWORD)
    assert [place for place, text in texts.items() if any(secret in text for secret in secrets)] == []


def test_an_open_page_carries_on_after_flower_restarts(rig, flower, browser, endless_job):
    with watched_page(browser, expected=["net::ERR_"], http_credentials=CREDENTIALS) as page:
        page.goto(f"{flower.url}/jobs/{endless_job}")
        expect(page.locator("#state")).to_have_text("running")
        flower.process.terminate()
        expect(page.locator("#offline")).to_contain_text("Flower does not answer")
        assert flower.process.wait() == 0
        rig.client.cancel(endless_job)
        flower.start()
        expect(page.locator("#state")).to_have_text("cancelled")
        expect(page.locator("#offline")).to_be_hidden()
