"""Every date counts: one without a price, a promised one, a release and a hold."""

import json

import pytest

import precast_workers as precast
from precast_workers.report.line.front import late_orders
from tests.feasibility import faults
from tests.replan.cases import HOURS, replan, running, times
from tests.support import example

SEARCH = {"evaluations": 5_000, "workers": 1}


def late(result, plan):
    return [passage.component.id for passage in result.timetable(plan).passages if passage.lateness > 0]


@pytest.mark.parametrize("algorithm", ["hybrid", "mode", "exact"])
@pytest.mark.parametrize("price", [0, 1])
def test_lateness_without_a_cost_settles_a_tie_and_is_in_no_figure(algorithm, price):
    # The pieces are finished at hours 26 to 30, so only one order has none late.
    rows = [{"id": str(due), "hours": HOURS, "due": due} for due in (29, 26, 30, 28, 27)]
    rows[0]["late_cost"] = price
    result = precast.solve(precast.read({"components": rows}), algorithm=algorithm, workers=1)
    plan = result.recommended
    assert (plan.makespan, plan.cost, late(result, plan)) == (30, 0, [])


def test_the_least_cost_goes_before_any_lateness_without_one():
    rows = [{"id": id_, "hours": HOURS, "due": 0} for id_ in "ab"]
    rows.append({"id": "priced", "hours": [4, *HOURS[1:]], "due": 0, "late_cost": 0.01})
    assert (
        precast.solve(precast.read({"components": rows}), **SEARCH).cheapest.sequences["main"][0] == "priced"
    )


@pytest.mark.parametrize("rate", [0.01, 100, 99_999.99])
def test_any_rate_per_day_works_on_a_large_book(tmp_path, rate):
    lines = ["id,qty,N1,N2,N3,N4,N5,N6,due,late cost per day", f"W,400,90,1,1,12,1,1,40,{rate}"]
    (file := tmp_path / "book.csv").write_text("\n".join([*lines, "X,1,1,1,1,12,1,1,8000,7"]))
    result = precast.solve(precast.read(file), evaluations=100, islands=1, workers=1)
    passages = result.timetable(result.cheapest).passages
    rates = {"W": rate, "X": 7}
    cost = sum(max(own.lateness, 0) / 86_400 * rates[own.component.id[0]] for own in passages)
    assert result.cheapest.cost == pytest.approx(cost, rel=1e-3)


@pytest.mark.parametrize("which", ["first", "safe"])
@pytest.mark.parametrize("max_moves", [None, 0])
def test_a_promised_date_is_kept_when_the_order_is_added_with_it_and_the_day_after(which, max_moves):
    plan = precast.solve(example("carousel"), **SEARCH)
    plan.lay_out()
    sample = plan.instance.components[0].model_dump(include={"hours", "mould", "family", "uses"})
    enquiry, change = [sample | {"id": f"new{n}"} for n in range(3)], {"at": 24, "max_moves": max_moves}
    promise = precast.promise(plan, add=enquiry, **change, **SEARCH)
    due = (promise.offers[0] if which == "first" else promise.safe).delivery
    added = precast.reschedule(plan, add=[own | {"due": due} for own in enquiry], **change, **SEARCH)
    added.lay_out()
    for result in (added, precast.reschedule(added, at=26, **SEARCH)):
        assert not [id_ for id_ in late(result, result.recommended) if id_.startswith("new")]


def test_an_order_with_a_late_cost_of_its_own_is_weighed_by_that():
    new = {"id": "new", "hours": HOURS, "due": 26, "late_cost": 1}
    later = replan(running("ab", {"due": 27, "late_cost": 10}), 0, add=[new])
    assert late(later, later.cheapest) == ["new"]


def test_a_piece_that_must_wait_steps_aside_without_a_move():
    later = replan(running("abcd"), 0.5, update=[{"id": "b", "release": 200}])
    assert [times(later, id_)[0][0] for id_ in "acd"] == [0, 1, 2]
    assert times(later, "b")[0][0] >= 200
    assert later.rescheduling.waiting == ["b"]
    data = later.to_data(timetables=True)
    assert faults(data["instance"], data["front"][0], 0.5) == []


def test_the_line_does_not_stand_behind_a_piece_whose_mould_is_away():
    rows = [{"id": id_, "hours": HOURS, "mould": mould} for id_, mould in zip("abc", "ABA", strict=True)]
    plan = precast.evaluate(
        precast.read({"plants": [{"moulds": {"A": 2, "B": 1}}], "components": rows}), list("abc")
    )
    later = replan(plan, 0.5, mould_away=["B=96"])
    assert [times(later, id_)[0][0] for id_ in "acb"] == [0, 1, 96]


@pytest.mark.parametrize(
    ("told", "start"),
    [({}, 48), ({"just_in_time": False}, 1), ({"update": [{"id": "b", "due": 30}]}, 1)],
    ids=["kept", "lifted", "due sooner"],
)
def test_a_replan_keeps_the_holds_unless_told_otherwise(told, start):
    plan = precast.evaluate(running("ab").instance, ["a", "b"], held_until={"b": 48})
    assert times(replan(plan, 0.5, **told), "b")[0][0] == start


@pytest.mark.parametrize(("down_until", "warned"), [(50, False), (80, True), (200, False)])
def test_it_warns_if_a_kept_hold_now_makes_a_component_late(tmp_path, down_until, warned):
    """The longest outage begins at once, so no hold is to blame."""
    rows = [{"id": "a", "hours": HOURS}, {"id": "b", "hours": HOURS, "due": 90, "late_cost": 1}]
    plan = precast.evaluate(precast.read({"components": rows}), ["a", "b"], held_until={"b": 48})
    outage = {"stage": "casting", "from": 1 if down_until == 200 else 48, "to": down_until}
    (plant := tmp_path / "plant.json").write_text(json.dumps({"plants": [{"outages": [outage]}]}))
    later = replan(plan, 0.5, plant=plant)
    assert late(later, later.recommended) == ["b"] * (down_until > 50)
    said = list(late_orders(later, later.recommended))
    assert ["the running plan's holds now make b late" in own for own in said] == [True] * warned
