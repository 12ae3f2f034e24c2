"""Runs one offered stint in a pool process."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.errors import StoreError
from precast_workers.cluster.stored_job import Snapshot, job_of
from precast_workers.cluster.worker import kernels
from precast_workers.cluster.worker.leases import ADOPTION, Claim, Lease, Ticket
from precast_workers.jobs.job import Job
from precast_workers.jobs.slices import SliceId
from precast_workers.jobs.stint import Stint

logger = logging.getLogger(__name__)
#: Jobs whose arrays a process keeps.
_CACHED_JOBS = 8
_RETRY_SECONDS = 0.25


class SliceReport(NamedTuple):
    #: What came of the slice, for Flower to show.
    text: str
    #: What to send next, if the slice was committed.
    tickets: list[Ticket] | None = None


_DROPPED = SliceReport("dropped: the job was stopped, or another worker took over")


class SliceRunner:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._job = lru_cache(_CACHED_JOBS)(self._load)
        self._prepare = lru_cache(_CACHED_JOBS)(self._require_kernels)

    def run(self, job_id: str, slices: list[SliceId], owner: str) -> SliceReport:
        lease = Lease(self._store, self._settings, job_id, slices, owner)
        if not kernels.load_kernels():
            # Before the claim, which starts the job's clock. A failure comes again after it, and counts then.
            with suppress(Exception):
                self._prepare(job_id)
        try:
            if (claim := lease.claim()) is None:
                return SliceReport("skipped: no longer on offer")
            return (self._adopt if slices == [ADOPTION] else self._run)(lease, job_id, claim)
        except StoreError as error:
            logger.warning("A slice of job %s will be run again: %s", job_id, error)
            lease.release()
            return SliceReport(f"put off: {error}")
        except Exception as error:
            lease.release(f"{type(error).__name__}: {error}")
            raise

    def _run(self, lease: Lease, job_id: str, claim: Claim) -> SliceReport:
        began, stint = time.monotonic(), Stint()
        with lease.renewing() as lost:
            job = self._job(job_id, claim.revision)
            elapsed = claim.due[0].elapsed + time.monotonic() - began
            due = (work._replace(elapsed=elapsed, interrupted=lost.is_set) for work in claim.due)
            stint.run(job, due, claim.seconds)
            seconds = time.monotonic() - began
            # An interrupted stint is dropped whole: a resumed job must go on as if undisturbed.
            if lost.is_set() or (tickets := self._commit(lambda: lease.commit(stint, seconds))) is None:
                return _DROPPED
        text = job.describe(last := stint.done[-1], stint.latest[last.island])
        return SliceReport(f"{len(stint.done)} slices; the last: {text}" if stint.done[1:] else text, tickets)

    def _adopt(self, lease: Lease, job_id: str, claim: Claim) -> SliceReport:
        with lease.renewing():
            if (reply := self._store.call("findings", id=job_id)) is None:
                return _DROPPED
            stored = Snapshot.of(reply)
            adoption = stored.job.adopted(stored.findings, stored.status.evaluations)
            tickets = self._commit(lambda: lease.commit_adoption(adoption, claim.due[0].elapsed))
        if tickets is None:
            return _DROPPED
        return SliceReport(f"adopted the job from engine version {stored.job.engine}", tickets)

    def _commit(self, commit: Callable[[], list[Ticket] | None]) -> list[Ticket] | None:
        """Keeps trying for as long as a lease lasts, which saves the work across a restart of Redis."""
        deadline = time.monotonic() + self._settings.lease_seconds
        while True:
            try:
                return commit()
            except StoreError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RETRY_SECONDS)

    def _require_kernels(self, job_id: str) -> None:
        job = job_of(self._store.call("definition", id=job_id))
        kernels.require({job.kind: job.kernels})

    def _load(self, job_id: str, revision: int) -> Job:
        definition = self._store.call("definition", id=job_id)
        if definition is None or definition[0] != revision:
            raise StoreError("the job has been changed or deleted")
        return job_of(definition).require_runnable()
