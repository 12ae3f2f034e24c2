"""Results go to standard output; progress and notices go to standard error."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress as bars
from rich.console import Console

from precast_workers.api.saving import Plans, write_answer
from precast_workers.jobs.kinds import Answer
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Message, as_flags, is_warning
from precast_workers.model.search import Progress
from precast_workers.report.casts.replan import broken_promises
from precast_workers.report.casts.terminal import print_cast_result
from precast_workers.report.line.front import late_orders
from precast_workers.report.line.replan import lag_sentences
from precast_workers.report.line.terminal import print_result
from precast_workers.report.progress import describe_progress
from precast_workers.report.studies import print_study
from precast_workers.report.text import printable

#: Those that this command has given.
WARNINGS: list[str] = []


def with_flags(text: str) -> str:
    return Message(text).worded(as_flags)


def notice(text: str) -> None:
    line = printable(with_flags(text))
    if is_warning(text):
        WARNINGS.append(line)
        Console(stderr=True).out(line, style="bold yellow", highlight=False)
    else:
        print(line, file=sys.stderr, flush=True)


def print_json(data: object) -> None:
    # Escaped to ASCII, so that it survives any console's encoding.
    print(json.dumps(data), flush=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """Draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return

    columns = bars.BarColumn(20), bars.TaskProgressColumn(), bars.TimeElapsedColumn(), "{task.description}"
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)

        def update(progress: Progress) -> None:
            total = None if progress.fraction is None else 1
            bar.update(
                task, total=total, completed=progress.fraction or 0, description=describe_progress(progress)
            )

        yield update


def check_output_flags(as_json: bool, timetables: bool) -> None:
    """Called before a search, so that none is wasted."""
    if timetables and not as_json:
        raise InputError("--timetables goes with --json; for a timetable to read or print, give --out DIR")


def output_answer(
    answer: Answer, as_json: bool, out: Path | None, *, pick: int | None = None, **showing: Any
) -> None:
    """Prints first, so that a full disk does not lose what the search found."""
    answer = answer.model_copy(update={"warnings": list(WARNINGS)}) if WARNINGS else answer
    if out is not None and isinstance(answer, Plans) and answer.front:
        answer.lay_out(pick := _existing(answer, pick))
    show(answer, as_json, pick, is_written=out is not None, **showing)
    if out is not None:
        write_files(answer, out, pick)
    if answer.state == "failed":
        found = "plans" if isinstance(answer, Plans) else "figures"
        raise PrecastError(
            f"job {answer.job_id} failed, so these are only its {found} so far: {answer.error}"
        )


def show(
    answer: Answer,
    as_json: bool,
    pick: int | None,
    *,
    timetables: bool = False,
    to_take: str | None = None,
    **table: bool,
) -> None:
    if as_json:
        print_json(answer.to_data(timetables=timetables))
    elif isinstance(answer, Result):
        print_result(answer, pick, **table)
    elif isinstance(answer, CastResult):
        print_cast_result(answer, pick if pick and pick <= len(answer.plans) else None, **table)
    else:
        print_study(answer, to_take=to_take)
    if isinstance(answer, Result):
        lags = lag_sentences(answer.rescheduling) if as_json and answer.rescheduling else ()
        number = (
            answer.number_to_show(pick if pick and pick <= len(answer.plans) else None) if answer.front else 0
        )
        late = late_orders(answer, answer.pick(number)) if number else ()
        for sentence in filter(None, (*lags, answer.without_risk, *late)):
            notice(sentence)
    elif isinstance(answer, CastResult) and answer.front:
        shown = answer.number_to_show(pick if pick and pick <= len(answer.plans) else None)
        for sentence in broken_promises(answer, shown):
            notice(sentence)


def write_files(answer: Answer, out: Path, pick: int | None) -> None:
    pick = _existing(answer, pick) if isinstance(answer, Plans) else pick
    names = ", ".join(path.name for path in write_answer(answer, out, pick, notice, detached=True))
    what = "casts" if isinstance(answer, CastResult) else "timetable"
    plan = f", with the {what} of plan {answer.laid_out}" if isinstance(answer, Plans) else ""
    notice(f"Wrote {names} to {out}{plan}.")


def _existing(result: Plans, pick: int | None) -> int | None:
    if pick is not None and pick > len(result.plans) > 0:
        notice(f"--pick {pick}: the front has only {len(result.front)} plans, so the default is laid out.")
        return None
    return pick
