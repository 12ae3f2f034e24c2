"""The results of jobs that have ended, kept for the pages that must be quick. Nobody may change them."""

from collections.abc import Callable, Hashable
from contextlib import nullcontext, suppress
from functools import partial
from threading import Lock, Semaphore
from typing import Any, TypeVar, cast

from precast_workers.cluster.client import Client
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.jobs.kinds import CastResult, Result, instance_in
from precast_workers.model.messages.errors import PrecastError
from precast_workers.web.serving.refusals import Refusal

#: Results, and their pieces together. A piece takes up to 7 kB, with what the pages derive from it.
MOST_KEPT, MOST_KEPT_PIECES = 32, 100_000
#: Two results with more pieces are built at a time, since they share Flower's GIL with all pages.
_FEW_PIECES, _LARGE_BUILDS = 500, Semaphore(2)
Ended = Result | CastResult
_Built = TypeVar("_Built")
_DERIVED: list[Callable[[RunningPlan, Ended], object]] = []


class _Shelf:
    """Each thing is built once, however many tablets ask for it at once."""

    def __init__(self, pieces: int) -> None:
        self.pieces, self._lock, self._things = pieces, Lock(), dict[Hashable, Any]()

    def get(self, name: Hashable, build: Callable[[], _Built]) -> _Built:
        with self._lock:
            if name not in self._things:
                with _LARGE_BUILDS if self.pieces > _FEW_PIECES else nullcontext():
                    self._things[name] = build()
            return cast(_Built, self._things[name])


class Shelves:
    """Keeps those that were used last."""

    def __init__(self) -> None:
        self._lock, self._shelves = Lock(), dict[Hashable, _Shelf]()

    def of(self, key: Hashable, pieces: int) -> _Shelf:
        with self._lock:
            shelves = self._shelves
            shelves[key] = shelf = shelves.pop(key, None) or _Shelf(pieces)
            while len(shelves) > MOST_KEPT or sum(own.pieces for own in shelves.values()) > MOST_KEPT_PIECES:
                del shelves[next(iter(shelves))]
            return shelf


_of_jobs, _of_plans = Shelves(), Shelves()


def ended_result(client: Client, job_id: str) -> Ended:
    job = client.status(job_id)
    return client.ended_result(job_id) if job.active else _with_mark(client, job, job.laid_out)


def running_result(client: Client, id_: str) -> tuple[RunningPlan, Ended]:
    """Of the chain of any job. The result's `laid_out` is the running plan's `pick`."""
    if (running := client.running_in(id_)) is None:
        raise Refusal(404, "no plan of this works is running; open its latest job, and mark one")
    job = client.status(running.id)
    result = client.result(running.id) if job.active else _with_mark(client, job, running.digest)
    if result.laid_out is None:
        cause = f"job {running.id} has searched on, and no longer has the plan that was running; mark another"
        raise Refusal(409, cause)
    return running.model_copy(update={"pick": result.laid_out}), result


def per_running_plan(build: Callable[[Ended], _Built]) -> Callable[[RunningPlan, Ended], _Built]:
    """Keeps what a page derives from the two that `running_result` gives."""

    def kept(running: RunningPlan, result: Ended) -> _Built:
        shelf = _of_plans.of((running.id, running.digest), len(instance_in(result).components))
        return shelf.get(build, partial(build, result))

    _DERIVED.append(kept)
    return kept


def prepare_pages(client: Client, id_: str | None = None) -> None:
    """Builds all that is kept of a job's chain, or of every chain, before a tablet waits for it."""
    with suppress(PrecastError):
        for chain in [id_] if id_ else [own.chain for own in client.running()[:MOST_KEPT]]:
            with suppress(PrecastError):
                running, result = running_result(client, chain)
                for kept in _DERIVED:
                    kept(running, result)


def _with_mark(client: Client, job: JobStatus, digest: str | None) -> Ended:
    shelf = _of_jobs.of((job.job_id, job.slices_done, job.resumed), job.components)
    result = shelf.get("result", partial(client.ended_result, job.job_id))
    digests = shelf.get("digests", lambda: [plan.digest for plan in result.plans])
    number = digests.index(digest) + 1 if digest in digests else None
    return result if number == result.laid_out else result.model_copy(update={"laid_out": number})
