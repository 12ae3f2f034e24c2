"""Which plan the pages mean: the first page, the choice among a job's plans, and marking."""

import json
from datetime import date, datetime

import pytest
from playwright.sync_api import expect

import precast_workers as precast
from precast_workers.model.taps import Tap
from precast_workers.web.pages.outlook import Outlook
from testbed.web import Flower
from tests.browser import download, table_rows, watched_page
from tests.casts.hand_plans import TABLE, piece, plant, works
from tests.support import EXAMPLES, example, example_data

RUSH = example_data("paper-rush")["components"]
NAME = "<img src=x onerror=alert(1)>"


def works_example():
    return precast.read(EXAMPLES / "works.csv", plant=EXAMPLES / "works.toml")


@pytest.fixture(scope="module")
def flower(rig):
    worker = rig.worker(wait=False)
    flower = Flower(rig)
    rig.await_worker(worker)
    return flower


@pytest.fixture
def first(rig, flower):
    return precast.solve(example("paper"), client=rig.client, algorithm="exact")


def replanned(rig, result, at, **changes):
    return precast.reschedule(result, at=at, pick=1, client=rig.client, evaluations=500, **changes)


def test_one_choice_stands_in_the_address_and_a_colleagues_mark_shows(rig, flower, browser, first, tmp_path):
    rig.client.lay_out(first.job_id, 3)
    with watched_page(browser) as page:
        page.goto(address := f"{flower.url}/jobs/{first.job_id}")
        expect(select := page.locator("#plans select")).to_have_value("3")
        rig.client.lay_out(first.job_id, 2)
        expect(select).to_have_value("2")
        expect(page.locator("#standing")).to_contain_text("Plan 2 is the running plan")

        page.locator("#front .point").last.wait_for()
        left = min(page.locator("#front .point").all(), key=lambda point: point.bounding_box()["x"])
        left.click(force=True)
        expect(page).to_have_url(f"{address}?pick=1")
        assert page.locator("#front .ring").get_attribute("cx") == left.get_attribute("cx")
        page.get_by_role("link", name="Report", exact=True).click()
        page.reload()
        expect(page.locator("#plan-name")).to_contain_text("Plan 1 of 3")
        page.get_by_role("link", name=first.job_id).first.click()
        expect(select).to_have_value("1")
        assert download(page, page.get_by_role("link", name="Download workbook"), tmp_path).stem[-1] == "1"
        page.get_by_role("link", name="Replan, promise").click()
        expect(page.get_by_label("Running plan")).to_have_value("1")


def test_the_second_of_two_replans_asks_before_it_loses_the_firsts_orders(rig, flower, browser, first):
    rig.client.lay_out(first.job_id, 1)
    rushed, other = replanned(rig, first, 2.5, add=RUSH), replanned(rig, first, 2.5, drop=["6"])
    with watched_page(browser) as one, watched_page(browser, expected=["409"]) as two:
        for page, result in ((one, rushed), (two, other)):
            page.goto(f"{flower.url}/jobs/{result.job_id}")
            expect(page.locator("#standing")).to_contain_text("The floor still follows")
        one.get_by_role("button", name="Mark as running").click()
        expect(two.locator("#standing")).to_contain_text("This job is outdated")
        two.get_by_role("button", name="Mark as running").click()
        expect(two.locator("#mark-anyway li")).to_have_text(["the order for 2 pieces (9, 10)"])
        assert rig.client.running_in(first.job_id).id == rushed.job_id

        # The answer holds only for the plan that was asked about.
        rig.client.lay_out(later := replanned(rig, rushed, 3).job_id, 1)
        two.get_by_role("button", name="as running anyway").click()
        expect(two.locator("#mark-anyway")).to_contain_text(f"Job {later} has been running")
        two.get_by_role("button", name="as running anyway").click()
        expect(two.locator("#standing")).to_contain_text("is the running plan")

        rig.client.lay_out(first.job_id, 2)
        rig.client.lay_out(other.job_id, 1)
        one.goto(f"{flower.url}/jobs/{first.job_id}")
        expect(one.locator("#plans option:checked")).to_contain_text("Plan 2, ran last")

        one.goto(f"{flower.url}/jobs")
        rows = one.locator("#jobs tbody tr")
        running = rig.client.running()
        assert rows.locator(".marked-running").count() == len(running)
        expect(rows.nth(len(running) - 1)).to_contain_text("running plan")
        expect(one.locator(f"#job-{rushed.job_id}")).to_contain_text("hour 2.5: 2 added (9, 10)")


def test_the_first_page_has_the_planners_day_and_can_rename_and_end(rig, flower, browser):
    result = precast.casts(works_example(), client=rig.client, evaluations=200)
    rig.client.lay_out(result.job_id, 1)
    casts = [cast for cast in result.front[0].casts if cast.date == date(2027, 3, 3)]
    with watched_page(browser, timezone_id="Pacific/Auckland") as page:
        page.on("dialog", lambda dialog: dialog.accept())
        # It is still Tuesday in UTC.
        page.clock.install(time=datetime.fromisoformat("2027-03-03T06:00+13:00"))
        page.goto(flower.url)
        expect(page.locator("h1")).to_have_text("Wed 3 Mar 2027")
        card = page.locator(own := f"#works-{result.job_id}")
        rows = table_rows(page, f"{own} .day")
        assert sum(int(row[1].split()[0]) for row in rows) == len(casts) > 0
        assert sum(int(row[2].split()[0]) for row in rows) == sum(len(cast.pieces) for cast in casts)

        card.get_by_text("Rename or end").click()
        card.get_by_label("Name").fill(NAME)
        replanned(rig, result, "2027-03-03", extra_shift=["2027-03-06"])
        expect(card.locator(".waiting")).to_contain_text("is not marked as running")
        card.get_by_role("button", name="Rename").click()
        expect(card.locator("h2")).to_have_text(NAME)
        card.get_by_role("button", name="Discard").click()
        expect(card.locator(".waiting")).to_have_count(0)
        card.get_by_text("Rename or end").click()
        card.get_by_role("button", name="End this running plan").click()
        expect(page.locator(f"#unmarked a[href$='{result.job_id}']")).to_be_visible()
        assert card.count() == 0
    assert "data" in json.loads(flower.request("/?json=1").text)
    foreign = flower.request("/", Host="other.example")
    assert (foreign.status, "Running plans" in foreign.words) == (200, False)


def test_marking_asks_if_the_floor_has_since_cast_what_the_replan_moves(rig, flower):
    result = precast.casts(works([piece("a", due=3, cast_on=2)]), client=rig.client, evaluations=200)
    rig.client.lay_out(result.job_id, 1)
    moved = replanned(rig, result, "2027-03-02", pin=["a=2027-03-04"]).job_id
    cast = result.front[0].casts[0]
    tap = Tap(0, 0, "begun", cast.date.toordinal(), cast.plant, cast.carrier, cast.number)
    rig.client.book(result.job_id, "a", tap.step, tap.value)
    asked = flower.post_form(path := f"/jobs/{moved}/running", "pick=1")
    assert (asked.status, "The floor has booked a since" in asked.words) == (409, True)
    rig.client.book(result.job_id, "a", tap.step, None)
    assert flower.post_form(path, "pick=1").status == 303


def test_a_job_says_what_was_chosen_and_that_it_has_no_plan(rig, flower):
    busy = rig.client.submit(example("paper"), time_limit=600, seeds=4, priority=100)
    rig.await_slices(busy, 1)
    job_id = rig.client.submit(example("paper"), just_in_time=True, uncertainty=20, priority=-100)
    rig.client.cancel_jobs(job_id, busy)
    words = flower.request(f"/jobs/{job_id}").words
    assert "holds pieces back, times vary by 20%" in words
    assert ("ended before its first plan" in words, "charts appear" in words) == (True, False)


def test_the_loads_at_risk_are_the_failed_the_late_and_those_with_no_day_to_spare():
    dues = {"late": 2, "tight": 3, "easy": 15, "failed": 19}
    rows = [piece(id_, load=f"L{id_}", due=due, release=2) for id_, due in dues.items()]
    result = precast.casts(
        works(rows, plant(carriers={"table": TABLE | {"count": 4}})), evaluations=200, workers=1
    )
    outlook = Outlook.of(result)
    assert [(risk.load.name, risk.why) for risk in outlook.risks(date(2027, 3, 1), {"failed"})] == [
        ("Lfailed", "failed failed, and needs a replan"),
        ("Llate", "1 day late"),
        ("Ltight", "late if a cast of Tue 2 Mar is missed"),
    ]
    assert (outlook.risks(date(2027, 3, 22), ()), outlook.next_workday(date(2027, 3, 22))) == ([], None)


def test_a_line_plans_risks_are_its_late_pieces():
    result = precast.solve(example("paper"), algorithm="exact", workers=1)
    passages = result.timetable(result.lay_out(1)).passages
    risks = (outlook := Outlook.of(result)).risks(outlook.today(date(2040, 1, 1)), ())
    named = {id_ for risk in risks for id_ in risk.load.name.split(", ")}
    assert named == {own.component.id for own in passages if own.lateness > 0} != set()
