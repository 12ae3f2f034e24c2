import pytest

from precast_workers.cluster.store.connection import EDITION
from tests.cluster import stored_jobs
from tests.cluster.cases import answer, undisturbed


@pytest.mark.parametrize("file", sorted(stored_jobs.FOLDER.glob("layout-*")), ids=lambda file: file.stem)
def test_stored_jobs_open_with_their_states_and_fronts(rig, file):
    jobs = stored_jobs.restore(rig.redis, file)
    assert {job.job_id: stored_jobs.facts(rig.client, job.job_id) for job in rig.client.jobs()} == jobs


def test_stored_jobs_of_this_edition_run_on_to_the_undisturbed_answer(rig):
    """If this fails, answers or island states have changed: raise ENGINE_VERSION, and record a new file."""
    file = max(stored_jobs.FOLDER.glob(f"*-edition-{EDITION}.json"))
    for job_id, job in (jobs := stored_jobs.restore(rig.redis, file)).items():
        if job["state"] == "cancelled":
            rig.client.resume(job_id)
    rig.worker(slots=2)
    for job_id, job in jobs.items():
        assert answer(rig.finished(job_id)) == undisturbed(stored_jobs.JOBS[job["state"]])
