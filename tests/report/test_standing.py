"""Which plan a report shows, and whether that is the running one."""

import pytest
from playwright.sync_api import expect

from testbed.rig import Rig
from testbed.web import Flower
from tests.browser import watched_page
from tests.casts.report_cases import small
from tests.report.results import paper_result
from tests.support import example
from tests.web.test_http_api import queue


def test_a_saved_report_keeps_its_choice_and_warns_of_every_plan_but_the_running_one(open_report):
    page = open_report(paper_result(laid_out=3), pick=1)
    said = page.locator("#standing p:visible")
    expect(said).to_contain_text("use plan 3. To work to this one, run precast report result.json --pick 1.")
    page.get_by_role("button", name="Cheapest").click()
    page.reload()
    assert page.url.endswith("report.html?pick=3")
    expect(said).to_contain_text("Plan 3 was the running plan when this file was written.")
    assert page.locator("#front .mark").all_text_contents() == ["Fastest", "Balanced", "Cheapest, running"]
    boxes = (
        page.locator(f"#front .{kind}").last.bounding_box() for kind in ("point", "ring", "running-plan")
    )
    point, *marks = (box["x"] + box["width"] / 2 for box in boxes)
    assert marks == pytest.approx([point, point], abs=0.5)


def test_a_choice_does_not_pass_to_the_report_that_replaces_the_file(open_report, tmp_path):
    result = paper_result()
    other = open_report(result.model_copy(update={"front": result.front[:2], "laid_out": 2}))
    replacement = (tmp_path / "report.html").read_bytes()
    other.goto("about:blank")
    page = open_report(result.model_copy(update={"front": result.front[1:]}))
    page.get_by_role("button", name="Fastest").click()
    (tmp_path / "report.html").write_bytes(replacement)
    page.reload()
    expect(page.locator("#plan-name")).to_contain_text("Plan 2 of 2")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.worker()
        yield rig, Flower(rig)


@pytest.mark.parametrize(("kind", "at"), [("line", 1), ("casts", "2027-03-02")])
def test_a_served_report_follows_the_running_plan(served, browser, kind, at):
    rig, flower = served
    instance = example("paper") if kind == "line" else small().instance
    job = rig.finished(rig.client.submit(instance, evaluations=5_000)).job_id
    rig.client.lay_out(job, 2, name="<b>Works")
    with watched_page(browser, expected=["ERR_FAILED"]) as page:
        page.goto(f"{flower.url}/jobs/{job}/report?pick=2")
        said = page.locator("#standing p:visible")

        def on_paper():
            heading = page.locator(".shown, .stamp").first
            return heading.evaluate("own => getComputedStyle(own, '::before').content")

        def expect_soon(text):
            page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
            expect(said).to_contain_text(text)

        expect(said).to_contain_text("Plan 2 is the running plan")
        expect(said.get_by_role("link")).to_have_attribute("href", f"/plans/{job}/floor")
        assert page.get_by_role("link", name=job).get_attribute("href").endswith(f"/jobs/{job}?pick=2")
        assert on_paper() == "none"

        page.route("**/running", lambda route: route.abort())
        expect_soon("may be out of date")
        page.unroute("**/running")

        rig.client.lay_out(job, 1)
        expect(said).to_contain_text("use plan 1. To work to this one, press Mark as running")
        assert "precast report" not in page.inner_text("body")
        assert on_paper() == '"Not the running plan"'

        later = queue(flower, {"at": at, "search": {"evaluations": 1_000}}, f"/jobs/{job}/reschedule")
        rig.client.lay_out(rig.finished(later).job_id, 1)
        expect_soon(f"“<b>Works” works to a plan of job {later}")
        # A script prints a page as soon as it has loaded, before any answer.
        page.route("**/running", lambda route: None)
        page.reload()
        assert later in said.inner_text()
        said.get_by_role("link", name="View the running plan").click()
        expect(said).to_contain_text("Plan 1 is the running plan")
