"""Writes an answer's files into a folder: all of them, or none."""

import shlex
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from precast_workers.api.requests import FilePath
from precast_workers.files.export.atomic_write import File, Staging, prepare_folder, write_atomically
from precast_workers.files.export.casts.result_files import cast_files
from precast_workers.files.export.line.result_files import schedule_files
from precast_workers.files.export.study_files import study_files
from precast_workers.files.options import Notify, log_warnings
from precast_workers.jobs.kinds import Answer
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Option, and_list, warning

#: The answers that have plans, of which one is laid out. The others are studies.
Plans = Result | CastResult


def save(
    result: Answer, folder: FilePath, *, pick: int | None = None, notify: Notify = log_warnings
) -> list[Path]:
    """Writes the report, the workbook, the CSV files and the result. The lists show plan `pick`.

    The default is the plan that was laid out before, or else the recommended one, which of cast plans is the
    first. The result notes it as `laid_out`, and a replan takes it as running. A study's files are named
    after it, and replace no plan's.
    """
    return write_answer(result, Path(folder), pick, notify, detached=False)


def write_answer(
    answer: Answer, folder: Path, pick: int | None, notify: Notify, *, detached: bool
) -> list[Path]:
    """`detached` is for a command, which may be killed, and may fork."""
    if answer.is_empty:
        raise InputError(f"the {_name(answer)} has no plan yet")
    if isinstance(answer, Result):
        instance_of(answer)
    if isinstance(answer, Plans):
        answer.lay_out(pick)
    elif pick is not None:
        raise InputError.at(Option("pick"), f"a {answer.study} lays out no plan")
    record, data = folder / f"{_name(answer)}.json", (answer.to_json() + "\n").encode()
    staging, written = Staging(record), list[Path]()
    try:
        prepare_folder(folder, [record.name])
        with staging:
            staging.add(record.name, data)
            for name, content in _files(answer, folder):
                staging.add(name, content)
                written += [folder / name] * (content is not None)
            prepare_folder(folder, (path.name for path in written))
            staging.put_in_place(detached=detached)
    except BaseException as error:
        if staging.is_in_place:
            raise
        outcome = f"Nothing in {folder} was replaced. {_rescue(record, data)}"
        if isinstance(error, PrecastError):
            kind = InputError if isinstance(error, InputError) else PrecastError
            raise kind(f"{error}. {outcome}") from None
        notify(warning(outcome))
        raise
    _tell_of_kept_files(staging.kept, record, written[0], notify)
    return [written[0], record, *written[1:]]


def _name(answer: Answer) -> str:
    return "result" if isinstance(answer, Plans) else answer.study


def _files(answer: Answer, folder: Path) -> Iterator[File]:
    """The page comes first."""
    from precast_workers.report.casts.html import render_cast_report
    from precast_workers.report.line.html import render_report
    from precast_workers.report.studies import render_study

    if isinstance(answer, Result):
        yield "report.html", render_report(answer).encode()
        yield from schedule_files(answer, answer.pick(answer.number_to_show()), folder)
    elif isinstance(answer, CastResult):
        yield "report.html", render_cast_report(answer).encode()
        yield from cast_files(answer, answer.number_to_show(), folder)
    else:
        yield f"{answer.study}.html", render_study(answer).encode()
        yield from study_files(answer)


def _rescue(record: Path, data: bytes) -> str:
    """Keeps what the search found, beside the running plan or else on another disk."""
    for folder in (record.parent, None):
        with suppress(PrecastError, OSError):
            path = Path(folder or tempfile.mkdtemp(prefix="precast-"), f"unsaved-{record.name}")
            write_atomically(path, data)
            return f"The search is kept: to write it out, run {_report_command(path, record.parent)}"
    return "The search could not be kept."


def _tell_of_kept_files(kept: dict[Path, Path], record: Path, page: Path, notify: Notify) -> None:
    if record.name == "result.json" and record in kept:
        notify(f"To go back to the plan before this one, run {_report_command(kept[record], record.parent)}")
    if edited := [file for file in kept if file != record]:
        names, place = and_list([file.name for file in edited]), kept[edited[0]].parent
        said = f"{record.parent}: {names} may have been edited, and can now be found in {place}"
        # Nobody edits the page: the folder was copied, or an earlier release wrote it.
        notify(said if page in kept else warning(said))


def _report_command(file: Path, folder: Path) -> str:
    return shlex.join(["precast", "report", str(file), "--out", str(folder)])
