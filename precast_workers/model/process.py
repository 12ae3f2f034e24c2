"""What all plants of an instance share: the stages, and the moment that is hour 0."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field, NaiveDatetime, WithJsonSchema

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import DEFAULT_ORIGIN, Dated
from precast_workers.model.fields import Name, Record
from precast_workers.model.orders.component import Component
from precast_workers.model.units import to_seconds

StageKind = Literal["interruptible", "continuous", "curing"]

#: JSON Schema's "date-time" must have a time zone, and a start must have none.
Start = Annotated[
    NaiveDatetime,
    Field(ge=datetime(1900, 1, 1), lt=datetime(9000, 1, 1)),
    Dated,
    WithJsonSchema(
        {"type": "string", "description": "The plant's local time.", "examples": ["2027-03-01T08:00"]}
    ),
]


class Stage(Record):
    name: Name
    kind: StageKind = "interruptible"


DEFAULT_STAGES = (
    Stage(name="mould assembly"),
    Stage(name="embedded parts"),
    Stage(name="casting", kind="continuous"),
    Stage(name="curing", kind="curing"),
    Stage(name="demoulding"),
    Stage(name="finishing"),
)


class Process(Record):
    """An instance without its plants and its order book. The rules see this much of it."""

    format: Literal[1, 2] = 1
    name: Name | None = None
    start: Start | None = None
    stages: tuple[Stage, ...] = Field(DEFAULT_STAGES, min_length=1, max_length=limits.STAGES)

    @property
    def origin(self) -> datetime:
        return self.start or DEFAULT_ORIGIN

    def date_at(self, seconds: int) -> datetime:
        return self.origin + timedelta(0, seconds)

    def describe_moment(self, hours: float) -> str:
        """For example "hour 26 (Tue 2027-03-02 10:00)"."""
        dated = self.start and f" ({self.date_at(to_seconds(hours)):%a %Y-%m-%d %H:%M})"
        return f"hour {hours:g}{dated or ''}"

    @cached_property
    def curing_stage(self) -> int | None:
        return next((index for index, stage in enumerate(self.stages) if stage.kind == "curing"), None)

    @property
    def demoulding_stage(self) -> int:
        """The stage at whose end a mould is free again."""
        return len(self.stages) - 1 if self.curing_stage is None else self.curing_stage + 1

    @cached_property
    def casting_stage(self) -> int:
        """The stage whose start decides on which day a component's `uses` count."""
        return self.curing_stage - 1 if self.curing_stage else next(iter(self.continuous_stages), 0)

    @cached_property
    def stage_numbers(self) -> dict[str, int]:
        return {stage.name: index for index, stage in enumerate(self.stages)}

    @cached_property
    def continuous_stages(self) -> tuple[int, ...]:
        return tuple(index for index, stage in enumerate(self.stages) if stage.kind == "continuous")

    def longest_pour(self, component: Component) -> int:
        return max((component.seconds[stage] for stage in self.continuous_stages), default=0)
