"""Format 3: the plants and the order book of a cast plan."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, ValidationInfo, field_validator, model_validator

from precast_workers.model import limits
from precast_workers.model.casts.consistency import Consistency
from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.hours import hours_flaws
from precast_workers.model.casts.loads import Load, loads_of
from precast_workers.model.casts.norms import CastNorm, CastNorms
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.trucks import LoadLabels, Truck
from precast_workers.model.fields import Count, Name, Record
from precast_workers.model.messages.errors import Flaw, Inconsistent, Locator
from precast_workers.model.orders.norms import filled_rows, twin_flaws
from precast_workers.model.orders.order import Order, Status
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.plan_kinds import CAST_FORMAT
from precast_workers.model.process import DEFAULT_STAGES, Stage, Start

__all__ = ["CAST_FORMAT", "CastFrame", "CastInstance", "CompactCastInstance", "parse_cast_instance"]


def _names(stages: Sequence[Stage] | None) -> list[str]:
    return [stage.name for stage in stages or DEFAULT_STAGES]


class CastFrame(Record):
    """What a table cannot be read without."""

    format: Literal[3] = 3
    name: Name | None = None
    start: Start
    stages: tuple[Stage, ...] | None = Field(
        None, min_length=1, max_length=limits.STAGES, description="Of the line, for a plan by the hour."
    )
    columns: dict[Name, Name] | None = Field(
        None, max_length=limits.COLUMNS, description="What a table's headings mean, by heading."
    )
    norms: dict[Name, CastNorm] | None = Field(None, max_length=limits.NORMS, description="By type.")
    truck: Truck | None = Field(None, description="Splits the loads that are formed of a table's pieces.")
    plants: tuple[CastPlant, ...] = Field(min_length=1, max_length=limits.CAST_PLANTS)

    @field_validator("norms")
    @classmethod
    def _fit_together(cls, norms: dict[str, CastNorm] | None, info: ValidationInfo) -> object:
        flaws = list(twin_flaws(norms or ()))
        for name, norm in (norms or {}).items() if "stages" in info.data else ():
            flaws += hours_flaws(norm.hours, _names(info.data["stages"]), (name,))
        if flaws:
            raise Inconsistent(flaws)
        return norms

    @field_validator("plants")
    @classmethod
    def _hours_fit_the_line(cls, plants: tuple[CastPlant, ...], info: ValidationInfo) -> object:
        flaws: list[Flaw] = []
        for index, plant in enumerate(plants) if "stages" in info.data else ():
            for kind, carrier in plant.carriers.items():
                flaws += hours_flaws(carrier.hours, _names(info.data["stages"]), (index, "carriers", kind))
        if flaws:
            raise Inconsistent(flaws)
        return plants

    @property
    def stage_names(self) -> list[str]:
        return _names(self.stages)

    @property
    def has_line(self) -> bool:
        """Whether it has any key for a plan by the hour."""
        timed = any(norm.hours for norm in (self.norms or {}).values())
        return bool(self.stages) or timed or any(plant.has_line for plant in self.plants)

    @property
    def first_day(self) -> date:
        return self.start.date()

    def norm_book(self) -> CastNorms:
        return CastNorms(self.norms, self.stage_names)

    def due_of(self, row: Mapping[str, Any]) -> float | None:
        """In hours from the first day, as `orders` has it, of a row that is not yet checked."""
        due = row.get("due")
        return 24.0 * (due.toordinal() - self.start.toordinal()) if isinstance(due, date) else None


class CastInstance(CastFrame):
    """Everything that a cast plan is made for."""

    components: tuple[Piece, ...] = Field(min_length=1, max_length=limits.COMPONENTS)
    orders: tuple[Order, ...] = Field((), description="Which pieces each row of a table stands for.")
    left_out: dict[Status, Count] = Field(default_factory=dict, description="Of the last whole order book.")
    formed_loads: LoadLabels | None = Field(None, description="Written if a table's pieces were given loads.")
    history: CastHistory | None = Field(None, description="Written by a replan.")

    @field_validator("components", mode="before")
    @classmethod
    def _with_norms(cls, components: object, info: ValidationInfo) -> object:
        if not isinstance(components, list | tuple):
            return components
        if len(components) > limits.COMPONENTS:
            raise ValueError(f"has {len(components):,} entries; the limit is {limits.COMPONENTS:,}")
        if not info.data.keys() >= {"norms", "stages"}:
            raise Inconsistent([])  # Those are wrong, and say why.
        return filled_rows(CastNorms(info.data["norms"], _names(info.data["stages"])), components)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self._flaws:
            raise Inconsistent(self._flaws)
        return self

    @cached_property
    def _flaws(self) -> list[Flaw]:
        """Kept, since pydantic asks again whenever the instance is put into a result."""
        return Consistency(self.first_day, self.plants, self.components, self.history).flaws(
            self.loads
        ) or list(self._hours_flaws())

    def _hours_flaws(self) -> Iterator[Flaw]:
        """Without a line, a list of hours may be meant for any stages."""
        stages, has_line = self.stage_names, self.has_line
        for index, piece in enumerate(self.components):
            if piece.hours and (has_line or isinstance(piece.hours, dict)):
                yield from hours_flaws(piece.hours, stages, ("components", index))

    @cached_property
    def loads(self) -> list[Load]:
        return loads_of(self.components)

    @cached_property
    def by_id(self) -> dict[str, Piece]:
        return {piece.id: piece for piece in self.components}

    @cached_property
    def plant_named(self) -> dict[str, CastPlant]:
        return {plant.name: plant for plant in self.plants}

    @property
    def today(self) -> date:
        """The first day that is not history."""
        return self.history.at if self.history else self.first_day

    @property
    def past_casts(self) -> tuple[Cast, ...]:
        return self.history.casts if self.history else ()

    @property
    def planned(self) -> list[Piece]:
        """Those that lie in a cast of every plan, be it history."""
        return [piece for piece in self.components if piece.status == "open"]

    @cached_property
    def to_cast(self) -> list[Piece]:
        made = self.history.cast_of if self.history else {}
        return [piece for piece in self.planned if piece.id not in made]

    def stated_moment(self, day: date | None) -> str:
        """As `at` takes it. None is the start."""
        return (day or self.first_day).isoformat()

    def with_pieces(self, pieces: tuple[Piece, ...]) -> "CastInstance":
        """Unchecked, for a change that cannot make it wrong."""
        fields: dict[str, Any] = {name: getattr(self, name) for name in type(self).model_fields}
        fields["components"] = pieces
        return CastInstance.model_construct(self.model_fields_set, **fields)

    def to_data(self) -> dict[str, Any]:
        """The instance as a file holds it, with defaults left out."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)


CompactCastInstance = Annotated[CastInstance, PlainSerializer(lambda own: own.to_data(), dict[str, Any])]


def parse_cast_instance(
    data: object, source: str = "instance", locate: Locator | None = None
) -> CastInstance:
    """Validates an instance; `source` names its file in the messages."""
    require_format(data, source, CAST_FORMAT)
    return parse(CastInstance, data, source, locate)
