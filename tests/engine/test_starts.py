"""The first plans of a search: by dispatch rules, and held back from the due dates."""

import pytest
from hypothesis import given, strategies as st

import precast_workers as precast
from precast_workers.engine.line.held_back import held_back
from precast_workers.engine.line.problem import as_sequences
from precast_workers.engine.line.rows import component_of, hold_of
from precast_workers.engine.line.starts import append_all, by_due_date, dispatched, gains_by_dispatch
from precast_workers.model.units import HOUR
from tests.engine.shops import whole_problem
from tests.generators import held_plans
from tests.support import examples

FIVE_DAYS = {"shifts": [["08:00", "16:00"]], "workdays": ["mon", "tue", "wed", "thu", "fri"]}


def book(*components, **plant):
    pieces = [
        {"id": f"P{number}", "hours": [0.5, 0.5, 0.5, 8, 0.5, 0.5], "late_cost": 10} | own
        for number, own in enumerate(components)
    ]
    return precast.read({"start": "2027-03-01T08:00", "plants": [plant], "components": pieces})


def orders(plans):
    return [component_of(as_sequences(plan)[0]).tolist() for plan in plans]


def test_a_component_passes_one_whose_mould_is_busy():
    instance = book(*({"mould": m, "due": 100 + n} for n, m in enumerate("AABB")), moulds={"A": 1, "B": 1})
    problem = whole_problem(instance)
    assert by_due_date(problem).tolist() == [0, 1, 2, 3]
    assert orders(dispatched(problem))[0] == [0, 2, 1, 3]


@pytest.mark.parametrize(("due", "order"), [(10, [0, 2, 1, 3]), (100, [0, 1, 2, 3])])
def test_in_the_paced_plan_none_passes_a_component_that_is_in_time(due, order):
    instance = book(*({"mould": m, "due": due + n} for n, m in enumerate("AABB")), moulds={"A": 1, "B": 1})
    assert orders(dispatched(whole_problem(instance)))[3] == order


def test_one_that_is_due_months_later_does_not_pass():
    dues = {"A": 100, "B": 9000}
    instance = book(*({"mould": m, "due": dues[m]} for m in "AAB"), moulds={"A": 1, "B": 1})
    assert orders(dispatched(whole_problem(instance)))[0] == [0, 1, 2]


def test_on_a_line_that_is_behind_the_dearest_come_first():
    instance = book(*({"due": number, "late_cost": cost} for number, cost in enumerate((1, 5, 20))))
    assert orders(dispatched(whole_problem(instance)))[:2] == [[0, 1, 2], [2, 1, 0]]


def test_components_that_share_a_mould_and_a_date_begin_in_good_time():
    dues = [("A", 200)] * 4 + [("B", 190)]
    instance = book(*({"mould": mould, "due": due} for mould, due in dues), moulds={"A": 1, "B": 1})
    by_date, _, for_moulds, *_ = orders(dispatched(whole_problem(instance)))
    assert (by_date[0], for_moulds[0]) == (4, 0)


def test_only_a_long_search_of_a_serial_line_does_without_the_rules():
    pieces = [{"due": 500 + number, "early_cost": 1} for number in range(100)]
    line, short, long = book(*pieces), 1_000_000, 15_000_000
    assert gains_by_dispatch(whole_problem(line), short)
    assert not gains_by_dispatch(whole_problem(line), long)
    assert gains_by_dispatch(whole_problem(line, just_in_time=True), long)
    assert gains_by_dispatch(whole_problem(book(*pieces, stations={"casting": 2})), long)


def test_only_the_first_of_each_run_is_held():
    instance = book(
        *({"due": due, "early_cost": 1} for due in (344, 344, 344, 1016, 1016)), calendar=FIVE_DAYS
    )
    problem = whole_problem(instance, just_in_time=True)
    tightest = next(held_back(problem, append_all(problem, by_due_date(problem))))
    holds = hold_of(as_sequences(tightest)[0]) / HOUR
    assert (holds > 0).tolist() == [True, False, False, True, False]
    # Both dates are the end of a Monday's shift, and curing takes a night.
    assert 344 - 96 <= holds[0] < 344
    assert holds[3] - holds[0] == pytest.approx(1016 - 344, abs=1)


@examples(40)
@given(data=st.data(), real_plant=st.booleans())
def test_every_first_plan_has_each_component_once_at_a_plant_that_can_make_it(data, real_plant):
    instance, _, _ = data.draw(held_plans(most=12, real_plant=real_plant))
    problem = whole_problem(instance, just_in_time=True)
    plans = list(dispatched(problem))
    for plan in (*plans, *held_back(problem, plans[0])):
        sequences = [component_of(own) for own in as_sequences(plan)]
        assert sorted(number for own in sequences for number in own) == list(range(problem.count))
        assert all(problem.shop.allowed[plant, own].all() for plant, own in enumerate(sequences))
        assert (hold_of(plan) >= 0).all()


@pytest.mark.parametrize("algorithm", ["hybrid", "mode", "neh"])
def test_just_in_time_casts_each_storey_shortly_before_its_date(algorithm):
    """Storage is cheap beside lateness, and the dates lie many makespans apart."""
    storeys = ({"due": 344 + 672 * (number % 3), "late_cost": 20, "early_cost": 0.02} for number in range(24))
    instance = book(*storeys, calendar=FIVE_DAYS)
    plan = precast.solve(instance, algorithm=algorithm, just_in_time=True, evaluations=5_000).cheapest
    assert plan.cost < 24 * 0.02 * 72
