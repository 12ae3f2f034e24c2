"""The store's rules, on a real server. The tests play the worker, with made-up outcomes."""

import json
import struct
from contextlib import closing

import pytest
from hypothesis import example, given, strategies as st

from precast_workers.cluster.client import UnknownJob
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.errors import StoreError, Unwritable
from precast_workers.cluster.stored_job import Snapshot
from precast_workers.engine.fronts.front import Point, merge
from precast_workers.jobs.job import EDITION
from precast_workers.jobs.slices import SliceId
from precast_workers.model.messages.errors import InputError
from testbed.cases import book
from testbed.rig import Rig
from tests.cluster.hand import Hand, outcome
from tests.support import examples

pytestmark = pytest.mark.slow

BOOK = book(6)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("store")) as rig:
        yield rig


@pytest.fixture
def hand(server):
    server.redis.flushall()
    with closing(Store(server.broker, 10)) as store:
        hand = Hand(server, store)
        hand.beat()
        yield hand


@pytest.fixture
def client(hand):
    return hand.rig.client


# Neighbours that a double cannot tell apart, bytes that a locale would sort otherwise, and a plan
# that its holds make longer.
numbers = st.sampled_from([0, 1, 2, 255, 2**32 - 1, 2**32, 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1])
orders = st.sampled_from([b"\0a", b"\0B", b"a\0", b"B\0", b"\xff\1", b"\x80\1", b"\0\0\0\1"])
points = st.builds(Point, numbers, numbers, st.integers(0, 1), orders)


def test_the_archive_merges_exactly_as_python_does(hand, client):
    @given(st.lists(st.lists(points, max_size=8), min_size=1, max_size=4))
    @example([[Point(1, 1, 0, b"\0\0\0\1")], [Point(1, 1, 0, b"\0a")]])
    @examples(150)
    def check(commits):
        job_id = client.submit(BOOK, islands=1)
        for found in commits:
            hand.work(found=found, side_found=found[::-1])
            # As in a front that an earlier edition left.
            hand.rig.redis.hdel(f"precast:job:{job_id}", "moves:0")
        reply = hand.store.call("findings", id=job_id)
        stored, front = Snapshot.of(reply).findings, merge(*commits)
        client.delete(job_id)
        assert stored.fronts == stored.side_fronts == [front]
        assert reply[1][3] == (struct.pack(">QQ", front[0].first, front[-1].second) if front else b"")

    check()


def test_a_repeated_message_or_commit_changes_nothing(hand, client):
    job_id = client.submit(BOOK, islands=1)
    offer, lease = hand.claim()
    assert hand.lease(offer, "another").claim() is None
    assert hand.lease(offer, "another").commit(outcome(offer), 1) is None
    assert lease.commit(outcome(offer), 1) == []
    assert lease.commit(outcome(offer), 1) is None
    assert hand.lease(offer).claim() is None
    status = client.status(job_id)
    assert (status.slices_done, status.evaluations, status.slices_waiting) == (1, 10, 1)


def test_a_commit_offers_one_slice_for_each_free_slot(hand, client):
    client.submit(BOOK, seeds=5, islands=1)
    offer, lease = hand.claim()
    hand.beat(slots=3)
    assert [following.slices[0] for following in lease.commit(outcome(offer), 1)] == [(1, 0), (2, 0), (3, 0)]


def test_an_expired_slice_is_offered_again_and_its_late_commit_ignored(hand, client):
    job_id = client.submit(BOOK, islands=1)
    offer, late = hand.claim()
    hand.expire()
    (again,) = hand.offers()
    assert again.slices[0] == offer.slices[0]
    assert hand.lease(again, "another").claim() is not None
    assert late.commit(outcome(offer), 1) is None
    assert (client.status(job_id).retries, client.status(job_id).slices_done) == (1, 0)


def test_a_lost_message_is_sent_again_and_never_counts_as_an_attempt(hand, client):
    job_id = client.submit(BOOK, islands=1)
    for _ in range(5):
        assert len(hand.offers()) == 1
        hand.expire()
    assert (client.status(job_id).state, client.status(job_id).retries) == ("queued", 0)


def test_leases_that_an_outage_ended_never_fail_a_job(hand, client):
    job_id = client.submit(BOOK, islands=1)
    for _ in range(5):
        hand.claim()
        hand.expire(after_outage=True)
    assert (client.status(job_id).state, client.status(job_id).retries) == ("running", 5)


def test_a_slice_that_keeps_failing_fails_its_job_until_resumed(hand, client):
    job_id = client.submit(BOOK, islands=1)
    hand.work()
    for _ in range(3):
        hand.claim()[1].release("no 混凝土")
    status = client.status(job_id)
    assert (status.state, status.error) == ("failed", "island 0, epoch 1 failed 3 times: no 混凝土")
    assert status.best_makespan == 1
    assert hand.offers() == []
    assert client.resume(job_id).error is None
    assert hand.claim()[0].slices[0] == (0, 1)


def test_a_slice_waits_for_its_ring_neighbour_and_gets_its_migrants(hand, client):
    client.submit(BOOK, islands=2)
    hand.slots = 2
    offers = hand.offers()
    for offer in offers:
        assert hand.lease(offer).claim() is not None
    for offer in offers:
        assert hand.offers() == []
        own = offer.slices[0]._replace(epoch=1)
        other = own._replace(island=1 - own.island)
        changes = {
            "state": b"of %d" % own.island,
            "migrants": b"from %d" % own.island,
            "migrants_for": [other],
        }
        hand.lease(offer).commit(outcome(offer, successors=[(own, 2), (other, 2)], **changes), 1)
    inputs = {offer.slices[0]: hand.lease(offer).claim().due[0][1:3] for offer in hand.offers()}
    assert inputs == {(0, 1): (b"of 0", b"from 1"), (1, 1): (b"of 1", b"from 0")}


def test_a_higher_priority_goes_first(hand, client):
    low, usual, high = (client.submit(BOOK, islands=1, priority=priority) for priority in (-1, 0, 100))
    order = [hand.work(), hand.work(), hand.work(spent=True), hand.work(spent=True), hand.work()]
    assert order == [high, high, high, usual, low]


def test_a_newcomer_gets_an_equal_share_of_time_beside_a_large_batch(hand, client):
    client.submit_batch([BOOK] * 50, seeds=100)
    for _ in range(30):
        hand.work(seconds=1)
    small = client.submit(BOOK, islands=1)
    turns = []
    for _ in range(44):
        offer, lease = hand.claim()
        lease.commit(outcome(offer), 0.1 if offer.job_id == small else 1)
        turns.append(offer.job_id == small)
    assert turns[0]
    assert 39 <= sum(turns) <= 41


def test_a_batch_runs_its_smallest_job_first(hand, client):
    large, small = client.submit_batch([book(20), BOOK], islands=1)
    assert [hand.work(), hand.work(spent=True), hand.work()] == [small, small, large]


def test_the_clock_stands_still_while_no_worker_holds_a_slice(hand, client):
    job_id = client.submit(BOOK, islands=1, time_limit=60)
    hand.claim()
    hand.let_time_pass()
    hand.expire()
    (offer,) = hand.offers()
    assert hand.lease(offer).claim().due[0].elapsed == 0 == client.status(job_id).seconds


def test_a_job_out_of_time_ends_once_every_part_has_a_plan(hand, client):
    job_id = client.submit(book(6, plants=2, pinned=True), seeds=1000, islands=1, time_limit=0.001)
    offer, lease = hand.claim()
    hand.let_time_pass()
    lease.commit(outcome(offer), 1)
    assert client.status(job_id).state == "running"
    hand.work(part=1)
    assert (client.status(job_id).state, client.overview().slices_waiting) == ("done", 0)


def test_cancel_keeps_the_front_and_drops_what_is_running(hand, client):
    job_id = client.submit(BOOK, islands=1)
    hand.work()
    offer, lease = hand.claim()
    client.cancel(job_id)
    assert lease.commit(outcome(offer), 1) is None
    status, overview = client.status(job_id), client.overview()
    assert (status.state, status.best_cost, status.slices_done) == ("cancelled", 1, 1)
    assert (overview.slices_running, overview.slices_waiting, overview.jobs["cancelled"]) == (0, 0, 1)


def test_resume_needs_an_ended_job_and_a_budget_if_it_is_done(hand, client):
    job_id = client.submit(BOOK, islands=1, evaluations=10)
    with pytest.raises(InputError, match="is queued"):
        client.resume(job_id)
    hand.work(spent=True)
    with pytest.raises(InputError, match="give it more evaluations, generations or time_limit"):
        client.resume(job_id)
    assert client.resume(job_id, evaluations=5).search.evaluations == 15
    (offer,) = hand.offers()
    assert hand.lease(offer).claim().due[0].state == b"state"


def test_a_new_job_wakes_a_worker_only_while_a_slot_is_free(hand, client):
    hand.beat(slots=1)
    client.submit(BOOK)
    assert hand.store.await_work(0.01)
    hand.claim()
    hand.beat(slots=1)
    client.submit(BOOK)
    assert not hand.store.await_work(0.01)


def test_one_worker_that_can_work_gets_the_news_once(hand, client):
    def news(worker, **term):
        return hand.store.call("beat", worker=worker, edition=EDITION, lease=60_000, attempts=3, **term)[1]

    client.submit(BOOK)
    assert news("deaf") is None
    assert (len(news("first", term=60_000)), news("first", term=60_000)) == (1, [])
    client.submit(BOOK)
    assert (news("second", term=60_000), len(news("first", term=60_000))) == (None, 1)


def test_deleting_leaves_nothing_and_an_instance_goes_with_its_last_job(hand, client):
    first, second = client.submit_batch([BOOK, BOOK], islands=1)
    hand.work(migrants_for=[SliceId(0, 2)])
    hand.claim()
    client.delete(first)
    assert len(hand.rig.redis.keys("precast:instance:*")) == 1
    client.delete(client.status(second).batch_id)
    shared = {b"chained", b"editions", b"layout", b"slots", b"totals", b"turns", b"workers"}
    assert {key.split(b":")[1] for key in hand.rig.redis.scan_iter()} == shared
    with pytest.raises(UnknownJob):
        client.status(first)


def test_retention_deletes_only_jobs_that_ended_long_enough_ago(hand, client):
    old, recent, waiting = client.submit_batch([BOOK] * 3)
    client.cancel(old)
    client.cancel(recent)
    hand.rig.redis.zincrby("precast:ended", -120_000, old)
    hand.beat(retention=60_000)
    assert [status.job_id for status in client.jobs()] == [waiting, recent]


def test_a_job_removed_by_hand_does_not_hold_up_the_others(hand, client):
    broken, whole = client.submit(BOOK), client.submit(BOOK, priority=-1)
    hand.rig.redis.delete(f"precast:job:{broken}")
    offers = [offer.job_id for _ in range(3) for offer in hand.offers()]
    assert offers == [whole]


def test_jobs_are_listed_newest_first_in_pages(client):
    ids = client.submit_batch([BOOK] * 450)
    client.cancel(ids[7])
    assert [status.job_id for status in client.jobs()] == ids[::-1]
    assert [status.job_id for status in client.jobs(offset=2, limit=2)] == [ids[-3], ids[-4]]
    assert [status.job_id for status in client.jobs(state="cancelled")] == [ids[7]]
    assert [status.job_id for status in client.batch(client.status(ids[0]).batch_id)] == ids


def test_a_page_of_a_batch_has_its_own_jobs_and_counts(client):
    others = [client.submit(BOOK)]
    ids = client.submit_batch([BOOK] * 5)
    others.append(client.submit(BOOK))
    client.cancel_jobs(*others, ids[1], ids[4])

    def page(**asked):
        counts, jobs = client.batch_page(client.status(ids[0]).batch_id, **asked)
        assert counts == {"queued": 3, "running": 0, "done": 0, "cancelled": 2, "failed": 0}
        return [ids.index(job.job_id) for job in jobs]

    assert (page(), page(offset=1, limit=2), page(offset=4, limit=9)) == ([0, 1, 2, 3, 4], [1, 2], [4])
    assert (page(state="cancelled"), page(state="queued", offset=1, limit=1)) == ([1, 4], [2])
    assert page(state="done") == page(offset=5) == page(offset=10**20) == []


def test_a_batch_with_one_bad_job_queues_none(client):
    with pytest.raises(InputError, match="exact"):
        client.submit_batch([BOOK, book(40)], algorithm="exact")
    assert client.jobs() == []


@pytest.mark.parametrize("wrong", ["", "0" * 12, "*", "a:b", "batch-none", "batch-\udcff", "x" * 10_000])
def test_an_unknown_id_is_bad_input(client, wrong):
    with pytest.raises(UnknownJob):
        client.cancel(wrong)


@pytest.mark.parametrize("fault", ["full", "read-only"])
def test_a_server_that_takes_no_writes_is_named_and_takes_no_half_commit(hand, client, fault, silent_port):
    job_id = client.submit(BOOK, islands=1)
    offer, lease = hand.claim()
    redis, before = hand.rig.redis, hand.snapshot()
    if fault == "full":
        redis.config_set("maxmemory", 1)
    else:
        redis.replicaof("127.0.0.1", silent_port)
    try:
        with pytest.raises(Unwritable, match=f"is {fault}"):
            lease.commit(outcome(offer), 1)
        with pytest.raises(Unwritable, match=f"is {fault}"):
            client.submit(BOOK)
        assert f"is {fault}" in client.status(job_id).stalled
        assert hand.snapshot() == before
    finally:
        redis.config_set("maxmemory", 0)
        redis.replicaof("no", "one")
    assert lease.commit(outcome(offer), 1) == []


def test_a_full_server_can_still_be_cleared(hand, client):
    job_id = client.submit(BOOK)
    hand.rig.redis.config_set("maxmemory", 1)
    try:
        client.delete(job_id)
        assert client.jobs() == []
    finally:
        hand.rig.redis.config_set("maxmemory", 0)


def test_a_newer_layout_is_left_alone(hand, client):
    hand.rig.redis.set("precast:layout", 2)
    with pytest.raises(StoreError, match=r"stored in layout 2.*upgrade"):
        client.jobs()


def test_a_revision_that_a_failover_lost_does_not_come_again(hand, client):
    """Workers would take the job for the one they have loaded, with another budget."""
    job_id = client.submit(BOOK, islands=1, evaluations=10)
    hand.work(spent=True)
    before, revisions = hand.snapshot(), []
    for more in (5, 7):
        hand.rig.redis.flushall()
        for key, value in before.items():
            hand.rig.redis.restore(key, 0, value)
        hand.let_time_pass()
        client.resume(job_id, evaluations=more)
        revisions.append(hand.store.call("definition", id=job_id)[0])
    assert revisions[0] != revisions[1]


def test_a_large_job_is_stored_deflated_and_comes_back_whole(hand, client):
    large = book(1000)
    job_id = client.submit(large)
    (key,) = hand.rig.redis.keys("precast:instance:*")
    assert hand.rig.redis.strlen(key) < len(json.dumps(large.to_data())) / 5
    assert client.result(job_id).instance == large


def test_migrants_from_several_slices_arrive_joined(hand, client):
    client.submit(BOOK, seeds=3, islands=1)
    for text in (b"x first", b"x second"):
        hand.work(migrants=text, migrants_for=[SliceId(2, 0)])
    (offer,) = hand.offers()
    assert hand.lease(offer).claim().due[0].migrants == b"x firstx second"
