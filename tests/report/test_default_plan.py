"""The plan that is written out, and the due-date order beside it."""

import pytest

import precast_workers as precast
from precast_workers.model.line.result import Plan, Result
from precast_workers.report.line.front import against_due_dates, not_planned, standing_behind
from tests.replan.cases import HOURS, running


@pytest.mark.parametrize(
    ("makespans", "number"),
    [([25, 26, 31, 32], 4), ([25, 26, 31, 48], 3), ([25, 26, 48, 49], 2), ([8, 26, 39.9, 40.5], 3)],
)
def test_the_default_is_the_cheapest_plan_that_ends_on_the_balanced_plans_day(makespans, number):
    """Tuesday lasts from hour 16 to hour 40."""
    pairs = zip(makespans, [900, 30, 20, 10], strict=True)
    front = [Plan(makespan=hours, cost=cost, sequences={"main": list("abc")}) for hours, cost in pairs]
    result = Result(front=front, instance=running().instance)
    assert result.balanced == front[1]
    assert (result.recommended, result.number_to_show()) == (front[number - 1], number)


@pytest.mark.parametrize(("day", "cost", "number"), [(44, 149, 3), (44, 150, 2), (45, 149, 2)])
def test_it_gives_way_to_a_plan_of_under_half_the_cost_and_a_tenth_more_days(day, cost, number):
    pairs = (39 * 24, 900), (40 * 24, 300), (day * 24, cost)
    front = [Plan(makespan=hours, cost=cost, sequences={"main": list("abc")}) for hours, cost in pairs]
    result = Result(front=front, instance=running().instance)
    assert (result.balanced, result.recommended) == (front[1], front[number - 1])


def test_just_in_time_it_is_the_cheapest_and_stays_so_while_the_holds_are_kept():
    rows = [{"id": id_, "hours": HOURS, "due": 400, "early_cost": 1, "late_cost": 9} for id_ in "abcd"]
    held = precast.solve(precast.read({"components": rows}), just_in_time=True, evaluations=20_000)
    assert held.recommended == held.cheapest != held.balanced
    pairs = (25, 900), (26, 30), (48, 20)
    front = [Plan(makespan=hours, cost=cost, sequences={"main": list("abcd")}) for hours, cost in pairs]
    later = precast.reschedule(held, at=1, evaluations=100).model_copy(update={"front": front})
    assert later.rescheduling.kept_holds
    assert later.model_copy(update={"calmer_plans": []}).recommended == front[2]


def test_the_due_date_order_shows_the_saving_and_what_is_not_planned_is_counted():
    rows = [
        {"id": "cheap", "hours": HOURS, "due": 25, "late_cost": 1},
        {"id": "dear", "hours": HOURS, "due": 26, "late_cost": 50},
        {"id": "gone", "hours": HOURS, "status": "cancelled"},
        {"id": "held", "hours": HOURS, "status": "hold"},
    ]
    result = precast.solve(precast.read({"components": rows}), algorithm="exact", workers=1)
    said = against_due_dates(result, result.recommended)
    assert said.endswith("costs 51.0 and has 2 late. Plan 1 costs 49.0 less, and ends with it.")
    assert not_planned(result.instance) == "Not planned: 1 cancelled and 1 on hold. On hold: held."


@pytest.mark.parametrize("early_cost", [0, 1])
def test_a_plan_that_lets_the_line_stand_behind_a_release_says_what_that_saves(early_cost):
    rows = [
        {"id": "late", "hours": HOURS, "release": 48},
        {"id": "ready", "hours": HOURS, "due": 100, "early_cost": early_cost},
    ]
    result = precast.solve(precast.read({"components": rows}), algorithm="exact", workers=1)
    said = standing_behind(result, result.cheapest)
    assert (said and said.partition(", ")[2]) == (
        "ready could start on an earlier day, ahead of pieces that wait for their release. "
        "That would cost 49.0 more."
        if early_cost
        else None
    )
