"""Runs the soak, and compares what is left with what was confirmed."""

import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import cache

from benchmarks.cluster import namespaces
from benchmarks.cluster.soak.faults import FAILOVERS, FAULTS, LEASE, WORKERS, SentinelSoak, Soak
from benchmarks.cluster.soak.planners import Planners
from testbed.cases import answer, undisturbed
from testbed.disks import can_mount, small_disk
from testbed.replicas import SentinelRig
from testbed.rig import Rig, until

_DISK_MEGABYTES = 400


@contextmanager
def _cluster(folder, arguments):
    """Yields the rig, and by each server's port the disk that it has to itself."""
    options = {"appendfsync": "always", **({"bind": "0.0.0.0"} if namespaces.inside() else {})}
    given = {"binary": arguments.server, "options": options, "lease_seconds": LEASE}
    with ExitStack() as stack:
        disks = [stack.enter_context(small_disk(_DISK_MEGABYTES)) for _ in range(2 * can_mount())]
        if arguments.sentinels:
            rig = SentinelRig(folder, **given)
            ports = rig.primary.port, rig.replica.port
            for name, disk in zip(("first", "second"), disks, strict=False):
                (folder / name).rmdir()
                (folder / name).symlink_to(disk.path)
        else:
            rig = Rig(disks[0].path if disks else folder, **given)
            ports = [rig.broker.port]
        yield stack.enter_context(rig), dict(zip(ports, disks, strict=False))


def _strike(soak, faults, jobs):
    for number, fault in enumerate(faults, 1):
        while len(soak.jobs) < jobs * number / len(faults):
            soak.submit()
        soak.await_busy()
        print(f"fault {number}: {fault}, with {soak.unfinished()} jobs unfinished", flush=True)
        soak.note_attempts()
        getattr(soak, fault)(soak.chance.randrange(WORKERS))
    soak.await_busy()


def run(folder, arguments):
    """Jobs, marks and taps under random faults. Each job is compared with an undisturbed run in process."""
    kinds = FAULTS + ["partition"] * arguments.namespaces + FAILOVERS * arguments.sentinels
    kinds += ["fill_disk"] * can_mount()
    faults, began = [kinds[number % len(kinds)] for number in range(arguments.faults)], time.monotonic()
    with _cluster(folder, arguments) as (rig, disks):
        soak = (SentinelSoak if arguments.sentinels else Soak)(rig, arguments.seed, disks)
        soak.chance.shuffle(faults)
        with Planners(rig, arguments.seed) as planners:
            _strike(soak, faults, arguments.jobs)
        until(lambda: not soak.unfinished(), "the jobs to end", seconds=900)
        planners.check()
        statuses = {job.job_id: job for job in rig.client.jobs()}
        answers = {job_id: answer(rig.client.answer(job_id)) for job_id in statuses}
        totals, server = rig.client.overview(), rig.redis.info("server")
        soak.require_each_worker_to_work()
    took, jobs = time.monotonic() - began, soak.jobs | planners.jobs
    lost = [*(jobs.keys() - answers.keys() - planners.unconfirmed), *planners.lost]
    by_identity = {id(job): job for job in jobs.values()}
    expected = cache(lambda identity: undisturbed(by_identity[identity]))
    unasked = answers.keys() - jobs.keys()
    different = [id_ for id_ in answers.keys() - unasked if answers[id_] != expected(id(jobs[id_]))]

    name = "valkey" if "valkey_version" in server else "redis"
    print(f"{name} {server[f'{name}_version']}: {len(faults)} faults, {took:.0f} s: {dict(Counter(faults))}")
    print(f"{len(soak.jobs)} jobs: {dict(soak.kinds)}")
    print(f"meanwhile {len(planners.jobs)} more jobs, and {dict(sorted(planners.counts.items()))}")
    if arguments.sentinels:
        print(f"at least {soak.commits_lost} slices were lost in failovers")
    print(f"{totals.slices_done:,} slices, {totals.retries} run again")
    print(f"failed attempts of one slice, as seen before each fault: at most {soak.most_attempts}")
    for id_ in different:
        print(repr(statuses[id_]), answers[id_], expected(id(jobs[id_])), sep="\n")
    print(f"lost: {len(lost)}, different: {len(different)}, queued though refused: {len(unasked)}")
    print(*lost, *different, *unasked)
    return int(bool(lost or different or unasked))
