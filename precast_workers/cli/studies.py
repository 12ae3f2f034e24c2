"""Commands that ask questions of an order book: what-if and promise."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from precast_workers.api.jobs import run
from precast_workers.api.replanning import reader_for
from precast_workers.api.requests import read_options
from precast_workers.api.studies import run_taking, run_what_if
from precast_workers.cli import options as shared
from precast_workers.cli.inputs import read_request, running_file
from precast_workers.cli.output import notice, output_answer
from precast_workers.cli.replanning import CHANGES
from precast_workers.cli.search_options import search_options
from precast_workers.files.options import ReadContext
from precast_workers.files.readers.books import book_in_file
from precast_workers.files.readers.cast_replans import cast_result_in
from precast_workers.files.readers.instances import read_instance_and_result
from precast_workers.jobs.kinds import Answer, CastInstance, CastResult, Instance, Result
from precast_workers.model.casts.studies.answers import CastPromise
from precast_workers.model.line.studies.answers import Promise
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, as_flags

Out = Annotated[
    Path | None, shared.flag("--out", "DIR", "Output", "Write the study as a page, a workbook, CSV and JSON.")
]


@shared.with_options(shared.SEARCH, shared.TRIAL_BUDGET, shared.WHERE, shared.INPUT)
def what_if(
    file: shared.InstanceFile,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--try",
            metavar="CHANGE",
            help="A plant file, or KEY=VALUE as in moulds.A=3 or carriers.table.count=5. Give it once for "
            "each trial. Default: one more of each thing that can be scarce, Saturdays, and longer hours or "
            "higher daily limits.",
            show_default=False,
        ),
    ] = None,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Find what one more carrier, mould, station or shift would save."""
    reading = read_options(flags)
    book = _book(ReadContext(str(file), reading, notice), flags["plant"])
    with search_options(flags, broker, out) as options:
        study = run_what_if(book, changes or (), reading, options)
    output_answer(study, as_json, out)


@shared.with_options(
    shared.RUNNING,
    shared.PROGRESS,
    CHANGES,
    shared.DISTURBANCE,
    shared.SEARCH,
    shared.BUDGET,
    shared.WHERE,
    shared.INPUT,
)
def promise(
    file: shared.InstanceFile,
    at: shared.At,
    add: Annotated[
        Path, typer.Option(metavar="FILE", help="The enquiry. Its due dates and costs are ignored.")
    ],
    take: Annotated[
        str | None,
        typer.Option(
            metavar="safe|earliest|DATE",
            help="Take this offer: --out then gets its plan as a replan's result, with the date promised.",
        ),
    ] = None,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    out: Out = None,
    **flags: Any,
) -> None:
    """Find when an enquiry could be delivered, and who would pay for it. Only --take changes a plan."""
    if take is not None and out is None and not as_json:
        raise InputError("--take gives a new plan; say where to write it: --out DIR, or --json")
    asked = {"at": at, "add": add} | flags
    running, request, reading = read_request(file, broker, asked)
    stored = running_file(file, flags)
    with search_options(flags, broker, out) as options:
        question = reader_for(running, request, reading, notice).promise(request)
        answer = (
            run(question, options) if take is None else run_taking(question, take, reading, options, stored)
        )
    # A broker's URL may hold a password.
    again = asked | {"broker": broker and "URL", "take": _usual_offer(answer), "out": out or stored.parent}
    output_answer(answer, as_json, out, to_take=shlex.join(["precast", "promise", str(file), *_words(again)]))


def _book(context: ReadContext, plant: Path | None) -> Instance | Result | CastInstance | CastResult:
    book = book_in_file(context, plant)
    if result := cast_result_in(book.content, context.source):
        if plant:
            cause = "a cast plan's result has its own plant; compare another with "
            raise InputError.at(Option("plant"), cause, Option("changes", "FILE"))
        return result
    if book.is_for_casts:
        return book.read_casts()
    instance, stored = read_instance_and_result(context, book.plant, book.content)
    return stored.model_copy(update={"instance": instance}) if stored else instance


def _usual_offer(answer: Answer) -> str:
    return "safe" if isinstance(answer, Promise | CastPromise) and answer.safe else "earliest"


def _words(flags: dict[str, Any]) -> Iterator[str]:
    for name, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False:
                yield from [as_flags(Option(name))] + [str(value)] * (value is not True)


COMMANDS = [what_if, promise]
