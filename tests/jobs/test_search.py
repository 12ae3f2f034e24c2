"""The algorithms, through the local runner."""

from threading import Event

import pytest
from hypothesis import given

import precast_workers as precast
from benchmarks.books import order_book
from precast_workers.model.line.instance import parse_instance
from tests.generators import instances
from tests.support import PAPER_FRONT, TABLE7_FRONT, brute_force_front, example, example_data, examples, pairs

ALGORITHMS = ["hybrid", "mode", "neh", "exact"]


def test_mode_finds_the_papers_exact_front_with_the_papers_settings():
    result = precast.solve(example("paper"), algorithm="mode", seeds=8)
    assert pairs(result) == PAPER_FRONT
    assert (result.search.population, result.search.crossover) == (100, 0.9)
    assert [(seed.seed, seed.evaluations) for seed in result.seeds] == [(n, 10_100) for n in range(1, 9)]
    assert not result.proven_optimal


@pytest.mark.parametrize(("name", "front"), [("paper", PAPER_FRONT), ("paper-table7", TABLE7_FRONT)])
def test_the_default_search_and_exact_find_the_exact_fronts(name, front):
    assert pairs(precast.solve(example(name))) == front
    proof = precast.solve(example(name), algorithm="exact")
    assert pairs(proof) == front
    assert proof.proven_optimal


@examples(40)
@given(instances(most=5, plants=(1, 2)))
def test_tiny_cases_equal_brute_force(instance):
    expected = brute_force_front(instance)
    assert pairs(precast.solve(instance, algorithm="exact", islands=3)) == expected
    assert pairs(precast.solve(instance, evaluations=60_000)) == expected


@examples(25)
@given(instances(most=6, plants=(2, 3), pinned=True))
def test_pinned_plants_are_solved_apart_and_combined_exactly(instance):
    result = precast.solve(instance, evaluations=60_000)
    assert pairs(result) == brute_force_front(instance)
    busy = {component.plant for component in instance.components}
    assert set(result.plant_fronts or busy) == busy
    assert (result.plant_fronts is None) == (len(busy) == 1)


@examples(25)
@given(instances(most=25))
def test_every_algorithm_scores_its_plans_as_the_plain_timetable_does(instance):
    for algorithm in ALGORITHMS:
        result = precast.solve(instance, algorithm=algorithm, evaluations=5_000)
        for plan in result.front:
            assert pairs(precast.evaluate(instance, plan.sequences)) == [(plan.makespan, plan.cost)]
        assert result.makespan_bound <= result.front[0].makespan


@pytest.mark.parametrize("algorithm", ["hybrid", "mode", "exact"])
def test_the_answer_does_not_depend_on_the_number_of_workers(algorithm):
    instance = order_book(40, seed=1, plants=2)
    budget = {"hybrid": 1_500_000, "mode": 200_000, "exact": 300_000}[algorithm]
    one, three = (
        precast.solve(instance, algorithm=algorithm, evaluations=budget, islands=3, workers=workers)
        for workers in (1, 3)
    )
    assert one.front == three.front
    assert 0.99 * budget <= one.evaluations == three.evaluations <= budget


def test_a_seed_finds_the_same_alone_as_in_company():
    instance = order_book(30, seed=2)
    together = precast.solve(instance, seed=4, seeds=3, evaluations=20_000)
    assert together.seeds[1].front == pairs(precast.solve(instance, seed=5, evaluations=20_000))
    assert together.seeds[0].front != together.seeds[1].front
    volumes = {seed.seed: seed.quality.hypervolume for seed in together.seeds}
    spread = together.spread
    assert volumes[spread.best] >= volumes[spread.median] >= volumes[spread.worst]
    assert together.convergence[-1].cost == together.front[-1].cost


def test_neh_worked_out_on_paper():
    # Longest first: b alone; then a goes before b (8 against 10); then c is best last (9).
    rows = {"a": [1, 4], "b": [3, 3], "c": [2, 1]}
    plant = {"calendar": {"shifts": [["00:00", "24:00"]]}}
    components = [{"id": id_, "hours": hours} for id_, hours in rows.items()]
    instance = parse_instance(
        {"stages": [{"name": "x"}, {"name": "y"}], "plants": [plant], "components": components}
    )
    result = precast.solve(instance, algorithm="neh")
    assert (result.front[0].sequences, result.front[0].makespan) == ({"main": ["a", "b", "c"]}, 9)
    assert result.evaluations == 1 + 2 + 3


def test_exact_refuses_a_large_case_without_a_budget_and_claims_no_proof_with_one():
    instance = order_book(20, seed=1)
    with pytest.raises(precast.InputError, match="Give time_limit or evaluations"):
        precast.solve(instance, algorithm="exact")
    assert not precast.solve(instance, algorithm="exact", evaluations=10_000).proven_optimal


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("budget", [{"evaluations": 1}, {"time_limit": 1e-6}])
def test_the_smallest_budget_still_gives_a_plan(algorithm, budget):
    assert precast.solve(example("three-plants"), algorithm=algorithm, **budget).front


def test_stopping_gives_the_front_so_far():
    stop, seen = Event(), []

    def watch(progress):
        seen.append(progress)
        stop.set()

    result = precast.solve(order_book(50, seed=1), time_limit=3600, on_progress=watch, stop=stop)
    assert result.state == "cancelled"
    assert result.front[-1].cost <= seen[0].best_cost


@pytest.mark.parametrize("rate", [999_123_456.123457, 10**12])
def test_rates_that_could_overflow_still_give_the_exact_front(rate):
    data = example_data("paper")
    data["components"] = [
        row | {"late_cost": rate / number} for number, row in enumerate(data["components"][:5], 1)
    ]
    instance = parse_instance(data)
    assert pairs(precast.solve(instance, algorithm="exact")) == brute_force_front(instance)
