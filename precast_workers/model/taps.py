"""What the floor has tapped, and which of it a plan has yet to take in."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Generic, Literal, NamedTuple, Self, TypeVar, get_args

from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.messages.message import Message, Option, counted, some_of, warning
from precast_workers.model.units import DAY, seconds_into_day, to_seconds

#: In a cast plan, a piece has begun once it is cast.
State = Literal["begun", "done", "failed"]
STATES: tuple[State, ...] = get_args(State)
SOURCE = "the floor's taps"
MOST_NAMED = 20
_Table = TypeVar("_Table")


class Tap(NamedTuple):
    #: 0, or when the failed piece before this one was made. A count would fall as failures are forgotten.
    attempt: int
    #: 0 in a cast plan.
    stage: int
    state: State
    #: A day's ordinal in a cast plan, and seconds from hour 0 on a line.
    at: int
    plant: str
    #: The kind of carrier, in a cast plan.
    carrier: str | None = None
    #: Of the carrier or the station, if that is known.
    number: int | None = None
    #: When it reached the server, in Unix seconds.
    stamp: float = 0
    #: Its list was that of a later day.
    is_early: bool = False

    @classmethod
    def stored_as(cls, step: str, value: str, stamp: float) -> Self | None:
        """None for what another program has booked."""
        try:
            (attempt, stage, state), (at, plant, carrier, number, *early) = step.split(":"), json.loads(value)
            known = STATES[STATES.index(state)]
            return cls(int(attempt), int(stage), known, int(at), plant, carrier, number, stamp, any(early))
        except (ValueError, TypeError):
            return None

    @property
    def step(self) -> str:
        return f"{self.attempt}:{self.stage}:{self.state}"

    @property
    def value(self) -> str:
        return json.dumps([self.at, self.plant, self.carrier, self.number, *[True] * self.is_early])


#: By piece.
StoredTaps = Mapping[str, Sequence[Tap]]


class PlanTaps(ABC):
    """A chain's taps, as one of its plans sees them."""

    def __init__(self, stored: StoredTaps, seen_until: float | None, attempts: Mapping[str, int]) -> None:
        self.stored, self._seen_until, self._attempts = stored, seen_until or 0, attempts

    @abstractmethod
    def is_past(self, id_: str, tap: Tap) -> bool:
        """Whether the plan's history has the last word on what the tap is about."""

    @abstractmethod
    def is_in_history(self, id_: str, tap: Tap) -> bool:
        """Whether the history bears the tap out."""

    @abstractmethod
    def is_settled(self, id_: str, stage: int, state: State) -> bool:
        """Whether a replan has taken it so for good, if only for want of a tap."""

    @abstractmethod
    def day_of(self, tap: Tap) -> date:
        """The working day that it books."""

    @abstractmethod
    def too_soon(self, id_: str, taps: Sequence[Tap]) -> list[Tap]:
        """Those of a piece's new taps that cannot be true, since it could not have got so far by then."""

    def attempt(self, id_: str) -> int:
        """The taps are ahead of a plan that is older than a recast, or that has forgotten the failure."""
        return max([self._attempts.get(id_, 0), *(tap.attempt for tap in self.stored.get(id_, ()))])

    def is_live(self, id_: str, tap: Tap) -> bool:
        """A tap that a replan has read is spent, even if the planner's table said otherwise."""
        return tap.stamp > self._seen_until or not self.is_past(id_, tap)

    def standing(self, id_: str) -> list[Tap]:
        """The live taps, and those that have become history."""
        attempt = self.attempt(id_)
        taps = (tap for tap in self.stored.get(id_, ()) if tap.attempt == attempt)
        return [tap for tap in taps if self.is_live(id_, tap) or self.is_in_history(id_, tap)]

    def impossible(self, id_: str) -> list[Tap]:
        """They stand, so that they can be taken back, and count for nothing."""
        return self.too_soon(id_, [tap for tap in self.standing(id_) if self.is_live(id_, tap)])

    def counting(self, id_: str) -> list[Tap]:
        impossible = self.impossible(id_)
        return [tap for tap in self.standing(id_) if tap not in impossible]

    def live(self, id_: str) -> list[Tap]:
        return [tap for tap in self.counting(id_) if self.is_live(id_, tap)]

    def has_failed(self, id_: str) -> bool:
        return any(tap.state == "failed" for tap in self.live(id_))

    @property
    def as_read(self) -> dict[str, object]:
        """What a replan from this plan records of them."""
        latest = max([self._seen_until, *(tap.stamp for taps in self.stored.values() for tap in taps)])
        steps = {id_: [tap.step for tap in live] for id_ in self.stored if (live := self.live(id_))}
        return {"taps_until": latest or None, "taps_read": steps or None}

    def unread(self) -> dict[str, list[Tap]]:
        """By piece, those that came after the plan was made."""
        new = {id_: [t for t in self.counting(id_) if t.stamp > self._seen_until] for id_ in self.stored}
        return {id_: taps for id_, taps in new.items() if taps}

    def is_taken_back(self, id_: str, step: str) -> bool:
        """Whether no tap says any longer what one of that step said."""
        attempt, stage, state = step.split(":")
        left = [tap for tap in self.stored.get(id_, ()) if tap.attempt == int(attempt)]
        return not any(
            tap.state == state if state == "failed" else self.implies(tap, int(stage), state) for tap in left
        )

    def implies(self, tap: Tap, stage: int, state: str) -> bool:
        return tap.stage > stage or (tap.stage == stage and state in ("begun", tap.state))


class Tapped(ABC, Generic[_Table]):
    """What the taps say at the moment of a replan."""

    #: The pieces that have failed, and that this replan makes again.
    recast: list[str]

    @abstractmethod
    def table(self, known_as_made: Collection[str] = ()) -> _Table:
        """The progress that they give."""

    @abstractmethod
    def beside(self, table: _Table) -> _Table:
        """The planner's table counts. But a piece that has failed was made, whatever that says."""

    def with_table(self, table: _Table | None, recast: Sequence[str]) -> tuple[_Table, list[str]]:
        """The progress and the pieces to recast, given those of the planner."""
        return self.table(recast) if table is None else self.beside(table), [*recast, *self.recast]


class Teller(NamedTuple):
    """Says what a replan makes of the taps."""

    notify: Callable[[str], None]

    def gave(self, counts: Iterable[tuple[int, str, str]], recast: Sequence[str]) -> None:
        """Each count has its noun, and what became of those."""
        parts = [f"{counted(count, noun)} {what}" for count, noun, what in counts if count]
        parts += [f"{quoted(recast)} failed and to be made again"] * bool(recast)
        self.notify(f"The floor's taps give {'; '.join(parts) or 'nothing new'}.")

    def warn(self, names: Iterable[str], cause: str) -> None:
        if listed := some_of(dict.fromkeys(names), MOST_NAMED):
            self.notify(warning(cause, ": ", listed))

    def of_doubtful(self, taps: PlanTaps) -> None:
        cause = "these could not have got so far when they were tapped, so that tap does not count"
        self.warn((repr(id_) for id_ in taps.stored if taps.impossible(id_)), cause)
        early = (id_ for id_ in taps.stored if any(tap.is_early for tap in taps.live(id_)))
        self.warn(
            map(repr, early), "these were tapped on a later day's list; check that they were made early"
        )

    def of_assumed(self, ids: Iterable[str], lists: Iterable[str], what: str) -> None:
        pieces = list(dict.fromkeys(map(repr, ids)))
        cause = (
            f"for {counted(len(pieces), 'piece')} ({some_of(pieces)}), {what} becomes history without a tap"
        )
        self.warn(lists, f"{cause}, since nobody has tapped on these lists")

    def of_later(self, ids: Iterable[str]) -> None:
        cause = Message("these were tapped for after ", Option("at"), ", and count only in a later replan")
        self.warn(map(repr, ids), cause)

    def of_overruled(self, ids: Iterable[str]) -> None:
        self.warn(map(repr, ids), "the progress table counts, though the floor has tapped these otherwise")

    def of_unplanned(self, ids: Iterable[str]) -> None:
        self.warn(map(repr, ids), "the floor has tapped pieces that are no longer planned; check on them")


def quoted(ids: Iterable[str]) -> str:
    return some_of(map(repr, ids), MOST_NAMED)


def working_day(calendar: Calendar, moment: datetime) -> date:
    """A night shift and its overtime belong to the day on which it began."""
    day, seconds = moment.date(), seconds_into_day(moment)
    night_ends = max((end for _, end in calendar.shifts_on(day.toordinal() - 1)), default=0) - DAY
    opens = min((start for start, _ in calendar.shifts_on(day.toordinal())), default=DAY)
    is_night = night_ends > 0 and seconds < min(opens, night_ends + to_seconds(calendar.overtime_hours))
    return day - timedelta(is_night)
