"""Taking an offer for a line plan."""

import json
import shlex

import pytest

import precast_workers as precast
from precast_workers.model.messages.message import is_warning
from tests.replan.cases import HOURS, running
from tests.support import precast as command

ENQUIRY = {"at": 0, "add": [{"id": "new", "hours": HOURS}], "max_moves": 0}


@pytest.fixture
def plan():
    """The enquiry can arrive at hour 26, which makes b late, or at hour 28."""
    return running("ab", {"due": 27, "late_cost": 10})


@pytest.mark.parametrize(
    ("delivery", "due", "late"),
    [("earliest", 26, ["b"]), ("safe", 28, []), ("2027-03-02T11:00", 27, ["b"]), ("2027-03-02", 32, [])],
)
def test_the_offer_is_the_only_plan_and_its_date_is_promised(plan, delivery, due, late):
    result = precast.take_offer(plan, delivery=delivery, **ENQUIRY)
    (only,) = result.plans
    assert (result.instance.by_id["new"].due, result.instance.promised) == (due, ("new",))
    assert (only.broken_promises, only.changes.newly_late, only.cost) == (None, late, 10 * len(late))


def test_the_next_replan_keeps_the_date_although_it_costs(plan):
    again = precast.reschedule(
        precast.take_offer(plan, delivery="earliest", **ENQUIRY), at=0, algorithm="exact"
    )
    assert (again.recommended.broken_promises, again.recommended.cost) == (None, 10)


@pytest.mark.parametrize(
    ("delivery", "cause"),
    [
        ("2027-03-01", "the earliest delivery is 2027-03-02T10:00"),
        ("soon", "must be safe, earliest, or a date"),
    ],
)
def test_what_cannot_be_taken_is_refused(plan, delivery, cause):
    with pytest.raises(precast.InputError, match=cause):
        precast.take_offer(plan, delivery=delivery, **ENQUIRY)


def test_a_promise_ends_with_the_command_that_takes_an_offer(plan, tmp_path):
    precast.save(plan, tmp_path / "the plan")
    (tmp_path / "new.json").write_text(json.dumps(ENQUIRY["add"]))
    asked = "promise", "the plan/result.json", "--at", 0, "--add", "new.json", "--max-moves", 0
    assert "--out DIR" in command(*asked, "--take", "safe", cwd=tmp_path, status=2).stderr
    _, *words = shlex.split(command(*asked, cwd=tmp_path).stdout.splitlines()[-1])
    assert "Promised 1 component (new) for 2027-03-02T12:00." in command(*words, cwd=tmp_path).stderr
    result = precast.read_result(tmp_path / "the plan" / "result.json")
    assert (result.instance.promised, result.rescheduling.max_moves) == (("new",), 0)


@pytest.mark.parametrize(
    ("due", "promised", "said"),
    [
        ({"due": 26}, True, None),
        ({"due": 25}, False, "sooner"),
        ({"due": 30}, True, "later"),
        ({}, False, "without"),
    ],
)
def test_an_export_that_changes_the_date_gets_a_warning(plan, due, promised, said):
    taken, heard = precast.take_offer(plan, delivery="earliest", **ENQUIRY), []
    book = [*plan.instance.to_data()["components"], ENQUIRY["add"][0] | due]
    again = precast.reschedule(taken, at=0, book=book, algorithm="exact", notify=heard.append)
    assert again.instance.promised == ("new",) * promised
    assert [said in own for own in filter(is_warning, heard)] == [True] * bool(said)
