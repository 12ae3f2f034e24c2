"""Names that differ can be told apart wherever the report shows them, on screen and on paper."""

from itertools import product

import pytest

import precast_workers as precast
from tests.report.results import evaluated

FILLER = "riverside-primary-school-external-sandwich-wall"
KEYS = ("N11", "N12", "S13")
PATTERNS = {
    "start": f"{{}}-{FILLER}-{FILLER}",
    "middle": f"{FILLER}-{{}}-{FILLER}",
    "end": f"{FILLER}-{FILLER}-{{}}",
    "no gaps": "预制外墙板" * 8 + "{}" + "预制外墙板" * 8,
}
HOURS = [1, 1, 1, 12, 1, 1]


def book(ids):
    return evaluated(components=[{"id": id_, "hours": HOURS} for id_ in ids])


def shown(page, selector):
    """What is written, without the tooltip's full name."""
    return page.eval_on_selector_all(selector, "all => all.map(own => own.firstChild.data)")


def cut_off(page):
    """The texts that a box clips, that run into a chart, or that leave the page."""
    return page.evaluate(
        """() => [
            ...[...document.querySelectorAll("td, th, button, .listing")]
                .filter(own => own.scrollWidth > own.clientWidth + 1),
            ...[...document.querySelectorAll(".sheet text.row")]
                .filter(own => own.getBoundingClientRect().right
                    > own.closest("svg").querySelector(".closed").getBoundingClientRect().left),
            ...[...document.querySelectorAll("select, li")]
                .filter(own => own.getBoundingClientRect().right > innerWidth),
        ].map(own => own.textContent)"""
    )


def test_a_name_is_whole_where_there_is_room(open_report):
    ids = [f"RPS-B2-L02-EXT-WALL-{key}" for key in KEYS]
    page = open_report(book(ids))
    assert shown(page, "#components text.row") == ids
    assert cut_off(page) == []


@pytest.mark.parametrize("where", PATTERNS)
def test_every_kind_of_name_keeps_the_part_that_differs(open_report, where):
    names = [PATTERNS[where].format(key) for key in KEYS]
    stock = {"moulds": dict.fromkeys(names, 1), "daily_limits": dict.fromkeys(names, 9)}
    components = [
        {"id": name, "plant": name, "mould": name, "hours": [0.2, 0.2, 9], "uses": {name: 1}, "due": 0}
        | {"labels": {"drawing": name}}
        for name in names
    ]
    stages, plants = [{"name": name} for name in names], [{"name": name} | stock for name in names]
    page = open_report(evaluated(format=2, stages=stages, plants=plants, components=components))
    rows = [
        f"#{chart} text.row:not(.plant, .faint)" for chart in ("stations", "components", "usage", "daily")
    ]
    for selector in (*rows, "#stations text.plant", "#stations text.id.upright"):
        texts = shown(page, selector)
        assert {key for key in KEYS for text in texts if key in text} == set(KEYS), selector
        assert all(any(key in text for key in KEYS) for text in texts), selector
    page.locator("#stations text.id").first.hover(force=True)
    assert KEYS[0] in page.locator(".precast-tip div").last.text_content()
    page.select_option("#filter-by", "drawing")
    for media in ("screen", "print"):
        page.emulate_media(media=media)
        assert cut_off(page) == []


@pytest.mark.parametrize(
    "ids",
    [
        [f"{a}-{FILLER}-L{b}-{FILLER}-{c}" for a, b, c in product("AB", "12", ("1", "10", "11"))],
        ["W" * count for count in range(60, 70)],
        [f"{'W' * count}1{'W' * 60}" for count in (50, 51, 52)],
        [f"{'W' * count}1{'W' * (90 - count)}" for count in range(0, 90, 3)],
    ],
    ids=["several places", "length", "position", "everywhere"],
)
def test_no_two_names_are_shortened_alike(open_report, ids):
    page = open_report(book(ids))
    assert len(set(shown(page, "#components text.row"))) == len(ids)
    assert cut_off(page) == []


def test_marks_and_projects_are_told_apart_beside_a_replans_notes(open_report):
    pairs = list(product(("East", "West"), KEYS))
    components = [
        {"id": f"{FILLER} {side} wing/{FILLER}-{key}", "labels": {"project": f"{FILLER} {side} wing"}}
        | {"hours": HOURS}
        for side, key in pairs
    ]
    page = open_report(precast.reschedule(evaluated(components=components), at=2, evaluations=200))
    rows = shown(page, "#components text.row")
    assert [sum(side in row and key in row for row in rows) for side, key in pairs] == [1] * 6
    name, note = (page.locator(f"#components text.{kind}").first.bounding_box() for kind in ("row", "role"))
    assert name["x"] + name["width"] < note["x"]
    assert cut_off(page) == []
