"""No step holds Redis up for a whole batch, and whoever sends one learns what became of it."""

import json
import re
from contextlib import closing

import pytest

from precast_workers.cluster.client import Client, RequestKey
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.errors import StoreError, Unreachable
from precast_workers.jobs.job import EDITION
from testbed.cases import book, job_of
from testbed.replicas import Proxy
from testbed.rig import Rig
from testbed.web import Flower
from tests.cluster.hand import Hand
from tests.support import EXAMPLES, precast

JOB, COUNT = job_of(book(6), algorithm="neh"), 1_000


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("large")) as rig:
        yield rig


@pytest.fixture(autouse=True)
def hand(rig):
    rig.redis.flushall()
    with closing(Store(rig.broker, 10)) as store:
        yield Hand(rig, store)


def watching(monkeypatch, after):
    """`after` hears the name of each operation that Redis has done."""
    for method in (Store.call, Store.call_replicated):

        def call(store, operation, /, *blobs, usual=method, **arguments):
            reply = usual(store, operation, *blobs, **arguments)
            after(operation)
            return reply

        monkeypatch.setattr(Store, method.__name__, call)


def dying_after(monkeypatch, fatal):
    def die(operation):
        if operation == fatal:
            monkeypatch.undo()
            raise KeyboardInterrupt

    watching(monkeypatch, die)
    return pytest.raises(KeyboardInterrupt)


def test_a_batch_comes_in_portions_of_jobs_of_islands_and_of_bytes(rig, monkeypatch):
    counts = [0]
    watching(monkeypatch, lambda _: counts.append(rig.redis.zcard("precast:jobs")))
    ids = rig.client.submit_batch([JOB] * COUNT)
    assert sorted(set(counts)) == [0, 200, 400, 600, 800, 1_000]
    assert [job.job_id for job in rig.client.jobs()] == ids[::-1]
    assert rig.client.overview().slices_waiting == COUNT

    counts.clear()
    rig.client.submit_batch([job_of(book(6), seeds=200, islands=100)] * 2)
    monkeypatch.setattr("precast_workers.cluster.submission._BYTES", 100)
    rig.client.submit_batch([JOB] * 2)
    assert sorted(set(counts)) == [1_000, 1_001, 1_002, 1_003, 1_004]
    assert rig.client.overview().slices_waiting == COUNT + 40_000 + 2
    assert not rig.redis.keys("precast:draft:*")


def test_a_client_that_dies_before_its_batch_is_accepted_leaves_nothing_for_good(rig, hand, monkeypatch):
    with dying_after(monkeypatch, "draft"):
        rig.client.submit_batch([JOB] * COUNT)
    hand.beat()
    assert rig.client.jobs() == []
    assert [rig.redis.ttl(key) > 0 for key in rig.redis.keys("precast:draft:*")] == [True]


@pytest.mark.parametrize("finisher", ["a worker", "a client"])
def test_an_accepted_batch_becomes_whole_although_its_client_has_died(rig, hand, monkeypatch, finisher):
    with dying_after(monkeypatch, "submit"):
        rig.client.submit_once(lambda: [JOB] * COUNT, key := RequestKey("week 10"))
    later = rig.client.submit(JOB)
    if finisher == "a worker":
        for _ in range(4):
            hand.beat()
    else:
        assert len(rig.client.submit_once(lambda: [JOB] * COUNT, key)) == COUNT
    newest, *jobs = rig.client.jobs()
    assert (newest.job_id, len(jobs)) == (later, COUNT)
    assert all(job.chain == job.job_id for job in jobs)
    assert rig.client.batch(jobs[0].batch_id) == jobs[::-1]


def test_a_batch_of_which_a_portion_was_lost_queues_nothing(rig, monkeypatch):
    watching(monkeypatch, lambda operation: operation == "draft" and rig.redis.flushall())
    with pytest.raises(StoreError, match="none of it is queued"):
        rig.client.submit_batch([JOB] * COUNT)
    assert rig.client.jobs() == []


@pytest.mark.parametrize("lost", [3, 10_000])
def test_a_batch_whose_answer_is_lost_is_queued_once_and_never_reported_as_failed(rig, lost):
    def lose(reply):
        if rig.redis.exists("precast:jobs") and len(losses) < lost:
            losses.append(reply)
            raise ConnectionResetError
        return reply

    losses = []
    with Proxy(rig.broker.port, lose) as proxy:
        client = Client(settings=Settings(broker_url=proxy.url, timeout_seconds=0.5))
        if lost == 3:
            ids = client.submit_batch([JOB] * COUNT)
        else:
            with pytest.raises(Unreachable, match="all of the jobs are queued or none") as caught:
                client.submit_batch([JOB] * COUNT)
            batch = re.search(r"`precast status (.*)`", str(caught.value))[1]
            ids = [job.job_id for job in rig.client.batch(batch)]
    assert (len(ids), [job.job_id for job in rig.client.jobs()]) == (COUNT, ids[::-1])


def test_the_command_succeeds_if_redis_goes_away_just_after_it_has_queued(rig, monkeypatch):
    def go_away(operation):
        if operation == "records":
            raise Unreachable("it has gone")

    watching(monkeypatch, go_away)
    done = precast("submit", EXAMPLES / "paper.json", "--broker", rig.url, "--json")
    monkeypatch.undo()
    assert json.loads(done.stdout)["job_ids"] == [job.job_id for job in rig.client.jobs()]
    assert "the jobs are queued" in done.stderr


def test_a_large_batch_is_taken_over_in_steps_and_no_job_is_left_behind(rig, hand, monkeypatch):
    monkeypatch.setattr("precast_workers.cluster.submission.EDITION", "1.0")
    # The order of their turns is the reverse of that in which they are taken over.
    ids = rig.client.submit_batch([job_of(book(7), algorithm="neh")] * 250 + [JOB] * 250)
    rig.client.cancel(ids[-1])
    steps, offered, hand.slots = [], [], 300
    while not steps or steps[-1][1]:
        steps.append(hand.store.call("take_over", earlier="1.0", edition=EDITION))
        offered += hand.offers()
    hand.slots = 500
    assert [taken for taken, _ in steps] == [200, 200, 100]
    assert sorted(offer.job_id for offer in offered + hand.offers()) == sorted(ids[:-1])
    assert {job.edition for job in rig.client.jobs()} == {EDITION}


def test_a_page_of_a_large_batch_costs_redis_no_more_than_that_of_a_small_one(rig):
    def sent_for(path):
        before = rig.redis.info("stats")["total_net_output_bytes"]
        page = flower.request(path)
        return rig.redis.info("stats")["total_net_output_bytes"] - before, page.text

    flower = Flower(rig)
    small, large = (rig.client.submit_batch([JOB] * count) for count in (100, COUNT))
    usual, _ = sent_for(f"/jobs?batch={rig.client.status(small[0]).batch_id}")
    sent, page = sent_for(f"/jobs?batch={rig.client.status(large[0]).batch_id}&page=3&state=queued")
    assert sent < 2 * usual
    assert re.findall(r'<tr id="job-(\w+)"', page) == large[200:300]
    sent, listed = sent_for("/api/precast/jobs?limit=100&offset=100")
    assert sent < 2 * usual
    assert [job["job_id"] for job in json.loads(listed)] == large[-200:-100]
    batch = rig.client.status(small[0]).batch_id
    for query, ids in {"limit=2&offset=1": small[-3:-1], "offset=98": small[:2], "state=done": []}.items():
        assert [job["job_id"] for job in flower.api(f"/jobs?batch={batch}&{query}").data] == ids
    flower.process.kill()
