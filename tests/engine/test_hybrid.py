"""The default search's parts: selection, cooperation, and the way to the fast end."""

import numpy as np
import pytest

import precast_workers as precast
from benchmarks.books import carousel, order_book
from precast_workers.engine.line.algorithms.hybrid import fast_end
from precast_workers.engine.line.algorithms.hybrid.population import Population
from precast_workers.engine.line.algorithms.hybrid.schedule import shares_for
from precast_workers.engine.line.catalogue import ALGORITHMS
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.part import split
from precast_workers.engine.line.problem import Problem
from tests.support import example

HOUR = 3600


def population(*scores):
    """Each member's plan is its cost, so that a copy can be told."""
    return Population(np.array([[cost] for _, cost in scores]), np.array(scores))


def test_the_best_members_replace_the_worst():
    members = population((10, 5), (10, 9), (1, 7), (10, 6))
    members.select(Weights(per_second=1.0))
    assert members.permutations.ravel().tolist() == [5, 7, 7, 6]


def test_three_members_select_too():
    members = population((0, 30), (0, 10), (0, 20))
    members.select(Weights(per_second=1.0))
    assert members.permutations.ravel().tolist() == [10, 10, 20]


def test_one_lucky_turn_does_not_make_the_best_member():
    plan = np.array([1])
    members = Population.of([plan, plan])
    for steady, lucky in ((100, 130), (100, 130), (100, 95)):
        members.update(0, plan, (0, lucky))
        members.update(1, plan, (0, steady))
    assert members.scores[1].tolist() == [0, 100]
    assert members.ranked(Weights(per_second=1.0)).tolist() == [1, 0]


def test_a_migrant_replaces_only_a_worse_member():
    members = population((0, 5), (0, 9))
    members.admit(population((0, 11)), Weights(0.0))
    assert members.permutations.ravel().tolist() == [5, 9]
    members.admit(population((0, 7)), Weights(0.0))
    assert members.permutations.ravel().tolist() == members.scores[:, 1].tolist() == [5, 7]


@pytest.mark.parametrize(("islands", "epochs"), [(2, 1), (3, 2), (5, 3), (32, 5), (100, 7)])
def test_a_plan_can_reach_every_island_in_the_fewest_epochs(islands, epochs):
    reached = {0}
    for epoch in range(3, 3 + epochs):
        distance = ALGORITHMS["hybrid"].partner_distance(islands, epoch)
        assert 0 < distance < islands
        reached |= {(island + distance) % islands for island in reached}
    assert len(reached) == islands


def test_what_an_island_is_sent_changes_its_search(monkeypatch):
    instance, budget = order_book(60, seed=7), {"islands": 4, "evaluations": 1_000_000}
    together = precast.solve(instance, **budget)
    monkeypatch.setattr(Population, "admit", lambda *_: None)
    assert together.front != precast.solve(instance, **budget).front


@pytest.mark.parametrize(
    ("front", "cap"),
    [
        ([(73, 900), (97, 110), (99, 100)], 80),
        # The plans a night sooner are cheap already, and none is known before the night before.
        ([(73, 115), (97, 100)], 0),
        ([(50, 900), (73, 115), (97, 100)], 56),
    ],
)
def test_the_cap_is_the_end_of_work_a_night_before_the_cheap_plans(front, cap):
    instance = example("paper")
    shop = Problem(instance, split(instance, {})[0]).shop
    makespans, costs = np.array(front).T
    assert fast_end.makespan_cap(shop, makespans * HOUR, costs) == cap * HOUR


@pytest.mark.parametrize(("fastest", "cap"), [(49, 56), (56, 56), (58, 58), (73, 80)])
def test_the_fastest_cap_is_the_end_of_the_shift_on_the_fastest_plans_day(fastest, cap):
    instance = example("paper")
    shop = Problem(instance, split(instance, {})[0]).shop
    assert fast_end.fastest_cap(shop, fastest * HOUR) == cap * HOUR


def test_no_phase_gets_less_from_a_larger_budget():
    budgets = np.geomspace(0.01, 200, 60)
    shares = np.array([shares_for(runs) for runs in budgets])
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-3)
    assert (np.diff(shares * budgets[:, None], axis=0) >= 0).all()


@pytest.mark.parametrize(("makespans", "little"), [([719, 724], True), ([700, 724], False), ([724], True)])
def test_a_few_hours_in_a_month_are_little_to_gain(makespans, little):
    instance = example("paper")
    shop = Problem(instance, split(instance, {})[0]).shop
    assert fast_end.has_little_to_gain(shop, np.array(makespans) * HOUR) == little


@pytest.mark.parametrize(("make", "millions"), [(order_book, 40), (carousel, 17)])
def test_the_default_budget_is_smaller_where_a_neighbour_takes_longer(make, millions):
    assert ALGORITHMS["hybrid"].evaluations(None, split(make(200, seed=1), {})) == millions * 1_000_000
