"""Compares the moment of a replan or a promise with the planner's today."""

from collections.abc import Iterator
from datetime import date, timedelta

from precast_workers.jobs.kinds import instance_in
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.model.messages.message import counted, warning
from precast_workers.model.units import to_seconds
from precast_workers.web.forms.fields import LABELS


def doubts_of_moment(result: Result | CastResult, pick: int, at: date | float, today: date) -> Iterator[str]:
    """Today's work may be done by the evening. A plan that has not begun is being tried out."""
    start = instance_in(result).start
    if start is None or today < start.date():
        return
    day = at if isinstance(at, date) else (start + timedelta(seconds=to_seconds(at))).date()
    said = f"{LABELS['at']} is on {long_day_name(day)}, but today is {long_day_name(today)}."
    if day < today:
        yield warning(f"{said} Work would be planned for days that have passed.")
    elif day > today and (ids := _planned_between(result, pick, today, at)):
        pieces = counted(len(ids), "piece" if isinstance(result, CastResult) else "component")
        yield warning(f"{said} Work on {pieces} would become history, though it cannot have been done yet.")


def _planned_between(result: Result | CastResult, pick: int, today: date, at: date | float) -> set[str]:
    if isinstance(result, CastResult):
        assert isinstance(at, date)
        return {own.id for cast in result.pick(pick).casts if today < cast.date < at for own in cast.pieces}
    assert not isinstance(at, date)
    timetable, now = result.timetable(result.pick(pick)), to_seconds(at)
    return {
        passage.component.id
        for passage in timetable.passages
        for own in passage.operations
        if own.start < now and timetable.instance.date_at(own.start).date() > today
    }
