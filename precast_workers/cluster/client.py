"""Queue jobs on a cluster, watch them and fetch their results. A client needs Redis only, not Celery."""

import reprlib
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from threading import Event
from typing import Self

from precast_workers.cluster import diagnosis
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import (
    STATES,
    BatchStatus,
    ClusterStatus,
    JobStatus,
    cluster_status,
    job_status,
)
from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.connection import (
    EDITION,
    JOB_ID,
    Store,
    Unreachable,
    hash_as_dict,
    milliseconds,
)
from precast_workers.engine.fronts.front import unpack
from precast_workers.jobs.job import ONE_NIGHT_ENGINE, Job
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.instance import Instance
from precast_workers.model.option_names import option
from precast_workers.model.result import JobState, Progress, Result
from precast_workers.model.search import Search
from precast_workers.model.studies.answers import Answer

#: Priorities run from minus this to this.
MAX_PRIORITY = 100
BATCH_JOBS = 10_000
BATCH_ISLANDS = 1_000_000
_BATCH_PREFIX = "batch-"
#: Jobs per call, so that a long list does not hold Redis up.
_PAGE = 200
#: How long a stopped `run` waits for a first plan to return.
_FIRST_PLAN_SECONDS = 3


class UnknownJob(InputError):
    def __init__(self, job_id: str) -> None:
        kind = "batch" if is_batch(job_id) else "job"
        super().__init__(f"there is no {kind} {reprlib.repr(job_id)}; `precast jobs` lists them")


def is_batch(id_: str) -> bool:
    return id_.startswith(_BATCH_PREFIX)


class Client:
    """A cluster, by its Redis URL. Without one: PRECAST_BROKER_URL, the settings file, or `precast up`.

    It connects when first used, and may be shared between threads.
    """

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

    def submit(self, instance: Instance | Job, *, priority: int = 0, **search: object) -> str:
        """Queues a job and returns its id. `search` has the fields of `Search`. High priorities go first."""
        return self.submit_batch([instance], priority=priority, **search)[0]

    def submit_batch(
        self, instances: Sequence[Instance | Job], *, priority: int = 0, **search: object
    ) -> list[str]:
        """Queues one job per instance, all or none. They share a `batch_id`."""
        _require_priority(priority)
        if not 1 <= len(instances) <= BATCH_JOBS:
            raise InputError(f"a batch has 1 to {BATCH_JOBS:,} jobs, not {len(instances):,}")
        settings, slots = Search.of(**search), self.slots() or 2
        jobs = [i if isinstance(i, Job) else Job.create(i, settings, slots=slots) for i in instances]
        if (islands := sum(job.island_count for job in jobs)) > BATCH_ISLANDS:
            raise InputError(f"the batch has {islands:,} islands in all; the limit is {BATCH_ISLANDS:,}")
        ids = [secrets.token_hex(6) for _ in jobs]
        places: dict[str, int] = {}
        entries = [
            {
                "id": job_id,
                "instance": job.instance_hash(),
                "instance_at": places.setdefault(job.instance_json(), len(places) + 1),
                "islands": job.island_count,
                "parts": job.archive_count,
                # Within a batch, small order books go first.
                "rank": len(job.instance.components) * BATCH_JOBS + number,
                **_budget_fields(job),
            }
            for number, (job_id, job) in enumerate(zip(ids, jobs, strict=True))
        ]
        batch = {"batch": _BATCH_PREFIX + secrets.token_hex(5), "priority": priority, "jobs": entries}
        try:
            self._store.call("submit", *places, edition=EDITION, **batch)
        except Unreachable:
            # Only the answer may have been lost, and a batch that is there already is left alone.
            self._store.call("submit", *places, edition=EDITION, **batch)
        return ids

    def status(self, job_id: str) -> JobStatus:
        found = self._fetch_statuses([_valid_job_id(job_id)])
        if not found:
            raise UnknownJob(job_id)
        if int(found[0].edition.split(".")[1]) < ONE_NIGHT_ENGINE:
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

    def overview(self) -> ClusterStatus:
        return cluster_status(self._store.call("overview", states=STATES))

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
            time.sleep(min(0.02 + (time.monotonic() - began) / 50, 0.5))
            try:
                status = self.status(job_id)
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

    def answer(self, job_id: str, *, wait: bool = False) -> Answer:
        """Like `result`, for any job: that of a study is a `WhatIf` or a `Promise`."""
        from precast_workers.jobs.kinds import answer_of  # Loads numpy, which a status can do without.

        if wait:
            for _ in self.watch(job_id):
                pass
        findings = self._store.call("findings", id=_valid_job_id(job_id))
        if findings is None:
            raise UnknownJob(job_id)
        (_, spec, instance), record, fronts, summaries, by_moves = findings
        status = job_status(record)
        return answer_of(
            Job.from_json(spec, instance),
            [unpack(b"".join(front)) for front in fronts],
            {int(island): summary for island, summary in hash_as_dict(summaries).items()},
            [unpack(b"".join(front)) for front in by_moves],
            seconds=status.seconds,
            state=status.state,
            job_id=job_id,
            error=status.error,
        )

    def cancel(self, id_: str) -> None:
        """Stops a job or a whole batch, and keeps what they found. One that has ended stays as it is."""
        self._for_each("cancel", id_)

    def delete(self, id_: str) -> None:
        """Removes a job, or a batch's jobs, for good, whatever their state."""
        self._for_each("delete", id_)

    def cancel_jobs(self, *ids: str) -> dict[str, int]:
        """Cancels jobs and batches, or none if an id is unknown. Returns how many jobs each id stopped."""
        active = {id_: sum(job.active for job in self.statuses(id_)) for id_ in ids}
        for id_ in active:
            self.cancel(id_)
        return active

    def delete_jobs(self, *ids: str) -> dict[str, int]:
        """Deletes jobs and batches, or none if an id is unknown. Returns how many jobs each id stood for."""
        counts = {id_: len(self.statuses(id_)) for id_ in ids}
        # Single jobs first: one of them may belong to a batch that is also named.
        counts = {id_: counts[id_] for id_ in sorted(counts, key=is_batch)}
        for id_ in counts:
            self.delete(id_)
        return counts

    def resume(
        self,
        job_id: str,
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        time_limit: float | None = None,
        priority: int | None = None,
    ) -> JobStatus:
        """Continues a job that has ended. A budget is added to the job's own; one that is done needs one."""
        more = Search.of(evaluations=evaluations, generations=generations, time_limit=time_limit)
        _require_priority(priority or 0)
        status = self.status(job_id)
        if status.active:
            raise InputError(f"job {job_id} is {status.state}; only a job that has ended can be resumed")
        revision, job = self._fetch_job(job_id)
        extended = job.extended(more, evaluations_done=status.evaluations, seconds_done=status.seconds)
        if extended.search == job.search and status.state == "done":
            raise InputError(
                f"job {job_id} is done; give it more {option('evaluations')}, {option('generations')} "
                f"or {option('time_limit')}"
            )
        budget = {} if extended.search == job.search else _budget_fields(extended)
        if not self._store.call("resume", id=job_id, revision=revision, priority=priority, **budget):
            raise PrecastError(f"job {job_id} was resumed or deleted by someone else meanwhile")
        return self.status(job_id)

    def resume_jobs(
        self,
        id_: str,
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        time_limit: float | None = None,
        priority: int | None = None,
    ) -> list[JobStatus]:
        """Resumes a job or a batch, and returns the jobs that had work left.

        In a batch, active jobs are skipped, and so are those that are done unless a budget is given.
        """
        jobs = self.statuses(id_)
        if is_batch(id_):
            more = any(amount is not None for amount in (evaluations, generations, time_limit))
            jobs = [job for job in jobs if not job.active and (more or job.state != "done")]
        resumed = []
        for before in jobs:
            after = self.resume(
                before.job_id,
                evaluations=evaluations,
                generations=generations,
                time_limit=time_limit,
                priority=priority,
            )
            # A short job may have ended again already.
            if after.active or after.slices_done > before.slices_done:
                resumed.append(after)
        return resumed

    def run(
        self,
        job: Job,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        stop: Event | None = None,
        notify: Callable[[str], None] | None = None,
    ) -> Answer:
        """Submits a job and waits for it. Setting `stop` cancels it, and gives the front so far."""
        job_id = self.submit(job)
        deadline = None
        for status in self.watch(job_id, notify=notify):
            if on_progress:
                on_progress(status)
            if stop is not None and stop.is_set():
                deadline = deadline or time.monotonic() + _FIRST_PLAN_SECONDS
                has_plan = status.slices_done if job.study else status.best_cost is not None
                if has_plan or status.stalled or time.monotonic() > deadline:
                    self.cancel(job_id)
                    break
        return self.answer(job_id)

    def _ids(self, index: Sequence[str], offset: int = 0, limit: int | None = None) -> list[str]:
        first, last = min(offset, 2**31), -1 if limit is None else min(offset + limit, 2**31) - 1
        return [id_.decode() for id_ in self._store.call("ids", index=index, first=first, last=last)]

    def _batch_job_ids(self, batch_id: str) -> list[str]:
        if not (batch_id.isascii() and (ids := self._ids(["batch", batch_id]))):
            raise UnknownJob(batch_id)
        return ids[::-1]

    def _for_each(self, operation: str, id_: str) -> None:
        for ids in _pages(self._batch_job_ids(id_) if is_batch(id_) else [self.status(id_).job_id]):
            self._store.call(operation, ids=ids)

    def _fetch_statuses(self, ids: list[str]) -> list[JobStatus]:
        found = [
            job_status(record) for page in _pages(ids) for record in self._store.call("records", ids=page)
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
        revision, spec, instance = definition
        return revision, Job.from_json(spec, instance)

    def _fetch_old_reading_notice(self, job_id: str) -> str | None:
        return diagnosis.old_reading_notice(self._fetch_job(job_id)[1])


def _valid_job_id(job_id: str) -> str:
    if is_batch(job_id):
        raise InputError(f"{reprlib.repr(job_id)} is a batch; give one of its jobs")
    if not JOB_ID.fullmatch(job_id):
        raise UnknownJob(job_id)
    return job_id


def _require_priority(priority: int) -> None:
    if type(priority) is not int or abs(priority) > MAX_PRIORITY:
        raise InputError(
            f"{option('priority')}: must be a whole number from -{MAX_PRIORITY} to {MAX_PRIORITY}"
        )


def _budget_fields(job: Job) -> dict[str, object]:
    return {
        "spec": job.spec_json(),
        "outline": job.outline.model_dump_json(),
        "limit": milliseconds(job.time_limit),
    }


def _pages(ids: list[str]) -> Iterator[list[str]]:
    return (ids[first : first + _PAGE] for first in range(0, len(ids), _PAGE))
