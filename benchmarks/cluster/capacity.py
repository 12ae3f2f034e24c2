"""What a stream of jobs costs Redis, and from that a projection of how many worker cores one server can feed.

Each job first runs in process, which gives every slice's outcome and length. A worker then plays those back
for many copies of the job, in the stints of a cluster with 2,000 busy slots. Each copy is submitted on its
own, and its findings are fetched once.
"""

import json
import pickle
import time
from math import inf

from benchmarks.cluster.volume import start_flower
from precast_workers.cluster.worker.leases import STINTS
from precast_workers.jobs.kinds import create_job
from precast_workers.jobs.local import Ledger, run_locally
from precast_workers.model.search import Search
from testbed import cases, flawed_worker
from testbed.rig import Rig

_BUSY_SLOTS = 2_000
#: The projection pays each worker's heartbeats once for this many cores.
_CORES_PER_WORKER = 8
_GIGABIT_BYTES = 125e6
#: So many seconds of search are played back.
_PLAYED_SECONDS = 3_000
#: Of a job that would not end.
_KEPT_SLICES = 32
_IDLE_WORKERS, _IDLE_SECONDS = 4, 20


def _jobs():
    line, casts = cases.book(1000), cases.cast_book(1000)
    replan, running = cases.replan_of(line), run_locally(cases.cast_job_of(casts), 2)
    return {
        "line, 1,000": cases.job_of(line),
        "line, 100": cases.job_of(cases.book(100)),
        "line, 1,000, 8 islands, long": cases.job_of(line, islands=8, evaluations=cases.ENDLESS),
        "line, 1,000, replan": create_job(replan.instance, Search(), replan.rescheduling),
        "line, 1,000, what-if": cases.what_if_of(line),
        "line, 1,000, promise": cases.promise_of(line),
        "casts, 1,000": cases.cast_job_of(casts),
        "casts, 300": cases.cast_job_of(cases.cast_book(300)),
        "casts, 3,000": cases.cast_job_of(cases.cast_book(3000)),
        "casts, 1,000, replan": cases.cast_replan_of(running),
        "casts, 1,000, what-if": cases.cast_what_if_of(running),
        "casts, 1,000, promise": cases.cast_promise_of(running),
    }


def _recorded(job):
    """Each slice's seconds and outcome."""
    ledger, kept = Ledger(job), {}
    job.warm_up(None)
    while ledger.due and len(kept) < (_KEPT_SLICES if job.search.evaluations == cases.ENDLESS else inf):
        work, began = ledger.take(), time.process_time()
        outcome = job.run_slice(work)
        kept[work.id] = time.process_time() - began, outcome
        ledger.commit(work.id, outcome)
    for seconds_and_outcome in kept.values():
        if not (outcome := seconds_and_outcome[1]).spent:
            outcome.successors[:] = [own for own in outcome.successors if own.slice not in ledger.due]
    return kept


def _counters(rig):
    info = rig.redis.info("everything")
    return {
        "seconds": time.monotonic(),
        "cpu": info["used_cpu_sys"] + info["used_cpu_user"],
        "inbound": info["total_net_input_bytes"],
        "outbound": info["total_net_output_bytes"],
        "messages": int(rig.redis.hget("precast:totals", "offers") or 0),
    }


def _used(rig, work):
    before = _counters(rig)
    work()
    return {name: value - before[name] for name, value in _counters(rig).items()}


def _idle_cpu(rig):
    used = _used(rig, lambda: time.sleep(_IDLE_SECONDS))
    return used["cpu"] / used["seconds"]


def _stop(workers):
    for worker in workers:
        worker.terminate()
    for worker in workers:
        worker.wait()


def _stored_bytes(rig, job_id):
    instance = json.loads(rig.redis.hget(f"precast:job:{job_id}", "record"))["instance"]
    keys = [*rig.redis.scan_iter(f"precast:job:{job_id}*", 10_000), f"precast:instance:{instance}"]
    return sum(rig.redis.memory_usage(key, samples=0) for key in keys)


def _played(rig, job, copies):
    """What Redis used for one copy, and the bytes that it keeps of it."""

    def stream():
        for _ in range(copies):
            rig.client.slots()  # As whoever makes a job does.
            ids.append(rig.client.submit(job))
        while rig.redis.exists("precast:jobs:queued", "precast:jobs:running"):
            time.sleep(0.5)  # Seldom, so that the looking adds little to what is measured.
        for job_id in ids:
            rig.client._store.call("findings", id=job_id)

    worker, ids = rig.worker(4, command=flawed_worker.command("play_outcomes")), []
    used = _used(rig, stream)
    _stop([worker])
    assert {(own.state, own.retries) for own in rig.client.jobs()} == {("done", 0)}
    stored = _stored_bytes(rig, ids[0])
    rig.client.delete_jobs(*ids)
    return {name: value / copies for name, value in used.items()}, stored


def _floor(rig):
    """A works' own load: each morning's mark, and the taps on its pieces."""
    job_id = rig.client.submit(cases.cast_book(1000), evaluations=10_000)
    workers = [rig.worker()]
    result = rig.finished(job_id)
    _stop(workers)
    pieces = list(result.instance.by_id)
    marks = _used(rig, lambda: [rig.client.mark(result, 1) for _ in range(200)])
    taps = _used(rig, lambda: [rig.client.book(job_id, own, "cast", "2027-03-01") for own in pieces])
    stored = rig.redis.memory_usage(f"precast:bookings:{job_id}", samples=0) / len(pieces)
    reads = _used(rig, lambda: [rig.client.bookings(job_id, pieces[:100]) for _ in range(200)])
    waiting = rig.client.submit(cases.book())
    looks = _used(rig, lambda: [rig.client.status(waiting) for _ in range(200)])
    print(
        f"a look at a job: {looks['cpu'] * 5:.2f} ms of CPU; "
        f"a mark: {marks['cpu'] * 5:.2f} ms of CPU; a tap: {taps['cpu'] * 1e3 / len(pieces):.2f} ms and "
        f"{stored:.0f} bytes stored; reading the taps of 100 pieces: {reads['cpu'] * 5:.2f} ms"
    )
    rig.client.delete_jobs(job_id, waiting)


def run(folder, arguments):
    """The server's CPU time and traffic for each second of search, with Flower listening."""
    options = {"auto-aof-rewrite-percentage": 0}
    stint = min((_BUSY_SLOTS - STINTS["free_slots"]) * STINTS["per_slot"], STINTS["longest"])
    with Rig(folder, binary=arguments.server, options=options, lease_seconds=10) as rig:
        start_flower(rig)
        _floor(rig)
        alone, workers = _idle_cpu(rig), [rig.worker() for _ in range(_IDLE_WORKERS)]
        upkeep = (_idle_cpu(rig) - alone) / _IDLE_WORKERS
        _stop(workers)
        print(f"upkeep: {upkeep * 1e3:.2f} ms of CPU a second for each worker", flush=True)
        (file := flawed_worker.outcomes_file(rig.environment())).parent.mkdir(exist_ok=True)
        for name, job in _jobs().items():
            kept = _recorded(job)
            length = sum(seconds for seconds, _ in kept.values())
            print(f"{name}: {len(kept)} slices, {length:.1f} s in all")
            for how, milliseconds in (("in stints", stint), ("slice by slice", 0)):
                file.write_bytes(pickle.dumps((milliseconds, kept)))
                copies = min(_PLAYED_SECONDS / length, 300) if milliseconds else 1_000 / len(kept)
                used, stored = _played(rig, job, max(round(copies), 2))
                cpu = used["cpu"] - (alone + upkeep) * used["seconds"]
                cores = 1 / (cpu / length + upkeep / _CORES_PER_WORKER)
                print(
                    f"  {how}: {used['messages']:.1f} messages, {cpu * 1e3:.1f} ms of CPU, "
                    f"{stored / 1e3:.0f} kB stored; {cores:,.0f} cores, "
                    f"{length * _GIGABIT_BYTES / max(used['inbound'], used['outbound']):,.0f} by 1 Gbit/s",
                    flush=True,
                )
