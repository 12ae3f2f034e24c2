"""Commands that make or show plans: evaluate, solve, reschedule and report."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from precast_workers.cli import options as shared
from precast_workers.cli.output import check_output_flags, notice, output_result, write_files
from precast_workers.cli.search_options import search_options
from precast_workers.model.errors import InputError, PrecastError

if TYPE_CHECKING:
    from precast_workers.model.result import Result

_RUNNING, _CHANGES = "Running plan", "Changes"
_SEQUENCE_HELP = "Ids in order, as 4,6,2; with several plants, north=4,6 for each."
InstanceFile = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="An order book (JSON, TOML, CSV, xlsx), or a result file.")
]


@shared.with_options(shared.INPUT)
def evaluate(
    file: InstanceFile,
    sequence: Annotated[list[str] | None, typer.Option(metavar="IDS", help=_SEQUENCE_HELP)] = None,
    pick: Annotated[
        int | None,
        typer.Option(metavar="K", help="Of a result file: score plan K, with its holds."),
    ] = None,
    held_until: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID=HOURS|DATE", help="Start these no sooner, as W1=48,W2=2027-03-04. 0 lifts a hold."
        ),
    ] = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    **flags: Any,
) -> None:
    """Score a sequence, or a stored plan."""
    check_output_flags(as_json, timetables)
    from precast_workers import api
    from precast_workers.cli.given_plan import given_plan
    from precast_workers.files import ReadOptions, prepare_folder
    from precast_workers.files.options import ReadContext
    from precast_workers.files.readers import read_instance_and_result

    reading = shared.values_of(flags, shared.INPUT)
    plant = reading.pop("plant")
    instance, stored = read_instance_and_result(ReadContext(str(file), ReadOptions(**reading), notice), plant)
    sequences, holds = given_plan(file, instance, stored, sequence or [], pick, held_until or [])
    result = api.evaluate(instance, sequences, held_until=holds)
    if out is not None:
        prepare_folder(out)
    output_result(result, as_json=as_json, timetables=timetables, out=out)


@shared.with_options(shared.SEARCH, shared.BUDGET, shared.WHERE, shared.INPUT)
def solve(
    file: InstanceFile,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    pick: shared.Pick = None,
    **flags: Any,
) -> None:
    """Find the plans that trade finishing time against cost. Ctrl-C gives the best so far."""
    from precast_workers import api

    check_output_flags(as_json, timetables)
    instance = api.read(file, notify=notice, **shared.values_of(flags, shared.INPUT))
    with search_options(instance, flags, broker, out) as options:
        result = api.solve(instance, **options)
    _output_search_result(result, as_json, timetables, out, pick)


@shared.with_options(shared.SEARCH, shared.BUDGET, shared.WHERE, shared.INPUT)
def reschedule(
    file: InstanceFile,
    at: Annotated[
        str,
        typer.Option(
            metavar="HOURS|DATE", help="Now. What started before it stays.", rich_help_panel=_RUNNING
        ),
    ],
    plan: Annotated[
        str | None,
        typer.Option(
            metavar="RESULT|JOB",
            help="A result file or a job id. Not needed if INSTANCE is a result file.",
            rich_help_panel=_RUNNING,
        ),
    ] = None,
    pick: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            help="Which of its plans runs (default: that with most idle time).",
            rich_help_panel=_RUNNING,
        ),
    ] = None,
    sequence: Annotated[
        list[str] | None, typer.Option(metavar="IDS", help=_SEQUENCE_HELP, rich_help_panel=_RUNNING)
    ] = None,
    freeze: Annotated[
        float,
        typer.Option(metavar="HOURS", help="Also keep what starts this soon.", rich_help_panel=_RUNNING),
    ] = 0,
    add: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rush orders.", rich_help_panel=_CHANGES)
    ] = None,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="IDS", help="Cancelled components.", rich_help_panel=_CHANGES)
    ] = None,
    update: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="New due dates, costs or times, by id.", rich_help_panel=_CHANGES),
    ] = None,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    **flags: Any,
) -> None:
    """Plan anew after rush orders, cancellations or changes, keeping what has started."""
    from precast_workers import api
    from precast_workers.cli.sequences import read_sequences, split_ids
    from precast_workers.model.result import Result

    check_output_flags(as_json, timetables)
    if plan and sequence:
        raise InputError("give --plan or --sequence, not both")
    running = api.read_running(
        file, plan, broker=broker, notify=notice, **shared.values_of(flags, shared.INPUT)
    )
    if not (isinstance(running, Result) or sequence):
        raise InputError("say which plan is running: --plan RESULT, --plan JOB or --sequence IDS")
    instance = running.instance if isinstance(running, Result) else running
    assert instance is not None  # read_running gives a result its order book.
    with search_options(instance, flags, broker, out) as options:
        result = api.reschedule(
            running,
            at=at,
            pick=pick,
            sequence=read_sequences(instance, sequence) if sequence else None,
            add=add or (),
            drop=[id_ for text in drop or () for id_ in split_ids(text, instance.by_id)],
            update=update or (),
            freeze=freeze,
            encoding=flags["encoding"],
            date_order=flags["date_order"],
            decimal=flags["decimal"],
            **options,
        )
    _output_search_result(result, as_json, timetables, out, None)


def report(
    file: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write (default: beside RESULT).")
    ] = None,
    pick: shared.Pick = None,
) -> None:
    """Write the report, workbook and CSV files of a stored result."""
    from precast_workers.files import read_result
    from precast_workers.report.terminal import print_holds

    result = read_result(file, notify=notice)
    if pick is not None:
        result.pick(pick)
    write_files(result, out or file.parent, pick)
    print_holds(result, pick)


def _output_search_result(
    result: Result, as_json: bool, timetables: bool, out: Path | None, pick: int | None
) -> None:
    output_result(result, as_json=as_json, timetables=timetables, out=out, pick=pick)
    if result.state == "failed":
        raise PrecastError(f"job {result.job_id} failed, so these are only its plans so far: {result.error}")


COMMANDS = [evaluate, solve, reschedule, report]
