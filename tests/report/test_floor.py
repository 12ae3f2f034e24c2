"""The report as the floor uses it: on a tablet, on paper, and to look a piece up."""

import pytest
from playwright.sync_api import expect

import precast_workers as precast
from precast_workers.model.line.replan.moves import moves_of
from precast_workers.report.casts.summary import Summary
from precast_workers.report.line.terminal import print_instructions, print_result
from tests.browser import table_rows
from tests.casts.hand_plans import cast, piece
from tests.casts.replan_cases import replanned, wednesday
from tests.casts.report_cases import HOSTILE, crowded, hostile
from tests.replan.cases import HOURS, replan, running
from tests.report.results import evaluated

WEEKDAYS = {"calendar": {"workdays": ["mon", "tue", "wed", "thu", "fri"]}}
UPRIGHT = {"width": 768, "height": 1024}


def three_weeks():
    """Eight pieces a working day, from Monday 1 to Friday 19 March."""
    rows = [{"id": f"W{n}", "hours": [1]} for n in range(120)]
    return evaluated(start="2027-03-01T08:00", stages=[{"name": "cast"}], plants=[WEEKDAYS], components=rows)


def shared_marks():
    """An hour each from Monday 08:00, so that all are late but Mill's W1."""
    ids = ["Port/W1-1", "Port/W1-2", "Mill/W1", "Port/W10", "Pier/W1"]
    rows = [
        {"id": id_, "hours": [1], "due": 9 * (id_ == "Mill/W1"), "labels": {"project": id_[:4]}}
        for id_ in ids
    ]
    held = [{"id": "Port/W1-3", "hours": [1], "labels": {"project": "Port"}}]
    return evaluated(start="2027-03-01T08:00", stages=[{"name": "cast"}], components=rows, on_hold=held)


def pages(page):
    return page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n")


def find(page, text):
    page.fill("#find", text)
    page.keyboard.press("Enter")


@pytest.mark.parametrize(
    ("now", "day"),
    [
        ("2027-02-01T12:00:00Z", "Mon 1 Mar"),
        # It is still Wednesday in New York.
        ("2027-03-11T02:00:00Z", "Wed 10 Mar"),
        ("2027-03-13T12:00:00Z", "Mon 15 Mar"),
        ("2028-01-01T12:00:00Z", "Fri 19 Mar"),
    ],
)
def test_it_opens_on_today_or_the_nearest_day_with_work(open_report, now, day):
    page = open_report(three_weeks(), now=now)
    expect(page.locator(".shown").first).to_contain_text(f"Plan 1 · {day} 2027")


def test_days_without_work_are_neither_printed_nor_stepped_on(open_report):
    page = open_report(three_weeks(), now="2027-03-12T15:00:00Z")
    page.get_by_role("button", name="Day", exact=True).click()
    page.get_by_role("button", name="Print period by period").click()
    assert pages(page) == 6
    page.get_by_role("button", name="Print the chart").click()
    assert pages(page) == 1
    for button, day in (
        ("Later", "Mon 15"),
        ("Earlier", "Fri 12"),
        ("Earlier", "Thu 11"),
        ("Today", "Fri 12"),
    ):
        page.get_by_role("button", name=button).click()
        expect(page.locator(".shown").first).to_contain_text(f"Plan 1 · {day} Mar")


def test_an_upright_tablet_shows_the_whole_day_legibly_and_a_tap_explains_a_bar(open_report):
    page = open_report(three_weeks())
    page.set_viewport_size(UPRIGHT)
    page.get_by_role("button", name="Day", exact=True).tap()
    chart, ids = page.locator("#stations svg"), page.locator("#stations text.id")
    page.wait_for_function("document.querySelector('#stations svg').viewBox.baseVal.width < 768")
    box = chart.bounding_box()
    assert box["x"] + box["width"] <= 768 == page.evaluate("document.documentElement.scrollWidth")
    assert ids.all_text_contents() == [f"W{n}" for n in range(8)]
    assert ids.last.bounding_box()["height"] >= 11
    ids.last.tap(force=True)
    expect(page.locator(".precast-tip")).to_contain_text("Mon 1 Mar, 15:00 to Mon 1 Mar, 16:00")
    page.locator("#by-station h2").tap()
    expect(page.locator(".precast-tip")).to_have_count(0)


def test_finding_a_mark_lists_its_pieces_and_keeps_the_filter(open_report):
    page = open_report(shared_marks())
    find(page, "w1")
    assert [row[:2] for row in table_rows(page, "#matches")] == [
        ["W1-1", "Port"],
        ["W1-2", "Port"],
        ["W1", "Mill"],
        ["W1", "Pier"],
    ]
    page.select_option("#filter-by", "project")
    page.select_option("#filter-value", "Port")
    find(page, "W1")
    assert [row[:5] for row in table_rows(page, "#matches")] == [
        ["W1-1", "Port", "Mon 1 Mar, 08:00", "cast", "Mon 1 Mar, 09:00"],
        ["W1-2", "Port", "Mon 1 Mar, 09:00", "cast", "Mon 1 Mar, 10:00"],
    ]
    expect(page.locator("#matches p")).to_have_text(
        ["On hold, and not planned: Port/W1-3.", "The filter hides 2 more."]
    )
    # Two bars, and their due dates.
    assert page.get_attribute("#stations .outline", "d").count("M") == 4
    assert [row[:2] for row in table_rows(page, "#projects")] == [["Port", "3"]]
    assert page.locator("#sequence li").count() == len(table_rows(page, "#late")) == 3
    find(page, "<b>")
    expect(page.locator("#matches")).to_have_text("Nothing found for “<b>” (only project Port)")


def test_bars_tell_projects_apart_without_colour(open_report):
    page = open_report(shared_marks())
    ids = page.locator("#stations text.id").all_text_contents()
    assert ids == ["P2/W1-1", "P2/W1-2", "M/W1", "P2/W10", "P1/W1"]
    assert page.locator("#stations .legend li").all_text_contents()[:3] == [
        "M/ is Mill",
        "P1/ is Pier",
        "P2/ is Port",
    ]


@pytest.fixture(scope="module")
def cancellations():
    """Of 50 pieces, 44 are dropped and one is put on hold."""
    ids = [f"W{n}" for n in range(50)]
    return replan(running(ids), 0.5, drop=ids[5:49], update=[{"id": "W49", "status": "hold"}])


def test_pieces_that_leave_the_plan_are_taken_out_on_the_terminal_and_in_the_files(
    cancellations, capsys, tmp_path
):
    said = [f"take out W{n}" for n in range(5, 50)]
    print_result(cancellations)
    assert f"{said[29]}. And 15 more instructions." in " ".join(capsys.readouterr().out.split())
    print_instructions(cancellations, None)
    assert " ".join(capsys.readouterr().out.split()) == f"The plan: {'; '.join(said)}."
    precast.save(cancellations, tmp_path)
    rows = (tmp_path / "moves.csv").read_text().splitlines()[1:]
    assert [row.split(",")[-1] for row in rows] == said


def test_a_piece_that_never_was_in_the_plan_is_not_taken_out():
    result = replan(running(), 0.5, add=[{"id": "new", "hours": HOURS, "status": "hold"}])
    assert moves_of(result.rescheduling, result.cheapest) == []


def test_a_printed_replan_has_its_moment_and_all_its_instructions(open_report, cancellations):
    page = open_report(cancellations)
    assert page.title() == page.inner_text("h1") == "Production plan as of Mon 1 Mar 2027, 08:30"
    expect(page.locator("#instructions li:visible")).to_have_count(40)
    page.emulate_media(media="print")
    expect(page.locator("#instructions li:visible")).to_have_text([f"take out W{n}" for n in range(5, 50)])
    expect(page.locator("#instructions button")).to_be_hidden()


def test_newly_late_pieces_come_first_and_the_filter_holds_for_them(open_report):
    """The first 25 were late anyway. The last five are just in time until the line stops."""
    rows = [
        {"id": f"W{n}", "hours": [0.25], "due": 0 if n < 25 else 8, "labels": {"project": "AB"[n % 2]}}
        for n in range(30)
    ]
    first = evaluated(start="2027-03-01T08:00", stages=[{"name": "cast"}], components=rows)
    page = open_report(replan(first, 0, station_down="cast=4"))
    for table in ("#changes", "#late"):
        assert {row[0] for row in table_rows(page, table)[:5]} == {f"W{n}" for n in range(25, 30)}
    page.select_option("#filter-by", "project")
    assert [row[:2] for row in table_rows(page, "#changes")[:3]] == [
        ["W26", "newly late"],
        ["W28", "newly late"],
        ["W0", "shifted"],
    ]


def test_a_cast_plans_newly_late_loads_come_first():
    pieces = [piece("WAS LATE", due=1), piece("SLIPS", due=6), piece("NEW", due=5)]
    before = [cast(9, "WAS LATE"), cast(4, "SLIPS")]
    after = [cast(8, "SLIPS"), cast(8, "NEW", on="table 2"), cast(9, "WAS LATE")]
    summary = Summary(replanned(pieces, [], before, after, added=["NEW"]))
    assert [own.load.name for own in summary.late] == ["NEW", "SLIPS", "WAS LATE"]
    assert summary.newly_late == {"NEW", "SLIPS"}


def test_a_cast_report_offers_today_and_finds_a_piece(open_report):
    page = open_report(wednesday(), now="2027-03-04T15:00:00Z")
    expect(page.locator("#today b")).to_have_text("Today, Thu 4 Mar:")
    expect(page.locator(".board th.today")).to_have_text("Thu 4 Mar")
    page.get_by_role("button", name="Print that day").click()
    assert page.locator(".day-page:not(.left-out)").get_attribute("id") == "day-2027-03-04-1"
    assert pages(page) == 1
    found = {
        "a": [["A", "", "Thu 4 Mar", "table 3", "Fri 5 Mar", "Quay 1", "Tue 9 Mar"]],
        "f": [
            ["F (failed)", "", "Mon 1 Mar", "table 2", "failed", "", ""],
            ["F", "", "Fri 5 Mar", "table 2", "Mon 8 Mar", "", "Tue 9 Mar"],
        ],
        "h": [["H", "", "on hold", "", "", "", ""]],
    }
    for text, rows in found.items():
        find(page, text)
        assert table_rows(page, "#matches") == rows
    page = open_report(hostile())
    find(page, "<img")
    assert (table_rows(page, "#matches")[0][0], page.locator("img").count()) == (HOSTILE, 0)


def test_an_upright_tablet_shows_a_cast_plans_whole_week_and_day(open_report):
    page = open_report(crowded(12, each=10))
    page.set_viewport_size(UPRIGHT)
    page.locator(".day-page").first.scroll_into_view_if_needed()
    assert page.eval_on_selector_all(
        ".wide", "all => all.every(own => own.scrollWidth <= own.clientWidth + 1)"
    )
