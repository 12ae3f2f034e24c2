"""Has a release write what its users store: order books, results, studies, and jobs in every state.

Run `python -m tests.record_release`. It writes `stored/VERSION/` beside this file, which is never rewritten.
"""

import json
import signal
import tempfile
from datetime import date
from importlib.metadata import version
from pathlib import Path

import precast_workers as precast
from precast_workers.jobs.job import EDITION
from precast_workers.jobs.local import run_locally
from precast_workers.model.search import Search
from testbed import cases, flawed_worker
from testbed.cases import book, book_data, job_of, promise_of, replan_of, what_if_of
from testbed.cast_books import storey, works
from testbed.rig import Rig, signal_tree, until
from tests.casts.generators import random_instances
from tests.cluster.stored_jobs import as_commands, facts

STORED = Path(__file__).parent / "stored"
RUSH = [{"id": "R1", "mould": "C", "hours": [1, 1, 1, 8, 1, 1], "due": 60, "late_cost": 50}]
SHORT = {"evaluations": 20_000, "workers": 1}


def folder_of_the_last_release():
    return max(file.parent for file in STORED.glob("*/jobs.json"))


def carousel(size):
    data = book_data(size) | {"start": "2027-03-01T08:00"}
    data["plants"][0] |= {
        "stations": {"casting": 2, "finishing": 2},
        "pallets": 5,
        "changeover": {"mould assembly": 0.5},
        "daily_limits": {"concrete": 4},
        "outages": [{"stage": "casting", "station": 1, "from": 24, "to": 50}],
    }
    for component in data["components"]:
        component["uses"] = {"concrete": 1}
    return precast.read(data)


def seeded_answers(line):
    """By file name. A budget this short leaves every answer to the seed."""
    make = carousel if line == "carousel" else book
    instance = make(16)
    first = precast.solve(instance, **SHORT)
    asked = {"at": 3, "pick": 1, "add": RUSH, "max_moves": 5}
    results = {
        "hybrid": first,
        "mode": precast.solve(instance, algorithm="mode", islands=2, generations=10, workers=1),
        "neh": precast.solve(instance, algorithm="neh", workers=1),
        "exact": precast.solve(make(7), algorithm="exact", workers=1),
        "just-in-time": precast.solve(instance, just_in_time=True, **SHORT),
        "robust": precast.solve(instance, uncertainty=20, robust=True, **SHORT),
        "replan": precast.reschedule(first, **asked, **SHORT),
    }
    studies = {
        "what-if": precast.what_if(instance, ["moulds.C=3", "stations.demoulding=2"], **SHORT),
        "promise": precast.promise(first, **asked, **SHORT),
    }
    named = {"result": results, "study": studies}
    return {f"{kind}-{line}-{name}.json": own for kind in named for name, own in named[kind].items()}


def cast_answers():
    """By file name. The first has every rule, and the replan all that a history remembers."""
    [(_, instance)] = random_instances(1, 5, pieces=30)
    data = works(30, 1)
    data["plants"][0]["carriers"]["table"] = {"count": 3, "length": 10, "width": 4.2, "hours": {"casting": 1}}
    enquiry, at = storey("E", date(2027, 4, 20))[:3], date(2027, 3, 2)
    first = precast.casts(precast.read(data), **SHORT)
    taken = precast.take_offer(first, at=at, add=enquiry, delivery="2027-04-20", **SHORT)
    casts = sorted(taken.front[0].casts, key=lambda cast: cast.date)
    at, last = casts[len(casts) // 2].date, casts[-1].pieces[0].id
    replan = precast.reschedule(
        taken,
        at=at,
        progress=precast.progress(taken, at=at),
        recast=casts[0].pieces[0].id,
        pin=f"{last}=2027-04-07",
        shift="B1=+7",
        carrier_down="table 1=2027-04-06",
        limit="labour=50@2027-04-06",
        **SHORT,
    )
    return {
        "casts-mixed.json": precast.casts(instance, **SHORT),
        "casts-replan.json": replan,
        "casts-promise.json": precast.promise(replan, at=at, add=storey("F", at)[:3], **SHORT),
        "casts-what-if.json": precast.what_if(replan, "carriers.table.count=4", **SHORT),
        "casts-hours.json": precast.solve(first, carrier="table", days=30, **SHORT),
    }


def without_clock(answer):
    """All that the seed decides."""
    data = answer.to_data()
    for own in (data, *data.get("seeds", ())):
        for key in ("seconds", "version", "convergence", "job_id"):
            own.pop(key, None)
    return data


def jobs_named(name):
    """One of each kind. Each takes several slices."""
    instance, casts = book(14, name=name), cases.cast_book(30, name=name)
    running, budget = precast.casts(casts, **SHORT), {"evaluations": 800_000}
    return [
        job_of(instance, evaluations=2_000_000),
        replan_of(instance).extended(Search(evaluations=2_000_000), evaluations_done=0, seconds_done=0),
        what_if_of(instance, ["moulds.C=3"], evaluations=600_000),
        promise_of(instance, evaluations=2_000_000),
        job_of(casts, **budget),
        cases.cast_replan_of(running, **budget),
        cases.cast_what_if_of(running, **budget),
        cases.cast_promise_of(running, evaluations=4_000_000),
    ]


def record_jobs(rig):
    """Returns each job by its id. The name of a job is the state in which it is left."""
    client, jobs = rig.client, {}
    worker = rig.worker(command=flawed_worker.command("obey_poison"), attempts=1)

    def submit(own):
        ids = [client.submit(job) for job in own]  # A batch would run one after the other.
        jobs.update(zip(ids, own, strict=True))
        return ids

    line, _, _, _, casts, *_ = map(rig.finished, submit(jobs_named("done")))
    ended = submit([cases.cast_replan_of(casts, evaluations=5_000), jobs_named("raises")[0]])
    replan, _ = map(rig.finished, ended)
    for result in (line, casts, replan):
        client.lay_out(result.job_id, 1, name=f"Works of {type(result).__name__}")
        client.book(result.job_id, result.instance.components[0].id, result.job_id, "2027-03-01")
    ids = submit(jobs_named("cancelled") + jobs_named("running"))
    until(lambda: all(client.status(job_id).slices_done for job_id in ids))
    rig.freeze_in_mid_slice(worker, ids[-1])
    client.cancel_jobs(*ids[: len(ids) // 2])
    signal_tree(worker, signal.SIGKILL)
    submit(jobs_named("queued"))
    states = [(job.name.replace("raises", "failed"), job.state) for job in client.jobs()]
    assert all(wanted == state for wanted, state in states), states
    return jobs


def running_plans(client):
    """Each with its chain's jobs and taps."""
    found = []
    for plan in client.running():
        taps = client.bookings(plan.id, client.result(plan.id).instance.by_id)
        taps = {
            piece: {step: list(map(str, tap)) for step, tap in own.items()} for piece, own in taps.items()
        }
        earlier = [(job.job_id, job.was_laid_out) for job in client.chain(plan.id).earlier]
        found.append(plan.model_dump(mode="json") | {"taps": taps, "earlier": earlier})
    return json.loads(json.dumps(found))


if __name__ == "__main__":
    (folder := STORED / version("precast-workers")).mkdir()
    for line, instance in {"serial": book(16), "carousel": carousel(16)}.items():
        (folder / f"instance-{line}.json").write_text(json.dumps(instance.to_data()) + "\n")
        for name, answer in seeded_answers(line).items():
            (folder / name).write_text(answer.to_json() + "\n")
    for name, answer in cast_answers().items():
        (folder / name).write_text(answer.to_json() + "\n")
    with tempfile.TemporaryDirectory() as scratch, Rig(scratch) as rig:
        jobs = record_jobs(rig)
        keys = [key for key in sorted(rig.redis.scan_iter()) if rig.redis.ttl(key) == -1]
        stored = {
            "edition": EDITION,
            "jobs": {job_id: facts(rig.client, job_id) for job_id in jobs},
            "running": running_plans(rig.client),
            "undisturbed": {job_id: without_clock(run_locally(job, 2)) for job_id, job in jobs.items()},
            "commands": [as_commands(rig.redis, key) for key in keys if b":celery:" not in key],
        }
    (folder / "jobs.json").write_text(json.dumps(stored, separators=(",", ":")) + "\n")
