import json
from functools import cache

import pytest
from hypothesis import given, strategies as st

import precast_workers as precast
from benchmarks.books import order_book
from benchmarks.studies.enumeration import every_plan
from precast_workers.engine.line.algorithms.hybrid.cooling import cooling_of
from precast_workers.engine.line.algorithms.hybrid.schedule import Phase
from precast_workers.engine.line.part import split
from precast_workers.engine.line.problem import Problem
from precast_workers.jobs.kinds import create_job
from precast_workers.model.line.replan.moves import moved_components, moves_of
from precast_workers.model.line.replan.situation import prepare
from precast_workers.model.line.result import parse_result
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.search import Search
from precast_workers.model.units import to_money
from tests.generators import plans
from tests.replan.cases import running
from tests.support import example, examples


@cache
def first_plan(plants=1, pinned=False):
    instance = order_book(40, seed=5, plants=plants)
    result = precast.solve(instance, evaluations=100_000)
    if not pinned:
        return result
    homes = {id_: plant for plant, ids in result.cheapest.sequences.items() for id_ in ids}
    rows = [component.replaced(plant=homes[component.id]) for component in instance.components]
    return precast.evaluate(instance.replaced(components=rows), result.cheapest.sequences)


def with_rush_orders(running, **options):
    rush = [
        c.model_dump() | {"id": f"R{c.id}", "due": 60, "late_cost": 40}
        for c in running.instance.components[:3]
    ]
    return precast.reschedule(running, pick="cheapest", at=3, add=rush, **{"evaluations": 60_000} | options)


def follow(result, plan):
    """The running order, after the floor has followed a plan's instructions one by one."""
    order = {plant: list(ids) for plant, ids in result.rescheduling.running.sequences.items()}
    for move in moves_of(result.rescheduling, plan):
        order = {plant: [id_ for id_ in ids if id_ != move.id] for plant, ids in order.items()}
        if move.verb != "take out":
            own = order[move.plant]
            own.insert(own.index(move.before) if move.before else len(own), move.id)
    return order


@pytest.mark.parametrize(
    ("shape", "options", "limits"),
    [
        ((), {}, [0, 5, 10, 20, None]),
        ((), {"max_moves": 7}, [0, 5]),
        ((), {"max_moves": 0, "just_in_time": True}, [0]),
        ((), {"max_moves": 5, "algorithm": "mode", "evaluations": 1_000}, [0, 5]),
        ((), {"max_moves": 10, "algorithm": "neh"}, [0, 5, 10]),
        ((3,), {"max_moves": 5}, [0, 5]),
        ((3, True), {"max_moves": 5}, [0, 5]),
        ((3, True), {}, [0, 5, 10, 20, None]),
    ],
)
def test_the_table_of_moves_names_plans_that_keep_to_their_limits(shape, options, limits):
    result = with_rush_orders(first_plan(*shape), **options)
    stored = json.loads(result.to_json())
    assert [row["most_moves"] for row in stored["rescheduling"]["by_moves"]] == limits
    assert parse_result(stored) == result
    rows = result.rescheduling.by_moves
    assert [row.cost for row in rows] == sorted((row.cost for row in rows), reverse=True)
    assert rows[0].cost < result.rescheduling.baseline.cost
    assert len(rows) == 1 or rows[1].cost < rows[0].cost
    for row in rows:
        plan = result.pick(row.plan)
        assert (plan.makespan, plan.cost) == (row.makespan, row.cost)
        assert row.most_moves is None or len(plan.changes.moved) <= row.most_moves
    for plan in result.plans:
        assert len(plan.changes.moved) <= options.get("max_moves", 40)
        assert follow(result, plan) == plan.sequences


@pytest.mark.parametrize("algorithm", ["hybrid", "mode", "neh"])
def test_the_table_has_a_row_without_moves_however_much_the_moves_save(algorithm):
    urgent = [{"id": id_, "due": 28, "late_cost": 1000} for id_ in "jkl"]
    result = precast.reschedule(
        running("abcdefghijkl"), at=0, update=urgent, algorithm=algorithm, evaluations=2_000
    )
    before = result.rescheduling
    assert [row.most_moves for row in before.by_moves] == [0, 5, 10, 20, None]
    assert [row.cost for row in before.by_moves[:2]] == [before.baseline.cost, 0]
    assert before.baseline.cost > 0


@pytest.mark.parametrize(("max_moves", "share"), [(None, 0.4), (10, 0.3), (9, 0.2), (0, 0.2)])
def test_the_default_budget_is_a_share_of_a_first_plans(max_moves, share):
    first = running()
    merged, before = prepare(first.instance, first.cheapest.sequences, 0, max_moves=max_moves)
    assert create_job(merged, Search.of(), before).search.evaluations == share * 900_000


def test_a_tighter_limit_starts_hotter():
    first = [cooling_of(Phase.FEW_MOVES, None, most).first for most in (0, 1, 5, 10, 20, 100)]
    assert first[0] == first[1] > first[2] == 4 * first[3] == 16 * first[4] == 16 * first[5]


@examples(25)
@given(plans(least=4, most=5, plants=(1, 2)), st.sampled_from([None, 0, 1, 2]))
def test_the_cheapest_plan_within_a_limit_is_that_of_brute_force(plan, max_moves):
    rush = {"id": "rush", "hours": [0.5] * len(plan[0].stages), "due": 9, "late_cost": 50}
    result = precast.reschedule(
        precast.evaluate(*plan), at=0, add=[rush], max_moves=max_moves, evaluations=60_000
    )
    counted = ((len(moved_components(plan[1], own)), own) for own in every_plan(result.instance))
    costs = [
        (moved, to_money(Timetable.of(result.instance, own).cost))
        for moved, own in counted
        if max_moves is None or moved <= max_moves
    ]
    assert result.rescheduling.by_moves[0].cost == min(cost for moved, cost in costs if moved == 0)
    assert result.cheapest.cost == min(cost for _, cost in costs)


def test_the_plan_that_was_laid_out_runs_and_a_calmer_one_can_be_laid_out(tmp_path):
    result = with_rush_orders(first_plan())
    calm = result.rescheduling.by_moves[0].plan
    assert calm > len(result.front)
    for pick, plan in ((None, result.recommended), (calm, result.pick(calm)), (None, result.pick(calm))):
        precast.save(result, tmp_path, pick=pick)
        stored = precast.read_result(tmp_path / "result.json")
        assert stored == result
        assert (
            precast.reschedule(stored, at=4, evaluations=100).rescheduling.running.sequences == plan.sequences
        )


def test_the_papers_choice_stays_on_offer_by_name(tmp_path):
    result = precast.solve(example("paper"), algorithm="exact")
    by_idle_time = precast.reschedule(result, at=1, evaluations=100).rescheduling.running
    precast.save(result, tmp_path, pick=next(n for n in (1, 2) if result.pick(n) != by_idle_time))
    assert precast.reschedule(result, at=1, pick="idle", evaluations=100).rescheduling.running == by_idle_time
    with pytest.raises(precast.InputError, match="must be a plan's number, or one of fastest"):
        precast.reschedule(result, at=1, pick="best")


def test_the_kernels_get_no_frozen_component():
    result = precast.reschedule(first_plan(), pick=1, at=200, evaluations=100)
    frozen = result.rescheduling.frozen
    problem = Problem(result.instance, split(result.instance, frozen)[0], result.rescheduling)
    assert 0 < len(problem.shop.components) == 40 - len(frozen["main"]) < 20
