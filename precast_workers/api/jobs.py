"""The options that the public functions share, and the run of a job in this process or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, cast

from precast_workers.api.changes import changes_in
from precast_workers.files.options import Notify, log_warnings
from precast_workers.jobs.job import COMPILING, Job
from precast_workers.jobs.kinds import Answer, create_job
from precast_workers.jobs.local import run_locally, worker_count
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.studies.questions import CastPromiseQuestion, CastWhatIfQuestion
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.line.studies.questions import PromiseQuestion, WhatIfQuestion
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.search import Algorithm, Progress, Search

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client


class RunOptions(TypedDict, total=False):
    """The search settings are those of the command line; None means the default."""

    seed: int | None
    seeds: int | None
    islands: int | None
    evaluations: int | None
    time_limit: float | None


class SearchOptions(RunOptions, total=False):
    """With those that only a line plan has."""

    algorithm: Algorithm | None
    population: int | None
    crossover: float | None
    generations: int | None
    just_in_time: bool | None
    uncertainty: float | None
    robust: bool | None


class CastOptions(RunOptions, total=False):
    #: Cores to use in this process; all by default.
    workers: int | None
    #: Runs the job on this cluster instead.
    client: Client | None
    on_progress: Callable[[Progress], None] | None
    #: Hears notices, such as that the kernels are being compiled.
    notify: Notify
    #: Setting it ends the search with the front so far.
    stop: Event | None


class SolveOptions(SearchOptions, CastOptions, total=False):
    pass


class Question(NamedTuple):
    """What a job is to answer, read and checked. A search makes a job of it."""

    instance: Instance | CastInstance
    rescheduling: Rescheduling | CastRescheduling | None = None
    study: WhatIfQuestion | PromiseQuestion | CastWhatIfQuestion | CastPromiseQuestion | None = None
    #: The job whose result it starts from.
    previous: str | None = None
    #: Of a cast plan's replan with new pins: the instance without them, by which they are priced.
    unpinned: CastInstance | None = None

    def job(self, search: Search, slots: int, notices: Sequence[str] = ()) -> Job:
        """`slots` is 0 while a cluster has no worker."""
        job = create_job(self.instance, search, self.rescheduling, slots or 2, self.study, self.unpinned)
        if before := self.rescheduling:
            at, changes = self.instance.stated_moment(cast(Any, before.at)), changes_in(self.instance, before)
            job = replace(job, at=at, changes=tuple(changes))
        return replace(job, previous=self.previous, notices=tuple(notices))


def notify_of(options: CastOptions) -> Notify:
    return options.get("notify") or log_warnings


def run(question: Question, options: CastOptions) -> Answer:
    search = Search.of(**{name: value for name, value in options.items() if name in Search.model_fields})
    notify, on_progress, stop = notify_of(options), options.get("on_progress"), options.get("stop")
    if (client := options.get("client")) is not None:
        job = question.job(search, client.slots())
        answer = client.run(job, on_progress=on_progress, stop=stop, notify=notify)
        if answer.is_empty:
            raise PrecastError(
                f"job {answer.job_id} {answer.state} before it had a plan: {answer.error or 'stopped'}"
            )
        return answer
    workers = worker_count(options.get("workers"))
    return run_locally(
        question.job(search, workers),
        workers,
        on_progress=on_progress,
        on_compile=lambda: notify(COMPILING),
        stop=stop,
    )
