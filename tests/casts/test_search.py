"""The kernels against the plain model, on random mixes of all rules."""

import numpy as np
import pytest

import precast_workers as precast
from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal
from precast_workers.engine.casts.baseline import first_plan
from precast_workers.engine.casts.island import Island
from precast_workers.engine.casts.journal import HARD, Weights
from precast_workers.engine.casts.numbering import decode, encode
from precast_workers.engine.casts.regions import Region
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.jobs.casts.job import CastJob
from precast_workers.jobs.kinds import create_job
from precast_workers.jobs.local import Ledger
from precast_workers.model.casts.faults import faults, listing_faults
from precast_workers.model.casts.scales import cost_scale, late_scale
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.search import Search
from testbed.cast_books import works
from tests.casts.enumeration import true_front
from tests.casts.generators import random_instances
from tests.support import examples


def stir(memory, plan, seed, evaluations, short=HARD):
    """So hot that most neighbours are kept, and some are undone."""
    weights, allowances = Weights(30.0, 0.01, 1e-5, short), np.array([0.0, 50.0, 1e4])
    anneal(
        memory,
        random_stream((seed,)),
        weights,
        allowances,
        evaluations,
        1.0,
        plan.copy(),
        np.zeros(3, np.int64),
    )


def figures(result):
    return [(plan.late_days, plan.cost) for plan in result.front]


def test_the_incremental_scores_are_the_plain_ones():
    changed = 0
    for seed, instance in random_instances(examples(150).max_examples):
        problem, plan = first_plan(instance)
        memory = problem.memory(plan)
        for turn in range(4):
            stir(memory, plan, seed + turn, 10**turn)
            after = problem.plan_in(memory)
            casts = problem.numbering.casts_in(after)
            schedule = Schedule(instance, casts)
            assert [*listing_faults(instance, casts), *faults(schedule)] == [], seed
            own = memory[r.LATE] / late_scale(instance), memory[r.COST] / cost_scale(instance)
            assert own == pytest.approx((schedule.late_days, schedule.cost), abs=1e-4), seed
        changed += (after != plan).any()
    assert changed > 0.8 * examples(150).max_examples


def test_all_totals_are_those_of_the_same_plan_entered_afresh_even_if_it_overdraws():
    overdrawn = 0
    for seed, instance in random_instances(examples(150).max_examples, 1):
        problem, plan = first_plan(instance)
        memory = problem.memory(plan)
        stir(memory, plan, seed, 500, short=0.001)
        fresh, rows = problem.memory(problem.plan_in(memory)), problem.supplies.rows_in
        assert memory[r.LATE : r.SHORT + 1].tolist() == fresh[r.LATE : r.SHORT + 1].tolist(), seed
        assert (rows(memory[r.HEAD_SIZE :]) == rows(fresh[r.HEAD_SIZE :])).all(), seed
        assert memory[r.SHORT] == problem.supplies.shortage(memory[r.HEAD_SIZE :]), seed
        overdrawn += memory[r.SHORT] > 0
    assert overdrawn > 0.3 * examples(150).max_examples


def test_the_rent_is_that_of_what_is_taken_and_the_tolls_those_of_what_is_overdrawn():
    paid = 0
    for seed, instance in random_instances(examples(60).max_examples, 5):
        problem, plan = first_plan(instance)
        memory, supplies = problem.memory(plan), problem.supplies
        before = supplies.spare_in(tables := memory[r.HEAD_SIZE :])
        tolls, rents = np.random.default_rng(seed).uniform(1, 50, (2, *before.shape))
        supplies.write_prices(tables, tolls, rents)
        stir(memory, plan, seed, 500, short=0.0001)
        after = supplies.spare_in(tables)
        plain = (tolls * np.maximum(-after, 0)).sum(), (rents * (before - after)).sum()
        assert memory[[r.SHORT, r.RENT]] / r.WHOLE == pytest.approx(plain, abs=0.1, rel=1e-3), seed
        paid += abs(plain[1]) > 1
    assert paid > 0.5 * examples(60).max_examples


def test_a_full_day_keeps_its_rent_and_one_with_room_loses_it():
    island = Island()
    tolls, rents = island.learn(np.array([[-1.0, -1, -1, 5]]), is_later=False, share=0.05)
    assert (tolls.tolist(), rents.tolist()) == ([[2, 2, 2, 1]], [[3, 3, 3, 0]])
    island = Island.from_bytes(island.to_bytes())
    tolls, rents = island.learn(np.array([[-1.0, 0, 5, 5]]), is_later=False, share=0.05)
    assert (tolls.tolist(), rents.tolist()) == ([[4, 1.5, 1.5, 1]], [[15, 3, 0, 0]])


def test_a_search_gives_a_front_that_the_baseline_does_not_beat():
    for seed, instance in random_instances(examples(40).max_examples, 2):
        result = precast.casts(instance, evaluations=3_000, workers=1)
        assert figures(result)[0] <= (result.baseline.late_days, result.baseline.cost), seed
        assert figures(result) == sorted(figures(result)) == sorted(figures(result), key=lambda own: -own[1])


@pytest.mark.slow
def test_plan_1_of_a_tiny_instance_is_the_best_there_is():
    for seed, instance in random_instances(25, 3, pieces=3, tiny=True):
        best = true_front(instance, 11)
        assert figures(precast.casts(instance, evaluations=40_000, workers=1))[0] <= best[0], seed


@pytest.mark.parametrize("epoch", [0, 1, 3, 4, 6])
def test_the_changes_of_all_regions_can_be_kept_together(epoch):
    instance = precast.read(works(1_600, 1, pressure=0.9, plants=2), notify=lambda _: None)
    problem, plan = first_plan(instance)
    merged, owners, shares = plan, 0, 0
    for island in range(8):
        region = Region(problem, plan, 1, epoch, island, 8)
        if region.number != island:
            continue
        memory = problem.memory(plan, region.is_own)
        region.keep_share(rows := problem.supplies.rows_in(memory[r.HEAD_SIZE :]))
        owners, shares = owners + region.is_own, shares + rows
        stir(memory, plan, island, 5_000)
        merged = problem.plan_in(memory, merged)
    assert (owners == 1).all()
    assert (shares == problem.supplies.rows_in(problem.memory(plan)[r.HEAD_SIZE :])).all()
    assert (merged[r.PLAN_DAY] != plan[r.PLAN_DAY]).mean() > 0.2
    assert list(faults(Schedule(instance, problem.numbering.casts_in(merged)))) == []
    assert (decode(encode(merged)) == merged).all()


@pytest.mark.parametrize(("most", "width"), [(0, 1), (255, 1), (256, 2), (65_536, 4), (2**32, 8)])
def test_each_row_of_a_plan_is_stored_as_narrow_as_it_can_be(most, width):
    plan = np.ones((r.PLAN_ROWS, 100), np.int64)
    plan[r.PLAN_X, 7] = most
    assert (decode(encode(plan)) == plan).all()
    assert len(encode(plan)) == r.PLAN_ROWS + 100 * (r.PLAN_ROWS - 1 + width)
    assert decode(encode(plan[:, :0])).shape == (r.PLAN_ROWS, 0)


def run_in_order(job, pick):
    ledger = Ledger(job)
    while ledger.due:
        ledger.due.rotate(pick)
        work = ledger.take()
        ledger.commit(work.id, job.run_slice(work))
    return job.answer(ledger.found, {})


def test_the_answer_does_not_depend_on_the_order_of_the_slices_but_on_the_seed():
    instance = precast.read(works(400, 2, pressure=1), notify=lambda _: None)
    one, other, third = (
        run_in_order(create_job(instance, Search(evaluations=60_000, islands=3, seed=seed)), pick)
        for seed, pick in ((1, 0), (1, 1), (2, 0))
    )
    assert one.front == other.front != third.front
    assert one.evaluations == 60_000


def test_seeds_are_runs_of_their_own():
    instance = precast.read(works(120, 3, pressure=1), notify=lambda _: None)
    both = precast.casts(instance, seeds=2, evaluations=20_000)
    alone = [figures(precast.casts(instance, seed=seed, evaluations=20_000))[0] for seed in (1, 2)]
    assert [(run.late_days, run.cost) for run in both.seeds] == alone
    assert figures(both)[0] == min(alone)


def test_a_plan_on_which_the_search_and_the_model_disagree_is_never_shown():
    job = create_job(precast.read(works(30, 1), notify=lambda _: None), Search(evaluations=1, islands=1))
    assert isinstance(job, CastJob)
    ledger = Ledger(job)
    ledger.commit((work := ledger.take()).id, job.run_slice(work))
    [[point]] = ledger.found.fronts
    crowded = decode(point.plan)
    crowded[r.PLAN_X : r.PLAN_Y + 1], crowded[r.PLAN_TURNED] = 0, 1
    for wrong in (point._replace(second=point.second + 1), point._replace(plan=encode(crowded))):
        with pytest.raises(precast.PrecastError, match="disagree"):
            job.answer(ledger.found._replace(fronts=[[wrong]]), {})


@pytest.mark.parametrize("plants", [1, 2])
def test_the_days_of_a_tight_plan_can_all_be_pinned(plants):
    data = works(300, 4, pressure=1.1, plants=plants)
    plan = precast.casts(precast.read(data), evaluations=400_000).front[0]
    days = {piece.id: cast.date for cast in plan.casts for piece in cast.pieces}
    pinned = data | {"components": [row | {"cast_on": days[row["id"]]} for row in data["components"]]}
    again = precast.casts(precast.read(pinned), evaluations=1).front[0]
    assert {piece.id: cast.date for cast in again.casts for piece in cast.pieces} == days
