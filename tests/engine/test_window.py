"""Annealing a long sequence through a window."""

import numpy as np
import pytest

import precast_workers as precast
from benchmarks.books import carousel, order_book
from precast_workers.engine.line.archive import SLOT
from precast_workers.engine.line.local_search.anneal import Temperature
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.local_search.window import GUARD, WIDTH, Window, window_share
from precast_workers.engine.line.starts import dispatched
from precast_workers.engine.line.timetable.line import blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.model.units import HOUR
from tests.engine.shops import whole_problem


@pytest.mark.parametrize("make", [carousel, order_book])
def test_it_changes_only_what_it_sees_and_keeps_only_whole_plans(make):
    problem = whole_problem(make(250, seed=5))
    plan, archive, table = next(dispatched(problem)), problem.archive(20, []), blank_rows(problem.shop)
    window, heat = Window(problem, plan, archive, random_stream((1,))), Temperature(50.0 * HOUR)
    whole = []
    # Twice along, and once with a jump back, as when a migrant takes the member's place.
    for slid in [*np.linspace(0, 1, 12), 0.5, 0.1, 0.7, 1]:
        run, tried = window.steer(slid, plan, Weights(0.0), heat, 1500)
        changed = np.flatnonzero(run.permutation != plan)
        assert (tried, sorted(run.permutation)) == (1500, sorted(plan))
        assert np.ptp(changed) < WIDTH - GUARD * (run.best is None)
        whole.append(run.best is not None)
        assert bool(archive.size[0]) == any(whole)
        plan = run.permutation
    for makespan, cost, _, slot in archive.keys[: archive.size[0], : SLOT + 1]:
        assert score(problem.shop, table, archive.permutations[slot]) == (makespan, cost)


def share(instance, neighbours, **kind):
    problem = whole_problem(instance, **kind)
    return window_share(problem, next(dispatched(problem)), neighbours)


def test_a_shorter_search_of_a_full_line_spends_more_in_the_window():
    short, longer, ample = (share(carousel(200, seed=5), count) for count in (10_000, 1_000_000, 5_000_000))
    assert 1 > short > longer > ample == 0
    assert share(carousel(200, seed=5), 10_000, just_in_time=True) == short


def test_other_plans_get_none():
    assert share(carousel(200, seed=5, slack=1.5), 10_000) == 0
    assert share(order_book(200, seed=5, slack=0.9), 10_000) == 0
    assert share(carousel(100, seed=5), 10_000) == 0
    assert share(order_book(200, seed=5, plants=2), 10_000) == 0


@pytest.mark.parametrize("held", [False, True])
def test_its_answer_is_the_same_on_any_number_of_cores(monkeypatch, held):
    steer, slides = Window.steer, []
    monkeypatch.setattr(Window, "steer", lambda own, *rest: slides.append(rest[0]) or steer(own, *rest))
    one, two = (
        precast.solve(carousel(150, seed=5), evaluations=100_000, workers=n, just_in_time=held)
        for n in (1, 2)
    )
    assert one.front == two.front
    assert min(slides) < 0.1 < 0.9 < max(slides)
