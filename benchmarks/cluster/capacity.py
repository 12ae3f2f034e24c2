"""What a slice costs Redis, and from that a projection of how many worker cores one server can feed."""

import time

from benchmarks.cluster.volume import start_flower
from tests.cluster.cases import ENDLESS, book
from tests.cluster.rig import Rig

_SLICES = 30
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


def run(folder, arguments):
    """The server's CPU time and traffic per slice, with Flower listening."""
    options = {"auto-aof-rewrite-percentage": 0}
    with Rig(folder, binary=arguments.server, options=options, lease_seconds=10) as rig:
        start_flower(rig)
        rig.worker(slots=2)
        idle = _change(rig, 0)
        print(
            f"idle, with one worker and Flower: {idle['cpu'] / idle['seconds'] * 1e3:.2f} ms of CPU a second"
        )

        def cost(enough):
            used = _change(rig, enough)
            for name in ("cpu", "bytes", "log"):
                used[name] -= idle[name] * used["seconds"] / idle["seconds"]
            return {name: value / used["slices"] for name, value in used.items()}

        print(
            "components  slice (s)  CPU (ms)  traffic (kB)  log (kB)  stored (kB)  cores by CPU  by 1 Gbit/s"
        )
        for size in (100, 1000):
            job_id = rig.client.submit(book(size), islands=4, evaluations=ENDLESS)
            rig.await_slices(job_id, 8)
            each = cost(_SLICES)
            length = each["seconds"] * 2
            keys = [
                *rig.redis.scan_iter(f"precast:job:{job_id}*"),
                *rig.redis.scan_iter("precast:instance:*"),
            ]
            stored = sum(rig.redis.memory_usage(key, samples=0) or 0 for key in keys)
            print(
                f"{size:10} {length:10.2f} {each['cpu'] * 1e3:9.2f} {each['bytes'] / 1e3:13.0f} "
                f"{each['log'] / 1e3:9.0f} {stored / 1e3:12.0f} {length / each['cpu']:13.0f} "
                f"{length * _GIGABIT_BYTES / each['bytes']:12.0f}"
            )
            rig.client.delete(job_id)

        print("islands in the job  CPU per slice (ms)")
        for seeds in (10, 1000, 10_000):
            # Equal, tiny slices. Jobs follow each other, so that each size gives a few hundred of them.
            ids = rig.client.submit_batch([book(20)] * (10_000 // seeds), algorithm="mode", seeds=seeds)
            rig.await_slices(ids[0])
            print(f"{seeds:18,} {cost(300)['cpu'] * 1e3:19.2f}")
            rig.client.delete(rig.client.status(ids[0]).batch_id)
