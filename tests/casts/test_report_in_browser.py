"""A cast plan's report and its job's page, in Chromium."""

import re

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from precast_workers.model.casts.result import parse_cast_result
from precast_workers.report.casts.html import render_cast_report
from testbed.web import Flower
from tests.browser import browser, download, table_rows, watched_page
from tests.casts.replan_cases import wednesday
from tests.casts.report_cases import HOSTILE, crowded, hostile, long_bed, sills, small
from tests.support import precast

__all__ = ["browser"]

#: The text of the cells whose content is wider than they are, and of labels that are longer than their piece.
_OVERFLOWING = """() => [
  ...[...document.querySelectorAll(".board td, .card")].filter(own => own.scrollWidth > own.clientWidth + 1),
  ...[...document.querySelectorAll(".card g[font-size]")].filter(label => {
    const { x, y, width, height } = label.getBoundingClientRect();
    const boxes = [...label.parentNode.querySelectorAll("rect")].map(own => own.getBoundingClientRect());
    const box = boxes.find(own => Math.hypot(
      own.x + own.width / 2 - x - width / 2, own.y + own.height / 2 - y - height / 2) < 3);
    return Math.max(width, height) > Math.max(box.width, box.height);
  }),
].map(own => own.textContent)"""


@pytest.fixture
def open_report(browser, tmp_path):
    with watched_page(browser, offline=True) as page:
        # The browser's own dialog would wait for a person.
        page.add_init_script("window.print = () => {}")

        def open_report(result):
            (file := tmp_path / "report.html").write_text(render_cast_report(result), encoding="utf-8")
            page.goto(file.as_uri())
            return page

        yield open_report


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def test_a_week_is_one_page_and_no_text_overflows(open_report):
    limits = {"daily_limits": dict.fromkeys("abcde", 9), "calendar": {}}
    boards = [crowded(tables, each=10) for tables in (3, 12, 20, 30, 38, 43)]
    boards += [crowded(39, **limits), crowded(200), crowded(20, plants=2), crowded(2, plants=8)]
    for result in (small(), hostile(), long_bed(), sills(), *boards):
        page = open_report(result)
        page.get_by_role("button", name="Print this board").click()
        assert printed_pages(page) == 1
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        page.emulate_media(media="print")
        assert page.evaluate(_OVERFLOWING) == []
        page.emulate_media(media="null")


def test_a_replan_prints_only_its_instructions_or_its_new_drawings(open_report):
    page = open_report(wednesday())
    page.get_by_role("button", name="Print the instructions").click()
    assert printed_pages(page) == 1
    page.get_by_role("button", name="Print the new and changed drawings").click()
    page.emulate_media(media="print")
    assert (page.locator(".card").count(), page.locator(".card:visible").count()) == (6, 5)
    assert printed_pages(page) == 3


def test_a_day_or_a_week_can_be_printed_alone(open_report):
    page = open_report(small())
    assert printed_pages(page) == 6
    for button, pages in {"Print this day": 1, "With the week's drawings": 3, "Print all but": 4}.items():
        page.get_by_role("button", name=button).first.click()
        assert printed_pages(page) == pages
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert printed_pages(page) == 6


def test_a_cast_job_in_flower_and_over_http(rig, browser, tmp_path):
    rig.worker()
    flower, instance = Flower(rig), small().instance.model_copy(update={"name": HOSTILE})
    job_id = rig.client.submit(instance, time_limit=600)
    with watched_page(browser) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{flower.url}/jobs/{job_id}")
        expect(page.locator("#cast-front .point").first).to_be_visible(timeout=180_000)
        expect(page.locator(".tile", has_text="Best late days").locator("strong")).to_have_text("1")
        expect(page.locator("#plans")).to_be_hidden()
        page.get_by_role("button", name="Cancel this job").click()

        expect(page.locator("#plans")).to_be_visible()
        last = len(rig.client.result(job_id).front)
        page.locator("#plans select").select_option(str(last))
        expect(page.get_by_role("link", name="Replan")).to_be_visible()
        workbook = download(page, page.get_by_role("link", name="Download workbook"), tmp_path)
        assert (
            CalamineWorkbook.from_path(workbook).get_sheet_by_name("Front").to_python()[last][4]
            == "in these lists"
        )
        page.get_by_role("button", name="Mark as running").click()
        expect(page.locator("#running")).to_have_text(f"Plan {last} is marked as running.")
        page.locator("#cast-front .point").first.click()
        expect(page.locator("#plans select")).to_have_value("1")
        page.get_by_role("link", name="View this plan").click()
        expect(page.locator("h1")).to_have_text(f"Cast plan: {HOSTILE}")
        assert table_rows(page, "#comparison")[1][:2] == ["late days", "1"]
        page.goto(f"{flower.url}/jobs")
        expect(page.locator(f"#job-{job_id}")).to_contain_text("1 late day")

    assert flower.api(f"/jobs/{job_id}").data.items() >= {"casts": True, "best_late_days": 1}.items()
    assert parse_cast_result(flower.api(f"/jobs/{job_id}/result").data).laid_out == last
    assert "CastResult" in flower.api("/openapi.json").data["components"]["schemas"]
    for path in ("replan", "progress?at=2027-03-02"):
        assert flower.request(f"/jobs/{job_id}/{path}").status == 200
    assert "Traceback" not in rig.log(flower.process)

    def said(*arguments):
        return " ".join(precast(*arguments, env=rig.environment()).stdout.split())

    assert "late days 1 cheapest" in said("status", job_id)
    assert "progress late days cheapest" in said("jobs")
    assert "1 late days" in said("result", rig.client.status(job_id).batch_id)
    assert "4 pieces for 3 loads" in said("result", job_id, "--out", tmp_path / "plan")
    assert (tmp_path / "plan" / "casts.csv").exists()
