"""The board by mouse, touch and keyboard, with a real cluster behind it."""

from datetime import datetime

import pytest
from playwright.sync_api import expect

from precast_workers.model.taps import Tap
from testbed.rig import until
from testbed.web import Flower
from tests.browser import watched_page
from tests.casts.hand_plans import TABLE, march, piece, plant, works
from tests.support import example

LONG = 'RPS-B2-L02-EXT-WALL-NORTH-<b>"Süd"/#=17'
BOOK = works(
    [
        piece("A", 4, due=3, cast_at="table 1", erection="Quay"),
        piece(LONG, 4, due=3, cast_at="table 1", erection="Quay"),
        piece("B", due=5, cast_at="table 2"),
        piece("NEXT", due=10),
        piece("H", status="hold", due=12),
    ],
    plant(carriers={"table": TABLE | {"count": 2}, "bed": {"length": 50}}),
)


@pytest.fixture(scope="module")
def workers(rig):
    return [rig.worker()]


@pytest.fixture(scope="module")
def flower(rig):
    return Flower(rig, flower_url_prefix="/ops")


def started(rig, instance=BOOK, **search):
    job_id = rig.finished(rig.client.submit(instance, **search or {"evaluations": 20_000})).job_id
    return rig.client.lay_out(job_id, 1).chain


@pytest.fixture
def chain(rig, workers):
    return started(rig)


def open_board(page, flower, chain):
    page.clock.set_system_time(datetime(2027, 3, 1, 9))
    page.goto(f"{flower.url}{flower.settings.get('flower_url_prefix', '')}/plans/{chain}/board")
    expect(page.locator("#board-week .today")).to_contain_text("Mon 1 Mar")


def cell(page, carrier, day):
    return page.locator(f'#board-week tr[data-carrier="{carrier}"] [data-day="{march(day)}"]')


def chip(page, mark, within="#board-week"):
    return page.locator(f"{within} .piece").filter(has=page.get_by_text(mark, exact=True))


def expect_changes(page, *sentences):
    expect(page.locator("#board-changes span")).to_have_text(list(sentences))


def try_them(page):
    page.get_by_role("button", name="Try these changes").click()
    expect(page.locator("#board-accept")).to_be_visible()


def trials_of(rig, chain):
    return [own.job_id for own in rig.client.chain(chain).following]


def running_pieces(rig, chain):
    return rig.client.result(rig.client.running_in(chain).id).instance.by_id


def test_a_dragged_pin_changes_nothing_until_it_is_accepted(browser, rig, flower, chain):
    with watched_page(browser, expected=["400"]) as page:
        open_board(page, flower, chain)
        chip(page, "B").drag_to(cell(page, "bed 1", 5))
        expect(page.locator("#board-said")).to_have_text("B is cast on a table.")
        chip(page, "B").drag_to(cell(page, "table 1", 5))
        chip(page, "A").drag_to(cell(page, "table 1", 5))
        page.reload()
        expect_changes(page, "Pin B to table 1 on Fri 5 Mar.", "Pin A to table 1 on Fri 5 Mar.")
        page.get_by_role("button", name="Try these changes").click()
        expect(page.locator("#board-problems")).to_contain_text("has no room beside")

        page.get_by_role("button", name="Remove: Pin A").click()
        try_them(page)
        expect(page.locator("#board-cost")).to_have_text("Your changes add 3 late days.")
        expect(page.locator("#board-later-loads")).to_have_text("B: 3 days late, was on time")
        expect(cell(page, "table 1", 5)).to_contain_text("from table 2, Thu 4 Mar")
        page.get_by_role("button", name="Discard").click()
        expect(cell(page, "table 2", 4).locator(".piece")).to_have_text("B pinned")
        until(lambda: page.evaluate("true") and not trials_of(rig, chain), "the trial to be deleted")

        try_them(page)
        assert rig.client.running_in(chain).id == chain
        page.get_by_role("button", name="Accept").click()
        expect(page.locator("#board-news")).to_contain_text("Accepted")
        expect_changes(page)
        assert running_pieces(rig, chain)["B"].cast_on == march(5)


def test_taps_outlast_a_colleagues_plan_and_the_floors_booking(browser, rig, flower, chain):
    with watched_page(browser, expected=["409"], has_touch=True) as page:
        page.set_viewport_size({"width": 768, "height": 1024})
        open_board(page, flower, chain)
        assert chip(page, LONG).evaluate("own => own.scrollWidth <= own.closest('td').clientWidth")
        cell(page, "table 1", 2).locator(".slot").tap()
        cell(page, "table 2", 3).tap()
        chip(page, "H", "#board-held").tap()
        page.get_by_role("button", name="Release", exact=True).tap()
        expect(page.locator("#board-changes li")).to_contain_text([LONG, "Release H."])
        try_them(page)
        (first,) = trials_of(rig, chain)

        tap = Tap(0, 0, "begun", march(1).toordinal(), "main", "table", 1)
        rig.client.book(chain, "A", tap.step, tap.value)
        page.get_by_role("button", name="Accept").tap()
        expect(page.locator("#board-problems")).to_contain_text("The floor has booked A since")
        rig.client.book(chain, "A", tap.step, None)

        with watched_page(browser) as other:
            open_board(other, flower, chain)
            other.get_by_label("Days later").fill("7")
            other.get_by_role("button", name="Shift").click()
            try_them(other)
            other.locator("#board-options input").last.check()
            expect(other.locator("#board-cost")).to_contain_text("moves, your changes")
            # The first planner's page must not hear of it before the tap.
            page.route("**/board?*", lambda route: route.fulfill(status=204))
            other.get_by_role("button", name="Accept").click()
            expect(other.locator("#board-news")).to_contain_text("Accepted")
        colleagues = rig.client.running_in(chain)
        page.get_by_role("button", name="Accept").tap()
        expect(page.locator("#board-problems")).to_contain_text("The running plan has changed meanwhile")
        assert rig.client.running_in(chain) == colleagues
        page.unroute("**/board?*")
        expect(page.locator("#board-news")).to_contain_text("Another plan has been marked as running")

        try_them(page)
        page.get_by_role("button", name="Accept").tap()
        expect(page.locator("#board-news")).to_contain_text("Accepted")
        pieces = running_pieces(rig, chain)
        assert (pieces[LONG].cast_on, pieces[LONG].due, pieces["H"].status) == (march(3), march(10), "open")
        assert first not in trials_of(rig, chain)


def test_the_keyboard_alone_pins_across_weeks_and_waits_for_a_worker(browser, rig, flower, chain, workers):
    with watched_page(browser) as page:

        def press(keys):
            for key in keys.split():
                page.keyboard.press(key)

        def tab_to(name):
            control = page.get_by_role("button", name=name, exact=True)
            until(lambda: press("Tab") or control.evaluate("own => own === document.activeElement"), name)
            press("Enter")

        open_board(page, flower, chain)
        page.locator("#board-find").focus()
        press("Tab ArrowDown ArrowDown ArrowRight ArrowRight ArrowRight Tab Space PageDown")
        expect(page.locator("#board-weeks")).to_contain_text("Week 10")
        press("ArrowUp ArrowLeft Enter")
        expect_changes(page, "Pin B to table 1 on Wed 10 Mar.")

        page.locator("#board-find").focus()
        page.keyboard.type("süd")
        expect(page.locator("#board-found")).to_contain_text("table 1, Tue 2 Mar")
        press("Tab Enter")
        tab_to("Lift pins")
        expect_changes(page, "Pin B to table 1 on Wed 10 Mar.", f"Lift the pins of {LONG}.")

        workers[0].terminate()
        workers.pop().wait()
        tab_to("Try these changes")
        expect(page.locator("#board-trial")).to_contain_text("no worker is alive")
        workers.append(rig.worker())
        expect(page.locator("#board-accept")).to_be_visible()
        tab_to("Accept")
        expect(page.locator("#board-news")).to_be_focused()
        pieces = running_pieces(rig, chain)
        assert (pieces["B"].cast_on, pieces[LONG].cast_at) == (march(10), None)


def test_a_later_change_of_a_piece_takes_the_earlier_ones_place(browser, flower, chain):
    with watched_page(browser) as page:
        open_board(page, flower, chain)
        for mark, where, target, sentences in (
            ("H", "held", cell(page, "table 2", 5), ["Release H.", "Pin H to table 2 on Fri 5 Mar."]),
            ("H", "held", page.locator("th.today"), ["Release H.", "Pin H to Mon 1 Mar."]),
            ("H", "held", page.locator("[data-act=hold]"), []),
            ("B", "week", page.locator("[data-act=hold]"), ["Hold B."]),
            ("B", "week", cell(page, "table 1", 3), ["Pin B to table 1 on Wed 3 Mar."]),
            ("B", "week", page.locator("[data-act=unpin]"), ["Lift the pins of B."]),
        ):
            chip(page, mark, f"#board-{where}").click()
            target.click()
            expect_changes(page, *sentences)


def test_accept_comes_into_sight_and_waits_for_warnings_that_are_out_of_it(browser, rig, flower, chain):
    with watched_page(browser) as page:
        page.set_viewport_size({"width": 1280, "height": 500})
        open_board(page, flower, chain)
        chip(page, "B").click()
        page.locator("[data-act=hold]").click()
        try_them(page)
        accept, warnings = page.locator("#board-accept"), page.locator("#board-warnings")
        for own in (accept, warnings):
            expect(own).to_be_in_viewport(ratio=0.99)
        accept.evaluate("own => (own.style.scrollMargin = 0, own.scrollIntoView({behavior: 'instant'}))")
        accept.dispatch_event("click")
        expect(page.locator("#board-said")).to_contain_text("Read the warnings")
        expect(warnings).to_be_in_viewport(ratio=0.99)
        assert rig.client.running_in(chain).id == chain
        accept.click()
        expect(page.locator("#board-news")).to_contain_text("Accepted")


def test_a_trial_is_started_once_and_an_accepted_one_is_never_discarded(rig, flower, chain):
    cookie = flower.request("/ops/jobs").headers["Set-Cookie"].split(";")[0]

    def post(action, body=None):
        headers = {"Cookie": cookie, "X-XSRFToken": cookie.partition("=")[2]}
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        return flower.request(f"/ops/plans/{chain}/board/trials/key/{action}", "POST", body=body, **headers)

    body = '{"digest": "%s", "changes": [{"kind": "hold", "pieces": ["NEXT"]}]}'
    assert post("start", body % "another plan").status == 409
    assert [post("start", body % rig.client.running_in(chain).digest).status for _ in "ab"] == [204, 204]
    rig.finished(*trials_of(rig, chain))
    assert [post("accept", "pick=1").status for _ in "ab"] == [204, 204]
    rig.client.lay_out(chain, 1)
    assert (post("discard").status, len(trials_of(rig, chain))) == (204, 1)


def test_read_only_shows_the_board_without_controls(browser, rig, chain):
    with watched_page(browser) as page:
        open_board(page, Flower(rig, flower_read_only=True), chain)
        page.get_by_role("link", name="Later week").click()
        expect(chip(page, "NEXT")).to_be_visible()
        expect(page.locator("#board :is(button, form)")).to_have_count(0)


def test_a_line_plan_is_sent_to_the_replan_form(rig, flower, workers):
    chain = started(rig, example("paper"), algorithm="neh")
    page = flower.request(f"/ops/plans/{chain}/board")
    assert "Only a cast plan has a board." in page.words
    assert f"/ops/jobs/{chain}/replan?pick=1" in page.text
    assert "day: must be a date" in flower.request(f"/ops/plans/{chain}/board?day=0001-01-01").words
