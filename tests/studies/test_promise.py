"""Offers for an enquiry, against every plan timed by the plain timetable."""

import json

import pytest
from hypothesis import given, strategies as st

import precast_workers as precast
from benchmarks.books import carousel, order_book
from benchmarks.studies.enumeration import enumerated_offers, figures_of
from precast_workers.jobs.line import promise as promise_job
from tests.generators import held_plans, untidy_bookings
from tests.replan.cases import HOURS, row, running
from tests.support import EXAMPLES, example, examples, precast as command

NEW = {"id": "new", "hours": HOURS, "mould": "A"}


def test_the_offers_of_a_line_that_can_be_worked_out_on_paper():
    # Cured by the next morning, the pieces are finished at hours 26, 27 and 28, and all are due at 27.
    promise = precast.promise(running("ab", {"due": 27, "late_cost": 10}), at=0, add=[NEW])
    assert figures_of(promise) == ([(26, 10), (28, 0)], (28, 0))
    first = promise.offers[0]
    assert (first.newly_late, first.extra_costs, first.moved) == (["b"], {"b": 10}, [])
    assert (first.date, first.sequences) == ("2027-03-02T10:00:00", {"main": ["new", "a", "b"]})
    assert promise.proven_optimal


def test_the_enquirys_own_due_date_costs_and_trip_count_for_nothing_but_its_arrival():
    plan = running("ab", {"due": 27, "late_cost": 10}, transport={"far": {"hours": 3, "cost": 500}})
    dear = NEW | {"due": 1, "late_cost": 1000, "early_cost": 5, "site": "far"}
    assert figures_of(precast.promise(plan, at=0, add=[dear])) == ([(29, 10), (31, 0)], (31, 0))


def test_being_late_without_a_price_still_counts_as_late():
    promise = precast.promise(running("ab", {"due": 27, "late_cost": 0}), at=0, add=[NEW])
    assert figures_of(promise) == ([(26, 0)], (28, 0))
    assert [offer.newly_late for offer in promise.with_safe] == [["b"], []]


def test_a_line_that_is_behind_is_not_charged_to_the_enquiry():
    plan = running("ab", {"due": 27, "late_cost": 10})
    promise = precast.promise(plan, at=24, progress=[row("a", 0, 0, 1)], add=[NEW])
    assert promise.running_cost > 0
    assert (promise.safe.newly_late, promise.offers[-1].extra_cost) == ([], 0)
    assert promise.safe.delivery == promise.offers[0].delivery


@pytest.mark.parametrize("real_plant", [False, True])
@examples(30)
@given(data=st.data(), at=st.sampled_from([0, 1.5, 30]), most=st.sampled_from([None, None, 0, 1]))
def test_the_offers_are_those_of_enumeration(real_plant, data, at, most):
    instance, sequences, holds = data.draw(held_plans(most=4, plants=(1, 2), real_plant=real_plant))
    samples = data.draw(st.lists(st.sampled_from(instance.components), min_size=1, max_size=2))
    enquiry = [c.model_dump() | {"id": f"new{number}"} for number, c in enumerate(samples)]
    change = {"at": at, "add": enquiry, "max_moves": most}
    if at and data.draw(st.booleans()):
        change["progress"] = data.draw(untidy_bookings(instance, at))
    plan = precast.evaluate(instance, sequences, held_until=holds)
    promise = precast.promise(plan, **change, workers=1)
    assert figures_of(promise) == enumerated_offers(plan, **change)
    assert promise.safe.newly_late == []


@pytest.mark.parametrize("book", [order_book, carousel])
def test_annealing_finds_the_offers_of_enumeration(book):
    instance = book(8, seed=5, slack=0.9)
    plan = precast.solve(instance, evaluations=50_000)
    change = {"at": 0, "pick": "cheapest", "add": [instance.components[0].model_dump() | {"id": "new"}]}
    exact, annealed = (precast.promise(plan, **change, algorithm=name) for name in (None, "hybrid"))
    assert (exact.proven_optimal, annealed.proven_optimal) == (True, False)
    assert len(exact.offers) > 1
    assert figures_of(annealed) == figures_of(exact)


@pytest.mark.parametrize("options", [{}, {"max_moves": 3}, {"just_in_time": True}])
@pytest.mark.parametrize("plants", [1, 3])
def test_a_larger_book_gives_falling_offers_whatever_the_workers(plants, options):
    instance = order_book(60, seed=4, plants=plants)
    plan = precast.solve(instance, evaluations=300_000)
    enquiry = [c.model_dump() | {"id": f"new{c.id}"} for c in instance.components[:3]]
    one, two = (
        precast.promise(plan, at=30, add=enquiry, evaluations=100_000, workers=n, **options) for n in (1, 2)
    )
    assert (one.offers, one.safe) == (two.offers, two.safe)
    deliveries, costs = zip(*figures_of(one)[0], strict=True)
    assert len(costs) > 2
    assert (list(deliveries), list(costs)) == (sorted(set(deliveries)), sorted(set(costs), reverse=True))
    assert max(len(offer.moved) for offer in one.with_safe) <= options.get("max_moves", 60)
    assert all(offer.newly_late for offer in one.offers if offer.delivery < one.safe.delivery)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"add": []}, "the enquiry has no components"),
        ({"add": [NEW | {"id": "a"}]}, "'a' is already in the order book"),
        ({"algorithm": "mode"}, "hybrid or exact"),
        ({"uncertainty": 10}, "takes the hours as they are stated"),
    ],
)
def test_what_cannot_be_promised_is_refused(options, message):
    with pytest.raises(precast.InputError, match=message):
        precast.promise(running(), **{"at": 0, "add": [NEW]} | options)


def test_the_command_leaves_the_stored_plan_alone_even_in_its_own_folder(tmp_path):
    precast.save(precast.solve(example("paper"), evaluations=20_000), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    asked = "promise", tmp_path / "result.json", "--at", 2.5, "--add", EXAMPLES / "paper-rush.csv"
    data = json.loads(command(*asked, "--json", "--out", tmp_path).stdout)
    assert {path: path.read_bytes() for path in before} == before
    assert {path.name for path in tmp_path.iterdir() if path not in before} == {
        f"promise.{suffix}" for suffix in ("html", "json", "xlsx", "csv")
    }
    assert precast.read_answer(tmp_path / "promise.json").to_data() == data
    assert data["safe"]["newly_late"] == []
    assert f": hour {data['offers'][0]['delivery']}" in command(*asked).stdout
    (tmp_path / "other.toml").write_text("[[plants]]\npallets = 2\n")
    changed = json.loads(command(*asked, "--plant", tmp_path / "other.toml", "--json").stdout)
    assert changed["instance"]["plants"][0]["pallets"] == 2
    refused = command("reschedule", tmp_path / "promise.json", "--at", 3, status=2)
    assert "is the answer of a promise" in refused.stderr


def test_an_enquirys_table_may_have_anything_or_nothing_as_its_due_date(tmp_path):
    plan, notices = running("ab", {"due": 27, "late_cost": 10}), []
    for name, columns, cells in (("vague", ",due,late cost", ",asap,?"), ("bare", "", "")):
        file = tmp_path / f"{name}.csv"
        file.write_text(f"id,mould,N1,N2,N3,N4,N5,N6{columns}\nnew,A,1,1,1,12,1,1{cells}\n")
        promise = precast.promise(plan, at=0, add=file, notify=notices.append)
        assert figures_of(promise) == ([(26, 10), (28, 0)], (28, 0))
    assert [notice for notice in notices if "due" in notice] == []


def test_of_too_many_offers_both_ends_and_the_safe_one_stay(monkeypatch):
    instance = order_book(40, seed=4)
    plan = precast.solve(instance, evaluations=100_000)
    asked = {"at": 0, "add": [instance.components[0].model_dump() | {"id": "new"}], "evaluations": 50_000}
    whole = precast.promise(plan, **asked)
    monkeypatch.setattr(promise_job, "_TIMED_COMPONENTS", 0)
    monkeypatch.setattr(promise_job, "_LEAST_OFFERS", 4)
    few = precast.promise(plan, **asked)
    assert len(whole.offers) > len(few.offers) == 4
    assert (few.offers[0], few.offers[-1], few.safe) == (whole.offers[0], whole.offers[-1], whole.safe)
