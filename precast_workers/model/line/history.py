"""What has happened on the floor by a moment. A replan writes it into the instance that it plans."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.fields import Count, Hours, Name, Numeric, Record
from precast_workers.model.line.plant import Plant
from precast_workers.model.messages.errors import Flaw
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.transport import Transport
from precast_workers.model.units import to_seconds

_Moments = Annotated[
    tuple[Annotated[float, Field(ge=-limits.HOURS, le=limits.HOURS), Numeric], ...],
    Field(max_length=limits.STAGES),
]
_Station = Annotated[int, Field(ge=0, le=limits.STATIONS), Numeric]


class Failure(Record):
    """A piece failed inspection."""

    at: Hours
    recast_as: Name
    was_finished: bool = False


class BegunComponent(Record):
    """A component's operations so far, by stage. Times are hours from hour 0."""

    id: Name
    plant: Name
    starts: _Moments = Field(min_length=1)
    ends: _Moments = Field(description="One fewer than `starts` while an operation is under way.")
    hours_left: Hours = Field(0, description="Of the operation that is under way.")
    stations: tuple[_Station, ...] = Field(
        (),
        max_length=limits.STAGES,
        description="Those taken, then those planned. 0 leaves the choice open, and so does no entry.",
    )
    reported_starts: Count = Field(0, description="How many of the starts a progress table has confirmed.")
    reported_ends: Count = Field(0, description="The same for the ends.")
    failed: Failure | None = None
    trip: Transport | None = Field(None, description="Of a finished piece that has a site.")

    @property
    def is_under_way(self) -> bool:
        return len(self.ends) < len(self.starts)

    def station(self, stage: int) -> int:
        return self.stations[stage] if stage < len(self.stations) else 0

    @cached_property
    def seconds(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The starts and the ends."""
        return tuple(map(to_seconds, self.starts)), tuple(map(to_seconds, self.ends))

    def work_left(self, process: Process, component: Component) -> Component:
        """What it still asks of a plant. It has its mould, and has had its hours so far."""
        begun = len(self.starts)
        return Component(
            id=component.id,
            hours=(0,) * begun + component.hours[begun:],
            uses=component.uses if begun <= process.casting_stage else None,
        )


class History(Record):
    """Written by `precast reschedule`. Whatever it does not list starts at `at` or later."""

    at: Hours
    begun: tuple[BegunComponent, ...] = Field(
        (), max_length=limits.COMPONENTS, description="In the order in which they go on."
    )
    changeovers_from: dict[Name, Hours] = Field(
        default_factory=dict, description="By id, where a changeover for it was planned to begin before `at`."
    )
    forgotten: tuple[Name, ...] = Field((), description="Finished components that are left out.")
    forgotten_projects: dict[Name, str] | None = Field(None, description="Their projects, by id.")
    forgotten_cost: Annotated[float, Field(ge=0), Numeric] = Field(0, description="What they had cost.")

    @cached_property
    def by_id(self) -> dict[str, BegunComponent]:
        return {begun.id: begun for begun in self.begun}

    def at_plant(self, name: str) -> list[BegunComponent]:
        return [begun for begun in self.begun if begun.plant == name]


def history_flaws(
    history: History, process: Process, plants: Sequence[Plant], components: Sequence[Component]
) -> Iterator[Flaw]:
    """Paths start inside `begun`."""
    by_name, by_id = {plant.name: plant for plant in plants}, {c.id: c for c in components}
    now = to_seconds(history.at)
    for index, begun in enumerate(history.begun):
        starts, ends = begun.seconds
        if begun.id not in by_id:
            yield Flaw((index, "id"), f"there is no component {begun.id!r}")
        elif begun.plant not in by_name:
            yield Flaw((index, "plant"), f"there is no plant {begun.plant!r}")
        elif len(starts) > len(process.stages) or len(starts) - len(ends) not in (0, 1):
            yield Flaw((index,), "needs a start for each stage so far, and an end for all but the last")
        elif max(starts + ends) > now or any(end < start for start, end in zip(starts, ends, strict=False)):
            yield Flaw((index,), "has an end before its start, or a time after 'at'")
