"""The procedures of docs/operations.md, as they are written. Only addresses, folders and ids are changed."""

import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache

import pytest
from redis import Redis, RedisError

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.processes import ProcessGroup
from precast_workers.cluster.store.errors import StoreError
from precast_workers.jobs.job import EDITION
from testbed import flawed_worker
from testbed.cases import answer, job_of, undisturbed
from testbed.rig import Rig, until
from tests.cluster import commands
from tests.deploy.manual import HOST, PAGE, Operator, await_jobs, kill, stop
from tests.deploy.weeks_work import Floor, WeeksWork
from tests.support import ROOT

pytestmark = pytest.mark.slow

SHIPPED = (ROOT / "config" / "redis.conf").read_text()
JOB = job_of(algorithm="mode", islands=2, population=40, evaluations=1_000_000)
START_SERVER = "redis-server /etc/redis/redis.conf &"
needs_redis = pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server and redis-cli")


@cache
def undisturbed_answer():
    return undisturbed(JOB)


@pytest.fixture
def group():
    with ProcessGroup() as group:
        yield group


@pytest.fixture
def operator(tmp_path, group):
    return Operator(tmp_path, group)


@needs_redis
def test_set_up_with_users_add_a_worker_back_up_and_restore(operator):
    server, address = operator.follow("Set up a server"), f"{HOST}:{operator.port}"
    with Client(f"redis://precast:the-password@{address}") as client:
        await_jobs(client)
        for login in ("", "backup:the-backup-password@"):
            with Client(f"redis://{login}{address}") as stranger, pytest.raises(StoreError):
                stranger.jobs()
        worker = operator.follow("Add a worker")
        job_id = client.submit(JOB)
        until(lambda: client.status(job_id).slices_done)
        client.cancel(job_id)
        work = WeeksWork(client, lambda: kill(worker))
        operator.follow("Back up")
        saved = {job.job_id for job in client.jobs()}
        client.delete_jobs(*saved)
        operator.follow("Add a worker")
        client.run(job_of(algorithm="neh"))

        stop(server)
        server = operator.follow("Restore")
        assert {job.job_id for job in await_jobs(client)} == saved
        assert client.status(job_id).state == "cancelled"
        work.require_kept(client)
        client.resume(job_id)
        assert answer(client.result(job_id, wait=True)) == undisturbed_answer()

        # The restored server keeps a log of its own.
        stop(server)
        operator.run(operator.local(START_SERVER))
        assert [job.state for job in await_jobs(client)] == ["done"] * len(saved)
        work.require_kept(client)


def asking(port, username, password, question):
    """For `until`, which goes on while there is no answer."""

    def ask():
        with (
            Redis(HOST, port, username=username, password=password, protocol=2, retry=None) as redis,
            suppress(RedisError),
        ):
            return question(redis)

    return ask


def await_replica(machine, primary):
    def follows(redis):
        told = redis.info("replication")
        return (told.get("master_port"), told.get("master_link_status")) == (primary.port, "up")

    until(asking(machine.port, "sentinel", "the-watch-password", follows), "the replica's link", 60)


def await_sentinels(machines):
    def knows_all(redis):
        told = redis.sentinel_masters()["precast"]
        return (told["flags"], told["num-slaves"], told["num-other-sentinels"]) == ("master", 1, 2)

    for machine in machines:
        until(
            asking(machine.sentinel_port, "precast", "the-sentinel-password", knows_all), "the Sentinels", 60
        )


@needs_redis
def test_set_up_a_server_through_failover_and_restore_under_sentinels(tmp_path, group, caplog):
    ports = {}
    first, second, third = machines = [Operator(tmp_path / name, group, ports) for name in "abc"]
    ports["redis.example.com", 6379] = first.port
    ports |= {(f"s{number}.example.com", 26379): own.sentinel_port for number, own in enumerate(machines, 1)}
    servers = [own.follow("Set up a server") for own in (first, second)]
    for own in (first, second):
        until(asking(own.port, "precast", "the-password", Redis.ping), "the server")
    worker = third.follow("Add a worker")
    flower = third.follow("Start Flower")
    with third.client() as client:
        early = client.run(job_of(algorithm="neh"))
    until(lambda: early.job_id in third.page("/jobs"), "Flower")
    kill(worker)
    stop(flower)

    stop(*servers)
    second.follow("Failover", 0)
    servers = [own.follow("Failover", 1) for own in (first, second)]
    await_replica(second, first)
    sentinels = [own.follow("Failover", 2) for own in machines]
    await_sentinels(machines)
    third.follow("Failover", 3)
    third.follow("Start Flower")
    with third.client() as client:
        job_id = client.submit(JOB)
        until(lambda: client.status(job_id).slices_done)
        floor = Floor(client, early, "Halle Süd")
        assert client.status(job_id).active and "would lose it" not in caplog.text
        kill(servers[0])
        expected = undisturbed_answer()
        await_jobs(client)
        servers[0] = first.run(first.local(START_SERVER))
        assert answer(client.result(job_id, wait=True)) == expected
        floor.require_kept(client)
        until(lambda: "Halle Süd" in third.page("/plans"), "Flower to follow")
        second.follow("Back up")

        await_replica(first, second)
        client.delete(job_id)
        first.follow("Back up")
        assert "would lose it" not in caplog.text
        assert (first.folder / "backups" / "jobs.rdb").read_bytes().startswith(b"REDIS")

        # From here on, each runs on the file that it has rewritten.
        stop(*sentinels)
        stop(*servers)
        replicas = [
            "\nreplicaof" in (own.folder / "etc/redis/redis.conf").read_text() for own in (first, second)
        ]
        assert replicas == [True, False]
        assert not any((own.folder / "etc/redis").stat().st_mode & 0o077 for own in machines)
        second.follow("Restore")
        until(asking(second.port, "precast", "the-password", Redis.ping), "the server")
        first.run(first.local(START_SERVER))
        for own in machines:
            own.run(own.local("redis-server /etc/redis/sentinel.conf --sentinel &"))
        await_replica(first, second)
        await_jobs(client)
        assert answer(client.result(job_id)) == expected
        floor.require_kept(client)


def test_the_shipped_files_suggest_the_users_of_the_page():
    def users(text, start):
        return [re.sub(r">\S+", "", user) for user in re.findall(f"^{start}(.*)", text, re.MULTILINE)]

    shipped = SHIPPED + (ROOT / "config" / "sentinel.conf").read_text()
    assert users(shipped, "# user ") == users(PAGE.replace("\\\n", ""), "user ") != []


@needs_redis
def test_the_shipped_file_finds_its_jobs_from_any_folder(operator):
    with Client(f"redis://127.0.0.1:{operator.port}") as client:
        server = operator.run("redis-server config/redis.conf &")
        await_jobs(client)
        job_id = client.submit(JOB)
        stop(server)
        operator.run("cd config; redis-server redis.conf &")
        assert [job.job_id for job in await_jobs(client)] == [job_id]


def test_back_up_and_restore_precast_up(operator):
    url = operator.folder / "state" / "precast-workers" / "broker-url"
    up = operator.run(operator.local("precast up --data /srv/precast --workers 0 &"))
    until(url.exists, "`precast up`")
    with Client(url.read_text()) as client:
        worker = operator.run("precast worker --concurrency 2 &")
        work = WeeksWork(client, lambda: kill(worker))
        job_id = client.submit(JOB)
        stop(up)
        operator.follow("Back up and restore `precast up`")
        shutil.rmtree(operator.folder / "srv" / "precast")
        operator.follow("Back up and restore `precast up`", 1)
        await_jobs(client)
        work.require_kept(client)
        assert answer(client.result(job_id, wait=True)) == undisturbed_answer()


def test_upgrade(operator):
    earlier = flawed_worker.command("be_an_earlier_edition")
    with Rig(operator.folder / "rig") as rig:
        old = rig.worker(command=earlier)
        submit = [*earlier, "submit", commands.BOOK, "--algorithm=mode", "--evaluations=4000000"]
        job_id = subprocess.check_output(submit, env=rig.environment(), text=True).strip()
        rig.await_slices(job_id)
        operator.environment["PRECAST_BROKER_URL"] = rig.url
        operator.follow("Upgrade", OLD_WORKER_PID=old.pid, JOB=job_id)
        status = rig.client.status(job_id)
        assert (old.wait(), status.state, status.edition, status.evaluations) == (
            0,
            "done",
            EDITION,
            4_000_000,
        )
        assert "took it over after" in status.notice
