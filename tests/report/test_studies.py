"""The pages of the studies, and the report's risk, in a browser with no network."""

import pytest
from playwright.sync_api import expect

import precast_workers as precast
from tests.browser import table_rows, watched_page
from tests.replan.cases import HOURS, running
from tests.support import example

MARKUP = "=<img src=x onerror=alert(1)>"


@pytest.fixture
def open_study(browser, tmp_path):
    with watched_page(browser, offline=True) as page:

        def open_study(study):
            page.goto(precast.save(study, tmp_path)[0].as_uri())
            return page

        yield open_study


def test_a_what_if_ranks_its_trials_and_draws_gains_and_losses_apart(open_study):
    plan = running("abc", {"mould": MARKUP, "due": 27}, moulds={MARKUP: 2})
    changes = [{f"moulds.{MARKUP}": 1}, "pallets=9", {f"moulds.{MARKUP}": 3}]
    page = open_study(precast.what_if(plan.instance, changes, algorithm="exact"))
    # Each further round of the moulds takes a day.
    assert [row[2:4] + row[5:7] for row in table_rows(page, "#trials")] == [
        ["23", "", "50", ""],
        ["1", "22", "28", "22"],
        ["23", "0", "50", "0"],
        ["70", "-47", "74", "-24"],
    ]
    expect(page.locator(".verdict").first).to_have_text(
        f"Best for cost: moulds.{MARKUP} from 2 to 3, which saves 22 (95.7%)."
    )
    gain, loss = (page.locator(f".bar .{kind}").first.bounding_box() for kind in ("better", "worse"))
    assert loss["x"] + loss["width"] == pytest.approx(gain["x"], abs=1)
    assert loss["width"] / gain["width"] == pytest.approx(47 / 22, rel=0.03)


def test_a_promise_shows_its_steps_and_who_pays(open_study, tmp_path):
    plan = running(["a", MARKUP], {"due": 27, "late_cost": 10})
    promise = precast.promise(plan, at=0, add=[{"id": "new", "hours": HOURS}], max_moves=0)
    page = open_study(promise)
    assert table_rows(page, "#offers") == [
        ["1", "Tue 2027-03-02 10:00", "10", "0", MARKUP, f"{MARKUP} (+10)"],
        ["2", "Tue 2027-03-02 12:00 (safe)", "0", "0", "", ""],
    ]
    late, safe = (page.locator(f".point.{kind}").bounding_box() for kind in ("late", "safe"))
    assert (late["x"] < safe["x"], late["y"] < safe["y"]) == (True, True)
    assert "2027-03-02 10:00:00,26.0,10.0,1,0," in (tmp_path / "promise.csv").read_text()


def test_the_report_shows_the_risk_of_the_plan_that_is_picked(open_report):
    result = precast.solve(example("paper"), evaluations=20_000, uncertainty=30)
    page = open_report(result, 1)
    first = page.inner_text("#risk")
    assert table_rows(page, "#risk")[0][0] in result.front[0].risk.on_time
    page.locator("#front svg").press("End")
    expect(page.locator("#risk")).not_to_have_text(first, use_inner_text=True)
    expect(open_report(precast.solve(example("paper"), evaluations=100)).locator("#risk")).to_be_hidden()
