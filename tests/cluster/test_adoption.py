"""Jobs of earlier editions, with only this edition's workers."""

import json
import signal
import subprocess
from dataclasses import replace

import pytest

import precast_workers as precast
from precast_workers.engine.fronts.front import unpack
from precast_workers.jobs.job import EDITION
from precast_workers.jobs.local import Ledger
from precast_workers.jobs.packing import unpack_state
from testbed import flawed_worker
from testbed.cases import answer, book_data, job_of, undisturbed
from testbed.rig import Rig, signal_tree, until
from testbed.web import Flower
from tests import support
from tests.cluster import stored_jobs
from tests.support import pairs

pytestmark = pytest.mark.slow

EARLIER = flawed_worker.command("be_an_earlier_edition")
ADOPTED = "took it over"


def covers(result, front):
    return all(any(m <= makespan and c <= cost for m, c in pairs(result)) for makespan, cost, *_ in front)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """What the first release left, by name: each job's status and result before any new worker ran."""
    with Rig(tmp_path_factory.mktemp("upgraded")) as rig:
        stored_jobs.restore(rig.redis, stored_jobs.FOLDER / "layout-1-edition-1.1-unfinished.json")
        before = {job.name: (job, rig.client.result(job.job_id)) for job in rig.client.jobs()}
        rig.worker(slots=2)
        yield rig, before


@pytest.mark.parametrize(
    "name", ["running", "running, replan", "running, nights", "cancelled, mode", "done", "queued"]
)
def test_a_job_of_the_first_release_keeps_its_front_and_spends_the_rest_of_its_budget(upgraded, name):
    rig, stored = upgraded
    status, before = stored[name]
    if not status.active:
        assert answer(rig.client.result(status.job_id)) == answer(before)
        rig.client.resume(status.job_id, evaluations=50_000 if name == "done" else None)
    result, now = rig.finished(status.job_id), rig.client.status(status.job_id)
    assert (result.state, now.edition, now.retries) == ("done", EDITION, 0)
    assert covers(result, pairs(before))
    budget = now.search.evaluations * now.search.seeds
    assert before.evaluations < result.evaluations == now.evaluations == pytest.approx(budget, rel=0.001)
    assert result.notice == now.notice
    assert (f"after {before.evaluations:,} evaluations" if before.front else "before it began") in now.notice
    for plan in result.front:
        assert pairs(precast.evaluate(result.instance, plan.sequences)) == [(plan.makespan, plan.cost)]
    if name == "running, nights":
        assert "misread the night shift" in now.notice and result.instance == before.instance
    if name == "queued":
        assert answer(result) == undisturbed(job_of(result.instance, **dict(result.search)))


def test_a_time_limit_keeps_the_time_that_was_used(upgraded):
    rig, stored = upgraded
    status, before = stored["running, timed"]
    result = rig.finished(status.job_id)
    assert result.state == "done" and result.seconds >= 4 and covers(result, pairs(before))
    assert result.convergence[0] == before.convergence[0]


def test_a_proof_is_kept_when_whole_and_made_anew_when_not(upgraded):
    rig, stored = upgraded
    (whole, proven), (half, _) = stored["done, proven"], stored["cancelled, exact"]
    rig.client.resume(whole.job_id, evaluations=1)
    rig.client.resume(half.job_id)
    assert answer(rig.finished(whole.job_id)) == answer(proven)
    result = rig.finished(half.job_id)
    assert result.proven_optimal
    assert pairs(result) == pairs(precast.solve(result.instance, algorithm="exact"))


def test_the_adoption_shows_wherever_the_job_does_and_leaves_nothing_behind(upgraded):
    rig, stored = upgraded
    job_id, flower = stored["running"][0].job_id, Flower(rig)
    until(lambda: not any(job.active for job in rig.client.jobs()))
    assert ADOPTED in support.precast("status", job_id, env=rig.environment()).stdout
    assert ADOPTED in support.precast("result", job_id, env=rig.environment()).stderr
    assert all(ADOPTED in flower.request(f"/jobs/{job_id}{page}").text for page in ("", "/report"))
    overview = rig.client.overview()
    assert (overview.slices_running, overview.slices_waiting) == (0, 0)
    rig.client.delete_jobs(*{job.batch_id for job in rig.client.jobs()})
    assert not [
        key for kind in ("job", "lane", "lease", "inst") for key in rig.redis.keys(f"precast:{kind}*")
    ]


def test_the_jobs_of_every_stored_edition_go_on(rig):
    def go_on(job_id):
        """To its end, or for some slices. Its result is then checked plan by plan as it is built."""
        if not (before := rig.client.status(job_id)).active:
            rig.client.resume(job_id, evaluations=1000)

        def has_gone_on():
            now = rig.client.status(job_id)
            return not now.active or now.slices_done > before.slices_done + 1

        until(has_gone_on)
        rig.client.cancel(job_id)
        return rig.client.answer(job_id)

    rig.worker(slots=2)
    for file in sorted(stored_jobs.FOLDER.glob("*.json")):
        if EDITION not in file.name and "unfinished" not in file.name:
            for job_id, job in stored_jobs.restore(rig.redis, file).items():
                found = go_on(job_id)
                assert not (found.error or found.is_empty), (file.name, found.error)
                if file.name.startswith("layout") and "study" not in job:
                    assert covers(found, job["front"])


def test_a_job_that_only_the_misread_night_shift_allowed_fails_alone_and_says_why(rig):
    stored_jobs.restore(rig.redis, stored_jobs.FOLDER / "night-shifts-edition-1.1-unfinished.json")
    ids = {job.name: job.job_id for job in rig.client.jobs()}
    rig.worker()
    assert rig.finished(ids["sound"]).state == "done"
    failed = rig.finished(ids["long pour"])
    assert failed.state == "failed"
    assert "misread its night shift" in failed.error and "a pour of 9 h fits no pour window" in failed.error
    assert len(failed.instance.components) == 20


def test_a_study_of_an_earlier_edition_begins_again(rig):
    jobs = stored_jobs.restore(rig.redis, stored_jobs.FOLDER / "layout-1-edition-1.5-studies.json")
    (job_id,) = (job_id for job_id, job in jobs.items() if job["state"] == "cancelled")
    rig.client.resume(job_id)
    rig.worker(slots=2)
    found, status = rig.finished(job_id), rig.client.status(job_id)
    assert answer(found) == undisturbed(stored_jobs.STUDIES["cancelled"])
    assert "It began again" in status.notice and status.evaluations == found.evaluations


def test_an_old_worker_keeps_its_jobs_while_it_lives_and_cannot_touch_them_once_adopted(rig, tmp_path):
    # Within a batch, the smaller book goes first.
    files = [tmp_path / f"{size}.json" for size in (6, 60)]
    for file in files:
        file.write_text(json.dumps(book_data(int(file.stem))))
    flags = [*files, "--algorithm=mode", "--islands=2", "--population=40", "--evaluations=600000"]
    old, _ = rig.worker(command=EARLIER, wait=False), rig.worker()
    rig.await_worker(old)
    submit = [*EARLIER, "submit", *map(str, flags)]
    first, second = subprocess.check_output(submit, env=rig.environment(), text=True).split()
    kept = rig.finished(first)
    assert kept.notice is None

    until(lambda: rig.client.status(second).slices_done > 1)
    rig.freeze_in_mid_slice(old, second)
    until(lambda: rig.client.status(second).notice, "the job to be adopted")
    signal_tree(old, signal.SIGCONT)
    until(lambda: len(rig.client.overview().workers) == 2, "the old worker to be back")
    result, status = rig.finished(second), rig.client.status(second)
    assert (result.state, status.retries, status.evaluations) == ("done", 0, result.evaluations)
    assert kept.evaluations - 40 <= result.evaluations <= kept.evaluations
    # Its batch went over as one, or the old worker would now be handed the new one's slices.
    assert rig.client.resume(first, evaluations=100_000).edition == EDITION
    assert rig.finished(first).state == "done" and rig.client.status(first).retries == 0


def run_some(job, ledger, slices):
    for _ in range(slices):
        if ledger.due:
            work = ledger.take()
            ledger.commit(work.id, job.run_slice(work))
    return ledger


@pytest.mark.parametrize("algorithm", ["hybrid", "mode"])
def test_an_uneven_ring_goes_on_from_the_front_and_ends_together_in_any_order(algorithm):
    job = job_of(algorithm=algorithm, islands=3, seeds=2, evaluations=600_000, just_in_time=True)
    old = run_some(job, Ledger(job), 2)
    adoption = replace(job, engine=job.engine - 1).adopted(old.found, old.evaluations)
    assert adoption.findings.fronts == old.found.fronts == [unpack(front) for front in adoption.job.inherited]
    assert sorted(adoption.states) == [0, 1, 2]

    def finish(order):
        ledger = Ledger(adoption.job)
        ledger.due = order(ledger.due)
        ledger.states, ledger.found.fronts[:] = dict(adoption.states), list(adoption.findings.fronts)
        return run_some(adoption.job, ledger, 10_000)

    one, other = finish(lambda due: due), finish(lambda due: type(due)(reversed(due)))
    assert (one.found.fronts, one.evaluations) == (other.found.fronts, other.evaluations)
    assert len({slice_id.epoch for slice_id in one.parked if slice_id.island < 3}) == 1
    _, front, _, _ = unpack_state(one.states[2])
    assert all(any(a[0] <= b[0] and a[1] <= b[1] for a in front) for b in old.found.fronts[0])
