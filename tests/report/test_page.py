"""The report in a browser, with no network."""

import re

from playwright.sync_api import expect

import precast_workers as precast
from precast_workers.jobs.kinds import create_job
from precast_workers.jobs.local import run_locally
from precast_workers.model.line.replan.situation import prepare
from precast_workers.model.line.result import Result
from precast_workers.model.orders.order import Orders
from precast_workers.model.search import Search
from precast_workers.report.line import html
from tests.browser import table_rows
from tests.made_up_rule import registered, yard
from tests.report.results import evaluated, order_book, paper_result, small_carousel
from tests.support import example, example_data


def click_middle(page, shape):
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def rows_by_component(page):
    return page.locator("#components text.row:not(.plant) title").all_text_contents()


def test_a_click_or_a_key_picks_the_plan_and_the_charts_follow(open_report):
    page = open_report(paper_result(makespan_bound=72), pick=2)
    expect(page.locator("#plan-name")).to_have_text("Plan 2 of 3 · Balanced")
    assert page.locator("#front .mark").all_text_contents() == ["Fastest", "Balanced", "Cheapest"]
    expect(page.locator("#front")).to_contain_text("no plan ends before 72 h")
    expect(page.locator("#bound")).to_have_text("No plan can end more than 1 h sooner than the fastest.")
    assert rows_by_component(page) == list("46857132")
    assert table_rows(page, "#late")[0] == ["2", "A", "Day 3, 00:00", "Day 4, 09:36", "33.6 h", "403.2"]
    balanced = page.inner_html("#stations")

    click_middle(page, page.locator("#front .point").first)
    expect(page.locator("#figures")).to_contain_text("752.7")
    assert rows_by_component(page) == list("42857136")
    assert page.inner_html("#stations") != balanced

    page.keyboard.press("End")
    expect(page.locator("#figures")).to_contain_text("548.4")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#figures")).to_contain_text("685.2")
    assert page.inner_html("#stations") == balanced


def test_it_says_what_to_buy_and_how_moulds_are_used(open_report):
    panel = {"mould": "A", "hours": [1, 1, 1, 24, 1, 1]}
    page = open_report(evaluated(plants=[{"moulds": {"A": 1}}], components=[panel | {"id": n} for n in "ab"]))
    expect(page.locator("#verdict")).to_contain_text(
        "same order of work, one more mould A would end this plan 43 h sooner."
    )
    assert table_rows(page, "#reasons") == [
        ["No free mould A", "11 h", "27 h", "1", "mould A", "−43 h", "same"],
        ["Calendar: nights, breaks and days off", "0 h", "16 h", "1", "", "", ""],
    ]
    # The plan takes 73 h, 25 of them in shifts, and holds the mould for the first 56.
    assert page.locator("#usage .use").all_text_contents() == ["peak 1", "peak 1 of 1 · 76.7%"]
    assert table_rows(page, "#load")[0][:3] == ["mould assembly", "8%", "2 h"]


def test_a_new_rule_shows_in_the_waits_and_the_usage_chart(open_report, monkeypatch):
    with registered(monkeypatch):
        page = open_report(evaluated(**yard(trolleys=1)))
    expect(page.locator("#verdict")).to_contain_text("one more trolley would end this plan 2 h sooner.")
    assert table_rows(page, "#reasons") == [["No free trolley", "4 h", "4 h", "2", "trolley", "−2 h", "same"]]
    expect(page.get_by_role("heading", name="Trolley use")).to_be_visible()
    assert page.locator("#usage .use").all_text_contents() == ["peak 1 of 1 · 100%"]


def test_a_pause_is_drawn_as_a_pause_between_real_dates(open_report):
    # New York's clocks go forward in this weekend; the plant's do not.
    calendar = {"workdays": ["mon", "tue", "wed", "thu", "fri"]}
    data = {"start": "2027-03-12T08:00", "stages": [{"name": "only"}], "plants": [{"calendar": calendar}]}
    page = open_report(evaluated(**data, components=[{"id": "W", "hours": [10]}]))
    expect(page.locator("#figures")).to_contain_text("ends Mon 15 Mar, 10:00")

    def widths(selector):
        outline = page.get_attribute(f"#stations path.{selector}", "d")
        return [float(width) for width in re.findall(r"h([\d.]+)v", outline)]

    page.uncheck("#shrink")
    friday, monday = widths("work")
    assert round(friday / monday, 1) == 8 / 2
    pause, weekend = (page.locator(f"#stations path.{kind}").bounding_box() for kind in ("pause", "day-off"))
    assert round(pause["width"] / weekend["width"], 1) == round(64 / 48, 1)
    click_middle(page, page.locator("#stations text.id"))
    expect(page.locator(".precast-tip")).to_contain_text("Fri 12 Mar, 08:00 to Mon 15 Mar, 10:00")


def test_a_carousel_shows_its_stations_changeovers_outages_daily_use_and_holds(open_report):
    page = open_report(evaluated(**small_carousel()))

    def tip(selector):
        click_middle(page, page.locator(selector).first)
        return page.locator(".precast-tip > *").all_text_contents()

    rows = page.locator("#stations text.row title").all_text_contents()
    assert rows == ["held back", "prepare", "prepare", "pour", "due"]
    numbers = {
        one.text_content(): one.bounding_box()["y"] for one in page.locator("#stations text.station").all()
    }
    for id_, station in (("A", "1"), ("B", "2")):
        bar = page.locator("#stations text.id", has_text=id_).first.bounding_box()
        assert abs(bar["y"] - numbers[station]) < 5
    assert tip("#stations text.id:text-is('A')")[:2] == ["A · grey", "prepare 1: 4 h of work"]
    assert tip("#stations text.note") == ["Outage of prepare 1", "Mon 1 Mar, 10:00 to Mon 1 Mar, 11:00"]
    assert tip("#stations path.changeover")[1:3] == [
        "pour: 1 h of changeover to white",
        "Mon 1 Mar, 14:00 to Mon 1 Mar, 15:00",
    ]
    assert "Held back until Tue 2 Mar, 10:00" in tip("#stations path.held-back")

    assert page.locator("#daily .amount").all_text_contents() == ["5", "2.5"]
    assert tip("#daily path.reached") == [
        "concrete · Mon 1 Mar",
        "5 of 5 (100%), for 2 components",
        "1 casting had to wait for a later day",
    ]
    expect(page.locator("#figures")).to_contain_text("Held back1 of 4")
    assert [row[:4] for row in table_rows(page, "#held-back")] == [
        ["D", "Tue 2 Mar, 10:00", "Mon 1 Mar, 10:00", "24 h"]
    ]
    expect(page.locator("#verdict")).to_contain_text("Holds aside, most working time, 1 h,")
    assert [row[:2] for row in table_rows(page, "#load")] == [
        ["prepare", "33.3%"],
        ["station 1", "45.5%"],
        ["station 2", "20%"],
        ["pour", "41.7%"],
    ]


def test_pallets_away_moulds_and_limits_show_only_at_the_plants_that_have_them(open_report):
    resource = "<b>__proto__"
    carousel = {
        "name": "carousel",
        "pallets": 2,
        "moulds": {"A": 2},
        "moulds_away": [{"mould": "A", "until": 2}],
        "daily_limits": {resource: 9},
    }
    components = [
        {"id": plant, "plant": plant, "mould": "A", "hours": [4], "uses": {resource: 1}}
        for plant in ("beds", "carousel")
    ]
    page = open_report(
        evaluated(stages=[{"name": "only"}], plants=[{"name": "beds"}, carousel], components=components)
    )
    uses = [sheet.locator(".use").all_text_contents() for sheet in page.locator("#usage svg").all()]
    # Of two moulds for 4 h, one is away for 2 h.
    assert uses == [["peak 1"], ["peak 1 of 2 · 50%", "peak 1 of 2 · 66.7%"]]
    away, full = (page.locator(f"#usage path.{kind}").bounding_box() for kind in ("outage", "full"))
    assert abs(away["width"] - full["width"]) < 8
    assert page.locator("#daily text.row title").all_text_contents() == ["carousel", resource]
    expect(page.locator("#held-back-section")).to_be_hidden()
    page.get_by_role("button", name="beds").first.click()
    expect(page.locator("#daily")).to_have_text("Nothing here is made under a daily limit.")


def test_a_reschedule_shows_before_and_after(open_report):
    rush = Orders(example_data("paper-rush")["components"])
    instance, before = prepare(example("paper"), {"main": list("46287531")}, 0.3, add=rush, drop=["7"])
    result = run_locally(create_job(instance, Search.of(algorithm="mode", generations=20), before), 1)
    page = open_report(result, pick=1)
    expect(page.locator("#situation")).to_have_text(
        "Rescheduled at Day 1, 08:18 · 2 rush · 1 dropped · 1 frozen"
    )
    expect(page.locator("#change-figures")).to_contain_text(
        f"Time saved{result.front[0].changes.saved_hours:g} h"
    )
    assert sorted(page.locator("#components .role").all_text_contents()) == ["frozen", "rush", "rush"]
    old, new = (
        set(page.locator(f"#{chart} text.id").all_text_contents()) for chart in ("running", "stations")
    )
    assert (old - new, new - old) == ({"7"}, {"9", "10"})
    changes = {row[0]: row[1] for row in table_rows(page, "#changes")}
    assert (changes["7"], changes["9"]) == ("dropped", "rush order")
    assert {id_ for id_, note in changes.items() if "moved" in note} == set(result.front[0].changes.moved)
    assert table_rows(page, "#idle")[0] == ["mould assembly", "24.2 h", "4 h"]


def test_the_planner_chooses_how_much_to_move_and_reads_the_instructions(open_report):
    hours = [1, 1, 1, 12, 1, 1]
    rows = [
        {"id": id_, "hours": hours, "due": due, "late_cost": 1}
        for id_, due in (("a", 99), ("b", 99), ("c", 99), ("<i>", 0))
    ]
    running = precast.evaluate(precast.read({"components": rows}), ["a", "b", "c", "<i>"])
    night = {"id": "a", "stage": "mould assembly", "start": 9, "end": 11}
    result = precast.reschedule(
        running, at=12, progress=[night], station_down="casting=30", evaluations=2_000
    )
    result.lay_out()
    page = open_report(result)
    expect(page.locator(".lag")).to_contain_text("The line is 7.0 working hours behind the plan")
    assert [row[:3] for row in table_rows(page, "#by-moves")][:2] == [["0", "0", "53"], ["5", "1", "51"]]
    expect(page.locator("#instructions li")).to_have_text(["put <i> before b"])
    expect(page.locator("#not-laid-out")).to_be_hidden()
    assert (page.locator("#stations .outage").count() > 0, page.locator("#running .outage").count()) == (
        True,
        0,
    )
    page.get_by_role("button", name="Plan 2").click()
    expect(page.locator("#plan-name")).to_have_text("Plan 2 of 2 · Fewer moves")
    expect(page.locator("#instructions")).to_have_text("The order of work stays as it is.")
    expect(page.locator("#not-laid-out")).to_contain_text("precast report result.json --pick 2")


def test_seeds_are_compared(open_report):
    search = Search.of(algorithm="mode", seeds=3, population=8, generations=2)
    result = run_locally(create_job(example("paper"), search), 1)
    page = open_report(result)
    spread = result.spread
    ranked = [f"{spread.best} · best", f"{spread.median} · median", f"{spread.worst} · worst"]
    assert [row[0] for row in table_rows(page, "#seeds")] == ranked
    expect(page.locator("#convergence .steps.seed")).to_have_count(3 * 3)


def test_each_plant_has_its_view(open_report):
    components = [row | {"plant": "north" if n < 3 else "south"} for n, row in enumerate(order_book(5))]
    page = open_report(
        evaluated(plants=[{"name": n} for n in ("north", "south", "idle")], components=components)
    )
    assert [row[:2] for row in table_rows(page, "#plants")] == [["north", "3"], ["south", "2"], ["idle", "0"]]
    expect(page.locator("#stations svg")).to_have_count(2)
    page.get_by_role("button", name="south").click()
    assert rows_by_component(page) == ["W3", "W4"]
    page.get_by_role("button", name="idle").click()
    expect(page.locator("#stations")).to_contain_text("idle makes nothing in this plan.")


def test_a_long_plan_opens_on_a_week_and_prints_week_by_week(open_report):
    result = evaluated(components=order_book(300))
    page = open_report(result)
    expect(page.locator(".shown").first).to_have_text("Plan 1 · Day 1, 08:00 to Day 8, 00:00")
    assert "W299" not in rows_by_component(page)
    page.get_by_role("button", name="Print period by period").click()
    weeks = -(-(result.front[0].makespan + 8) // 168)
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == weeks
    page.fill("#find", "w299")
    page.keyboard.press("Enter")
    assert rows_by_component(page)[-1] == "W299"
    page.get_by_role("button", name="Whole plan").click()
    assert len(rows_by_component(page)) == 300


def test_users_text_stays_text(open_report):
    name, mould, stage = "</title><script>alert(1)</script>", "__proto__", "<img src=x>浇筑"
    ids = ["</script><b>墙板", "{{ 7*7 }}", "constructor"]
    components = [{"id": id_, "mould": mould, "hours": [3], "due": 0, "site": "<b>"} for id_ in ids]
    plants = [{"moulds": {mould: 1}, "transport": {"<b>": {"hours": 1}}}]
    page = open_report(evaluated(name=name, stages=[{"name": stage}], plants=plants, components=components))
    assert page.title() == page.inner_text("h1") == name
    assert rows_by_component(page) == ids
    assert [row[:3] for row in table_rows(page, "#late")] == [[id_, mould, "<b>"] for id_ in reversed(ids)]
    assert table_rows(page, "#load")[0][0] == stage
    click_middle(page, page.locator("#stations text.id").first)
    expect(page.locator(".precast-tip")).to_contain_text(ids[0])
    expect(page.locator("b, img")).to_have_count(0)


def test_a_plain_flow_shop_is_shown_in_hours_and_without_costs(open_report):
    stages = [{"name": f"M{n}"} for n in range(20)]
    components = [{"id": n, "hours": [5] * 19 + [0]} for n in range(3)]
    plants = [{"calendar": {"shifts": [["00:00", "24:00"]]}}]
    page = open_report(evaluated(stages=stages, plants=plants, components=components))
    expect(page.locator("#figures")).to_have_text("Makespan105 h")
    expect(page.locator("#stations text.row")).to_have_count(20)
    assert not re.search(r"Day \d|2001|Late|Mould|NaN|undefined", page.inner_text("body"))


def test_a_plan_that_was_left_out_says_how_to_get_it(open_report, monkeypatch):
    monkeypatch.setattr(html, "DRAWN_OPERATIONS", 1)
    result = paper_result()
    extra = result.front[0].model_copy(update={"makespan": 73.1, "cost": 750})
    page = open_report(result.model_copy(update={"front": [result.front[0], extra, *result.front[1:]]}))
    click_middle(page, page.locator("#front .hollow"))
    expect(page.locator("#left-out")).to_contain_text("--pick 2")
    expect(page.locator("#stations")).to_be_hidden()
    page.get_by_role("button", name="Cheapest").click()
    expect(page.locator("#stations")).to_be_visible()


def test_a_result_with_little_in_it_still_opens(open_report):
    page = open_report(
        Result(front=[], state="failed", error="<b>out of memory</b>", instance=example("paper"))
    )
    expect(page.locator("p.notice")).to_contain_text("failed and has found none. <b>out of memory</b>")
    page = open_report(Result(front=paper_result().front))
    expect(page.locator("#figures")).to_contain_text("73.6 h")
    page = open_report(evaluated(components=[{"id": "nothing", "hours": [0] * 6}]))
    expect(page.locator("#figures")).to_contain_text("Makespan0 h")
