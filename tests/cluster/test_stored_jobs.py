import json

import pytest

import precast_workers as precast
from precast_workers.jobs.job import EDITION
from precast_workers.jobs.local import run_locally
from testbed.cases import answer, undisturbed
from tests.cluster import stored_jobs
from tests.record_release import STORED, running_plans, without_clock
from tests.support import pairs

UNSEEDED = {"notice": None, "laid_out": None}


@pytest.mark.parametrize(
    "file",
    [*sorted(stored_jobs.FOLDER.glob("layout-*")), *sorted(STORED.glob("*/jobs.json"))],
    ids=lambda file: file.stem,
)
def test_stored_jobs_open_with_their_states_and_fronts(rig, file):
    jobs = stored_jobs.restore(rig.redis, file)
    opened = {job.job_id: stored_jobs.facts(rig.client, job.job_id) for job in rig.client.jobs()}
    for job_id, job in opened.items():
        if rig.client.status(job_id).notice:  # Its night shift was misread, so its plans are timed anew.
            figures = rig.client.result(job_id).figures_as_stored
            job["front"] = [[*old, plan[2]] for old, plan in zip(figures, job["front"], strict=True)]
    assert without_nulls(opened) == without_nulls(jobs)


def without_nulls(data):
    """A later release may add keys that do not apply."""
    return json.loads(
        json.dumps(data),
        object_hook=lambda table: {key: own for key, own in table.items() if own is not None},
    )


def test_a_replan_of_the_first_release_keeps_its_situation_and_can_be_replanned(rig):
    done, _ = stored_jobs.restore(rig.redis, stored_jobs.FOLDER / "layout-1-edition-1.1-replan.json")
    stored = rig.client.result(done)
    before = stored.rescheduling
    assert (before.at, before.added, before.dropped) == (2.5, ["R1"], ["C5"])
    result = precast.reschedule(stored, at=4, pick=2, max_moves=0, evaluations=1_000, workers=1)
    assert pairs(result) == [(75.5, 253.3)]


@pytest.mark.parametrize("suffix", stored_jobs.SETS)
def test_stored_jobs_of_this_edition_run_on_to_the_undisturbed_answer(rig, suffix):
    """If this fails, answers or island states have changed: raise ENGINE_VERSION, and record a new file."""
    file = max(stored_jobs.FOLDER.glob(f"*-edition-{EDITION}{suffix}.json"))
    for job_id, job in (jobs := stored_jobs.restore(rig.redis, file)).items():
        if job["state"] == "cancelled":
            rig.client.resume(job_id)
    rig.worker(slots=2)
    for job_id, job in jobs.items():
        assert answer(rig.finished(job_id)) == undisturbed(stored_jobs.SETS[suffix][job["state"]])


@pytest.mark.parametrize("file", sorted(STORED.glob("*/jobs.json")), ids=lambda file: file.parent.name)
def test_the_jobs_that_a_release_left_in_every_state_go_on_to_their_end(rig, file):
    jobs = stored_jobs.restore(rig.redis, file)
    assert {job["state"] for job in jobs.values()} == {"queued", "running", "done", "cancelled", "failed"}
    for job_id, job in jobs.items():
        if job["state"] in ("cancelled", "failed"):
            rig.client.resume(job_id)
    rig.worker(slots=2)
    stored = json.loads(file.read_text())
    assert running_plans(rig.client) == stored.get("running", [])
    for job_id, undisturbed_answer in stored["undisturbed"].items():
        ended = without_clock(rig.finished(job_id))
        assert ended["state"] == "done"
        # A later engine goes on from a line plan's front, and begins a study or a cast plan again.
        if stored["edition"] == EDITION or jobs[job_id]["state"] == "done":
            assert ended | UNSEEDED == undisturbed_answer | UNSEEDED
        elif jobs[job_id]["state"] == "queued" or "study" in ended or rig.client.status(job_id).casts:
            afresh = without_clock(run_locally(rig.client._fetch_job(job_id)[1], 2))
            assert ended | UNSEEDED == afresh | UNSEEDED
            assert (ended["instance"], ended["search"]) == (
                undisturbed_answer["instance"],
                undisturbed_answer["search"],
            )
        else:
            now = [(plan["makespan"], plan["cost"]) for plan in ended["front"]]
            assert all(any(m <= old[0] and c <= old[1] for m, c in now) for old in jobs[job_id]["front"])
