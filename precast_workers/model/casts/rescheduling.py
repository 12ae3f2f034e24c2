"""What a result records of the replan that made it."""

from datetime import date
from typing import Any

from pydantic import Field, model_serializer

from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.fields import Output


class CastMovesRow(Output):
    """The cheapest of the least late plans found that move at most so many pieces."""

    #: None for any number.
    most_moves: int | None
    moves: int
    late_days: int | float
    cost: float
    #: Its number, for `CastResult.pick`.
    plan: int


class PinCost(Output):
    """What the new pins add together, if as little else moves as can."""

    late_days: int | float
    cost: float
    moves: int


class Unchanged(Output):
    """The running plan carried on with the fewest moves, given only what the floor has done."""

    late_days: int | float
    cost: float


class CastRescheduling(Output):
    """The situation that a replan starts from. Pieces are listed by id."""

    at: date
    #: In hours, as it was given.
    freeze: float = 0
    max_moves: int | None = None
    #: With its figures as they were, but only its casts from the day on which it was made.
    #: None where a replan's instance was planned afresh.
    running: CastPlan | None = None
    added: list[str] = Field(default_factory=list)
    #: Those of them that a promise is asked about, if its export has added others too.
    enquiry: list[str] | None = None
    dropped: list[str] = Field(default_factory=list)
    updated: list[str] = Field(default_factory=list)
    #: Those whose size, family, mould or curing has changed, so that their drawing is out of date.
    redrawn: list[str] = Field(default_factory=list)
    recast: list[str] = Field(default_factory=list)
    #: Planned for a day before `at`, and not cast.
    missed: list[str] = Field(default_factory=list)
    #: Booked as cast on `at` itself. They are pinned to that day, and are not yet history.
    cast_today: list[str] = Field(default_factory=list)
    put_on_hold: list[str] = Field(default_factory=list)
    off_hold: list[str] = Field(default_factory=list)
    #: Those that this replan has pinned, or pinned otherwise.
    pinned: list[str] = Field(default_factory=list)
    #: How many delivered pieces this replan has left out.
    forgotten: int = 0
    #: Each pin, shift, outage and limit that it was given, in a sentence.
    read_back: list[str] = Field(default_factory=list)
    #: How many instructions the replans before it gave on the same day. Its own come on top of those.
    earlier_instructions: int = 0
    #: The stamp of the latest of the floor's taps that this replan, or one before it, has read.
    taps_until: float | None = None
    #: By piece, the steps of the taps that were new to this replan. One that is gone has been taken back.
    taps_read: dict[str, list[str]] | None = None
    #: Of a trial on the board, by which the planner's changes are priced apart from the floor's misses.
    unchanged: Unchanged | None = None
    #: These two are only in a result.
    pin_cost: PinCost | None = None
    by_moves: list[CastMovesRow] = Field(default_factory=list)

    @property
    def asked_about(self) -> list[str]:
        """In a promise."""
        return self.enquiry or self.added

    @model_serializer(mode="wrap")
    def _as_it_is_written(self, dump: Any) -> Any:
        """Most replans have no use for these keys."""
        rare = ("earlier_instructions", "taps_until", "taps_read", "enquiry", "unchanged")
        return {key: own for key, own in dump(self).items() if own or key not in rare}
