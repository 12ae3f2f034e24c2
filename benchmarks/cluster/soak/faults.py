"""The faults of the soak, and the workers and jobs that they strike."""

import os
import random
import signal
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace

from benchmarks.cluster import namespaces
from benchmarks.cluster.soak.jobs import random_job
from precast_workers.cluster.store.errors import Unreachable
from testbed import flawed_worker
from testbed.cases import ENDLESS, book
from testbed.rig import pool_processes, signal_tree, spawning, until

WORKERS = 2
LEASE = 2
#: A fault strikes only while at least this many jobs are unfinished.
_BACKLOG = 3


class Soak:
    """Each method named in FAULTS breaks something, and mends it as a supervisor would."""

    def __init__(self, rig, seed, disks):
        self.rig, self.client, self.disks = rig, rig.client, disks
        self.job_chance, self.chance = random.Random(seed), random.Random(f"faults {seed}")
        self.jobs, self.kinds, self.most_attempts = {}, Counter(), 0
        self.workers = [self.start_worker(number) for number in range(WORKERS)]

    def start_worker(self, number):
        """The first spawns its pool and takes stints. The second sends every message twice."""
        command, url = flawed_worker.command("deliver_twice" if number else "take_stints"), self.rig.url
        if not number:
            command = spawning(command)
        if namespaces.inside():
            command = namespaces.on_host(number, command)
            url = replace(self.rig.broker, host=namespaces.server_address(number)).celery_url
        return self.rig.worker(command=command, wait=False, broker_url=url)

    def submit(self):
        kind, job = random_job(self.job_chance)
        self.kinds[kind] += 1
        self.jobs[self.client.submit(job, priority=self.job_chance.choice([0, 0, 0, 1]))] = job

    def unfinished(self):
        counts = self.client.overview().jobs
        return counts["queued"] + counts["running"]

    def await_busy(self):
        """Until work goes on again after the last fault, and a slice is running."""
        done = self.client.overview().slices_done

        def busy():
            for worker in self.workers:
                assert worker.poll() is None, f"a worker exited unasked:\n{self.rig.log(worker)}"
            if self.unfinished() < _BACKLOG:
                self.submit()
                return False
            now = self.client.overview()
            return now.slices_done > done + 2 and now.slices_running

        until(busy, "work to resume")

    def note_attempts(self):
        """How near a job has come to failing."""
        for key in self.rig.redis.scan_iter("precast:job:*:attempts", count=10_000):
            self.most_attempts = max([self.most_attempts, *map(int, self.rig.redis.hvals(key))])

    def require_each_worker_to_work(self):
        """One that is alive but takes no tasks would go unseen while the other does the work."""
        self.client.submit(book(), seeds=WORKERS, evaluations=ENDLESS)
        until(lambda: self.client.overview().slices_running == WORKERS, "every worker to take a slice")

    def kill_pool_process(self, number):
        self.rig.await_worker(self.workers[number])
        for pid in pool_processes(self.workers[number]):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    def kill_worker(self, number):
        signal_tree(self.workers[number], signal.SIGKILL)
        self.workers[number] = self.start_worker(number)

    def kill_all_workers(self, _):
        for number in range(WORKERS):
            self.kill_worker(number)

    def drain_worker(self, number):
        self.rig.await_worker(self.workers[number])
        self.workers[number].terminate()
        self.workers[number].wait(60)
        self.workers[number] = self.start_worker(number)

    def freeze_worker(self, number):
        signal_tree(self.workers[number], signal.SIGSTOP)
        time.sleep(LEASE * 1.5)
        signal_tree(self.workers[number], signal.SIGCONT)

    def kill_redis(self, _):
        self.rig.kill_server()
        time.sleep(self.chance.uniform(0, LEASE * 1.5))
        self.rig.start_server()

    def fill_redis(self, _):
        self.rig.redis.config_set("maxmemory", 1)
        time.sleep(self.chance.uniform(0.2, LEASE * 1.5))
        self.rig.redis.config_set("maxmemory", 0)

    def fill_disk(self, _):
        """A server that writes each change before it answers exits when it cannot."""
        (disk := self.disks[self.rig.broker.port]).fill()
        self.rig.server.wait(60)
        disk.free()
        self.rig.start_server()

    def cut_connections(self, _):
        for kind in ("normal", "pubsub"):
            self.rig.redis.client_kill_filter(_type=kind, skipme=True)

    def cancel_and_resume(self, _):
        for status in self.client.jobs(state="running"):
            self.client.cancel(status.job_id)
            if self.client.status(status.job_id).state == "cancelled":
                self.client.resume(status.job_id)

    def partition(self, number):
        with namespaces.partitioned(number):
            time.sleep(self.chance.uniform(LEASE * 1.5, LEASE * 4))


class SentinelSoak(Soak):
    """The same on a primary and a replica, which three Sentinels watch."""

    def __init__(self, rig, *given):
        super().__init__(rig, *given)
        self.commits_lost = 0

    def kill_redis(self, _):
        """Both servers, so that there is nobody to promote."""
        rig = self.rig
        rig.replica.kill()
        rig.primary.kill()
        time.sleep(self.chance.uniform(0, LEASE * 1.5))
        rig.primary.start()
        # A failover that is still being tried would take the replica as it starts.
        rig.await_primary()
        rig.replica.start(rig.primary.port)
        rig.await_healthy()

    def kill_primary(self, _):
        self.rig.primary.kill()
        self._fail_over()

    def kill_primary_ahead_of_replica(self, _):
        rig = self.rig
        rig.cut_replication()
        time.sleep(self.chance.uniform(0.3, LEASE))
        done, kept = (int(node.redis.hget("precast:totals", "slices")) for node in (rig.primary, rig.replica))
        self.commits_lost += done - kept
        self.kill_primary(_)

    def fill_disk(self, _):
        (disk := self.disks[self.rig.primary.port]).fill()
        self.rig.primary.process.wait(60)
        disk.free()
        self._fail_over()

    def freeze_primary(self, _):
        """Its connections stay open and silent, as when its machine loses power."""
        self.rig.primary.process.send_signal(signal.SIGSTOP)
        self._fail_over()

    def kill_sentinel(self, _):
        number = self.chance.randrange(3)
        signal_tree(self.rig.sentinels[number], signal.SIGKILL)
        time.sleep(self.chance.uniform(0, LEASE))
        self.rig.sentinels[number] = self.rig.start_sentinel(number)
        self.rig.await_healthy()

    def _fail_over(self):
        """Work has to resume before the old primary comes back."""
        rig = self.rig
        rig.await_election()
        until(self._answers, "the client to find the new primary")
        self.await_busy()
        rig.replica.kill()
        rig.replica.start(rig.primary.port)
        rig.await_healthy()

    def _answers(self):
        with suppress(Unreachable):
            return self.client.overview()


FAILOVERS = ["kill_primary", "kill_primary_ahead_of_replica", "freeze_primary", "kill_sentinel"]
FAULTS = [
    "kill_pool_process",
    "kill_worker",
    "kill_all_workers",
    "drain_worker",
    "freeze_worker",
    "kill_redis",
    "fill_redis",
    "cut_connections",
    "cancel_and_resume",
]
