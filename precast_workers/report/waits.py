"""Why a plan waits, and what one more mould, place or hour would bring."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from precast_workers.model.instance import Plant
from precast_workers.model.timetable import Line, Passage, Timetable, Wait


class Hold(NamedTuple):
    """One thing that holds work up at one plant."""

    plant: str
    reason: str
    #: The mould type, for moulds.
    mould: str | None = None
    #: The station, for its queue and for the buffer behind it.
    stage: int | None = None


@dataclass
class Loss:
    waits: int = 0
    seconds: int = 0
    #: The part that fell into shifts. A mould that is missing overnight costs nothing.
    working_seconds: int = 0


def losses(timetable: Timetable) -> dict[Hold, Loss]:
    """What each hold costs, the worst first."""
    found: dict[Hold, Loss] = defaultdict(Loss)
    for line in timetable.lines.values():
        for passage in line.passages:
            for hold, seconds, working_seconds in _waits(line, passage):
                loss = found[hold]
                loss.waits += 1
                loss.seconds += seconds
                loss.working_seconds += working_seconds
    return dict(sorted(found.items(), key=lambda item: (-item[1].working_seconds, -item[1].seconds)))


def _waits(line: Line, passage: Passage) -> Iterator[tuple[Hold, int, int]]:
    plant, component = line.plant.name, passage.component
    for stage, operation in enumerate(passage.operations):
        kind = line.instance.stages[stage].kind
        for cause, start, end in _binding(operation.waits):
            if cause == "mould":
                hold = Hold(plant, cause, mould=component.mould)
            elif cause in ("station", "buffer"):
                hold = Hold(plant, cause, stage=stage)
            elif cause == "calendar" and kind == "continuous" and _pour_was_too_long(line, start, end):
                hold = Hold(plant, "pour_window")
            else:
                hold = Hold(plant, cause)
            yield hold, end - start, line.working_time.seconds_between(start, end)
        if kind == "interruptible" and (paused := operation.end - operation.start - component.seconds[stage]):
            yield Hold(plant, "calendar"), paused, 0


def _binding(waits: tuple[Wait, ...]) -> list[Wait]:
    """A full buffer is not to blame if a mould or a curing place was missing for even longer."""
    kept: list[Wait] = []
    for wait in waits:
        masked = kept and kept[-1].cause == "buffer" and wait.cause in ("mould", "curing_place")
        kept.append(wait._replace(start=kept.pop().start) if masked else wait)
    return kept


def _pour_was_too_long(line: Line, start: int, end: int) -> bool:
    return line.pour_windows.next_open(start) < end


def eased(line: Line, hold: Hold) -> Plant | None:
    """The plant with one more of what holds it up; None for what cannot be bought."""
    plant = line.plant
    if hold.reason == "mould" and plant.moulds and hold.mould:
        return plant.model_copy(update={"moulds": plant.moulds | {hold.mould: plant.moulds[hold.mould] + 1}})
    if hold.reason == "buffer" and hold.stage is not None:
        room = line.instance.buffers(plant)[:-1]
        room[hold.stage] = (room[hold.stage] or 0) + 1
        return plant.model_copy(update={"buffer": tuple(room)})
    if hold.reason == "curing_place" and plant.curing_places:
        return plant.model_copy(update={"curing_places": plant.curing_places + 1})
    if hold.reason == "pour_window":
        longer = plant.calendar.model_copy(update={"overtime_hours": plant.calendar.overtime_hours + 1})
        return plant.model_copy(update={"calendar": longer})
    return None


def retimed(timetable: Timetable, plant: Plant) -> Timetable:
    """The same sequences, with `plant` in place of its namesake."""
    old = timetable.lines[plant.name]
    line = Line(old.instance, plant)
    for passage in old.passages:
        line.append(passage.component)
    return Timetable(timetable.lines | {plant.name: line})
