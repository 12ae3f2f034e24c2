"""The primary is replaced under workers that keep running."""

import json
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from urllib.parse import urlencode

import pytest

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.server import server_binary
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.errors import StoreError
from testbed.cases import answer, book_data, cast_job_of, job_of, undisturbed
from testbed.replicas import SENTINEL_PASSWORD, Node, Proxy, SentinelRig
from testbed.rig import PASSWORD, free_port, until
from testbed.web import Flower
from tests.cluster import commands
from tests.support import precast_process

pytestmark = pytest.mark.slow

JOB = job_of(algorithm="mode", islands=2, population=40, evaluations=1_500_000)


@pytest.mark.parametrize("late", [False, True], ids=["at once", "late"])
def test_a_worker_follows_a_proxy_to_the_new_primary(rig, late):
    replica = Node(rig, "replica").start(rig.broker.port)
    with Proxy(rig.broker.port) as proxy:
        environment = rig.environment(broker_url=proxy.url)
        worker = rig.worker(command=commands.WORKER, broker_url=proxy.url)
        commands.require_a_job_to_finish(environment)
        replica.redis.replicaof("no", "one")
        if not late:
            proxy.port = replica.port
        rig.redis.config_set("masterauth", PASSWORD)
        rig.redis.replicaof("127.0.0.1", replica.port)
        if late:
            until(lambda: "is read-only" in rig.log(worker), "the worker to say so")
            until(lambda: not rig.client.overview().workers, "the worker to count as dead")
            precast_process("worker", "--check", status=1, env=environment)
            proxy.port = replica.port
        commands.require_a_job_to_finish(environment)
        precast_process("worker", "--check", env=environment)


def test_a_client_follows_a_proxy_at_its_first_write(rig):
    replica = Node(rig, "replica").start(rig.broker.port)
    with Proxy(rig.broker.port) as proxy, Client(proxy.url) as client:
        client.submit(JOB)
        replica.redis.replicaof("no", "one")
        proxy.port = replica.port
        rig.redis.replicaof("127.0.0.1", replica.port)
        client.submit(JOB)
        assert replica.redis.zcard("precast:jobs") == 2


def test_a_submission_waits_for_the_replica_and_warns_if_it_is_silent(rig, caplog):
    replica = Node(rig, "replica").start(rig.broker.port)
    replica.process.send_signal(signal.SIGSTOP)
    patient, hasty = (Client(settings=Settings(broker_url=rig.url, timeout_seconds=own)) for own in (600, 1))
    with ThreadPoolExecutor() as pool, patient, hasty:
        submitting = pool.submit(patient.submit, JOB)
        try:
            until(lambda: any(own["cmd"] == "wait" for own in rig.redis.client_list()), "the client to wait")
            hasty.submit(JOB)
            assert not submitting.done()
        finally:
            replica.process.send_signal(signal.SIGCONT)
        assert replica.redis.exists(f"precast:job:{submitting.result()}")
    assert caplog.text.count("a failover now would lose it") == 1


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """With the default lease, which the work that was running has to wait out. That is no failed attempt."""
    settings = {"lease_seconds": 10, "attempts": 1, "log_level": "debug"}
    with SentinelRig(tmp_path_factory.mktemp("sentinels"), **settings) as rig:
        rig.running_worker = rig.worker(slots=2)
        yield rig


def test_no_page_or_log_shows_the_passwords_of_sentinels_or_servers(watched):
    flower = Flower(watched)
    shown = flower.everything_about(watched.client.overview().workers[0].name)
    shown += watched.log(flower.process) + watched.log(watched.running_worker)
    assert "master_name" in shown and "slices-" in flower.request("/broker").text
    assert PASSWORD[:6] not in shown and SENTINEL_PASSWORD not in shown


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sentinel_password": "wrong"}, "a Sentinel did not accept the login"),
        ({"broker_password": "wrong"}, "did not accept the user name and password"),
        ({"broker_url": "{url}x"}, "it watches no such master_name"),
        ({"broker_url": f"redis://:{SENTINEL_PASSWORD}@{{address}}"}, "is a Sentinel; give its address as"),
    ],
)
def test_a_wrong_setting_for_sentinels_is_named(watched, change, message):
    address = "{}:{}".format(*watched.broker.sentinels.addresses[0])
    change = {name: value.format(url=watched.url, address=address) for name, value in change.items()}
    with Client(settings=Settings(**watched.settings | change)) as client, pytest.raises(StoreError) as error:
        client.jobs()
    assert message in str(error.value) and SENTINEL_PASSWORD not in str(error.value)


def test_sentinels_that_cannot_log_in_are_told_from_a_primary_that_is_down(rig):
    port = free_port()
    (file := rig.folder / "sentinel.conf").write_text(f"""
        bind 127.0.0.1
        port {port}
        sentinel monitor m 127.0.0.1 {rig.broker.port} 1
        sentinel down-after-milliseconds m 500
    """)
    rig.start([str(server_binary()), str(file), "--sentinel"])
    settings = Settings(broker_url=f"sentinel://127.0.0.1:{port}?master_name=m", broker_password=PASSWORD)

    def refusal():
        with Client(settings=settings) as client:
            try:
                client.jobs()
            except StoreError as error:
                return str(error)
        return ""

    until(lambda: "only with errors; check `sentinel auth-user`" in refusal(), "that cause", 30)
    rig.kill_server()
    until(lambda: f"the primary at 127.0.0.1:{rig.broker.port} is down" in refusal(), "that cause", 30)


def test_a_failover_that_loses_commits_gives_the_undisturbed_front(watched):
    rig, job_id = watched, watched.client.submit(JOB)
    rig.await_slices(job_id, 2)
    rig.cut_replication()
    rig.await_slices(job_id, 3)
    before = rig.client.status(job_id)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(rig.client.result, job_id, wait=True)
        rig.await_slices(job_id)
        rig.primary.kill()
        rig.sentinels[0].kill()
        kept = int(rig.replica.redis.hget("precast:totals", "slices"))
        assert before.active and kept < before.slices_done
        rig.await_election()
        until(lambda: int(rig.primary.redis.hget("precast:totals", "slices")) > kept, "work to resume")
        assert answer(waiting.result(120)) == undisturbed(JOB)
    assert rig.running_worker.poll() is None


def test_whoever_changes_something_is_told_while_there_is_no_replica(tmp_path):
    with SentinelRig(tmp_path, timeout_seconds=1) as rig:
        rig.worker()
        job_id, flower = rig.client.run(cast_job_of(evaluations=1_000)).job_id, Flower(rig)
        rig.client.lay_out(job_id, 1)
        floor = f"/plans/{job_id}/floor"
        row = json.loads(unescape(re.search(r'data-shown="([^"]*)"', flower.request(floor).text)[1]))
        tap = urlencode({"tap": json.dumps({"state": "done", "clock": "2027-03-01T12:00", "rows": [row]})})
        cookie = flower.request("/jobs").headers["Set-Cookie"].split(";")[0]
        form = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}

        def told():
            answers = [
                flower.request(floor, "POST", body=f"{cookie}&{tap}", **form),
                flower.api("/jobs", "POST", {"instance": book_data(2), "search": {"algorithm": "neh"}}),
                *(flower.request(path) for path in ("/jobs", f"/jobs/{job_id}")),
            ]
            assert [own.status for own in answers] == [200, 201, 200, 200]
            return ["stored on one server only" in own.text for own in answers]

        until(lambda: told() == [False] * 4, "a replica that confirms")
        rig.replica.kill()
        assert told() == [True] * 4


def test_a_server_that_insists_on_a_replica_refuses_changes_and_loses_no_work(rig):
    replica, job_id = Node(rig, "replica").start(rig.broker.port), rig.client.submit(JOB)
    rig.redis.config_set("min-replicas-to-write", 1)
    worker = rig.worker(attempts=1)
    rig.await_slices(job_id)
    replica.kill()
    until(lambda: "replicas" in (rig.client.status(job_id).stalled or ""), "the status to say why it waits")
    for change in (lambda: rig.client.submit(JOB), lambda: rig.client.cancel(job_id)):
        with pytest.raises(StoreError, match="replicas"):
            change()
    assert [(own.job_id, own.active) for own in rig.client.jobs()] == [(job_id, True)]
    replica.start(rig.broker.port)
    assert answer(rig.finished(job_id)) == undisturbed(JOB)
    assert worker.poll() is None
