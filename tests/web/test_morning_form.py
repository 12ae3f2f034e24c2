"""The form that follows a job, and the taking of an offer."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from playwright.sync_api import expect

import precast_workers as precast
from precast_workers.api.stored_offers import StoredPromise
from precast_workers.model.taps import Tap
from testbed.web import FLOWER_PASSWORD, USER, Flower
from tests.browser import watched_page
from tests.casts.hand_plans import march, piece, works
from tests.replan.cases import HOURS, running

ENQUIRY = {"line": [{"id": "<b>new", "hours": HOURS}], "casts": [piece("<b>new")]}


@pytest.fixture(scope="module")
def flower(rig):
    rig.worker()
    return Flower(rig)


def first_job(rig, kind):
    due = {"due": 27, "late_cost": 10}
    book = running("ab", due).instance if kind == "line" else works([piece("a", due=2), piece("b", due=3)])
    rig.client.lay_out(job := rig.finished(rig.client.submit(book, evaluations=500)).job_id, 1)
    return job


def promised(rig, flower, job, kind):
    """A promise's id, and what its offers' buttons send."""
    asked = {"at": 0, "add": ENQUIRY[kind], "evaluations": 2_000, "client": rig.client}
    study = precast.promise(rig.client.result(job), **asked)
    figures = flower.request(f"/jobs/{study.job_id}/figures").data["study"]
    return study, re.findall(r'name="offer" value="(\w+)"', figures)


@pytest.mark.parametrize("kind", ["line", "casts"])
def test_an_offer_is_taken_once_and_a_second_needs_consent(rig, flower, kind):
    study, offers = promised(rig, flower, job := first_job(rig, kind), kind)
    assert len(offers) == len(study.with_safe) > 1
    path = f"/jobs/{study.job_id}/take"
    assert flower.request(path, "POST", body=f"offer={offers[0]}").status == 403
    assert flower.post_form(path, "offer=gone").status == 400
    assert flower.post_form(f"/jobs/{job}/take", f"offer={offers[0]}").status == 400
    assert 'name="offer"' not in flower.request(f"/jobs/{study.job_id}/report").text
    assert "--take" not in flower.request(f"/jobs/{study.job_id}/report").words

    with ThreadPoolExecutor() as pool:
        clicks = list(pool.map(lambda _: flower.post_form(path, f"offer={offers[0]}"), range(2)))
    clicks.append(flower.post_form(path, f"offer={offers[0]}"))
    (page,) = {click.headers["Location"] for click in clicks}
    taken = rig.client.result(page.rpartition("/")[2])
    assert (rig.client.running_in(job).id, taken.laid_out) == (taken.job_id, 1)
    assert taken.instance.by_id["<b>new"].due == study.with_safe[0].delivery
    assert rig.client.status(taken.job_id).best_cost == taken.front[0].cost
    assert flower.request(f"{page}/report").status == 200
    with pytest.raises(precast.InputError, match="replan it instead"):
        rig.client.resume(taken.job_id, evaluations=100)

    doubt = flower.post_form(path, f"offer={offers[-1]}")
    assert (doubt.status, rig.client.running_in(job).id) == (409, taken.job_id)
    assert "would lose the order for 1 piece (<b>new)" in doubt.words
    accepted = re.search(r'name="accepted" value="(\w+)"', doubt.text)[1]
    assert flower.post_form(path, f"offer={offers[-1]}&accepted={accepted}").status == 303
    other = rig.client.result(rig.client.running_in(job).id)
    assert other.instance.by_id["<b>new"].due == study.with_safe[-1].delivery


@pytest.mark.parametrize("kind", ["line", "casts"])
def test_an_offer_that_the_floor_has_overtaken_needs_consent(rig, flower, kind):
    study, offers = promised(rig, flower, job := first_job(rig, kind), kind)
    tap = Tap(0, 0, "failed", 0 if kind == "line" else study.instance.today.toordinal(), "main")
    rig.client.book(job, "a", tap.step, tap.value)
    path = f"/jobs/{study.job_id}/take"
    doubt = flower.post_form(path, f"offer={offers[0]}")
    assert (doubt.status, "The floor has booked a since" in doubt.words) == (409, True)
    assert flower.api(path, "POST", {"delivery": "earliest", "only_if_running": True}).status == 409
    assert "The floor has booked a" in flower.api(path, "POST", {"delivery": "earliest"}).data["notices"][0]
    accepted = re.search(r'name="accepted" value="(\w+)"', doubt.text)[1]
    rig.client.book(job, "b", tap.step, tap.value)
    assert flower.post_form(path, f"offer={offers[0]}&accepted={accepted}").status == 409
    if kind == "casts":
        stored = StoredPromise(rig.client, study.job_id)
        said = [stored.doubt(stored.taking(offers[0]), None, date(2027, 3, day)) for day in (1, 2)]
        assert ["in the past" in own for own in said] == [False, True]


def test_a_cast_plan_goes_from_a_picked_change_to_a_taken_offer(rig, flower, browser, tmp_path):
    job = first_job(rig, "casts")
    for name, id_ in (("enquiry", "E"), ("rush", "R")):
        (tmp_path / f"{name}.json").write_text(json.dumps([piece(id_)]))
    login = {"username": USER, "password": FLOWER_PASSWORD}
    with watched_page(browser, http_credentials=login, color_scheme="dark") as page:
        page.clock.set_fixed_time("2027-02-01T09:00")
        page.goto(f"{flower.url}/jobs/{job}/replan?pick=1")
        expect(page.get_by_label("Moment")).to_have_value("2027-03-01")
        expect(page.locator("[name=uncertainty], [data-add-row=station_down]")).to_have_count(0)
        page.get_by_role("button", name="Carrier down").click()
        page.get_by_label("Last day").fill("2027-03-03")
        page.get_by_label("Rush orders Choose").set_input_files(tmp_path / "rush.json")
        page.locator("[name=ask][value=what-if]").check()
        expect(page.locator("#reading")).to_contain_text("does not count “Carriers down” and “Rush orders”")

        page.locator("[name=ask][value=promise]").check()
        page.get_by_label("Enquiry Choose").set_input_files(tmp_path / "enquiry.json")
        expect(page.locator("#reading")).to_contain_text("Every table is down from Mon 1 Mar to Wed 3 Mar.")
        expect(page.locator("#reading .warnings")).to_contain_text("a promise does not count “Rush orders”")
        assert page.url.endswith("?pick=1&ask=promise")
        page.get_by_role("button", name="Start", exact=True).click()
        page.get_by_role("button", name="Take this offer").last.click()
        expect(page.locator("#standing")).to_contain_text("Plan 1 is the running plan")
        taken = rig.client.result(rig.client.running_in(job).id)
        assert (taken.instance.history.promised, taken.front[0].casts[0].date) == (("E",), march(4))

        page.goto(f"{flower.url}/jobs/{job}/replan?ask=what-if")
        expect(page.locator("#outdated")).to_contain_text("the order for 1 piece (E)")
        expect(page.locator("#verdict")).to_contain_text("warning")
        page.get_by_role("link", name="Go on from the running plan").click()
        page.get_by_role("button", name="More or fewer").click()
        page.get_by_label("New number").fill("3")
        expect(page.locator("#reading")).to_contain_text("carriers of the kind table from 1 to 3")
        page.get_by_role("button", name="Start", exact=True).click()
        saving = page.locator("#trials .gain").first
        colours = [
            saving.evaluate("cell => getComputedStyle(cell).color"),
            page.locator("#study").evaluate("card => getComputedStyle(card).backgroundColor"),
        ]
    text, paper = map(luminance, colours)
    assert (text + 0.05) / (paper + 0.05) >= 4.5


def luminance(colour):
    parts = (int(own) / 255 for own in re.findall(r"\d+", colour)[:3])
    linear = (own / 12.92 if own <= 0.04045 else ((own + 0.055) / 1.055) ** 2.4 for own in parts)
    return sum(own * weight for own, weight in zip(linear, (0.2126, 0.7152, 0.0722), strict=True))


def test_a_plan_that_the_job_lacks_is_not_replaced_by_another(rig, flower):
    answer = flower.request(f"/jobs/{first_job(rig, 'line')}/replan?pick=99")
    assert (answer.status, "“Running plan” 99" in answer.words) == (400, True)


@pytest.mark.parametrize("ask", ["replan", "promise"])
def test_the_form_says_what_the_floors_taps_have_filled_in(rig, flower, ask):
    job, day = first_job(rig, "casts"), march(1).toordinal()
    for tap in (Tap(0, 0, state, day, "main", "table", 1) for state in ("begun", "failed")):
        rig.client.book(job, "a", tap.step, tap.value)
    enquiry = "enquiry", ("enquiry.json", json.dumps(ENQUIRY["casts"]).encode())
    fields = ("ask", ask), ("pick", "1"), ("at", "2027-03-02"), enquiry
    words = flower.upload(f"/jobs/{job}/replan", *fields).words
    assert re.search(r"The floor's taps give .*'a' failed .*made again 1 piece: a", words)
    assert "counts as followed" not in words


@pytest.mark.parametrize(("kind", "clock"), [("line", "T07:00"), ("casts", "")])
def test_the_moment_follows_the_clock_and_back_leaves_no_half_form(rig, flower, browser, kind, clock):
    job = first_job(rig, kind)
    with watched_page(browser, http_credentials={"username": USER, "password": FLOWER_PASSWORD}) as page:
        page.clock.set_fixed_time("2027-03-02T07:00")
        page.goto(f"{flower.url}/jobs/{job}/replan?pick=1")
        expect(page.locator("#verdict")).to_have_text("Ready to start.")
        page.get_by_label("Moment").fill(f"2027-03-01{clock.replace('07', '09')}")
        expect(page.locator("#reading .warnings")).to_contain_text("but today is Tue 2 Mar 2027")
        page.get_by_label("Most moves").fill("7")
        page.get_by_role("button", name=re.compile("(Station|Carrier) down")).click()
        page.locator("[name$=what]").select_option(index=page.locator("[name$=what] option").count() - 1)
        page.locator(".picked [name$=until]").fill("2027-03-03")
        page.get_by_role("button", name="Start", exact=True).click()
        expect(page.locator("#what")).to_contain_text("replan of Mon 1 Mar 2027")

        page.go_back()
        expect(page.locator("#reading")).to_contain_text("Tue 2")
        expect(page.get_by_label("Most moves")).to_have_value("")
        expect(page.locator(".picked")).to_have_count(0)
        page.clock.set_fixed_time("2027-03-04T07:00")
        expect(page.get_by_label("Moment")).to_have_value(f"2027-03-04{clock}")
        expect(page.locator("#reading dl")).to_contain_text("Thu")


@pytest.mark.parametrize("kind", ["line", "casts"])
def test_a_jobs_page_says_that_the_chosen_plan_breaks_a_promise(rig, flower, browser, kind):
    asked = {"at": 0, "evaluations": 2_000, "client": rig.client}
    taken = precast.take_offer(
        rig.client.result(first_job(rig, kind)), add=ENQUIRY[kind], delivery="earliest", **asked
    )
    down = (
        {"station_down": ["casting=2027-03-04"]} if kind == "line" else {"carrier_down": ["table=2027-03-04"]}
    )
    late = precast.reschedule(taken, **asked, **down)
    with watched_page(browser, http_credentials={"username": USER, "password": FLOWER_PASSWORD}) as page:
        page.goto(f"{flower.url}/jobs/{late.job_id}?pick=1")
        expect(page.locator("#broken-promises")).to_contain_text(re.compile("plan 1 misses .*: <b>new by"))
        expect(page.locator("#broken-promises")).to_be_visible()
