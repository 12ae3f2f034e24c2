"""What a backup must keep: jobs of every kind of cast plan in every stage, and all that a chain has."""

from precast_workers.model.taps import Tap
from testbed.cases import answer, cast_job_of, cast_promise_of, cast_replan_of, cast_what_if_of

BUDGET = {"evaluations": 2_000}


class Floor:
    """A chain with a name, a running plan and a tap."""

    def __init__(self, client, result, name):
        self._id, self._piece = result.job_id, next(iter(result.instance.by_id))
        tap = Tap(0, 0, "done", 1, result.instance.plants[0].name)
        mark = client.lay_out(self._id, 1, name=name)
        client.book(self._id, self._piece, tap.step, tap.value)
        self._booked, self._mark = client.bookings(self._id, [self._piece]), mark
        assert (mark.name, self._booked[self._piece][tap.step].value) == (name, tap.value)

    def require_kept(self, client):
        assert self._mark in client.running() and client.result(self._id).laid_out == 1
        assert client.bookings(self._id, [self._piece]) == self._booked


class WeeksWork:
    """Each kind three times: done, half done and not begun. The first shows how the others must end."""

    def __init__(self, client, stop_worker):
        running = client.run(cast_job_of(**BUDGET))
        replan = client.run(cast_replan_of(running, **BUDGET))
        client.lay_out(running.job_id, 1)
        self._floor = Floor(client, replan, "Halle Süd")
        following = (make(running, **BUDGET) for make in (cast_replan_of, cast_promise_of, cast_what_if_of))
        jobs = [cast_job_of(**BUDGET), *following]
        done, half_done = client.submit_batch(jobs), client.submit_batch(jobs)
        first_half = _answers(client, done)
        assert _answers(client, half_done) == first_half
        for job_id in done:
            client.resume(job_id, **BUDGET)
        whole = _answers(client, done)

        stop_worker()
        assert all(client.resume(job_id, **BUDGET).active for job_id in half_done)
        self._ids, self._expected = [*done, *half_done, *client.submit_batch(jobs)], whole * 2 + first_half
        self._chain = running.job_id, _following(client, running.job_id)

    def require_kept(self, client):
        self._floor.require_kept(client)
        assert _answers(client, self._ids) == self._expected
        assert _following(client, self._chain[0]) == self._chain[1]


def _answers(client, ids):
    return [answer(client.answer(job_id, wait=True)) for job_id in ids]


def _following(client, job_id):
    return {job.job_id for job in client.chain(job_id).following}
