"""The functions of the public API. The commands are thin shells around them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from functools import partial
from importlib.metadata import version
from os import PathLike, fspath
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from precast_workers import files
from precast_workers.files.options import DateOrderName, DecimalMarkName, Notify, ReadContext, silently
from precast_workers.files.readers import read_instance_and_result
from precast_workers.jobs.job import Job
from precast_workers.jobs.local import run_locally, worker_count
from precast_workers.jobs.notices import COMPILING
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.instance import Instance
from precast_workers.model.option_names import option
from precast_workers.model.orders import Orders
from precast_workers.model.parsing import parse_instance
from precast_workers.model.plan import SequencesLike, check_holds, check_sequences
from precast_workers.model.rescheduling import match_order_book, prepare, read_moment, running_plan
from precast_workers.model.result import Plan, Progress, Rescheduling, Result
from precast_workers.model.search import Algorithm, Search
from precast_workers.model.timetable import Timetable

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client

FilePath = str | PathLike[str]
#: A file, or components as the instance format spells them.
OrdersLike = FilePath | Iterable[Mapping[str, Any]]


class SearchOptions(TypedDict, total=False):
    """The search settings are those of the command line; None means the default."""

    algorithm: Algorithm | None
    seed: int | None
    seeds: int | None
    islands: int | None
    population: int | None
    crossover: float | None
    evaluations: int | None
    generations: int | None
    time_limit: float | None
    just_in_time: bool | None


class FormatOptions(TypedDict, total=False):
    """As for `read`; each is worked out from the file where it is None."""

    encoding: str | None
    date_order: DateOrderName | None
    decimal: DecimalMarkName | None
    sheet: str | None


class SubmitOptions(SearchOptions, FormatOptions):
    pass


class SolveOptions(SearchOptions, total=False):
    #: Cores to use in this process; all by default.
    workers: int | None
    #: Runs the job on this cluster instead.
    client: Client | None
    on_progress: Callable[[Progress], None] | None
    #: Hears notices, such as that the kernels are being compiled.
    notify: Notify
    #: Setting it ends the search with the front so far.
    stop: Event | None


def read(
    source: FilePath | Mapping[str, Any],
    *,
    plant: FilePath | None = None,
    encoding: str | None = None,
    date_order: DateOrderName | None = None,
    decimal: DecimalMarkName | None = None,
    sheet: str | None = None,
    notify: Notify = silently,
) -> Instance:
    """An instance from a file of any supported format, or from a dict with the keys of the JSON format."""
    if isinstance(source, Mapping):
        if plant is not None:
            raise InputError(f"{option('plant')}: goes with a file; put the plants into the dict")
        return parse_instance(source)
    options = files.ReadOptions(encoding, date_order, decimal, sheet)
    return files.read_instance(
        Path(source), plant=Path(plant) if plant else None, options=options, notify=notify
    )


def read_running(
    file: FilePath,
    plan: Result | FilePath | None = None,
    *,
    broker: str | None = None,
    plant: FilePath | None = None,
    notify: Notify = silently,
    **options: Unpack[FormatOptions],
) -> Result | Instance:
    """What `reschedule` starts from: the result or the order book in `file`.

    `plan` is a result, a result file, or the id of a job at `broker`. It is returned in place of `file`, once
    it is known to have been made for that order book.
    """
    context = ReadContext(str(Path(file)), files.ReadOptions(**options), notify)
    instance, stored = read_instance_and_result(context, Path(plant) if plant else None)
    if plan is None:
        return stored or instance
    if isinstance(plan, Result):
        result, name = plan, plan.job_id or "the result"
    else:
        result, name = _fetch_result(plan, broker, notify), fspath(plan)
    return match_order_book(result, instance, notify, result_name=name, book_name=context.source)


def instance_schema() -> dict[str, Any]:
    """The JSON Schema of the instance format."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Instance.model_json_schema()


def evaluate(
    instance: Instance, sequence: SequencesLike, *, held_until: Mapping[str, float | str | date] | None = None
) -> Result:
    """Scores one plan: a list of ids, or with several plants a dict of lists by plant name.

    `held_until` gives the hours or dates before which some components are not to enter the line.
    """
    holds = {
        str(id_): read_moment(instance, when, f"{option('held_until')} {id_}={when}")
        for id_, when in (held_until or {}).items()
    }
    check_holds(instance, holds, option("held_until"))
    plan = Plan.of(Timetable.of(instance, check_sequences(instance, sequence), holds))
    return Result(evaluations=1, front=[plan], version=version("precast-workers"), instance=instance)


def solve(instance: Instance, **options: Unpack[SolveOptions]) -> Result:
    """The plans that trade makespan against cost."""
    return _run(instance, None, options)


def reschedule(
    running: Result | Instance,
    *,
    at: float | str | date,
    pick: int | None = None,
    sequence: SequencesLike | None = None,
    add: OrdersLike = (),
    drop: Iterable[str | int] = (),
    update: OrdersLike = (),
    freeze: float = 0,
    encoding: str | None = None,
    date_order: DateOrderName | None = None,
    decimal: DecimalMarkName | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Plans anew from the moment `at`, keeping what has started.

    The running plan is `sequence`, or plan `pick` of a result (counted from 1), or else the result's plan
    with most idle time. `encoding`, `date_order` and `decimal` are for the files `add` and `update`.
    """
    notify = options.get("notify", silently)
    instance, sequences, held_until = running_plan(running, pick, sequence, notify)
    hours = read_moment(instance, at)
    if isinstance(running, Result) and running.rescheduling and hours < running.rescheduling.at:
        raise InputError(
            f"{option('at')} {at}: lies before hour {running.rescheduling.at:g}, when this plan was made"
        )
    reading = files.ReadOptions(encoding, date_order, decimal)
    merged, rescheduling = prepare(
        instance,
        sequences,
        hours,
        add=_orders(add, instance, "add", reading, notify),
        drop=[drop] if isinstance(drop, str) else map(str, drop),
        update=_orders(update, instance, "update", reading, notify),
        freeze=freeze,
        held_until=held_until,
        just_in_time=bool(options.get("just_in_time")),
    )
    frozen = {id_ for ids in rescheduling.frozen.values() for id_ in ids}
    if held_until.keys() - frozen and not options.get("just_in_time"):
        notify(
            "The running plan holds components back, but the new plans start each as early as they can. "
            f"Give {option('just_in_time')} to go on holding back."
        )
    return _run(merged, rescheduling, options)


def submit(
    order_books: Sequence[FilePath],
    *,
    priority: int = 0,
    broker: str | None = None,
    config: FilePath | None = None,
    plant: FilePath | None = None,
    notify: Notify = silently,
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


def save(result: Result, folder: FilePath, *, pick: int | None = None) -> list[Path]:
    """Writes the report, the workbook, the CSV files and the result. Timetables show plan `pick`.

    The default is the balanced plan.
    """
    from precast_workers.report.html import render_report

    if not result.front or result.instance is None:
        raise InputError(
            "the result has no plan yet" if result.instance else "the result carries no instance"
        )
    plan = result.balanced if pick is None else result.pick(pick)
    target = Path(folder)
    files.prepare_folder(target)
    written = files.write_schedule(result, target, plan)
    files.write_atomically(target / "report.html", render_report(result, pick).encode())
    return [target / "report.html", *written]


def _fetch_result(plan: FilePath, broker: str | None, notify: Notify) -> Result:
    if not isinstance(plan, str) or Path(plan).exists() or not plan.isalnum():
        return files.read_result(Path(plan), notify=notify)
    from precast_workers.cluster.client import Client

    with Client(broker) as client:
        result = client.result(plan)
    if result.notice:
        notify(f"job {plan}: {result.notice}")
    return result


def _jobs(
    order_books: Sequence[FilePath], read_file: Callable[[FilePath], Instance], search: Search, slots: int
) -> list[Job]:
    jobs, problems = [], []
    for file in map(Path, order_books):
        try:
            jobs.append(Job.create(read_file(file), search, slots=slots or 2))
        except InputError as error:
            problems += [text if str(file) in text else f"{file}: {text}" for text in error.problems]
    if problems:
        raise InputError(*problems)
    return jobs


def _orders(
    given: OrdersLike, instance: Instance, name: str, reading: files.ReadOptions, notify: Notify
) -> Orders:
    if isinstance(given, str | PathLike):
        return files.read_orders(
            Path(given), instance, partial=name == "update", options=reading, notify=notify
        )
    return Orders(list(given), name)


def _run(instance: Instance, rescheduling: Rescheduling | None, options: SolveOptions) -> Result:
    if unknown := sorted(options.keys() - SolveOptions.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    search = Search.of(**{name: value for name, value in options.items() if name in Search.model_fields})
    notify, on_progress, stop = (
        options.get("notify", silently),
        options.get("on_progress"),
        options.get("stop"),
    )
    if (client := options.get("client")) is not None:
        job = Job.create(instance, search, rescheduling, client.slots() or 2)
        result = client.run(job, on_progress=on_progress, stop=stop, notify=notify)
        if not result.front:
            raise PrecastError(
                f"job {result.job_id} {result.state} before it had a plan: {result.error or 'stopped'}"
            )
        return result
    workers = worker_count(options.get("workers"))
    return run_locally(
        Job.create(instance, search, rescheduling, workers),
        workers,
        on_progress=on_progress,
        on_compile=lambda: notify(COMPILING),
        stop=stop,
    )
