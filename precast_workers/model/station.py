"""A station of a line, and what it has done so far. Times are seconds from hour 0."""

from dataclasses import dataclass
from typing import NamedTuple

from precast_workers.model.component import Component
from precast_workers.model.process import StageKind
from precast_workers.model.timeline import Span, Timeline


@dataclass(eq=False, slots=True)
class Station:
    stage: int
    kind: StageKind
    #: Counted from 1 within its stage.
    number: int
    #: The plant's, less the spans in `closed`.
    working_time: Timeline
    pour_windows: Timeline
    closed: list[Span]
    #: The last component that it took, when it was done with it, and when that one left.
    last: Component | None = None
    done: int = 0
    left: int = 0

    def changeover(self, seconds: int) -> Span | None:
        """When it would do so much set-up work: as soon as it is empty."""
        if not seconds:
            return None
        return self.working_time.next_open(self.left), self.working_time.after_working(self.left, seconds)


class Visit(NamedTuple):
    """Where a component went through a stage."""

    station: Station
    #: When the station was changed over for it, if it had to be.
    changeover: Span | None
    left: int


def first_start(
    kind: StageKind, working_time: Timeline, pour_windows: Timeline, ready: int, seconds: int
) -> int:
    """The first moment from `ready` on at which a station with these hours can start an operation."""
    if seconds == 0:
        return ready
    return pour_windows.first_fit(ready, seconds) if kind == "continuous" else working_time.next_open(ready)
