"""The commands of a morning: progress and reschedule."""

from pathlib import Path
from typing import Annotated, Any, Literal

from precast_workers.api import replanning
from precast_workers.api.jobs import run
from precast_workers.api.replanning import replan_question
from precast_workers.cli import options as shared
from precast_workers.cli.inputs import read_request, running_file
from precast_workers.cli.output import check_output_flags, notice, output_answer, print_json
from precast_workers.cli.search_options import search_options
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import counted
from precast_workers.model.plan_kinds import refuse_line_options

_FLOOR = shared.group(
    "The floor",
    (list[str], "--recast", "IDS", "These failed inspection, and are made again."),
    (list[str], "--station-down", "STAGE=UNTIL", 'As "casting 2=2027-03-04T12:00"; no number means all.'),
    (list[str], "--mould-away", "TYPE=UNTIL", "One mould of a type, as A=2027-03-05."),
    (
        list[str],
        "--extra-shift",
        "DATE=SHIFTS",
        "As 2027-03-06=07:00-12:00; a date alone gets the usual shifts.",
    ),
)
_CASTS = shared.group(
    "Cast plans only",
    (
        list[str],
        "--pin",
        "ID=DATE",
        'As W1=2027-03-04, or "W1=2027-03-04 table 2". It lasts until it is cast.',
    ),
    (list[str], "--unpin", "IDS", "Lift these pieces' pins."),
    (list[str], "--shift", "ERECTION=DAYS", "Move an erection's due dates, as Quay=+7."),
    (
        list[str],
        "--carrier-down",
        "CARRIER=UNTIL",
        'As "table 2=2027-03-08", or a range as for --limit; no number means all.',
    ),
    (list[str], "--limit", "NAME=AMOUNT@DATE", "As labour=150@2027-03-04, or @2027-03-04/2027-03-08."),
)
_ORDERS = shared.group(
    "Orders",
    (Path, "--book", "FILE", "Today's whole order book."),
    (
        Literal["kept", "removed"],
        "--finished-rows",
        None,
        "Whether --book still has the rows of finished pieces.",
    ),
    (list[str], "--drop", "IDS", "Cancelled components or piece marks."),
    (Path, "--update", "FILE", "New due dates, costs, times, quantities or statuses, by id or piece mark."),
    (str, "--forget-before", "HOURS|DATE", "Leave out the components that were finished before then."),
)
#: Those of a replan and of a promise alike.
CHANGES = [*_FLOOR, *_ORDERS, *_CASTS]


@shared.with_options(shared.RUNNING, shared.INPUT)
def progress(
    file: shared.InstanceFile,
    at: shared.At,
    out: Annotated[
        Path | None, shared.flag("--out", "FILE", "Output", "The .xlsx or .csv file to write.")
    ] = None,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    **flags: Any,
) -> None:
    """Write a table of what the running plan expects by now, for you to correct."""
    if out is None and not as_json:
        raise InputError("say where to write the table: --out progress.xlsx, or --json")
    running, request, reading = read_request(file, broker, flags | {"at": at})
    if request["plant"] and isinstance(running, CastResult):
        notice("--plant has no bearing on what should have been cast; give it to reschedule.")
    rows = replanning.progress_of(replanning.reader_for(running, request, reading, notice), out, notice)
    if as_json:
        print_json(
            [{k: v.isoformat() if hasattr(v, "isoformat") else v for k, v in row.items()} for row in rows]
        )
    if out is not None:
        if isinstance(running, CastResult):
            what, how = f"{counted(len(rows), 'piece')} to {out}", "Empty 'cast on' where one was not cast"
        else:
            under_way = sum(row["end"] is None and row["start"] is not None for row in rows)
            what = f"{counted(len(rows), 'operation')} to {out}, {under_way:,} of them under way"
            how = "Correct what went otherwise"
        notice(f"Wrote {what}. {how}, and give it to reschedule as --progress.")


@shared.with_options(
    shared.RUNNING,
    shared.PROGRESS,
    CHANGES,
    shared.group("Orders", (Path, "--add", "FILE", "Rush orders.")),
    shared.DISTURBANCE,
    shared.SEARCH,
    shared.group("Search", (bool, "--no-just-in-time", None, "Lift the running plan's holds.")),
    shared.UNCERTAINTY,
    shared.ROBUST,
    shared.BUDGET,
    shared.WHERE,
    shared.INPUT,
)
def reschedule(
    file: shared.InstanceFile,
    at: shared.At,
    broker: shared.Broker = None,
    as_json: shared.Json = False,
    timetables: shared.Timetables = False,
    out: shared.Out = None,
    all_plans: shared.AllPlans = False,
    **flags: Any,
) -> None:
    """Plan anew from what has happened, and from changes to orders and plant. --plant holds from --at on."""
    check_output_flags(as_json, timetables)
    if flags["just_in_time"] and flags["no_just_in_time"]:
        raise InputError("give --just-in-time or --no-just-in-time, not both")
    running, request, reading = read_request(file, broker, flags | {"at": at})
    if isinstance(running, CastResult):
        refuse_line_options(request)  # Before they are checked as a line's, or a cluster is started.
        if timetables:
            notice("--timetables adds nothing, since a cast plan's JSON always lists its casts.")
    with search_options(flags, broker, out) as options:
        result = run(replan_question(running, request, reading, notice, running_file(file, flags)), options)
    output_answer(result, as_json, out, timetables=timetables, all_plans=all_plans)


COMMANDS = [progress, reschedule]
