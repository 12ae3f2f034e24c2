"""Searches for an order book's plans, here or on a cluster."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack, cast

from precast_workers.api.jobs import CastOptions, Question, SearchOptions, SolveOptions, run
from precast_workers.api.reading import read
from precast_workers.api.requests import FilePath, FormatOptions, with_keywords
from precast_workers.files.options import Notify, log_warnings
from precast_workers.jobs.job import Job
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import problem
from precast_workers.model.plan_kinds import not_for_a_line, not_for_casts
from precast_workers.model.search import Search


class SubmitOptions(SearchOptions, FormatOptions):
    pass


@with_keywords
def solve(instance: Instance | CastInstance, **options: Unpack[SolveOptions]) -> Result:
    """The line plans that trade makespan against cost."""
    if isinstance(instance, CastInstance):
        raise not_for_a_line("the instance")
    return cast(Result, run(Question(instance_of(instance)), options))


@with_keywords
def casts(instance: CastInstance | Instance, **options: Unpack[CastOptions]) -> CastResult:
    """The cast plans that trade late days against cost. The first is the cheapest of the least late."""
    if not isinstance(instance, CastInstance):
        instance_of(instance)  # Says what to give in place of a file's name.
        raise not_for_casts("the instance")
    return cast(CastResult, run(Question(instance), options))


def submit(
    order_books: Sequence[FilePath],
    *,
    priority: int = 0,
    broker: str | None = None,
    config: FilePath | None = None,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[SubmitOptions],
) -> list[str]:
    """Queues one job per file on a cluster, all or none, and returns their ids.

    An error lists the problems of every file. `config` is a file of cluster settings.
    """
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.settings import Settings

    if isinstance(order_books, str | PathLike):
        order_books = [order_books]
    formats: dict[str, Any] = {k: v for k, v in options.items() if k in FormatOptions.__optional_keys__}
    search = Search.of(**{k: v for k, v in options.items() if k not in formats})
    read_file = partial(read, plant=plant, notify=notify, **formats)
    with ExitStack() as stack:
        try:
            settings = Settings.load(Path(config) if config else None, broker_url=broker)
            client = stack.enter_context(Client(settings=settings))
            slots = client.slots()
        except PrecastError:
            _jobs(order_books, read_file, search, 0)  # Bad files are reported even without a cluster.
            raise
        return client.submit_batch(_jobs(order_books, read_file, search, slots), priority=priority)


def _jobs(
    order_books: Sequence[FilePath],
    read_file: Callable[[FilePath], Instance | CastInstance],
    search: Search,
    slots: int,
) -> list[Job]:
    jobs: list[Job] = []
    problems: list[str] = []
    for file in map(Path, order_books):
        instance = None
        try:
            instance = read_file(file)
            jobs.append(Question(instance).job(search, slots))
        except InputError as error:
            for message in error.messages:
                # A search, or a place in the plant file, may be wrong for only some of the books.
                elsewhere = (place := message.place) and (place.workbook or place.source) != str(file)
                problems.append(problem(str(file), message) if instance or elsewhere else message)
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return jobs
