"""The searches of a cast plan's promise and what-if, against the plain model."""

from datetime import date, timedelta
from random import Random

import pytest

import precast_workers as precast
from precast_workers.api.replanning import reader_for
from precast_workers.files.options import ReadOptions
from precast_workers.model.casts.instance import parse_cast_instance
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.search import Search
from testbed.cast_books import storey, works
from tests.casts.enumeration import all_plans, upset_casts
from tests.casts.generators import random_instances
from tests.casts.test_replan_search import small

QUIET = {"notify": lambda _: None, "workers": 1}


def arrivals(schedule):
    return {own.load.pieces[0].id: own.arrives for own in schedule.deliveries if own.load.due}


def all_offers(promise, running, days):
    """The delivery, extra late days, extra cost and safety of every plan."""
    data, homes = promise.instance.to_data(), Homes.of(promise.instance, promise.rescheduling)
    dated, before = {}, arrivals(running.schedule(running.front[0]))
    for plan in all_plans(promise.instance, days):
        if upset_casts(homes, plan.casts) or len(homes.moved(plan.casts)) > (promise.max_moves or 9):
            continue
        loads = Schedule(promise.instance, plan.casts).deliveries
        day = max(own.arrives for own in loads if own.load.pieces[0].id in promise.enquiry)
        if day not in dated:
            rows = [
                row | {"due": str(day)} if row["id"] in promise.enquiry else row for row in data["components"]
            ]
            dated[day] = parse_cast_instance(data | {"components": rows})
        schedule = Schedule(dated[day], plan.casts)
        extras = schedule.late_days - promise.running_late_days, schedule.cost - promise.running_cost
        is_safe = all(own <= before.get(id_, own) for id_, own in arrivals(schedule).items())
        yield day, *(round(own, 4) for own in extras), is_safe


def figures(offer):
    return offer.delivery, offer.extra_late_days, offer.extra_cost


def tiny_promises(count, first, pieces=2, **budget):
    """Each with the true offers, and the true safe one."""
    for seed, instance in random_instances(100 * count, first, pieces=pieces, tiny=True):
        chance, running = Random(seed), precast.casts(instance, evaluations=5_000, **QUIET)
        enquiry = {
            "id": "E",
            "carrier": "bed",
            "length": chance.choice([3, 8]),
            "family": chance.choice("AC"),
        }
        asked = {"add": [enquiry | {"uses": {"labour": 2}}], "max_moves": chance.choice([None, None, 1])}
        try:
            promise = precast.promise(running, at=instance.first_day, **asked, **budget, **QUIET)
        except precast.InputError:
            continue
        every, offers = sorted(all_offers(promise, running, 12)), []
        if safe := next((own[:3] for own in every if own[3]), None):
            for own in every:
                offers += [own[:3]] * (own[0] <= safe[0] and (not offers or own[1:3] < offers[-1][1:]))
            yield seed, promise, offers, safe
            if not (count := count - 1):
                return


@pytest.mark.slow
def test_a_tiny_promise_has_the_best_offers_there_are():
    for seed, promise, offers, safe in tiny_promises(6, 3, evaluations=100_000):
        assert ([*map(figures, promise.offers)], figures(promise.safe)) == (offers, safe), seed


def test_the_steps_of_a_full_table():
    """Each day sooner makes one more load a day late."""
    rows = [{"id": f"P{day}", "length": 9, "due": f"2027-03-0{day + 1}"} for day in (1, 2, 3)]
    rows = [row | {"priority": 1, "release": f"2027-03-0{number}"} for number, row in enumerate(rows, 1)]
    plant = {"carriers": {"table": {"length": 10}}}
    running = precast.casts(small(rows, **plant), evaluations=2_000, **QUIET)
    enquiry = [{"id": "E", "carrier": "table", "length": 9}]
    promise = precast.promise(running, at=date(2027, 3, 1), add=enquiry, evaluations=100_000, **QUIET)
    assert [(own.delivery.day, own.extra_late_days) for own in promise.offers] == [
        (2, 3),
        (3, 2),
        (4, 1),
        (5, 0),
    ]
    assert promise.safe == promise.offers[-1]


def test_the_first_aim_allows_for_the_enquirys_own_moulds():
    running = precast.casts(small([{"id": "A"}], moulds={"stair": 1}), evaluations=2_000)
    asked = {"at": date(2027, 3, 1), "add": [{"id": id_, "mould": "stair"} for id_ in "EFG"]}
    question = reader_for(running, asked, ReadOptions(), QUIET["notify"]).promise(asked)
    enquiry = question.job(Search(), 1)._enquiry()
    assert (enquiry.soonest, enquiry.alone) == (1, 3)


@pytest.fixture(scope="module")
def running():
    return precast.casts(
        precast.read(works(300, 2, pressure=0.6), notify=QUIET["notify"]), evaluations=100_000
    )


def test_an_easy_enquiry_moves_few_pieces_and_no_load(running):
    at, enquiry = date(2027, 3, 3), storey("easy", date(2027, 3, 3))[:4]
    promise = precast.promise(running, at=at, add=enquiry, evaluations=100_000, **QUIET)
    assert promise.safe.delivery <= at + timedelta(7)
    assert len(promise.safe.moved) <= 20
    before = arrivals(running.schedule(running.front[0]))
    assert arrivals(Schedule(promise.instance, promise.safe.plan.casts)).items() <= before.items()


def test_a_change_that_cannot_matter_saves_nothing_and_one_that_does_comes_first():
    rows = [{"id": f"P{number}", "length": 9, "due": "2027-03-03"} for number in range(6)]
    running = precast.casts(small(rows, moulds={"stair": 1}, daily_limits={"labour": 9}), evaluations=2_000)
    changes = ["moulds.stair=2", "daily_limits.labour=10", "carriers.table.count=3"]
    first, *others = precast.what_if(running, changes, evaluations=5_000, **QUIET).ranked
    assert (first.change, first.saved_late_days, first.late_days_within_noise) == (changes[2], 2, False)
    assert [(own.saved_late_days, own.saved_cost, own.cost_within_noise) for own in others] == [
        (0, 0, True)
    ] * 2


def test_a_supply_that_is_never_short_saves_nothing_in_a_search_with_noise(running):
    data = running.instance.to_data()
    data["plants"][0]["daily_limits"]["concrete"] = 5_000
    data["plants"][0]["carriers"]["pallet"]["count"] = 200
    changes = ["daily_limits.concrete=5500", "carriers.pallet.count=201"]
    rough = precast.casts(parse_cast_instance(data), evaluations=1)
    study = precast.what_if(rough, changes, evaluations=20_000, **QUIET)
    assert study.noise_cost > 0.003 * study.base.cost
    assert [(own.saved_late_days, own.saved_cost) for own in study.trials] == [(0, 0)] * 2
