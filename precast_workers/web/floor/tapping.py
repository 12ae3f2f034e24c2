"""A tap as the page sends it. It tells what the page showed, so it means the same under a later plan."""

from typing import Annotated

from pydantic import Field, NaiveDatetime

from precast_workers.model import limits
from precast_workers.model.fields import Count, Name, Record
from precast_workers.model.taps import State, Tap
from precast_workers.web.floor.lists import Lists

_Moment = Annotated[int, Field(ge=-limits.HOURS * 3600, le=limits.HOURS * 3600)]


class Shown(Record):
    """A `Work`, and how its row stood."""

    piece: Name
    stage: Count
    plant: Name
    carrier: Name | None
    number: Annotated[int, Field(ge=1)] | None
    start: _Moment
    end: _Moment
    attempt: Annotated[int, Field(ge=0)]
    as_planned: bool
    #: The stage and the stamp of each tap that can be taken back.
    booked: dict[State, tuple[Count, float]]


class Tapping(Record):
    state: State
    takes_back: bool = False
    #: The tablet's local time when it was tapped, however late it is sent.
    clock: NaiveDatetime
    rows: list[Shown] = Field(min_length=1)

    def taps(self, lists: Lists) -> dict[str, Tap]:
        """By piece. Raises ValueError for a row that no list of such a plan can have."""
        return {row.piece: self._tap(row, lists) for row in self.rows}

    def _tap(self, row: Shown, lists: Lists) -> Tap:
        at = now = lists.moment(row.plant, self.clock)
        if row.as_planned:
            at = row.end if self.state == "done" else row.start
            at = min(at, now) if lists.is_under_way(self.clock) else at
        if not lists.can_have(row.stage, at):
            raise ValueError(row.piece)
        stage, stamp = row.booked.get(self.state, (row.stage, 0)) if self.takes_back else (row.stage, 0)
        # On another day, a cast may have had any carrier of its kind.
        number = None if row.carrier and at != row.start else row.number
        is_early = lists.day_of(row.plant, at) < lists.day_of(row.plant, row.start)
        return Tap(row.attempt, stage, self.state, at, row.plant, row.carrier, number, stamp, is_early)
