"""The half of a client that only looks: at jobs, at what they have found, and at the cluster."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, Self, cast

from precast_workers.cluster.chains import BookedStep, Mark, booked_steps, moment_of_result
from precast_workers.cluster.ids import StillActive, UnknownJob, is_batch, valid_job_id
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import (
    STATES,
    BatchStatus,
    Chain,
    ClusterStatus,
    JobStatus,
    RunningPlan,
    cluster_status,
    job_status,
    live_workers,
    missing_worker,
)
from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.errors import StoreError, Unfit, Unreachable, Unwritable
from precast_workers.cluster.stored_job import Snapshot, job_of
from precast_workers.cluster.submission import admit
from precast_workers.jobs.job import EDITION, Job, RunFacts, is_earlier
from precast_workers.jobs.kinds import Answer, CastResult, Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import ACTIVE, JobState, Progress

#: Jobs per call, so that a long list does not hold Redis up.
_PAGE = 200
_CHAIN = 30
_MORE_TO_CHAIN = 2
_MARK_LOST = "The plan that was marked as running is no longer among this job's plans; say which is running."
_NO_REPLICA = (
    "Changes are stored on one server only, because its replica is down or cut off. If that server fails "
    "too, they are lost; tell whoever runs it."
)
#: Seconds between two looks at a job.
_LONGEST_POLL = 0.5


class JobReader:
    def __init__(self, broker: str | None = None, *, settings: Settings | None = None) -> None:
        settings = Settings.load(broker_url=broker) if settings is None else settings
        self._store = Store(Broker.find(settings), settings.timeout_seconds)
        # Watching a job must not fetch its order book again and again.
        self._stored_notice = lru_cache(maxsize=256)(lambda job_id: self._fetch_job(job_id)[1].notice)
        self._stored_place = lru_cache(maxsize=256)(self._place_of_mark)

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
        if is_earlier(found[0].stored_as or found[0].edition, EDITION) and not found[0].notice:
            return found[0].model_copy(update={"notice": self._stored_notice(job_id)})
        return found[0]

    def jobs(
        self, *, state: JobState | None = None, offset: int = 0, limit: int | None = None
    ) -> list[JobStatus]:
        """Newest first. `overview().jobs` has the counts for paging."""
        index, first, most = _stretch(state, offset, limit)
        ids = self._store.call("ids", index=index, first=first, last=first + most - 1)
        return self._fetch_statuses([id_.decode() for id_ in ids])

    def batch(self, batch_id: str) -> list[JobStatus]:
        """A batch's jobs, in the order of submission."""
        return self._fetch_statuses(self._batch_job_ids(batch_id))

    def batch_page(
        self, batch_id: str, *, state: JobState | None = None, offset: int = 0, limit: int | None = None
    ) -> tuple[dict[JobState, int], list[JobStatus]]:
        """How many of a batch's jobs are in each state, and some of them, in the order of submission."""
        counts, ids = self._batch_page(batch_id, *_stretch(state, offset, limit))
        return dict(zip(STATES, counts, strict=True)), self._fetch_statuses(ids)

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

    def never_run(self, job_ids: Sequence[str]) -> list[JobStatus]:
        """The last replans from these jobs of which no plan was ever marked as running."""
        found = map(job_status, self._store.call("never_run", ids=list(job_ids), most=_CHAIN))
        return [job for job in found if not job.study and job.job_id not in job_ids]

    def running(self) -> list[RunningPlan]:
        """Each chain's running plan, by name."""
        self._chain_jobs()
        plans = map(self._running_plan, self._store.call("running"))
        return sorted(plans, key=lambda plan: (plan.name.casefold(), plan.chain))

    def running_in(self, id_: str) -> RunningPlan | None:
        """The running plan of a job's chain. A chain's own id will do, also once that job is deleted."""
        self._chain_jobs()
        if (found := self._store.call("running", id=valid_job_id(id_))) is None:
            raise UnknownJob(id_)
        return self._running_plan(found[0]) if found else None

    def bookings(self, id_: str, pieces: Iterable[str]) -> dict[str, dict[str, BookedStep]]:
        """What the floor of a job's chain has booked for these pieces, by piece and step."""
        found = self._store.call("bookings", id=valid_job_id(id_), pieces=(ids := list(pieces)))
        return {piece: booked_steps(stored) for piece, stored in zip(ids, found, strict=True) if stored}

    def definition(self, job_id: str) -> Job:
        """What a job was asked."""
        return self._fetch_job(valid_job_id(job_id))[1]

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
            return self._store.examine() or self.replica_warning()
        except Unfit as error:
            return str(error)

    def replica_warning(self) -> str | None:
        """That a change which is made now would not outlast a failover."""
        return _NO_REPLICA if self._store.lacks_replica() else None

    def require_fit_server(self) -> None:
        """Raises if this Redis cannot run jobs."""
        self._store.examine()

    def slots(self) -> int:
        """How many slices the live workers can run at once."""
        return int(self._store.call("slots", edition=EDITION))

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

    def result(self, job_id: str, *, wait: bool = False) -> Result | CastResult:
        """The front so far, or with `wait` the one that the job ends with."""
        answer = self.answer(job_id, wait=wait)
        if study := getattr(answer, "study", None):
            raise InputError(f"job {job_id} is a {study}, and has no front of plans")
        return cast("Result | CastResult", answer)

    def ended_result(self, job_id: str) -> Result | CastResult:
        """The result of a job that has ended with a plan. Until then, its plans' numbers change."""
        if (result := self.result(job_id)).state in ACTIVE:
            raise StillActive(f"job {job_id} is {result.state}; wait for its end, or cancel it")
        if result.is_empty:
            raise InputError(f"job {job_id} is {result.state}, and has no plan")
        return result

    def answer(self, job_id: str, *, wait: bool = False) -> Answer:
        """Like `result`, for any job: that of a study is a `WhatIf` or a `Promise`."""
        stored = self._snapshot(job_id)
        return self._final_answer(job_id) if wait and stored.status.active else _answer_of(stored)

    def _snapshot(self, job_id: str) -> Snapshot:
        if (reply := self._store.call("findings", id=valid_job_id(job_id))) is None:
            raise UnknownJob(job_id)
        stored = Snapshot.of(reply)
        # A later job of its chain may have a mark too. A user who may only read sees them as they are.
        with suppress(StoreError):
            if stored.laid_out and self._chain_jobs():
                return self._snapshot(job_id)
        return stored

    def _chain_jobs(self) -> bool:
        """Enters the jobs of earlier releases into their chains. Returns whether there were any."""
        first = left = self._store.call("chain_jobs")
        while left == _MORE_TO_CHAIN:
            left = self._store.call("chain_jobs")
        return bool(first)

    def _running_plan(self, entry: list[Any]) -> RunningPlan:
        if (mark := Mark.of(entry)).is_current:
            return mark.running_plan(mark.fields["pick"], mark.fields["at"])
        job = mark.job
        return mark.running_plan(*self._stored_place(job.job_id, (job.slices_done, job.laid_out)))

    def _place_of_mark(self, job_id: str, _stage: object) -> tuple[int | None, str | float]:
        result = self.result(job_id)
        return result.laid_out, moment_of_result(result)

    def _final_answer(self, job_id: str) -> Answer:
        """Outlasts an outage. A failover may undo a job's last slices just after it was seen to end."""
        while True:
            with suppress(Unreachable):
                for _ in self.watch(job_id):
                    pass
                if not (stored := self._snapshot(job_id)).status.active:
                    return _answer_of(stored)
            time.sleep(_LONGEST_POLL)

    def _batch_job_ids(self, batch_id: str) -> list[str]:
        return self._batch_page(batch_id, *_stretch(None, 0, None))[1]

    def _batch_page(
        self, batch_id: str, index: list[str], first: int, most: int
    ) -> tuple[list[int], list[str]]:
        admit(self._store)
        page = {"batch": batch_id, "states": STATES, "index": index, "offset": first, "limit": most}
        if not (batch_id.isascii() and (reply := self._store.call("batch_page", **page))):
            raise UnknownJob(batch_id)
        return reply[0], [id_.decode() for id_ in reply[1]]

    def _fetch_statuses(self, ids: list[str]) -> list[JobStatus]:
        found = [
            job_status(record) for page in pages(ids) for record in self._store.call("records", ids=page)
        ]
        if not any(status.active for status in found):
            return found
        # One worker mostly shows that none is missing, and a large cluster has hundreds.
        workers, write_error = live_workers(self._store.call("workers", most=1)), self._write_error()
        if any(missing_worker(status, workers) for status in found if status.active):
            workers = live_workers(self._store.call("workers"))
        return [
            s.model_copy(update={"stalled": write_error or missing_worker(s, workers)}) if s.active else s
            for s in found
        ]

    def _fetch_job(self, job_id: str) -> tuple[object, Job]:
        """The job's revision, and the job."""
        if (definition := self._store.call("definition", id=job_id)) is None:
            raise UnknownJob(job_id)
        return definition[0], job_of(definition)

    def _write_error(self) -> str | None:
        # A user who may only read cannot tell.
        with suppress(StoreError):
            try:
                self._store.call("probe")
            except Unwritable as error:
                return str(error)
        return None


def _stretch(state: JobState | None, offset: int, limit: int | None) -> tuple[list[str], int, int]:
    """An index of jobs, and from where how many are wanted, in numbers that Redis takes."""
    if state not in (None, *STATES):
        raise InputError(f"state: must be one of {', '.join(STATES)}")
    if offset < 0 or (limit is not None and limit < 1):
        raise InputError("offset must be at least 0, and limit at least 1")
    return ["jobs", state] if state else ["jobs"], min(offset, 2**30), min(limit or 2**30, 2**30)


def _answer_of(stored: Snapshot) -> Answer:
    status = stored.status
    facts: RunFacts = {"seconds": status.seconds, "state": status.state, "job_id": status.job_id}
    facts |= {"error": status.error, "notice": status.notice}
    answer = stored.job.answer(stored.findings, facts)
    if stored.laid_out in (digests := [plan.digest for plan in answer.plans] if stored.laid_out else []):
        answer.lay_out(digests.index(stored.laid_out) + 1)
    elif stored.laid_out:
        answer = answer.model_copy(update={"notice": " ".join(filter(None, (answer.notice, _MARK_LOST)))})
    return cast(Answer, answer)


def pages(ids: list[str]) -> Iterator[list[str]]:
    return (ids[first : first + _PAGE] for first in range(0, len(ids), _PAGE))
