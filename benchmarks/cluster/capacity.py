"""What a slice costs Redis, and from that a projection of how many worker cores one server can feed."""

import json
import time

from benchmarks.cluster.volume import start_flower
from tests.cluster import flawed_worker
from tests.cluster.cases import ENDLESS, book
from tests.cluster.rig import Rig

_SIZES = (100, 1000)
#: The projection pays each worker's heartbeats once for this many cores.
_CORES_PER_WORKER = 8
_GIGABIT_BYTES = 125e6


def _counters(rig):
    info = rig.redis.info("everything")
    return {
        "seconds": time.monotonic(),
        "cpu": info["used_cpu_sys"] + info["used_cpu_user"],
        "bytes": info["total_net_input_bytes"] + info["total_net_output_bytes"],
        "log": info["aof_current_size"],
        "slices": int(rig.redis.hget("precast:totals", "slices") or 0),
    }


def _change(rig, enough):
    """Looks seldom, so that the looking adds little to what is measured."""
    before = _counters(rig)
    time.sleep(5)
    while int(rig.redis.hget("precast:totals", "slices") or 0) < before["slices"] + enough:
        time.sleep(1)
    return {name: value - before[name] for name, value in _counters(rig).items()}


def _per_slice(rig, idle, enough):
    used = _change(rig, enough)
    for name in ("cpu", "bytes", "log"):
        used[name] -= idle[name] * used["seconds"] / idle["seconds"]
    return {name: value / used["slices"] for name, value in used.items()}


def _job_cost(rig, idle, job_id, enough):
    rig.client.resume(job_id)
    rig.await_slices(job_id, 16)
    each = _per_slice(rig, idle, enough)
    rig.client.cancel(job_id)
    instance = json.loads(rig.redis.hget(f"precast:job:{job_id}", "record"))["instance"]
    keys = [*rig.redis.scan_iter(f"precast:job:{job_id}*"), f"precast:instance:{instance}"]
    return each | {"stored": sum(rig.redis.memory_usage(key, samples=0) for key in keys)}


def run(folder, arguments):
    """The server's CPU time and traffic per slice, with Flower listening."""
    options = {"auto-aof-rewrite-percentage": 0}
    with Rig(folder, binary=arguments.server, options=options, lease_seconds=10) as rig:
        jobs = {size: rig.client.submit(book(size), islands=8, evaluations=ENDLESS) for size in _SIZES}
        for job_id in jobs.values():
            rig.client.cancel(job_id)
        start_flower(rig)
        alone = _change(rig, 0)
        worker = rig.worker(slots=2)
        idle = _change(rig, 0)
        upkeep = idle["cpu"] / idle["seconds"] - alone["cpu"] / alone["seconds"]
        print(f"an idle worker costs {upkeep * 1e3:.2f} ms of the server's CPU a second")
        real = {size: _job_cost(rig, idle, jobs[size], 24) for size in _SIZES}
        worker.terminate()
        worker.wait()

        # A server that sleeps between commands pays for waking, with cold caches; a busy one pays less.
        rig.worker(slots=_CORES_PER_WORKER, command=flawed_worker.command("cut_slices_short"))
        for size, light in real.items():
            busy, length = _job_cost(rig, idle, jobs[size], 1000), light["seconds"] * 2
            print(
                f"{size} components, 8 islands: {light['stored'] / 1e3:.0f} kB stored; a slice takes "
                f"{length:.2f} s, "
                f"{light['bytes'] / 1e3:.0f} kB of traffic, {light['log'] / 1e3:.0f} kB of log"
            )
            for each in (light, busy):
                cores = 1 / (each["cpu"] / length + upkeep / _CORES_PER_WORKER)
                print(
                    f"  at {1 / each['seconds']:.0f} slices/s: {each['cpu'] * 1e3:.2f} ms of CPU and "
                    f"{each['bytes'] / 1e3:.0f} kB each; projection: {cores:,.0f} cores"
                )
            print(f"  projection for 1 Gbit/s: {length * _GIGABIT_BYTES / light['bytes']:,.0f} cores")

        for seeds in (10, 1000, 10_000):
            job_id = rig.client.submit(book(20), seeds=seeds, islands=1, evaluations=ENDLESS)
            rig.await_slices(job_id)
            print(
                f"a job of {seeds:,} islands: {_per_slice(rig, idle, 500)['cpu'] * 1e3:.2f} ms of CPU a slice"
            )
            rig.client.delete(job_id)
