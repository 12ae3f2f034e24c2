"""A running plan as the first page needs it: each day's work, and the loads that may be late."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.units import to_hours
from precast_workers.report.text import moment
from precast_workers.web.formatting import number

_MOST_IDS = 3


class Work(NamedTuple):
    """What one kind of carrier or one stage does on a day."""

    pieces: list[str]
    #: Each cast by its number on the day. A line has none.
    casts: set[int]


class Load(NamedTuple):
    """On a line, the pieces of one project that have one due date."""

    name: str
    due: str
    leaves: date
    pieces: list[str]
    #: How late the plan has it, in words.
    late: str | None
    #: The days on which a missed cast makes it late.
    tight_on: Collection[date] = ()


class Risk(NamedTuple):
    load: Load
    why: str
    is_late: bool


class Outlook(NamedTuple):
    #: By day, and then by place.
    work: dict[date, dict[str, Work]]
    #: By due date.
    loads: list[Load]
    #: The day of the plan's own moment.
    since: date
    has_dates: bool = True

    @classmethod
    def of(cls, result: Result | CastResult) -> "Outlook":
        """Of the plan that is laid out."""
        return _of_casts(result) if isinstance(result, CastResult) else _of_line(result)

    def today(self, by_the_clock: date) -> date:
        return max(by_the_clock, self.since) if self.has_dates else self.since

    def next_workday(self, today: date) -> date | None:
        return min((day for day in self.work if day >= today), default=None)

    def risks(self, today: date, failed: Collection[str]) -> list[Risk]:
        """What the plan does not know of comes first, and then what it has late."""
        unknown, late, tight, day = [], [], [], self.next_workday(today)
        for load in self.loads:
            if lost := [id_ for id_ in load.pieces if id_ in failed]:
                unknown.append(Risk(load, f"{some_of(lost, _MOST_IDS)} failed, and needs a replan", True))
            elif load.late and load.leaves >= today:
                late.append(Risk(load, load.late, True))
            elif day and day in load.tight_on:
                tight.append(Risk(load, f"late if a cast of {day_name(day, today)} is missed", False))
        return [*unknown, *late, *tight]


def _days() -> defaultdict[date, dict[str, Work]]:
    return defaultdict(lambda: defaultdict(lambda: Work([], set())))


def _of_casts(result: CastResult) -> Outlook:
    instance, work = result.instance, _days()
    schedule = result.schedule(result.pick(result.number_to_show()))
    for index, (cast, *_) in enumerate(schedule.coming):
        place = f"{cast.plant}: " * (len(instance.plants) > 1) + (cast.carrier or "own mould")
        work[cast.date][place].pieces.extend(placed.id for placed in cast.pieces)
        work[cast.date][place].casts.add(index)
    loads = [
        Load(
            own.load.name,
            day_name(own.load.due, instance.today) if own.load.due else "",
            own.leaves,
            [piece.id for piece in own.load.pieces],
            f"{counted(own.days_late, 'day')} late" if own.days_late > 0 else None,
            {
                schedule.pour_of[piece.id].cast.date
                for piece in own.load.planned
                if own.load.due and schedule.ready(piece) >= own.leaves
            },
        )
        for own in schedule.deliveries
    ]
    return Outlook(work, loads, instance.today)


def _of_line(result: Result) -> Outlook:
    instance, work = instance_of(result), _days()
    timetable = result.timetable(result.pick(result.number_to_show()))
    for stage_number, stage in enumerate(instance.stages):
        for plant, line in timetable.lines.items():
            place = f"{plant}: " * (len(instance.plants) > 1) + stage.name
            for passage in line.passages:
                day = instance.date_at(passage.operations[stage_number].start).date()
                work[day][place].pieces.append(passage.component.id)
    groups, projects = defaultdict(list), instance.projects()
    for passage in sorted(timetable.passages, key=lambda own: own.component.due or 0):
        groups[projects.get(passage.component.id), passage.component.due].append(passage)
    loads = []
    for (project, due), passages in groups.items():
        ids, late = [own.component.id for own in passages], [own for own in passages if own.lateness > 0]
        named = some_of([own.component.id for own in late] or ids, _MOST_IDS)
        hours = number(round(to_hours(max(own.lateness for own in passages)), 1), " h")
        loads.append(
            Load(
                f"{project}: {named}" if project else named,
                "" if due is None else moment(instance, due),
                instance.date_at(max(own.end for own in passages)).date(),
                ids,
                "up to " * (len(late) > 1) + f"{hours} late" if late else None,
            )
        )
    return Outlook(work, loads, instance.date_at(instance.now).date(), instance.start is not None)
