"""A large cluster that is busy gives each slot several slices at a time. No answer may change by that."""

import signal
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from precast_workers.cluster.store.connection import Store
from precast_workers.jobs.slices import Outcome, Slice, SliceId, Successor
from precast_workers.jobs.stint import Stint
from testbed import flawed_worker
from testbed.cases import answer, book, cast_job_of, every_kind, undisturbed
from testbed.rig import signal_tree
from tests.cluster.hand import Hand

IN_STINTS = flawed_worker.command("take_stints")


@pytest.mark.parametrize(
    ("seconds", "slice_seconds", "islands", "slices"),
    [
        pytest.param(0, 1, 3, 1, id="no time: one slice"),
        pytest.param(4, 1, 3, 6, id="to the end of the epoch"),
        pytest.param(4, 5, 3, 2, id="but not for more than twice its time"),
        pytest.param(100, 1, 3, 15, id="until the budget is spent"),
        pytest.param(100, 1, 2, 2, id="or its slices wait for an island that it lacks"),
    ],
)
def test_when_a_stint_ends(monkeypatch, seconds, slice_seconds, islands, slices):
    def run_slice(work):
        assert (work.elapsed, work.migrants) == (7 + clock[0], b"mmm" if work.id.epoch else None)
        assert work.state == (b"%d:%d" % work.id._replace(epoch=work.id.epoch - 1) if work.id.epoch else None)
        clock[0] += slice_seconds
        ring = [SliceId(island, work.id.epoch + 1) for island in range(3)]
        waiting = [Successor(own, 3) for own in ring]
        return Outcome(0, b"%d:%d" % work.id, b"", [], 10, b"m", ring, waiting, spent=work.id.epoch == 4)

    clock, stint = [0], Stint()
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    due = [Slice(SliceId(island, 0), None, None, 7) for island in range(islands)]
    stint.run(SimpleNamespace(run_slice=run_slice), due, seconds)
    assert (len(stint.done), stint.evaluations) == (slices, 10 * slices)


def test_stints_begin_beyond_64_busy_slots_and_keep_to_one_ring(rig):
    with closing(Store(rig.broker, 10)) as store:
        hand = Hand(rig, store)
        rig.client.submit(book(6), seeds=300, islands=4, evaluations=10**6)
        hand.slots = 200
        offers = hand.offers()
        sizes = [len(offer.slices) for offer in offers]
        # A slice counts as 100 ms until one has been timed.
        assert set(sizes[:104]) == {1} and set(sizes[150:]) == {4}
        assert all(len({own.island // 4 for own in offer.slices}) == 1 for offer in offers)
        assert hand.lease(offers[-1]).claim().seconds == (200 - 64) * 0.005

        rig.client.submit(book(6), islands=4, time_limit=10, priority=1)
        hand.slots = 204
        assert [(len(own.slices), hand.lease(own).claim().seconds) for own in hand.offers()] == [(1, 0)] * 4


def test_every_kind_of_job_ends_the_same_in_a_fraction_of_the_messages(rig):
    rig.worker(slots=2, command=IN_STINTS)
    jobs = every_kind(120_000)
    ids = {name: rig.client.submit(job) for name, job in jobs.items()}
    for name, job in jobs.items():
        assert answer(rig.finished(ids[name])) == undisturbed(job), name
    totals = rig.client.overview()
    assert int(rig.redis.hget("precast:totals", "offers")) < totals.slices_done / 4
    assert (totals.slices_waiting, totals.slices_running) == (0, 0)


def test_a_stint_that_is_lost_or_cancelled_is_run_again_by_any_worker(rig):
    job = cast_job_of(islands=4, evaluations=1_600_000)
    worker, job_id = rig.worker(command=IN_STINTS), rig.client.submit(job)
    rig.await_slices(job_id, 8)
    rig.client.cancel(job_id)
    rig.client.resume(job_id)
    rig.await_slices(job_id, 8)
    rig.freeze_in_mid_slice(worker, job_id)
    signal_tree(worker, signal.SIGKILL)
    rig.worker()
    assert answer(rig.finished(job_id)) == undisturbed(job)


def test_the_slice_at_fault_is_named_and_those_before_it_are_kept(rig):
    rig.worker(command=flawed_worker.command("take_stints+obey_poison"), attempts=3)
    result = rig.finished(rig.client.submit(book(name="raises"), islands=2))
    assert "epoch 1 failed 3 times: ZeroDivisionError" in result.error
    assert result.front
