"""What a second worker adds, and how soon work goes on after a change."""

import signal
import time
from functools import partial
from statistics import median

from precast_workers.cluster.launch.processes import WORKER
from precast_workers.cluster.settings import Settings
from precast_workers.jobs.local import run_locally
from testbed.cases import ENDLESS, answer, book, cast_book, job_of, undisturbed, what_if_of
from testbed.project import example
from testbed.replicas import SentinelRig
from testbed.rig import Rig, signal_tree, spawning, until

_ROUNDS = 5
_DEFAULT_LEASE = Settings().lease_seconds


def timed(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def speedup(folder, arguments):
    """Each job on one worker, on two, and in process on two cores."""
    jobs = {
        "2 seeds of 2 islands": job_of(book(100), seeds=2, evaluations=8_000_000),
        "8 islands": job_of(book(100), islands=8, evaluations=40_000_000),
        "what-if": what_if_of(book(100), evaluations=5_000_000),
    }
    settings = {"binary": arguments.server, "lease_seconds": _DEFAULT_LEASE}
    with Rig(folder / "1", **settings) as one, Rig(folder / "2", **settings) as two:
        for rig in (one, two, two):
            rig.worker()
        ways = {
            "1 worker": one.client.run,
            "2 workers": two.client.run,
            "in process, 2 cores": partial(run_locally, workers=2),
        }
        run_locally(job_of(evaluations=1000), 1)
        for title, job in jobs.items():
            rounds = [{name: timed(partial(way, job)) for name, way in ways.items()} for _ in range(_ROUNDS)]
            print(
                f"{title}: {two.client.jobs()[0].slices_done} slices; median (least-most) of {_ROUNDS} rounds"
            )
            for name in ways:
                _report(name, [times[name] for times in rounds], " s")
            for other in ("1 worker", "in process, 2 cores"):
                _report(
                    f"speed of [2 workers] / [{other}]", [own[other] / own["2 workers"] for own in rounds]
                )


def pools(folder, arguments):
    """Each job on two slots that were forked, and on two that were spawned, as on macOS."""
    jobs = {
        "8 seeds of the paper's case": job_of(example("paper"), algorithm="mode", seeds=8),
        "line plan": job_of(book(100), evaluations=4_000_000),
        "cast plan": job_of(cast_book(300)),
    }
    settings = {"binary": arguments.server, "lease_seconds": _DEFAULT_LEASE}
    with Rig(folder / "1", **settings) as forked, Rig(folder / "2", **settings) as spawned:
        forked.worker(slots=2)
        spawned.worker(slots=2, command=spawning(WORKER))
        for title, job in jobs.items():
            rounds = [
                [timed(partial(rig.client.run, job)) for rig in (forked, spawned)] for _ in range(_ROUNDS + 1)
            ]
            # The first round has the start-up.
            _report(f"{title}: forked", [own[0] for own in rounds[1:]], " s")
            _report("  spawned / forked", [own[1] / own[0] for own in rounds[1:]])


def recovery(folder, arguments):
    """With default settings: how soon a new worker has work, and how soon work resumes after a fault."""
    with Rig(folder, binary=arguments.server, lease_seconds=_DEFAULT_LEASE) as rig:
        client = rig.client
        rig.worker()
        # A ring of two: neither island gets far without the other, so a lost slice stalls the job.
        job_id = client.submit(book(100), islands=2, evaluations=ENDLESS)
        rig.await_slices(job_id)

        def both_busy():
            until(lambda: client.status(job_id).slices_running == 2, "two slices to run at once")

        def resumed():
            retries = client.status(job_id).retries
            until(lambda: client.status(job_id).retries > retries, "the slice to be sent again")
            rig.await_slices(job_id)

        joins, deaths, restarts = [], [], []
        for _ in range(3):
            second = rig.worker(wait=False)
            joins.append(timed(both_busy))
            signal_tree(second, signal.SIGKILL)
            deaths.append(timed(resumed))
        for outage in (1, 15, 45):
            rig.kill_server()
            time.sleep(outage)
            rig.start_server()
            restarts.append(timed(lambda: rig.await_slices(job_id, 3)))
    _report("from starting a worker's process to its first slice", joins, " s")
    _report("from killing a worker to the job's next commit after the retry", deaths, " s")
    _report("from restarting Redis, after 1, 15 and 45 s, to the third commit", restarts, " s")


def failover(folder, arguments):
    """With default settings: how soon work resumes after Sentinels have elected a new primary."""
    job = job_of(book(100), islands=2, evaluations=100_000_000)
    expected, same = undisturbed(job), []
    seconds = {signal.SIGKILL: [], signal.SIGSTOP: []}
    with SentinelRig(folder, binary=arguments.server, lease_seconds=_DEFAULT_LEASE) as rig:
        for _ in range(2):
            rig.worker()

        def committed():
            return int(rig.primary.redis.hget("precast:totals", "slices"))

        def third_commit():
            """In a ring of two, the third cannot be the work of a slice that outlived the old primary."""
            before = committed()
            until(lambda: committed() >= before + 3, "work to resume")

        for fault in [*seconds] * 3:
            rig.await_slices(job_id := rig.client.submit(job), 4)
            rig.cut_replication()
            rig.await_slices(job_id, 2)
            rig.primary.process.send_signal(fault)
            rig.await_election()
            seconds[fault].append(timed(third_commit))
            rig.replica.kill()
            rig.replica.start(rig.primary.port)
            same.append(answer(rig.client.result(job_id, wait=True)) == expected)
            rig.await_healthy()
    for fault, values in seconds.items():
        _report(f"from the election to the third commit, after {fault.name} of the primary", values, " s")
    print(f"{sum(same)} of {len(same)} jobs have the undisturbed answer")
    return int(not all(same))


def _report(name, values, unit=""):
    print(f"{name}: {median(values):.2f}{unit} ({min(values):.2f}-{max(values):.2f})")
