"""Queue jobs on a cluster, watch them and fetch their results. A client needs Redis only, not Celery."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from threading import Event
from typing import Any, NamedTuple

from precast_workers.cluster.chains import moment_of_result
from precast_workers.cluster.ids import (
    KeyReused,
    Superseded,
    UnknownJob,
    is_batch,
    keyed_batch_id,
    new_batch_id,
    new_job_id,
    valid_job_id,
)
from precast_workers.cluster.job_reader import JobReader, pages
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.cluster.stored_job import budget_fields, stored_values
from precast_workers.cluster.submission import BATCH_JOBS, submit
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import Answer, CastInstance, CastResult, Instance, Result, create_job
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Option, naming
from precast_workers.model.search import Progress, Search

__all__ = ["Client", "UnknownJob"]

#: Priorities run from minus this to this.
MAX_PRIORITY = 100
BATCH_ISLANDS = 1_000_000
#: How long a stopped `run` waits for a first plan to return.
_FIRST_PLAN_SECONDS = 3


class RequestKey(NamedTuple):
    """Lets a request be sent again without making its jobs twice."""

    key: str
    #: A digest of what was asked. The same key with another is a mistake.
    request: str = ""
    #: Keys that an earlier release would have stored for it. They are looked up, and never stored.
    formerly: tuple[str, ...] = ()


class Client(JobReader):
    """A cluster, by its Redis URL. Without one: PRECAST_BROKER_URL, the settings file, or `precast up`.

    It connects when first used, and may be shared between threads.
    """

    def submit(self, instance: Instance | CastInstance | Job, *, priority: int = 0, **search: object) -> str:
        """Queues a job and returns its id. `search` has the fields of `Search`. High priorities go first."""
        return self.submit_batch([instance], priority=priority, **search)[0]

    def submit_batch(
        self, instances: Sequence[Instance | CastInstance | Job], *, priority: int = 0, **search: object
    ) -> list[str]:
        """Queues one job per instance, all or none. They share a `batch_id`."""
        _require_priority(priority)
        if not 1 <= len(instances) <= BATCH_JOBS:
            raise InputError(f"a batch has 1 to {BATCH_JOBS:,} jobs, not {len(instances):,}")
        settings, slots = Search.of(**search), cache(lambda: self.slots() or 2)
        jobs = [i if isinstance(i, Job) else create_job(i, settings, slots=slots()) for i in instances]
        return self._queue(jobs, priority, None)

    def submit_once(
        self, make_jobs: Callable[[], Sequence[Job]], key: RequestKey | None, priority: int = 0
    ) -> list[str]:
        """Like `submit_batch`. While the jobs that a key has made exist, it gives those again."""
        _require_priority(priority)
        for own in (key.key, *key.formerly) if key else ():
            if key and (earlier := self._store.call("submitted", batch=keyed_batch_id(own))):
                return self._earlier_ids(earlier, key)
        return self._queue(make_jobs(), priority, key)

    def _queue(self, jobs: Sequence[Job], priority: int, key: RequestKey | None) -> list[str]:
        if (islands := sum(job.island_count for job in jobs)) > BATCH_ISLANDS:
            raise InputError(f"the batch has {islands:,} islands in all; the limit is {BATCH_ISLANDS:,}")
        by_id = {new_job_id(): job for job in jobs}
        batch = keyed_batch_id(key.key) if key else new_batch_id()
        earlier = submit(self._store, by_id, batch, priority=priority, request=key and key.request)
        return self._earlier_ids(earlier, key) if earlier and key else list(by_id)

    def _earlier_ids(self, submitted: list[Any], key: RequestKey) -> list[str]:
        first, request = submitted[0].decode(), submitted[1] or b""
        if request.decode() != key.request:
            raise KeyReused(first)
        return self._batch_job_ids(self.status(first).batch_id)

    def lay_out(
        self, job_id: str, pick: int, *, name: str | None = None, replaces: str | None = None
    ) -> RunningPlan:
        """Marks the plan that the floor follows, and ends every other mark in its chain.

        The job's result then has it as `laid_out`. `name` names the chain. With `replaces`, the id of the job
        that is running or "" for none, it raises `Superseded` if a colleague has marked another meanwhile.
        """
        return self.mark(self.ended_result(job_id), pick, name=name, replaces=replaces)

    def mark(
        self, result: Result | CastResult, pick: int, *, name: str | None = None, replaces: str | None = None
    ) -> RunningPlan:
        """Like `lay_out`, for whoever has the job's result already."""
        job_id, plan = str(result.job_id), result.pick(pick).digest
        mark = {"plan": plan, "pick": pick, "evaluations": result.evaluations, "at": moment_of_result(result)}
        mark["name"] = None if name is None else _chain_name(name)
        running = self._running_plan(self._change_chain("lay_out", job_id, replaces=replaces, **mark)[0])
        if (running.id, running.digest) != (job_id, plan):
            raise Superseded(f"job {running.id} is now the running plan of {running.name!r}, and stays so")
        return running

    def end_running(self, job_id: str) -> bool:
        """Leaves its chain without a running plan. Returns False if this job had none."""
        return bool(self._change_chain("end_running", job_id))

    def discard(self, job_id: str) -> bool:
        """Deletes a job, unless one of its plans is running or has been. Returns whether it is gone."""
        return bool(self._change_chain("discard", job_id))

    def name_chain(self, id_: str, name: str) -> None:
        self._change_chain("name_chain", id_, name=_chain_name(name))

    def book(self, id_: str, piece: str, step: str, value: str | None) -> None:
        """Stores a tap with a job's chain. A step's first value stays, and None takes it back."""
        self._change_chain("book", id_, piece=piece, step=step, value=value)

    def _change_chain(self, operation: str, id_: str, **arguments: Any) -> Any:
        self._chain_jobs()
        if (reply := self._store.call_replicated(operation, id=valid_job_id(id_), **arguments)) is None:
            raise UnknownJob(id_)
        return reply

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
            raise InputError.saying(
                f"job {job_id} is done; ", naming("give it more {evaluations}, {generations} or {time_limit}")
            )
        change, spec = {"id": job_id, "revision": revision, "priority": priority}, b""
        if extended.search != job.search:
            change, spec = change | budget_fields(extended), stored_values(extended)[0]
        if not self._store.call_replicated("resume", spec, adds_work=True, **change):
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
                if job.has_plan(status) or status.stalled or time.monotonic() > deadline:
                    self.cancel(job_id)
                    break
        return self._final_answer(job_id)

    def _for_each(self, operation: str, id_: str) -> None:
        for ids in pages(self._batch_job_ids(id_) if is_batch(id_) else [self.status(id_).job_id]):
            self._store.call_replicated(operation, ids=ids)


def _chain_name(name: str) -> str:
    if not (0 < len(name := name.strip()) <= limits.NAME_LENGTH and name.isprintable()):
        raise InputError(f"name: must be one line of 1 to {limits.NAME_LENGTH} characters")
    return name


def _require_priority(priority: int) -> None:
    if type(priority) is not int or abs(priority) > MAX_PRIORITY:
        raise InputError.at(
            Option("priority"), f"must be a whole number from -{MAX_PRIORITY} to {MAX_PRIORITY}"
        )
