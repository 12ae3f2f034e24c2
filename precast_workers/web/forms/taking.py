"""The route that takes an offer of a promise."""

import asyncio
import hashlib
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from precast_workers.api.stored_offers import StoredPromise
from precast_workers.cluster.client import MAX_PRIORITY, Client, RequestKey
from precast_workers.cluster.ids import Superseded
from precast_workers.cluster.status import RunningPlan
from precast_workers.jobs.job import Job
from precast_workers.web.forms.fields import AS_LABELS
from precast_workers.web.serving.ended_results import ended_result, prepare_pages
from precast_workers.web.serving.handler import JobsHandler
from precast_workers.web.serving.refusals import refusing

#: The job needs a worker for a moment, and can be marked only after that.
_LOOKS, _SECONDS_BETWEEN = 200, 0.1


class _Taking(NamedTuple):
    running: RunningPlan | None
    #: None if the offer was not taken, and `doubt` then says why.
    job_id: str | None = None
    doubt: str | None = None
    #: Stands for the running plan and the doubt, so that agreeing to them is agreeing to nothing later.
    consent: str = ""


def _queue(client: Client, job_id: str, offer: str, accepted: str, today: date) -> _Taking:
    """`accepted` is the `consent` of an earlier answer."""
    with refusing(AS_LABELS):
        promise, running = StoredPromise(client, job_id), client.running_in(job_id)
        found = promise.doubt(job := promise.taking(offer), running, today)
        consent = hashlib.sha256(repr((running and (running.id, running.digest), found)).encode()).hexdigest()
        doubt = None if accepted == consent else found

        def jobs() -> list[Job]:
            if doubt:
                raise Superseded(doubt)
            return [job]

        with suppress(Superseded):
            # A second click finds the job of the first.
            (taken,) = client.submit_once(jobs, RequestKey(f"offer {job_id} {offer}"), MAX_PRIORITY)
            if not doubt or client.status(taken).has_run:
                return _Taking(running, taken, consent=consent)
        return _Taking(running, doubt=doubt, consent=consent)


class TakeOffer(JobsHandler):
    async def post(self, job_id: str) -> None:
        offer, accepted = self.get_body_argument("offer")[:64], self.get_body_argument("accepted", "")
        taking: _Taking = await self.pool.read(_queue, None, job_id, offer, accepted, self.now.date())
        if (taken := taking.job_id) and await self._mark(taken, taking.running.id if taking.running else ""):
            self.redirect(self.reverse_url("job", taken), status=303)
            return
        self.set_status(202 if taken else 409)
        self.render("take_anyway.html", job_id=job_id, offer=offer, taking=taking)

    async def _mark(self, job_id: str, replaces: str) -> bool:
        """False if no worker has come to it."""
        for _ in range(_LOOKS):
            if not (job := await self.client.call(lambda client: client.status(job_id))).active:
                if not job.has_run:
                    await self.client.call_on_plans(_lay_out, job_id, replaces)
                return True
            await asyncio.sleep(_SECONDS_BETWEEN)
        return False


def _lay_out(client: Client, job_id: str, replaces: str) -> None:
    client.mark(ended_result(client, job_id), 1, replaces=replaces)
    prepare_pages(client, job_id)
