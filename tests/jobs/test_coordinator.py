import random

import pytest

from benchmarks.books import order_book
from precast_workers.engine.line.part import Part
from precast_workers.jobs.job import IncompatibleJob
from precast_workers.jobs.kinds import create_job, stored_job
from precast_workers.jobs.line import budget
from precast_workers.jobs.local import Ledger
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.search import Search
from tests.support import example


def drive(job, seed, ledger=None):
    """Runs due slices in a random order, each from the stored form of the job, as a fresh worker would."""
    ledger, chance = ledger or Ledger(job), random.Random(seed)
    while ledger.due:
        ledger.due.rotate(chance.randrange(len(ledger.due)))
        work = ledger.take()
        ledger.commit(work.id, stored_job(*job.to_json()).run_slice(work))
    return ledger


@pytest.mark.parametrize(("algorithm", "evaluations"), [("hybrid", 1_500_000), ("mode", 300_000)])
def test_the_order_of_slices_does_not_matter(algorithm, evaluations):
    job = create_job(
        order_book(30, seed=1), Search.of(algorithm=algorithm, islands=3, evaluations=evaluations)
    )
    one, other = drive(job, 1), drive(job, 2)
    assert one.slices_done > 2 * 3
    assert one.found.fronts == other.found.fronts
    assert len(one.parked) == len(one.migrants) == 3


def test_a_finished_job_goes_on_with_more_budget():
    job = create_job(order_book(60, seed=1), Search.of(evaluations=10_000))
    ledger = drive(job, 1)
    before = ledger.found.fronts[0][-1].second
    ledger.due.extend(ledger.parked)
    drive(job.extended(Search.of(evaluations=300_000), evaluations_done=10_000, seconds_done=1), 1, ledger)
    assert ledger.evaluations == 310_000
    assert ledger.found.fronts[0][-1].second < before


def test_exact_resumes_from_any_node():
    job = create_job(example("paper-table7"), Search.of(algorithm="exact", evaluations=20_011, islands=2))
    ledger = drive(job, 1)
    while ledger.parked:
        job = job.extended(Search.of(evaluations=20_011), evaluations_done=0, seconds_done=0)
        ledger.due.extend(ledger.parked)
        ledger.parked.clear()
        drive(job, 1, ledger)
    result = job.answer(ledger.found, {})
    assert ledger.slices_done > 10
    assert result.proven_optimal
    assert [plan.cost for plan in result.front] == [1202.4, 1139.7, 1092.6]


def test_a_wrongly_scored_plan_never_reaches_the_user():
    job = create_job(example("paper"), Search.of(evaluations=100))
    ledger = drive(job, 1)
    point = ledger.found.fronts[0][0]
    with pytest.raises(PrecastError, match="its timetable gives"):
        job.answer(ledger.found._replace(fronts=[[point._replace(second=point.second - 1)]]), {})


def test_a_job_of_another_engine_can_be_read_but_not_run():
    job = create_job(example("paper"), Search())
    spec, book = job.to_json()
    stored = stored_job(spec.replace('"engine":', '"engine":9'), book)
    assert stored.instance == job.instance
    with pytest.raises(IncompatibleJob, match="needs engine version 9"):
        stored.require_runnable()


@pytest.mark.parametrize(
    ("components", "limit", "seconds"),
    [(300, 3600, 1), (600, 3600, 2), (20_000, 3600, 3), (20_000, 128, 2), (20_000, 60, 1), (20_000, 10, 0.5)],
)
def test_only_long_runs_on_large_order_books_have_longer_slices(components, limit, seconds):
    part, search = Part([0], {}, components, True), Search(algorithm="mode")
    assert budget.slice_seconds(limit, part, 0, 1, first=False) == seconds
    assert budget.slice_evaluations(search, part, limit * 1000, 1, 1000) == max(seconds, 1) * 1000
