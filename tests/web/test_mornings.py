"""From `precast up` to the next morning's plan, in real browsers and without the command line."""

import re
import signal
from contextlib import ExitStack
from datetime import datetime

import pytest
from playwright.sync_api import expect

from precast_workers.model.line.result import parse_result
from testbed.rig import free_port, signal_tree, until
from tests.browser import watched_page
from tests.support import PRECAST

DESK, TABLET = {}, {"has_touch": True}
#: What a page's requests meet while the server is away.
AWAY = ("ERR_CONNECTION", "ERR_EMPTY_RESPONSE", "503")


class Up:
    def __init__(self, rig):
        self._rig, port = rig, free_port()
        self._flags = [f"--data={rig.folder / 'up'}", f"--port={free_port()}", f"--flower-port={port}"]
        self.url = f"http://127.0.0.1:{port}"
        self.start()

    def start(self):
        self._process = up = self._rig.start([*PRECAST, "up", *self._flags, "--workers=2"], broker_url=None)
        until(lambda: "Ready" in self._rig.log(up) or up.poll() is not None, "`precast up` to be ready")

    def kill(self):
        signal_tree(self._process, signal.SIGKILL)


@pytest.fixture(scope="module")
def up(rig):
    return Up(rig)


@pytest.fixture
def open_page(browser, up):
    with ExitStack() as stack:

        def opened(device, clock, expected=()):
            page = stack.enter_context(watched_page(browser, expected=expected, **device))
            if device:
                page.set_viewport_size({"width": 768, "height": 1024})
            return first_page(page, up, clock)

        yield opened


def first_page(page, up, clock):
    page.clock.set_system_time(moment := datetime.fromisoformat(clock))
    page.goto(up.url)
    expect(page.locator("h1")).to_contain_text(f"{moment.day} {moment:%b %Y}")
    return page


def press(within, name):
    within.get_by_role("button", name=name, exact=True).or_(
        within.get_by_role("link", name=name, exact=True)
    ).click()


def start(page):
    """Gives the job's result."""
    expect(page.locator("#verdict")).to_contain_text(re.compile("Ready to start|warning"))
    press(page, "Start")
    expect(page.locator("#state")).to_have_text("done")
    return page.request.get(f"{page.url.partition('?')[0]}/result").json()


def mark(page):
    press(page, "Mark as running")
    expect(page.locator("#standing")).to_contain_text("is the running plan")


def new_works(page, example):
    """Gives its result, and its card on the first page."""
    press(page, "New job")
    page.get_by_role("button", name=example).click()
    result = start(page)
    mark(page)
    return result, f"#works-{result['job_id']}"


def floor_list(page, card, station):
    """Gives its pieces' rows."""
    page.locator(card).get_by_role("link", name="Floor").tap()
    page.get_by_role("link", name=station, exact=True).tap()
    page.wait_for_url("**station=*")
    expect(page.locator("#floor-day")).to_contain_text("(today)")
    return page.locator("#floor-list .floor-row").all()


def tap(row, name):
    row.get_by_role("button", name=name).tap()
    expect(row.get_by_role("button", name=name)).to_have_attribute("aria-pressed", "true")
    return row.get_attribute("data-piece")


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


def open_replan(page, card, rush=None):
    press(page.locator(card), "Replan, promise or what-if")
    if rush:
        add_rush_order(page, rush)


def add_rush_order(page, table):
    file = {"name": "rush.csv", "mimeType": "text/csv", "buffer": table.encode()}
    page.get_by_label("Rush orders Choose").set_input_files(file)
    expect(page.locator("#reading")).to_contain_text(table.splitlines()[1].partition(",")[0])


def wall(mark):
    head = "mark,type,project,length (mm),width (mm),thickness (mm),volume (m3),weight (kg),grade,due"
    return f"{head}\n{mark},wall,Rush,4000,2750,160,1.7,4200,C35/45,2027-03-12\n"


def cast_days(result):
    return {own["id"]: cast["date"] for cast in result["front"][0]["casts"] for own in cast["pieces"]}


def test_a_cast_plan_a_pin_a_days_taps_and_the_next_morning(up, open_page):
    desk = open_page(DESK, "2027-03-01T06:00")
    first, card = new_works(desk, "A works")
    press(desk.locator("#standing"), "the board")
    chip = desk.locator('tr[data-carrier="table 1"] [data-day="2027-03-03"] button.piece').first
    pinned = chip.get_attribute("data-piece")
    chip.click()
    desk.locator('tr[data-carrier="table 1"] [data-day="2027-03-04"] .slot').click()
    press(desk, "Try these changes")
    expect(desk.locator("#board-cost")).to_contain_text("our changes")
    desk.locator("#board-accept").click()
    expect(desk.locator("#board-news")).to_contain_text("Accepted")

    tablet = open_page(TABLET, "2027-03-01T09:00")
    *rows, skipped = floor_list(tablet, card, "pallet")
    assert printed_pages(tablet) == 1
    made, missed = [tap(row, "Cast") for row in rows], tap(skipped, "Cast")
    skipped.get_by_role("button", name="Take back").tap()
    expect(skipped.locator("[aria-pressed=true]")).to_have_count(0)
    failed = tap(rows[0], "Failed")

    expect(first_page(desk, up, "2027-03-02T06:00").locator(card)).to_contain_text(f"{failed} failed")
    open_replan(desk, card, wall("R1"))
    expect(desk.locator("#reading")).to_contain_text(f"The floor's taps give {len(made)} pieces as cast")
    days = cast_days(second := start(desk))
    assert (second["rescheduling"]["missed"], second["rescheduling"]["recast"]) == ([missed], [failed])
    assert {days[id_] for id_ in (f"{failed} (failed)", *made[1:])} == {"2027-03-01"}
    assert min(days[id_] for id_ in (missed, failed, "R1")) >= "2027-03-02"
    assert days[pinned] == "2027-03-04" != cast_days(first)[pinned]
    mark(desk)

    tablet.clock.set_system_time(datetime(2027, 3, 2, 7))
    tablet.reload()
    expect(tablet.locator("#floor-day")).to_have_text("Tue 2 Mar (today)")
    casts = second["front"][0]["casts"]
    pallets = (own for own in casts if (own["date"], own["carrier"]) == ("2027-03-02", "pallet"))
    listed = tablet.locator("#floor-list .floor-row").evaluate_all("all => all.map(own => own.dataset.piece)")
    assert set(listed) == {own["id"] for cast in pallets for own in cast["pieces"]}


def test_a_line_plan_a_days_taps_and_the_next_morning(up, open_page):
    desk = open_page(DESK, "2027-04-05T06:00")
    _, card = new_works(desk, "A carousel")
    tablet = open_page(TABLET, "2027-04-05T15:00")
    *rows, skipped = floor_list(tablet, card, "casting")
    assert printed_pages(tablet) == 1
    made, missed = [tap(row, "Done") for row in rows], skipped.get_attribute("data-piece")
    failed = tap(rows[0], "Failed")

    expect(first_page(desk, up, "2027-04-06T06:30").locator(card)).to_contain_text(f"{failed} failed")
    open_replan(desk, card)
    expect(desk.locator("#reading")).to_contain_text("taps")
    desk.locator("[data-add-row=station_down]").click()
    desk.locator(".picked select").first.select_option(index=1)
    desk.locator('[name="station_down.until"]').fill("2027-04-07")
    expect(desk.locator("#reading")).to_contain_text(f"{missed!r} at casting")
    second = start(desk)
    instance = parse_result(second).instance
    casting, ends = instance.stage_numbers["casting"], {id_: own.ends for id_, own in instance.begun.items()}
    assert all(8.5 <= ends[id_][casting] < 9 for id_ in made[1:]) and len(ends[missed]) <= casting
    assert second["rescheduling"]["recast"] == [failed]
    mark(desk)
    expect(tablet.locator("#floor .floor-plan").first).to_contain_text(second["job_id"])
    press(desk, "View this plan")
    expect(desk.locator("#standing p:visible")).to_contain_text("is the running plan")
    assert printed_pages(desk) > 1


def test_two_browsers_at_once_and_a_restart_lose_nothing(up, open_page):
    desks = {rush: open_page(DESK, "2027-03-02T06:00", (*AWAY, "409")) for rush in ("R1", "R2")}
    _, card = new_works(desks["R1"], "A works")
    tablets = [open_page(TABLET, "2027-03-01T09:00", AWAY) for _ in range(2)]
    lists = [floor_list(page, card, "pallet") for page in tablets]
    ids = [row.get_attribute("data-piece") for row in lists[0]]
    # Nobody waits for an answer, and both tablets send the first piece.
    for row in (*lists[0][:-1:2], lists[1][0], *lists[1][1:-1:2]):
        row.locator("[data-state=begun]:not([data-back])").dispatch_event("click")
    for rush, page in desks.items():
        open_replan(first_page(page, up, "2027-03-02T06:00"), card, wall(rush))
    for page in tablets:
        expect(page.locator("#floor [aria-pressed=true]")).to_have_count(len(ids) - 1)

    up.kill()
    lists[0][-1].get_by_role("button", name="Cast").tap()
    expect(tablets[0].locator("#floor-unsent")).to_contain_text("has not reached the server")
    up.start()
    expect(tablets[1].locator("#floor [aria-pressed=true]")).to_have_count(len(ids))

    for name in ("Start", "Mark as running"):
        buttons = [page.get_by_role("button", name=name, exact=True) for page in desks.values()]
        for button in buttons:
            expect(button).to_be_visible()
        for button in buttons:
            button.dispatch_event("click")
    for page in desks.values():
        expect(page.locator("#mark-anyway, #standing.alert-success")).to_be_visible()
    ((rush, second),) = (own for own in desks.items() if own[1].locator("#mark-anyway").count())
    (other,) = desks.keys() - {rush}
    expect(second.locator("#mark-anyway li")).to_have_text([f"the order for 1 piece ({other})"])
    press(second, "Replan the running plan")
    add_rush_order(second, wall(rush))
    days = cast_days(merged := start(second))
    mark(second)
    assert desks.keys() <= days.keys()
    assert {days[id_] for id_ in ids} == {"2027-03-01"}
    expect(first_page(desks[other], up, "2027-03-02T07:00").locator(card)).to_contain_text(merged["job_id"])
    assert desks[other].locator(f"{card} .waiting").count() == 0
