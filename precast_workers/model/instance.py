"""The instance format: a line's stages, the plants, and the order book."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from math import gcd
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NaiveDatetime, ValidationInfo, field_validator, model_validator

from precast_workers.model import limits
from precast_workers.model.calendar import DEFAULT_ORIGIN, Calendar, Dated
from precast_workers.model.consistency import Inconsistent, find_inconsistencies
from precast_workers.model.dates import as_date, hours_until
from precast_workers.model.fields import Count, Hours, Money, Name, Numeric, Record
from precast_workers.model.units import HOUR, MONEY_SCALE, WEEK, millionths, to_seconds

INSTANCE_FORMAT = 1
StageKind = Literal["interruptible", "continuous", "curing"]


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


class Transport(Record):
    hours: Hours = 0
    cost: Money = 0


def _undated(value: object) -> object:
    # The instance has already turned into hours every date that it could.
    if as_date(value) is not None:
        raise ValueError("is a date, which needs the instance to have a valid 'start'")
    return value


_Moment = BeforeValidator(_undated, json_schema_input_type=float | str)


class Component(Record):
    """One piece to make. In a file, `due` and `release` may be dates; here they are hours from hour 0."""

    id: Name
    mould: Name | None = None
    hours: tuple[Hours, ...] = Field(max_length=limits.STAGES)
    due: Annotated[float, Field(ge=-limits.HOURS, le=limits.HOURS), Numeric, _Moment] | None = None
    late_cost: Money = 0
    early_cost: Money = 0
    release: Annotated[Hours, _Moment] = 0
    plant: Name | None = None
    site: Name | None = None

    @cached_property
    def seconds(self) -> tuple[int, ...]:
        return tuple(to_seconds(hours) for hours in self.hours)


_NO_TRANSPORT = Transport()


class Plant(Record):
    name: Name = "main"
    calendar: Calendar = Calendar()
    moulds: dict[Name, Count] | None = None
    buffer: Count | tuple[Count | None, ...] | None = None
    curing_places: Annotated[Count, Field(ge=1)] | None = None
    transport: dict[Name, Transport] = Field(default_factory=dict)

    def has_mould(self, mould: str | None) -> bool:
        return mould is None or self.moulds is None or self.moulds.get(mould, 0) > 0

    def mould_count(self, mould: str | None) -> int | None:
        """How many moulds of a type there are; None if that is no limit."""
        return None if mould is None or self.moulds is None else self.moulds.get(mould, 0)

    def transport_to(self, site: str | None) -> Transport:
        return _NO_TRANSPORT if site is None else self.transport.get(site, _NO_TRANSPORT)


class Instance(Record):
    """Everything that is to be scheduled. Times are hours from hour 0, which is `start`."""

    format: Literal[1] = 1
    name: Name | None = None
    start: Annotated[NaiveDatetime, Field(ge=datetime(1900, 1, 1), lt=datetime(9000, 1, 1)), Dated] | None = (
        None
    )
    stages: tuple[Stage, ...] = Field(DEFAULT_STAGES, min_length=1, max_length=limits.STAGES)
    plants: tuple[Plant, ...] = Field((Plant(),), min_length=1, max_length=limits.PLANTS)
    components: tuple[Component, ...] = Field(min_length=1, max_length=limits.COMPONENTS)

    @field_validator("components", mode="before")
    @classmethod
    def _dates_to_hours(cls, components: object, info: ValidationInfo) -> object:
        start = info.data.get("start")
        if not isinstance(components, list | tuple):
            return components
        if len(components) > limits.COMPONENTS:
            raise ValueError(f"has {len(components):,} entries; the limit is {limits.COMPONENTS:,}")
        if start is None:
            return components
        plants = info.data.get("plants", (Plant(),))
        return [_in_hours(row, start, plants) if isinstance(row, Mapping) else row for row in components]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := list(find_inconsistencies(self)):
            raise Inconsistent(problems)
        return self

    def to_data(self) -> dict[str, Any]:
        """The instance as a file holds it, with defaults left out."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)

    @property
    def origin(self) -> datetime:
        return self.start or DEFAULT_ORIGIN

    def date_at(self, seconds: int) -> datetime:
        return self.origin + timedelta(seconds=seconds)

    @cached_property
    def by_id(self) -> dict[str, Component]:
        return {component.id: component for component in self.components}

    @cached_property
    def curing_stage(self) -> int | None:
        return next((index for index, stage in enumerate(self.stages) if stage.kind == "curing"), None)

    @property
    def demoulding_stage(self) -> int:
        """The stage at whose end a mould is free again."""
        return len(self.stages) - 1 if self.curing_stage is None else self.curing_stage + 1

    def buffers(self, plant: Plant) -> list[int | None]:
        """The room behind each stage; None where it is unlimited or does not apply."""
        gaps = len(self.stages) - 1
        room = [*plant.buffer, None] if isinstance(plant.buffer, tuple) else [*[plant.buffer] * gaps, None]
        if self.curing_stage is not None:
            room[self.curing_stage - 1] = room[self.curing_stage] = None
        return room

    def longest_pour(self, component: Component) -> int:
        stages = zip(self.stages, component.seconds, strict=True)
        return max((seconds for stage, seconds in stages if stage.kind == "continuous"), default=0)

    def plants_for(self, component: Component) -> list[Plant]:
        """The plants that may make a component."""
        pour = self.longest_pour(component)
        return [
            plant
            for plant in self.plants
            if component.plant in (None, plant.name)
            and plant.has_mould(component.mould)
            and pour <= plant.calendar.longest_pour
        ]

    @cached_property
    def cost_scale(self) -> int:
        """The least factor that makes every amount of money a whole number."""
        return MONEY_SCALE // gcd(MONEY_SCALE, *map(millionths, set(self._amounts())))

    def _amounts(self) -> Iterator[float]:
        for component in self.components:
            yield from (component.late_cost, component.early_cost)
        for plant in self.plants:
            yield from (transport.cost for transport in plant.transport.values())

    @cached_property
    def horizon(self) -> int:
        """Roughly when the order book would end if its operations ran one after another, in seconds."""
        work = sum(sum(component.seconds) for component in self.components)
        curing = (
            0 if self.curing_stage is None else sum(c.seconds[self.curing_stage] for c in self.components)
        )
        weekly = min(plant.calendar.weekly_seconds for plant in self.plants)
        last_release = to_seconds(max(component.release for component in self.components))
        return last_release + curing + (work - curing) * WEEK // weekly + WEEK

    @property
    def furthest_due(self) -> int:
        """The largest distance of a due date, less transport, from hour 0, in seconds."""
        transport = max((t.hours for plant in self.plants for t in plant.transport.values()), default=0)
        return to_seconds(max(abs(component.due or 0) for component in self.components) + transport)

    @cached_property
    def longest_exact_lateness(self) -> int:
        """How many seconds every component could be late before the cost outgrows a 64-bit integer."""
        transport = max((t.cost for plant in self.plants for t in plant.transport.values()), default=0)
        rates = sum(millionths(max(c.late_cost, c.early_cost)) for c in self.components if c.due is not None)
        room = 2**62 * MONEY_SCALE // self.cost_scale - millionths(transport) * HOUR * len(self.components)
        return min(room // max(rates, 1), 2**62)


def _in_hours(row: Mapping[str, Any], start: datetime, plants: tuple[Plant, ...]) -> dict[str, Any]:
    converted = dict(row)
    for key in ("due", "release"):
        # A malformed date stays as it is, for the field to report in its place.
        with suppress(ValueError):
            if (moment := as_date(row.get(key))) is not None:
                own = [plant for plant in plants if plant.name == row.get("plant")] or plants
                hours = hours_until(moment, start, (p.calendar for p in own), end_of_day=key == "due")
                converted[key] = hours if key == "due" else max(hours, 0)
    return converted
