"""The floor's page on tablets, beside a real Flower and store."""

import json
import re
from datetime import datetime
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from precast_workers import reschedule
from precast_workers.model.line.instance import parse_instance
from testbed.web import FLOWER_PASSWORD, LOGIN, USER, Flower
from tests.browser import watched_page
from tests.casts.hand_plans import TABLE, piece, plant, works
from tests.support import precast

ODD = '<b>"W,1": #/ä'
TABLET = {"has_touch": True, "http_credentials": {"username": USER, "password": FLOWER_PASSWORD}}
QUICK = {"evaluations": 500, "islands": 1}


@pytest.fixture(scope="module")
def flower(rig):
    worker = rig.worker(wait=False)
    flower = Flower(rig, flower_basic_auth=LOGIN, flower_url_prefix="/ops")
    rig.await_worker(worker)
    return flower


def running(rig, instance):
    job_id = rig.finished(rig.client.submit(instance, **QUICK)).job_id
    return rig.client.lay_out(job_id, 1).chain


@pytest.fixture
def chain(rig, flower):
    """Monday has eight tables with two pieces each, and Tuesday has one more."""
    ids = [ODD, *(f"W{number}" for number in range(2, 17))]
    pieces = [piece(id_, 4, family=f"f{n // 2}", due=2, cast_on=1) for n, id_ in enumerate(ids)]
    tables = plant(carriers={"table": TABLE | {"count": 8}})
    return running(rig, works([*pieces, piece("LATER", due=3, cast_on=2)], tables))


def opened(page, flower, chain, station, hour=9):
    page.set_viewport_size({"width": 768, "height": 1024})
    page.clock.install(time=datetime(2027, 3, 1, hour))
    page.goto(f"{flower.url}/ops/plans/{chain}/floor")
    expect(page.locator("#floor-day")).to_have_text("Mon 1 Mar (today)")
    page.get_by_role("link", name=station, exact=True).tap()
    page.wait_for_url("**/floor?*station=*")
    return page


def row(page, id_):
    return page.locator(f".floor-row[data-piece={json.dumps(id_, ensure_ascii=False)}]")


def key(page, id_, name):
    return row(page, id_).get_by_role("button", name=name)


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


def test_two_tablets_book_a_day_and_follow_the_next_mornings_plan(rig, flower, browser, chain):
    with watched_page(browser, **TABLET) as one, watched_page(browser, **TABLET) as other:
        for page in (one, other):
            opened(page, flower, chain, "table")
        assert (printed_pages(one), one.locator(".floor-group > svg").count()) == (1, 8)
        assert one.evaluate("document.documentElement.scrollWidth") == 768
        expect(row(one, ODD).locator(".floor-mark")).to_have_text(ODD)

        one.locator("section", has=row(one, ODD)).get_by_role("button", name="All cast").tap()
        key(other, "W3", "Cast").tap()
        key(other, "W4", "Cast").tap()
        key(other, "W2", "Failed").tap()
        key(one, "W4", "Take back").tap()
        for page in (one, other):
            expect(key(page, "W4", "Take back")).to_be_hidden()
            expect(page.locator("#floor [aria-pressed=true]")).to_have_count(4)

        asked = []
        other.on("dialog", lambda own: (asked.append(own.message), own.dismiss()))
        other.locator("a[rel=next]").tap()
        other.wait_for_url("**/floor?*day=*")
        key(other, "LATER", "Cast").tap()
        assert asked == [
            "This is the list of Tue 2 Mar, and today is Mon 1 Mar. Book “Cast” for LATER today?"
        ]

        made = reschedule(rig.client.result(chain), at="2027-03-02", client=rig.client, **QUICK)
        assert made.instance.history.cast_of.keys() == {ODD, "W2 (failed)", "W3"}
        rig.client.lay_out(made.job_id, 1)
        expect(row(one, "W2 (failed)")).to_contain_text("Failed, and made again")
        expect(key(one, ODD, "Take back")).to_be_hidden()


def test_a_lost_tap_says_so_and_keeps_its_time(rig, flower, browser, tmp_path):
    rows = [{"id": f"P{n}", "hours": [0.2, 0.2, 0.2, 8, 0.2, 0.2], "due": 24 + n} for n in range(30)]
    chain = running(rig, parse_instance({"start": "2027-03-01T08:00", "components": rows}))
    with watched_page(browser, expected=("ERR_FAILED",), **TABLET) as page:
        opened(page, flower, chain, "casting", hour=11)
        assert (printed_pages(page), page.locator(".floor-row").count()) == (1, 30)
        page.route("**/floor", lambda route: route.abort())
        key(page, "P7", "Done").tap()
        page.clock.fast_forward("30:00")
        for _ in ("as it is", "reloaded"):
            expect(row(page, "P7")).to_contain_text("Not sent: “Done”")
            expect(page.locator("#floor-unsent")).to_contain_text("1 tap has not reached the server")
            expect(page.locator("#floor [aria-pressed=true]")).to_have_count(0)
            page.reload()
        expect(page.locator("#floor-unsent")).to_be_visible()
        page.unroute("**/floor")
        page.locator("#floor-resend").dispatch_event("click")
        expect(key(page, "P7", "Done")).to_have_text(re.compile(r"✓ Done11:0\d"))
        expect(page.locator("#floor-unsent")).to_be_hidden()

    (file := tmp_path / "result.json").write_text(rig.client.result(chain).to_json())
    told = precast("progress", file, "--at", "2027-03-01T12:00", "--json", "--broker", rig.url)
    done = [own for own in json.loads(told.stdout) if own["stage"] == "casting" and own["end"]]
    assert [(own["id"], own["end"][:15]) for own in done] == [("P7", "2027-03-01T11:0")]


def test_what_is_no_list_or_no_tap_is_told(rig, flower, chain):
    path = f"/ops/plans/{chain}/floor"
    assert "The running plan has no “bed”" in flower.request(f"{path}?station=bed").words
    assert "must be a date" in flower.request(f"{path}?day=soon").words
    cookie = flower.request(path).headers["Set-Cookie"].split(";")[0]
    form = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}
    answer = flower.request(path, "POST", body=f"{cookie}&{urlencode({'tap': '{}'})}", **form)
    assert (answer.status, "no tap on this plan" in answer.words) == (400, True)
    assert flower.request(f"/ops/jobs/{chain}/progress?at=2027-03-02").status == 200
