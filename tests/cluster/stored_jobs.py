"""Jobs as a release left them in Redis. Every later release must open them.

`python -m tests.cluster.stored_jobs` writes the files for the present layout and edition. Files of released
editions are never rewritten.
"""

import json
import tempfile
from base64 import b64decode, b64encode
from dataclasses import replace
from pathlib import Path

from precast_workers.cluster.client import RequestKey
from precast_workers.jobs.job import EDITION
from testbed.cases import answer, book, job_of, promise_of, what_if_of
from testbed.rig import Rig
from tests.support import example

FOLDER = Path(__file__).parent / "stored"
JOBS = {
    "done": job_of(book(6, plants=2, pinned=True), algorithm="mode", population=8, generations=5),
    "cancelled": job_of(book(12), islands=2, evaluations=4_000_000),
    "queued": job_of(book(6), algorithm="neh"),
}
STUDIES = {
    "done": promise_of(book(6)),
    "cancelled": what_if_of(book(12), ["moulds.C=3"], evaluations=1_000_000),
    "queued": promise_of(book(14), evaluations=20_000),
}
#: By what a file's name has behind its edition.
SETS = {"": JOBS, "-studies": STUDIES}
KEY = RequestKey("a key", "a digest")


def as_commands(redis, key):
    """Plain commands, unlike DUMP, load into any server."""
    kind = redis.type(key).decode()
    command, values = {
        "string": lambda: ("SET", [redis.get(key)]),
        "list": lambda: ("RPUSH", redis.lrange(key, 0, -1)),
        "set": lambda: ("SADD", sorted(redis.smembers(key))),
        "hash": lambda: ("HSET", [part for pair in redis.hgetall(key).items() for part in pair]),
        "zset": lambda: (
            "ZADD",
            [
                part
                for name, score in redis.zrange(key, 0, -1, withscores=True)
                for part in (b"%d" % score, name)
            ],
        ),
    }[kind]()
    return [command, key.decode(), *(b64encode(value).decode() for value in values)]


def restore(redis, file):
    """Replaces all jobs with a file's in one step, and returns what each job's state and front were."""
    stored, step = json.loads(file.read_text()), redis.pipeline()
    for key in redis.scan_iter():
        if b":celery:" not in key:
            step.delete(key)
    for command, key, *encoded in stored["commands"]:
        values = list(map(b64decode, encoded))
        if key == "precast:workers" or key.startswith("precast:leases:"):
            values[::2] = [0] * len(values[::2])  # They ran out long ago, whatever this machine's clock says.
        step.execute_command(command, key, *values)
    step.execute()
    return stored["jobs"]


def facts(client, job_id):
    if client.status(job_id).study:
        return answer(client.answer(job_id))
    result = client.result(job_id)
    if client.status(job_id).casts:
        front = [[plan.late_days, plan.cost, plan.digest] for plan in result.front]
    else:
        front = [[plan.makespan, plan.cost, plan.sequences] for plan in result.front]
    return {"state": client.status(job_id).state, "evaluations": result.evaluations, "front": front}


def record(suffix, given):
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        client, worker = rig.client, rig.worker()
        ids = [client.run(given["done"]).job_id, client.submit(given["cancelled"])]
        rig.await_slices(ids[1], 3)
        client.cancel(ids[1])
        worker.terminate()
        worker.wait()
        ids.append(client.submit(given["queued"]))
        jobs = {job_id: facts(client, job_id) for job_id in ids}
        assert [job["state"] for job in jobs.values()] == list(given)
        _write(rig, suffix, jobs)


def record_chain():
    """A job with a running plan, and one that follows it, has a notice and was queued with a key."""
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        client, worker = rig.client, rig.worker()
        first = client.run(job_of(example("paper"), algorithm="exact")).job_id
        client.lay_out(first, 2)
        following = replace(promise_of(book(6)), previous=first, notices=("A notice.",))
        (second,) = client.submit_once(lambda: [following], KEY)
        rig.finished(second)
        worker.terminate()
        worker.wait()
        _write(rig, "-chain", {job_id: facts(client, job_id) for job_id in (first, second)})


def _write(rig, suffix, jobs):
    keys = [
        key for key in sorted(rig.redis.scan_iter()) if b":celery:" not in key and rig.redis.ttl(key) == -1
    ]
    stored = {"jobs": jobs, "commands": [as_commands(rig.redis, key) for key in keys]}
    file = FOLDER / f"layout-{int(rig.redis.get('precast:layout'))}-edition-{EDITION}{suffix}.json"
    file.write_text(json.dumps(stored, separators=(",", ":")) + "\n")
    print(file)


if __name__ == "__main__":
    for named in SETS.items():
        record(*named)
    record_chain()
