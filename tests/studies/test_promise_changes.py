"""A promise that is given the morning's changes, for both kinds of plan."""

import pytest

import precast_workers as precast
from tests.casts.hand_plans import cast, march, piece, result, works
from tests.replan.cases import HOURS, running

NEW = {"id": "new", "hours": HOURS}
ROW = {"hours": HOURS, "mould": "A", "due": 100, "late_cost": 1}
SHORT = {"evaluations": 3_000, "workers": 1}


def test_a_station_that_is_down_delays_the_offer_and_is_not_charged_to_it():
    plan = running("ab", {"due": 27, "late_cost": 10})
    usual = precast.promise(plan, at=0, add=[NEW], **SHORT)
    down = precast.promise(plan, at=0, add=[NEW], station_down="casting=2027-03-03", **SHORT)
    assert (usual.running_cost, usual.offers[0].delivery) == (0, 26)
    assert down.running_cost > 0
    assert down.offers[0].date.startswith("2027-03-05")
    assert (down.offers[-1].extra_cost, down.safe.newly_late) == (0, [])


@pytest.mark.parametrize("algorithm", ["exact", "hybrid"])
@pytest.mark.parametrize(
    "changes",
    [
        {"recast": "a"},
        {"book": [ROW | {"id": id_} for id_ in "abc"] + [ROW | {"id": "d", "release": 200}]},
        {"update": [{"id": "c", "release": 200}]},
    ],
    ids=["recast", "export", "release"],
)
def test_other_newcomers_are_not_taken_for_the_enquiry(changes, algorithm):
    asked = {"at": 0.5, "add": [NEW], "max_moves": 0, "algorithm": algorithm, **changes, **SHORT}
    study = precast.promise(running(), **asked)
    assert (study.enquiry, study.offers[0].moved) == (["new"], [])
    assert study.offers[0].delivery == (26 if "recast" in changes else 27)
    taken = precast.take_offer(running(), delivery="earliest", **asked)
    replanned = precast.reschedule(running(), **asked)
    assert taken.instance.promised == ("new",)
    assert set(taken.rescheduling.newcomers) == set(replanned.rescheduling.newcomers) > {"new"}


def test_a_safe_offer_says_who_is_late_through_the_changes():
    said, asked = [], {"at": 0, "add": [NEW], "station_down": "casting=2027-03-03", **SHORT}
    precast.take_offer(running("ab", {"due": 27}), delivery="safe", notify=said.append, **asked)
    assert said[-1].endswith("That makes nobody late. The progress and the changes make a, b late.")


def test_an_enquiry_cannot_stand_in_for_a_cancelled_component():
    with pytest.raises(precast.InputError, match="an enquiry needs ids of its own"):
        precast.promise(running(), at=0, drop="c", add=[NEW | {"id": "c"}], **SHORT)


def test_a_cast_plans_changes_count_and_stay_in_the_offer_that_is_taken():
    plan = result(works([piece("A", due=2)]), [cast(1, "A")])
    changes = {"carrier_down": "table 1=2027-03-03", "book": [piece("A", due=2), piece("B", due=19)]}
    asked = {"at": march(1), "add": [piece("E")], **changes, **SHORT}
    study = precast.promise(plan, **asked)
    assert (study.enquiry, study.running_late_days) == (["E"], 3)
    assert (study.safe.delivery, study.safe.extra_late_days) == (march(8), 0)
    taken = precast.take_offer(plan, delivery="safe", **asked)
    assert (taken.instance.history.promised, taken.rescheduling.added) == (("E",), ["B", "E"])
    assert min(own.date for own in taken.front[0].casts) == march(4)
    assert taken.rescheduling.read_back[0] == "Table 1 is down from Mon 1 Mar to Wed 3 Mar."
