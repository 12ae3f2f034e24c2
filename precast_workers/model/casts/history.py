"""What a works has cast already. It is part of the instance, so a plan needs no other argument."""

from functools import cached_property

from pydantic import Field

from precast_workers.model.casts.fields import Day
from precast_workers.model.casts.plan import Cast
from precast_workers.model.fields import Name, Record


class CastHistory(Record):
    at: Day = Field(description="Nothing more is cast before this day.")
    casts: tuple[Cast, ...] = Field((), description="Those before `at`. They are facts, and break no rule.")
    reported_until: Day | None = Field(None, description="Progress tables have covered the days before it.")
    failed: dict[Name, Name] = Field(
        default_factory=dict, description="By the id of a failed piece, that of its recast."
    )
    promised: tuple[Name, ...] = Field((), description="They keep the priority that a taken offer gave them.")
    pinned: dict[Name, tuple[Name, ...]] = Field(
        default_factory=dict, description="By id, the keys of the pins that no export changes."
    )
    unpinned: dict[Name, dict[Name, Name]] = Field(
        default_factory=dict, description="By id, the pins of the order book that were lifted."
    )
    shifted: dict[Name, Day] = Field(
        default_factory=dict, description="By id, the due date that the order book had before a shift."
    )
    forgotten: tuple[Name, ...] = Field((), description="Delivered and left out, but still in the export.")
    forgotten_projects: dict[Name, Name] | None = Field(None, description="Of those, by id.")
    forgotten_late_days: float = Field(0, description="What has left the objectives with them.")
    forgotten_cost: float = 0

    @cached_property
    def cast_of(self) -> dict[str, Cast]:
        """By piece."""
        return {placed.id: cast for cast in self.casts for placed in cast.pieces}
