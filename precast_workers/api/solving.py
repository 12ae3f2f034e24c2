"""Searches for an order book's plans, here or on a cluster."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack, cast

from precast_workers.api.cast_hours import line_of_casts
from precast_workers.api.jobs import CastOptions, Question, SearchOptions, SolveOptions, notify_of, run
from precast_workers.api.reading import read
from precast_workers.api.requests import FilePath, FormatOptions, with_keywords
from precast_workers.files.containers.detection import Document
from precast_workers.files.options import Notify, ReadOptions, log_warnings
from precast_workers.files.readers.books import open_book
from precast_workers.jobs.job import Job
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.result import CastResult, parse_cast_result
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Option, problem
from precast_workers.model.plan_kinds import not_for_casts
from precast_workers.model.search import Search


class SubmitOptions(SearchOptions, FormatOptions):
    pass


@with_keywords
def solve(
    instance: Instance | CastInstance | CastResult,
    *,
    carrier: str | None = None,
    days: int | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """The line plans that trade makespan against cost.

    Of a cast plan's result, they order the casts on one kind of `carrier` in the next working `days`.
    """
    if isinstance(instance, CastResult):
        instance = line_of_casts(instance, carrier, days, "the result", notify_of(options))
    elif isinstance(instance, CastInstance):
        raise _not_cast_yet("the instance")
    elif (carrier, days) != (None, None):
        instance_of(instance)  # Says what to give in place of a file's name.
        raise _has_no_casts("the instance", carrier)
    return cast(Result, run(Question(instance_of(instance)), options))


def read_for_solve(
    file: Path, carrier: str | None, days: int | None, notify: Notify, plant: Path | None, **options: Any
) -> Instance:
    """A line's order book, or the next days of a cast plan's result."""
    book, source = open_book(file, plant, ReadOptions(**options), notify), str(file)
    if not book.is_for_casts:
        if (carrier, days) != (None, None):
            raise _has_no_casts(source, carrier)
        return book.read_line()
    if not (isinstance(book.content, Document) and book.content.is_result):
        raise _not_cast_yet(source)
    if plant is not None:
        cause = "a cast plan's result has its plants; for others, run `precast reschedule` with them first"
        raise InputError.at(Option("plant"), cause)
    return line_of_casts(parse_cast_result(book.content.data, source), carrier, days, source, notify)


def _not_cast_yet(source: str) -> InputError:
    cause = "is for a cast plan; run `precast casts` first. `precast solve` takes its result, with "
    return InputError.at(source, cause, Option("carrier", "KIND"))


def _has_no_casts(source: str, carrier: str | None) -> InputError:
    cause = f"goes with the result of `precast casts`, but {source} is for a line plan"
    return InputError.at(Option("days" if carrier is None else "carrier"), cause)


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
