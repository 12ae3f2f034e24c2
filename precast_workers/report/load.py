"""How busy each station of a line is."""

from collections.abc import Iterator
from typing import NamedTuple

from precast_workers.model.timetable import Line


class StationLoad(NamedTuple):
    stage: int
    #: Seconds of work, and the part of them that fell outside the shifts.
    work: int
    overtime: int
    #: Of the working time from the line's first start to its last end.
    share: float


def station_loads(line: Line) -> Iterator[StationLoad]:
    if not line.passages:
        return
    working = line.working_time.seconds_between
    open_seconds = working(line.passages[0].start, max(passage.end for passage in line.passages))
    for index, stage in enumerate(line.instance.stages):
        if stage.kind == "curing":
            continue
        work = in_shifts = sum(passage.component.seconds[index] for passage in line.passages)
        if stage.kind == "continuous":
            in_shifts = sum(working(*passage.operations[index][:2]) for passage in line.passages)
        yield StationLoad(index, work, work - in_shifts, in_shifts / (open_seconds or 1))
