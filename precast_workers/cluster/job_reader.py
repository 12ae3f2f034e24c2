"""The half of a client that only looks: at jobs, at what they have found, and at the cluster."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Self

from precast_workers.cluster import diagnosis
from precast_workers.cluster.ids import StillActive, UnknownJob, is_batch, valid_job_id
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import (
    STATES,
    BatchStatus,
    Chain,
    ClusterStatus,
    JobStatus,
    cluster_status,
    job_status,
)
from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.editions import EDITION, engine_of
from precast_workers.cluster.store.errors import Unfit, Unreachable
from precast_workers.cluster.store.stored_job import Findings, job_of, plan_digest
from precast_workers.jobs.job import ONE_NIGHT_ENGINE, Job
from precast_workers.model.errors import InputError
from precast_workers.model.result import ACTIVE, JobState, Progress, Result
from precast_workers.model.studies.answers import Answer

#: Jobs per call, so that a long list does not hold Redis up.
_PAGE = 200
_CHAIN = 30
_MARK_LOST = "The plan that was marked as running is no longer among this job's plans; say which is running."
#: Seconds between two looks at a job.
_LONGEST_POLL = 0.5


class JobReader:
    def __init__(self, broker: str | None = None, *, settings: Settings | None = None) -> None:
        settings = Settings.load(broker_url=broker) if settings is None else settings
        self._store = Store(Broker.find(settings), settings.timeout_seconds)
        # Watching a job must not fetch its order book again and again.
        self._old_reading_notice = lru_cache(maxsize=256)(self._fetch_old_reading_notice)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def status(self, job_id: str) -> JobStatus:
        found = self._fetch_statuses([valid_job_id(job_id)])
        if not found:
            raise UnknownJob(job_id)
        if engine_of(found[0].stored_as or found[0].edition) < ONE_NIGHT_ENGINE:
            return found[0].model_copy(update={"notice": self._old_reading_notice(job_id)})
        return found[0]

    def jobs(
        self, *, state: JobState | None = None, offset: int = 0, limit: int | None = None
    ) -> list[JobStatus]:
        """Newest first. `overview().jobs` has the counts for paging."""
        if state not in (None, *STATES):
            raise InputError(f"state: must be one of {', '.join(STATES)}")
        if offset < 0 or (limit is not None and limit < 1):
            raise InputError("offset must be at least 0, and limit at least 1")
        return self._fetch_statuses(self._ids(["jobs", state] if state else ["jobs"], offset, limit))

    def batch(self, batch_id: str) -> list[JobStatus]:
        """A batch's jobs, in the order of submission."""
        return self._fetch_statuses(self._batch_job_ids(batch_id))

    def batch_status(self, batch_id: str) -> BatchStatus:
        """A batch's state and totals, with its jobs."""
        return BatchStatus.of(self.batch(batch_id))

    def statuses(self, id_: str) -> list[JobStatus]:
        """The jobs that an id stands for: one job, or those of a batch."""
        return self.batch(id_) if is_batch(id_) else [self.status(id_)]

    def chain(self, job_id: str) -> Chain:
        """The jobs that led to this one, and those that start from it; the nearest 30 of each."""
        reply = self._store.call("chain", id=valid_job_id(job_id), most=_CHAIN)
        earlier, following = ([job_status(record) for record in records] for records in reply)
        if not earlier:
            raise UnknownJob(job_id)
        return Chain(earlier[:0:-1], earlier[0], following)

    def notices(self, job_id: str) -> list[str]:
        """What was told about a job's input, if it was queued from a page or over HTTP."""
        if (stored := self._store.call("notices", id=valid_job_id(job_id))) is None:
            raise UnknownJob(job_id)
        return list(json.loads(stored))

    def overview(self) -> ClusterStatus:
        return cluster_status(self._store.call("overview", states=STATES))

    def server_warning(self) -> str | None:
        """Why this Redis cannot run jobs, as Redis Cluster cannot, or why it may lose them."""
        try:
            return self._store.examine()
        except Unfit as error:
            return str(error)

    def require_fit_server(self) -> None:
        """Raises if this Redis cannot run jobs."""
        self._store.examine()

    def slots(self) -> int:
        """How many slices the live workers can run at once."""
        return sum(worker.slots for worker in self.overview().workers if worker.edition == EDITION)

    def watch(self, job_id: str, *, notify: Callable[[str], None] | None = None) -> Iterator[JobStatus]:
        """The job's status, a few times a second, until it has ended. It outlasts a restart of Redis.

        `notify` hears when the job stalls or Redis is away.
        """
        status = self.status(job_id)
        began, reported = time.monotonic(), None
        problem = status.stalled
        while status.active:
            yield status
            if problem and problem != reported and notify:
                notify(problem)
            reported = problem
            time.sleep(min(0.02 + (time.monotonic() - began) / 50, _LONGEST_POLL))
            try:
                status = self.status(status.job_id)
                problem = status.stalled
            except Unreachable:
                problem = f"cannot reach Redis at {self._store.broker}; still trying"
        yield status

    def wait(
        self,
        id_: str,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        notify: Callable[[str], None] | None = None,
    ) -> list[JobStatus]:
        """Waits for a job, or for all of a batch, and returns how each ended.

        `on_progress` gets the job that is being waited for, with the `fraction` of the whole batch.
        """
        jobs = self.statuses(id_)
        for number, job in enumerate(jobs):
            for now in self.watch(job.job_id, notify=notify):
                if on_progress:
                    on_progress(
                        now.model_copy(update={"fraction": (number + (now.fraction or 0)) / len(jobs)})
                    )
            jobs[number] = now
        return jobs

    def result(self, job_id: str, *, wait: bool = False) -> Result:
        """The front so far, or with `wait` the one that the job ends with."""
        if not isinstance(answer := self.answer(job_id, wait=wait), Result):
            raise InputError(f"job {job_id} is a {answer.study}, and has no front of plans")
        return answer

    def ended_result(self, job_id: str) -> Result:
        """The result of a job that has ended with a plan. Until then, its plans' numbers change."""
        if (result := self.result(job_id)).state in ACTIVE:
            raise StillActive(f"job {job_id} is {result.state}; wait for its end, or cancel it")
        if result.is_empty:
            raise InputError(f"job {job_id} is {result.state}, and has no plan")
        return result

    def answer(self, job_id: str, *, wait: bool = False) -> Answer:
        """Like `result`, for any job: that of a study is a `WhatIf` or a `Promise`."""
        found = self._findings(job_id)
        return self._final_answer(job_id) if wait and found.is_active else _answer_of(found)

    def _findings(self, job_id: str) -> Findings:
        if (reply := self._store.call("findings", id=valid_job_id(job_id))) is None:
            raise UnknownJob(job_id)
        return Findings.of(reply)

    def _final_answer(self, job_id: str) -> Answer:
        """Outlasts an outage. A failover may undo a job's last slices just after it was seen to end."""
        while True:
            with suppress(Unreachable):
                for _ in self.watch(job_id):
                    pass
                if not (found := self._findings(job_id)).is_active:
                    return _answer_of(found)
            time.sleep(_LONGEST_POLL)

    def _ids(self, index: Sequence[str], offset: int = 0, limit: int | None = None) -> list[str]:
        first, last = min(offset, 2**31), -1 if limit is None else min(offset + limit, 2**31) - 1
        return [id_.decode() for id_ in self._store.call("ids", index=index, first=first, last=last)]

    def _batch_job_ids(self, batch_id: str) -> list[str]:
        if not (batch_id.isascii() and (ids := self._ids(["batch", batch_id]))):
            raise UnknownJob(batch_id)
        return ids[::-1]

    def _fetch_statuses(self, ids: list[str]) -> list[JobStatus]:
        found = [
            job_status(record) for page in pages(ids) for record in self._store.call("records", ids=page)
        ]
        if not any(status.active for status in found):
            return found
        workers, write_error = self.overview().workers, diagnosis.write_error(self._store)
        return [
            s.model_copy(update={"stalled": write_error or diagnosis.missing_worker(s, workers)})
            if s.active
            else s
            for s in found
        ]

    def _fetch_job(self, job_id: str) -> tuple[object, Job]:
        """The job's revision, and the job."""
        if (definition := self._store.call("definition", id=job_id)) is None:
            raise UnknownJob(job_id)
        return definition[0], job_of(definition)

    def _fetch_old_reading_notice(self, job_id: str) -> str | None:
        return diagnosis.old_reading_notice(self._fetch_job(job_id)[1])


def _answer_of(found: Findings) -> Answer:
    from precast_workers.jobs.kinds import answer_of  # Loads numpy, which a status can do without.

    status = job_status(found.record)
    answer = answer_of(
        found.job,
        found.archives,
        found.summaries,
        found.by_moves,
        seconds=status.seconds,
        state=status.state,
        job_id=status.job_id,
        error=status.error,
        notice=status.notice,
    )
    if not (found.laid_out and isinstance(answer, Result)):
        return answer
    if found.laid_out in (digests := [plan_digest(plan) for plan in answer.plans]):
        answer.lay_out(digests.index(found.laid_out) + 1)
        return answer
    return answer.model_copy(update={"notice": " ".join(filter(None, (answer.notice, _MARK_LOST)))})


def pages(ids: list[str]) -> Iterator[list[str]]:
    return (ids[first : first + _PAGE] for first in range(0, len(ids), _PAGE))
