"""Runs one offered slice in a pool process."""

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
from precast_workers.cluster.worker.leases import ADOPTION, Lease, SliceInputs, Ticket
from precast_workers.jobs.job import Job
from precast_workers.jobs.slices import Slice, SliceId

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

    def run(self, job_id: str, slice_id: SliceId, owner: str) -> SliceReport:
        lease = Lease(self._store, self._settings, job_id, slice_id, owner)
        if not kernels.load_kernels():
            # Before the claim, which starts the job's clock. A failure comes again after it, and counts then.
            with suppress(Exception):
                self._prepare(job_id)
        try:
            if (inputs := lease.claim()) is None:
                return SliceReport("skipped: no longer on offer")
            if slice_id == ADOPTION:
                return self._adopt(lease, job_id, inputs)
            return self._run(lease, job_id, slice_id, inputs)
        except StoreError as error:
            logger.warning("A slice of job %s will be run again: %s", job_id, error)
            lease.release()
            return SliceReport(f"put off: {error}")
        except Exception as error:
            lease.release(f"{type(error).__name__}: {error}")
            raise

    def _run(self, lease: Lease, job_id: str, slice_id: SliceId, inputs: SliceInputs) -> SliceReport:
        began = time.monotonic()
        with lease.renewing() as lost:
            job = self._job(job_id, inputs.revision)
            elapsed = inputs.elapsed + time.monotonic() - began
            outcome = job.run_slice(Slice(slice_id, inputs.state, inputs.migrants, elapsed, lost.is_set))
            seconds = time.monotonic() - began
            # An interrupted slice is dropped whole: a resumed job must go on as if undisturbed.
            if lost.is_set() or (tickets := self._commit(lambda: lease.commit(outcome, seconds))) is None:
                return _DROPPED
        return SliceReport(job.describe(slice_id, outcome), tickets)

    def _adopt(self, lease: Lease, job_id: str, inputs: SliceInputs) -> SliceReport:
        with lease.renewing():
            if (reply := self._store.call("findings", id=job_id)) is None:
                return _DROPPED
            stored = Snapshot.of(reply)
            adoption = stored.job.adopted(stored.findings, stored.status.evaluations)
            tickets = self._commit(lambda: lease.commit_adoption(adoption, inputs.elapsed))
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
