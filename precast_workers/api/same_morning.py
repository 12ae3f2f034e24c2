"""Warns that a cast plan's instructions leave out those of the day's earlier replans."""

from pathlib import Path

from precast_workers.api.jobs import Question
from precast_workers.files.export.atomic_write import EARLIER
from precast_workers.files.options import Notify
from precast_workers.files.readers.instances import read_result
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import counted, warning

_MOST_FILES = 20


def tell_of_same_morning(question: Question, notify: Notify, file: Path | None = None) -> None:
    """`file` has the running plan."""
    replan = question.rescheduling
    if isinstance(replan, CastRescheduling) and replan.earlier_instructions:
        earlier = file and _before_the_morning(replan, file)
        said = (
            "the running plan is a replan of the same day, so these instructions and drawings come on top of "
            f"this morning's {counted(replan.earlier_instructions, 'instruction')}. If the floor has not had "
            f"those, replan with all of the morning's changes from {earlier or 'the plan before it'}"
        )
        notify(warning(said))


def _before_the_morning(replan: CastRescheduling, file: Path) -> Path | None:
    """Follows the running plans back through the results that the file has replaced."""
    kept = sorted((file.parent / EARLIER).glob("result-*.json"), key=lambda own: -own.lstat().st_mtime_ns)
    wanted = replan.running
    for path in (file, *kept[:_MOST_FILES]):
        try:
            result = read_result(path)
        except InputError:
            continue
        if not (isinstance(result, CastResult) and result.front and wanted):
            continue
        plan, before = result.pick(result.number_to_show()), result.rescheduling
        if path == file or (result.coming(plan), plan.cost) == (wanted.casts, wanted.cost):
            if not (before and before.running and before.at == replan.at):
                return path
            wanted = before.running
    return None
