"""A thousand jobs, a job of a thousand seeds, and the largest batch."""

import subprocess
from contextlib import suppress
from statistics import median
from urllib.request import urlopen

from benchmarks.cluster.scaling import timed
from precast_workers.cluster.launch.processes import FLOWER
from precast_workers.cluster.submission import BATCH_JOBS
from testbed.cases import answer, book, job_of, undisturbed
from testbed.project import PRECAST
from testbed.rig import Rig, free_port, until

_COUNT = 1000


def start_flower(rig):
    """Returns a function that fetches one of its pages."""
    port = free_port()
    rig.start(FLOWER, flower_port=port)

    def fetch(path):
        with suppress(OSError), urlopen(f"http://127.0.0.1:{port}{path}") as page:
            return page.read()

    until(lambda: fetch("/jobs"), "Flower to start")
    return fetch


def _largest_batch(rig, fetch):
    rig.redis.config_set("slowlog-log-slower-than", 1_000)
    rig.redis.config_set("slowlog-max-len", 100_000)
    jobs, ids = [job_of(book(20, name=f"book {n}"), algorithm="neh") for n in range(BATCH_JOBS)], []
    took = timed(lambda: ids.extend(rig.client.submit_batch(jobs)))
    batch = rig.client.status(ids[0]).batch_id
    page = median(timed(lambda: fetch(f"/jobs?batch={batch}&page=50")) for _ in range(5))
    rig.client.cancel(batch)
    rig.client.delete(batch)
    longest = max(entry["duration"] for entry in rig.redis.slowlog_get(100_000))
    print(
        f"a batch of {len(ids):,}: queued in {took:.1f} s; a page of it takes {page:.3f} s; queueing, "
        f"cancelling and deleting it held Redis up for at most {longest / 1e3:.0f} ms at a time"
    )


def run(folder, arguments):
    """1,000 queued jobs, how fast they are listed, one job of 1,000 seeds, and a batch of 10,000."""
    with Rig(folder, binary=arguments.server, lease_seconds=10) as rig:
        client, fetch = rig.client, start_flower(rig)
        _largest_batch(rig, fetch)
        jobs = [job_of(book(20, name=f"book {n}"), seed=n, algorithm="mode") for n in range(_COUNT)]
        ids = []
        print(f"{_COUNT} separate submissions: {timed(lambda: ids.extend(map(client.submit, jobs))):.1f} s")

        def command():
            listed = subprocess.run(
                [*PRECAST, "jobs"], env=rig.environment(), capture_output=True, check=True
            )
            assert listed.stdout.count(b"\n") == _COUNT + 1

        def page():
            assert ids[-1].encode() in fetch("/jobs")

        def report_listing(when):
            for name, action in (("`precast jobs`, as a whole process", command), ("the Jobs page", page)):
                print(f"{name}, {when}: {median(timed(action) for _ in range(5)):.2f} s")

        report_listing("all queued")
        rig.worker(slots=2)
        took = timed(lambda: until(lambda: client.overview().jobs["done"] == _COUNT, seconds=900))
        report_listing("all done")
        different = sum(
            answer(client.result(i)) != undisturbed(job) for i, job in zip(ids, jobs, strict=True)
        )
        memory = rig.redis.info("memory")["used_memory"]
        print(f"all done in {took:.1f} s; {different} differ from in process; {memory / 1e6:.0f} MB in Redis")

        wide, results = job_of(book(20), algorithm="mode", seeds=_COUNT), []
        took = timed(lambda: results.append(client.run(wide)))
        same = answer(results[0]) == undisturbed(wide)
        print(f"one job of {len(results[0].seeds)} seeds: {took:.1f} s; the same as in process: {same}")
    return int(bool(different) or not same)
