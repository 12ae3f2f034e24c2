"""Faults in real processes. Each job must end with the answer of an undisturbed run."""

import os
import signal

import pytest

from precast_workers.jobs.job import EDITION
from testbed import flawed_worker
from testbed.cases import ENDLESS, answer, book, job_of, undisturbed
from testbed.rig import Rig, pool_processes, signal_tree, until
from tests.support import example

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("pool_start")]

#: A ring of two islands, with a few dozen short slices.
JOB = job_of(algorithm="mode", islands=2, population=40, evaluations=1_000_000)


@pytest.fixture(scope="module")
def expected():
    return undisturbed(JOB)


def under_way(rig):
    job_id = rig.client.submit(JOB)
    rig.await_slices(job_id, 2)
    return job_id


def test_undisturbed_a_worker_needs_no_retry_and_no_other_address(tmp_path, pool_start, expected):
    # With a lease this long, a slice whose message went astray would never run.
    with Rig(tmp_path, lease_seconds=3600) as rig:
        command = flawed_worker.command("connect_only_to_the_broker")
        worker, job_id = rig.worker(slots=2, command=command, log_level="info"), rig.client.submit(JOB)
        until(lambda: "stray" in rig.log(worker) or not rig.client.status(job_id).active)
        assert "stray" not in rig.log(worker)
        assert f"{pool_start.title()}PoolWorker" in rig.log(worker)
        assert answer(rig.client.result(job_id)) == expected


def test_a_pool_process_is_killed(tmp_path, expected):
    # With a lease this long, only the worker's own notice of the death can bring the slice back.
    with Rig(tmp_path, lease_seconds=3600) as rig:
        worker = rig.worker()
        job_id = under_way(rig)
        rig.freeze_in_mid_slice(worker, job_id)
        for child in pool_processes(worker):
            os.kill(child, signal.SIGKILL)
        worker.send_signal(signal.SIGCONT)
        assert answer(rig.finished(job_id)) == expected
        assert rig.client.status(job_id).retries == 1


def test_one_of_two_workers_is_killed(rig, expected):
    doomed, other = rig.worker(wait=False), rig.worker()
    rig.await_worker(doomed)
    job_id = under_way(rig)
    signal_tree(doomed, signal.SIGKILL)
    assert rig.client.status(job_id).active
    assert answer(rig.finished(job_id)) == expected
    until(lambda: [worker.pid for worker in rig.client.overview().workers] == [other.pid])


def test_all_workers_are_killed_and_a_new_one_is_started(rig, expected):
    worker = rig.worker(slots=2)
    job_id = under_way(rig)
    rig.freeze_in_mid_slice(worker, job_id)
    signal_tree(worker, signal.SIGKILL)
    rig.worker(slots=2)
    assert answer(rig.finished(job_id)) == expected
    assert rig.client.status(job_id).retries


def test_a_carousel_ends_the_same_after_its_worker_is_killed(rig):
    job = job_of(example("carousel"), evaluations=1_500_000, just_in_time=True)
    worker, job_id = rig.worker(slots=2), rig.client.submit(job)
    rig.await_slices(job_id, 2)
    rig.freeze_in_mid_slice(worker, job_id)
    signal_tree(worker, signal.SIGKILL)
    rig.worker(slots=2)
    assert answer(rig.finished(job_id)) == undisturbed(job)
    assert rig.client.status(job_id).retries


def test_a_worker_is_stopped_past_its_lease_and_continued(rig, expected):
    sleeper = rig.worker()
    job_id = under_way(rig)
    rig.freeze_in_mid_slice(sleeper, job_id)
    stand_in = rig.worker()
    until(lambda: rig.client.status(job_id).retries, "the lease to run out")
    signal_tree(sleeper, signal.SIGCONT)
    assert answer(rig.finished(job_id)) == expected

    signal_tree(stand_in, signal.SIGKILL)
    assert rig.finished(rig.client.submit(book(), algorithm="neh")).state == "done"


def test_redis_is_killed_and_restarted_under_busy_workers(tmp_path, expected):
    with Rig(tmp_path, options={"appendfsync": "always"}) as rig:
        worker = rig.worker(slots=2)
        for outage in (1, 2):
            job_id = under_way(rig)
            rig.kill_server()
            until(lambda n=outage: rig.log(worker).count("Waiting: ") >= n, "the worker to notice")
            rig.start_server()
            assert answer(rig.finished(job_id)) == expected
            until(lambda n=outage: rig.log(worker).count("in order again") >= n, "the worker to say so")
        assert worker.poll() is None
        assert rig.broker.password not in rig.log(worker)


def test_redis_is_full_then_read_only_and_recovers(rig, expected, silent_port):
    worker = rig.worker(slots=2)
    job_id = under_way(rig)
    rig.redis.config_set("maxmemory", 1)
    until(lambda: "is full" in rig.log(worker), "the worker to say so")
    rig.redis.replicaof("127.0.0.1", silent_port)
    rig.redis.config_set("maxmemory", 0)
    until(lambda: "is read-only" in rig.log(worker), "the worker to say so")
    assert rig.client.status(job_id).active
    rig.redis.replicaof("no", "one")
    assert answer(rig.finished(job_id)) == expected
    assert worker.poll() is None


def test_every_message_is_delivered_twice(rig, expected):
    worker = rig.worker(slots=2, command=flawed_worker.command("deliver_twice"), log_level="info")
    job_id = rig.client.submit(JOB)
    assert answer(rig.finished(job_id)) == expected
    slices = rig.client.status(job_id).slices_done
    until(lambda: rig.log(worker).count("skipped") >= slices, "each second copy to be skipped")


def test_a_worker_crashes_between_commit_and_publish(rig, expected):
    job_id = rig.client.submit(JOB)
    crashing = rig.worker(command=flawed_worker.command("die_before_publishing"), wait=False)
    assert crashing.wait(120) == -signal.SIGKILL
    assert rig.client.status(job_id).slices_done >= 1
    rig.worker(slots=2)
    assert answer(rig.finished(job_id)) == expected


def test_sigterm_drains(tmp_path):
    # No lease can run out, so the worker has to hand in its slices and sign off by itself.
    with Rig(tmp_path, lease_seconds=3600) as rig:
        worker = rig.worker(slots=2)
        job_id = rig.client.submit(book(), evaluations=ENDLESS)
        rig.await_slices(job_id, 2)
        until(lambda: rig.client.status(job_id).slices_running)
        worker.terminate()
        assert worker.wait(60) == 0
        status = rig.client.status(job_id)
        assert (status.slices_running, status.retries) == (0, 0)
        assert "no worker is alive" in status.stalled


def test_sigterm_does_not_wait_half_a_minute_for_a_slice_that_had_not_begun(tmp_path):
    with Rig(tmp_path, lease_seconds=3600) as rig:
        worker = rig.worker(log_level="debug")
        rig.finished(rig.client.submit(book(), algorithm="neh"))
        until(lambda: "succeeded" in rig.log(worker))
        (child,) = pool_processes(worker)
        os.kill(child, signal.SIGSTOP)
        job_id = rig.client.submit(JOB)
        until(lambda: rig.log(worker).count(f"{job_id}-") >= 2, "the slice to be handed to the pool")
        worker.terminate()
        until(lambda: "Stopping Pool" in rig.log(worker))
        os.kill(child, signal.SIGCONT)
        assert worker.wait(25) == 0
        assert rig.client.status(job_id).slices_done == 1


def test_poisoned_slices_fail_their_own_jobs_only(rig, expected):
    # A lease that ran out first would give a cause of its own.
    limits = {"attempts": 2, "slice_timeout_seconds": 1.5, "lease_seconds": 3600}
    rig.worker(slots=2, command=flawed_worker.command("obey_poison"), **limits)
    causes = {"raises": "ZeroDivisionError: poisoned", "dies": "SIGKILL", "hangs": "ran for over 1.5 s"}
    poisoned = {rig.client.submit(book(name=name), islands=1): cause for name, cause in causes.items()}
    healthy = rig.client.submit(JOB)
    for job_id, cause in poisoned.items():
        result = rig.finished(job_id)
        assert result.state == "failed"
        assert "epoch 1 failed 2 times" in result.error and cause in result.error
        assert result.front
    assert answer(rig.finished(healthy)) == expected


def test_a_worker_of_an_earlier_edition_leaves_the_job_alone_and_says_why(rig):
    job_id = rig.client.submit(JOB)
    worker = rig.worker(command=flawed_worker.command("be_an_earlier_edition"))
    until(
        lambda: f"Leaving alone the jobs of edition {EDITION}" in rig.log(worker), "the worker's explanation"
    )
    status = rig.client.status(job_id)
    assert (status.state, rig.client.slots()) == ("queued", 0)
    assert f"needs edition {status.edition}" in status.stalled
