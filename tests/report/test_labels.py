"""A planner's own columns in the report, and the ids on its bars."""

from itertools import pairwise

from playwright.sync_api import expect

from tests.browser import table_rows
from tests.report.results import evaluated

HOSTILE = "<img src=x onerror=alert(1)>"


def two_projects():
    rows = [("Port/W1", "Port", "1", 1), ("Mill/W1", "Mill", HOSTILE, 500), ("W2", "Port", "1", 2)]
    return evaluated(
        components=[
            {
                "id": id_,
                "hours": [1] * 6,
                "due": due,
                "late_cost": 10,
                "labels": {"project": project, "__proto__": own},
            }
            for id_, project, own, due in rows
        ]
    )


def test_lateness_is_summed_by_project(open_report):
    assert table_rows(open_report(two_projects()), "#projects") == [
        ["Port", "2", "Day 1, 16:00", "2", "11 h", "6 h", "110"],
        ["Mill", "1", "Day 1, 15:00", "0", "0 h", "", "0"],
    ]


def test_the_charts_are_coloured_and_filtered_by_a_label(open_report):
    page = open_report(two_projects())
    legend, ids = page.locator("#stations .legend"), page.locator("#stations text.id")
    expect(legend).to_contain_text("M/ is Mill")
    page.select_option("#colour-by", "__proto__")
    expect(legend).to_contain_text(f"__proto__ {HOSTILE}")
    page.select_option("#filter-by", "project")
    assert (page.input_value("#filter-value"), ids.all_text_contents()) == ("Mill", ["M/W1"] * 6)
    assert page.locator("#components text.row title").all_text_contents() == ["W1 · Mill"]
    expect(page.locator("#late")).to_have_text("Nothing is late (only project Mill).")
    expect(page.locator(".shown").first).to_contain_text("only project Mill")
    assert page.locator("main img").count() == 0


def test_every_bar_of_a_week_has_its_id_and_none_covers_another(open_report):
    rows = [{"id": f"W-{n:04}", "hours": [0.2 + n % 3 * 0.2, 0.3, 0.2, 12, 0.25, 0.5]} for n in range(150)]
    result = evaluated(start="2027-03-01T08:00", components=rows)
    page = open_report(result)
    page.get_by_role("button", name="Week", exact=True).click()
    begun = [row["id"] for row in result.timetable_rows(result.front[0]) if row["start"] < 160]
    assert sorted(page.locator("#stations text.id").all_text_contents()) == sorted(begun)
    turned = page.eval_on_selector_all(
        "#stations text.id[transform]",
        "all => all.map(own => [+own.getAttribute('y'), +own.getAttribute('x')])",
    )
    turned.sort()
    assert all(b[1] - a[1] > 8 for a, b in pairwise(turned) if a[0] == b[0])
