"""Which job starts from which, and which of a job's plans is running."""

import pytest

import precast_workers as precast
from precast_workers.api.from_job import starting_from
from testbed.cases import book
from tests.cluster import stored_jobs
from tests.support import example, precast as command


def test_replans_and_studies_link_to_the_job_that_they_start_from(rig):
    rig.worker()
    on_cluster = {"client": rig.client, "evaluations": 2_000}
    days = [precast.solve(example("paper"), **on_cluster)]
    for at in (1, 2):
        days.append(precast.reschedule(days[-1], at=at, pick=1, **on_cluster))
    study = precast.what_if(days[1], "moulds.A=3", **on_cluster)
    ids = [day.job_id for day in days]

    def around(job_id):
        chain = rig.client.chain(job_id)
        return [job.job_id for job in chain.earlier], [job.job_id for job in chain.following]

    assert [around(id_) for id_ in ids] == [([], ids[1:2]), (ids[:1], [ids[2], study.job_id]), (ids[:2], [])]
    rig.client.delete(ids[1])
    assert [around(ids[0]), around(ids[2])] == [([], []), ([], [])]
    assert rig.client.status(ids[2]).previous == ids[1]
    orphan = precast.reschedule(days[1], at=2, pick=1, **on_cluster)
    assert rig.client.status(orphan.job_id).previous is None
    assert not rig.redis.exists(f"precast:job:{ids[1]}")


def test_a_mark_stays_with_its_plan_or_is_said_to_be_lost(rig):
    rig.worker()
    job_id = rig.finished(rig.client.submit(book(), evaluations=500, islands=1)).job_id
    with pytest.raises(precast.InputError, match="pick 999"):
        rig.client.lay_out(job_id, 999)
    command("result", job_id, "--running=1", env=rig.environment())
    marked = rig.client.result(job_id)
    assert marked.laid_out == 1
    replan = precast.reschedule(marked, at=1, evaluations=500, workers=1)
    assert replan.rescheduling.running.sequences == marked.front[0].sequences

    rig.client.resume(job_id, evaluations=500_000)
    better = rig.finished(job_id)
    assert marked.front[0] not in better.front
    assert [plan.pick for plan in rig.client.running()] == [None]
    assert (better.laid_out, "marked as running is no longer" in better.notice) == (None, True)


def test_a_stored_chain_opens_whole(rig):
    first, second = stored_jobs.restore(rig.redis, stored_jobs.FOLDER / "layout-1-edition-1.6-chain.json")
    assert rig.client.result(first).laid_out == 2
    assert [job.job_id for job in rig.client.chain(first).following] == [second]
    assert (rig.client.status(second).previous, rig.client.notices(second)) == (first, ["A notice."])
    assert rig.client.submit_once(list, stored_jobs.KEY) == [second]


def test_of_the_marks_that_a_release_left_in_a_chain_the_latest_wins(rig):
    file = stored_jobs.FOLDER / "layout-1-edition-1.6-marks.json"
    first, _, third, fourth, other = stored_jobs.restore(rig.redis, file)
    assert rig.client.result(first).laid_out is None
    running = {(plan.chain, plan.id, plan.pick, plan.at) for plan in rig.client.running()}
    assert running == {(first, third, 1, 26), (other, other, 3, 0)}
    assert rig.client.running_in(fourth).id == third
    # A replan of an earlier job still starts from the plan that ran then.
    assert starting_from(rig.client, first, {}, [].append)[0].laid_out == 2
