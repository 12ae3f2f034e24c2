"""Commands that make or show plans: casts, evaluate, solve and report."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from precast_workers.api import reading, solving
from precast_workers.api.jobs import CastOptions
from precast_workers.api.scoring import score
from precast_workers.cli import options as shared
from precast_workers.cli.inputs import read_file, read_holds, read_sequences
from precast_workers.cli.output import check_output_flags, notice, output_answer, write_files
from precast_workers.cli.search_options import search_options
from precast_workers.files.export.atomic_write import EARLIER, prepare_folder
from precast_workers.files.readers.instances import read_answer
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.plan import check_sequences
from precast_workers.model.line.result import Result
from precast_workers.report.casts.terminal import print_cast_instructions
from precast_workers.report.line.terminal import print_instructions

_CASTS = "Of a cast plan's result"


@shared.with_options(shared.UNCERTAINTY, shared.INPUT)
def evaluate(
    file: shared.InstanceFile,
    sequence: Annotated[list[str] | None, typer.Option(metavar="IDS", help=shared.SEQUENCE_HELP)] = None,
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

    instance, stored = read_file(file, flags)
    own = None
    if sequence:
        own = check_sequences(instance, read_sequences(instance, sequence), f"{file}: --sequence")
    holds, percent = read_holds(held_until or [], instance), flags["uncertainty"]
    result = score(instance, stored, str(file), own, pick, holds, percent, flags["date_order"], notice)
    if out is not None:
        prepare_folder(out)
    output_answer(result, as_json, out, timetables=timetables)


@shared.with_options(
    shared.SEARCH, shared.UNCERTAINTY, shared.ROBUST, shared.BUDGET, shared.WHERE, shared.INPUT
)
def solve(
    file: shared.InstanceFile,
    carrier: Annotated[
        str | None, shared.flag("--carrier", "KIND", _CASTS, "Order its casts on this kind of carrier.")
    ] = None,
    days: Annotated[
        int | None, shared.flag("--days", "N", _CASTS, "Those of the next N working days (default 1).")
    ] = None,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    pick: shared.Pick = None,
    all_plans: shared.AllPlans = False,
    **flags: Any,
) -> None:
    """Order single pieces through a line, by the hour. Ctrl-C gives the best so far."""
    check_output_flags(as_json, timetables)
    instance = solving.read_for_solve(file, carrier, days, notice, **shared.values_of(flags, shared.INPUT))
    with search_options(flags, broker, out) as options:
        result = solving.solve(instance, **options)
    output_answer(result, as_json, out, timetables=timetables, pick=pick, all_plans=all_plans)


@shared.with_options(shared.CAST_SEARCH, shared.CAST_BUDGET, shared.WHERE, shared.INPUT)
def casts(
    file: shared.InstanceFile,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    out: shared.Out = None,
    pick: shared.Pick = None,
    all_plans: shared.AllPlans = False,
    **flags: Any,
) -> None:
    """Plan which pieces lie on which pallet, table or bed, by the day. Ctrl-C gives the best so far."""
    instance = reading.read_casts(file, notify=notice, **shared.values_of(flags, shared.INPUT))
    with search_options(flags, broker, out) as options:
        result = solving.casts(instance, **cast("CastOptions", options))
    output_answer(result, as_json, out, pick=pick, all_plans=all_plans)


def report(
    file: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file, or a study's.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write (default: beside RESULT).")
    ] = None,
    pick: shared.Pick = None,
) -> None:
    """Write the report, workbook and CSV files of a stored result."""
    result = read_answer(file, notify=notice)
    if pick is not None and isinstance(result, Result | CastResult):
        result.pick(pick)
    is_earlier = file.parent.name == EARLIER and (file.parent.parent / "result.json").exists()
    write_files(result, out or (file.parent.parent if is_earlier else file.parent), pick)
    if isinstance(result, Result):
        print_instructions(result, pick)
    elif isinstance(result, CastResult):
        print_cast_instructions(result, pick)


COMMANDS = [casts, solve, evaluate, report]
