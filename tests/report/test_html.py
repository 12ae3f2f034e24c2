"""The report as a file."""

import re

import pytest

from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError
from precast_workers.report.line import html
from precast_workers.report.line.html import render_report
from precast_workers.report.line.overview import works
from tests.report.results import evaluated, in_order, order_book, paper_result


def drawn_plans(page):
    return sorted(int(index) + 1 for index in re.findall(r'id="plan-(\d+)"', page))


@pytest.mark.parametrize("pick", [0, 4, -1])
def test_a_pick_outside_the_front_is_bad_input(pick):
    with pytest.raises(InputError, match="plans 1 to 3"):
        render_report(paper_result(), pick)


def test_the_same_result_gives_the_same_file():
    assert render_report(paper_result()) == render_report(paper_result())


def test_a_front_too_large_to_draw_keeps_the_pick_and_the_marked_plans(monkeypatch):
    one = evaluated(components=order_book(5))
    front = [one.front[0].model_copy(update={"makespan": 100 + n, "cost": 100 - n}) for n in range(41)]
    result = Result(front=front, instance=one.instance)
    assert len(drawn_plans(render_report(result))) == 41
    monkeypatch.setattr(html, "DRAWN_OPERATIONS", 8 * 30)
    assert drawn_plans(render_report(result, 7)) == [1, 7, 11, 21, 31, 37, 41]
    monkeypatch.setattr(html, "DRAWN_OPERATIONS", 1)
    assert drawn_plans(render_report(result, 7)) == [1, 7, 21, 37, 41]


def test_a_plan_adds_a_few_bytes_an_operation():
    small, large = (len(render_report(evaluated(components=order_book(count)))) for count in (1, 1001))
    assert large - small < 10 * 6000


def test_shading_tells_shifts_overtime_and_days_off_apart():
    calendar = {
        "shifts": [["08:00", "12:00"], ["13:00", "17:00"]],
        "overtime_hours": 2,
        "workdays": ["mon", "tue", "wed", "thu", "fri"],
        "holidays": ["2027-03-08"],
    }
    friday = "2027-03-05T08:00"
    instance, _ = in_order(start=friday, plants=[{"calendar": calendar}], components=order_book(1))
    (shading,) = works(instance, 98 * 3600)["calendars"]
    assert {kind: [(a / 3600, b / 3600) for a, b in spans] for kind, spans in shading.items()} == {
        "working": [(0, 4), (5, 9), (96, 98)],
        "overtime": [(9, 11)],
        "daysOff": [(16, 88)],
    }


def test_shading_follows_each_plants_weekdays_and_dates():
    calendar = {
        "workdays": ["mon", "tue", "wed", "thu", "fri"],
        "weekdays": {"fri": [["08:00", "12:00"]]},
        "dates": {"2027-03-06": [["09:00", "11:00"]], "2027-03-08/2027-03-09": []},
    }
    plants = [{"name": "a", "calendar": calendar}, {"name": "b"}, {"name": "c", "calendar": calendar}]
    instance, _ = in_order(start="2027-03-05T08:00", plants=plants, components=order_book(1, plant="a"))
    shown = works(instance, 122 * 3600)
    assert [plant["calendar"] for plant in shown["plants"]] == [0, 1, 0]
    assert {
        kind: [(a / 3600, b / 3600) for a, b in spans] for kind, spans in shown["calendars"][0].items()
    } == {
        "working": [(0, 4), (25, 27), (120, 122)],
        "overtime": [(4, 8), (27, 31)],
        "daysOff": [(40, 112)],
    }
